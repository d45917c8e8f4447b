"""MicroPython's heap. On CPython there is nothing to collect or to lock."""

import gc
import sys

_RUNTIME = __import__("micropython") if sys.implementation.name == "micropython" else None

free_bytes = 0  # after the last collection; asking afresh can take as long as one


def collect() -> None:
    global free_bytes
    if _RUNTIME:
        gc.collect()
        free_bytes = gc.mem_free()  # type: ignore[attr-defined]


def bytes_of(text: str) -> bytes:
    """Return what can be read and sent as the text's bytes. MicroPython needs no copy for that."""
    return memoryview(text) if _RUNTIME else text.encode()  # type: ignore[arg-type, return-value]


def interned(name: str) -> str:
    """Return the one shared copy. A dictionary with only such keys never compares letters."""
    hasattr(gc, name)  # which makes MicroPython keep the name
    return "%s" % name


def lock() -> None:
    """Make every allocation raise MemoryError."""
    if _RUNTIME:
        _RUNTIME.heap_lock()


def unlock() -> None:
    if _RUNTIME:
        _RUNTIME.heap_lock()  # unlocking a heap that is not locked would spoil its count
        while _RUNTIME.heap_unlock() > 0:
            pass
