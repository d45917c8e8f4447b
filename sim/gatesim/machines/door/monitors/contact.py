"""The second layer of the situation: whom the leaf meets, and what a board can know of it."""

import numpy as np

from gatemech.description.door import Machine
from gatesim.machines.door.monitors.commands import GAP_S, LETTING_GO_S, Commands
from gatesim.monitors.base import Block, Flags
from gatesim.monitors.damage import STORING_S
from gatesim.monitors.memory import Accumulator, Begins
from gatesim.plant import conditions

FAULTY = {-1: conditions.CLOSING_EDGE_FAULTY, 1: conditions.OPENING_EDGE_FAULTY}
READY_S = 0.4  # after it runs, a board may take this long to trust its buttons
SWING_S = 0.2  # for which a leaf may still move on after its drive
BLOW_N = 1500.0  # a blow this hard shows in the encoder's count
STOP_MM = 3.0  # beyond closed
_ARRIVED_S = 2.5
_LEAVING_MM = 35.0  # that a leaf travels from a touch until its edge has surely let go
_END_MM = 10.0  # this near, a limit may have ended the run
_COUNTED = 0.97  # an encoder that misses less misleads nobody within one move
_MOVED_MM = 0.5
_HURTS_N = 400.0
# A motor that pushes a standing leaf this hard for this long cannot go unnoticed.
_STALLED_N, _STALLED_S, _STALLED_BLIND_S = 150.0, 0.3, 2.0
_EDGES = conditions.EDGE_DEAF | conditions.CLOSING_EDGE_FAULTY | conditions.OPENING_EDGE_FAULTY
_EDGES_WRONG = _EDGES | conditions.EDGE_SHORTED | conditions.EDGE_UNSOUND
_BLINDS = ~(_EDGES_WRONG | conditions.STOP_HELD)  # with these, a fault may have another cause
# These latch no fault while the motor runs, and hide no stall.
_BYSTANDERS = (
    conditions.STOP_HELD
    | conditions.BRAKE_WEAK
    | conditions.BEAM_BLIND
    | conditions.CONSOLE_FULL
    | conditions.SPIKE
)


