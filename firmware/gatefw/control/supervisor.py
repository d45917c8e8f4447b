"""Compares what the axis does with what it should. Each check runs once in CHECK_TICKS."""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import BLIND, HALTING, HOLDING, IDLE, MOVING, RELEASING, URGENT
from gatefw.control.position import CHECK_TICKS
from gatefw.seam import LIMIT_CLOSED, LIMIT_OPEN

if TYPE_CHECKING:
    from gatefw.control.axis import Axis
    from gatefw.control.switches import Switches
    from gatefw.settings import Settings

_STEADY_CHECKS = const(3)
_STUCK_CHECKS = const(8)
_LAUNCH_MS = const(400)  # a runaway this soon after release means that there never was torque
_INRUSH_MS = const(1300)
_OVERCURRENT_CHECKS = const(4)
_MEAN_CHECKS = const(8)
_SURE_CHECKS = const(28)  # a stall shows sooner, so the first mean was taken before it
_BASE_CHECKS = const(5)
_FELT_UM = const(250)


class Supervisor:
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

    def defer_overload(self) -> None:
        self._filtered_um_s = self._sudden_um_s = 0

    def follow_drift(self, drift_um_s: int) -> None:
        self.drift_um_s = drift_um_s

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
            self._had_risen = self._samples >= _MEAN_CHECKS and self.labours()
            self._follow_usual()
        elif self.steady and direction < 0 and self._base_checks < _BASE_CHECKS:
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
        if self._samples <= _MEAN_CHECKS:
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
        return bool(lifts) and (sank or self._lagging_checks < _STUCK_CHECKS >> 1)

    def labours(self) -> bool:
        """Whether the load has risen of a sudden, in the move that has just ended."""
        return self.extra_um_s - self._usual_um_s > self._overload_um_s

    def surplus_um_s(self, stalled: bool) -> int:
        """The weight beyond the profile, as slip while opening. 0 if that move has not shown it."""
        least = _SURE_CHECKS if stalled else _MEAN_CHECKS
        if self._samples < least or self._move != self._axis.moves:
            return 0
        # On the way down, the gears' losses hide a part of it.
        usual_um_s = self._usual_um_s
        return (usual_um_s if self._axis.direction > 0 else -usual_um_s * 5 >> 2) or 1

    def check_stall(self) -> None:
        axis = self._axis
        if axis.phase < MOVING or self._move != axis.moves or not self._moving_ms:
            return
        if axis.phase == HALTING:
            # A move that ends while the motor falls behind may have ended on someone.
            lags = self._lagging_checks > 1 and self.speed_um_s and not axis.manner & URGENT
            lags = lags and (self._feels or self._slows)  # a heavy leaf lags too, but steadily
            risen_um_s = self.extra_um_s - self._usual_um_s  # the drive's lag only lessens that
            strains = risen_um_s > self._last_set_um_s >> 1 and axis.strains()
            springs_back = self.speed_um_s < -(axis.creep_um_s // 3)
            struck = self._had_risen or strains or springs_back
            struck = struck or risen_um_s > 3 * self._overload_um_s
            struck = struck and self._feels and (self.speed_um_s != 0 or strains)
            if lags or (axis.pull.presses if axis.pull.um_s else struck):
                axis.fail(faults.STALL)
            return
        if self._feel_um_s and self._has_open_lead():
            axis.fail(faults.NO_TORQUE)  # it could not lift the leaf off whoever it meets
            return
        if not axis.position.has_encoder or self.excused == faults.ENCODER_DEAD:
            self._check_current()
            return
        if self._feel_um_s and (self._base_checks == _BASE_CHECKS or not axis.pull.um_s):
            self._feel()
        if axis.pull.um_s:
            return
        allowed_um_s = self._last_set_um_s // 3 + self._overload_um_s + axis.load.spread_um_s
        if axis.position.known:
            allowed_um_s -= axis.load.spread_um_s
        if abs(self.speed_um_s) < self._last_set_um_s >> 3 and axis.strains():
            # Creep speed may be less than what is allowed.
            allowed_um_s = min(allowed_um_s, self._last_set_um_s >> 1)
        behind_um = (self.extra_um_s - allowed_um_s) * CHECK_TICKS // axis.ticks_per_s
        self._lag_um = max(0, self._lag_um + behind_um)
        self._lagging_checks = self._lagging_checks + 1 if behind_um > 0 else 0
        # A motor that turns backward is named by the check of direction, a moment later.
        backward = self.speed_um_s < -(self._last_set_um_s >> 2)
        backward = backward and (self._gives_way() or not axis.strains())
        fades = self.extra_um_s > self._last_set_um_s // 3 > axis.creep_um_s >> 1
        if fades and axis.manner & URGENT and axis.load.hold_um_s * axis.direction > 0:
            axis.slow_down()
        if self._lag_um > self._stall_um and self._lagging_checks > 1 and not backward:
            uncounted = axis.position.um == axis.start_um
            if axis.manner & URGENT and (uncounted or not axis.strains()):
                self._lag_um = 0  # the encoder may be what is wrong
            elif not self.speed_um_s and not axis.strains():
                axis.fail(faults.ENCODER_DEAD)
            else:
                self._stall()

    def _has_open_lead(self) -> bool:
        """The current then dies twice in each turn of the field. At speed that shows as ripple."""
        most_mA: int = self._settings["ripple_mA"]
        if not most_mA:
            return False
        current_mA = self._axis.drive.current_mA()
        self._ripple_mA += (
            min(abs(current_mA - self._current_mA), 2 * most_mA) - self._ripple_mA >> 3
        )
        return self._ripple_mA > most_mA or current_mA < self._settings["proving_mA"] >> 1

    def _stall(self) -> None:
        moved = self._furthest_um >= self._stall_um >> 2
        self._axis.fail(faults.STALL if moved else faults.BRAKE_STUCK)

    def _feel(self) -> None:
        axis = self._axis
        more_um_s = self.extra_um_s - self._usual_um_s - self._feel_um_s
        if self._samples < _MEAN_CHECKS:
            if not axis.drive.variable_speed:
                return  # on a direct start, a heavy leaf lags by its whole speed
            # The usual load is not known yet, and the drive lags on its ramp.
            more_um_s = self.extra_um_s - self._base_um_s - self._rise_um_s
            more_um_s -= 2 * self._overload_um_s
            # An unknown weight is allowed for only where it could pass for that much.
            unsure_um_s = 0 if axis.position.known else axis.load.spread_um_s - self._overload_um_s
            more_um_s -= 0 if self._base_um_s else max(0, unsure_um_s)
        # Where there is time, a second look tells a stall from an encoder that has died.
        sure = self._felt_um or self._feel_um_s < self._overload_um_s
        sure = sure and (self.speed_um_s or axis.strains()) and axis.current_flows()
        self._felt_um = max(0, self._felt_um + more_um_s * CHECK_TICKS // axis.ticks_per_s)
        if sure and self._felt_um > _FELT_UM + self._settings["count_nm"] // 2000:
            self._stall()

    def _check_current(self) -> None:
        # Without an encoder, current is all there is. A direct start draws more for a while.
        axis = self._axis
        axis.position.uncertainty_um += self._overload_um_s * CHECK_TICKS // axis.ticks_per_s
        strains = self._moving_ms > _INRUSH_MS and axis.strains()
        self._lagging_checks = self._lagging_checks + 1 if strains else 0
        if self._lagging_checks >= _OVERCURRENT_CHECKS:
            axis.fail(faults.STALL)

    def check_load(self) -> None:
        """Judge the load from the motor's slip, which shows it far better than current does."""
        axis = self._axis
        if axis.phase != MOVING or not self.steady or self._move != axis.moves:
            return
        if axis.pull.um_s or axis.manner & URGENT:
            return
        load = axis.load
        # What is asked beyond full output is not given, so it is no load and must not wind up.
        unmet_um_s = max(0, abs(axis.demand_um_s) - self._top_um_s)
        extra_um_s = self.extra_um_s + load.trim_um_s - unmet_um_s
        if self._trim_percent and self.speed_um_s:  # a dead encoder must not wind it up
            trim_um_s = (
                load.trim_um_s + (self.extra_um_s - unmet_um_s) // 4 * self._trim_percent // 25
            )
            load.trim_um_s = max(-self._top_um_s, min(self._top_um_s, trim_um_s))
        # A rescue stops once for a load that nobody has been told of.
        told = self.excused and (
            self._told or self.excused == faults.OVERLOAD or load.hold_um_s <= 0
        )
        judged = axis.direction > 0 and not told
        limit_um_s = self._overload_um_s + self.drift_um_s if judged else self._drag_um_s
        if not axis.position.known:
            risen_um = axis.position.um - axis.position.lowest_um if judged else 0
            extra_um_s += load.spread_um_s - load.spread_above_um_s(risen_um)
            limit_um_s += load.spread_um_s
        # The cap keeps one jolt from tripping it, so that a jam is named as a stall.
        self._filtered_um_s += min(extra_um_s, 3 * limit_um_s) - self._filtered_um_s >> 3
        # At creep speed a jam passes for an overload, until the motor has all but stopped.
        slows = self._slows and axis.profile.speed_um_s <= axis.creep_um_s
        stalling = slows or 0 < self._lagging_checks <= _STUCK_CHECKS
        heavy = self._filtered_um_s > limit_um_s or (
            judged and axis.carries_people and self._has_been_grabbed()
        )
        if heavy and not (axis.slipping or stalling):
            self._told = True
            axis.give_up(faults.BRAKE_STUCK if extra_um_s > self._drag_um_s else faults.OVERLOAD)

    def _has_been_grabbed(self) -> bool:
        """A load that comes under way shows even where the leaf's own weight is in doubt."""
        if self._samples <= _MEAN_CHECKS or self._axis.load.hold_um_s <= 0:
            return False
        most_um_s = self._overload_um_s
        risen_um_s = min(self.extra_um_s - self._usual_um_s, 2 * most_um_s)
        self._sudden_um_s += risen_um_s - self._sudden_um_s >> 3
        self._sudden_checks = (
            self._sudden_checks + 1 if self._sudden_um_s > most_um_s * 5 >> 3 else 0
        )
        return self._sudden_checks > _STUCK_CHECKS  # a jam has shown as a stall by then

    def follow_load(self) -> None:
        axis = self._axis
        if axis.phase >= HOLDING:
            axis.load.look_up(axis.position, axis.direction)

    def check_travel(self) -> None:
        """Watch the limit behind and the time of the move."""
        axis = self._axis
        if axis.phase != MOVING or self._move != axis.moves:
            return
        direction = axis.direction
        position = axis.position
        behind = self._switches.operated & (LIMIT_CLOSED if direction > 0 else LIMIT_OPEN)
        if behind and not (self.excused or axis.manner & BLIND):
            since_um = position.limit_um(-direction) if position.known else self._start_um
            away_um = (position.um - since_um) * direction
            if away_um > position.window_um >> 2:
                position.doubt()  # it may have begun deeper in the switch than was assumed
            if away_um > position.window_um:
                self._stuck_checks += 1
            if self._stuck_checks >= _STUCK_CHECKS:
                axis.fail(faults.LIMIT_NOT_RELEASED)
        else:
            self._stuck_checks = 0
        if (
            self._moving_ms
            > self._settings["open_timeout_ms" if direction > 0 else "close_timeout_ms"]
        ):
            self._check_slow_move()

    def _check_slow_move(self) -> None:
        axis = self._axis
        opening = axis.direction > 0
        settings = self._settings
        full_um_s = settings["open_speed_um_s" if opening else "close_speed_um_s"]
        if axis.cruise_um_s < full_um_s or not self._known:
            allowed_s = axis.position.travel_um // axis.creep_um_s * 3 // 2 + 2
        else:
            allowed_s = settings["open_timeout_ms" if opening else "close_timeout_ms"] // 1000
            allowed_s += axis.position.uncertainty_um // axis.creep_um_s
        if self._moving_ms // 1000 >= allowed_s:
            axis.fail(faults.OPEN_TIME if opening else faults.CLOSE_TIME)
