"""The weir's duty, and its outcome: the flap goes down, and the pool stays near the float."""

import numpy as np

from gatemech.description.weir import Machine
from gatesim.machines.weir.sensing import LAG_FILTERS, reading_mm, surely_high_mm
from gatesim.monitors.base import Bits, Block, Column, Excuse, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch, Since
from gatesim.monitors.process.alarm import HEAVY_SHARE
from gatesim.monitors.process.creeping import CREPT, Creeping
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import HINDRANCES, STANDSTILL_S, Duty, driven_mm_s
from gatesim.monitors.process.obedience import Approach
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.typed import Setting
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_RISE_SHARE = 0.5  # of the float's height above the setpoint: how far the pool may pass the float
_FULL_SHARE = 0.9  # of the rated speed
_CREEP_SHARE = 1 / 3
_STEPPING_SHARE = 0.05

OUTRUN = Cause(
    "more water came than the flap could pass in that time",
    "Set the float lower, or fit a faster drive or a wider flap.",
)
OUTDRAINED = Cause(
    "the water ran out faster than the flap could be raised",
    "Fit a faster drive, or allow more starts.",
)
FALSE_CALL = Cause(
    "the float or the sensor called a flood that was none, and a flood outranks the level",
    "Fit a second float, and answer the alarm at once.",
)
LEFT_DOWN = Cause(
    "a flood or automatic mode had lowered the flap, and in manual mode nothing may raise it",
    "Run it in automatic mode, or raise the flap after each flood.",
)


def _band_mm(described: Machine) -> float:
    return _RISE_SHARE * (described.float_mm - described.load.level_mm)


class Flood(Duty):
    """While the float operates, or the pool stands above it, the flap goes down."""

    standstill = "the pool was high, and the flap fell {:.0f} s behind in going down"

    def __init__(
        self, described: Machine, yardstick: Yardstick, wave_mm: float, tick_s: float
    ) -> None:
        super().__init__(yardstick, tick_s, 1)
        self._described = described
        self._float_mm, self._sure_mm = described.float_mm, surely_high_mm(described, wave_mm)
        self.orders = Orders(described, yardstick, tick_s, self, described.control.resume_auto)
        self._lag_s, self._shown = LAG_FILTERS * described.control.filter_s, Accumulator()
        self._unfloated, self._stood_in = Since(tick_s), Latch()

    def _demand(self, block: Block) -> tuple[Flags, Flags]:
        high = block.on("override") | (block["level_mm"] > self._float_mm)
        # A signal that is stuck above the float looks like a float that is stuck below the pool.
        seems = block.has(conditions.SENSOR_WRONG) & (
            reading_mm(self._described, block) > self._float_mm
        )
        deaf = high & block.has(conditions.OVERRIDE_DEAF)
        ebbed = self._unfloated(deaf) > self._described.control.filter_s
        self.lingers = self._stood_in(deaf & (block["level_mm"] > self._sure_mm), ebbed)
        return high | seems, high & ~self._at_its_limit(block)

    def _is_heavy(self, block: Block) -> Flags:
        return block["link_force_N"] > HEAVY_SHARE * self._described.overload_N

    def _hindrances(self, block: Block) -> Bits:
        # A sound sensor stands in for the float: at once in automatic mode, and in any other
        # as soon as its reading is beyond doubt.
        down, sound = block.has(conditions.BOARD_DOWN), ~block.has(conditions.SENSOR_WRONG)
        self.orders.observe(block)  # only now, since what it must refuse depends on the call
        covered = self.orders.automatic & sound
        shown_s = self._shown((block["level_mm"] > self._sure_mm) & sound & ~down, self._tick_s)
        covered |= shown_s > self._lag_s
        return super()._hindrances(block) | (block.conditions & conditions.OVERRIDE_DEAF) * ~covered


