"""The rules. They judge the truth and what the axis is told, and name no cell of the table."""

from collections.abc import Callable
from functools import cache

from gatefw import faults
from gatefw.apps.door import interlock, table
from gatefw.apps.door import naming as n
from gatefw.apps.door import words as w
from gatefw.apps.door.guards import CLOSING_EDGE, EDGES
from gatefw.seam import BEAM, BUTTON_OPEN
from gatesim.proof.search.door import senses
from gatesim.proof.search.door import state as s
from gatesim.proof.search.door.moment import BRAKE_OPEN, PERMITS, Moment
from gatesim.proof.search.door.state import EDGE, Door

INTO_EDGE = "the leaf is never driven into a pressed edge"
INTO_BEAM = "the leaf never closes on a blocked beam"
INTERLOCK_IDLE = "the interlock never has to act"
INTERLOCK_READY = "the interlock would stop a move into a pressed edge, in any mode"
REVERSES = "a touch, or a stall under way, sends the leaf away"
FREED = "whoever is caught is freed by step, and by the held button for that way"
FREEING_GOES_ON = "nothing but a stop cuts freeing short"
WARNING_SOUNDS = "the warning sounds while someone is pinned, or the motor holds the leaf"
TRUE_END = "open and closed are never reported falsely"
DAMAGE_KEPT = "damage outlives a reboot"
HOLD_TO_RUN = "a fault, such as a weak brake, leaves only hold-to-run and freeing"
NEVER_LETS_GO = "the motor holds a slipping leaf until it is down"
RELIEVED = "a stall is relieved"
ASKED = "no move without a request, and no unattended close without its warning"
HELD_OPEN = "no close against a held open contact"
STOPS = "stop stops, and so do a fault and letting go"
JOB_ENDS = "a mode ends with its job"
COMES_TO_REST = "a leaf that stands comes to a mode of rest"

# Where a rule cannot hold. Each is a state of the world, and the manual lists them.
TORN = "both sides read alike"
EARLY = "the edge ahead trips before freeing has moved"
FAR_END = "the edge was pressed at the far end"
UNFELT = "no sensor has felt the person"
ON_ITS_WAY = "an ordinary move leads away already"
ATTENDED = "someone is there to learn"
CANNOT_REVERSE = "the leaf may not reverse"
SLIPPING_STALL = "a leaf stalls while its brake slips"

_STATES = [row[1] for row in table.MODES]
_ENDS = {b"open": 1, b"closed": -1}
_STOPPING = n.STOP_HELD | n.CHAIN_OPEN
_STEPS = (n.PRESS_STEP, n.LINE_STEP)
_ASKS = {
    1: (*_STEPS, n.PRESS_OPEN, n.LINE_OPEN, n.LINE_GOTO_UP, n.HOLD_OPEN),
    -1: (*_STEPS, n.PRESS_CLOSE, n.LINE_CLOSE, n.LINE_GOTO_DOWN, n.HOLD_CLOSE),
}
_BLOCKED = {w.BLOCKED_BELOW: -1, w.BLOCKED_ABOVE: 1}
_AWAY = {w.TOUCH_BELOW: 1, w.FREE_UP: 1, w.TOUCH_ABOVE: -1, w.FREE_DOWN: -1}
_HELD = {w.HELD_UP: 1, w.RESCUE_UP: 1, w.HELD_DOWN: -1, w.RESCUE_DOWN: -1}
_CORRECTS = (w.AT_CLAIM, w.BELOW_TARGET)
_PLACES = {*_CORRECTS, w.ABOVE_TARGET, w.AT_OPEN, w.AT_CLOSED, w.MIDWAY, w.IN_FAULT, w.ON_SOMEONE}
_WAITS = (s.TEST, s.WARN, s.AWAIT, s.LEARN, *s.CONFIRMS)
_RAISING = (n.PRESS_OPEN, n.LINE_OPEN, n.LINE_GOTO_UP)
_ENDS_JOB = (w.DONE, w.FAILED, w.LET_GO, w.LET_GO_REOPENS)
_CANNOT_MOVE = (faults.SAFETY_CHAIN_OPEN, faults.DRIVE_TRIP, faults.STALL)


def broken_by(moment: Moment) -> str:
    """Return the first rule that this moment breaks, or ""."""
    if moment.rebooted:
        return ""
    broken = _guarding(moment) or _stopping(moment) or _moving(moment) or _freeing(moment)
    for answer in moment.answers:
        broken = broken or _answering(moment, *answer)
    return broken


