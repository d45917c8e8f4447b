"""Settings that a person changes at the console during a run."""

import numpy as np

from gatesim.monitors.base import Block, Column, Flags


def sets_any(block: Block, *names: str) -> Flags:
    """Flag the rows at which a line arrived that sets one of these."""
    flags = block.never.copy()
    for stimulus in block.actions:
        words = stimulus.words
        if len(words) > 2 and words[0] == "set" and words[1] in names:
            flags[block.row_of(stimulus)] = True
    return flags


class Setting:
    """A value as described, and as typed since. A line may have been refused or lost."""

    def __init__(self, name: str, described: float, typed_per_unit: float = 1) -> None:
        self._words, self._typed_per_unit = ["set", name], typed_per_unit
        self._lowest = self._highest = float(described)

    def __call__(self, block: Block) -> tuple[Column, Column]:
        """Return the lowest and the highest that it may be, in each row."""
        lowest, highest = np.full(len(block), self._lowest), np.full(len(block), self._highest)
        for stimulus in block.actions:
            words = stimulus.words
            if words[:-1] == self._words and words[-1].isdecimal():
                row, typed = block.row_of(stimulus), float(words[-1]) / self._typed_per_unit
                lowest[row:] = self._lowest = min(self._lowest, typed)
                highest[row:] = self._highest = max(self._highest, typed)
        return lowest, highest
