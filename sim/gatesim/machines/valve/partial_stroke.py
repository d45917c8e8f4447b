"""The partial-stroke test goes out a little, comes back, and finds a sensor that lies."""

import numpy as np

from gatemech.description.valve import Machine
from gatesim.monitors.base import Block, Flags, Monitor, excuses
from gatesim.monitors.memory import Accumulator, Begins, Latch, Since
from gatesim.monitors.process.alarm import DARK_S, Lamp
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.news import TROUBLE, News
from gatesim.monitors.process.obedience import END_SHARE, Approach, unseen_parting
from gatesim.monitors.process.orders import TARGET_SHARE, Orders
from gatesim.monitors.process.restart import Restart
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_LIMITS_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG
_AT_END_mA = 0.05


class PartialStroke(Lamp):
    """A test that has run on a sensor that lied has failed, so an alarm must follow."""

    name = "partial_stroke"
    silence = "a partial stroke ran on a sensor that lied, and no alarm followed in {:.0f} s"

    def __init__(self, described: Machine, tick_s: float, duty: Duty, orders: Orders) -> None:
        super().__init__(tick_s)
        self._duty, self._orders, self._alarmed = duty, orders, Since(tick_s)
        self._stroke_mm = described.travel_mm * described.control.test_percent / 100
        self._testing, self._failed = Latch(), Latch()
        self._lied, self._active = Accumulator(), Since(tick_s)
        self._starts, self._throughout, self._met = Begins(), Latch(), Latch()
        self._leg, self._held = Accumulator(), Accumulator()

    def _has_cause(self, block: Block) -> Flags:
        driven = block.on("drive_on")
        asked = block.typed("test") & ~driven
        # These take the gate over, or take an alarm away.
        alarmed = self._alarmed(block.on("fault_lamp")) < DARK_S
        ended = self._orders.told | self._orders.reset & alarmed
        ended |= block.has(conditions.BOARD_DOWN) | self._duty.counts | self._orders.pressed
        testing = self._testing(asked, ended | (self._active(driven | asked) > DARK_S))
        lying = block.has(conditions.SENSOR_WRONG | _LIMITS_WRONG)
        moved_mm = np.abs(block["speed_mm_s"]) * self._tick_s
        # A torque must change with a reversal. For a limit, the way out is enough.
        shown = self._lied(testing, lying * moved_mm) > 1.5 * self._stroke_mm
        shown |= self._held(testing, block.has(_LIMITS_WRONG) * moved_mm) > 0.75 * self._stroke_mm
        failed = self._failed(shown, ended | asked)
        # A start shows it too, since the torque must rise.
        throughout = self._throughout(self._starts(driven) & lying & testing, ~lying | ~driven)
        met = self._leg(throughout, moved_mm) > 0.5 * self._stroke_mm
        failed |= self._met(met & testing, ended | asked | ~lying)
        return failed & ~driven


class StrokeBounds(Monitor):
    """A test goes no farther than `test_percent`, and ends where it began or with an alarm."""

    name = "partial_stroke"

    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, orders: Orders
    ) -> None:
        super().__init__()
        self._orders, self._approach = orders, Approach(yardstick, tick_s)
        self._past_mm = TARGET_SHARE * yardstick.travel_mm
        stroke_mm = described.travel_mm * described.control.test_percent / 100
        # A very short stroke cannot be told from standing at the end.
        self._shows = stroke_mm > 2 * (yardstick.lead_mm + END_SHARE * yardstick.travel_mm)
        self._running, self._alarmed, self._returns = Latch(), Latch(), Begins()
        self._chosen, self._deadline = Latch(), Deadline(DARK_S)
        self._news, self._restart = News(tick_s, DARK_S), Restart(tick_s, "a partial stroke")

    def observe(self, block: Block) -> None:
        orders, approach, home = self._orders, self._approach, self._orders.home
        there = approach.way(block, orders, np.full(len(block), home * np.inf)) == 0
        asked = block.typed("test") & orders.sure & there & self._shows
        asked &= block.reports("open" if home > 0 else "closed")
        ended = orders.taken_over | block.has(conditions.BOARD_DOWN) | self._returns(there)
        # Automatic mode may be beginning a move of its own, and then the test is refused.
        chosen = orders.chosen
        refusable = self._chosen(chosen, orders.moves) & there
        elsewhere = refusable & (np.abs(block["setpoint_mA"] - (12 + 8 * home)) > _AT_END_mA)
        running = self._running(asked & ~elsewhere, ended | chosen | elsewhere)
        self._restart.judge(self, block, running, there | orders.taken_over | orders.automatic)

        past_mm = (orders.test_mm - block["position_mm"]) * home
        outward = running & block.on("drive_on") & (block["drive_direction"] == -home)
        unless = block.excuses(conditions.CONTACTOR_HELD) + excuses(orders.misled)
        message = "a partial stroke went {:.0f} mm too far"
        self.forbid(block, outward & (past_mm > self._past_mm), message, past_mm, unless)

        alarms = self._news(block, running & ~asked | block.has(TROUBLE))
        owed = running & ~refusable & ~self._alarmed(alarms, asked)
        lost_s = approach.lost_s(block, np.sign(block["speed_mm_s"]))
        misled = orders.misled | unseen_parting(block, orders, block.never)
        late, behind_s, unless = self._deadline(owed, lost_s, misled)
        message = "it left a partial stroke undone, and showed no alarm for {:.0f} s"
        self.forbid(block, late, message, behind_s, unless)