def broken_in(door: Door) -> str:
    """Return the first rule that this state breaks, or ""."""
    state = _STATES[door.mode]
    if not door.fault and door.place != _ENDS.get(state, door.place):
        return TRUE_END
    if door.damaged and not door.fault:
        return DAMAGE_KEPT
    attended = door.job == s.DEAD_MAN or door.job in s.FREES or door.slipping
    if door.fault and (door.wanted or door.job in (s.TEST, s.WARN)) and not attended:
        return HOLD_TO_RUN
    stands = door.phase == s.STILL and not door.wanted
    pinned = stands and door.people & senses.reported(door) and door.job != s.LEARN  # ATTENDED
    if (pinned or door.slipping or door.job == s.WARN) and not PERMITS[door.mode] & w.WARNS:
        return WARNING_SOUNDS
    if not _is_ready(interlock.forbids, senses.tripped(door) & ~door.passed, door.passed):
        return INTERLOCK_READY
    return ""


def way_out(door: Door) -> int:
    """The way that `step` owes to whoever is caught, or 0."""
    if not door.people or door.people == EDGES:  # TORN
        return 0
    way = 1 if door.people == CLOSING_EDGE else -1
    failed = EDGE[door.side] if door.failure in (s.BROKEN, s.SHORTED) else 0
    if door.place == way or door.faulty & door.people & ~failed:  # FAR_END
        return 0
    if door.faulty & door.people and door.job in (s.AWAIT, s.LEARN):  # ATTENDED
        return 0
    felt = senses.tripped(door) | door.blocked
    torn = senses.reported(door) & EDGE[way] or door.faulty == EDGES
    prepared = -1 if door.job in (s.TEST, s.WARN) and door.faulty else 0
    on_its_way = way in (door.wanted, door.way, prepared) and door.job not in s.FREES
    # A faulty edge feels nobody. So only a leaf that has stopped short of its end is suspect.
    runs = door.phase != s.STILL or door.wanted or door.end
    mute = door.faulty | door.passed  # or EARLY
    unfelt = not felt & door.people or (mute & door.people and runs)
    return 0 if torn or on_its_way or unfelt else way


@cache
def _is_ready(forbids: Callable[..., int], pressed: int, passed: int) -> bool:
    return all(
        forbids(permit, pressed | passed | BUTTON_OPEN, passed, way, opening_now)
        for way in (1, -1)
        if pressed & EDGE[way]
        for permit in PERMITS
        for opening_now in (False, True)
    )


def _answering(moment: Moment, event: int, mode: int, job: str, wanted: int, armed: int) -> str:
    """Judge each order by itself, as a later one in the same moment could hide it."""
    before, permit = moment.before, PERMITS[mode]
    if event in _PLACES:
        if wanted:
            return "" if event in _CORRECTS else ASKED
        at_rest = permit & w.RESTS and bool(permit & w.WARNS) == (event == w.ON_SOMEONE)
        return "" if at_rest or job in _WAITS else COMES_TO_REST
    if way := _AWAY.get(event):
        return "" if way in (wanted, s.FREES.get(job)) or before.way == way else REVERSES
    if event in (w.STOP, w.FAULT, w.TOUCH_HELD):
        if wanted or armed or job not in ("", s.PAUSE):
            return STOPS
        return WARNING_SOUNDS if event == w.TOUCH_HELD and not permit & w.WARNS else ""
    opens = event in (w.OPEN_ASKED, w.RESCUE_UP) or (event, before.mode) == (w.STEP_UP, w.CAUGHT)
    if opens and before.mode in (w.CAUGHT, w.LOWERING):
        return "" if s.FREES.get(job) == 1 else FREED  # it may lie on someone whom no edge has felt
    # With someone on both sides, the held button is the only way out.
    if event in _HELD and senses.caught(before) == EDGES and before.phase == s.STILL:
        return "" if wanted == _HELD[event] else FREED
    return ""


def _guarding(moment: Moment) -> str:
    before, door = moment.before, moment.door
    driven = door.way if door.phase in BRAKE_OPEN else 0
    pressed = senses.tripped(door) & door.people & ~door.faulty
    # A move that waits for a relief is judged when that ends.
    if door.phase != s.RELIEVING and pressed & (EDGE[driven] | EDGE[door.wanted]):
        torn = senses.reported(door) == EDGES or before.passed & pressed  # TORN
        under_way = before.phase == s.DRIVEN and before.way == door.wanted
        early = door.job in s.FREES and not (under_way or door.faulty)  # EARLY
        if not ((torn or early) and door.passed & pressed):
            return INTO_EDGE
    blocked = moment.levels & n.GUARDED_DOWN and not door.passed & BEAM
    if blocked and -1 in (driven, door.wanted):
        return INTO_BEAM
    if moment.forbidden:
        return INTERLOCK_IDLE
    eased = door.phase == s.RELIEVING or door.wanted == -before.way or moment.touched
    if moment.latched == faults.STALL and not (before.slipping or eased):
        return RELIEVED
    lets_go = before.slipping and not door.slipping and not moment.latched
    return NEVER_LETS_GO if lets_go else ""


