"""The weir's monitors: the flood, the level, the starts in an hour, and the force on the rack."""

from collections import deque

import numpy as np

from gatemech.description.weir import Machine
from gatesim.machines.weir.regulation import Regulation
from gatesim.machines.weir.scenario import Expect
from gatesim.monitors.axis import HardStop
from gatesim.monitors.base import Bits, Block, Column, Flags, Monitor
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.memory import Accumulator, Latch, Previous, Since
from gatesim.monitors.process.alarm import DARK_S, Lamp, Unable
from gatesim.monitors.process.common import common_monitors
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.mode import Automatic
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.permits import Permits
from gatesim.monitors.process.relief import Relief
from gatesim.plant import conditions

_OVERLOAD_MARGIN = 1.15
_OVERLOAD_S = 2.5
_RUNNING_OVERLOAD_S = 1.0  # once it is up to speed, and its slip shows the force
_HARD_STOP_SHARE = 0.5  # of the rated speed

BEFORE_TRIP = Cause(
    "it rose before a trip could take the drive off", "Fit a slipping clutch, or a softer link."
)


class Flood(Duty):
    """While the float operates, or the pool stands above it, the flap goes down."""

    standstill = "the pool was high, and the flap fell {:.0f} s behind in going down"

    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        super().__init__(actual, tick_s, 1)
        self._float_mm = actual.float_mm
        self._automatic = Automatic(tick_s, described.control.resume_auto)

    def _demand(self, block: Block) -> tuple[Flags, Flags]:
        high = block.on("override") | (block["level_mm"] > self._float_mm)
        self.keep_largest("above_float_mm", block["level_mm"] - self._float_mm)
        return high, high & ~self._near_its_end(block)

    def _hindrances(self, block: Block) -> Bits:
        # In automatic mode a sound level sensor can stand in for the float.
        chosen = block.typed("auto") | block.on("step_pressed")
        left = block.typed("open", "close", "goto", "stop", "manual") | block.reports("fault")
        left |= block.on("open_pressed") | block.on("close_pressed")
        left |= block.has(conditions.STOP_HELD)
        chosen &= ~left & ~block.has(conditions.BOARD_DOWN)
        covered = self._automatic(block, chosen, left) & ~block.has(conditions.SENSOR_WRONG)
        return super()._hindrances(block) | (block.conditions & conditions.OVERRIDE_DEAF) * ~covered


class Disagreement(Lamp):
    """A sound sensor shows the pool well above a float that does not operate."""

    silence = "the pool stood above a float that did not operate, with no alarm for {:.0f} s"

    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        # The sensor's reading lags by its filter, and carries what that leaves of the waves.
        super().__init__(tick_s, DARK_S + 3 * described.control.filter_s)
        self._sure_mm = actual.float_mm + actual.float_switch.hysteresis_mm + actual.pool.wave_mm

    def _has_cause(self, block: Block) -> Flags:
        seen = (block["level_mm"] > self._sure_mm) & ~block.has(conditions.SENSOR_WRONG)
        return seen & ~block.on("override")


class Blind(Monitor):
    """Automatic mode on a wrong level signal needs an alarm."""

    name = "alarm"

    def __init__(self, described: Machine, tick_s: float, orders: Orders) -> None:
        super().__init__()
        self._tick_s, self._orders = tick_s, orders
        self._frozen_s = described.control.frozen_s
        self._dark, self._sound = Accumulator(), Accumulator()
        self._witnessed = Latch()

    def observe(self, block: Block) -> None:
        wrong, down = block.has(conditions.SENSOR_WRONG), block.has(conditions.BOARD_DOWN)
        # A steady offset shows only to a board that saw it come, and `reset` accepts it.
        forgets = down | block.typed("reset") | block.has(conditions.STOP_HELD)
        settled = self._sound(~wrong & ~forgets, self._tick_s) > DARK_S
        witnessed = self._witnessed(settled, forgets)
        dark = wrong & self._orders.automatic & ~block.on("fault_lamp")
        dark_s = self._dark(dark, self._tick_s)
        # The plant does not say how the signal is wrong, and a frozen one is the last to show.
        shown = witnessed & (dark_s > self._frozen_s + DARK_S) & (self._frozen_s > 0)
        message = "automatic mode had a wrong level signal, and no alarm for {:.0f} s"
        unless = [(~shown, CAUSES[conditions.SENSOR_WRONG])]
        self.forbid(block, dark_s > DARK_S, message, dark_s, unless)


