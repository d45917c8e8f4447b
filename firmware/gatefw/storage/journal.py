"""The counters, and a ring of the last faults. Logging allocates nothing; saving waits for rest."""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.faults import STORAGE
from gatefw.storage import records
from gatefw.storage.state import State

if TYPE_CHECKING:
    from typing import Any

    from gatefw.storage.files import MemoryFiles

ENTRIES = const(16)

_MOST_CYCLES = const(1_000_000_000)
_COUNTERS = ("cycles", "serviced_cycle", "open_drift_um_s", "close_drift_um_s")


class Journal:
    def __init__(self, files: "MemoryFiles") -> None:
        self._files = files
        self.state = State(files)
        self.counters: dict[str, int] = {name: 0 for name in _COUNTERS}  # noqa: C420
        self.error = b""  # the last exception, as one word
        self.count = 0
        self.unannounced = 0
        self.changed = False
        self._next = 0
        self._entries: list[list[Any]] = [[0, b"", None, 0] for _ in range(ENTRIES)]
        data = files.read(records.JOURNAL_FILE)
        if data is not None:
            try:
                self._restore(records.decode(data) or {})
            except (KeyError, TypeError, ValueError, AttributeError):
                self.log(STORAGE, b"off", None)

    def _restore(self, stored: "dict[str, Any]") -> None:
        self.counters.update(stored["counters"])
        self.error = stored["error"].encode()
        for number, state, position_mm, cycle in stored["log"]:
            self.log(number, state.encode(), position_mm)
            self.entry(0)[3] = cycle
        self.unannounced = 0
        self.changed = False

    def log(self, number: int, state: bytes, position_mm: int | None) -> None:
        entry = self._entries[self._next]
        entry[0] = number
        entry[1] = state
        entry[2] = position_mm
        entry[3] = self.counters["cycles"]
        self._next = (self._next + 1) % ENTRIES
        self.count = min(self.count + 1, ENTRIES)
        self.unannounced = min(self.unannounced + 1, ENTRIES)
        self.changed = True

    def entry(self, age: int) -> "list[Any]":
        """Return [number, state, position_mm, cycle]; age 0 is the newest."""
        return self._entries[(self._next - 1 - age) % ENTRIES]

    def count_cycle(self) -> None:
        self.counters["cycles"] = min(self.counters["cycles"] + 1, _MOST_CYCLES)
        self.changed = True

    def save(self) -> None:
        log = []
        for age in range(self.count - 1, -1, -1):
            number, state, position_mm, cycle = self.entry(age)
            log.append([number, state.decode(), position_mm, cycle])
        self.changed = False
        values = {"counters": self.counters, "error": self.error.decode(), "log": log}
        self._files.replace(records.JOURNAL_FILE, records.encode(values))
