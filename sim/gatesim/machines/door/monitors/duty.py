"""What a door owes to people: to let them out, and to say when it cannot do as it is told."""

import numpy as np

from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.machines.door.monitors.contact import FAULTY
from gatesim.machines.door.monitors.force import DYNAMIC_N, START_S, STATIC_N
from gatesim.machines.door.monitors.loads import LIMIT_WRONG
from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.answer import Unanswered
from gatesim.monitors.axis import STILL_MM_S
from gatesim.monitors.base import Block, Flags
from gatesim.monitors.damage import Damage, Resets
from gatesim.monitors.memory import Accumulator, Latch, Previous, Since
from gatesim.plant import conditions

_ALARM_S = 1.5
_LAMP_S = 4.0  # its longest pause is 2 s
_ANSWER_S = 8.0  # a drive may take some seconds to get ready
_SHUT_IN_S = 3.0
_STOOD_S = 0.3
_REFUSED_S = 0.6
_PRESS_S = 0.1
_NEAR_OPEN_MM = 50.0
_LIFTED_MM = 1.0
# After these, a door may insist on a reset before it opens.
_SERIOUS = (
    conditions.IMMOBILE & ~conditions.BOARD_DOWN
    | conditions.BRAKE_UNSOUND
    | conditions.SPRING_BROKEN
    | conditions.MOTOR_HOT
    | conditions.ENCODER_WRONG
    | conditions.CURRENT_WRONG
)


class Trapped(DoorMonitor):
    name = "trapped"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._asked, self._serious, self._tried = Latch(), Latch(), Latch()
        self._rebooted, self._opens = Latch(), Latch()
        self._stepped, self._busy = Since(self.tick_s), Since(self.tick_s)
        self._told, self._telling, self._lifted = Latch(), Accumulator(), Accumulator()
        self._contradicted, self._faulted = Since(self.tick_s), Since(self.tick_s)
        self._closed_last, self._chained = Latch(), Latch()
        self._resets = Resets(self.tick_s)
        self._waited, self._silent, self._held = Accumulator(), Accumulator(), Accumulator()

    def observe(self, block: Block) -> None:
        now = self.now
        reset = self._resets.tries(block)  # a firmware must not gain by refusing it
        leaving = now.advancing_mm_s < -STILL_MM_S
        presses = block["contact_force_N"] > STATIC_N
        # An edge that lets go under a leaf which has not left has told of them all the same.
        told = self._telling(now.pressing & ~now.edge_faulty & (now.ready_s > 0), 1) > 1
        told = self._told(told, ~presses | (now.ready_s < 0))
        known = now.pressing | (now.stalled | told) & presses
        asked = self._asked(now.asked_away & known, ~known | (now.free_s == 0) | now.confounded)
        asked |= now.held_away & known | self._asked_unsensed(block, reset)
        waited_s = self._waited(asked, self.tick_s * ~leaving)
        message = "the leaf stayed on someone for {:.1f} s after a button that must free them"
        self.forbid(block, waited_s > START_S, message, waited_s)

        # A board that finds its edge faulty at a boot cannot rule out that someone is there.
        unseen = self._rebooted(now.ready_s < 0, ~now.touching) & (
            block["contact_force_N"] > STATIC_N
        )
        pinned = np.where(now.edge_faulty, unseen, now.pressing) & (now.ready_s > 0) & ~leaving
        silent_s = self._silent(pinned & ~block.on("warning"), self.tick_s)
        message = "someone was pinned for {:.1f} s, and no warning sounded"
        self.forbid(block, silent_s > _ALARM_S, message, silent_s)

        serious = block.has(_SERIOUS) & ~block.has(conditions.BOARD_DOWN)
        sound = ~self._serious(serious, reset | (self._faulted(block.reports("fault")) > _STOOD_S))
        contrary = now.close.just_down | now.step.just_down
        contrary |= now.replies.accepted(block, "close", "step", "goto")
        contrary |= block.typed("step") & block.on("drive_on")  # a stop, though it is refused
        held = now.open.held(np.minimum(now.free_s, self._contradicted(contrary)))
        short = block["position_mm"] < now.actual.travel_mm - _NEAR_OPEN_MM
        lifts = self._lifted(now.running, now.risen_mm) > _LIFTED_MM
        barred = block.has(conditions.OPEN_LIMIT_WRONG) & sound & short & ~now.learning
        barred &= ~self._tried((lifts | now.backing_off) & held, ~held) & ~now.touching
        held_s = self._held(held & barred, self.tick_s)
        message = "a wrong limit kept it shut, though open was held for {:.1f} s"
        self.forbid(block, held_s > _SHUT_IN_S, message, held_s)

    def _asked_unsensed(self, block: Block, reset: Flags) -> Flags:
        """A door that cannot tell that it presses still has to open, and to obey a held button."""
        now, force_N, below = self.now, block["contact_force_N"], block["contact_direction"] < 0
        presses = (force_N > STATIC_N) & ~now.awaiting_button
        unfaulted = presses & ~block.reports("fault")
        steps = block.typed("step") | (now.step.up_s == 0) & ~now.step.held(now.free_s)
        overruled = block.typed("close", "goto", "learn") | (now.free_s == 0)
        overruled |= now.close.up_s == 0
        # After a close, the next `step` opens.
        closed_last = self._closed_last(now.pushing, now.starts | block.reports("opening"))
        stood = self._busy(~(block.reports("stopped") | block.reports("closed") | steps)) > _STOOD_S
        opens = now.asked_open | now.asked_step & below & closed_last & stood
        # Only a held button may run it toward an edge that is faulty.
        overruled |= block.has(conditions.OPENING_EDGE_FAULTY)
        asked = self._opens(opens & unfaulted & ~overruled, ~unfaulted | overruled | steps)
        # A held open contact bars a close, and `step` after the press is a stop.
        unbarred = below | (now.open.up_s > now.close.held_s)
        stepped_s = self._stepped(block.typed("step") | (now.step.up_s == 0))
        unbarred &= stepped_s > np.where(below, now.open.held_s, now.close.held_s)
        # An open chain may be the fall arrest or a wicket, so only a reset allows a blind lift.
        chained = self._chained(block.has(conditions.CHAIN_OPEN), reset | ~block.reports("fault"))
        crushes = presses & (force_N > DYNAMIC_N) & ~chained
        return asked | now.held_away & unbarred & (unfaulted | crushes)


