"""Whether automatic mode stands, also through a restart."""

import numpy as np

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch
from gatesim.monitors.process.typed import Setting
from gatesim.plant import conditions

STORED_S = 3.0  # at rest, until automatic mode is in flash

UNSTORED = Cause(
    "the board went down before the mode could be stored",
    "Back up the board's supply, and check the mode after a power cut.",
)


def resume_setting(resumes: bool) -> Setting:
    """While the board is down, it is what the next boot will read."""
    return Setting("resume_auto", resumes, (0, 1))


class Automatic:
    def __init__(self, tick_s: float, resumes: bool) -> None:
        self._tick_s, self._resumes = tick_s, resume_setting(resumes)
        self._meant, self._stored, self._kept = Latch(), Latch(), Latch()
        self._rested = Accumulator()
        self.unstored = np.zeros(0, bool)  # it is meant to resume, and a restart may have lost it

    def __call__(self, block: Block, chosen: Flags, left: Flags) -> Flags:
        down = block.has(conditions.BOARD_DOWN)
        resumes = self._resumes(block)[0] > 0
        meant = self._meant(chosen, left)
        rested_s = self._rested(meant & ~down & ~block.on("drive_on"), self._tick_s)
        stored = self._stored(rested_s > STORED_S, ~meant) & resumes
        kept = self._kept(chosen, down & ~stored)
        self.unstored = meant & ~kept & resumes
        return meant & kept
