"""What the sensors show in a state, and which of the firmware's facts hold there."""

from gatefw import faults
from gatefw.apps.door import naming as n
from gatefw.apps.door.guards import CLOSING_EDGE, EDGES, OPENING_EDGE
from gatefw.seam import LIMIT_CLOSED, LIMIT_OPEN
from gatesim.proof.search.door import state as s
from gatesim.proof.search.door.state import EDGE, Door

# A level is a fact that may come or go at any moment. It is no part of the state: it is tried.
BEAM_BLOCKED = n.GUARDED_DOWN | n.PASSABLE_DOWN
BEAM_FAULTY = n.PASSABLE_DOWN
OFF_TARGET = n.ABOVE_TARGET | n.BELOW_TARGET
LEVELS = {
    n.STOP_HELD: "stop held",
    n.CHAIN_OPEN: "the chain open",
    n.OPEN_HELD: "the open contact held",
    BEAM_BLOCKED: "the beam blocked",
    BEAM_FAULTY: "the photocell faulty",
    n.WENT_UP: "after a move up",
    n.ABOVE_TARGET: "above its target",
    n.BELOW_TARGET: "below its target",
    n.CAUGHT_BELOW: "the closing edge only just let go",
    n.CAUGHT_ABOVE: "the opening edge only just let go",
    n.SUSPECT_BELOW: "the closing edge first",
    n.SUSPECT_ABOVE: "the opening edge first",
    n.HELD_FAST: "unable to reverse",
    n.REOPENS: "in the US region",
}
_KINDS = {faults.RESCUE: n.RESCUABLE, faults.HOLD_ONLY: n.RESCUABLE | n.HOLD_ONLY}
_FAULT_FACTS = {0: 0} | {key: n.FAULT | _KINDS.get(row[2], 0) for key, row in s.FAULTS.items()}


def at_limit(door: Door, way: int) -> bool:
    return door.place == way or (door.failure == s.STUCK and door.side == way)


def limits(door: Door) -> int:
    return LIMIT_OPEN * at_limit(door, 1) | LIMIT_CLOSED * at_limit(door, -1)


def tripped(door: Door) -> int:
    if door.failure == s.DEAF:
        return door.people & ~EDGE[door.side]
    if door.failure == s.BROKEN or door.failure == s.SHORTED:
        return door.people | EDGE[door.side]
    return door.people


def reported(door: Door) -> int:
    """The sides on which a sensor says that someone is."""
    return tripped(door) & ~door.faulty | door.blocked


def caught(door: Door) -> int:
    """Of two, the side that the leaf ran into counts."""
    sides = reported(door)
    return sides & (door.met | door.blocked) or sides


def false_edges(door: Door, way: int, early: bool) -> int:
    """The tripped edges that freeing takes to touch nobody. `early`: it has not moved yet."""
    false = door.faulty | (EDGE[door.side] if door.failure == s.BROKEN else 0)
    return tripped(door) if early and not false & EDGE[-way] else false


def facts(door: Door) -> int:
    """Without any level."""
    found = _FAULT_FACTS[door.fault]
    edges = tripped(door)
    if edges or door.blocked:
        found |= _edge_facts(door, edges)
    if door.end:
        found |= n.END_OPEN if door.end > 0 else n.END_CLOSED
    elif door.claimed:
        found |= n.CLAIM_OPEN if door.claimed > 0 else n.CLAIM_CLOSED
    return found | n.CLOSING_ON if door.wanted < 0 else found


def with_levels(found: int, levels: int, door: Door) -> int:
    """A sound edge that is pressed is never passed, whatever the beam says."""
    if levels & n.PASSABLE_DOWN and tripped(door) & ~door.faulty & CLOSING_EDGE:
        levels &= ~n.PASSABLE_DOWN
    return found | levels


def _edge_facts(door: Door, edges: int) -> int:
    sides = caught(door) & EDGES
    found = n.CAUGHT_BELOW if sides & CLOSING_EDGE else 0
    found |= n.CAUGHT_ABOVE if sides & OPENING_EDGE else 0
    found |= n.GUARDED_DOWN if (edges | sides) & CLOSING_EDGE else 0
    found |= n.GUARDED_UP if (edges | sides) & OPENING_EDGE else 0
    stands = door.phase in (s.STILL, s.BRAKING, s.HELD) and not door.wanted
    way = 0 if stands else door.wanted or door.way
    if door.faulty & CLOSING_EDGE:
        found |= n.PASSABLE_DOWN | (n.SUSPECT_BELOW if way <= 0 and not door.end else 0)
    if door.faulty & OPENING_EDGE:
        found |= n.PASSABLE_UP | (n.SUSPECT_ABOVE if way >= 0 and not door.end else 0)
    return found
