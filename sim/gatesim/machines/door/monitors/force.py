"""The force on whoever the leaf meets: its peak, and how long it lasts."""

import numpy as np

from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.machines.door.monitors.contact import BLOW_N
from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.base import Bits, Block, Excuse, Flags, excuses
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.memory import (
    Accumulator,
    Begins,
    Gathered,
    Highest,
    Lasting,
    Latch,
    Previous,
    Since,
)
from gatesim.plant import conditions

# EN 12453, as quoted by the Door and Hardware Federation.
PEAK_N = 400.0
DYNAMIC_N, DYNAMIC_S = 150.0, 0.75
STATIC_N, TOTAL_S = 25.0, 5.0

DEAD_MAN = Cause(
    "a person held the button, past a guard that was faulty or blocked",
    "Mend the guard, and put the buttons where the whole leaf can be seen.",
)
UNSENSED = Cause(
    "the edge was not pressed far enough to switch", "Fit an edge that switches under 25 N."
)
THIN = Cause(
    "the edge switched only where the floor presses it", "Lessen how far the floor presses it."
)
AS_FLOOR = Cause(
    "the motor had to set the leaf down, and the edge could not tell them from the floor",
    "Mend the brake.",
)

START_S = 2.0  # from a command to a leaf that moves

_REVERSAL_S = 1.0  # from a touch to a leaf that moves away, with nothing wrong
_HELP_S = 0.03  # from the edge's switching until the motor brakes, where the brake does not
_SET_DOWN_SHARE = 1.25  # of its weight, with which a leaf may come down at creep speed
_FELT_S = 0.15  # and from such a blow until the drive ends
_PROVING_S = 0.5  # a start that waits longer for its current has been held up
_SHOWS_S = 1.5  # for the current and the speed to show a motor that is weak
_START_MM = 50.0
_EASED_S = 0.05
_MOVING_MM_S = 2.0
_POWER_CUT = conditions.BOARD_DOWN | conditions.NO_SUPPLY
_SLOWING = conditions.BRAKE_UNSOUND | conditions.SPRING_BROKEN | conditions.EDGE_DEAF
# These show in the speed or the current of any run.
_PLAIN = (
    conditions.MOTOR_OPEN
    | conditions.MOTOR_BACKWARD
    | conditions.BRAKE_LOCKED
    | conditions.BRAKE_OVERLOADED
    | conditions.SPRING_BROKEN
)


def _except(found: list[Excuse], needless: Flags, ran_weak: Flags) -> list[Excuse]:
    sag = CAUSES[conditions.LOW_VOLTAGE]
    return [(flags & ~(needless | ran_weak & (why == sag)), why) for flags, why in found]


