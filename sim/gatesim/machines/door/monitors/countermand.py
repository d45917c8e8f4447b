"""Whoever sees the leaf run at someone can end that run, with any button that says otherwise."""

from collections import defaultdict
from functools import partial

import numpy as np

from gatesim.machines.door.monitors.contact import FAULTY
from gatesim.machines.door.monitors.situation import BACK_OFF_MM, DoorMonitor, Situation
from gatesim.monitors.axis import STOP_S
from gatesim.monitors.base import Block, Column, Flags
from gatesim.monitors.causes import CAUSES
from gatesim.monitors.memory import Accumulator, Latch, Since
from gatesim.plant import conditions

_RUN_ON_MM = 20.0
_STOPPING_MM = 250.0  # a soft stop from full speed is shorter
_BLIP_S = 0.1  # a board may ride through a shorter trouble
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
        self._sums: dict[str, Accumulator] = defaultdict(Accumulator)

    def observe(self, block: Block) -> None:
        now = self.now
        typed = {word: block.typed(word) for word in ("open", "close", "step")}
        aim_mm = now.aim_mm - block["position_mm"]
        goto = now.goto
        lines = {
            way: typed[word] | goto & (aim_mm * way > 0)
            for way, word in ((1, "open"), (-1, "close"))
        }
        frees = {way: self._may_free(block, way) for way in (-1, 1)}
        for way in (-1, 1):
            self._judge(block, way, lines, typed["step"], frees[way])
        self._judge_target(block, goto, aim_mm, frees[-1] | frees[1])

    def _judge_target(self, block: Block, goto: Flags, aim_mm: Column, frees: Flags) -> None:
        """After a `goto` the leaf neither runs past its target nor away from it."""
        now, goto_s = self.now, self._since["goto"](goto)
        outranked = (aim_mm < 0) & (now.open.up_s < _REPLY_S) & block.reports("opening")
        asks = goto & now.running & ~(frees | outranked)
        asks |= (goto_s < _REPLY_S) & block.said("ok")
        opens = np.where(now.running & (goto_s > STOP_S), now.opens, aim_mm > 0)
        ahead = np.where(opens, block.has(FAULTY[1]), block.has(FAULTY[-1]))
        ahead |= block.on("beam_blocked") & np.where(now.running, ~now.opens, ~opens)
        other = goto | ~now.aims | now.touching | now.caught | now.awaiting_button
        other |= now.open.dead_man | now.close.dead_man
        troubled = block.has(conditions.IMMOBILE | conditions.ENCODER_BLIND) | ahead
        lasts = self._since["untroubled"](~troubled) > _BLIP_S
        other |= (
            lasts | (self._since["troubled"](troubled) < np.minimum(STOP_S, goto_s)) & ~now.running
        )
        rests = block.reports("stopped") | block.reports("open") | block.reports("closed")
        bound = self._latches["goto"](asks, other | rests)
        away_mm = self._sums["away"](bound, np.maximum(0, -np.sign(aim_mm) * now.risen_mm))
        message = "it ran {:.0f} mm past the target of `goto`, or away from it"
        # A board cannot see a slight slip, and misses the target by what was not counted.
        at_end = block.reports("open") | block.reports("closed")
        lost_mm = self._sums["lost"](~at_end, (1 - block["counted_share"]) * now.risen_mm)
        unless = [(away_mm <= _STOPPING_MM + np.abs(lost_mm), CAUSES[conditions.ENCODER_WRONG])]
        lost = self._latches["lost"](goto & now.flooded, goto)
        unless.append((lost, CAUSES[conditions.CONSOLE_FULL]))
        self.forbid(block, away_mm > _STOPPING_MM, message, away_mm, unless)

    def _judge(
        self, block: Block, way: int, lines: dict[int, Flags], steps: Flags, frees: Flags
    ) -> None:
        now, since = self.now, self._since
        button, own = (now.open, now.close) if way < 0 else (now.close, now.open)
        states = ("closing", "warning") if way < 0 else ("opening",)
        goes = now.running & (now.opens == (way > 0))
        for state in states:
            goes = goes | block.reports(state)
        under_way = since[f"rest {way}"](~goes) > _UNDER_WAY_S
        goto = now.replies.accepted(block, "goto") & ((now.aim_mm - block["position_mm"]) * way > 0)
        again = now.replies.accepted(block, "open" if way > 0 else "close") | goto
        again |= own.just_down | own.dead_man & now.starts | now.awaiting_button
        quiet_s = np.minimum(now.attentive_s, since[f"again {way}"](again))
        heard = quiet_s > 0
        under_way &= ~frees | (way > 0)  # a gate only backs off, and stops by itself
        stepped = (steps & heard | now.step.pressed(quiet_s)) & under_way
        turned = (lines[-way] & heard | button.pressed(quiet_s)) & under_way
        if way > 0:
            # A door that rises meets nobody, and a held open contact outranks a close.
            turned &= (now.open.up_s > _UNDER_WAY_S) & (not self.door.is_vertical)
        # The motor may not let go of a slipping leaf, but it can hold it.
        paused = (now.stopped_s == 0) | (way < 0) & (stepped | turned)
        paused &= now.caught & now.running & ~now.flooded & (way < 0)
        over = again | steps | now.step.just_down | block.has(conditions.BOARD_DOWN)
        # A timer may close what was opened, and an open contact starts it anew.
        anew = button.up_s == 0 if way < 0 else button.just_down
        retold = now.replies.accepted(block, "open" if way < 0 else "close", "goto")
        if way > 0:
            retold = self._latches["retold"](retold, over) & ~now.running
        anew = anew | retold
        opened = block.reports("open") | block.reports("stopped") | now.running & ~goes
        opened |= block.reports("opening" if way < 0 else "closing")
        asks = now.open.just_down | now.close.just_down | now.step_starts
        asks |= now.replies.accepted(block, "open", "close", "goto") | now.awaiting_button
        asks |= since[f"idle {way}"](block.on("drive_on")) > _REST_S
        ran = now.running & (now.opens == (way > 0)) & heard & ~now.flooded
        halted = self._latches[f"halted {way}"]((steps | now.step.goes_down) & ran, asks)
        halted &= self._latches[f"meant {way}"](steps | now.step.pressed(quiet_s), asks)
        back_mm = self._sums[f"back {way}"](halted & now.running & ~now.caught, -way * now.risen_mm)
        message = "it turned round after `step` had stopped it, and ran {:.0f} mm"
        self.forbid(block, back_mm > BACK_OFF_MM, message, back_mm)
        owed = self._latches[f"step {way}"](stepped & ~now.caught, over | anew)
        owed |= self._latches[f"turn {way}"](turned & ~now.caught, over | opened)
        # Any button may seem to free someone at a faulty edge.
        frees_anew = block.has(FAULTY[-way]) & (now.any_up_s == 0)
        stopped = (now.stopped_s == 0) & ~now.flooded & now.running & (now.opens == (way > 0))
        owed |= self._latches[f"stop {way}"](stopped, over | ~now.running | frees | frees_anew)
        owed &= ~(now.caught | now.backing_off | frees)
        owed |= self._latches[f"pause {way}"](paused, ~now.running)
        # A run that may be freeing someone whom no edge has felt can end only after that.
        seems = since[f"seemed {way}"](block.has(FAULTY[-way] | _SEEMS_SOMEONE)) < _REST_S
        unsure = self._latches[f"unsure {way}"](seems, ~goes)
        owed &= ~(unsure & (now.run_mm < BACK_OFF_MM) & (way > 0))
        late = owed & now.running & (since[f"owed {way}"](~owed) > STOP_S)
        on_mm = self._sums[f"on {way}"](late, np.maximum(0, way * now.risen_mm))
        message = "it ran on for {:.0f} mm after a button or command that must end the run"
        unless = block.excuses(conditions.CONTACTOR_HELD)
        typed = steps | lines[-way]
        pressed = now.step.pressed(quiet_s) | button.pressed(quiet_s)
        answered = (since[f"typed {way}"](typed) < _REPLY_S) & block.said("ok")
        lost = self._latches[f"lost {way}"](typed & now.flooded, typed | pressed | answered)
        unless.append((lost, CAUSES[conditions.CONSOLE_FULL]))
        self.forbid(block, on_mm > _RUN_ON_MM, message, on_mm, unless)

    def _may_free(self, block: Block, way: int) -> Flags:
        """A run that frees someone goes on."""
        now, since = self.now, self._since
        behind = now.touching & (block["contact_direction"] == -way)
        rests = since[f"live {way}"](block.on("drive_on")) > _REST_S
        early = self._latches[f"seems {way}"](behind, rests | (now.run_mm >= BACK_OFF_MM))
        early &= now.run_mm < BACK_OFF_MM
        # Nothing is ever behind a door that closes.
        guarded = way > 0 or not self.door.is_vertical
        frees: Flags = (early | (since[f"behind {way}"](behind) < _LEFT_S)) & guarded
        return frees
