"""A run's rows: streamed to a CSV file, or kept in bounded memory for plots."""

from collections.abc import Sequence
from typing import TextIO

import numpy as np

from gatesim.monitors.base import Column, Rows

MOST_KEPT_ROWS = 40_000

_UNITS = ("_s", "_mm", "_Nm", "_N", "_A", "_ms", "_m", "_deg", "_rpm", "_percent", "_W")


class TraceWriter:
    def __init__(self, file: TextIO, columns: Sequence[str]) -> None:
        self._file = file
        self._columns = columns
        # A column without a unit is a flag or a count.
        formats = [
            "%s" if c == "state" else "%.3f" if c.endswith(_UNITS) else "%.10g" for c in columns
        ]
        self._format = ",".join(formats) + "\n"
        file.write(",".join(columns) + "\n")

    def add(self, rows: Rows, states: list[bytes]) -> None:
        columns = [
            [state.decode() for state in states]
            if name == "state"
            else (rows[name].round(4) + 0.0).tolist()
            for name in self._columns
        ]
        self._file.writelines(self._format % row for row in zip(*columns, strict=True))


class Trace:
    """`trace["position_mm"]` is a column. Past MOST_KEPT_ROWS, every second row is dropped."""

    def __init__(self, plots: Sequence[tuple[str, Sequence[str]]]) -> None:
        self.plots = plots
        self.states: list[str] = []
        self._columns: dict[str, Column] = {}
        self._stride = 1
        self._seen = 0

    def __getitem__(self, name: str) -> Column:
        return self._columns[name]

    def add(self, rows: Rows, states: list[bytes]) -> None:
        kept = slice(-self._seen % self._stride, None, self._stride)
        self._seen += len(states)
        self.states += [state.decode() for state in states[kept]]
        for name, column in rows.items():
            self._columns[name] = np.append(self._columns.get(name, ()), column[kept])
        if len(self.states) > MOST_KEPT_ROWS:
            self._stride *= 2
            self.states = self.states[::2]
            self._columns = {name: column[::2] for name, column in self._columns.items()}
