"""The valve: its torque, its setpoint, its partial stroke, and the shutdown as its duty."""

from gatefw import faults
from gatefw.apps.actuator import UNKNOWN
from gatefw.apps.base import ACCEPTED
from gatefw.apps.process import naming, words
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.process.trust import limit_of
from gatefw.apps.valve import tables
from gatefw.apps.valve.partial_stroke import RUNNING, PartialStroke
from gatefw.apps.valve.setpoint import NOWHERE, Setpoint
from gatefw.apps.valve.stroke import GateStroke
from gatefw.apps.valve.torque import Torque
from gatefw.compat import TYPE_CHECKING, micropython
from gatefw.control.axis import HALTING, IDLE, MOVING, RELEASING
from gatefw.control.current_loop import SPAN_UA, scale
from gatefw.seam import OVERRIDE, Inputs, Outputs

if TYPE_CHECKING:
    from gatefw.console.writer import Writer
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_PROFILE = b"profile=torque"


class Controller(ProcessActuator):
    stroke: GateStroke
    commands = tables.COMMANDS
    own_faults = tables.FAULTS
    passing_faults = tables.PASSING
    stroke_type = GateStroke
    duty_name = b"shutdown"
    duty_latches = True

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        tables.fill_in(settings)
        super().__init__(settings, inputs, outputs, journal, drive)
        self._torque = Torque(settings, journal.counters)
        if self.fault == tables.TORQUE_FROZEN:
            self._torque.blame()  # a restart mends no sensor
        self.stroke.fit(self._torque, journal.state.end)
        self._setpoint = Setpoint(settings)
        self._test = PartialStroke()
        self._asked_percent = 0
        self._told = False  # that the torque signal is lost
        self._worn = False

    @micropython.native
    def step(self) -> None:
        inputs = self.inputs
        torque = self._torque
        operated = self.switches.update(inputs.switches, 0)
        torque.loop.read(inputs.first_sensor_code)
        self._setpoint.loop.read(inputs.second_sensor_code)
        if self.axis.phase >= RELEASING:
            self.stroke.break_away()
            if not (torque.loop.lost or torque.stuck):
                self._watch_torque()
        elif self.axis.easing:
            self.stroke.seat.note_easing(self.axis.demand_um_s != 0, torque.is_slack())
        if torque.loop.lost != self._told:
            self._note_signal()
        self.step_process(operated)

    def duty_way(self) -> int:
        way: int = self.settings["shutdown_direction"]
        return way

    def stop_um(self) -> int:
        return 0  # the limit's window covers a seat

    # Torque

    def _watch_torque(self) -> None:
        axis = self.axis
        torque = self._torque
        stroke = self.stroke
        verdict = torque.judge(axis.direction)
        if stroke.seat.follow(axis.direction, torque.above_level, axis.eased) and axis.wanted:
            stroke.note_seat()
        if verdict < 0:
            self.latch(faults.WRONG_DIRECTION)
        elif verdict and axis.phase == HALTING:
            axis.drop_and_go_on()  # it was stopping anyway
        elif verdict:
            self.meet_force(tables.TORQUE_TRIP)

    def _note_signal(self) -> None:
        self._told = self._torque.loop.lost
        if self._told:
            self.latch(tables.TORQUE_LOST)

    def meet_strain(self) -> None:
        """The motor labours, and the sensor has not said so."""
        torque = self._torque
        stroke = self.stroke
        if self.strain.current_denies(stroke.strain_percent()):
            ProcessActuator.meet_strain(self)
        elif not torque.is_sound():
            self.meet_force(tables.TORQUE_TRIP)
        elif self.never_turned():
            self.latch(faults.BRAKE_STUCK)
        elif stroke.pressing and stroke.feels_end() and stroke.shows_no_seat():
            self.decide(words.END_FELT)
            self._blame_sensor()
        else:
            self.latch(faults.STALL)

    def _blame_sensor(self) -> None:
        self._torque.blame()
        self.latch(tables.TORQUE_FROZEN)

    def find_turn(self) -> int:
        axis = self.axis
        # A signal that froze in the last move reads backward too, so the count must agree.
        counted = (self.position.um - axis.start_um) * axis.direction < 0
        return self._torque.way() * axis.direction if counted else 0

    def _clear_fault(self) -> None:
        ProcessActuator._clear_fault(self)
        self._torque.forgive()
        self._told = self._worn = False

    # Commands

    def obey(self, word: bytes, number: int) -> bytes:
        if word is tables.TEST:
            return self._ask_test()
        if word is tables.PROFILE:
            if not 0 <= number <= 100:
                return b"range"
            self._asked_percent = number
            self.event = _PROFILE
            return ACCEPTED
        if word is not tables.REFERENCE:
            return super().obey(word, number)
        if not self.at_rest():
            return b"moving"
        reference = self._torque.as_reference()
        if not reference:
            return b"no_profile try=close,open"
        self.unsaved = reference
        self._worn = False
        self.withdraw(tables.TORQUE_RISING)
        return ACCEPTED

    # The partial stroke

    def _home(self) -> int:
        """The end that a shutdown would take it away from."""
        return -1 if self.duty.way > 0 else 1

    def _ask_test(self) -> bytes:
        event = naming.request(words.TEST_ASKED, self.facts())
        home = self._home()
        if event == words.TEST_ASKED and self.mode <= words.OPEN and self.position.end != home:
            return b"not_open" if home > 0 else b"not_closed"
        return self.answer(event)

    def begin_test(self) -> None:
        self._test.begin()
        percent = 50 + self._home() * (50 - self.settings["test_percent"])
        self.stroke.go(self.percent_um(percent), 0, False)

    def pause(self) -> None:
        self._test.pause()

    def go_back(self) -> None:
        self.stroke.go(self.end_um(self._home()), self._home(), False)

    def _follow_pause(self) -> None:
        if self.trust.limits & limit_of(self._home()):
            self.trust.blame_limit(self._home(), True)
            self.latch(faults.LIMIT_NOT_RELEASED)
        elif self._test.has_paused(self.check_ms):
            self.decide(words.DONE)

    def end_move(self) -> None:
        if self._test.verdict is RUNNING:
            self.event = self._test.end(self._worn, self.position.end == self._home())
        if self.position.end and self._torque.take_measured():
            self.journal.changed = True

    def abandon(self) -> None:
        self._setpoint.forget_served()
        if self._test.verdict is RUNNING:
            self.event = self._test.end(self.fault, False)

    # Slow work

    def watch_signals(self) -> None:
        axis = self.axis
        position = self.position
        stem = self.stroke.stem
        torque = self._torque
        self._setpoint.pass_check(self.check_ms)
        stem.follow()
        moving = axis.phase == MOVING
        turns = moving and self.supervisor.speed_um_s > 0 and not self.strain.by_current
        if torque.pass_check(axis.direction if turns else 0, axis.phase == IDLE, self.check_ms):
            self._blame_sensor()
        steady = moving and self.trust.sure and not self.fault
        if torque.follow(stem.um, position.travel_um, axis.direction if steady else 0):
            self._note_wear()
        if self.stroke.slid_in:
            self.stroke.slid_in = False
            self._note_wear()
        if self.mode == words.PAUSING:
            self._follow_pause()

    def standing_notice(self) -> int:
        if self.is_called():
            return tables.SHUTDOWN
        return tables.SIGNAL_LOST if self.automatic and self._setpoint.loop.lost else 0

    def advice(self) -> int:
        return tables.TORQUE_RISING if self._worn else 0

    def _note_wear(self) -> None:
        if not self._worn:
            self._worn = True
            self.note(tables.TORQUE_RISING)  # for the log, even if an alarm hides it at once

    def confirms(self) -> bool:
        # On its way to a setpoint it leaves the limit anyway.
        return not self.automatic or self._setpoint.served_uA != NOWHERE

    def regulate(self) -> None:
        setpoint = self._setpoint
        stroke = self.stroke
        axis = self.axis
        if self._test.verdict is RUNNING:
            return
        if setpoint.wanted_uA == NOWHERE:
            self.decide(words.SIGNAL_GONE)
        if not setpoint.has_moved():
            return
        target_um = scale(setpoint.wanted_uA, self.position.travel_um)
        end = stroke.end_of(target_um)
        rests = self.at_rest()
        moving = axis.phase == MOVING
        if not self.position.known:
            if rests and not self.starts.wait_ms():
                end = 1 if 2 * setpoint.wanted_uA > SPAN_UA else -1
                self.step_to(self.end_um(end), end)
            elif moving and end == -axis.direction:
                self.decide(words.SIGNAL_GONE)
            return
        onward = moving and (target_um - stroke.stem.um) * axis.direction > 0
        if onward or not self.starts.wait_ms():
            setpoint.note_served()
            if not (self.is_at(end) if end else rests and stroke.is_near(target_um)):
                self.step_to(target_um, end)
        elif moving and end != axis.direction:
            self.decide(words.SIGNAL_GONE)  # to turn round costs a start, but to stop costs none

    def describe(self, writer: "Writer") -> None:
        super().describe(writer)
        torque = self._torque
        setpoint = self._setpoint
        writer.field(b" torque_Nm=", UNKNOWN if torque.loop.lost else (torque.mNm + 500) // 1000)
        percent = (setpoint.wanted_uA + SPAN_UA // 200) // (SPAN_UA // 100)
        unknown = setpoint.loop.lost or setpoint.wanted_uA == NOWHERE
        writer.field(b" setpoint_percent=", UNKNOWN if unknown else percent)
        writer.field(b" shutdown=", int(self.duty.standing))
        proved = self.trust.proved
        writer.field(b" seated=", 1 if proved and self.stroke.by_force() & limit_of(proved) else 0)
        writer.field(b" test=", self._test.verdict)

    def describe_event(self, writer: "Writer") -> None:
        if self.event is _PROFILE:
            self._torque.describe_point(writer, self._asked_percent)

    def describe_inputs(self, writer: "Writer") -> None:
        super().describe_inputs(writer)
        writer.field(b" torque_uA=", self._torque.loop.raw_uA)
        writer.field(b" setpoint_uA=", self._setpoint.loop.raw_uA)
        writer.field(b" shutdown=", 1 if self.switches.operated & OVERRIDE else 0)
