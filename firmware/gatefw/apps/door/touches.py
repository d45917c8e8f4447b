"""Sense: turns a tripped guard or a stall into an event."""

from gatefw.apps.door import naming, words
from gatefw.apps.door.guards import (
    CLOSING_EDGE,
    EDGES,
    OPENING_EDGE,
    PAST_EDGE_UM,
    edge_ahead,
)
from gatefw.apps.door.history import LEAST_ROOM_UM, SWING_MS, History
from gatefw.compat import const
from gatefw.control.axis import (
    ARRESTING,
    BLIND,
    HALTING,
    IDLE,
    PROVING,
    RELIEVING,
    SETTLING,
    TO_TOP,
    URGENT,
)
from gatefw.seam import (
    BUTTON_CLOSE,
    BUTTON_OPEN,
    BUTTON_STOP,
    LIMIT_CLOSED,
    LIMIT_OPEN,
    SAFETY_CHAIN,
)

_UNDER_WAY_UM = const(20_000)
_RAN_UM = const(1000)
_MOST_TOUCHES = const(4)  # whatever the edges seem to say


class Touches(History):
    def guard(self, operated: int, new_edges: int) -> int:
        """A guard is tripped. Return what that means, or 0."""
        axis = self._axis
        guards = self.guards
        phase = axis.phase
        tripped = operated & ~guards.passed & ~guards.on_floor
        if axis.relieving:
            way = 1 if new_edges & OPENING_EDGE else -1 if new_edges else 0
            return self._touch(way) if tripped & new_edges else 0
        # A fault's stop lets a hanging leaf sag, whichever way it ran.
        sags = phase <= SETTLING and not axis.stop_was_clean and axis.load.hold_um_s > 0
        if phase == SETTLING and sags and new_edges & tripped & CLOSING_EDGE and not axis.wanted:
            return self._touch(-1) if self._touched_move != axis.moves else 0
        if phase == IDLE and not axis.wanted:
            way = -1 if sags else self._last_way
            swings = way and self.swings(SWING_MS)
            fresh = new_edges & tripped & edge_ahead(way) and self._touched_move != axis.moves
            return self._touch(way) if swings and fresh else 0
        if new_edges & tripped & edge_ahead(-axis.direction) and phase >= PROVING:
            axis.pull.end()  # it is no jam that it leaves
        # What counts is the way the leaf still moves, and then the way it has been told to go.
        way = axis.direction
        if way and tripped & (guards.opening if way > 0 else guards.closing):
            driven = phase > RELIEVING or phase == PROVING
            if tripped & edge_ahead(way):
                if driven or (new_edges & edge_ahead(way) and self._touched_move != axis.moves):
                    return self._touch(way)
            elif driven:
                return words.BEAM if axis.wanted < 0 else words.BEAM_LATE
        way = axis.wanted
        if way and tripped & (guards.opening if way > 0 else guards.closing):
            # A leaf that still runs the other way has touched nobody on this side. Nor has an
            # opening that is yet to begin, and to back off from that would close on someone.
            leaves = axis.direction == -way and phase > ARRESTING
            touches = not leaves and (way < 0 or axis.manner & BLIND)
            edge = tripped & edge_ahead(way)
            if edge and touches and not (phase == IDLE and edge & guards.faulty()):
                return self._touch(way)
            self._owes = self._owes and not edge
            return words.BEAM
        if axis.slipping and new_edges & tripped & CLOSING_EDGE and phase > ARRESTING:
            return self._touch(-1)
        return 0

    def _touch(self, way: int) -> int:
        axis = self._axis
        guards = self.guards
        if self._floor_unsure and way < 0:
            return words.BEAM_LATE
        ended = self._stopped_move == axis.moves or axis.phase < HALTING
        if ended and not axis.wanted and guards.faulty() & edge_ahead(way):
            return words.BEAM_LATE  # a wire that breaks must not restart what was stopped
        # It has only just begun to leave the other edge. One of the two may be shorted.
        other = edge_ahead(-way)
        torn = axis.manner & URGENT and guards.caught() == other and guards.tripped == EDGES
        torn = torn and not guards.doubted and guards.left_um(-way) < PAST_EDGE_UM
        cornered = self._cornered and not (guards.faulty() | guards.doubted) & other
        cornered = cornered and not guards.outlasts(-way)
        self._touches += 1
        cornered = cornered or self._touches > _MOST_TOUCHES
        fast = bool(torn or cornered or self._failed_move == axis.moves)
        # An edge that trips before the leaf has moved has not been run into.
        ran = abs(self._position.um - axis.start_um) > _RAN_UM or not self._position.has_encoder
        guards.note_touch(edge_ahead(way) if ran and not torn else 0, other if torn else 0)
        if torn:
            self._offered = self._switches.held & (BUTTON_OPEN | BUTTON_CLOSE)
        self._touched_move = axis.moves
        stopping = not axis.wanted and self._halted_move == axis.moves
        self._met_stopping = stopping or (self.stepped and axis.wanted == -way == -axis.direction)
        self._met_way = way
        self._owes = False
        self.button = 0
        operated = self._switches.operated
        facts = naming.STOP_HELD if operated & BUTTON_STOP else 0
        facts |= naming.CHAIN_OPEN if operated & SAFETY_CHAIN else 0
        return naming.touch(way, facts | naming.HELD_FAST * fast)

    def miss_floor(self) -> int:
        """The edge has not felt the floor, so it would not feel a hand on the floor either."""
        self.guards.note_block(CLOSING_EDGE)
        return words.FAULT if self._is_stopped() else words.BLOCKED_BELOW

    def _is_stopped(self) -> int:
        held = self._switches.operated & (SAFETY_CHAIN | BUTTON_STOP)
        return held or self._stopped_move == self._axis.moves

    def stall(self, stands: bool) -> int:
        """The axis stands, or only labours. That may be a person whom an edge missed."""
        axis = self._axis
        way = axis.direction
        side = edge_ahead(way)
        operated = self._switches.operated
        guarded = way < 0 or (way and self.guards.opening)
        if self._is_stopped():
            if guarded and stands:
                self.guards.note_block(side)  # so that any start button frees them
            return words.FAULT
        if not guarded:
            return words.STUCK
        if axis.pull.um_s and operated & (LIMIT_CLOSED if way > 0 else LIMIT_OPEN):
            return words.STUCK  # at an end, there is nowhere to back off to
        past_limit = way > 0 and axis.manner & (BLIND | TO_TOP) == BLIND
        if past_limit and operated & (LIMIT_OPEN | side) == LIMIT_OPEN:
            return words.STUCK  # that limit was true after all, and this is the hard stop
        begins = abs(self._position.um - axis.start_um) < _UNDER_WAY_UM
        if begins and not (stands or self.guards.passed & side):
            return words.STUCK
        if self.guards.on_floor & side and operated & LIMIT_CLOSED:
            return words.STUCK
        if self.guards.passed & side & ~self.guards.faulty():
            self.guards.note_false(EDGES & ~side)  # of two that read alike, this one was true
            self._met_way = way
        if self.room_um(-way) < LEAST_ROOM_UM:
            return words.STUCK
        return words.BLOCKED_ABOVE if way > 0 else words.BLOCKED_BELOW