class Duty(DoorMonitor):
    """The fault lamp must show what keeps the door from doing as it is told."""

    name = "silent_failure"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._lit, self._typed, self._asked = Since(self.tick_s), Since(self.tick_s), Latch()
        self._strained, self._ignored, self._pinned = Accumulator(), Accumulator(), Accumulator()
        self._hindered, self._quit_for = Since(self.tick_s), Accumulator()
        self._freeing, self._quit, self._goto = Latch(), Latch(), Since(self.tick_s)
        self._refused, self._quitted = Since(self.tick_s), Since(self.tick_s)

    def observe(self, block: Block) -> None:
        now = self.now
        dark = self._lit(block.on("fault_lamp")) > _LAMP_S
        moving = np.abs(block["speed_mm_s"]) > STILL_MM_S
        ready = now.ready_s > 0
        straining = block.on("brake_released") & ~moving & ready
        strained_s = self._strained(straining, self.tick_s)
        message = "the leaf did not follow the drive for {:.1f} s, and nothing said so"
        self.forbid(block, dark & (strained_s > _LAMP_S), message, strained_s)

        pinned_s = self._pinned(now.pressing & ready & ~moving, self.tick_s)
        message = "someone was pinned for {:.1f} s, and no notice stood"
        self.forbid(block, dark & (pinned_s > _LAMP_S), message, pinned_s)

        self._judge_short_run(block, dark)

        short = block["position_mm"] < now.actual.travel_mm - _NEAR_OPEN_MM
        asks = now.open.pressed(np.minimum(now.ready_s, now.stopped_s)) & short & ~now.learning
        overruled = (now.stopped_s == 0) | (np.minimum(now.close.up_s, now.step.up_s) == 0)
        typed = block.typed("close", "step", "goto", "learn")
        overruled |= typed | ~ready
        asks &= self._typed(typed) > now.open.held_s
        asked = self._asked(asks, overruled | moving | ~dark | now.touching)
        ignored_s = self._ignored(asked, self.tick_s)
        message = "open was pressed, and for {:.1f} s nothing moved and nothing said why"
        self.forbid(block, ignored_s > _ANSWER_S, message, ignored_s)

    def _judge_short_run(self, block: Block, dark: Flags) -> None:
        now = self.now
        laden = block["extra_load_N"] >= self.door.control.overload_kg * GRAVITY_M_S2
        hindered = self._hindered(block.has(conditions.IMMOBILE) | laden) < _STOOD_S
        freed = self._freeing(now.touching | now.backing_off, now.starts)
        # A `goto` that is refused ends the run, and its reply says why.
        refused = (self._goto(now.goto) < _PRESS_S) & block.said("err")
        quits = now.ends_short & hindered & ~freed & (self._refused(refused) > _REFUSED_S)
        over = now.running | block.on("fault_lamp") | (now.ready_s < 0)
        over |= block.reports("open") | block.reports("closed")  # which `true_end` judges
        # Whoever stops it before it could notice has a reason enough.
        stops = (now.stopped_s == 0) | block.typed("step") | now.step.just_down
        over |= stops & block.on("brake_released") & (self._quitted(quits) < 1)
        quit_s = self._quit_for(self._quit(quits, over), self.tick_s)
        message = "it gave up on the way, and for {:.1f} s nothing said so"
        self.forbid(block, dark & (quit_s > _LAMP_S), message, quit_s)


