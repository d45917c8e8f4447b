"""The safety cells of the door's table, and how each is changed to see that a rule notices."""

from collections.abc import Iterable, Iterator

from gatefw.apps.door import words as w
from gatesim.proof.search.breadth import Cell, Entry, Table

EVENTS = (
    *(w.STOP, w.FREE_UP, w.FREE_DOWN, w.LET_GO, w.LET_GO_REOPENS, w.ON_SOMEONE),
    *(w.TOUCH_BELOW, w.TOUCH_ABOVE, w.TOUCH_HELD, w.BEAM, w.BEAM_LATE),
    *(w.BLOCKED_BELOW, w.BLOCKED_ABOVE, w.STUCK, w.FAULT, w.SLIP),
)
MODES = (
    *(w.FREEING_UP, w.FREEING_DOWN, w.PINNED),
    *(w.HOLD_OPENING, w.HOLD_CLOSING, w.RESCUE_OPENING, w.RESCUE_CLOSING),
    *(w.CAUGHT, w.LOWERING, w.LIFTING, w.SUSPENDED),
)

_HOLDS_ON = "the motor goes on holding the leaf, with the warning on, and `step` still lifts it"
_DROPPED = "latching has dropped the brake already, and the mode follows once the leaf stands"
_STANDS = "an edge's wire breaks while nothing drives the leaf, and that edge bars the next move"
_LEAVING = "the leaf is being freed that way already"
_MAY_BE_IGNORED = {
    **{(mode, w.BEAM_LATE): _STANDS for mode in (w.STOPPED, w.OPEN, w.LEARN_WAITING, w.RELIEVING)},
    (w.FREEING_UP, w.TOUCH_BELOW): _LEAVING,
    (w.FREEING_DOWN, w.TOUCH_ABOVE): _LEAVING,
    (w.SUSPENDED, w.CLOSE_BUTTON): _HOLDS_ON,
    (w.SUSPENDED, w.STEP_DOWN_BUTTON): _HOLDS_ON,
    (w.SUSPENDED, w.STOP): "the leaf is halting or held already",
    (w.PINNED, w.FAULT): _DROPPED,
    (w.RELIEVING, w.FAULT): _DROPPED,
}


def mutants(table: Table, reached: Iterable[Cell]) -> Iterator[tuple[Cell, Entry]]:
    """Each safety cell is made to do nothing, unless it does so already, and to move wrongly."""
    for cell in sorted(reached):
        mode, event = cell
        if mode not in MODES and event not in EVENTS:
            continue
        next_mode, order = table[cell]
        if order < w.REFUSE and table[cell] != (mode, w.IGNORE):
            yield cell, (mode, w.IGNORE)
        closes = next_mode in (w.CLOSING, w.CLOSING_WARNED)
        yield cell, (w.OPENING, w.OPEN_UP) if closes else (w.CLOSING, w.CLOSE_DOWN)


def excuse(cell: Cell, entry: Entry) -> str:
    """Why no rule minds this mutant, or "" if one must."""
    return _MAY_BE_IGNORED.get(cell, "") if entry == (cell[0], w.IGNORE) else ""