def _stopping(moment: Moment) -> str:
    before, door, event = moment.before, moment.door, moment.event
    if event == w.STOP or event == w.FAULT or event == w.LET_GO or event == w.SLIP:
        goes_on = door.job and door.job != s.PAUSE
        if door.wanted or door.armed or door.phase in (s.DRIVEN, s.RELIEVING) or goes_on:
            return "" if moment.touched and event != w.STOP else STOPS
    frees = moment.touched or any(
        answer[0] in (w.FREE_DOWN, w.FREE_UP) for answer in moment.answers
    )
    guided = (before.slipping or before.job == s.DEAD_MAN) and not frees
    against = _STEPS + (_RAISING if before.wanted < 0 else ())
    goes_on_guided = guided and door.wanted == before.wanted != 0 and door.job not in s.FREES
    if goes_on_guided and moment.signal in against:
        return STOPS
    if event == w.LET_GO_REOPENS and door.wanted and door.wanted == before.wanted:
        return STOPS
    if event in _ENDS_JOB and door.job == before.job and not moment.touched:
        return JOB_ENDS
    return ""


def _moving(moment: Moment) -> str:
    before, door = moment.before, moment.door
    way, signal = door.wanted, moment.signal
    closes = (way < 0 and before.wanted >= 0) or (door.job == s.TEST and before.job != s.TEST)
    torn = door.job == s.DEAD_MAN and senses.caught(before) == EDGES  # TORN
    if closes and moment.tried & n.OPEN_HELD and not (torn or door.job == s.FREE_DOWN):
        return HELD_OPEN
    if not way or way == before.wanted:
        return ""
    if (moment.levels | moment.tried) & _STOPPING:
        return STOPS
    return "" if _is_asked(moment, way, signal) else ASKED


def _is_asked(moment: Moment, way: int, signal: int) -> bool:
    before, door, event = moment.before, moment.door, moment.event
    if moment.own_move or moment.touched == -way or _BLOCKED.get(event) == -way:
        return True
    if signal >= 0:
        near = moment.levels & (n.CAUGHT_BELOW if way > 0 else n.CAUGHT_ABOVE)
        if door.job in s.FREES and (near or (senses.reported(before) | before.faulty) & EDGE[-way]):
            return signal in _ASKS[way] or signal <= n.PRESS_STEP
        return signal in _ASKS[way] and (way > 0 or door.job == s.DEAD_MAN)
    if door.job in s.CONFIRMS:
        return bool(before.claimed or before.wanted) and not PERMITS[before.mode] & w.RESTS
    if way > 0:
        corrects = moment.levels & n.BELOW_TARGET and before.armed
        reopens = moment.levels & n.GUARDED_DOWN and before.wanted < 0
        goes_on = event == w.DONE and before.job == s.FREE_UP
        return bool(corrects or reopens or goes_on or event in (w.LET_GO_REOPENS, w.TOUCH_BELOW))
    attended = before.job == s.TEST and before.asker == s.BUTTON
    warned = before.job == s.PAUSE or (before.job == s.WARN and bool(before.asker))
    return event == w.DONE and (attended or warned)


def _freeing(moment: Moment) -> str:
    before, door, event = moment.before, moment.door, moment.event
    met = moment.touched or (-1 if event == w.TOUCH_BELOW else 0)
    if not (met or before.slipping or before.job in s.FREES):
        met = _BLOCKED.get(event, 0)
    held_fast = moment.levels & (_STOPPING | n.HELD_FAST)  # CANNOT_REVERSE
    if met and not held_fast and (door.wanted != -met or door.job not in s.FREES):
        return REVERSES
    way = s.FREES.get(before.job)
    if way and before.wanted == way and (door.job != before.job or door.wanted != way):
        free = not before.people & EDGE[-way] and (event in _ENDS_JOB or door.job == before.job)
        stopped = event == w.STOP or event == w.SLIP or moment.touched
        unable = moment.latched in _CANNOT_MOVE or moment.latched == faults.BRAKE_SLIP
        if not (free or stopped or unable):
            return FREEING_GOES_ON
    return ""
