"""The valve's monitors: the stem's torque, the seating torque, and hunting."""

from collections.abc import Sequence

from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatesim.monitors.axis import axis_monitors
from gatesim.monitors.base import Monitor, Rows, Stimulus
from gatesim.monitors.exemptions import exempt
from gatesim.monitors.process import Override, Permits, Timeline
from gatesim.engine.machine import Settings

# Finding an end and seating there, the move itself, and one correction.
_MOST_STARTS = 4


class StemTorque(Monitor):
    """No fault is exempt: `size` allows the stem no more."""

    name = "stem_torque"

    def __init__(self, allowed_Nm: float) -> None:
        super().__init__()
        self._allowed_Nm = allowed_Nm

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        peak_Nm = rows["stem_peak_Nm"]
        self.keep_largest("peak_stem_torque_Nm", peak_Nm)
        message = f"the nut gave {{:.0f}} N m, over the {self._allowed_Nm:.0f} that the stem allows"
        self.forbid(rows, peak_Nm > self._allowed_Nm, message, peak_Nm)


class Seating(Monitor):
    """The highest torque into each seat. A stop may leave it lower, so `check` judges that side."""

    name = "seating"

    def __init__(self, settings: Settings, way: str) -> None:
        super().__init__()
        self._direction = 1 if way == "open" else -1
        self._figure = "back_seating_torque_Nm" if way == "open" else "seating_torque_Nm"
        self._setting_Nm = settings[f"{way}_torque_mNm"] / 1000
        self._key = f"set {way}_torque_mnm"

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        pressing = rows["seat_force_N"] * self._direction < 0
        pressing &= rows["stem_torque_Nm"] * self._direction > 0
        if not pressing.any():
            return
        torque_Nm = rows["stem_peak_Nm"] * pressing
        self.keep_largest(self._figure, torque_Nm)
        lines = (str(stimulus.value).lower().rpartition(" ") for stimulus in stimuli)
        changed_Nm = [int(n) / 1000 for key, _, n in lines if key == self._key and n.isdecimal()]
        setting_Nm = max([self._setting_Nm, *changed_Nm])
        over = (torque_Nm > (1 + SEATING_TOLERANCE) * setting_Nm) & ~exempt(
            "seating", rows, stimuli
        )
        message = f"it seated with {{:.0f}} N m, over 10 % above the {setting_Nm:.0f} that are set"
        self.forbid(rows, over, message, torque_Nm)


class Hunting(Monitor):
    """While nothing changes, the drive must soon stay off."""

    name = "hunting"

    def __init__(self) -> None:
        super().__init__()
        self._timeline = Timeline("drive_on")
        self._starts, self._since_s = 0, 0.0

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        for time_s, name, row, stimulus in self._timeline(rows, stimuli):
            if stimulus or any(self._since_s < other.end_s <= time_s for other in stimuli[-20:]):
                self._starts, self._since_s = 0, time_s
            if name and rows[name][row]:
                self._starts += 1
                self.keep_largest("starts_per_change", self._starts)
                if self._starts > _MOST_STARTS:
                    self.violate(time_s, f"{self._starts} starts though nothing had changed")


def valve_monitors(valve: Machine, settings: Settings) -> list[Monitor]:
    tick_s = settings["tick_ms"] / 1000
    return [
        Seating(settings, "close"),
        Seating(settings, "open"),
        StemTorque(valve.screw.allowed_torque_Nm),
        Hunting(),
        Permits(valve, settings),
        Override(valve, tick_s, settings["shutdown_direction"]),
        *axis_monitors(valve, tick_s),
    ]
