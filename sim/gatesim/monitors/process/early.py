"""An order that comes too near a restart may be lost, but that is never a plain pass."""

from gatesim.monitors.base import Block, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch
from gatesim.monitors.process.alarm import DARK_S
from gatesim.monitors.process.mode import UNSTORED
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.taps import TURNED_S
from gatesim.plant import conditions

STARTING = Cause(
    "the board had only just started, and could not tell it from a button that is stuck",
    "Press it again, or back up the board's supply.",
)


class EarlyPress(Monitor):
    name = "unanswered"

    def __init__(self, tick_s: float, orders: Orders) -> None:
        super().__init__()
        self._tick_s, self._orders = tick_s, orders
        self._open, self._waited = Latch(), Accumulator()

    def observe(self, block: Block) -> None:
        orders = self._orders
        answered = orders.owed | orders.taken_over
        waited_s = self._waited(self._open(orders.early & ~answered, answered), self._tick_s)
        late = waited_s > TURNED_S
        self.forbid(block, late, "nothing showed that it took a press", None, [(late, STARTING)])


class EarlyChoice(Monitor):
    name = "unanswered"

    def __init__(self, tick_s: float, orders: Orders) -> None:
        super().__init__()
        self._tick_s, self._orders = tick_s, orders
        self._waited = Accumulator()

    def observe(self, block: Block) -> None:
        doubted = self._orders.unstored & ~block.has(conditions.BOARD_DOWN)
        late = self._waited(doubted, self._tick_s) > DARK_S
        self.forbid(block, late, "a restart may have lost automatic mode", None, [(late, UNSTORED)])
