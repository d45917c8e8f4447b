"""A state that is being changed: a model of the controller around the real table."""

from gatefw.apps.process import naming, table
from gatefw.apps.process import words as w
from gatefw.apps.process.interlock import forbids
from gatefw.apps.process.trust import limit_of
from gatefw.seam import BUTTON_STOP
from gatesim.proof.search.breadth import Cell, Table
from gatesim.proof.search.process import state as s
from gatesim.proof.search.process.state import Machine, State

_MOST_STEPS = 4  # of the table in one instant


class Moment:
    place: int
    seated: bool
    failure: str
    calls: bool
    stop_held: bool
    mode: int
    axis: str
    way: int
    goal: int
    fault: bool
    locked: bool
    automatic: bool
    owed: bool
    end: int
    proved: bool
    sure: bool
    liar: bool
    asked: bool
    heard: bool

    def __init__(self, machine: Machine, cells: Table, used: set[Cell], state: State) -> None:
        vars(self).update(zip(State._fields, state, strict=True))
        self.machine, self._cells, self._used = machine, cells, used
        self.interlocked = False
        self.events: list[int] = []
        # A cell that wrongly starts a move does the worst with it.
        self._aim = self._aim_goal = -machine.duty_way or 1
        self._unsettled = self._off_target = False

    def frozen(self) -> State:
        values = tuple(vars(self).values())[: len(State._fields)]
        return State._make(values)

    @property
    def permit(self) -> int:
        return table.MODES[self.mode][2]

    def operates(self, end: int) -> bool:
        return self.failure == s.STUCK[end] or (self.place == end and self.failure != s.DEAD[end])

    def lies(self, end: int) -> bool:
        return self.liar and self.failure in (s.STUCK[end], s.DEAD[end])

    def heeds(self, end: int) -> bool:
        return self.operates(end) and not self.lies(end)

    # Sense

    def facts(self) -> int:
        duty_way = self.machine.duty_way
        met = not duty_way or (self.proved and self.end == duty_way)
        facts = {1: naming.END_OPEN, 0: 0, -1: naming.END_CLOSED}[self.end]
        facts |= naming.FAULT * self.fault | naming.STOP_HELD * self.stop_held
        facts |= naming.CALLED * self.heard
        return facts | naming.LOCKED * self.locked | naming.MET * met

    def request(self, event: int, way: int = 0, goal: int = 0, there: bool = False) -> None:
        self._aim, self._aim_goal = way or self._aim, goal if way else self._aim_goal
        self.decide(naming.request(event, self.facts() | naming.THERE * there))

    def step_to(self, way: int, goal: int) -> None:
        self._aim, self._aim_goal = way, goal
        self.decide(w.STEP_DUE)

    def check(self, waits: bool = False) -> None:
        """A round of slow checks. `waits`: the duty's next try is not due yet."""
        machine = self.machine
        latches = machine.is_valve and machine.duty_way != 0
        there = self.proved and self.end == machine.duty_way
        self.owed = (self.owed or (self.calls and latches)) and not there
        self.heard = self.calls or self.owed
        facts = self.facts()
        if self.heard:
            self.asked = False
            self.automatic = self.automatic and not machine.is_valve
            facts |= naming.UNREADY * (waits or self.failure == s.TRIP)
        if self.heard or self.permit & w.ON_DUTY:
            self.decide(naming.duty(facts))

    def latch(self, event: int = w.FAULT) -> None:
        self.fault, self.automatic, self.asked = True, False, False
        self._drop()
        self.decide(naming.block(self.facts()) if event == w.BLOCKED else event)

    def blame(self, keeps_count: bool) -> None:
        self.liar, self.sure = True, self.sure and keeps_count
        self.latch()

    def reset(self) -> None:
        self.locked = False
        if self.mode == w.HOLDING:
            self.decide(w.STOP_TYPED)
        if self.axis == s.STILL and not self.way and self.permit & w.RESTS:
            self.fault = self.liar = False
            self.come_to_rest()

    def come_to_rest(self, off_target: bool = False) -> None:
        self._unsettled, self._off_target = True, off_target

    def _meet_limit(self) -> None:
        way, on_duty = self.way, bool(self.permit & w.ON_DUTY)
        if self.sure and self.place != way:
            self.blame(True)
            return
        facts = naming.CALLED * on_duty | naming.BY_FORCE * (self.goal == way == self.machine.seat)
        doubted = not self.sure or (on_duty and self.end == way)
        self.decide(naming.limit(facts | naming.DOUBTED * doubted))

    def _name_place(self) -> None:
        place, goal = self.place, self.goal
        if place and self.sure and self.heeds(place) and place != self.machine.seat:
            self.proved, self.end = self.proved or not self.end, place
        facts = self.facts()
        if goal and not self.sure and self.heeds(goal) and not self.automatic:
            facts |= naming.CLAIM
        elif self.sure and (goal or self._off_target):
            facts |= naming.OFF_TARGET
        self.decide(naming.place(facts))
        self._unsettled = False

    def finish(self) -> None:
        """What follows within the tick."""
        for _ in range(_MOST_STEPS):
            if self.way and self.heeds(self.way) and not self.permit & w.MAY_PASS:
                self._meet_limit()
            elif self._unsettled and self.axis == s.STILL and not self.way:
                self._name_place()
            else:
                break
        if self.axis in (s.RUNS, s.HALTS, s.EASES):
            self.interlock(self.way, False)
        elif self.permit & w.RESTS and not self.way:
            self.goal = 0

    def interlock(self, way: int, opening_now: bool) -> None:
        operated = BUTTON_STOP * self.stop_held
        operated |= sum(limit_of(end) for end in (-1, 1) if self.heeds(end))
        duty_way = self.machine.duty_way
        self.interlocked |= bool(forbids(self.permit, operated, way, duty_way, opening_now))

    # Decide and act

    def decide(self, event: int) -> None:
        cell = self.mode, event
        self._used.add(cell)
        self.events.append(event)
        mode, order = self._cells[cell]
        if order >= w.REFUSE or (mode == self.mode and not order):
            return
        self.mode, self._unsettled = mode, True
        if order in (w.HALT_BY_HAND, w.LET_GO, w.GO_BY_HAND, w.DECLINE, w.AUTOMATE):
            self.automatic = order == w.AUTOMATE
        self._act(order)

    def _act(self, order: int) -> None:
        machine = self.machine
        home = -machine.duty_way or 1
        match order:
            case w.HALT | w.HALT_BY_HAND | w.AUTOMATE | w.STAND_BY | w.STOP_AT_LIMIT:
                self.halt()
            case w.LET_GO:
                self._drop()
            case w.GO_BY_HAND | w.GO:
                self._go(self._aim, self._aim_goal)
            case w.CORRECT:
                self._go(self.goal or home, self.goal)
            case w.BEGIN_TEST:
                self._go(-home, 0)
            case w.RETURN:
                self._go(home, home)
            case w.PURSUE:
                self._go(machine.duty_way, machine.duty_way)
            case w.TAKE_END:
                self.end, self.proved, self.sure = self.way, True, True
                self._drop()
                self.axis = s.HALTS if machine.is_valve else s.EASES
            case w.EASE:
                self.axis = s.EASES
            case w.CATCH:
                self.axis = s.HOLDS

    def halt(self) -> None:
        self.way = 0
        self.axis = s.STILL if self.axis in (s.STILL, s.HOLDS) else s.HALTS

    def _drop(self) -> None:
        self.way, self.axis = 0, s.STILL

    def _go(self, way: int, goal: int) -> None:
        if self.axis == s.RUNS and way != self.way:
            self.axis = s.HALTS
        self.way, self.goal, self.proved = way, goal, False
