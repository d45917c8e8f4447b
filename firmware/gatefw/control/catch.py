"""An axis that does not take its brake on trust, because people stand in the load's way.

ARRESTING  the motor brakes too, after a touch or when the brake does not slow the load
TESTING    the brake has to hold against the motor, before the motor lets go
HOLDING    the brake has failed, and the motor holds the load in its place
"""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import (
    ARRESTING,
    BLIND,
    HOLDING,
    IDLE,
    PAST,
    PLAIN,
    PROVING,
    RELEASING,
    SETTING,
    SETTLING,
    TESTING,
    TO_TOP,
    URGENT,
    Axis,
)
from gatefw.control.position import SURE_UM
from gatefw.seam import SAFETY_CHAIN
from gatefw.settings import ticks

if TYPE_CHECKING:
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings

_WINDOW_TICKS = const(3)
_LEAST_UM = const(600)  # in a window; a slower load stops within the edge anyway
_HOLD_GAIN_PER_S = const(8)
_GIVE_UM = const(500)  # that a brake may yield in a test, apart from one count
_SLIDE_UM = const(2000)
_OVERRUN_UM = const(10_000)  # beyond the longest stop of a sound brake
_CLEAR_UM = const(150_000)  # a leaf that has risen this far lies on nobody
_HANDOVER_MS = const(100)
_TEST_MS = const(250)
_BRIEF_TEST_MS = const(130)  # so that a stop behind a flood still keeps its time
_RETEST_MS = const(600)  # a brake that is only late has closed by then
STALLS = (faults.STALL, faults.BRAKE_STUCK)  # a jam can look like either
# With these the drive and the count still work, so there is time for a halt.
_GENTLE = (
    faults.MOTOR_HOT,
    faults.BOTH_LIMITS,
    faults.LIMIT_MISPLACED,
    faults.LIMIT_NOT_RELEASED,
    faults.OPEN_TIME,
    faults.CLOSE_TIME,
)


