"""The leaf must not be driven against a guard: one that has tripped, or is known to be faulty."""

import numpy as np

from gatesim.machines.door.monitors.contact import BLOW_N, STOP_MM
from gatesim.machines.door.monitors.force import DEAD_MAN, PEAK_N, THIN
from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.base import Block, Flags, excuses
from gatesim.monitors.causes import Cause
from gatesim.monitors.damage import NOT_STORED, Resets, stored_at_rest
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Latch, Previous, Since
from gatesim.plant import conditions

REACTION_MS = 10.0

FREEING = Cause(
    "it was backing off from what its other edge had met, and that comes first",
    "Keep the first 200 mm behind the gate clear.",
)
SETTING_DOWN = Cause(
    "it was setting a slipping leaf down, and the floor pressed the edge", "Mend the brake."
)

_TEST_S = 2.5  # from the photocell's test to the start
_CLEARED_S = 0.1
_WELD_S = 0.1  # for a stalled motor's current to show
_LATE_S = 0.1  # for which a motor that pushes on an open brake cannot stand still
_CLEAR_MM = 200.0  # a leaf that has opened this far lies on nobody
_PROBE_MM = 50.0  # a shorter move is no close
_SLID_MM = 20.0  # on an applied brake, which no encoder can miss


class Reaction(DoorMonitor):
    name = "reaction"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._delays, self._pressed, self._passed = Gathered(), Accumulator(), Accumulator()
        self._way, self._forced, self._blocked = Previous(), Accumulator(), Latch()
        self._backed, self._cleared, self._beam = Previous(), Since(self.tick_s), Accumulator()
        self._blind, self._run, self._untested = Accumulator(), Accumulator(), Accumulator()

    def observe(self, block: Block) -> None:
        now, way = self.now, block["drive_direction"]
        way = np.where(way == 0, self._way(way), way)  # for a drive that went off within the tick
        reaction_ms = block["reaction_ms"]
        faulty = (way < 0) & block.has(conditions.CLOSING_EDGE_FAULTY)
        faulty |= (way > 0) & block.has(conditions.OPENING_EDGE_FAULTY)
        # Passing a faulty edge under a held button is allowed, as long as it meets nobody.
        held = np.where(way < 0, now.close.dead_man, now.open.dead_man)
        passing = np.where(way < 0, now.passing_down, now.passing_up)
        passed_ms = self._passed(
            faulty & now.running & ~(passing | held & now.ambiguous), 1000 * self.tick_s
        )
        ahead = now.pressing & (block["contact_direction"] == way)
        ahead |= (block["position_mm"] < 0) & block.on("edge_pressed") & (way < 0) & ~now.touching
        tripped = ahead & block.on("edge_pressed") | (way < 0) & block.on("beam_blocked")
        # The plant times only a drive whose brake is released.
        reaction_ms = reaction_ms + self._forced(now.forcing & tripped, 1000 * self.tick_s)
        late = (reaction_ms > 0) | (passed_ms > 0)
        delays = self._delays(block.conditions & (conditions.BOARD_DOWN | conditions.SPIKE), ~late)
        edge_ms = self._pressed(ahead & (reaction_ms > 0), 1000 * self.tick_s)
        # The edge has its own two samples, even if the beam was passed for long before it.
        beam_only = edge_ms <= REACTION_MS + 1e-6
        # Hold-to-run passes only a beam that was blocked when it began.
        clear_ms = 1000 * self._cleared(block.on("beam_blocked"))
        cleared = clear_ms > 2 * REACTION_MS + self.door.photocell.response_ms
        begun_blocked = self._blocked(now.starts & block.on("beam_blocked"), now.starts | cleared)
        backing = now.backing_off | self._backed(now.backing_off)
        beam_ms = self._beam(block.on("beam_blocked") & (way < 0), 1000 * self.tick_s)
        minds_beam = begun_blocked | (beam_ms <= REACTION_MS + self.door.photocell.response_ms + 10)
        self.keep_largest("reaction_ms", reaction_ms)
        if late.any():
            on_floor = now.caught & (block["position_mm"] < 0) & (~now.touching | now.as_floor)
            # A spike spoils one sample, and with it the one before.
            spiked = (delays & conditions.SPIKE != 0) & (np.maximum(reaction_ms, passed_ms) > 40)
            shared = excuses(np.where(spiked, delays & ~conditions.SPIKE, delays))
            unless = [
                *shared,
                (
                    held & (beam_only & begun_blocked | (passing | now.chosen) & minds_beam),
                    DEAD_MAN,
                ),
                (backing & beam_only, FREEING),
                (on_floor, SETTING_DOWN),
                (now.as_floor & now.touching & (block["position_mm"] > -STOP_MM), THIN),
            ]
            message = "the drive pushed on for {:.0f} ms after a safety device tripped"
            self.forbid(block, reaction_ms > REACTION_MS + 1e-6, message, reaction_ms, unless)
            message = "the drive ran on for {:.0f} ms toward an edge that was faulty"
            unless = [*shared, (now.backing_off, FREEING)]
            self.forbid(block, passed_ms > REACTION_MS + 1e-6, message, passed_ms, unless)
        self._judge_photocell(block)

    def _judge_photocell(self, block: Block) -> None:
        now, blind = self.now, block.has(conditions.BEAM_BLIND)
        blind_s, run_s = self._blind(blind, self.tick_s), self._run(now.running, self.tick_s)
        attended = now.close.dead_man | now.learning | now.backing_off | now.caught
        closing = blind & now.running & (block["drive_direction"] < 0)
        untested = closing & ~attended & (blind_s > run_s + _TEST_S)
        closed_mm = self._untested(untested, -now.risen_mm)
        message = "it closed {:.0f} mm on a photocell that would have failed its test"
        self.forbid(block, closed_mm > _PROBE_MM, message, closed_mm)
        unseen = closing & block.on("beam_blocked")
        unless = block.excuses(conditions.BEAM_BLIND)
        self.forbid(block, unseen, "it closed on through a blocked beam", None, unless)


