"""After an emergency stop the machine waits for a person, whatever its duty."""

import numpy as np

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Accumulator, Begins, Latch, Since
from gatesim.monitors.process.lines import CONSOLE_S, typed_moves
from gatesim.plant import conditions

_PANEL_RESET_S = 3.0  # the manual's gesture: stop, held this long
_HOLD_DOUBT_S = 0.5  # so much sooner or later, a hold may be taken for it
_SEEN_S = 0.1  # a shorter break may be taken for noise
_SOUND_STATES = ("closed", "opening", "open", "closing", "stopped")


class ResetHold:
    """Flags the rows in which a hold of stop may be taken for a reset. One hold is one reset."""

    def __init__(self, tick_s: float) -> None:
        self._tick_s, self._held = tick_s, Accumulator()

    def __call__(self, block: Block) -> Flags:
        seen = block.has(conditions.STOP_HELD) & ~block.has(conditions.BOARD_DOWN)
        return np.abs(self._held(seen, self._tick_s) - _PANEL_RESET_S) < _HOLD_DOUBT_S


class Chain:
    """Its columns are of the present block."""

    def __init__(self, tick_s: float, tests: bool) -> None:
        none = np.zeros(0, bool)
        self.unreset = none  # it may be waiting, which excuses a standstill
        self.barred = none  # it must be waiting, which forbids a start
        self.unseen = none  # one came and went while the board was down
        self._missed, self._unseen = Accumulator(), Latch()
        self._tick_s, self._tests = tick_s, tests
        self._stop_held, self._seen = Accumulator(), Accumulator()
        self._unread, self._typed, self._starts = Latch(), Since(tick_s), Begins()
        self._unreset, self._barred, self._gestures = Latch(), Latch(), Begins()
        self._restarted = Latch()
        self._hold, self._recovers = ResetHold(tick_s), Begins()

    def see(self, block: Block) -> None:
        down, driven = block.has(conditions.BOARD_DOWN), block.on("drive_on")
        opened, typed = block.has(conditions.CHAIN_OPEN) & ~down, block.typed("reset")
        held_s = self._stop_held(block.has(conditions.STOP_HELD), self._tick_s)
        unread = self._unread(typed, ~block.has(conditions.CONSOLE_FULL))
        reset = (self._typed(unread) < CONSOLE_S) | self._hold(block)
        # Whoever gives an order after a restart answers for the machine too.
        ordered = typed_moves(block, self._tests) | block.typed("auto") | block.on("step_pressed")
        ordered |= block.on("open_pressed") | block.on("close_pressed")
        restarted = self._restarted(down, opened)
        seen = self._seen(opened, self._tick_s) >= _SEEN_S
        self.barred = self._barred(seen, (reset | ordered & restarted) & ~down)
        missed = self._missed(block.has(conditions.CHAIN_OPEN), self._tick_s) >= _SEEN_S
        self.unseen = self._unseen(missed & ~self.barred, self.barred | (reset | ordered) & ~down)
        # A drive that has run again is waiting for nobody, nor is a board that reports no fault.
        sound = np.logical_or.reduce([block.reports(state) for state in _SOUND_STATES])
        ran = (self._starts(driven) | self._recovers(sound) & ~down) & ~self.barred
        gestured = self._gestures(held_s >= _PANEL_RESET_S)
        heard = typed & ~block.has(conditions.CONSOLE_FULL) | gestured
        self.unreset = self._unreset(opened, heard & ~down | ran)
