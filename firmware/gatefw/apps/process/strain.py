"""The motor's load, in percent of an overload or of the seating torque, by two witnesses.

Slip shows it best. Current tells a real load from an encoder that has lost count, and stands in
for that encoder.
"""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import IDLE, MOVING
from gatefw.control.position import CHECK_TICKS

if TYPE_CHECKING:
    from gatefw.control.axis import Axis
    from gatefw.control.supervisor import Supervisor
    from gatefw.settings import Settings

_MOST_PERCENT = const(400)
_AGREES_PERCENT = const(88)
_INRUSH_MS = const(1300)  # of a direct start
_SURGE_PERCENT = const(3)  # in one check
_LAG_CHECKS = const(2)  # by which a drive may follow its ramp, also over a bus
_SETTLED_CHECKS = const(8)  # until then the filter itself rises


class Strain:
    def __init__(self, settings: "Settings", axis: "Axis", supervisor: "Supervisor") -> None:
        self._settings = settings
        self._axis = axis
        self._supervisor = supervisor
        self.percent = 0  # by slip
        self.by_current = False  # this move does without the encoder
        self._quiet = False  # no current showed before this move
        self._full_mA: int = settings["strain_mA"] or settings["stall_mA"]
        # The proving current is 60 % of the one that only magnetises.
        self._idle_percent: int = min(90, settings["proving_mA"] * 167 // self._full_mA)
        self._over_checks = self._judged_checks = self._rising_checks = 0
        self._set_um_s = 0  # in the last check

    def surges(self) -> bool:
        """The load of a move that ran steadily rises fast."""
        return self._rising_checks > 1

    def current_is_alive(self) -> bool:
        """A signal that was nothing at rest, and is something now, is not frozen."""
        proving_mA: int = self._settings["proving_mA"]
        return self._quiet and self._axis.drive.current_mA() >= proving_mA

    def current_exceeds(self, percent: int) -> bool:
        # The currents that magnetise and that pull add as squares.
        now = min(_MOST_PERCENT, self._axis.drive.current_mA() * 100 // self._full_mA)
        idle = self._idle_percent * self._idle_percent
        return (now * now - idle) * 100 // (10_000 - idle) * 100 > percent * percent

    def current_denies(self, percent: int) -> bool:
        return not self.current_exceeds(percent * _AGREES_PERCENT // 100)

    def do_without_encoder(self, by_current: bool) -> None:
        self.by_current = by_current

    def exceeds(self, percent: int, full_um_s: int, gentle_um_s: int) -> bool:
        """Once in each round of slow checks. Up to `gentle_um_s`, a ramp adds little load."""
        axis = self._axis
        if axis.phase == IDLE:
            self._quiet = axis.drive.current_mA() < self._settings["proving_mA"]
        supervisor = self._supervisor
        ramp_um_s = axis.profile.speed_um_s - self._set_um_s
        self._set_um_s = axis.profile.speed_um_s
        if axis.phase != MOVING or axis.ticks <= 2 * CHECK_TICKS:
            self.percent = self._over_checks = self._judged_checks = self._rising_checks = 0
            return False
        if self.by_current:
            inrush = (
                not axis.drive.variable_speed and axis.ticks * 1000 < _INRUSH_MS * axis.ticks_per_s
            )
            ramps = axis.profile.steps and axis.goal_um_s > gentle_um_s
            over = not (inrush or ramps) and self.current_exceeds(percent)
            self._over_checks = self._over_checks + 1 if over else 0
            return self._over_checks > 1
        if supervisor.steady or axis.profile.speed_um_s <= axis.goal_um_s <= gentle_um_s:
            # The load varies with the water or the pressure, so the whole slip is judged.
            slip_um_s = supervisor.extra_um_s + axis.load.slip_um_s * axis.direction
            if ramp_um_s > 0 and not self.current_exceeds(percent):
                # A drive that lags its ramp looks like slip, but draws no current for it.
                slip_um_s -= min(_LAG_CHECKS * ramp_um_s, max(0, supervisor.extra_um_s))
            # The cap keeps one jolt from tripping it.
            now = min(slip_um_s * 100 // full_um_s, percent + (percent >> 1))
            rise = now - self.percent + 1 >> 1
            self.percent += rise
            self._judged_checks = min(self._judged_checks + 1, _SETTLED_CHECKS)
            rises = rise >= _SURGE_PERCENT and self._judged_checks == _SETTLED_CHECKS
            self._rising_checks = self._rising_checks + 1 if rises else 0
        return self.percent > percent
