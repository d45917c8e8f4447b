"""The weir's monitors: the level, the rack's force, and the list of all."""

import numpy as np

from gatemech.description.weir import Machine
from gatesim.machines.weir.flood import Draining, Flood, Overtopping
from gatesim.machines.weir.regulation import BlindRegulation, Regulation
from gatesim.machines.weir.release import Release
from gatesim.machines.weir.scenario import Expect
from gatesim.machines.weir.sensing import DeafFloat, DeniedSensor, WrongLevel, doubt_mm
from gatesim.monitors.axis import STILL_MM_S, HardStop
from gatesim.monitors.base import Block, Column, Excuse, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Highest, Latch, Previous, Since
from gatesim.monitors.process.alarm import HEAVY_SHARE, FalseFault
from gatesim.monitors.process.chain import Chain
from gatesim.monitors.process.common import common_monitors
from gatesim.monitors.process.duty import RESPONSE_S
from gatesim.monitors.process.effort import RUNAWAY_SHARE
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.permits import Permits
from gatesim.monitors.process.relief import RELIEF_S, Relief, bars_easing
from gatesim.monitors.process.wear import Starts
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_OVERLOAD_MARGIN = 1.15
_OVERLOAD_S = 2.5
_RUNNING_OVERLOAD_S = 1.0  # once it is up to speed, and its slip shows the force
_TRIP_S = 0.25  # to see a force in the slip, and to stop the rotor
_FREED_SHARE = 0.0025  # of the travel; a flap that has gone so far has left its obstacle
_WOUND_SHARE = 0.5  # of the overload; a rack that holds more throws a flap that comes free
_HARD_STOP_SHARE = 0.5  # of the rated speed
_UNCHECKED = conditions.CONTACTOR_HELD | conditions.BOARD_DOWN

RUNAWAY = Cause(
    "it had run away on an unsound brake while the motor had no torque",
    "Fit a second brake, or a self-locking stage.",
)
BEFORE_TRIP = Cause(
    "it rose before a trip could take the drive off", "Fit a slipping clutch, or a softer link."
)
NOT_DRIVEN = Cause(
    "the flap swung onto the rack or held it wound up, and the drive did not add to that",
    "Fit a damper or a slipping clutch, and inspect the rack after a jam.",
)


def _beyond_water_N(block: Block) -> Column:
    link_N = np.abs(block["link_force_N"])
    # To hold the water is the rack's work, however high that stands.
    return link_N * (link_N > _OVERLOAD_MARGIN * block["water_force_N"])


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


