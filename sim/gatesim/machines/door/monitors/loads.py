"""What the leaf's weight and the drive's strength can do: falls, lifted loads and blows."""

import numpy as np

from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.axis import HardStop
from gatesim.monitors.base import Block, Column, Excuse, Flags, excuses
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Begins, Highest, Latch, Previous
from gatesim.plant import conditions

FALL_MM = 300.0  # EN 12604
UNHELD_MM = 100.0  # several times what a sound brake takes to stop it
DEAD_MM = 30.0  # by then it is too fast to pass for a driven one
LIFT_MM = 500.0  # assumed: nobody is hurt by letting go from this height

NO_ENCODER = Cause("the door has no encoder to show it", "Fit an encoder.")
UNPLACED = Cause(
    "the door had not met a limit since it lost its place, so it did not know its own weight",
    "Run it to one end after each power cut.",
)
HELD_OPEN = Cause("a person held the open button", "Put the buttons where the leaf can be seen.")
LIGHTER = Cause("the leaf was lighter than described, which hid the load", "Run `learn`.")
IN_STEPS = Cause(
    "it was started again and again, though it had shown a fault",
    "Leave nothing on the leaf to hold on to.",
)

_STARTING_S = 0.5  # for which a door reports a move that has not begun

LIMIT_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG
_MISPLACING = LIMIT_WRONG | conditions.ENCODER_WRONG | conditions.LINK_PARTED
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


class Fall(DoorMonitor):
    """A fall is a descent that the motor does not govern. It ends when the leaf stands."""

    name = "fall"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._fallen, self._risen, self._let, self._dead = (Accumulator() for _ in range(4))

    def observe(self, block: Block) -> None:
        now, sinking_mm_s = self.now, -block["speed_mm_s"]
        loose = (block["drive_on"] == 0) | (sinking_mm_s > now.governed_mm_s)
        loose |= sinking_mm_s + block["drive_speed_mm_s"] > now.governed_mm_s
        loose |= block["drive_direction"] > 0
        fallen_mm = self._fallen(sinking_mm_s > 0, loose * sinking_mm_s * self.tick_s)
        self.keep_largest("fall_mm", fallen_mm)
        if (exceeded := loose & (fallen_mm > FALL_MM)).any():
            # What only a fall arrest can hold is no excuse for a door that has none.
            unless = _loose(block, now) if self.door.fall_arrest.fitted else []
            self.forbid(block, exceeded, "the leaf fell {:.0f} mm, over 300 mm", fallen_mm, unless)
        # What the fall itself sets off, such as the arrest, cannot excuse how it began.
        idle = ~block.on("drive_on") & (now.undriven == 0) & (now.ready_s > 0)
        let_mm = self._let(sinking_mm_s > 0, idle * sinking_mm_s * self.tick_s)
        message = "the leaf sank {:.0f} mm, and the motor did not try to hold it"
        unless = excuses(now.unheld & conditions.LINK_PARTED)
        unless += block.excuses(conditions.ENCODER_WRONG)
        self.forbid(block, idle & (let_mm > UNHELD_MM), message, let_mm, unless)
        # A drive that dies without a word still shows in the count.
        dead = block.on("brake_released") & ~block.on("drive_on") & (now.ready_s > 0)
        dead &= now.unheld == 0
        dead_mm = self._dead(dead & (sinking_mm_s > 0), sinking_mm_s * self.tick_s)
        message = "the leaf sank {:.0f} mm on a dead drive, with its brake told to stay open"
        self.forbid(block, dead_mm > DEAD_MM, message, dead_mm, unless)
        # A spring that is stronger than the leaf throws it up likewise.
        risen_mm = self._risen(sinking_mm_s < 0, now.risen_mm * ~block.on("drive_on"))
        if (exceeded := risen_mm > FALL_MM).any():
            message = "the leaf rose {:.0f} mm with the drive off, over 300 mm"
            self.forbid(block, exceeded, message, risen_mm, _loose(block, now))


def _loose(block: Block, now: Situation) -> list[Excuse]:
    """Why neither brake nor motor could hold the leaf."""
    parted = excuses(now.unheld & conditions.LINK_PARTED)
    helpless = (now.undriven != 0) | block.has(conditions.ENCODER_WRONG)
    # A motor that gives all it has may still be too weak for the load.
    helpless |= block.has(conditions.BRAKE_OVERLOADED) & block.on("drive_on")
    return parted + excuses(now.unheld, helpless) + block.excuses(conditions.CONTACTOR_HELD)


class LooseHardStop(HardStop):
    def __init__(self, situation: Situation) -> None:
        super().__init__(situation.door.creep_speed_mm_s)
        self._now = situation

    def _loose(self, block: Block) -> list[Excuse]:
        return _loose(block, self._now) if block.on("hard_stop_mm_s").any() else []


