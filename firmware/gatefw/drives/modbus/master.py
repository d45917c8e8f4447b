"""Modbus RTU framing: one request at a time, and never a wait."""

from gatefw.compat import const, micropython
from gatefw.drives.modbus.packing import CRC_TABLE, gather, put_words, seal
from gatefw.seam import Inputs, Outputs

WAITING = b"waiting"
ANSWERED = b"answered"
NO_REPLY = b"no_reply"
DAMAGED = b"damaged"
REFUSED = b"refused"  # an exception reply

_READ = const(3)
_WRITE_ONE = const(6)
_WRITE_MANY = const(16)
_EXCEPTION = const(0x80)
_EXCEPTION_BYTES = const(5)
_ECHO_BYTES = const(8)
_LONGEST_BYTES = const(15)  # the reply to a read of five registers


class Master:
    """Send with `read`, `write` or `write_pair`. Then call `receive` in each later tick."""

    def __init__(self, inputs: Inputs, outputs: Outputs, timeout_ticks: int) -> None:
        self._inputs = inputs
        self._outputs = outputs
        self._timeout_ticks = timeout_ticks
        self._reply = bytearray(_LONGEST_BYTES)
        self._station = self._function = self._address = self._value = 0
        self._length = self._count = self._ticks_left = 0

    def read(self, station: int, address: int, count: int) -> None:
        self._send(station, _READ, address, count)

    def write(self, station: int, address: int, value: int) -> None:
        self._send(station, _WRITE_ONE, address, value)

    @micropython.native
    def write_pair(self, station: int, address: int, first: int, second: int) -> None:
        frame = self._outputs.bus_bytes
        frame[6] = 4
        put_words(frame, 7, first, second)
        self._send(station, _WRITE_MANY, address, 2)

    def register(self, index: int) -> int:
        """Return one of the registers that were read."""
        reply = self._reply
        return reply[3 + 2 * index] << 8 | reply[4 + 2 * index]

    def receive(self) -> bytes:
        """Take this tick's bytes, and return WAITING or how the request ended."""
        count = self._inputs.bus_count
        if count:
            verdict = self._take(count)
            if verdict is not WAITING:
                return verdict
        # A damaged reply also runs out the time, so that the retry cannot collide with its rest.
        self._ticks_left -= 1
        if self._ticks_left > 0:
            return WAITING
        return DAMAGED if self._count else NO_REPLY

    @micropython.native
    def _send(self, station: int, function: int, address: int, value: int) -> None:
        outputs = self._outputs
        frame = outputs.bus_bytes
        frame[0] = self._station = station
        frame[1] = self._function = function
        put_words(frame, 2, address, value)
        count = 11 if function == _WRITE_MANY else 6
        seal(frame, count, CRC_TABLE)
        outputs.bus_count = count + 2
        self._address = address
        self._value = value
        self._length = 5 + 2 * value if function == _READ else _ECHO_BYTES
        self._count = 0
        self._ticks_left = self._timeout_ticks

    def _take(self, count: int) -> bytes:
        at = self._count + count
        if at > self._length or at > _LONGEST_BYTES:
            self._count = _LONGEST_BYTES  # nothing more fits, so a babbling line costs no time
            return WAITING
        self._count = at
        reply = self._reply
        crc = gather(reply, at - count, self._inputs.bus_bytes, count, CRC_TABLE)
        # The CRC of a frame with its own CRC is zero.
        if crc or reply[0] != self._station:
            return WAITING
        if at == _EXCEPTION_BYTES and reply[1] == self._function | _EXCEPTION:
            return REFUSED
        if at != self._length or reply[1] != self._function:
            return WAITING
        if self._function == _READ:
            return ANSWERED if reply[2] == at - 5 else WAITING
        echoed = reply[2] << 8 | reply[3] == self._address
        return ANSWERED if echoed and reply[4] << 8 | reply[5] == self._value else WAITING
