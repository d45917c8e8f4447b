"""What a machine remembers through a reboot: the end at which it rests, and a fault of damage."""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import IDLE
from gatefw.seam import LIMIT_CLOSED, LIMIT_OPEN, LIMITS
from gatefw.storage.state import UNRECORDED

if TYPE_CHECKING:
    from gatefw.control.axis import Axis
    from gatefw.storage.state import State

_SWING_MS = const(300)  # a touch this soon after a stop still starts it


class Memory:
    def __init__(
        self,
        state: "State",
        axis: "Axis",
        recall_checks: int,
        passing: "tuple[int, ...]",
        gravest: "tuple[int, ...]",
    ) -> None:
        """`passing` faults are not stored. Each of the `gravest` outranks those before it."""
        self._state = state
        self._axis = axis
        self._position = axis.position
        self._recall_checks = recall_checks
        self._passing = passing
        self._gravest = gravest

    def recall(self, operated: int) -> int:
        """Just after the boot, believe the limit of the end at which it was left. Return that."""
        if not self._recall_checks:
            return 0
        self._recall_checks -= 1
        end = self._state.end
        if end == UNRECORDED:
            # A new board has nothing else to go by.
            limits = operated & LIMITS
            end = 1 if limits == LIMIT_OPEN else -1 if limits == LIMIT_CLOSED else 0
        if end and operated & (LIMIT_OPEN if end > 0 else LIMIT_CLOSED):
            self._recall_checks = 0
            self._position.take_limit(end)
            self._axis.note_reference()
            return end
        return 0

    def has_recalled(self) -> bool:
        return not self._recall_checks

    def note_start(self, urgent: int) -> None:
        """A cut in mid-travel must find no end in flash. So the start waits until it is out."""
        self._recall_checks = 0
        state = self._state
        if state.end:
            state.keep(0, state.fault)
            if not urgent and self._axis.phase == IDLE:
                self._axis.bar(True)

    def note_rest(self, caught: int) -> None:
        axis = self._axis
        swings = axis.ticks * 1000 < _SWING_MS * axis.ticks_per_s
        if not self._recall_checks and (caught or not swings):
            # Freeing does not wait for flash, and a boot takes a pressed edge for the floor.
            end = self._position.end
            self._state.keep(0 if caught else end, self._state.fault)

    def outranks(self, fault: int, other: int) -> bool:
        gravest = self._gravest
        below = gravest.index(other) if other in gravest else -1
        return fault in gravest and gravest.index(fault) > below

    def note_fault(self, fault: int) -> None:
        state = self._state
        if fault not in self._passing and (not state.fault or self.outranks(fault, state.fault)):
            state.keep(state.end, fault)

    def note_risk(self, fault: int) -> None:
        """Store a fault that the next move may cause, and let that move wait for it."""
        if self._state.fault != fault:
            self.note_fault(fault)
            self._axis.bar(True)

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
