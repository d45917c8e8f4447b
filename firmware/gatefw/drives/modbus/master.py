"""Modbus RTU framing: one request at a time, and never a wait."""

from gatefw.compat import const
from gatefw.drives.modbus.packing import (
    CRC_TABLE,
    READ,
    WRITE_ONE,
    WRITE_PAIR,
    gather,
    put_words,
    register_of,
    seal,
)
from gatefw.seam import Inputs, Outputs

WAITING = b"waiting"
ANSWERED = b"answered"
NO_REPLY = b"no_reply"
DAMAGED = b"damaged"
REFUSED = b"refused"  # an exception reply

_LONGEST_BYTES = const(15)  # the reply to a read of five registers


class Master:
    """Send with `read`, `write` or `write_pair`. Then call `receive` in each later tick."""

    def __init__(self, inputs: Inputs, outputs: Outputs, timeout_ticks: int) -> None:
        self._inputs = inputs
        self._outputs = outputs
        self._timeout_ticks = timeout_ticks
        self._reply = bytearray(_LONGEST_BYTES)
        self._request = outputs.bus_bytes  # which keeps the last one
        self._count = self._ticks_left = 0

    def read(self, station: int, address: int, count: int) -> None:
        self._send(station, READ, address, count)

    def write(self, station: int, address: int, value: int) -> None:
        self._send(station, WRITE_ONE, address, value)

    def write_pair(self, station: int, address: int, first: int, second: int) -> None:
        put_words(self._request, 7, first, second)
        self._send(station, WRITE_PAIR, address, 2)

    def register(self, index: int) -> int:
        """Return one of the registers that were read."""
        return register_of(self._reply, index)

    def receive(self) -> bytes:
        """Take this tick's bytes, and return WAITING or how the request ended."""
        count = self._inputs.bus_count
        if count:
            at = self._count
            if at + count > _LONGEST_BYTES:
                self._count = _LONGEST_BYTES  # nothing more fits, so a babbling line costs no time
            else:
                self._count = at + count
                piece = self._inputs.bus_bytes
                outcome = gather(self._reply, at, piece, count, self._request, CRC_TABLE)
                if outcome:
                    return ANSWERED if outcome > 0 else REFUSED
        # A damaged reply also runs out the time, so that the retry cannot collide with its rest.
        self._ticks_left -= 1
        if self._ticks_left > 0:
            return WAITING
        return DAMAGED if self._count else NO_REPLY

    def _send(self, station: int, function: int, address: int, value: int) -> None:
        self._outputs.bus_count = seal(self._request, station, function, address, value, CRC_TABLE)
        self._count = 0
        self._ticks_left = self._timeout_ticks
