"""The emergency duty, judged by what the load does: a weir passes its flood, a valve shuts."""

import numpy as np

from gatesim.monitors.base import Bits, Block, Column, Flags, Monitor
from gatesim.monitors.memory import Accumulator, Begins, Latch, Previous, Since
from gatesim.monitors.process.chain import Chain
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.effort import LEAST_SPEED_SHARE, Effort
from gatesim.monitors.process.news import Alarm
from gatesim.monitors.process.typed import READY_S
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

RESPONSE_S = 2.0  # time enough to come to rest and reverse
STANDSTILL_S = 15.0  # time enough to meet a fault, find a way round it and start again
GIVEN_UP_SHARE = 0.01  # of the travel; enough to take the force of a jam off

HINDRANCES = conditions.IMMOBILE | conditions.STOP_HELD | conditions.LOAD_STIFF

_TURNING_MM_S = 0.1
_REVERSING_S = 5.0  # to tell a motor that turns backward from an encoder that counts so

PULSE_S = 0.2  # the shortest input that must be heeded
SHOWN_S = 0.5  # until the lamp shows that a shorter one was heeded too


def driven_way(block: Block) -> Column:
    """The way that the drive is told to turn, unless it only holds the load on the closed brake."""
    way = block["drive_direction"]
    turns = block["drive_speed_mm_s"] * way > _TURNING_MM_S
    return way * (block.on("brake_released") | turns)


def driven_mm_s(block: Block, way: int) -> Column:
    """How fast the drive takes the load this way. A load that swings on its link goes nowhere."""
    return np.maximum(0, np.minimum(way * block["speed_mm_s"], way * block["drive_speed_mm_s"]))


