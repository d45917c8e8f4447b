"""The speed targets, measured side by side in one run. It needs Linux and two idle cores.

    python benchmarks/speed.py [ROW ...] [--share 0.05]

With --share, the long runs are shortened. Their verdicts then only hint at the full ones.
"""

import argparse
import math
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import speed_runs

import gatedrive
import gatefw
import gatemech
import gatesim
from gatesim.proof.parallel import core_count

GATEDRIVE = (sys.executable, "-m", "gatedrive")
LIFE_CYCLES = 7300
REPEATS = 5
FLAT_SHARE = 0.02  # memory that grows by less than this counts as flat
DRIFT_MM = 0.1  # a little more than half an encoder count


class Figure(NamedTuple):
    what: str
    measured: str
    target: str
    met: bool


def apart(function: Callable[..., Any], *calls: tuple[Any, ...]) -> list[Any]:
    """Run the calls at once, each in a new process, so that none inherits another's memory."""
    with ProcessPoolExecutor(len(calls), get_context("spawn")) as pool:
        return [future.result() for future in [pool.submit(function, *call) for call in calls]]


def command_s(*arguments: str, repeats: int = REPEATS) -> float:
    """The median wall time of a command."""
    times_s = []
    for _ in range(repeats):
        start_s = time.perf_counter()
        run = subprocess.run([*GATEDRIVE, *arguments], capture_output=True, text=True)
        times_s.append(time.perf_counter() - start_s)
        # A check that fails has still done all its work.
        judged = run.returncode == 1 and arguments[0] in ("size", "campaign")
        if run.returncode and not (judged and "Traceback" not in run.stderr):
            sys.exit(f"gatedrive {' '.join(arguments)} failed:\n{run.stdout}{run.stderr}")
    return statistics.median(times_s)


def flat(what: str, before_MB: float, after_MB: float) -> Figure:
    measured = f"{before_MB:.1f} to {after_MB:.1f} MB"
    return Figure(
        what, measured, f"within {FLAT_SHARE:.0%}", after_MB < before_MB * (1 + FLAT_SHARE)
    )


def rate(share: float) -> Iterator[Figure]:
    [ours] = apart(speed_runs.door_rate, (math.ceil(100 * share),))
    [theirs] = apart(speed_runs.motulator_rate, (max(0.5, 3 * share),))
    yield Figure(
        "Simulated s per s, against motulator's finer model",
        f"{ours:.0f} / {theirs:.2f} = {ours / theirs:.0f} times",
        "at least 300 times",
        ours >= 300 * theirs,
    )


def life(share: float) -> Iterator[Figure]:
    cycles = max(20, round(LIFE_CYCLES * share / 2))
    start_s = time.perf_counter()
    lives = apart(speed_runs.door_life, (cycles, 1), (cycles, 2))
    took_s, allowed_s = time.perf_counter() - start_s, 600 * 2 * cycles / LIFE_CYCLES
    what = f"Door life, 2 runs of {cycles:,} cycles"
    yield Figure(what, f"{took_s:.0f} s", f"at most {allowed_s:.0f} s", took_s <= allowed_s)
    problems = [problem for one in lives for problem in one.problems]
    yield Figure("  violations and faults", "; ".join(problems) or "none", "none", not problems)
    error_mm, drift_mm = max(one.error_mm for one in lives), max(one.drift_mm for one in lives)
    yield Figure("  worst stop", f"{error_mm:.2f} mm", "within 3 mm", error_mm <= 3)
    what = "  drift of the mean stop, first to last tenth"
    yield Figure(what, f"{drift_mm:.3f} mm", f"under {DRIFT_MM} mm", drift_mm < DRIFT_MM)
    worst = max(lives, key=lambda one: one.last_MB / one.early_MB)
    yield flat("  memory, first tenth to end", worst.early_MB, worst.last_MB)


