"""The firmware's settings, derived from a description."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from gatefw.control.load import slip_names
from gatefw.firmware import settings_table
from gatefw.settings import PROFILE_POINTS, misfit
from gatemech.circuit import fit_circuit
from gatemech.description.base import Actuator, Description
from gatemech.errors import InputError
from gatesim.engine.machine import Settings
from gatesim.machines import bus_settings

HALT_S = 0.25
OVERLOAD_SHARE = 0.8  # of the overload, at which the firmware trips


def checked(description: Description, settings: Settings) -> Settings:
    """Return the settings, with their defaults filled in. Raises InputError."""
    table = settings_table(settings)
    if name := misfit(settings, table):
        row = next(row for row in table if row[0] == name)
        problem = (
            "is faster than the next speed up, or than the drive can go"
            if row[2] <= settings[name] <= row[3]
            else f"is outside {row[2]} to {row[3]}"
        )
        raise InputError(
            f"{description.source}: the firmware's {name} ({row[6]}) comes out as "
            f"{settings[name]}, which {problem}. Check [control], the ratios and the output."
        )
    return settings


def micro(value: float) -> int:
    return round(value * 1e6)


def slip_m_s(description: Actuator, force_N: float, direction: int) -> float:
    """The speed that the motor loses to a force toward closed. Positive is toward open."""
    motor = description.motor
    torque_Nm = description.motor_torque_Nm(force_N, direction) + direction * motor.drag_Nm
    return torque_slip_m_s(description, torque_Nm)


def torque_slip_m_s(description: Actuator, torque_Nm: float) -> float:
    motor = description.motor
    if motor.kind == "dc":
        return torque_Nm * motor.armature_ohm / motor.constant_Nm_A**2 * description.lever_m
    circuit = fit_circuit(motor)
    slip_rad_s = circuit.slip_rad_s(torque_Nm, circuit.stator_flux_Wb(motor.rated_slip))
    return slip_rad_s / circuit.pole_pairs * description.lever_m


def full_scale_m_s(description: Actuator) -> float:
    """The load's speed at full output, with no slip."""
    motor, drive = description.motor, description.drive
    if motor.kind == "dc":
        return motor.voltage_V / motor.constant_Nm_A * description.lever_m
    frequency_Hz = motor.frequency_Hz if drive.kind == "contactors" else drive.maximum_frequency_Hz
    return 2 * math.pi * frequency_Hz / motor.pole_pairs * description.lever_m


@dataclass(frozen=True)
class Motion:
    """What a machine tells `axis_settings` of its load and its speeds."""

    # The force toward closed at a position in mm, friction included, when moving in a direction.
    force_N: Callable[[float, int], float]
    load_kg: float
    open_m_s: float
    close_m_s: float
    slow_m_s: float
    creep_m_s: float
    ramp_s: float
    overload_N: float  # extra force that must trip while opening
    slow_zone_m: float = 0
    tick_ms: int = 5


def axis_settings(description: Actuator, motion: Motion) -> Settings:
    """The rows that all machines with one axis share, and the drive's own."""
    settings = {
        "drive": description.drive.kind,
        "tick_ms": motion.tick_ms,
        **_geometry(description, motion),
        **_speeds(description, motion),
        **_sequence(description, motion),
        **_load(description, motion),
        **_motor(description),
    }
    if description.drive.kind == "modbus":
        settings |= bus_settings.derive(description, settings)
    return settings


def _geometry(description: Actuator, motion: Motion) -> Settings:
    link, limits, encoder = description.link, description.limits, description.encoder

    def stretch_mm(position_mm: float, direction: int) -> float:
        force_N = motion.force_N(position_mm, direction)
        return force_N / link.stiffness_N_mm + math.copysign(link.backlash_mm / 2, force_N)

    # The encoder is on the motor, so it also counts the link's change of stretch.
    travel_mm = description.travel_mm + stretch_mm(description.travel_mm, 1) - stretch_mm(0, -1)
    count_m = 2 * math.pi * description.lever_m / encoder.counts_per_turn * encoder.fitted
    return {
        "travel_um": round(1000 * travel_mm),
        "stretch_um": round(1000 * (description.travel_mm - travel_mm)),
        "count_nm": round(count_m * 1e9),
        "limit_lead_um": round(1000 * limits.lead_mm),
        "open_overtravel_um": round(500 * min(limits.hard_stop_mm, 100)),
        "close_overtravel_um": round(1000 * (limits.lead_mm + 4)),
    }


def _speeds(description: Actuator, motion: Motion) -> Settings:
    full_m_s = full_scale_m_s(description)
    speeds = [motion.open_m_s, motion.close_m_s, motion.slow_m_s, motion.creep_m_s]
    ramp_s, creep_m, slow_zone_m = motion.ramp_s, 0.45 * motion.creep_m_s, motion.slow_zone_m
    # A halt from creep never reaches its steepest part. Its jerk is 4.5 v / t^2.
    landing_m = motion.creep_m_s * HALT_S * math.sqrt(motion.creep_m_s / max(speeds) / 4.5)
    if description.drive.kind == "contactors":
        speeds, ramp_s, creep_m, slow_zone_m = [full_m_s] * 4, 0.15, 0, 0
        landing_m = _safety_stop(description, motion, full_m_s, 1)[0]
    open_m_s, close_m_s, slow_m_s, creep_m_s = speeds
    travel_m = description.travel_mm / 1000
    slow_zone_m = min(slow_zone_m, travel_m)
    closing_s = (travel_m - slow_zone_m) / close_m_s + slow_zone_m / slow_m_s
    ends_s = 2 * ramp_s + 1
    return {
        "full_scale_um_s": micro(full_m_s),
        "open_speed_um_s": micro(open_m_s),
        "close_speed_um_s": micro(close_m_s),
        "top_close_speed_um_s": micro(close_m_s),
        "slow_speed_um_s": micro(slow_m_s),
        "creep_speed_um_s": micro(creep_m_s),
        "slow_zone_um": micro(slow_zone_m),
        "creep_um": micro(creep_m),
        "landing_um": micro(landing_m),
        "ramp_ms": round(1000 * ramp_s),
        "halt_ms": round(1000 * HALT_S),
        "overspeed_um_s": micro(0.25 * max(open_m_s, close_m_s)),
        "open_timeout_ms": round(1250 * (travel_m / open_m_s + ends_s)),
        "close_timeout_ms": round(1250 * (closing_s + ends_s)),
    }


