"""A load stays where its brake was applied. If it does not, the motor and the lamp must answer."""

import numpy as np

from gatesim.monitors.base import Block, Column, Flags, Monitor, excuses
from gatesim.monitors.memory import Accumulator, Gathered
from gatesim.monitors.process.alarm import Lamp
from gatesim.monitors.process.duty import GIVEN_UP_SHARE, RESPONSE_S, Duty
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_BEGUN_SHARE = 0.001  # of the travel; from here on a slide is plain to see
CATCH_S = 0.5  # to see a fall, and to magnetise
_FALLING_MM_S = 0.1

LOOSE = conditions.BRAKE_UNSOUND | conditions.LINK_PARTED | conditions.CONTACTOR_HELD
_UNCAUGHT = conditions.NO_TORQUE | conditions.STOP_HELD | conditions.LINK_PARTED
_UNSEEN = conditions.BOARD_DOWN | conditions.ENCODER_WRONG | conditions.CHAIN_OPEN


def unswung_mm_s(block: Block) -> Column:
    """The load's speed at the brake, since a load that only swings on its link is held."""
    parted = block.has(conditions.LINK_PARTED)
    return np.where(parted, block["speed_mm_s"], block["drive_speed_mm_s"])


class Slide(Monitor):
    name = "slide"

    def __init__(self, yardstick: Yardstick, tick_s: float, duty: Duty) -> None:
        super().__init__()
        self._tick_s, self._duty = tick_s, duty
        self._allowed_mm = GIVEN_UP_SHARE * yardstick.travel_mm
        self._can_hold = yardstick.creeps
        self._slid, self._shirked, self._loose = Accumulator(), Accumulator(), Gathered()
        self._begun_mm, self._fall, self._unmet = (
            _BEGUN_SHARE * yardstick.travel_mm,
            Accumulator(),
            Accumulator(),
        )

    def observe(self, block: Block) -> None:
        applied, speed_mm_s = ~block.on("brake_released"), unswung_mm_s(block)
        slid_mm = self._slid(applied, speed_mm_s * self._tick_s)
        far = np.abs(slid_mm) > self._allowed_mm
        slides = far & (speed_mm_s * slid_mm > 0)
        able = ~block.has(_UNCAUGHT) & ~self._duty.chain.unreset & self._can_hold
        opposes = block.on("drive_on") & (block["motor_torque_Nm"] * slid_mm < 0)
        fought = self._shirked(far & able, (slides & ~opposes) * self._tick_s) <= RESPONSE_S
        # Each fall is timed from its own start, since it gathers speed.
        falls = applied & (speed_mm_s * np.sign(slid_mm) > _FALLING_MM_S)
        begun = np.abs(self._fall(falls, speed_mm_s * self._tick_s)) > self._begun_mm
        fought &= self._unmet(begun & able, ~opposes * self._tick_s) <= CATCH_S
        unless = excuses(self._loose(block.conditions & LOOSE, ~applied), fought)
        message = "it moved {:.0f} mm with its brake applied"
        self.forbid(block, slides, message, np.abs(slid_mm), unless)


class SlideAlarm(Lamp):
    """The board has counted a slide. The alarm stands until a reset, a restart or a move."""

    silence = "it slid on its brake, and showed no alarm for {:.0f} s"

    def __init__(self, yardstick: Yardstick, tick_s: float, duty: Duty) -> None:
        super().__init__(tick_s)
        self._allowed_mm = GIVEN_UP_SHARE * yardstick.travel_mm
        self._counted, self._chain = Accumulator(), duty.chain

    def _has_cause(self, block: Block) -> Flags:
        watched = ~(block.on("brake_released") | block.has(_UNSEEN) | self._chain.reset)
        counted_mm = self._counted(watched, block["drive_speed_mm_s"] * self._tick_s)
        return np.abs(counted_mm) > self._allowed_mm
