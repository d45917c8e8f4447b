"""One happening and the controller's answer to it, in the order of `Controller.step`."""

from gatefw import faults
from gatefw.apps.actuator import POSITION_LOST
from gatefw.apps.door import interlock, naming, table, tables
from gatefw.apps.door import words as w
from gatefw.apps.door.guards import CLOSING_EDGE, EDGES, OPENING_EDGE
from gatefw.seam import BEAM, BUTTON_OPEN, BUTTON_STOP, LIMITS, SAFETY_CHAIN
from gatesim.proof.search.breadth import Cell, Table
from gatesim.proof.search.door import axis, flash, senses
from gatesim.proof.search.door import state as s
from gatesim.proof.search.door.orders import ACTS
from gatesim.proof.search.door.state import EDGE, Door

PERMITS = [row[2] for row in table.MODES]
BRAKE_OPEN = (s.DRIVEN, s.HALTING, s.RELIEVING)

# Written out here, so that the firmware's own list is checked against it.
_DAMAGE = (
    faults.STALL,
    faults.ENCODER_DEAD,
    faults.BRAKE_SLIP,
    faults.BRAKE_WEAK,
    faults.LIMIT_NOT_RELEASED,
    faults.LIMIT_NOT_FOUND,
    faults.LIMIT_MISPLACED,
    tables.EDGE_DEAF,
)
_MOST_TICKS = 4

# An event, and what its order left: the mode, the job, the wanted way and the timer
Answer = tuple[int, int, str, int, int]