def campaign(share: float) -> Iterator[Figure]:
    runs = max(20, round(5000 * share))
    with tempfile.TemporaryDirectory() as folder:
        arguments = ("campaign", "door", "--runs", str(runs), "--out", folder, "--jobs")
        one_s, two_s = (command_s(*arguments, jobs, repeats=1) for jobs in "12")
    measured = f"{one_s:.1f} s / {two_s:.1f} s = {one_s / two_s:.2f} times"
    what = f"Campaign of {runs:,} runs, two cores against one"
    yield Figure(what, measured, "at least 1.7 times", one_s >= 1.7 * two_s)
    per_hour = 3600 * runs / two_s
    yield Figure("  its runs an hour", f"{per_hour:,.0f}", "at least 500,000", per_hour >= 500_000)


def commands(share: float) -> Iterator[Figure]:
    def timed(limit_s: float, *arguments: str) -> Figure:
        took_s = command_s(*arguments)
        what = " ".join("P" if word.startswith("/dev/") else word for word in arguments)
        return Figure(
            f"gatedrive {what}", f"{took_s:.2f} s", f"under {limit_s} s", took_s < limit_s
        )

    yield timed(0.7, "--help")
    yield timed(0.7, "size", "door")
    with subprocess.Popen(
        [*GATEDRIVE, "board", "door"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as board:
        try:
            assert board.stdout
            status = ("console", "--port", board.stdout.readline().strip(), "status")
            command_s(*status, repeats=1)  # waits until the board has booted
            yield timed(0.7, *status)
        finally:
            board.terminate()
    yield timed(2, "sim", "door")


def first_compile(share: float) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        install = Path(scratch, "install")
        for package in (gatedrive, gatefw, gatemech, gatesim):
            shutil.copytree(package.__path__[0], install / package.__name__)
        before = set(install.rglob("*"))
        for path in (*before, install):
            path.chmod(path.stat().st_mode & ~0o222)
        # Root may write anyway, so the verdict also rests on no file having been added.
        cache = {"XDG_CACHE_HOME": f"{scratch}/cache", "NUMBA_CACHE_DIR": ""}
        place = {"PYTHONPATH": str(install), "PYTHONDONTWRITEBYTECODE": "1"}
        start_s, said = time.perf_counter(), []
        for _ in range(2):
            run = subprocess.run(
                [*GATEDRIVE, "sim", "door"], env=os.environ | cache | place, capture_output=True
            )
            said.append((run.returncode, b"Compiling" in run.stderr, time.perf_counter()))
        met = [entry[:2] for entry in said] == [(0, True), (0, False)]
        met &= before == set(install.rglob("*"))
    measured = f"{said[0][2] - start_s:.0f} s"
    yield Figure("First sim door, from a read-only install", measured, "works, says so once", met)


def longer(share: float) -> Iterator[Figure]:
    cycles = max(3, round(30 * share))
    # Ten short runs around the long one last as long as it does, so a host's noise hits both alike.
    counts = [cycles] * 5 + [10 * cycles] + [cycles] * 5
    runs = [apart(speed_runs.traced_run, (count,))[0] for count in counts]
    long = runs.pop(5)
    short = [statistics.mean(values) for values in zip(*runs, strict=True)]
    ratio = long[0] / short[0]
    measured = f"{long[0]:.1f} s / {short[0]:.2f} s = {ratio:.1f} times"
    what = f"{10 * cycles} cycles against {cycles}, trace on"
    yield Figure(what, measured, "at most 11 times", ratio <= 11)
    yield flat("  peak memory", short[1], long[1])


ROWS = {row.__name__: row for row in (rate, commands, first_compile, longer, campaign, life)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--share", type=float, default=1, help="of the full length, up to 1")
    arguments = parser.parse_args()
    if not set(arguments.rows) <= set(ROWS) or not 0 < arguments.share <= 1:
        parser.error(f"choose rows from {', '.join(ROWS)}, and a share above 0 and up to 1")
    print(
        f"{platform.machine()}, {core_count()} cores, load {os.getloadavg()[0]:.1f}, "
        f"Python {platform.python_version()}, cpython rig, {arguments.share:.0%} of full length"
    )
    command_s("sim", "door", repeats=1)  # compiles the plant, if need be
    all_met = True
    for name in arguments.rows or ROWS:
        for what, measured, target, met in ROWS[name](arguments.share):
            print(f"{what:52}{measured:32}{target:21}{'met' if met else 'MISSED'}", flush=True)
            all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
