"""The settings that the weir and the valve share."""

import math

from gatemech.circuit import fit_circuit
from gatemech.description.process import ProcessActuator
from gatesim.engine.machine import Settings
from gatesim.machines.settings import Motion, axis_settings

_EASED_SHARE = 0.75


def process_settings(
    description: ProcessActuator,
    motion: Motion,
    resume_auto: bool,
    starts_per_hour: int,
    strain_N: float,
) -> Settings:
    """`strain_N` is the force at which it trips, or seats."""
    return axis_settings(description, motion) | {
        "application": description.machine,
        "resume_auto": int(resume_auto),
        "starts_per_hour": starts_per_hour,
        "loop_full_scale_uA": round(1000 * description.loops.full_scale_mA),
        "friction_warning_um_s": 0,  # slip would show the water's level or pressure instead
        "ease_um": round(
            1000 * min(200, _EASED_SHARE * strain_N / description.link.stiffness_N_mm)
        ),
        "strain_mA": round(1000 * _current_A(description, strain_N)),
    }


def _current_A(description: ProcessActuator, force_N: float) -> float:
    motor = description.motor
    torque_Nm = description.motor_torque_Nm(force_N, 1) + motor.drag_Nm
    if motor.kind == "dc":
        return torque_Nm / motor.constant_Nm_A
    circuit = fit_circuit(motor)
    return abs(circuit.current_A(circuit.mains_slip(torque_Nm))) / math.sqrt(2)
