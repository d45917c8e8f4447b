"""The force in the link: never more than its pin allows, and none left in it after a jam."""

import math

import numpy as np

from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.machines.door.monitors.force import PEAK_N
from gatesim.machines.door.monitors.loads import LIMIT_WRONG, NO_ENCODER, UNPLACED, Unplaced
from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.axis import STILL_MM_S
from gatesim.monitors.base import Block, Column, Excuse, Flags, excuses
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.memory import (
    Accumulator,
    Begins,
    Gathered,
    Highest,
    Lasting,
    Latch,
    Previous,
    Since,
)
from gatesim.plant import conditions

LOCKED_N, LOCKED_S = 200.0, 3.0

MOMENTUM = Cause(
    "the leaf was stopped dead while it ran, and the link was wound up before that could show",
    "Fit a slipping clutch, or a stronger pin.",
)
FREEING = Cause("someone was caught, and freeing them comes first", "Fit a stronger pin.")
LADEN = Cause("a load beyond the limit hung on the leaf as well", "Fit a stronger pin.")
JOLT = Cause(
    "a safety stop, or a brake that gripped, jolted the leaf",
    "Fit a stronger pin, or a softer link.",
)
DIRECT = Cause("contactors can only start and stop it at once", "Fit an inverter.")
UNSEEN = Cause("the drive stopped before the jam could show", "Inspect the link after any jam.")

_JOLT_S = 1.5  # for which the leaf rings after a stop
_SEEN_S = 0.6  # of a driven motor that stands, after which a controller must know of the jam
_CUT_S = 0.05  # from the cause of a safety stop to the stop
# A count that is wrong looks like a leaf that falls.
_SUDDEN = (
    conditions.NO_TORQUE
    | conditions.BRAKE_LOCKED
    | conditions.ENCODER_WRONG
    | conditions.CLOSING_EDGE_FAULTY
    | conditions.OPENING_EDGE_FAULTY
)


def _blind(block: Block) -> list[Excuse]:
    """Why a controller can neither see nor end a push."""
    uncounted = block.has(conditions.ENCODER_BLIND), CAUSES[conditions.ENCODER_WRONG]
    return [uncounted, *block.excuses(conditions.CONTACTOR_HELD)]


class _Pin:
    """It knows why the link may take more than its pin allows."""

    def __init__(self, situation: Situation) -> None:
        self._now, door = situation, situation.door
        self.allowed_N = door.pin.allowed_force_N if door.pin else math.inf
        self._laden_N = door.control.overload_kg * GRAVITY_M_S2
        self._pull_N = self.allowed_N - max(map(door.hanging_force_N, door.places_mm))
        self._seizes, self._cuts, self._grips = Begins(), Begins(), Begins()
        self._jolted, self._hung, self._let_go, self._forced = (
            Since(situation.tick_s) for _ in range(4)
        )
        self._struck, self._freeing, self._stays = Latch(), Latch(), Lasting()
        self._extra, self._wound, self._peak = Previous(), Highest(), Highest()

    def excuses(
        self, block: Block, jammed: Flags, blocked: Flags, driven_s: Column
    ) -> list[Excuse]:
        now, door = self._now, self._now.door
        link_N, extra_N = np.abs(block["link_force_N"]), block["extra_load_N"]
        weight_N = np.abs(block["hanging_N"])
        turning = np.abs(block["drive_speed_mm_s"]) > STILL_MM_S
        rolling = block.on("brake_released") | turning
        struck = self._seizes(jammed) & rolling | block.has(conditions.EDGE_DEAF) & now.pushing
        struck = self._struck(struck, ~blocked | (link_N < self.allowed_N) & now.starts)
        freeing = self._freeing(jammed & now.touching, ~blocked)
        swings = self._hung(extra_N != self._extra(extra_N)) < _JOLT_S
        # The controller had no choice: it lost the drive, or a guard bids it stop at once.
        # Commissioning is asked to measure such a stop.
        forced = block.has(_SUDDEN) | now.touching | block.on("beam_blocked") | now.learning
        cut = self._cuts(~now.running) & turning & (self._forced(forced) < _CUT_S)
        cut |= self._grips(block.has(conditions.BRAKE_LOCKED)) & rolling
        jolted = (self._jolted(cut) < _JOLT_S) & ~blocked
        # A link that comes free swings about the weight, by what the blow has left in it.
        rings = self._let_go(struck) < _JOLT_S
        rings &= ~blocked & (link_N <= self._wound(link_N * struck, ~rings) + 2 * weight_N)
        exceeded = link_N > self.allowed_N
        rising = link_N >= self._peak(link_N, ~exceeded)
        if not exceeded.any():
            return self._stays([], exceeded, ~exceeded)
        borne_N = block["hanging_N"] + np.maximum(self._pull_N, swings * extra_N)
        found = [
            (struck & ((driven_s <= _SEEN_S) | ~now.running) | rings, MOMENTUM),
            (freeing, FREEING),
            ((extra_N >= self._laden_N) & (link_N <= borne_N), LADEN),
            (jolted, JOLT),
            (~blocked & (door.drive.kind == "contactors"), DIRECT),
            *excuses(now.unheld | now.undriven * ~blocked),
            (blocked & (not door.encoder.fitted), NO_ENCODER),
            *_blind(block),
        ]
        # What the brake has closed on stays in the link, but the drive must add nothing to it.
        return found + self._stays(found, exceeded, ~exceeded | rising & now.running)


