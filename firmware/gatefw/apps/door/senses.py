"""Sense: gathers the facts of the moment, and turns buttons, lines and timers into events."""

from gatefw.apps.door import naming, tables, words
from gatefw.apps.door.auto_close import AutoClose
from gatefw.apps.door.guards import (
    CLOSING_EDGE,
    EDGES,
    OPENING_EDGE,
)
from gatefw.apps.door.history import EDGE_SHIFT, LEAST_ROOM_UM, SWING_MS
from gatefw.apps.door.touches import Touches
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import (
    IDLE,
    RELIEVING,
)
from gatefw.control.position import CHECK_TICKS
from gatefw.seam import (
    BEAM,
    BUTTON_CLOSE,
    BUTTON_OPEN,
    BUTTON_STEP,
    BUTTON_STOP,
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
_BOOT_MS = const(400)
_BOTH_WAYS = words.MAY_OPEN | words.MAY_CLOSE
_WAY_BUTTONS = BUTTON_OPEN | BUTTON_CLOSE
_SUSPECT = naming.SUSPECT_BELOW | naming.SUSPECT_ABOVE
_UPWARD = (naming.PRESS_OPEN, naming.LINE_OPEN, naming.LINE_GOTO_UP, naming.HOLD_OPEN)


class Senses(Touches):
    def __init__(
        self, settings: "Settings", inputs: Inputs, switches: "Switches", axis: "Axis"
    ) -> None:
        super().__init__(settings, inputs, switches, axis)
        self._check_ms: int = settings["tick_ms"] * CHECK_TICKS
        self.auto_close = AutoClose(settings, self._check_ms)
        self.asked_um = 0  # the target of the request that is being decided
        self._asked_way = 0
        self._held_ms = self._caught_ms = self._boot_ms = 0
        self._lowest_um = self._highest_um = axis.position.um  # where it last ran that way
        self._seen_clear = 0  # the edges that have read clear since the leaf last ran their way

    @property
    def alarms(self) -> bool:
        """Whether someone may have been caught for longer than a reversal takes."""
        return self._caught_ms == _ALARM_MS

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
        caught = guards.is_busy and guards.caught() >> EDGE_SHIFT
        facts |= caught | caught * naming.GUARDED_DOWN
        if position.end:
            facts |= naming.END_OPEN if position.end > 0 else naming.END_CLOSED
        elif axis.claimed:
            facts |= naming.CLAIM_OPEN if axis.claimed > 0 else naming.CLAIM_CLOSED
        elif self._aim_um >= 0 and position.known and position.is_exact():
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
            facts |= naming.OPENING_ON if axis.wanted > 0 else 0
            facts |= naming.EDGE_ABOVE if guards.opening else 0
        elif axis.wanted < 0:
            facts |= naming.CLOSING_ON
        return facts

    def is_above_someone(self) -> int:
        below = self.guards.caught() & CLOSING_EDGE
        return below or self._guard_facts(self._switches.operated) & naming.SUSPECT_BELOW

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
        facts |= (guards.first >> EDGE_SHIFT) * naming.SUSPECT_BELOW
        if faulty:
            position = self._position
            near_um = 0 if position.end else guards.depth_um
            faulty &= ~self._seen_clear
            below = faulty & CLOSING_EDGE and self.room_um(1) >= LEAST_ROOM_UM
            if below and abs(position.um - self._lowest_um) < near_um:
                facts |= naming.SUSPECT_BELOW
            above = faulty & OPENING_EDGE and self.room_um(-1) >= LEAST_ROOM_UM
            if above and abs(position.um - self._highest_um) < near_um:
                facts |= naming.SUSPECT_ABOVE
        return facts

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
        if signal == naming.LINE_GOTO_LOST or (
            self.guards.opening and not up and signal < naming.LINE_STAY
        ):
            self.stepped = True
        self._asked_way = 1 if up else -1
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
        past_guard = past_guard or self._fault == tables.EDGE_DEAF
        reopens = naming.REOPENS if past_guard and self._settings["region_us"] else 0
        return naming.release(self.facts() | reopens)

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
        elif self._seen_clear != EDGES and not self.swings(SWING_MS):
            self._seen_clear |= ~operated & EDGES
        if self._ending_move == self._axis.moves and self._has_left(caught, direction):
            self._ending_move = -1
            if self._axis.wanted == direction != 0:
                return words.STEP_BARRED
        if self._boot_ms < _BOOT_MS:
            self._boot_ms += self._check_ms
            if self._boot_ms >= _BOOT_MS:
                guards.note_booted()
                if caught and guards.tripped:  # a stall alone may be long ago
                    self._offered |= operated & _WAY_BUTTONS
                else:
                    self._kept_down = operated & _WAY_BUTTONS
        if operated & (BUTTON_STOP | SAFETY_CHAIN):
            self.void_hold()  # letting go of these must start nothing
        self._offered &= operated
        self._kept_down &= operated
        standing = self._axis.phase == IDLE and not (self._axis.wanted or self._testing)
        standing = standing and not permit & words.ENDS
        self._caught_ms = min(self._caught_ms + self._check_ms, _ALARM_MS) if caught else 0
        if caught and standing and self._offered and not self._floor_unsure:
            event = self._offer()
            if event:
                return event
        if caught and standing and permit & words.WARNS:
            # A move has ended on someone, or the edge tells of them well after the boot.
            ended = self._owes and self.swings(SWING_MS)
            if ended or (self._kept_down and guards.tripped and self._caught_ms >= _BOOT_MS):
                return self._get_clear(_WAY_BUTTONS if ended else self._kept_down)
        if self.button:
            self._held_ms += self._check_ms
            if permit & _BOTH_WAYS == _BOTH_WAYS:
                self._held_ms = min(self._held_ms, _HOLD_MS)  # a hold outlasts a limit's test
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
        caught = self.guards.first or caught
        way_out = BUTTON_OPEN if caught == CLOSING_EDGE else BUTTON_CLOSE
        if caught == EDGES or not self._offered & way_out or self._fault_facts & naming.CHAIN_OPEN:
            return 0
        self._offered = 0
        return self.request(naming.LINE_OPEN if way_out == BUTTON_OPEN else naming.LINE_CLOSE, -1)

    def _get_clear(self, buttons: int) -> int:
        """Free someone as these buttons would, and go no further."""
        self._offered = buttons
        event = self._offer()
        self._met_stopping = True
        self._owes = False
        self._offered = self._kept_down = 0
        return event

    def refusal(self) -> bytes:
        """Why the last request was barred, if no fault was the reason."""
        operated = self._switches.operated
        if operated & BUTTON_STOP:
            return b"stop_pressed"
        reason = self.guards.refusal(self._asked_way, operated)
        if self.guards.caught() and not reason:
            return b"edge_pressed"
        return reason or (b"held_open" if operated & BUTTON_OPEN else b"moving")
