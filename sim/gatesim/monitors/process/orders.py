"""What people have asked for, as far as the actions and the plant can show it."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from gatemech.description.process import ProcessActuator
from gatesim.monitors.base import Block, Column, Flags, Monitor
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Highest, Latch, Previous, Since
from gatesim.monitors.process.answers import BACKLOG_S
from gatesim.monitors.process.duty import GIVEN_UP_SHARE, RESPONSE_S, SHOWN_S, Duty, driven_mm_s
from gatesim.monitors.process.hearing import (
    BUTTONS,
    PRESS_S,
    Bars,
    Button,
    Lines,
    rivals_of,
    says_automatic,
)
from gatesim.monitors.process.lines import goto_percent
from gatesim.monitors.process.mode import Automatic
from gatesim.monitors.process.taps import Tap
from gatesim.monitors.process.typed import READY_S, Setting
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

RELEASE_S = 1.3  # an input may be taken to stand this much longer, against its bounce
TARGET_SHARE = 0.02  # of the travel, around a target between the ends

_APART_S = 0.3  # of two orders that come closer, either may be heard last
_TEST_REST_S = 5.0  # longer than a partial stroke's pause
_SETTLED_S = 1.0  # at rest on a limit, until its contact is beyond doubt
_SLIDING_MM_S = 0.1
_STUCK_SHARE = 0.1  # of the travel; no sound limit stays operated for so far
_UNHEARD = conditions.BOARD_DOWN | conditions.STOP_HELD | conditions.CONSOLE_FULL
_LIMITS_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG
_WAYS = {"open": 1, "close": -1, "auto": 0}


class Orders(Monitor):
    """It judges nothing. The monitors after it read its columns, which are of the present block.

    An order is *sure* if the controller must have heard it and had no reason to refuse it, or has
    answered `ok`. Only a sure order is owed, or takes an earlier permit away. Any order may give a
    permit. One that was refused ends nothing.
    """

    def __init__(
        self,
        described: ProcessActuator,
        yardstick: Yardstick,
        tick_s: float,
        duty: Duty,
        resumes: bool,
        stays: bool = False,
        test_percent: float = 0,
        seats: Mapping[int, Callable[[Block], Flags]] | None = None,
        senses_torque: bool = False,
    ) -> None:
        """`stays`: after its duty the machine stays where it is, in manual mode.

        `seats` flag where it is seated, for each end that seats by torque.
        """
        super().__init__()
        none = np.zeros(0, bool)
        self.given = none  # any order arrives that could move it
        self.moves = none  # a sure order to move arrives
        self.anew = none  # that, or the end of a duty after which it stays: older orders are void
        self.sure = none  # an order that arrives now is sure
        self.taken_over = none  # whatever ends automatic mode, or a partial stroke
        self.testing = none  # a partial stroke may be under way
        self.test_mm = np.zeros(0)  # the farthest that it may go
        self.stays, self.home = stays, -1 if duty.direction > 0 else 1  # the end that it tests from
        self.standing = none  # nothing has come since that could have ended it
        self.ordered_mm = np.zeros(0)  # the target of the last sure order to move
        self.pressed = none  # a button or its line counts; a short press, only if it was obeyed
        self.chosen = none  # one of those asks for automatic mode
        self.undecided = none  # a call has just begun, and may yet prove to be noise
        self.automatic = none  # it is surely in automatic mode
        self.unstored = none  # it should be, and a restart may have lost that
        self.known = none  # it has been at an end since its boot, so it knows its place
        self.told = none  # a line that moves, stops or selects a mode was not refused
        self.reset = none  # a reset was not refused
        self.owed = none  # any sure order arrives
        self.early = none  # a press that began as the board started proves too long for noise
        self.at_end = none  # it stands at a true end, with sound limits and encoder
        self.anchored = none  # a sound encoder has counted from there
        self._placed = none  # it believes so, though its encoder may be wrong
        self.slid = none  # the load has just slid on an unsound brake, or is held near there
        # The span of the targets that it may be heading for. An end is infinitely far.
        self.lowest_mm = self.highest_mm = np.zeros(0)
        self.misled = np.zeros(0, np.int64)  # what has spoiled its idea of its place
        self.unloaded = none  # a sound torque sensor has shown a move with the link parted
        self._senses_torque, self._idled, self._unloaded = senses_torque, Accumulator(), Latch()
        self.unseated: dict[int, Flags] = {}  # for each end that seats by torque
        self._seats, self._stop_held, self._stops = seats or {}, Accumulator(), Begins()
        self._tick_s, self._duty, self._tests = tick_s, duty, test_percent > 0
        self._travel_mm, self._braking_s = described.travel_mm, described.braking_ms / 1000
        self._ends_mm = yardstick.limits_mm
        self._span_mm, self._ordered_mm = (math.inf, -math.inf), math.nan
        self._taps = {word: Tap(way, tick_s) for word, way in _WAYS.items()}
        self._passed, self._tested = {way: Latch() for way in (-1, 1)}, Latch()
        self._calls, self._stop_lasted = Begins(), Accumulator()
        self._buttons = {word: Button(name, tick_s) for name, word in BUTTONS.items()}
        self._lines, self._bars = Lines(tick_s, self._tests), Bars(tick_s, duty, stays)
        self._proofs = {word: (Latch(), Latch(), Begins()) for word in _WAYS}
        self._stopped = self._tests_now = self._superseded = none
        self._starts, self._newer = Begins(), Latch()
        self._since = {
            name: Since(tick_s)
            for name in (
                "deaf",
                "duty",
                "call",
                "order",
                "released",
                "slid",
                "test",
                "busy",
                "unsettled",
                "down",
                "input",
                "called",
                "overrun",
            )
        }
        self._latches = {
            name: Latch()
            for name in (
                "standing",
                "testing",
                "chosen",
                "known",
                "placed",
                "anchored",
                "held",
                "early",
            )
        }
        self._recent, self._lies, self._released = Accumulator(), Gathered(), Previous()
        self._lowest, self._lowered, self._spent = Highest(), Accumulator(), Latch()
        self._blind, self._stuck, self._exposed = Accumulator(), Accumulator(), Latch()
        self._impulse, self._pulled = Accumulator(), Accumulator()
        self._automatic = Automatic(tick_s, resumes)
        self._test_percent = Setting("test_percent", test_percent, (6, 50))

    def target_mm(self, percent: float) -> float:
        ends = {0: -math.inf, 100: math.inf}
        return ends[int(percent)] if percent in ends else self._travel_mm * percent / 100

    def observe(self, block: Block) -> None:
        since, latches = self._since, self._latches
        down, faulted = block.has(conditions.BOARD_DOWN), block.reports("fault")
        self._see_place(block, down, faulted)
        self._see_slide(block)
        self._see_parting(block)
        self.unseated = {way: ~seated(block) for way, seated in self._seats.items()}
        goto_mm = self._gotos(block)
        given = {word: block.typed(word) for word in ("open", "close", "auto")}
        given |= {"goto": ~np.isnan(goto_mm), "test": block.typed("test") & self._tests}
        count = block.typed("stop", "manual", "reset").astype(int) + sum(given.values())
        for word, button in self._buttons.items():
            count += button.arrives(block)
            given[word] |= button.begun
        recent = since["order"](count > 0) < _APART_S
        alone = self._recent(recent, count) == 1
        awake = since["deaf"](block.has(_UNHEARD) | (block["t_s"] < 1.5 * self._tick_s)) >= READY_S
        over_s = since["duty"](self._duty.counts)
        calls = self._calls(self._duty.called) | block.on("override")
        self.undecided = since["call"](calls) <= SHOWN_S
        self.sure = sure = alone & awake & (over_s > RELEASE_S) & ~self.undecided & ~faulted
        barred, hears, starting = self._bars(block)
        self._lines.see(block, sure, self._placed, barred)
        heard, owed = dict(self._lines.heard), self._lines.owed
        self.told = np.logical_or.reduce([rows for word, rows in heard.items() if word != "test"])
        owed = owed | self._see_buttons(block, given, heard, over_s, barred, hears)
        begun = np.logical_or.reduce([button.begun for button in self._buttons.values()])
        lasted = np.logical_or.reduce([button.lasted for button in self._buttons.values()])
        self.early = lasted & latches["early"](begun & starting, begun)
        # Once it has taken an order, it is done with the duty before.
        counts = self._duty.counts & ~self._newer(owed, self._duty.called)
        self.given = np.logical_or.reduce([*given.values(), *(heard[word] for word in given)])
        for row in heard["goto"].nonzero()[0]:
            goto_mm[row] = self.target_mm(self._lines.percent[row])
        share = self._test_percent(block)[1] / 100
        self.test_mm = self._travel_mm * (1 - share if self.home > 0 else share)
        taps, proved = self._see_taps(block, heard, over_s <= RELEASE_S)
        for word, flags in proved.items():
            heard[word], owed = heard[word] | flags, owed | flags
        self.owed = owed
        self.moves = owed & (heard["open"] | heard["close"] | heard["goto"])
        self._follow_target(heard["open"], heard["close"], goto_mm)
        left = self._see_ends(block, heard, taps, down | counts)
        self.taken_over = left = left | faulted | counts & self.stays
        # Its own word for the mode settles any doubt, since that only adds demands.
        admitted = says_automatic(block) & ~recent & ~left
        self.automatic = self._automatic(block, owed & heard["auto"] | admitted, left)
        self.unstored = self._automatic.unstored
        self.reset = self._duty.chain.reset
        self._see_test(block, given["test"], left | down)
        heeded = self._duty.heeded & self.stays
        self.anew = self.moves | (self._released(heeded) > heeded)

        # In an overrun console, no reply can show that a line was refused.
        overrun = since["overrun"](block.has(conditions.CONSOLE_FULL)) <= BACKLOG_S
        asked = {word: heard[word] | rows & overrun for word, rows in given.items()}
        for word, button in self._buttons.items():
            asked[word] |= button.tried
        tested, goto_mm = asked["test"], np.where(asked["goto"], goto_mm, np.nan)
        # A restart may find automatic mode in flash.
        anywhere = asked["auto"] | down & latches["chosen"](asked["auto"], block.never)
        up, back = anywhere | asked["open"], anywhere | asked["close"]
        up |= tested & (self.home > 0)
        back |= tested & (self.home < 0)
        if self._duty.direction > 0:
            up |= self._duty.called | self.anew & ~self.moves
        elif self._duty.direction < 0:
            back |= self._duty.called | self.anew & ~self.moves
        held_s = self._stop_held(block.has(conditions.STOP_HELD) & ~down, self._tick_s)
        stopped = self._lines.owed & (heard["stop"] | heard["manual"])
        stopped |= (held_s >= PRESS_S) & (since["down"](down) >= READY_S)
        goto_mm = np.where(tested & np.isnan(goto_mm), self.test_mm, goto_mm)
        self._follow_span(up, back, goto_mm, self.anew | self._stops(stopped))

    def _gotos(self, block: Block) -> Column:
        goto_mm = np.full(len(block), np.nan)
        for stimulus in block.actions:
            if (percent := goto_percent(stimulus)) is not None:
                goto_mm[block.row_of(stimulus)] = self.target_mm(percent)
        return goto_mm

    def _see_buttons(
        self,
        block: Block,
        given: dict[str, Flags],
        heard: dict[str, Flags],
        over_s: Column,
        barred: Flags,
        awake: Flags,
    ) -> Flags:
        """Add the presses that had to be taken to `heard`, and flag them."""
        free = awake & (over_s > RELEASE_S) & ~self.undecided
        # Automatic mode only adds demands, so it counts unless the duty is likely to bar it.
        least_s = RELEASE_S - _APART_S
        rests = (block.reports("stopped") | block.reports("closed")) & (not self.stays)
        unfelt = self._since["input"](block.on("override")) > least_s
        uncalled = self._since["called"](self._duty.counts & self._duty.called) > least_s
        likely = awake & (uncalled | rests & unfelt)
        arrivals = given | {"stop": block.typed("stop", "manual")}
        taken = block.never
        for word, button in self._buttons.items():
            button.see(block, barred, likely if word == "auto" else free, rivals_of(word, arrivals))
            heard[word], taken = heard[word] | button.heard, taken | button.heard
        return taken

    def _see_taps(
        self, block: Block, heard: dict[str, Flags], doubted: Flags
    ) -> tuple[dict[str, tuple[Flags, Flags]], dict[str, Flags]]:
        """Return what each `Tap` finds, and where a long press in doubt proves to be obeyed."""
        # A board that is down hears no stop.
        held = block.has(conditions.STOP_HELD) & ~block.has(conditions.BOARD_DOWN)
        self._stopped = (self._stop_lasted(held, 1) > 1) | heard["stop"] | heard["manual"]
        self._tests_now = heard["test"] & block.reports("open" if self.home > 0 else "closed")
        superseded = heard["open"] | heard["close"] | heard["goto"] | heard["auto"]
        self._superseded = superseded = superseded | self._stopped | self._tests_now
        unbidden = self._starts(block.on("drive_on")) & ~doubted & ~self.slid
        taps, proved = {}, {}
        for word, tap in self._taps.items():
            button, (lasted, shown, begins) = self._buttons[word], self._proofs[word]
            obeyed, along = tap(block, button.tried, superseded)
            # Near the duty, only a change in what the drive does can show it.
            taps[word] = obeyed & ~(button.tried & doubted), along & ~doubted
            anew = button.begun | superseded
            shows = obeyed & ~button.tried if tap.way else unbidden & ~block.reports("fault")
            pending = lasted(button.lasted & ~superseded, anew)
            proved[word] = begins(pending & shown(shows, anew))
        return taps, proved

    def _see_ends(
        self,
        block: Block,
        heard: dict[str, Flags],
        taps: dict[str, tuple[Flags, Flags]],
        void: Flags,
    ) -> Flags:
        """Find what ends an order, and return what ends automatic mode too.

        Noise does neither, nor does `reset`, nor anything that was refused.
        """
        superseded, stopped, tested = self._superseded, self._stopped, self._tests_now
        obeyed = taps["open"][0] | taps["close"][0]
        self.chosen = heard["auto"] | taps["auto"][0]
        ended = superseded | obeyed | self.chosen | void
        self.standing = self._latches["standing"](self.moves, ended)
        testing = self._tested(tested, ended)
        for word in ("open", "close"):
            # A tap the way that it goes anyway shows only once the load passes its target.
            way, along = _WAYS[word], taps[word][1]
            past_mm = (
                block["position_mm"] - np.where(testing, self.test_mm, self.ordered_mm)
            ) * way
            meant = (self.misled == 0) | block.reports("open" if way > 0 else "closed")
            past = past_mm > TARGET_SHARE * self._travel_mm
            passed = self._passed[way](along & past & meant, ~along)
            self.ordered_mm = np.where(passed, way * np.inf, self.ordered_mm)
            obeyed |= (
                passed & testing | along & self._buttons[word].tried & ~testing & ~self.standing
            )
        left = stopped | obeyed | heard["open"] | heard["close"]
        self.pressed = left | self.chosen
        return left | heard["goto"]

    def _follow_target(self, opens: Flags, closes: Flags, goto_mm: Column) -> None:
        self.ordered_mm = np.full(len(goto_mm), self._ordered_mm)
        for row in self.moves.nonzero()[0]:
            self._ordered_mm = (
                math.inf if opens[row] else -math.inf if closes[row] else goto_mm[row]
            )
            self.ordered_mm[row:] = self._ordered_mm

    def _follow_span(self, up: Flags, back: Flags, goto_mm: Column, void: Flags) -> None:
        lowest_mm = np.where(back, -np.inf, np.fmin(goto_mm, np.inf))
        highest_mm = np.where(up, np.inf, np.fmax(goto_mm, -np.inf))
        if not void[0]:
            lowest_mm[0] = min(lowest_mm[0], self._span_mm[0])
            highest_mm[0] = max(highest_mm[0], self._span_mm[1])
        cuts = void.nonzero()[0]
        self.lowest_mm = np.concatenate(
            [np.minimum.accumulate(part) for part in np.split(lowest_mm, cuts)]
        )
        self.highest_mm = np.concatenate(
            [np.maximum.accumulate(part) for part in np.split(highest_mm, cuts)]
        )
        self._span_mm = self.lowest_mm.item(-1), self.highest_mm.item(-1)

    def _see_test(self, block: Block, tested: Flags, ended: Flags) -> None:
        at_home = block.reports("open" if self.home > 0 else "closed")
        begun = (self._since["test"](tested) < _APART_S) & at_home
        over = self._since["busy"](begun | block.on("drive_on")) > _TEST_REST_S
        self.testing = self._latches["testing"](begun, ended | over)

    def _see_place(self, block: Block, down: Flags, faulted: Flags) -> None:
        latches, position_mm = self._latches, block["position_mm"]
        lies = block.conditions & (conditions.ENCODER_WRONG | _LIMITS_WRONG)
        doubted = down | faulted | (lies != 0)
        between = (position_mm > self._ends_mm[0]) & (position_mm < self._ends_mm[1])
        # It may say so sooner than this, but to keep silent gains it nothing.
        settled = self._since["unsettled"](between | doubted | block.on("drive_on")) > _SETTLED_S
        at_end = settled | (block.reports("open") | block.reports("closed")) & ~doubted
        self.at_end = at_end
        self.known = latches["known"](at_end, doubted)
        self._placed = latches["placed"](at_end, down | faulted | block.has(_LIMITS_WRONG))
        # A sound encoder that has counted from a true end can deny any limit.
        anchored = latches["anchored"](at_end, down | block.has(conditions.ENCODER_WRONG))
        self.anchored = anchored
        self.misled = self._lies(lies * ~anchored, at_end) * ~self._is_exposed(block, at_end)

    def _is_exposed(self, block: Block, at_end: Flags) -> Flags:
        """A move has shown that the encoder counts nothing, or that a limit does not let go."""
        driven = block.on("drive_on") & ~block.has(conditions.BOARD_DOWN)
        share = driven * np.abs(block["drive_speed_mm_s"]) * self._tick_s / self._travel_mm
        shown = self._blind(block.has(conditions.ENCODER_BLIND), share) > TARGET_SHARE
        shown |= self._stuck(block.has(_LIMITS_WRONG), share) > _STUCK_SHARE
        return self._exposed(shown, at_end)

    def _see_parting(self, block: Block) -> None:
        parted = block.has(conditions.LINK_PARTED) & self._senses_torque
        sensed = ~block.has(conditions.SENSOR_WRONG | conditions.BOARD_DOWN)
        idled_s = self._idled(parted & sensed & block.on("drive_on"), self._tick_s)
        self.unloaded = self._unloaded(idled_s > RESPONSE_S, ~parted)

    def _see_slide(self, block: Block) -> None:
        since, driven = self._since, block.on("drive_on")
        applied = since["released"](block.on("brake_released") | driven) > self._braking_s
        sliding = applied & block.has(conditions.BRAKE_UNSOUND)
        sliding &= np.abs(block["drive_speed_mm_s"]) > _SLIDING_MM_S
        lately = since["slid"](sliding) < RESPONSE_S
        held = self._latches["held"](lately, ~driven)
        # To catch a load is not to take it anywhere. It falls toward open.
        depth_mm = block["position_mm"] + self._travel_mm
        # A rebound from the hard stop is not the motor's doing.
        lifts = driven & (block.on("brake_released") | (block["motor_torque_Nm"] < 0))
        pulled_mm = self._pulled(held, lifts * driven_mm_s(block, -1) * self._tick_s)
        lifted_mm = np.minimum(self._lowest(depth_mm, ~held) - depth_mm, pulled_mm)
        # The torque swings while it fights a fall, so its sum over that fall counts.
        falls = held & (block["drive_speed_mm_s"] > _SLIDING_MM_S)
        pushes = self._impulse(falls, block["motor_torque_Nm"] * self._tick_s) > 0
        lowers = driven & (block.on("brake_released") | pushes)
        lowered_mm = self._lowered(held, lowers * block["speed_mm_s"] * self._tick_s)
        moved = np.maximum(lifted_mm, lowered_mm) > GIVEN_UP_SHARE * self._travel_mm
        self.slid = held & ~self._spent(moved & held, ~held | sliding)
