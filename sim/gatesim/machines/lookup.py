"""From a description to its machine: its settings, its scenarios and its runs."""

import importlib
import os
from pathlib import Path
from typing import TextIO

from gatefw.storage import records
from gatemech.description.base import Description
from gatemech.errors import InputError
from gatemech.files.section import validate
from gatesim.engine.machine import Machine, Settings
from gatesim.engine.result import RunResult
from gatesim.engine.scenario import Keys, Scenario, read_scenario
from gatesim.engine.simulation import Simulation
from gatesim.engine.trace import Trace, TraceWriter
from gatesim.rigs import open_rig
from gatesim.rigs.base import Rig
from gatesim.rigs.cpython import CPythonRig

_PACKAGES = {"door": "door", "slider": "door", "weir": "weir", "valve": "valve", "stand": "stand"}


def machine_of(description: Description) -> Machine:
    if description.machine not in _PACKAGES:
        raise InputError(
            f'{description.source}: machine = "{description.machine}" has nothing to control. '
            "Use gatedrive size."
        )
    name = f"gatesim.machines.{_PACKAGES[description.machine]}.record"
    machine: Machine = importlib.import_module(name).MACHINE
    return machine


def derive_settings(description: Description) -> Settings:
    """Return every setting of the firmware for this machine. Raises InputError."""
    return machine_of(description).settings(description)


def settings_files(description: Description) -> dict[str, bytes]:
    """Return the files that tell a board which machine it drives, by name."""
    return {records.SETTINGS_FILE: records.encode(derive_settings(description))}


def make_scenario(description: Description, data: Keys, source: str = "") -> Scenario:
    """Validate the keys of a scenario file for this machine."""
    return validate(machine_of(description).scenario, data, source or "scenario")


def load_scenario(path: str | os.PathLike[str], description: Description) -> Scenario:
    """Load a scenario file for this machine. Raises InputError."""
    return read_scenario(path, machine_of(description).scenario, description)


def default_scenario(description: Description) -> Scenario:
    """One full cycle of the machine."""
    return machine_of(description).full_cycle(description)


def start_simulation(
    description: Description, scenario: Scenario | None = None, rig: Rig | None = None
) -> Simulation:
    """With no scenario, the machine stands closed and nothing happens to it."""
    scenario = scenario or make_scenario(description, {"duration_s": 1})
    return Simulation(machine_of(description), description, scenario, rig or CPythonRig())


def simulate(
    description: Description,
    scenario: Scenario | None = None,
    *,
    rig: str = "cpython",
    image: Path | None = None,
    board: str = "pico",
    keep_trace: bool = False,
    trace_file: TextIO | None = None,
) -> RunResult:
    """Run a scenario, or one full cycle. Raises InputError or RigError.

    `keep_trace` puts the trace into the result, thinned if it is long. `trace_file` gets every
    row as CSV while the run goes on.
    """
    scenario = scenario or default_scenario(description)
    opened = open_rig(rig, scenario.apply_set(description), image, board)
    with start_simulation(description, scenario, opened) as simulation:
        model = simulation.model
        trace = Trace(model.plots) if keep_trace else None
        if trace:
            simulation.observers.append(trace.add)
        if trace_file:
            simulation.observers.append(TraceWriter(trace_file, model.trace_columns).add)
        simulation.advance(scenario.duration_s)
        return simulation.result(trace)
