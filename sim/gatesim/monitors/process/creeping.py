"""Whether a machine has a reason to creep through its emergency duty."""

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Latch
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.orders import Orders
from gatesim.plant import conditions

# A drive that was only away for a while says nothing of the load, and leaves the count as it was.
_AWAY = conditions.CHAIN_OPEN | conditions.DRIVE_TRIPPING | conditions.BUS_CUT
_SLOWING = conditions.IMMOBILE & ~_AWAY | conditions.LOAD_STIFF
_SLOWING |= conditions.ENCODER_WRONG | conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG

CREPT = Cause(
    "a fault, friction or an unknown place made it creep",
    "Allow for a creeping stroke in the process, or fit a second actuator.",
)


class Creeping:
    def __init__(self, duty: Duty, orders: Orders) -> None:
        self._duty, self._orders = duty, orders
        self._slowed, self._unplaced = Latch(), Latch(True)

    def __call__(self, block: Block, more: Flags) -> Flags:
        """`more` flags the machine's own reasons."""
        known = self._orders.known
        # Only a stroke can show that the trouble is over.
        slowed = self._slowed(
            block.has(_SLOWING) | self._orders.slid | more, ~self._duty.called & known
        )
        return slowed | self._unplaced(block.never, known)
