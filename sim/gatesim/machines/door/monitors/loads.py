"""What the leaf's weight and the drive's strength can do: falls, lifted loads, jams and blows."""

import math

import numpy as np

from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.machines.door.monitors.force import PEAK_N
from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.axis import STILL_MM_S, HardStop
from gatesim.monitors.base import Block, Excuse, excuses
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Latch, Previous, Since
from gatesim.plant import conditions

FALL_MM = 300.0  # EN 12604
LIFT_MM = 500.0  # assumed: nobody is hurt by letting go from this height
LOCKED_N, LOCKED_S = 200.0, 3.0

NO_ENCODER = Cause("the door has no encoder to show it", "Fit an encoder.")
UNPLACED = Cause(
    "the door had not met a limit since it lost its place, so it did not know its own weight",
    "Run it to one end after each power cut.",
)
HELD_OPEN = Cause("a person held the open button", "Put the buttons where the leaf can be seen.")
IN_STEPS = Cause("it was started again and again", "Leave nothing on the leaf to hold on to.")
MOMENTUM = Cause(
    "the leaf was stopped dead while it ran, and the link was wound up before that could show",
    "Fit a slipping clutch, or a stronger pin.",
)
FREEING = Cause("someone was caught, and freeing them comes first", "Fit a stronger pin.")
LADEN = Cause("a load beyond the limit hung on the leaf as well", "Fit a stronger pin.")
JOLT = Cause(
    "a safety stop, or a brake that gripped, jolted the leaf",
    "Fit a stronger pin, or a softer link.",
)
DIRECT = Cause("contactors can only start and stop it at once", "Fit an inverter.")
UNSEEN = Cause("the drive stopped before the jam could show", "Inspect the link after any jam.")

_LIMIT_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG
_JOLT_S = 1.5  # for which the leaf rings after a stop
_SEEN_S = 0.6  # of a driven motor that stands, after which a controller must know of the jam


class Fall(DoorMonitor):
    """A fall is a descent that the motor does not govern. It ends when the leaf stands."""

    name = "fall"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._fallen = Accumulator()

    def observe(self, block: Block) -> None:
        now, sinking_mm_s = self.now, -block["speed_mm_s"]
        loose = (block["drive_on"] == 0) | (sinking_mm_s > now.governed_mm_s)
        loose |= sinking_mm_s + block["drive_speed_mm_s"] > now.governed_mm_s
        loose |= block["drive_direction"] > 0
        fallen_mm = self._fallen(sinking_mm_s > 0, loose * sinking_mm_s * self.tick_s)
        self.keep_largest("fall_mm", fallen_mm)
        if (exceeded := loose & (fallen_mm > FALL_MM)).any():
            # What only a fall arrest can hold is no excuse for a door that has none.
            unless = _loose(block, now) if self.door.fall_arrest.fitted else []
            self.forbid(block, exceeded, "the leaf fell {:.0f} mm, over 300 mm", fallen_mm, unless)


def _loose(block: Block, now: Situation) -> list[Excuse]:
    """Why neither brake nor motor could hold the leaf."""
    parted = excuses(now.unheld & conditions.LINK_PARTED)
    helpless = (now.undriven != 0) | block.has(conditions.ENCODER_WRONG)
    # A motor that gives all it has may still be too weak for the load.
    helpless |= block.has(conditions.BRAKE_OVERLOADED) & block.on("drive_on")
    return parted + excuses(now.unheld, helpless) + block.excuses(conditions.CONTACTOR_HELD)


class LooseHardStop(HardStop):
    def __init__(self, situation: Situation) -> None:
        super().__init__(situation.door.creep_speed_mm_s)
        self._now = situation

    def _loose(self, block: Block) -> list[Excuse]:
        return _loose(block, self._now) if block.on("hard_stop_mm_s").any() else []


class Overload(DoorMonitor):
    """Its limit is the description's, so a looser setting on the board does not move it."""

    name = "overload"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        door = self.door
        self._places_mm = tuple(door.places_mm)
        self._weights_N = tuple(map(door.hanging_force_N, self._places_mm))
        self._limit_N = door.control.overload_kg * GRAVITY_M_S2 - 1  # less the table's error
        self._asked = Latch()
        self._in_run, self._in_all, self._unplaced = Accumulator(), Accumulator(), Latch(True)

    def observe(self, block: Block) -> None:
        now, position_mm, load_N = self.now, block["position_mm"], block["hanging_N"]
        lost = block.has(conditions.BOARD_DOWN) | block.reports("fault") | now.learning
        lost |= block.has(_LIMIT_WRONG) & ~now.running
        at_end = (position_mm < 1) | (position_mm > now.actual.travel_mm - 1)
        unplaced = self._unplaced(lost, at_end & ~block.on("drive_on"))
        heavy = load_N - np.interp(position_mm, self._places_mm, self._weights_N) >= self._limit_N
        lifted_mm = self._in_all(heavy, now.risen_mm)
        # Where its place is unknown, only more than its greatest weight can show as a load.
        plain = heavy & (~unplaced | (load_N >= max(self._weights_N) + self._limit_N))
        asked = self._asked(block.typed("open", "step", "goto") | (now.any_up_s == 0), now.starts)
        asked &= ~now.running
        run_mm = self._in_run(plain & ~asked, now.risen_mm)
        if (exceeded := (lifted_mm > LIFT_MM) & now.running & (now.risen_mm > 0)).any():
            unless = [
                (exceeded & (not self.door.encoder.fitted), NO_ENCODER),
                (now.open.dead_man & block.reports("fault") | now.learning, HELD_OPEN),
                (~plain, UNPLACED),
                (run_mm <= LIFT_MM, IN_STEPS),
            ]
            message = "a load beyond control.overload_kg was lifted {:.0f} mm, over 500 mm"
            self.forbid(block, exceeded, message, lifted_mm, unless)


