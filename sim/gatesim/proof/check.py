"""`gatedrive check`: a machine's cases, what cures their findings, and what stays hidden."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gatemech.description.base import Description
from gatesim.engine import result
from gatesim.engine.cases import Case
from gatesim.machines.lookup import machine_of
from gatesim.proof.advice import advise
from gatesim.proof.findings import Finding, findings_of
from gatesim.proof.latent import LatentFault, latent_faults
from gatesim.proof.parallel import in_parallel
from gatesim.proof.verdicts import Verdict, judge_case

MOST_ADVISED = 40  # kinds of failure, and as many kinds of residual risk

Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]  # (items, their count, a label)


@dataclass(frozen=True)
class Checkup:
    verdicts: list[Verdict]
    failures: list[Finding]  # worst first, like the residual risks
    residual_risks: list[Finding]
    latent_faults: list[LatentFault]

    @property
    def verdict(self) -> result.Verdict:
        return result.worst_verdict(one.result.verdict for one in self.verdicts)

    @property
    def passed(self) -> bool:
        return self.verdict != "fail"

    def to_json(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "verdict": self.verdict,
            "failures": [finding.to_json() for finding in self.failures],
            "residual_risks": [finding.to_json() for finding in self.residual_risks],
            "latent_faults": [latent.to_json() for latent in self.latent_faults],
            "checks": [verdict.to_json() for verdict in self.verdicts],
        }


def check_cases(description: Description) -> list[Case]:
    return machine_of(description).cases(description)


def run_check(
    description: Description,
    cases: list[Case],
    jobs: int | None = 1,
    progress: Progress = lambda items, count, label: items,
) -> Checkup:
    runs = in_parallel(partial(judge_case, description), cases, jobs)
    verdicts: list[Verdict] = list(progress(runs, len(cases), "Checking"))
    findings = findings_of(verdicts)
    failures = [finding for finding in findings if not finding.residual]
    risks = [finding for finding in findings if finding.residual]

    chosen = failures[:MOST_ADVISED] + risks[:MOST_ADVISED]
    trials = in_parallel(partial(advise, description), chosen, jobs)
    by_finding, by_case = {}, {case.name: dict[str, None]() for case in cases}
    for finding, advice in zip(chosen, progress(trials, len(chosen), "Trying cures"), strict=True):
        by_finding[id(finding)] = tuple(one.text for one in advice)
        for one in advice:
            for name in one.cases:
                by_case[name][one.text] = None

    def advised(finding: Finding) -> Finding:
        untried = ("No cure was tried: deal with the worse findings first.",)
        return replace(finding, advice=by_finding.get(id(finding), untried))

    return Checkup(
        [replace(one, advice=tuple(by_case[one.case.name])) for one in verdicts],
        [advised(finding) for finding in failures],
        [advised(finding) for finding in risks],
        latent_faults(verdicts),
    )


def run_case(description: Description, case: Case) -> Verdict:
    """One case alone, with its advice."""
    return run_check(description, [case]).verdicts[0]
