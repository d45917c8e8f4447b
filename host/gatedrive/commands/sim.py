"""gatedrive sim"""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from gatedrive import options
from gatedrive.output import finish, print_json, writing
from gatemech.errors import InputError


def command(
    drive: options.Drive,
    scenarios: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SCENARIO]...", help="Scenario files, or folders of them."),
    ] = None,
    on: Annotated[
        str, typer.Option(metavar="RIG", help="cpython, micropython, standin, rp2040 or a port.")
    ] = "cpython",
    image: Annotated[
        Path | None, typer.Option(metavar="FILE", help="MicroPython's UF2 image, for rp2040.")
    ] = None,
    board: Annotated[str, typer.Option(metavar="NAME", help="For standin and rp2040.")] = "pico",
    trace: Annotated[
        Path | None,
        typer.Option(metavar="F.csv", help="Write a row for each tick. Several runs are numbered."),
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="F.xml", help="Write JUnit XML.")] = None,
    json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Run scenarios with the firmware in the loop; with none, one full cycle."""
    from gatemech.description.loading import load_description
    from gatesim.machines.lookup import default_scenario, load_scenario
    from gatesim.proof.replay import replay

    description = load_description(drive)
    loaded = []
    problems: list[str] = []
    for path in _scenario_files(scenarios or []):
        try:
            loaded.append(load_scenario(path, description))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    loaded = loaded or [default_scenario(description)]

    results = []
    for number, scenario in enumerate(loaded, start=1):
        numbered = trace and len(loaded) > 1
        trace_path = trace.with_stem(f"{trace.stem}-{number}") if trace and numbered else trace
        with writing(trace_path) if trace_path else nullcontext() as file:
            results.append(
                replay(
                    description,
                    scenario,
                    rig=on,
                    image=image,
                    board=board,
                    keep_trace=report is not None,
                    trace_file=file,
                )
            )

    from gatedrive.reports import runs

    if json:
        print_json(runs.as_json(results))
    else:
        runs.print_runs(results)
    if junit:
        runs.write_junit(junit, description.source, results)
    if report:
        runs.write_report(report, description, results)
    finish(all(result.passed for result in results))


def _scenario_files(paths: list[Path]) -> list[Path]:
    files = []
    for path in paths:
        # Windows shells leave a wildcard to the program.
        wildcard = "*" in path.name and not path.exists()
        folder, pattern = (path.parent, path.name) if wildcard else (path, "*.toml")
        found = sorted(folder.glob(pattern)) if folder.is_dir() else [path]
        if not found:
            raise InputError(f"{path}: no scenario files there. Their names end in .toml.")
        files += found
    return files
