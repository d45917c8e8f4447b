"""What a monitor remembers from row to row. Each of these runs on from block to block.

So each must be called exactly once for every block.
"""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gatesim.monitors.base import Bits, Block, Column, Excuse, Flags, Stimulus
from gatesim.monitors.causes import Cause
from gatesim.plant.compiled import entry

Values = TypeVar("Values", Column, Flags, Bits)

_PARTS = 1e9

# These fill an array that they are given, since Numba is slow to return one.


@entry
def _sum(flags: Flags, wanted: bool, amounts: Column, total: float, sums: Column) -> float:
    for row in range(len(flags)):
        # In whole billionths, so that 150 ticks are not over 0.75 s.
        amount = np.rint(amounts[min(row, len(amounts) - 1)] * _PARTS)
        total = total + amount if flags[row] == wanted else 0.0
        sums[row] = total / _PARTS
    return total


@entry
def _hold(sets: Flags, clears: Flags, on: bool, flags: Flags) -> bool:
    for row in range(len(sets)):
        on = sets[row] or (on and not clears[row])
        flags[row] = on
    return on


class Accumulator:
    """A sum that restarts wherever its flag is false."""

    def __init__(self, carried: float = 0.0) -> None:
        self._carried = float(round(carried * _PARTS))

    def __call__(self, flags: Flags, amounts: ArrayLike) -> Column:
        sums, amounts = np.empty(len(flags)), np.array(amounts, float, copy=None, ndmin=1)
        self._carried = _sum(flags, True, amounts, self._carried, sums)
        return sums


class Since:
    """The time since a flag was last true. It is very long if it never was."""

    def __init__(self, tick_s: float) -> None:
        self._tick_s = tick_s
        self._carried = 1e6 * _PARTS

    def __call__(self, flags: Flags) -> Column:
        times_s, tick_s = np.empty(len(flags)), np.array((self._tick_s,))
        self._carried = _sum(flags, False, tick_s, self._carried, times_s)
        return times_s


class Latch:
    """True from a row that sets it until a row that clears it. In one row, setting wins."""

    def __init__(self, initial: bool = False) -> None:
        self._on = initial

    def __call__(self, sets: Flags, clears: Flags) -> Flags:
        flags = np.empty(len(sets), bool)
        self._on = _hold(sets, clears, self._on, flags)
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


class Lasting:
    """Each excuse that covered an excess, from then until a row that clears it."""

    def __init__(self) -> None:
        self._latches: dict[Cause, Latch] = {}

    def __call__(self, found: list[Excuse], exceeded: Flags, clears: Flags) -> list[Excuse]:
        covered = dict.fromkeys(self._latches, np.zeros(len(exceeded), np.bool_))
        for flags, cause in found:
            covered[cause] = covered.get(cause, False) | flags & exceeded
        return [
            (self._latches.setdefault(cause, Latch())(flags, clears), cause)
            for cause, flags in covered.items()
        ]


class Previous:
    """A column as it was one row earlier."""

    def __init__(self, initial: float = 0) -> None:
        self._last = initial

    def __call__(self, column: Values) -> Values:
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


class Highest:
    """The highest value since the last row that cleared it. No value may be negative."""

    def __init__(self) -> None:
        self._carried = 0.0

    def __call__(self, values: Column, clears: Flags) -> Column:
        highest = np.where(clears, 0.0, values)
        bounds = np.diff(clears, prepend=True, append=True).nonzero()[0].tolist()
        for start, end in zip(bounds[::2], bounds[1::2], strict=True):
            span = np.maximum.accumulate(highest[start:end])
            highest[start:end] = span if start else np.maximum(span, self._carried)
        self._carried = float(highest[-1])
        return highest
