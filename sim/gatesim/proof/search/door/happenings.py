"""Everything that can happen next: to the leaf, to a job, by a person, or by a failure.

Each function yields the words for it, and the moment in which it has just happened.
"""

from collections.abc import Callable, Iterator

from gatefw import faults
from gatefw.apps.door import naming as n
from gatefw.apps.door import tables
from gatefw.apps.door import words as w
from gatefw.apps.door.guards import CLOSING_EDGE, EDGES
from gatefw.seam import BEAM, LIMITS
from gatesim.proof.search.door import axis, flash, senses
from gatesim.proof.search.door import state as s
from gatesim.proof.search.door.moment import BRAKE_OPEN, PERMITS, Moment
from gatesim.proof.search.door.state import EDGE, Door

Happenings = Iterator[tuple[str, Moment]]
# Makes a moment from these levels, and from changes to the state.
Now = Callable[..., Moment]
Ways = tuple[int, ...]  # in which the machine has an edge

_AT_REST = (0, n.STOP_HELD, n.OPEN_HELD, senses.BEAM_BLOCKED)
_MISHAPS = {
    "the drive trips": faults.DRIVE_TRIP,
    "the motor is hot": faults.MOTOR_HOT,
    "the encoder is found dead": faults.ENCODER_DEAD,
}


def _told(moment: Moment, event: int) -> Moment:
    moment.tell(event)
    return moment


def _latched(moment: Moment, fault: int, event: int = w.FAULT) -> Moment:
    moment.latch(fault, event)
    return moment


def _halted(moment: Moment, claimed: int = 0) -> Moment:
    axis.halt(moment.door)
    moment.door.claimed = claimed
    return moment


def of_the_leaf(door: Door, now: Now) -> Happenings:
    """Time passes, and nothing goes wrong that was not wrong before."""
    if door.phase == s.DRIVEN:
        yield from _driven(door, now)
    elif door.phase in (s.HALTING, s.RELIEVING):
        yield "the brake closes", now(phase=s.BRAKING)
    elif door.phase == s.BRAKING and door.slipping:
        yield "the motor holds the leaf", now(phase=s.HELD, way=0)
    elif door.wanted and door.phase != s.BRAKING:
        yield from _starting(door, now)
    elif door.phase != s.HELD:
        aims = not (door.job == s.NO_AIM or door.end or door.claimed or door.wanted)
        for levels in (0,) if door.wanted else _AT_REST + (n.ABOVE_TARGET, n.BELOW_TARGET) * aims:
            yield "the leaf stands", now(levels, phase=s.STILL, way=0)


def _starting(door: Door, now: Now) -> Happenings:
    way = door.wanted
    if door.blind or not (door.end == way or senses.at_limit(door, way)):
        place = door.place if door.place == way or door.job in s.CONFIRMS else 0
        yield "the move starts", now(phase=s.DRIVEN, way=way, end=0, place=place)
    else:
        yield "the limit ahead is operated already", now(wanted=0, claimed=way * (not door.end))


def _driven(door: Door, now: Now) -> Happenings:
    way = door.way
    behind = EDGE[-way]
    if door.people & EDGE[way]:
        yield from _stalls(door, now, (way,), "the leaf stalls on someone")
        return
    if door.people & behind:
        yield "the leaf leaves the person", now(people=door.people & ~behind)
        return
    if senses.tripped(door) & behind & ~door.faulty:
        yield "the edge behind stays tripped", now(faulty=door.faulty | behind)
    if door.job in s.CONFIRMS:
        yield "the short move ends", _halted(now())
        return
    if door.slipping and way < 0:
        yield "the leaf is set down", _latched(now(place=way), faults.BRAKE_SLIP)
        return
    yield "the move reaches its target", _halted(now())
    if not door.blind and not (door.failure == s.STUCK and door.side == way):
        yield "the limit operates where it is expected", _halted(now(place=way, end=way))
        yield "the limit operates, with the place unknown", _halted(now(place=way), claimed=way)
    if senses.at_limit(door, way) and not door.blind:
        yield "the limit ahead operates out of place", _halted(now(), claimed=way)
    if door.failure == s.STUCK and door.job not in s.FREES:
        yield "the stuck limit is noticed", _latched(now(), faults.LIMIT_MISPLACED)


def _stalls(door: Door, now: Now, ways: Ways, words: str, **changes: str) -> Happenings:
    blocked = w.BLOCKED_ABOVE if door.way > 0 else w.BLOCKED_BELOW
    yield f"{words} in its first pull", _latched(now(**changes), faults.STALL, w.STUCK)
    if door.way in ways:
        yield f"{words} under way", _latched(now(**changes), faults.STALL, blocked)


