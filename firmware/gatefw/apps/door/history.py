"""Sense: what the door remembers of its last move, its last touch and its fault."""

from gatefw import faults
from gatefw.apps.door import naming, tables
from gatefw.apps.door.guards import (
    CLOSING_EDGE,
    EDGES,
    OPENING_EDGE,
    Guards,
    edge_ahead,
)
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import (
    IDLE,
    URGENT,
)
from gatefw.seam import (
    Inputs,
)

if TYPE_CHECKING:
    from gatefw.control.axis import Axis
    from gatefw.control.switches import Switches
    from gatefw.settings import Settings

EDGE_SHIFT = const(12)  # from an edge's bit to its fact, and to its flag in flash
SWING_MS = const(250)  # after the motor stands, the leaf may still move on
LEAST_ROOM_UM = const(60_000)

_SPARE_UM = const(25_000)  # for the halt, and for the edge's own travel
_SUNK_UM = const(4000)
# After these the motor may have no torque, so the brake opens again only when a person asks.
_NO_TORQUE = (
    faults.DRIVE_TRIP,
    faults.NO_TORQUE,
    faults.OVERSPEED,
    faults.WRONG_DIRECTION,
    faults.BUS,
    faults.TICK_LATE,
)


class History:
    def __init__(
        self, settings: "Settings", inputs: Inputs, switches: "Switches", axis: "Axis"
    ) -> None:
        self._settings = settings
        self._switches = switches
        self._axis = axis
        self._position = axis.position
        self.guards = Guards(settings, inputs, axis.position)
        self.stepped = False  # since freeing began, someone has asked it to go no further
        self.button = 0  # the last open or close button, while it may still become a hold
        self._offered = 0  # those that are down, and have not yet been used to free someone
        self._kept_down = 0  # those that have been down since the boot
        self._fault = self._fault_facts = 0
        # Each is the number of the last move that met this fate.
        self._failed_move = self._touched_move = self._stopped_move = self._lifting_move = -1
        self._ordered_move = self._halted_move = -1
        self._ending_move = -1  # it was asked to stop, while it led away from someone
        self._last_way = self._ran_way = 0  # none since the boot
        self._aim_um = -1
        self._touches = 0  # since the last request
        self._met_way = 0  # of the last touch
        self._met_stopping = False
        self._owes = False  # the move was none that frees, and nothing has stopped or failed it
        self._overran = self._may_insist = self._insisted = False
        self._cornered = self._testing = self._floor_unsure = self._freed = False

    def note_fault(self, fault: int, kind: int) -> None:
        """The fault that is latched and its kind, or 0 and -1."""
        self._fault = fault
        hold_only = naming.HOLD_ONLY if kind == faults.HOLD_ONLY else 0
        self._overran = self._overran and kind >= 0
        # Beyond the open limit's place there is only the hard stop.
        rescues = hold_only or (kind == faults.RESCUE and not self._overran)
        rescuable = naming.RESCUABLE if rescues else 0
        self._fault_facts = naming.FAULT | rescuable | hold_only if kind >= 0 else 0
        self._may_insist = fault == tables.LEAF_SANK
        self._insisted = self._insisted and self._may_insist
        if fault == tables.SANK_AGAIN or (self._may_insist and not self._insisted):
            self._fault_facts |= naming.CHAIN_OPEN  # each try would let it down more

    def note_failure(self, fault: int) -> None:
        axis = self._axis
        self._owes = False
        if fault not in tables.LIMIT_FAULTS:  # which must not keep a held button from opening
            self.void_hold()
        if fault == tables.LEAF_SANK or fault == tables.SANK_AGAIN:
            self._failed_move = axis.moves
            self._lifting_move = -1
        elif fault in _NO_TORQUE:
            self._failed_move = axis.moves
            # A close that runs away from its start has shown as much as a failed lift.
            lifted = axis.direction > 0 or fault == faults.NO_TORQUE
            self._lifting_move = axis.moves if lifted else -1
        elif fault == faults.BRAKE_STUCK or fault == faults.ENCODER_DEAD:
            self.guards.note_block(0)  # that explains the stall before it
        elif fault == faults.LIMIT_NOT_FOUND and axis.direction > 0:
            self._overran = True

    def note_move(self, way: int, aim_um: int = -1, frees: bool = False) -> None:
        """`aim_um` is a target between the ends that it should be held to."""
        self._ran_way = self._way_so_far()
        self._halted_move = -1
        self._ordered_move = -1 if self._axis.direction == way else self._axis.moves
        self._last_way = way
        self._ending_move = self._lifting_move = -1
        self._freed = frees
        self._owes = True
        self._aim_um = aim_um

    def _way_so_far(self) -> int:
        """A move that was stopped before it began does not count."""
        axis = self._axis
        return self._last_way if axis.wanted or axis.moves != self._ordered_move else self._ran_way

    def note_freeing(self, lifts: bool) -> None:
        """The next move is to take the leaf off someone."""
        self._owes = False
        if lifts:
            self._lifting_move = self._axis.moves + 1 & 0xFFFF

    def note_job(self, testing: bool, cornered: bool, floor_unsure: bool) -> None:
        """The photocell is off for its test; a touch would be the third; it may be the floor."""
        self._testing = testing
        self.stepped = self._met_stopping
        self._cornered = cornered
        self._floor_unsure = floor_unsure

    def void_hold(self) -> None:
        self.button = self._offered = self._kept_down = 0

    def note_stop(self) -> None:
        self.void_hold()
        self._owes = False
        self._stopped_move = self._halted_move = self._axis.moves

    @property
    def faulted(self) -> bool:
        return self._fault_facts != 0

    def room_um(self, way: int) -> int:
        """How far it may go that way unasked, without meeting whoever it last touched."""
        room_um = self.guards.left_um(way) - _SPARE_UM
        met = self._met_way == way and self.guards.opening
        return room_um if met and room_um > -_SPARE_UM else self._position.travel_um

    def memorable(self) -> int:
        """The flags for flash: where the leaf has stalled, and whether someone may be near."""
        guards = self.guards
        way = self._met_way
        near = way and self.room_um(way) < 2 * guards.depth_um
        return guards.blocked | (edge_ahead(way) >> EDGE_SHIFT if near else 0)

    def recall(self, flags: int) -> None:
        guards = self.guards
        guards.note_block(flags & (guards.closing | guards.opening) & EDGES)
        near = flags << EDGE_SHIFT & EDGES
        if near:
            self._met_way = 1 if near == OPENING_EDGE else -1
            guards.shift(self._position.um + self._met_way * _SPARE_UM)

    def has_closed(self) -> bool:
        """Whether the last move let a hanging leaf down."""
        return self._last_way < 0 < self._axis.load.hold_um_s

    def has_sunk(self, fault: int) -> bool:
        """Whether this fault has let down a leaf that should have risen off someone."""
        axis = self._axis
        frees = axis.direction > 0 and axis.manner & URGENT and axis.load.hold_um_s > 0
        return fault == tables.LEAF_SANK or bool(
            frees and fault in _NO_TORQUE and axis.start_um - self._position.um > _SUNK_UM
        )

    def swings(self, duration_ms: int) -> bool:
        """Whether the leaf may still move, by itself or after the motor."""
        axis = self._axis
        return axis.phase != IDLE or axis.ticks < duration_ms * axis.ticks_per_s // 1000

    def lies_sunken(self) -> bool:
        """Whether a failed lift has left the leaf lower, and on someone."""
        axis = self._axis
        lower = self._lifting_move == axis.moves and axis.start_um - self._position.um > _SUNK_UM
        return bool(lower and axis.load.hold_um_s > 0 and self.guards.caught() & CLOSING_EDGE)
