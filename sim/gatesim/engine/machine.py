"""What the engine and the proofs ask of a kind of machine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from gatesim.engine.cases import Case, Family, Remedy
from gatesim.engine.scenario import Scenario
from gatesim.monitors.base import Monitor, Stimulus
from gatesim.rigs.base import Sensed

Settings = dict[str, Any]

# (records, lines, speed code, rows, row index) -> (what the sensors show, position in mm)
Tick = Callable[[NDArray[Any], int, int, NDArray[np.float64], int], tuple[Sensed, float]]


class Bus(Protocol):
    is_cut: bool

    def exchange(self, sent: bytes) -> bytes:
        """Advance one tick: take what the board sent on RS-485, and return what it receives."""

    def apply(self, faults: set[str]) -> None:
        """Set the faults that stand now."""


@dataclass(frozen=True)
class Setup:
    """All that a plant and its monitors are built from. The firmware's settings are not in it."""

    described: Any  # the description that the firmware was flashed from
    actual: Any  # the machine as it really is
    scenario: Any
    tick_ms: int

    @property
    def tick_s(self) -> float:
        return self.tick_ms / 1000


class BaseModel:
    """A plant, the actions on it, and its monitors."""

    columns: Sequence[str]  # of the rows that `tick` fills; the first is t_s
    trace_columns: Sequence[str]  # the order in a trace file, with "state" among them
    # For the report: (label, columns to draw), top to bottom.
    plots: Sequence[tuple[str, Sequence[str]]]
    records: NDArray[Any]
    tick: Tick
    monitors: list[Monitor]
    bus: Bus | None = None

    def apply(self, standing: Sequence[Stimulus]) -> None:
        """Make the plant show exactly these actions. Called whenever one begins or ends."""
        raise NotImplementedError

    def show_board(self, conditions: int) -> None:
        """Let the rows show what state the board is in, which the plant cannot know by itself."""
        raise NotImplementedError

    def skip_idle(self, duration_s: float) -> None:
        """Let time pass at rest, without ticks."""
        raise NotImplementedError


@dataclass(frozen=True)
class Machine:
    """Each function takes the machine's description first."""

    scenario: type[Scenario]
    settings: Callable[[Any], Settings]
    full_cycle: Callable[[Any], Scenario]
    model: Callable[[Setup], BaseModel]
    cases: Callable[[Any], list[Case]]
    remedies: Callable[[Any], list[Remedy]]
    draw: Callable[[Any, Random], Family]
    branches: int = 1  # runs of a campaign that share one family's trunk
    # Files that its board holds from before the scenario, apart from the settings.
    stored: Callable[[Setup], dict[str, bytes]] | None = None
    modes: Sequence[str] = ()  # of its controller, where they are finer than its states
    stimuli: Callable[[Any], Sequence[str]] | None = None  # the kinds of action that it can meet

    def reach(self, description: Any) -> tuple[Sequence[str], Sequence[str]]:
        """The modes and the kinds of action whose pairs a campaign should meet."""
        modes = *(self.modes or self.scenario.states), "off"
        return modes, self.stimuli(description) if self.stimuli else ()


def values_of(standing: Sequence[Stimulus], action: str) -> list[Any]:
    return [stimulus.value for stimulus in standing if stimulus.action == action]


def faults_of(standing: Sequence[Stimulus]) -> dict[str, float]:
    """The faults that stand, each with its size."""
    return {stimulus.value: stimulus.size for stimulus in standing if stimulus.action == "fault"}
