"""A board's raw REPL, through mpremote."""

import ast
import io
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from gatedrive.errors import BoardError
from gatedrive.flashing.files import FOLDER, PACKAGE
from gatesim.rigs.ports import close_port

_SILENCE_S = 10
_CHUNK_BYTES = 1024

_IDENTIFY = """
import machine, sys
i = sys.implementation
print(repr((i.version[:3], getattr(i, '_machine', sys.platform), getattr(i, '_mpy', 0),
    getattr(machine, 'STANDIN_FOR', ''))))
"""
# It prints as it goes, so that a slow board is not taken for a silent one.
_SURVEY = f"""
import binascii, hashlib, os
def survey(folder):
    for name in os.listdir(folder):
        path = (folder + '/' + name).lstrip('/')
        if os.stat(path)[0] & 0x4000:
            print(path + '\\t{FOLDER}')
            if path.split('/')[0] == '{PACKAGE}':
                survey(path)
        else:
            digest = hashlib.sha256()
            with open(path, 'rb') as file:
                while piece := file.read(512):
                    digest.update(piece)
            print(path + '\\t' + binascii.hexlify(digest.digest()).decode())
os.chdir('/')
survey('/')
"""


class NoReplError(BoardError):
    """Nothing on the port behaves like MicroPython."""


@dataclass(frozen=True)
class Interpreter:
    version: tuple[int, ...]
    machine: str  # such as "Raspberry Pi Pico with RP2040"
    mpy: int  # the .mpy version in bits 0 to 7, its sub-version in 8 and 9, then the architecture
    stands_in_for: str  # a virtual board's chip

    @property
    def chip(self) -> str:
        """As a board file spells it."""
        name = self.machine.rpartition(" with ")[2].strip().lower()
        # Builds say ESP32S3 or ESP32-S3-FN8, and ESP32-PICO-D4 is a plain ESP32.
        if family := re.match(r"esp32-?([schp]\d+)?", name):
            name = f"esp32-{family[1]}" if family[1] else "esp32"
        return self.stands_in_for or name


class Repl:
    """The `BoardFiles` of a real board."""

    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport

    def identify(self) -> Interpreter:
        return Interpreter(*ast.literal_eval(self._transport.exec(_IDENTIFY).decode()))

    def survey(self) -> dict[str, str]:
        lines = self._transport.exec(_SURVEY).decode(errors="replace").splitlines()
        return dict(line.rpartition("\t")[::2] for line in lines)

    def write(self, path: str, data: bytes) -> None:
        self._transport.fs_writefile(path, data, chunk_size=_CHUNK_BYTES)

    def rename(self, old: str, new: str) -> None:
        self._transport.exec(f"import os\nos.rename({old!r}, {new!r})")

    def remove(self, path: str) -> None:
        self._transport.fs_rmfile(path)

    def make_folder(self, path: str) -> None:
        self._transport.fs_mkdir(path)

    def remove_folder(self, path: str) -> None:
        self._transport.fs_rmdir(path)

    def leave(self, function: str = "reset") -> None:
        """Call `machine.reset` or `machine.bootloader`, once the port is closed."""
        self._transport.exec_raw_no_follow(
            f"import machine, time\ntime.sleep_ms(100)\nmachine.{function}()"
        )


@contextmanager
def open_repl(port: str) -> Iterator[Repl]:
    """Interrupt whatever runs, and reset softly. Every failure inside becomes a BoardError."""
    try:
        transport = SerialTransport(port)
    except TransportError:
        raise BoardError(f"{port}: the port no longer opens. Check the cable.") from None
    try:
        transport.serial.timeout = _SILENCE_S  # else a board that dies hangs us for ever
        _enter(transport, port)
        yield Repl(transport)
    except TransportExecError as error:
        reason = error.error_output.strip().rpartition("\n")[2]
        raise BoardError(f"{port}: the board reports {reason!r}.") from None
    except (TransportError, OSError, struct.error, SyntaxError, ValueError) as error:
        raise BoardError(f"{port}: the transfer broke off ({error}).") from None
    finally:
        close_port(transport.serial)


def _enter(transport: SerialTransport, port: str) -> None:
    # A board that is still starting misses the first try. mpremote prints what it got instead.
    for _ in range(2):
        with suppress(TransportError), redirect_stdout(io.StringIO()):
            transport.enter_raw_repl()
            return
    raise NoReplError(f"{port}: neither gatedrive nor MicroPython answers.")
