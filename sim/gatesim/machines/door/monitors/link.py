"""The force in the link: never more than its pin allows, and none left in it after a jam."""

import numpy as np

from gatesim.machines.door.monitors.commands import LETTING_GO_S
from gatesim.machines.door.monitors.force import PEAK_N
from gatesim.machines.door.monitors.loads import LIMIT_WRONG, NO_ENCODER, UNPLACED, Unplaced
from gatesim.machines.door.monitors.pin import Pin, blind
from gatesim.machines.door.monitors.situation import DoorMonitor, Situation
from gatesim.monitors.base import Block, excuses
from gatesim.monitors.causes import CAUSES, Cause
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Latch, Since
from gatesim.plant import conditions

LOCKED_N, LOCKED_S = 200.0, 3.0

UNSEEN = Cause("the drive stopped before the jam could show", "Inspect the link after any jam.")

_SEEN_S = 0.6  # of a driven motor that stands, after which a controller must know of the jam


class Jam(DoorMonitor):
    name = "jam"

    def __init__(self, situation: Situation) -> None:
        super().__init__(situation)
        actual = situation.actual
        floor_mm = -actual.edge.solid_mm * actual.edge.fitted - 0.1
        self._stops_mm = floor_mm, actual.travel_mm + actual.limits.hard_stop_mm
        self._pin, self._faults = Pin(situation), Begins()
        self._known, self._told, self._unplaced = Latch(), Latch(), Unplaced()
        self._hindered, self._since_known = Latch(), Accumulator()
        self._started = Since(self.tick_s)
        weights_N = [self.door.hanging_force_N(place_mm) for place_mm in self.door.places_mm]
        self._middle_N = (max(weights_N) + min(weights_N)) / 2
        self._driven, self._locked, self._met = Accumulator(), Accumulator(), Gathered()

    def observe(self, block: Block) -> None:
        now, position_mm = self.now, block["position_mm"]
        jammed = block.has(conditions.LOAD_LOCKED)
        jammed = jammed | (position_mm > self._stops_mm[1]) | (position_mm < self._stops_mm[0])
        blocked = jammed | now.edge_blind & (block["contact_force_N"] > PEAK_N)
        stands = np.abs(block["drive_speed_mm_s"]) < 1
        driven_s = self._driven(blocked & now.running, self.tick_s * stands)
        # By then the current shows it, even without an encoder.
        message = "the drive pushed a blocked leaf for {:.1f} s"
        self.forbid(block, driven_s > LOCKED_S, message, driven_s, blind(block))

        named = self._faults(block.reports("fault")) & ~block.has(conditions.NO_TORQUE)
        over = ~blocked | now.forgets
        told = self._told(jammed & named | now.stalled, over)
        known = self._known(jammed & ((driven_s > _SEEN_S) | now.gives_up), over) | told
        # Where the weight is unknown, no relief is right for every height.
        misled = block.has(conditions.ENCODER_WRONG | LIMIT_WRONG)
        unplaced = self._unplaced(block, now, misled, block.has(conditions.BOARD_DOWN))
        hindrances = now.hindrances & ~conditions.LOAD_LOCKED
        halting = now.stopped_s < np.minimum(LETTING_GO_S, self._started(now.starts))
        hindrances |= halting * conditions.STOP_HELD
        hindered = self._hindered(blocked & (hindrances != 0), ~blocked | now.starts)
        owed = (self._since_known(known, self.tick_s) > LOCKED_S) & ~now.running
        link_N, hanging_N = block["link_force_N"], block["hanging_N"]
        owed &= ~hindered & ~(unplaced & (link_N >= self._middle_N - LOCKED_N))
        allowed_N = self._pin.allowed_N
        message = f"the link took {{:.0f}} N, over the {allowed_N:.0f} N that its pin allows"
        unless = self._pin.excuses(block, jammed, blocked, driven_s > _SEEN_S, owed)
        self.forbid(block, np.abs(link_N) > allowed_N, message, np.abs(link_N), unless)

        # The weight on the link is no locked force, and nor is the lack of it.
        beyond_N = np.maximum(link_N - np.maximum(hanging_N, 0), np.minimum(hanging_N, 0) - link_N)
        beyond_N -= now.actual.load.friction_N * now.actual.load.stiction_ratio
        strained = blocked & (beyond_N > LOCKED_N)
        met = self._met(hindrances * blocked, now.starts | ~(blocked | now.touching))
        locked_s = self._locked(strained & ~now.running, self.tick_s)
        if (exceeded := locked_s > LOCKED_S).any():
            unless = [
                *excuses(met),
                *blind(block),
                (~told & (not self.door.encoder.fitted), NO_ENCODER),
                (unplaced & (link_N > 0) & (link_N <= self._middle_N + LOCKED_N), UNPLACED),
                (~known & jammed, UNSEEN),
                (~known, CAUSES[conditions.EDGE_DEAF]),
            ]
            message = "{:.0f} N stayed locked in the link of a blocked leaf"
            self.forbid(block, exceeded, message, beyond_N, unless)
