"""Commands, replies and events over any connection."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Self

from gatedrive.client.connection import Connection, SerialConnection
from gatedrive.client.lines import Line, Reply, clean_command, parse_line
from gatedrive.errors import BoardError
from gatemech.errors import InputError

if TYPE_CHECKING:
    from gatemech.description.base import Description
    from gatesim.engine.scenario import Scenario
    from gatesim.engine.simulation import Simulation

ANSWER_S = 5.0
WAIT_S = 60.0

_POLL_S = 0.005
_IDLE_POLL_S = 0.02
_GREETING_S = 0.5
_STATUS_S = 1.0  # an event can be lost, so a wait also asks
_KEPT_LINES = 4000
_LONGEST_LINE_BYTES = 2000


class NoFirmwareError(BoardError):
    """The port is open, but gatedrive's firmware is not what answers."""


class ReplError(NoFirmwareError):
    """MicroPython's REPL answers."""


class Client:
    """One console. Several threads may share it. A command is sent once, or not at all."""

    def __init__(self, connection: Connection, timeout_s: float = ANSWER_S) -> None:
        self.timeout_s = timeout_s
        self._connection = connection
        self._lock = threading.RLock()
        self._partial = b""
        self._events: deque[Line] = deque(maxlen=_KEPT_LINES)
        self._answers: deque[Line] = deque(maxlen=_KEPT_LINES)
        self._connected = connection.connected
        self._in_step = False  # True while the next reply is known to answer the next command
        self._state_events = 0
        self._awaited: list[tuple[str, threading.Event]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def name(self) -> str:
        return self._connection.name

    @property
    def connected(self) -> bool:
        """False while the port is gone. Any call tries to open it again."""
        return self._connected

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def command(self, line: str) -> Reply:
        """Send one command, and return its reply, which may be a refusal.

        Raises BoardError if no reply comes, and InputError if the line is not one command.
        """
        line = clean_command(line)
        with self._lock:
            self._receive()
            if not self._in_step:
                self._greet()
            self._answers.clear()
            self._in_step = False
            self._connection.send(line)
            while reply := self._next_reply(self.timeout_s):
                # The greeting may have been answered twice.
                if "firmware" not in reply.fields or line.lower() == "info":
                    self._in_step = True
                    return reply
            raise BoardError(f"{self.name}: no reply to {line!r}. It may have been carried out.")

    def events(self, timeout_s: float = 0) -> list[Line]:
        """Take the events that have come, waiting this long for the first.

        The client adds two of its own: `evt port=lost` and `evt port=back`.
        """
        deadline_s = self._connection.now_s() + timeout_s
        while True:
            with self._lock:
                self._receive()
                if self._events or self._connection.now_s() >= deadline_s:
                    events = list(self._events)
                    self._events.clear()
                    return events
            self._connection.pause(_IDLE_POLL_S)

    def wait(self, state: str, timeout_s: float = WAIT_S) -> Reply:
        """Return `status` once the state is reached, or else `err reason=timeout` or `fault`."""
        *_, reply = self.waiting(state, timeout_s)
        assert reply is not None
        return reply

    def waiting(self, state: str, timeout_s: float) -> Iterator[Reply | None]:
        """Like `wait`, in short steps: None for each, and the reply at the end."""
        deadline_s = self._connection.now_s() + timeout_s
        # Its event counts too, since a short state can be over before `status` is answered.
        awaited = state.lower(), threading.Event()
        with self._lock:
            self._receive()  # what came before now does not count
            self._awaited.append(awaited)
        try:
            while True:
                seen = self._state_events
                status = self.command("status")
                if not status.ok or status.fields.get("state") == awaited[0] or awaited[1].is_set():
                    yield status
                    return
                faulted = status.fields.get("state") == "fault"
                if faulted or self._connection.now_s() >= deadline_s:
                    text = f"err reason={'fault' if faulted else 'timeout'}{status.text[2:]}"
                    yield Reply(text, "err", parse_line(text.encode()).fields)
                    return
                ask_s = min(deadline_s, self._connection.now_s() + _STATUS_S)
                while self._connection.now_s() < ask_s and seen == self._state_events:
                    yield None
                    self._connection.pause(_IDLE_POLL_S)
                    with self._lock:
                        self._receive()
                    if not self._connected and self._connection.now_s() < deadline_s:
                        ask_s = min(deadline_s, self._connection.now_s() + _STATUS_S)
        finally:
            self._awaited.remove(awaited)

    def _greet(self) -> None:
        """Pass over every reply that is owed to someone else."""
        self._answers.clear()
        # The mark spoils a half-typed line. Ctrl-C would too, but it can end a booting program.
        self._connection.send("?")
        deadline_s = self._connection.now_s() + self.timeout_s
        while self._connection.now_s() < deadline_s:
            self._connection.send("info")
            again_s = self._connection.now_s() + _GREETING_S
            while reply := self._next_reply(again_s - self._connection.now_s(), greeting=True):
                if "firmware" in reply.fields:
                    return
                if reply.reason == "link_active":
                    raise BoardError(
                        f"{self.name}: the board is still in a simulation. "
                        "Reset it, or leave it alone for a minute."
                    )
        raise NoFirmwareError(
            f"{self.name}: no gatedrive firmware answers. Check the port, or run gatedrive flash."
        )

    def _next_reply(self, silence_s: float, greeting: bool = False) -> Reply | None:
        listed: list[Line] = []
        deadline_s = self._connection.now_s() + silence_s
        while len(listed) < _KEPT_LINES:
            late = self._connection.now_s() > deadline_s
            self._receive()
            while self._answers:
                line = self._answers.popleft()
                if line.kind in ("ok", "err"):
                    return Reply(line.text, line.kind, line.fields, tuple(listed))
                if line.text.startswith(">>> "):
                    raise ReplError(
                        f"{self.name}: MicroPython's REPL answers, not the firmware. "
                        "Reset the board, or run gatedrive flash."
                    )
                if not greeting:
                    listed.append(line)
                    deadline_s, late = self._connection.now_s() + silence_s, False
            if not self._connected:
                raise BoardError(f"{self.name}: the port is gone. Check the cable.")
            if late:
                break
            self._connection.pause(_POLL_S)
        return None

    def _receive(self) -> None:
        *whole, partial = (self._partial + self._connection.receive()).split(b"\n")
        self._partial = partial[:_LONGEST_LINE_BYTES]
        for line in (parse_line(data) for data in whole if data.strip()):
            (self._events if line.kind == "evt" else self._answers).append(line)
            if line.kind == "evt" and "state" in line.fields:
                self._state_events += 1
                for state, reached in list(self._awaited):
                    if state == line.fields["state"]:
                        reached.set()
        if self._connected != self._connection.connected:
            self._connected, self._in_step, self._partial = not self._connected, False, b""
            self._events.append(
                parse_line(b"evt port=" + (b"back" if self._connected else b"lost"))
            )


class SimulatedClient(Client):
    def __init__(self, simulation: "Simulation", real_time: bool) -> None:
        from gatedrive.client.simulated import SimulatedConnection

        self._simulated = SimulatedConnection(simulation, real_time)
        super().__init__(self._simulated)

    @contextmanager
    def simulation(self) -> Iterator["Simulation"]:
        """Hold time still, to read the plant's truth or to act on it."""
        with self._simulated.lock:
            yield self._simulated.simulation


def connect(port: str, timeout_s: float = ANSWER_S) -> Client:
    """Open a device or a pyserial URL. Raises BoardError."""
    return Client(SerialConnection(port), timeout_s)


def connect_simulated(
    description: "Description", scenario: "Scenario | None" = None, *, real_time: bool = False
) -> SimulatedClient:
    """Power up a simulated machine. Its time passes only while the client is in use."""
    from gatesim.machines.lookup import start_simulation

    return SimulatedClient(start_simulation(description, scenario), real_time)


def open_client(port: str | None, drive: str | None, *, real_time: bool) -> Client:
    """Open what a command's --port or --sim names."""
    if port is not None and drive is None:
        return connect(port)
    if drive is not None and port is None:
        from gatemech.description.loading import load_description

        return connect_simulated(load_description(drive), real_time=real_time)
    raise InputError("Give either --port P for a board, or --sim DRIVE for a simulation.")