class Unplaced:
    """Flags the rows in which the door has not stood at an end since it lost its place."""

    def __init__(self) -> None:
        self._latch, self._lasted = Latch(True), Accumulator()

    def __call__(self, block: Block, now: Situation, lost: Flags) -> Flags:
        position_mm = block["position_mm"]
        at_end = (position_mm < 1) | (position_mm > now.actual.travel_mm - 1)
        lost = self._lasted(lost, 1) > 1  # one sample could be a spike
        lost |= block.has(conditions.BOARD_DOWN) | now.learning
        return self._latch(lost, at_end & ~block.on("drive_on"))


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
        self._weights_N = tuple(map(door.hanging_force_N, self._places_mm))
        self._heaviest_N = tuple(max(self._weights_N[at:]) for at in range(len(self._weights_N)))
        self._counted, self._told = _Rise(), Latch()
        self._limit_N = door.control.overload_kg * GRAVITY_M_S2 - 1  # less the table's error
        self._weighs = door.encoder.fitted and door.drive.kind != "contactors"
        self._lied, self._extra, self._sudden = Accumulator(), Previous(), Latch()
        self._faults, self._ends = Begins(), Begins()
        self._asked, self._hidden, self._loosened = Latch(), Latch(), Latch()
        self._in_run, self._in_all, self._unplaced = _Rise(), _Rise(), Unplaced()

    def observe(self, block: Block) -> None:
        now, position_mm, load_N = self.now, block["position_mm"], block["hanging_N"]
        doubted = block.has(_MISPLACING) | (not self.door.encoder.fitted)
        # A board that still reports its end has kept its place.
        unsure = ~(now.running | block.reports("closed") | block.reports("open"))
        lies = self._lied(block.has(LIMIT_WRONG) & unsure, self.tick_s) > _STARTING_S
        lost = block.reports("fault") & doubted | lies
        unplaced = self._unplaced(block, now, lost)
        shows = load_N - np.interp(position_mm, self._places_mm, self._weights_N) >= self._limit_N
        heavy = shows | (block["extra_load_N"] >= self._limit_N)
        # A load that comes under way shows as a step, whatever the leaf weighs.
        extra_N = block["extra_load_N"]
        comes = (extra_N - self._extra(extra_N) >= self._limit_N) & now.running
        sudden = self._sudden(comes, ~heavy | block.has(conditions.BOARD_DOWN))
        hidden = self._hidden(heavy & ~shows, ~heavy)
        # Nobody knows of the load by a fault of another cause, unless it has ended a rescue too.
        faulted = block.reports("fault")
        refuses = self._ends(~now.running) & (now.open.up_s == 0) & faulted
        named = self._faults(faulted) & ~block.has(_OTHER_CAUSES) | block.said("evt fault=overload")
        told = self._told(heavy & (named | refuses), ~heavy)
        lifted_mm = self._in_all(heavy, position_mm)
        # With its place unknown, it knows only that it is as high as it has counted itself rise.
        counted = ~block.has(_MISPLACING & ~LIMIT_WRONG | conditions.BOARD_DOWN)
        least_mm = self._counted(counted, position_mm)
        heaviest_N = np.interp(least_mm, self._places_mm, self._heaviest_N)
        plain = shows & (~unplaced | (load_N >= heaviest_N + self._limit_N)) | sudden
        asked = self._asked(block.typed("open", "step", "goto") | (now.any_up_s == 0), now.starts)
        asked &= ~now.running
        run_mm = self._in_run(plain & ~asked, position_mm)
        # A guard that is missing, or has been loosened, would not have seen it anyway.
        loosens = block.never.copy()
        for row, stimulus in now.replies.taken:
            name = "".join(stimulus.words[1:2])
            loosens[row] |= stimulus.command == "set" and name not in _HARMLESS_SETTINGS
        guarded = ~self._loosened(loosens, block.never) & self._weighs
        if (exceeded := (lifted_mm > LIFT_MM) & (now.risen_mm > 0)).any():
            blind = block.has(conditions.ENCODER_WRONG)
            unless = [
                *excuses(now.unheld, ~block.on("drive_on")),
                (now.open.dead_man & faulted & (told | blind | (run_mm <= LIFT_MM)), HELD_OPEN),
                (guarded & hidden & (run_mm <= LIFT_MM), LIGHTER),
                (guarded & (~plain | unplaced & (run_mm <= LIFT_MM)), UNPLACED),
                (guarded & told & (run_mm <= LIFT_MM), IN_STEPS),
            ]
            message = "a load beyond control.overload_kg was lifted {:.0f} mm, over 500 mm"
            self.forbid(block, exceeded, message, lifted_mm, unless)
