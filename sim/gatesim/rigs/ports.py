"""Open a board's serial port. Every tool does it here, so that none resets a running board."""

import errno
import sys
from contextlib import suppress

import serial

_BAUD = 115200
_WRITE_S = 5.0


class PortError(OSError):
    """The port does not open. The message says why, and what to do."""


def open_port(url: str, timeout_s: float) -> serial.Serial:
    """Open a device or a pyserial URL without resetting an ESP32 behind it. Raises PortError."""
    try:
        port = serial.serial_for_url(
            url, _BAUD, timeout=timeout_s, exclusive=True, do_not_open=True
        )
        if not url.lower().startswith("rfc2217:"):  # which has no such time-out
            port.write_timeout = _WRITE_S
        # An ESP32 resets while RTS is asserted without DTR, and USB CDC sends only with DTR.
        port.dtr, port.rts = True, False
        port.open()
    except (OSError, ValueError, TypeError) as error:
        raise PortError(f"{url}: {_explain(error)}") from None
    # With DTR alone, the reset button would start the bootloader.
    with suppress(OSError):  # a pseudo-terminal has no such lines
        port.rts = True
    return port


def close_port(port: serial.Serial) -> None:
    """Close it, even if it has vanished. Windows would drop DTR first, and so reset an ESP32."""
    with suppress(OSError):
        port.rts = False
    with suppress(OSError):
        port.close()


def read_waiting(port: serial.Serial) -> bytes:
    """Return what has arrived, or else what arrives first within the port's time-out."""
    data = port.read(max(1, port.in_waiting))
    # A socket reports one waiting byte, however many there are.
    with suppress(OSError):  # the next read reports it, once these bytes are delivered
        while data and len(data) < 4096 and (count := port.in_waiting):
            data += port.read(count)
    return data


def _explain(error: Exception) -> str:
    number = getattr(error, "errno", None)
    # On Windows pyserial keeps only the text, and a busy port reads "access denied".
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return "the port is busy. Close the program that has it open, such as another console."
    if number in (errno.EACCES, errno.EPERM):
        cure = (
            "Join the group that owns it (dialout on Debian, uucp on Arch), then log in again."
            if sys.platform == "linux"
            else "Check its owner and its mode."
        )
        return f"no permission to open the port. {cure}"
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return "no such port. Check the cable; python -m serial.tools.list_ports lists the ports."
    return f"cannot open it as a serial port ({error}). Give a device or a pyserial URL."
