"""The bytes of a frame, as machine code: a tenth of the time, but with no check of any bounds."""

from array import array

from gatefw.compat import const, micropython, ptr8, ptr16

READ = const(3)
WRITE_ONE = const(6)
WRITE_PAIR = const(16)

_EXCEPTION = const(0x80)
_BARE_BYTES = const(5)  # of an exception reply, or of a read's reply less its registers
_ECHO_BYTES = const(8)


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
def register_of(reply: ptr8, index: int) -> int:
    return reply[3 + 2 * index] << 8 | reply[4 + 2 * index]


@micropython.viper
def seal(frame: ptr8, station: int, function: int, address: int, value: int, table: ptr16) -> int:
    """Write a request's head and its CRC, and return its length."""
    frame[0] = station
    frame[1] = function
    frame[2] = address >> 8
    frame[3] = address & 0xFF
    frame[4] = value >> 8
    frame[5] = value & 0xFF
    count = 6
    if function == WRITE_PAIR:
        frame[6] = 4
        count = 11
    crc = 0xFFFF
    for index in range(count):
        crc = crc >> 8 ^ table[(crc ^ frame[index]) & 0xFF]
    frame[count] = crc & 0xFF
    frame[count + 1] = crc >> 8
    return count + 2


@micropython.viper
def gather(reply: ptr8, at: int, piece: ptr8, count: int, request: ptr8, table: ptr16) -> int:
    """Append `count` bytes of `piece` to the reply's first `at`.

    Return 1 if they now answer the request, -1 if they refuse it, and otherwise 0.
    """
    length = at + count
    crc = 0xFFFF
    for index in range(length):
        if index >= at:
            reply[index] = piece[index - at]
        crc = crc >> 8 ^ table[(crc ^ reply[index]) & 0xFF]
    # The CRC of a frame with its own CRC is zero.
    if crc != 0 or reply[0] != request[0]:
        return 0
    if reply[1] != request[1]:
        if length == _BARE_BYTES and reply[1] == request[1] | _EXCEPTION:
            return -1
        return 0
    if request[1] == READ:
        if reply[2] != 2 * request[5]:
            return 0
        return int(length == _BARE_BYTES + reply[2])
    for index in range(2, 6):
        if reply[index] != request[index]:
            return 0
    return int(length == _ECHO_BYTES)
