"""A command moves the load, the way that it says, until the load is there or an alarm shows."""

import numpy as np

from gatemech.description.base import Actuator
from gatesim.monitors.answer import Unanswered
from gatesim.monitors.base import Bits, Block, Column, Flags, Monitor, excuses
from gatesim.monitors.memory import Accumulator, Latch, Previous, Since
from gatesim.monitors.process.alarm import DARK_S
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import (
    GIVEN_UP_SHARE,
    RESPONSE_S,
    Duty,
    driven_mm_s,
    driven_way,
)
from gatesim.monitors.process.effort import LEAST_SPEED_SHARE
from gatesim.monitors.process.news import TROUBLE, News
from gatesim.monitors.process.orders import TARGET_SHARE, Orders
from gatesim.monitors.process.restart import Restart
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

END_SHARE = 0.005  # of the travel, short of the limit's own place


class Approach:
    """How the load stands to a target. An end is infinitely far."""

    def __init__(self, yardstick: Yardstick, tick_s: float) -> None:
        self._tick_s, self._travel_mm = tick_s, yardstick.travel_mm
        self._end_mm = yardstick.lead_mm + END_SHARE * yardstick.travel_mm
        self._displaced_mm = yardstick.displaced_mm
        self._least_mm_s = LEAST_SPEED_SHARE * yardstick.rated_mm_s

    def way(self, block: Block, orders: Orders, target_mm: Column) -> Column:
        """The way that is left to go, or 0 where it is there."""
        left_mm = np.clip(target_mm, 0, self._travel_mm) - block["position_mm"]
        end = np.isinf(target_mm)
        way = np.sign(np.where(end, target_mm, left_mm))
        near_mm = np.where(end, self._end_mm, TARGET_SHARE * self._travel_mm)
        short = left_mm * way > near_mm
        # `TrueEnd` judges the report of an end at a limit that operates too soon.
        reported = end & np.where(way > 0, block.reports("open"), block.reports("closed"))
        short &= ~reported | (left_mm * way > near_mm + self._displaced_mm)
        for side, unseated in orders.unseated.items():
            # The report of a seat is judged on its own.
            short |= (
                end & (way == side) & unseated & ~block.reports("open" if side > 0 else "closed")
            )
        return np.where(short, way, 0)

    def lost_s(self, block: Block, way: Column | float) -> Column:
        """The time by which each row falls behind the least speed. Gains are negative."""
        gain_mm_s = np.maximum(0, block["speed_mm_s"] * way)
        return self._tick_s * (1 - gain_mm_s / self._least_mm_s)

    def misled(self, block: Block, orders: Orders, target_mm: Column) -> Bits:
        """What may make it believe that it is there. A short move can try the limit of an end."""
        ahead = np.where(target_mm > 0, block.reports("open"), block.reports("closed"))
        untestable = ahead & (orders.misled & conditions.ENCODER_WRONG != 0)
        bits: Bits = orders.misled * (untestable | np.isfinite(target_mm))
        return bits


def unseen_parting(block: Block, orders: Orders, between: Flags) -> Bits:
    """The encoder is on the motor, so a parted link shows by the torque or a missing limit."""
    unseen = (between | block.on("drive_on")) & ~orders.unloaded
    bits: Bits = (block.conditions & conditions.LINK_PARTED) * unseen
    return bits


