"""Input: gathers one bounded line, a few bytes in each tick, and matches its words in place."""

from gatefw.apps.base import NO_NUMBER
from gatefw.compat import const
from gatefw.seam import Port

LINE_BYTES = const(80)

_BYTES_PER_TICK = const(16)  # so a `stop` behind a full input buffer waits only 0.2 s
_MOST_DIGITS = const(9)


def _key(text: bytes | bytearray, start: int, end: int) -> int:
    return (end - start) * 7 + text[start] * 3 + text[start + end >> 1] & 0xFF


class Words:
    """Known words, with a byte of hash for each. A dictionary would take several kilobytes."""

    def __init__(self, words: list[bytes]) -> None:
        self.words = words
        self.keys = bytes([_key(bytes(word).lower(), 0, len(word)) for word in words])


class Reader:
    def __init__(self, port: Port) -> None:
        self._port = port
        self._line = bytearray(LINE_BYTES)
        self._starts = bytearray(LINE_BYTES)
        self._ends = bytearray(LINE_BYTES)
        self.drained = True  # no more input was waiting at the last read
        self.clear()

    def clear(self) -> None:
        self.words = 0
        self.too_long = False
        self._length = 0

    def read(self) -> bool:
        """Return True once a line is whole. Call `clear` when done with it."""
        left = _BYTES_PER_TICK
        self.drained = False
        while left:
            left -= 1
            byte = self._port.read_byte()
            if byte < 0:
                self.drained = True
                break
            length = self._length
            if byte == 10 or byte == 13:
                if self.words or self.too_long:
                    return True
                self._length = 0
            elif byte == 3:  # Ctrl-C abandons the line, as in a shell
                self.clear()
            elif byte == 8 or byte == 127:
                self._erase()
            elif length == LINE_BYTES:
                self.too_long = True
            else:
                self._length = length + 1
                if byte != 32 and byte != 9:
                    self._line[length] = byte + 32 if 65 <= byte <= 90 else byte
                    if not self.words or self._ends[self.words - 1] != length:
                        self._starts[self.words] = length
                        self.words += 1
                    self._ends[self.words - 1] = length + 1
        return False

    def _erase(self) -> None:
        if self._length and not self.too_long:
            self._length -= 1
            last = self.words - 1
            if self.words and self._ends[last] > self._length:
                self._ends[last] = self._length
                if self._starts[last] == self._length:
                    self.words = last

    def find(self, word: int, known: Words) -> int:
        """Return the index of the known word that the line's word spells, or -1."""
        start = self._starts[word]
        end = self._ends[word]
        key = _key(self._line, start, end)
        index = 0
        for other in known.keys:
            if other == key and self._spells(known.words[index], start, end):
                return index
            index += 1
        return -1

    def _spells(self, word: bytes, start: int, end: int) -> bool:
        if len(word) != end - start:
            return False
        line = self._line
        for letter in word:
            if line[start] != (letter + 32 if 65 <= letter <= 90 else letter):
                return False
            start += 1
        return True

    def number(self, word: int) -> int:
        """Return the line's word as a whole number, or NO_NUMBER."""
        start = self._starts[word]
        end = self._ends[word]
        sign = -1 if self._line[start] == 45 else 1
        if self._line[start] in (43, 45):
            start += 1
        if not 0 < end - start <= _MOST_DIGITS:
            return NO_NUMBER
        value = 0
        for at in range(start, end):
            digit = self._line[at] - 48
            if not 0 <= digit <= 9:
                return NO_NUMBER
            value = value * 10 + digit
        return sign * value
