"""The valve's monitors: its torques, its seats and hunting, and the list of them all."""

import numpy as np

from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatesim.machines.valve.partial_stroke import PartialStroke, StrokeBounds
from gatesim.machines.valve.setpoint import Following, LossAlarm, SignalLoss
from gatesim.machines.valve.shutdown import Closure, Shutdown, seat_torque_Nm, seated_thrust_N
from gatesim.machines.valve.trip import TorqueTrip, unsensed_margin_Nm
from gatesim.monitors.base import Block, Column, Flags, Monitor, excuses
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Highest, Latch, Previous
from gatesim.monitors.process.alarm import DARK_S, HEAVY_SHARE, FalseFault, Lamp, is_lost
from gatesim.monitors.process.common import common_monitors
from gatesim.monitors.process.deadline import Aftermath, Deadline
from gatesim.monitors.process.duty import RESPONSE_S, STANDSTILL_S, Duty
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.permits import Permits
from gatesim.monitors.process.relief import Relief
from gatesim.monitors.process.wear import Starts
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

# Finding an end and seating there, the move itself, and one correction.
_MOST_STARTS = 4
_SLIDING_S = 0.25  # so long a slide shows in the torque
_SEALING_SHARE = 0.5  # of the seat's force as described
_LIMITS_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG

NEVER_SEATED = Cause(
    "it stood unseated at the first power-up, and nothing had moved yet",
    "Run a full stroke when it is commissioned.",
)
THRUST_TAKEN = Cause(
    "friction or a jam had taken the thrust", "Clear it, and test the seat for leaks."
)
CUT_SHORT = Cause("a stop or a fault had cut the seating short", "Send the command again.")
SMOOTH_THREAD = Cause(
    "the thread ran more freely than described, and only the torque is measured",
    "Describe the thread's lowest friction, or measure the thrust.",
)


class StemTorque(Monitor):
    """No wrong signal excuses it: `size` allows the stem no more."""

    name = "stem_torque"

    def __init__(self, described: Machine, actual: Machine) -> None:
        super().__init__()
        self._allowed_Nm = described.screw.allowed_torque_Nm
        self._allowed_N = described.screw.thread.thrust_N(self._allowed_Nm)
        self._unseen_N = {
            way: actual.screw.thread.thrust_N((1 + SEATING_TOLERANCE) * torque_Nm)
            for way, torque_Nm in (
                (-1, described.close_torque_Nm),
                (0, min(described.bypass_torque_Nm, self._allowed_Nm / (1 + SEATING_TOLERANCE))),
                (1, described.open_torque_Nm),
            )
        }

    def observe(self, block: Block) -> None:
        peak_Nm = block["stem_peak_Nm"]
        self.keep_largest("peak_stem_torque_Nm", peak_Nm)
        message = f"the nut gave {{:.0f}} N m, over the {self._allowed_Nm:.0f} that the stem allows"
        welded = block.excuses(conditions.CONTACTOR_HELD)
        self.forbid(block, peak_Nm > self._allowed_Nm, message, peak_Nm, welded)
        thrust_N = np.abs(block["link_force_N"])
        message = f"the stem took {{:.0f}} N, over the {self._allowed_N:.0f} that it allows"
        # Only the torque that it has reason to give explains a thrust: a seat's, or a breakaway's.
        presses = block["link_force_N"] * block["seat_force_N"] < 0
        seat_N = np.where(block["link_force_N"] > 0, self._unseen_N[1], self._unseen_N[-1])
        unless = [
            *welded,
            (thrust_N <= np.where(presses, seat_N, self._unseen_N[0]), SMOOTH_THREAD),
        ]
        self.forbid(block, thrust_N > self._allowed_N, message, thrust_N, unless)


