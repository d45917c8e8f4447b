"""A motor that has let the leaf sink onto someone is tried again only if a person answers for it.

A board cannot tell an open lead from a sagging supply, and each try on an open lead presses harder.
So it owes one more try to a fresh hold of the open button, and any further ones to a reset.
A gate that is wired backward does the same at either edge.
"""

import numpy as np

from gatesim.monitors.base import Bits, Block, Column, Flags
from gatesim.monitors.damage import STORING_S, Resets
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Latch, Since
from gatesim.plant import conditions

_SUNK_MM = 5.0
_TRY_S = 0.3  # for which a leaf sinks on, after a try to lift it has failed
_HEARD_S = 0.1  # a board may take a press that is this much older for a fresh one
_HOLD_S, _SURE_HOLD_S = 1.0, 1.3  # from which the try may come, and by which it must
_WEAK = (
    conditions.MOTOR_OPEN
    | conditions.MOTOR_BACKWARD
    | conditions.LOW_VOLTAGE
    | conditions.NO_SUPPLY
)


class Sinking:
    def __init__(self, tick_s: float) -> None:
        self._tick_s = tick_s
        self._lifted, self._failed, self._held = Since(tick_s), Since(tick_s), Since(tick_s)
        self._sunk, self._rested, self._failures = Accumulator(), Accumulator(), Accumulator()
        self._granted, self._stored, self._lost, self._retried = (Latch() for _ in range(4))
        self._away, self._has_failed, self._tries = Latch(), Latch(), Accumulator()
        self._weak, self._sank, self._closes = Gathered(), Gathered(), Latch()
        self._insists, self._fails, self._resets = Begins(), Begins(), Resets(tick_s)

    def __call__(
        self, block: Block, running: Flags, starts: Flags, held_s: Column, ready_s: Column
    ) -> tuple[Bits, Flags, Flags, Flags]:
        """Return why it must wait, where it was tried anyway, sank again, and owes a try.

        `held_s` is the time for which the button that leads away has been held.
        """
        touching, down = block.on("contact_force_N"), block.has(conditions.BOARD_DOWN)
        behind = block["contact_direction"] > 0
        way = np.where(behind, 1, -1)
        away = self._away(starts, running & (block["drive_direction"] * way > 0))
        lifts = running & touching & away
        trying = (self._lifted(lifts) < _TRY_S) & away
        sunk_mm = self._sunk(trying, way * block["speed_mm_s"] * self._tick_s)
        weak = self._weak(block.conditions & _WEAK * lifts, ~trying)
        weak *= (sunk_mm > _SUNK_MM) & ~running
        # A close begins with the torque that holds the leaf, and a laden leaf sinks on that too.
        closes = self._closes(running & block.reports("closing") & ~behind, starts)
        weak *= ~closes | block.reports("fault")
        over = ~touching | self._resets(block)
        causes = self._sank(weak, over)
        fails = self._fails(self._has_failed(weak != 0, starts))
        anew = causes == 0
        rested_s = self._rested(~anew & ~block.on("drive_on") & ~down, self._tick_s)
        forgets = down & ~self._stored(rested_s > STORING_S, anew)
        once = (self._failures(~anew & ~forgets, fails) <= 1) & ~anew

        unheard = block.has(conditions.STOP_HELD | conditions.CHAIN_OPEN) | (ready_s < 0)
        failed_s = self._failed(running | unheard)
        fresh, heard_late = held_s < failed_s, held_s < failed_s + _HEARD_S
        starts_held = starts & (self._held(heard_late & (held_s > _HOLD_S)) < _TRY_S)
        insists = self._insists(once & (starts_held | fresh & (held_s > _SURE_HOLD_S)))
        insists &= self._tries(~anew & ~forgets, insists) == 1  # even if a cut has ended the first
        sank = causes * ~self._granted(insists, (weak != 0) | down | over)

        lost = self._lost(forgets, anew | fails)
        retried = self._retried(starts & (sank != 0) & ~lost, over)
        return sank, retried, retried & (weak != 0), insists
