"""gatedrive campaign"""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from gatedrive import options
from gatedrive.output import finish, print_json, with_progress, writing
from gatemech.errors import InputError

MOST_RUNS = 10_000_000
MOST_SHRUNK = 10


def command(
    drive: options.Drive,
    runs: Annotated[int, typer.Option(min=1, max=MOST_RUNS, help="How many scenarios.")] = 200,
    seed: Annotated[int, typer.Option(help="The same seed gives the same scenarios.")] = 0,
    shard: Annotated[str, typer.Option(metavar="I/N", help="Run the Ith of N parts.")] = "1/1",
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where failures are written as scenarios.")
    ] = Path("failures"),
    jobs: options.Jobs = None,
    json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Run random commands, obstacles, faults and tolerances, and shrink what fails."""
    from gatemech.description.loading import load_description
    from gatesim.proof.campaign import run_campaign, shrink

    numbers = _shard(shard, runs)
    description = load_description(drive)
    failures: list[dict[str, Any]] = []
    simulated_s = 0.0
    results = run_campaign(description, seed, numbers, jobs)
    for run, data, violations in with_progress(results, len(numbers), "Campaign"):
        simulated_s += data["duration_s"]
        if not violations:
            continue
        path = None
        if len(failures) < MOST_SHRUNK:
            path = out / f"{description.machine}-seed{seed}-run{run}.toml"
            with writing(path) as file:
                file.write(shrink(description, data, violations[0]).to_toml())
        found = [asdict(violation) for violation in violations]
        failures.append({"run": run, "violations": found, "file": path and str(path)})

    summary = {"seed": seed, "runs": len(numbers), "simulated_s": simulated_s, "failures": failures}
    if json:
        print_json({"passed": not failures, **summary})
    else:
        for failure in failures[:MOST_SHRUNK]:
            first = failure["violations"][0]
            print(f"FAIL run {failure['run']}: {first['monitor']}: {first['message']}")
            print(f"  replay: gatedrive sim {drive} {failure['file']}")
        print(
            f"{len(numbers) - len(failures)} of {len(numbers)} runs passed on the cpython rig "
            f"(seed {seed}, {simulated_s / 3600:.1f} simulated hours)."
        )
    if report:
        from gatedrive.reports.page import write_page

        title = f"Campaign: {description.title or description.source}"
        write_page(report, "campaign.html", title=title, passed=not failures, **summary)
    finish(not failures)


def _shard(text: str, runs: int) -> range:
    found = re.fullmatch(r"(\d{1,6})/(\d{1,6})", text.strip())
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise InputError(f"--shard {text}: write I/N with I from 1 to N, as in 2/4.")
    return range(int(found[1]) - 1, runs, int(found[2]))
