"""The stand-in chip with a serial port, and a REPL that behaves as a board's does.

The REPL is the unix port's own. That port lacks a soft reset, and takes Ctrl-C only as a signal,
so the bytes pass through here on their way.
"""

import re
import select
import signal
from pathlib import Path

from gatesim.rigs.pins import Applied, Driven
from gatesim.rigs.standin.chip import StandinChip
from gatesim.rigs.virtual.terminal import Terminal

_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_PROMPT = b">>> "
_BARE_NEWLINE = re.compile(rb"(?<!\r)\n")
_CONTROL_A, _CONTROL_C = b"\x01", b"\x03"
_HELD_BYTES = 512


class VirtualChip(StandinChip):
    def __init__(self, chip_name: str, folder: Path, cable: Terminal) -> None:
        self._cable = cable
        self._console = Terminal()
        self._raw = self._spoke = self._prompted = False
        self._tail = self._held = b""
        super().__init__(chip_name, folder, self._console.far_end)

    @property
    def listening(self) -> bool:
        """False while it starts, since the REPL throws away what is waiting for it."""
        return self._spoke if self.running else self._prompted

    def relay(self, timeout_s: float) -> bool:
        """Wait for bytes, and pass them on. Return True if the link has a frame to answer."""
        select.select([self._cable, self._console], [], [], timeout_s)
        self._relay_output()
        typed = self._cable.read()
        self.send(typed)
        return self.running and typed.startswith(b"@")

    def send(self, data: bytes) -> int:
        self._held = (self._held + data)[: None if self.listening else _HELD_BYTES]
        if self.listening:
            typed, self._held = self._held, b""
            if _CONTROL_C in typed and not self.running and not self._console.taken_over:
                # The REPL is running a statement. The rest waits until it prompts again.
                self._process.send_signal(signal.SIGINT)
                self._interrupted, self._held = True, typed.rpartition(_CONTROL_C)[2]
            elif self._interrupted and not self._console.taken_over:
                self._held = typed[:_HELD_BYTES]
            else:
                self._interrupted = False
                self._console.write(typed, keep=not self.running)
        return len(data)

    def run(self, applied: Applied, at_least_us: int, at_most_us: int) -> Driven:
        driven = super().run(applied, at_least_us, at_most_us)
        self._relay_output()
        return driven

    def unplug(self) -> None:
        self.close()
        self._console.close()

    def _start(self, keep_pins: bool) -> None:
        self._relay_output()
        self._console.reset()
        if self._soft_reset:
            self._cable.write(b"MPY: soft reboot\r\n", keep=True)
        # A soft reset from the raw REPL skips main.py, and returns there.
        stays_raw = self._soft_reset and self._raw
        self._scripts = ("boot.py",) if stays_raw else StandinChip._scripts
        self._held = _CONTROL_A if stays_raw else b""
        self._raw = self._spoke = self._prompted = self._interrupted = False
        self._tail = b""
        super()._start(keep_pins)

    def _relay_output(self) -> None:
        data = self._console.read()
        after_return = self._tail.endswith(b"\r")
        seen = self._tail + data
        self._tail = seen[1 - len(_RAW_BANNER) :]
        if _RAW_BANNER in seen or _PROMPT in seen[-len(data) - len(_PROMPT) + 1 :]:
            self._raw = seen.rfind(_RAW_BANNER) > seen.rfind(_PROMPT)
            self._prompted = True
        self._spoke |= bool(data)
        # A board's `print` ends its lines with CR LF.
        cooked = _BARE_NEWLINE.sub(b"\r\n", b"\r" * after_return + data)[after_return:]
        self._cable.write(cooked, keep=self._prompted)
        if self._spoke and not self._prompted:
            self._received += data
