"""A stored record: the line `gatedrive VERSION CRC32`, and then one JSON object."""

import binascii
import json

from gatefw.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

FORMAT = 1

SETTINGS_FILE = "settings.dat"
LEARNED_FILE = "learned.dat"
JOURNAL_FILE = "journal.dat"
STATE_FILE = "state.dat"


def _header(body: bytes) -> bytes:
    return ("gatedrive %d %08x" % (FORMAT, binascii.crc32(body))).encode()


def encode(values: "dict[str, Any]") -> bytes:
    body = json.dumps(values).encode()
    return _header(body) + b"\n" + body


def decode(data: bytes | None) -> "dict[str, Any] | None":
    """Return the values, or None for a record that is missing, damaged or of another format."""
    parts = (data or b"").split(b"\n", 1)
    if len(parts) != 2 or parts[0] != _header(parts[1]):
        return None
    try:
        values = json.loads(parts[1])
    except ValueError:
        return None
    return values if isinstance(values, dict) else None
