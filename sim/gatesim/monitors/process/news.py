"""Whether a lit lamp tells of the trouble at hand, or only of something that stood before."""

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Latch, Previous, Since
from gatesim.monitors.process.duty import HINDRANCES
from gatesim.plant import conditions

# What may keep a move from its target, so that an alarm which came with it answers for that move.
TROUBLE = HINDRANCES & ~(conditions.BOARD_DOWN | conditions.STOP_HELD) | conditions.ENCODER_WRONG
TROUBLE |= conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG


class News:
    """Flags the lamp's flashes for a latched fault, or for an alarm that began within `cause`."""

    def __init__(self, tick_s: float, pause_s: float) -> None:
        """`pause_s` is longer than the pause of any blink code."""
        self._pause_s, self._lit, self._dark = pause_s, Since(tick_s), Previous(float("inf"))
        self._told = Latch()

    def __call__(self, block: Block, cause: Flags) -> Flags:
        lit = block.on("fault_lamp")
        begins = lit & (self._dark(self._lit(lit)) > self._pause_s)
        begins |= block.said("evt notice=", "evt fault=")
        shown: Flags = lit & (self._told(begins & cause, ~cause) | block.reports("fault"))
        return shown
