"""After an emergency stop the machine waits for a person, whatever its duty."""

import numpy as np

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Accumulator, Begins, Latch, Since
from gatesim.monitors.process.answers import REPLY_S, Answer, Answers, rows_of
from gatesim.monitors.process.lines import asks_for_move
from gatesim.monitors.process.typed import STARTING_S
from gatesim.plant import conditions

_PANEL_RESET_S = 3.0  # the manual's gesture: stop, held this long
_HOLD_DOUBT_S = 0.15  # so much sooner, a hold may be taken for it
_SEEN_S = 0.1  # a shorter break may be taken for noise
_SOUND_STATES = ("closed", "opening", "open", "closing", "stopped")


class Chain:
    """Its columns are of the present block."""

    def __init__(self, tick_s: float, tests: bool) -> None:
        none = np.zeros(0, bool)
        self.unreset = none  # it may be waiting, which excuses a standstill
        self.barred = none  # it must be waiting, which forbids a start
        self.unseen = none  # one came and went while the board was down
        self.reset = none  # a reset is not refused, by a line or a hold of stop
        self._missed, self._unseen = Accumulator(), Latch()
        self._tick_s, self._tests = tick_s, tests
        self._stop_held, self._seen = Accumulator(), Accumulator()
        self._answers, self._typed, self._starts = Answers(), Since(tick_s), Begins()
        self._unreset, self._barred, self._gestures = Latch(), Latch(), Begins()
        self._restarted, self._up, self._presses = Latch(), Since(tick_s), Begins()
        self._holds, self._recovers = Begins(), Begins()

    def _orders(self, block: Block, answers: list[Answer]) -> Flags:
        """Flag the rows of an order that is not refused."""
        refuses = block.has(conditions.STOP_HELD | conditions.CHAIN_OPEN) | block.on("override")
        refuses |= block.reports("fault")
        taken = [
            answer
            for answer in answers
            if (answer.line.command == "auto" or asks_for_move(answer.line, self._tests))
            and (answer.reply == "ok" or not (answer.reply or refuses[answer.row]))
        ]
        pressed = block.on("step_pressed") | block.on("open_pressed") | block.on("close_pressed")
        started = self._up(block.has(conditions.BOARD_DOWN)) >= STARTING_S - REPLY_S
        return rows_of(block, taken) | self._presses(pressed) & started & ~refuses

    def see(self, block: Block) -> None:
        down, driven = block.has(conditions.BOARD_DOWN), block.on("drive_on")
        opened, typed = block.has(conditions.CHAIN_OPEN) & ~down, block.typed("reset")
        held_s = self._stop_held(block.has(conditions.STOP_HELD) & ~down, self._tick_s)
        answers = self._answers(block)
        resets = [one for one in answers if one.line.command == "reset" and one.reply != "err"]
        holds = self._holds(held_s >= _PANEL_RESET_S - _HOLD_DOUBT_S)
        gestured = self._gestures(held_s >= _PANEL_RESET_S)
        self.reset = (rows_of(block, resets) | holds | gestured) & ~opened
        reset = self.reset | rows_of(block, [one for one in answers if one.unlocked]) & ~opened
        # Whoever gives an order after a restart answers for the machine too.
        ordered = self._orders(block, answers)
        restarted = self._restarted(down, opened)
        seen = self._seen(opened, self._tick_s) >= _SEEN_S
        barred = self._barred(seen, reset | ordered & restarted)
        # A start may come before the reply to its reset.
        self.barred = barred & (self._typed(typed & ~opened & ~down) > REPLY_S)
        missed = self._missed(block.has(conditions.CHAIN_OPEN), self._tick_s) >= _SEEN_S
        self.unseen = self._unseen(missed & ~barred, barred | reset | ordered)
        # A drive that has run again is waiting for nobody, nor is a board that reports no fault.
        sound = np.logical_or.reduce([block.reports(state) for state in _SOUND_STATES])
        ran = (self._starts(driven) | self._recovers(sound) & ~down) & ~self.barred
        heard = typed & ~block.has(conditions.CONSOLE_FULL) | rows_of(block, resets) | gestured
        self.unreset = self._unreset(opened, heard & ~down | ran)
