"""Sorts the failures and residual risks of many cases into kinds, worst first."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gatesim.engine.cases import Case
from gatesim.monitors.base import ResidualRisk, Violation
from gatesim.proof.verdicts import Verdict

# By harm: a monitor, and the unit of its figure where its demands differ. All others follow.
_HARM = (
    ("force", "N"),
    ("fall", ""),
    ("force", ""),
    ("trapped", ""),
    ("true_end", ""),
    ("reaction", ""),
    ("uncommanded_movement", ""),
    ("overload", ""),
    ("stop_deadline", ""),
    ("brake_without_torque", ""),
    ("override", ""),
    ("hard_stop", ""),
    ("jam", ""),
    ("stem_torque", ""),
    ("seating", ""),
)
# What was measured: in a message, the first number that is not named as a limit.
_MEASURE = re.compile(r"(?<!above )(?<!over )(?<![\d.])(\d+(?:\.\d+)?) ?([A-Za-z/]*)")


@dataclass(frozen=True)
class Finding:
    """One limit that was exceeded for one reason, in one case or in several."""

    worst: Violation
    residual: bool
    verdicts: tuple[Verdict, ...]  # the worst first, and the others in the order of the check
    advice: tuple[str, ...] = ()

    @property
    def case(self) -> Case:
        return self.verdicts[0].case

    def to_json(self) -> dict[str, Any]:
        return self.worst.to_json() | {
            "scenario": self.case.scenario.name,
            "cases": len(self.verdicts),
            "advice": list(self.advice),
        }


def each_violation(violations: Iterable[Violation]) -> Iterator[Violation]:
    """One for each limit: a monitor joins all that it saw exceeded into one message."""
    for violation in violations:
        if isinstance(violation, ResidualRisk):
            yield violation
        else:
            yield from (replace(violation, message=part) for part in violation.message.split("; "))


def limit_of(found: Violation) -> tuple[str, str]:
    """The same for all that exceed one limit, whether they fail or are residual."""
    message = (
        found.demand.format(found.figure) if isinstance(found, ResidualRisk) else found.message
    )
    return found.monitor, _MEASURE.sub("", message)


def _measure(found: Violation) -> tuple[float, str]:
    """The figure and its unit."""
    first = _MEASURE.search(found.message)
    figure, unit = (float(first[1]), first[2]) if first else (0.0, "")
    return (found.figure if isinstance(found, ResidualRisk) else figure), unit


def harm(found: Violation) -> tuple[int, str, str, float]:
    """The worst sorts first."""
    figure, unit = _measure(found)
    keys = ((found.monitor, unit), (found.monitor, ""))
    ranks = (rank for rank, key in enumerate(_HARM) if key in keys)
    return next(ranks, len(_HARM)), found.monitor, unit, -figure


def findings_of(verdicts: Sequence[Verdict]) -> list[Finding]:
    """The failures, and then the residual risks."""
    kinds: dict[tuple[object, ...], list[tuple[Violation, Verdict]]] = {}
    for verdict in verdicts:
        for violation in each_violation(verdict.result.violations):
            # What cures a healthy machine may not cure a faulty one, so the two are kept apart.
            key: tuple[object, ...] = (False, limit_of(violation), verdict.case.has_fault)
            kinds.setdefault(key, []).append((violation, verdict))
        for risk in verdict.result.residual_risks:
            key = (True, limit_of(risk), risk.cause)
            kinds.setdefault(key, []).append((risk, verdict))
    findings = []
    for key, members in kinds.items():
        worst, first = min(members, key=lambda member: harm(member[0]))
        others = {id(verdict): verdict for _, verdict in members if verdict is not first}
        findings.append(Finding(worst, bool(key[0]), (first, *others.values())))
    return sorted(findings, key=lambda finding: (finding.residual, harm(finding.worst)))
