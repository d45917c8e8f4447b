import subprocess
import sys
import time

import pytest

from gatedrive.client import connect
from gatemech.boards import load_board
from gatemech.description.loading import change_description, load_description
from gatemech.errors import InputError
from gatesim.rigs.bundle import needed_sources
from gatesim.rigs.ports import open_port
from support.virtual import (
    PATIENCE_S,
    files_in,
    in_background,
    needs_terminals,
    open_virtual,
    virtual_board,
)

pytestmark = needs_terminals


def mpremote(port, *words):
    command = [sys.executable, "-m", "mpremote", "connect", port, *map(str, words)]
    return subprocess.run(command, capture_output=True, check=True, timeout=PATIENCE_S).stdout


def exchange(port, typed, expected):
    port.write(typed)
    assert port.read_until(expected).endswith(expected)


@pytest.mark.parametrize(
    ("preset", "board"),
    [("slider", "pico"), ("weir", "esp32"), ("valve", "esp32-s3"), ("stand", "pico")],
)
def test_each_machine_boots_on_only_its_own_modules(preset, board):
    with virtual_board(preset, board) as virtual, connect(virtual.port, PATIENCE_S) as client:
        assert client.command("info").fields["board"] == board
        assert client.command("status").fields["fault"] == "none"


def test_a_board_gets_its_lazy_imports_and_nothing_of_other_machines():
    door = load_description("door")
    sources = set(needed_sources(load_board("pico").wire(door)))
    assert {"gatefw/apps/door/learning.py", "gatefw/link/server.py"} <= sources
    others = ("drives/dc", "drives/modbus", "board/bus", "board/esp32", "link/unix", "weir")
    assert not [source for source in sources if any(other in source for other in others)]
    on_a_bus = change_description(door, {"drive.kind": "modbus"})
    assert "gatefw/board/bus.py" in needed_sources(load_board("esp32").wire(on_a_bus))


def test_a_stalled_host_slows_the_door_and_faults_nothing():
    def stuttering(stopped):
        def stall():
            if board.simulation.ticks % 150 == 0:
                time.sleep(0.3)
            return stopped()

        board.run(stall)

    with open_virtual(load_description("door")) as board:
        began_s = time.monotonic() - board.simulation.time_s
        with in_background(stuttering), connect(board.port, PATIENCE_S) as client:
            assert client.command("goto 5").ok
            assert client.wait("stopped").number("percent") == 5
            assert client.command("faults").lines == ()
        assert board.simulation.time_s <= time.monotonic() - began_s + 0.01


def test_mpremote_sees_the_board_s_files_and_not_the_host_s(tmp_path):
    (tmp_path / "main.py").write_text("print('main', 6 * 7)")
    flash = tmp_path / "flash"
    with virtual_board(blank=True, folder=flash) as board:
        mpremote(board.port, "fs", "cp", tmp_path / "main.py", ":main.py")
        # Each run begins with a soft reset, which from the raw REPL does not start main.py.
        assert (
            mpremote(board.port, "exec", "import os; print(os.listdir('/'))") == b"['main.py']\r\n"
        )
    assert files_in(flash) == {"main.py": b"print('main', 6 * 7)"}


def test_a_terminal_program_gets_the_repl_with_its_control_keys():
    with virtual_board() as board, open_port(board.port, PATIENCE_S) as port:
        exchange(port, b"\x03STATUS\r\n", b"ok state=closed")
        exchange(port, b"maintenance\r", b">>> ")
        exchange(port, b"print(6 * 7); any(0 for _ in range(10**12))\r", b"42\r\n")
        exchange(port, b"\x03", b"KeyboardInterrupt: \r\n>>> ")
        exchange(port, b"\x04", b"soft reboot\r\nevt state=closed")


def test_a_folder_with_files_is_never_blanked(tmp_path):
    (tmp_path / "journal.dat").write_text("kept")
    with pytest.raises(InputError, match="not empty"):
        open_virtual(load_description("door"), blank=True, folder=tmp_path)
