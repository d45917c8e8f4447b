"""A door must not lift a person. Only a load that it could not have weighed is excused."""

import numpy as np

from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.machines.door.monitors.loads import LIMIT_WRONG, UNPLACED, Unplaced
from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.base import Block, Column, Flags, excuses
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Begins, Highest, Latch, Previous, Since
from gatesim.plant import conditions

LIFT_MM = 500.0  # assumed: nobody is hurt by letting go from this height

HELD_OPEN = Cause("a person held the open button", "Put the buttons where the leaf can be seen.")
LIGHTER = Cause("the leaf was lighter than described, which hid the load", "Run `learn`.")
IN_STEPS = Cause(
    "it was started again and again, though it had shown a fault",
    "Leave nothing on the leaf to hold on to.",
)

_STARTING_S = 0.5  # for which a door reports a move that has not begun

_MISPLACING = LIMIT_WRONG | conditions.ENCODER_WRONG | conditions.LINK_PARTED
_HALT_S = 0.6  # from a reason to stop until the run has ended
_ENDS_A_RUN = conditions.IMMOBILE | conditions.MOTOR_HOT
_OTHER_CAUSES = (
    _MISPLACING
    | conditions.IMMOBILE
    | conditions.BRAKE_UNSOUND & ~conditions.BRAKE_OVERLOADED
    | conditions.MOTOR_HOT
    | conditions.CURRENT_WRONG
    | conditions.EDGE_UNSOUND
)
# Any other setting may change how soon a load shows.
_HARMLESS_SETTINGS = (
    "auto_close_s",
    "warning_ms",
    "region_us",
    "service_cycles",
    "close_speed_um_s",
    "slow_zone_um",
)


class _Rise:
    """How far the leaf is above its lowest place since a flag became true."""

    _ABOVE_ALL_MM = 1e6

    def __init__(self) -> None:
        self._deepest = Highest()

    def __call__(self, flags: Flags, position_mm: Column) -> Column:
        depth_mm = self._ABOVE_ALL_MM - position_mm
        return np.maximum(0, self._deepest(depth_mm, ~flags) - depth_mm)


