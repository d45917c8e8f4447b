"""What automatic mode does with its setpoint, and without it."""

import numpy as np

from gatemech.description.valve import Machine
from gatesim.monitors.base import Block, Column, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Previous, Since
from gatesim.monitors.process.alarm import DARK_S, Lamp, is_lost
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import HINDRANCES, RESPONSE_S, STANDSTILL_S
from gatesim.monitors.process.news import SILENCING, TROUBLE, News
from gatesim.monitors.process.obedience import END_SHARE, Approach, unseen_parting
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.restart import Restart
from gatesim.monitors.process.typed import Setting, StartInterval
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_SOUND_FROM_mA, _SOUND_TO_mA = 3.7, 20.9  # clearly inside the 3.6 to 21 mA of NAMUR NE 43

SEEKING = Cause(
    "its place was unknown, and only an end could show it",
    "Back the board's supply up, or fit an absolute position sensor.",
)


class Straying:
    """To stop costs no start, so the limit on starts excuses no move the wrong way."""

    def __init__(self, tick_s: float, orders: Orders) -> None:
        self._tick_s, self._orders = tick_s, orders
        self._away, self._way = Accumulator(), Previous()

    def judge(self, monitor: Monitor, block: Block, way: Column, target_mm: Column) -> None:
        """`way` is 0 where no move is due."""
        orders = self._orders
        away = (way != 0) & block.on("drive_on") & (block["drive_direction"] == -way)
        seeking = np.isfinite(target_mm) & ~orders.known
        placed_way = way * (1 + seeking)
        away_s = self._away((way != 0) & (placed_way == self._way(placed_way)), away * self._tick_s)
        unless = block.excuses(conditions.CONTACTOR_HELD | conditions.BOARD_DOWN)
        unless += [*block.excuses(conditions.BRAKE_UNSOUND, orders.slid), (seeking, SEEKING)]
        message = "automatic mode drove away from its setpoint for {:.0f} s"
        # To read the signal, and to stop.
        monitor.forbid(block, away & (away_s > 2 * RESPONSE_S), message, away_s, unless)


def _signal_is_lost(block: Block, orders: Orders) -> Flags:
    return orders.automatic & is_lost(block["setpoint_mA"])


def _is_settled(orders: Orders, way: Column) -> Flags:
    """Automatic mode that outlives a restart owes the move anew."""
    settled: Flags = (way == 0) | orders.taken_over | orders.automatic
    return settled


class LossAlarm(Lamp):
    silence = "automatic mode had lost its setpoint, and showed no alarm for {:.0f} s"

    def __init__(self, tick_s: float, orders: Orders) -> None:
        super().__init__(tick_s)
        self._orders = orders

    def _has_cause(self, block: Block) -> Flags:
        return _signal_is_lost(block, self._orders)


class SignalLoss(Monitor):
    """Without its setpoint, automatic mode does what `control.signal_loss` says."""

    name = "signal_loss"

    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, orders: Orders
    ) -> None:
        super().__init__()
        control, loss = described.control, described.control.signal_loss
        self._tick_s, self._orders, self._wait_s = tick_s, orders, control.signal_loss_s
        percent = {"close": 0, "open": 100}.get(loss) if isinstance(loss, str) else loss
        self._target_mm = None if percent is None else orders.target_mm(percent)
        self._approach, self._lost = Approach(yardstick, tick_s), Accumulator()
        self._straying = Straying(tick_s, orders)
        self._restart = Restart(tick_s, "the move to its safe position")
        # The limit on starts holds this move back like any other.
        self._interval = StartInterval(control.starts_per_hour)
        self._deadline = Deadline(RESPONSE_S if percent is None else STANDSTILL_S)

    def observe(self, block: Block) -> None:
        # A partial stroke is a command, and so outranks automatic mode.
        lost = _signal_is_lost(block, self._orders) & ~self._orders.testing
        if self._target_mm is None:
            welded = block.conditions & (conditions.CONTACTOR_HELD | conditions.BOARD_DOWN)
            late, lost_s, unless = self._deadline(lost, self._tick_s, welded)
            unless += block.excuses(conditions.BRAKE_UNSOUND, self._orders.slid)
            message = "it drove after {:.1f} s without its setpoint"
            self.forbid(block, late & block.on("drive_on"), message, lost_s, unless)
            return
        approach, target_mm = self._approach, np.full(len(block), self._target_mm)
        due = self._lost(lost & ~block.has(conditions.BOARD_DOWN), self._tick_s) > self._wait_s
        way = approach.way(block, self._orders, target_mm)
        self._straying.judge(self, block, way * due, target_mm)
        self._restart.judge(self, block, lost & (way != 0), _is_settled(self._orders, way))
        # With its place unknown, it finds a place between the ends by way of an end.
        seeking = np.isfinite(target_mm) & ~self._orders.known
        lost_s = approach.lost_s(block, np.where(seeking, np.sign(block["speed_mm_s"]), way))
        hindrances = block.conditions & HINDRANCES | approach.misled(block, self._orders, target_mm)
        late, behind_s, unless = self._deadline(
            due & (way != 0), lost_s, hindrances, self._interval(block)
        )
        message = "it had lost its setpoint, and fell {:.0f} s behind in going to its safe position"
        self.forbid(block, late, message, behind_s, unless)


class Following(Monitor):
    """With a sound setpoint, automatic mode takes the gate there or shows an alarm."""

    name = "setpoint"

    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, orders: Orders
    ) -> None:
        super().__init__()
        self._tick_s, self._orders, self._travel_mm = tick_s, orders, described.travel_mm
        control = described.control
        self._deadband = Setting("deadband_permille", control.deadband_percent / 100, (1, 250), 1e3)
        self._interval, self._lit = StartInterval(control.starts_per_hour), Since(tick_s)
        self._approach, self._deadline = Approach(yardstick, tick_s), Deadline(STANDSTILL_S)
        self._straying, self._news = Straying(tick_s, orders), News(tick_s, DARK_S)
        self._restart = Restart(tick_s, "the move to its setpoint")

    def observe(self, block: Block) -> None:
        orders, approach, setpoint_mA = self._orders, self._approach, block["setpoint_mA"]
        share = (setpoint_mA - 4) / 16
        target_mm = np.select([share <= 0, share >= 1], [-np.inf, np.inf], share * self._travel_mm)
        near_mm = (self._deadband(block)[1] + END_SHARE) * self._travel_mm
        way = approach.way(block, orders, target_mm) * (
            np.abs(target_mm - block["position_mm"]) > near_mm
        )
        due = orders.automatic & ~orders.testing & (way != 0)
        due &= (setpoint_mA >= _SOUND_FROM_mA) & (setpoint_mA <= _SOUND_TO_mA)
        start_s = self._interval(block)
        self._straying.judge(self, block, way * due, target_mm)
        self._restart.judge(self, block, due, _is_settled(orders, way))

        # With its place unknown, it goes by way of an end.
        lost_s = approach.lost_s(block, np.where(orders.known, way, np.sign(block["speed_mm_s"])))
        hindrances = block.conditions & SILENCING | approach.misled(block, orders, target_mm)
        hindrances |= unseen_parting(block, orders, np.isfinite(target_mm))
        dark = self._lit(self._news(block, due | block.has(TROUBLE))) > DARK_S
        late, behind_s, unless = self._deadline(due & dark, lost_s, hindrances, start_s)
        message = "automatic mode fell {:.0f} s behind its setpoint, and showed no alarm"
        self.forbid(block, late, message, behind_s, unless)
