"""Was each movement asked for, and did an unattended close have its warning?

It reasons from the scenario's actions and the plant alone, so it errs toward allowing: a button
that the firmware may have refused still permits a start for as long as one could follow from it.
"""

from collections import defaultdict
from functools import partial

import numpy as np

from gatesim.machines.door.monitors.commands import FLOOD_S
from gatesim.machines.door.monitors.situation import BACK_OFF_MM, UNCLEAR, DoorMonitor, Situation
from gatesim.monitors.axis import STOP_S
from gatesim.monitors.base import Block, Excuse, Flags
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.damage import NOT_STORED, STORING_S
from gatesim.monitors.memory import Accumulator, Begins, Latch, Previous, Since
from gatesim.plant import conditions

WARNING_S = 5.0

CAUGHT = Cause("its brake did not hold, so the motor had to take the leaf", "Mend the brake.")

SUSPECTED = Cause(
    "someone might have been caught behind it, unseen by a faulty edge or in a stall",
    "Keep the first 200 mm in front of the gate clear.",
)

_START_S = 2.5  # from a command to the start
_NEXT_S = 1.2  # from rest to the next leg of the same job, such as a reversal
_HEARD_S = 0.05  # for a command to be filtered or read
_FILTER_S = 0.012
_BLIP_S = 0.2
_CLOSE_MM = 20.0  # a shorter move is no close
_OPEN_MM = 70.0  # nor an opening: a limit may have to be left, to prove it
_NUDGE_MM = 15.0  # a limit is confirmed within that
_TIMED_TRIES = 2  # 16 CFR 1211.14
_COMMANDS = ("open", "close", "step", "goto", "learn")
_MOST_LEGS = 8
_HELD_S = 0.5
_FAULTY = conditions.CLOSING_EDGE_FAULTY | conditions.OPENING_EDGE_FAULTY
_HARMLESS = (
    conditions.EDGE_UNSOUND | conditions.BOARD_DOWN | conditions.STOP_HELD | conditions.CONSOLE_FULL
)
_CUT = conditions.BOARD_DOWN | conditions.CHAIN_OPEN | conditions.STOP_HELD


