"""Was each movement asked for, and did an unattended close have its warning?

It reasons from the scenario's actions and the plant alone, so it errs toward allowing: a command
that the firmware may have refused still permits a start for as long as one could follow from it.
"""

import math
from collections.abc import Sequence

from gatemech.description.door import Machine
from gatesim.monitors.base import Accumulator, Changes, Monitor, Rows, Stimulus
from gatesim.monitors.exemptions import exempt
from gatesim.engine.machine import Settings

WARNING_S = 5.0

_START_S = 2.5  # from a command, or from rest, to the drive coming on
_STOP_S = 0.6  # from a stop to rest
_REVERSAL_S = 1.0  # from a safety stop to the start of the reversal
_CLOSING_MM_S = 25.0
_REVOKING = ("stop", "emergency", "power_loss", "board_reset", "firmware_hang")


class Permits(Monitor):
    name = "uncommanded_movement"

    def __init__(self, door: Machine, settings: Settings) -> None:
        super().__init__()
        self._door = door
        self._tick_s = settings["tick_ms"] / 1000
        self._sample_s = 4 * self._tick_s  # for an input to be sampled, filtered and acted on
        self._warning_s = settings["warning_ms"] / 1000
        self._brake_s = door.brake.engage_ms / 1000
        self._timer = settings["auto_close_s"] > 0
        self._seen = 0
        self._drive_changes, self._closing_changes, self._trips = Changes(), Changes(), Changes()
        self._warned = Accumulator()
        self._driving = self._timer_armed = self._learning = False
        self._until_s = self._stop_by_s = self._guard_s = -math.inf
        self._pressed_s = self._touch_s = self._attended_until_s = -math.inf
        self._stopping = self._closed_in_run = False

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        times_s = rows["t_s"]
        free = exempt("uncommanded", rows, stimuli)
        flooded = exempt("typed_stop", rows, stimuli)
        warned_s = self._warned(rows["warning"] > 0, self._tick_s)
        closing = (rows["drive_speed_mm_s"] < -_CLOSING_MM_S) & (rows["drive_direction"] < 0)
        guarded = rows["edge_pressed"] + rows["beam_blocked"] > 0
        happenings: list[tuple[float, int, str, int]] = [
            (stimulus.start_s, self._seen + index, "stimulus", self._seen + index)
            for index, stimulus in enumerate(stimuli[self._seen :])
        ]
        self._seen = len(stimuli)
        for kind, indices in (
            ("guard", self._trips(guarded)),
            ("drive", self._drive_changes(rows["drive_on"])),
            ("closing", self._closing_changes(closing)),
        ):
            happenings += [(times_s[index], -1, kind, index) for index in indices]
        for time_s, _, kind, index in sorted(happenings, key=lambda happening: happening[:2]):
            row = min(int(times_s.searchsorted(time_s)), len(free) - 1)
            self._check_stop(time_s, bool(free[row]))
            if kind == "stimulus":
                stimulus = stimuli[index]
                if not (flooded[row] and (stimulus.action, stimulus.value) == ("console", "stop")):
                    self._take(stimulus)
            elif kind == "guard":
                self._guard_s = time_s
                if self._driving and rows["edge_pressed"][index]:
                    self._touch_s = time_s
                    self._stopping = False  # it touched somebody while stopping: it must reverse
                    self._until_s = max(self._until_s, time_s + _REVERSAL_S)
            elif kind == "drive":
                self._switch(time_s, bool(rows["drive_on"][index]), bool(free[index]), index, rows)
            elif closing[index] and not self._closed_in_run:
                self._closed_in_run = True
                if not (free[index] and warned_s[index]):
                    self._close(time_s, warned_s[index])
        self._check_stop(times_s[-1], bool(free[-1]))

    def _take(self, stimulus: Stimulus) -> None:
        words = str(stimulus.value).lower().split()
        word = words[0] if words else ""
        if stimulus.action == "console" and words[:2] == ["set", "auto_close_s"]:
            self._timer = True
        self._learning = self._learning or word == "learn"
        closes = word in ("close", "step") or (word == "open" and self._learning)
        if stimulus.action == "press" and closes:
            self._attended_until_s = max(self._attended_until_s, stimulus.end_s + _START_S)
        if word in _REVOKING and (stimulus.action != "console" or word == "stop"):
            if stimulus.action == "console" and stimulus.start_s < self._pressed_s + self._sample_s:
                return  # the board cannot know yet that the button came first
            self._timer_armed = False
            if stimulus.action == "console" and stimulus.start_s < self._touch_s + self._sample_s:
                return  # nor that the touch came first, and a touch while stopping must reverse
            self._until_s = min(self._until_s, stimulus.start_s + self._sample_s)
            if not (self._stopping and self._driving):
                self._stopping = True
                self._stop_by_s = stimulus.start_s + _STOP_S + 2 * self._brake_s
        elif word in ("open", "close", "step", "goto") and stimulus.action in ("press", "console"):
            wait_s = self._warning_s if stimulus.action == "console" and word != "open" else 0
            held_s = stimulus.end_s if self._learning else stimulus.start_s
            self._until_s = max(self._until_s, held_s + wait_s + _START_S)
            self._timer_armed = True
            self._pressed_s = stimulus.start_s if stimulus.action == "press" else self._pressed_s
            self._stopping = False

    def _check_stop(self, time_s: float, free: bool) -> None:
        if self._stopping and time_s > self._stop_by_s:
            self._stopping = False
            if self._driving and not free:
                self.violate(self._stop_by_s, "the drive stayed on after a stop")

    def _switch(self, time_s: float, on: bool, free: bool, index: int, rows: Rows) -> None:
        self._driving, self._closed_in_run = on, False
        if not on:
            # A safety device, its broken wire or a released button may reverse a running door.
            if not self._stopping and rows["drive_speed_mm_s"][index] * self._door.is_vertical <= 1:
                self._until_s = max(self._until_s, time_s + _REVERSAL_S + 2 * self._brake_s)
            self._stopping = False
        elif time_s > self._until_s and not (free and rows["warning"][index]):
            timed = self._timer and self._timer_armed and rows["warning"][index]
            reversal = self._timer_armed and time_s - self._guard_s < _REVERSAL_S
            if not (timed or reversal):
                self.violate(time_s, "the drive started without a command")

    def _close(self, time_s: float, warned_s: float) -> None:
        attended = time_s <= self._attended_until_s
        backs_off = not self._door.is_vertical and time_s - self._guard_s < _START_S
        if not (attended or backs_off) and warned_s < WARNING_S:
            self.violate(time_s, f"closed unattended after only {warned_s:.1f} s of warning")
