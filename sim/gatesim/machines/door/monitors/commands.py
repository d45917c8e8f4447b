"""The first layer of the situation: what people ask for, and how the drive runs."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from gatemech.description.door import Machine
from gatesim.monitors.axis import STILL_MM_S
from gatesim.monitors.base import Block, Column, Flags, Monitor
from gatesim.monitors.memory import Accumulator, Begins, Latch, Previous, Since
from gatesim.monitors.replies import Replies
from gatesim.plant import conditions

GAP_S = 0.02  # an input's filter hides a shorter change
_HEARD_S = 0.05  # for a press to be filtered
_PRESS_S = 0.1  # a button that is down this long is pressed beyond doubt
_DEAD_MAN_S = 1.0
_SLOW_SHARE = 1.5  # of the slow speed, which hold-to-run may not exceed
LETTING_GO_S = 0.45  # from a released button to rest
_SLOWING_S = 0.25  # and to half the slow speed
FLOOD_S = 0.5  # for which a line may wait in an overrun console
_FORCED_MM = 3.0  # that a motor may turn through its brake, as in a test of it
MOMENTUM_S = 1.0  # the most that a runaway may outlast its cause
_WAITING_S = 60.0  # for the button that commissioning needs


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
        self.held_s = self._held(self.up_s < GAP_S, self._tick_s)
        self.just_down = self.goes_down | (self.held_s > 0) & (self.held_s < _HEARD_S)
        self.kept_down = self._long(self.held_s > _DEAD_MAN_S) < LETTING_GO_S

    def see_run(self, starts: Flags, over: Flags, faulted: Flags) -> None:
        """Hold-to-run is a slow run that began well into a hold, or on a press after a fault."""
        begins = starts & ((self.held_s > _DEAD_MAN_S) | faulted & (self.held_s > 0))
        self.dead_man = self._guiding(begins, over | starts | (self.up_s > LETTING_GO_S))

    def held(self, quiet_s: Column) -> Flags:
        """It is down, and was pressed within the last `quiet_s`."""
        flags: Flags = (self.held_s >= _PRESS_S) & (self.held_s < quiet_s)
        return flags

    def pressed(self, quiet_s: Column) -> Flags:
        """The one row in which `held` begins."""
        return self.held(quiet_s) & (self.held_s < _PRESS_S + self._tick_s - 1e-6)


class Commands(Monitor):
    """It judges nothing. Each public attribute is a column of the present block."""

    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        super().__init__()
        self.door, self.actual, self.tick_s = described, actual, tick_s
        self.open, self.close, self.step = (Button(n, tick_s) for n in ("open", "close", "step"))
        self.governed_mm_s = 1400 * described.rated_speed_m_s
        # Commissioning crosses the travel four times.
        self._learning_s = 2 * _WAITING_S + 4 * actual.travel_mm / described.creep_speed_mm_s
        self._since: dict[str, Since] = defaultdict(partial(Since, tick_s))
        self._latches: dict[str, Latch] = defaultdict(Latch)
        self._start, self._forced, self._run = Begins(), Accumulator(), Accumulator()
        self.replies, self._awaited = Replies(), Previous()
        self._position, self._aim_mm = Previous(), 0.0

    def __getstate__(self) -> dict[str, Any]:
        return _without_columns(self)

    def observe(self, block: Block) -> None:
        for button in (self.open, self.close, self.step):
            button.observe(block)
        self._see_commands(block)
        self._see_run(block)
        self._see_learning(block)
        self._see_slipping(block)

    def _see_commands(self, block: Block) -> None:
        since = self._since
        self.typed_stop = block.typed("stop")
        self.flooded = since["flood"](block.has(conditions.CONSOLE_FULL)) < FLOOD_S
        okays = block.said("ok")
        awaited = self._awaited(self._latches["stop"](self.typed_stop, okays)) | self.typed_stop
        self.answered = (since["typed"](self.typed_stop) < FLOOD_S) & okays & awaited
        # A stop that a flood has held up counts again when it is heard.
        stops = block.has(conditions.STOP_HELD) | self.typed_stop | self.flooded & self.answered
        self.stopped_s = since["stop"](stops)
        self.any_up_s = np.minimum(np.minimum(self.open.up_s, self.close.up_s), self.step.up_s)
        self.replies.observe(block, self.flooded)
        # Where the last `goto` asked for, until another command.
        self.aim_mm, self.goto = np.full(len(block), self._aim_mm), block.never.copy()
        for stimulus in block.actions:
            if stimulus.action == "console" and stimulus.command == "goto":
                self._aim_mm = int(stimulus.words[1][:11]) * self.actual.travel_mm / 100
                self.aim_mm[block.row_of(stimulus) :] = self._aim_mm
                self.goto[block.row_of(stimulus)] = True
        other = block.typed("open", "close", "step")
        other |= self.open.just_down | self.close.just_down | self.step.just_down
        self.aims = self._latches["aims"](self.goto, other)

    def _see_run(self, block: Block) -> None:
        live, released = block.on("drive_on"), block.on("brake_released")
        motor_mm_s = block["drive_speed_mm_s"]
        turning = live & ~released & (block["motor_torque_Nm"] * motor_mm_s > 0)
        turning &= block["drive_direction"] * motor_mm_s > 0
        self.forcing = self._forced(turning, np.abs(motor_mm_s) * self.tick_s) > _FORCED_MM
        # A leaf that coasts through a gap in the drive's supply is still on the same run.
        ends = ~released | (np.abs(block["speed_mm_s"]) < STILL_MM_S)
        coasts = self._latches["coasts"](live & released, ends) & block.has(conditions.NO_SUPPLY)
        self.running = live & released | self.forcing | coasts
        self.starts = self._start(self.running)
        # Under way, `step` means stop.
        rests = self._since["running"](self.running) > GAP_S
        self.step_starts = (self.step.just_down | self.replies.accepted(block, "step")) & rests
        self.step_asks = self._latches["stepped"](self.step_starts, self.step.up_s > 0)
        way, position_mm = block["drive_direction"], block["position_mm"]
        self.true_way = np.where(block.has(conditions.MOTOR_BACKWARD), -way, way)
        self.opens = self._latches["opens"](self.running & (way > 0), self.running & (way < 0))
        self.risen_mm = position_mm - self._position(position_mm)
        self.risen_mm[block["t_s"] < 1.5 * self.tick_s] = 0
        self.run_mm = self._run(self.running, np.abs(self.risen_mm))
        over = self._since["run"](self.running) > LETTING_GO_S
        slow_share = np.abs(motor_mm_s) * self.running / self.door.slow_speed_mm_s
        over |= slow_share > _SLOW_SHARE
        for button in (self.open, self.close):
            unslowed = (button.up_s > _SLOWING_S) & (slow_share > 0.5)
            button.see_run(self.starts, over | unslowed, block.reports("fault"))

    def _see_slipping(self, block: Block) -> None:
        latches, live = self._latches, block.on("drive_on")
        # The motor has taken over from a brake that let the leaf slide, and has held it since.
        applied = self._since["released"](block.on("brake_released")) > self.door.braking_ms / 1000
        self.sliding = applied & block.has(conditions.BRAKE_UNSOUND)
        self.sliding &= np.abs(block["drive_speed_mm_s"]) > 1
        takes = (self._since["slid"](self.sliding) < MOMENTUM_S) & live & block.on("warning")
        over = self._since["off"](live) > MOMENTUM_S
        over |= (self._since["warned"](block.on("warning")) > LETTING_GO_S) & self.running
        self.caught = latches["caught"](takes, over)

    def _see_learning(self, block: Block) -> None:
        """It begins with a press after an accepted `learn`, and ends when that is let go."""
        since, latches = self._since, self._latches
        rests = block.reports("open") | block.reports("closed") | block.reports("stopped")
        accepted_s = since["learn"](self.replies.accepted(block, "learn"))
        begun = (accepted_s <= self.flooded * FLOOD_S) & rests & ~block.on("drive_on")
        ended = block.said("evt learn=done", "evt learn=aborted") | block.has(conditions.BOARD_DOWN)
        begun_s, held = since["begun"](begun), self.any_up_s < LETTING_GO_S
        pressed = self.open.goes_down | self.close.goes_down | self.step.goes_down
        fresh = since["pressed"](pressed) < begun_s + _PRESS_S
        over = np.where(fresh, ~held, begun_s > _WAITING_S) | (begun_s > self._learning_s)
        over |= ended | (self.stopped_s == 0) & ~self.flooded | block.reports("fault")
        self.awaiting_button = latches["learning"](begun, over)
        # What it began may take a moment to stop.
        learning = self.awaiting_button & held & fresh
        self.learning = learning | self.running & (since["learned"](learning) < LETTING_GO_S)
