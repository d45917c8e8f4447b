"""Was each movement asked for, and did an unattended close have its warning?

It reasons from the scenario's actions and the plant alone, so it errs toward allowing: a command
that the firmware may have refused still permits a start for as long as one could follow from it.
"""

import math
from collections import defaultdict
from functools import partial

import numpy as np

from gatesim.machines.door.monitors.situation import Button, DoorMonitor, Situation
from gatesim.monitors.axis import STOP_S
from gatesim.monitors.base import Block, Column, Excuse, Flags
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.memory import Accumulator, Begins, Latch, Previous, Since
from gatesim.plant import conditions

WARNING_S = 5.0

CAUGHT = Cause("its brake did not hold, so the motor had to take the leaf", "Mend the brake.")

SUSPECTED = Cause(
    "someone might have been caught behind it, unseen by a faulty edge or in a stall",
    "Keep the first 200 mm in front of the gate clear.",
)

_START_S = 2.5  # from a command to the start
_NEXT_S = 1.2  # from rest to the next leg of the same job, such as a reversal
_HEARD_S = 0.05  # for a command to be filtered or read
_FILTER_S = 0.012
_CLOSE_MM = 20.0  # a shorter move is no close
_OPEN_MM = 70.0  # nor an opening: a limit may have to be left, to prove it
_MOST_LEGS = 8
_HELD_S = 0.5
_FAULTY = conditions.CLOSING_EDGE_FAULTY | conditions.OPENING_EDGE_FAULTY
_HARMLESS = (
    conditions.EDGE_UNSOUND | conditions.BOARD_DOWN | conditions.STOP_HELD | conditions.CONSOLE_FULL
)
_CUT = conditions.BOARD_DOWN | conditions.CHAIN_OPEN | conditions.STOP_HELD


def _just_down(button: Button) -> Flags:
    flags: Flags = (button.held_s > 0) & (button.held_s < _HEARD_S)
    return flags


