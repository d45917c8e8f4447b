"""One case of `check`, run and judged."""

from dataclasses import dataclass, replace
from typing import Any

from gatemech.description.base import Description
from gatesim.engine.cases import EVERY_MONITOR, Case
from gatesim.engine.result import RunResult
from gatesim.machines.lookup import simulate
from gatesim.monitors.base import Violation


@dataclass(frozen=True)
class Verdict:
    case: Case
    result: RunResult
    advice: tuple[str, ...] = ()  # only what was tried on this very case

    def to_json(self) -> dict[str, Any]:
        result = self.result.to_json()
        del result["console"]
        return {"group": self.case.group, **result, "advice": list(self.advice)}


def apply_demands(case: Case, result: RunResult) -> RunResult:
    """Add what the case demands beyond the monitors."""
    problems = case.judge(result) if case.judge else []
    if result.unfired_events:
        problems.append("it never got to where the test takes place")
    unmet = tuple(Violation("check", result.duration_s, problem) for problem in problems)
    risks = result.residual_risks
    refused = tuple(risk for risk in risks if {risk.monitor, EVERY_MONITOR} & set(case.strict))
    return replace(
        result,
        violations=result.violations + refused + unmet,
        residual_risks=tuple(risk for risk in risks if risk not in refused),
    )


def judge_case(description: Description, case: Case) -> Verdict:
    result = simulate(description, case.scenario, keep_trace=case.keep_trace)
    return Verdict(case, apply_demands(case, result))
