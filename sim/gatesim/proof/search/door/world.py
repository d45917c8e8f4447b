"""The door's world, as the search takes it."""

from collections.abc import Hashable, Iterator
from functools import cache
from itertools import chain

from gatefw.apps.door import naming as n
from gatefw.apps.door import table
from gatefw.apps.door import words as w
from gatefw.storage.state import UNRECORDED
from gatesim.proof.search.breadth import Cell, Transition
from gatesim.proof.search.door import flash, happenings, requests, rules, senses
from gatesim.proof.search.door import state as s
from gatesim.proof.search.door.happenings import Happenings, Now
from gatesim.proof.search.door.moment import Moment
from gatesim.proof.search.door.state import EDGE, Door, State, freeze, thaw
from gatesim.proof.search.questions import read_table

# The ways in which each machine has an edge. A leaf with only a closing edge hangs on its brake.
MACHINES = {"door": (-1,), "slider": (-1, 1)}

_MOST_STEPS = 8  # from a press until the person is free


class DoorWorld:
    def __init__(self, machine: str) -> None:
        self.table = read_table(table, w)
        self.used: set[Cell] = set()
        self._ways = MACHINES[machine]

    def starts(self) -> Iterator[tuple[str, Hashable]]:
        for place in (-1, 0, 1):
            door = Door(place, is_gate=int(1 in self._ways))
            door.end = flash.end_at_boot(UNRECORDED, senses.limits(door))
            moment = self._clock(door)()
            moment.finish()
            yield "a new board boots", freeze(moment.door)

    def describe(self, state: State) -> str:
        return s.describe(thaw(state))

    def transitions(self, state: State) -> Iterator[Transition]:
        door = thaw(state)
        if broken := rules.broken_in(door):
            yield "so", state, broken
            return
        now = self._clock(door)
        for words, moment in chain(
            self._requests(door, now),
            happenings.of_the_leaf(door, now),
            happenings.of_the_job(door, now),
            happenings.of_people(door, now, self._ways),
            happenings.of_failures(door, now, self._ways),
            happenings.of_the_board(door, now),
        ):
            words = _with_levels(words, moment.levels) if moment.levels else words
            moment.finish()
            yield words, freeze(moment.door), rules.broken_by(moment)
        if way := rules.way_out(door):
            yield from self._ways_out(door, way)

    def _clock(self, before: Door) -> Now:
        state = freeze(before)

        def now(levels: int = 0, **changes: int | str) -> Moment:
            door = Door(*state)
            for name in changes:
                setattr(door, name, changes[name])
            return Moment(self.table, self.used, before, door, levels)

        return now

    def _requests(self, door: Door, now: Now) -> Happenings:
        for signal, event, levels, tried in requests.of(door, self._ways):
            cell = door.mode, event
            if self.table[cell][1] >= w.REFUSE:
                self.used.add(cell)
                continue
            moment = now(levels)
            moment.signal, moment.tried = signal, tried
            moment.decide(event)
            yield requests.WORDS[signal], moment

    def _ways_out(self, door: Door, way: int) -> Iterator[Transition]:
        """Try each button that must free the person, and let time pass."""
        held = (n.PRESS_OPEN, n.HOLD_OPEN) if way > 0 else (n.PRESS_CLOSE, n.HOLD_CLOSE)
        for signals in ((n.PRESS_STEP,), (n.LINE_STEP,), held):
            after = door
            for signal in signals:
                if after is door or after.wanted != way:
                    moment = self._clock(after)()
                    if event := n.request(signal, moment.facts()):
                        moment.decide(event)
                    moment.finish()
                    after = moment.door
            if not self._comes_free(after, EDGE[-way], _MOST_STEPS):
                words = requests.WORDS[signals[-1]] + ", and nobody comes free"
                yield words, freeze(after), rules.FREED

    def _comes_free(self, door: Door, edge: int, steps: int) -> bool:
        """Whether every course that the leaf can take by itself leaves the person."""
        if not door.people & edge:
            return True
        if door.job == s.TEST and door.phase == s.STILL:  # an ordinary close frees as well
            moment = self._clock(door)()
            moment.tell(w.DONE)
            door = moment.door
        if not (steps and (door.wanted or door.job == s.TEST)):
            return False
        for _, moment in happenings.of_the_leaf(door, self._clock(door)):
            moment.finish()
            if not self._comes_free(moment.door, edge, steps - 1):
                return False
        return True


@cache
def _with_levels(words: str, levels: int) -> str:
    names = []
    for level, name in senses.LEVELS.items():
        if levels & level == level:
            names.append(name)
            levels &= ~level
    return f"{words} ({', '.join(names)})"
