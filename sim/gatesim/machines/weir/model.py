"""Builds the weir's plant from its description, and carries out a scenario's actions on it."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from gatemech.description.weir import Machine
from gatesim.engine.machine import Setup, values_of
from gatesim.machines.axis import AxisModel
from gatesim.machines.weir import plant
from gatesim.machines.weir.monitors import weir_monitors
from gatesim.machines.weir.scenario import JUMP_MM, Scenario
from gatesim.monitors.base import Stimulus
from gatesim.plant import conditions
from gatesim.plant.compiled import new_record
from gatesim.plant.shaft import hang

_FIRST_COLUMNS = (
    "t_s",
    "position_mm",
    "level_mm",
    "crest_mm",
    "angle_deg",
    "inflow_m3_s",
    "outflow_m3_s",
    "override",
    "drive_on",
    "state",
)


class Model(AxisModel):
    columns = plant.COLUMNS
    trace_columns = tuple(dict.fromkeys(_FIRST_COLUMNS + plant.COLUMNS))
    plots = (
        ("level, mm", ("level_mm",)),
        ("flow, m³/s", ("inflow_m3_s", "outflow_m3_s")),
        ("flap, degrees", ("angle_deg",)),
        ("force, N", ("link_force_N",)),
        ("motor torque, N m", ("motor_torque_Nm",)),
        ("on or off", ("drive_on", "override")),
    )

    def __init__(self, setup: Setup) -> None:
        actual: Machine = setup.actual
        scenario: Scenario = setup.scenario
        self.records, self.weir = new_record(plant.Weir)
        hydrograph = np.array(scenario.hydrograph or [(0, actual.pool.inflow_m3_s)], float)
        self.tick = partial(plant.tick_weir, hydrograph)
        super().__init__(setup, self.weir.train, actual.moving_mass_kg, plant.STOP_N_M)
        level_mm = actual.load.level_mm if scenario.level_mm is None else scenario.level_mm
        if scenario.start == "balanced":
            position_mm = actual.balanced_mm(np.interp(0.0, *hydrograph.T).item(), level_mm)
        else:
            position_mm = scenario.start_mm(actual)
        self._build_flap(actual, position_mm)
        self.weir.flap.most_N = setup.described.overload_N
        self._build_pool(actual, level_mm)
        self.weir.pool.described_float_m = setup.described.float_mm / 1000
        self._hang(position_mm, -actual.water_force_N(position_mm, level_mm))
        self.monitors = weir_monitors(setup.described, actual, setup.tick_s, scenario.expect)

    def _build_flap(self, actual: Machine, position_mm: float) -> None:
        flap, load = self.weir.flap, actual.load
        flap.width_m = load.width_mm / 1000
        flap.height_m = load.height_mm / 1000
        flap.mass_kg = load.mass_kg
        flap.moving_kg = actual.moving_mass_kg
        flap.raised_rad = math.radians(load.raised_deg)
        flap.radius_m = actual.output.radius_mm / 1000
        flap.coefficient = load.discharge_coefficient
        flap.friction_N = load.friction_N
        flap.lowest_m = -actual.limits.hard_stop_mm / 1000
        flap.highest_m = (actual.travel_mm + actual.limits.hard_stop_mm) / 1000
        flap.position_m = position_mm / 1000

    def _build_pool(self, actual: Machine, level_mm: float) -> None:
        pool = self.weir.pool
        pool.area_m2 = actual.pool.area_m2
        pool.wave_m = actual.pool.wave_mm / 1000
        pool.sensor_zero_m = actual.level_sensor.zero_mm / 1000
        pool.sensor_span_m = actual.level_sensor.span_mm / 1000
        pool.float_m = actual.float_mm / 1000
        pool.hysteresis_m = actual.float_switch.hysteresis_mm / 1000
        pool.forced_m3_s = -1
        pool.level_m = level_mm / 1000
        self.weir.sensor.full_scale_mA = actual.loops.full_scale_mA

    def _apply_to_load(self, standing: Sequence[Stimulus], faults: dict[str, float]) -> int:
        flap, pool, sensor = self.weir.flap, self.weir.pool, self.weir.sensor
        if self._train.shaft.broken and "chain_break" not in faults:
            hang(self._train.shaft, flap.position_m, 0)  # it is mended where the flap lies
        flap.jammed = "jam" in faults
        flap.extra_friction_N = sum(values_of(standing, "extra_friction_N"))
        pool.forced_m3_s = [-1, *values_of(standing, "inflow_m3_s")][-1]
        pool.sensor_error_m = -JUMP_MM / 1000 * ("level_jump" in faults)
        pool.float_wire_open = "float_wire_open" in faults
        pool.float_stuck = "float_stuck" in faults
        sensor.wire_open = "level_wire_open" in faults
        sensor.frozen = "level_frozen" in faults
        wrong = sensor.wire_open or sensor.frozen or pool.sensor_error_m != 0
        return (
            flap.jammed * conditions.LOAD_LOCKED
            | wrong * conditions.SENSOR_WRONG
            | pool.float_stuck * conditions.OVERRIDE_DEAF
        )
