"""Sense: a mode's job watches one thing in every tick, and ends the mode with an event."""

from gatefw import faults
from gatefw.apps.door import words
from gatefw.apps.door.guards import CLOSING_EDGE, EDGES, OPENING_EDGE, PAST_EDGE_UM, edge_ahead
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import BLIND, HALTING, HOLDING, IDLE, MOVING, TO_TOP, URGENT
from gatefw.seam import BEAM, BEAM_TEST, BUTTON_OPEN, BUTTON_STOP, LIMIT_CLOSED, LIMIT_OPEN

if TYPE_CHECKING:
    from gatefw.apps.door.senses import Senses
    from gatefw.control.catch import CatchingAxis
    from gatefw.control.switches import Switches

_DROP_MS = const(150)
_WAKE_MS = const(1000)  # some receivers sleep, and wake slowly

_FREE_UM = const(60_000)  # of a reversal, which only a stop may cut short
_SPRING_UM = const(6000)  # after this much, a leaf that was pressed hard has sprung back
_BLOW_UM = const(3000)
_BEGUN_UM = const(1000)

_LEAVE_UM = const(13_000)  # short enough to be no move, and to hurt nobody
_LEAVE_FLOOR_UM = const(60_000)  # a leaf that lies on the floor is deep in its limit
_SAG_UM = const(1500)  # a heavy leaf settles back as its brake closes
_RETURN_UM = const(6000)
_ROOM_UM = const(18_000)
_STEADY_MS = const(100)
_BOUNCE_MS = const(800)


class Job:
    def __init__(self, senses: "Senses", switches: "Switches", axis: "CatchingAxis") -> None:
        self._senses = senses
        self._guards = senses.guards
        self._switches = switches
        self._axis = axis
        self._tick_ms = 1000 // axis.ticks_per_s
        self._ms = 0
        self._prepare()

    def _prepare(self) -> None:
        """Make every attribute now: a new one would allocate while the leaf moves."""

    def step(self, operated: int) -> int:
        """Return an event, or 0."""
        raise NotImplementedError

    def end(self) -> None:
        """Its mode is over."""


class PhotocellTest(Job):
    """Switch the emitter off, see the beam drop, and see it come back."""

    def _prepare(self) -> None:
        self.begin(0)

    def begin(self, pause_ms: int) -> None:
        """After a pause it tests once more, as the photocell may have failed meanwhile."""
        self._pause_ms = pause_ms
        self._ms = 0
        self._dropped = False

    def end(self) -> None:
        self._axis.drive.outputs.lines &= ~BEAM_TEST
        self._senses.note_job(False, False, False)

    def step(self, operated: int) -> int:
        guards = self._guards
        outputs = self._axis.drive.outputs
        if self._axis.phase != IDLE:
            return 0
        if operated & (CLOSING_EDGE | BUTTON_OPEN) or (operated & BEAM and self._ms <= 0):
            return words.FAILED
        self._ms += self._tick_ms
        if self._ms <= 0:
            return 0
        if not guards.closing & BEAM or (self._dropped and not operated & BEAM):
            guards.note_beam(False)
            pause_ms = self._pause_ms
            self.begin(0)
            self._ms = -pause_ms
            self._senses.note_job(False, False, False)
            return 0 if pause_ms else words.DONE
        if operated & BEAM:
            outputs.lines &= ~BEAM_TEST
            self._dropped = True
            return words.FAILED if self._ms > _WAKE_MS else 0
        if self._ms > _DROP_MS:
            guards.note_beam(True)
            self._senses.auto_close.suspend()
            return words.FAILED
        outputs.lines |= BEAM_TEST
        self._senses.note_job(True, False, False)
        return 0


class Countdown(Job):
    def begin(self, duration_ms: int) -> None:
        self._ms = duration_ms

    def step(self, operated: int) -> int:
        self._ms -= self._tick_ms
        if operated & (self._guards.closing | BUTTON_OPEN):
            return words.FAILED
        return words.DONE if self._ms < 0 else 0


