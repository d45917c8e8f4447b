"""Write docs/states.md from the door's table."""

from collections import defaultdict
from pathlib import Path

from gatefw.apps.door import table
from gatefw.apps.door import words as w
from gatesim.proof.search.breadth import Table
from gatesim.proof.search.door.names import EVENTS, MODES, ORDERS
from gatesim.proof.search.door.proof import searched
from gatesim.proof.search.door.world import MACHINES, real_table

PAGE = Path(__file__).parents[1] / "docs" / "states.md"

_HEAD = """\
# The door's modes

`make docs` writes this page from the table in `firmware/gatefw/apps/door/table.py`, which runs both
the door and the sliding gate. `words.py` beside it explains the events and the orders.

## Diagrams

Each diagram shows the changes of mode that [the search](proof.md#the-search) reaches. An arrow from
`any` stands for the same arrow from most modes that can meet its event. The
[last section](#every-cell) has every cell.
"""
_AT_REST = (w.STOPPED, w.CLOSED, w.OPEN)
# Each theme's modes, and those that it shows as the one box `at_rest`.
_THEMES = {
    "Opening": ((w.OPENING, w.CONFIRMING_OPEN, w.STOPPING), _AT_REST),
    "Closing by button": ((w.TESTING, w.CLOSING, w.CONFIRMING_CLOSED, w.STOPPING), _AT_REST),
    "Closing unattended": ((w.TESTING_WARNED, w.WARNING, w.CLOSING_WARNED, w.STOPPING), _AT_REST),
    "Freeing": ((w.FREEING_UP, w.FREEING_DOWN, w.PINNED, w.RELIEVING, w.STOPPING, w.OPENING), ()),
    "Hold-to-run": ((w.HOLD_OPENING, w.HOLD_CLOSING, w.STOPPING), _AT_REST),
    "Faults and rescue": ((w.FAULTED, w.RESCUE_OPENING, w.RESCUE_CLOSING, w.STOPPING), ()),
    "Learning": ((w.LEARN_WAITING, w.LEARNING, w.STOPPING), _AT_REST),
    "A slipping brake": ((w.CAUGHT, w.LOWERING, w.LIFTING, w.SUSPENDED, w.FAULTED), ()),
}
_FROM_ANY = {
    "Freeing": (
        *(w.TOUCH_BELOW, w.TOUCH_ABOVE, w.TOUCH_HELD, w.BLOCKED_BELOW, w.BLOCKED_ABOVE, w.STUCK),
        *(w.FREE_UP, w.FREE_DOWN, w.ON_SOMEONE),
    ),
    "Faults and rescue": (w.FAULT, w.IN_FAULT),
    "A slipping brake": (w.SLIP,),
}
_PERMITS = (
    *("MAY_RUN", "MAY_OPEN", "MAY_CLOSE", "MAY_RELIEVE", "MAY_PASS", "NEEDS_BUTTON"),
    *("PAST_LIMITS", "PAST_HEAT", "WARNS", "RESTS", "TIMED"),
)
_EVENTS_A_LINE = 2


def _diagram(title: str, cells: Table) -> str:
    own, merged = _THEMES[title]
    boxes = {mode: MODES[mode] for mode in own} | dict.fromkeys(merged, "at_rest")
    arrows: dict[tuple[str, str], set[int]] = defaultdict(set)
    usual = {}
    for event in _FROM_ANY.get(title, ()):
        targets = [entry[0] for cell, entry in cells.items() if cell[1] == event]
        usual[event] = max(sorted(targets), key=targets.count)
        arrows["any", MODES[usual[event]]].add(event)
    for (mode, event), (target, _) in cells.items():
        shown = mode in boxes and target in boxes and usual.get(event) != target
        if shown and boxes[mode] != boxes[target]:
            arrows[boxes[mode], boxes[target]].add(event)
    text = f"\n### {title}\n\n```mermaid\nstateDiagram-v2\n"
    for (source, goal), events in sorted(arrows.items()):
        words = [EVENTS[event] for event in sorted(events)]
        starts = range(0, len(words), _EVENTS_A_LINE)
        label = "<br>".join(", ".join(words[at : at + _EVENTS_A_LINE]) for at in starts)
        text += f"    {source} --> {goal}: {label}\n"
    return text + "```\n"


def _permits() -> str:
    text = "\n## States and permits\n\nWhile a fault is latched, the state is `fault`.\n\n"
    text += "| Mode | The console's state | Permit |\n|---|---|---|\n"
    for name, state, permit in table.MODES:
        shown = f"`{state.decode()}`" if state else "as the leaf last moved"
        bits = ", ".join(bit.lower() for bit in _PERMITS if permit & getattr(w, bit))
        text += f"| `{name.decode()}` | {shown} | {bits} |\n"
    return text


def _cells(mode: int, cells: Table, reached: Table) -> str:
    rows: dict[tuple[int, int], list[str]] = defaultdict(list)
    for event, name in EVENTS.items():
        rows[cells[mode, event]].append(name if (mode, event) in reached else f"*{name}*")
    text = f"\n### Mode `{MODES[mode]}`\n\n| Events | Next mode | Order |\n|---|---|---|\n"
    for (target, order), events in rows.items():
        goal = "stays" if target == mode else f"`{MODES[target]}`"
        text += f"| {', '.join(events)} | {goal} | {ORDERS[order]} |\n"
    return text


def render() -> str:
    cells = real_table()
    reached = {cell: cells[cell] for machine in MACHINES for cell in searched(machine)[1].users}
    page = _HEAD + "\n`at_rest` stands for `stopped`, `closed` and `open`.\n"
    page += "".join(_diagram(title, reached) for title in _THEMES) + _permits()
    page += "\n## Every cell\n\nThe search never meets an event in *italics* in that mode.\n"
    return page + "".join(_cells(mode, cells, reached) for mode in MODES)


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