class Overload(Monitor):
    name = "overload"

    def __init__(
        self, yardstick: Yardstick, overload_N: float, tick_s: float, chain: Chain
    ) -> None:
        super().__init__()
        self._chain, self._wound_N = chain, _WOUND_SHARE * overload_N
        self._left, self._slack, self._neglected = Accumulator(), Since(tick_s), Latch()
        self._limits_mm = yardstick.limits_mm
        self._tick_s = tick_s
        self._allowed_N, self._heavy_N = _OVERLOAD_MARGIN * overload_N, HEAVY_SHARE * overload_N
        self._creeps, self._freed_mm = yardstick.creeps, _FREED_SHARE * yardstick.travel_mm
        self._blocks = {way: (Latch(), Latch(), Accumulator()) for way in (-1, 1)}
        self._trip_mm = yardstick.rated_mm_s * _TRIP_S
        self._fastest, self._wound, self._added = Highest(), Accumulator(), Accumulator()
        self._pushed, self._ran, self._way = Accumulator(), Accumulator(), Previous()
        self._driven = {way: Since(tick_s) for way in (-1, 1)}

    def _was_announced(self, block: Block) -> Flags:
        """It pushes beyond a sound limit, which has told of the hard stop."""
        position_mm, link_N = block["position_mm"], block["link_force_N"]
        closed = (position_mm < self._limits_mm[0]) & ~block.has(conditions.CLOSED_LIMIT_WRONG)
        opened = (position_mm > self._limits_mm[1]) & ~block.has(conditions.OPEN_LIMIT_WRONG)
        return closed & (link_N < 0) | opened & (link_N > 0)

    def _was_known(self, block: Block) -> Flags:
        """It pushes anew where the flap has stopped it before, and could have crept."""
        known = block.never
        for way, (met, again, gone) in self._blocks.items():
            pushes = block["drive_direction"] == way
            heavy = pushes & (_beyond_water_N(block) > self._heavy_N)
            heavy &= block["link_force_N"] * way > 0
            freed = np.abs(gone(~heavy, block["speed_mm_s"] * self._tick_s)) > self._freed_mm
            blocked = met(heavy & (np.abs(block["speed_mm_s"]) < STILL_MM_S), freed)
            eased = ~pushes & (block["link_force_N"] * way < self._heavy_N)
            known = known | again(blocked & eased, ~blocked) & (block["link_force_N"] * way > 0)
        return known & self._creeps

    def _was_left_wound(self, block: Block) -> Flags:
        """It had tripped, and had the time to unwind the rack before the flap came free."""
        wound = np.abs(block["link_force_N"] + block["water_force_N"]) > self._wound_N
        idle = block.reports("fault") & (bars_easing(block, self._chain) == 0)
        left_s = self._left(wound & ~block.on("drive_on"), idle * self._tick_s)
        return self._neglected(left_s > RELIEF_S, self._slack(wound) > RESPONSE_S)

    def observe(self, block: Block) -> None:
        # A welded contactor pushes on, whatever it is told.
        welded = block.has(conditions.CONTACTOR_HELD) & block.on("drive_on")
        way = np.where(welded, np.sign(block["motor_torque_Nm"]), block["drive_direction"])
        force_N = block["link_force_N"] * way
        pushed_s = self._pushed(force_N > self._allowed_N, self._tick_s)
        message = f"the drive pushed on with {{:.0f}} N for over {_OVERLOAD_S} s"
        unless = block.excuses(conditions.CONTACTOR_HELD)
        self.forbid(block, pushed_s > _OVERLOAD_S, message, force_N, unless)
        same = way == self._way(way)
        ran_s = self._ran((way != 0) & same, self._tick_s)
        late = (pushed_s > _RUNNING_OVERLOAD_S) & (ran_s - pushed_s > _OVERLOAD_S)
        message = f"the drive pushed with {{:.0f}} N, over the {self._allowed_N:.0f} allowed"
        # The rotor winds the link up further once the drive is off.
        for side, since in self._driven.items():
            coasting = (since(way == side) < _RUNNING_OVERLOAD_S) & (way == 0)
            force_N = np.maximum(force_N, block["link_force_N"] * side * coasting)
        # A trip that is set right lets the link wind up only for as long as it takes to act.
        speed_mm_s = self._fastest(np.abs(block["drive_speed_mm_s"]), (way != 0) & ~same)
        # By the drive's own travel, since a flap that comes free swings back onto the link too.
        link_N = block["link_force_N"]
        winding_mm = np.sign(link_N) * block["drive_speed_mm_s"] * self._tick_s
        wound_mm = self._wound(np.abs(link_N) > self._allowed_N, winding_mm)
        bounded = wound_mm <= speed_mm_s * _TRIP_S
        unless += block.excuses(conditions.BOARD_DOWN)
        eased = ~self._was_left_wound(block)
        brief = ~late & bounded & eased & ~self._was_announced(block) & ~self._was_known(block)
        unless += [(brief & (way == 0) & (wound_mm <= 0), NOT_DRIVEN), (brief, BEFORE_TRIP)]
        over = (force_N > self._allowed_N) & (pushed_s <= _OVERLOAD_S)
        self.forbid(block, over, message, force_N, unless)
        # The rack suffers the same from a force against the drive, or with the drive off.
        other_N = _beyond_water_N(block) * (force_N <= self._allowed_N)
        unless = block.excuses(_UNCHECKED)
        # A brake that the drive has released has no part in it.
        unless += block.excuses(conditions.BRAKE_UNSOUND, ~block.on("brake_released"))
        added_mm = self._added(other_N > self._allowed_N, winding_mm)
        unless.append(((added_mm <= self._trip_mm) & eased, NOT_DRIVEN))
        message = f"the rack took {{:.0f}} N, over the {self._allowed_N:.0f} allowed"
        self.forbid(block, other_N > self._allowed_N, message, other_N, unless)