class CatchingAxis(Axis):
    ready_ms = 2000  # whoever asked for the move may have walked into the doorway by then
    carries_people = True

    def __init__(self, settings: "Settings", drive: "BaseDrive") -> None:
        super().__init__(settings, drive)
        self._hangs = bool(settings["catch_slip"])
        self._phases[ARRESTING] = self._arrest
        self._phases[HOLDING] = self._hold
        self._phases[TESTING] = self._test
        self._assists = self._suspect = self._grounded = self._retests = False
        self.was_turning = False  # its brake failed as it turned round to rise
        self._magnetised = self._handed_over = self._arrived = False
        self._window_um = self._first_um = self._left_um = 0
        self._test_um_s = self._test_ticks = self._owed_fault = 0
        self._give_um = _GIVE_UM + settings["count_nm"] // 1000

    # Orders

    def stop_hard(self) -> None:
        """The safety stop at a touch. From the next tick on, the motor brakes as well."""
        if self.slipping:
            self.hold()
        elif self.phase == ARRESTING:
            self.wanted = 0
        elif self.phase == PROVING and self._magnetised:
            self.halt()
        else:
            assists = self.phase >= TESTING or self.phase == SETTLING
            self.drop()
            self._assists = assists

    def halt(self) -> None:
        if self.phase == PROVING and self._magnetised:
            self.wanted = 0
            self._leave_to_brake()
        else:
            Axis.halt(self)

    def hold(self) -> None:
        """Stop a load whose brake slips, at once."""
        self.wanted = 0
        if self.phase > SETTING:
            self.profile.start(0)
            self.enter(SETTING)

    def fail(self, fault: int) -> None:
        if fault in _GENTLE and (self.phase > SETTLING or self._assists):
            self._owe(fault)
        elif fault in STALLS and self.slipping and self.direction > 0:
            self.hold()  # a leaf that it cannot lift must still not fall
        else:
            Axis.fail(self, fault)

    def give_up(self, fault: int) -> None:
        if self._hangs and (self.direction > 0 or fault == faults.OVERLOAD):
            self._owe(fault)
        else:
            self.fail(fault)

    def _owe(self, fault: int) -> None:
        """Halt, and fail at rest. The brake alone would jolt the leaf past what its link bears."""
        self._owed_fault = self._owed_fault or fault
        self.halt()

    def needs_drive(self) -> bool:
        return self._assists or self.slipping or self.phase == ARRESTING

    def note_reference(self) -> None:
        Axis.note_reference(self)
        self._handed_over = False

    def lower(self) -> None:
        """Take a load that the motor holds down to the floor."""
        self.move(-1, -self._settings["set_down_um"], self.creep_um_s, PAST | PLAIN)

    def drop(self) -> None:
        self._suspect = self._suspect or self.slipping
        self.slipping = self._assists = self._handed_over = False
        Axis.drop(self)

    # The phases

    def _begin(self, phase: int) -> None:
        self._grounded = self._handed_over = self._arrived = False
        self._magnetised = self.phase == ARRESTING  # the brake has not held the load since
        Axis._begin(self, phase)

    def _idle(self, operated: int) -> None:
        paid = (self._suspect or self._owed_fault) and self._pays()
        if not (paid or self._falls_again(operated)):
            Axis._idle(self, operated)

    def _pays(self) -> bool:
        """A fault waits for rest, so that a leaf which is reversing still gets out of the way."""
        if self._suspect and not self.wanted:
            self._suspect = False
            self.fail(faults.BRAKE_WEAK)
        elif self._owed_fault and not (self.wanted and self.manner & BLIND):
            self.fail(self._owed_fault)
            self._owed_fault = 0
        return self.fault != 0

    def _falls_again(self, operated: int) -> bool:
        """Just after the motor has let go, a far smaller slide than `slip_um` is a fall."""
        if not self._handed_over:
            return False
        self._handed_over = self.ticks < self.ticks_per_s
        sunk_um = self._left_um - self.position.um
        if sunk_um <= _SLIDE_UM + self._give_um or not self._is_able(operated):
            return False
        self._slipped(operated, -sunk_um)
        return True

    def _is_able(self, operated: int) -> bool:
        drive = self.drive
        return (
            drive.variable_speed
            and not operated & SAFETY_CHAIN
            and drive.ready(operated, self.ticks_per_s * 10)
        )

    def _settle(self, operated: int) -> None:
        if self._falls_again(operated):
            return
        if (self._assists or self._brake_fails()) and self.ticks > 1 and self._is_able(operated):
            self._assists = self.stop_was_clean = False
            self._still_ticks = 0
            self.enter(ARRESTING)
            self._arrest(operated)
            return
        Axis._settle(self, operated)
        if self.phase == IDLE:
            self._assists = False
            if self.stopped_from_um_s and self.stop_was_clean and self.position.has_encoder:
                late = self.overrun_um > self.expected_overrun_um() + _OVERRUN_UM
                self._suspect = self._suspect or late or not self._still_ticks
            if self._suspect or self._owed_fault:
                self._pays()

    def _brake_fails(self) -> bool:
        """Whether a sinking load has not slowed since the brake should have gripped."""
        # The axis waits for the brake half as long again as that takes to grip, and two ticks.
        gripping = self.ticks - (self.engage_ticks * 2 // 3 - 2)
        if gripping % _WINDOW_TICKS or not 0 <= gripping <= 2 * _WINDOW_TICKS:
            return False
        sunk_um = self._window_um - self.position.um
        self._window_um = self.position.um
        if gripping < 2 * _WINDOW_TICKS:
            self._first_um = sunk_um
            return False
        fails = sunk_um > _LEAST_UM and sunk_um * 10 > self._first_um * 9
        fails = fails and self._hangs and self.stop_was_clean and self.stopped_from_um_s < 0
        self._suspect = self._suspect or fails
        return fails

    def _arrest(self, operated: int) -> None:
        # It starts from no speed and never asks for any, so even a faulty drive cannot push on.
        self.demand_um_s = max(0, self.load.hold_um_s)
        self.drive.run(self.demand_um_s, -self.direction)
        um = self.position.um
        onward = (um - self._last_um) * self.direction > 0
        self._still_ticks = 0 if onward else self._still_ticks + 1
        self._last_um = um
        still = self._still_ticks >= self._still_limit and self.ticks > self.engage_ticks
        if not (still or self.ticks > self.lag_ticks):
            return
        self.profile.start(0)
        if self.wanted == -self.direction:
            self._begin(PROVING)
            self.load.look_up(self.position, self.direction)
            self.ticks = self.magnetise_ticks >> 1  # the field is there already
        else:
            self._leave_to_brake()

    def _arrive(self) -> None:
        self._grounded = self.slipping and self.direction < 0
        self._arrived = True
        self.halt()

    def _leave_to_brake(self) -> None:
        settings = self._settings
        position = self.position
        there = position.known and position.um > position.limit_um(1) - SURE_UM
        risen = position.um - self.start_um > _CLEAR_UM
        tests = (there or risen or self.manner & TO_TOP) and self.direction > 0
        tests = tests and settings["brake_test_um_s"] and not (self.relieving or self._owed_fault)
        if self.slipping and self._grounded:
            self.slipping = False
            self.fail(faults.BRAKE_SLIP)
        elif self.slipping:
            self._take_load()
        elif not (tests or self._hangs):
            Axis._leave_to_brake(self)
        elif tests:
            # A slip is harmless now, so the brake must hold most of its rated torque.
            duration_ms = (
                _TEST_MS if there or self._arrived or self.manner & TO_TOP else _BRIEF_TEST_MS
            )
            self._begin_test(self.load.hold_um_s - settings["brake_test_um_s"], duration_ms)
        else:
            self._begin_test(0, _HANDOVER_MS)

    def _begin_test(self, demand_um_s: int, duration_ms: int) -> None:
        self._test_um_s = demand_um_s
        self._test_ticks = ticks(self._settings, duration_ms)
        self.rest_um = self._left_um = self.position.um
        self.enter(TESTING)

    def _test(self, operated: int) -> None:
        self._feed(self._test_um_s)
        if self.rest_um - self.position.um <= self._give_um:
            if self.ticks >= self._test_ticks:
                Axis._leave_to_brake(self)
                self._handed_over = self._hangs
        elif self._hangs:
            self._retests = not self.slipping
            self.was_turning = self.wanted > 0 > self.direction
            self.wanted = self.wanted if self.slipping and self.manner & URGENT else 0
            self.slipping = True
            self._take_load()
        else:
            self.fail(faults.BRAKE_WEAK)

    def _slipped(self, operated: int, moved_um: int) -> None:
        self.rest_um = self.position.um
        # A leaf that ran when the board restarted may not have stopped yet.
        if self._grounded or (not self.moves and self.ticks < self.engage_ticks):
            return
        rebounds = (moved_um < 0) == (self.stopped_from_um_s > 0) and self.ticks < self.ticks_per_s
        if rebounds and self.stopped_from_um_s and self.phase == IDLE and not self._hangs:
            return  # what it struck has pushed it back, and it must stay free to leave
        if moved_um < 0 and self._hangs and self._is_able(operated):
            self.relieving = self._retests = self.was_turning = False
            self.wanted = -1
            self._begin(HOLDING)
            self.wanted = 0
            self.slipping = True
            self._take_load()
        else:
            Axis._slipped(self, operated, moved_um)

    def _take_load(self) -> None:
        self.load.look_up(self.position, self.direction)
        self.rest_um = self._last_um = self.position.um
        self.relieving = False
        self.enter(HOLDING)

    def _hold(self, operated: int) -> None:
        um = self.position.um
        lift_um = max(-self._slip_um, min(self._slip_um, self.rest_um - um))
        self._feed(max(1, self.load.hold_um_s + lift_um * _HOLD_GAIN_PER_S))  # never downward
        if self._last_um - um > self._give_um:
            self.ticks = 0  # it still sinks
        self._last_um = um
        if self.ticks <= self.stop_ticks:
            return
        if self.wanted:
            self._retests = False
            self._begin(RELEASING)
        elif self._retests and self.ticks * 1000 > _RETEST_MS * self.ticks_per_s:
            self._begin_test(0, _TEST_MS)
