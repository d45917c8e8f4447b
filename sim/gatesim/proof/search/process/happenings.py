"""All that can happen to a weir or a valve. Each is a function that changes a moment."""

from collections.abc import Callable, Iterator
from functools import partial

from gatefw.apps.process import table
from gatefw.apps.process import words as w
from gatesim.proof.search.process import state as s
from gatesim.proof.search.process.moment import Moment
from gatesim.proof.search.process.state import Machine, State

Happening = tuple[str, Callable[[Moment], None]]

_WAYS = {-1: "close", 1: "open"}
_PASSING = (s.JAM, s.TRIP, s.WEAK_BRAKE)


def happenings(machine: Machine, state: State) -> Iterator[Happening]:
    yield "a round of checks", Moment.check
    if state.fault and state.heard:
        yield "a round of checks, before the next try is due", partial(Moment.check, waits=True)
    yield "time passes", advance
    if state.axis == s.HALTS and not state.way and not state.goal:
        yield "it stops off its target", partial(_stand, off_target=True)
    if state.end and state.axis == s.STILL and not state.way:
        yield "a crank or the water takes it off its end", _leave_end
    yield from _people(machine, state)
    if state.automatic and not (state.calls or state.owed or state.stop_held):
        yield from _automatic(state)
    yield from _failures(machine, state)
    yield "the input lets go" if state.calls else "the input calls", _turn_input
    if state.axis == s.EASES and not state.calls:
        yield "the input calls, and must first be stored", partial(_turn_input, waits=True)
    yield "a reboot", _reboot


# People and automatic mode


def _people(machine: Machine, state: State) -> Iterator[Happening]:
    for way, word in _WAYS.items():
        there = state.end == way and (state.proved or way != machine.seat)
        yield word, partial(_ask, w.MOVE_ASKED, way, way, there)
        if state.place != way:
            yield f"goto, to {word} a little", partial(_ask, w.MOVE_ASKED, way, 0, False)
    if state.axis == s.STILL and not state.way:
        yield "goto, to where it stands", partial(_ask, w.MOVE_ASKED, 0, 0, True)
    if not state.sure:
        yield "goto, with the place unknown", lambda moment: moment.decide(w.BARRED)
    yield "auto", partial(_ask, w.AUTO_ASKED, 0, 0, False)
    if machine.is_valve and (state.mode > w.OPEN or state.end == (-machine.duty_way or 1)):
        yield "test", partial(_ask, w.TEST_ASKED, 0, 0, False)
    yield "stop is typed", _type_stop
    yield "stop is let go" if state.stop_held else "stop is pressed", _turn_stop
    yield "the emergency stop is pressed and released", _emergency
    if state.fault or state.locked or state.mode <= w.OPEN:
        yield "reset", Moment.reset


def may_ask(state: State | Moment) -> bool:
    return not (state.fault or state.locked or state.stop_held or state.heard)


def _ask(event: int, way: int, goal: int, there: bool, moment: Moment) -> None:
    if may_ask(moment) and event != w.TEST_ASKED:
        moment.asked = event == w.MOVE_ASKED and not there
    elif may_ask(moment):
        moment.asked = moment.asked or moment.mode <= w.OPEN
    moment.request(event, way, goal, there)


def _type_stop(moment: Moment) -> None:
    moment.asked = False
    moment.decide(w.STOP_TYPED)


def _turn_stop(moment: Moment) -> None:
    moment.stop_held, moment.asked = not moment.stop_held, False
    if moment.stop_held:
        moment.decide(w.STOP_PRESSED)


def _emergency(moment: Moment) -> None:
    moment.locked = True
    if moment.axis != s.STILL or moment.way or not moment.fault:
        moment.latch()


def _automatic(state: State) -> Iterator[Happening]:
    if not table.MODES[state.mode][2] & w.REGULATES:
        return
    for way, word in _WAYS.items():
        yield f"automatic mode wants to {word}", partial(_regulate, way, way)
        if state.place != way:
            yield f"automatic mode wants to {word} a little", partial(_regulate, way, 0)
    yield "automatic mode loses its signal", _lose_signal


def _regulate(way: int, goal: int, moment: Moment) -> None:
    moment.asked = True
    moment.step_to(way, goal)


