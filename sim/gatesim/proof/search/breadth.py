"""Breadth-first search. It is given a world, and knows no machine."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

Cell = tuple[int, int]  # mode, event
Entry = tuple[int, int]  # next mode, order
Table = dict[Cell, Entry]
# What happens, the state after it, and the rule that this breaks or "".
Transition = tuple[str, Hashable, str]


class World(Protocol):
    table: Table
    used: set[Cell]  # it adds each cell that it looks up

    def starts(self) -> Iterable[tuple[str, Hashable]]: ...

    def transitions(self, state: Any) -> Iterator[Transition]: ...

    def describe(self, state: Any) -> str: ...


@dataclass(frozen=True)
class Counterexample:
    rule: str
    path: tuple[tuple[str, Hashable], ...]  # from a start: each happening, and the state after it

    def tell(self, world: World) -> str:
        lines = (
            f"  {number}. {happening}: {world.describe(state)}"
            for number, (happening, state) in enumerate(self.path)
        )
        return "\n".join((f"Broken: {self.rule}", *lines))


@dataclass
class Reached:
    parents: dict[Hashable, tuple[Hashable, str]] = field(default_factory=dict)
    transitions: int = 0
    users: dict[Cell, list[Hashable]] = field(default_factory=lambda: defaultdict(list))
    counterexamples: dict[str, Counterexample] = field(default_factory=dict)  # one for each rule

    def path_to(self, state: Hashable) -> tuple[tuple[str, Hashable], ...]:
        path = []
        while state is not None:
            parent, happening = self.parents[state]
            path.append((happening, state))
            state = parent
        return tuple(reversed(path))


def search(world: World) -> Reached:
    """Visit every state. Nothing is searched beyond a broken rule."""
    reached = Reached({state: (None, happening) for happening, state in world.starts()})
    for found in explore(world, reached, list(reached.parents)):
        reached.counterexamples.setdefault(found.rule, found)
    return reached


def explore(world: World, reached: Reached, states: list[Hashable]) -> Iterator[Counterexample]:
    """Go on from these states to all that are not reached yet. Yield the nearest breach first."""
    parents = reached.parents
    queue = deque(states)
    while queue:
        state = queue.popleft()
        world.used.clear()
        for happening, after, broken in world.transitions(state):
            reached.transitions += 1
            if broken:
                yield Counterexample(broken, (*reached.path_to(state), (happening, after)))
            elif after not in parents:
                parents[after] = state, happening
                queue.append(after)
        for cell in world.used:
            reached.users[cell].append(state)
