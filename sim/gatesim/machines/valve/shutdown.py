"""The monitors of the valve's duty: a shutdown, even a pulse, ends in the seat."""

import numpy as np

from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatesim.monitors.base import Block, Flags, Monitor, excuses
from gatesim.monitors.damage import STORING_S
from gatesim.monitors.memory import Accumulator, Begins, Latch, Previous, Since
from gatesim.monitors.process.alarm import DARK_S, HEAVY_SHARE
from gatesim.monitors.process.creeping import CREPT, Creeping
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import HINDRANCES, PULSE_S, RESPONSE_S, STANDSTILL_S, Duty
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

SEATED_SHARE = 0.75  # of the thrust that the set torque gives

_DIRECTIONS = {"close": -1, "stay": 0, "open": 1}
_EARLIEST_S = 0.1  # a start that comes sooner after the input does not answer it
_HALT_AND_STORE_S = RESPONSE_S + STORING_S


def seat_torque_Nm(described: Machine, direction: int) -> float:
    """As described. No typed setting changes what a seat needs, or what it bears."""
    return described.open_torque_Nm if direction > 0 else described.close_torque_Nm


def seated_thrust_N(described: Machine, actual: Machine, direction: int) -> float:
    """What shows that the nut has done its part. `SeatForce` judges what the seat got of it."""
    return SEATED_SHARE * actual.screw.thread.thrust_N(seat_torque_Nm(described, direction))


class Storing:
    """Flags the rows, up to a few seconds after the input, in which it can be in flash."""

    def __init__(self, tick_s: float) -> None:
        self._tick_s, self._starts, self._ended = tick_s, Begins(), Since(tick_s)
        self._stood, self._rested, self._waited = Accumulator(), Accumulator(), Accumulator()
        self._answered, self._pending = Latch(), Latch()

    def __call__(self, block: Block, awake: Flags) -> Flags:
        tick_s, driven = self._tick_s, block.on("drive_on")
        stood_s = self._stood(block.on("override") & awake, tick_s)
        heard = stood_s >= PULSE_S - tick_s / 2
        pending = self._pending(heard, ~awake | (self._ended(heard) > _HALT_AND_STORE_S + tick_s))
        # Flash is written at rest. A start can wait for it, and a move can halt.
        starts = self._starts(driven) & (pending | (stood_s >= _EARLIEST_S))
        answered = self._answered(starts, ~pending & (stood_s == 0))
        rested = self._rested(pending & ~driven, tick_s) > STORING_S
        return pending & (answered | rested | (self._waited(pending, tick_s) > _HALT_AND_STORE_S))