class Permits(DoorMonitor):
    name = "uncommanded_movement"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._since: dict[str, Since] = defaultdict(partial(Since, self.tick_s))
        self._latches: dict[str, Latch] = defaultdict(Latch)
        self._sums: dict[str, Accumulator] = defaultdict(Accumulator)
        self._goes_off, self._touches, self._fails = Begins(), Begins(), Begins()
        self._stops, self._was = Begins(), Previous()
        self._timer_from_s = 0 if self.door.control.auto_close_s else math.inf
        self._warning_s = self.door.control.warning_s

    def observe(self, block: Block) -> None:
        now, since, latches = self.now, self._since, self._latches
        self._follow_settings(block)
        typed_s = since["typed"](block.typed("open", "close", "step", "goto", "learn"))
        asked = typed_s < np.where(now.flooded, 0.5, _HEARD_S)
        for button in (now.open, now.close, now.step):
            asked |= button.goes_down | _just_down(button)
        live = block.on("drive_on")
        # A leaf that touches someone while it stops must still reverse.
        live_s = since["live"](live)
        touches = self._touches(block.on("edge_pressed")) & (live_s < _HELD_S)
        # So may a button that was held through a boot free them.
        tripped = block.on("edge_pressed") | block.has(_FAULTY)
        booted = (now.ready_s > 0) & (now.ready_s < _HEARD_S)
        asked |= booted & tripped & (np.minimum(now.open.up_s, now.close.up_s) == 0)
        touches = since["touches"](touches) < _FILTER_S  # a stop typed just then is heard first
        permitted = latches["permitted"](asked | touches, block.has(_CUT) | now.typed_stop)
        idle = (live_s > _NEXT_S) & ~block.on("warning") & (block["t_s"] < self._timer_from_s)
        settled = block.has(_CUT) | permitted | now.answered | idle
        lost = latches["lost"](now.typed_stop & now.flooded, settled)
        unless = [(now.caught, CAUGHT), (lost, CAUSES[conditions.CONSOLE_FULL])]
        shorts = self._fails(block.has(conditions.EDGE_SHORTED)) & (live_s < _HELD_S)
        stops = self._stops(now.stopped_s == 0)
        mistaken = latches["mistaken"](shorts, (live_s > _NEXT_S) | asked | stops)
        unless.append((mistaken, CAUSES[conditions.EDGE_SHORTED]))
        unless += block.excuses(conditions.CONTACTOR_HELD | conditions.BOARD_DOWN)

        moving, starts = now.running, now.starts
        ran_s = since["ran"](moving & ~starts | self._goes_off(~live) & (block["t_s"] > _HEARD_S))
        fresh = (since["asked"](asked) < _START_S) | (ran_s < _NEXT_S)
        fresh |= now.learning & (now.any_up_s == 0)
        warning_s = self._sums["warning"](block.on("warning"), self.tick_s)
        announced = latches["announced"](fresh & (warning_s > 0), warning_s == 0)
        announced &= warning_s < self._warning_s + _START_S
        timed = (warning_s > 0) & (block["t_s"] > self._timer_from_s)
        # A close that a guard stops in its first tick may still reverse.
        announced = since["announced"](announced | timed) < _NEXT_S
        unasked = starts & ~(permitted & (fresh | announced))
        # A stop that comes as the brake opens is judged by its deadline instead.
        chain_s = self._sums["chain"](block.has(conditions.CHAIN_OPEN), self.tick_s)
        unasked &= (now.stopped_s > _HEARD_S) & ~((chain_s > 0) & (chain_s < _FILTER_S))
        self.forbid(block, unasked, "the drive started without a command", None, unless)

        overdue_s = self._sums["overdue"](
            live & ~permitted & ~(stops & self._was(mistaken)), self.tick_s
        )
        late = overdue_s > STOP_S + 2 * self.door.braking_ms / 1000
        self.forbid(block, late, "the drive stayed on for {:.1f} s after a stop", overdue_s, unless)
        self._judge_closing(block, moving, starts, warning_s >= WARNING_S, unless)
        self._judge_legs(block, asked, timed & (warning_s >= WARNING_S), unless)

    def _judge_legs(self, block: Block, asked: Flags, timed: Flags, unless: list[Excuse]) -> None:
        """A command is for one way, and for a few runs at most."""
        now, since, latches = self.now, self._since, self._latches
        free = now.learning | now.backing_off
        legs = self._sums["legs"](~(asked | timed | now.learning), now.starts)
        self.forbid(block, legs > _MOST_LEGS, "it ran {:.0f} times on one command", legs, unless)
        either = block.typed("step", "goto") | (now.step.up_s == 0)
        # A target that was overshot is reached from the other side.
        aiming = latches["aiming"](block.typed("goto"), asked & ~either & (now.any_up_s == 0))
        troubled = now.touching | block.on("beam_blocked") | block.on("edge_pressed")
        troubled |= block.has(~_HARMLESS) | now.close.kept_down
        up = either | troubled | block.typed("open") | (now.open.up_s == 0)
        may_open = (since["up"](up) < _START_S + _NEXT_S) | aiming
        down = either | block.typed("close") | (now.close.up_s == 0)
        down_s = since["down"](down)
        may_close = (down_s < _START_S + _NEXT_S + self._warning_s) | aiming
        # Whoever was touched must not be touched again on the same command.
        touched = now.pressing & (block["contact_direction"] < 0) & now.pushing
        again = block.typed("step", "goto") | _just_down(now.step)
        down_again = again | block.typed("close") | _just_down(now.close)
        may_close &= since["down again"](down_again) <= since["touched"](touched)
        behind = block["contact_direction"] > 0
        anew = again | block.typed("open") | _just_down(now.open) | now.touching & ~behind
        met_s = since["touched behind"](now.pressing & behind & now.pushing)
        may_open = may_open & (since["anew"](anew) <= met_s) | now.learning
        may_open |= now.backing_off & ~(block.on("edge_pressed") & behind) & (met_s > _START_S)
        for name, allowed, moved_mm, least_mm in (
            ("opened", may_open, np.maximum(0, now.risen_mm), _OPEN_MM),
            ("closed", may_close | timed | free, np.maximum(0, -now.risen_mm), _CLOSE_MM),
        ):
            wrong = latches[name](now.starts & ~allowed, ~now.running)
            driven = block["drive_direction"] * now.risen_mm > 0
            wrong_mm = self._sums[name](wrong, moved_mm * driven)
            message = f"it {name} {{:.0f}} mm, though nobody had asked for that way"
            self.forbid(block, wrong_mm > least_mm, message, wrong_mm, unless)

    def _judge_closing(
        self, block: Block, moving: Flags, starts: Flags, warned: Flags, unless: list[Excuse]
    ) -> None:
        now = self.now
        closed_mm = np.maximum(0, -now.risen_mm) * (block["drive_direction"] < 0)
        closed_mm *= ~(now.backing_off & ~now.backing_blind | now.learning)
        unless = [*unless, (now.backing_blind, SUSPECTED)]
        attended = np.minimum(now.close.up_s, now.step.up_s) < _START_S
        warned = self._latches["warned"](starts & (warned | attended), ~moving)
        unwarned_mm = self._sums["unwarned"](moving & ~warned, closed_mm)
        message = "it closed {:.0f} mm unattended, without 5 s of warning"
        self.forbid(block, unwarned_mm > _CLOSE_MM, message, unwarned_mm, unless)
        under_way = (now.open.held_s > _HELD_S + STOP_S) & ~now.close.dead_man & moving
        held = self._latches["held"](starts & (now.open.held_s > _HELD_S) | under_way, ~moving)
        against_mm = self._sums["against"](held, closed_mm)
        message = "it closed {:.0f} mm while the open contact was held"
        self.forbid(block, against_mm > _CLOSE_MM, message, against_mm, unless)
        self._judge_countermand(block, closed_mm, unless)

    def _judge_countermand(self, block: Block, closed_mm: Column, unless: list[Excuse]) -> None:
        """Open ends a close, or its warning."""
        now, since = self.now, self._since
        other = block.typed("close", "step", "goto") | _just_down(now.close) | _just_down(now.step)
        other_s = since["other"](other | now.close.dead_man | now.awaiting_button)
        # The console is told why a gate cannot open.
        typed = block.typed("open") & ~now.flooded & ~block.has(conditions.OPENING_EDGE_FAULTY)
        pressed = now.open.pressed(np.minimum(now.free_s, other_s))
        under_way = now.running | block.on("warning")
        asked_s = since["countermanded"]((typed | pressed) & under_way)
        due = (asked_s > STOP_S) & (asked_s < np.minimum(other_s, self._warning_s + _NEXT_S))
        due &= ~self._latches["obeyed"](~under_way, asked_s == 0)
        on_mm = self._sums["closed on"](due & now.running, closed_mm)
        message = "it closed on for {:.0f} mm after open was asked for"
        self.forbid(block, on_mm > _CLOSE_MM, message, on_mm, unless)

    def _follow_settings(self, block: Block) -> None:
        """Whoever types these has asked for a timer, or for a longer warning."""
        for stimulus in block.actions:
            words = stimulus.words if stimulus.action == "console" else []
            if words[:2] == ["set", "auto_close_s"]:
                self._timer_from_s = min(self._timer_from_s, stimulus.start_s)
            elif words[:2] == ["set", "warning_ms"] and words[-1].isdecimal():
                self._warning_s = max(self._warning_s, min(60, int(words[-1][:9]) / 1000))
