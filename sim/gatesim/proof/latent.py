"""Reads from the probing cycles of `check` which faults the firmware did not show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gatesim.engine.cases import Case
from gatesim.engine.result import RunResult
from gatesim.proof.verdicts import Verdict

_SHOWN = re.compile(r"evt (?:fault|notice)=(?!none\b)(\w+)")


@dataclass(frozen=True)
class LatentFault:
    fault: str
    shown_as: str  # once it moves; empty if the whole cycle leaves it hidden
    cover: str
    case: Case

    def to_json(self) -> dict[str, Any]:
        return {
            "fault": self.fault,
            "hidden": "at_rest" if self.shown_as else "full_cycle",
            "shown_as": self.shown_as or None,
            "cover": self.cover,
            "scenario": self.case.scenario.name,
        }


def _shown(result: RunResult) -> list[tuple[float, str]]:
    """Each fault and notice, with its time."""
    shown = [(at_s, found[1]) for at_s, line in result.console if (found := _SHOWN.match(line))]
    return shown + [(result.duration_s, result.fault)] * (result.fault != "none")


def latent_faults(verdicts: Sequence[Verdict]) -> list[LatentFault]:
    """Those that a whole cycle leaves hidden come first."""
    probes = [(verdict.case.probe, verdict) for verdict in verdicts if verdict.case.probe]
    # What the healthy machine shows too says nothing about a fault.
    usual = {name for probe, one in probes if not probe.fault for _, name in _shown(one.result)}
    found = []
    for probe, verdict in probes:
        shown = [(at_s, name) for at_s, name in _shown(verdict.result) if name not in usual]
        if probe.fault and all(at_s > probe.rest_s for at_s, _ in shown):
            shown_as = shown[0][1] if shown else ""
            found.append(LatentFault(probe.fault, shown_as, probe.cover, verdict.case))
    return sorted(found, key=lambda latent: bool(latent.shown_as))
