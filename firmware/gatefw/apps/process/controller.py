"""The weir and the valve, in four steps: sense, decide, act, interlock. This file joins them."""

from gatefw import faults
from gatefw.apps.actuator import Actuator
from gatefw.apps.base import ACCEPTED, FAULT
from gatefw.apps.decision import look_up
from gatefw.apps.memory import Memory
from gatefw.apps.process import naming, table, tables, words
from gatefw.apps.process.axis import EasingAxis
from gatefw.apps.process.duty import Duty
from gatefw.apps.process.interlock import forbids
from gatefw.apps.process.starts import Starts
from gatefw.apps.process.strain import Strain
from gatefw.apps.process.stroke import Stroke
from gatefw.apps.process.trust import Trust, limit_of
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.control.axis import IDLE, MOVING, SETTLING
from gatefw.seam import (
    BRAKE_RELEASE,
    BUTTON_CLOSE,
    BUTTON_OPEN,
    BUTTON_STOP,
    DRIVE_FAULT,
    LIMITS,
    OVERRIDE,
    SAFETY_CHAIN,
    THERMOSTAT,
    Inputs,
    Outputs,
)
from gatefw.storage.state import UNRECORDED

if TYPE_CHECKING:
    from collections.abc import Callable

    from gatefw.console.writer import Writer
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_RECALL_CHECKS = const(2)
_TURNED_UM = const(50)
_FORCES = (faults.STALL, faults.OVERLOAD, faults.BRAKE_STUCK)
_COUNT_LOST = (faults.WRONG_DIRECTION, faults.OPEN_TIME, faults.CLOSE_TIME)
_TOO_FAST = (faults.OVERSPEED, faults.NO_TORQUE, faults.BRAKE_SLIP)