def _safety_stop(
    description: Actuator, motion: Motion, speed_m_s: float, direction: int
) -> tuple[float, float]:
    """The distance and the time to rest once torque and brake are dropped, at the worst place."""
    brake = description.brake
    mass_kg = description.rotor_mass_kg + motion.load_kg
    pushing_N = max(
        -direction * motion.force_N(place, direction) for place in description.places_mm
    )
    if pushing_N > 0:
        pushing_N *= description.back_efficiency
    free_s = (description.relays.drop_out_ms + brake.delay_ms + brake.rise_ms / 2) / 1000
    peak_m_s = max(0.0, speed_m_s + pushing_N / mass_kg * free_s)
    brake_N = brake.torque_Nm / description.lever_m
    braking_s = min(1.0, peak_m_s * mass_kg / max(brake_N - pushing_N, 0.05 * brake_N))
    driven_s = (
        description.drive.contactor_delay_ms / 1000 * (description.drive.kind == "contactors")
    )
    distance_m = (
        speed_m_s * driven_s + (speed_m_s + peak_m_s) / 2 * free_s + peak_m_s * braking_s / 2
    )
    return distance_m, driven_s + free_s + braking_s


def _sequence(description: Actuator, motion: Motion) -> Settings:
    brake, motor = description.brake, description.motor
    direct = description.drive.kind == "contactors"
    full_m_s = full_scale_m_s(description)
    opening = _safety_stop(description, motion, full_m_s if direct else motion.open_m_s, 1)
    closing = _safety_stop(description, motion, full_m_s if direct else motion.close_m_s, -1)
    magnetise_s = 0.0 if direct else 0.03
    if motor.kind == "induction" and not direct:
        circuit = fit_circuit(motor)
        magnetise_s = 0.1 + 4 * circuit.leakage_H / circuit.rotor_ohm
    return {
        "magnetise_ms": round(1000 * magnetise_s),
        "release_ms": 0 if direct else round(1.25 * brake.release_ms),
        "engage_ms": round(1.5 * description.braking_ms + 10),
        "stop_ms": round(1600 * max(opening[1], closing[1]) + 20),
        "open_overrun_um": micro(opening[0]),
        "close_overrun_um": micro(closing[0]),
    }


def _load(description: Actuator, motion: Motion) -> Settings:
    def slip(force_N: float, direction: int) -> float:
        if description.drive.kind != "contactors":
            return slip_m_s(description, force_N, direction)
        torque_Nm = direction * description.motor_torque_Nm(force_N, direction)
        share = fit_circuit(description.motor).mains_slip(torque_Nm)
        return direction * share * full_scale_m_s(description)

    settings: Settings = {}
    for direction in (1, -1):
        for point, name in enumerate(slip_names(direction)):
            position_mm = description.travel_mm * point / (PROFILE_POINTS - 1)
            settings[name] = micro(slip(motion.force_N(position_mm, direction), direction))
    friction_N = (motion.force_N(0, 1) - motion.force_N(0, -1)) / 2
    # Past its rating a motor's slip says little. Such a machine must still run, and fail.
    rated_N = description.motor.rated_torque_Nm * description.efficiency / description.lever_m
    closed_N = min(motion.force_N(0, 1), rated_N)
    overload_m_s = slip(closed_N + motion.overload_N, 1) - slip(closed_N, 1)
    drag_m_s = torque_slip_m_s(description, 0.6 * description.brake.torque_Nm)
    return settings | {
        "overload_um_s": micro(OVERLOAD_SHARE * overload_m_s),
        "drag_um_s": micro(max(drag_m_s, 1.5 * overload_m_s)),
        "friction_warning_um_s": micro(slip(closed_N + friction_N, 1) - slip(closed_N, 1)),
    }


def _motor(description: Actuator) -> Settings:
    motor, drive = description.motor, description.drive
    rated_mA = 1000 * motor.current_A
    settings = {
        "rated_mA": round(rated_mA),
        "full_scale_mA": round(rated_mA * drive.current_full_scale_percent / 100),
        "stall_mA": round(rated_mA * min(1.3, 0.9 * drive.current_limit_percent / 100)),
        "duty_percent": round(motor.duty_percent),
        "thermal_time_s": round(motor.thermal_time_s),
    }
    if drive.kind in ("contactors", "dc"):
        settings["dead_time_ms"] = round(drive.dead_time_ms)
    if motor.kind == "induction":
        no_load_mA = 1000 * abs(fit_circuit(motor).current_A(0)) / math.sqrt(2)
        return settings | {"proving_mA": round(0.6 * no_load_mA)}
    limit_share = drive.current_limit_percent / drive.current_full_scale_percent
    return settings | {
        "proving_mA": round(0.08 * rated_mA),
        "proving_um_s": micro(torque_slip_m_s(description, 0.16 * motor.rated_torque_Nm)),
        "current_limit_code": round(min(0.98, limit_share) * 65535),
        "trim_percent": 50 if description.encoder.fitted else 0,
    }