class Level(Monitor):
    """It measures always, and judges if the scenario expects a band."""

    name = "level"

    def __init__(self, setpoint_mm: float, expect: Expect) -> None:
        super().__init__()
        self._setpoint_mm = setpoint_mm
        self._expect = expect
        self._judged = False

    def observe(self, block: Block) -> None:
        expect = self._expect
        due = block["t_s"] >= expect.level_from_s
        self._judged = bool(due[-1])
        error_mm = np.abs(block["level_mm"] - self._setpoint_mm) * due
        self.keep_largest("level_error_mm", error_mm)
        self.keep_largest("highest_level_mm", block["level_mm"])
        if expect.level_within_mm:
            message = f"the level was {{:.0f}} mm off, over {expect.level_within_mm:g} mm"
            self.forbid(block, error_mm > expect.level_within_mm, message, error_mm)

    def finish(self) -> None:
        if self._expect.level_within_mm and not self._judged:
            self.record(0, "the run ended before expect.level_from_s, so nothing was judged")


class Starts(Monitor):
    """Automatic mode's starts in any hour."""

    name = "starts"

    def __init__(self, permits: Permits, most: int) -> None:
        super().__init__()
        self._permits = permits
        self._most = most
        self._hour: deque[float] = deque()
        self.figures["starts_per_hour"] = 0

    def observe(self, block: Block) -> None:
        for time_s in self._permits.automatic_starts_s:
            self._hour.append(time_s)
            while self._hour[0] < time_s - 3600:
                self._hour.popleft()
            self.keep_largest("starts_per_hour", len(self._hour))
            if len(self._hour) > self._most:
                self.record(time_s, f"it started more than {self._most} times in an hour")
        self._permits.automatic_starts_s.clear()


class Overload(Monitor):
    name = "overload"

    def __init__(self, allowed_N: float, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._allowed_N = allowed_N
        self._pushed, self._ran, self._way = Accumulator(), Accumulator(), Previous()
        self._driven = {way: Since(tick_s) for way in (-1, 1)}

    def observe(self, block: Block) -> None:
        # A welded contactor pushes on, whatever it is told.
        welded = block.has(conditions.CONTACTOR_HELD) & block.on("drive_on")
        way = np.where(welded, np.sign(block["motor_torque_Nm"]), block["drive_direction"])
        force_N = block["link_force_N"] * way
        pushed_s = self._pushed(force_N > self._allowed_N, self._tick_s)
        message = f"the drive pushed on with {{:.0f}} N for over {_OVERLOAD_S} s"
        unless = block.excuses(conditions.CONTACTOR_HELD)
        self.forbid(block, pushed_s > _OVERLOAD_S, message, force_N, unless)
        ran_s = self._ran((way != 0) & (way == self._way(way)), self._tick_s)
        late = (pushed_s > _RUNNING_OVERLOAD_S) & (ran_s - pushed_s > _OVERLOAD_S)
        blind = block.excuses(conditions.ENCODER_WRONG | conditions.BOARD_DOWN)
        unless = [*unless, *blind, (~late, BEFORE_TRIP)]
        message = f"the drive pushed with {{:.0f}} N, over the {self._allowed_N:.0f} allowed"
        # The rotor winds the link up further once the drive is off.
        for side, since in self._driven.items():
            coasting = (since(way == side) < _RUNNING_OVERLOAD_S) & (way == 0)
            force_N = np.maximum(force_N, block["link_force_N"] * side * coasting)
        over = (force_N > self._allowed_N) & (pushed_s <= _OVERLOAD_S)
        self.forbid(block, over, message, force_N, unless)


class RackRelief(Relief):
    def _needless_N(self, block: Block) -> Column:
        link_N = np.abs(block["link_force_N"])
        # To hold the water is the rack's work, however high that stands.
        return link_N * (link_N > _OVERLOAD_MARGIN * block["water_force_N"])


def weir_monitors(
    described: Machine, actual: Machine, tick_s: float, expect: Expect
) -> list[Monitor]:
    flood = Flood(described, actual, tick_s)
    orders = Orders(described, tick_s, flood, described.control.resume_auto)
    permits = Permits(described, described.control.resume_auto, flood, orders)
    allowed_N = _OVERLOAD_MARGIN * described.overload_N
    slowest_share = 1 if described.drive.kind == "contactors" else _HARD_STOP_SHARE
    return [
        Level(described.load.level_mm, expect),
        flood,
        orders,
        Blind(described, tick_s, orders),
        Regulation(described, actual, tick_s, flood, orders),
        Unable(described, tick_s, flood),
        Disagreement(described, actual, tick_s),
        permits,
        Starts(permits, described.control.starts_per_hour),
        Overload(allowed_N, tick_s),
        RackRelief(allowed_N, tick_s),
        HardStop(slowest_share * 1000 * described.rated_speed_m_s),
        *common_monitors(described, actual, tick_s, orders),
    ]