class ProcessActuator(Actuator):
    """A subclass's `step` reads its signals and then calls `step_process`."""

    axis: EasingAxis
    axis_type = EasingAxis
    stroke_type = Stroke
    fitted_switches = Actuator.fitted_switches | OVERRIDE
    duty_name = b""
    duty_latches = False
    passing_faults: "tuple[int, ...]" = tables.PASSING

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        super().__init__(settings, inputs, outputs, journal, drive)
        axis, stored, supervisor = self.axis, journal.state, self.supervisor
        self.trust = Trust(axis, self.check_ms, stored.flags & LIMITS, self.stop_um())
        self.strain = Strain(settings, axis, supervisor)
        self.stroke = self.stroke_type(settings, axis, supervisor, self.trust, self.strain)
        owed = bool(stored.flags & tables.OWED)
        self.duty = Duty(self.duty_way(), self.duty_latches, owed, self.check_ms)
        self.starts = Starts(settings, self.check_ms)
        self._memory = Memory(stored, axis, _RECALL_CHECKS, self.passing_faults, tables.GRAVEST)
        self.locked = bool(stored.flags & tables.LOCKED)
        # A stored fault is in the log already.
        self.fault = stored.fault if stored.fault in self.faults else 0
        self.fault = self.fault or (faults.SAFETY_CHAIN_OPEN if self.locked else 0)
        self.last_fault = self.fault  # `fault` keeps the first one
        self.mode = words.FAULTED if self.fault else words.STOPPED
        self.permit: int = table.MODES[self.mode][2]
        self.state = table.MODES[self.mode][1]
        self.automatic = bool(journal.counters.setdefault("automatic", 0))
        resumes = settings["resume_auto"] and not (self.fault or stored.flags & tables.LEFT_AUTO)
        self.select(self.automatic and bool(resumes))
        self._asked_um = self._asked_end = self._released = self._unready_ms = self._shown = 0
        self._seen = 0  # the end, when the table last heard where the load stands
        self._unsettled = False
        self._orders = self._list_orders()
        self.schedule(
            [
                supervisor.measure,
                self._check_force,
                self._check_travel,
                self._steer,
                self._watch,
                self._serve_duty,
                self._keep_house,
            ]
        )

    # What a machine fills in

    def duty_way(self) -> int:
        return 1

    def stop_um(self) -> int:
        """How deep the load can stand inside a limit."""
        raise NotImplementedError

    def is_called(self) -> bool:
        return self.duty.standing or self.duty.owed

    def watch_signals(self) -> None:
        """Once in each round of slow checks."""

    def standing_notice(self) -> int:
        return 0

    def regulate(self) -> None:
        """Automatic mode's work in each check. It may call `step_to`."""

    def abandon(self) -> None:
        """Forget whatever was under way."""

    def confirms(self) -> bool:
        """Whether the present move is worth two more starts to confirm its limit."""
        return not self.automatic

    def begin_test(self) -> None:
        pass

    def pause(self) -> None:
        pass

    def go_back(self) -> None:
        pass

    def end_move(self) -> None:
        pass

    # The tick

    @micropython.native
    def step_process(self, operated: int) -> None:
        axis = self.axis
        trust = self.trust
        if operated & LIMITS != trust.limits:
            trust.note_limits(operated & LIMITS)
        if operated & SAFETY_CHAIN:
            self.locked = True  # also behind an earlier fault, which hides this one
        if self.switches.pressed:
            self._press(self.switches.pressed)
        if trust.limits and axis.wanted and not self.permit & words.MAY_PASS:
            self._meet_limit()
        self.step_axis(operated)
        if axis.phase != IDLE:
            self._unsettled = True
        elif self._unsettled and not axis.wanted:
            self.come_to_rest()
        released = self.outputs.lines & BRAKE_RELEASE
        if released:
            way = 0 if axis.easing else axis.direction
            if forbids(
                self.permit, operated & ~trust.liars, way, self.duty.way, not self._released
            ):
                self.latch(tables.INTERLOCK)
        self._released = released

    # Sense

    def facts(self) -> int:
        end = self.position.end
        duty = self.duty
        facts = naming.END_OPEN if end > 0 else naming.END_CLOSED if end else 0
        if self.fault:
            facts |= naming.FAULT
        if self.switches.operated & BUTTON_STOP:
            facts |= naming.STOP_HELD
        if self.locked:
            facts |= naming.LOCKED
        if self.is_called():
            facts |= naming.CALLED
        held_there = self.mode == words.HOLDING and self.trust.has_come_to(duty.way)
        if self.trust.proved == duty.way or held_there or not duty.way:
            facts |= naming.MET
        return facts

    def _press(self, pressed: int) -> None:
        if pressed & BUTTON_STOP:
            self.decide(words.STOP_PRESSED)
        elif pressed & (BUTTON_OPEN | BUTTON_CLOSE):
            self._command(100 if pressed & BUTTON_OPEN else 0)
        else:
            self._automate()

    def _meet_limit(self) -> None:
        trust = self.trust
        stroke = self.stroke
        way = self.axis.wanted
        if not trust.limits & ~trust.liars & limit_of(way):
            return
        fault = trust.meet(way, stroke.near_um(), not stroke.urgent)
        if fault:
            self.latch(fault)
            return
        facts = naming.CALLED if stroke.urgent else 0
        if stroke.end == way and stroke.by_force() & limit_of(way):
            facts |= naming.BY_FORCE
        if trust.doubts() or (stroke.urgent and stroke.vouched):
            facts |= naming.DOUBTED
        self.decide(naming.limit(facts))

    def meet_force(self, fault: int) -> None:
        """The load has reached the most that this part of the move may have."""
        if self.stroke.feels_end():
            self.decide(words.END_FELT)
        else:
            self.latch(fault)

    def _check_force(self) -> None:
        self.supervisor.check_stall()
        self.supervisor.check_load()
        if self.stroke.is_strained():
            self.meet_strain()

    def meet_strain(self) -> None:
        strain = self.strain
        if not strain.by_current and strain.current_denies(self.stroke.strain_percent()):
            fault = faults.ENCODER_DEAD if strain.current_is_alive() else faults.STALL
            backward = self.supervisor.speed_um_s < -(self.axis.profile.speed_um_s >> 1)
            self.latch(faults.WRONG_DIRECTION if backward else fault)
        else:
            self.meet_force(faults.BRAKE_STUCK if self.never_turned() else faults.OVERLOAD)

    def never_turned(self) -> bool:
        """A jam lets the motor wind the link up, and a closed brake does not."""
        return abs(self.position.um - self.axis.start_um) < _TURNED_UM and not self.trust.blind

    def _check_travel(self) -> None:
        axis = self.axis
        self.supervisor.check_travel()
        if axis.phase == IDLE and not axis.wanted:
            self._watch_rest()
        fault = self.trust.watch()
        if fault:
            self.latch(fault)

    def _watch_rest(self) -> None:
        trust = self.trust
        stored = self.journal.state
        # The end at which it was left stands, even if that limit is known to lie.
        new = stored.end == UNRECORDED
        recalled = self._memory.recall(trust.limits | (0 if new else trust.liars))
        if recalled and not (new or stored.flags & tables.HEARSAY):
            trust.note_recalled()
        if self._memory.has_recalled():
            self.stroke.settle()
        fault = trust.follow_end(self.stroke.by_force())
        if fault:
            self.latch(fault)
        end = self.position.end
        self.note_end(end)
        if end != self._seen:
            self._unsettled = True
        if self.permit & words.RESTS:
            self._memory.note_rest(0)
            self._store_flags()

    def watch_limits(self) -> None:
        """`_watch_rest` does that."""

    def _steer(self) -> None:
        self.supervisor.follow_load()
        self.stroke.steer()
        if self.mode == words.CONFIRMING:
            verdict = self.stroke.follow_confirming(self.check_ms)
            if verdict > 0:
                self.latch(verdict)
            elif verdict:
                self.decide(words.DONE)

    def _watch(self) -> None:
        self._record()
        self.watch_signals()

    def _serve_duty(self) -> None:
        duty = self.duty
        axis = self.axis
        operated = self.switches.operated
        duty.pass_check(operated & OVERRIDE, axis.phase == MOVING, self.trust.proved == duty.way)
        self._store_flags()
        facts = self.facts()
        if facts & naming.CALLED:
            if self.duty_latches:
                self.select(False)  # it must not undo the duty by itself
            tripped = self.drive.fault or operated & DRIVE_FAULT
            if tripped and not (facts & (naming.MET | naming.LOCKED) or self._reset_ms):
                self._reset_drive()
            ready = axis.phase > SETTLING or self.drive.ready(operated, axis.ticks)
            if tripped or duty.wait_ms > 0 or not ready or (axis.easing and duty.awaits_flash()):
                facts |= naming.UNREADY
        elif not self.permit & words.ON_DUTY:
            duty.begin_anew()
            return
        self.decide(naming.duty(facts))

    def keep_house(self) -> None:
        self.starts.pass_check(self.axis.moves)
        held = self.switches.operated & BUTTON_STOP or self._unready_ms or self.is_called()
        if self.automatic and self.permit & words.REGULATES and not held:
            self.regulate()
        self._show_notice()

    def step_to(self, target_um: int, end: int) -> None:
        """For automatic mode."""
        self._asked_um = target_um
        self._asked_end = end
        self.decide(words.STEP_DUE)

    def come_to_rest(self) -> None:
        axis = self.axis
        trust = self.trust
        stroke = self.stroke
        if axis.arrived and stroke.end == stroke.way:
            self._overrun()
            return
        stroke.settle()
        facts = self.facts()
        if stroke.corrections:
            if stroke.end and trust.claim() == stroke.end and self.confirms():
                facts |= naming.CLAIM
            elif trust.sure and (stroke.end or stroke.is_off_target()):
                facts |= naming.OFF_TARGET
        self._seen = self.position.end
        self.decide(naming.place(facts))
        self._unsettled = axis.wanted != 0

    def _overrun(self) -> None:
        """The count has passed the place of the end, which nothing has shown."""
        stroke = self.stroke
        if stroke.pressing:
            stroke.note_missed_end()
        else:
            stroke.note_missed_limit()
        self.latch(stroke.lost_fault if stroke.pressing else faults.LIMIT_NOT_FOUND)

    # Decide and act

    def decide(self, event: int) -> int:
        """Look the event up in the table, carry out the order, and return it."""
        mode = look_up(table.NEXT_MODES, words.EVENT_COUNT, self.mode, event)
        order = look_up(table.ORDERS, words.EVENT_COUNT, self.mode, event)
        if order >= words.REFUSE or (mode == self.mode and not order):
            return order
        self.mode = mode
        self.permit = table.MODES[mode][2]
        self._orders[order]()
        axis = self.axis
        if axis.wanted:
            self._memory.note_start(0)
            self._store_flags()
            if self.journal.state.changed:
                axis.bar(True)
        self._unsettled = True
        self._show_state()
        return order

    def _list_orders(self) -> "list[Callable[[], None]]":
        """By their numbers."""
        stroke = self.stroke
        return [
            self.nothing,
            self.axis.halt,
            self._halt_by_hand,
            self._let_go,
            self._go_by_hand,
            self._go,
            stroke.correct,
            self._select_automatic,
            self.begin_test,
            self.pause,
            self.go_back,
            self._end_move,
            stroke.stop_at_limit,
            stroke.press,
            stroke.take_end,
            stroke.confirm,
            stroke.ease,
            self.axis.catch,
            self._pursue,
            self._stand_by,
            self._select_manual,
        ]

    def _end_move(self) -> None:
        self.stroke.corrections = 0
        self.end_move()

    def _stand_by(self) -> None:
        self.axis.halt()
        self.abandon()

    def _halt_by_hand(self) -> None:
        self.select(False)
        self._stand_by()

    def _let_go(self) -> None:
        self.axis.drop()
        self._halt_by_hand()

    def _go_by_hand(self) -> None:
        self.select(False)
        self.abandon()
        self.trust.question(self._asked_end, self.stroke.by_force())
        self._go()

    def _go(self) -> None:
        self.stroke.go(self._asked_um, self._asked_end, False)

    def _select_automatic(self) -> None:
        self._stand_by()
        self.select(True)

    def _select_manual(self) -> None:
        self.select(False)

    def _pursue(self) -> None:
        self.abandon()
        if self.duty.awaits_flash():
            self.axis.halt()  # flash is written at rest, and a restart must not lose a pulse
        self.stroke.go(self.end_um(self.duty.way), self.duty.way, True)

    def select(self, automatic: bool) -> None:
        if automatic != self.automatic:
            state = self.journal.state
            state.keep_flags(
                state.flags & ~tables.LEFT_AUTO | (0 if automatic else tables.LEFT_AUTO)
            )
        self.automatic = automatic
        if self.journal.counters["automatic"] != automatic:
            self.journal.counters["automatic"] = int(automatic)
            self.journal.changed = True

    # Commands

    def obey(self, word: bytes, number: int) -> bytes:
        if word == b"stop" or word is tables.MANUAL:
            return self.answer(words.STOP_TYPED)
        if word is tables.AUTO:
            return self._automate()
        if word is not tables.GOTO:
            return self._command(100 if word is tables.OPEN else 0)
        if not 0 <= number <= 100:
            return b"range"
        if self.position.end and number == 50 + 50 * self.position.end:
            # Unlike `open` and `close`, it does not press into a seat that it only remembers.
            return self.answer(naming.request(words.MOVE_ASKED, self.facts() | naming.THERE))
        return self._command(number)

    def _automate(self) -> bytes:
        if self.automatic and not self.permit & words.ON_DUTY:
            return ACCEPTED
        return self.answer(naming.request(words.AUTO_ASKED, self.facts()))

    def _command(self, percent: int) -> bytes:
        position = self.position
        stroke = self.stroke
        self._asked_um = target_um = self.percent_um(percent)
        self._asked_end = end = stroke.end_of(target_um)
        facts = self.facts()
        if end:
            there = self.is_at(end) and not self.trust.is_hearsay()
        else:
            # The same target again is worth no start, even if it was missed by a little.
            near_um = position.travel_um // (100 if target_um == stroke.target_um else 400)
            there = self.at_rest() and abs(stroke.load_um() - target_um) <= near_um
            facts |= 0 if position.known else naming.NOWHERE
        return self.answer(naming.request(words.MOVE_ASKED, facts | naming.THERE * there))

    def is_at(self, end: int) -> bool:
        """A seat that it only remembers is worth pressing into again."""
        seats = self.stroke.by_force() & limit_of(end)
        return (self.trust.proved if seats else self.position.end) == end

    def answer(self, event: int) -> bytes:
        order = self.decide(event)
        if order < words.DECLINE:
            return ACCEPTED
        if order == words.REFUSE_MOVING:
            return b"moving"
        if order != words.REFUSE or self.is_called():
            return self.duty_name
        if self.fault:
            return self.faults[self.fault][1]
        return b"stop_pressed" if self.switches.operated & BUTTON_STOP else b"position_unknown"

    # Faults

    def _heeded(self, operated: int) -> int:
        # The motor is worth less than what the duty protects, or than a load that it holds.
        spared = self.permit & words.ON_DUTY or self.mode == words.HOLDING
        return operated & ~(THERMOSTAT | LIMITS) if spared else operated

    def standing_fault(self, operated: int) -> int:
        return Actuator.standing_fault(self, self._heeded(operated))

    def _trip(self, operated: int) -> None:
        operated = self._heeded(operated)
        if operated & self.trip_switches or operated & LIMITS == LIMITS or self.drive.fault:
            Actuator._trip(self, operated)

    def latch(self, fault: int) -> None:
        stroke = self.stroke
        tried = self.mode == words.DUTY or self.mode == words.DUTY_PRESSING
        event = words.FAULT
        unwound = fault == faults.BRAKE_STUCK and self.never_turned()  # so there is nothing to ease
        if (fault in _FORCES or fault == stroke.force_fault) and not unwound:
            stroke.note_block()
            event = naming.block(self.facts())
        elif fault == faults.BRAKE_SLIP and self._can_catch():
            event = words.SLIP
        if tried and fault in _TOO_FAST:
            stroke.slow_down()
        if self.fault and fault != self.last_fault:
            self.journal.log(fault, self.state, self.position_mm())
        self.last_fault = fault
        Actuator.latch(self, fault)
        self._store_fault(fault)
        if tried and self.duty.note_failure(fault, event == words.BLOCKED):
            self.locked = True
        self.select(False)
        self.abandon()
        self.decide(event)

    def _store_fault(self, fault: int) -> None:
        state = self.journal.state
        if state.fault in self.passing_faults and fault not in self.passing_faults:
            state.keep(state.end, 0)  # damage takes its place
        self._memory.note_fault(fault)
        if self.automatic and not state.fault:
            # Manual mode outlives a restart, so the alarm that explains it must too.
            state.keep(state.end, fault)

    def _can_catch(self) -> bool:
        drive = self.drive
        operated = self.switches.operated
        # The first slip goes into flash, which cannot be written while the motor holds the load.
        if self.journal.state.fault != faults.BRAKE_SLIP:
            return False
        able = drive.variable_speed and drive.ready(operated, self.axis.ticks)
        return bool(able and self.settings["catch_slip"] and not operated & SAFETY_CHAIN)

    def _distrust(self, fault: int) -> None:
        if fault == faults.ENCODER_DEAD:
            self.trust.blame_encoder()
        elif fault in _COUNT_LOST:
            self.trust.forget()

    def reset(self) -> bytes:
        operated = self.switches.operated
        if not operated & SAFETY_CHAIN:
            self.locked = False  # even if another fault still stands
            self.duty.begin_anew()
        if self.mode == words.HOLDING:
            self.decide(words.STOP_TYPED)
        return Actuator.reset(self)

    def _clear_fault(self) -> None:
        self.last_fault = 0
        self.trust.forgive(self.stroke.by_force())
        self.journal.state.keep(self.journal.state.end, 0)
        self._show_state()

    def _store_flags(self) -> None:
        flags = self.trust.liars | (tables.LOCKED if self.locked else 0)
        state = self.journal.state
        flags |= state.flags & tables.LEFT_AUTO
        if not self._memory.has_recalled():
            flags |= state.flags & tables.HEARSAY
        elif self.trust.is_hearsay():
            flags |= tables.HEARSAY
        state.keep_flags(flags | (tables.OWED if self.duty.owed else 0))

    def note_stored(self) -> None:
        self.duty.note_stored(self.journal.state.flags & tables.OWED != 0)
        self.axis.bar(False)

    def bars_safety_settings(self) -> bytes:
        # A stroke that only pauses must end with the torque and the speed that it began with.
        undone = self.facts() & (naming.CALLED | naming.MET) == naming.CALLED
        return self.duty_name if undone else ACCEPTED

    def bars_leaving(self) -> bytes:
        # An open chain bars the duty anyway. An unwired board reads so, and must take a flash.
        return ACCEPTED if self.switches.operated & SAFETY_CHAIN else self.bars_safety_settings()

    # What it shows

    def at_rest(self) -> bool:
        axis = self.axis
        rests = not axis.wanted and self.permit & words.RESTS != 0
        return axis.phase == IDLE and (rests or (axis.barred and axis.wanted != 0))

    def _show_state(self) -> None:
        state = table.MODES[self.mode][1]
        stroke = self.stroke
        end = self.position.end
        if self.fault and not (self.permit & words.ON_DUTY and self.permit & words.MAY_START):
            self.state = FAULT
        elif not state:
            if self.permit & words.MAY_START:
                self.state = tables.OPENING if (stroke.end or stroke.way) > 0 else tables.CLOSING
        elif self.permit & words.RESTS and end:
            self.state = tables.OPEN if end > 0 else tables.CLOSED
        else:
            self.state = state

    def _show_notice(self) -> None:
        axis = self.axis
        missing = ~self.switches.operated & self.drive.ready_switches
        self._unready_ms = min(self._unready_ms + self.check_ms, axis.ready_ms) if missing else 0
        notice = self.standing_notice()
        if not notice and self._unready_ms == axis.ready_ms and not self.fault:
            notice = tables.DRIVE_NOT_READY
        elif not notice and self.trust.is_in_doubt():
            begins = self.mode == words.STOPPED or self._shown == tables.END_UNCONFIRMED
            notice = tables.END_UNCONFIRMED if begins or self.trust.is_overdue() else 0
        if self._shown != notice:
            self.withdraw(self._shown)
        self._shown = notice
        if notice and not self.keeps_notice():
            self.note(notice)

    def keeps_notice(self) -> bool:
        """Whether the present notice outranks those that stand for as long as their cause."""
        return False

    def mode_name(self) -> bytes:
        return table.MODES[self.mode][0]

    def load_um(self) -> int:
        return self.stroke.load_um()

    def describe(self, writer: "Writer") -> None:
        super().describe(writer)
        mode = tables.AUTO if self.automatic else tables.MANUAL
        writer.field(b" mode=", b"override" if self.permit & words.ON_DUTY else mode)
