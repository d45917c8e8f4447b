"""The stand in motion. Each motor is a powertrain whose link leads to the other one.

The link lies on the output shaft, so its metres are radians and its newtons are newton metres.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gatefw import seam
from gatesim.plant import powertrain
from gatesim.plant.compiled import entry, part
from gatesim.plant.motor import warm_motor
from gatesim.plant.powertrain import Powertrain
from gatesim.plant.sensors import Noise, convert, spike

COLUMNS = (
    "t_s",
    "speed_rpm",
    "output_speed_rpm",
    "input_torque_Nm",
    "output_torque_Nm",
    "input_power_W",
    "output_power_W",
    "supplied_power_W",
    "returned_power_W",
    "drive_on",
    "warning",
    "chain_open",
    "fault_lamp",
    "tooth_missing",
    "conditions",
)

RUNAWAY_PER_S = 0.2

_RPM = 30 / math.pi


class Gauge:
    share_per_Nm: float  # of the ADC's whole range
    zero_share: float
    wire_open: bool


class Stand:
    motor: Powertrain
    generator: Powertrain
    input_gauge: Gauge
    output_gauge: Gauge

    drag_Nm: float
    churning_Nm_s: float  # for each radian a second, like the fan's
    fan_Nm_s: float
    tooth_rad: float  # the pinion's pitch

    coupling_broken: bool
    tooth_broken: bool
    seizure_Nm: float
    runs_away: bool

    excess: float  # of both frequencies, over what was asked


@part
def _read_gauge(gauge: Gauge, noise: Noise, torque_Nm: float) -> int:
    share = 1.0 if gauge.wire_open else gauge.zero_share + gauge.share_per_Nm * torque_Nm
    return convert(noise, share)


@part
def _step_shafts(stand: Stand, step_s: float) -> None:
    driving, driven = stand.motor.shaft, stand.generator.shaft
    # While the missing tooth should be in mesh, the gears pass nothing on.
    gap = stand.tooth_broken and driving.angle_rad % (2 * math.pi) < stand.tooth_rad
    driving.broken = driven.broken = stand.coupling_broken or gap
    wheel_rad, wheel_rad_s = (
        driving.angle_rad * driving.lever_m,
        driving.speed_rad_s * driving.lever_m,
    )
    powertrain.step_powertrain(stand.motor, driven.angle_rad, driven.speed_rad_s, step_s)
    powertrain.step_powertrain(stand.generator, wheel_rad, wheel_rad_s, step_s)


@entry
def tick_stand(
    stands: NDArray[Any], lines: int, speed_code: int, rows: NDArray[np.float64], index: int
) -> tuple[tuple[int, int, int, int, int], float]:
    """Advance one tick and fill one row. Return what the sensors show, and no position."""
    stand: Stand = stands[0]
    motor, generator = stand.motor, stand.generator
    driving, driven, tick_s = motor.shaft, generator.shaft, motor.tick_s
    running_away = stand.runs_away and motor.supply.on
    stand.excess = stand.excess + RUNAWAY_PER_S * tick_s if running_away else 0.0
    for train in (motor, generator):
        powertrain.begin_tick(train, lines, speed_code)
        train.supply.reference *= 1 + stand.excess
    churning_Nm = stand.churning_Nm_s * abs(driving.speed_rad_s)
    driving.drag_Nm = stand.drag_Nm + churning_Nm + stand.seizure_Nm
    driven.drag_Nm = stand.fan_Nm_s * abs(driven.speed_rad_s)

    before_rad_s = driving.speed_rad_s
    supplied_J, returned_J = motor.motor.supplied_J, generator.motor.supplied_J
    input_Nm = output_Nm = 0.0
    for _ in range(motor.steps):
        _step_shafts(stand, tick_s / motor.steps)
        input_Nm += motor.motor.torque_Nm * motor.phase_order / motor.steps
        output_Nm += driving.force_N / motor.steps
    # The input tube lies behind the rotor, so it does not feel what speeds that up.
    input_Nm -= driving.inertia_kg_m2 * (driving.speed_rad_s - before_rad_s) / tick_s

    row = rows[index]
    row[0] = motor.ticks * tick_s
    row[1] = driving.speed_rad_s * _RPM
    row[2] = driven.speed_rad_s * _RPM
    row[3] = input_Nm
    row[4] = output_Nm
    row[5] = input_Nm * driving.speed_rad_s
    row[6] = output_Nm * driven.speed_rad_s
    row[7] = (motor.motor.supplied_J - supplied_J) / tick_s
    row[8] = (returned_J - generator.motor.supplied_J) / tick_s
    row[9] = motor.supply.on or generator.supply.on
    row[10] = lines & seam.WARNING != 0
    row[11] = powertrain.chain_open(motor)
    row[12] = lines & seam.FAULT_LAMP != 0
    row[13] = stand.tooth_broken
    row[14] = powertrain.read_conditions(motor, 0.0)

    # The two thermostats are in series, and the two trip relays in parallel.
    contacts = powertrain.read_switches(motor, 0.0)
    if warm_motor(generator.motor, tick_s):
        contacts &= ~seam.THERMOSTAT
    if generator.supply.tripped:
        contacts |= seam.DRIVE_FAULT
    powertrain.read_current(motor)
    powertrain.read_current(generator)
    sensed = (
        contacts ^ spike(motor.noise, row[0]) & 0x0FFF,
        powertrain.read_encoder(motor),
        0,
        _read_gauge(stand.input_gauge, motor.noise, input_Nm),
        _read_gauge(stand.output_gauge, motor.noise, output_Nm),
    )
    return sensed, 0.0
