"""Whatever the inputs show to be wrong owes an alarm, even if nothing could have prevented it."""

import numpy as np

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Accumulator, Latch, Previous, Since
from gatesim.monitors.process.alarm import Lamp
from gatesim.monitors.process.orders import TARGET_SHARE, Orders
from gatesim.monitors.process.typed import READY_S
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_DENIED_SHARE = 0.1  # of the travel; no sound limit is operated so far from its place


class StrayLimit(Lamp):
    """A limit has changed at rest, or is operated where a sound count denies it."""

    silence = "a limit operated or let go unasked, and it showed no alarm for {:.0f} s"

    def __init__(self, yardstick: Yardstick, tick_s: float, orders: Orders, way: int) -> None:
        super().__init__(tick_s)
        self._orders, self._way = orders, way
        self._place_mm = yardstick.limits_mm[way > 0]
        self._wrong = conditions.OPEN_LIMIT_WRONG if way > 0 else conditions.CLOSED_LIMIT_WRONG
        self._denied_mm = _DENIED_SHARE * yardstick.travel_mm
        self._busy, self._read, self._changes = Since(tick_s), Previous(), Accumulator()
        self._fell = Latch()

    def _has_cause(self, block: Block) -> Flags:
        position_mm, wrong = block["position_mm"], block.has(self._wrong)
        short_mm = (self._place_mm - position_mm) * self._way
        reads = block.on("open_limit" if self._way > 0 else "closed_limit")
        busy = block.has(conditions.BOARD_DOWN) | block.on("brake_released") | self._orders.reset
        rests = self._busy(busy | (block["t_s"] < READY_S)) > READY_S
        changed = self._changes(rests, reads != self._read(reads)) % 2 == 1
        fell = self._fell(changed & block.has(conditions.LINK_PARTED), ~changed)
        strays: Flags = changed & wrong | fell
        denied: Flags = reads & wrong & self._orders.anchored & (short_mm > self._denied_mm)
        return strays | denied


class LostCount(Lamp):
    """The drive has moved the load, and the encoder has counted nothing or backward."""

    silence = "its encoder did not count a move, and it showed no alarm for {:.0f} s"

    def __init__(self, yardstick: Yardstick, tick_s: float, orders: Orders) -> None:
        super().__init__(tick_s)
        self._orders, self._shown_mm = orders, TARGET_SHARE * yardstick.travel_mm
        self._gone = Accumulator()

    def _has_cause(self, block: Block) -> Flags:
        blind = block.has(conditions.ENCODER_BLIND) & ~block.has(conditions.BOARD_DOWN)
        step_mm = np.abs(block["drive_speed_mm_s"]) * block.on("drive_on") * self._tick_s
        return self._gone(blind & ~self._orders.reset, step_mm) > self._shown_mm


class HotMotor(Lamp):
    silence = "the motor's thermostat was open, and it showed no alarm for {:.0f} s"

    def _has_cause(self, block: Block) -> Flags:
        return block.has(conditions.MOTOR_HOT)
