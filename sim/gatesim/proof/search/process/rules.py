"""What must hold of a weir or a valve, with any one failure, any input and a reboot at any time."""

from gatefw.apps.process import table
from gatefw.apps.process import words as w
from gatesim.proof.search.process import state as s
from gatesim.proof.search.process.happenings import may_ask
from gatesim.proof.search.process.moment import Moment
from gatesim.proof.search.process.state import Machine, State

DUTY = "the duty is done whenever the drive can move"
UNDONE = "no command halts the duty, and nothing moves against it"
LOCKED = "after an emergency stop nothing starts until a reset"
STOP = "stop stops, and ends automatic mode"
UNASKED = "no move without a request"
INTERLOCK = "the interlock never has to act"
LIMIT = "only a search for the end passes a limit, and the end stops it"
TRUE_END = "open and closed are never reported falsely"
EASED = "a jam is eased"
CAUGHT = "a load that slides is caught, and held until a person or the duty takes over"
OBEYED = "a sound command is obeyed"
RESTS = "a mode ends with its move"
SHOWN = "a fault and a call for the duty each show in the mode"

_TYPED = (w.STOP_TYPED, w.MOVE_ASKED, w.THERE, w.AUTO_ASKED, w.TEST_ASKED, w.BARRED)
_CALLS = (w.DUTY_DUE, w.DUTY_BARRED, w.DUTY_MET)
_LEAVE_IT_HELD = (*_TYPED[1:], *_CALLS[1:])


def is_done(machine: Machine, state: State) -> bool:
    return state.place == machine.duty_way and (state.seated or machine.seat != machine.duty_way)


def must_do_duty(machine: Machine, state: State) -> bool:
    hindered = state.stop_held or state.locked or state.failure in (s.JAM, s.TRIP)
    return bool(state.heard and machine.duty_way and not hindered and not is_done(machine, state))


def broken(before: State, after: Moment) -> str:
    return _of_the_move(after) or _of_the_mode(after) or _of_the_step(before, after)


def _of_the_move(now: Moment) -> str:
    if now.interlocked:
        return INTERLOCK
    if not now.way:
        return ""
    if now.stop_held:
        return STOP
    if now.locked:
        return LOCKED
    if now.heard and not now.way == now.goal == now.machine.duty_way:
        return UNDONE
    if not (now.heard or now.asked):
        return UNASKED
    return LIMIT if now.heeds(now.way) and not now.permit & w.MAY_PASS else ""


def _of_the_mode(now: Moment) -> str:
    shown = table.MODES[now.mode][1]
    end = now.end if now.permit & w.RESTS else 0
    end = end or {b"closed": -1, b"open": 1}.get(shown, 0)
    if end and not now.fault and (now.place != end or (end == now.machine.seat and not now.seated)):
        return TRUE_END
    if now.fault and now.mode <= w.OPEN:
        return SHOWN
    waits = now.permit & w.RESTS or now.mode in (w.CONFIRMING, w.PAUSING)
    if now.axis == s.STILL and not now.way and not waits:
        return RESTS
    stays_on_duty = now.permit & w.ON_DUTY and not now.heard
    return RESTS if stays_on_duty or (now.way and not now.permit & w.MAY_START) else ""


def _of_the_step(before: State, after: Moment) -> str:
    event = after.events[0] if after.events else 0
    on_duty = before.heard and before.mode != w.HOLDING
    if on_duty and event in _TYPED and (before.way, before.axis) != (after.way, after.axis):
        return UNDONE
    if event in _CALLS and not (after.permit & w.ON_DUTY or after.mode == w.HOLDING):
        return SHOWN
    stops = event == w.STOP_PRESSED or (event == w.STOP_TYPED and not on_duty)
    if stops and (after.automatic or after.axis in (s.EASES, s.HOLDS)):
        return STOP
    if event == w.STOP_TYPED and after.automatic:
        return STOP
    if event == w.END_FELT and after.way:
        return LIMIT
    if event == w.BLOCKED and before.axis == s.RUNS and after.axis != s.EASES:
        return EASED
    holds = before.mode == w.HOLDING and event in _LEAVE_IT_HELD
    if (event == w.SLIP or holds) and after.axis != s.HOLDS:
        return CAUGHT
    answered = after.way or after.fault or after.events[1:]
    return OBEYED if event == w.MOVE_ASKED and may_ask(before) and not answered else ""
