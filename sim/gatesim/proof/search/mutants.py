"""Change one cell of a table, and search again."""

from collections.abc import Iterator
from contextlib import contextmanager

from gatesim.proof.search.breadth import Cell, Counterexample, Entry, Reached, World, explore


@contextmanager
def changed(world: World, cell: Cell, entry: Entry) -> Iterator[None]:
    real = world.table[cell]
    world.table[cell] = entry
    try:
        yield
    finally:
        world.table[cell] = real


def catch(world: World, real: Reached, cell: Cell, entry: Entry) -> Counterexample | None:
    """Return the mutant's first counterexample, or None if no state of it breaks a rule.

    A state that never looks the cell up behaves as in the real search, so it is not searched again.
    """
    with changed(world, cell, entry):
        for found in explore(world, Reached(dict(real.parents)), real.users[cell]):
            # Its path may lead through the cell as it was.
            if _replays(world, found):
                return found
    return None


def is_equivalent(world: World, real: Reached, cell: Cell, entry: Entry) -> bool:
    """Whether every transition ends in the same state as with the real cell."""
    for state in real.users[cell]:
        with changed(world, cell, entry):
            mutated = set(world.transitions(state))
        if mutated != set(world.transitions(state)):
            return False
    return True


def _replays(world: World, found: Counterexample) -> bool:
    return all(
        step in (transition[:2] for transition in world.transitions(state))
        for (_, state), step in zip(found.path, found.path[1:], strict=False)
    )
