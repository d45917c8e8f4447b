"""The monitors of the valve's duty: a shutdown, even a pulse, ends in the seat."""

import numpy as np

from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatesim.monitors.base import Block, Flags, Monitor, excuses
from gatesim.monitors.causes import Cause
from gatesim.monitors.damage import STORING_S
from gatesim.monitors.memory import Accumulator, Latch, Previous, Since
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import PULSE_S, STANDSTILL_S, Duty
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.typed import Setting
from gatesim.plant import conditions

SEATED_SHARE = 0.75  # of the thrust that the set torque gives

_DIRECTIONS = {"close": -1, "stay": 0, "open": 1}
_SLOWING = conditions.IMMOBILE | conditions.LOAD_STIFF | conditions.MOTOR_HOT
_SLOWING |= conditions.SENSOR_WRONG | conditions.ENCODER_WRONG | conditions.CURRENT_WRONG
_SLOWING |= conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG | conditions.BRAKE_UNSOUND

CREPT = Cause(
    "a fault, friction or an unknown place made it creep",
    "Allow for a creeping stroke in the process, or fit a second valve.",
)


def seat_torque(described: Machine, direction: int) -> Setting:
    """In N m."""
    name = "open_torque_mnm" if direction > 0 else "close_torque_mnm"
    torque_Nm = described.open_torque_Nm if direction > 0 else described.close_torque_Nm
    return Setting(name, torque_Nm, (100, 4e8), 1000, needs_rest=True)


class Shutdown(Duty):
    standstill = "a shutdown had not ended seated, and fell {:.0f} s behind"

    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        control = described.control
        super().__init__(actual, tick_s, _DIRECTIONS[control.shutdown])
        seating = control.open_seating if self._direction > 0 else control.close_seating
        self._by_torque = seating == "torque"
        self._setting = seat_torque(described, self._direction)
        self._thrust_N_per_Nm = actual.screw.thread.thrust_N(1)
        self._stood, self._running = Accumulator(), Since(tick_s)
        self._wedged, self._lit, self._heeded = Latch(), Latch(), Latch()
        self._restarted = Previous()
        self._may, self._must, self._had_to = Latch(), Latch(), Previous()
        self._pending, self._rested, self._stored = Latch(), Accumulator(), Latch()

    def _is_seated(self, block: Block) -> Flags:
        if not self._by_torque:
            return self._near_its_end(block)
        least_N = SEATED_SHARE * self._thrust_N_per_Nm * self._setting(block)[0]
        in_seat = block["seat_force_N"] * self._direction < 0
        wedged = in_seat & (block["link_force_N"] * self._direction >= least_N)
        # The wedge holds until the drive takes it out, even if the stem should part.
        return self._wedged(wedged, ~in_seat | (block["drive_direction"] == -self._direction))

    def _demand(self, block: Block) -> tuple[Flags, Flags]:
        standing = block.on("override")
        if not self._direction:
            return standing, standing
        seated = self._is_seated(block)
        heard = self._stood(standing, self._tick_s) >= PULSE_S - self._tick_s / 2
        # Flash is not written during a move, so a restart may lose a pulse that has ended.
        down = block.has(conditions.BOARD_DOWN)
        restarted = self._running(down) <= PULSE_S
        lost = self._restarted(restarted).astype(bool) & ~restarted & ~standing
        # A board that has stored it shows its alarm at once, and must then finish the stroke.
        recalled = self._lit(block.on("fault_lamp") & ~down, down)
        heeded = self._heeded(self.heeded, seated | lost & ~recalled)
        # Once the drive has rested with the stroke undone, there was time to store it.
        idle = self._pending(heard, seated | lost) & ~restarted & ~block.on("drive_on")
        lost &= ~self._stored(self._rested(idle, self._tick_s) > STORING_S, seated)
        must = self._must(heard, seated | lost & ~(recalled & heeded))
        cut_short = self._had_to(must).astype(bool) & ~must & ~seated
        unless = excuses(lost * conditions.BOARD_DOWN)
        self.forbid(block, cut_short, "a restart lost a pulse of shutdown", None, unless)
        return self._may(standing, seated | lost & ~recalled), must & ~seated


class Closure(Monitor):
    """A shutdown that is not seated in the time of a stroke is never a pass."""

    name = "override"

    def __init__(
        self, described: Machine, actual: Machine, tick_s: float, duty: Duty, orders: Orders
    ) -> None:
        super().__init__()
        self._tick_s, self._duty, self._orders = tick_s, duty, orders
        self._heavy_Nm = (1 - SEATING_TOLERANCE) * described.trip_torque_Nm
        stroke_s = actual.travel_mm / (1000 * actual.rated_speed_m_s)
        self._deadline, self._wary = Deadline(stroke_s + STANDSTILL_S), Latch(True)

    def observe(self, block: Block) -> None:
        duty = self._duty
        if not duty.direction:
            return
        late, owed_s, unless = self._deadline(duty.owed, self._tick_s, duty.hindrances)
        self.keep_largest("shutdown_s", owed_s)
        heavy = (np.abs(block["stem_torque_Nm"]) > self._heavy_Nm) & (block["seat_force_N"] == 0)
        # Only a stroke can show that the trouble is over. `Shutdown` bounds how slow that may be.
        wary = self._wary(block.has(_SLOWING) | heavy, ~duty.called & self._orders.known)
        message = "a shutdown was not seated after {:.0f} s"
        self.forbid(block, late, message, owed_s, [*unless, (wary, CREPT)])