class Pause(Job):
    """The motor holds the leaf, until the way down has been clear for long enough."""

    def _prepare(self) -> None:
        self.begin(0, False)

    def begin(self, duration_ms: int, stopped: bool) -> None:
        self._ms = self._duration_ms = duration_ms
        self._stopped = stopped

    def step(self, operated: int) -> int:
        guards = self._guards
        pressed = guards.caught() & CLOSING_EDGE
        if operated & BUTTON_STOP or (operated & guards.closing & ~guards.on_floor and not pressed):
            self._ms = self._duration_ms
        elif self._axis.phase == HOLDING:
            self._ms -= self._tick_ms
            if pressed and (self._ms < 0 or not self._stopped):
                return words.TOUCH_BELOW
        return words.DONE if self._ms < 0 else 0


class DeadMan(Job):
    def _prepare(self) -> None:
        self.begin(0)

    def begin(self, button: int) -> None:
        self._button = button
        self._past_guard = self._guards.passed != 0
        self._broken = self._guards.broken()

    def step(self, operated: int) -> int:
        guards = self._guards
        if guards.passed:
            # A guard that is sound again guards again, even if it is pressed by then.
            mended = self._broken and self._broken & ~guards.broken()
            guards.go_past(guards.passed & ~mended & (operated | BEAM * guards.beam_faulty))
        held = self._switches.held & self._button
        if operated & BUTTON_OPEN & ~self._button and not guards.caught() & OPENING_EDGE:
            held = 0  # the open contact outranks a close that frees nobody
        return 0 if held else self._senses.release(self._past_guard)


