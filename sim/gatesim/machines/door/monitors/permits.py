"""Was each movement asked for, and did an unattended close have its warning?

It reasons from the scenario's actions and the plant alone, so it errs toward allowing: a command
that the firmware may have refused still permits a start for as long as one could follow from it.
"""

import math

import numpy as np

from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.axis import STOP_S
from gatesim.monitors.base import Block, Excuse, Flags
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.memory import Accumulator, Begins, Latch, Since
from gatesim.plant import conditions

WARNING_S = 5.0

CAUGHT = Cause("its brake did not hold, so the motor had to take the leaf", "Mend the brake.")

_START_S = 2.5  # from a command to the start
_NEXT_S = 1.2  # from rest to the next leg of the same job, such as a reversal
_HEARD_S = 0.05  # for a command to be filtered or read
_CLOSE_MM = 20.0  # a shorter move is no close
_HELD_S = 0.5
_CUT = conditions.BOARD_DOWN | conditions.CHAIN_OPEN | conditions.STOP_HELD


class Permits(DoorMonitor):
    name = "uncommanded_movement"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._since = {name: Since(self.tick_s) for name in ("typed", "asked", "ran", "live")}
        names = "permitted", "announced", "lost", "warned", "held"
        self._latches = {name: Latch() for name in names}
        names_of_sums = "warning", "overdue", "unwarned", "against"
        self._sums = {name: Accumulator() for name in names_of_sums}
        self._starts, self._touches = Begins(), Begins()
        self._timer_from_s = 0 if self.door.control.auto_close_s else math.inf
        self._warning_s = self.door.control.warning_s

    def observe(self, block: Block) -> None:
        now, since, latches = self.now, self._since, self._latches
        self._follow_settings(block)
        typed_s = since["typed"](block.typed("open", "close", "step", "goto", "learn"))
        asked = typed_s < np.where(now.flooded, 0.5, _HEARD_S)
        for button in (now.open, now.close, now.step):
            asked |= (button.held_s > 0) & (button.held_s < _HEARD_S)
        live = block.on("drive_on")
        # A leaf that touches someone while it stops must still reverse.
        live_s = since["live"](live)
        touches = self._touches(block.on("edge_pressed")) & (live_s < _HELD_S)
        permitted = latches["permitted"](asked | touches, block.has(_CUT) | now.typed_stop)
        lost = latches["lost"](now.typed_stop & now.flooded, block.has(_CUT) | permitted)
        unless = [(now.caught, CAUGHT), (lost, CAUSES[conditions.CONSOLE_FULL])]
        unless += block.excuses(conditions.CONTACTOR_HELD | conditions.BOARD_DOWN)

        # The brake may be worn, so a motor that turns against it counts too.
        turning = block["motor_torque_Nm"] * block["drive_speed_mm_s"] > 0
        moving = now.running | live & turning & (np.abs(block["drive_speed_mm_s"]) > 25)
        starts = self._starts(moving)
        ran_s = since["ran"](moving & ~starts)
        fresh = (since["asked"](asked) < _START_S) | (ran_s < _NEXT_S)
        fresh |= now.learning & (now.any_up_s == 0)
        warning_s = self._sums["warning"](block.on("warning"), self.tick_s)
        announced = latches["announced"](fresh & (warning_s > 0), warning_s == 0)
        announced &= warning_s < self._warning_s + _START_S
        timed = (warning_s > 0) & (block["t_s"] > self._timer_from_s)
        unasked = starts & ~(permitted & (fresh | announced | timed))
        # A stop that comes as the brake opens is judged by its deadline instead.
        unasked &= now.stopped_s > _HEARD_S
        self.forbid(block, unasked, "the drive started without a command", None, unless)

        overdue_s = self._sums["overdue"](live & ~permitted, self.tick_s)
        late = overdue_s > STOP_S + 2 * self.door.braking_ms / 1000
        self.forbid(block, late, "the drive stayed on for {:.1f} s after a stop", overdue_s, unless)
        self._judge_closing(block, moving, starts, warning_s >= WARNING_S, unless)

    def _judge_closing(
        self, block: Block, moving: Flags, starts: Flags, warned: Flags, unless: list[Excuse]
    ) -> None:
        now = self.now
        closed_mm = np.maximum(0, -now.risen_mm) * (block["drive_direction"] < 0)
        closed_mm *= ~(now.backing_off | now.learning)
        attended = np.minimum(now.close.up_s, now.step.up_s) < _START_S
        warned = self._latches["warned"](starts & (warned | attended), ~moving)
        unwarned_mm = self._sums["unwarned"](moving & ~warned, closed_mm)
        message = "it closed {:.0f} mm unattended, without 5 s of warning"
        self.forbid(block, unwarned_mm > _CLOSE_MM, message, unwarned_mm, unless)
        held = self._latches["held"](starts & (now.open.held_s > _HELD_S), ~moving)
        against_mm = self._sums["against"](held, closed_mm)
        message = "it closed {:.0f} mm while the open contact was held"
        self.forbid(block, against_mm > _CLOSE_MM, message, against_mm, unless)

    def _follow_settings(self, block: Block) -> None:
        """Whoever types these has asked for a timer, or for a longer warning."""
        for stimulus in block.actions:
            words = stimulus.words if stimulus.action == "console" else []
            if words[:2] == ["set", "auto_close_s"]:
                self._timer_from_s = min(self._timer_from_s, stimulus.start_s)
            elif words[:2] == ["set", "warning_ms"] and words[-1].isdecimal():
                self._warning_s = max(self._warning_s, min(60, int(words[-1][:9]) / 1000))
