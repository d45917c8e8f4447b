"""What a design must meet beyond the checks of `size`: reserve, a jam, and stopping in time."""

import math

from gatemech.description import door, valve
from gatemech.description.base import Actuator
from gatemech.description.parts import LineLoad
from gatemech.design.errors import DesignError
from gatemech.elements.power import stopping_distance_m
from gatemech.sizing.drive import overall_efficiency

_LOAD_RESERVE = 1.15  # a wet leaf, or a stiff track
_OVERLOAD_SHARE = 0.23  # the firmware trips at 0.8 of it, which is clear of that reserve
_HIGHEST_OVERLOAD_KG = 400  # that a description may hold
_STARTING_OVERLOAD = 1.2
_STEEPEST_RAMP = 1.5  # an S-curve's highest acceleration over its mean
_SLOWEST_CLOSING_MM_S = 60
_CURRENT_OVERSHOOT = 1.5  # a bridge is limited by the firmware, a tick late
_TRIP_OVERSHOOT = 1.5  # past the highest setting of a valve's torque sensor
_EDGE_FORCE_N = 400.0  # EN 12453
_EDGE_SHARE = 0.75  # of the edge's travel after it switches; the rest is for tolerances
_REACTION_S = 0.01


def _line(machine: Actuator) -> LineLoad:
    line = machine.duty().line
    assert line
    return line


def _rated_force_N(machine: Actuator) -> float:
    return machine.motor.rated_torque_Nm * overall_efficiency(machine) / machine.lever_m


def motor_shortfall(machine: Actuator) -> str | None:
    line, speed_m_s = _line(machine), machine.rated_speed_m_s
    # The rotor needs no gears or screw to be sped up, so their losses do not count for it.
    mass_kg = line.mass_kg + machine.rotor_mass_kg * overall_efficiency(machine)
    starting_N = line.resisting_N + _STEEPEST_RAMP * mass_kg * speed_m_s / line.stop_s
    needed_N = max(_LOAD_RESERVE * line.resisting_N, starting_N / _STARTING_OVERLOAD)
    if needed_N <= _rated_force_N(machine):
        return None
    needed_kW = machine.motor.power_kW * needed_N / _rated_force_N(machine)
    return (
        f"motor: moving {line.resisting_N:.0f} N at {1000 * speed_m_s:.0f} mm/s takes "
        f"{needed_kW:.3g} kW with its reserve"
    )


def jam_torque_Nm(machine: Actuator) -> float:
    """Estimate a jam on the high side: the motor stalls, and its rotor runs on into the link."""
    motor = machine.motor
    if motor.kind == "dc":
        limit = _CURRENT_OVERSHOOT * machine.drive.current_limit_percent / 100
        stall_Nm = motor.constant_Nm_A * motor.current_A * min(limit, motor.starting_current_ratio)
    else:
        stall_Nm = motor.breakdown_torque_ratio * motor.rated_torque_Nm
    stiffness_N_m = 1000 * machine.link.stiffness_N_mm
    impact_N = machine.rated_speed_m_s * math.sqrt(stiffness_N_m * machine.rotor_mass_kg)
    jam_Nm = stall_Nm + impact_N * machine.lever_m / overall_efficiency(machine)
    if isinstance(machine, valve.Machine):
        tripped_Nm = _TRIP_OVERSHOOT * machine.bypass_torque_Nm
        return min(jam_Nm, tripped_Nm / (machine.ratio * machine.efficiency))
    return jam_Nm


def overrun_mm(gate: door.Machine, speed_mm_s: float) -> float:
    return 1000 * stopping_distance_m(
        speed_mm_s / 1000,
        mass_kg=gate.rotor_mass_kg + gate.load.moving_mass_kg,
        pushing_N=_line(gate).pulling_N,
        braking_N=gate.brake.torque_Nm / gate.lever_m,
        delay_s=_REACTION_S + (gate.braking_ms - gate.brake.rise_ms / 2) / 1000,
    )


def _edge_travel_mm(edge: door.Edge) -> float:
    return _EDGE_SHARE * (min(edge.solid_mm, _EDGE_FORCE_N / edge.stiffness_N_mm) - edge.switch_mm)


def closing_speed_mm_s(gate: door.Machine) -> float:
    direct = gate.drive.kind == "contactors" and not gate.control.close_speed_mm_s
    return 1000 * gate.rated_speed_m_s if direct else gate.close_speed_mm_s


def guarded_speed_mm_s(gate: door.Machine) -> float:
    """The highest speed, up to the rated one, from which the brake stops within the edge."""
    speeds_mm_s = range(math.ceil(1000 * gate.rated_speed_m_s), 0, -1)
    room_mm = _edge_travel_mm(gate.edge)
    return next((speed for speed in speeds_mm_s if overrun_mm(gate, speed) <= room_mm), 0)


def edge_refusal(gate: door.Machine, speed_mm_s: float) -> DesignError:
    cures = ["fit an edge with more travel", "ask for less speed"]
    if gate.brake.switching == "ac":
        cures.insert(0, 'set brake.switching = "dc"')
    return DesignError(
        f"closing force: from {speed_mm_s:.0f} mm/s the best brake lets the leaf run on "
        f"{overrun_mm(gate, speed_mm_s):.0f} mm, and the edge allows "
        f"{max(0, _edge_travel_mm(gate.edge)):.0f} mm. To mend it, {', or '.join(cures)}."
    )


def least_guarded_speed_mm_s(gate: door.Machine) -> float:
    """The edge must cope with this. Only a door's closing speed is free to be lowered."""
    control, rated_mm_s = gate.control, 1000 * gate.rated_speed_m_s
    if gate.drive.kind == "contactors":
        return rated_mm_s
    closing_mm_s = control.close_speed_mm_s or max(
        min(_SLOWEST_CLOSING_MM_S, rated_mm_s / 2), control.slow_speed_mm_s or 0
    )
    # A sliding gate can crush while it opens too.
    opening_mm_s = 0 if gate.is_vertical else control.open_speed_mm_s or rated_mm_s
    return min(rated_mm_s, max(closing_mm_s, opening_mm_s))


def least_overload_kg(gate: door.Machine) -> int:
    """The extra load that stops the door must lie above what rain adds to its leaf."""
    overload_kg = math.ceil(_OVERLOAD_SHARE * gate.load.moving_mass_kg) * gate.is_vertical
    return min(overload_kg, _HIGHEST_OVERLOAD_KG)


def refuse_tripping_fall_arrest(gate: door.Machine, speed_mm_s: float) -> None:
    arrest = gate.fall_arrest
    if arrest.fitted and gate.is_vertical and 1.2 * speed_mm_s > arrest.trip_speed_mm_s:
        raise DesignError(
            f"fall arrest: it trips at {arrest.trip_speed_mm_s:g} mm/s, too near the closing "
            f"speed of {speed_mm_s:.0f} mm/s. Raise trip_speed_mm_s, or ask for less speed."
        )
