"""What monitors share. Each sees the run as consecutive blocks of rows.

A limit that is exceeded is a violation, unless in that very tick the plant was in a state in which
no controller could have kept it. Then it is a residual risk. It is never nothing.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gatesim.monitors.causes import CAUSES, Cause

Column = NDArray[np.float64]
Flags = NDArray[np.bool_]
Bits = NDArray[np.int64]
Rows = Mapping[str, Column]
UNTRIED = "Hint, not simulated:"

_BARE = ("open", "close", "step", "learn")

Excuse = tuple[Flags, Cause]  # the rows in which the cause stood


@dataclass
class Stimulus:
    """An action that has begun."""

    action: str
    value: Any
    start_s: float
    end_s: float = math.inf
    size: float = 0

    @property
    def words(self) -> list[str]:
        return str(self.value).lower().split()

    @property
    def command(self) -> str:
        """The first word, unless the rest makes it plain that the line must be refused."""
        first, *rest = self.words or [""]
        number = rest[0].removeprefix("+")[:10] if len(rest) == 1 else ""
        no_target = first == "goto" and not (number.isdecimal() and int(number) <= 100)
        return "" if no_target or (rest and first in _BARE) else first


@dataclass(frozen=True)
class Violation:
    monitor: str
    time_s: float
    message: str

    def to_json(self) -> dict[str, Any]:
        return {"monitor": self.monitor, "time_s": self.time_s, "message": self.message}


@dataclass(frozen=True)
class ResidualRisk(Violation):
    """A limit that was exceeded while the controller could not have kept it."""

    demand: str  # the same for all that exceed one limit
    cause: Cause
    figure: float


@dataclass(frozen=True)
class Block:
    """Consecutive ticks: `block["position_mm"]` is a column."""

    rows: Rows
    states: list[bytes]  # what the firmware reported, for the monitors that judge its word
    actions: list[Stimulus] = field(default_factory=list)  # that began in it; never a fault
    lines: list[tuple[float, str]] = field(default_factory=list)  # that the console gave, and when

    def __getitem__(self, name: str) -> Column:
        return self.rows[name]

    def __len__(self) -> int:
        return len(self.states)

    @cached_property
    def conditions(self) -> Bits:
        return self.rows["conditions"].astype(np.int64)

    @cached_property
    def present(self) -> int:
        """The conditions that stand anywhere in the block."""
        return int(np.bitwise_or.reduce(self.conditions))

    @cached_property
    def never(self) -> Flags:
        return _shared(np.zeros(len(self), bool))

    @cached_property
    def _known(self) -> dict[int | str, Flags]:
        """Many monitors ask the same. They share the answer, so it is read-only."""
        return {}

    @cached_property
    def _reported(self) -> dict[str, Flags]:
        reported: dict[str, Flags] = {}
        row = 0
        for state, run in groupby(self.states):
            end = row + len(list(run))
            reported.setdefault(state.decode(), self.never.copy())[row:end] = True
            row = end
        return {state: _shared(flags) for state, flags in reported.items()}

    def has(self, conditions: int) -> Flags:
        """Flag the rows in which any of these conditions stands."""
        conditions &= self.present
        if conditions and conditions not in self._known:
            self._known[conditions] = _shared(self.conditions & conditions != 0)
        return self._known[conditions] if conditions else self.never

    def on(self, name: str) -> Flags:
        if name not in self._known:
            self._known[name] = _shared(self.rows[name] > 0)
        return self._known[name]

    def reports(self, state: str) -> Flags:
        return self._reported.get(state, self.never)

    def row_of(self, stimulus: Stimulus) -> int:
        """The first row that an action has touched."""
        return int(self.rows["t_s"].searchsorted(stimulus.start_s + 1e-9))

    def row_at(self, time_s: float) -> int:
        return min(int(self.rows["t_s"].searchsorted(time_s - 1e-6)), len(self) - 1)

    def typed(self, *words: str) -> Flags:
        """Flag the rows at which a console line arrived that starts with one of these words."""
        flags = self.never.copy()
        for stimulus in self.actions:
            if stimulus.action == "console" and stimulus.command in words:
                flags[self.row_of(stimulus)] = True
        return flags

    def said(self, *beginnings: str) -> Flags:
        """Flag the rows at which the console gave a line that starts like one of these."""
        flags = self.never.copy()
        for time_s, line in self.lines:
            if line.startswith(beginnings):
                flags[self.row_at(time_s)] = True
        return flags

    def excuses(self, conditions: int, where: Flags | bool = True) -> list[Excuse]:
        return excuses(self.conditions & conditions, where) if self.present & conditions else []


def _shared(flags: Flags) -> Flags:
    flags.flags.writeable = False
    return flags


def excuses(bits: Bits, where: Flags | bool = True) -> list[Excuse]:
    """One excuse for each condition that these bits show, within these rows."""
    present = int(np.bitwise_or.reduce(bits))
    return [((bits & bit != 0) & where, cause) for bit, cause in CAUSES.items() if bit & present]


@dataclass
class _Excess:
    time_s: float
    figure: float


class Monitor:
    """It gives one violation at most: at the time of the first, with each limit's worst figure."""

    name = ""

    def __init__(self) -> None:
        self.figures: dict[str, float] = {}  # measured on the way, for the summary
        self._excesses: dict[tuple[str, Cause | None], _Excess] = {}

    def observe(self, block: Block) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        """Judge what only the end of the run can show."""

    @property
    def violation(self) -> Violation | None:
        found = sorted(
            (excess.time_s, message.format(excess.figure))
            for (message, cause), excess in self._excesses.items()
            if cause is None
        )
        messages = "; ".join(message for _, message in found)
        return Violation(self.name, found[0][0], messages) if found else None

    @property
    def residual_risks(self) -> list[ResidualRisk]:
        """For each limit, when it was first exceeded, its worst figure, and the cause of that."""
        risks: dict[str, ResidualRisk] = {}
        ordered = sorted(self._excesses.items(), key=lambda item: (item[1].time_s, item[0][0]))
        for (demand, excused), first in ordered:
            if excused and demand not in risks:
                same = [(e.figure, c) for (d, c), e in ordered if c and d == demand]
                worst, cause = max(same, key=lambda one: one[0])
                message = f"{demand.format(worst)}: {cause.state}. {UNTRIED} {cause.cure}"
                risks[demand] = ResidualRisk(self.name, first.time_s, message, demand, cause, worst)
        return list(risks.values())

    def record(
        self, time_s: float, message: str, figure: float = 0, cause: Cause | None = None
    ) -> None:
        """A violation, or with a cause a residual risk. `message` may format the worst figure."""
        time_s, figure = round(float(time_s), 3), float(figure)
        excess = self._excesses.setdefault((message, cause), _Excess(time_s, figure))
        excess.time_s, excess.figure = min(excess.time_s, time_s), max(excess.figure, figure)

    def forbid(
        self,
        block: Block,
        exceeded: Flags,
        message: str,
        figures: Column | None = None,
        unless: Iterable[Excuse] = (),
    ) -> None:
        """Record every flagged row: as residual where an excuse covers it, else as a violation."""
        if not np.count_nonzero(exceeded):
            return
        for excused, cause in (*unless, (exceeded, None)):
            if (flags := exceeded & excused).any():
                figure = 0 if figures is None else figures[flags].max()
                self.record(block["t_s"][flags.argmax()], message, figure, cause)
                exceeded = exceeded & ~flags

    def keep_largest(self, name: str, values: Column | float) -> None:
        largest = values.max() if isinstance(values, np.ndarray) else values
        self.figures[name] = max(self.figures.get(name, 0.0), float(largest))
