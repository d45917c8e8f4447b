"""Settings that a person changes at the console during a run."""

import math

import numpy as np

from gatesim.monitors.base import Block, Column
from gatesim.monitors.memory import Timeline
from gatesim.plant import conditions

READY_S = 0.6  # after its boot, until a board is sure to hear

Span = tuple[float, float]


def _joined(one: Span, other: Span) -> Span:
    return min(one[0], other[0]), max(one[1], other[1])


class Setting:
    """A value as described, and as typed since. It is a span only while a line is in doubt."""

    def __init__(self, name: str, described: float, valid: Span, typed_per_unit: float = 1) -> None:
        """`valid`: the typed values that the manual allows. Any other must be refused."""
        self._words, self._valid = ["set", name], valid
        self._typed_per_unit = typed_per_unit
        self._span = self._flashed = float(described), float(described)
        self._timeline, self._awake_s = Timeline(), READY_S

    def __call__(self, block: Block) -> tuple[Column, Column]:
        """Return the lowest and the highest that it may be, in each row."""
        lowest, highest = (np.full(len(block), value) for value in self._span)
        down = block.has(conditions.BOARD_DOWN)
        deaf = block.has(conditions.BOARD_DOWN | conditions.CONSOLE_FULL)
        for row, name, stimulus in self._timeline(block, down=down, deaf=deaf):
            if name == "deaf":
                self._awake_s = math.inf if deaf[row] else block["t_s"][row] + READY_S
            elif name == "down":
                self._span = self._flashed
            elif stimulus and stimulus.action == "console" and not down[row]:
                heard = stimulus.start_s >= self._awake_s and not deaf[row]
                self._take(stimulus.words, heard)
            lowest[row:], highest[row:] = self._span
        return lowest, highest

    def _take(self, words: list[str], heard: bool) -> None:
        if words == ["save"]:
            self._flashed = _joined(self._flashed, self._span)
        if words[:-1] != self._words or not words[-1].removeprefix("-").isdecimal():
            return
        typed = float(words[-1])
        if self._valid[0] <= typed <= self._valid[1]:
            span = (typed / self._typed_per_unit,) * 2
            self._span = span if heard else _joined(self._span, span)


class StartInterval:
    """The longest that the limit on starts may hold automatic mode back, in seconds."""

    def __init__(self, starts_per_hour: int) -> None:
        self._starts = Setting("starts_per_hour", starts_per_hour, (1, 3600))

    def __call__(self, block: Block) -> Column:
        return 3600 / self._starts(block)[0]
