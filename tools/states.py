"""Write the pages of modes from the door's table, and from the weir's and the valve's."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from gatefw.apps.door import table as door_table
from gatefw.apps.door import words as w
from gatefw.apps.process import table as process_table
from gatefw.apps.process import words as p
from gatesim.proof.search.breadth import Table
from gatesim.proof.search.door import proof as door
from gatesim.proof.search.process import proof as process
from gatesim.proof.search.questions import Proof

DOCS = Path(__file__).parents[1] / "docs"

Words = tuple[int, ...]


@dataclass(frozen=True)
class Page:
    path: Path
    title: str
    source: str  # where the table is, and what runs it
    state_note: str
    proof: Proof
    table: ModuleType
    words: ModuleType
    themes: dict[str, tuple[Words, Words]]  # its modes, and those shown as the one box `at_rest`
    from_any: dict[str, Words]
    permits: tuple[str, ...]


_HEAD = """\
# {page.title}

`make docs` writes this page from the table in {page.source}.
`words.py` beside it explains the events and the orders.

## Diagrams

Each diagram shows the changes of mode that [the search](proof.md#the-search) reaches. An arrow from
`any` stands for the same arrow from most modes that can meet its event. The
[last section](#every-cell) has every cell.

`at_rest` stands for `stopped`, `closed` and `open`.
"""
_AT_REST = (w.STOPPED, w.CLOSED, w.OPEN)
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
    *("PAST_LIMITS", "PAST_HEAT", "WARNS", "RESTS", "TIMED", "ENDS"),
)
_IDLE = (p.STOPPED, p.CLOSED, p.OPEN)
_DUTY = (p.DUTY_WAITING, p.DUTY, p.DUTY_PRESSING, p.DUTY_EASING, p.DUTY_STOPPING, p.DUTY_DONE)
_EVENTS_A_LINE = 2

PAGES = (
    Page(
        DOCS / "states.md",
        "The door's modes",
        "`firmware/gatefw/apps/door/table.py`, which runs both\nthe door and the sliding gate",
        "While a fault is latched, the state is `fault`.",
        door.PROOF,
        door_table,
        w,
        _THEMES,
        _FROM_ANY,
        _PERMITS,
    ),
    Page(
        DOCS / "process-states.md",
        "The weir's and the valve's modes",
        "`firmware/gatefw/apps/process/table.py`, which runs\nboth machines",
        "While a fault is latched, the state is `fault`, except in `duty` and `duty_pressing`.\n"
        "A mode that rests at an end shows that end.",
        process.PROOF,
        process_table,
        p,
        {
            "Moves": ((p.MOVING, p.SEATING, p.CONFIRMING, p.STOPPING), _IDLE),
            "The partial stroke": ((p.TESTING, p.PAUSING, p.MOVING), _IDLE),
            "Faults": ((p.FAULTED, p.EASING, p.HOLDING), _IDLE),
            "The duty": ((*_DUTY, p.STOPPING), ()),
        },
        {"Faults": (p.FAULT, p.BLOCKED, p.SLIP), "The duty": (p.DUTY_DUE, p.DUTY_BARRED)},
        ("MAY_RUN", "MAY_START", "MAY_EASE", "MAY_PASS", "ON_DUTY", "RESTS", "REGULATES"),
    ),
)


def _diagram(page: Page, title: str, cells: Table) -> str:
    (own, merged), names = page.themes[title], page.proof.modes
    boxes = {mode: names[mode] for mode in own} | dict.fromkeys(merged, "at_rest")
    arrows: dict[tuple[str, str], set[int]] = defaultdict(set)
    usual = {}
    for event in page.from_any.get(title, ()):
        targets = [entry[0] for cell, entry in cells.items() if cell[1] == event]
        usual[event] = max(sorted(targets), key=targets.count)
        arrows["any", names[usual[event]]].add(event)
    for (mode, event), (target, _) in cells.items():
        shown = mode in boxes and target in boxes and usual.get(event) != target
        if shown and boxes[mode] != boxes[target]:
            arrows[boxes[mode], boxes[target]].add(event)
    text = f"\n### {title}\n\n```mermaid\nstateDiagram-v2\n"
    for (source, goal), events in sorted(arrows.items()):
        words = [page.proof.events[event] for event in sorted(events)]
        starts = range(0, len(words), _EVENTS_A_LINE)
        label = "<br>".join(", ".join(words[at : at + _EVENTS_A_LINE]) for at in starts)
        text += f"    {source} --> {goal}: {label}\n"
    return text + "```\n"


def _permits(page: Page) -> str:
    text = f"\n## States and permits\n\n{page.state_note}\n\n"
    text += "| Mode | The console's state | Permit |\n|---|---|---|\n"
    for name, state, permit in page.table.MODES:
        shown = f"`{state.decode()}`" if state else "`opening` or `closing`"
        bits = ", ".join(bit.lower() for bit in page.permits if permit & getattr(page.words, bit))
        text += f"| `{name.decode()}` | {shown} | {bits} |\n"
    return text


def _cells(proof: Proof, mode: int, reached: Table) -> str:
    rows: dict[tuple[int, int], list[str]] = defaultdict(list)
    for event, name in proof.events.items():
        rows[proof.table[mode, event]].append(name if (mode, event) in reached else f"*{name}*")
    text = f"\n### Mode `{proof.modes[mode]}`\n\n| Events | Next mode | Order |\n|---|---|---|\n"
    for (target, order), events in rows.items():
        goal = "stays" if target == mode else f"`{proof.modes[target]}`"
        text += f"| {', '.join(events)} | {goal} | {proof.orders[order]} |\n"
    return text


def render(page: Page) -> str:
    proof = page.proof
    reached = {cell: proof.table[cell] for cell in proof.reached_cells()}
    text = _HEAD.format(page=page)
    text += "".join(_diagram(page, title, reached) for title in page.themes) + _permits(page)
    text += "\n## Every cell\n\nThe search never meets an event in *italics* in that mode.\n"
    return text + "".join(_cells(proof, mode, reached) for mode in proof.modes)


if __name__ == "__main__":
    for each in PAGES:
        each.path.write_text(render(each), encoding="utf-8")