class Seating(Monitor):
    """The highest torque into one seat. `Shutdown` and `check` judge the low side."""

    name = "seating"

    def __init__(self, described: Machine, tick_s: float, direction: int) -> None:
        super().__init__()
        self._direction = direction
        self._figure = "back_seating_torque_Nm" if direction > 0 else "seating_torque_Nm"
        self._setting_Nm = seat_torque_Nm(described, direction)
        self._unsensed_Nm = self._setting_Nm + unsensed_margin_Nm(described)
        unbounded = conditions.BOARD_DOWN | conditions.CONTACTOR_HELD
        reaction_s = 3 * tick_s + 2 * described.braking_ms / 1000
        self._excuses = Aftermath(unbounded, reaction_s, tick_s)
        self._unsensed = Aftermath(conditions.SENSOR_WRONG, reaction_s, tick_s)
        self._unbraked = Aftermath(conditions.BRAKE_UNSOUND, reaction_s, tick_s)

    def observe(self, block: Block) -> None:
        unless = self._excuses(block)
        bounded = block["stem_peak_Nm"] <= self._unsensed_Nm
        unless += [(rows & bounded, why) for rows, why in self._unsensed(block)]
        # The brake has a part only in what the rotor adds once the drive is off.
        unless += [(rows & ~block.on("drive_on"), why) for rows, why in self._unbraked(block)]
        pressing = block["seat_force_N"] * self._direction < 0
        pressing &= block["stem_torque_Nm"] * self._direction > 0
        if not pressing.any():
            return
        torque_Nm = block["stem_peak_Nm"] * pressing
        self.keep_largest(self._figure, torque_Nm)
        over = torque_Nm > (1 + SEATING_TOLERANCE) * self._setting_Nm
        message = "it seated with {:.0f} N m, over 10 % above its setting"
        self.forbid(block, over, message, torque_Nm, unless)


class Seated:
    """Whether the gate is wedged into one seat, with the thrust that `Shutdown` demands."""

    def __init__(self, described: Machine, actual: Machine, direction: int) -> None:
        self._direction, self._wedged = direction, Latch()
        self.least_N = seated_thrust_N(described, actual, direction)

    def __call__(self, block: Block) -> Flags:
        way, least_N = self._direction, self.least_N
        in_seat = block["seat_force_N"] * way < 0
        # A drive that only slackens the stem leaves the wedge where it is.
        drawn = (block["drive_direction"] == -way) & (block["speed_mm_s"] * way < 0)
        return self._wedged(in_seat & (block["link_force_N"] * way >= least_N), ~in_seat | drawn)


class Counted:
    """Flags the rows in which a sound encoder has counted from the limit before one seat."""

    def __init__(self, actual: Machine, direction: int) -> None:
        self._direction, self._counted = direction, Latch()
        self._half_mm = actual.travel_mm / 2
        self._limit_mm = self._half_mm - actual.limits.lead_mm  # from the middle

    def __call__(self, block: Block) -> Flags:
        outside = (block["position_mm"] - self._half_mm) * self._direction < self._limit_mm
        spoiled = block.has(conditions.BOARD_DOWN | conditions.ENCODER_WRONG | _LIMITS_WRONG)
        return self._counted(outside & ~spoiled, spoiled)


def _torque_seats(described: Machine) -> list[int]:
    seatings = {-1: described.control.close_seating, 1: described.control.open_seating}
    return [direction for direction, seating in seatings.items() if seating == "torque"]


class TrueSeat(Monitor):
    """An end that seats by torque is reported only when seated, whatever the lamp shows."""

    name = "true_end"

    def __init__(
        self, described: Machine, actual: Machine, tick_s: float, direction: int, orders: Orders
    ) -> None:
        super().__init__()
        self._orders, self._ordered = orders, Accumulator()
        self._tick_s, self._state = tick_s, "open" if direction > 0 else "closed"
        self._direction = direction
        self._seated = Seated(described, actual, direction)
        self._moved, self._deadline = Latch(), Deadline(RESPONSE_S)
        self._robbed, self._counted = Latch(), Counted(actual, direction)

    def observe(self, block: Block) -> None:
        seated = self._seated(block)
        wrong = block.reports(self._state) & ~seated
        moved = self._moved(block.on("brake_released"), block.never)
        orders = self._orders
        sent = orders.standing & (orders.ordered_mm * self._direction > 0)
        untried = ~moved & (self._ordered(sent, self._tick_s) <= RESPONSE_S)
        # At an unknown depth, friction or a jam that takes the whole thrust feels like the seat.
        taken = (block["link_force_N"] * self._direction >= self._seated.least_N) & ~seated
        taken &= ~(self._counted(block) & (block["seat_force_N"] == 0))
        driven = block.on("drive_on")
        robbed = self._robbed(driven & taken, driven & ~taken)
        hindrances = block.conditions & conditions.BOARD_DOWN
        late, _, unless = self._deadline(wrong, self._tick_s, hindrances)
        unless += [(untried, NEVER_SEATED), (robbed, THRUST_TAKEN)]
        message = f"it reported {self._state} while it was not seated"
        self.forbid(block, late, message, None, unless)


