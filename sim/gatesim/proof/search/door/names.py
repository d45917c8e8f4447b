"""The names of the table's modes, events and orders."""

from gatefw.apps.door import table, words
from gatesim.proof.search.breadth import Cell


def _between(first: str, last: str) -> dict[int, str]:
    """The firmware keeps no names of these, so they are read from its list of words."""
    names = list(vars(words))
    chosen = names[names.index(first) : names.index(last)]
    return {getattr(words, name): name.lower() for name in chosen}


MODES = {number: row[0].decode() for number, row in enumerate(table.MODES)}
EVENTS = _between("STOP", "EVENT_COUNT")
ORDERS = _between("IGNORE", "MAY_RUN")


def of_cell(cell: Cell) -> str:
    return f"{MODES[cell[0]]} on {EVENTS[cell[1]]}"
