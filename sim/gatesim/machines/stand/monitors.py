"""The stand's monitors: its trips come in time, and it runs only when it was told to."""

import math

import numpy as np

from gatemech.description.base import Relays
from gatemech.description.stand import Machine
from gatesim.monitors.base import Block, Monitor, Stimulus
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Timeline
from gatesim.plant import conditions

MARGIN = 1.1  # on a torque limit, for the gauge's own error
TORQUE_TRIP_S = 0.05  # two samples, or the heartbeat relay
SPEED_TRIP_S = 0.15
BREAK_TRIP_S = 2.0  # a load's ramp down and up again, during which pulses are not judged

BEFORE_TRIP = Cause(
    "it rose before a trip could take the drive off", "Fit a slipping clutch, or a shear pin."
)

_START_S = 2.0  # from a command to the drive coming on
_WIND_DOWN_S = 2.0  # beyond the ramp
_LOADED_SHARE = 0.2  # of the rated load; under less, a break need not show


class Limits(Monitor):
    name = "limits"

    def __init__(self, stand: Machine, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        down = conditions.BOARD_DOWN
        # A column, its limit, how long the drive may go on above that, and what excuses more.
        self._limits = (
            ("input_torque_Nm", MARGIN * stand.input_limit_Nm, TORQUE_TRIP_S, down),
            ("output_torque_Nm", MARGIN * stand.output_limit_Nm, TORQUE_TRIP_S, down),
            ("speed_rpm", stand.speed_limit_rpm, SPEED_TRIP_S, down),
            ("chain_open", 0, tick_s + Relays.model_construct().drop_out_ms / 1000, 0),
        )
        self._above = [Accumulator() for _ in self._limits]

    def observe(self, block: Block) -> None:
        for (column, limit, allowed_s, mask), above in zip(self._limits, self._above, strict=True):
            values = np.abs(block[column])
            above_s = above((values > limit) & block.on("drive_on"), self._tick_s)
            message = f"still driven with {column} above {limit:.4g} for {{:.3f}} s"
            self.forbid(block, above_s > allowed_s + 1e-9, message, above_s, block.excuses(mask))
            if limit:
                exceeded, message = values > limit, f"{column} reached {{:.4g}}, over {limit:.4g}"
                self.forbid(block, exceeded, message, values, [(exceeded, BEFORE_TRIP)])
                self.keep_largest(f"peak_{column}", values)


class Breaks(Monitor):
    """A broken tooth must not go on carrying load, nor a broken coupling go on being driven."""

    name = "break"

    def __init__(self, stand: Machine, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._loaded_Nm = _LOADED_SHARE * stand.rated_load_Nm
        self._all_loaded = all(step.torque_Nm >= self._loaded_Nm for step in stand.control.spectrum)
        self._ramp_s = stand.speed_limit_rpm / stand.control.ramp_rpm_s + _WIND_DOWN_S
        self._tooth, self._coupling = Accumulator(), Accumulator()

    def observe(self, block: Block) -> None:
        driven = block.on("drive_on")
        # It counts the time under more than the load that a ramp keeps.
        loaded = block["output_torque_Nm"] > 2 * self._loaded_Nm
        loaded_s = self._tooth(driven & block.on("tooth_missing"), self._tick_s * loaded)
        message = "a broken tooth carried load for {:.1f} s"
        self.forbid(block, loaded_s > BREAK_TRIP_S, message, loaded_s)
        parted_s = self._coupling(driven & block.has(conditions.LINK_PARTED), self._tick_s)
        # A stop takes the load off, so a break then goes unseen to the end of its ramp.
        late = (parted_s > BREAK_TRIP_S + self._ramp_s) & self._all_loaded
        self.forbid(block, late, "a broken coupling was driven for {:.1f} s", parted_s)
        self.keep_largest("driven_after_break_s", np.maximum(loaded_s, parted_s))


class Permits(Monitor):
    """Each run follows a start, and ends after a stop."""

    name = "uncommanded_movement"

    def __init__(self, stand: Machine) -> None:
        super().__init__()
        self._stop_s = stand.speed_limit_rpm / stand.control.ramp_rpm_s + _WIND_DOWN_S
        self._timeline = Timeline()
        self._driving = False
        self._until_s = -math.inf
        self._stop_by_s = math.inf

    def observe(self, block: Block) -> None:
        driven, down = block.on("drive_on"), block.has(conditions.BOARD_DOWN)
        for row, name, stimulus in self._timeline(block, down=down, drive=driven):
            time_s = float(block["t_s"][row])
            self._check_stop(time_s)
            if stimulus:
                self._take(stimulus)
            elif name == "drive":
                self._driving, self._stop_by_s = bool(driven[row]), math.inf
                if self._driving and time_s > self._until_s:
                    self.record(time_s, "the drive started without a command")
            elif down[row]:
                self._stop(time_s)
        self._check_stop(block["t_s"][-1])

    def _check_stop(self, time_s: float) -> None:
        if time_s > self._stop_by_s:
            self.record(self._stop_by_s, "the drive stayed on after a stop")

    def _take(self, stimulus: Stimulus) -> None:
        action = stimulus.action, *stimulus.words
        if action in (("press", "open"), ("console", "start")):
            self._until_s = stimulus.start_s + _START_S
        elif action in (("press", "stop"), ("console", "stop"), ("press", "emergency")):
            self._stop(stimulus.start_s)

    def _stop(self, time_s: float) -> None:
        # The inverters may be just coming on as the stop arrives.
        self._until_s = min(self._until_s, time_s + 0.3)
        if self._driving:
            self._stop_by_s = min(self._stop_by_s, time_s + self._stop_s)


def stand_monitors(described: Machine, tick_s: float) -> list[Monitor]:
    return [Limits(described, tick_s), Breaks(described, tick_s), Permits(described)]
