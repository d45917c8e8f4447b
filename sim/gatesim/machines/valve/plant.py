"""The stem and the gate, with packing, pressure and two seats; and the valve's tick."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gatefw import seam
from gatemech.elements import hydraulics
from gatesim.machines.process.demand import demand_percent
from gatesim.plant import powertrain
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
    "stem_torque_Nm",
    "stem_peak_Nm",
    "seat_force_N",
    "setpoint_mA",
    "override",
    "demand_percent",
    "torque_mA",
    "open_limit",
    "closed_limit",
)

_CONDITIONS = COLUMNS.index("conditions")
_DIRECTION = COLUMNS.index("drive_direction")
_SETTING_S = 0.1  # assumed: the packing grips harder only after it has stood this long

_pressure_drop_share = part(hydraulics.pressure_drop_share)


class Gate:
    mass_kg: float
    travel_m: float
    back_seat_m: float
    packing_N: float
    stiction_ratio: float
    guide_N: float
    ejection_N: float
    seat_N_m: float
    breakaway_ratio: float
    seating_N: float  # the thrusts that the drive may give: into a seat, and on the way there
    forcing_N: float
    duty_way: float  # that a shutdown takes

    jammed: bool
    extra_friction_N: float

    position_m: float
    speed_m_s: float
    rested_s: float
    seat_N: float  # positive in the closed seat, negative in the back seat


class Nut:
    raising_m: float  # torque over thrust, against it and with it
    lowering_m: float
    gearing: float  # the nut's torque over the motor's
    range_Nm: float


class Valve:
    train: Powertrain
    gate: Gate
    nut: Nut
    torque_sensor: Transmitter
    setpoint: Transmitter

    setpoint_mA: float
    shutdown: bool


@part
def _step_gate(gate: Gate, force_N: float, guide_N: float, step_s: float) -> None:
    position_m = gate.position_m
    gate.seat_N = gate.seat_N_m * (max(0.0, min(gate.back_seat_m, position_m)) - position_m)
    free_m_s = gate.speed_m_s + (force_N + gate.ejection_N + gate.seat_N) * step_s / gate.mass_kg
    friction_N = gate.packing_N * (gate.stiction_ratio if gate.rested_s > _SETTING_S else 1.0)
    friction_N += guide_N + gate.extra_friction_N
    if gate.seat_N > 0 and free_m_s > 0:
        friction_N += (1 + gate.breakaway_ratio) * gate.seat_N  # the wedge holds on
    gate.speed_m_s = 0.0 if gate.jammed else rub(free_m_s, friction_N * step_s / gate.mass_kg)
    gate.position_m += gate.speed_m_s * step_s
    if gate.speed_m_s != 0:
        gate.rested_s = 0.0


@part
def _nut_torque_Nm(nut: Nut, train: Powertrain) -> float:
    force_N, way = train.shaft.force_N, train.shaft.speed_rad_s
    if way == 0:
        # The thread holds by itself, so a standing nut passes only what the motor gives it.
        given_Nm = train.motor.torque_Nm * train.phase_order
        held_Nm = train.brake.grip * train.brake.torque_Nm
        return rub(given_Nm, held_Nm) * nut.gearing
    if force_N * way > 0:
        return force_N * nut.raising_m
    return math.copysign(1.0, way) * abs(force_N) * nut.lowering_m


@part
def _is_stiff(train: Powertrain, gate: Gate, guide_N: float) -> bool:
    holding_N = gate.packing_N * gate.stiction_ratio + guide_N + gate.extra_friction_N
    seating = train.open_limit.pressed if gate.duty_way > 0 else train.closed_limit.pressed
    most_N = gate.seating_N if seating else gate.forcing_N
    return holding_N - gate.duty_way * gate.ejection_N > most_N


@entry
def tick_valve(
    valves: NDArray[Any], lines: int, speed_code: int, rows: NDArray[np.float64], index: int
) -> tuple[tuple[int, int, int, int, int], float]:
    """Advance one tick and fill one row. Return what the sensors show, and the position in mm."""
    valve: Valve = valves[0]
    train, gate = valve.train, valve.gate
    powertrain.begin_tick(train, lines, speed_code)
    step_s = train.tick_s / train.steps
    guide_N = gate.guide_N * _pressure_drop_share(gate.position_m / gate.travel_m)
    torque_Nm = peak_Nm = 0.0
    gate.rested_s += train.tick_s
    for _ in range(train.steps):
        stood = gate.speed_m_s == 0
        link_N = powertrain.step_powertrain(train, gate.position_m, gate.speed_m_s, step_s)
        _step_gate(gate, link_N, guide_N, step_s)
        now_Nm = _nut_torque_Nm(valve.nut, train)
        torque_Nm += now_Nm / train.steps
        peak_Nm = max(peak_Nm, abs(now_Nm))
        if stood and gate.speed_m_s == 0 and is_parked(train):
            break
    row = rows[index]
    powertrain.write_row(train, gate.position_m, gate.speed_m_s, row)
    row[_DIRECTION] *= train.phase_order  # the way that the motor is made to turn
    row[COLUMN_COUNT] = torque_Nm
    row[COLUMN_COUNT + 1] = peak_Nm
    row[COLUMN_COUNT + 2] = gate.seat_N
    row[COLUMN_COUNT + 3] = 0.0 if valve.setpoint.wire_open else valve.setpoint_mA
    row[COLUMN_COUNT + 4] = valve.shutdown
    row[COLUMN_COUNT + 5] = demand_percent(train)
    row[_CONDITIONS] = own_conditions(train, int(row[_CONDITIONS]), _is_stiff(train, gate, guide_N))
    flipped = spike(train.noise, train.ticks * train.tick_s)
    contacts = powertrain.read_switches(train, gate.position_m)
    contacts |= (not valve.shutdown) * seam.OVERRIDE
    torque_mA = measured_mA(0.5 + 0.5 * torque_Nm / valve.nut.range_Nm)
    row[COLUMN_COUNT + 6] = send(valve.torque_sensor, torque_mA)
    row[COLUMN_COUNT + 7] = contacts & seam.LIMIT_OPEN == 0
    row[COLUMN_COUNT + 8] = contacts & seam.LIMIT_CLOSED == 0
    sensed = (
        contacts ^ flipped & 0x0FFF,
        powertrain.read_encoder(train),
        powertrain.read_current(train),
        read_loop(valve.torque_sensor, train.noise, torque_mA, flipped),
        read_loop(valve.setpoint, train.noise, valve.setpoint_mA, flipped >> 2),
    )
    return sensed, 1000 * gate.position_m
