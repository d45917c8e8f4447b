"""A virtual board that runs beside the test, and a cable that can go wrong."""

import select
import socket
import sys
import threading
import time
from contextlib import contextmanager, suppress
from functools import partial

import pytest

from gatemech.boards import load_board
from gatemech.description.loading import load_description
from gatesim.machines.lookup import make_scenario, start_simulation
from gatesim.rigs.ports import open_port, read_waiting
from gatesim.rigs.virtual import VirtualBoard

PATIENCE_S = 60
SETTLED_S = 1

needs_terminals = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@contextmanager
def in_background(work):
    """Run work(stopped) until the block ends."""
    stop = threading.Event()
    thread = threading.Thread(target=work, args=(stop.is_set,))
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def open_virtual(description, board="pico", scenario=None, **options):
    attach = partial(start_simulation, description, scenario)
    return VirtualBoard(load_board(board).wire(description), attach, **options)


@contextmanager
def virtual_board(preset="door", board="pico", blank=False, folder=None, **scenario):
    description = load_description(preset)
    scenario = make_scenario(description, {"duration_s": 1, **scenario})
    virtual = open_virtual(description, board, scenario, blank=blank, folder=folder)
    with virtual:
        if folder and not blank:
            # A door stores where it stands soon after its boot. No look at its files may race that.
            virtual.run(lambda: virtual.simulation.time_s > SETTLED_S)
        with in_background(virtual.run):
            yield virtual


def eventually(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.02)
    return result


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@contextmanager
def cable(port, to_board=bytes, to_host=bytes):
    """Yield a socket:// URL for the port. The filters see all bytes; OSError cuts the cable."""
    with socket.create_server(("127.0.0.1", 0)) as server, open_port(port, 0) as board:

        def relay(stopped):
            while not stopped():
                if select.select([server], [], [], 0.02)[0]:
                    with suppress(OSError), server.accept()[0] as host:
                        host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        board.reset_input_buffer()
                        carry(host, stopped)

        def carry(host, stopped):
            while not stopped():
                ready = select.select([host, board], [], [], 0.02)[0]
                if host in ready:
                    if not (data := host.recv(4096)):
                        return
                    board.write(to_board(data))
                if board in ready:
                    host.sendall(to_host(read_waiting(board)))

        with in_background(relay):
            yield f"socket://127.0.0.1:{server.getsockname()[1]}"
