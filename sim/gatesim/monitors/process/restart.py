"""A restart ends every move, and leaves the load where nobody meant it to be."""

from gatesim.monitors.base import Block, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch, Previous
from gatesim.monitors.process.alarm import DARK_S
from gatesim.plant import conditions

DROPPED = Cause(
    "the board went down on the way, and no move may restart by itself",
    "Back up the board's supply, and check the position after a power cut.",
)


class Restart:
    """Whoever asked for the move may have left, and the load is not where they believe."""

    def __init__(self, tick_s: float, move: str) -> None:
        self._tick_s, self._message = tick_s, f"a restart left {move} undone"
        self._under_way, self._dropped, self._left = Previous(), Latch(), Accumulator()

    def judge(self, monitor: Monitor, block: Block, under_way: Flags, settled: Flags) -> None:
        """`settled` flags the rows in which the move is done or replaced."""
        cut = (self._under_way(under_way) > 0) & block.has(conditions.BOARD_DOWN)
        late = self._left(self._dropped(cut, settled), self._tick_s) > DARK_S
        monitor.forbid(block, late, self._message, None, [(late, DROPPED)])
