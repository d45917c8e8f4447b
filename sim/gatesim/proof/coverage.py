"""What a campaign came to, and what it did and did not reach."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from gatesim.engine.result import Verdict
from gatesim.monitors.base import ResidualRisk, Violation
from gatesim.monitors.causes import Cause
from gatesim.proof.campaign import Run
from gatesim.proof.findings import each_violation, harm, limit_of


@dataclass
class Kind:
    """The runs that exceeded one limit, for one cause if they are residual."""

    runs: int
    worst: Violation
    worst_run: Run

    def to_json(self) -> dict[str, Any]:
        return self.worst.to_json() | {"runs": self.runs, "run": self.worst_run.number}


class Tally:
    """It keeps counts, so its memory does not grow with the runs."""

    def __init__(self, modes: Sequence[str], stimuli: Sequence[str]) -> None:
        self.runs = self.failed = self.residual = 0
        self.contacts: int | None = None
        self.simulated_s = 0.0
        self._modes, self._stimuli = modes, stimuli
        self._met: set[tuple[str, str]] = set()
        self._kinds: dict[tuple[tuple[str, str], Cause | None], Kind] = {}

    def add(self, run: Run) -> None:
        self.runs += 1
        self.failed += bool(run.violations)
        self.residual += bool(run.residual_risks and not run.violations)
        self.simulated_s += run.keys["duration_s"]
        if run.made_contact is not None:
            self.contacts = (self.contacts or 0) + run.made_contact
        self._met |= run.met
        for found in (*each_violation(run.violations), *run.residual_risks):
            cause = found.cause if isinstance(found, ResidualRisk) else None
            kind = self._kinds.setdefault((limit_of(found), cause), Kind(0, found, run))
            kind.runs += 1
            if harm(found) < harm(kind.worst):
                kind.worst, kind.worst_run = found, run

    @property
    def verdict(self) -> Verdict:
        return "fail" if self.failed else "residual" if self.residual else "pass"

    def failure_kinds(self) -> list[Kind]:
        return self._worst_first(residual=False)

    def residual_kinds(self) -> list[Kind]:
        return self._worst_first(residual=True)

    def _worst_first(self, residual: bool) -> list[Kind]:
        kinds = (kind for (_, cause), kind in self._kinds.items() if bool(cause) == residual)
        return sorted(kinds, key=lambda kind: harm(kind.worst))

    def coverage(self) -> dict[str, Any]:
        # A machine that lists no kinds of action is held to those that were drawn.
        stimuli = self._stimuli or {stimulus for _, stimulus in self._met}
        pairs = set(product(self._modes, stimuli))
        never: dict[str, list[str]] = {}
        for mode, stimulus in sorted(pairs - self._met):
            never.setdefault(mode, []).append(stimulus)
        return {
            "contact_share": None if self.contacts is None else round(self.contacts / self.runs, 3),
            "pairs": len(pairs),
            "pairs_met": len(pairs & self._met),
            "never_met": never,
        }
