"""A pseudo-terminal that never blocks its owner."""

import os
import sys
from contextlib import suppress

from gatesim.errors import RigError

if sys.platform != "win32":
    import termios
    import tty

_BACKLOG_BYTES = 65536
_LOCAL_MODES = 3


class Terminal:
    """Programs open `port`, or inherit `far_end`. Holding that open lets them come and go."""

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise RigError("A virtual board needs a pseudo-terminal, which Windows lacks. Use WSL.")
        self._near_end, self.far_end = os.openpty()
        os.set_blocking(self._near_end, False)
        self.port = os.ttyname(self.far_end)
        self._backlog = bytearray()
        self.reset()

    @property
    def taken_over(self) -> bool:
        """True while a line editor on the far end has cleared the local modes."""
        return not termios.tcgetattr(self.far_end)[_LOCAL_MODES]

    def reset(self) -> None:
        """Pass all bytes unchanged, and forget those that the far end has not read."""
        self._backlog.clear()
        tty.setraw(self.far_end, termios.TCSANOW)
        modes = termios.tcgetattr(self.far_end)
        modes[_LOCAL_MODES] |= termios.ECHOE  # without echo it does nothing, but mark our modes
        termios.tcsetattr(self.far_end, termios.TCSAFLUSH, modes)

    def fileno(self) -> int:
        return self._near_end

    def read(self) -> bytes:
        try:
            return os.read(self._near_end, _BACKLOG_BYTES)
        except BlockingIOError:
            return b""

    def write(self, data: bytes, keep: bool) -> None:
        """What finds no room is lost, as on a wire, unless it is to be kept for the next call."""
        self._backlog += data[: _BACKLOG_BYTES - len(self._backlog)]
        if self._backlog:
            with suppress(BlockingIOError):
                del self._backlog[: os.write(self._near_end, self._backlog)]
        if not keep:
            self._backlog.clear()

    def close(self) -> None:
        os.close(self._near_end)
        os.close(self.far_end)
