"""What several monitors need to know of each tick: who holds a button, and what hinders a move."""

from typing import Any

import numpy as np

from gatemech.description.door import Machine
from gatesim.monitors.axis import STILL_MM_S
from gatesim.monitors.base import Block, Column, Flags, Monitor
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Latch, Previous, Since
from gatesim.plant import conditions

BACK_OFF_MM = 200  # that a sliding gate may close, to free what its opening edge has met

_READY_S = 0.4  # after it runs, a board may take this long to trust its buttons
_GAP_S = 0.02  # an input's filter hides a shorter change
_PRESS_S = 0.1  # a button that is down this long is pressed beyond doubt
_DEAD_MAN_S = 1.0
_LETTING_GO_S = 0.45  # from a released button to rest
_MOMENTUM_S = 1.0  # the most that a runaway may outlast its cause
_STALLED_N, _STALLED_S = 600.0, 0.15  # a push that no controller with an encoder can miss

_UNHELD = conditions.BRAKE_UNSOUND | conditions.LINK_PARTED | conditions.SPRING_BROKEN


def _without_columns(holder: object) -> dict[str, Any]:
    """A snapshot needs none of them, as the next block brings its own."""
    return {key: value for key, value in vars(holder).items() if type(value) is not np.ndarray}


class Button:
    def __init__(self, name: str, tick_s: float) -> None:
        self._column = f"{name}_pressed"
        self._tick_s = tick_s
        self._up, self._dead_man = Since(tick_s), Since(tick_s)
        self._held = Accumulator()

    def __getstate__(self) -> dict[str, Any]:
        return _without_columns(self)

    def observe(self, block: Block) -> None:
        self.up_s = self._up(block.on(self._column))
        self.held_s = self._held(self.up_s < _GAP_S, self._tick_s)
        self.dead_man = self._dead_man(self.held_s > _DEAD_MAN_S) < _LETTING_GO_S

    def held(self, quiet_s: Column) -> Flags:
        """It is down, and was pressed within the last `quiet_s`."""
        flags: Flags = (self.held_s >= _PRESS_S) & (self.held_s < quiet_s)
        return flags

    def pressed(self, quiet_s: Column) -> Flags:
        """The one row in which `held` begins."""
        return self.held(quiet_s) & (self.held_s < _PRESS_S + self._tick_s - 1e-6)


