"""Sense: gathers the facts of the moment, and turns buttons, guards and timers into events."""

from gatefw import faults
from gatefw.apps.door import naming, tables, words
from gatefw.apps.door.auto_close import AutoClose
from gatefw.apps.door.guards import (
    CLOSING_EDGE,
    EDGES,
    OPENING_EDGE,
    PAST_EDGE_UM,
    Guards,
    edge_ahead,
)
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import (
    ARRESTING,
    BLIND,
    HALTING,
    IDLE,
    PROVING,
    RELIEVING,
    SETTLING,
    TO_TOP,
    URGENT,
)
from gatefw.control.position import CHECK_TICKS
from gatefw.seam import (
    BEAM,
    BUTTON_CLOSE,
    BUTTON_OPEN,
    BUTTON_STEP,
    BUTTON_STOP,
    LIMIT_CLOSED,
    LIMIT_OPEN,
    SAFETY_CHAIN,
    Inputs,
)

if TYPE_CHECKING:
    from gatefw.control.axis import Axis
    from gatefw.control.switches import Switches
    from gatefw.settings import Settings

NEAR_UM = const(2800)  # a target this near is reached

_HOLD_MS = const(1000)  # a tap on the button must not override a safety device
_HOLD_LATEST_MS = const(1800)
_ALARM_MS = const(1100)  # a plain reversal is over by then
_SWING_MS = const(250)  # after the motor stands, the leaf may still move on
_UNDER_WAY_UM = const(20_000)
_SPARE_UM = const(25_000)  # for the halt, and for the edge's own travel
_LEAST_ROOM_UM = const(60_000)
_SUNK_UM = const(4000)
_MOST_TOUCHES = const(4)  # whatever the edges seem to say
_BOOT_MS = const(400)
_EDGE_SHIFT = const(12)  # from an edge's bit to its fact
_WAY_BUTTONS = BUTTON_OPEN | BUTTON_CLOSE
_SUSPECT = naming.SUSPECT_BELOW | naming.SUSPECT_ABOVE
_UPWARD = (naming.PRESS_OPEN, naming.LINE_OPEN, naming.LINE_GOTO_UP, naming.HOLD_OPEN)
# After these the motor may have no torque, so the brake opens again only when a person asks.
_NO_TORQUE = (
    faults.DRIVE_TRIP,
    faults.NO_TORQUE,
    faults.OVERSPEED,
    faults.WRONG_DIRECTION,
    faults.BUS,
    faults.TICK_LATE,
)