class Force(DoorMonitor):
    name = "force"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._dynamic, self._total = Accumulator(), Accumulator()
        self._unhelped, self._idle, self._unsensed = Accumulator(), Accumulator(), Accumulator()
        self._again, self._woke = Latch(), Latch()
        self._added, self._before = Accumulator(), Previous()
        self._peak, self._met = Highest(), Gathered()
        self._struck, self._signalled, self._blow = Lasting(), Accumulator(), Accumulator()
        self._sensed, self._faulty, self._slow = Latch(), Latch(), Latch()
        self._deaf = Since(self.tick_s)
        self._ordinary, self._loses = Latch(), Begins()
        self._pushed, self._proving = Since(self.tick_s), Accumulator()
        self._chain_opens, self._paid_out, self._has_tried = Begins(), Latch(), Latch()
        self._eased, self._stood = Accumulator(), Accumulator()
        self._begun_open, self._needless = Latch(), Latch()
        self._open, self._sagged, self._ran_weak = Accumulator(), Accumulator(), Latch()
        self._in_contact = False

    def observe(self, block: Block) -> None:
        now = self.now
        force_N, touching = block["contact_force_N"], now.touching
        dynamic_s = self._dynamic(touching, self.tick_s * (force_N > DYNAMIC_N))
        total_s = self._total(touching, self.tick_s * (force_N > STATIC_N))
        self.keep_largest("peak_contact_force_N", force_N)
        self.keep_largest("above_150_N_s", dynamic_s)
        self.keep_largest("above_25_N_s", total_s)
        needless, ran_weak = self._has_run_on(block)
        if not (self._in_contact or touching.any()):
            return  # and all that it remembers ends with a contact
        self._in_contact = bool(touching[-1])
        # Once the motor has had the leaf in hand again, the next blow is one of its own.
        lifts = now.running & ~now.pushing & (force_N <= PEAK_N)
        over = ~touching | (self._eased(lifts, self.tick_s) > _EASED_S)
        rising = (force_N > PEAK_N) & (force_N >= self._peak(force_N, over))
        message = "peak force {:.0f} N is above 400 N"
        helped = self._has_helped(block)
        unless = self._unstoppable(block, rising, over, helped)
        self.forbid(block, rising, message, force_N, _except(unless, needless, ran_weak))
        message = "it tried again too soon, and sank further onto someone with {:.0f} N"
        self.forbid(block, now.sinks_again, message, force_N)
        again = self._again(now.starts & now.stalled, ~now.running | ~touching)
        again &= now.pushing & ~(now.passes | now.chosen & now.dead_man) & (force_N > PEAK_N)
        self.forbid(block, again, "it pushed again, with {:.0f} N, where it had stalled", force_N)
        unless = _except(self._unfreeable(block, helped), needless, ran_weak)
        for lasted_s, limit_N, limit_s in (
            (dynamic_s, DYNAMIC_N, DYNAMIC_S),
            (total_s, STATIC_N, TOTAL_S),
        ):
            message = f"force stayed above {limit_N:.0f} N for {{:.2f}} s, over {limit_s:g} s"
            self.forbid(
                block, (lasted_s > limit_s) & (force_N > limit_N), message, lasted_s, unless
            )

    def _has_run_on(self, block: Block) -> tuple[Flags, Flags]:
        """Flag a run that should have ended before it met anyone, and one that ran on in a sag."""
        now = self.now
        lead_open, apart = block.has(conditions.MOTOR_OPEN), ~now.touching
        begun = self._begun_open(now.starts & lead_open, ~now.running) & (now.run_mm > _START_MM)
        plain = block.has(_PLAIN)
        begun |= self._open(plain & now.running & apart & ~now.caught, self.tick_s) > _SHOWS_S
        sags = block.has(conditions.LOW_VOLTAGE) & now.running & apart
        weak = self._ran_weak(self._sagged(sags, self.tick_s) > _SHOWS_S, apart & ~now.running)
        return self._needless(begun, ~plain & apart), weak

    def _has_helped(self, block: Block) -> Flags:
        """Flag the rows until which the motor has braked whenever it could."""
        now = self.now
        advancing = now.pressing & (now.advancing_mm_s > 10 * _MOVING_MM_S)
        helping = block.on("drive_on") & (
            block["drive_direction"] * block["contact_direction"] <= 0
        )
        # Only a try shows that a sagging supply is too weak.
        untried = ~self._has_tried(helping & now.touching, ~now.touching)
        unable = np.where(untried, now.undriven & ~conditions.LOW_VOLTAGE, now.undriven)
        unhelped = advancing & ~helping & (unable == 0)
        unhelped_s = self._unhelped(now.touching, self.tick_s * unhelped)
        return (unhelped_s <= _HELP_S) & self.door.edge.fitted

    def _unstoppable(self, block: Block, rising: Flags, over: Flags, helped: Flags) -> list[Excuse]:
        """Why the leaf could not be stopped in time."""
        now = self.now
        tried = helped & ~now.pushing
        # An edge that wakes too late leaves no room to stop in.
        deaf = self._deaf(block.has(conditions.EDGE_DEAF)) < _HELP_S
        force_N, edge = block["contact_force_N"], now.actual.edge
        overdue = deaf & (force_N >= edge.switch_mm * edge.stiffness_N_mm)
        deaf = (deaf | self._woke(overdue, ~now.touching | now.starts) & tried) & now.touching
        # Even where the edge is silent, the encoder shows so hard a blow.
        counted = ~block.has(conditions.ENCODER_WRONG) & self.door.encoder.fitted
        blow = counted & (self._added(now.pushing, force_N - self._before(force_N)) > BLOW_N)
        blow_s = self._blow(blow, self.tick_s)
        heeded = blow_s <= _FELT_S
        unless = block.excuses(conditions.CONTACTOR_HELD | conditions.BOARD_DOWN)
        self.forbid(block, ~heeded, "it pushed on for {:.2f} s beyond 1,500 N", blow_s, unless)
        guided = now.passes | now.chosen & now.dead_man
        undriven = self._undriven_by_fault(block)
        undriven = np.where(helped, undriven, undriven & ~conditions.LOW_VOLTAGE)
        found: list[Excuse] = []
        if rising.any():
            found += excuses((now.unheld | block.conditions) & conditions.LINK_PARTED)
            found.append((deaf & heeded & helped, CAUSES[conditions.EDGE_DEAF]))
            found += block.excuses(conditions.CONTACTOR_HELD)
            found.append((guided & heeded, DEAD_MAN))
            found += excuses(self._beyond_help(block, now.unheld), tried)
            weighs = block["contact_force_N"] < _SET_DOWN_SHARE * block["hanging_N"]
            found.append((now.as_floor & now.caught & weighs, AS_FLOOR))
            # A lost phase shows only to an encoder, so a door that has none must answer for it.
            if self.door.encoder.fitted:
                found += excuses(undriven, ~now.pushing & ~now.retried)
        # A leaf that lies on something after such a blow may still settle, if nothing drives it.
        struck = self._struck(found, rising, over)
        found += [(flags & ~now.pushing & ~now.retried, cause) for flags, cause in struck]
        return found

    def _undriven_by_fault(self, block: Block) -> Bits:
        """A power cut and an emergency stop are ordinary use: the described brake must do alone."""
        undriven = self.now.undriven
        cut = (undriven & _POWER_CUT == _POWER_CUT) | (undriven & conditions.CHAIN_OPEN != 0)
        ordinary = self._ordinary(
            self._loses((undriven != 0) & self.now.touching) & cut, undriven == 0
        )
        ordinary &= self.now.unheld == 0
        return np.where(ordinary, undriven & ~(_POWER_CUT | conditions.CHAIN_OPEN), undriven)

    def _has_paid_out(self, block: Block) -> Flags:
        """The drive has opened the stop chain itself, by slackening a cable onto someone."""
        pushed = self._pushed(self.now.pushing) < 2 * _HELP_S
        # A weight that counts as an overload cannot leave the motor unnoticed either.
        heavy = block["hanging_N"] > self.door.control.overload_kg * GRAVITY_M_S2
        slack = (np.abs(block["link_force_N"]) < 1) & heavy
        opens = self._chain_opens(block.has(conditions.CHAIN_OPEN))
        return self._paid_out(opens & pushed & slack, ~self.now.touching)

    def _slowing(self, block: Block) -> Bits:
        """With these a leaf can still be freed, but not as fast."""
        proving = block.on("drive_on") & ~block.on("brake_released") & self.now.touching
        unproven = self._proving(proving, self.tick_s) > _PROVING_S
        misled = block.has(conditions.ENCODER_BLIND) | self.now.miscounts & block.reports("fault")
        wrong = conditions.CURRENT_WRONG * unproven | conditions.ENCODER_WRONG * misled
        return self._beyond_help(block, block.conditions & (_SLOWING | wrong))

    def _beyond_help(self, block: Block, bits: Bits) -> Bits:
        """A motor that can brake makes up for a brake that has half its torque left."""
        helps = ~block.has(conditions.BRAKE_FEEBLE) & (self.now.undriven == 0)
        return np.where(helps & ~self.now.caught, bits & ~conditions.BRAKE_WEAK, bits)

    def _unfreeable(self, block: Block, helped: Flags) -> list[Excuse]:
        """Why it could not be freed in time. None holds once the controller has let time pass."""
        now = self.now
        apart = ~now.touching
        paid_out = self._has_paid_out(block)
        waiting = np.where(paid_out, now.waiting & ~conditions.CHAIN_OPEN, now.waiting)
        hindered = waiting != 0
        # One sample could be a spike.
        torn = now.edge_faulty & now.pushing & now.bound_on & ~now.backing_off
        torn |= now.edge_faulty & now.runs_on_torn
        signalled = self._signalled(now.pressing & ~now.edge_faulty | torn, 1) > 1
        sensed = self._sensed(signalled | now.stalled | paid_out, apart | hindered)
        unsensed = ~sensed & self.door.edge.fitted
        idle = now.touching & ~hindered & ~unsensed
        idle_s = self._idle(idle, self.tick_s * (now.advancing_mm_s > -_MOVING_MM_S))
        met = self._met(np.where(apart, 0, waiting | self._slowing(block)), apart)
        met = np.where(helped, met, met & ~(_SLOWING | conditions.LOW_VOLTAGE))
        # What comes after the controller has dawdled for no reason does not excuse it.
        stood_s = self._stood(idle & ~block.on("drive_on"), self.tick_s)
        dawdles = np.where(now.stalled, stood_s > _PROVING_S, idle_s > _REVERSAL_S)
        slow = self._slow(
            (np.where(now.stalled, met & ~conditions.EDGE_DEAF, met) == 0) & dawdles, apart
        )
        diligent = (idle_s <= START_S) & ~slow
        passed = self._faulty(now.passes | now.chosen & now.dead_man, apart)
        # A light touch that had lasted unsensed leaves too little of the time that is allowed.
        late = self._unsensed(now.touching, self.tick_s * unsensed) > TOTAL_S - START_S
        return [
            *excuses(now.hindrances & met, diligent),  # what keeps it there is named first
            *excuses(waiting & met, diligent),
            *excuses(met, diligent),
            (passed & diligent, DEAD_MAN),
            (unsensed & now.edge_faulty, CAUSES[conditions.EDGE_DEAF]),
            (unsensed & now.as_floor, THIN),
            (unsensed | late & diligent, UNSENSED),
        ]
