"""The partial stroke's verdict, and its pause."""

from gatefw.compat import const

RUNNING = b"running"

_PAUSE_MS = const(2000)


class PartialStroke:
    def __init__(self) -> None:
        self.verdict = b"none"
        self._pause_ms = 0

    def begin(self) -> None:
        self.verdict = RUNNING

    def pause(self) -> None:
        self._pause_ms = _PAUSE_MS

    def has_paused(self, check_ms: int) -> bool:
        self._pause_ms -= check_ms
        return self._pause_ms <= 0

    def end(self, failed: int, complete: bool) -> bytes:
        """Return the fields of its `evt` line."""
        self.verdict = b"failed" if failed else b"passed" if complete else b"aborted"
        return b"test=failed" if failed else b"test=passed" if complete else b"test=aborted"
