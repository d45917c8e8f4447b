"""The stand's settings."""

import math

from gatefw.apps.stand.tables import step_names
from gatemech.circuit import fit_circuit
from gatemech.description.motor import Motor
from gatemech.description.stand import GaugedTube, Machine
from gatemech.errors import InputError
from gatesim.engine.machine import Settings
from gatesim.machines.bus_settings import bus_settings
from gatesim.machines.settings import checked

TICK_MS = 5

_MIDDLE_CODE = 32768
_USABLE_RANGE = 0.9  # the zero may drift, and the amplifier does not reach its rails
_STEP_RESERVE = 0.9  # of a limit, for a step


def derive(stand: Machine) -> Settings:
    if problems := _problems(stand):
        raise InputError(*(f"{stand.source}: {problem}" for problem in problems))
    control, drive = stand.control, stand.drive
    circuits = fit_circuit(stand.motor), fit_circuit(stand.generator)
    settings = {
        "application": "stand",
        "drive": drive.kind,
        "tick_ms": TICK_MS,
        **bus_settings(drive.each, stand.source),
        "bus_generator_address": drive.generator_address,
        "counts_per_turn": stand.encoder.counts_per_turn,
        "ratio_permille": round(1000 * stand.ratio),
        "motor_full_scale_drpm": round(10 * _top_rpm(stand, stand.motor)),
        "generator_full_scale_drpm": round(10 * _top_rpm(stand, stand.generator) * stand.ratio),
        "motor_slip_drpm": round(10 * _slip_rpm(stand.motor, stand.motor.rated_torque_Nm)),
        "generator_slip_drpm": round(
            10 * _slip_rpm(stand.generator, stand.rated_load_Nm) * stand.ratio
        ),
        "rated_load_mNm": round(1000 * stand.rated_load_Nm),
        **_tube("input", stand.input_tube, stand.input_limit_Nm),
        **_tube("output", stand.output_tube, stand.output_limit_Nm),
        "speed_limit_rpm": round(stand.speed_limit_rpm),
        "speed_band_rpm": round(0.05 * stand.motor.speed_rpm + 0.1 * control.ramp_rpm_s),
        "ripple_percent": control.ripple_percent,
        "ramp_rpm_s": control.ramp_rpm_s,
        "magnetise_ms": round(400 + 4000 * max(c.leakage_H / c.rotor_ohm for c in circuits)),
        "measure_ms": round(1000 * control.measure_s),
        "stream_ms": control.stream_ms,
        "steps": len(control.spectrum),
        "repeats": control.repeats,
    }
    for number, step in enumerate(control.spectrum, start=1):
        values = step.speed_rpm, round(1000 * step.torque_Nm), step.duration_s
        settings |= zip(step_names(number), values, strict=True)
    return checked(stand, settings)


def _top_rpm(stand: Machine, motor: Motor) -> float:
    return 60 * stand.drive.maximum_frequency_Hz / motor.pole_pairs


def _slip_rpm(motor: Motor, torque_Nm: float) -> float:
    circuit = fit_circuit(motor)
    slip_rad_s = circuit.slip_rad_s(torque_Nm, circuit.stator_flux_Wb(motor.rated_slip))
    return slip_rad_s / circuit.pole_pairs * 30 / math.pi


def _tube(side: str, tube: GaugedTube, limit_Nm: float) -> Settings:
    zero_share = tube.offset_microstrain / tube.range_microstrain
    return {
        f"{side}_full_scale_mNm": round(1000 * tube.full_scale_Nm),
        f"{side}_zero_code": round(_MIDDLE_CODE * (1 + zero_share)),
        f"{side}_limit_mNm": round(1000 * limit_Nm),
    }


def _problems(stand: Machine) -> list[str]:
    problems = []
    if stand.rated_load_Nm <= 0:
        return ["drivetrain: drag_Nm and churning_Nm take all of the motor's torque. Check them."]
    for key, tube, limit_Nm in (
        ("input_tube", stand.input_tube, stand.input_limit_Nm),
        ("output_tube", stand.output_tube, stand.output_limit_Nm),
    ):
        strain = limit_Nm * tube.slope_microstrain_per_Nm + abs(tube.offset_microstrain)
        if strain > _USABLE_RANGE * tube.range_microstrain:
            problems.append(
                f"{key}.range_microstrain: the gauge could not show the trip at {limit_Nm:.3g} N m."
                f" Give at least {math.ceil(strain / _USABLE_RANGE)}, or lower "
                "control.over_torque_percent."
            )
    most_Nm = _STEP_RESERVE * stand.output_limit_Nm * stand.efficiency
    top_rpm = min(_top_rpm(stand, stand.motor), _top_rpm(stand, stand.generator) * stand.ratio)
    most_rpm = min(0.97 * stand.speed_limit_rpm, 0.95 * top_rpm)
    for number, step in enumerate(stand.control.spectrum, start=1):
        if step.torque_Nm > most_Nm:
            problems.append(
                f"control.spectrum[{number}].torque_Nm: it is too near the trip. Give at most "
                f"{most_Nm:.3g}, or raise control.over_torque_percent."
            )
        if step.speed_rpm > most_rpm:
            problems.append(
                f"control.spectrum[{number}].speed_rpm: give at most {most_rpm:.0f}, or raise "
                "control.overspeed_percent and drive.maximum_frequency_Hz."
            )
    return problems
