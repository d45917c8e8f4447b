"""Where the firmware runs during a simulation."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

from gatesim.rigs.base import Rig

if TYPE_CHECKING:  # opening a serial port must stay quick
    from gatemech.description.base import Description


def open_rig(
    name: str, description: "Description", image: Path | None = None, board: str = "pico"
) -> Rig:
    """Open `cpython`, `micropython`, `standin`, `rp2040` (with `image`), or a serial port."""
    if name.lower() == "cpython":
        from gatesim.rigs.cpython import CPythonRig

        return CPythonRig()
    if name.lower() == "micropython":
        from gatesim.rigs.unix import UnixRig

        return UnixRig()
    if name.lower() == "standin":
        from gatemech.boards import load_board
        from gatesim.rigs.standin import StandinRig

        return StandinRig(load_board(board).wire(description))
    if name.lower() == "rp2040":
        rig: Rig = importlib.import_module("gatesim.rigs.rp2040").open_rig(
            description, image, board
        )
        return rig
    from gatesim.rigs.serial_board import open_board

    return open_board(name)