class Overtopping(Monitor):
    """A pool that rises far above the float is never a pass, however the flap has moved."""

    name = "level"

    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, flood: Flood, orders: Orders
    ) -> None:
        super().__init__()
        self._tick_s, self._flood, self._float_mm = tick_s, flood, described.float_mm
        self._allowed_mm = _band_mm(described)
        self._rated_mm_s = 1000 * described.rated_speed_m_s
        self._heavy_N = HEAVY_SHARE * described.overload_N
        self._creeping = Creeping(yardstick, tick_s, flood, orders)
        self._full, self._due = Deadline(STANDSTILL_S), Deadline(STANDSTILL_S)

    def _is_behind(
        self, block: Block, deadline: Deadline, share: Column | float
    ) -> tuple[Flags, list[Excuse]]:
        lost_s = self._tick_s * (1 - block["speed_mm_s"] / (share * self._rated_mm_s))
        # `Flood` bounds a turn; here it counts as standing.
        lost_s = np.minimum(lost_s, self._tick_s)
        late, _, unless = deadline(self._flood.owed, lost_s, self._flood.hindrances)
        return late, unless

    def observe(self, block: Block) -> None:
        above_mm = block["level_mm"] - self._float_mm
        self.keep_largest("above_float_mm", above_mm)
        late, unless = self._is_behind(block, self._full, _FULL_SHARE)
        wary = self._creeping(block, block["link_force_N"] > self._heavy_N, block.never)
        slow, hindered = self._is_behind(
            block, self._due, np.where(wary, _CREEP_SHARE, _FULL_SHARE)
        )
        unless += [(~late, OUTRUN), *hindered, (~slow, CREPT)]
        # A run may begin with the pool that high, so it is enough to lower it in time.
        rising = block["inflow_m3_s"] > block["outflow_m3_s"]
        high = (above_mm > self._allowed_mm) & (rising | late)
        message = "the pool rose to {:.0f} mm above the float"
        self.forbid(block, high, message, above_mm, unless)


class Draining(Monitor):
    """A pool that runs out over a flap that no person has lowered is never a pass."""

    name = "level"

    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, flood: Flood, orders: Orders
    ) -> None:
        super().__init__()
        control = described.control
        self._tick_s, self._flood, self._orders = tick_s, flood, orders
        self._setpoint = Setting("level_mm", described.load.level_mm, (100, 20_000))
        self._setpoint_mm, self._allowed_mm = described.load.level_mm, _band_mm(described)
        self._rated_mm_s, self._area_m2 = yardstick.rated_mm_s, described.pool.area_m2
        self._interval_s = 3600 / control.starts_per_hour
        self._deadline = Deadline(STANDSTILL_S + LAG_FILTERS * control.filter_s + self._interval_s)
        self._approach, self._unmanned = Approach(yardstick, tick_s), Latch()

    def observe(self, block: Block) -> None:
        flood, orders, called = self._flood, self._orders, self._flood.called
        lowers = called & flood.counts & (driven_mm_s(block, 1) > 0)
        # An order to raise it answers for the flap's place only once it is there.
        target_mm = np.where(orders.standing, orders.ordered_mm, -np.inf)
        placed = orders.standing & ~called & (self._approach.way(block, orders, target_mm) >= 0)
        unmanned = self._unmanned(lowers | orders.chosen | orders.automatic, placed)
        below_mm = np.minimum(self._setpoint_mm, self._setpoint(block)[0]) - block["level_mm"]
        falling_mm_s = 1000 * (block["outflow_m3_s"] - block["inflow_m3_s"]) / self._area_m2
        drains = unmanned & (below_mm > self._allowed_mm) & (falling_mm_s > 0)

        # Steps will do for a slow loss. One of the whole band in two intervals needs a stroke.
        rapid = falling_mm_s * 2 * self._interval_s > self._allowed_mm
        needed_mm_s = self._rated_mm_s * np.where(rapid, _CREEP_SHARE, _STEPPING_SHARE)
        lost_s = self._tick_s * (1 + block["speed_mm_s"] / needed_mm_s)
        lowered = self._approach.way(block, orders, np.full(len(block), -np.inf)) != 0
        regulates = orders.automatic & ~called
        hindrances = block.conditions & (HINDRANCES | conditions.SENSOR_WRONG)
        late, _, unless = self._deadline(
            drains & regulates & lowered, np.minimum(lost_s, self._tick_s), hindrances
        )
        unless += [(called, FALSE_CALL), (~regulates, LEFT_DOWN), (~late, OUTDRAINED)]
        message = "the pool ran out to {:.0f} mm below its setpoint"
        self.forbid(block, drains, message, below_mm, unless)