def of_the_job(door: Door, now: Now) -> Happenings:
    job = door.job
    still = door.phase == s.STILL and not door.wanted
    clear = not senses.tripped(door) & CLOSING_EDGE
    if job in s.FREES:
        yield from _freeing(door, now)
    elif job in (s.TEST, s.WARN) and still:
        yield f"the {job} fails", _told(now(), w.FAILED)
        if clear:
            yield f"the {job} is done", _told(now(), w.DONE)
    elif job == s.PAUSE and door.phase == s.HELD:
        if senses.caught(door) & CLOSING_EDGE:
            yield "the pause ends on someone", _told(now(), w.TOUCH_BELOW)
        elif clear:
            yield "the pause ends", _told(now(), w.DONE)
    elif job == s.DEAD_MAN:
        for levels in (0, n.REOPENS):
            moment = now(levels)
            yield "the button is let go", _told(moment, n.release(moment.facts()))
        if door.passed & BEAM:
            yield "the beam is sound again", now(passed=door.passed & ~BEAM)
    elif job == s.AWAIT:
        yield "a button is held to learn", _told(now(), w.DONE)
        yield "nobody holds a button", _told(now(), w.FAILED)
    elif job == s.LEARN:
        yield "the button is let go", _told(now(end=0), w.FAILED)
        if still and door.end:
            yield "learning is done", _told(now(), w.DONE)
        if door.phase == s.DRIVEN:
            moment = now()
            axis.drop(moment.door)
            yield "learning tries a safety stop", moment
    elif job in s.CONFIRMS and still:
        way = s.CONFIRMS[job]
        if door.failure == s.STUCK and door.side == way:
            yield "the limit fails its check", _latched(now(), faults.LIMIT_NOT_RELEASED)
        elif door.place == way:
            yield "the limit is confirmed", _told(now(end=way), w.DONE)
    if still and (job == s.LEARN or job in s.CONFIRMS):
        for way in (1, -1):
            moment = now()
            moment.own_move = True
            axis.move(moment.door, way, blind=int(job != s.LEARN))
            yield f"{job} moves {'up' if way > 0 else 'down'}", moment


def _freeing(door: Door, now: Now) -> Happenings:
    way = s.FREES[door.job]
    if door.phase == s.HELD and not door.wanted:
        yield "freeing ends", _told(now(), w.FAILED)
    if door.phase == s.DRIVEN and door.way == way and not door.people & EDGE[-way]:
        yield "freeing ends", _told(now(blocked=0), w.FAILED)
        if not (door.fault or door.passed & EDGES):
            yield "freeing is done", _told(now(blocked=0), w.DONE)


def of_people(door: Door, now: Now, ways: Ways) -> Happenings:
    stands = not (door.way or door.wanted)
    for way in ways:
        edge = EDGE[way]
        where = "opening" if way > 0 else "closing"
        if door.people & edge:
            if stands:
                yield f"the person at the {where} edge gets out", now(people=door.people & ~edge)
        elif door.people and door.failure:
            continue  # a second person counts as the one failure
        elif way in (door.way, door.wanted) or (stands and not door.faulty & edge):
            for levels in _touch_levels(door):
                yield f"someone meets the {where} edge", now(levels, people=door.people | edge)
            if door.phase == s.STILL and stands:
                for levels in (0, n.STOP_HELD):
                    moment = now(levels, people=door.people | edge)
                    moment.swings = way
                    moment.door.stored_end = flash.stored_at_rest(door.stored_end, 0, swings=True)
                    yield f"the leaf swings its {where} edge into someone", moment
    if door.wanted < 0 or door.way < 0:
        yield "someone steps into the doorway", now(senses.BEAM_BLOCKED)
    moment = now(n.STOP_HELD)
    yield "stop is pressed or typed", _told(moment, w.STOP)
    moment = now(n.CHAIN_OPEN)
    yield "the emergency stop is hit", _latched(moment, faults.SAFETY_CHAIN_OPEN)
    if door.fault and door.phase == s.STILL and not door.wanted and senses.limits(door) != LIMITS:
        end = door.end if senses.at_limit(door, door.end) else 0
        yield "the fault is reset", now(fault=0, stored_fault=0, damaged=0, end=end)


def _touch_levels(door: Door) -> tuple[int, ...]:
    if door.phase == s.STILL and not door.wanted:
        return (0,)
    # It is the third touch in a row, or the drive has just failed.
    fast = (n.HELD_FAST,) if door.job in s.FREES or door.fault else ()
    return (0, *fast) if door.wanted or door.phase == s.RELIEVING else (0, n.STOP_HELD, *fast)


