"""The supervisor's second layer: a motor that falls behind, or that has lost a lead."""

from gatefw import faults
from gatefw.compat import const
from gatefw.control.axis import HALTING, MOVING, URGENT
from gatefw.control.position import CHECK_TICKS
from gatefw.control.speed import BASE_CHECKS, MEAN_CHECKS, SpeedWatch

_INRUSH_MS = const(1300)
_OVERCURRENT_CHECKS = const(4)
_FELT_UM = const(250)


class StallWatch(SpeedWatch):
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
        if self._feel_um_s and (self._base_checks == BASE_CHECKS or not axis.pull.um_s):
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
        if self._samples < MEAN_CHECKS:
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