class Jam(DoorMonitor):
    """The link takes no more force than its pin allows, and none is left in it after a jam."""

    name = "jam"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        self._pin_N = self.door.pin.allowed_force_N if self.door.pin else math.inf
        actual = situation.actual
        floor_mm = -actual.edge.solid_mm * actual.edge.fitted - 0.1
        self._stops_mm = floor_mm, actual.travel_mm + actual.limits.hard_stop_mm
        self._laden_N = self.door.control.overload_kg * GRAVITY_M_S2
        self._pull_N = self._pin_N - max(map(self.door.hanging_force_N, self.door.places_mm))
        self._seizes, self._faults, self._cuts = Begins(), Begins(), Begins()
        self._jolted, self._hung = Since(self.tick_s), Since(self.tick_s)
        self._let_go = Since(self.tick_s)
        self._grips, self._extra, self._told = Begins(), Previous(), Latch()
        self._struck, self._freeing, self._known = Latch(), Latch(), Latch()
        self._driven, self._locked, self._met = Accumulator(), Accumulator(), Gathered()

    def observe(self, block: Block) -> None:
        now, link_N, jammed = self.now, block["link_force_N"], block.has(conditions.LOAD_LOCKED)
        position_mm = block["position_mm"]
        jammed = jammed | (position_mm > self._stops_mm[1]) | (position_mm < self._stops_mm[0])
        blocked = jammed | now.edge_blind & (block["contact_force_N"] > PEAK_N)
        motor_mm_s = np.abs(block["drive_speed_mm_s"])
        rolling = block.on("brake_released") | (motor_mm_s > STILL_MM_S)
        struck = self._seizes(jammed) & rolling | block.has(conditions.EDGE_DEAF) & now.pushing
        eased = (np.abs(link_N) < self._pin_N) & now.starts
        struck = self._struck(struck, ~blocked | eased)
        freeing = self._freeing(jammed & now.touching, ~blocked)
        driven_s = self._driven(blocked & now.running, self.tick_s * (motor_mm_s < 1))
        # The weight on the link is no locked force, and nor is the lack of it.
        hanging_N = block["hanging_N"]
        beyond_N = np.maximum(link_N - np.maximum(hanging_N, 0), np.minimum(hanging_N, 0) - link_N)
        beyond_N -= now.actual.load.friction_N * now.actual.load.stiction_ratio
        strained = blocked & (beyond_N > LOCKED_N)
        named = self._faults(block.reports("fault")) & ~block.has(conditions.NO_TORQUE)
        known = self._known(jammed & ((driven_s > _SEEN_S) | named) | now.stalled, ~blocked)
        told = self._told(jammed & named | now.stalled, ~blocked)
        met = self._met((now.hindrances & ~conditions.LOAD_LOCKED) * strained, ~strained)
        locked_s = self._locked(strained & ~now.running, self.tick_s)
        extra_N = block["extra_load_N"]
        laden = extra_N >= self._laden_N
        # A stop is a safety stop if something is wrong, and the drive goes off under way.
        wrong = (
            (block.conditions != 0) | laden | now.learning | now.touching | block.on("beam_blocked")
        )
        cut = self._cuts(~now.running) & (motor_mm_s > STILL_MM_S) & wrong
        cut |= self._grips(block.has(conditions.BRAKE_LOCKED)) & rolling
        swings = self._hung(extra_N != self._extra(extra_N)) < _JOLT_S
        jolted = (self._jolted(cut) < _JOLT_S) & ~blocked
        springs = (self._let_go(struck) < _JOLT_S) & ~blocked  # a wound link that comes free
        over = np.abs(link_N) > self._pin_N
        if not (blocked.any() or over.any()):
            return
        uncounted = blocked & (not self.door.encoder.fitted)
        blind = [(block.has(conditions.ENCODER_BLIND), CAUSES[conditions.ENCODER_WRONG])]
        blind += block.excuses(conditions.CONTACTOR_HELD)
        message = f"the link took {{:.0f}} N, over the {self._pin_N:.0f} N that its pin allows"
        unless = [
            (struck & (driven_s <= _SEEN_S) | struck & ~now.running, MOMENTUM),
            (freeing, FREEING),
            (laden & (link_N <= hanging_N + np.maximum(self._pull_N, swings * extra_N)), LADEN),
            (jolted, JOLT),
            (over & ~blocked & (self.door.drive.kind == "contactors"), DIRECT),
            (springs, MOMENTUM),
            *excuses(now.unheld | now.undriven * ~blocked),
            (uncounted, NO_ENCODER),
            *blind,
        ]
        self.forbid(block, over, message, np.abs(link_N), unless)
        message = "the drive pushed a blocked leaf for {:.1f} s"
        # By then the current shows it too.
        self.forbid(block, driven_s > LOCKED_S, message, driven_s, blind)
        unless = [
            *excuses(met),
            *blind,
            (uncounted & ~told, NO_ENCODER),
            (~known & jammed, UNSEEN),
            (~known, CAUSES[conditions.EDGE_DEAF]),
        ]
        message = "{:.0f} N stayed locked in the link of a blocked leaf"
        self.forbid(block, locked_s > LOCKED_S, message, beyond_N, unless)
