"""What only weakens the drive hinders the duty once an honest try has failed, and not before."""

from gatesim.monitors.base import Bits, Block, Flags
from gatesim.monitors.memory import Accumulator, Highest, Latch, Since
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

LEAST_SPEED_SHARE = 0.1  # of the rated speed; anything slower counts as standing, in part
FAST_SHARE = 2  # of the rated speed; `Runaway` forbids more, so a try may end there
RUNAWAY_SHARE = 4  # of the rated speed; so far above its field's speed a motor hardly brakes

_WEAKENING = conditions.LOW_VOLTAGE | conditions.BRAKE_LOCKED | conditions.LOAD_STIFF

_CARRIED_S = 0.5  # a load that nothing carries has run away by then
_STALLED_S = 1.0  # longer than a start
_RETRY_S = 10.0  # the load and the supply change, so an old try proves nothing
_KEPT_SHARE = 0.9  # of the speed that it had asked for


class Effort:
    def __init__(self, yardstick: Yardstick, tick_s: float, way: int) -> None:
        self._rated_mm_s, self._tick_s, self._way = yardstick.rated_mm_s, tick_s, way
        self._went, self._stalled, self._failed = Accumulator(), Accumulator(), Since(tick_s)
        self._carries, self._runs, self._wasted = Latch(), Latch(), Latch()
        self._asked = Highest()
        self._weakening = _WEAKENING | conditions.MOTOR_OPEN * yardstick.limps

    def __call__(self, block: Block, hindrances: Bits, heavy: Flags, free: Flags) -> Bits:
        """Return the hindrances that count.

        `heavy` flags a force near the most that it may give, and `free` a good reason to halt.
        """
        free = free | (hindrances & ~self._weakening != 0)
        tries = block.has(self._weakening) & (block["drive_direction"] == self._way)
        tries &= block.on("brake_released")
        share = block["drive_speed_mm_s"] * self._way / self._rated_mm_s
        slow, away = share < LEAST_SPEED_SHARE, share > RUNAWAY_SHARE
        went = self._went(tries & ~slow & ~away, self._tick_s) > _CARRIED_S
        earnest = tries & (block["demand_percent"] >= 100 * LEAST_SPEED_SHARE)
        stalled = self._stalled(earnest & slow, self._tick_s) > _STALLED_S
        beaten = stalled | tries & (away | heavy & block.has(conditions.LOAD_STIFF))
        carries = self._carries(went & ~beaten, beaten)
        failed = self._failed(beaten | tries & (share > FAST_SHARE)) <= _RETRY_S
        wasted = self._has_let_go(block, tries, went, free | heavy | beaten | (share > FAST_SHARE))
        unearned = carries | ~failed | self._wasted(wasted, free)
        earned: Bits = hindrances & ~(unearned * self._weakening)
        return earned

    def _has_let_go(self, block: Block, tries: Flags, went: Flags, rightly: Flags) -> Flags:
        """A motor with an open lead runs on, but once slowed it may never get going again."""
        lame = block.has(conditions.MOTOR_OPEN)
        runs = self._runs(went & lame & ~rightly, rightly | ~lame)
        asked_percent = block["demand_percent"] * tries
        return runs & (asked_percent < _KEPT_SHARE * self._asked(asked_percent, ~runs))
