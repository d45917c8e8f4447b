"""`sim --on PORT`, against a virtual board."""

import io
import re

import pytest

from gatedrive.client import connect
from gatefw.link import frames
from gatemech.description.loading import load_description
from gatesim.errors import RigError
from gatesim.machines.lookup import make_scenario, settings_files, simulate
from gatesim.rigs import open_rig
from gatesim.rigs.serial_board import BoardRig
from support.boards import MOVING_OUTPUTS
from support.virtual import PATIENCE_S, cable, files_in, needs_terminals, virtual_board

pytestmark = needs_terminals

DOOR = load_description("door")
TENTH_FRAME = re.compile(rb"(@0a00\w*)(\w\r?\n)")


def run(rig, duration_s=0.1, **keys):
    trace = io.StringIO()
    scenario = make_scenario(DOOR, {"duration_s": duration_s, **keys})
    return simulate(DOOR, scenario, rig=rig, trace_file=trace), trace.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("flash")


@pytest.fixture(scope="module")
def board(folder):
    with virtual_board(folder=folder) as board:
        yield board


def test_runs_in_a_row_match_cpython_and_leave_the_board_as_it_was(board, folder):
    before = files_in(folder)
    events = [
        {"at_s": 0.5, "console": "set auto_close_s 77"},
        {"at_s": 0.6, "console": "save"},
        {"at_s": 1, "press": "open"},
        {"at_s": 2.3, "press": "emergency"},
    ]
    result, trace = run(board.port, 2.5, event=events)
    assert (result.passed, result.fault) == (True, "safety_chain")
    assert result.position_mm > 10
    assert "worst_tick_us" in result.figures
    expected, expected_trace = run("cpython", 2.5, event=events)
    assert (trace, result.console) == (expected_trace, expected.console)
    assert run(board.port, start="open")[0].state == "open"

    assert not board.simulation.rig.harness.ever_active & MOVING_OUTPUTS
    assert files_in(folder) == before
    with connect(board.port, PATIENCE_S) as client:
        assert client.command("status").fields["state"] == "closed"
        assert client.command("get auto_close_s").number("auto_close_s") == 0


def flip(match):
    return match[1] + (b"1" if match[2].startswith(b"0") else b"0") + match[2][1:]


@pytest.mark.parametrize("direction", ["to_board", "to_host"])
@pytest.mark.parametrize("mishap", [flip, b"", rb"\g<0>\g<0>"], ids=["damaged", "lost", "doubled"])
def test_a_bad_frame_is_an_error_and_the_board_comes_back(board, monkeypatch, direction, mishap):
    if mishap == b"":
        monkeypatch.setattr(BoardRig, "answer_s", 1.0)
    partial = bytearray()

    def spoil(data):
        partial.extend(data)
        end = partial.rfind(b"\n") + 1 if b"@" in partial else len(partial)
        lines, partial[:] = bytes(partial[:end]), partial[end:]
        return TENTH_FRAME.sub(mishap, lines)

    with (
        cable(board.port, **{direction: spoil}) as url,
        pytest.raises(RigError, match="link broke"),
    ):
        run(url)
    with connect(board.port, PATIENCE_S) as client:
        assert client.command("status").ok


def test_a_run_takes_over_from_one_that_was_killed(board):
    killed = open_rig(board.port, DOOR)
    killed.load(settings_files(DOOR))
    killed._port.write(frames.encode(killed._number, frames.BOOT, b""))
    killed._port.close()
    assert run(board.port)[0].passed


def test_a_board_that_is_flashed_for_another_drive_says_so(board):
    with pytest.raises(RigError, match="has drive=inverter, and this run needs drive=contactors"):
        run(board.port, set={"drive.kind": "contactors"})


def test_a_name_that_is_no_rig_and_no_port_is_bad_input(gatedrive):
    result = gatedrive("sim", "door", "--on", "micropyton")
    assert result.returncode == 2
    assert "The rigs are cpython, micropython" in result.stderr
