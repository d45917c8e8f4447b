"""The proof of the weir's and the valve's table, and the cells that are changed to test it."""

from collections.abc import Iterable, Iterator

from gatefw.apps.process import table
from gatefw.apps.process import words as w
from gatesim.proof.search.breadth import Cell, Entry, Table
from gatesim.proof.search.process.state import MACHINES
from gatesim.proof.search.process.world import ProcessWorld
from gatesim.proof.search.questions import Mutant, Proof, words_between

_SAFETY_EVENTS = (
    *(w.STOP_PRESSED, w.STOP_TYPED, w.DUTY_DUE, w.DUTY_BARRED, w.DUTY_MET, w.DUTY_OVER),
    *(w.AT_LIMIT, w.AT_SEAT_LIMIT, w.END_FELT, w.BLOCKED, w.FAULT, w.SLIP),
)
_HARMLESS = {
    ((w.DUTY_WAITING, w.DUTY_MET), (w.DUTY_WAITING, w.IGNORE)): "both modes wait alike",
    ((w.DUTY_DONE, w.DUTY_BARRED), (w.DUTY_DONE, w.IGNORE)): "both modes wait alike",
    ((w.DUTY_DONE, w.FAULT), (w.DUTY_DONE, w.IGNORE)): "latching has dropped the brake already",
    ((w.DUTY_EASING, w.DUTY_DUE), (w.DUTY_EASING, w.IGNORE)): "it tries again once it stands",
    ((w.CONFIRMING, w.AT_LIMIT), (w.MOVING, w.GO)): "that move meets the same limit, and stops",
}


def _mutate(cells: Table, reached: Iterable[Cell]) -> Iterator[Mutant]:
    """Each safety cell is made to do nothing, unless it does so already, and to move wrongly."""
    for cell in sorted(reached):
        mode, event = cell
        if mode >= w.HOLDING or event in _SAFETY_EVENTS:
            if cells[cell][1] < w.REFUSE and cells[cell] != (mode, w.IGNORE):
                yield cell, (mode, w.IGNORE)
            yield cell, (w.MOVING, w.GO)


def _excuse(cell: Cell, entry: Entry) -> str:
    return _HARMLESS.get((cell, entry), "")


PROOF = Proof(
    tuple(MACHINES),
    ProcessWorld,
    {number: row[0].decode() for number, row in enumerate(table.MODES)},
    words_between(w, "STOP_PRESSED", "EVENT_COUNT"),
    words_between(w, "IGNORE", "MAY_RUN"),
    _mutate,
    _excuse,
)
