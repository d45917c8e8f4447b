import errno
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from gatedrive.client import Client, connect, connect_simulated
from gatedrive.client.connection import Connection
from gatedrive.client.lines import clean_command, parse_line
from gatedrive.errors import BoardError
from gatemech.description.loading import load_description
from gatemech.errors import InputError
from gatesim.rigs.ports import close_port, open_port
from support.virtual import PATIENCE_S, eventually, needs_terminals, virtual_board

INFO = b"ok firmware=gatedrive\r\n"


@pytest.fixture
def door():
    with connect_simulated(load_description("door")) as client:
        yield client


class Scripted(Connection):
    """Answers each line with the next text, and has a clock of its own."""

    def __init__(self, *answers):
        self.answers, self.sent, self.waiting, self.time_s = list(answers), [], b"", 0.0

    def send(self, line):
        self.sent.append(line)
        self.waiting += self.answers.pop(0) if self.answers else b""

    def receive(self):
        data, self.waiting = self.waiting, b""
        return data

    def now_s(self):
        return self.time_s

    def pause(self, duration_s):
        self.time_s += duration_s


def test_a_script_opens_the_door_and_the_monitors_agree(door):
    assert door.command("open").ok
    assert door.wait("OPEN").number("position_mm") == pytest.approx(2100, abs=3)
    assert [event.fields["state"] for event in door.events()] == ["closed", "opening", "open"]
    assert door.events() == []
    with door.simulation() as simulation:
        assert simulation.violations == []


def test_a_refusal_is_a_reply_and_a_listing_has_its_lines(door):
    refusal = door.command("goto 101")
    assert (refusal.ok, refusal.reason) == (False, "range")
    listing = door.command("get")
    assert len(listing.lines) == listing.number("count") > 20
    assert {line.kind for line in listing.lines} == {"setting"}


def test_a_wait_ends_at_its_time_or_at_a_fault(door):
    assert door.wait("open", 2).reason == "timeout"
    with door.simulation() as simulation:
        assert simulation.time_s == pytest.approx(2, abs=0.3)
        simulation.act(press="emergency", for_s=100)
    assert door.wait("open").reason == "fault"
    assert door.wait("fault", 0).ok


def test_a_wait_sees_a_state_that_is_over_before_status_answers():
    late = b"evt state=warning\r\nevt state=closing\r\nok state=closing\r\n"
    assert Client(Scripted(b"", INFO, late)).wait("warning", 1).ok


def test_a_simulated_board_comes_back_after_maintenance(door):
    assert door.command("maintenance").ok
    assert door.command("status").fields["state"] == "closed"


def test_a_board_without_power_is_silent_and_then_answers_again(door):
    with door.simulation() as simulation:
        simulation.act(fault="power_loss", for_s=7)
    with pytest.raises(BoardError, match="no gatedrive firmware answers"):
        door.command("open")
    assert door.command("status").fields["state"] == "closed"


def test_threads_each_get_their_own_reply(door):
    names = ["tick_ms", "ramp_ms", "auto_close_s", "halt_ms"] * 5
    with ThreadPoolExecutor(4) as pool:
        replies = pool.map(lambda name: door.command(f"get {name}"), names)
    assert [next(iter(reply.fields)) for reply in replies] == names


def test_a_late_reply_is_not_taken_for_the_next_one_and_nothing_is_sent_twice():
    wire = Scripted(b"", INFO, b"", b"ok\r\nerr reason=unknown_command\r\n", INFO, b"err x=1\r\n")
    client = Client(wire)
    with pytest.raises(BoardError, match="no reply to 'open'"):
        client.command("open")
    assert client.command("close").text == "err x=1"
    assert wire.sent.count("open") == 1


def test_a_greeting_that_is_answered_twice_is_passed_over():
    assert Client(Scripted(b"", b"", INFO, INFO + b"ok a=1\r\n")).command("x").text == "ok a=1"


@pytest.mark.parametrize("between", ["\n", "\r", "\x03", "\x08", "\x7f", "\x85", "\u2028", "\0"])
def test_a_line_cannot_carry_a_second_command(between):
    wire = Scripted()
    with pytest.raises(InputError, match="one line"):
        Client(wire).command(f"status{between}open")
    assert wire.sent == []


@given(st.text())
def test_whatever_is_sent_is_one_printable_line(text):
    try:
        line = clean_command(text)
    except InputError:
        return
    assert 0 < len(line) <= 80
    assert all(" " <= letter <= "~" for letter in line)


@given(st.binary())
def test_noise_parses_and_holds_no_escape_sequence(data):
    line = parse_line(data)
    assert line.text.isprintable()
    assert all(isinstance(line.number(name), int | None) for name in line.fields)


@needs_terminals
def test_an_unplugged_port_is_opened_again_and_no_command_waits_for_it(tmp_path):
    port = tmp_path / "ttyACM0"
    with virtual_board() as board:
        port.symlink_to(board.port)
        client = connect(str(port), PATIENCE_S)
        assert client.command("status").fields["state"] == "closed"
        port.unlink()
    with client:
        eventually(lambda: "evt port=lost" in [event.text for event in client.events()])
        with pytest.raises(BoardError, match="the port is gone"):
            client.command("close")
        with virtual_board(start="open") as board:
            port.symlink_to(board.port)
            eventually(lambda: "evt port=back" in [event.text for event in client.events()])
            assert client.command("status").fields["state"] == "open"


@needs_terminals
def test_a_half_typed_line_is_not_carried_out_by_connecting():
    with virtual_board() as board:
        with open_port(board.port, 0) as terminal:
            terminal.write(b"open")
        with connect(board.port, PATIENCE_S) as client:
            assert client.command("status").fields["state"] == "closed"


@needs_terminals
def test_a_busy_or_missing_port_is_named(tmp_path):
    ends = os.openpty()
    with connect(os.ttyname(ends[1])), pytest.raises(BoardError, match="busy"):
        connect(os.ttyname(ends[1]))
    for end in ends:
        os.close(end)
    with pytest.raises(BoardError, match="no such port"):
        connect(str(tmp_path / "ttyUSB9"))
    with pytest.raises(BoardError, match="pyserial URL"):
        connect("nonsense://x")


def test_a_missing_permission_is_named(monkeypatch):
    def refuse(port):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(BoardError, match="no permission"):
        connect("ttyUSB9")


def test_rts_is_never_asserted_without_dtr(monkeypatch):
    """That pair of levels resets an ESP32. A driver sets the lines one at a time, DTR first."""
    levels = []
    port = serial.serial_for_url("loop://", do_not_open=True)
    port._update_rts_state = port._update_dtr_state = lambda: levels.append((port.dtr, port.rts))
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: port)
    open_port("loop://", 0)
    assert (levels[0], levels[-1]) == ((True, False), (True, True))
    close_port(port)
    assert levels[-1] == (True, False)
    assert (False, True) not in levels
