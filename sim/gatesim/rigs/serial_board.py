"""A flashed board on a serial port as a rig. It reboots after each run."""

import time
from contextlib import suppress

from gatefw import VERSION
from gatefw.storage import records
from gatemech.errors import InputError
from gatesim.errors import RigError
from gatesim.rigs.link import LinkRig
from gatesim.rigs.ports import PortError, close_port, open_port

_READ_S = 0.1
_ASK_AGAIN_S = 0.5
_BOOT_S = 15.0
_GONE_S = 0.3  # a Pico's port outlives its last reply, and returns under its name only if closed
_DAMAGED_FRAME = b"\n@\n"  # which ends a link at any frame number


class BoardRig(LinkRig):
    answer_s = 10.0
    _entered = False

    def load(self, files: dict[str, bytes]) -> None:
        info = self._await_firmware()
        wanted = {**(records.decode(files[records.SETTINGS_FILE]) or {}), "version": VERSION}
        for key in ("version", "application", "drive"):
            # A board holds only the modules of the machine that it was flashed for.
            if info.get(key) not in (wanted[key], "none"):
                raise RigError(
                    f"{self.name}: the board has {key}={info.get(key)}, and this run needs "
                    f"{key}={wanted[key]}. Run gatedrive flash with this description."
                )
        super().load(files)

    def _handshake(self) -> None:
        super()._handshake()
        self._entered = True

    def close(self) -> None:
        """Return once the board runs its own machine again, so that the port can be used."""
        if self._entered and not self._linked:
            with suppress(RigError):
                self._write(_DAMAGED_FRAME)
        super().close()
        if self._entered:
            self._entered = False
            # The run's result stands even if the board stays away. The next user will hear of it.
            with suppress(RigError):
                self._reopen(time.monotonic() + _BOOT_S)
                self._await_firmware()
            close_port(self._port)

    def _await_firmware(self) -> dict[str, str]:
        """Return the fields of `info`."""
        deadline_s = time.monotonic() + _BOOT_S
        while time.monotonic() < deadline_s:
            try:
                line = self._ask_info()
            except RigError:
                self._reopen(deadline_s)
                continue
            if line.startswith("ok"):
                return dict(word.partition("=")[::2] for word in line.split())
            if line:
                break
        raise RigError(f"{self.name}: no gatedrive firmware answers. {self._advice()}")

    def _ask_info(self) -> str:
        """Return its reply, the REPL's echo, or nothing."""
        self._write(b"?\rinfo\r")  # the mark spoils a half-typed line
        deadline_s = time.monotonic() + _ASK_AGAIN_S
        abandoned = False
        while (line := self._read_line(deadline_s - time.monotonic())) is not None:
            if line.startswith((b"ok firmware=", b">>> ")):
                return line.decode(errors="replace")
            if line == b"err reason=link_active" and not abandoned:
                abandoned = True
                self._write(_DAMAGED_FRAME)  # a run that was killed has left it there
        return ""

    def _reopen(self, deadline_s: float) -> None:
        close_port(self._port)
        self._received.clear()
        while True:
            time.sleep(_GONE_S)
            try:
                self._port = open_port(self.name, _READ_S)
            except PortError as error:
                if time.monotonic() > deadline_s:
                    raise RigError(str(error)) from None
            else:
                return


def open_board(url: str) -> BoardRig:
    try:
        return BoardRig(url, open_port(url, _READ_S))
    except PortError as error:
        raise InputError(
            f"--on {error} The rigs are cpython, micropython, rp2040 and a board's serial port."
        ) from None
