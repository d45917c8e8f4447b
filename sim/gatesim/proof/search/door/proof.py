"""The three questions: do the rules hold, can they fail, and is the world wide enough?"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from gatesim.proof.search import mutants
from gatesim.proof.search.breadth import Cell, Entry, Reached, search
from gatesim.proof.search.door import names, safety
from gatesim.proof.search.door.world import MACHINES, DoorWorld, real_table

EQUIVALENT = "every transition ends in the same state as with the real cell"


@cache
def searched(machine: str) -> tuple[DoorWorld, Reached]:
    world = DoorWorld(machine)
    return world, search(world)


def unvisited(machine: str, cells: Iterable[Cell]) -> list[str]:
    """The steps among these that the search never took. A cell fixes the next mode and order."""
    return sorted(map(names.of_cell, set(cells) - searched(machine)[1].users.keys()))


@dataclass(frozen=True)
class Fate:
    mutant: str
    rule: str  # that caught it
    excuse: str  # why it is harmless, if no rule did


def all_mutants() -> list[tuple[Cell, Entry]]:
    reached = {cell for machine in MACHINES for cell in searched(machine)[1].users}
    return list(safety.mutants(real_table(), reached))


def fates(chosen: Iterable[tuple[Cell, Entry]]) -> Iterator[Fate]:
    """Both machines run one table, so a counterexample on either catches a mutant."""
    for cell, entry in chosen:
        name = f"{names.of_cell(cell)} gives {names.MODES[entry[0]]}, {names.ORDERS[entry[1]]}"
        searches = [one for one in map(searched, MACHINES) if cell in one[1].users]
        caught = (mutants.catch(*one, cell, entry) for one in searches)
        if found := next(filter(None, caught), None):
            yield Fate(name, found.rule, "")
        elif all(mutants.is_equivalent(*one, cell, entry) for one in searches):
            yield Fate(name, "", EQUIVALENT)
        else:
            yield Fate(name, "", safety.excuse(cell, entry))
