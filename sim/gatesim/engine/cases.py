"""What a machine hands to `check` and to `campaign`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random

from gatesim.engine.result import RunResult
from gatesim.engine.scenario import Keys, Scenario

EVERY_MONITOR = "*"


@dataclass(frozen=True)
class Probe:
    """Marks a full cycle, after a rest, that is run to see whether a fault gets shown."""

    fault: str  # empty for the healthy cycle, with which the others are compared
    cover: str  # the hardware or inspection that covers the fault if it stays hidden
    rest_s: float


@dataclass(frozen=True)
class Case:
    group: str  # its row in the verdict table
    scenario: Scenario
    # Demands beyond the monitors and [expect]. It crosses processes, so it must be picklable.
    judge: Callable[[RunResult], list[str]] | None = None
    keep_trace: bool = False  # for the judge, and for a plot in the report
    figures: tuple[str, ...] = ()  # of the result, to show in the table
    strict: tuple[str, ...] = ()  # monitors whose residual risks fail this case
    probe: Probe | None = None

    @property
    def name(self) -> str:
        """No two cases of one machine share it."""
        title = self.scenario.name
        return title if title.startswith(self.group) else f"{self.group}: {title}"

    @property
    def has_fault(self) -> bool:
        return any(event.fault for event in self.scenario.event)


@dataclass(frozen=True)
class Remedy:
    """A change of the description that may cure a finding. It is offered only if it does."""

    text: str
    steps: tuple[Keys, ...]  # the changes to try, mildest first
    monitors: tuple[str, ...] = (EVERY_MONITOR,)  # whose findings it is tried on


@dataclass(frozen=True)
class Family:
    """Random runs that begin alike, so that their beginning is simulated once.

    The trunk runs for its `duration_s`, or until the load leaves `within_mm`. `branch` gets the
    plant's truth at that fork. It returns the later events, all by time, and the run's duration.
    A run whose truth is then `unsettled` goes on for as many seconds as that returns.
    """

    trunk: Keys
    within_mm: tuple[float, float] = (-math.inf, math.inf)
    branch: Callable[[Random, Mapping[str, float]], tuple[list[Keys], float]] | None = None
    unsettled: Callable[[Mapping[str, float]], float] | None = None
