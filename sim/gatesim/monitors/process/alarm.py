"""A machine that cannot do its duty says so, at the fault lamp."""

import numpy as np

from gatemech.description.process import ProcessActuator
from gatesim.monitors.base import Block, Column, Excuse, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.damage import STORING_S
from gatesim.monitors.memory import Accumulator, Begins, Latch, Previous, Since
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import RESPONSE_S, Duty
from gatesim.monitors.process.news import Alarm
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

DARK_S = 10.0  # longer than the pause of any blink code
HEAVY_SHARE = 0.9  # of the force at which it must trip

_MISPLACED_SHARE = 0.001  # of the travel

_LIMITS = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG
_MISCOUNTS = conditions.ENCODER_WRONG | conditions.BRAKE_UNSOUND
_MOVING_MM_S = 0.1
_PASSING = conditions.IMMOBILE | conditions.LOAD_STIFF | conditions.MOTOR_HOT
_PASSING |= conditions.CURRENT_WRONG | conditions.LINK_PARTED | _LIMITS | _MISCOUNTS

_GONE = conditions.NO_SUPPLY | conditions.DRIVE_TRIPPING

NO_CONTACT = Cause(
    "a bridge has no contact that says it is ready, and nothing had tried it",
    "Watch its supply, or move the machine at set intervals.",
)


def is_lost(signal_mA: Column) -> Flags:
    """Clearly outside the 3.6 to 21 mA of NAMUR NE 43."""
    return (signal_mA < 3.5) | (signal_mA > 21.2)


class Lamp(Monitor):
    """While there is cause for an alarm, the lamp must not stay dark."""

    name = "alarm"
    silence = ""  # the message, which formats the seconds

    def __init__(self, tick_s: float, allowed_s: float = DARK_S) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._dark, self._alarm = Deadline(allowed_s), Alarm()

    def _has_cause(self, block: Block) -> Flags:
        raise NotImplementedError

    def _unknowable(self, block: Block) -> list[Excuse]:
        """The rows in which nothing can have shown the cause."""
        return []

    def observe(self, block: Block) -> None:
        dark = self._has_cause(block) & ~self._alarm(block)
        down = block.conditions & conditions.BOARD_DOWN
        late, dark_s, unless = self._dark(dark, self._tick_s, down)
        self.forbid(block, late, self.silence, dark_s, unless + self._unknowable(block))


class Faulted(Lamp):
    """A reported fault lifts other demands, so it must never be a silent one."""

    silence = "it reported a fault, and showed no alarm for {:.0f} s"

    def _has_cause(self, block: Block) -> Flags:
        return block.reports("fault")


class Abandoned(Lamp):
    """Once a fault has ended automatic mode, the alarm stands until a person acts."""

    silence = "a fault had ended automatic mode, and it showed no alarm for {:.0f} s"

    def __init__(self, tick_s: float, orders: Orders) -> None:
        super().__init__(tick_s)
        self._orders, self._automatic = orders, Previous()
        self._ended, self._rested, self._stands = Latch(), Accumulator(), Latch()

    def _has_cause(self, block: Block) -> Flags:
        orders, down = self._orders, block.has(conditions.BOARD_DOWN)
        faulted = block.reports("fault")
        acted = orders.reset | orders.moves | orders.chosen & ~faulted
        acted &= ~down
        # A restart before the fault can be in flash finds the mode as it was.
        was_automatic = self._automatic(orders.automatic) > 0
        ended = self._ended(faulted & was_automatic, acted | down)
        rested_s = self._rested(ended & ~block.on("drive_on"), self._tick_s)
        return self._stands(rested_s > STORING_S, acted)


class FalseFault(Monitor):
    """A reported fault lifts other demands, so the plant must have given cause for it."""

    name = "false_fault"

    def __init__(self, yardstick: Yardstick, tick_s: float, orders: Orders) -> None:
        super().__init__()
        self._yardstick, self._orders = yardstick, orders
        self._spoiled, self._troubled = Latch(), Since(tick_s)
        self._latched, self._begins = Latch(), Begins()

    def _own_cause(self, block: Block) -> Flags:
        """Flag the rows of an excess force, or of a condition that only this machine heeds."""
        raise NotImplementedError

    def observe(self, block: Block) -> None:
        yardstick, position_mm = self._yardstick, block["position_mm"]
        left_mm = np.minimum(position_mm, yardstick.travel_mm - position_mm)
        misplaced = left_mm < yardstick.lead_mm + max(0, yardstick.displaced_mm)
        off_mm = max(abs(yardstick.displaced_mm), abs(yardstick.deepened_mm))
        misplaced &= off_mm > _MISPLACED_SHARE * yardstick.travel_mm
        # A spoiled count may show only at the next end, which also mends it.
        spoils = block.has(_MISCOUNTS) & (np.abs(block["drive_speed_mm_s"]) > _MOVING_MM_S)
        spoils |= block.has(_LIMITS) & ~self._orders.anchored | block.has(conditions.LINK_PARTED)
        caused = self._spoiled(spoils | misplaced, self._orders.at_end)
        caused |= self._troubled(block.has(_PASSING) | self._own_cause(block)) <= RESPONSE_S
        # The duty reports its move in the place of a fault, so only rest shows that one is gone.
        rests = block.reports("closed") | block.reports("open") | block.reports("stopped")
        latches = self._begins(self._latched(block.reports("fault"), rests))
        self.forbid(block, latches & ~caused, "it latched a fault though the machine was sound")


class Unable(Lamp):
    """The drive is dead, tripped or cut off, or the duty is overdue."""

    silence = "it could not do its duty, and showed no alarm for {:.0f} s"

    def __init__(self, described: ProcessActuator, tick_s: float, duty: Duty) -> None:
        super().__init__(tick_s)
        self._duty = duty
        self._mute, self._shown = described.drive.kind == "dc", Accumulator()

    def _is_plain(self, block: Block) -> Flags:
        # Whoever holds stop knows why it stands, and nothing may have shown the duty yet.
        quiet: Flags = (
            self._duty.hindrances & (conditions.STOP_HELD | conditions.OVERRIDE_DEAF) != 0
        )
        return block.has(conditions.CHAIN_OPEN | conditions.BUS_CUT) | self._duty.overdue & ~quiet

    def _has_cause(self, block: Block) -> Flags:
        return block.has(_GONE) | self._is_plain(block)

    def _unknowable(self, block: Block) -> list[Excuse]:
        # `Unanswered` demands the alarm after a try.
        dark = self._is_plain(block) & ~self._duty.alarms & ~block.has(conditions.BOARD_DOWN)
        unseen = block.has(_GONE) & (self._shown(dark, self._tick_s) <= DARK_S)
        return [(unseen & self._mute, NO_CONTACT)]
