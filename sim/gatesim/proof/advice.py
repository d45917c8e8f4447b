"""Tries a machine's remedies on a finding, and words those that cure it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from gatemech.description.base import Description
from gatemech.description.loading import change_description
from gatemech.errors import InputError
from gatesim.engine.cases import EVERY_MONITOR, Case, Remedy
from gatesim.engine.result import RunResult
from gatesim.engine.scenario import Keys
from gatesim.errors import RigError
from gatesim.machines.lookup import machine_of, simulate
from gatesim.proof.findings import Finding, each_violation, limit_of
from gatesim.proof.verdicts import Verdict, judge_case

MOST_CASES = 8  # of one finding that are run again
MOST_CURES = 2


@dataclass(frozen=True)
class Advice:
    text: str
    cases: tuple[str, ...]  # the names of those in which it was seen to be true


def _exceeded(result: RunResult) -> set[tuple[str, str]]:
    return {
        limit_of(found) for found in (*each_violation(result.violations), *result.residual_risks)
    }


def _no_worse(after: RunResult, before: RunResult) -> bool:
    failed = {limit_of(violation) for violation in each_violation(before.violations)}
    return _exceeded(after) <= _exceeded(before) and all(
        limit_of(violation) in failed for violation in each_violation(after.violations)
    )


class _Changed:
    """The machine with one remedy applied. Raises InputError if there can be no such machine."""

    def __init__(self, description: Description, changes: Keys) -> None:
        self._before = description
        self._description = change_description(description, changes)
        # Made anew, since a case's times and demands follow from the description.
        cases = machine_of(description).cases(self._description)
        self._cases: dict[str, Case] = {case.name: case for case in cases}

    def cures(self, limit: tuple[str, str], verdict: Verdict) -> bool:
        """Whether the limit is kept, and no other is exceeded in its place."""
        case = self._cases.get(verdict.case.name, verdict.case)
        after = judge_case(self._description, case).result
        return limit not in _exceeded(after) and _no_worse(after, verdict.result)

    def still_works(self) -> bool:
        """A machine that no longer completes its cycle is not cured."""
        after = simulate(self._description)
        return after.verdict == "pass" or _no_worse(after, simulate(self._before))


def _cured_cases(description: Description, finding: Finding, changes: Keys) -> tuple[str, ...]:
    """Their names. There are none unless the worst case is cured."""
    limit, (first, *others) = limit_of(finding.worst), finding.verdicts[:MOST_CASES]
    try:
        changed = _Changed(description, changes)
        if not (changed.cures(limit, first) and changed.still_works()):
            return ()
        return (first.case.name, *(one.case.name for one in others if changed.cures(limit, one)))
    except (InputError, RigError):
        return ()


def _best_step(
    description: Description, finding: Finding, remedy: Remedy
) -> tuple[Keys, tuple[str, ...]]:
    """The mildest of the steps that cure the most cases, and those cases."""
    best: tuple[Keys, tuple[str, ...]] = ({}, ())
    for changes in remedy.steps:
        cured = _cured_cases(description, finding, changes)
        if len(cured) > len(best[1]):
            best = (changes, cured)
        if len(cured) == len(finding.verdicts[:MOST_CASES]):
            break
    return best


def _spell(changes: Keys) -> str:
    return ", ".join(
        f"{key} = {f'{value:g}' if isinstance(value, float) else json.dumps(value)}"
        for key, value in changes.items()
    )


def _no_cure(tried: Sequence[Remedy]) -> str:
    if not tried:
        return "No change of the description is known for this, so none was tried."
    keys = dict.fromkeys(key for remedy in tried for key in remedy.steps[0])
    return f"Nothing that was tried cures it: {', '.join(keys)}."


def advise(description: Description, finding: Finding) -> list[Advice]:
    remedies = [
        remedy
        for remedy in machine_of(description).remedies(description)
        if remedy.steps and {finding.worst.monitor, EVERY_MONITOR} & set(remedy.monitors)
    ]
    rerun = len(finding.verdicts[:MOST_CASES])
    advice: list[Advice] = []
    offered: list[Keys] = []
    for remedy in remedies:
        if len(advice) == MOST_CURES or any(c.items() <= remedy.steps[0].items() for c in offered):
            continue
        changes, cured = _best_step(description, finding, remedy)
        if cured:
            offered.append(changes)
            proof = f"{len(cured)} of {rerun} cases rerun" if rerun > 1 else "the rerun"
            advice.append(Advice(f"{remedy.text} ({_spell(changes)}): cured in {proof}.", cured))
    advice.sort(key=lambda one: -len(one.cases))
    return advice or [Advice(_no_cure(remedies), (finding.case.name,))]
