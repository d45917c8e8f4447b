"""The runs that speed.py times. Each gets a new process, and leaves its start-up out."""

import math
import re
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gatemech.circuit import fit_circuit
from gatemech.description.door import Machine
from gatemech.description.loading import load_description
from gatesim.engine.scenario import Scenario
from gatesim.machines.door.scenario import travel_times_s
from gatesim.machines.lookup import make_scenario, simulate, start_simulation

IDLE_S = 6 * 3600  # between the four moves of a day


class Life(NamedTuple):
    problems: list[str]
    error_mm: float
    drift_mm: float
    early_MB: float
    last_MB: float


def peak_MB() -> float:
    found = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    assert found
    return int(found[1]) / 1024


def warm_door() -> Machine:
    door = load_description("door")
    assert isinstance(door, Machine)
    assert simulate(door).passed
    return door


def cycling(door: Machine, cycles: int, rest_s: float) -> Scenario:
    opening_s, closing_s = travel_times_s(door)
    cycle_s = 1 + opening_s + closing_s + rest_s
    events = [
        {"at_s": cycle * cycle_s + offset_s, "press": button}
        for cycle in range(cycles)
        for offset_s, button in ((1, "open"), (1 + opening_s, "close"))
    ]
    expect = {"state": "closed", "fault": "none"}
    return make_scenario(door, {"duration_s": cycles * cycle_s, "event": events, "expect": expect})


def door_rate(cycles: int) -> float:
    """Simulated seconds per second, over single cycles, so that the door is mostly moving."""
    door = warm_door()
    scenario, start_s = cycling(door, 1, 0), time.perf_counter()
    for _ in range(cycles):
        assert simulate(door, scenario).passed
    return cycles * scenario.duration_s / (time.perf_counter() - start_s)


def motulator_rate(duration_s: float) -> float:
    """The door's motor and inertia under motulator's V/Hz control, with its default settings."""
    from motulator.drive import model, utils
    from motulator.drive.control import im

    door = warm_door()
    circuit = fit_circuit(door.motor)
    values = utils.InductionMachineInvGammaPars(
        n_p=circuit.pole_pairs,
        R_s=circuit.stator_ohm,
        R_R=circuit.rotor_ohm,
        L_sgm=circuit.leakage_H,
        L_M=circuit.magnetising_H,
    )
    drive = model.Drive(
        model.VoltageSourceConverter(u_dc=math.sqrt(2) * door.motor.voltage_V),
        model.InductionMachine(utils.InductionMachinePars.from_inv_gamma_model_pars(values)),
        model.StiffMechanicalSystem(J=door.reflected_inertia_kg_m2),
    )
    control = im.VHzControl(im.VHzControlCfg(values, nom_psi_s=circuit.stator_flux_Wb(0)))
    control.ref.w_m = lambda time_s: circuit.frequency_rad_s * min(1, time_s)
    start_s = time.perf_counter()
    model.Simulation(drive, control).simulate(duration_s)
    return float(drive.t0 / (time.perf_counter() - start_s))


def door_life(cycles: int, seed: int) -> Life:
    """One board, never restarted. Every move is simulated in full; the hours between are not."""
    door = warm_door()
    moves = list(zip(("open", "close"), ("open", "closed"), travel_times_s(door), strict=True))
    errors_mm, tenth = np.zeros((cycles, 2)), cycles // 10
    problems, early_MB = [], peak_MB()
    with start_simulation(door, make_scenario(door, {"duration_s": 1, "seed": seed})) as simulation:
        simulation.advance(1)
        for move in range(2 * cycles):
            cycle, way = divmod(move, 2)
            button, state, travel_s = moves[way]
            simulation.act(press=button)
            simulation.advance(travel_s)
            if simulation.state != state:
                problems.append(f"cycle {cycle + 1} ended {simulation.state}")
                break
            errors_mm[cycle, way] = simulation.position_mm - (state == "open") * door.travel_mm
            simulation.skip_idle(IDLE_S)
            if cycle == tenth:
                early_MB = peak_MB()
        problems += [violation.message for violation in simulation.finish()]
    drift_mm = np.abs(errors_mm[-tenth:].mean(axis=0) - errors_mm[:tenth].mean(axis=0)).max()
    return Life(problems, np.abs(errors_mm).max(), drift_mm, early_MB, peak_MB())


def traced_run(cycles: int) -> tuple[float, float]:
    """Return the seconds and the peak memory. The rests keep the motor within its duty."""
    door = warm_door()
    scenario = cycling(door, cycles, rest_s=20)
    with tempfile.TemporaryFile("w") as file:
        start_s = time.perf_counter()
        result = simulate(door, scenario, trace_file=file)
        took_s = time.perf_counter() - start_s
    assert result.passed, result.violations
    return took_s, peak_MB()