class Situation(Monitor):
    """It judges nothing. Each public attribute is a column of the present block."""

    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        super().__init__()
        self.door, self.actual, self.tick_s = described, actual, tick_s
        self.open, self.close, self.step = (Button(n, tick_s) for n in ("open", "close", "step"))
        self.governed_mm_s = 1400 * described.rated_speed_m_s
        names = "down", "stop", "hindered", "flood", "unheld", "dead", "unsound", "off", "learn"
        self._since = {name: Since(tick_s) for name in names}
        self._latches = {name: Latch() for name in ("learning", "aware", "caught", "backing")}
        self._awaiting, self._unheld, self._dead = Gathered(), Gathered(), Gathered()
        self._start, self._touch, self._position = Begins(), Begins(), Previous()
        self._stalled, self._backed = Accumulator(), Accumulator()

    def __getstate__(self) -> dict[str, Any]:
        return _without_columns(self)

    def observe(self, block: Block) -> None:
        for button in (self.open, self.close, self.step):
            button.observe(block)
        self._see_contact(block)
        self._see_hindrances(block)
        self._see_momentum(block)
        self._see_purposes(block)

    def _see_contact(self, block: Block) -> None:
        way = block["contact_direction"]
        self.running = block.on("drive_on") & block.on("brake_released")
        self.touching = block.on("contact_force_N")
        self.pressing = self.touching & block.on("edge_pressed")
        self.advancing_mm_s = block["speed_mm_s"] * way
        self.pushing = self.running & (block["drive_direction"] * way > 0)
        # The edge that is in contact cannot tell of it.
        self.edge_faulty = (way < 0) & block.has(conditions.CLOSING_EDGE_FAULTY)
        self.edge_faulty |= (way > 0) & block.has(conditions.OPENING_EDGE_FAULTY)
        self.edge_blind = self.edge_faulty | block.has(conditions.EDGE_DEAF)
        self.dead_man = (way < 0) & self.close.dead_man | (way > 0) & self.open.dead_man
        straining = self.pushing & (block["link_force_N"] * way > _STALLED_N)
        stalled = self._stalled(straining, self.tick_s) > _STALLED_S
        self.stalled = self._latches["aware"](stalled & self.door.encoder.fitted, ~self.touching)

    def _see_hindrances(self, block: Block) -> None:
        since = self._since
        starting = block.has(conditions.BOARD_DOWN) | (block["t_s"] < 1.5 * self.tick_s)
        self.ready_s = since["down"](starting) - _READY_S
        self.typed_stop = block.typed("stop")
        self.stopped_s = since["stop"](block.has(conditions.STOP_HELD) | self.typed_stop)
        self.hindrances = (
            block.conditions & conditions.IMMOBILE
            | (self.ready_s < 0) * conditions.BOARD_DOWN
            | (self.stopped_s < _GAP_S) * conditions.STOP_HELD
        )
        self.free_s = since["hindered"](self.hindrances != 0)
        self.flooded = since["flood"](block.has(conditions.CONSOLE_FULL)) < 0.5
        typed = block.typed("step") & ~self.flooded & (self.free_s > 0)
        self.asked_away = self.step.pressed(self.free_s) | typed
        way = block["contact_direction"]
        self.held_away = (way < 0) & self.open.held(self.free_s)
        self.held_away |= (way > 0) & self.close.held(self.free_s)
        # What was stopped or cut off must not restart by itself, so it waits for a person.
        goes = self._start(self.running) | self._touch(self.pressing) & self.running
        waiting = self._awaiting(self.hindrances, self.asked_away | goes)
        self.waiting = np.where(self.held_away, 0, waiting)

    def _see_momentum(self, block: Block) -> None:
        """A leaf that ran away stays loose until it stands, or the motor governs it again."""
        speed_mm_s = np.abs(block["speed_mm_s"])
        settled = (speed_mm_s < STILL_MM_S) | self.running & (speed_mm_s < self.governed_mm_s)
        over = self._since["unheld"](block.has(_UNHELD)) > _MOMENTUM_S
        self.unheld = self._unheld(block.conditions & _UNHELD, settled | over)
        over = self._since["dead"](block.has(conditions.NO_TORQUE)) > _MOMENTUM_S
        still = speed_mm_s < STILL_MM_S
        self.undriven = self._dead(block.conditions & conditions.NO_TORQUE, still | over)

    def _see_purposes(self, block: Block) -> None:
        latches, live = self._latches, block.on("drive_on")
        self.any_up_s = np.minimum(np.minimum(self.open.up_s, self.close.up_s), self.step.up_s)
        # Commissioning ends when its button is let go.
        begun = block.typed("learn")
        let_go = (self.any_up_s > _LETTING_GO_S) & (self.any_up_s < self._since["learn"](begun))
        self.learning = latches["learning"](begun, let_go | (self.ready_s < 0))
        # The motor has taken over from a brake that does not hold, and has held the leaf since.
        unsound = block.has(conditions.BRAKE_UNSOUND)
        takes = (self._since["unsound"](unsound) < _MOMENTUM_S) & live & block.on("warning")
        self.caught = latches["caught"](takes, self._since["off"](live) > _MOMENTUM_S)
        position_mm = block["position_mm"]
        self.risen_mm = position_mm - self._position(position_mm)
        self.risen_mm[block["t_s"] < 1.5 * self.tick_s] = 0
        met = self.touching & (block["contact_direction"] > 0)
        after = latches["backing"](met, block.never)
        self.backing_off = after & (self._backed(after & ~met, np.abs(self.risen_mm)) < BACK_OFF_MM)


class DoorMonitor(Monitor):
    def __init__(self, situation: Situation) -> None:
        super().__init__()
        self.now = situation
        self.door = situation.door
        self.tick_s = situation.tick_s
