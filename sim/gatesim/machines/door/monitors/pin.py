"""Why the link may take more than its pin allows."""

import math

import numpy as np

from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.machines.door.monitors.loads import NO_ENCODER
from gatesim.machines.door.monitors.situation import Situation
from gatesim.monitors.axis import STILL_MM_S
from gatesim.monitors.base import Block, Excuse, Flags, excuses
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.memory import Accumulator, Begins, Highest, Lasting, Latch, Previous, Since
from gatesim.plant import conditions

MOMENTUM = Cause(
    "the leaf jammed under way, and the link was wound up before that could show",
    "Fit a slipping clutch, or a stronger pin.",
)
FREEING = Cause("someone was caught, and freeing them comes first", "Fit a stronger pin.")
LADEN = Cause("a load hung on the leaf, beyond the limit or of a sudden", "Fit a stronger pin.")
JOLT = Cause(
    "a safety stop, or a brake that gripped, jolted the leaf",
    "Fit a stronger pin, or a softer link.",
)
DIRECT = Cause("contactors can only start and stop it at once", "Fit an inverter.")
LET_GO = Cause(
    "a jam let go before the link could be relieved, and the leaf swung on it",
    "Fit a stronger pin, or a softer link.",
)

_JOLT_S = 1.5  # for which the leaf rings after a stop
_CUT_S = 0.05  # from the cause of a safety stop to the stop
_TOUCH_S = 0.5  # from a touch to the start that frees
_FOLLOWS_S = 0.55  # a start must be slow until the leaf has shown that it follows
_RAMP_N = 150.0  # that a start adds to the weight
_HALT_SHARE = 0.3  # of the weight, which a halt from full speed adds at most
_RUNS_MM_S = 20.0
_SUDDEN = conditions.NO_TORQUE | conditions.BRAKE_LOCKED


def blind(block: Block) -> list[Excuse]:
    """Why a controller can neither see nor end a push."""
    uncounted = block.has(conditions.ENCODER_BLIND), CAUSES[conditions.ENCODER_WRONG]
    return [uncounted, *block.excuses(conditions.CONTACTOR_HELD)]


