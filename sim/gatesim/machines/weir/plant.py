"""The flap, the pool behind it, its level sensor and its float; and the weir's tick."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gatefw import seam
from gatemech.elements import hydraulics
from gatesim.machines.process.demand import demand_percent
from gatesim.plant import conditions, powertrain
from gatesim.plant.compiled import entry, part
from gatesim.plant.powertrain import COLUMN_COUNT, Powertrain
from gatesim.plant.process import (
    Transmitter,
    is_parked,
    measured_mA,
    own_conditions,
    read_loop,
    send,
)
from gatesim.plant.sensors import spike
from gatesim.plant.shaft import rub

COLUMNS = (
    *powertrain.COLUMNS,
    "level_mm",
    "crest_mm",
    "angle_deg",
    "inflow_m3_s",
    "outflow_m3_s",
    "override",
    "hard_stop_mm_s",
    "water_force_N",
    "level_mA",
    "demand_percent",
    "open_limit",
    "closed_limit",
)

STOP_N_M = 2e8  # assumed: the hard stop beyond each end

_CONDITIONS = COLUMNS.index("conditions")
_DIRECTION = COLUMNS.index("drive_direction")
_STOP_DAMPING_S_M = 2.0
_DRAG_COEFFICIENT = 2.0  # assumed: of a plate that turns through the water
_WAVE_PERIODS_S = (3.1, 7.3)  # assumed: a chop on a swell, each half of the height

_flap_moment_Nm = part(hydraulics.flap_moment_Nm)
_overflow_m3_s = part(hydraulics.overflow_m3_s)


class Flap:
    width_m: float
    height_m: float
    mass_kg: float
    moving_kg: float
    raised_rad: float
    radius_m: float
    coefficient: float
    friction_N: float
    lowest_m: float
    highest_m: float
    most_N: float  # that the drive may push with

    jammed: bool
    extra_friction_N: float

    position_m: float
    speed_m_s: float
    on_stop: bool
    hit_m_s: float


class Pool:
    area_m2: float
    wave_m: float
    sensor_zero_m: float
    sensor_span_m: float
    float_m: float
    described_float_m: float
    hysteresis_m: float

    forced_m3_s: float  # negative: the hydrograph applies
    sensor_error_m: float
    float_wire_open: bool
    float_stuck: bool

    level_m: float
    floating: bool
    point: int  # of the hydrograph


class Weir:
    train: Powertrain
    flap: Flap
    pool: Pool
    sensor: Transmitter


@part
def _step_flap(flap: Flap, force_N: float, step_s: float) -> None:
    speed_m_s = flap.speed_m_s
    over_m = flap.position_m - max(flap.lowest_m, min(flap.highest_m, flap.position_m))
    if over_m != 0:
        inward_m_s = speed_m_s if over_m > 0 else -speed_m_s
        force_N -= STOP_N_M * over_m * max(0.0, 1 + _STOP_DAMPING_S_M * inward_m_s)
        if not flap.on_stop:
            flap.hit_m_s = max(flap.hit_m_s, abs(speed_m_s))
    flap.on_stop = over_m != 0
    swept_m2 = flap.width_m * flap.height_m * (flap.height_m / flap.radius_m) ** 3 / 4
    drag_N = _DRAG_COEFFICIENT * hydraulics.WATER_DENSITY_KG_M3 / 2 * swept_m2 * speed_m_s**2
    most_m_s = (flap.friction_N + flap.extra_friction_N + drag_N) * step_s / flap.moving_kg
    free_m_s = speed_m_s + force_N * step_s / flap.moving_kg
    flap.speed_m_s = 0.0 if flap.jammed else rub(free_m_s, most_m_s)
    flap.position_m += flap.speed_m_s * step_s


@part
def _inflow_m3_s(pool: Pool, hydrograph: NDArray[np.float64], time_s: float) -> float:
    if pool.forced_m3_s >= 0:
        return pool.forced_m3_s
    while pool.point + 1 < len(hydrograph) and hydrograph[pool.point + 1, 0] <= time_s:
        pool.point += 1
    point = pool.point
    flow_m3_s: float = hydrograph[point, 1]
    if point + 1 < len(hydrograph) and time_s > hydrograph[point, 0]:
        share = (time_s - hydrograph[point, 0]) / (hydrograph[point + 1, 0] - hydrograph[point, 0])
        flow_m3_s += share * (hydrograph[point + 1, 1] - flow_m3_s)
    return flow_m3_s


@part
def _float_is_open(pool: Pool) -> bool:
    """The float stands in a stilling tube, so it feels no waves."""
    pool.floating = pool.level_m > pool.float_m - pool.floating * pool.hysteresis_m
    return pool.float_wire_open or (pool.floating and not pool.float_stuck)


@part
def _level_mA(pool: Pool, time_s: float) -> float:
    sensed_m = pool.level_m + pool.sensor_error_m
    for period_s in _WAVE_PERIODS_S:
        sensed_m += pool.wave_m / 2 * math.sin(2 * math.pi * time_s / period_s)
    return measured_mA((sensed_m - pool.sensor_zero_m) / pool.sensor_span_m)


@entry
def tick_weir(
    hydrograph: NDArray[np.float64],
    weirs: NDArray[Any],
    lines: int,
    speed_code: int,
    rows: NDArray[np.float64],
    index: int,
) -> tuple[tuple[int, int, int, int, int], float]:
    """Advance one tick and fill one row. Return what the sensors show, and the position in mm."""
    weir: Weir = weirs[0]
    train, flap, pool = weir.train, weir.flap, weir.pool
    powertrain.begin_tick(train, lines, speed_code)
    time_s, step_s = train.ticks * train.tick_s, train.tick_s / train.steps
    # The water changes too slowly to matter within a tick.
    angle_rad = flap.raised_rad - flap.position_m / flap.radius_m
    moment_Nm = _flap_moment_Nm(flap.width_m, flap.height_m, flap.mass_kg, angle_rad, pool.level_m)
    water_N = moment_Nm / flap.radius_m
    flap.hit_m_s = 0.0
    for _ in range(train.steps):
        stood = flap.speed_m_s == 0
        link_N = powertrain.step_powertrain(train, flap.position_m, flap.speed_m_s, step_s)
        _step_flap(flap, link_N + water_N, step_s)
        if stood and flap.speed_m_s == 0 and is_parked(train):
            break
    crest_m = max(0.0, flap.height_m * math.sin(angle_rad))
    inflow_m3_s = _inflow_m3_s(pool, hydrograph, time_s)
    outflow_m3_s = _overflow_m3_s(flap.width_m, flap.coefficient, pool.level_m - crest_m)
    pool.level_m += (inflow_m3_s - outflow_m3_s) * train.tick_s / pool.area_m2
    overriding = _float_is_open(pool)
    row = rows[index]
    powertrain.write_row(train, flap.position_m, flap.speed_m_s, row)
    row[_DIRECTION] *= train.phase_order  # the way that the motor is made to turn
    row[COLUMN_COUNT] = 1000 * pool.level_m
    row[COLUMN_COUNT + 1] = 1000 * crest_m
    row[COLUMN_COUNT + 2] = math.degrees(angle_rad)
    row[COLUMN_COUNT + 3] = inflow_m3_s
    row[COLUMN_COUNT + 4] = outflow_m3_s
    row[COLUMN_COUNT + 5] = overriding
    row[COLUMN_COUNT + 6] = 1000 * flap.hit_m_s
    row[COLUMN_COUNT + 7] = water_N
    level_mA = _level_mA(pool, time_s)
    row[COLUMN_COUNT + 8] = send(weir.sensor, level_mA)
    row[COLUMN_COUNT + 9] = demand_percent(train)
    stiff = flap.friction_N + flap.extra_friction_N - water_N > flap.most_N
    mounted_high = pool.level_m > pool.described_float_m and not pool.floating
    bits = int(row[_CONDITIONS]) | mounted_high * conditions.OVERRIDE_DEAF
    row[_CONDITIONS] = own_conditions(train, bits, stiff)
    flipped = spike(train.noise, time_s)
    contacts = powertrain.read_switches(train, flap.position_m) | (not overriding) * seam.OVERRIDE
    row[COLUMN_COUNT + 10] = contacts & seam.LIMIT_OPEN == 0
    row[COLUMN_COUNT + 11] = contacts & seam.LIMIT_CLOSED == 0
    sensed = (
        contacts ^ flipped & 0x0FFF,
        powertrain.read_encoder(train),
        powertrain.read_current(train),
        read_loop(weir.sensor, train.noise, level_mA, flipped),
        0,
    )
    return sensed, 1000 * flap.position_m
