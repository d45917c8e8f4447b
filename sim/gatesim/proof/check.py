"""`gatedrive check`: run a machine's standard cases, and say what to change for each failure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gatemech.description.base import Description
from gatesim.engine.cases import Case
from gatesim.machines.lookup import machine_of
from gatesim.monitors.base import Violation
from gatesim.proof.parallel import in_parallel
from gatesim.engine.result import RunResult
from gatesim.machines.lookup import simulate
from gatesim.engine.scenario import Scenario


@dataclass(frozen=True)
class Verdict:
    case: Case
    result: RunResult
    advice: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        result = self.result.to_json()
        del result["console"]
        return {"group": self.case.group, **result, "advice": list(self.advice)}


def check_cases(description: Description) -> list[Case]:
    return machine_of(description).cases(description)


def run_case(description: Description, case: Case) -> Verdict:
    result = simulate(description, case.scenario, keep_trace=case.keep_trace)
    problems = case.judge(result) if case.judge else []
    if result.unfired_events:
        problems.append("it never got to where the test takes place")
    unmet = tuple(Violation("check", result.duration_s, problem) for problem in problems)
    result = replace(result, violations=result.violations + unmet)
    advise = machine_of(description).advise
    advice = (advise(description, case, violation) for violation in result.violations)
    return Verdict(case, result, tuple(dict.fromkeys(advice)))


def run_cases(description: Description, cases: list[Case], jobs: int | None) -> Iterator[Verdict]:
    return in_parallel(partial(run_case, description), cases, jobs)