class Pin:
    def __init__(self, situation: Situation) -> None:
        self._now, door = situation, situation.door
        self.allowed_N = door.pin.allowed_force_N if door.pin else math.inf
        self._laden_N = door.control.overload_kg * GRAVITY_M_S2
        self._pull_N = self.allowed_N - max(map(door.hanging_force_N, door.places_mm))
        # Within the stretch that the pin allows, a jam looks like a leaf that follows.
        self._follows_mm = self._pull_N / door.link.stiffness_N_mm
        self._seizes, self._cuts, self._grips, self._frees = (Begins() for _ in range(4))
        self._jolted, self._hung, self._let_go, self._forced, self._started = (
            Since(situation.tick_s) for _ in range(5)
        )
        self._switched, self._plugged, self._below, self._above = (
            Since(situation.tick_s) for _ in range(4)
        )
        self._struck, self._freeing, self._hasty = Latch(), Latch(), Latch()
        self._stays, self._helped, self._unable = Lasting(), Latch(), Since(situation.tick_s)
        self._extra, self._speed, self._wound = Previous(), Previous(), Previous()
        self._run, self._ran, self._swing = Accumulator(), Accumulator(), Accumulator()
        self._peak, self._rung, self._blow = Highest(), Highest(), Highest()

    def excuses(
        self, block: Block, jammed: Flags, blocked: Flags, seen: Flags, owed: Flags
    ) -> list[Excuse]:
        """`seen`: the jam must have shown. `owed`: and the link could have been relieved since."""
        now, door = self._now, self._now.door
        link_N, extra_N = np.abs(block["link_force_N"]), block["extra_load_N"]
        follows = np.abs(self._run(now.running, now.risen_mm)) > self._follows_mm
        hasty = self._hasty(np.abs(block["drive_speed_mm_s"]) > _RUNS_MM_S, ~now.running)
        follows &= (self._ran(now.running, now.tick_s) > _FOLLOWS_S) | ~hasty
        coasts = self._speed(np.abs(block["speed_mm_s"])) > _RUNS_MM_S
        runs = np.where(now.running, follows, coasts)
        anew = now.starts & (now.pushing | ~now.touching)  # to leave someone only lessens it
        struck = self._seizes(jammed) & runs | block.has(conditions.EDGE_DEAF) & now.pushing
        struck = self._struck(struck, ~blocked | (link_N < self.allowed_N) & anew)
        leaves = now.running & now.touching & ~now.pushing
        struck &= ~leaves | (link_N <= self._blow(link_N * ~leaves, ~struck))
        swings = self._hung(extra_N != self._extra(extra_N)) < _JOLT_S
        freeing, let_go = self._is_freeing(block, jammed), self._is_let_go(block, blocked, owed)
        jolted, switched = self._jolts(block)
        exceeded = link_N > self.allowed_N
        rising = link_N >= self._peak(link_N, ~exceeded)
        if not exceeded.any():
            return self._stays([], exceeded, ~exceeded)
        # Only a leaf that sticks needs the whole pull. A free one needs what its halt adds.
        pull_N = np.where(blocked, self._pull_N, _HALT_SHARE * block["hanging_N"])
        pull_N *= extra_N >= self._laden_N
        borne_N = block["hanging_N"] + np.maximum(pull_N, swings * (extra_N + _RAMP_N))
        found = [
            (struck & ~(seen & now.running), MOMENTUM),
            (freeing, FREEING),
            (let_go, LET_GO),
            (jolted & ~blocked, JOLT),
            (switched & ~blocked & (door.drive.kind == "contactors"), DIRECT),
            *excuses(now.unheld | now.undriven * ~blocked),
            (blocked & (not door.encoder.fitted), NO_ENCODER),
            *blind(block),
        ]
        # What the brake has closed on stays in the link, but the drive must add nothing to it.
        found += self._stays(found, exceeded, ~exceeded | rising & now.running)
        return [*found, (((extra_N >= self._laden_N) | swings) & (link_N <= borne_N), LADEN)]

    def _sides(self, block: Block) -> tuple[Flags, Flags]:
        """Where someone is below and above, or a faulty edge makes it seem so."""
        touching, way = self._now.touching, block["contact_direction"]
        below = touching & (way < 0) | block.has(conditions.CLOSING_EDGE_FAULTY)
        return below, touching & (way > 0) | block.has(conditions.OPENING_EDGE_FAULTY)

    def _is_freeing(self, block: Block, jammed: Flags) -> Flags:
        (below, above), way = self._sides(block), block["drive_direction"]
        away = (self._below(below) < _TOUCH_S) & (way > 0)
        away |= (self._above(above) < _TOUCH_S) & (way < 0)
        return self._freeing(jammed & away & self._now.running, self._now.starts | ~jammed)

    def _is_let_go(self, block: Block, blocked: Flags, owed: Flags) -> Flags:
        """A link that comes free swings about the weight, by as much as it was off it."""
        link_N, weight_N = block["link_force_N"], block["hanging_N"]
        wound_N = self._wound(np.abs(link_N - weight_N) * ~owed)
        free = ~blocked & (self._let_go(blocked) < _JOLT_S)
        swing_N = self._swing(free, wound_N * self._frees(free))
        flags: Flags = free & (np.abs(link_N - weight_N) <= 1.2 * swing_N)
        return flags

    def _jolts(self, block: Block) -> tuple[Flags, Flags]:
        """Flag the ringing after a stop that was forced, and after any start from rest or stop."""
        now, (below, above) = self._now, self._sides(block)
        way, speed_mm_s = block["drive_speed_mm_s"], np.abs(block["drive_speed_mm_s"])
        ahead = (below | block.on("beam_blocked")) & (way < 0) | above & (way > 0)
        # A count that is wrong looks like a leaf that falls.
        forced = self._forced(block.has(_SUDDEN) | now.miscounts | ahead) < _CUT_S
        turning, cuts = speed_mm_s > STILL_MM_S, self._cuts(~now.running)
        grips = self._grips(block.has(conditions.BRAKE_LOCKED))
        jolts = cuts & turning & forced | grips & (turning | block.on("brake_released"))
        # The next start may find it still ringing, but must not make that worse.
        jolted_s, link_N = self._jolted(jolts), np.abs(block["link_force_N"])
        jolted = jolted_s < _JOLT_S
        # Where a guard alone has forced the stop, the motor can carry the leaf meanwhile.
        unable = self._unable(block.has(_SUDDEN) | now.miscounts) < _CUT_S
        helps = block.on("drive_on") | unable | (now.door.drive.kind == "contactors")
        jolted &= self._helped(helps & (jolted_s < _CUT_S) & ~now.running | grips, jolts)
        at_rest = jolted_s < self._started(now.starts)
        jolted &= link_N <= self._rung(link_N * at_rest, ~jolted)
        plugged = self._plugged(now.starts & (block["drive_direction"] * way < -_RUNS_MM_S))
        return jolted, (self._switched(cuts | now.starts) < _JOLT_S) & (plugged > _JOLT_S)
