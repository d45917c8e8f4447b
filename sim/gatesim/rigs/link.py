"""The host's side of the lock-step link, over any serial port."""

import struct
import time
from contextlib import suppress

import serial

from gatefw.link import frames
from gatesim.errors import RigError
from gatesim.rigs.base import Rig, Sensed
from gatesim.rigs.ports import close_port, read_waiting

_HANDSHAKE_S = 10.0
_RETRY_S = 1.0
_REPLY_BYTES = struct.calcsize(frames.TICK_REPLY)


class LinkRig(Rig):
    answer_s = 30.0  # a board compiles nothing, but a busy host may

    def __init__(self, name: str, port: serial.Serial) -> None:
        super().__init__()
        self.name = name
        self._port = port
        self._received = bytearray()
        self._typed = bytearray()
        self._number = 0
        self._linked = False

    def load(self, files: dict[str, bytes]) -> None:
        self._handshake()
        for name, data in files.items():
            head = name.encode() + b"\0"
            size = frames.LONGEST_PAYLOAD_BYTES - len(head)
            for start in range(0, len(data), size):
                self._ask(frames.FILE, head + data[start : start + size])

    def boot(self) -> None:
        self._typed.clear()
        self._ask(frames.BOOT, b"")

    def send(self, data: bytes) -> None:
        self._typed += data

    def tick(self, sensed: Sensed) -> tuple[int, int]:
        if self._typed:
            self._send_typed()
        head = struct.pack(frames.TICK_REQUEST, *sensed, self.host_reads)
        reply = self._ask(frames.TICK, head + self.bus_received)
        lines, speed_code, tick_us, self.errors, self.fault, state_count, bus_count = (
            struct.unpack_from(frames.TICK_REPLY, reply)
        )
        rest = reply[_REPLY_BYTES:]
        self.state, rest = rest[:state_count], rest[state_count:]
        self.bus_sent = rest[:bus_count]
        self.console += rest[bus_count:]
        self.figures["worst_tick_us"] = max(self.figures.get("worst_tick_us", 0), tick_us)
        return lines, speed_code

    def _send_typed(self) -> None:
        for start in range(0, len(self._typed), frames.LONGEST_PAYLOAD_BYTES):
            self._ask(frames.CONSOLE, self._typed[start : start + frames.LONGEST_PAYLOAD_BYTES])
        self._typed.clear()

    def close(self) -> None:
        if self._linked:
            with suppress(RigError):
                self._ask(frames.LEAVE, b"")
        close_port(self._port)

    def _handshake(self) -> None:
        # Opening a port can reset the board, so the first requests may go unheard.
        deadline_s = time.monotonic() + _HANDSHAKE_S
        while time.monotonic() < deadline_s:
            self._write(b"\rlink\n")
            while (line := self._read_line(_RETRY_S)) is not None:
                if line in (b"ok link", b"err reason=link_active"):
                    self._linked = True
                    return
                if line == b"err reason=moving":
                    raise RigError(f"{self.name}: the machine is moving. Stop it, and try again.")
        raise RigError(f"{self.name}: no gatedrive firmware answers. {self._advice()}")

    def _advice(self) -> str:
        return "Check the port, and run gatedrive flash."

    def _ask(self, kind: int, payload: bytes | bytearray) -> bytes:
        self._linked = False  # until this frame has its answer
        self._write(frames.encode(self._number, kind, bytes(payload)))
        deadline_s = time.monotonic() + self.answer_s
        while (line := self._read_line(deadline_s - time.monotonic())) is not None:
            if line.startswith((b"ok", b"err", b"evt")) or not line:
                continue  # a console line beside the frames
            try:
                number, answered, reply = frames.decode(line)
            except ValueError:
                raise self._broken(self._unframed(line)) from None
            if answered == frames.ERROR:
                raise self._broken(f"the board reports: {reply.decode(errors='replace')}")
            if (number, answered) != (self._number, kind):
                raise self._broken("a frame was lost")
            self._number = self._number + 1 & 0xFFFF
            self._linked = True
            return reply
        raise self._broken("no answer")

    def _unframed(self, line: bytes) -> str:
        if not line.startswith(b"Traceback"):
            return f"a damaged frame arrived: {line[:200]!r}"
        time.sleep(0.5)
        with suppress(OSError):
            self._received += self._port.read(self._port.in_waiting)
        return "the firmware crashed:\n" + self._received[-1000:].decode(errors="replace")

    def _broken(self, reason: str) -> RigError:
        return RigError(
            f"{self.name}: the link broke at frame {self._number}: {reason}. Run again."
        )

    def _write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._broken(str(error)) from None

    def _read_line(self, timeout_s: float) -> bytes | None:
        deadline_s = time.monotonic() + timeout_s
        while (end := self._received.find(b"\n")) < 0:
            if time.monotonic() > deadline_s:
                return None
            try:
                self._received += read_waiting(self._port)
            except OSError as error:
                raise self._broken(f"{error} {self._advice()}") from None
        line = bytes(self._received[:end]).strip()
        del self._received[: end + 1]
        return line
