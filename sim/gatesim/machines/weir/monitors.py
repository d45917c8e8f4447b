"""The weir's monitors: the level, the starts in an hour, and the force on the rack."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from gatemech.description.weir import Machine
from gatesim.machines.weir.scenario import Expect
from gatesim.monitors.axis import HardStop, axis_monitors
from gatesim.monitors.base import Accumulator, Monitor, Rows, Stimulus
from gatesim.monitors.process import Override, Permits
from gatesim.engine.machine import Settings

_OVERLOAD_MARGIN = 1.15
_OVERLOAD_S = 2.5


class Level(Monitor):
    """It measures always, and judges if the scenario expects a band."""

    name = "level"

    def __init__(self, setpoint_mm: float, expect: Expect) -> None:
        super().__init__()
        self._setpoint_mm = setpoint_mm
        self._expect = expect
        self._judged = False

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        expect = self._expect
        due = rows["t_s"] >= expect.level_from_s
        self._judged = bool(due[-1])
        error_mm = np.abs(rows["level_mm"] - self._setpoint_mm) * due
        self.keep_largest("level_error_mm", error_mm)
        self.keep_largest("highest_level_mm", rows["level_mm"])
        if expect.level_within_mm:
            message = f"the level was {{:.0f}} mm off, over {expect.level_within_mm:g} mm"
            self.forbid(rows, error_mm > expect.level_within_mm, message, error_mm)

    def finish(self) -> None:
        if self._expect.level_within_mm and not self._judged:
            self.violate(0, "the run ended before expect.level_from_s, so nothing was judged")


class Starts(Monitor):
    """Automatic mode's starts in any hour."""

    name = "starts"

    def __init__(self, permits: Permits, most: int) -> None:
        super().__init__()
        self._permits = permits
        self._most = most
        self._hour: deque[float] = deque()
        self.figures["starts_per_hour"] = 0

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        for time_s in self._permits.automatic_starts_s:
            self._hour.append(time_s)
            while self._hour[0] < time_s - 3600:
                self._hour.popleft()
            self.keep_largest("starts_per_hour", len(self._hour))
            if len(self._hour) > self._most:
                self.violate(time_s, f"it started more than {self._most} times in an hour")
        self._permits.automatic_starts_s.clear()


class Overload(Monitor):
    name = "overload"

    def __init__(self, weir: Machine, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._allowed_N = _OVERLOAD_MARGIN * weir.overload_N
        self._pushed = Accumulator()

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        force_N = rows["link_force_N"] * rows["drive_direction"]
        pushed_s = self._pushed(force_N > self._allowed_N, self._tick_s)
        message = f"the drive pushed on with {{:.0f}} N for over {_OVERLOAD_S} s"
        self.forbid(rows, pushed_s > _OVERLOAD_S, message, force_N)


def weir_monitors(weir: Machine, settings: Settings, expect: Expect) -> list[Monitor]:
    tick_s = settings["tick_ms"] / 1000
    permits = Permits(weir, settings)
    return [
        Level(settings["level_mm"], expect),
        permits,
        Starts(permits, settings["starts_per_hour"]),
        Override(weir, tick_s, 1),
        Overload(weir, tick_s),
        HardStop(settings["creep_speed_um_s"] / 1000),
        *axis_monitors(weir, tick_s),
    ]
