"""Whether a machine has a reason to creep through its emergency duty."""

import numpy as np

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch, Previous
from gatesim.monitors.process.duty import Duty, driven_mm_s
from gatesim.monitors.process.mode import STORED_S
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

# A drive that was only away for a while says nothing of the load, and leaves the count as it was.
_AWAY = conditions.CHAIN_OPEN | conditions.DRIVE_TRIPPING | conditions.BUS_CUT
# These look like an obstacle, and spoil no count, so an easy stretch shows that they are over.
_BLOCKING = conditions.LOAD_LOCKED | conditions.BRAKE_LOCKED | conditions.LOAD_STIFF
_BLOCKING |= conditions.NO_SUPPLY | conditions.LOW_VOLTAGE | conditions.MOTOR_OPEN
_SLOWING = conditions.IMMOBILE & ~_AWAY & ~_BLOCKING & ~conditions.BOARD_DOWN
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
        self._behind_mm = yardstick.limits_mm[duty.direction < 0]
        self._blocked, self._gone, self._uncounted = Latch(), Accumulator(), Accumulator()
        self._duty, self._orders = duty, orders
        self._slowed, self._misled, self._unplaced = Latch(), Latch(), Latch(True)
        self._rested, self._stored, self._behind = Accumulator(), Latch(), Previous()

    def _is_unplaced(self, block: Block) -> Flags:
        """It has never known its place, or went down before that could be in flash."""
        down, driven = block.has(conditions.BOARD_DOWN), block.on("drive_on")
        rested_s = self._rested(~down & ~driven, self._tick_s)
        stored = self._stored(rested_s > STORED_S, driven)
        # The limit behind shows the place as it lets go.
        behind = (self._behind_mm - block["position_mm"]) * self._duty.direction >= 0
        leaves = self._behind(behind) & ~behind & driven & ~block.has(_LIMITS_WRONG)
        return self._unplaced(down & ~stored, leaves | self._orders.known)

    def __call__(self, block: Block, heavy: Flags, misread: Flags) -> Flags:
        """`heavy` flags a force near its trip, and `misread` a wrong signal of that force."""
        over = ~self._duty.called & self._orders.known
        miscounts = block.has(conditions.ENCODER_WRONG)
        blocks = block.has(_BLOCKING) | heavy | misread | miscounts
        gone_mm = self._gone(~blocks, driven_mm_s(block, self._duty.direction) * self._tick_s)
        blocked = self._blocked(blocks, over | (gone_mm > self._freed_mm))
        # A sound count can deny a limit, unless that limit has misled it about where it began.
        lies, left_mm = block.has(_LIMITS_WRONG), self._duty.left_mm(block)
        unplaces = lies & (~self._orders.anchored | (left_mm > self._travel_mm - self._freed_mm))
        # Only a stroke can show that the trouble is over.
        slowed = self._slowed(block.has(_SLOWING) | self._orders.slid | unplaces, over)
        # A count that ran backward is off by twice the way, and no count by more.
        step_mm = np.abs(block["drive_speed_mm_s"]) * self._tick_s
        doubt_mm = self._freed_mm + 2 * self._uncounted(~over, miscounts * step_mm)
        slowed |= self._misled(lies | misread | miscounts, over) & (left_mm < doubt_mm)
        return (blocked | slowed | self._is_unplaced(block)) & self._can_creep
