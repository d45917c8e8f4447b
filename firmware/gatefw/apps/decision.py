"""Decide: the mechanism of a table in which (mode, event) gives (mode, order).

A table is two columns of bytes, the next modes and the orders. A board gets them filled.
"""

from gatefw.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    # The modes and the events that it names, the next mode, and the order.
    Rule = tuple[tuple[int, ...], tuple[int, ...], int, int]

SAME = const(255)  # as a rule's next mode


def fill(rules: "tuple[Rule, ...]", mode_count: int, event_count: int) -> tuple[bytes, bytes]:
    """The first rule that names a cell fills it. A cell that no rule names is an error."""
    next_modes = bytearray(bytes((SAME,)) * (mode_count * event_count))
    orders = bytearray(len(next_modes))
    filled = 0
    for modes, events, next_mode, order in rules:
        for mode in modes:
            for event in events:
                cell = mode * event_count + event
                if next_modes[cell] == SAME:
                    next_modes[cell] = mode if next_mode == SAME else next_mode
                    orders[cell] = order
                    filled += 1
    if filled != mode_count * (event_count - 1):  # there is no event 0
        raise ValueError("a cell of the table is empty")
    return bytes(next_modes), bytes(orders)


def look_up(column: bytes, event_count: int, mode: int, event: int) -> int:
    return column[mode * event_count + event]
