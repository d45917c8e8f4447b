"""Whether a machine has a reason to creep through its emergency duty."""

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch
from gatesim.monitors.process.duty import Duty, driven_mm_s
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

# A drive that was only away for a while says nothing of the load, and leaves the count as it was.
_AWAY = conditions.CHAIN_OPEN | conditions.DRIVE_TRIPPING | conditions.BUS_CUT
# These look like an obstacle, and spoil no count, so an easy stretch shows that they are over.
_BLOCKING = conditions.LOAD_LOCKED | conditions.BRAKE_LOCKED | conditions.LOAD_STIFF
_BLOCKING |= conditions.NO_SUPPLY | conditions.LOW_VOLTAGE | conditions.MOTOR_OPEN
_SLOWING = conditions.IMMOBILE & ~_AWAY & ~_BLOCKING
_SLOWING |= conditions.ENCODER_WRONG
_LIMITS_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG
_FREED_SHARE = 0.1  # of the travel; a load that has gone so far with ease has left its obstacle

CREPT = Cause(
    "a fault, friction or an unknown place made it creep",
    "Allow for a creeping stroke in the process, or fit a second actuator.",
)


class Creeping:
    def __init__(self, yardstick: Yardstick, tick_s: float, duty: Duty, orders: Orders) -> None:
        self._tick_s, self._freed_mm = tick_s, _FREED_SHARE * yardstick.travel_mm
        self._can_creep, self._travel_mm = yardstick.creeps, yardstick.travel_mm
        self._blocked, self._gone = Latch(), Accumulator()
        self._duty, self._orders = duty, orders
        self._slowed, self._misled, self._unplaced = Latch(), Latch(), Latch(True)

    def __call__(self, block: Block, heavy: Flags, misread: Flags) -> Flags:
        """`heavy` flags a force near its trip, and `misread` a wrong signal of that force."""
        known = self._orders.known
        over = ~self._duty.called & known
        blocks = block.has(_BLOCKING) | heavy
        gone_mm = self._gone(~blocks, driven_mm_s(block, self._duty.direction) * self._tick_s)
        blocked = self._blocked(blocks, over | (gone_mm > self._freed_mm))
        # A sound count can deny a limit, unless that limit has misled it about where it began.
        lies, left_mm = block.has(_LIMITS_WRONG), self._duty.left_mm(block)
        unplaces = lies & (~self._orders.anchored | (left_mm > self._travel_mm - self._freed_mm))
        # Only a stroke can show that the trouble is over.
        slowed = self._slowed(block.has(_SLOWING) | self._orders.slid | misread | unplaces, over)
        slowed |= self._misled(lies, over) & (left_mm < self._freed_mm)
        return (blocked | slowed | self._unplaced(block.never, known)) & self._can_creep
