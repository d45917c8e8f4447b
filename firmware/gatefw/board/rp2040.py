"""The RP2040: all switches in one register read, the encoder counted by PIO, a USB console."""

import select
import sys
from array import array

import rp2
from machine import ADC, Pin, mem16, mem32

from gatefw.board.console import StdinPort
from gatefw.board.pins import Pins, input_pin, seam_bit
from gatefw.board.quadrature import count_quadrature
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.seam import Inputs

if TYPE_CHECKING:
    from collections.abc import Callable

    from gatefw.board.pins import Reader
    from gatefw.board.safe import PinFile

_GPIO_IN = 0xD0000004  # 30 pins, so its value is always a small integer
_PIO_HZ = const(10_000_000)
_FIFO_WORDS = const(4)
_CONSOLE_ENDPOINT = 0x50100090  # buffer control of endpoint 2 IN
_ENDPOINT_BUSY = const(0x400)
_PACKET_BYTES = const(64)


class ChipPins(Pins):
    def __init__(self, pins: "PinFile") -> None:
        super().__init__(pins)
        self._switches = self._chained_switches
        self._levels = 0  # of the pins, as last seen; to start with, every contact open
        self._wired_pins = 0
        self._switch_of: dict[int, int] = {}
        for signal, (number, active_level, pull) in pins["switches"].items():
            input_pin(number, pull)
            self._switch_of[1 << number] = seam_bit(signal)
            self._wired_pins |= 1 << number
            self._levels |= (1 - active_level) << number
        self._counts = array("H", [0] * (_FIFO_WORDS + 1))
        self._fetch_counts: Callable[[array[int]], object] | None = None
        if pins["encoder"]:
            phases = [input_pin(number, pull) for number, pull in pins["encoder"]]
            counter = rp2.StateMachine(0, count_quadrature, freq=_PIO_HZ, in_base=phases[0])
            counter.active(1)
            self._fetch_counts = counter.get

    def _open_analog(self, number: int) -> "Reader":
        return ADC(Pin(number)).read_u16

    @micropython.native
    def _read_digital(self, inputs: Inputs) -> None:
        levels = mem32[_GPIO_IN] & self._wired_pins
        changed = levels ^ self._levels
        while changed:
            bit = changed & -changed
            changed ^= bit
            self._levels ^= bit
            self._switches ^= self._switch_of[bit]
        inputs.switches = self._switches
        fetch_counts = self._fetch_counts
        if fetch_counts is not None:
            # The FIFO filled up just after the last read, so the word behind it is the fresh one.
            counts = self._counts
            fetch_counts(counts)
            inputs.encoder_counts = counts[_FIFO_WORDS]


class UsbPort(StdinPort):
    """A write beyond the room in the USB stack's FIFO blocks for 500 ms if the host is not reading.

    A poll promises room for only one byte, so this also looks at the endpoint. If that was idle,
    the poll has just moved a packet out of the FIFO, or found it empty.
    """

    def __init__(self) -> None:
        super().__init__()
        self._stdout = sys.stdout.buffer
        self._room_bytes = 0
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._writable.ipoll(0)

    def write(self, data: bytes | bytearray, start: int, count: int) -> int:
        room_bytes = self._room_bytes
        if room_bytes < count and not mem16[_CONSOLE_ENDPOINT] & _ENDPOINT_BUSY:
            for _ in self._writable.ipoll(0):
                room_bytes = _PACKET_BYTES
        if count > room_bytes:
            count = room_bytes
        self._room_bytes = room_bytes - count
        if count:
            self._stdout.write(data, start, count)  # type: ignore[call-overload]
        return count
