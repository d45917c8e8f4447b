"""What a monitor remembers from row to row. Each of these runs on from block to block.

So each must be called exactly once for every block.
"""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gatesim.monitors.base import Bits, Block, Column, Excuse, Flags, Stimulus
from gatesim.monitors.causes import Cause
from gatesim.plant.compiled import entry

Values = TypeVar("Values", Column, Flags, Bits)

_PARTS = 1e9
_LOST, _UNKNOWN = -1, -2

# These fill an array that they are given, since Numba is slow to return one.


@entry
def _sum(flags: Flags, amounts: Column, total: float, sums: Column) -> float:
    for row in range(len(flags)):
        # In whole billionths, so that 150 ticks are not over 0.75 s.
        total = total + np.rint(amounts[row] * _PARTS) if flags[row] else 0.0
        sums[row] = total / _PARTS
    return total


@entry
def _count(flags: Flags, wanted: bool, amount: float, total: float, sums: Column) -> float:
    """`_sum` of one amount for all rows."""
    parts, whole = int(np.rint(amount * _PARTS)), int(total)
    for row in range(len(flags)):
        whole = whole + parts if flags[row] == wanted else 0
        sums[row] = whole
    sums /= _PARTS
    return float(whole)


@entry
def _rises(flags: Flags, was: bool, rises: Flags) -> bool:
    rises[0] = flags[0] and not was
    for row in range(1, len(flags)):
        rises[row] = flags[row] > flags[row - 1]
    return bool(flags[-1])


@entry
def _hold(sets: Flags, clears: Flags, on: bool, flags: Flags) -> bool:
    for row in range(len(sets)):
        on = sets[row] or (on and not clears[row])
        flags[row] = on
    return on


@entry
def _climb(values: Column, clears: Flags, top: float, highest: Column) -> float:
    for row in range(len(values)):
        top = 0.0 if clears[row] else max(top, values[row])
        highest[row] = top
    return top


@entry
def _store(
    shows: Flags, clears: Flags, rests: Flags, down: Flags, ticks: int, left: int, lefts: Bits
) -> int:
    """`left` counts the ticks of rest that storing still takes."""
    for row in range(len(shows)):
        if shows[row] and left < 0:
            left = ticks
        elif clears[row] and not shows[row]:
            left = _UNKNOWN
        if left > 0:
            left = _LOST if down[row] else left - 1 if rests[row] else ticks
        lefts[row] = left
    return left


class Cell:
    """It holds nothing but numbers and has one owner, so a snapshot can copy it quickly."""

    is_flat = True


class Accumulator(Cell):
    """A sum that restarts wherever its flag is false."""

    def __init__(self, carried: float = 0.0) -> None:
        self._carried = float(round(carried * _PARTS))

    def __call__(self, flags: Flags, amounts: NDArray[Any] | float) -> Column:
        sums = np.empty(len(flags))
        if isinstance(amounts, np.ndarray):
            self._carried = _sum(flags, amounts.astype(float, copy=False), self._carried, sums)
        else:
            self._carried = _count(flags, True, float(amounts), self._carried, sums)
        return sums


class Since(Cell):
    """The time since a flag was last true. It is very long if it never was."""

    def __init__(self, tick_s: float) -> None:
        self._tick_s = tick_s
        self._carried = 1e6 * _PARTS

    def __call__(self, flags: Flags) -> Column:
        times_s = np.empty(len(flags))
        self._carried = _count(flags, False, self._tick_s, self._carried, times_s)
        return times_s


class Latch(Cell):
    """True from a row that sets it until a row that clears it. In one row, setting wins."""

    def __init__(self, initial: bool = False) -> None:
        self._on = initial

    def __call__(self, sets: Flags, clears: Flags) -> Flags:
        flags = np.empty(len(sets), bool)
        self._on = _hold(sets, clears, self._on, flags)
        return flags


class Stored(Cell):
    """What a board has been shown. A cut before a long rest loses it, until it shows anew."""

    def __init__(self, ticks: int) -> None:
        self._ticks, self._left = ticks, _UNKNOWN

    def __call__(
        self, shows: Flags, clears: Flags, rests: Flags, down: Flags
    ) -> tuple[Flags, Flags]:
        """Return where it has shown, and where it is lost."""
        lefts = np.empty(len(shows), np.int64)
        self._left = _store(shows, clears, rests, down, self._ticks, self._left, lefts)
        return lefts != _UNKNOWN, lefts == _LOST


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


class Previous(Cell):
    """A column as it was one row earlier."""

    def __init__(self, initial: float = 0) -> None:
        self._last = initial

    def __call__(self, column: Values) -> Values:
        shifted = np.empty_like(column)
        shifted[0], shifted[1:] = self._last, column[:-1]
        self._last = column[-1].item()
        return shifted


class Begins(Cell):
    """Flags the rows in which a flag becomes true."""

    def __init__(self) -> None:
        self._was = False

    def __call__(self, flags: Flags) -> Flags:
        rises = np.empty(len(flags), bool)
        self._was = _rises(flags, self._was, rises)
        return rises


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


class Highest(Cell):
    """The highest value since the last row that cleared it. No value may be negative."""

    def __init__(self) -> None:
        self._carried = 0.0

    def __call__(self, values: Column, clears: Flags) -> Column:
        highest = np.empty(len(values))
        self._carried = _climb(values.astype(float, copy=False), clears, self._carried, highest)
        return highest