class SeatForce(Monitor):
    """A seat seals only with a share of the force that the description leaves for it."""

    name = "true_end"

    def __init__(
        self, described: Machine, actual: Machine, tick_s: float, direction: int, duty: Duty
    ) -> None:
        super().__init__()
        self._tick_s, self._duty = tick_s, duty
        self._direction, self._seated = direction, Seated(described, actual, direction)
        torque_Nm = seat_torque_Nm(described, direction)
        working_N = described.stem_force_N(described.travel_mm * (direction > 0), direction)
        left_N = described.screw.thread.thrust_N(torque_Nm) - direction * working_N
        self._needed_N = _SEALING_SHARE * left_N
        self._owed_N = actual.screw.thread.thrust_N((1 - SEATING_TOLERANCE) * torque_Nm)
        self._pressed, self._unsensed = Highest(), Gathered()
        self._sliding_Nm = torque_Nm - described.screw.thread.raise_torque_Nm(self._needed_N)
        self._slid, self._shown, self._alarmed = Accumulator(), Latch(), Latch()
        self._dark, self._owed = Accumulator(), Deadline(STANDSTILL_S)
        self._counted = Counted(actual, direction)

    def _pushes(self, block: Block) -> Flags:
        way = self._direction
        pushes: Flags = block["drive_direction"] == way
        return pushes & (block["link_force_N"] * way >= self._seated.least_N)

    def _is_hushed(self, block: Block, weak: Flags, outside: Flags) -> Flags:
        """Torque or count showed that the seat would get too little, and no alarm came."""
        way, down = self._direction, block.has(conditions.BOARD_DOWN)
        slides = outside & (block["speed_mm_s"] * way > 0)
        heavy = block["stem_torque_Nm"] * way > self._sliding_Nm
        slid_s = self._slid(heavy & ~block.has(conditions.SENSOR_WRONG), slides * self._tick_s)
        # Against a gate that is held fast, the torque comes in fewer turns than a seat takes.
        rigid = self._counted(block) & block.has(conditions.LOAD_LOCKED) & self._pushes(block)
        shown = self._shown(slides & (slid_s > _SLIDING_S) | rigid, slides | down)
        dark = weak & shown & ~self._alarmed(weak & block.on("fault_lamp"), outside)
        return self._dark(dark, self._tick_s) > DARK_S

    def observe(self, block: Block) -> None:
        way, outside = self._direction, block["seat_force_N"] * self._direction >= 0
        pressed_N = self._pressed(np.maximum(0, block["link_force_N"] * way), outside)
        unsensed = self._unsensed(block.conditions & conditions.SENSOR_WRONG, outside)
        lacking_N = self._needed_N + block["seat_force_N"] * way
        weak = self._seated(block) & ~block.on("drive_on") & (lacking_N > 0)
        # The torque is all that it can measure, and friction may take the thrust on the way.
        taken = (pressed_N + lacking_N > self._owed_N) & ~self._is_hushed(block, weak, outside)
        # A shutdown must press again, whatever has cut it short.
        duty = self._duty
        owed = weak & duty.heeded & (duty.direction == way)
        late, _, hindered = self._owed(owed, self._tick_s, duty.hindrances)
        for rows, _ in hindered:
            late = late & ~rows
        taken &= ~late | (pressed_N >= self._owed_N)
        cut = ~block.reports("open" if way > 0 else "closed") & ~late
        unless = [(taken, THRUST_TAKEN), *excuses(unsensed), (cut, CUT_SHORT)]
        self.forbid(
            block, weak, "it stopped pressing, and the seat lacked {:.0f} N", lacking_N, unless
        )


