"""Nothing undoes the emergency duty: no command, and no habit of the controller."""

import numpy as np

from gatemech.description.process import ProcessActuator
from gatesim.monitors.base import Block, Monitor
from gatesim.monitors.memory import Accumulator, Latch, Since
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.typed import READY_S
from gatesim.plant import conditions

_GIVEN_UP_SHARE = 0.01  # of the travel; enough to take the force of a jam off
_CONSOLE_S = 0.3  # for a line to be read


class Retreat(Monitor):
    """Once its input is heard, the drive takes the load neither out of its end nor far back.

    A machine that stays where its duty has put it is bound until the next order.
    """

    name = "override"

    def __init__(self, actual: ProcessActuator, tick_s: float, duty: Duty, orders: Orders) -> None:
        super().__init__()
        self._tick_s, self._duty, self._orders = tick_s, duty, orders
        self._allowed_mm = _GIVEN_UP_SHARE * actual.travel_mm
        self._bound, self._earlier, self._done = Latch(), Latch(), Latch()
        self._given_up, self._ordered = Accumulator(), Since(tick_s)
        self._up = Since(tick_s)

    def observe(self, block: Block) -> None:
        duty, orders, way = self._duty, self._orders, self._duty.direction
        if not way:
            return
        # A restart may find automatic mode in flash.
        restarted = self._up(block.has(conditions.BOARD_DOWN)) < READY_S
        freed = (self._ordered(orders.given) < _CONSOLE_S) | restarted
        bound = self._bound(
            duty.heeded, ~duty.called & freed if orders.stays else ~block.on("override")
        )
        against = block["drive_direction"] == -way
        # `Duty` bounds the time in which a move that was rightly under way must turn round.
        asked = orders.highest_mm > -np.inf if way < 0 else orders.lowest_mm < np.inf
        earlier = self._earlier(against & asked & ~bound, ~against)
        # A load that only swings on its link loses no ground.
        back_mm_s = np.minimum(-way * block["speed_mm_s"], -way * block["drive_speed_mm_s"])
        back_mm_s = np.maximum(0, back_mm_s) * (bound & against & ~earlier)
        unless = block.excuses(conditions.CONTACTOR_HELD)

        undone = self._done(bound & ~duty.owed, ~bound) & (back_mm_s > 0)
        undone &= duty.owed | ~duty.called
        message = "it drove out of the end that its emergency duty had reached"
        self.forbid(block, undone, message, None, unless)
        back_mm = self._given_up(bound, back_mm_s * self._tick_s)
        message = "it gave up {:.0f} mm of its emergency stroke"
        self.forbid(block, (back_mm > self._allowed_mm) & (back_mm_s > 0), message, back_mm, unless)
