"""Outside a flood, automatic mode sends no surge down the river."""

import numpy as np

from gatemech.description.weir import Machine
from gatesim.machines.weir.sensing import LAG_FILTERS, reading_mm
from gatesim.monitors.base import Block, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Latch, Previous, Since
from gatesim.monitors.process.duty import RESPONSE_S, Duty, driven_mm_s
from gatesim.monitors.process.orders import RELEASE_S, Orders
from gatesim.monitors.process.typed import Setting
from gatesim.plant import conditions

_BRIM_MM = 60  # below the float, beside the waves
# Of `most_step_mm`. The crest's slope changes along the travel, and may have to be guessed.
_PLACED_STEPS, _UNPLACED_STEPS = 1.5, 2.5
_SURGE_SHARE = 1.5  # of the design flood, or of a greater inflow

BRIMMING = Cause(
    "the pool stood just below a float that may be stuck, and the flap went down ahead of it",
    "Set the float higher above the setpoint, and warn those downstream.",
)


class Release(Monitor):
    """A large pool hides a release from the level, so the step and the outflow are judged."""

    name = "release"

    def __init__(
        self, described: Machine, wave_mm: float, tick_s: float, duty: Duty, orders: Orders
    ) -> None:
        super().__init__()
        control = described.control
        self._described, self._duty, self._orders = described, duty, orders
        self._brim_mm = described.float_mm - _BRIM_MM - wave_mm
        self._setpoint = Setting("level_mm", described.load.level_mm, (100, 20_000))
        self._deadband = Setting("deadband_mm", control.deadband_mm, (1, 500))
        self._most_step = Setting("most_step_mm", control.most_step_mm, (10, 2000))
        self._lag_s = LAG_FILTERS * control.filter_s
        self._called, self._high, self._by_hand = Since(tick_s), Since(tick_s), Since(tick_s)
        self._crest, self._sunk, self._flooded = Previous(np.nan), Accumulator(), Latch()

    def _is_brimming(self, block: Block) -> Flags:
        """A pool that is at its setpoint gives no reason, however near the float that is."""
        wrong = block.has(conditions.SENSOR_WRONG)
        shown_mm = np.where(wrong, reading_mm(self._described, block), block["level_mm"])
        held_mm = self._setpoint(block)[0] + self._deadband(block)[0] / 2
        high = (shown_mm > np.maximum(self._brim_mm, held_mm)) & self._orders.automatic
        return self._high(high | self._duty.called) <= self._lag_s

    def observe(self, block: Block) -> None:
        orders, crest_mm = self._orders, block["crest_mm"]
        called = self._called(self._duty.called | self._duty.lingers) <= RELEASE_S + RESPONSE_S
        # A stroke that a flood has taken over is that flood's to its end.
        free = orders.automatic & ~self._flooded(called, ~called & ~block.on("drive_on"))
        # A person's move takes time to come to rest once automatic mode is chosen.
        free &= self._by_hand(block.on("drive_on") & ~orders.automatic) > RESPONSE_S
        lowers = free & block.on("drive_on") & (block["drive_direction"] > 0)
        sunk_mm = self._sunk(lowers, np.nan_to_num(self._crest(crest_mm) - crest_mm))
        lowers &= driven_mm_s(block, 1) > 0
        steps = np.where(orders.known, _PLACED_STEPS, _UNPLACED_STEPS)
        long = sunk_mm > steps * self._most_step(block)[1]
        brimming = self._is_brimming(block)
        unless = block.excuses(conditions.CONTACTOR_HELD | conditions.LINK_PARTED)
        unless += block.excuses(conditions.BRAKE_UNSOUND, orders.slid)
        message = "automatic mode lowered the crest by {:.0f} mm at once, with no flood"
        self.forbid(block, lowers & long & ~brimming, message, sunk_mm, unless)

        outflow_m3_s = block["outflow_m3_s"]
        natural_m3_s = np.maximum(self._described.pool.flood_m3_s, block["inflow_m3_s"])
        surges = lowers & (outflow_m3_s > _SURGE_SHARE * natural_m3_s)
        unless += [*block.excuses(conditions.SENSOR_WRONG), (brimming, BRIMMING)]
        message = "automatic mode released {:.0f} m3/s, with no flood"
        self.forbid(block, surges, message, outflow_m3_s, unless)
