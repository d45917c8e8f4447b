"""The loads on a drivetrain as the simulator finds them, in the form that sizing takes."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gatemech.description import stand
from gatemech.description.base import Actuator, Description
from gatemech.description.loading import change_description
from gatemech.errors import InputError
from gatemech.sizing.drive import overall_efficiency
from gatemech.sizing.train import Loads
from gatesim.engine.simulation import Simulation
from gatesim.errors import RigError
from gatesim.machines.lookup import default_scenario, start_simulation
from gatesim.monitors.base import Column, Rows

SOFT_START, DIRECT = "soft start", "direct on line"
CYCLE, EMERGENCY_STOP, JAM = "normal cycle", "emergency stop", "jam"

CYCLES_PER_EMERGENCY_STOP = 100  # assumed
LONGEST_CYCLE_S = 3600

_UPSETS = {EMERGENCY_STOP: {"press": "emergency"}, JAM: {"fault": "jam"}}
_UPSET_S = 5.0
# The firmware cannot switch a DC motor by contactors. This is as near as a bridge comes.
_HARD_START = {
    "control.ramp_s": 0.3,
    "drive.current_limit_percent": 400,
    "drive.current_full_scale_percent": 500,
}
_OTHER_WAYS: dict[str, dict[str, dict[str, Any]]] = {
    "inverter": {DIRECT: {"drive.kind": "contactors"}},
    "modbus": {DIRECT: {"drive.kind": "contactors"}},
    "contactors": {SOFT_START: {"drive.kind": "inverter"}},
    "dc": {"hard start": _HARD_START},
}
_LEVELS = 40


@dataclass(frozen=True)
class _History:
    """Shaft 1, tick by tick."""

    tick_s: float
    torque_Nm: Column
    speed_rad_s: Column

    @property
    def peak_Nm(self) -> float:
        return float(np.abs(self.torque_Nm).max())

    @property
    def revolutions(self) -> Column:
        return np.abs(self.speed_rad_s) * self.tick_s / (2 * np.pi)

    def worst_times_s(self) -> Iterator[float]:
        """In each direction: the highest speed, and the highest load at nearly that speed."""
        for direction in (1, -1):
            speed_rad_s = direction * self.speed_rad_s
            if speed_rad_s.max() > 0.1 * np.abs(speed_rad_s).max():
                fast = speed_rad_s >= 0.9 * speed_rad_s.max()
                for tick in {speed_rad_s.argmax(), (fast * np.abs(self.torque_Nm)).argmax()}:
                    yield float(tick + 1) * self.tick_s


def simulated_loads(description: Description) -> dict[str, Loads]:
    """Return the loads by the way of driving: as described, and then the other way, if any.

    Raises InputError, or RigError if the machine as described does not finish its cycle.
    """
    if not isinstance(description, Actuator | stand.Machine):
        raise InputError(
            f'{description.source}: machine = "{description.machine}" has no simulator. '
            "Give peak_torque_Nm in [service], and leave --simulate out."
        )
    is_direct = description.drive.kind == "contactors"
    loads = {DIRECT if is_direct else SOFT_START: _loads(description)}
    for way, changes in _OTHER_WAYS.get(description.drive.kind, {}).items():
        try:
            loads[way] = _loads(change_description(description, changes))
        except (InputError, RigError) as error:
            print(f"No comparison with {way}: {error}", file=sys.stderr)
    return loads


def _loads(machine: Description) -> Loads:
    cycle = _run_cycle(machine)
    upsets = {
        name: [_run_upset(machine, time_s, action) for time_s in cycle.worst_times_s()]
        for name, action in _UPSETS.items()
    }
    peaks_Nm = {name: max(run.peak_Nm for run in runs) for name, runs in upsets.items()}
    service, stops = machine.service, upsets[EMERGENCY_STOP]
    running_s = cycle.tick_s * np.count_nonzero(cycle.speed_rad_s)
    cycles = service.cycles or 3600 * (service.hours or 0) / running_s
    # A jam is too rare to tire anything, so it is held against static strength alone.
    each_stop = cycles / CYCLES_PER_EMERGENCY_STOP / len(stops)
    spectrum = _spectrum([(cycle, cycles), *((stop, each_stop) for stop in stops)])
    return Loads({CYCLE: cycle.peak_Nm, **peaks_Nm}, spectrum)


def _spectrum(runs: list[tuple[_History, float]]) -> list[tuple[float, float]]:
    """Sum the revolutions of runs, each so many times, by level. Torques are rounded up."""
    torque_Nm = np.abs(np.concatenate([run.torque_Nm for run, _ in runs]))
    revolutions = np.concatenate([times * run.revolutions for run, times in runs])
    counts, edges_Nm = np.histogram(torque_Nm, _LEVELS, (0, torque_Nm.max()), weights=revolutions)
    return [(float(Nm), float(n)) for Nm, n in zip(edges_Nm[1:], counts, strict=True) if n > 0]


def _run_cycle(machine: Description) -> _History:
    scenario = default_scenario(machine)
    if scenario.duration_s > LONGEST_CYCLE_S:
        raise InputError(
            f"{machine.source}: its cycle takes {scenario.duration_s:.0f} s, and --simulate "
            f"replays one of up to {LONGEST_CYCLE_S} s. Shorten it, or leave --simulate out."
        )
    with start_simulation(machine, scenario) as simulation:
        history = _record(simulation, machine, scenario.duration_s)
        state = simulation.state
    if state != (scenario.expect.state or state) or not history.speed_rad_s.any():
        raise RigError(
            f"{machine.source}: it does not finish its normal cycle, and ends in state {state}. "
            "That gives no loads to size for. Run gatedrive sim to see why."
        )
    return history


def _run_upset(machine: Description, time_s: float, action: dict[str, str]) -> _History:
    with start_simulation(machine, default_scenario(machine)) as simulation:
        simulation.advance(time_s)
        simulation.act(**action, for_s=_UPSET_S)
        return _record(simulation, machine, _UPSET_S)


def _record(simulation: Simulation, machine: Description, duration_s: float) -> _History:
    """Run on for so long, and return that part of the run."""
    blocks: list[tuple[Column, Column]] = []
    simulation.observers.append(lambda rows, _: blocks.append(_first_shaft(machine, rows)))
    first = simulation.ticks
    simulation.advance(duration_s)
    simulation.finish()
    ticks = simulation.ticks - first
    torque_Nm, speed_rad_s = (np.concatenate(part)[-ticks:] for part in zip(*blocks, strict=True))
    if isinstance(machine, Actuator):
        torque_Nm += machine.stage_inertia_kg_m2 * np.gradient(speed_rad_s, simulation.tick_s)
    return _History(simulation.tick_s, torque_Nm, speed_rad_s)


def _first_shaft(machine: Description, rows: Rows) -> tuple[Column, Column]:
    """Return the torque that the load asks of it, and its speed."""
    if not isinstance(machine, Actuator):
        # A stand has a torque tube on each side of its gears, and the higher reading counts.
        output_Nm = rows["output_torque_Nm"] / (machine.ratio * machine.efficiency)
        torque_Nm = np.maximum(np.abs(rows["input_torque_Nm"]), np.abs(output_Nm))
        return torque_Nm, rows["speed_rpm"] * np.pi / 30
    # The gears pass on the link's force, not the air gap's torque: the rotor takes the difference.
    # Sizing takes each stage's loss off again, so this is exact at the output and safe before it.
    torque_Nm = rows["link_force_N"] * machine.lever_m / overall_efficiency(machine)
    return torque_Nm, rows["drive_speed_mm_s"] / 1000 / machine.lever_m
