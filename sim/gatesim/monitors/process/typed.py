"""Settings that a person changes at the console during a run."""

import numpy as np

from gatesim.monitors.base import Block, Column
from gatesim.monitors.memory import Begins
from gatesim.monitors.process.answers import Answers
from gatesim.plant import conditions

READY_S = 0.6  # after its boot, until a board is sure to hear
STARTING_S = 0.35  # after its boot, a button that is down may be taken for a stuck one

Span = tuple[float, float]


def _joined(one: Span, other: Span) -> Span:
    return min(one[0], other[0]), max(one[1], other[1])


class Setting:
    """A value as described, and as typed since. It is a span where a restart may find either."""

    def __init__(self, name: str, described: float, valid: Span, typed_per_unit: float = 1) -> None:
        """`valid`: the typed values that the manual allows. Any other must be refused."""
        self._words, self._valid = ["set", name], valid
        self._typed_per_unit = typed_per_unit
        self._span = self._flashed = float(described), float(described)
        self._answers, self._restarts = Answers(), Begins()

    def __call__(self, block: Block) -> tuple[Column, Column]:
        """Return the lowest and the highest that it may be, in each row."""
        lowest, highest = (np.full(len(block), value) for value in self._span)
        changes = [(one.row, one.line.words) for one in self._answers(block) if one.reply != "err"]
        restarts = self._restarts(block.has(conditions.BOARD_DOWN)).nonzero()[0]
        changes += [(int(row), []) for row in restarts]
        for row, words in sorted(changes, key=lambda change: change[0]):
            if words:
                self._take(words)
            else:
                self._span = self._flashed
            lowest[row:], highest[row:] = self._span
        return lowest, highest

    def _take(self, words: list[str]) -> None:
        if words == ["save"]:
            self._flashed = _joined(self._flashed, self._span)
        if words[:-1] != self._words or not words[-1].removeprefix("-").isdecimal():
            return
        typed = float(words[-1])
        if self._valid[0] <= typed <= self._valid[1]:
            self._span = (typed / self._typed_per_unit,) * 2


class StartInterval:
    """The longest that the limit on starts may hold automatic mode back, in seconds."""

    def __init__(self, starts_per_hour: int) -> None:
        self._starts = Setting("starts_per_hour", starts_per_hour, (1, 3600))

    def __call__(self, block: Block) -> Column:
        return 3600 / self._starts(block)[0]
