"""The stand's monitors: its trips come in time, and it runs only when it was told to."""

import math
from collections.abc import Sequence

import numpy as np

from gatemech.description.stand import Machine
from gatesim.monitors.base import Accumulator, Changes, Monitor, Rows, Stimulus, standing
from gatesim.engine.machine import Settings

MARGIN = 1.1  # on a torque limit, for the gauge's own error
TORQUE_TRIP_S = 0.05  # two samples, or the heartbeat relay
SPEED_TRIP_S = 0.15
BREAK_TRIP_S = 2.0  # a load's ramp down and up again, during which pulses are not judged

_START_S = 2.0  # from a command to the drive coming on
_WIND_DOWN_S = 2.0  # beyond the ramp
_LOADED_SHARE = 0.2  # of the rated load; under less, a break need not show
_CUTS = ("emergency", "power_loss", "board_reset", "firmware_hang")


class Limits(Monitor):
    name = "limits"

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._tick_s = settings["tick_ms"] / 1000
        # A column, its limit, and how long the drive may go on above that.
        self._limits = (
            ("input_torque_Nm", MARGIN * settings["input_limit_mNm"] / 1000, TORQUE_TRIP_S),
            ("output_torque_Nm", MARGIN * settings["output_limit_mNm"] / 1000, TORQUE_TRIP_S),
            ("speed_rpm", settings["speed_limit_rpm"], SPEED_TRIP_S),
            ("chain_open", 0, self._tick_s),
        )
        self._above = [Accumulator() for _ in self._limits]

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        for (column, limit, allowed_s), above in zip(self._limits, self._above, strict=True):
            values = np.abs(rows[column])
            above_s = above((values > limit) & (rows["drive_on"] > 0), self._tick_s)
            message = f"still driven with {column} above {limit:.4g} for {{:.3f}} s"
            self.forbid(rows, above_s > allowed_s + 1e-9, message, above_s)
            if limit:
                self.keep_largest(f"peak_{column}", values)


class Breaks(Monitor):
    """A broken tooth must not go on carrying load, nor a broken coupling go on being driven."""

    name = "break"

    def __init__(self, stand: Machine, settings: Settings) -> None:
        super().__init__()
        self._tick_s = settings["tick_ms"] / 1000
        self._loaded_Nm = _LOADED_SHARE * stand.rated_load_Nm
        self._all_loaded = all(step.torque_Nm >= self._loaded_Nm for step in stand.control.spectrum)
        self._ramp_s = stand.speed_limit_rpm / stand.control.ramp_rpm_s + _WIND_DOWN_S
        self._tooth, self._coupling = Accumulator(), Accumulator()

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        driven = rows["drive_on"] > 0
        tooth = driven & standing(rows, stimuli, ("tooth_broken",))
        # It counts the time under more than the load that a ramp keeps.
        loaded_s = self._tooth(
            tooth, self._tick_s * (rows["output_torque_Nm"] > 2 * self._loaded_Nm)
        )
        message = "a broken tooth carried load for {:.1f} s"
        self.forbid(rows, loaded_s > BREAK_TRIP_S, message, loaded_s)
        parted_s = self._coupling(
            driven & standing(rows, stimuli, ("coupling_broken",)), self._tick_s
        )
        # A stop takes the load off, so a break then goes unseen to the end of its ramp.
        late = (parted_s > BREAK_TRIP_S + self._ramp_s) & self._all_loaded
        self.forbid(rows, late, "a broken coupling was driven for {:.1f} s", parted_s)
        self.keep_largest("driven_after_break_s", np.maximum(loaded_s, parted_s))


class Permits(Monitor):
    """Each run follows a start, and ends after a stop."""

    name = "uncommanded_movement"

    def __init__(self, stand: Machine) -> None:
        super().__init__()
        self._stop_s = stand.speed_limit_rpm / stand.control.ramp_rpm_s + _WIND_DOWN_S
        self._changes = Changes()
        self._seen = 0
        self._driving = False
        self._until_s = -math.inf
        self._stop_by_s = math.inf

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        for index in self._changes(rows["drive_on"]):
            time_s = rows["t_s"][index]
            self._catch_up(time_s, stimuli)
            self._driving = bool(rows["drive_on"][index])
            self._stop_by_s = math.inf
            if self._driving and time_s > self._until_s:
                self.violate(time_s, "the drive started without a command")
        self._catch_up(rows["t_s"][-1], stimuli)

    def _catch_up(self, time_s: float, stimuli: Sequence[Stimulus]) -> None:
        while self._seen < len(stimuli) and stimuli[self._seen].start_s < time_s:
            stimulus = stimuli[self._seen]
            self._seen += 1
            word = str(stimulus.value).strip().lower()
            if (stimulus.action, word) in (("press", "open"), ("console", "start")):
                self._until_s = stimulus.start_s + _START_S
            elif word == "stop" or (word in _CUTS and stimulus.action != "console"):
                # The inverters may be just coming on as the stop arrives.
                self._until_s = min(self._until_s, stimulus.start_s + 0.3)
                if self._driving:
                    self._stop_by_s = min(self._stop_by_s, stimulus.start_s + self._stop_s)
        if time_s > self._stop_by_s:
            self.violate(self._stop_by_s, "the drive stayed on after a stop")


def stand_monitors(stand: Machine, settings: Settings) -> list[Monitor]:
    return [Limits(settings), Breaks(stand, settings), Permits(stand)]
