"""Output: a bounded queue of texts and numbers, sent a few bytes in each tick.

It queues references to constant texts, so that nothing is copied or allocated.
"""

from gatefw.compat import const
from gatefw.seam import Port

BYTES_PER_TICK = const(48)  # what a UART at 115200 baud sends in less than 5 ms
LINE_TOKENS = const(48)  # no line has more

_TOKENS = const(256)
_TOKENS_PER_TICK = const(6)
_DIGITS = const(11)


class Writer:
    def __init__(self, port: Port) -> None:
        self._port = port
        self._tokens: list[bytes | int] = [0] * _TOKENS
        self._first = 0
        self._sent = 0  # bytes of the first token
        self._digits = bytearray(_DIGITS)
        self.count = 0

    def has_room(self, lines: int) -> bool:
        return _TOKENS - self.count >= lines * LINE_TOKENS

    def put(self, token: bytes | int) -> None:
        count = self.count
        if count < _TOKENS:
            self._tokens[(self._first + count) % _TOKENS] = token
            self.count = count + 1

    def field(self, label: bytes, value: bytes | int) -> None:
        """The label brings its own space and equals sign."""
        count = self.count
        if count < _TOKENS - 1:
            at = self._first + count
            self._tokens[at % _TOKENS] = label
            self._tokens[(at + 1) % _TOKENS] = value
            self.count = count + 2

    def end(self) -> None:
        self.put(b"\r\n")

    def send(self) -> None:
        budget = BYTES_PER_TICK
        turns = _TOKENS_PER_TICK
        while turns and budget and self.count:
            turns -= 1
            token = self._tokens[self._first]
            data: bytes | bytearray
            if isinstance(token, int):
                data = self._digits
                start = self._spell(token) + self._sent
            else:
                data = token
                start = self._sent
            left = len(data) - start
            taken = self._port.write(data, start, left if left < budget else budget) if left else 0
            if taken < left:
                self._sent += taken
                return
            budget -= taken
            self._sent = 0
            self._first = (self._first + 1) % _TOKENS
            self.count -= 1

    def _spell(self, number: int) -> int:
        """Write the number at the end of the digits, and return where it starts."""
        digits = self._digits
        rest = -number if number < 0 else number
        at = _DIGITS
        while rest or at == _DIGITS:
            at -= 1
            digits[at] = 48 + rest % 10
            rest //= 10
        if number < 0:
            at -= 1
            digits[at] = 45
        return at
