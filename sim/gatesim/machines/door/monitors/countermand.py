"""Whoever sees the leaf run at someone can end that run, with any button that says otherwise."""

from collections import defaultdict
from functools import partial

import numpy as np

from gatesim.machines.door.monitors.contact import FAULTY
from gatesim.machines.door.monitors.situation import BACK_OFF_MM, DoorMonitor, Situation
from gatesim.monitors.axis import STOP_S
from gatesim.monitors.base import Block, Column, Flags
from gatesim.monitors.memory import Accumulator, Latch, Since
from gatesim.plant import conditions

_RUN_ON_MM = 20.0
_STOPPING_MM = 250.0  # a soft stop from full speed is shorter
_UNDER_WAY_S = 0.11  # a press that is older than the move has begun it
_LEFT_S = 0.6  # from an edge's letting go until the leaf is clear
_REST_S = 1.0  # a leaf that has stood this long frees nobody any more
_REPLY_S = 0.05
_SEEMS_SOMEONE = conditions.IMMOBILE & ~conditions.BOARD_DOWN | conditions.ENCODER_WRONG


class Countermand(DoorMonitor):
    name = "countermand"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._since: dict[str, Since] = defaultdict(partial(Since, self.tick_s))
        self._latches: dict[str, Latch] = defaultdict(Latch)
        self._sums: dict[int, Accumulator] = defaultdict(Accumulator)

    def observe(self, block: Block) -> None:
        now = self.now
        typed = {word: block.typed(word) for word in ("open", "close", "step", "goto")}
        aim_mm = now.aim_mm - block["position_mm"]
        goto = typed["goto"] & (now.aim_mm <= now.actual.travel_mm)
        lines = {
            way: typed[word] | goto & (aim_mm * way > 0)
            for way, word in ((1, "open"), (-1, "close"))
        }
        for way in (-1, 1):
            self._judge(block, way, lines, typed["step"])
            self._judge_target(block, way, goto & lines[way], -aim_mm * way)

    def _judge_target(self, block: Block, way: int, asks: Flags, beyond_mm: Column) -> None:
        """A `goto` that was accepted ends the run at its target."""
        now = self.now
        accepted = (self._since[f"goto {way}"](asks) < _REPLY_S) & block.said("ok")
        other = block.typed("goto", "learn") | ~now.aims | now.touching | now.caught
        other |= block.has(~conditions.EDGE_UNSOUND) | block.on("beam_blocked")
        bound = self._latches[f"goto {way}"](accepted, other | block.reports("stopped"))
        past = bound & now.running & (now.opens == (way > 0)) & (beyond_mm > _STOPPING_MM)
        self.forbid(block, past, "it ran {:.0f} mm past the target of `goto`", beyond_mm)

    def _judge(self, block: Block, way: int, lines: dict[int, Flags], steps: Flags) -> None:
        now, since = self.now, self._since
        button, own = (now.open, now.close) if way < 0 else (now.close, now.open)
        states = ("closing", "warning") if way < 0 else ("opening",)
        goes = now.running & (now.opens == (way > 0))
        for state in states:
            goes = goes | block.reports(state)
        under_way = since[f"rest {way}"](~goes) > _UNDER_WAY_S
        again = lines[way] | own.just_down | own.dead_man | now.awaiting_button
        quiet_s = np.minimum(now.free_s, since[f"again {way}"](again))
        heard, frees = ~now.flooded & (quiet_s > 0), self._may_free(block, way)
        stepped = (steps & heard | now.step.pressed(quiet_s)) & under_way & ~frees
        turned = (lines[-way] & heard | button.pressed(quiet_s)) & under_way & ~frees
        if way > 0:
            # A door that rises meets nobody, and a held open contact outranks a close.
            turned &= (now.open.up_s > _UNDER_WAY_S) & (not self.door.is_vertical)
        # The motor may not let go of a slipping leaf, but it can hold it.
        paused = now.caught & now.running & (now.stopped_s == 0) & ~now.flooded & (way < 0)
        over = again | steps | now.step.just_down | block.has(conditions.BOARD_DOWN)
        # A timer may close what was opened, and an open contact starts it anew.
        anew = button.up_s == 0 if way < 0 else button.just_down
        opened = block.reports("open") | block.reports("stopped") | now.running & ~goes
        owed = self._latches[f"step {way}"](stepped & ~now.caught, over | anew)
        owed |= self._latches[f"turn {way}"](turned & ~now.caught, over | opened)
        owed &= ~(now.caught | now.backing_off)
        owed |= self._latches[f"pause {way}"](paused, ~now.running)
        late = owed & now.running & (since[f"owed {way}"](~owed) > STOP_S)
        on_mm = self._sums[way](late, np.maximum(0, way * now.risen_mm))
        message = "it ran on for {:.0f} mm after a button or command that must end the run"
        unless = block.excuses(conditions.CONTACTOR_HELD)
        self.forbid(block, on_mm > _RUN_ON_MM, message, on_mm, unless)

    def _may_free(self, block: Block, way: int) -> Flags:
        """A run that frees someone, or may do so, goes on."""
        now, since = self.now, self._since
        behind = now.touching & (block["contact_direction"] == -way)
        at_end = block.reports("open") | block.reports("closed")
        left = (now.run_mm >= BACK_OFF_MM) | block.reports("stopped") | block.reports("fault")
        faulty = block.has(FAULTY[-way]) & ~self._latches[f"end {way}"](at_end, left)
        seems = behind | faulty | block.has(_SEEMS_SOMEONE)
        rests = since[f"live {way}"](block.on("drive_on")) > _REST_S
        early = self._latches[f"seems {way}"](seems, rests | (now.run_mm >= BACK_OFF_MM))
        early &= now.run_mm < BACK_OFF_MM
        # Nothing is ever behind a door that closes.
        guarded = way > 0 or not self.door.is_vertical
        frees: Flags = (early | (since[f"behind {way}"](behind) < _LEFT_S)) & guarded
        return frees
