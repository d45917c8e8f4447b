"""What wears out a motor or a brake: too many starts, heat, and driving on the closed brake."""

from collections import deque

import numpy as np

from gatesim.monitors.base import Block, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch, Since
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import RESPONSE_S, Duty
from gatesim.monitors.process.orders import RELEASE_S, Orders
from gatesim.monitors.process.permits import Permits
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_BRAKED_S = 5.0  # to magnetise, to find that nothing turns, and to ease
_STILL_MM_S = 0.1
_TOO_WEAK = conditions.BRAKE_WEAK | conditions.BRAKE_OVERLOADED
_UNSTOPPABLE = conditions.CONTACTOR_HELD | conditions.BOARD_DOWN

ON_DUTY = Cause("its emergency duty outranked the motor", "Check its load and its fan.")
HOLDING = Cause("the motor held a load that had slid", "Fit a second brake. Secure the load.")


class Starts(Monitor):
    """Automatic mode's starts in any hour."""

    name = "starts"

    def __init__(self, permits: Permits, most: int) -> None:
        super().__init__()
        self._permits = permits
        self._most = most
        self._hour: deque[float] = deque()
        self.figures["starts_per_hour"] = 0

    def observe(self, block: Block) -> None:
        for time_s in self._permits.automatic_starts_s:
            self._hour.append(time_s)
            while self._hour[0] < time_s - 3600:
                self._hour.popleft()
            self.keep_largest("starts_per_hour", len(self._hour))
            if len(self._hour) > self._most:
                self.record(time_s, f"it started more than {self._most} times in an hour")
        self._permits.automatic_starts_s.clear()


class Holding:
    """Flags the rows in which the motor holds a load that has slid, and the brake would not."""

    def __init__(self, yardstick: Yardstick, tick_s: float, orders: Orders) -> None:
        self._tick_s, self._orders = tick_s, orders
        self._lever_m = yardstick.lever_m
        self._carried, self._proved = Accumulator(), Latch()

    def __call__(self, block: Block) -> Flags:
        closed = block.on("drive_on") & block.on("brake_closed")
        still = closed & (np.abs(block["drive_speed_mm_s"]) < _STILL_MM_S)
        # A weak brake that withstands twice the load's torque from the motor can carry that load.
        need_Nm = np.abs(block["link_force_N"]) * self._lever_m
        withstands = self._proved(still & (np.abs(block["motor_torque_Nm"]) > 2 * need_Nm), ~still)
        carries = closed & ~block.has(_TOO_WEAK) | withstands
        return self._orders.slid & (self._carried(carries, self._tick_s) <= _BRAKED_S)


class Overheating(Monitor):
    name = "motor"

    def __init__(self, yardstick: Yardstick, tick_s: float, duty: Duty, orders: Orders) -> None:
        super().__init__()
        self._tick_s, self._duty, self._holding = tick_s, duty, Holding(yardstick, tick_s, orders)
        self._deadline, self._called = Deadline(RESPONSE_S), Since(tick_s)

    def observe(self, block: Block) -> None:
        duty, hot = self._duty, block.has(conditions.MOTOR_HOT) & block.on("drive_on")
        late, hot_s, unless = self._deadline(hot, self._tick_s, block.conditions & _UNSTOPPABLE)
        called = (duty.called | duty.lingers | duty.unproved) & (duty.direction != 0)
        unless.append((self._called(called) <= RELEASE_S + RESPONSE_S, ON_DUTY))
        unless.append((self._holding(block), HOLDING))
        self.forbid(block, late, "it drove for {:.0f} s with the thermostat open", hot_s, unless)


class Dragging(Monitor):
    name = "motor"

    def __init__(self, yardstick: Yardstick, tick_s: float, orders: Orders) -> None:
        super().__init__()
        self._tick_s, self._braked = tick_s, Accumulator()
        self._holding = Holding(yardstick, tick_s, orders)

    def observe(self, block: Block) -> None:
        braked_s = self._braked(block.on("drive_on") & block.on("brake_closed"), self._tick_s)
        unless = [*block.excuses(_UNSTOPPABLE), (self._holding(block), HOLDING)]
        message = "the drive was on for {:.0f} s with the brake closed"
        self.forbid(block, braked_s > _BRAKED_S, message, braked_s, unless)