class Permits(DoorMonitor):
    name = "uncommanded_movement"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._since: dict[str, Since] = defaultdict(partial(Since, self.tick_s))
        self._latches: dict[str, Latch] = defaultdict(Latch)
        self._sums: dict[str, Accumulator] = defaultdict(Accumulator)
        self._goes_off, self._touches, self._fails = Begins(), Begins(), Begins()
        self._stops, self._was = Begins(), Previous()
        self._strikes, self._strikes_again, self._was_untouched = Begins(), Begins(), Previous()
        self._was_touched = Previous()
        self._warning_s = self.door.control.warning_s
        self._delay_s = self.door.control.auto_close_s or np.inf  # the shortest that it was given

    def observe(self, block: Block) -> None:
        now, since, latches = self.now, self._since, self._latches
        has_timer = self._follow_settings(block)
        typed_s = since["typed"](block.typed(*_COMMANDS))
        asked = now.replies.accepted(block, *_COMMANDS) | now.flooded & (typed_s < FLOOD_S)
        pending = typed_s < _HEARD_S  # its reply may be still to come
        for button in (now.open, now.close, now.step):
            asked |= button.just_down
        live = block.on("drive_on")
        # A leaf that touches someone while it stops must still reverse.
        live_s = since["live"](live)
        touches = self._touches(block.on("edge_pressed")) & (live_s < _HELD_S)
        # So may a button that was held through a boot free them.
        tripped = block.on("edge_pressed") | block.has(_FAULTY)
        booted = (now.ready_s > -_HEARD_S) & (now.ready_s < _HEARD_S)
        ends = block.has(_CUT) | now.typed_stop
        down = np.minimum(now.open.up_s, now.close.up_s) == 0
        asked |= booted & tripped & down
        through = latches["through"](booted & down, ~down | ends | now.starts)
        # If the edge trips later, and for more than a blip, that is worth freeing and no more.
        touches |= through & (since["untripped"](~tripped) > _BLIP_S)
        touches = since["touches"](touches) < _FILTER_S  # a stop typed just then is heard first
        # After a stop, a touch permits no more than freeing takes.
        frees = latches["frees"](touches, ends | (now.run_mm > BACK_OFF_MM))
        permitted = latches["permitted"](asked, ends) | frees | pending
        idle = (live_s > _NEXT_S) & ~block.on("warning") & ~has_timer
        settled = block.has(_CUT) | permitted | now.answered | idle
        lost = latches["lost"](now.typed_stop & now.flooded, settled)
        unless = [(now.caught, CAUGHT), (lost, CAUSES[conditions.CONSOLE_FULL])]
        shorts = self._fails(block.has(conditions.EDGE_SHORTED)) & (live_s < _HELD_S)
        stops = self._stops(now.stopped_s == 0)
        mistaken = latches["mistaken"](shorts, (live_s > _NEXT_S) | asked | stops)
        mistaken &= now.run_mm < BACK_OFF_MM
        unless.append((mistaken, CAUSES[conditions.EDGE_SHORTED]))
        unless += block.excuses(conditions.CONTACTOR_HELD | conditions.BOARD_DOWN)

        moving, starts = now.running, now.starts
        ran_s = since["ran"](moving & ~starts | self._goes_off(~live) & (block["t_s"] > _HEARD_S))
        fresh = (since["asked"](asked) < _START_S) | (ran_s < _NEXT_S) | pending
        fresh |= touches | now.learning & (now.any_up_s == 0)
        warning_s = self._sums["warning"](block.on("warning"), self.tick_s)
        announced = latches["announced"](fresh & (warning_s > 0), warning_s == 0)
        announced &= warning_s < self._warning_s + _START_S
        due = (warning_s > 0) & (since["running"](moving) > self._delay_s)
        timed = latches["due"](due, warning_s == 0) & has_timer
        # A close that a guard stops in its first tick may still reverse.
        announced = since["announced"](announced | timed) < _NEXT_S
        unasked = starts & ~(permitted & (fresh | announced))
        # A stop that comes as the brake opens is judged by its deadline instead.
        chain_s = self._sums["chain"](block.has(conditions.CHAIN_OPEN), self.tick_s)
        unasked &= (now.stopped_s > _HEARD_S) & ~((chain_s > 0) & (chain_s < _FILTER_S))
        self.forbid(block, unasked, "the drive started without a command", None, unless)

        overdue_s = self._sums["overdue"](
            live & ~permitted & ~(stops & self._was(mistaken)), self.tick_s
        )
        late = overdue_s > STOP_S + 2 * self.door.braking_ms / 1000
        self.forbid(block, late, "the drive stayed on for {:.1f} s after a stop", overdue_s, unless)
        self._judge_closing(block, moving, starts, warning_s >= WARNING_S, unless)
        self._judge_legs(block, asked, pending, timed & (warning_s >= WARNING_S), unless)

    def _judge_legs(
        self, block: Block, asked: Flags, pending: Flags, timed: Flags, unless: list[Excuse]
    ) -> None:
        """A command is for one way, and for a few runs at most."""
        now, since, latches = self.now, self._since, self._latches
        free = now.learning | now.backing_off
        legs = self._sums["legs"](~(asked | timed | now.learning), now.starts)
        self.forbid(
            block, legs > _MOST_LEGS, "it ran {:.0f} times on one command", legs, unless[1:]
        )
        goto, opens, closes = (now.replies.accepted(block, w) for w in ("goto", "open", "close"))
        either = goto | now.step_asks
        # A target that was overshot is reached from the other side.
        aiming = latches["aiming"](goto, asked & ~either & (now.any_up_s == 0))
        troubled = now.touching | block.on("beam_blocked") | block.on("edge_pressed")
        closed_s = since["closing"](now.running & ~now.opens)
        troubled |= block.has(~_HARMLESS) & (closed_s < _NEXT_S) | now.close.kept_down
        troubled |= block.has(_FAULTY | UNCLEAR)  # which can look like someone who is caught
        up = either | troubled | opens | (now.open.up_s == 0)
        may_open = (since["up"](up) < _START_S + _NEXT_S) | pending
        # A button that sticks has asked only once.
        again = goto | now.step_starts
        down_s = since["down"](again | closes | now.close.just_down)
        may_close = down_s < _START_S + _NEXT_S + self._warning_s
        # Whoever was touched must not be touched again on the same command.
        touched = now.pressing & (block["contact_direction"] < 0) & now.pushing & ~now.passes
        untouched = down_s <= since["touched"](touched)
        may_close &= untouched
        again_blind = self._strikes_again(touched & now.backing_blind) & ~self._was_untouched(
            untouched
        )
        was_touched = self._was_touched(touched)
        again_blind &= latches["remembered"](was_touched, block.never)
        stored = latches["stored"]((now.rested_s > STORING_S) & (now.ready_s > 0), was_touched)
        forgot = latches["forgot"]((now.ready_s < 0) & ~stored, was_touched)
        message = "it backed off onto whoever it had just freed"
        self.forbid(block, again_blind, message, None, [(forgot, NOT_STORED)])
        by_timer = latches["by timer"](now.starts & timed & ~may_close, ~now.running)
        anew = asked | block.reports("closed") | block.has(conditions.BOARD_DOWN)
        timed = timed & (
            self._sums["tries"](~anew, self._strikes(touched & by_timer)) < _TIMED_TRIES
        )
        # Nor may a leaf that the motor lowers come down on them again.
        lowered_on = latches["lowered on"](touched & now.caught, (down_s == 0) | ~now.caught)
        lowered_on &= (since["lowered on"](touched) > _HELD_S) & (now.risen_mm < 0)
        unless = [(now.caught & ~lowered_on, CAUGHT), *unless[1:]]
        behind = block["contact_direction"] > 0
        anew = again | opens | pending | now.open.just_down | now.touching & ~behind
        met_s = since["touched behind"](now.pressing & behind & now.pushing & ~now.passes)
        unmet = since["anew"](anew) <= met_s
        may_open = may_open & unmet | now.learning
        may_open |= now.backing_off & ~(block.on("edge_pressed") & behind) & (met_s > _START_S)
        # A short leg that needed no command may be carried on by one.
        left_mm = now.aim_mm - block["position_mm"]
        adopted = may_open & (goto & (left_mm > 0) | opens | now.open.just_down)
        unfelt = latches["unfelt"](
            now.misses_floor, (now.run_mm > BACK_OFF_MM) | (now.rested_s > _NEXT_S)
        )
        for name, way, allowed, least_mm in (
            ("opened", 1, may_open, _OPEN_MM),
            ("closed", -1, may_close | timed | free, _CLOSE_MM),
        ):
            wrong = latches[name](now.starts & ~allowed, ~now.running | adopted & (way > 0))
            wrong &= ~(aiming & (left_mm * way > 0) & (unmet if way > 0 else untouched))
            wrong &= ~(unfelt & (way > 0))  # it may lie on a hand
            moved_mm = np.maximum(0, way * now.risen_mm)
            driven = now.true_way * now.risen_mm > 0
            wrong_mm = self._sums[name](wrong, moved_mm * driven)
            message = f"it {name} {{:.0f}} mm, though nobody had asked for that way"
            strikes = wrong & now.pressing & now.pushing & (block["contact_direction"] == way)
            strikes &= wrong_mm > _NUDGE_MM
            self.forbid(block, strikes | (wrong_mm > least_mm), message, wrong_mm, unless)

    def _judge_closing(
        self, block: Block, moving: Flags, starts: Flags, warned: Flags, unless: list[Excuse]
    ) -> None:
        now = self.now
        closed_mm = np.maximum(0, -now.risen_mm) * (now.true_way < 0)
        closed_mm *= ~(now.backing_off & ~now.backing_blind | now.learning)
        unless = [*unless, (now.backing_blind, SUSPECTED)]
        pressed = now.close.just_down | now.step.just_down & now.step_starts
        attended = self._since["pressed"](pressed) < _START_S
        warned = self._latches["warned"](starts & (warned | attended), ~moving)
        unwarned_mm = self._sums["unwarned"](moving & ~warned, closed_mm)
        message = "it closed {:.0f} mm unattended, without 5 s of warning"
        self.forbid(block, unwarned_mm > _CLOSE_MM, message, unwarned_mm, unless)
        under_way = (now.open.held_s > _HELD_S + STOP_S) & ~now.close.dead_man & moving
        held = self._latches["held"](starts & (now.open.held_s > _HELD_S) | under_way, ~moving)
        against_mm = self._sums["against"](held, closed_mm)
        message = "it closed {:.0f} mm while the open contact was held"
        self.forbid(block, against_mm > _CLOSE_MM, message, against_mm, unless)

    def _follow_settings(self, block: Block) -> Flags:
        """Whoever types these has asked for a longer warning or a timer. Flag where one may run."""
        on, off = block.never.copy(), block.never.copy()
        for row, stimulus in self.now.replies.taken:
            name, value = [*stimulus.words[1:], "", ""][:2]
            number = value.removeprefix("+")[:9]
            if stimulus.command != "set" or not number.isdecimal():
                continue
            if name == "auto_close_s":
                (on if int(number) else off)[row] = True
                self._delay_s = min(self._delay_s, int(number) or np.inf)
            elif name == "warning_ms":
                self._warning_s = max(self._warning_s, min(60, int(number) / 1000))
        # A reboot brings back what was flashed or saved.
        ever = self._latches["ever"](on | (self.door.control.auto_close_s > 0), block.never)
        booted = block.has(conditions.BOARD_DOWN) | (block["t_s"] < _FILTER_S)
        # A line that got no reply may not have switched it off.
        sure = off & block.said("ok") & ~self.now.flooded
        return self._latches["timer"](on | ever & booted, sure)