class DoorDamage(Damage):
    """A load and a limit that lies count too. Two limits at once show again by themselves."""

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation.tick_s)
        self._door, self._both = situation.actual, Since(situation.tick_s)

    def _is_damaged(self, block: Block) -> Flags:
        position_mm = block["position_mm"]
        both = block.has(conditions.OPEN_LIMIT_WRONG) & (position_mm < _NEAR_OPEN_MM)
        top_mm = self._door.travel_mm - _NEAR_OPEN_MM
        both |= block.has(conditions.CLOSED_LIMIT_WRONG) & (position_mm > top_mm)
        lies = block.has(LIMIT_WRONG) & (self._both(both) > 1)
        return super()._is_damaged(block) | lies | block.on("extra_load_N")


class DoorUnanswered(Unanswered):
    only_if_stuck = False

    def __init__(self, situation: Situation) -> None:
        super().__init__(
            situation.actual, situation.tick_s, _ANSWER_S + situation.door.control.warning_s
        )
        self._now = situation
        self._stood = Latch()
        self._warned, self._below, self._above = (Since(situation.tick_s) for _ in range(3))
        self._goto, self._cancelled = Since(situation.tick_s), Since(situation.tick_s)
        self._warning = Previous()

    def _asks_otherwise(self, block: Block) -> tuple[Flags, Flags]:
        """A `goto` that was accepted asks for a move, and so does the end of a warning."""
        now = self._now
        accepted = (self._goto(now.goto) < _PRESS_S) & block.said("ok")
        left_mm = now.aim_mm - block["position_mm"]
        warning = block.reports("warning")
        cancels = block.on("beam_blocked") | block.on("edge_pressed") | (now.any_up_s == 0)
        cancels |= block.has(FAULTY[-1] | conditions.BEAM_BLIND) | (now.stopped_s == 0)
        cancels |= block.typed("open", "step", "goto")
        warned = self._warning(warning) & ~warning & (self._cancelled(cancels) > _STOOD_S)
        warned &= np.where(now.aims, -left_mm, block["position_mm"]) > self._near_mm
        return accepted & (left_mm > self._near_mm), accepted & (left_mm < -self._near_mm) | warned

    def _refuses_rightly(self, block: Block, opens: Flags, closes: Flags) -> Flags:
        now = self._now
        held_open = now.open.held_s > 0.5
        # The close button cancels a warning.
        warned = (self._warned(block.reports("warning")) < _STOOD_S) & (now.close.up_s == 0)
        pressed = block.on("edge_pressed")
        far = block["position_mm"] > now.actual.travel_mm / 2
        above = pressed & np.where(now.touching, block["contact_direction"] > 0, far)
        bars_close = block.on("beam_blocked") | pressed & ~above | held_open | warned
        # A board hears a press sooner than this monitor counts it, when a guard may still bar it.
        held_s = np.maximum(np.maximum(now.open.held_s, now.close.held_s), now.step.held_s)
        counted = np.abs(held_s - _PRESS_S) < now.tick_s / 2
        below_s = self._below(bars_close | block.has(FAULTY[-1]))
        above_s = self._above(above | block.has(FAULTY[1]))
        bars_close |= counted & (below_s > 0) & (below_s < _PRESS_S)
        above |= counted & (above_s > 0) & (above_s < _PRESS_S)
        refuses: Flags = bars_close & ~opens | above & ~closes | now.awaiting_button
        return refuses

    def _steps(self, block: Block, pressed: Flags) -> Flags:
        # While it moves or warns, `step` means stop. So it must have stood before the press.
        at_rest = block.reports("open") | block.reports("closed") | block.reports("stopped")
        unpressed = self._now.step.up_s > 0
        return pressed & self._stood(
            at_rest & unpressed & ~pressed, ~at_rest & unpressed & ~pressed
        )
