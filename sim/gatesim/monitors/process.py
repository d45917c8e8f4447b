"""The monitors that the weir and the valve share. Their plants have an `override` column."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gatefw.apps.process import ATTEMPTS, RETRY_MS
from gatemech.description.process import ProcessActuator
from gatesim.monitors.base import Accumulator, Changes, Monitor, Rows, Stimulus
from gatesim.monitors.exemptions import exempt
from gatesim.engine.machine import Settings

MOVE_WORDS = ("open", "close", "goto", "test")
RESTARTS = ("power_loss", "board_reset", "firmware_hang")

_START_S = 4.0  # from a command, or from one leg of a move, to the next start
_STOP_S = 0.5
_CONSOLE_S = 0.3  # for a line to be read
_RELEASE_S = 1.3  # the override outlasts its input by a second
_BOOT_S = 0.6
_STORED_S = 3.0  # at rest, until the mode is in flash
_RESPONSE_S = 2.0  # time enough to come to rest and reverse


def word_of(stimulus: Stimulus) -> str:
    """A command's word, a button's name or a fault's. The step button means `auto`."""
    word = next(iter(str(stimulus.value).lower().split()), "")
    return "auto" if stimulus.action == "press" and word == "step" else word


class Timeline:
    """Merges the new actions and the changes of some columns, in the order of their times."""

    def __init__(self, *names: str) -> None:
        self._changes = {name: Changes() for name in names}
        self._seen = 0

    def __call__(
        self, rows: Rows, stimuli: Sequence[Stimulus]
    ) -> Iterator[tuple[float, str, int, Stimulus | None]]:
        """Yield the time, and then a column's name with its row, or an action."""
        happenings: list[tuple[float, str, int, Stimulus | None]] = [
            (stimulus.start_s, "", 0, stimulus) for stimulus in stimuli[self._seen :]
        ]
        self._seen = len(stimuli)
        for name, changes in self._changes.items():
            happenings += [(rows["t_s"][row], name, row, None) for row in changes(rows[name])]
        return iter(sorted(happenings, key=lambda happening: happening[0]))


class Permits(Monitor):
    """Each start needs a command, automatic mode or the override, and each stop must end a move.

    It reasons from the actions and the plant alone, so it errs toward allowing. It also counts the
    starts that only automatic mode can explain.
    """

    name = "uncommanded_movement"

    def __init__(self, description: ProcessActuator, settings: Settings) -> None:
        super().__init__()
        self.automatic_starts_s: list[float] = []
        self._resumes = bool(settings["resume_auto"])
        self._stop_s = _STOP_S + 2 * description.brake.engage_ms / 1000
        self._timeline = Timeline("override", "drive_on")
        self._automatic = self._driving = False
        self._stored_until_s = -math.inf  # a restart before then may find automatic mode in flash
        self._until_s = self._override_until_s = -math.inf
        self._stop_by_s = math.inf
        self._restart: Stimulus | None = None

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        for time_s, name, row, stimulus in self._timeline(rows, stimuli):
            self._check_stop(time_s)
            if stimulus:
                self._take(stimulus)
            elif name == "drive_on":
                self._switch(time_s, bool(rows[name][row]))
            elif rows[name][row]:
                self._override_until_s = self._stop_by_s = math.inf
            else:
                self._override_until_s = time_s + _RELEASE_S
                self._until_s = max(self._until_s, time_s + _START_S)
        self._check_stop(rows["t_s"][-1])

    def _check_stop(self, time_s: float) -> None:
        if time_s > self._stop_by_s:
            self.violate(self._stop_by_s, "the drive stayed on after a stop")

    def _take(self, stimulus: Stimulus) -> None:
        word, time_s = word_of(stimulus), stimulus.start_s
        if stimulus.action == "console" and "resume_auto" in stimulus.value.lower():
            self._resumes = True
        if word in RESTARTS:
            self._restart = stimulus
            self._automatic = self._resumes and (self._automatic or time_s < self._stored_until_s)
            self._until_s = -math.inf
        elif word in ("stop", "emergency") and time_s > self._override_until_s:
            if not self._restart or time_s > self._restart.end_s + _BOOT_S:
                if self._automatic:
                    self._stored_until_s = math.inf if self._driving else time_s + _STORED_S
                self._automatic = False
            self._until_s = -math.inf
            if self._driving:
                heard_s = time_s + _CONSOLE_S * (stimulus.action == "console")
                self._stop_by_s = min(self._stop_by_s, heard_s + self._stop_s)
        elif word == "auto" or word in MOVE_WORDS:
            self._automatic = self._automatic or word == "auto"
            self._stop_by_s = math.inf
            if word != "auto":
                self._until_s = math.inf if self._driving else time_s + _START_S

    def _switch(self, time_s: float, on: bool) -> None:
        self._driving = on
        self._stop_by_s = math.inf
        if time_s < self._stored_until_s:
            self._stored_until_s = math.inf if on else time_s + _STORED_S
        if not on:
            self._until_s = min(self._until_s, time_s + _START_S)
        elif time_s <= max(self._until_s, self._override_until_s):
            self._until_s = math.inf
        elif self._automatic:
            self.automatic_starts_s.append(time_s)
        else:
            self.violate(time_s, "the drive started without a command")


class Override(Monitor):
    """While the input stands, the drive must run toward its end, but for its pauses to retry."""

    name = "override"

    def __init__(self, description: ProcessActuator, tick_s: float, direction: int) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._direction = direction
        self._half_mm = description.travel_mm / 2
        # The water may press a flap back from its limit a little.
        self._near_mm = description.limits.lead_mm + description.travel_mm / 500
        self._idle, self._runs = Accumulator(), Accumulator()
        self._was_running = False

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        standing = rows["override"] > 0
        if self._direction:
            heeding = rows["drive_direction"] == self._direction
            left_mm = self._half_mm - (rows["position_mm"] - self._half_mm) * self._direction
            due = standing & (left_mm > self._near_mm)
        else:
            heeding, due = rows["drive_on"] == 0, standing
        if due.any():
            due = due & ~exempt("override_paused", rows, stimuli)
            due &= ~exempt("override_barred", rows, stimuli)
        running = (rows["drive_on"] > 0) & standing
        started = np.diff(running.astype(int), prepend=self._was_running) > 0
        runs = self._runs(standing, started.astype(float))
        self._was_running = bool(running[-1])
        idle_s = self._idle(due & ~heeding & (runs < ATTEMPTS), self._tick_s)
        allowed_s = _RESPONSE_S + (runs > 0) * bool(self._direction) * RETRY_MS / 1000
        self.keep_largest("override_delay_s", idle_s)
        self.forbid(rows, idle_s > allowed_s, "the input went unheeded for {:.1f} s", idle_s)
