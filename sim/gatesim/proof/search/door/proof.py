"""The proof of the door's table."""

from gatefw.apps.door import table
from gatefw.apps.door import words as w
from gatesim.proof.search.door import safety
from gatesim.proof.search.door.world import MACHINES, DoorWorld
from gatesim.proof.search.questions import Proof, words_between

PROOF = Proof(
    tuple(MACHINES),
    DoorWorld,
    {number: row[0].decode() for number, row in enumerate(table.MODES)},
    words_between(w, "STOP", "EVENT_COUNT"),
    words_between(w, "IGNORE", "MAY_RUN"),
    safety.mutants,
    safety.excuse,
)
