"""The door, in four steps: sense, decide, act, interlock. This file only joins them."""

from gatefw import faults
from gatefw.apps.actuator import HEAT, Actuator
from gatefw.apps.base import ACCEPTED, FAULT
from gatefw.apps.decision import look_up
from gatefw.apps.door import naming, table, tables, words
from gatefw.apps.door.guards import EDGES
from gatefw.apps.door.interlock import forbids
from gatefw.apps.door.orders import Orders
from gatefw.apps.door.senses import NEAR_UM, Senses
from gatefw.apps.memory import Memory
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.control.axis import IDLE, PROVING
from gatefw.control.catch import STALLS, CatchingAxis
from gatefw.seam import (
    BEAM,
    BRAKE_RELEASE,
    DRIVE_FAULT,
    LIMITS,
    SAFETY_CHAIN,
    THERMOSTAT,
    WARNING,
    Inputs,
    Outputs,
)

if TYPE_CHECKING:
    from gatefw.apps.door.learning import Learning
    from gatefw.console.writer import Writer
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_FALL_UM = const(300_000)  # the most that a leaf may drop before its fall arrest holds
_COOLING_S = const(60)
_RECALL_MS = const(800)  # for a limit that bounces at power-up
_RING_MS = const(1500)  # an edge that lets go this soon after a stop may still be touched
_HINDERED = STALLS + (faults.OVERLOAD,)
# By their orders, from HALT_AND_REFUSE on.
_REFUSALS = (
    b"hold_to_run",
    b"brake_slip",
    b"",
    b"reversing",
    b"hold_to_run",
    b"learning",
    b"brake_slip",
    b"moving",
)


