"""The results of `gatedrive check`: the verdict table, and the HTML report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gatedrive.output import terminal
from gatedrive.reports.figures import describe_figure
from gatemech.description.base import Description
from gatesim.proof.check import Verdict

NOTE = "This is a simulation on the cpython rig, and no certificate. Measure the real machine."


@dataclass(frozen=True)
class _Row:
    group: str
    runs: int
    failed: list[Verdict]
    found: str  # the worst figures, and the faults that latched


def _rows(verdicts: Sequence[Verdict]) -> list[_Row]:
    rows = []
    for group in dict.fromkeys(verdict.case.group for verdict in verdicts):
        members = [verdict for verdict in verdicts if verdict.case.group == group]
        found = []
        for name in members[0].case.figures:
            values = [m.result.figures[name] for m in members if name in m.result.figures]
            if any(values):
                found.append(" ".join(describe_figure(name, max(values))))
        if faults := sorted({member.result.fault for member in members} - {"none"}):
            found.append("latches " + " or ".join(faults))
        failed = [member for member in members if not member.result.passed]
        rows.append(_Row(group, len(members), failed, ", ".join(found)))
    return rows


def _advice(verdicts: Sequence[Verdict]) -> list[str]:
    return list(dict.fromkeys(line for verdict in verdicts for line in verdict.advice))


def print_verdicts(verdicts: Sequence[Verdict]) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table("Test", "Runs", "Verdict", "Worst result", box=box.SIMPLE_HEAD)
    for row in _rows(verdicts):
        if row.failed:
            first = row.failed[0].result
            found = "; ".join(violation.message for violation in first.violations)
            found += f" ({first.scenario})" if row.runs > 1 else ""
            table.add_row(row.group, str(row.runs), Text("FAIL", "bold red"), found)
        else:
            table.add_row(row.group, str(row.runs), Text("pass", "green"), row.found)
    console = terminal()
    console.print(table)
    for line in _advice(verdicts):
        console.print(f"To change: {line}")
    passed = sum(verdict.result.passed for verdict in verdicts)
    console.print(f"{passed} of {len(verdicts)} runs passed.\n{NOTE}")


def write_report(path: Path, description: Description, verdicts: Sequence[Verdict]) -> None:
    from gatedrive.reports.page import write_page
    from gatedrive.reports.plots import plot_forces, plot_run

    traced = [(v.case, v.result.trace) for v in verdicts if v.result.trace]
    forces = [(c.group, trace) for c, trace in traced if "peak_contact_force_N" in c.figures]
    others = [(c, trace) for c, trace in traced if "peak_contact_force_N" not in c.figures]
    write_page(
        path,
        "verdicts.html",
        title=f"Check: {description.title or description.source}",
        passed=all(verdict.result.passed for verdict in verdicts),
        note=NOTE,
        rows=_rows(verdicts),
        advice=_advice(verdicts),
        forces=plot_forces(forces) if forces else None,
        plots=[(case.scenario.name, plot_run(trace)) for case, trace in others],
    )
