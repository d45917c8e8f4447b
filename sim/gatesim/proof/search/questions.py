"""The three questions of a table: do the rules hold, can they fail, is the world wide enough?"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from types import ModuleType

from gatefw.apps.decision import look_up
from gatesim.proof.search import mutants
from gatesim.proof.search.breadth import Cell, Entry, Reached, Table, World, search

EQUIVALENT = "every transition ends in the same state as with the real cell"

Mutant = tuple[Cell, Entry]


def read_table(table: ModuleType, words: ModuleType) -> Table:
    """From an application's modules of those names."""
    count = words.EVENT_COUNT
    return {
        cell: (look_up(table.NEXT_MODES, count, *cell), look_up(table.ORDERS, count, *cell))
        for cell in product(range(words.MODE_COUNT), range(1, count))
    }


def words_between(words: ModuleType, first: str, last: str) -> dict[int, str]:
    """The firmware keeps no names of its events and orders, so they are read from its words."""
    names = list(vars(words))
    chosen = names[names.index(first) : names.index(last)]
    return {getattr(words, name): name.lower() for name in chosen}


@dataclass(frozen=True)
class Fate:
    mutant: str
    rule: str  # that caught it
    excuse: str  # why it is harmless, if no rule did


@dataclass
class Proof:
    """Of one table, on each machine that runs it."""

    machines: Sequence[str]
    world: Callable[[str], World]
    modes: Mapping[int, str]
    events: Mapping[int, str]
    orders: Mapping[int, str]
    mutate: Callable[[Table, Iterable[Cell]], Iterator[Mutant]]  # given the cells that are reached
    excuse: Callable[[Cell, Entry], str]
    _searched: dict[str, tuple[World, Reached]] = field(default_factory=dict)

    def searched(self, machine: str) -> tuple[World, Reached]:
        if machine not in self._searched:
            world = self.world(machine)
            self._searched[machine] = world, search(world)
        return self._searched[machine]

    @property
    def table(self) -> Table:
        return self.searched(self.machines[0])[0].table

    def reached_cells(self) -> set[Cell]:
        return {cell for machine in self.machines for cell in self.searched(machine)[1].users}

    def name(self, cell: Cell) -> str:
        return f"{self.modes[cell[0]]} on {self.events[cell[1]]}"

    def unvisited(self, machine: str, cells: Iterable[Cell]) -> list[str]:
        """The steps among these that the search never took. A cell fixes the mode and order."""
        return sorted(map(self.name, set(cells) - self.searched(machine)[1].users.keys()))

    def all_mutants(self) -> list[Mutant]:
        return list(self.mutate(self.table, self.reached_cells()))

    def fates(self, chosen: Iterable[Mutant]) -> Iterator[Fate]:
        """A counterexample on any of the machines catches a mutant."""
        for cell, entry in chosen:
            name = f"{self.name(cell)} gives {self.modes[entry[0]]}, {self.orders[entry[1]]}"
            searches = [one for one in map(self.searched, self.machines) if cell in one[1].users]
            caught = (mutants.catch(*one, cell, entry) for one in searches)
            if found := next(filter(None, caught), None):
                yield Fate(name, found.rule, "")
            elif all(mutants.is_equivalent(*one, cell, entry) for one in searches):
                yield Fate(name, "", EQUIVALENT)
            else:
                yield Fate(name, "", self.excuse(cell, entry))
