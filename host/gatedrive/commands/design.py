"""`gatedrive design`: choose the parts, and print a whole description."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gatedrive import options
from gatedrive.output import finish


def command(
    drive: options.Drive,
    catalogue: Annotated[
        list[Path] | None,
        typer.Option("--catalogue", metavar="FILE.toml", help="More parts to choose from."),
    ] = None,
) -> None:
    """Choose motor, brake, gears, shafts and bearings for a load, and print a description."""
    from gatemech.design.errors import DesignError
    from gatemech.design.run import design_machine
    from gatesim.machines.lookup import derive_settings

    try:
        result = design_machine(drive, catalogue or ())
    except DesignError as error:
        print(f"{drive}: {error}", file=sys.stderr)
    else:
        # A design that the firmware cannot be set up for is refused here, not at the board.
        derive_settings(result.description)
        # TOML is UTF-8, whatever code page a redirected stream has.
        sys.stdout.flush()
        sys.stdout.buffer.write(result.text.encode())
        return
    finish(False)
