"""RS-485: a UART, and the pin that turns the transceiver round."""

from time import ticks_diff, ticks_us

from machine import UART, Pin

from gatefw.board.safe import idle_output
from gatefw.compat import TYPE_CHECKING
from gatefw.seam import BUS_BUFFER_BYTES, Inputs, Outputs

if TYPE_CHECKING:
    from gatefw.board.safe import PinFile

_PARITIES = (None, 0, 1)  # none, even, odd


class Bus:
    def __init__(self, pins: "PinFile", baud: int, parity: int) -> None:
        number, transmit_pin, receive_pin = pins["bus"]
        direction_pin, self._sending_level = pins["outputs"]["bus_direction"]
        self._direction = idle_output(direction_pin, self._sending_level)
        self._sending = False
        transmit, receive = Pin(transmit_pin), Pin(receive_pin)
        self._uart = UART(number, baud, 8, _PARITIES[parity], 1, tx=transmit, rx=receive, timeout=0)
        # Looking a method up takes as long as calling it.
        self._waiting_bytes, self._read_into = self._uart.any, self._uart.readinto
        self._send = self._uart.write

    def read(self, inputs: Inputs) -> None:
        # On the RP2040, asking for more bytes than have come waits for them.
        count = self._waiting_bytes()
        if count:
            count = self._read_into(inputs.bus_bytes, min(count, BUS_BUFFER_BYTES)) or 0
        inputs.bus_count = count

    def write(self, outputs: Outputs) -> None:
        self._sending = True
        self._direction(self._sending_level)
        self._send(outputs.bus_bytes, outputs.bus_count)  # type: ignore[call-arg]

    def release(self, deadline_us: int) -> bool:
        """Free the line as the last bit leaves. Returns False if that is after the deadline."""
        while self._sending:
            if self._uart.txdone():
                self._direction(1 - self._sending_level)
                self._sending = False
            elif ticks_diff(deadline_us, ticks_us()) <= 0:
                return False
        return True