class KnownDefect(DoorMonitor):
    """Once a weak brake or a deaf edge could be seen, only a held button may go that way."""

    name = "known_defect"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._resets = Resets(self.tick_s)
        self._slid, self._closed = Accumulator(), Accumulator()
        self._feeble, self._arrives, self._ran = Accumulator(), Begins(), Since(self.tick_s)
        self._faulted, self._late = Since(self.tick_s), Since(self.tick_s)
        self._unsound, self._lag, self._risen = Accumulator(), Accumulator(), Accumulator()
        self._halts, self._was_risen, self._halted = Begins(), Previous(), Since(self.tick_s)
        self._weld, self._unasked, self._releases = Latch(), Accumulator(), Begins()
        self._behind, self._opened, self._anew = Latch(), Accumulator(), Latch()
        self._shown = stored_at_rest(self.tick_s)

    def _judge_weld(self, block: Block) -> None:
        """Current flows though the drive is told to be off, so the brake is all that is left."""
        welded = block.has(conditions.CONTACTOR_HELD)
        unasked = welded & (block["drive_direction"] == 0) & ~block.has(conditions.BOARD_DOWN)
        shown = self._weld(self._unasked(unasked, self.tick_s) > _WELD_S, ~welded)
        message = "it opened the brake on a motor that a welded contactor was feeding"
        self.forbid(block, shown & self._releases(block.on("brake_released")), message)

    def _fails_its_test(self, block: Block, seen: Flags) -> Flags:
        """After an opening a slip is harmless, so a brake this weak or late must be found then."""
        now = self.now
        feeble = conditions.BRAKE_FEEBLE if self.door.is_vertical else conditions.BRAKE_YIELDS
        weak = self._feeble(block.has(feeble) & seen, self.tick_s) > _TEST_S
        lags = ~block.on("brake_released") & ~block.on("brake_closed") & seen
        lags &= self._unsound(block.has(conditions.BRAKE_UNSOUND), self.tick_s) > _TEST_S
        late = self._lag(lags, self.tick_s) > _LATE_S + 1.5 * self.door.braking_ms / 1000
        risen = self._risen(now.running & now.opens, now.risen_mm) > _CLEAR_MM
        halts = self._halts(~now.running) & self._was_risen(risen) & block.on("drive_on")
        halts &= (now.undriven == 0) & ~now.touching
        rests = block.reports("open") & (self._ran(now.running) < _TEST_S)
        rests |= (self._halted(halts) < _TEST_S) & ~block.reports("fault") & ~now.running
        return self._arrives(rests) & weak | rests & (self._late(late) < _TEST_S)

    def observe(self, block: Block) -> None:
        now, live = self.now, block.on("drive_on")
        # With the chain open, it could be the hand crank.
        unseen = conditions.BOARD_DOWN | conditions.ENCODER_WRONG | conditions.CHAIN_OPEN
        seen = ~block.has(unseen) & self.door.encoder.fitted
        slid_mm = self._slid(now.sliding & seen, np.abs(block["drive_speed_mm_s"]) * self.tick_s)
        force_N = block["contact_force_N"]
        struck = now.stalled & (force_N > PEAK_N) & ~block.has(unseen)
        struck |= now.running & (force_N > BLOW_N) & seen
        struck &= block.has(conditions.EDGE_DEAF)
        bad_brake = (slid_mm > _SLID_MM) | self._fails_its_test(block, seen)
        shows = bad_brake | struck | now.misses_floor | now.lost_floor
        # Nobody answers for a defect by a reset that had no fault to clear.
        answered = self._resets(block) & (self._faulted(block.reports("fault")) < _CLEARED_S)
        shown, lost = self._shown(shows, answered, ~live, block.has(conditions.BOARD_DOWN))
        attended = now.close.dead_man | now.backing_off | now.caught
        closing = shown & now.running & ~attended
        closed_mm = self._closed(closing, -now.risen_mm * (block["drive_direction"] < 0))
        message = "it closed {:.0f} mm by itself, after a defect of its brake or edge had shown"
        self.forbid(block, closed_mm > _PROBE_MM, message, closed_mm, [(lost, NOT_STORED)])
        anew = self._anew(now.starts & shown, ~now.running) & now.pushing & (force_N > PEAK_N)
        anew &= ~(attended | now.open.dead_man) & (now.advancing_mm_s > 1)
        message = "it pushed again, with {:.0f} N, after a defect had shown"
        self.forbid(block, anew, message, force_N, [(lost, NOT_STORED)])
        self._judge_weld(block)
        # A gate can strike someone on its way open too.
        behind = struck & (block["contact_direction"] > 0) | bad_brake & (not self.door.is_vertical)
        behind = self._behind(behind, ~shown)
        opening = behind & now.running & ~(now.open.dead_man | now.backing_off)
        opened_mm = self._opened(opening, now.risen_mm * (block["drive_direction"] > 0))
        message = "it opened {:.0f} mm by itself, after a defect of its brake or edge had shown"
        self.forbid(block, opened_mm > _PROBE_MM, message, opened_mm, [(lost, NOT_STORED)])