def _lose_signal(moment: Moment) -> None:
    moment.asked = False
    moment.decide(w.SIGNAL_GONE)


def _turn_input(moment: Moment, waits: bool = False) -> None:
    moment.calls = not moment.calls
    moment.check(waits)  # it is read in the round that decides on it


# Failures


def _failures(machine: Machine, state: State) -> Iterator[Happening]:
    if state.failure == s.SOUND:
        for failure in (*_PASSING, s.OTHER, *s.STUCK.values(), *s.DEAD.values()):
            if failure != s.WEAK_BRAKE or not machine.is_valve:
                yield f"it gets {failure}", partial(_fail, failure)
    elif state.failure in _PASSING:
        yield f"{state.failure} is over", partial(_fail, s.SPENT)
    if state.failure == s.OTHER:
        yield "a fault is latched", Moment.latch
    if state.failure == s.WEAK_BRAKE and state.axis in (s.STILL, s.HALTS):
        yield "the load slides", _slide
    if state.failure == s.JAM and state.axis == s.HALTS:
        yield "it stalls while it halts", partial(Moment.latch, event=w.BLOCKED)


def _fail(failure: str, moment: Moment) -> None:
    moment.failure = failure
    if failure == s.TRIP:
        moment.latch()


def _slide(moment: Moment) -> None:
    """The first slip is only stored, and the next one is caught."""
    moment.latch(w.SLIP if moment.fault else w.FAULT)


def _reboot(moment: Moment) -> None:
    end = moment.end if not moment.way else 0  # a start waits until the end is out of flash
    moment.end = end if end and (moment.operates(end) or moment.lies(end)) else 0
    moment.sure, moment.proved = moment.end != 0, False
    moment.axis, moment.way, moment.goal = s.STILL, 0, 0
    moment.asked = moment.heard = False
    moment.fault = moment.fault or moment.locked
    moment.mode = w.FAULTED if moment.fault else w.STOPPED
    moment.come_to_rest()
    moment.finish()
    moment.check()  # the console is not heard before


# The load


def advance(moment: Moment) -> None:
    """The next thing that the machine does by itself."""
    if moment.axis == s.RUNS:
        _run(moment)
    elif moment.axis == s.EASES:
        moment.interlock(0, True)
        _stand(moment)
    elif moment.axis == s.HALTS:
        _stand(moment)
    elif moment.way and moment.failure != s.TRIP:
        moment.interlock(moment.way, True)
        moment.axis, moment.end = s.RUNS, 0
    elif moment.mode == w.PAUSING:
        moment.decide(w.DONE)
    elif moment.mode == w.CONFIRMING:
        moment.way = -moment.goal


def _stand(moment: Moment, off_target: bool = False) -> None:
    moment.axis = s.STILL
    moment.come_to_rest(off_target)


def _leave_end(moment: Moment) -> None:
    moment.place = moment.end = 0
    moment.seated = moment.proved = False
    moment.come_to_rest()


def _run(moment: Moment) -> None:
    way = moment.way
    if moment.failure == s.JAM:
        moment.latch(w.BLOCKED)
    elif moment.place == way:
        _meet_end(moment)
    elif moment.heeds(-way) and moment.failure == s.STUCK[-way]:
        moment.blame(True)
    elif moment.place:
        moment.sure = moment.sure or moment.heeds(-way)
        moment.place, moment.seated = 0, False
        if moment.mode == w.CONFIRMING and moment.sure:
            moment.decide(w.DONE)
    elif moment.heeds(way) or moment.mode == w.CONFIRMING:
        moment.blame(True)  # no end is felt past that limit, or it does not let go
    elif moment.goal:
        moment.place = way
    else:
        moment.halt()


def _meet_end(moment: Moment) -> None:
    """Nothing has stopped it at the limit."""
    way, machine = moment.way, moment.machine
    # A valve knows its seat at the second push, by how that has yielded.
    felt = moment.heeds(way) or (moment.seated and bool(moment.permit & w.ON_DUTY))
    moment.seated = way == machine.seat
    if felt:
        moment.liar = moment.liar or not moment.heeds(way)
        moment.decide(w.END_FELT)
    elif moment.sure and not machine.is_valve:
        moment.end, moment.proved = way, True
        moment.blame(True)
    else:
        moment.latch(w.BLOCKED)
