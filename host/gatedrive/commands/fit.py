"""gatedrive fit"""

import sys
from typing import Annotated

import typer

from gatedrive import options, target
from gatedrive.output import print_json
from gatemech.errors import InputError

_WAIT_S = 300.0


def command(
    drive: options.Drive,
    port: target.Port = None,
    scenario: options.Scenario = None,
    move: Annotated[
        bool, typer.Option("--move", help="Send open and close, instead of waiting for buttons.")
    ] = False,
    json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Record one cycle of a door, and fit its description's mass and friction to it."""
    from gatedrive.client.samples import open_board, record_cycle
    from gatemech.description.door import Machine
    from gatemech.description.loading import load_description
    from gatesim.machines.fitting import fit_load
    from gatesim.machines.lookup import derive_settings

    door = load_description(drive)
    if not isinstance(door, Machine) or not door.encoder.fitted or door.drive.kind == "contactors":
        raise InputError(
            f"{door.source}: fit needs a door or a slider with an encoder and a variable speed."
        )
    with open_board(port, None if port else drive, scenario) as client:
        for name in ("count_nm", "full_scale_um_s"):
            if client.command(f"get {name}").number(name) != derive_settings(door)[name]:
                raise InputError(
                    f"{door.source}: the board has another drivetrain ({name} differs). "
                    "Give the description that it was flashed with."
                )
        commanded = move or not port
        if not commanded:
            print("Recording. Run it to the other end and back with its buttons.", file=sys.stderr)
        samples = record_cycle(client, commanded, _WAIT_S)
    fit = fit_load(
        door, samples.times_s, samples.column("position_um"), samples.column("demand_um_s")
    )
    values = {"mass_kg": fit.mass_kg, "friction_N": fit.friction_N}
    if json:
        print_json({"passed": True, **values, "residual_mm_s": fit.residual_mm_s})
    else:
        print(f"# Fitted to the motor's slip, to within {fit.residual_mm_s:g} mm/s.\n[load]")
        print(*(f"{key} = {value}" for key, value in values.items() if value is not None), sep="\n")
    if report:
        from gatedrive.reports.samples import write_fit

        write_fit(report, door, fit)
