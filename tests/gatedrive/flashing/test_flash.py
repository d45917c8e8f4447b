"""`gatedrive flash`, with the real mpremote, against virtual boards."""

import subprocess
import sys

import pytest

from gatedrive.client import connect
from gatefw.storage import records
from support.virtual import PATIENCE_S, cable, files_in, needs_terminals, virtual_board

pytestmark = needs_terminals


@pytest.mark.long
def test_a_blank_board_is_flashed_and_opens_the_door(gatedrive):
    command = [sys.executable, "-m", "gatedrive", "board", "door", "--blank"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as board:
        try:
            port = board.stdout.readline().strip()
            assert "REPL answers" in gatedrive("console", "--port", port, "status").stderr
            flashed = gatedrive("flash", "door", "--board", "pico", "--port", port)
            assert flashed.returncode == 0, flashed.stderr
            assert "application=door drive=inverter board=pico" in flashed.stdout
            opened = gatedrive("console", "--port", port, "open", "wait open 200")
            assert opened.returncode == 0
            assert opened.stdout.splitlines()[-1].startswith("ok state=open")
        finally:
            board.terminate()
    assert board.returncode == 0


def test_a_cut_cable_leaves_a_still_board_and_flashing_again_keeps_its_past(gatedrive, tmp_path):
    emergency = {"at_s": 0, "press": "emergency"}
    with virtual_board(folder=tmp_path, event=[emergency]) as board:
        fresh = files_in(tmp_path)
        with connect(board.port, PATIENCE_S) as client:
            assert client.wait("fault").ok
        settings = records.decode(fresh["settings.dat"])
        machine = {key: settings[key] for key in ("application", "count_nm", "full_scale_um_s")}
        (tmp_path / "learned.dat").write_bytes(records.encode(machine | {"ramp_ms": 1234}))
        (tmp_path / "gatefw/seam.py").write_text("raise SystemExit")
        (tmp_path / "gatefw/firmware.mpy").write_bytes(b"old")

        def cut_inside_a_file(data):
            if b"w(b'M" in data:
                raise OSError
            return data

        with cable(board.port, to_board=cut_inside_a_file) as url:
            cut = gatedrive("flash", "door", "--board", "pico", "--port", url)
        assert cut.returncode == 1
        assert "Flash it again" in cut.stderr
        assert "main.py" not in files_in(tmp_path)

        assert gatedrive("flash", "door", "--board", "pico", "--port", board.port).returncode == 0
        with connect(board.port, PATIENCE_S) as client:
            assert client.command("get ramp_ms").number("ramp_ms") == 1234
            assert client.command("faults").lines[-1].fields["name"] == "safety_chain"
        assert "enable" not in board.simulation.rig.harness.ever_active
        after = files_in(tmp_path)
    assert after.keys() == fresh.keys() | {"journal.dat", "learned.dat", "state.dat"}
    assert dict(fresh.items() - after.items()).keys() <= {"journal.dat", "state.dat"}


def test_a_moving_door_and_a_wrong_chip_are_refused_with_nothing_changed(gatedrive, tmp_path):
    with virtual_board(folder=tmp_path, start="open") as board:
        before = files_in(tmp_path)
        wrong = gatedrive("flash", "door", "--board", "esp32", "--port", board.port)
        assert wrong.returncode == 1
        assert "chip is 'rp2040', not 'esp32'" in wrong.stderr

        # A long warning counts as moving, and outlasts the slowest host.
        assert not gatedrive(
            "console", "--port", board.port, "set warning_ms 60000", "close"
        ).returncode
        moving = gatedrive("flash", "door", "--board", "pico", "--port", board.port)
        assert moving.returncode == 1
        assert "refuses maintenance: moving" in moving.stderr
        changed = dict(files_in(tmp_path).items() ^ before.items())
        assert changed.keys() <= {"state.dat"}  # which the door writes itself


def test_a_blank_board_with_another_chip_is_named_and_left_blank(gatedrive, tmp_path):
    with virtual_board(board="esp32-s3", blank=True, folder=tmp_path) as board:
        result = gatedrive("flash", "door", "--board", "esp32", "--port", board.port)
    assert result.returncode == 1
    assert "chip is 'esp32-s3', not 'esp32'" in result.stderr
    assert files_in(tmp_path) == {}
