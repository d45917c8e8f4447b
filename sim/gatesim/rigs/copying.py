"""Copy a running simulation, several times as fast as `copy.deepcopy`.

Copies share what cannot change, since the firmware tests that by `is`. The firmware's objects
get slots on the way: CPython reads those, and calls their methods, a quarter faster.
"""

from collections import defaultdict, deque
from collections.abc import Callable
from copy import deepcopy
from functools import cache
from itertools import chain
from operator import attrgetter
from types import BuiltinFunctionType, FunctionType, MethodType, NoneType
from typing import Any, TypeVar

import numpy as np

from gatemech.files.section import Section

Value = TypeVar("Value")
_Copies = dict[int, Any]  # by the original's id, as `deepcopy` keeps them
_Copier = Callable[[Any, _Copies], Any]

_ATOMS = frozenset(
    (NoneType, bool, int, float, complex, str, bytes, type, FunctionType, BuiltinFunctionType)
)
_FLAT = (set, bytearray, np.ndarray)
_SLOTTED_PACKAGES = ("gatefw.", "gatesim.rigs.")


def copy_of(value: Value) -> Value:
    copies: _Copies = {}
    copies[id(copies)] = []  # holds passing values, so that their ids are not given anew
    copy: Value = _copy(value, copies)
    return copy


def _copy(value: Any, copies: _Copies) -> Any:
    key = id(value)
    if key not in copies:
        kind: type = type(value)
        copies[key] = _copier(kind)(value, copies)
    return copies[key]


@cache
def _copier(kind: type) -> _Copier:
    if kind in _FLAT:
        return lambda value, _: value.copy()
    if kind in _ATOMS or issubclass(kind, Section):
        return lambda value, _: value
    if kind.__module__.startswith(_SLOTTED_PACKAGES):
        return _slotted(kind) if "__slots__" in vars(kind) else _into_slots
    if kind.__module__.startswith("gatesim.") and kind.__reduce__ is object.__reduce__:
        is_plain = kind.__getstate__ is object.__getstate__
        return deepcopy if issubclass(kind, tuple) else _plain if is_plain else _by_state
    built_in: dict[type, _Copier] = {
        **dict.fromkeys((list, deque), _list),
        **dict.fromkeys((dict, defaultdict), _dict),
        tuple: _tuple,
        MethodType: _method,
    }
    return built_in.get(kind, deepcopy)


def _is_constant(values: Any) -> bool:
    """Whether these are atoms, or rows of atoms."""
    kinds = set(map(type, values))
    return kinds <= _ATOMS or (kinds == {tuple} and _is_constant([*chain.from_iterable(values)]))


def _list(value: list[Any], copies: _Copies) -> list[Any]:
    copy = copies[id(value)] = value.copy()
    if not _is_constant(value):
        for index, item in enumerate(value):
            copy[index] = item if type(item) in _ATOMS else _copy(item, copies)
    return copy


def _tuple(value: tuple[Any, ...], copies: _Copies) -> tuple[Any, ...]:
    if _is_constant(value):
        return value
    items = [item if type(item) in _ATOMS else _copy(item, copies) for item in value]
    return value if [*map(id, items)] == [*map(id, value)] else tuple(items)


def _dict(value: dict[Any, Any], copies: _Copies) -> dict[Any, Any]:
    copy = copies[id(value)] = value.copy()
    return copy if _is_constant(value.values()) else _deepen(copy, copies)


@cache
def _is_flat(kind: type) -> bool:
    """Such a class says that it holds only atoms, and that each of its objects has one owner."""
    return hasattr(kind, "is_flat")


def _deepen(copy: dict[Any, Any], copies: _Copies) -> dict[Any, Any]:
    for key, item in copy.items():
        kind: type = type(item)
        if kind in _ATOMS:
            continue
        if _is_flat(kind):
            copy[key] = object.__new__(kind)
            copy[key].__dict__ = item.__dict__.copy()
        else:
            copy[key] = _copy(item, copies)
    return copy


def _method(value: MethodType, copies: _Copies) -> MethodType:
    return MethodType(value.__func__, _copy(value.__self__, copies))


def _plain(value: Any, copies: _Copies) -> Any:
    copy = copies[id(value)] = object.__new__(type(value))
    object.__setattr__(copy, "__dict__", _deepen(value.__dict__.copy(), copies))
    return copy


def _by_state(value: Any, copies: _Copies) -> Any:
    copy = copies[id(value)] = object.__new__(type(value))
    state = value.__getstate__()
    copies[id(copies)].append(state)
    getattr(copy, "__setstate__", copy.__dict__.update)(_deepen(state.copy(), copies))
    return copy


def _into_slots(value: Any, copies: _Copies) -> Any:
    kind: type = type(value)
    return _fill(_with_slots(kind, tuple(vars(value))), value, vars(value).items(), copies)


@cache
def _with_slots(kind: type, names: tuple[str, ...]) -> type:
    return type(kind.__name__, (kind,), {"__slots__": names, "__module__": kind.__module__})


def _slotted(kind: Any) -> _Copier:
    names = kind.__slots__
    read = attrgetter(*names, "__dict__", "__class__")  # it returns a tuple only for several

    def copy(value: Any, copies: _Copies) -> Any:
        *items, later, _ = read(value)
        return _fill(kind, value, chain(zip(names, items, strict=True), later.items()), copies)

    return copy


def _fill(kind: type, value: Any, state: Any, copies: _Copies) -> Any:
    copy: Any = object.__new__(kind)
    copies[id(value)] = copy
    for name, item in state:
        setattr(copy, name, item if type(item) in _ATOMS else _copy(item, copies))
    return copy