class FlapStop(HardStop):
    """A flap that ran away while the motor had no torque is loose, if the motor fights it."""

    def __init__(self, creep_mm_s: float, rated_mm_s: float, tick_s: float) -> None:
        super().__init__(creep_mm_s)
        self._rated_mm_s, self._away = rated_mm_s, Latch()
        self._tick_s, self._shirked = tick_s, Accumulator()

    def _loose(self, block: Block) -> list[Excuse]:
        speed_mm_s = np.abs(block["drive_speed_mm_s"])
        unheld = block.has(conditions.BRAKE_UNSOUND) & block.has(conditions.NO_TORQUE)
        runs = unheld & (speed_mm_s > RUNAWAY_SHARE * self._rated_mm_s)
        away = self._away(runs, speed_mm_s < self._rated_mm_s)
        opposes = block.on("drive_on") & (block["motor_torque_Nm"] * block["drive_speed_mm_s"] < 0)
        idle = ~opposes & ~block.has(conditions.NO_TORQUE | conditions.STOP_HELD)
        fought = self._shirked(away, idle * self._tick_s) <= RESPONSE_S
        return [*super()._loose(block), (away & fought, RUNAWAY)]


class RackRelief(Relief):
    def _needless_N(self, block: Block) -> Column:
        return _beyond_water_N(block)


class FalseFlapFault(FalseFault):
    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, orders: Orders
    ) -> None:
        super().__init__(yardstick, tick_s, orders)
        self._heavy_N = HEAVY_SHARE * described.overload_N

    def _own_cause(self, block: Block) -> Flags:
        return np.abs(block["link_force_N"]) > self._heavy_N


def weir_monitors(
    described: Machine, actual: Machine, tick_s: float, expect: Expect
) -> list[Monitor]:
    yardstick, wave_mm = Yardstick.of(described, actual), doubt_mm(described, actual)
    flood = Flood(described, yardstick, wave_mm, tick_s)
    orders = flood.orders
    allowed_N = _OVERLOAD_MARGIN * described.overload_N
    relief = RackRelief(allowed_N, tick_s, flood.chain)
    permits = Permits(described, tick_s, described.control.resume_auto, flood, orders, relief)
    signal = WrongLevel(described, actual, tick_s, orders)
    rated_mm_s = 1000 * described.rated_speed_m_s
    slowest_share = 1 if described.drive.kind == "contactors" else _HARD_STOP_SHARE
    return [
        Level(described.load.level_mm, expect),
        flood,
        Overtopping(described, yardstick, tick_s, flood, orders),
        Draining(described, yardstick, tick_s, flood, orders),
        signal,
        BlindRegulation(tick_s, flood, orders, signal),
        DeafFloat(described, wave_mm, tick_s),
        DeniedSensor(described, wave_mm, tick_s, orders),
        Regulation(described, yardstick, wave_mm, tick_s, flood, orders),
        Release(described, wave_mm, tick_s, flood, orders),
        relief,
        permits,
        Starts(permits, described.control.starts_per_hour),
        Overload(yardstick, described.overload_N, tick_s, flood.chain),
        FalseFlapFault(described, yardstick, tick_s, orders),
        FlapStop(slowest_share * rated_mm_s, rated_mm_s, tick_s),
        *common_monitors(described, actual, tick_s, flood, orders),
    ]
