"""The valve. A stroke has up to three legs, each with its own speed and torque:

BREAKAWAY (until the limit behind lets go) > TRAVEL > SEATING (from the limit ahead)
"""

from gatefw import faults
from gatefw.apps import process
from gatefw.apps.actuator import UNKNOWN
from gatefw.apps.base import ACCEPTED
from gatefw.apps.valve import tables
from gatefw.apps.valve.setpoint import NOWHERE, Setpoint
from gatefw.apps.valve.stem import Stem
from gatefw.apps.valve.torque import Torque
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.control.axis import MOVING, RELEASING
from gatefw.control.current_loop import SPAN_UA, scale
from gatefw.seam import LIMIT_CLOSED, LIMIT_OPEN, OVERRIDE, Inputs, Outputs

if TYPE_CHECKING:
    from gatefw.console.writer import Writer
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_TRAVEL = const(0)
_BREAKAWAY = const(1)
_SEATING = const(2)

_LOAD_CHECK = const(4)  # where the actuator has `follow_load`
_TEST_PAUSE_MS = const(2000)
_RUNNING = b"running"
_PROFILE = b"profile=torque"


class Controller(process.ProcessActuator):
    commands = tables.COMMANDS
    own_faults = tables.FAULTS
    override_name = b"shutdown"
    overridden_faults = process.OVERRIDDEN_FAULTS + (
        tables.TORQUE_TRIP,
        tables.TORQUE_LOST,
        tables.SEAT_NOT_FOUND,
    )

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        super().__init__(settings, inputs, outputs, journal, drive)
        self.override_direction = settings["shutdown_direction"]
        self._stem = Stem(settings, self.position)
        self._torque = Torque(settings, journal.counters)
        self._setpoint = Setpoint(settings)
        self._leg = _TRAVEL
        self._direction = self._target_um = self._start_um = self._behind = 0
        self._seated = 0  # the end whose seat it was driven into, until it moves again
        self._may_correct = False
        self._test = b"none"
        self._pause_ms = self._asked_percent = 0
        # In one check with the housekeeping, these would overrun a Pico's tick budget.
        self.checks[_LOAD_CHECK] = self._watch_signals
        self.checks[-1] = self._watch_stroke

    @micropython.native
    def step(self) -> None:
        inputs = self.inputs
        axis = self.axis
        torque = self._torque
        operated = self.switches.update(inputs.switches, 0)
        torque.loop.read(inputs.first_sensor_code)
        self._setpoint.loop.read(inputs.second_sensor_code)
        if torque.loop.lost:
            if self.last_fault != tables.TORQUE_LOST and (self.busy or not self.fault):
                axis.fail(tables.TORQUE_LOST)
        elif axis.phase >= RELEASING and torque.exceeds(axis.direction):
            self._meet_torque()
        if self._leg == _BREAKAWAY and axis.direction == self._direction:
            self._break_away(operated)
        self.step_process(operated)

    # The legs of a stroke

    def go(self, target_um: int) -> None:
        self._may_correct = True
        self._stroke(target_um)

    def _end_of(self, target_um: int) -> int:
        return 1 if target_um == self.position.travel_um else 0 if target_um else -1

    def _stroke(self, target_um: int) -> None:
        end = self._end_of(target_um)
        if self._leg == _SEATING and end == self._direction:
            return
        self._stem.follow()
        self._target_um = target_um
        self._direction = direction = end or (1 if target_um > self._stem.um else -1)
        self._behind = LIMIT_CLOSED if direction > 0 else LIMIT_OPEN
        self._start_um = self.position.um
        operated = self.switches.operated
        if self.position.end == direction or (end and self._seated == end):
            self.axis.halt()
            self._leg = _TRAVEL
            self.busy = True  # `proceed` seats it, if it has to be
        else:
            self._run(_BREAKAWAY if operated & self._behind else _TRAVEL)

    def _run(self, leg: int) -> None:
        direction = self._direction
        target_um = self._target_um
        if not self._end_of(target_um):
            target_um = self._stem.motor_um(target_um, direction)
        # Creeping leaves little energy in the rotor, so the stem can take a higher trip.
        fault = self.last_fault
        forcing = leg == _BREAKAWAY or fault == tables.TORQUE_TRIP or fault == faults.STALL
        slow = forcing or fault == tables.TORQUE_LOST
        self._torque.limit_to(self.settings["bypass_torque_mNm" if forcing else "trip_torque_mNm"])
        self._leg = leg
        self._seated = 0
        self.start(
            direction, target_um, self.axis.creep_um_s if slow else self.full_speed_um_s(direction)
        )

    def _break_away(self, operated: int) -> None:
        if self.axis.phase != MOVING:
            return
        if not operated & self._behind:
            self._stem.leave_limit(self._direction)
            self._run(_TRAVEL)
        elif abs(self.position.um - self._start_um) > self.settings["bypass_um"]:
            self._run(_TRAVEL)

    def _seat(self, end: int) -> None:
        settings = self.settings
        self._leg = _SEATING
        self._torque.limit_to(settings["open_torque_mNm" if end > 0 else "close_torque_mNm"])
        depth_um = settings["open_seat_um" if end > 0 else "close_seat_um"]
        self.start(end, self._target_um + end * depth_um, settings["seat_speed_um_s"], True)

    def _meet_torque(self) -> None:
        axis = self.axis
        if self._leg == _SEATING:
            self._seated = axis.direction
            axis.drop()
        elif axis.phase == MOVING:
            axis.fail(tables.TORQUE_TRIP)
        else:
            axis.drop_and_go_on()  # it was stopping anyway

    def proceed(self) -> None:
        end = self._end_of(self._target_um)
        leg = self._leg
        self._leg = _TRAVEL
        if leg == _SEATING and not self._seated:
            self.axis.fail(tables.SEAT_NOT_FOUND)
        elif end and self.position.end == end and self._seated != end and self._by_torque(end):
            self._seat(end)
        elif not end and self._may_correct and not self._is_near(self._target_um):
            self._may_correct = False  # a target that came too late to stop for gets one more try
            self._stroke(self._target_um)
        elif self._test is _RUNNING:
            self._advance_test(end)
        elif end:
            self._store_profile()

    def _by_torque(self, end: int) -> bool:
        wanted = self.settings["open_by_torque" if end > 0 else "close_by_torque"]
        return bool(wanted) and not self._torque.loop.lost

    def abandon(self) -> None:
        if not self.busy:
            self._leg = _TRAVEL
        self._setpoint.served_uA = NOWHERE
        self._pause_ms = 0
        if self._test is _RUNNING:
            self._test = b"failed" if self.fault else b"aborted"
            self.event = b"test=failed" if self.fault else b"test=aborted"

    def release_override(self) -> None:
        # A pulse on the input is enough for the whole stroke, unless that runs against a fault.
        if self.fault:
            self.halt()

    # Commands

    def obey(self, word: bytes, number: int) -> bytes:
        if word is tables.TEST:
            return self.refusal() or self._begin_test()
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
        self.withdraw(tables.TORQUE_RISING)
        return ACCEPTED

    def _home(self) -> int:
        """The end that a shutdown would take it away from."""
        return -1 if self.override_direction > 0 else 1

    def _begin_test(self) -> bytes:
        if not self.at_rest():
            return b"moving"
        home = self._home()
        if self.position.end != home:
            return b"not_open" if home > 0 else b"not_closed"
        self._test = _RUNNING
        self.go(self.percent_um(50 + home * (50 - self.settings["test_percent"])))
        return ACCEPTED

    def _advance_test(self, end: int) -> None:
        if not end:
            self._pause_ms = _TEST_PAUSE_MS
            return
        worn = self.notice == tables.TORQUE_RISING
        self._test = b"failed" if worn else b"passed"
        self.event = b"test=failed" if worn else b"test=passed"
        self._store_profile()

    def at_rest(self) -> bool:
        return process.ProcessActuator.at_rest(self) and not self._pause_ms

    # Slow work

    def _store_profile(self) -> None:
        if self._torque.measured:
            self._torque.measured = False
            self.journal.changed = True

    def _watch_stroke(self) -> None:
        self._serve_panel()
        axis = self.axis
        position = self.position
        self._stem.follow()
        self._torque.take_mean()
        steady = axis.phase == MOVING and position.known and not self.fault
        if self._torque.follow(self._stem.um, position.travel_um, axis.direction if steady else 0):
            self.note(tables.TORQUE_RISING)

    def _watch_signals(self) -> None:
        self.supervisor.follow_load()
        self._setpoint.pass_check(self.check_ms)
        self._show_notice()

    def keep_house(self) -> None:
        axis = self.axis
        if self._pause_ms:
            self._pause_ms = max(0, self._pause_ms - self.check_ms)
            if not self._pause_ms:
                self.go(self.percent_um(50 + 50 * self._home()))
        if not (self.position.end or self.busy or self.fault) and axis.ticks > axis.ticks_per_s:
            self._seated = 0  # it was cranked away
        process.ProcessActuator.keep_house(self)

    def _show_notice(self) -> None:
        if self.overriding:
            self.select(False)  # it must not reopen by itself
            if self.notice != tables.TORQUE_RISING:
                self.note(tables.SHUTDOWN)
            return
        self.withdraw(tables.SHUTDOWN)
        if self.automatic and self._setpoint.loop.lost:
            if self.notice != tables.TORQUE_RISING:
                self.note(tables.SIGNAL_LOST)
        else:
            self.withdraw(tables.SIGNAL_LOST)

    def regulate(self) -> None:
        setpoint = self._setpoint
        if self._test is _RUNNING:
            return
        if setpoint.wanted_uA == NOWHERE:
            self.halt()
        if not setpoint.has_moved():
            return
        target_um = scale(setpoint.wanted_uA, self.position.travel_um)
        onward = self.axis.phase == MOVING and (target_um - self._stem.um) * self.axis.direction > 0
        if not self.position.known:
            if self.at_rest() and not self.wait_ms():
                self.go(self.percent_um(100 if 2 * setpoint.wanted_uA > SPAN_UA else 0))
        elif onward or not self.wait_ms():
            setpoint.served_uA = setpoint.wanted_uA
            if self.busy or self._end_of(target_um) or not self._is_near(target_um):
                self.go(target_um)

    def _is_near(self, target_um: int) -> bool:
        return abs(self._stem.um - target_um) <= self.position.travel_um // 600

    def load_um(self) -> int:
        return self._stem.um

    def describe(self, writer: "Writer") -> None:
        super().describe(writer)
        torque = self._torque
        setpoint = self._setpoint
        writer.field(b" torque_Nm=", UNKNOWN if torque.loop.lost else (torque.mNm + 500) // 1000)
        percent = (setpoint.wanted_uA + SPAN_UA // 200) // (SPAN_UA // 100)
        unknown = setpoint.loop.lost or setpoint.wanted_uA == NOWHERE
        writer.field(b" setpoint_percent=", UNKNOWN if unknown else percent)
        writer.field(b" shutdown=", int(self.overriding))
        writer.field(b" seated=", abs(self._seated))
        writer.field(b" test=", self._test)

    def describe_event(self, writer: "Writer") -> None:
        if self.event is _PROFILE:
            self._torque.describe_point(writer, self._asked_percent)

    def describe_inputs(self, writer: "Writer") -> None:
        super().describe_inputs(writer)
        writer.field(b" torque_uA=", self._torque.loop.raw_uA)
        writer.field(b" setpoint_uA=", self._setpoint.loop.raw_uA)
        writer.field(b" shutdown=", 1 if self.switches.operated & OVERRIDE else 0)
