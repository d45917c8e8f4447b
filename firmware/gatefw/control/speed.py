"""The supervisor's first layer: it measures the speed and the slip, and judges a runaway."""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import BLIND, HALTING, IDLE, MOVING, RELEASING, URGENT
from gatefw.control.position import CHECK_TICKS

if TYPE_CHECKING:
    from gatefw.control.axis import Axis
    from gatefw.control.switches import Switches
    from gatefw.settings import Settings

STUCK_CHECKS = const(8)
MEAN_CHECKS = const(8)
BASE_CHECKS = const(5)

_STEADY_CHECKS = const(3)
_LAUNCH_MS = const(400)  # a runaway this soon after release means that there never was torque
_SURE_CHECKS = const(28)  # a stall shows sooner, so the first mean was taken before it


class SpeedWatch:
    def __init__(self, settings: "Settings", axis: "Axis", switches: "Switches") -> None:
        self._axis = axis
        self._switches = switches
        self.excused = 0  # a latched fault that a rescue move must not trip on again
        self._feel_um_s = 0  # a sudden rise of the slip by this much is a stall; 0: none is
        self.drift_um_s = 0  # slow change of the opening load, which is no overload
        self.speed_um_s = 0  # measured, in the move's direction
        self.extra_um_s = 0  # slip beyond the load profile, in the last check
        self._usual_um_s = 0  # the same over the move so far, which a sudden load hardly changes
        self.steady = False  # whether that figure is free of acceleration
        self._move = -1
        self._told = False  # it has stopped for too heavy a load, since the last ordinary move
        self.configure(settings)
        self._restart()

    def configure(self, settings: "Settings") -> None:
        self._settings = settings
        self._check_ms: int = settings["tick_ms"] * CHECK_TICKS
        self._rollback_um: int = settings["rollback_um"]
        self._stall_um: int = settings["stall_um"]
        self._overspeed_um_s: int = settings["overspeed_um_s"]
        self._overload_um_s: int = settings["overload_um_s"]
        self._drag_um_s: int = settings["drag_um_s"]
        self._trim_percent: int = settings["trim_percent"]
        self._top_um_s: int = settings["full_scale_um_s"]

    def excuse(self, fault: int, feel_percent: int = 0) -> None:
        """Set how the next move is judged. It feels for this share of an overload."""
        self.excused = fault
        self._feel_um_s = self._overload_um_s * feel_percent // 100

    def _restart(self) -> None:
        axis = self._axis
        self._move = axis.moves
        self._known = axis.position.known
        self._start_um = self._last_um = axis.position.um
        self._furthest_um = self._lag_um = self._last_set_um_s = self._filtered_um_s = 0
        self._moving_ms = self._steady_checks = self._lagging_checks = self._stuck_checks = 0
        self._current_mA = self._ripple_mA = self._sudden_um_s = self._sudden_checks = 0
        self._told = self._told and self.excused != 0
        self._samples = self._felt_um = self._usual_um_s = self._rise_um_s = 0
        self._base_um_s = self._base_checks = 0  # the extra slip in a closing pull
        # The next move's order may change that before the halt. A lift is felt only under way.
        self._feels = self._feel_um_s != 0 and axis.direction * axis.load.hold_um_s <= 0
        self.steady = self._slows = self._had_risen = False

    def measure(self) -> None:
        """Take the speed over the last ticks, and judge it and the direction."""
        axis = self._axis
        position = axis.position
        if axis.phase < RELEASING or self._move != axis.moves or self._known != position.known:
            if axis.phase != IDLE:
                self._restart()
            return
        self._moving_ms += self._check_ms
        if self._feel_um_s:
            self._current_mA = axis.drive.current_mA()  # a tick before `check_stall` reads it
        if not position.has_encoder or self.excused == faults.ENCODER_DEAD or position.end:
            self.steady = False
            self._last_um = position.um
            return
        position.note_lowest()
        um = position.um
        direction = axis.direction
        speed_um_s = (um - self._last_um) * direction
        speed_um_s = max(-1_000_000, min(1_000_000, speed_um_s)) * axis.ticks_per_s // CHECK_TICKS
        self._last_um = um
        slows = axis.phase == HALTING and speed_um_s < self.speed_um_s  # a heavy load lags the ramp
        if axis.phase == MOVING:
            self._slows = 0 < speed_um_s < self.speed_um_s - (self.speed_um_s >> 3)
        self.speed_um_s = speed_um_s
        set_um_s = axis.profile.speed_um_s
        last_um_s = self._last_set_um_s
        self._last_set_um_s = set_um_s
        self.extra_um_s = (set_um_s + last_um_s >> 1) - speed_um_s - axis.load.loss_um_s * direction
        self._rise_um_s = axis.drive.lag_checks * abs(set_um_s - last_um_s)
        steady = set_um_s == last_um_s and set_um_s > 0
        self._steady_checks = self._steady_checks + 1 if steady else 0
        self.steady = self._steady_checks >= _STEADY_CHECKS
        if self.steady and not axis.pull.um_s:
            self._had_risen = self._samples >= MEAN_CHECKS and self.labours()
            self._follow_usual()
        elif self.steady and direction < 0 and self._base_checks < BASE_CHECKS:
            self._base_checks += 1
            self._base_um_s = min(0, self._base_um_s + self.extra_um_s >> 1)
        progress_um = (um - self._start_um) * direction
        if progress_um > self._furthest_um:
            self._furthest_um = progress_um
        if not axis.drive.variable_speed:
            set_um_s = axis.cruise_um_s
        # A drive that has missed a reply may be dead, so less is enough.
        most_um_s = self._overspeed_um_s >> 2 if axis.drive.is_silent() else self._overspeed_um_s
        most_um_s += set_um_s if set_um_s > last_um_s else last_um_s
        # What the leaf was pressed into throws it back, and no weight pulls it on that way.
        thrown = axis.manner & BLIND and self._moving_ms <= _LAUNCH_MS
        thrown = thrown and axis.load.hold_um_s * direction >= 0
        if speed_um_s > most_um_s and not (slows or thrown):
            self._runaway(faults.OVERSPEED, True)
        elif self._furthest_um - progress_um > self._rollback_um:
            # A motor that is wired backward also gets its slip backward, but runs no faster.
            driven_um_s = set_um_s + 2 * abs(axis.load.slip_um_s) + (self._overspeed_um_s >> 3)
            self._runaway(faults.WRONG_DIRECTION, speed_um_s < -driven_um_s)

    def _follow_usual(self) -> None:
        change_um_s = self.extra_um_s - self._usual_um_s
        if self._samples < _SURE_CHECKS:
            self._samples += 1
        if self._samples <= MEAN_CHECKS:
            self._usual_um_s += change_um_s // self._samples
        else:
            most_um_s = self._overload_um_s >> 5
            self._usual_um_s += max(-most_um_s, min(most_um_s, change_um_s >> 3))

    def _runaway(self, fault: int, fast: bool) -> None:
        axis = self._axis
        # Current proves only that a motor is connected. This is the real proof of torque.
        if fast and self._moving_ms <= _LAUNCH_MS:
            fault = faults.NO_TORQUE
        elif self.speed_um_s < 0 and self._furthest_um > self._rollback_um:
            beyond_start = (axis.position.um - self._start_um) * axis.direction > 0
            bounces = axis.phase == HALTING and axis.load.hold_um_s * axis.direction <= 0
            if beyond_start and (bounces or axis.strains()) and not self._gives_way():
                fault = faults.STALL  # a jammed drive springs back
        axis.fail(fault)

    def _gives_way(self) -> bool:
        """A jam slows a lift first. Relief on a motor that has lost a phase would sink the leaf."""
        axis = self._axis
        lifts = axis.manner & URGENT and axis.load.hold_um_s * axis.direction > 0
        sank = axis.position.um < axis.start_um - (self._rollback_um >> 2)
        return bool(lifts) and (sank or self._lagging_checks < STUCK_CHECKS >> 1)

    def labours(self) -> bool:
        """Whether the load has risen of a sudden, in the move that has just ended."""
        return self.extra_um_s - self._usual_um_s > self._overload_um_s

    def surplus_um_s(self, stalled: bool) -> int:
        """The weight beyond the profile, as slip while opening. 0 if that move has not shown it."""
        least = _SURE_CHECKS if stalled else MEAN_CHECKS
        if self._samples < least or self._move != self._axis.moves:
            return 0
        # On the way down, the gears' losses hide a part of it.
        usual_um_s = self._usual_um_s
        return (usual_um_s if self._axis.direction > 0 else -usual_um_s * 5 >> 2) or 1