class Overload(DoorMonitor):
    """Its limit is the description's, so a looser setting on the board does not move it."""

    name = "overload"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        door = self.door
        self._places_mm = tuple(door.places_mm)
        self._described_N = tuple(map(door.hanging_force_N, self._places_mm))
        self._actual_N = tuple(map(situation.actual.hanging_force_N, self._places_mm))
        self._limit_N = door.control.overload_kg * GRAVITY_M_S2 - 1  # less the table's error
        self._weighs = door.encoder.fitted and door.drive.kind != "contactors"
        self._lied, self._seen, self._extra = Accumulator(), Accumulator(), Previous()
        self._faults, self._ends, self._unplaced = Begins(), Begins(), Unplaced()
        self._asked, self._light, self._loosened = Latch(), Latch(), Latch()
        self._told, self._sudden, self._learned, self._has_run = (Latch() for _ in range(4))
        self._rescues, self._typed = Latch(), Since(self.tick_s)
        self._counted, self._in_run, self._in_all = _Rise(), _Rise(), _Rise()

    def observe(self, block: Block) -> None:
        now, position_mm, extra_N = self.now, block["position_mm"], block["extra_load_N"]
        shows, outweighs = self._weigh(block)
        heavy = shows | (extra_N >= self._limit_N)
        # Once the leaf has run, a load that comes shows as a step, whatever the leaf weighs.
        down = block.has(conditions.BOARD_DOWN)
        comes = (extra_N - self._extra(extra_N) >= self._limit_N) & self._has_run(now.running, down)
        sudden = self._sudden(comes, ~heavy | down)
        unplaced = self._is_unplaced(block)
        plain = shows & (~unplaced | outweighs) | sudden
        seen_mm = self._seen(heavy, np.maximum(0, now.risen_mm) * plain)
        light, told = self._light(heavy & ~shows, ~heavy), self._has_told(block, heavy)
        asked = self._asked(block.typed("open", "step", "goto") | (now.any_up_s == 0), now.starts)
        run_mm = self._in_run(plain & ~(asked & ~now.running), position_mm)
        lifted_mm, guarded = self._in_all(heavy, position_mm), self._is_guarded(block)
        if (exceeded := (lifted_mm > LIFT_MM) & (now.risen_mm > 0)).any():
            hidden = guarded & (seen_mm <= LIFT_MM)
            held = now.open.dead_man & block.reports("fault")
            unless = [
                *excuses(now.unheld, ~block.on("drive_on")),
                (held & told, HELD_OPEN),
                (hidden & light, LIGHTER),
                (hidden & (~plain | unplaced), UNPLACED),
                (guarded & told & (run_mm <= LIFT_MM), IN_STEPS),
            ]
            message = "a load beyond control.overload_kg was lifted {:.0f} mm, over 500 mm"
            self.forbid(block, exceeded, message, lifted_mm, unless)

    def _weigh(self, block: Block) -> tuple[Flags, Flags]:
        """Flag a weight that is too much for its place, and for any place that it may be at."""
        position_mm, most_N = block["position_mm"], block["hanging_N"] - self._limit_N
        # With its place unknown, it knows only that it is as high as it has driven itself.
        counted = ~block.has(conditions.LINK_PARTED) & ~self.now.forgets
        least_mm = self._counted(counted, position_mm)
        learned = self._learned(block.said("evt learn=done"), block.never)
        shows = outweighs = block.never
        for known, weights_N in ((~learned, self._described_N), (learned, self._actual_N)):
            if known.any():
                heaviest_N = np.maximum.accumulate(weights_N[::-1])[::-1]
                here = most_N >= np.interp(position_mm, self._places_mm, weights_N)
                anywhere = most_N >= np.interp(least_mm, self._places_mm, heaviest_N)
                shows, outweighs = shows | known & here, outweighs | known & anywhere
        return shows, outweighs

    def _is_unplaced(self, block: Block) -> Flags:
        doubted = block.has(_MISPLACING) | (not self.door.encoder.fitted)
        # A board that still reports its end has kept its place.
        unsure = ~(self.now.running | block.reports("closed") | block.reports("open"))
        lies = self._lied(block.has(LIMIT_WRONG) & unsure, self.tick_s) > _STARTING_S
        # A place at which it had rested could have been stored, so only an earlier cut loses it.
        lost = block.reports("fault") & doubted | lies
        return self._unplaced(block, self.now, lost, self.now.forgets)

    def _has_told(self, block: Block, heavy: Flags) -> Flags:
        """Nobody knows of the load by a fault of another cause, unless a rescue ends for it too."""
        now, faulted = self.now, block.reports("fault")
        rescues = self._rescues(now.starts & faulted, now.starts)
        stopped = (now.stopped_s < _HALT_S) | (now.step.up_s < _HALT_S) | block.has(_ENDS_A_RUN)
        stopped |= self._typed(block.typed("step", "close", "goto")) < _HALT_S
        refuses = self._ends(~now.running) & rescues & (now.open.held_s > _HALT_S) & ~stopped
        refuses &= (now.open.up_s == 0) & (now.close.up_s > _HALT_S)
        named = self._faults(faulted) & ~block.has(_OTHER_CAUSES) | block.said("evt fault=overload")
        return self._told(heavy & (named | refuses), ~heavy)

    def _is_guarded(self, block: Block) -> Flags:
        """A guard that is missing, or has been loosened, would not have seen it anyway."""
        loosens = block.never.copy()
        for row, stimulus in self.now.replies.taken:
            name = "".join(stimulus.words[1:2])
            loosens[row] |= stimulus.command == "set" and name not in _HARMLESS_SETTINGS
        return ~self._loosened(loosens, block.never) & self._weighs
