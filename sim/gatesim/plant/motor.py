"""The motor: a dynamic induction machine (inverse-gamma, stator frame), or a DC machine."""

import math

from gatemech.circuit import fit_circuit
from gatemech.description import motor as described
from gatesim.plant.compiled import part

_ARMATURE_TIME_S = 0.002  # assumed: no nameplate gives a DC motor's inductance
_THERMOSTAT_HEAT = 1.5  # times the heat of rated current


class Motor:
    is_dc: bool
    stator_ohm: float
    rotor_ohm: float
    leakage_H: float
    magnetising_H: float
    pole_pairs: float
    constant_Nm_A: float
    rated_A: float  # as a peak value, like all currents here
    thermal_time_s: float

    phase_open: bool
    overheated: bool

    stator_Wb: complex
    rotor_Wb: complex
    current_A: complex
    torque_Nm: float
    heat: float
    supplied_J: float
    lost_J: float


def configure_motor(motor: Motor, data: described.Motor) -> None:
    motor.thermal_time_s = data.thermal_time_s
    if data.kind == "dc":
        motor.is_dc = True
        motor.stator_ohm = data.armature_ohm
        motor.leakage_H = data.armature_ohm * _ARMATURE_TIME_S
        motor.constant_Nm_A = data.constant_Nm_A
        motor.rated_A = data.current_A
        return
    circuit = fit_circuit(data)
    motor.stator_ohm = circuit.stator_ohm
    motor.rotor_ohm = circuit.rotor_ohm
    motor.leakage_H = circuit.leakage_H
    motor.magnetising_H = circuit.magnetising_H
    motor.pole_pairs = circuit.pole_pairs
    motor.rated_A = data.current_A * math.sqrt(2)


@part
def square(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@part
def _rates(
    motor: Motor, stator_Wb: complex, rotor_Wb: complex, voltage_V: complex, speed_rad_s: float
) -> tuple[complex, complex]:
    current_A = (stator_Wb - rotor_Wb) * (1 / motor.leakage_H)
    decay = complex(motor.rotor_ohm / motor.magnetising_H, -motor.pole_pairs * speed_rad_s)
    rotor_V = motor.rotor_ohm * current_A - decay * rotor_Wb
    stator_V = voltage_V - motor.stator_ohm * current_A
    if motor.phase_open:
        stator_V = complex(rotor_V.real, stator_V.imag)  # no current along the open phase
    return stator_V, rotor_V


@part
def _interrupt(motor: Motor, current_A: complex) -> None:
    """Cut the current down to this. The leakage field's energy goes into an arc or the diodes."""
    phases = 1.0 if motor.is_dc else 1.5
    motor.lost_J += 0.5 * phases * motor.leakage_H * (square(motor.current_A) - square(current_A))
    motor.current_A = current_A
    motor.stator_Wb = motor.rotor_Wb + motor.leakage_H * current_A


@part
def _step_induction(motor: Motor, voltage_V: complex, speed_rad_s: float, step_s: float) -> None:
    if motor.phase_open:
        _interrupt(motor, complex(0, motor.current_A.imag))
    # The midpoint rule; the supply gives its voltage for the middle of the step. The rule turns
    # the field too far by a sixth of the angle squared, which would show in the slip.
    speed_rad_s *= 1 - (motor.pole_pairs * speed_rad_s * step_s) ** 2 / 6
    stator_V, rotor_V = _rates(motor, motor.stator_Wb, motor.rotor_Wb, voltage_V, speed_rad_s)
    stator_Wb = motor.stator_Wb + 0.5 * step_s * stator_V
    rotor_Wb = motor.rotor_Wb + 0.5 * step_s * rotor_V
    stator_V, rotor_V = _rates(motor, stator_Wb, rotor_Wb, voltage_V, speed_rad_s)
    motor.stator_Wb += step_s * stator_V
    motor.rotor_Wb += step_s * rotor_V
    motor.current_A = (motor.stator_Wb - motor.rotor_Wb) * (1 / motor.leakage_H)
    current_A = (stator_Wb - rotor_Wb) * (1 / motor.leakage_H)
    motor.torque_Nm = 1.5 * motor.pole_pairs * (current_A * rotor_Wb.conjugate()).imag
    rotor_A = rotor_Wb * (1 / motor.magnetising_H) - current_A
    copper_W = motor.stator_ohm * square(current_A) + motor.rotor_ohm * square(rotor_A)
    motor.supplied_J += 1.5 * (voltage_V * current_A.conjugate()).real * step_s
    motor.lost_J += 1.5 * copper_W * step_s


@part
def _step_dc(motor: Motor, voltage_V: float, speed_rad_s: float, step_s: float) -> None:
    settled_A = (voltage_V - motor.constant_Nm_A * speed_rad_s) / motor.stator_ohm
    share = step_s / (_ARMATURE_TIME_S + 0.5 * step_s)
    change_A = (settled_A - motor.current_A.real) * share
    current_A = motor.current_A.real + 0.5 * change_A
    motor.current_A += change_A
    motor.torque_Nm = motor.constant_Nm_A * current_A
    motor.supplied_J += voltage_V * current_A * step_s
    motor.lost_J += motor.stator_ohm * current_A * current_A * step_s


@part
def _coast(motor: Motor, speed_rad_s: float, step_s: float) -> None:
    _interrupt(motor, 0j)
    motor.torque_Nm = 0.0
    before = square(motor.rotor_Wb)
    if before > 1e-12:
        half = complex(-motor.rotor_ohm / motor.magnetising_H, motor.pole_pairs * speed_rad_s)
        half *= 0.5 * step_s
        motor.rotor_Wb *= (1 + half) / (1 - half)
        motor.stator_Wb = motor.rotor_Wb
        motor.lost_J += 0.75 * (before - square(motor.rotor_Wb)) / motor.magnetising_H


@part
def step_motor(
    motor: Motor, connected: bool, voltage_V: complex, speed_rad_s: float, step_s: float
) -> None:
    if not connected or (motor.is_dc and motor.phase_open):
        _coast(motor, speed_rad_s, step_s)
    elif motor.is_dc:
        _step_dc(motor, voltage_V.real, speed_rad_s, step_s)
    else:
        _step_induction(motor, voltage_V, speed_rad_s, step_s)


@part
def is_hot(motor: Motor) -> bool:
    return motor.overheated or motor.heat > _THERMOSTAT_HEAT


@part
def warm_motor(motor: Motor, step_s: float) -> bool:
    """Return whether the winding's thermostat is open."""
    heating = square(motor.current_A) / motor.rated_A**2
    motor.heat += (heating - motor.heat) * step_s / motor.thermal_time_s
    return is_hot(motor)