class Freeing(Job):
    """It measures by the speed that was asked for, so that a dead encoder cannot cut it short.

    DONE: the leaf is clear, and may go on. FAILED: it is as clear as it can get, and must stop.
    """

    def _prepare(self) -> None:
        self.blow = False  # the edge switched too late; that is latched once the leaf stands
        self._way = self._distance_um = self._asked_um = self._clear_um = self._owed_um = 0
        self._furthest_um = self._vain_um = 0  # asked for since the count last advanced
        self._short = self._judged = self._outlasted = False

    def take_blow(self) -> bool:
        blow = self.blow
        self.blow = False
        return blow

    def begin(self, way: int, distance_um: int, again: bool, judged: bool) -> None:
        """`again`: it was freeing the other side. `judged`: the edge alone has stopped the leaf."""
        self._way = way
        self._distance_um = max(_FREE_UM, distance_um)
        self._short = again
        self._owed_um = 2 * PAST_EDGE_UM if self._guards.tripped & edge_ahead(-way) else 0
        self._judged = judged
        self._outlasted = False
        self._asked_um = self._clear_um = self._furthest_um = self._vain_um = 0
        self._senses.note_job(False, again, False)
        self._guards.go_past(BEAM | self._false(True) & edge_ahead(way))

    def end(self) -> None:
        self._senses.note_job(False, False, False)

    def step(self, operated: int) -> int:
        axis = self._axis
        guards = self._guards
        senses = self._senses
        way = self._way
        own = edge_ahead(-way)
        begun_um = _BEGUN_UM + axis.pull.backlash_um
        early = self._furthest_um < begun_um and self._asked_um < 3 * begun_um
        # An edge that lets go is no short circuit, and its person is not yet clear.
        self._outlasted = self._outlasted or (operated & own != 0 and guards.outlasts(-way))
        early = early or not (operated & own or self._outlasted or self._clear_um >= PAST_EDGE_UM)
        false = self._false(early and guards.was_met(own))
        passed = (guards.passed | false) & operated & EDGES & ~own
        if passed and guards.outlasts(-way):
            passed &= false  # so the edge ahead is the one that is really pressed
        guards.go_past(BEAM | passed)
        if axis.phase != MOVING or axis.direction != way:
            if axis.phase == HALTING and self._furthest_um > _ROOM_UM:
                guards.note_free(own, False)  # it has come to the far end
            return words.FAILED if axis.phase == HOLDING and not axis.wanted else 0
        step_um = axis.profile.speed_um_s // axis.ticks_per_s
        self._asked_um += step_um
        moved_um = (axis.position.um - axis.start_um) * way
        self._vain_um = 0 if moved_um > self._furthest_um else self._vain_um + step_um
        self._furthest_um = max(self._furthest_um, moved_um)
        if self._judged and self._asked_um >= _SPRING_UM:
            self._judge_blow(moved_um)
        self._clear_um = 0 if operated & own else self._clear_um + step_um
        if self._clear_um and passed and guards.was_met(own):
            guards.note_false(passed)  # the edge that has let go was the true one
        if self._clear_um > PAST_EDGE_UM > guards.left_um(-way) and self._owed_um > 0:
            self._clear_um -= step_um  # a heavy leaf is slower than it was asked to be
            self._owed_um -= step_um
        clear = self._clear_um > PAST_EDGE_UM and axis.manner & URGENT
        at_limit = operated & (LIMIT_OPEN if way > 0 else LIMIT_CLOSED)
        # The limit may lie, and confirming it must not bring the leaf back onto them.
        roomy = self._clear_um > PAST_EDGE_UM + _ROOM_UM
        if at_limit and not axis.pull.um_s:
            # Any edge has let go by then, and the hard stop may be near.
            shorted = operated & own and moved_um > guards.depth_um - PAST_EDGE_UM
            if shorted:
                guards.note_free(own, True)
            if (clear and roomy) or guards.faulty() & own or self._is_at_end(moved_um):
                return self._finish(False)
        if clear and (self._short or guards.passed & EDGES):
            return self._finish(False)
        nears = self._short and guards.left_um(way) < _SPRING_UM < guards.left_um(-way)
        if (nears and operated & own) or (self._short and guards.outlasts(-way)):
            return self._finish(False)  # it is shorted, and the first person stands ahead
        if self._asked_um < self._distance_um:
            return 0
        if self._clear_um > PAST_EDGE_UM or (guards.faulty() & own and moved_um > guards.depth_um):
            return self._finish(not (self._short or self.blow or senses.faulted or senses.stepped))
        return self._give_up(moved_um, self._distance_um + guards.depth_um)

    def _give_up(self, moved_um: int, most_um: int) -> int:
        """The edge stays pressed. Either it is shorted, or the leaf does not follow."""
        axis = self._axis
        if self._vain_um > most_um and axis.position.has_encoder:
            axis.fail(faults.NO_TORQUE)
        return self._finish(False) if moved_um > most_um else 0

    def _false(self, early: bool) -> int:
        """The edges that are tripped and touch nobody.

        `early`: the leaf has not moved yet. An edge that trips then is shorted, unless
        the edge that is being left is the faulty one.
        """
        guards = self._guards
        if not guards.tripped:
            return 0
        false = guards.faulty() | guards.broken()
        sound = not false & edge_ahead(-self._way)
        return guards.tripped if early and sound else false

    def _is_at_end(self, moved_um: int) -> bool:
        position = self._axis.position
        beyond = (position.um - position.limit_um(self._way)) * self._way > 0
        # An edge that it has not run into is not worth a push into the post.
        sprung = moved_um > _SPRING_UM or not self._guards.was_met(edge_ahead(-self._way))
        return position.known and beyond and sprung

    def _judge_blow(self, moved_um: int) -> None:
        """A leaf that lay hard on something runs ahead of the motor's speed as it leaves."""
        self._judged = False
        axis = self._axis
        unsure_um = 0 if axis.position.known else axis.load.spread_um_s >> 1
        # So does a leaf with half its described friction.
        friction_um_s = abs(axis.load.slip_um_s - axis.load.hold_um_s)
        unsure_um += friction_um_s // axis.ticks_per_s * axis.ticks >> 1
        # An edge that switches only when nearly solid also lets go at once.
        least_um = _BLOW_UM // 3 if self._clear_um and axis.load.hold_um_s > 0 else _BLOW_UM
        if moved_um - self._asked_um > least_um + unsure_um:
            self.blow = True

    def _finish(self, goes_on: bool) -> int:
        if self._clear_um or not self._guards.tripped:
            self._guards.note_free(edge_ahead(-self._way), False)
        return words.DONE if goes_on and not self._guards.passed & EDGES else words.FAILED


