"""No start without a reason, and no move past a stop."""

import math
from typing import NamedTuple

from gatemech.description.process import ProcessActuator
from gatesim.monitors.base import Block, Flags, Monitor, Stimulus
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.damage import STORING_S
from gatesim.monitors.memory import Accumulator, Timeline
from gatesim.monitors.process.duty import RESPONSE_S, Duty
from gatesim.monitors.process.lines import CONSOLE_S, Refusals, asks_for_move
from gatesim.monitors.process.mode import UNSTORED, resume_setting
from gatesim.monitors.process.orders import RELEASE_S, Orders
from gatesim.monitors.process.relief import Relief
from gatesim.plant import conditions

_START_S = 4.0  # from a command, or from one leg of a move, to the next start
_STOP_S = 0.5
_BUTTON_S = 0.03  # for two equal samples, and the output that follows
_AWAKE_S = 0.3  # after its boot, until a board is sure to hear a stop

_UNSTOPPABLE = conditions.CONTACTOR_HELD | conditions.BOARD_DOWN

_UNRESET = "after an emergency stop, with no reset"
_REVIVED = "a restart brought back the automatic mode that had been ended"
_PAST_DUTY = "the drive stayed on after its duty had ended"
_PAST_FAULT = "the drive stayed on after a fault"
_PAST_CATCH = "the drive went on after it had caught a slide"


def _cause(block: Block, row: int, mask: int) -> Cause | None:
    return next((why for bit, why in CAUSES.items() if block.conditions[row] & mask & bit), None)


class _Before(NamedTuple):
    """What stood before a typed order, and stands again if that is refused."""

    automatic: bool
    driving: bool
    until_s: float
    stop_by_s: float
    unordered: bool