class Contact(Commands):
    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        super().__init__(described, actual, tick_s)
        self._ends, self._switches, self._faults, self._alike = (Begins() for _ in range(4))
        self._cuts, self._arrives, self._lets_go = Begins(), Begins(), Begins()
        self._is_us = described.control.region == "us"
        self._stalled, self._since_short, self._onward = (Accumulator() for _ in range(3))

    def observe(self, block: Block) -> None:
        super().observe(block)
        way = block["contact_direction"]
        self.touching = block.on("contact_force_N")
        self.miscounts = block.has(conditions.ENCODER_BLIND) | (block["counted_share"] < _COUNTED)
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
        self.dead_man = (way < 0) & self.close.dead_man | (way > 0) & self.open.dead_man
        self.passing_down, self.passing_up = self._is_passing(block, -1), self._is_passing(block, 1)
        self.passes = (way < 0) & self.passing_down | (way > 0) & self.passing_up
        self.edge_faulty |= self.passes
        self.edge_blind = self.edge_faulty | block.has(conditions.EDGE_DEAF)
        self._see_stall(block)
        self.runs_on_torn = self._has_torn(block, -1) | self._has_torn(block, 1)
        # Of two edges that read alike, the first counts as the touch until the leaf has left it.
        down, alike = block.has(conditions.BOARD_DOWN), block.has(conditions.EDGES_ALIKE)
        shorted = block.has(conditions.EDGE_SHORTED) & ~down
        unsure = self._since_short(shorted, np.abs(block["speed_mm_s"]) * self.tick_s) < _LEAVING_MM
        first_s = self._since["unpressed"](~self.pressing)
        self.confounded = self._alike(alike) & (self._since["ran"](self.running) < SWING_S)
        self.confounded &= unsure & ~self._latches["far"](self.run_mm > _LEAVING_MM, self.starts)
        # An edge that trips before the motor has moved has met nobody.
        onward_mm = block["drive_speed_mm_s"] * np.where(self.opens, 1, -1) * self.tick_s
        self.confounded &= self._onward(~self.starts, onward_mm) > _MOVED_MM
        self.ambiguous = self._latches["ambiguous"](self.confounded | alike & down, ~alike)
        # Only a button that is pressed once they read alike is a choice between them.
        alike_s = self._since["sure"](~self.ambiguous | down)
        chosen = np.where(way < 0, self.close.held_s, self.open.held_s) < alike_s
        self.chosen = self._latches["chosen"](self.starts & chosen, self.starts | ~self.dead_man)
        torn = alike & down | self.confounded & (first_s < GAP_S)
        self.torn = self._latches["torn"](torn, ~alike)

    def _is_passing(self, block: Block, side: int) -> Flags:
        """Hold-to-run passes an edge that was faulty when it began, and not by a touch."""
        latches, faulty = self._latches, block.has(FAULTY[side])
        ahead = self.touching & (block["contact_direction"] == side)
        felt = self._since[f"unfelt {side}"](~(self.pressing & ahead) | faulty) > GAP_S
        felt = latches[f"felt {side}"](felt, ~ahead | block.has(conditions.BOARD_DOWN))
        # A short that mends under a press reads as before, and a wire's mend takes two samples.
        shorted = faulty & block.has(conditions.EDGE_SHORTED)
        alike = latches[f"shorted {side}"](shorted, ~block.on("edge_pressed") | ~ahead)
        sound = (self._since[f"faulty {side}"](faulty) > 2 * self.tick_s + 1e-6) & ~alike
        held = (self.open if side > 0 else self.close).dead_man
        return latches[f"passing {side}"](self.starts & faulty & ~felt, sound | self.starts) & held

    def _has_torn(self, block: Block, side: int) -> Flags:
        """An edge that fails just ahead of a touch has told of it as well as it can."""
        toward = self.running & (block["drive_direction"] * side > 0) & self.bound_on
        faulty = block.has(FAULTY[side])
        fails = faulty & toward & (self._since[f"whole {side}"](~faulty) < GAP_S)
        ahead: Flags = block["contact_direction"] == side
        return ahead & (self._since[f"tore {side}"](fails) < SWING_S)

    def _see_stall(self, block: Block) -> None:
        """The controller must know that it presses on something, even if no edge says so."""
        force_N, way = block["contact_force_N"], block["contact_direction"]
        hard = force_N > _STALLED_N
        stands = (self.advancing_mm_s < 1) & (block["drive_speed_mm_s"] * way < 1)
        stalled_s = self._stalled(self.pushing & hard, self.tick_s * stands)
        stalls = stalled_s > (_STALLED_S if self.door.encoder.fitted else _STALLED_BLIND_S)
        # While nothing else is wrong, a fault says as much, and so does giving up after a blow.
        alone = block.conditions & ~(_EDGES_WRONG | _BYSTANDERS) == 0
        down = block.has(conditions.BOARD_DOWN)
        # To set a slipping leaf down ends in a fault on an empty floor too, but not in mid-air.
        aloft = (block["position_mm"] > 0) & ~block.has(conditions.IMMOBILE)
        alone = np.where(self.caught, aloft, alone) & (self._since["booted"](down) > READY_S)
        stalls |= self._faults(block.reports("fault")) & hard & alone
        counted = self.door.encoder.fitted & ~block.has(conditions.ENCODER_WRONG) & ~down
        # It shows as well in a motor that only coasts, unless something else has stopped that.
        coasts = (self._since["pushed"](self.pushing) < SWING_S) & ~block.has(conditions.IMMOBILE)
        stalls |= (self.pushing | coasts) & (force_N > BLOW_N) & counted
        self.unprompted = self._is_unprompted(block)
        hindered = block.conditions & ~(_EDGES_WRONG | conditions.LOAD_LOCKED) != 0
        self.bound_on = self.unprompted & (self._since["hindrance"](hindered) > 2 * LETTING_GO_S)
        unguarded = self._since["edge"](block.on("edge_pressed")) > 2 * LETTING_GO_S
        self.ends_short = self._ends(~self.running) & self.unprompted & unguarded
        self.gives_up = self.ends_short & self.bound_on
        struck = self._since["struck"](self.pushing & (force_N > _HURTS_N)) < LETTING_GO_S
        stalls |= self.gives_up & hard & struck & alone & self.door.encoder.fitted
        # What a board knew for long enough at rest, it could have stored.
        self.rested_s = self._since["rested"](block.on("drive_on"))
        # In the US, letting go must reopen, whatever the edge has felt.
        lets_go = self._lets_go(self.close.up_s > GAP_S) & self.close.dead_man & self.pushing
        stalls |= lets_go & self.edge_blind & (way < 0) & self._is_us
        self.forgets = self._cuts(down) & (self.rested_s < STORING_S)
        self._see_floor(block)
        stalls |= self.misses_floor & (way < 0) & ~self.close.kept_down
        self.stalled = self._latches["aware"](stalls, ~self.touching | self.forgets)

    def _see_floor(self, block: Block) -> None:
        """A close has ended where the floor presses the edge beyond doubt, and that is silent."""
        edge = self.door.edge
        presses = edge.floor_mm - block["position_mm"] >= edge.switch_mm + STOP_MM
        ended = block.reports("closed") | block.reports("fault") & (block.conditions & _BLINDS == 0)
        arrives = self._arrives(ended) & (self.rested_s < _ARRIVED_S)
        silent = block.has(conditions.EDGE_UNSOUND) & ~block.on("edge_pressed")
        self.misses_floor = arrives & presses & silent
        # At rest, it may know no more of its place than that the limit is operated.
        deep = edge.floor_mm - self.door.limits.lead_mm >= edge.switch_mm + STOP_MM
        rests = block.reports("closed") & silent & deep
        self.lost_floor = self._since["felt floor"](~rests) > STORING_S

    def _is_unprompted(self, block: Block) -> Flags:
        """Flag the rows in which no person, beam or target could end a run."""
        opens, position_mm = self.opens, block["position_mm"]
        against = np.where(opens, self.close.up_s, self.open.up_s) == 0
        against |= np.where(opens, block.typed("close"), block.typed("open"))
        against |= block.on("beam_blocked") & ~opens
        against |= np.where(opens, self.actual.travel_mm - position_mm, position_mm) < _END_MM
        left_mm = (self.aim_mm - position_mm) * np.where(opens, 1, -1)
        against |= self.aims & (left_mm < _END_MM)
        # Until the drive has a direction, `opens` is still that of the last run.
        turned = self._latches["turned"](
            self.running & (block["drive_direction"] != 0), self.starts
        )
        reason = against & turned | block.typed("stop", "step") | self.step.just_down
        reason |= block.has(conditions.STOP_HELD | conditions.BOARD_DOWN | conditions.CONSOLE_FULL)
        reason |= self.open.dead_man | self.close.dead_man | self.awaiting_button
        # What was over before the run began cannot end it.
        recent_s = np.minimum(2 * LETTING_GO_S, self._since["begun run"](self.starts))
        flags: Flags = self._since["reason"](reason) > recent_s
        return flags
