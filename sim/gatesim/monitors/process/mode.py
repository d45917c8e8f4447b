"""Whether automatic mode stands, also through a restart."""

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Accumulator, Latch
from gatesim.monitors.process.typed import sets_any
from gatesim.plant import conditions

STORED_S = 3.0  # at rest, until the mode is in flash


class Automatic:
    def __init__(self, tick_s: float, resumes: bool) -> None:
        self._tick_s, self._resumes = tick_s, resumes
        self._meant, self._stored, self._kept = Latch(), Latch(), Latch()
        self._rested, self._changed = Accumulator(), Latch()

    def __call__(self, block: Block, chosen: Flags, left: Flags) -> Flags:
        down = block.has(conditions.BOARD_DOWN)
        changed = self._changed(sets_any(block, "resume_auto"), block.never)
        meant = self._meant(chosen, left)
        rested_s = self._rested(meant & ~down & ~block.on("drive_on"), self._tick_s)
        stored = self._stored((rested_s > STORED_S) & self._resumes, ~meant) & ~changed
        return meant & self._kept(chosen, down & ~stored)
