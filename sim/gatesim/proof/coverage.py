"""What a campaign came to, and what it did and did not reach."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from gatesim.engine.result import Verdict
from gatesim.monitors.base import ResidualRisk
from gatesim.proof.campaign import Run


@dataclass
class _Kind:
    runs: int
    worst: ResidualRisk
    worst_run: Run


class Tally:
    """It keeps counts, so its memory does not grow with the runs."""

    def __init__(self, modes: Sequence[str], stimuli: Sequence[str]) -> None:
        self.runs = self.failed = self.residual = 0
        self.contacts: int | None = None
        self.simulated_s = 0.0
        self._modes, self._stimuli = modes, stimuli
        self._met: set[tuple[str, str]] = set()
        self._kinds: dict[tuple[str, str], _Kind] = {}

    def add(self, run: Run) -> None:
        self.runs += 1
        self.failed += bool(run.violations)
        self.residual += bool(run.residual_risks and not run.violations)
        self.simulated_s += run.keys["duration_s"]
        if run.made_contact is not None:
            self.contacts = (self.contacts or 0) + run.made_contact
        self._met |= run.met
        for risk in run.residual_risks:
            kind = self._kinds.setdefault((risk.demand, risk.cause.state), _Kind(0, risk, run))
            kind.runs += 1
            if risk.figure > kind.worst.figure:
                kind.worst, kind.worst_run = risk, run

    @property
    def verdict(self) -> Verdict:
        return "fail" if self.failed else "residual" if self.residual else "pass"

    def residual_kinds(self) -> list[dict[str, Any]]:
        """One for each limit and cause, with its worst run. The most frequent comes first."""
        kinds = sorted(self._kinds.values(), key=lambda kind: -kind.runs)
        return [
            kind.worst.to_json() | {"runs": kind.runs, "run": kind.worst_run.number}
            for kind in kinds
        ]

    def worst_runs(self) -> list[Run]:
        return list(
            {kind.worst_run.number: kind.worst_run for kind in self._kinds.values()}.values()
        )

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
