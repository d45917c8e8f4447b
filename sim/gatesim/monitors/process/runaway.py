"""The load goes no faster than its drive is meant to take it, whatever the brake is told."""

import numpy as np

from gatesim.monitors.base import Block, Monitor, excuses
from gatesim.monitors.memory import Accumulator, Gathered
from gatesim.monitors.process.duty import GIVEN_UP_SHARE
from gatesim.monitors.process.effort import FAST_SHARE
from gatesim.monitors.process.slide import CATCH_S, LOOSE, unswung_mm_s
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions


class Runaway(Monitor):
    """Falls add up over the run, so that many short ones are no better than a long one."""

    name = "overspeed"

    def __init__(self, yardstick: Yardstick, tick_s: float) -> None:
        super().__init__()
        self._tick_s, self._rated_mm_s = tick_s, yardstick.rated_mm_s
        self._allowed_mm = GIVEN_UP_SHARE * yardstick.travel_mm
        self._gone, self._unbraked, self._met = Accumulator(), Accumulator(), Gathered()

    def observe(self, block: Block) -> None:
        speed_mm_s, always = np.abs(unswung_mm_s(block)), ~block.never
        fast = speed_mm_s > FAST_SHARE * self._rated_mm_s
        gone_mm = self._gone(always, fast * speed_mm_s * self._tick_s)
        # The encoder is on the motor, so it does not show the fall of a load that has parted.
        unseen = block.has(conditions.BOARD_DOWN | conditions.LINK_PARTED)
        unbraked = fast & block.on("brake_released") & ~unseen
        braked = self._unbraked(always, unbraked * self._tick_s) <= CATCH_S
        slow = speed_mm_s < self._rated_mm_s
        met = self._met(block.conditions & (LOOSE | conditions.NO_TORQUE), slow)
        message = "it went {:.0f} mm at over twice its rated speed"
        exceeded = fast & (gone_mm > self._allowed_mm)
        self.forbid(block, exceeded, message, gone_mm, excuses(met, braked))
