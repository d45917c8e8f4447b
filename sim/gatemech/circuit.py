"""An induction motor's equivalent circuit, fitted to its nameplate and catalogue values."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from gatemech.description.motor import Motor

_IRON_SHARE = 0.35  # assumed: of the losses before the air gap


@dataclass(frozen=True)
class Circuit:
    """The inverse-gamma circuit of one phase. Voltages, currents and fluxes are peak values."""

    stator_ohm: float
    rotor_ohm: float
    leakage_H: float
    magnetising_H: float
    pole_pairs: int
    voltage_V: float
    frequency_rad_s: float

    def _rotor_branch_ohm(self, slip: float) -> complex:
        return 1 / (slip / self.rotor_ohm + 1 / (1j * self.frequency_rad_s * self.magnetising_H))

    def current_A(self, slip: float) -> complex:
        """On the mains, with the voltage along the real axis."""
        series_ohm = self.stator_ohm + 1j * self.frequency_rad_s * self.leakage_H
        return self.voltage_V / (series_ohm + self._rotor_branch_ohm(slip))

    def torque_Nm(self, slip: float) -> float:
        """On the mains."""
        air_gap_W = 1.5 * abs(self.current_A(slip)) ** 2 * self._rotor_branch_ohm(slip).real
        return air_gap_W * self.pole_pairs / self.frequency_rad_s

    def stator_flux_Wb(self, slip: float) -> float:
        """On the mains."""
        return abs(self.voltage_V - self.stator_ohm * self.current_A(slip)) / self.frequency_rad_s

    @property
    def breakdown_slip(self) -> float:
        # Torque peaks where the rotor's resistance matches the impedance that feeds it.
        series_ohm = self.stator_ohm + 1j * self.frequency_rad_s * self.leakage_H
        source_ohm = 1 / (1 / series_ohm + 1 / (1j * self.frequency_rad_s * self.magnetising_H))
        return min(1.0, self.rotor_ohm / abs(source_ohm))

    def mains_slip(self, torque_Nm: float) -> float:
        """The slip that gives a torque on the mains, or the breakdown slip if none does."""
        from scipy.optimize import brentq

        edge = math.copysign(self.breakdown_slip, torque_Nm)
        if abs(self.torque_Nm(edge)) <= abs(torque_Nm):
            return edge
        return float(brentq(lambda slip: self.torque_Nm(slip) - torque_Nm, 0, edge))

    def slip_rad_s(self, torque_Nm: float, flux_Wb: float) -> float:
        """The electrical slip that gives a torque while an inverter holds the stator's flux."""
        coupling = self.magnetising_H / (self.magnetising_H + self.leakage_H)
        peak_Nm = 0.75 * self.pole_pairs * coupling * flux_Wb**2 / self.leakage_H
        share = max(-1.0, min(1.0, torque_Nm / peak_Nm))
        return self.rotor_ohm / (coupling * self.leakage_H) * share / (1 + math.sqrt(1 - share**2))


def fit_circuit(motor: Motor) -> Circuit:
    # Inertia is no part of the circuit, and a campaign draws it anew for every approach.
    return _fit(motor.model_copy(update={"inertia_kg_m2": 1.0}))


@lru_cache(maxsize=64)
def _fit(motor: Motor) -> Circuit:
    """Fit four elements to six catalogue values, by weighted least squares.

    The rated point is held almost exactly. One cage cannot match a deep-bar rotor at standstill,
    so the starting torque weighs least.
    """
    from scipy.optimize import least_squares

    voltage_V = motor.voltage_V * math.sqrt(2 / 3)
    current_A = motor.current_A * math.sqrt(2)
    frequency_rad_s = 2 * math.pi * motor.frequency_Hz
    base_ohm = voltage_V / current_A
    base_H = base_ohm / frequency_rad_s
    slip, torque_Nm = motor.rated_slip, motor.rated_torque_Nm
    # The circuit has no iron loss. Charging that to the stator's resistance would leave no room
    # for leakage, so it is taken out of the power factor instead.
    air_gap_W = torque_Nm * frequency_rad_s / motor.pole_pairs
    iron_W = _IRON_SHARE * max(0.0, motor.input_power_W - air_gap_W)
    power_factor = motor.power_factor * (1 - iron_W / motor.input_power_W)

    def circuit_of(logarithms: Sequence[float]) -> Circuit:
        stator, rotor, leakage, magnetising = (math.exp(value) for value in logarithms)
        return Circuit(
            stator * base_ohm,
            rotor * base_ohm,
            leakage * base_H,
            magnetising * base_H,
            motor.pole_pairs,
            voltage_V,
            frequency_rad_s,
        )

    def misses(logarithms: Sequence[float]) -> list[float]:
        circuit = circuit_of(logarithms)
        breakdown_Nm = circuit.torque_Nm(circuit.breakdown_slip)
        weighted = (
            (100, circuit.torque_Nm(slip), torque_Nm),
            (3, abs(circuit.current_A(slip)), current_A),
            (3, breakdown_Nm, torque_Nm * motor.breakdown_torque_ratio),
            (1, abs(circuit.current_A(1)), current_A * motor.starting_current_ratio),
            (10, math.cos(cmath.phase(circuit.current_A(slip))), power_factor),
            (0.5, circuit.torque_Nm(1), torque_Nm * motor.starting_torque_ratio),
        )
        return [weight * (value / wanted - 1) for weight, value, wanted in weighted]

    guess = [math.log(value) for value in (slip, slip, 0.8 / motor.starting_current_ratio, 1.5)]
    bounds = (
        [math.log(value) for value in (slip / 2, slip / 10, 0.02, 0.4)],
        [math.log(value) for value in (slip * 4, slip * 10, 0.8, 6)],
    )
    return circuit_of(least_squares(misses, guess, bounds=bounds).x)
