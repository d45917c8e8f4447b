"""The firmware's own memory, asked one question at a time."""

from functools import cache
from types import SimpleNamespace
from typing import Any
from unittest.mock import Mock

from gatefw.apps.actuator import HEAT
from gatefw.apps.door.tables import GRAVEST, PASSING
from gatefw.apps.memory import Memory
from gatefw.control.axis import IDLE, MOVING
from gatefw.storage.files import MemoryFiles
from gatefw.storage.state import State
from gatesim.proof.search.door.state import FAULTS

_LONG_MS = 60_000
_SWING_TICKS = 49  # the last in which the leaf may still swing, after the motor stands


def _memory(end: int = 0, fault: int = 0) -> Any:
    state, axis = State(MemoryFiles({})), Mock(ticks=_LONG_MS, ticks_per_s=200)
    state.keep(end, fault)
    memory = Memory(state, axis, 1, PASSING, GRAVEST)
    return SimpleNamespace(state=state, axis=axis, memory=memory)


@cache
def end_at_boot(stored_end: int, limits: int) -> int:
    real = _memory(stored_end)
    real.memory.recall(limits)
    taken = real.axis.position.take_limit.call_args
    return int(taken.args[0]) if taken else 0


@cache
def stored_at_start(stored_end: int, urgent: int, still: bool) -> int:
    """Flash changes only if the start waits for it."""
    real = _memory(stored_end)
    real.axis.phase = IDLE if still else MOVING
    real.memory.note_start(urgent)
    return int(real.state.end) if real.axis.bar.called else stored_end


@cache
def stored_at_rest(end: int, caught: int, swings: bool = False) -> int:
    real = _memory()
    real.axis.ticks = _SWING_TICKS if swings else _LONG_MS
    real.memory.recall(0)
    real.axis.position.end = end
    real.memory.note_rest(caught)
    return int(real.state.end)


@cache
def stored_after(fault: int, stored: int) -> int:
    real = _memory(0, stored)
    real.memory.note_fault(fault)
    return int(real.state.fault)


@cache
def replaces(fault: int, latched: int) -> bool:
    return not latched or latched in HEAT or bool(_memory().memory.outranks(fault, latched))


@cache
def alike(fault: int) -> int:
    """The first fault that the controller treats as this one. One stands for them all."""

    def treatment(one: int) -> object:
        ranks = [(replaces(one, other), replaces(other, one)) for other in FAULTS]
        return FAULTS[one][2], bool(stored_after(one, 0)), ranks

    return next(one for one in FAULTS if treatment(one) == treatment(fault))