class Moment:
    # What has happened, for the rules
    signal = -1  # a request
    event = 0  # from stop, a job, or the axis
    latched = 0
    touched = 0  # the way
    swings = 0  # the way in which the leaf still moves, though the motor stands
    own_move = False  # the job moved the leaf, as confirming and learning do
    rebooted = False
    forbidden = False  # by the interlock
    tried = 0  # the levels, each of which could have stood without changing the event

    def __init__(
        self, cells: Table, used: set[Cell], before: Door, door: Door, levels: int
    ) -> None:
        self._cells = cells
        self._used = used
        self.before = before
        self.door = door
        self.levels = levels
        self.answers: list[Answer] = []

    def decide(self, event: int) -> None:
        door = self.door
        cell = door.mode, event
        self._used.add(cell)
        mode, order = self._cells[cell]
        if order >= w.REFUSE:
            return
        if mode != door.mode:
            door.mode, door.job = mode, ""
        for act in ACTS[order]:
            act(door)
        self.answers.append((event, mode, door.job, door.wanted, door.armed))
        if order == w.HOLD_DOWN and self.levels & senses.BEAM_FAULTY:
            door.passed |= BEAM
        if door.stored_end and (door.wanted or order == w.MEASURE):
            urgent = PERMITS[mode] & w.PAST_HEAT
            door.stored_end = flash.stored_at_start(door.stored_end, urgent, door.phase == s.STILL)

    def tell(self, event: int) -> None:
        self.event = self.event or event
        self.decide(event)

    def latch(self, fault: int, event: int = w.FAULT) -> None:
        door = self.door
        self.latched = fault
        axis.drop(door)
        if fault in POSITION_LOST and fault != faults.BOTH_LIMITS:
            door.end = 0
        door.damaged |= fault in _DAMAGE
        fault = flash.alike(fault)
        if flash.replaces(fault, door.fault):
            door.fault = fault
        door.stored_fault = flash.stored_after(fault, door.stored_fault)
        self.tell(event)

    def facts(self) -> int:
        levels = self.levels & ~naming.CAUGHT  # those last only for their request
        return senses.with_levels(senses.facts(self.door), levels, self.door)

    def finish(self) -> None:
        """Tick on until no guard has more to say."""
        door = self.door
        edges = senses.tripped(door)
        new = edges & ~senses.tripped(self.before)
        door.faulty &= edges
        if edges != EDGES:
            door.met = 0
        elif new:
            door.met = EDGES & ~new  # the first, until a touch says otherwise
        operated = edges | BEAM if self.levels & naming.GUARDED_DOWN else edges
        if door.failure == s.STUCK:
            self._watch_limits()
        if operated and door.job in s.FREES:
            self._pass_false_edge(operated)
        for _ in range(_MOST_TICKS):
            event = self._guard(operated & ~door.passed, new) if operated else 0
            if event:
                self.decide(event)
            if door.phase in BRAKE_OPEN:
                self._interlock(operated)
            elif door.phase == s.STILL and not door.wanted:
                self._rest(edges)
            if not (event or operated & ~door.passed & EDGE[door.wanted]):
                break
            new = 0
        self._forget_the_idle()

    def _watch_limits(self) -> None:
        door = self.door
        heeded = not PERMITS[door.mode] & w.PAST_LIMITS and senses.limits(door) == LIMITS
        if heeded and (door.wanted or door.phase in BRAKE_OPEN or not door.fault):
            self.latch(faults.BOTH_LIMITS)

    def _pass_false_edge(self, operated: int) -> None:
        door = self.door
        way = s.FREES[door.job]
        false = senses.false_edges(door, way, early=door.way != way)
        door.passed = BEAM | (door.passed | false) & operated & EDGE[way]

    def _guard(self, tripped: int, new: int) -> int:
        door = self.door
        if door.phase == s.RELIEVING:
            return self._touch(1 if new & OPENING_EDGE else -1) if tripped & new else 0
        if tripped & new & EDGE[self.swings]:
            return self._touch(self.swings)
        driven = door.phase in BRAKE_OPEN
        if tripped & EDGE[door.way]:
            if driven or new & EDGE[door.way]:
                return self._touch(door.way)
        elif tripped & BEAM and door.way < 0 and driven:
            return w.BEAM if door.wanted < 0 else w.BEAM_LATE
        if tripped & EDGE[door.wanted]:
            leaving = door.way == -door.wanted and driven
            return (
                w.BEAM
                if leaving or (door.wanted > 0 and not door.blind)
                else self._touch(door.wanted)
            )
        if tripped & BEAM and door.wanted < 0:
            return w.BEAM
        return self._touch(-1) if door.slipping and new & tripped & CLOSING_EDGE else 0

    def _touch(self, way: int) -> int:
        door = self.door
        if not door.wanted and door.faulty & EDGE[way]:
            return w.BEAM_LATE
        torn = senses.tripped(door) == EDGES and senses.caught(door) == EDGE[-way]
        torn = torn and door.job in s.FREES and not door.passed & EDGE[way]
        door.met, door.blocked = 0 if torn else EDGE[way], 0
        self.touched = way
        self.levels |= naming.HELD_FAST * torn
        return naming.touch(way, self.levels)

    def _interlock(self, operated: int) -> None:
        door = self.door
        operated |= BUTTON_STOP if self.levels & naming.STOP_HELD else 0
        operated |= SAFETY_CHAIN if self.levels & naming.CHAIN_OPEN else 0
        if door.job in (s.DEAD_MAN, s.LEARN) and self.event not in (w.LET_GO, w.LET_GO_REOPENS):
            operated |= BUTTON_OPEN
        opening_now = self.before.phase != door.phase != s.HALTING
        if interlock.forbids(PERMITS[door.mode], operated, door.passed, door.way, opening_now):
            self.forbidden = True

    def _rest(self, edges: int) -> None:
        door = self.door
        door.faulty |= edges & EDGE[-door.end]
        self.decide(naming.place(self.facts()))
        if door.mode <= w.PINNED:
            door.stored_end = flash.stored_at_rest(door.end, senses.caught(door))

    def _forget_the_idle(self) -> None:
        """States that differ only in what nothing reads are one state."""
        door = self.door
        if not door.wanted:
            door.blind = 0
            if door.phase not in BRAKE_OPEN and door.job not in s.FREES:
                door.passed = 0
        if door.end:
            door.claimed = 0
        if door.way >= 0 and door.wanted >= 0:
            door.passed &= ~BEAM
        if door.met and senses.tripped(door) != EDGES:
            door.met = 0
        if door.mode > w.PINNED and door.failure not in ("", s.STUCK):
            door.stored_end = 0  # a stale end misleads only together with a stuck limit
        if door.job != s.TEST and door.job != s.WARN:
            door.asker = ""
        elif self.signal in (naming.PRESS_CLOSE, naming.PRESS_STEP):
            door.asker = s.BUTTON
        elif not door.asker and (self.signal >= 0 or self.levels & senses.OFF_TARGET):
            door.asker = s.LINE
