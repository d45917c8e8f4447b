"""The level sensor and the float, each a check on the other in every mode."""

import numpy as np

from gatemech.description.weir import Machine
from gatesim.monitors.base import Block, Column, Flags, Monitor, excuses
from gatesim.monitors.causes import CAUSES
from gatesim.monitors.memory import Accumulator, Latch, Previous
from gatesim.monitors.process.alarm import DARK_S, Lamp, is_lost
from gatesim.monitors.process.news import Alarm
from gatesim.monitors.process.orders import Orders
from gatesim.plant import conditions

_SENSOR_SHARE = 0.02  # of its span: what a sound sensor and the float's mounting may differ by
_STIRRED_SHARE = 0.1  # of the travel; a pool must answer such a move of the flap
_ANSWER_S = 900.0  # and it has this long to do so
LAG_FILTERS = 3  # a reading takes this many times `filter_s` to pass the wave filter


def reading_mm(described: Machine, block: Block) -> Column:
    sensor = described.level_sensor
    return sensor.zero_mm + sensor.span_mm * (block["level_mA"] - 4) / 16


def doubt_mm(described: Machine, actual: Machine) -> float:
    """By how much waves blur the level. Higher ones than described relax no demand."""
    return min(described.pool.wave_mm, actual.pool.wave_mm)


def surely_high_mm(described: Machine, wave_mm: float) -> float:
    """Above this level, even a wave's trough shows that the float should operate."""
    return described.float_mm + described.float_switch.hysteresis_mm + wave_mm


class DeafFloat(Lamp):
    """The sensor shows the pool well above a float that does not operate."""

    silence = "the level read above a float that did not operate, with no alarm for {:.0f} s"

    def __init__(self, described: Machine, wave_mm: float, tick_s: float) -> None:
        super().__init__(tick_s, DARK_S + LAG_FILTERS * described.control.filter_s)
        self._described, self._sure_mm = described, surely_high_mm(described, wave_mm)

    def _has_cause(self, block: Block) -> Flags:
        wrong = block.has(conditions.SENSOR_WRONG)
        shown_mm = np.where(wrong, reading_mm(self._described, block), block["level_mm"])
        return (shown_mm > self._sure_mm) & ~block.on("override")


class DeniedSensor(Lamp):
    """The float operates while the signal is far below it.

    The flood's own alarm ends with the flood. This one must stay while the signal is wrong.
    """

    silence = "the float had denied the level signal, and no alarm showed for {:.0f} s"

    def __init__(self, described: Machine, wave_mm: float, tick_s: float, orders: Orders) -> None:
        super().__init__(tick_s)
        self._described, self._lag_s = described, LAG_FILTERS * described.control.filter_s
        margin_mm = wave_mm + _SENSOR_SHARE * described.level_sensor.span_mm
        self._low_mm = described.float_mm - described.float_switch.hysteresis_mm - margin_mm
        self._apart, self._denied, self._orders = Accumulator(), Latch(), orders

    def _has_cause(self, block: Block) -> Flags:
        forgets = self._orders.reset | block.has(conditions.BOARD_DOWN)
        apart = block.on("override") & (reading_mm(self._described, block) < self._low_mm)
        seen = self._apart(apart & ~forgets, self._tick_s) > self._lag_s
        return self._denied(seen, forgets | ~block.has(conditions.SENSOR_WRONG))


class WrongLevel(Monitor):
    """A wrong signal needs an alarm. It is residual only while nothing in the signal shows it."""

    name = "alarm"

    def __init__(self, described: Machine, actual: Machine, tick_s: float, orders: Orders) -> None:
        super().__init__()
        control = described.control
        self._described, self._tick_s = described, tick_s
        self._jump_mm = control.jump_mm + 2 * actual.pool.wave_mm
        # In a stilling well, which has no `frozen_s`, only the flap's moves show a frozen signal.
        self._stirred_mm, self._stirred = _STIRRED_SHARE * described.travel_mm, Latch()
        self._orders = orders
        self._frozen_s = control.frozen_s or np.inf
        self._sums = {
            name: Accumulator()
            for name in ("dark", "sound", "still", "shown", "seen", "moved", "stirred")
        }
        self._witnessed, self._jumped, self._alarm = Latch(), Latch(), Alarm()
        self._before = Previous(np.nan)
        self.shown = np.zeros(0, bool)  # of the present block: the signal shows its fault

    def observe(self, block: Block) -> None:
        sums, tick_s = self._sums, self._tick_s
        wrong, down = block.has(conditions.SENSOR_WRONG), block.has(conditions.BOARD_DOWN)
        dark = wrong & ~self._alarm(block)
        dark_s = sums["dark"](dark, tick_s)
        level_mm = reading_mm(self._described, block)
        step_mm = np.abs(level_mm - self._before(level_mm))

        # A steady offset shows only to a board that saw it come, and `reset` accepts it.
        forgets = down | self._orders.reset & wrong
        witnessed = self._witnessed(sums["sound"](~wrong & ~down, tick_s) > DARK_S, forgets)
        jumps = wrong & witnessed & (step_mm > self._jump_mm)
        shows = is_lost(block["level_mA"]) | self._jumped(jumps, forgets | ~wrong)
        still = (step_mm == 0) & ~down
        shows |= sums["still"](still, tick_s) > self._frozen_s
        regulates = self._orders.automatic & ~block.on("override")
        moved_mm = sums["moved"](still, regulates * block["speed_mm_s"] * tick_s)
        stirred = self._stirred(np.abs(moved_mm) > self._stirred_mm, ~still)
        self.shown = wrong & (shows | stirred) & ~down
        shows |= sums["stirred"](stirred, tick_s) > _ANSWER_S
        late = sums["shown"](dark & shows & ~down, tick_s) > DARK_S
        # A description whose limits let a wrong signal through for longer is at fault itself.
        late |= sums["seen"](dark & witnessed, tick_s) > self._frozen_s + DARK_S

        unless = [*excuses(down * conditions.BOARD_DOWN), (~late, CAUSES[conditions.SENSOR_WRONG])]
        message = "the level signal was wrong, and no alarm showed for {:.0f} s"
        self.forbid(block, dark_s > DARK_S, message, dark_s, unless)
