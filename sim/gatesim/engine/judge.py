"""Gathers the plant's rows into blocks, and shows each block to the monitors once."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gatesim.errors import RigError
from gatesim.monitors.base import Block, Monitor, ResidualRisk, Rows, Stimulus, Violation

BLOCK_ROWS = 4096

Observer = Callable[[Rows, list[bytes]], None]


class Judge:
    def __init__(self, columns: Sequence[str], monitors: list[Monitor], source: str) -> None:
        self.rows = np.empty((BLOCK_ROWS, len(columns)))
        self.last_row = 0
        self.states: list[bytes] = []  # the firmware's, one for each row that is filled
        self.lines: list[tuple[float, str]] = []  # from the console, since the last block
        self.observers: list[Observer] = []  # each gets every block of rows, with its states
        self._columns = columns
        self._monitors = monitors
        self._source = source
        self._actions: list[Stimulus] = []  # that began since the last block

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"rows": self.rows[: self.last_row + 1]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state | {"rows": np.empty((BLOCK_ROWS, len(state["_columns"])))}
        self.rows[: self.last_row + 1] = state["rows"]

    @property
    def truth(self) -> dict[str, float]:
        return dict(zip(self._columns, self.rows[self.last_row].tolist(), strict=True))

    @property
    def violations(self) -> list[Violation]:
        self.flush()
        return [monitor.violation for monitor in self._monitors if monitor.violation]

    @property
    def residual_risks(self) -> list[ResidualRisk]:
        self.flush()
        risks = (risk for monitor in self._monitors for risk in monitor.residual_risks)
        return sorted(risks, key=lambda risk: risk.time_s)

    @property
    def figures(self) -> dict[str, float]:
        self.flush()
        return {name: value for one in self._monitors for name, value in one.figures.items()}

    def note(self, stimulus: Stimulus) -> None:
        # A monitor learns of a fault only by what it does to the plant, never by its name.
        if stimulus.action != "fault":
            self._actions.append(stimulus)

    def flush(self) -> None:
        if not self.states:
            return
        columns = np.ascontiguousarray(self.rows[: len(self.states)].T)
        if not np.isfinite(columns).all():
            raise RigError(f"{self._source}: the plant's numbers left their range.")
        rows = dict(zip(self._columns, columns, strict=True))
        # An action belongs to the block that holds its first tick.
        end_s = rows["t_s"][-1] - 1e-9
        actions = [one for one in self._actions if one.start_s < end_s]
        block, self.lines = Block(rows, self.states, actions, self.lines), []
        self._actions = self._actions[len(block.actions) :]
        for monitor in self._monitors:
            monitor.observe(block)
        for observer in self.observers:
            observer(rows, self.states)
        self.states = []
        self.rows[0], self.last_row = self.rows[self.last_row], 0

    def finish(self) -> None:
        self.flush()
        for monitor in self._monitors:
            monitor.finish()
