"""Take from a failing scenario all that its failure does not need."""

import math
from collections.abc import Iterator

from gatemech.description.base import Description
from gatemech.errors import InputError
from gatesim.engine.scenario import Keys, Scenario
from gatesim.machines.lookup import make_scenario, simulate
from gatesim.monitors.base import Violation
from gatesim.proof.findings import each_violation, limit_of


def shrink(description: Description, keys: Keys, violation: Violation) -> Scenario:
    """The result still exceeds the same limit."""
    shrunk, limit = True, limit_of(violation)
    while shrunk:
        shrunk = False
        for simpler in _simpler(keys, violation.time_s):
            try:
                found = simulate(description, make_scenario(description, simpler)).violations
            except InputError:
                continue
            if same := [one for one in each_violation(found) if limit_of(one) == limit]:
                keys, violation, shrunk = simpler, same[0], True
                break
    return make_scenario(description, keys)


def _simpler(keys: Keys, violation_s: float) -> Iterator[Keys]:
    if math.ceil(violation_s + 1) < keys["duration_s"]:
        yield keys | {"duration_s": math.ceil(violation_s + 1)}
    for table in ("actual", "set"):
        if keys.get(table):
            yield keys | {table: {}}
    events = list(keys.get("event", ()))
    for index in reversed(range(len(events))):
        yield keys | {"event": events[:index] + events[index + 1 :]}
    for table in ("actual", "set"):
        for key in keys.get(table, ()):
            yield keys | {table: {k: value for k, value in keys[table].items() if k != key}}
