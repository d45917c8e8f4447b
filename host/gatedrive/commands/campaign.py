"""gatedrive campaign"""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from gatedrive import options
from gatedrive.output import finish, print_json, with_progress, writing
from gatemech.errors import InputError

MOST_RUNS = 10_000_000
MOST_SHRUNK = 20


def command(
    drive: options.Drive,
    runs: Annotated[int, typer.Option(min=1, max=MOST_RUNS, help="How many scenarios.")] = 200,
    seed: Annotated[int, typer.Option(help="The same seed gives the same scenarios.")] = 0,
    shard: Annotated[str, typer.Option(metavar="I/N", help="Run the Ith of N parts.")] = "1/1",
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where failures are written as scenarios.")
    ] = Path("failures"),
    residuals: Annotated[
        bool, typer.Option("--residuals", help="Also write the worst run of each residual risk.")
    ] = False,
    jobs: options.Jobs = None,
    json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Run random commands, obstacles, faults and tolerances, and shrink what fails."""
    from gatedrive.reports import campaigns
    from gatemech.description.loading import load_description
    from gatesim.machines.lookup import machine_of, make_scenario
    from gatesim.proof.campaign import run_campaign
    from gatesim.proof.coverage import Tally
    from gatesim.proof.shrinking import shrink

    numbers = _shard(shard, runs)
    description = load_description(drive)
    tally = Tally(*machine_of(description).reach(description))
    failures: dict[int, dict[str, Any]] = {}
    results = run_campaign(description, seed, numbers, jobs)
    for run in with_progress(results, len(numbers), "Campaign"):
        tally.add(run)
        if run.violations:
            found = [violation.to_json() for violation in run.violations]
            failures[run.number] = {"run": run.number, "violations": found, "file": None}
    failure_kinds: list[dict[str, Any]] = []
    for kind in tally.failure_kinds():
        number, path = kind.worst_run.number, None
        if len(failure_kinds) < MOST_SHRUNK:
            # One run can be the worst of two kinds, and each needs its own shrinking.
            again = f"-{len(failure_kinds) + 1}" * bool(failures[number]["file"])
            path = str(out / f"{description.machine}-seed{seed}-run{number}{again}.toml")
            with writing(Path(path)) as file:
                file.write(shrink(description, kind.worst_run.keys, kind.worst).to_toml())
            failures[number]["file"] = failures[number]["file"] or path
        failure_kinds.append(kind.to_json() | {"file": path})
    for run in (kind.worst_run for kind in tally.residual_kinds() if residuals):
        with writing(
            out / f"{description.machine}-seed{seed}-run{run.number}-residual.toml"
        ) as file:
            file.write(make_scenario(description, run.keys).to_toml())

    summary = {
        "passed": not failures,
        "verdict": tally.verdict,
        "seed": seed,
        "runs": tally.runs,
        "residual_runs": tally.residual,
        "simulated_s": round(tally.simulated_s, 3),
        "failures": list(failures.values()),
        "failure_kinds": failure_kinds,
        "residual_risks": [kind.to_json() for kind in tally.residual_kinds()],
        "coverage": tally.coverage(),
    }
    if json:
        print_json(summary)
    else:
        campaigns.print_campaign(drive, summary)
    if report:
        campaigns.write_report(report, description, summary)
    finish(not failures)


def _shard(text: str, runs: int) -> range:
    found = re.fullmatch(r"(\d{1,6})/(\d{1,6})", text.strip())
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise InputError(f"--shard {text}: write I/N with I from 1 to N, as in 2/4.")
    # Neighbouring runs share their beginning, so a part is one stretch of them.
    return range(runs * (int(found[1]) - 1) // int(found[2]), runs * int(found[1]) // int(found[2]))
