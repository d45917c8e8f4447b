"""What the door remembers through a reboot: the end at which it rests, and a fault of damage."""

from gatefw import faults
from gatefw.apps.door import tables
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import IDLE
from gatefw.seam import LIMIT_CLOSED, LIMIT_OPEN, LIMITS
from gatefw.storage.state import UNRECORDED

if TYPE_CHECKING:
    from gatefw.apps.door.guards import Guards
    from gatefw.control.axis import Axis
    from gatefw.storage.state import State

_RECALL_MS = const(800)  # for a limit that bounces at power-up
_SWING_MS = const(300)  # a touch this soon after a stop still starts it

# These show no damage, or show again by themselves.
_PASSING = (
    faults.SAFETY_CHAIN_OPEN,
    faults.DRIVE_TRIP,
    faults.BUS,
    faults.MOTOR_HOT,
    faults.MOTOR_DUTY,
    faults.BOTH_LIMITS,
    faults.TICK_LATE,
    tables.PHASES_SWAPPED,
    tables.ENCODER_SWAPPED,
    tables.LIMITS_SWAPPED,
    tables.NORMALLY_OPEN,
)
# Each outranks those before it.
_GRAVEST = (
    tables.EDGE_DEAF,
    faults.BRAKE_WEAK,
    faults.BRAKE_SLIP,
    tables.LEAF_SANK,
    tables.SANK_AGAIN,
)


def _rank(fault: int) -> int:
    return _GRAVEST.index(fault) if fault in _GRAVEST else -1


class Memory:
    def __init__(self, state: "State", axis: "Axis", guards: "Guards", check_ms: int) -> None:
        self._state = state
        self._axis = axis
        self._position = axis.position
        self._guards = guards
        self._check_ms = check_ms
        self._recall_ms = _RECALL_MS

    def recall(self, operated: int) -> None:
        """Just after the boot, believe the limit of the end at which the door was left."""
        if self._recall_ms <= 0:
            return
        self._recall_ms -= self._check_ms
        end = self._state.end
        if end == UNRECORDED:
            # A new board has nothing else to go by.
            limits = operated & LIMITS
            end = 1 if limits == LIMIT_OPEN else -1 if limits == LIMIT_CLOSED else 0
        if end and operated & (LIMIT_OPEN if end > 0 else LIMIT_CLOSED):
            self._recall_ms = 0
            self._position.take_limit(end)
            self._axis.note_reference()
            if end < 0:
                self._guards.rest_on_floor()

    def note_start(self, urgent: int) -> None:
        """A cut in mid-travel must find no end in flash. So the start waits until it is out."""
        self._recall_ms = 0
        state = self._state
        if state.end:
            state.keep(0, state.fault)
            if not urgent and self._axis.phase == IDLE:
                self._axis.bar(True)

    def note_rest(self, caught: int) -> None:
        axis = self._axis
        swings = axis.ticks * 1000 < _SWING_MS * axis.ticks_per_s
        if self._recall_ms <= 0 and (caught or not swings):
            # Freeing does not wait for flash, and a boot takes a pressed edge for the floor.
            end = self._position.end
            self._state.keep(0 if caught else end, self._state.fault)

    def outranks(self, fault: int, other: int) -> bool:
        return fault in _GRAVEST and _rank(fault) > _rank(other)

    def note_fault(self, fault: int) -> None:
        state = self._state
        if fault not in _PASSING and (not state.fault or self.outranks(fault, state.fault)):
            state.keep(state.end, fault)

    def note_reset(self, operated: int) -> None:
        position = self._position
        limits = operated & LIMITS
        way = 1 if limits == LIMIT_OPEN else -1 if limits == LIMIT_CLOSED else 0
        beyond = (position.um - position.limit_um(way)) * way > 0
        if beyond and self._state.fault == faults.LIMIT_NOT_FOUND:
            # The count had run past that limit, and now the mended switch bears it out.
            position.reference(position.um)
            position.arrive(way)
        self._state.keep(self._state.end, 0)
        end = position.end
        if end and not operated & (LIMIT_OPEN if end > 0 else LIMIT_CLOSED):
            position.forget()
