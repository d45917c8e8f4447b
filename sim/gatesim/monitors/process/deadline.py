"""Time limits whose clock does not charge the controller for what it could not help."""

import numpy as np
from numpy.typing import ArrayLike

from gatesim.monitors.base import Bits, Block, Column, Excuse, Flags, excuses
from gatesim.monitors.memory import Begins, Gathered, Since

_FORGET_US = -(2**44)  # more than any run is long
_RESTART_S = 2.0  # to get going again after a hindrance


class Backlog:
    """A sum of seconds that never falls below 0, and restarts wherever its flag is false."""

    def __init__(self) -> None:
        self._carried_us = 0

    def __call__(self, flags: Flags, amounts_s: ArrayLike) -> Column:
        if not flags.any():
            self._carried_us = 0
            return np.zeros(len(flags))
        # Whole microseconds, so that a verdict cannot depend on where the blocks were cut.
        steps_us = np.where(flags, np.rint(np.multiply(amounts_s, 1e6)), _FORGET_US)
        total_us = self._carried_us + steps_us.astype(np.int64).cumsum()
        total_us -= np.minimum(0, np.minimum.accumulate(total_us))
        self._carried_us = int(total_us[-1])
        total_s: Column = total_us / 1e6
        return total_s


class Deadline:
    """Something is owed within a time. A hindrance stops the clock, and turns it back a little."""

    def __init__(self, allowed_s: float) -> None:
        self._allowed_s = allowed_s
        self._whole, self._unhindered, self._met = Backlog(), Backlog(), Gathered()
        self._hindered = Begins()

    def __call__(
        self, owed: Flags, amounts_s: ArrayLike, hindrances: Bits, more_s: Column | float = 0
    ) -> tuple[Flags, Column, list[Excuse]]:
        """Return the rows that are late, the time owed in each, and the excuses for them.

        `more_s` is allowed on top, where a setting gives the time.
        """
        allowed_s = self._allowed_s + more_s
        whole_s = self._whole(owed, amounts_s)
        hindered = hindrances != 0
        charged_s = np.where(hindered, np.minimum(amounts_s, 0), amounts_s)
        own_s = self._unhindered(owed, charged_s - _RESTART_S * self._hindered(hindered))
        met = self._met(hindrances * owed, whole_s == 0)
        return whole_s > allowed_s, whole_s, excuses(met, own_s <= allowed_s)


class Aftermath:
    """The conditions of a mask, each until the time that it takes to react to its end."""

    def __init__(self, mask: int, reaction_s: float, tick_s: float) -> None:
        self._reaction_s = reaction_s
        self._since = {1 << n: Since(tick_s) for n in range(mask.bit_length()) if mask >> n & 1}

    def __call__(self, block: Block) -> list[Excuse]:
        bits = np.zeros(len(block), np.int64)
        for bit, since in self._since.items():
            bits |= bit * (since(block.has(bit)) <= self._reaction_s)
        return excuses(bits)
