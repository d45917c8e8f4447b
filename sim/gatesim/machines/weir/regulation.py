"""What automatic mode does with a sound level signal, and without one."""

import numpy as np

from gatemech.description.weir import Machine
from gatesim.machines.weir.sensing import LAG_FILTERS, WrongLevel
from gatesim.monitors.base import Block, Column, Monitor
from gatesim.monitors.memory import Accumulator, Begins, Latch, Previous, Since
from gatesim.monitors.process.alarm import DARK_S, is_lost
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import RESPONSE_S, Duty
from gatesim.monitors.process.news import OF_A_MOVE, OF_A_SIGNAL, SILENCING, TROUBLE, News
from gatesim.monitors.process.obedience import Approach
from gatesim.monitors.process.orders import RELEASE_S, Orders
from gatesim.monitors.process.typed import Setting, StartInterval
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_LARGE_MM = 40  # beyond the deadband and the waves
_STEP_MM = 2  # of the rack; more than it sags in a start
_INTERVALS = 10  # between starts: an error that would outlast these is not shrinking
_MOST_GAIN = 10  # where the description gives none


class Tuning:
    """The time that the law may take, by its settings as described and as typed."""

    def __init__(self, described: Machine) -> None:
        control = described.control
        self._interval = StartInterval(control.starts_per_hour)
        self._filter = Setting("filter_s", control.filter_s, (2, 600))
        self._settle = Setting("settle_s", control.settle_s, (0, 3600))
        self._gain = Setting("gain_percent", control.gain or _MOST_GAIN, (0, 2000), 100)
        self._integral = Setting("integral_s", control.integral_s or 0, (10, 36_000))
        self._least_step = Setting("least_step_mm", control.least_step_mm, (1, 200))
        self._flashed_s = max(
            3600 / control.starts_per_hour, control.settle_s + LAG_FILTERS * control.filter_s
        )

    def __call__(self, block: Block) -> tuple[Column, Column, Column]:
        """Return the filter's lag, the time to a step, and how long an error may take to fade."""
        lag_s, (least_s, integral_s) = LAG_FILTERS * self._filter(block)[1], self._integral(block)
        period_s = np.maximum(self._interval(block), self._settle(block)[1] + lag_s)
        # Where the description gives no integral time, the one derived from it may stand.
        summing_s = np.maximum(integral_s, 3 * self._flashed_s * (least_s == 0))
        # A large error adds up to three least steps by then; one may be owed the other way.
        summing_s *= 3 * self._least_step(block)[1] / _LARGE_MM
        # A sluggish law eases off sooner.
        easing_s = self._gain(block)[1] * integral_s
        horizon_s = np.maximum(_INTERVALS * (period_s + DARK_S), 3 * easing_s)
        return lag_s, period_s + lag_s + summing_s, horizon_s


class BlindRegulation(Monitor):
    """Automatic mode holds while its signal shows a fault."""

    name = "setpoint"

    def __init__(self, tick_s: float, duty: Duty, orders: Orders, signal: WrongLevel) -> None:
        super().__init__()
        self._tick_s, self._duty, self._orders, self._signal = tick_s, duty, orders, signal
        self._called, self._lost, self._shown = Since(tick_s), Accumulator(), Accumulator()

    def observe(self, block: Block) -> None:
        orders = self._orders
        blind = orders.automatic & self._signal.shown
        blind &= self._called(self._duty.called) > RELEASE_S
        late = self._lost(blind & is_lost(block["level_mA"]), self._tick_s) > RESPONSE_S
        late |= self._shown(blind, self._tick_s) > DARK_S
        unless = block.excuses(conditions.CONTACTOR_HELD)
        unless += block.excuses(conditions.BRAKE_UNSOUND, orders.slid)
        message = "automatic mode drove on a level signal that showed its fault"
        self.forbid(block, late & block.on("drive_on"), message, None, unless)


class Regulation(Monitor):
    """While the error is large and does not shrink, the flap steps, and the way that helps.

    Against an error that shrinks, any law may rightly ease off.
    """

    name = "setpoint"

    def __init__(
        self,
        described: Machine,
        yardstick: Yardstick,
        wave_mm: float,
        tick_s: float,
        duty: Duty,
        orders: Orders,
    ) -> None:
        super().__init__()
        control = described.control
        self._tick_s, self._duty, self._orders = tick_s, duty, orders
        self._setpoint = Setting("level_mm", described.load.level_mm, (100, 20_000))
        self._deadband = Setting("deadband_mm", control.deadband_mm, (1, 500))
        self._large_mm, self._tuning = _LARGE_MM + wave_mm, Tuning(described)
        self._approach, self._deadline = Approach(yardstick, tick_s), Deadline(DARK_S)
        self._way, self._news = Previous(), News(tick_s, DARK_S, OF_A_MOVE + OF_A_SIGNAL)
        self._since = {name: Since(tick_s) for name in ("unclear", "start", "duty", "lit")}
        self._level, self._interval = Previous(np.nan), Previous(np.inf)
        self._starts, self._step, self._away = Begins(), Latch(), Accumulator()

    def observe(self, block: Block) -> None:
        orders, since, level_mm = self._orders, self._since, block["level_mm"]
        lowest_mm, highest_mm = self._setpoint(block)
        deadband_mm = self._deadband(block)[1]
        lag_s, stepping_s, horizon_s = self._tuning(block)
        large_mm = self._large_mm + deadband_mm
        way = 1.0 * (level_mm > highest_mm + large_mm) - (level_mm < lowest_mm - large_mm)
        error_mm = np.maximum(level_mm - highest_mm, lowest_mm - level_mm) - deadband_mm
        shrinking_mm_s = (self._level(level_mm) - level_mm) * way / self._tick_s
        unclear = (way == 0) | (shrinking_mm_s * horizon_s > error_mm)
        unclear |= block.has(conditions.SENSOR_WRONG) | (way * self._way(way) < 0)
        free = orders.automatic & (since["duty"](self._duty.called) > RELEASE_S)

        driven = block.on("drive_on")
        starts = self._starts(driven)
        # A step answers for all that the filter has shown since the step before.
        window_s = np.minimum(self._interval(since["start"](starts)) + lag_s, block["t_s"])
        judged = self._step(
            starts & free & (since["unclear"](unclear) >= window_s), ~driven | ~free
        )
        # By its travel, since each start first pulls against the water while the brake opens.
        away_mm = self._away(judged, -way * block["drive_speed_mm_s"] * self._tick_s)
        wrong = (away_mm > _STEP_MM) & (block["drive_direction"] == -way)
        unless = block.excuses(conditions.CONTACTOR_HELD)
        unless += block.excuses(conditions.BRAKE_UNSOUND, orders.slid)
        self.forbid(block, wrong, "automatic mode stepped away from its setpoint", None, unless)

        end_mm = np.where(way > 0, np.inf, -np.inf)
        idle = free & ~unclear & ~driven & (self._approach.way(block, orders, end_mm) != 0)
        cause = free & (way != 0) | block.has(TROUBLE | conditions.SENSOR_WRONG)
        idle &= since["lit"](self._news(block, cause)) > DARK_S
        hindrances = block.conditions & SILENCING | self._approach.misled(block, orders, end_mm)
        late, idle_s, unless = self._deadline(idle, self._tick_s, hindrances, stepping_s)
        message = "automatic mode left a large error alone, and showed no alarm for {:.0f} s"
        self.forbid(block, late, message, idle_s, unless)
