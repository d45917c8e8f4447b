"""What each order of the table does to the coarse world."""

from collections.abc import Callable
from functools import partial

from gatefw.apps.door import words as w
from gatefw.seam import BEAM
from gatesim.proof.search.door import axis, senses
from gatesim.proof.search.door import state as s
from gatesim.proof.search.door.state import EDGE, Door

Act = Callable[[Door], None]


def _set(name: str, value: int | str) -> Act:
    return lambda door: setattr(door, name, value)


def _go(way: int, door: Door) -> None:
    door.passed = 0
    axis.move(door, way)


def _drop_and_go_on(door: Door) -> None:
    wanted = door.wanted
    axis.drop(door)
    door.wanted = wanted


def _drop_if_passing(door: Door) -> None:
    if door.passed and door.way < 0 and door.wanted < 0:
        axis.drop(door)


def _confirm(door: Door) -> None:
    way = door.claimed
    door.job = s.CONFIRM_OPEN if way > 0 else s.CONFIRM_CLOSED
    axis.move(door, -way, blind=1)


def _free(way: int, door: Door) -> None:
    axis.move(door, way, blind=1)
    door.job = s.FREE_UP if way > 0 else s.FREE_DOWN
    door.passed = BEAM | senses.false_edges(door, way, early=True) & EDGE[way]


def _away(way: int, door: Door) -> None:
    if door.way == -way or door.phase == s.RELIEVING or door.slipping:
        axis.stop_hard(door)
    _free(way, door)


def _give_way(way: int, door: Door) -> None:
    axis.drop(door)
    door.blocked = EDGE[-way]
    _free(way, door)


def _hold(way: int, door: Door) -> None:
    doubted = (way > 0 or door.is_gate) and senses.at_limit(door, way) and door.end != way
    axis.move(door, way, blind=int(doubted))
    door.passed = senses.tripped(door) & EDGE[way]
    door.job = s.DEAD_MAN


_ARM, _DISARM = _set("armed", 1), _set("armed", 0)
_UP, _DOWN = partial(_go, 1), partial(_go, -1)
_TEST = (axis.halt, _set("passed", 0), _set("job", s.TEST))
_PAUSE = (_DISARM, axis.hold, _set("job", s.PAUSE))
_NO_AIM = _set("job", s.NO_AIM)

ACTS: dict[int, tuple[Act, ...]] = {
    w.IGNORE: (),
    w.HALT: (axis.halt, _DISARM),
    w.CANCEL: (axis.halt, _ARM),
    w.DROP: (axis.drop, _DISARM),
    w.DROP_AND_GO_ON: (_drop_and_go_on,),
    w.STOP_HARD: (axis.stop_hard, _DISARM),
    w.OPEN_UP: (_ARM, _UP, _set("job", "")),
    w.DROP_THEN_OPEN: (axis.drop, _UP, _NO_AIM),
    w.OPEN_ON: (_drop_if_passing, _UP, _NO_AIM),
    w.TEST_BEAM: (_ARM, *_TEST),
    w.TEST_AND_WARN: (_ARM, *_TEST),
    w.TEST_FOR_TIMER: _TEST,
    w.AIM: (_ARM,),
    w.WARN: (_set("job", s.WARN),),
    w.CLOSE_DOWN: (_DOWN,),
    w.CLOSE_ON: (_ARM, _DOWN),
    w.CORRECT_UP: (_UP, _NO_AIM),
    w.CORRECT_DOWN: _TEST,
    w.CONFIRM: (_confirm,),
    w.AWAY_UP: (partial(_away, 1),),
    w.AWAY_DOWN: (partial(_away, -1),),
    w.RELIEVE: (_DISARM, _set("blocked", 0), axis.relieve),
    w.BACK_OFF_UP: (_DISARM, partial(_give_way, 1)),
    w.BACK_OFF_DOWN: (_DISARM, partial(_give_way, -1)),
    w.HOLD_UP: (_DISARM, partial(_hold, 1)),
    w.HOLD_DOWN: (_DISARM, partial(_hold, -1)),
    w.AWAIT_BUTTON: (_DISARM, _set("passed", 0), _set("job", s.AWAIT)),
    w.MEASURE: (_set("job", s.LEARN),),
    w.PAUSE: _PAUSE,
    w.PAUSE_LONG: _PAUSE,
    w.LOWER: (_DOWN, _set("blind", 1)),
    w.SHUT: (_DISARM,),
    w.HALT_AND_REFUSE: (axis.halt, _DISARM),
    w.PAUSE_AND_REFUSE: _PAUSE,
}
