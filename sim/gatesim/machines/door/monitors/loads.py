"""What the leaf's weight and the drive's strength can do: falls and blows."""

from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.axis import HardStop
from gatesim.monitors.base import Block, Excuse, Flags, excuses
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch
from gatesim.plant import conditions

FALL_MM = 300.0  # EN 12604
UNHELD_MM = 100.0  # several times what a sound brake takes to stop it
DEAD_MM = 30.0  # by then it is too fast to pass for a driven one

NO_ENCODER = Cause("the door has no encoder to show it", "Fit an encoder.")
UNPLACED = Cause(
    "the door had not met a limit since it lost its place, so it did not know its own weight",
    "Run it to one end after each power cut.",
)

LIMIT_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG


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

    def __call__(self, block: Block, now: Situation, lost: Flags, cut: Flags) -> Flags:
        position_mm = block["position_mm"]
        at_end = (position_mm < 1) | (position_mm > now.actual.travel_mm - 1)
        lost = self._lasted(lost, 1) > 1  # one sample could be a spike
        lost |= cut | now.learning
        return self._latch(lost, at_end & ~block.on("drive_on"))
