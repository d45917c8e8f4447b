"""The bytes of a frame, as machine code: a tenth of the time, but with no check of any bounds."""

from array import array

from gatefw.compat import micropython, ptr8, ptr16


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return crc


CRC_TABLE = array("H", map(_crc_of_byte, range(256)))


@micropython.viper
def put_words(frame: ptr8, at: int, first: int, second: int) -> None:
    frame[at] = first >> 8 & 0xFF
    frame[at + 1] = first & 0xFF
    frame[at + 2] = second >> 8 & 0xFF
    frame[at + 3] = second & 0xFF


@micropython.viper
def seal(frame: ptr8, count: int, table: ptr16) -> None:
    """Append the CRC of the first `count` bytes."""
    crc = 0xFFFF
    for index in range(count):
        crc = crc >> 8 ^ table[(crc ^ frame[index]) & 0xFF]
    frame[count] = crc & 0xFF
    frame[count + 1] = crc >> 8


@micropython.viper
def gather(frame: ptr8, at: int, piece: ptr8, count: int, table: ptr16) -> int:
    """Append `count` bytes of `piece` to the frame's first `at`, and return the CRC of them all."""
    crc = 0xFFFF
    for index in range(at + count):
        if index >= at:
            frame[index] = piece[index - at]
        crc = crc >> 8 ^ table[(crc ^ frame[index]) & 0xFF]
    return crc