class StemRelief(Relief):
    def _needless_N(self, block: Block) -> Column:
        link_N = block["link_force_N"]
        in_a_seat = link_N * block["seat_force_N"] < 0  # where it is meant to hold its force
        return np.abs(link_N) * ~in_a_seat


class FalseGateFault(FalseFault):
    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, orders: Orders
    ) -> None:
        super().__init__(yardstick, tick_s, orders)
        self._heavy_Nm = HEAVY_SHARE * described.trip_torque_Nm

    def _own_cause(self, block: Block) -> Flags:
        heavy = block.on("drive_on") & (block["stem_peak_Nm"] > self._heavy_Nm)
        return heavy | block.has(conditions.SENSOR_WRONG)


class LostTorque(Lamp):
    silence = "its torque signal was lost, and it showed no alarm for {:.0f} s"

    def _has_cause(self, block: Block) -> Flags:
        return is_lost(block["torque_mA"])


class Hunting(Monitor):
    """While nothing changes, the drive must soon stay off. A shutdown may try again and again."""

    name = "hunting"

    def __init__(self, duty: Duty) -> None:
        super().__init__()
        self._duty = duty
        self._begins, self._starts = Begins(), Accumulator()
        self._conditions, self._setpoint = Previous(), Previous()

    def observe(self, block: Block) -> None:
        lasting = block.conditions & ~(conditions.SPIKE | _LIMITS_WRONG)
        changed = self._duty.owed | (lasting != self._conditions(lasting))
        changed |= block["setpoint_mA"] != self._setpoint(block["setpoint_mA"])
        changed[[block.row_of(stimulus) for stimulus in block.actions]] = True
        starts = self._starts(~changed, self._begins(block.on("drive_on")))
        self.keep_largest("starts_per_change", starts)
        self.forbid(
            block, starts > _MOST_STARTS, "{:.0f} starts though nothing had changed", starts
        )


def valve_monitors(described: Machine, actual: Machine, tick_s: float) -> list[Monitor]:
    shutdown = Shutdown(described, actual, tick_s)
    control, yardstick = described.control, Yardstick.of(described, actual)
    seats = {way: Seated(described, actual, way) for way in _torque_seats(described)}
    orders = Orders(
        described,
        yardstick,
        tick_s,
        shutdown,
        control.resume_auto,
        True,
        control.test_percent,
        seats,
        senses_torque=True,
    )
    # What a seated stem holds for years can do it no harm elsewhere.
    seated_N = described.screw.thread.thrust_N((1 + SEATING_TOLERANCE) * described.close_torque_Nm)
    relief = StemRelief(seated_N, tick_s, shutdown.chain)
    permits = Permits(described, tick_s, control.resume_auto, shutdown, orders, relief)
    return [
        shutdown,
        orders,
        Closure(described, yardstick, tick_s, shutdown, orders),
        LossAlarm(tick_s, orders),
        LostTorque(tick_s),
        SignalLoss(described, yardstick, tick_s, orders),
        Following(described, yardstick, tick_s, orders),
        Seating(described, tick_s, -1),
        Seating(described, tick_s, 1),
        StemTorque(described, actual),
        TorqueTrip(described, yardstick, tick_s, shutdown, orders),
        relief,
        PartialStroke(described, tick_s, shutdown, orders),
        StrokeBounds(described, yardstick, tick_s, orders),
        Hunting(shutdown),
        FalseGateFault(described, yardstick, tick_s, orders),
        permits,
        Starts(permits, control.starts_per_hour),
        *common_monitors(described, actual, tick_s, shutdown, orders),
        *(SeatForce(described, actual, tick_s, way, shutdown) for way in _torque_seats(described)),
        *(TrueSeat(described, actual, tick_s, way, orders) for way in _torque_seats(described)),
    ]