class Shutdown(Duty):
    standstill = "a shutdown had not ended seated, and fell {:.0f} s behind"
    tests = True

    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        control = described.control
        super().__init__(Yardstick.of(described, actual), tick_s, _DIRECTIONS[control.shutdown])
        seating = control.open_seating if self._direction > 0 else control.close_seating
        self._by_torque = seating == "torque"
        self._least_N = seated_thrust_N(described, actual, self._direction)
        self._stood, self._running = Accumulator(), Since(tick_s)
        self._wedged, self._lit, self._heeded = Latch(), Latch(), Latch()
        self._restarted = Previous()
        self._may, self._must, self._had_to = Latch(), Latch(), Previous()
        self._pending, self._storing, self._stored = Latch(), Storing(tick_s), Latch()
        self._unproved, self._rested = Latch(), Accumulator()
        self._shown, self._taken, self._untaken = Since(tick_s), Latch(), Accumulator()
        self._blip, self._dismisses = Latch(), Begins()
        self._certain = Latch()
        self._heavy_Nm = HEAVY_SHARE * seat_torque_Nm(described, self._direction)

    def _is_heavy(self, block: Block) -> Flags:
        return block["stem_peak_Nm"] > self._heavy_Nm

    def _is_seated(self, block: Block) -> Flags:
        if not self._by_torque:
            return self._at_its_limit(block)
        in_seat = block["seat_force_N"] * self._direction < 0
        wedged = in_seat & (block["link_force_N"] * self._direction >= self._least_N)
        # The wedge holds until the drive takes it out, even if the stem should part.
        return self._wedged(wedged, ~in_seat | (block["drive_direction"] == -self._direction))

    def _dismissed(self, block: Block, decided: Flags, able: Flags) -> Flags:
        """A pulse under `PULSE_S` counts only if the board shows it, and begins the stroke."""
        standing = block.on("override")
        blip = self._blip(standing & ~decided, decided)
        shown = self._shown(self.alarms) < DARK_S
        strokes = blip & shown & (block["drive_direction"] == self._direction)
        taken = self._taken(strokes, ~blip | ~shown)
        waited_s = self._untaken(blip & ~standing & ~taken, (able | ~shown) * self._tick_s)
        return waited_s > RESPONSE_S

    def _is_certain(self, block: Block) -> Flags:
        # The call outlasts its pulse, so the input itself is timed.
        lasted = self._lasted(block.on("override"), self._tick_s) >= PULSE_S - self._tick_s / 2
        return self._certain(lasted, ~self.called)

    def _demand(self, block: Block) -> tuple[Flags, Flags]:
        standing = block.on("override")
        down = block.has(conditions.BOARD_DOWN)
        restarted = self._running(down) <= PULSE_S
        self.storing = self._storing(block, ~restarted)
        if not self._direction:
            return standing, standing
        seated = self._is_seated(block)
        heard = self._stood(standing, self._tick_s) >= PULSE_S - self._tick_s / 2
        # Flash is not written during a move, so a restart may lose a pulse that has ended.
        lost = self._restarted(restarted).astype(bool) & ~restarted & ~standing
        # A board that has stored it shows its alarm at once, and must then finish the stroke.
        recalled = self._lit(block.on("fault_lamp") & ~down, down)
        heeded = self._heeded(self.heeded, seated | lost & ~recalled)
        lost &= ~self._stored(self.storing & self._pending(heard, seated | lost), seated)
        must = self._must(heard, seated | lost & ~(recalled & heeded))
        cut_short = self._had_to(must).astype(bool) & ~must & ~seated
        unless = excuses(lost * conditions.BOARD_DOWN)
        self.forbid(block, cut_short, "a restart lost a pulse of shutdown", None, unless)
        able = ~block.has(HINDRANCES) & ~self.chain.unreset
        over = seated | lost & ~recalled
        noise = self._dismissed(block, must | over, able)
        may = self._may(standing, over | noise)
        self.dismissed = self._dismisses(noise)
        # Only a push shows the board that it is seated, and a hindrance may put that push off.
        rested_s = self._rested(~may & able & ~block.on("drive_on"), self._tick_s)
        self.unproved = self._unproved(may, ~seated | (rested_s > RESPONSE_S)) & seated
        return may, must & ~seated


class Closure(Monitor):
    """A shutdown that is not seated in the time of a stroke is never a pass."""

    name = "override"

    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, duty: Duty, orders: Orders
    ) -> None:
        super().__init__()
        self._tick_s, self._duty = tick_s, duty
        self._heavy_Nm = (1 - SEATING_TOLERANCE) * described.trip_torque_Nm
        stroke_s = described.travel_mm / (1000 * described.rated_speed_m_s)
        self._deadline, self._unwary = (Deadline(stroke_s + STANDSTILL_S) for _ in range(2))
        self._creeping = Creeping(yardstick, tick_s, duty, orders)

    def observe(self, block: Block) -> None:
        duty = self._duty
        if not duty.direction:
            return
        late, owed_s, unless = self._deadline(duty.owed, self._tick_s, duty.hindrances)
        self.keep_largest("shutdown_s", owed_s)
        heavy = (np.abs(block["stem_torque_Nm"]) > self._heavy_Nm) & (block["seat_force_N"] == 0)
        # `Shutdown` bounds how slow that may be.
        wary = self._creeping(block, heavy, block.has(conditions.SENSOR_WRONG))
        slow, _, hindered = self._unwary(duty.owed, self._tick_s * ~wary, duty.hindrances)
        message = "a shutdown was not seated after {:.0f} s"
        self.forbid(block, late, message, owed_s, [*unless, (~slow, CREPT), *hindered])
