"""Numba's part: compiled functions, their cache, and the records that they work on."""

import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from struct import Struct
from typing import Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from gatefw import seam
from gatemech.elements import hydraulics
from gatesim.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
RecordType = TypeVar("RecordType")

_SCALARS = {float: np.float64, int: np.int64, bool: np.bool_, complex: np.complex128}
_PACKINGS = {float: "d", int: "q", bool: "?", complex: "dd"}


@cache
def _announce() -> None:
    print("Compiling the simulator. This takes some seconds, once.", file=sys.stderr)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Only Numba knows whether its cache serves: an upgrade or a reinstall makes it stale."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def on_start(self, compiling: event.Event) -> None:
        if compiling.data["dispatcher"] is self._dispatcher:
            _announce()

    def on_end(self, compiling: event.Event) -> None:
        pass


def part(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(function, error_model="numpy", no_cfunc_wrapper=True))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result in the user's cache folder."""
    folder = _cache_folder(Path(function.__code__.co_filename))
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        dispatcher = numba.njit(function, error_model="numpy", cache=True)
    finally:
        numba.config.CACHE_DIR = before
    event.register("numba:compile", _Announcer(dispatcher))
    return cast(Function, dispatcher)


@cache
def unchecked(function: Function, layout: type) -> Function:
    """Return a plant's tick that does not check its arguments' types, and so is called sooner."""
    arguments = new_record(layout)[0], 0, 0, np.empty((2, 2)), 0
    return cast(Function, cast(Any, function).compile(tuple(map(numba.typeof, arguments))))


@cache
def _cache_folder(source: Path) -> Path:
    # Numba notices a change only in the entry's own file, so the folder's name covers the rest.
    others = Path(seam.__file__), Path(hydraulics.__file__), *Path(__file__).parent.glob("*.py")
    return cache_folder(path.read_bytes() for path in (source, *sorted(others)))


@cache
def _dtype(layout: type) -> np.dtype[Any]:
    fields = get_type_hints(layout).items()
    return np.dtype(
        [(name, _SCALARS.get(kind) or _dtype(kind)) for name, kind in fields], align=True
    )


class _View:
    """Attribute access to a record from Python. A misspelt name raises instead of being lost."""

    __slots__ = ("_array", "_bytes", "_offset")

    def __init__(self, array: NDArray[Any], offset: int = 0, data: Any = None) -> None:
        self._array = array
        self._bytes = data or array.view(np.uint8).data
        self._offset = offset

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._array, self._offset)  # so that a copy looks into the copied array


@cache
def _view_type(layout: type) -> type[_View]:
    fields = _dtype(layout).fields
    assert fields
    members = {name: _field(kind, fields[name][1]) for name, kind in get_type_hints(layout).items()}
    return type(layout.__name__, (_View,), {"__slots__": (), **members})


def _field(kind: type, offset: int) -> property:
    if kind not in _SCALARS:
        view_type = _view_type(kind)
        return property(lambda view: view_type(view._array, view._offset + offset, view._bytes))
    packing = Struct(_PACKINGS[kind])

    def read(view: _View) -> Any:
        return kind(*packing.unpack_from(view._bytes, view._offset + offset))

    def write(view: _View, value: Any) -> None:
        parts = (value.real, value.imag) if kind is complex else (kind(value),)
        packing.pack_into(view._bytes, view._offset + offset, *parts)

    return property(read, write)


def new_record(layout: type[RecordType]) -> tuple[NDArray[Any], RecordType]:
    """Return a zeroed array of one record with the class's annotated fields, and that record."""
    array = np.zeros(1, _dtype(cast(type, layout)))
    return array, cast(RecordType, _view_type(cast(type, layout))(array))
