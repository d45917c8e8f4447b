"""Fit a door's mass and friction to the slip that its motor showed in a recorded cycle.

Weight slows the motor on the way up and drives it on the way down, while friction slows it both
ways. So one cycle separates the two. The fit trusts the description's motor and efficiencies.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from gatemech.circuit import fit_circuit
from gatemech.description.door import Machine
from gatemech.errors import InputError
from gatesim.machines.settings import full_scale_m_s, slip_m_s

_WINDOW_SAMPLES = 10  # over which the encoder's coarse counts give one speed
_STEADY_SHARE = 0.02
_LEAST_WINDOWS = 4


@dataclass(frozen=True)
class Fit:
    mass_kg: float | None  # None for a level gate: its weight does not load the motor
    friction_N: float
    residual_mm_s: float
    positions_mm: list[float]
    directions: list[int]
    measured_mm_s: list[float]
    fitted_mm_s: list[float]


def _steady_windows(
    times_s: NDArray[np.float64], positions_m: NDArray[np.float64], demands_m_s: NDArray[np.float64]
) -> list[tuple[float, int, float, float]]:
    """Return position, direction, demand and slip wherever the speed was steady."""
    windows = []
    for end in range(2 * _WINDOW_SAMPLES, len(times_s), _WINDOW_SAMPLES):
        start = end - _WINDOW_SAMPLES
        # The window before it must be steady too, so that the link has stopped swinging.
        asked = demands_m_s[start - _WINDOW_SAMPLES : end + 1]
        speed_m_s = (positions_m[end] - positions_m[start]) / (times_s[end] - times_s[start])
        if speed_m_s and np.ptp(asked) < _STEADY_SHARE * abs(speed_m_s):
            demand_m_s = float(demands_m_s[start : end + 1].mean())
            place_mm = 500 * (positions_m[start] + positions_m[end])
            windows.append((place_mm, int(np.sign(speed_m_s)), demand_m_s, demand_m_s - speed_m_s))
    return windows


def _expected_slip_m_s(door: Machine, force_N: float, direction: int, demand_m_s: float) -> float:
    slip = slip_m_s(door, force_N, direction)
    if door.motor.kind == "dc":
        return slip
    # Near and above rated frequency the inverter runs out of voltage, and is then like the mains.
    circuit = fit_circuit(door.motor)
    share = abs(demand_m_s) / full_scale_m_s(door) * door.drive.maximum_frequency_Hz
    share /= door.motor.frequency_Hz
    torque_Nm = direction * door.motor_torque_Nm(force_N, direction)
    synchronous_m_s = abs(demand_m_s) / share
    starved = circuit.mains_slip(torque_Nm * share**2) * synchronous_m_s
    return direction * max(direction * slip, starved) if torque_Nm > 0 else slip


def fit_load(
    door: Machine,
    times_s: Sequence[float],
    positions_um: Sequence[int],
    demands_um_s: Sequence[int],
) -> Fit:
    windows = _steady_windows(
        np.array(times_s), np.array(positions_um) / 1e6, np.array(demands_um_s) / 1e6
    )
    directions = [window[1] for window in windows]
    if min(directions.count(1), directions.count(-1)) < _LEAST_WINDOWS:
        raise InputError(
            f"{door.source}: the cycle has too little steady travel to fit. "
            "Shorten control.ramp_s, or lower the speeds."
        )
    measured_mm_s = np.array([1000 * window[3] for window in windows])
    mass_kg = door.load.moving_mass_kg

    def slips_mm_s(guess: Sequence[float]) -> NDArray[np.float64]:
        share, friction_N = guess
        slips = []
        for place_mm, direction, demand_m_s, _ in windows:
            hanging_N = share * door.weight_N(place_mm) - door.spring_force_N(place_mm)
            force_N = hanging_N + direction * friction_N
            slips.append(1000 * _expected_slip_m_s(door, force_N, direction, demand_m_s))
        return np.array(slips)

    best = least_squares(
        lambda guess: slips_mm_s(guess) - measured_mm_s,
        [1.0, door.load.friction_N + 1],
        bounds=(0, np.inf),
        x_scale=[1, 1000],
    )
    return Fit(
        round(float(best.x[0]) * mass_kg, 1) if door.is_vertical else None,
        round(float(best.x[1]), 1),
        round(float(np.sqrt(np.mean(best.fun**2))), 3),
        [window[0] for window in windows],
        directions,
        measured_mm_s.tolist(),
        slips_mm_s(best.x).tolist(),
    )
