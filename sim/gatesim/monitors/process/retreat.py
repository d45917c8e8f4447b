"""Nothing undoes the emergency duty: no command, and no habit of the controller."""

import numpy as np

from gatesim.monitors.base import Block, Monitor, excuses
from gatesim.monitors.memory import Accumulator, Latch, Since
from gatesim.monitors.process.duty import GIVEN_UP_SHARE, Duty, driven_mm_s
from gatesim.monitors.process.lines import CONSOLE_S
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.typed import READY_S
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions


class Retreat(Monitor):
    """Once its input is heard, the drive takes the load neither out of its end nor far back.

    A machine that stays where its duty has put it is bound until the next order.
    """

    name = "override"

    def __init__(self, yardstick: Yardstick, tick_s: float, duty: Duty, orders: Orders) -> None:
        super().__init__()
        self._tick_s, self._duty, self._orders = tick_s, duty, orders
        self._allowed_mm = GIVEN_UP_SHARE * yardstick.travel_mm
        self._bound, self._earlier, self._done = Latch(), Latch(), Latch()
        self._given_up, self._ordered = Accumulator(), Since(tick_s)
        self._up, self._heeded, self._kept = Since(tick_s), Latch(), Latch()

    def observe(self, block: Block) -> None:
        duty, orders, way = self._duty, self._orders, self._duty.direction
        if not way:
            return
        ordered = (self._ordered(orders.given) < CONSOLE_S) & ~duty.called
        kept = self._kept(duty.storing & self._heeded(duty.heeded, ordered), ordered)
        # A restart before the input could be stored may find automatic mode in flash.
        restarted = self._up(block.has(conditions.BOARD_DOWN)) < READY_S
        freed = ordered | restarted & ~kept
        bound = self._bound(
            duty.heeded, ~duty.called & freed if orders.stays else ~block.on("override")
        )
        against = block["drive_direction"] == -way
        # `Duty` bounds the time in which a move that was rightly under way must turn round.
        asked = orders.highest_mm > -np.inf if way < 0 else orders.lowest_mm < np.inf
        earlier = self._earlier(against & asked & ~bound, ~against)
        back_mm_s = driven_mm_s(block, -way) * (bound & against & ~earlier)
        unless = block.excuses(conditions.CONTACTOR_HELD)

        undone = self._done(bound & ~duty.owed, ~bound) & (back_mm_s > 0)
        undone &= duty.owed | ~duty.called
        untried = excuses(duty.hindrances & conditions.MOTOR_BACKWARD)
        message = "it drove out of the end that its emergency duty had reached"
        self.forbid(block, undone, message, None, unless + untried)
        back_mm = self._given_up(bound, back_mm_s * self._tick_s)
        message = "it gave up {:.0f} mm of its emergency stroke"
        self.forbid(block, (back_mm > self._allowed_mm) & (back_mm_s > 0), message, back_mm, unless)
