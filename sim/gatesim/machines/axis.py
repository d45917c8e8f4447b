"""What the models of all machines with one axis share."""

import math
from collections.abc import Sequence

from gatesim.engine.machine import BaseModel, Setup, faults_of, values_of
from gatesim.monitors.base import Stimulus
from gatesim.plant import conditions
from gatesim.plant.modbus.bus import connect_drive
from gatesim.plant.powertrain import Powertrain, configure_powertrain, inject, standing_conditions
from gatesim.plant.shaft import hang


class AxisModel(BaseModel):
    def __init__(
        self, setup: Setup, train: Powertrain, load_kg: float, load_stiffness_N_m: float
    ) -> None:
        self._described = setup.described
        self._train = train
        actual, seed = setup.actual, setup.scenario.seed
        configure_powertrain(train, actual, load_kg, load_stiffness_N_m, setup.tick_ms, seed)
        self.bus = connect_drive(actual, train)

    def _hang(self, position_mm: float, force_N: float) -> None:
        """Join the powertrain to a load that rests here and pulls toward closed."""
        train = self._train
        hang(train.shaft, position_mm / 1000, force_N)
        for limit in (train.open_limit, train.closed_limit):
            limit.pressed = (position_mm / 1000 - limit.place_m) * limit.direction >= 0

    def apply(self, standing: Sequence[Stimulus]) -> None:
        faults, train = faults_of(standing), self._train
        own = self._apply_to_load(standing, faults)
        inject(train, faults, values_of(standing, "press"))
        if self.bus:
            self.bus.apply(set(faults))
            own |= self.bus.is_cut * conditions.BUS_CUT
        train.conditions = own | standing_conditions(train, self._described)

    def _apply_to_load(self, standing: Sequence[Stimulus], faults: dict[str, float]) -> int:
        """Set the machine's own parts, and return the conditions that they are in."""
        raise NotImplementedError

    def show_board(self, conditions: int) -> None:
        self._train.board_conditions = conditions

    def skip_idle(self, duration_s: float) -> None:
        motor = self._train.motor
        motor.heat *= math.exp(-duration_s / motor.thermal_time_s)