class WrongWay(Monitor):
    name = "uncommanded_movement"

    def __init__(self, yardstick: Yardstick, tick_s: float, duty: Duty, orders: Orders) -> None:
        super().__init__()
        self._tick_s, self._duty, self._orders = tick_s, duty, orders
        self._past_mm = TARGET_SHARE * yardstick.travel_mm
        self._given_up_mm = GIVEN_UP_SHARE * yardstick.travel_mm
        self._away, self._eased = Accumulator(), Accumulator()

    def observe(self, block: Block) -> None:
        orders, way = self._orders, driven_way(block) * block.on("drive_on")
        position_mm, lowest_mm, highest_mm = (
            block["position_mm"],
            orders.lowest_mm,
            orders.highest_mm,
        )
        away = (way > 0) & (position_mm > highest_mm + self._past_mm)
        away |= (way < 0) & (position_mm < lowest_mm - self._past_mm)
        # A start with no order at all is for `Permits`.
        away &= (highest_mm > -np.inf) | (lowest_mm < np.inf)
        # Each try at a jam must ease it again. That takes time, but it gives up little ground.
        duty = self._duty
        on_duty = (duty.heeded | duty.owed) & (duty.direction != 0)
        back_mm = driven_mm_s(block, -duty.direction) * away * self._tick_s
        away &= ~on_duty | (self._eased(on_duty, back_mm) > self._given_up_mm)
        # Summed over the whole order, so that short steps count too.
        away_s = self._away(~orders.anew, away * self._tick_s)
        between = np.isfinite(np.where(way > 0, highest_mm, lowest_mm))
        unless = block.excuses(conditions.CONTACTOR_HELD | conditions.BOARD_DOWN)
        unless += block.excuses(conditions.BRAKE_UNSOUND, orders.slid)
        unless += excuses(orders.misled, between)
        message = "it drove for {:.1f} s a way that nobody had asked for"
        self.forbid(block, away & (away_s > RESPONSE_S), message, away_s, unless)


class NeedlessStart(Monitor):
    """A `goto` to where the last one has put the load moves nothing."""

    name = "uncommanded_movement"

    def __init__(self, yardstick: Yardstick, tick_s: float, orders: Orders) -> None:
        super().__init__()
        self._orders, self._near_mm = orders, END_SHARE * yardstick.travel_mm
        self._target, self._driven, self._repeated = Previous(np.nan), Since(tick_s), Latch()

    def observe(self, block: Block) -> None:
        orders, driven = self._orders, block.on("drive_on")
        target_mm = np.where(orders.standing, orders.ordered_mm, np.nan)
        there = np.abs(target_mm - block["position_mm"]) < self._near_mm
        there &= (target_mm == self._target(target_mm)) & (self._driven(driven) > RESPONSE_S)
        repeated = self._repeated(orders.moves & there, orders.moves | ~orders.standing)
        unless = block.excuses(conditions.BRAKE_UNSOUND, orders.slid) + excuses(orders.misled)
        message = "a `goto` to the present position started the drive"
        self.forbid(block, repeated & driven & ~orders.undecided, message, None, unless)


class Stuck(Unanswered):
    """A notice that stood before the drive was stuck says nothing of that."""

    def __init__(self, actual: Actuator, tick_s: float) -> None:
        super().__init__(actual, tick_s, DARK_S)
        self._news = News(tick_s, DARK_S)

    def _alarms(self, block: Block, stuck: Flags) -> Flags:
        return self._news(block, stuck)


class Unfinished(Monitor):
    name = "unanswered"

    def __init__(self, yardstick: Yardstick, tick_s: float, orders: Orders) -> None:
        super().__init__()
        self._orders, self._approach = orders, Approach(yardstick, tick_s)
        self._open, self._deadline = Latch(), Deadline(DARK_S)
        self._driven, self._news = Since(tick_s), News(tick_s, DARK_S)
        self._restart = Restart(tick_s, "a command")

    def observe(self, block: Block) -> None:
        orders, approach = self._orders, self._approach
        target_mm = np.where(orders.standing, orders.ordered_mm, np.inf)
        way = approach.way(block, orders, target_mm)
        # To pass through the target is not to reach it.
        rests = self._driven(block.on("drive_on") | orders.moves) > RESPONSE_S
        alarms = self._news(block, orders.standing & ~orders.moves | block.has(TROUBLE))
        answered: Flags = ~orders.standing | (way == 0) & rests | alarms
        owed = self._open(orders.moves & ~answered, answered)
        there = approach.way(block, orders, orders.ordered_mm) == 0
        self._restart.judge(self, block, owed & (way != 0), orders.owed | there)
        misled = approach.misled(block, orders, target_mm)
        misled |= unseen_parting(block, orders, np.isfinite(target_mm))
        lost_s = approach.lost_s(block, way) * (way != 0)
        late, behind_s, unless = self._deadline(owed, lost_s, misled)
        message = "it left a command undone, and showed no alarm for {:.0f} s"
        self.forbid(block, late, message, behind_s, unless)
