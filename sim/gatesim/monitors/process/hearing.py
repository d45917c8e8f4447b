"""Which lines and presses the controller has taken. One that it refused changes nothing."""

from collections.abc import Mapping

import numpy as np

from gatesim.monitors.base import Block, Column, Flags, Stimulus
from gatesim.monitors.memory import Accumulator, Begins, Latch, Since
from gatesim.monitors.process.answers import Answers
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.lines import goto_percent
from gatesim.monitors.process.typed import STARTING_S
from gatesim.plant import conditions

PRESS_S = 0.1  # a shorter press may be taken for noise
BUTTONS = {"open": "open", "close": "close", "step": "auto"}

_MOVES = ("open", "close", "auto", "goto")
_KEPT_S = 3.0  # longer than any reply takes
_BOUNCE_S = 0.05  # of a press and an order that come closer, either may be heard last


class Lines:
    """A line counts on arrival if it must be taken, and otherwise as its reply says."""

    def __init__(self, tick_s: float, tests: bool) -> None:
        self.heard: dict[str, Flags] = {}  # it may have been obeyed
        self.owed = np.zeros(0, bool)  # and it surely was, or should have been
        self.percent: Column = np.zeros(0)  # of a `goto` that was heard
        self._words = (*_MOVES, "stop", "manual", *(("test",) * tests))
        self._answers, self._stopped = Answers(), Since(tick_s)
        self._doubtful: list[Stimulus] = []

    def see(self, block: Block, sure: Flags, placed: Flags, barred: Flags) -> None:
        self.heard = {word: block.never.copy() for word in (*self._words, "test")}
        self.owed, self.percent = block.never.copy(), np.full(len(block), np.nan)
        down = block.has(conditions.BOARD_DOWN)
        for line in block.actions:
            row, percent = block.row_of(line), goto_percent(line)
            if line.action != "console" or line.command not in self._words or down[row]:
                continue
            if line.command == "goto" and percent is None:
                continue
            if sure[row] and (placed[row] or percent in (None, 0, 100)):
                self._take(row, line, True)
            else:
                self._doubtful.append(line)
        stopped_s = self._stopped(block.has(conditions.STOP_HELD | conditions.CHAIN_OPEN))
        for row, line, reply, _ in self._answers(block):
            if line not in self._doubtful:
                continue
            if line.command in ("stop", "manual"):
                self._take(row, line, reply == "ok")  # the duty refuses it, and the mode still ends
            elif stopped_s[row] < block["t_s"][row] - line.start_s:
                continue  # a wired stop has overruled it
            elif reply == "ok":
                self._take(row, line, True)
            elif not (reply or barred[row]) and (
                placed[row] or goto_percent(line) in (None, 0, 100)
            ):
                self._take(row, line, False)
        self._doubtful = [one for one in self._doubtful if block["t_s"][-1] < one.start_s + _KEPT_S]

    def _take(self, row: int, line: Stimulus, owed: bool) -> None:
        for word, flags in self.heard.items():
            flags[row] = word == line.command
        percent = goto_percent(line)
        self.owed[row], self.percent[row] = owed, np.nan if percent is None else percent


class Button:
    """A press has no reply, so it counts by what stood as it began."""

    def __init__(self, name: str, tick_s: float) -> None:
        none = np.zeros(0, bool)
        self.begun = none
        self.tried = none  # it begins, and nothing surely bars it
        self.lasted = none  # such a press has just proved too long for noise
        self.heard = none  # that, and it had to be taken
        self._column, self._tick_s = f"{name}_pressed", tick_s
        self._begins, self._held, self._other = Begins(), Accumulator(), Since(tick_s)
        self._tried, self._free = Latch(), Latch()

    def arrives(self, block: Block) -> Flags:
        self.begun = self._begins(block.on(self._column))
        return self.begun

    def see(self, block: Block, barred: Flags, free: Flags, rivals: Flags) -> None:
        """`rivals` flags the arrival of any order that asks for something else."""
        pressed = block.on(self._column)
        held_s = self._held(pressed, self._tick_s)
        self.tried = self.begun & ~barred
        lasts = (held_s >= PRESS_S) & (held_s < PRESS_S + self._tick_s - 1e-9)
        self.lasted = lasts & self._tried(self.tried, ~pressed)
        last = self._other(rivals) > held_s + _BOUNCE_S
        self.heard = self.lasted & self._free(self.tried & free, ~pressed | barred) & last


class Bars:
    """When a press must be refused, when only the duty's end is in doubt, and when it starts up."""

    def __init__(self, tick_s: float, duty: Duty, stays: bool) -> None:
        self._duty, self._stays, self._deaf = duty, stays, Since(tick_s)
        self._down = Since(tick_s)

    def __call__(self, block: Block) -> tuple[Flags, Flags, Flags]:
        duty = self._duty
        deaf = block.has(conditions.BOARD_DOWN | conditions.STOP_HELD) | block.reports("fault")
        stroking = duty.owed & self._stays & (duty.direction != 0)
        up_s = np.minimum(self._down(block.has(conditions.BOARD_DOWN)), block["t_s"])
        awake = (self._deaf(deaf) >= _BOUNCE_S) & (up_s >= STARTING_S)
        return deaf | duty.heeded | stroking, awake, up_s < STARTING_S


def says_automatic(block: Block) -> Flags:
    flags = block.never.copy()
    for time_s, line in block.lines:
        flags[block.row_at(time_s)] |= line.startswith("ok") and "mode=auto" in line.split()
    return flags


def rivals_of(word: str, arrivals: Mapping[str, Flags]) -> Flags:
    rivals: Flags = np.logical_or.reduce([rows for one, rows in arrivals.items() if one != word])
    return rivals
