"""Whoever sees the leaf run at someone can end that run, with any button that says otherwise."""

from collections import defaultdict
from functools import partial

import numpy as np

from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.axis import STOP_S
from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Accumulator, Latch, Since
from gatesim.plant import conditions

_RUN_ON_MM = 20.0
_UNDER_WAY_S = 0.15  # a press that is older than the run has begun it
_LEFT_S = 0.6  # from an edge's letting go until the leaf is clear
_FAULTY = {-1: conditions.CLOSING_EDGE_FAULTY, 1: conditions.OPENING_EDGE_FAULTY}


class Countermand(DoorMonitor):
    name = "countermand"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._since: dict[str, Since] = defaultdict(partial(Since, self.tick_s))
        self._latches: dict[int, Latch] = defaultdict(Latch)
        self._sums: dict[int, Accumulator] = defaultdict(Accumulator)

    def observe(self, block: Block) -> None:
        now = self.now
        under_way = self._since["rest"](~now.running) > _UNDER_WAY_S
        under_way |= self._since["silent"](~block.reports("warning")) > _UNDER_WAY_S
        # Only a sliding gate has an edge, and people, on its way up.
        for way in (-1,) if self.door.is_vertical else (-1, 1):
            self._judge(block, way, under_way)

    def _judge(self, block: Block, way: int, under_way: Flags) -> None:
        now, since = self.now, self._since
        word, own_word = ("open", "close") if way < 0 else ("close", "open")
        button, own = (now.open, now.close) if way < 0 else (now.close, now.open)
        again = block.typed(own_word, "goto") | own.just_down | own.dead_man | now.awaiting_button
        quiet_s = np.minimum(now.free_s, since[f"again {way}"](again))
        # A run that frees someone, or may do so, goes on.
        behind = now.touching & (block["contact_direction"] == -way) | block.has(_FAULTY[-way])
        clear = since[f"behind {way}"](behind) > _LEFT_S
        heard = ~now.flooded & (quiet_s > 0)
        asks = (block.typed("step") & heard | now.step.pressed(quiet_s)) & clear
        if way < 0:
            asks |= block.typed(word) & heard & clear | button.pressed(quiet_s)
        else:
            barred = block.on("beam_blocked") | (now.open.up_s == 0)
            free = clear & (since["barred"](barred) > _UNDER_WAY_S)
            asks |= (block.typed(word) & heard | button.pressed(quiet_s)) & free
        asks &= ~(now.backing_off | now.caught)
        # The motor may not let go of a slipping leaf, but it can hold it.
        asks |= now.caught & (now.stopped_s == 0) & ~now.flooded & (way < 0)
        goes = under_way & ((block["drive_direction"] == way) | ~now.running & (way < 0))
        over = again | ~(now.running | block.on("warning")) | (block["drive_direction"] == -way)
        over |= block.has(conditions.BOARD_DOWN) | now.caught & ~now.running
        owed = self._latches[way](asks & goes, over)
        late = owed & now.running & (since[f"owed {way}"](~owed) > STOP_S)
        on_mm = self._sums[way](late, way * now.risen_mm)
        message = "it ran on for {:.0f} mm after a button or command that must end the run"
        unless = block.excuses(conditions.CONTACTOR_HELD)
        self.forbid(block, on_mm > _RUN_ON_MM, message, on_mm, unless)
