"""Buttons, commands and the timer, under every level that changes what they mean."""

from functools import cache
from itertools import product

from gatefw.apps.door import naming as n
from gatefw.apps.door import words as w
from gatesim.proof.search.door import senses
from gatesim.proof.search.door import state as s
from gatesim.proof.search.door.moment import PERMITS
from gatesim.proof.search.door.state import Door

WORDS = {
    n.PRESS_OPEN: "open is pressed",
    n.PRESS_CLOSE: "close is pressed",
    n.PRESS_STEP: "step is pressed",
    n.LINE_OPEN: "`open` is typed",
    n.LINE_CLOSE: "`close` is typed",
    n.LINE_STEP: "`step` is typed",
    n.LINE_GOTO_UP: "a higher `goto` is typed",
    n.LINE_GOTO_DOWN: "a lower `goto` is typed",
    n.LINE_GOTO_LOST: "`goto` is typed, with the place unknown",
    n.LINE_STAY: "`goto` is typed, to where it stands",
    n.LINE_LEARN: "`learn` is typed",
    n.HOLD_OPEN: "open is held",
    n.HOLD_CLOSE: "close is held",
    n.TIMER_DUE: "the timer is due",
}

_NEAR = {-1: n.CAUGHT_BELOW, 1: n.CAUGHT_ABOVE}
_GUARDS = {n.CAUGHT_BELOW: n.GUARDED_DOWN, n.CAUGHT_ABOVE: n.GUARDED_UP}
_SUSPECT = {-1: n.SUSPECT_BELOW, 0: 0, 1: n.SUSPECT_ABOVE}

# The signal, its event, the fewest levels that give it, and every level that can stand with it
Request = tuple[int, int, int, int]


def of(door: Door, ways: tuple[int, ...]) -> tuple[Request, ...]:
    still = door.phase == s.STILL and not door.wanted
    timed = bool(door.armed and PERMITS[door.mode] & w.TIMED)
    unusable = senses.with_levels(0, n.PASSABLE_DOWN, door) ^ n.PASSABLE_DOWN
    # An edge that lets go as the leaf moves counts a little longer. By then flash holds no end.
    near = () if senses.reported(door) or door.stored_end else tuple(_NEAR[way] for way in ways)
    facts = senses.facts(door) | n.OPENING_ON * (door.wanted > 0) | n.EDGE_ABOVE * (1 in ways)
    return _requests(facts, unusable, near, still, timed, door.wanted)


@cache
def _requests(
    facts: int, unusable: int, near: tuple[int, ...], still: bool, timed: bool, wanted: int
) -> tuple[Request, ...]:
    choices = (
        (0, n.STOP_HELD, n.CHAIN_OPEN),
        (0, n.OPEN_HELD),
        (0, senses.BEAM_FAULTY, senses.BEAM_BLOCKED),
        (0, n.WENT_UP, *near),
        # Of two pressed edges, either may have been seen to trip first.
        (0, n.SUSPECT_BELOW, n.SUSPECT_ABOVE) if facts & n.CAUGHT == n.CAUGHT else (0,),
    )
    combinations = sorted(map(sum, product(*choices)), key=int.bit_count)
    found: dict[tuple[int, int, int], Request] = {}
    for signal, levels in product(WORDS, combinations):
        holds = signal in (n.HOLD_OPEN, n.HOLD_CLOSE)
        if (holds and not still) or (signal == n.TIMER_DUE and not timed):
            continue
        unseen = _SUSPECT[wanted] if signal > n.PRESS_STEP else 0
        guarded = sum(_GUARDS[side] for side in near if levels & side)
        if event := n.request(signal, facts & ~unseen | levels & ~unusable | guarded):
            key = signal, event, levels & senses.BEAM_BLOCKED if signal == n.HOLD_CLOSE else 0
            _, _, fewest, tried = found.get(key, (signal, event, levels, 0))
            found[key] = signal, event, fewest, tried | levels
    return tuple(found.values())
