"""gatedrive check"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gatedrive import options
from gatedrive.output import finish, print_json, with_progress, writing
from gatemech.errors import InputError


def command(
    drive: options.Drive,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write each case that is no pass, and each latent fault, there."
        ),
    ] = None,
    jobs: options.Jobs = None,
    json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Run the force test and every single fault; list residual risks and latent faults."""
    from gatedrive.reports import verdicts as reports
    from gatemech.description.loading import load_description
    from gatesim.proof.check import check_cases, run_check
    from gatesim.proof.replay import scenario_files

    description = load_description(drive)
    cases = check_cases(description)
    if out:
        _make_folder(out)
    checkup = run_check(description, cases, jobs, with_progress)
    if json:
        print_json(checkup.to_json() | {"note": reports.NOTE})
    else:
        reports.print_checkup(checkup)
    if out:
        files = dict(scenario_files(checkup))
        for name, text in files.items():
            with writing(out / name) as file:
                file.write(text)
        print(f"Wrote {len(files)} scenarios. Replay: gatedrive sim {drive} {out}", file=sys.stderr)
    if report:
        reports.write_report(report, description, checkup)
    finish(checkup.passed)


def _make_folder(path: Path) -> None:
    """Before the runs, so that a bad path costs no waiting."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"--out {path}: cannot make this folder: {error.strerror}. Choose another path."
        ) from None
