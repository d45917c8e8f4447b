"""What a machine hands to `check` and to `campaign`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random

from gatesim.engine.result import RunResult
from gatesim.engine.scenario import Keys, Scenario


@dataclass(frozen=True)
class Case:
    group: str  # its row in the verdict table
    scenario: Scenario
    # Demands beyond the monitors and [expect]. It crosses processes, so it must be picklable.
    judge: Callable[[RunResult], list[str]] | None = None
    keep_trace: bool = False  # for the judge, and for a plot in the report
    figures: tuple[str, ...] = ()  # of the result, to show in the table


@dataclass(frozen=True)
class Family:
    """Random runs that begin alike, so that their beginning is simulated once.

    The trunk runs for its `duration_s`, or until the load leaves `within_mm`. `branch` gets the
    plant's truth at that fork. It returns the later events, all by time, and the run's duration.
    """

    trunk: Keys
    within_mm: tuple[float, float] = (-math.inf, math.inf)
    branch: Callable[[Random, Mapping[str, float]], tuple[list[Keys], float]] | None = None
