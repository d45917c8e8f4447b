"""Seeded random scenarios, and the shrinking of those that fail."""

import math
from collections.abc import Iterator
from functools import partial
from random import Random
from typing import Any

from gatemech.description.base import Description
from gatemech.errors import InputError
from gatesim.machines import machine_module
from gatesim.monitors.base import Violation
from gatesim.proof.parallel import in_parallel
from gatesim.machines.lookup import simulate
from gatesim.engine.scenario import Scenario
from gatesim.machines.lookup import make_scenario

_MOST_DRAWS = 20

Data = dict[str, Any]


def _draw(description: Description, seed: int, run: int) -> tuple[Data, tuple[Violation, ...]]:
    """A run depends on the seed and its number alone, so shards and cores change nothing."""
    random = Random(f"{seed}/{run}")
    for draws_left in reversed(range(_MOST_DRAWS)):
        data: Data = machine_module(description, "scenario").random_scenario(description, random)
        data |= {"title": f"Campaign seed {seed}, run {run}", "seed": random.randrange(2**31)}
        try:
            return data, _violations(description, data)
        except InputError:
            # Tolerances can make a machine that is no valid description.
            if not draws_left:
                raise
    raise AssertionError


def _violations(description: Description, data: Data) -> tuple[Violation, ...]:
    return simulate(description, make_scenario(description, data)).violations


def run_campaign(
    description: Description, seed: int, runs: range, jobs: int | None = None
) -> Iterator[tuple[int, Data, tuple[Violation, ...]]]:
    """Yield each run's number, its scenario's keys and its violations."""
    results = in_parallel(partial(_draw, description, seed), runs, jobs)
    for run, (data, violations) in zip(runs, results, strict=True):
        yield run, data, violations


def shrink(description: Description, data: Data, violation: Violation) -> Scenario:
    """Take away all that the same monitor's violation does not need."""
    shrunk = True
    while shrunk:
        shrunk = False
        for simpler in _simpler(data, violation.time_s):
            try:
                found = _violations(description, simpler)
            except InputError:
                continue
            if same := [other for other in found if other.monitor == violation.monitor]:
                data, violation, shrunk = simpler, same[0], True
                break
    return make_scenario(description, data)


def _simpler(data: Data, violation_s: float) -> Iterator[Data]:
    if math.ceil(violation_s + 1) < data["duration_s"]:
        yield data | {"duration_s": math.ceil(violation_s + 1)}
    for table in ("actual", "set"):
        if data.get(table):
            yield data | {table: {}}
    events = list(data.get("event", ()))
    for index in reversed(range(len(events))):
        yield data | {"event": events[:index] + events[index + 1 :]}
    for table in ("actual", "set"):
        for key in data.get(table, ()):
            yield data | {table: {k: value for k, value in data[table].items() if k != key}}
