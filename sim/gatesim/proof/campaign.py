"""Seeded random scenarios. Runs that begin alike are copies of one such beginning."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from random import Random

from gatemech.description.base import Description
from gatemech.errors import InputError
from gatesim.engine.cases import Family
from gatesim.engine.scenario import Keys
from gatesim.engine.simulation import Simulation
from gatesim.machines.lookup import machine_of, make_scenario, start_simulation
from gatesim.monitors.base import ResidualRisk, Violation
from gatesim.proof.parallel import in_parallel
from gatesim.rigs.copying import copy_of
from gatesim.rigs.cpython import CPythonRig, SlottedRig

_MOST_DRAWS = 20


@dataclass(frozen=True)
class Run:
    number: int
    keys: Keys  # of a plain scenario that replays it
    violations: tuple[Violation, ...]
    residual_risks: tuple[ResidualRisk, ...]
    made_contact: bool | None  # None for a machine that can meet nobody
    met: frozenset[tuple[str, str]]  # each kind of action, with the mode that it met
    cells: frozenset[tuple[int, int]] = frozenset()  # of the table, as (mode, event)


def run_campaign(
    description: Description, seed: int, runs: range, jobs: int | None = None
) -> Iterator[Run]:
    """A run depends on the seed and its number alone, so shards and cores change nothing."""
    size = machine_of(description).branches
    families = [tuple(numbers) for _, numbers in groupby(runs, lambda run: run // size)]
    for results in in_parallel(partial(_run_family, description, seed), families, jobs):
        yield from results


def _grow_trunk(description: Description, random: Random) -> tuple[Family, Keys, Simulation]:
    for draws_left in reversed(range(_MOST_DRAWS)):
        family = machine_of(description).draw(description, random)
        keys = family.trunk | {"seed": random.randrange(2**31)}
        try:
            scenario = make_scenario(description, keys)
            simulation = start_simulation(description, scenario, SlottedRig())
        except InputError:
            # Tolerances can make a machine that is no valid description.
            if not draws_left:
                raise
        else:
            simulation.advance(keys["duration_s"], family.within_mm)
            return family, keys, simulation
    raise AssertionError


def _run_family(description: Description, seed: int, numbers: tuple[int, ...]) -> list[Run]:
    size = machine_of(description).branches
    family, trunk, simulation = _grow_trunk(description, Random(f"{seed}/{numbers[0] // size}"))
    if not family.branch:
        return [_conclude(simulation, seed, numbers[0], trunk)]
    simulation.judge.flush()
    fork, fork_s = simulation.truth, simulation.time_s
    branches = []
    for number in numbers:
        events, end_s = family.branch(Random(f"{seed}/run {number}"), fork)
        parts_s = min([end_s, *(event.get("at_s", 0) for event in events)])
        end_tick = simulation.ticks + max(1, round((end_s - fork_s) / simulation.tick_s))
        branches.append((parts_s, number, events, end_tick))
    runs: list[Run] = []
    # Until its first event, a branch is the trunk that runs on undisturbed.
    for parts_s, number, events, end_tick in sorted(branches):
        if (shared_s := parts_s - simulation.time_s - 2 * simulation.tick_s) > 0:
            simulation.advance(shared_s)
        branch = copy_of(simulation) if len(runs) + 1 < len(branches) else simulation
        branch.plan(make_scenario(description, {"duration_s": 1, "event": events}).event)
        branch.advance((end_tick - branch.ticks) * branch.tick_s)
        if family.unsettled and (more_s := family.unsettled(branch.truth)):
            branch.advance(more_s)
        keys = trunk | {"duration_s": round(branch.time_s, 3), "event": trunk["event"] + events}
        runs.append(_conclude(branch, seed, number, keys))
    return sorted(runs, key=lambda run: run.number)


def _conclude(simulation: Simulation, seed: int, number: int, keys: Keys) -> Run:
    result = simulation.result()
    force_N = result.figures.get("peak_contact_force_N")
    return Run(
        number,
        keys | {"title": f"Campaign seed {seed}, run {number}"},
        result.violations,
        result.residual_risks,
        None if force_N is None else force_N > 0,
        frozenset(simulation.met),
        frozenset(rig.cells if isinstance(rig := simulation.rig, CPythonRig) else ()),
    )
