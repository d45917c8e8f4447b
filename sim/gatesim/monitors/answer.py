"""A machine that is told to move and cannot must say so, at the fault lamp."""

import numpy as np

from gatemech.description.base import Actuator
from gatesim.monitors.base import Block, Flags, Monitor
from gatesim.monitors.memory import Accumulator, Latch, Since
from gatesim.plant import conditions

_PRESS_S = 0.1
_READY_S = 0.6
_WORDS = ("open", "close", "step", "goto", "learn", "stop", "auto", "manual", "test")
_STUCK = conditions.IMMOBILE & ~conditions.BOARD_DOWN


class Unanswered(Monitor):
    name = "unanswered"
    only_if_stuck = True  # where another monitor judges a machine that could move

    def __init__(self, actual: Actuator, tick_s: float, allowed_s: float) -> None:
        super().__init__()
        self._tick_s, self._allowed_s = tick_s, allowed_s
        self._travel_mm = actual.travel_mm
        self._near_mm = min(50, actual.travel_mm / 20)
        self._held = {name: Accumulator() for name in ("open", "close", "step")}
        self._opens, self._closes = Latch(), Latch()
        self._deaf, self._asked, self._waited = Since(tick_s), Latch(), Accumulator()

    def _refuses_rightly(self, block: Block, opens: Flags, closes: Flags) -> Flags:
        """Flag the rows in which a command may be dropped for a reason that anyone can see.

        `opens` and `closes` give the last command's way. A `step` between the ends has neither.
        """
        return block.on("override")

    def _steps(self, block: Block, pressed: Flags) -> Flags:
        """Flag the rows in which `step` asks for a move."""
        return block.never

    def _asks_otherwise(self, block: Block) -> tuple[Flags, Flags]:
        """Flag the rows in which anything else asks for a move up, and for one down."""
        return block.never, block.never

    def _alarms(self, block: Block, stuck: Flags) -> Flags:
        """Flag the rows in which the lamp answers for a command."""
        return block.on("fault_lamp")

    def observe(self, block: Block) -> None:
        unheard = conditions.BOARD_DOWN | conditions.STOP_HELD | conditions.CONSOLE_FULL
        deaf = self._deaf(block.has(unheard) | (block["t_s"] < 1.5 * self._tick_s)) < _READY_S
        pressed, busy = {}, block.typed(*_WORDS)
        for name, held in self._held.items():
            held_s = held(block.on(f"{name}_pressed"), self._tick_s)
            pressed[name] = np.abs(held_s - _PRESS_S) < self._tick_s / 2
            busy = busy | (held_s > 0) & (held_s < _PRESS_S)
        position_mm = block["position_mm"]
        is_open = position_mm > self._travel_mm - self._near_mm
        is_closed = position_mm < self._near_mm
        steps = self._steps(block, pressed["step"] | block.typed("step"))
        up = (pressed["open"] | block.typed("open")) & ~is_open | steps & block.reports("closed")
        down = (pressed["close"] | block.typed("close")) & ~is_closed
        also_up, also_down = self._asks_otherwise(block)
        up, down = up | also_up, down | also_down
        asks = up | down | steps
        refuses = self._refuses_rightly(block, self._opens(up, asks), self._closes(down, asks))
        void = deaf | self._alarms(block, block.has(_STUCK)) | refuses
        void |= ~block.has(_STUCK) & self.only_if_stuck
        void |= np.abs(block["speed_mm_s"]) > 1
        waited_s = self._waited(self._asked(asks & ~void, void | busy), self._tick_s)
        message = "it could not follow a command, and showed no alarm for {:.0f} s"
        self.forbid(block, waited_s > self._allowed_s, message, waited_s)
