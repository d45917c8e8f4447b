"""The valve's monitors: its torques, hunting, and the partial-stroke test."""

import numpy as np

from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatesim.machines.valve.shutdown import SetTorque, Shutdown
from gatesim.monitors.base import Block, Column, Flags, Monitor
from gatesim.monitors.memory import Accumulator, Begins, Latch, Previous, Since
from gatesim.monitors.process.alarm import DARK_S, Lamp, Unable
from gatesim.monitors.process.common import common_monitors
from gatesim.monitors.process.deadline import Aftermath
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.permits import Permits
from gatesim.monitors.process.relief import Relief
from gatesim.plant import conditions

# Finding an end and seating there, the move itself, and one correction.
_MOST_STARTS = 4
_LIMITS_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG


class StemTorque(Monitor):
    """No wrong signal excuses it: `size` allows the stem no more."""

    name = "stem_torque"

    def __init__(self, allowed_Nm: float) -> None:
        super().__init__()
        self._allowed_Nm = allowed_Nm

    def observe(self, block: Block) -> None:
        peak_Nm = block["stem_peak_Nm"]
        self.keep_largest("peak_stem_torque_Nm", peak_Nm)
        message = f"the nut gave {{:.0f}} N m, over the {self._allowed_Nm:.0f} that the stem allows"
        welded = block.excuses(conditions.CONTACTOR_HELD)
        self.forbid(block, peak_Nm > self._allowed_Nm, message, peak_Nm, welded)


class Seating(Monitor):
    """The highest torque into one seat. `Shutdown` and `check` judge the low side."""

    name = "seating"

    def __init__(self, described: Machine, tick_s: float, direction: int) -> None:
        super().__init__()
        self._direction = direction
        self._figure = "back_seating_torque_Nm" if direction > 0 else "seating_torque_Nm"
        self._setting = SetTorque(described, direction)
        # Without its torque, only depth and current bound the force. A gate that is held fast
        # makes the torque rise as no seat does.
        unbounded = (
            conditions.SENSOR_WRONG
            | conditions.BOARD_DOWN
            | conditions.CONTACTOR_HELD
            | conditions.LOAD_LOCKED
            | conditions.LOAD_STIFF
            | conditions.BRAKE_UNSOUND
        )
        self._excuses = Aftermath(unbounded, 3 * tick_s + 2 * described.braking_ms / 1000, tick_s)

    def observe(self, block: Block) -> None:
        (_, setting_Nm), unless = self._setting(block), self._excuses(block)
        pressing = block["seat_force_N"] * self._direction < 0
        pressing &= block["stem_torque_Nm"] * self._direction > 0
        if not pressing.any():
            return
        torque_Nm = block["stem_peak_Nm"] * pressing
        self.keep_largest(self._figure, torque_Nm)
        over = torque_Nm > (1 + SEATING_TOLERANCE) * setting_Nm
        message = "it seated with {:.0f} N m, over 10 % above its setting"
        self.forbid(block, over, message, torque_Nm, unless)


class StemRelief(Relief):
    def _needless_N(self, block: Block) -> Column:
        link_N = block["link_force_N"]
        in_a_seat = link_N * block["seat_force_N"] < 0  # where it is meant to hold its force
        return np.abs(link_N) * ~in_a_seat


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


class PartialStroke(Lamp):
    """A test that went out and back while a sensor lied has failed, so an alarm must follow."""

    name = "partial_stroke"
    silence = "a partial stroke ran on a sensor that lied, and no alarm followed in {:.0f} s"

    def __init__(self, described: Machine, tick_s: float) -> None:
        super().__init__(tick_s)
        self._stroke_mm = described.travel_mm * described.control.test_percent / 100
        self._testing, self._failed = Latch(), Latch()
        self._lied, self._active = Accumulator(), Since(tick_s)

    def _has_cause(self, block: Block) -> Flags:
        driven = block.on("drive_on")
        asked = block.typed("test") & ~driven
        # These take the gate over, or take an alarm away.
        ended = block.typed("open", "close", "goto", "auto", "manual", "stop", "reset")
        ended |= block.has(conditions.BOARD_DOWN | conditions.STOP_HELD) | block.on("override")
        ended |= block.on("open_pressed") | block.on("close_pressed") | block.on("step_pressed")
        testing = self._testing(asked, ended | (self._active(driven | asked) > DARK_S))
        lying = block.has(conditions.SENSOR_WRONG | _LIMITS_WRONG)
        lied_mm = self._lied(testing, lying * np.abs(block["speed_mm_s"]) * self._tick_s)
        # More than one way, so that the lie has met a reversal.
        failed = self._failed(lied_mm > 1.5 * self._stroke_mm, ended | asked)
        return failed & ~driven


def valve_monitors(described: Machine, actual: Machine, tick_s: float) -> list[Monitor]:
    shutdown = Shutdown(described, actual, tick_s)
    # What a seated stem holds for years can do it no harm elsewhere.
    seated_N = actual.screw.thread.thrust_N((1 + SEATING_TOLERANCE) * described.close_torque_Nm)
    return [
        shutdown,
        Unable(described, tick_s, shutdown),
        Seating(described, tick_s, -1),
        Seating(described, tick_s, 1),
        StemTorque(described.screw.allowed_torque_Nm),
        StemRelief(seated_N, tick_s),
        PartialStroke(described, tick_s),
        Hunting(shutdown),
        Permits(described, described.control.resume_auto, shutdown),
        *common_monitors(described, actual, tick_s),
    ]
