"""What several monitors need to know of each tick: who holds a button, and what hinders a move."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from gatemech.description.door import Machine
from gatesim.monitors.axis import STILL_MM_S
from gatesim.monitors.base import Block, Column, Flags, Monitor
from gatesim.monitors.damage import STORING_S, Resets
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Latch, Previous, Since
from gatesim.plant import conditions

BACK_OFF_MM = 200  # that a sliding gate may close, to free what its opening edge has met

_READY_S = 0.4  # after it runs, a board may take this long to trust its buttons
_GAP_S = 0.02  # an input's filter hides a shorter change
_PRESS_S = 0.1  # a button that is down this long is pressed beyond doubt
_DEAD_MAN_S = 1.0
_SLOW_SHARE = 1.5  # of the slow speed, which hold-to-run may not exceed
_LETTING_GO_S = 0.45  # from a released button to rest
_SWING_S = 0.2  # for which a leaf may still move on after its drive
_MOMENTUM_S = 1.0  # the most that a runaway may outlast its cause
_BOUNCE_S = 0.1  # a leaf that stands for less is only turning round
_FLOOD_S = 0.5  # for which a line may wait in an overrun console
_FORCED_MM = 3.0  # that a motor may turn through its brake, as in a test of it
_SUNK_MM = 2.0
_DEEP_MM = 60.0  # no edge is pressed this far
_WAITING_S = 60.0  # for the button that commissioning needs
# A motor that pushes a standing leaf this hard for this long cannot go unnoticed.
_STALLED_N, _STALLED_S, _STALLED_BLIND_S = 150.0, 0.3, 2.0

_UNHELD = conditions.BRAKE_UNSOUND | conditions.LINK_PARTED | conditions.SPRING_BROKEN
_EDGES = conditions.EDGE_DEAF | conditions.CLOSING_EDGE_FAULTY | conditions.OPENING_EDGE_FAULTY
_TOO_HEAVY = conditions.SPRING_BROKEN | conditions.BRAKE_OVERLOADED
# These show to a controller only when it drives.
_HIDDEN = conditions.LOAD_LOCKED | conditions.BRAKE_LOCKED | conditions.MOTOR_OPEN


def _without_columns(holder: object) -> dict[str, Any]:
    """A snapshot needs none of them, as the next block brings its own."""
    return {key: value for key, value in vars(holder).items() if type(value) is not np.ndarray}


class Button:
    def __init__(self, name: str, tick_s: float) -> None:
        self._column = f"{name}_pressed"
        self._tick_s = tick_s
        self._up, self._long = Since(tick_s), Since(tick_s)
        self._guiding, self._goes_down = Latch(), Begins()
        self._held = Accumulator()

    def __getstate__(self) -> dict[str, Any]:
        return _without_columns(self)

    def observe(self, block: Block) -> None:
        self.up_s = self._up(block.on(self._column))
        self.goes_down = self._goes_down(self.up_s == 0)
        self.held_s = self._held(self.up_s < _GAP_S, self._tick_s)
        self.kept_down = self._long(self.held_s > _DEAD_MAN_S) < _LETTING_GO_S

    def see_run(self, starts: Flags, over: Flags, faulted: Flags) -> None:
        """Hold-to-run is a slow run that began well into a hold, or on a press after a fault."""
        begins = starts & ((self.held_s > _DEAD_MAN_S) | faulted & (self.held_s > 0))
        self.dead_man = self._guiding(begins, over | starts | (self.up_s > _LETTING_GO_S))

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
        self._since: dict[str, Since] = defaultdict(partial(Since, tick_s))
        self._latches: dict[str, Latch] = defaultdict(Latch)
        self._awaiting, self._unheld, self._dead = Gathered(), Gathered(), Gathered()
        self._start, self._touch, self._position = Begins(), Begins(), Previous()
        self._stalled, self._backed, self._forced, self._run = (Accumulator() for _ in range(4))
        self._rested, self._switches = Accumulator(), Begins()
        self._sunk, self._sank, self._resets = Accumulator(), Gathered(), Resets(tick_s)
        self._faults, self._alike, self._since_short = Begins(), Begins(), Accumulator()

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
        live, released = block.on("drive_on"), block.on("brake_released")
        motor_mm_s = block["drive_speed_mm_s"]
        turning = live & ~released & (block["motor_torque_Nm"] * motor_mm_s > 0)
        turning &= block["drive_direction"] * motor_mm_s > 0
        self.forcing = self._forced(turning, np.abs(motor_mm_s) * self.tick_s) > _FORCED_MM
        self.running = live & released | self.forcing
        self.starts = self._start(self.running)
        over = self._since["run"](self.running) > _LETTING_GO_S
        over |= self.running & (np.abs(motor_mm_s) > _SLOW_SHARE * self.door.slow_speed_mm_s)
        for button in (self.open, self.close):
            button.see_run(self.starts, over, block.reports("fault"))
        self.touching = block.on("contact_force_N")
        # An edge that switches only this low tells of the floor, whatever lies on that.
        edge, pressed = self.door.edge, block.on("edge_pressed")
        low = self._switches(pressed) & (block["position_mm"] < edge.floor_mm - edge.switch_mm / 3)
        self.as_floor = self._latches["floor"](low, ~pressed) & (way < 0)
        self.pressing = self.touching & pressed & ~self.as_floor
        self.advancing_mm_s = block["speed_mm_s"] * way
        self.pushing = self.running & (block["drive_direction"] * way > 0)
        # The edge that is in contact cannot tell of it.
        self.edge_faulty = (way < 0) & block.has(conditions.CLOSING_EDGE_FAULTY)
        self.edge_faulty |= (way > 0) & block.has(conditions.OPENING_EDGE_FAULTY)
        self.edge_blind = self.edge_faulty | block.has(conditions.EDGE_DEAF)
        self.dead_man = (way < 0) & self.close.dead_man | (way > 0) & self.open.dead_man
        hard = block["contact_force_N"] > _STALLED_N
        stands = (self.advancing_mm_s < 1) & (motor_mm_s * way < 1)
        stalled_s = self._stalled(self.pushing & hard, self.tick_s * stands)
        stalls = stalled_s > (_STALLED_S if self.door.encoder.fitted else _STALLED_BLIND_S)
        # So does a controller that names a fault while nothing else is wrong.
        alone = (
            block.conditions & ~(_EDGES | conditions.EDGE_SHORTED | conditions.EDGE_UNSOUND) == 0
        )
        stalls |= self._faults(block.reports("fault")) & hard & alone
        down = block.has(conditions.BOARD_DOWN)
        self.stalled = self._latches["aware"](stalls, ~self.touching | down)
        # Which edge is shorted shows only by which tripped first, or by a run that leaves it so.
        alike = block.has(conditions.EDGES_ALIKE)
        shorted = block.has(_EDGES & ~conditions.EDGE_DEAF) & ~down
        unsure = self._since_short(shorted, np.abs(block["speed_mm_s"]) * self.tick_s) < _DEEP_MM
        torn = alike & down | self._alike(alike) & self.running & unsure
        self.torn = self._latches["torn"](torn, ~alike)

    def _see_hindrances(self, block: Block) -> None:
        since = self._since
        starting = block.has(conditions.BOARD_DOWN) | (block["t_s"] < 1.5 * self.tick_s)
        self.ready_s = since["down"](starting) - _READY_S
        self.typed_stop = block.typed("stop")
        self.stopped_s = since["stop"](block.has(conditions.STOP_HELD) | self.typed_stop)
        way = block["contact_direction"]
        pulls_in_vain = self.running & (block["drive_direction"] * way < 0)
        pulls_in_vain &= self.advancing_mm_s > -STILL_MM_S
        # A motor that has let the leaf sink must not be tried again until someone answers for it.
        lifts = self.running & self.touching & (way < 0) & (block["drive_direction"] >= 0)
        sunk_mm = self._sunk(lifts, -block["speed_mm_s"] * self.tick_s)
        forgiven = ~self.touching | self._resets(block)
        weak = block.conditions & (
            conditions.MOTOR_OPEN
            | conditions.MOTOR_BACKWARD
            | conditions.LOW_VOLTAGE
            | conditions.NO_SUPPLY
        )
        sank = self._sank(weak * (sunk_mm > _SUNK_MM), forgiven)
        rested_s = self._rested(
            (sank != 0) & ~block.on("drive_on") & ~block.has(conditions.BOARD_DOWN), self.tick_s
        )
        stored = self._latches["stored"](rested_s > STORING_S, sank == 0)
        lost = self._latches["lost"](block.has(conditions.BOARD_DOWN), stored | (sank == 0))
        tries = self.starts & (sank != 0) & (stored | ~lost)
        self.retried = self._latches["retried"](tries, forgiven)
        self.hindrances = (
            block.conditions & conditions.IMMOBILE
            | (block.conditions & _TOO_HEAVY) * pulls_in_vain
            | sank
            | (self.ready_s < 0) * conditions.BOARD_DOWN
            | (self.stopped_s < _GAP_S) * conditions.STOP_HELD
        )
        self.free_s = since["hindered"](self.hindrances != 0)
        self.flooded = since["flood"](block.has(conditions.CONSOLE_FULL)) < _FLOOD_S
        typed = block.typed("step") | np.where(way < 0, block.typed("open"), block.typed("close"))
        tapped = np.where(way < 0, self.open.pressed(self.free_s), self.close.pressed(self.free_s))
        typed &= ~self.dead_man  # whoever holds the button is in charge
        self.asked_away = typed & ~self.flooded & (self.free_s > 0) | tapped
        self.asked_away |= self.step.pressed(self.free_s)
        self.asked_away &= ~self.torn
        self.asked_open = self.asked_away & (way < 0) & (block.typed("open") | tapped)
        self.asked_step = self.asked_away & (block.typed("step") | self.step.pressed(self.free_s))
        # A button may be held through a boot. After any other hindrance it must be pressed anew.
        awake_s = since["hindered awake"]((self.hindrances != 0) & (self.ready_s > 0))
        through = (self.pressing | self.edge_faulty) & ~self.torn & (self.free_s > 0)
        quiet_s = np.where(through, awake_s, self.free_s)
        self.held_away = (way < 0) & self.open.held(quiet_s)
        self.held_away |= (way > 0) & self.close.held(quiet_s)
        # What was stopped or cut off must not restart by itself, so it waits for a person.
        touch = self._touch(self.pressing)
        leaves = self.advancing_mm_s < -STILL_MM_S  # a start that only eases the link does not
        leaves &= since["start"](self.starts) < self.free_s
        goes = self.starts & ~self.touching | (touch | leaves) & self.running
        felt = np.where(block.on("drive_on"), self.hindrances, self.hindrances & ~_HIDDEN)
        felt |= self.torn * conditions.EDGES_ALIKE
        felt |= (self.flooded & (since["typed"](self.typed_stop) < _FLOOD_S)) * conditions.STOP_HELD
        # So does a leaf that had come to rest before its edge told of the touch.
        belated = touch & (since["deaf"](block.has(conditions.EDGE_DEAF)) < _GAP_S)
        felt |= (belated & (since["live"](block.on("drive_on")) > _SWING_S)) * conditions.EDGE_DEAF
        waiting = self._awaiting(felt, self.asked_away | goes)
        self.waiting = np.where(self.held_away, 0, waiting) | self.hindrances

    def _see_momentum(self, block: Block) -> None:
        """A leaf that ran away stays loose until it stands, or the motor governs it again."""
        speed_mm_s = np.abs(block["speed_mm_s"])
        still = self._since["moved"](speed_mm_s >= STILL_MM_S) > _BOUNCE_S
        settled = still | self.running & (speed_mm_s < self.governed_mm_s)
        over = self._since["unheld"](block.has(_UNHELD)) > _MOMENTUM_S
        self.unheld = self._unheld(block.conditions & _UNHELD, settled | over)
        over = self._since["dead"](block.has(conditions.NO_TORQUE)) > _MOMENTUM_S
        self.undriven = self._dead(block.conditions & conditions.NO_TORQUE, still | over)

    def _see_purposes(self, block: Block) -> None:
        latches, live = self._latches, block.on("drive_on")
        self.any_up_s = np.minimum(np.minimum(self.open.up_s, self.close.up_s), self.step.up_s)
        # Commissioning runs only while a button is held, and ends when that is let go.
        begun = block.typed("learn")
        begun_s, held = self._since["learn"](begun), self.any_up_s < _LETTING_GO_S
        over = ~held & ((self.any_up_s < begun_s) | (begun_s > _WAITING_S))
        over |= block.has(conditions.BOARD_DOWN) | (self.stopped_s == 0) & ~self.flooded
        self.awaiting_button = latches["learning"](begun, over)
        self.learning = self.awaiting_button & held
        # The motor has taken over from a brake that let the leaf slide, and has held it since.
        applied = self._since["released"](block.on("brake_released")) > self.door.braking_ms / 1000
        self.sliding = applied & block.has(conditions.BRAKE_UNSOUND)
        self.sliding &= np.abs(block["drive_speed_mm_s"]) > 1
        takes = (self._since["slid"](self.sliding) < _MOMENTUM_S) & live & block.on("warning")
        self.caught = latches["caught"](takes, self._since["off"](live) > _MOMENTUM_S)
        position_mm = block["position_mm"]
        self.risen_mm = position_mm - self._position(position_mm)
        self.risen_mm[block["t_s"] < 1.5 * self.tick_s] = 0
        self._see_backing_off(block)

    def _see_backing_off(self, block: Block) -> None:
        """A short run away from something that the leaf has met, or may have met."""
        latches, moved_mm = self._latches, np.abs(self.risen_mm)
        after = latches["backing"](self.touching, block.never)
        met = after & (self._backed(after & ~self.touching, moved_mm) < BACK_OFF_MM)
        # To a controller, a jam and a faulty edge look like someone behind a sliding gate.
        unclear = conditions.LOAD_LOCKED | conditions.BRAKE_LOCKED | conditions.ENCODER_WRONG
        unclear |= conditions.LOW_VOLTAGE | conditions.MOTOR_OPEN | conditions.NO_SUPPLY
        blocked = block.has(unclear) & block.on("brake_released") | block.has(_EDGES)
        reason = met | (self._since["blocked"](blocked) < 3)
        short = self._run(self.running, moved_mm) < BACK_OFF_MM
        self.backing_off = latches["reason"](self.starts & reason, ~self.running) & short
        self.backing_off &= not self.door.is_vertical
        self.backing_blind = self.backing_off & latches["blind"](self.starts & ~met, ~self.running)


class DoorMonitor(Monitor):
    def __init__(self, situation: Situation) -> None:
        super().__init__()
        self.now = situation
        self.door = situation.door
        self.tick_s = situation.tick_s
