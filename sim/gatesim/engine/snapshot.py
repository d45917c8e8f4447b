"""A simulation frozen at one tick, from which any number of copies can run on."""

import io
import pickle
from typing import Any

import numpy as np

from gatemech.files.section import Section
from gatesim.engine.simulation import Simulation

_SHARED = (bytes, Section, np.dtype)


def _is_table(value: object) -> bool:
    return type(value) is tuple and len(value) > 1 and all(map(_is_constant, value))


def _is_constant(value: object) -> bool:
    return value is None or isinstance(value, bytes | str | int | float) or _is_table(value)


class Snapshot:
    """Only for the cpython rig. Copies share what cannot change: the firmware tests it by `is`."""

    def __init__(self, simulation: Simulation) -> None:
        simulation.judge.flush()
        self._shared: list[object] = []
        self._tick = simulation.model.tick
        file = io.BytesIO()
        pickler = pickle.Pickler(file, pickle.HIGHEST_PROTOCOL)
        pickler.persistent_id = self._share  # type: ignore[method-assign]
        pickler.dump(simulation)
        self._data = file.getvalue()

    def _share(self, value: Any) -> int | None:
        # Numba is slow to recognise a copy of a record's layout.
        if isinstance(value, _SHARED) or value is self._tick or _is_table(value):
            self._shared.append(value)
            return len(self._shared) - 1
        return None

    def copy(self) -> Simulation:
        unpickler = pickle.Unpickler(io.BytesIO(self._data))
        unpickler.persistent_load = self._shared.__getitem__  # type: ignore[method-assign]
        simulation: Simulation = unpickler.load()
        return simulation