class Controller(Actuator):
    axis: CatchingAxis
    axis_type = CatchingAxis
    commands = tables.COMMANDS
    own_faults = tables.FAULTS
    trusts_limits = False

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        if settings["photocell"]:
            self.fitted_switches |= BEAM
        super().__init__(settings, inputs, outputs, journal, drive)
        axis = self.axis
        self._governs = self.position.has_encoder and drive.variable_speed
        self.position.be_wary(drive.variable_speed)
        self.parted_um = _FALL_UM * settings["catch_slip"]
        self.senses = Senses(settings, inputs, self.switches, axis)
        self.guards = self.senses.guards
        self.orders = Orders(settings, self.senses, self.switches, axis, self.supervisor, journal)
        recall_checks = -(-_RECALL_MS // self.check_ms)
        self._memory = Memory(journal.state, axis, recall_checks, tables.PASSING, tables.GRAVEST)
        self.mode = words.STOPPED
        self._permit: int = table.MODES[self.mode][2]
        self.state = tables.STOPPED
        self._guarded = self.guards.closing | self.guards.opening
        self._unsettled = False  # the table has not yet heard where the leaf stands
        self._slipping = self._counted = self._unfinished = self._outranks = False
        self._weighed = self._weighed_event = 0  # of a fault that is about to be latched
        self._released = self._cool_s = self._seen = 0
        self.senses.recall(journal.state.flags)
        if journal.state.fault in self.faults:
            self.fault = journal.state.fault  # which is in the log already
            self.state = FAULT
            self._tell_fault()

    @micropython.native
    def step(self) -> None:
        switches = self.switches
        axis = self.axis
        guards = self.guards
        self.hurried = False
        finishes = self._unfinished
        if finishes:
            self._finish()
        operated = switches.update(self.inputs.switches, guards.read_edges())
        new_edges = 0
        if operated & EDGES != guards.tripped:
            new_edges = guards.note_edges(
                operated, axis.moves != 0 and self.senses.swings(_RING_MS)
            )
            self.hurried = True
        job = self.orders.job
        # A job that has only just begun has nothing new to see, and this is the longest tick.
        if job is not None and (new_edges or not finishes):
            event = job.step(operated)
            if event:
                self.decide(event)
        if switches.pressed:
            self.decide(self.senses.press(switches.pressed))
            self._blink_ms = 0  # whoever it refuses sees the lamp at once
        if operated & self._guarded and (axis.phase != IDLE or axis.wanted or new_edges):
            event = self.senses.guard(operated, new_edges)
            if event:
                self.decide(event)
        self.step_axis(operated)
        if axis.slipping != self._slipping:
            self._note_slip()
        if axis.phase != IDLE:
            self._unsettled = True
        elif self._unsettled and not (axis.wanted or self._unfinished or self.hurried):
            self.come_to_rest()
        released = self.outputs.lines & BRAKE_RELEASE
        if released:
            way = 0 if axis.relieving else axis.direction
            operated &= ~guards.on_floor
            if forbids(self._permit, operated, guards.passed, way, not self._released):
                self.latch(tables.INTERLOCK)
        self._released = released

    # Decide and act

    def decide(self, event: int) -> int:
        """Look the event up in the table, carry out the order, and return it."""
        if self._unfinished:
            self._finish()
        self.hurried = True
        mode = look_up(table.NEXT_MODES, words.EVENT_COUNT, self.mode, event)
        order = look_up(table.ORDERS, words.EVENT_COUNT, self.mode, event)
        if order >= words.REFUSE:
            return order
        orders = self.orders
        if mode != self.mode:
            orders.end_job()
            self._enter(mode)
        orders.by_number[order]()
        if orders.owed_way:
            self._unfinished = True
        elif self.axis.wanted or order == words.MEASURE:
            self._note_start(words.AWAY_UP <= order <= words.AWAY_DOWN)
        self._unsettled = True
        self._show_state()
        return order

    def _note_start(self, frees: bool) -> None:
        self._memory.note_start(self._permit & words.PAST_HEAT)
        if frees and self._drive_has_tripped():
            self._reset_drive()

    def take_fault(self) -> None:
        self._weigh(self.axis.fault)
        if self._unfinished or self.axis.has_just_dropped():
            self._unfinished = True
        else:
            self._latch_weighed()

    def _finish(self) -> None:
        """A tick with a safety stop only switches off. The rest is done before anything else."""
        self._unfinished = False
        self.hurried = True
        if self.orders.owed_way:
            self.orders.begin_freeing()
            self._note_start(True)
        if self._weighed:
            self._latch_weighed()

    def _enter(self, mode: int) -> None:
        self.mode = mode
        self._permit = table.MODES[mode][2]
        self._show_warning()

    def _show_warning(self) -> None:
        if self._permit & words.WARNS or self.senses.alarms:
            self.outputs.lines |= WARNING
        else:
            self.outputs.lines &= ~WARNING

    def _show_state(self) -> None:
        state = table.MODES[self.mode][1]
        if self.fault:
            self.state = FAULT
        elif state:
            self.state = state
        elif self.axis.direction:
            self.state = tables.OPENING if self.axis.direction > 0 else tables.CLOSING
        elif self.state != tables.OPENING and self.state != tables.CLOSING:
            self.state = tables.STOPPED

    def _drive_has_tripped(self) -> int:
        return self.drive.fault or self.switches.operated & DRIVE_FAULT

    def come_to_rest(self) -> None:
        closed = self.position.end < 0 and self.mode > words.PINNED
        unfelt = closed and self.fault != tables.EDGE_DEAF and not self.guards.floor_was_felt(0)
        if self.orders.freeing.take_blow() or unfelt:
            self.latch(tables.EDGE_DEAF)
        if unfelt:
            self.decide(self.senses.miss_floor())
            return
        if self.senses.lies_sunken():
            self.latch(tables.LEAF_SANK)
        elif self.fault == tables.LEAF_SANK and not self.guards.caught():
            self.journal.state.keep(self.journal.state.end, self.fault)  # a second try has worked
        self.axis.load.note_surplus(0)
        self.decide(naming.place(self.senses.facts()))
        self._unsettled = self.axis.wanted != 0
        self._seen = self._seen & EDGES | self.position.end + 2

    def _note_slip(self) -> None:
        self._slipping = self.axis.slipping
        if self._slipping:
            self.note(faults.BRAKE_SLIP)
            self.decide(words.SLIP)
            if self.axis.was_turning:
                self.decide(words.FREE_UP)  # whoever turned it round may have seen someone

    # Commands

    def obey(self, word: bytes, number: int) -> bytes:
        if self._unfinished:
            self._finish()
        position = self.position
        target_um = -1
        if word == b"stop":
            self.senses.note_stop()
            return self._answer(words.STOP)
        if word is tables.STEP:
            signal = naming.LINE_STEP
        elif word is tables.LEARN:
            signal = naming.LINE_LEARN
            refusal = self._cannot_learn()
            if refusal:
                return refusal
        elif word is not tables.GOTO:
            signal = naming.LINE_OPEN if word is tables.OPEN else naming.LINE_CLOSE
        elif not 0 <= number <= 100:
            return b"range"
        elif number % 100 == 0:
            signal = naming.LINE_OPEN if number else naming.LINE_CLOSE
        elif not position.known:
            signal = naming.LINE_GOTO_LOST
        else:
            target_um = self.percent_um(number)
            signal = naming.LINE_GOTO_UP if target_um > position.um else naming.LINE_GOTO_DOWN
            if abs(target_um - position.um) <= NEAR_UM and self.axis.phase == IDLE:
                signal = naming.LINE_STAY
        event = self.senses.request(signal, target_um)
        if event == words.STEP_BARRED and signal != naming.LINE_STEP:
            self.decide(event)  # it stops, and the reply says why it does no more
            event = words.BARRED
        return self._answer(event, b"position_unknown" if signal == naming.LINE_GOTO_LOST else b"")

    def _answer(self, event: int, reason: bytes = b"") -> bytes:
        order = self.decide(event)
        if order == words.REFUSE:
            return self.faults[self.fault][1] if self.fault else reason or self.senses.refusal()
        if order >= words.HALT_AND_REFUSE:
            return _REFUSALS[order - words.HALT_AND_REFUSE]
        if self.axis.phase == IDLE and not self.axis.wanted:
            self.come_to_rest()
        return ACCEPTED

    def _cannot_learn(self) -> bytes:
        operated = self.switches.operated
        for switches, reason in tables.INVERTED_INPUTS:
            if operated & switches & self.fitted_switches == switches:
                return reason
        if not self.position.has_encoder:
            return b"needs_encoder"
        if not self.drive.variable_speed:
            return b"needs_variable_speed"
        return ACCEPTED if self.at_rest() or self.mode > words.PINNED else b"moving"

    # Faults

    def _trip(self, operated: int) -> None:
        operated &= ~(THERMOSTAT if self._permit & words.PAST_HEAT else 0)
        operated &= ~(LIMITS if self._permit & words.PAST_LIMITS else 0)
        drive = self.drive
        dead = self._drive_has_tripped() or ~operated & drive.ready_switches
        if dead and self.axis.phase >= PROVING and not operated & SAFETY_CHAIN:
            self.axis.fail(drive.fault or faults.DRIVE_TRIP)  # heat or limits must not hide it
        elif operated & self.trip_switches or operated & LIMITS == LIMITS or drive.fault:
            Actuator._trip(self, operated)

    def latch(self, fault: int) -> None:
        if self._unfinished:
            self._finish()
        self._weigh(fault)
        self._latch_weighed()

    def _weigh(self, fault: int) -> None:
        """Find what the fault is called, and the event that it is to the table."""
        if self.senses.has_sunk(fault):
            fault = tables.SANK_AGAIN if self.fault == tables.LEAF_SANK else tables.LEAF_SANK
        stalled = fault in STALLS and self.axis.direction and self._governs
        hindered = fault in _HINDERED or (
            fault == faults.LIMIT_NOT_FOUND and self.supervisor.labours()
        )
        stands = fault == faults.STALL or (fault == faults.BRAKE_STUCK and self.axis.strains())
        # A motor without current presses on nobody.
        blind = self.guards.passed or self.fault  # then it feels for far less
        presses = self.axis.current_flows() and (blind or self.drive.is_loaded())
        event = self.senses.stall(stands) if hindered and presses else words.FAULT
        if hindered and self.mode != words.FREEING_UP:
            self.axis.load.note_surplus(self.supervisor.surplus_um_s(fault in STALLS))
        self._weighed = fault
        self._weighed_event = event if stalled or event != words.STUCK else words.FAULT
        # The first fault stands, unless this one says more about what may still move.
        self._outranks = fault != self.fault and (
            self.fault in HEAT or self._memory.outranks(fault, self.fault)
        )

    def _latch_weighed(self) -> None:
        fault = self._weighed
        self._weighed = 0
        if self._outranks:
            self.fault = 0
        if not self.fault:
            self._counted = self.position.known
        self._counted = self._counted and fault in tables.COUNT_HOLDS
        Actuator.latch(self, fault)
        self._memory.note_fault(fault)
        self._cool_s = 0
        self.senses.note_failure(fault)
        self._tell_fault()
        self.decide(self._weighed_event)

    def _distrust(self, fault: int) -> None:
        if fault not in tables.LIMIT_FAULTS:
            Actuator._distrust(self, fault)
        elif fault != faults.BOTH_LIMITS or not self.position.end:
            self.position.set_aside()

    def _tell_fault(self) -> None:
        kind = self.faults[self.fault][2] if self.fault else -1
        self.senses.note_fault(self.fault, kind)
        self.orders.note_fault(self.fault, self._counted)

    def _clear_fault(self) -> None:
        self._memory.note_reset(self.switches.operated)
        self._tell_fault()

    def pass_second(self) -> None:
        Actuator.pass_second(self)
        if self.fault in HEAT and not self.journal.state.fault:
            self._cool_s = 0 if self.switches.operated & THERMOSTAT else self._cool_s + 1
            if self._cool_s >= _COOLING_S:
                self._cool_s = _COOLING_S
                self.reset()

    # Slow work

    def watch_limits(self) -> None:
        if self._memory.recall(self.switches.operated) < 0:
            self.guards.rest_on_floor()
        before_um = self.position.um
        Actuator.watch_limits(self)
        self.guards.shift(self.position.um - before_um)

    def keep_house(self) -> None:
        event = self.senses.time(self._permit)
        if event:
            self.decide(event)
        if event == words.FREE_UP and self.fault == tables.LEAF_SANK:
            self._memory.note_risk(tables.SANK_AGAIN)  # or a cut during this try would earn another
        learning = self.orders.learning
        if learning is not None:
            self._follow(learning)
        elif self.guards.is_busy and self.axis.direction > 0 and self.senses.is_above_someone():
            self.supervisor.defer_overload()  # however heavy it is, it must first get off them
        if self.axis.phase == IDLE and not self.axis.wanted:
            caught = self.guards.is_busy and self.guards.caught()
            seen = self.position.end + 2 | caught
            if seen != self._seen:
                self._seen = seen
                self._unsettled = True
            if self.mode == words.CLOSED and not self.guards.floor_was_felt(self.position.lead_um):
                self.latch(tables.EDGE_DEAF)
            if self.mode <= words.PINNED:
                self._memory.note_rest(caught)
                self.journal.state.keep_flags(self.senses.memorable())

    def _check_travel(self) -> None:
        Actuator._check_travel(self)
        if not self.hurried:
            # This is the slow check with time to spare.
            self._show_notice()
            self._show_warning()

    def _follow(self, learning: "Learning") -> None:
        self._show_state()
        if not (self.event or self.unsaved):
            self.event = learning.take_event()
            self.unsaved = learning.take_values()
            if learning.is_over:
                self.orders.forget_learning()

    def _show_notice(self) -> None:
        guards = self.guards
        notice = 0
        if self.mode == words.PINNED or self.senses.alarms:
            notice = tables.PINNED
        elif self._slipping:
            notice = faults.BRAKE_SLIP
        elif guards.beam_faulty:
            notice = tables.BEAM_FAULTY
        elif guards.tripped and guards.broken():
            notice = tables.EDGE_BROKEN
        elif guards.tripped and guards.faulty():
            notice = tables.EDGE_SHORTED
        elif self.senses.auto_close.has_given_up():
            notice = tables.AUTO_CLOSE_GAVE_UP
        if notice:
            self.note(notice)
        elif self.notice in tables.STANDING_NOTICES:
            self.notice = 0

    def note_stored(self) -> None:
        self.axis.bar(False)

    def at_rest(self) -> bool:
        axis = self.axis
        waits = axis.barred or (not axis.wanted and self._permit & words.RESTS != 0)
        return axis.phase == IDLE and waits

    def mode_name(self) -> bytes:
        return table.MODES[self.mode][0]

    def describe(self, writer: "Writer") -> None:
        Actuator.describe(self, writer)
        self.guards.describe(writer, self.switches.operated)

    def describe_inputs(self, writer: "Writer") -> None:
        Actuator.describe_inputs(self, writer)
        self.guards.describe(writer, self.switches.operated)
