"""The console's input, which is MicroPython's stdin on every chip."""

import select
import sys

from gatefw.seam import Port


class StdinPort(Port):
    def __init__(self) -> None:
        self._stdin = sys.stdin.buffer
        self._byte = bytearray(1)
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._readable.ipoll(0)  # its first call allocates

    def read_byte(self) -> int:
        # A read blocks until it has all its bytes, and a poll promises only one.
        for _ in self._readable.ipoll(0):
            if self._stdin.readinto(self._byte):  # type: ignore[union-attr]
                return self._byte[0]
        return -1