class Senses:
    def __init__(
        self, settings: "Settings", inputs: Inputs, switches: "Switches", axis: "Axis"
    ) -> None:
        self._settings = settings
        self._switches = switches
        self._axis = axis
        self._position = axis.position
        self._check_ms: int = settings["tick_ms"] * CHECK_TICKS
        self.guards = Guards(settings, inputs, axis.position)
        self.auto_close = AutoClose(settings, self._check_ms)
        self.asked_um = 0  # the target of the request that is being decided
        self.asked_way = 0
        self.stepped = False  # since freeing began, someone has asked it to go no further
        self.button = 0  # the last open or close button, while it may still become a hold
        self._offered = 0  # those that are down, and have not yet been used to free someone
        self._held_ms = self._caught_ms = 0
        self._fault_facts = 0
        self._failed_move = self._touched_move = self._stopped_move = self._lifting_move = -1
        self._ending_move = -1  # it was asked to stop, while it led away from someone
        self._last_way = self._ran_way = 0  # none since the boot
        self._ordered_move = self._halted_move = -1
        self._aim_um = -1
        self._lowest_um = self._highest_um = axis.position.um  # where it last ran that way
        self._boot_ms = 0
        self._touches = 0  # since the last request
        self._seen_clear = 0  # the edges that have read clear since the leaf last ran their way
        self._met_way = 0  # of the last touch
        self._met_stopping = False
        self._owes = False  # the move was none that frees, and nothing has stopped or failed it
        self._overran = self._may_insist = self._insisted = False
        self._cornered = self._testing = self._floor_unsure = self._freed = False

    # What the orders tell it

    def note_fault(self, fault: int, kind: int) -> None:
        """The fault that is latched and its kind, or 0 and -1."""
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
            self._lifting_move = axis.moves if axis.direction > 0 else -1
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

    def note_enough(self) -> None:
        """Freeing is to go no further than it must."""
        self.stepped = True

    def void_hold(self) -> None:
        self.button = self._offered = 0

    def note_stop(self) -> None:
        self.void_hold()
        self._owes = False
        self._stopped_move = self._halted_move = self._axis.moves

    # Facts

    @property
    def faulted(self) -> bool:
        return self._fault_facts != 0

    @property
    def alarms(self) -> bool:
        """Whether someone may have been caught for longer than a reversal takes."""
        return self._caught_ms == _ALARM_MS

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
        return guards.blocked | (edge_ahead(way) >> _EDGE_SHIFT if near else 0)

    def recall(self, flags: int) -> None:
        guards = self.guards
        guards.note_block(flags & (guards.closing | guards.opening) & EDGES)
        near = flags << _EDGE_SHIFT & EDGES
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

    def facts(self) -> int:
        operated = self._switches.operated
        axis = self._axis
        position = self._position
        guards = self.guards
        facts = self._fault_facts
        if self._testing:
            operated &= ~BEAM
        if operated & (EDGES | BEAM) or guards.beam_faulty:
            facts |= self._guard_facts(operated)
        caught = guards.is_busy and guards.caught() >> _EDGE_SHIFT
        facts |= caught | caught * naming.GUARDED_DOWN
        if position.end:
            facts |= naming.END_OPEN if position.end > 0 else naming.END_CLOSED
        elif axis.claimed:
            facts |= naming.CLAIM_OPEN if axis.claimed > 0 else naming.CLAIM_CLOSED
        elif self._aim_um >= 0 and position.known and position.wary:
            off_um = position.um - self._aim_um
            if abs(off_um) > NEAR_UM:
                facts |= naming.ABOVE_TARGET if off_um > 0 else naming.BELOW_TARGET
        if operated & (BUTTON_STOP | SAFETY_CHAIN | BUTTON_OPEN):
            facts |= naming.STOP_HELD if operated & BUTTON_STOP else 0
            facts |= naming.CHAIN_OPEN if operated & SAFETY_CHAIN else 0
            facts |= naming.OPEN_HELD if operated & BUTTON_OPEN else 0
        if self._way_so_far() > 0:
            # A step after freeing must not send it back onto them.
            facts |= 0 if self._freed else naming.WENT_UP
            facts |= naming.OPENING_ON if guards.opening and axis.wanted else 0
        elif axis.wanted < 0:
            facts |= naming.CLOSING_ON
        return facts

    def _guard_facts(self, operated: int) -> int:
        guards = self.guards
        faulty = guards.faulty()
        facts = naming.GUARDED_DOWN if operated & guards.closing else 0
        facts |= naming.GUARDED_UP if operated & OPENING_EDGE else 0
        facts |= naming.PASSABLE_UP if faulty & OPENING_EDGE else 0
        if not operated & CLOSING_EDGE & ~faulty and (
            faulty & CLOSING_EDGE or operated & BEAM or guards.beam_faulty
        ):
            facts |= naming.PASSABLE_DOWN
        facts |= (guards.first >> _EDGE_SHIFT) * naming.SUSPECT_BELOW
        if faulty:
            position = self._position
            near_um = 0 if position.end else guards.depth_um
            faulty &= ~self._seen_clear
            below = faulty & CLOSING_EDGE and self.room_um(1) >= _LEAST_ROOM_UM
            if below and abs(position.um - self._lowest_um) < near_um:
                facts |= naming.SUSPECT_BELOW
            above = faulty & OPENING_EDGE and self.room_um(-1) >= _LEAST_ROOM_UM
            if above and abs(position.um - self._highest_um) < near_um:
                facts |= naming.SUSPECT_ABOVE
        return facts

    # Events

    def request(self, signal: int, target_um: int) -> int:
        """`target_um` is where a `goto` asks for, or -1."""
        facts = self.facts()
        if self._axis.wanted and signal > naming.PRESS_STEP:
            # Only a held button runs it toward a faulty edge, and whoever holds that sees more.
            facts &= ~(naming.SUSPECT_ABOVE if self._axis.wanted > 0 else naming.SUSPECT_BELOW)
        if facts & naming.CAUGHT_BELOW and self.lies_sunken():
            facts |= naming.CHAIN_OPEN  # that is latched only once the leaf stands
        event = naming.request(signal, facts)
        steps = signal == naming.PRESS_STEP or signal == naming.LINE_STEP
        self._touches = 0
        self._met_stopping = steps and self._axis.phase > RELIEVING
        up = signal in _UPWARD
        if event == words.FREE_UP or event == words.FREE_DOWN:
            way = 1 if event == words.FREE_UP else -1
            against = steps or (self.guards.opening and up != (way > 0))
            self._ending_move = self._axis.moves if against and self._axis.direction == way else -1
            self._offered = 0
            # A hold of the button for the other way would lead back to them.
            self.button &= BUTTON_OPEN if event == words.FREE_UP else BUTTON_CLOSE
        if naming.PRESS_STEP < signal < naming.HOLD_OPEN and event != words.BARRED:
            self.button = 0  # the last word counts
        if steps:
            self.stepped = True
            self._halted_move = self._axis.moves
            up = bool(facts & naming.END_CLOSED or not facts & (naming.END_OPEN | naming.WENT_UP))
        if self.guards.opening and not up and signal < naming.LINE_STAY:
            self.stepped = True
        self.asked_way = 1 if up else -1
        self.asked_um = target_um if target_um >= 0 else self._position.travel_um * up
        return event

    def press(self, pressed: int) -> int:
        self.button = self._held_ms = 0
        if pressed & BUTTON_STOP:
            self.note_stop()
            return words.STOP
        if self._switches.operated & SAFETY_CHAIN:
            return self.request(naming.PRESS_STEP, -1)  # barred, and letting go must start nothing
        self._offered |= pressed & _WAY_BUTTONS
        if pressed & BUTTON_STEP and not pressed & BUTTON_OPEN:
            return self.request(naming.PRESS_STEP, -1)
        self.button = BUTTON_OPEN if pressed & BUTTON_OPEN else BUTTON_CLOSE
        return self.request(naming.PRESS_OPEN if pressed & BUTTON_OPEN else naming.PRESS_CLOSE, -1)

    def release(self, past_guard: bool) -> int:
        reopens = naming.REOPENS if past_guard and self._settings["region_us"] else 0
        return naming.release(self.facts() | reopens)

    def guard(self, operated: int, new_edges: int) -> int:
        """A guard is tripped. Return what that means, or 0."""
        axis = self._axis
        guards = self.guards
        phase = axis.phase
        tripped = operated & ~guards.passed & ~guards.on_floor
        if axis.relieving:
            way = 1 if new_edges & OPENING_EDGE else -1 if new_edges else 0
            return self._touch(way) if tripped & new_edges else 0
        # A fault's stop lets a hanging leaf sag, whichever way it ran.
        sags = phase <= SETTLING and not axis.stop_was_clean and axis.load.hold_um_s > 0
        if phase == SETTLING and sags and new_edges & tripped & CLOSING_EDGE and not axis.wanted:
            return self._touch(-1) if self._touched_move != axis.moves else 0
        if phase == IDLE and not axis.wanted:
            way = -1 if sags else self._last_way
            swings = way and self.swings(_SWING_MS)
            fresh = new_edges & tripped & edge_ahead(way) and self._touched_move != axis.moves
            return self._touch(way) if swings and fresh else 0
        # What counts is the way the leaf still moves, and then the way it has been told to go.
        way = axis.direction
        if way and tripped & (guards.opening if way > 0 else guards.closing):
            driven = phase > RELIEVING or phase == PROVING
            if tripped & edge_ahead(way):
                if driven or (new_edges & edge_ahead(way) and self._touched_move != axis.moves):
                    return self._touch(way)
            elif driven:
                return words.BEAM if axis.wanted < 0 else words.BEAM_LATE
        way = axis.wanted
        if way and tripped & (guards.opening if way > 0 else guards.closing):
            # A leaf that still runs the other way has touched nobody on this side.
            touches = tripped & edge_ahead(way) and (axis.direction != -way or phase <= ARRESTING)
            return self._touch(way) if touches else words.BEAM
        if axis.slipping and new_edges & tripped & CLOSING_EDGE and phase > ARRESTING:
            return self._touch(-1)
        return 0

    def _touch(self, way: int) -> int:
        axis = self._axis
        guards = self.guards
        if self._floor_unsure and way < 0:
            return words.BEAM_LATE
        ended = self._stopped_move == axis.moves or axis.phase < HALTING
        if ended and not axis.wanted and guards.faulty() & edge_ahead(way):
            return words.BEAM_LATE  # a wire that breaks must not restart what was stopped
        # It has only just begun to leave the other edge. One of the two may be shorted.
        other = edge_ahead(-way)
        torn = axis.manner & URGENT and guards.caught() == other and guards.tripped == EDGES
        torn = torn and not guards.doubted and guards.left_um(-way) < PAST_EDGE_UM
        cornered = self._cornered and not (guards.faulty() | guards.doubted) & other
        cornered = cornered and not guards.outlasts(-way)
        self._touches += 1
        cornered = cornered or self._touches > _MOST_TOUCHES
        fast = bool(torn or cornered or self._failed_move == axis.moves)
        guards.note_touch(0 if torn else edge_ahead(way), other if torn else 0)
        self._touched_move = axis.moves
        self._met_stopping = not axis.wanted and self._halted_move == axis.moves
        self._met_way = way
        self._owes = False
        self.button = 0
        operated = self._switches.operated
        facts = naming.STOP_HELD if operated & BUTTON_STOP else 0
        facts |= naming.CHAIN_OPEN if operated & SAFETY_CHAIN else 0
        return naming.touch(way, facts | naming.HELD_FAST * fast)

    def miss_floor(self) -> int:
        """The edge has not felt the floor, so it would not feel a hand on the floor either."""
        self.guards.note_block(CLOSING_EDGE)
        return words.FAULT if self._is_stopped() else words.BLOCKED_BELOW

    def _is_stopped(self) -> int:
        held = self._switches.operated & (SAFETY_CHAIN | BUTTON_STOP)
        return held or self._stopped_move == self._axis.moves

    def stall(self, stands: bool) -> int:
        """The axis stands, or only labours. That may be a person whom an edge missed."""
        axis = self._axis
        way = axis.direction
        side = edge_ahead(way)
        operated = self._switches.operated
        guarded = way < 0 or (way and self.guards.opening)
        if self._is_stopped():
            if guarded and stands:
                self.guards.note_block(side)  # so that any start button frees them
            return words.FAULT
        if not guarded:
            return words.STUCK
        if axis.pull.um_s and operated & (LIMIT_CLOSED if way > 0 else LIMIT_OPEN):
            return words.STUCK  # at an end, there is nowhere to back off to
        past_limit = way > 0 and axis.manner & (BLIND | TO_TOP) == BLIND
        if past_limit and operated & (LIMIT_OPEN | side) == LIMIT_OPEN:
            return words.STUCK  # that limit was true after all, and this is the hard stop
        begins = abs(self._position.um - axis.start_um) < _UNDER_WAY_UM
        if begins and not (stands or self.guards.passed & side):
            return words.STUCK
        if self.guards.on_floor & side and operated & LIMIT_CLOSED:
            return words.STUCK
        if self.room_um(-way) < _LEAST_ROOM_UM:
            return words.STUCK
        return words.BLOCKED_ABOVE if way > 0 else words.BLOCKED_BELOW

    def time(self, permit: int) -> int:
        """Once in each round of slow checks. `permit` is the present mode's."""
        switches = self._switches
        operated = switches.operated
        guards = self.guards
        if guards.is_busy:
            # With the chain open, the leaf may have fallen from its end.
            guards.watch(0 if operated & SAFETY_CHAIN else self._position.end)
        caught = guards.is_busy and guards.caught() | guards.may_hide()
        direction = self._axis.direction
        if direction < 0:
            self._lowest_um = self._position.um
            self._seen_clear &= OPENING_EDGE
        elif direction:
            self._highest_um = self._position.um
            self._seen_clear &= CLOSING_EDGE
        elif self._seen_clear != EDGES and not self.swings(_SWING_MS):
            self._seen_clear |= ~operated & EDGES
        if self._ending_move == self._axis.moves and self._has_left(caught, direction):
            self._ending_move = -1
            if self._axis.wanted == direction != 0:
                return words.STEP_BARRED
        if self._boot_ms < _BOOT_MS:
            self._boot_ms += self._check_ms
            if self._boot_ms >= _BOOT_MS:
                guards.note_booted()
                if guards.tripped or not guards.blocked:  # a stall alone may be long ago
                    self._offered |= operated & _WAY_BUTTONS
        if operated & (BUTTON_STOP | SAFETY_CHAIN):
            self.void_hold()  # letting go of these must start nothing
        self._offered &= operated
        standing = self._axis.phase == IDLE and not (self._axis.wanted or self._testing)
        standing = standing and permit != words.STOPS  # the table has yet to hear of the rest
        self._caught_ms = min(self._caught_ms + self._check_ms, _ALARM_MS) if caught else 0
        if caught and standing and self._offered and not self._floor_unsure:
            event = self._offer()
            if event:
                return event
        if caught and standing and self._owes and permit & words.WARNS and self.swings(_SWING_MS):
            # A move has ended on someone, so it does as the button for the way out would.
            self._owes = False
            self._offered = _WAY_BUTTONS
            event = self._offer()
            self._met_stopping = True
            self._offered = 0
            return event
        if self.button:
            self._held_ms += self._check_ms
            if not switches.held & self.button or self._held_ms > _HOLD_LATEST_MS:
                self.button = 0
            elif self._held_ms > _HOLD_MS and standing:
                opens = self.button == BUTTON_OPEN
                if opens and self._may_insist and not self._insisted:
                    # The leaf sank, but it may have been only the mains. That is worth one try.
                    self._insisted = True
                    self._fault_facts &= ~naming.CHAIN_OPEN
                    return self.request(naming.LINE_OPEN, -1)
                return self.request(naming.HOLD_OPEN if opens else naming.HOLD_CLOSE, -1)
        in_use = operated & (guards.closing | BUTTON_STOP)
        if self.auto_close.is_due(permit & words.TIMED, in_use, operated & BUTTON_OPEN):
            return self.request(naming.TIMER_DUE, -1)
        return 0

    def _has_left(self, caught: int, way: int) -> bool:
        suspect = self._guard_facts(self._switches.operated) & _SUSPECT
        return not suspect and (not caught or self.guards.outlasts(-way))

    def _offer(self) -> int:
        """A button that is still held for the way out frees someone, as a fresh press would."""
        caught = self.guards.caught() or self.guards.may_hide()
        way_out = BUTTON_OPEN if caught == CLOSING_EDGE else BUTTON_CLOSE
        if caught == EDGES or not self._offered & way_out or self._fault_facts & naming.CHAIN_OPEN:
            return 0
        self._offered = 0
        return self.request(naming.LINE_OPEN if way_out == BUTTON_OPEN else naming.LINE_CLOSE, -1)

    def refusal(self) -> bytes:
        """Why the last request was barred, if no fault was the reason."""
        operated = self._switches.operated
        if operated & BUTTON_STOP:
            return b"stop_pressed"
        reason = self.guards.refusal(self.asked_way, operated)
        if self.guards.caught() and not reason:
            return b"edge_pressed"
        return reason or (b"held_open" if operated & BUTTON_OPEN else b"moving")