class Duty(Monitor):
    """While the duty is called for, the load must make its way to its end.

    The monitors after it may read its columns and its `chain`, which are of the present block.
    """

    name = "override"
    standstill = ""  # the message, which formats the seconds
    tests = False  # the machine has a partial stroke

    def __init__(self, yardstick: Yardstick, tick_s: float, direction: int) -> None:
        super().__init__()
        self.called = self.owed = self.overdue = np.zeros(0, bool)
        self.heeded = self.called  # the input stands, and the board must have heard it
        self.frozen = self.called  # it must stay where it is, and has had the time to stop
        self.storing = self.called  # there has just been time to put the input into flash
        self.unproved = self.called  # it is at its end, and may not know that yet
        self.lingers = self.called  # it is over, and a filtered signal may not show that yet
        self.dismissed = self.called  # a short pulse has just proved to be taken for noise
        self.counts = self.called  # it is too long for noise, or the lamp shows that it was taken
        self.alarms = self.called  # the lamp flashes, and not for mere advice
        self._alarm = Alarm()
        self.hindrances = np.zeros(0, np.int64)
        self.chain = Chain(tick_s, self.tests)
        self._tick_s = tick_s
        self._direction = direction  # 0: it must stay where it is
        self._half_mm = yardstick.travel_mm / 2
        # The water may press a flap back from its limit a little.
        self._near_mm = yardstick.lead_mm + yardstick.travel_mm / 500
        self._displaced_mm, self._short = max(0, yardstick.displaced_mm), Accumulator()
        self._least_mm_s = LEAST_SPEED_SHARE * yardstick.rated_mm_s
        self._begins, self._waiting, self._owed = Begins(), Latch(), Accumulator()
        self._response, self._progress = Deadline(RESPONSE_S), Deadline(STANDSTILL_S)
        self._away, self._heard, self._up = Deadline(RESPONSE_S), Accumulator(), Since(tick_s)
        self._lasted, self._last_called = Accumulator(), Since(tick_s)
        self._tried, self._backward = Latch(), Accumulator()
        self._held, self._closed_its_way = Previous(), Latch()
        self._cut, self._ago = Latch(), Since(tick_s)
        self._effort, self._urged = Effort(yardstick, tick_s, direction), Accumulator()

    @property
    def direction(self) -> int:
        return self._direction

    def _demand(self, block: Block) -> tuple[Flags, Flags]:
        """Flag the rows in which the duty may be done, and those in which it is still owed."""
        raise NotImplementedError

    def _is_heavy(self, block: Block) -> Flags:
        """Flag the rows in which it pushes with nearly all the force that the duty may have."""
        raise NotImplementedError

    def _is_certain(self, block: Block) -> Flags:
        """Flag the rows of a call that has lasted too long to be noise."""
        return self._lasted(self.called, self._tick_s) >= PULSE_S - self._tick_s / 2

    def _is_welded_its_way(self, block: Block) -> Flags:
        """Such a contactor still does the duty, once the brake is released."""
        held = block.has(conditions.CONTACTOR_HELD)
        way = block["drive_direction"] * self._direction * (self._held(held) == 0)
        return held & self._closed_its_way(way > 0, way < 0)

    def _could_have_reversed(self, block: Block, hindrances: Bits) -> Flags:
        """A start shows that the motor turns backward, and the command can then be reversed.

        The time for that is given once, and runs whether or not it tries.
        """
        backward, down = block.has(conditions.MOTOR_BACKWARD), block.has(conditions.BOARD_DOWN)
        tried = self._tried(backward & block.on("drive_on"), ~backward | down | ~self.called)
        able = self.owed & (hindrances == conditions.MOTOR_BACKWARD)
        return self._backward(backward, (tried | able) * self._tick_s) > _REVERSING_S

    def _hindrances(self, block: Block) -> Bits:
        # After an emergency stop, a start before a person's reset would be the greater danger.
        waiting: Bits = self.chain.unreset * conditions.CHAIN_OPEN
        bits = block.conditions & HINDRANCES | waiting
        bits &= ~(self._is_welded_its_way(block) * conditions.CONTACTOR_HELD)
        bits &= ~(self._could_have_reversed(block, bits) * conditions.MOTOR_BACKWARD)
        # It may halt at first, to store the input, and must meet its end slowly.
        free = (self._urged(self.owed, self._tick_s) <= RESPONSE_S) | self._at_its_limit(block)
        return self._effort(block, bits, self._is_heavy(block), free)

    def left_mm(self, block: Block) -> Column:
        return self._half_mm - (block["position_mm"] - self._half_mm) * self._direction

    def _at_its_limit(self, block: Block) -> Flags:
        return self.left_mm(block) <= self._near_mm + self._displaced_mm

    def _judge_end(self, block: Block) -> None:
        """A limit that operates too soon ends no duty, since a stroke can feel its way past it."""
        left_mm = self.left_mm(block)
        short = self._at_its_limit(block) & (left_mm > self._near_mm)
        short = self._cut(short & ~self.owed & (self._ago(self.called) <= PULSE_S), ~short)
        ended = self._short(short & ~block.on("drive_on"), self._tick_s) > RESPONSE_S
        message = "its emergency stroke ended {:.0f} mm short"
        self.forbid(block, ended, message, left_mm)

    def observe(self, block: Block) -> None:
        self.chain.see(block)
        self.alarms = self._alarm(block)
        ready = (self._up(block.has(conditions.BOARD_DOWN)) >= READY_S) & (block["t_s"] >= READY_S)
        heard_s = self._heard(block.on("override") & ready, self._tick_s)
        self.heeded = heard_s >= PULSE_S - self._tick_s / 2
        self.frozen = (heard_s > RESPONSE_S) & (self._direction == 0)
        self.storing = self.unproved = self.lingers = self.dismissed = block.never
        self.called, owed = self._demand(block)
        self.owed = owed
        shown = (self._last_called(self.called) <= SHOWN_S) & self.alarms
        self.counts = self._is_certain(block) | shown
        self.hindrances = hindrances = self._hindrances(block)
        if self._direction:
            self._judge_response(block, owed, hindrances)
            self._judge_progress(block, owed, hindrances)
            self._judge_end(block)
            return
        self.overdue = block.never
        welded = block.conditions & conditions.CONTACTOR_HELD
        late, driven_s, unless = self._response(owed & block.on("drive_on"), self._tick_s, welded)
        self.keep_largest("override_delay_s", driven_s)
        self.forbid(block, late, "the input went unheeded for {:.1f} s", driven_s, unless)

    def _judge_response(self, block: Block, owed: Flags, hindrances: Bits) -> None:
        way = block["drive_direction"] * self._direction
        waiting = self._waiting(self._begins(owed), ~owed | (way > 0))
        late, waited_s, unless = self._response(waiting, self._tick_s, hindrances)
        self.keep_largest("override_delay_s", waited_s)
        self.forbid(block, late, "the input went unheeded for {:.1f} s", waited_s, unless)
        deaf = hindrances & conditions.OVERRIDE_DEAF
        against = driven_way(block) * self._direction < 0
        late, away_s, unless = self._away(owed & against, self._tick_s, deaf)
        self.forbid(block, late, "it drove against its emergency duty for {:.1f} s", away_s, unless)

    def _judge_progress(self, block: Block, owed: Flags, hindrances: Bits) -> None:
        # Ground that the drive gives up counts too, so that rocking is no progress. A load that
        # only swings on its link loses none.
        load_mm_s = np.maximum(0, block["speed_mm_s"] * self._direction)
        gain_mm_s = np.minimum(load_mm_s, block["drive_speed_mm_s"] * self._direction)
        lost_s = self._tick_s * (1 - gain_mm_s / self._least_mm_s)
        turning = self._owed(owed, self._tick_s) <= RESPONSE_S
        lost_s = np.where(turning, np.minimum(lost_s, self._tick_s), lost_s)
        self.overdue, behind_s, unless = self._progress(owed, lost_s, hindrances)
        self.keep_largest("duty_behind_s", behind_s)
        self.forbid(block, self.overdue, self.standstill, behind_s, unless)
