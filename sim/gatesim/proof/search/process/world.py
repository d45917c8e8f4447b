"""The world that the search walks: its starts, and each state's transitions."""

from collections.abc import Iterator

from gatefw.apps.process import table
from gatefw.apps.process import words as w
from gatesim.proof.search.breadth import Cell, Transition
from gatesim.proof.search.process import rules
from gatesim.proof.search.process.happenings import advance, happenings
from gatesim.proof.search.process.moment import Moment
from gatesim.proof.search.process.state import MACHINES, State
from gatesim.proof.search.questions import read_table

_PATIENCE = 24  # steps, which is more than any one failure costs


class ProcessWorld:
    def __init__(self, machine: str) -> None:
        self.machine = MACHINES[machine]
        self.table = read_table(table, w)
        self.used: set[Cell] = set()

    def starts(self) -> Iterator[tuple[str, State]]:
        yield "it boots between its ends", State()
        for end, mode in ((-1, w.CLOSED), (1, w.OPEN)):
            seated = end == self.machine.seat
            yield "it boots at an end", State(end, seated, mode=mode, end=end, sure=True)

    def transitions(self, state: State) -> Iterator[Transition]:
        for words, happen in happenings(self.machine, state):
            moment = self._moment(state)
            happen(moment)
            moment.finish()
            yield words, moment.frozen(), rules.broken(state, moment)
        if rules.must_do_duty(self.machine, state):
            after = self._left_alone(state)
            if not rules.is_done(self.machine, after):
                yield "it is left alone", after, rules.DUTY

    def describe(self, state: State) -> str:
        return state.describe()

    def _moment(self, state: State) -> Moment:
        return Moment(self.machine, self.table, self.used, state)

    def _left_alone(self, state: State) -> State:
        for _ in range(_PATIENCE):
            for happen in (Moment.check, advance):
                moment = self._moment(state)
                happen(moment)
                moment.finish()
                state = moment.frozen()
            if rules.is_done(self.machine, state):
                break
        return state
