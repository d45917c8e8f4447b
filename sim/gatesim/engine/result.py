"""What a run comes to."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from gatemech.errors import InputError
from gatemech.files.section import suggest
from gatesim.engine.scenario import Expect, Scenario
from gatesim.engine.trace import Trace
from gatesim.monitors.base import ResidualRisk, Violation

Verdict = Literal["pass", "residual", "fail"]


@dataclass(frozen=True)
class RunResult:
    scenario: str
    rig: str
    duration_s: float
    violations: tuple[Violation, ...]
    state: str  # at the end, like `fault` and `position_mm`
    fault: str
    position_mm: float | None  # None for a machine that only turns
    figures: dict[str, float]
    unfired_events: int  # whose time or height was never reached
    console: tuple[tuple[float, str], ...]  # the last lines that the firmware sent, with their time
    trace: Trace | None = None
    residual_risks: tuple[ResidualRisk, ...] = ()

    @property
    def passed(self) -> bool:
        """True for a residual verdict too."""
        return not self.violations

    @property
    def verdict(self) -> Verdict:
        return "fail" if self.violations else "residual" if self.residual_risks else "pass"

    def to_json(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario,
            "passed": self.passed,
            "verdict": self.verdict,
            "violations": [violation.to_json() for violation in self.violations],
            "residual_risks": [risk.to_json() for risk in self.residual_risks],
            "rig": self.rig,
            "duration_s": self.duration_s,
            "state": self.state,
            "fault": self.fault,
            "position_mm": self.position_mm,
            "figures": self.figures,
            "unfired_events": self.unfired_events,
            "console": [{"t_s": time_s, "line": line} for time_s, line in self.console],
        }


def worst_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return "fail" if "fail" in found else "residual" if "residual" in found else "pass"


def check_expected_fault(scenario: Scenario, names: Iterable[str]) -> None:
    expected, known = scenario.expect.fault, ["none", *names]
    if expected is not None and expected.lower() not in known:
        raise InputError(
            f"{scenario.source}: expect.fault: {expected!r} is unknown. {suggest(expected, known)}"
        )


def unmet_expectations(expect: Expect, state: str, fault: str, position_mm: float) -> list[str]:
    problems = []
    if expect.state is not None and state != expect.state.lower():
        cause = f" ({fault})" if fault != "none" else ""
        problems.append(f"ended in state {state}{cause}, not {expect.state}")
    if expect.fault is not None and fault != expect.fault.lower():
        problems.append(f"ended with fault {fault}, not {expect.fault}")
    if expect.position_mm is not None and abs(position_mm - expect.position_mm) > expect.within_mm:
        problems.append(
            f"ended at {position_mm:.1f} mm, not within {expect.within_mm:g} mm "
            f"of {expect.position_mm:g}"
        )
    return problems
