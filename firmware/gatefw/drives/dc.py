"""A DC motor on an H-bridge: enable, one line for each side, and a PWM duty."""

from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.drives.base import BaseDrive
from gatefw.seam import (
    BRAKE_RELEASE,
    ENABLE,
    FORWARD,
    FULL_SCALE_CODE,
    REVERSE,
    Inputs,
    Outputs,
)
from gatefw.settings import FIXED, ticks

if TYPE_CHECKING:
    from gatefw.settings import Row, Settings

SETTINGS: "tuple[Row, ...]" = (
    ("dead_time_ms", "ms", 20, 5000, 100, FIXED, "bridge off before a start"),
    ("current_limit_code", "code", 1000, 65_000, None, FIXED, "duty folds back above it"),
    ("proving_um_s", "um/s", 1, 1_000_000, None, FIXED, "demand that proves the circuit"),
)

_FROZEN_TICKS = const(20)  # a live reading falls under the limit sooner
_SIDES = FORWARD | REVERSE


class Drive(BaseDrive):
    def __init__(self, settings: "Settings", inputs: Inputs, outputs: Outputs) -> None:
        super().__init__(settings, inputs, outputs)
        self._dead_ticks = ticks(settings, settings["dead_time_ms"])
        self._limit_code: int = settings["current_limit_code"]
        self._proving_um_s: int = settings["proving_um_s"]
        self._loaded_mA: int = settings["rated_mA"] * 3 >> 2
        self._side = self._wanted_code = self._ceiling_code = self._high_ticks = 0
        # At this duty even a blocked motor stays under the limit. So a frozen reading cannot take
        # all torque away, and with it the means to free someone.
        limit_mA = (self._limit_code >> 6) * (self._full_scale_mA >> 3) >> 7
        quarters = 3 * limit_mA // (2 * settings["proving_mA"] + 1)
        self._floor_code = self.speed_code(self._proving_um_s * quarters >> 2)
        self.service = self._switch

    def ready(self, operated: int, idle_ticks: int) -> bool:
        return idle_ticks >= self._dead_ticks

    def is_loaded(self) -> bool:
        return self.current_mA() > self._loaded_mA  # with less, its supply has sagged

    @micropython.native
    def run(self, demand_um_s: int, direction: int) -> None:
        outputs = self.outputs
        least_um_s = self._proving_um_s
        if not outputs.lines & BRAKE_RELEASE and -least_um_s < demand_um_s < least_um_s:
            demand_um_s = least_um_s * direction  # a level gate needs no current to stand still
        if not outputs.lines & ENABLE:
            self._ceiling_code = FULL_SCALE_CODE
        outputs.lines |= ENABLE
        self._side = REVERSE if demand_um_s < 0 else FORWARD
        self._wanted_code = self.speed_code(demand_um_s)

    @micropython.native
    def _switch(self, hurried: bool) -> None:
        outputs = self.outputs
        if not outputs.lines & ENABLE:
            return
        if outputs.lines & _SIDES & ~self._side:
            # One whole tick with both sides off, so that they can never conduct together.
            outputs.lines &= ~_SIDES
            outputs.speed_code = 0
            return
        ceiling_code = self._ceiling_code
        current_code = self.inputs.current_code
        if current_code > self._limit_code:
            # Squared, because the reading lags while a jammed motor's current climbs fast.
            share = (self._limit_code << 7) // current_code
            ceiling_code = outputs.speed_code * share * share >> 14
            if self._high_ticks < _FROZEN_TICKS:
                self._high_ticks += 1
            elif ceiling_code < self._floor_code:
                ceiling_code = self._floor_code
        else:
            self._high_ticks = 0
            if ceiling_code < FULL_SCALE_CODE:
                ceiling_code += FULL_SCALE_CODE >> 7
        self._ceiling_code = ceiling_code
        outputs.lines |= self._side
        outputs.speed_code = min(self._wanted_code, ceiling_code)
