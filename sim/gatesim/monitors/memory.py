"""What a monitor remembers from row to row. Each of these runs on from block to block.

So each must be called exactly once for every block.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gatesim.monitors.base import Bits, Block, Column, Flags, Stimulus


def _last_rows(flags: Flags) -> NDArray[np.int64]:
    """For each row the last one, up to itself, that is flagged; -1 where there is none."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), -1))


class Accumulator:
    """A sum that restarts wherever its flag is false."""

    def __init__(self, carried: float = 0.0) -> None:
        self._carried = carried

    def __call__(self, flags: Flags, amounts: ArrayLike) -> Column:
        if not flags.any():
            self._carried = 0.0
            return np.zeros(len(flags))
        total: Column = self._carried + (flags * amounts).cumsum(dtype=float)
        if not flags.all():
            restarts = _last_rows(~flags)
            total = total - np.where(restarts >= 0, total[restarts], 0.0)
        self._carried = float(total[-1])
        # Rounded, so that a verdict cannot depend on where the blocks were cut.
        return total.round(7)


class Since:
    """The time since a flag was last true. It is very long if it never was."""

    def __init__(self, tick_s: float) -> None:
        self._tick_s = tick_s
        self._sum = Accumulator(1e6)

    def __call__(self, flags: Flags) -> Column:
        return self._sum(~flags, self._tick_s)


class Latch:
    """True from a row that sets it until a row that clears it. In one row, setting wins."""

    def __init__(self, initial: bool = False) -> None:
        self._on = initial

    def __call__(self, sets: Flags, clears: Flags) -> Flags:
        if not (self._on or sets.any()):
            return sets
        last = _last_rows(sets | clears)
        flags = np.where(last >= 0, sets[last], self._on)
        self._on = bool(flags[-1])
        return flags


class Gathered:
    """All bits that have shown since the last row that cleared them, that row included."""

    def __init__(self) -> None:
        self._latches: dict[int, Latch] = {}

    def __call__(self, bits: Bits, clears: Flags) -> Bits:
        present = int(np.bitwise_or.reduce(bits))
        while present:
            self._latches.setdefault(present & -present, Latch())
            present &= present - 1
        gathered = np.zeros(len(bits), np.int64)
        for bit, latch in self._latches.items():
            gathered |= bit * latch(bits & bit != 0, clears)
        return gathered


class Previous:
    """A column as it was one row earlier."""

    def __init__(self, initial: float = 0) -> None:
        self._last = initial

    def __call__(self, column: NDArray[np.generic]) -> NDArray[np.generic]:
        shifted = np.empty_like(column)
        shifted[0], shifted[1:] = self._last, column[:-1]
        self._last = column[-1].item()
        return shifted


class Begins:
    """Flags the rows in which a flag becomes true."""

    def __init__(self) -> None:
        self._previous = Previous()

    def __call__(self, flags: Flags) -> Flags:
        return flags > self._previous(flags)


class Timeline:
    """Merges a block's actions and the changes of some flags, in the order of their ticks."""

    def __init__(self) -> None:
        self._previous: dict[str, Previous] = {}

    def __call__(self, block: Block, **flags: Flags) -> Iterator[tuple[int, str, Stimulus | None]]:
        """Yield the row, and then a flag's name or an action. In one row, actions come first."""
        happenings: list[tuple[int, str, Stimulus | None]] = [
            (block.row_of(stimulus), "", stimulus) for stimulus in block.actions
        ]
        for name, column in flags.items():
            changed = column != self._previous.setdefault(name, Previous())(column)
            happenings += [(row, name, None) for row in changed.nonzero()[0].tolist()]
        return iter(sorted(happenings, key=lambda happening: happening[0]))
