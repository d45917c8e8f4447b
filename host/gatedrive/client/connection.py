"""Bytes to and from a console."""

import time

from gatedrive.errors import BoardError
from gatesim.rigs.ports import PortError, close_port, open_port, read_waiting

_REOPEN_S = 0.25


class Connection:
    """What the client needs. Only `pause` takes time."""

    name = ""
    connected = True

    def send(self, line: str) -> None:
        raise NotImplementedError

    def receive(self) -> bytes:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def now_s(self) -> float:
        return time.monotonic()

    def pause(self, duration_s: float) -> None:
        time.sleep(duration_s)


class SerialConnection(Connection):
    """A port that is opened again after it has vanished."""

    def __init__(self, url: str) -> None:
        self.name = url
        self._reopen_s = 0.0
        try:
            self._port = open_port(url, 0)
        except PortError as error:
            raise BoardError(str(error)) from None

    def send(self, line: str) -> None:
        try:
            if self.connected:
                self._port.write(line.encode() + b"\r")
        except OSError:
            self._lose()

    def receive(self) -> bytes:
        try:
            if self.connected:
                return read_waiting(self._port)
            if self.now_s() >= self._reopen_s:
                self._port = open_port(self.name, 0)
                self.connected = True
        except OSError:
            self._lose()
        return b""

    def close(self) -> None:
        self._lose()
        self._reopen_s = float("inf")

    def _lose(self) -> None:
        if self.connected:
            close_port(self._port)
        self.connected = False
        self._reopen_s = self.now_s() + _REOPEN_S