def of_failures(door: Door, now: Now, ways: Ways) -> Happenings:
    """One failure at most, and what it may lead to at any later time."""
    failure = door.failure
    if door.people == EDGES:
        return
    if not failure:
        for side, name in ((-1, "closed"), (1, "open")):
            yield f"the {name} limit sticks", now(failure=s.STUCK, side=side)
        for side in ways:
            name = "opening" if side > 0 else "closing"
            # A wire that breaks under a press still counts as pressed.
            faulty = door.faulty | EDGE[side] & ~door.people
            yield f"the {name} edge breaks", now(failure=s.BROKEN, side=side, faulty=faulty)
            if door.phase == s.STILL and not door.wanted:
                moment = now(failure=s.BROKEN, side=side, faulty=faulty)
                moment.swings = side
                yield f"the {name} edge breaks as the leaf swings", moment
            yield f"the {name} edge is shorted", now(failure=s.SHORTED, side=side)
            yield f"the {name} edge goes deaf", now(failure=s.DEAF, side=side)
    if failure in ("", s.MISHAP):
        yield from _mishaps(door, now, ways)
    if failure in ("", s.WEAK):
        yield from _weak_brake(door, now, hangs=len(ways) == 1)
    if failure == s.DEAF and door.phase == s.STILL and not door.wanted:
        yield "the edge is found deaf", _latched(now(), tables.EDGE_DEAF)


def _mishaps(door: Door, now: Now, ways: Ways) -> Happenings:
    for words, fault in _MISHAPS.items():
        heat_passed = fault == faults.MOTOR_HOT and PERMITS[door.mode] & w.PAST_HEAT
        # An urgent move does not stop for a doubt about the encoder.
        urgent = fault == faults.ENCODER_DEAD and door.job in s.FREES
        unseen = fault == faults.ENCODER_DEAD and door.phase not in BRAKE_OPEN
        if not (heat_passed or urgent or unseen):
            yield words, _latched(now(failure=s.MISHAP), fault)
    if door.phase == s.DRIVEN:
        yield from _stalls(door, now, ways, "the leaf jams", failure=s.MISHAP)
        if not door.blind:
            moment = now(failure=s.MISHAP, place=door.way)
            yield "the leaf passes a dead limit", _latched(moment, faults.LIMIT_NOT_FOUND)
    elif door.phase == s.HALTING and not (door.slipping or door.job in s.FREES):
        yield from _stalls(door, now, ways, "the leaf jams as it halts", failure=s.MISHAP)
    elif door.phase == s.STILL and door.end:
        yield "the limit dies", now(failure=s.MISHAP, end=0)


def _weak_brake(door: Door, now: Now, hangs: bool) -> Happenings:
    if door.job == s.PAUSE and door.phase == s.HELD:
        yield "the brake slips again", _told(now(), w.SLIP)
        moment = now(slipping=0, phase=s.STILL)
        moment.decide(n.place(moment.facts()))
        yield "the brake holds at a second test", _latched(moment, faults.BRAKE_WEAK)
    if door.slipping or door.phase not in (s.STILL, s.BRAKING):
        return
    if door.phase == s.STILL and not door.wanted:
        yield "the brake is found weak", _latched(now(failure=s.WEAK), faults.BRAKE_WEAK)
    if not hangs:
        yield "the leaf rolls on its brake", _latched(now(failure=s.WEAK), faults.BRAKE_SLIP)
        return
    caught = now(failure=s.WEAK, slipping=1, phase=s.HELD, way=0, wanted=0, claimed=0)
    if door.phase == s.STILL:  # and not in its test, which keeps the end
        caught.door.end = 0
    yield "the brake slips", _told(caught, w.SLIP)


def of_the_board(door: Door, now: Now) -> Happenings:
    if door.phase == s.STILL and not (door.wanted or door.end) and door.place:
        yield "the count bears the limit out", now(end=door.place)
    moment = now()
    moment.rebooted = True
    moment.door = fresh = Door(door.place, door.people, door.failure, door.side, door.is_gate)
    fresh.stored_end, fresh.stored_fault = door.stored_end, door.stored_fault
    fresh.damaged = door.damaged
    fresh.blocked = door.blocked if door.phase == s.STILL and not door.wanted else 0
    fresh.faulty = EDGE[door.side] if door.failure == s.BROKEN else 0
    fresh.end = flash.end_at_boot(door.stored_end, senses.limits(door))
    fresh.fault = door.stored_fault
    yield "the board reboots", moment
