"""gatedrive board"""

import signal
import sys
import threading
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gatedrive import options


def command(
    drive: options.Drive,
    blank: Annotated[
        bool, typer.Option("--blank", help="Start with MicroPython, but no firmware.")
    ] = False,
    board: Annotated[
        str, typer.Option(metavar="NAME", help="The board to stand in for: a name or a file.")
    ] = "pico",
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take the start and the events from this.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the board's files here, between runs.")
    ] = None,
) -> None:
    """Run a virtual board with the machine attached, until Ctrl-C. The first line is its port."""
    from gatemech.boards import load_board
    from gatemech.description.loading import load_description
    from gatesim.machines.lookup import load_scenario, start_simulation
    from gatesim.rigs.virtual import VirtualBoard

    description = load_description(drive)
    events = load_scenario(scenario, description) if scenario else None
    wiring, attach = (
        load_board(board).wire(description),
        partial(start_simulation, description, events),
    )
    with VirtualBoard(wiring, attach, blank=blank, folder=folder) as virtual:
        stop = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: stop.set())
        print(virtual.port, flush=True)
        print(f"Try: gatedrive console --port {virtual.port}. Ctrl-C ends it.", file=sys.stderr)
        virtual.run(stop.is_set)