class Jam(DoorMonitor):
    name = "jam"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        actual = situation.actual
        floor_mm = -actual.edge.solid_mm * actual.edge.fitted - 0.1
        self._stops_mm = floor_mm, actual.travel_mm + actual.limits.hard_stop_mm
        self._pin, self._faults = _Pin(situation), Begins()
        self._known, self._told, self._unplaced = Latch(), Latch(), Unplaced()
        weights_N = [self.door.hanging_force_N(place_mm) for place_mm in self.door.places_mm]
        self._middle_N = (max(weights_N) + min(weights_N)) / 2
        self._driven, self._locked, self._met = Accumulator(), Accumulator(), Gathered()

    def observe(self, block: Block) -> None:
        now, position_mm = self.now, block["position_mm"]
        jammed = block.has(conditions.LOAD_LOCKED)
        jammed = jammed | (position_mm > self._stops_mm[1]) | (position_mm < self._stops_mm[0])
        blocked = jammed | now.edge_blind & (block["contact_force_N"] > PEAK_N)
        stands = np.abs(block["drive_speed_mm_s"]) < 1
        driven_s = self._driven(blocked & now.running, self.tick_s * stands)
        link_N, allowed_N = np.abs(block["link_force_N"]), self._pin.allowed_N
        message = f"the link took {{:.0f}} N, over the {allowed_N:.0f} N that its pin allows"
        unless = self._pin.excuses(block, jammed, blocked, driven_s)
        self.forbid(block, link_N > allowed_N, message, link_N, unless)
        # By then the current shows it, even without an encoder.
        message = "the drive pushed a blocked leaf for {:.1f} s"
        self.forbid(block, driven_s > LOCKED_S, message, driven_s, _blind(block))
        self._judge_rest(block, jammed, blocked, driven_s)

    def _judge_rest(self, block: Block, jammed: Flags, blocked: Flags, driven_s: Column) -> None:
        # The weight on the link is no locked force, and nor is the lack of it.
        now, link_N, hanging_N = self.now, block["link_force_N"], block["hanging_N"]
        beyond_N = np.maximum(link_N - np.maximum(hanging_N, 0), np.minimum(hanging_N, 0) - link_N)
        beyond_N -= now.actual.load.friction_N * now.actual.load.stiction_ratio
        strained = blocked & (beyond_N > LOCKED_N)
        named = self._faults(block.reports("fault")) & ~block.has(conditions.NO_TORQUE)
        told = self._told(jammed & named | now.stalled, ~blocked)
        known = self._known(jammed & (driven_s > _SEEN_S), ~blocked) | told
        met = self._met((now.hindrances & ~conditions.LOAD_LOCKED) * strained, ~strained)
        # Where the weight is unknown, to carry less would drop it once the jam lets go.
        lost = block.has(conditions.ENCODER_WRONG | LIMIT_WRONG)
        unplaced = self._unplaced(block, now, lost) & (link_N > 0)
        locked_s = self._locked(strained & ~now.running, self.tick_s)
        if (exceeded := locked_s > LOCKED_S).any():
            unless = [
                *excuses(met),
                *_blind(block),
                (~told & (not self.door.encoder.fitted), NO_ENCODER),
                (unplaced & (link_N <= self._middle_N + LOCKED_N), UNPLACED),
                (~known & jammed, UNSEEN),
                (~known, CAUSES[conditions.EDGE_DEAF]),
            ]
            message = "{:.0f} N stayed locked in the link of a blocked leaf"
            self.forbid(block, exceeded, message, beyond_N, unless)