class Confirming(Job):
    """A sound limit lets go when the leaf leaves it, and operates again at the same place."""

    def _prepare(self) -> None:
        self._way = self._limit = self._steady_ms = self._raw = 0
        self._let_go_um = self._contact_um = self._asked_um = 0
        self._returning = self._changed = False

    def begin(self, way: int) -> None:
        axis = self._axis
        self._way = way
        self._limit = LIMIT_OPEN if way > 0 else LIMIT_CLOSED
        self._returning = self._changed = False
        self._ms = self._steady_ms = self._raw = self._asked_um = 0
        self._let_go_um = self._contact_um = axis.position.um
        if axis.position.denies(way):
            axis.fail(faults.LIMIT_MISPLACED)
            return
        leave_um = _LEAVE_UM if way > 0 or self._guards.opening else _LEAVE_FLOOR_UM
        axis.move(-way, axis.position.um - way * leave_um, axis.creep_um_s >> 1, BLIND)

    def step(self, operated: int) -> int:
        axis = self._axis
        if self._guards.is_busy and self._guards.caught() == edge_ahead(self._way):
            return words.TOUCH_ABOVE if self._way > 0 else words.TOUCH_BELOW
        if axis.phase != IDLE or axis.wanted:
            if not self._changed and bool(operated & self._limit) == self._returning:
                self._changed = True
                self._contact_um = axis.position.um
                if self._returning and axis.pull.has_grown:
                    axis.fail(faults.STALL)  # something lies in the way
            self._asked_um += axis.profile.speed_um_s // axis.ticks_per_s
            uncounted = self._asked_um > _LEAVE_UM and axis.position.um == axis.start_um
            if uncounted and axis.direction < 0:
                axis.fail(faults.ENCODER_DEAD)  # only the count would end this move
            beyond = self._returning or abs(axis.position.um - self._contact_um) > _SAG_UM
            if self._changed and beyond and axis.wanted:
                axis.pull.end()  # to ease it would take the leaf off the contact again
                axis.halt()
            return 0
        # Only a contact that keeps still says anything.
        raw = axis.drive.inputs.switches & self._limit
        self._steady_ms = self._steady_ms + self._tick_ms if raw == self._raw else 0
        self._raw = raw
        self._ms += self._tick_ms
        if self._steady_ms < _STEADY_MS:
            if self._ms > _BOUNCE_MS:
                axis.fail(faults.LIMIT_MISPLACED)
            return 0
        if self._returning:
            return self._conclude(operated)
        if operated & self._limit or not self._changed:
            axis.fail(faults.LIMIT_NOT_RELEASED)
            return 0
        self._let_go_um = self._contact_um
        self._returning = True
        self._changed = False
        self._ms = self._steady_ms = self._asked_um = 0
        manner = BLIND | TO_TOP if self._way > 0 else BLIND
        axis.move(self._way, self._let_go_um + self._way * _RETURN_UM, axis.creep_um_s, manner)
        return 0

    def _conclude(self, operated: int) -> int:
        axis = self._axis
        position = axis.position
        near = abs(self._contact_um - self._let_go_um) <= _RETURN_UM
        if not (operated & self._limit and self._changed and near):
            axis.fail(faults.LIMIT_MISPLACED)
            return 0
        position.reference_at_contact(self._way, self._contact_um)
        position.arrive(self._way)
        axis.note_reference()
        return words.DONE
