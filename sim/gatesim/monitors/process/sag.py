"""A sagging supply hinders the duty only if the motor cannot carry the load on it."""

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Accumulator, Latch
from gatesim.plant import conditions

RUNAWAY_SHARE = 4  # of the rated speed; so far above its field's speed a motor hardly brakes

_CARRIED_S = 0.5  # a load that nothing carries has run away by then
_STALLED_S = 1.0  # longer than a start


class Carrying:
    """Flags the rows from a move that went well on such a supply, until one stalls or runs away."""

    def __init__(self, least_mm_s: float, rated_mm_s: float, tick_s: float, way: int) -> None:
        self._least_mm_s, self._runaway_mm_s = least_mm_s, RUNAWAY_SHARE * rated_mm_s
        self._tick_s, self._way = tick_s, way
        self._went, self._stalled, self._carries = Accumulator(), Accumulator(), Latch()

    def __call__(self, block: Block) -> Flags:
        tries = block.has(conditions.LOW_VOLTAGE) & (block["drive_direction"] == self._way)
        tries &= block.on("brake_released")
        speed_mm_s = block["drive_speed_mm_s"] * self._way
        slow, away = speed_mm_s < self._least_mm_s, speed_mm_s > self._runaway_mm_s
        went = self._went(tries & ~slow & ~away, self._tick_s) > _CARRIED_S
        stalled = self._stalled(tries & slow, self._tick_s) > _STALLED_S
        return self._carries(went, stalled | away)