class Permits(Monitor):
    """Each start needs a command, automatic mode or the duty, and each stop must end a move.

    It reasons from the actions and the plant, so it errs toward allowing. A reported fault only
    takes permits away. It also counts the starts that only automatic mode can explain.
    """

    name = "uncommanded_movement"

    def __init__(
        self,
        described: ProcessActuator,
        tick_s: float,
        resumes: bool,
        duty: Duty,
        orders: Orders,
        relief: Relief,
    ) -> None:
        super().__init__()
        self.automatic_starts_s: list[float] = []
        self._resumes = resume_setting(resumes)
        self._duty, self._orders, self._relief = duty, orders, relief
        self._stop_s = _STOP_S + 2 * described.braking_ms / 1000
        self._timeline = Timeline()
        self._automatic = self._driving = False
        self._stored_until_s = -math.inf  # a restart before then may find automatic mode in flash
        self._revived = False  # only such a restart can explain automatic mode
        self._catching = False
        self._until_s = self._duty_until_s = self._awake_s = -math.inf
        self._unread_until_s = -math.inf  # a start that was due may beat a stop
        self._stop_by_s, self._unstoppable = math.inf, _UNSTOPPABLE
        self._chosen_s = self._ordered_s = -math.inf  # the last `auto`, and the last move
        self._ends_s = dict.fromkeys((_PAST_DUTY, _PAST_FAULT, _PAST_CATCH), math.inf)
        self._refusals = Refusals(tick_s)
        self._before: _Before | None = None
        self._tick_s, self._faulted = tick_s, Accumulator()
        self._barred: list[Stimulus] = []  # orders that came while they had to be refused
        self._unordered = False  # only the duty can explain a move

    def _bars(self, block: Block) -> Flags:
        """Flag the rows in which every order must be refused."""
        duty = self._duty
        stroking = duty.owed & self._orders.stays & (duty.direction != 0)
        bars = block.reports("fault") | block.has(conditions.STOP_HELD) | duty.heeded | stroking
        heard: Flags = bars & ~block.has(conditions.BOARD_DOWN)
        return heard

    def observe(self, block: Block) -> None:
        resumes = self._resumes(block)[1]
        flags = {
            "down": block.has(conditions.BOARD_DOWN),
            "duty": self._duty.called & (self._duty.direction != 0),
            "heeded": self._duty.heeded,
            "felt": self._duty.called | self._duty.lingers,
            "storing": self._duty.storing,
            "fault": block.reports("fault"),
            "latched": self._faulted(block.reports("fault"), self._tick_s) > 2 * CONSOLE_S,
            "bars": self._bars(block),
            "dismissed": self._duty.dismissed,
            "drive": block.on("drive_on"),
            "slid": self._orders.slid,
            "moves": self._orders.moves,
            "chosen": self._orders.chosen,
            "refused": self._refusals(block),
        }
        for row, name, stimulus in self._timeline(block, **flags):
            time_s = float(block["t_s"][row])
            self._check_stop(block, row)
            if stimulus:
                self._take(stimulus, bool(flags["bars"][row]))
            elif name == "bars":
                if not flags[name][row]:
                    self._lift_bar(time_s)
            elif name == "latched":
                if flags[name][row] and not flags["down"][row]:
                    self._void_orders(time_s)
            elif name == "dismissed":
                if flags[name][row]:
                    self._dismiss_duty(time_s)
            elif name == "chosen":
                self._revived &= not flags[name][row]
            elif name == "slid":
                self._catching = bool(flags[name][row])
                if self._driving and not flags[name][row]:
                    self._ends_s[_PAST_CATCH] = time_s + self._stop_s
            elif name == "refused":
                if flags[name][row]:
                    self._withdraw(time_s)
            elif name == "felt":
                ends = not (flags[name][row] or self._orders.stays)
                self._ends_s[_PAST_DUTY] = time_s + RELEASE_S + RESPONSE_S if ends else math.inf
            elif name == "drive":
                self._switch(block, row)
            elif name == "moves":
                if flags[name][row]:
                    self._select_manual(time_s)
            elif name == "heeded":
                # At its end too, since orders are refused meanwhile. A restart reads the flash.
                if not flags["down"][row]:
                    self._yield_to_duty(time_s)
            elif name == "storing":
                if flags[name][row]:
                    self._stored_until_s = -math.inf
            elif name == "down":
                self._restart(time_s, bool(flags[name][row]), bool(resumes[row]))
            elif name == "fault":
                # At its end too, since orders are refused meanwhile.
                if not flags["down"][row]:
                    self._void_orders(time_s)
                if flags[name][row]:
                    self._ends_s[_PAST_FAULT] = time_s + RESPONSE_S + self._stop_s
            elif flags[name][row]:
                self._duty_until_s = self._stop_by_s = math.inf
            else:
                self._duty_until_s = time_s + RELEASE_S
                if self._automatic and not self._orders.stays:
                    self._until_s = max(self._until_s, time_s + _START_S)
        self._check_stop(block, len(block) - 1)

    def _check_stop(self, block: Block, row: int) -> None:
        if block["t_s"][row] > self._stop_by_s:
            late = int(block["t_s"].searchsorted(self._stop_by_s, "right"))
            cause = _cause(block, late, self._unstoppable)
            self.record(self._stop_by_s, "the drive stayed on after a stop", cause=cause)
            self._stop_by_s = math.inf
        for message, due_s in self._ends_s.items():
            if block["t_s"][row] > due_s:
                self._ends_s[message] = math.inf
                self._check_end(block, message, due_s)

    def _check_end(self, block: Block, message: str, due_s: float) -> None:
        """The move's reason has gone, so the drive is off unless it has another by now."""
        explained = self._automatic or due_s <= self._until_s or self._stop_by_s < math.inf
        if message != _PAST_DUTY:
            explained |= due_s <= self._duty_until_s + RESPONSE_S
        if self._driving and not explained:
            late = int(block["t_s"].searchsorted(due_s, "right"))
            catching = conditions.BRAKE_UNSOUND * bool(self._orders.slid[late])
            self.record(due_s, message, cause=_cause(block, late, _UNSTOPPABLE | catching))

    def _yield_to_duty(self, time_s: float) -> None:
        """An input that it must have heard ends the order that stood."""
        stays = self._orders.stays
        self._before = None
        if stays:
            self._select_manual(time_s)
        if not (stays and self._duty.direction):
            self._until_s = -math.inf
        if self._driving and not self._duty.direction:
            self._stop_by_s = min(self._stop_by_s, time_s + RESPONSE_S)
            self._unstoppable = _UNSTOPPABLE

    def _dismiss_duty(self, time_s: float) -> None:
        """What it took for noise explains no move, and outranks no stop."""
        self._duty_until_s = time_s
        if self._unordered:
            self._stop(time_s, True)

    def _lift_bar(self, time_s: float) -> None:
        """An order from the bar's last moment may be read after it."""
        barred, self._barred = self._barred, []
        for stimulus in barred:
            reading_s = CONSOLE_S if stimulus.action == "console" else 2 * _BUTTON_S
            if time_s <= stimulus.start_s + reading_s:
                self._take(stimulus, False)

    def _withdraw(self, time_s: float) -> None:
        before, self._before = self._before, None
        if before is None:
            return
        self._unordered = before.unordered
        self._automatic = self._automatic and before.automatic
        if self._driving == before.driving:
            self._until_s, self._stop_by_s = min(self._until_s, before.until_s), before.stop_by_s
        elif not self._driving:
            self._until_s = min(self._until_s, before.until_s)
        elif not self._automatic and time_s - CONSOLE_S > max(before.until_s, self._duty_until_s):
            self._until_s, self._stop_by_s = -math.inf, time_s + RESPONSE_S

    def _restart(self, time_s: float, down: bool, resumes: bool) -> None:
        self._awake_s = math.inf if down else time_s + _AWAKE_S
        if down:
            lost = not self._automatic and time_s < self._stored_until_s
            self._revived = resumes and (self._revived or lost)
            self._automatic = resumes and (self._automatic or lost)
            self._until_s = -math.inf

    def _take(self, stimulus: Stimulus, barred: bool) -> None:
        if stimulus.action not in ("press", "console"):
            return
        word, time_s = next(iter(stimulus.words), ""), stimulus.start_s
        pressed = stimulus.action == "press"
        before = _Before(
            self._automatic, self._driving, self._until_s, self._stop_by_s, self._unordered
        )
        self._before = None
        stops = word in ("stop", "emergency" if pressed else "manual")
        if time_s <= self._awake_s and (stops or asks_for_move(stimulus, False)):
            self._revived = self._automatic  # it was not there to hear that
        if stops:
            self._barred.clear()
            self._unordered = self._unordered or time_s > self._awake_s
            if time_s > self._duty_until_s:
                self._stop(time_s, pressed)
            elif time_s > self._awake_s:
                self._select_manual(time_s)  # the duty goes on, but the mode has ended
                if not self._orders.stays:
                    self._until_s = -math.inf
        elif barred and time_s > self._awake_s:
            self._barred.append(stimulus)
        elif word == ("step" if pressed else "auto"):
            self._unordered = False
            self._automatic, self._stop_by_s, self._chosen_s = True, math.inf, time_s
            self._before = None if pressed else before
        elif asks_for_move(stimulus, self._duty.tests):
            self._unordered = False
            self._before = None if pressed else before
            self._stop_by_s, self._ordered_s = math.inf, time_s
            self._until_s = math.inf if self._driving else time_s + _START_S

    def _void_orders(self, time_s: float) -> None:
        """All but those that may not have been read yet."""
        if time_s > self._chosen_s + CONSOLE_S:
            self._select_manual(time_s)
        if time_s > self._ordered_s + CONSOLE_S:
            self._until_s = -math.inf

    def _select_manual(self, time_s: float) -> None:
        if self._automatic:
            # Flash is written at rest. A start can wait for it, and any but a vital move can halt.
            vital = time_s <= self._duty_until_s or self._catching
            halting_s = (math.inf if vital else RESPONSE_S) if self._driving else 0
            self._stored_until_s = time_s + halting_s + STORING_S
        self._automatic = self._revived = False

    def _stop(self, time_s: float, pressed: bool) -> None:
        hearing_s = 0 if pressed else CONSOLE_S
        if self._automatic or time_s <= self._until_s:
            self._unread_until_s = time_s + max(hearing_s, _BUTTON_S)
        if time_s > self._awake_s:
            self._select_manual(time_s)
        self._until_s = -math.inf
        if self._driving:
            self._stop_by_s = min(self._stop_by_s, time_s + hearing_s + self._stop_s)
        # An overrun console can lose a line, but no button.
        self._unstoppable = _UNSTOPPABLE | conditions.CONSOLE_FULL * (hearing_s > 0)

    def _switch(self, block: Block, row: int) -> None:
        time_s = float(block["t_s"][row])
        self._driving = on = bool(block["drive_on"][row])
        self._stop_by_s = math.inf
        if not on:
            self._stored_until_s = min(self._stored_until_s, time_s + STORING_S)
        elif self._revived and time_s > max(self._duty_until_s, self._ordered_s + CONSOLE_S):
            self.record(time_s, _REVIVED, cause=UNSTORED)
        if on and self._duty.chain.unseen[row]:
            self._forbid_start(block, row, _UNRESET, CAUSES[conditions.BOARD_DOWN])
        if not on:
            self._until_s = min(self._until_s, time_s + _START_S)
        elif self._duty.chain.barred[row]:
            self._forbid_start(block, row, _UNRESET)
        elif self._duty.frozen[row]:
            self._forbid_start(block, row, "while its input told it to stay")
        elif time_s <= self._until_s:
            self._until_s = math.inf
        elif time_s <= self._duty_until_s or self._presses(block, row):
            self._unordered = not self._automatic
            if self._orders.stays:  # its stroke ends in a seat, which may take another push
                self._until_s = math.inf
        elif self._automatic:
            self.automatic_starts_s.append(time_s)
        elif time_s <= self._unread_until_s:
            self._stop_by_s = self._unread_until_s + self._stop_s
        elif self._relief.loaded[row]:
            self._stop_by_s, self._unstoppable = time_s + RESPONSE_S, _UNSTOPPABLE
        else:
            self._forbid_start(block, row, "without a command")

    def _presses(self, block: Block, row: int) -> bool:
        """Into the end that a pulse has called for, to prove it."""
        duty = self._duty
        return bool(duty.unproved[row] and block["drive_direction"][row] != -duty.direction)

    def _forbid_start(self, block: Block, row: int, how: str, cause: Cause | None = None) -> None:
        # Once the load slides on its brake, the motor is all that can catch it.
        catching = conditions.BRAKE_UNSOUND * bool(self._orders.slid[row])
        cause = _cause(block, row, conditions.CONTACTOR_HELD | catching) or cause
        self.record(block["t_s"][row], f"the drive started {how}", cause=cause)
