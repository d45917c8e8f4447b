"""The results of `gatedrive check`, in the terminal and as an HTML report."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from gatedrive.output import terminal
from gatedrive.reports.figures import describe_figure
from gatemech.description.base import Description
from gatesim.engine.result import worst_verdict
from gatesim.proof.check import Checkup
from gatesim.proof.findings import Finding
from gatesim.proof.latent import LatentFault
from gatesim.proof.verdicts import Verdict

NOTE = "This is a simulation on the cpython rig, and no certificate. Measure the real machine."

_STAMPS = {
    "pass": ("pass", "green"),
    "residual": ("residual", "bold yellow"),
    "fail": ("FAIL", "bold red"),
}


@dataclass(frozen=True)
class _Row:
    group: str
    runs: int
    verdict: str
    failed: list[Verdict]
    found: str  # the worst figures, and the faults that latched


def _rows(verdicts: Sequence[Verdict]) -> list[_Row]:
    rows = []
    for group in dict.fromkeys(verdict.case.group for verdict in verdicts):
        members = [verdict for verdict in verdicts if verdict.case.group == group]
        found = []
        for name in dict.fromkeys(name for member in members for name in member.case.figures):
            values = [m.result.figures[name] for m in members if name in m.result.figures]
            if any(values):
                found.append(" ".join(describe_figure(name, max(values))))
        if faults := sorted({member.result.fault for member in members} - {"none"}):
            found.append("latches " + " or ".join(faults))
        failed = [member for member in members if not member.result.passed]
        verdict = worst_verdict(member.result.verdict for member in members)
        rows.append(_Row(group, len(members), verdict, failed, ", ".join(found)))
    return rows


def _tally(checkup: Checkup) -> str:
    counts = Counter(verdict.result.verdict for verdict in checkup.verdicts)
    passed = f"{counts['pass'] + counts['residual']} of {len(checkup.verdicts)} runs passed"
    residual = f", {counts['residual']} of them with a residual risk" * bool(counts["residual"])
    return f"{passed}{residual}."


def _where(finding: Finding) -> str:
    count = len(finding.verdicts)
    lead = f"Worst of {count} cases" if count > 1 else "Case"
    healthy = not (finding.residual or finding.case.has_fault)
    return f"{lead}{' with no fault' * healthy}: {finding.case.name}"


def _hidden(latent: LatentFault) -> str:
    return f"at rest; a move shows {latent.shown_as}" if latent.shown_as else "through a full cycle"


def _print_findings(console: Console, heading: str, findings: Sequence[Finding]) -> None:
    console.print(Text(heading, "bold"))
    for number, finding in enumerate(findings, start=1):
        grid = Table.grid(padding=(0, 1))
        grid.add_row(f"{number:>3}.", f"{finding.worst.monitor}: {finding.worst.message}")
        grid.add_row("", Text(_where(finding), "dim"))
        for line in finding.advice:
            grid.add_row("", line)
        console.print(grid)
    console.print("" if findings else Padding("None found.", (0, 0, 1, 2), expand=False))


def print_checkup(checkup: Checkup) -> None:
    table = Table("Test", "Runs", "Verdict", "Worst result", box=box.SIMPLE_HEAD)
    for row in _rows(checkup.verdicts):
        found = row.found
        if row.failed:
            first = row.failed[0].result
            found = "; ".join(violation.message for violation in first.violations)
            found += f" ({first.scenario})" if row.runs > 1 else ""
        table.add_row(row.group, str(row.runs), Text(*_STAMPS[row.verdict]), found)
    console = terminal()
    console.print(table)
    if checkup.failures:
        _print_findings(console, "Failures, worst first", checkup.failures)
    _print_findings(console, "Residual risks, worst first", checkup.residual_risks)
    console.print(Text("Latent faults", "bold"))
    table = Table("Fault", "Hidden", "Covered by", box=box.SIMPLE_HEAD)
    for latent in checkup.latent_faults:
        table.add_row(latent.fault, _hidden(latent), latent.cover)
    console.print(table if checkup.latent_faults else "  None found.\n")
    console.print(Text.assemble("Verdict: ", _STAMPS[checkup.verdict], f". {_tally(checkup)}"))
    console.print(NOTE)


def write_report(path: Path, description: Description, checkup: Checkup) -> None:
    from gatedrive.reports.page import write_page
    from gatedrive.reports.plots import plot_forces, plot_run

    traced = [(v.case, v.result.trace) for v in checkup.verdicts if v.result.trace]
    forces = [(c.group, trace) for c, trace in traced if "peak_contact_force_N" in c.figures]
    others = [(c, trace) for c, trace in traced if "peak_contact_force_N" not in c.figures]
    write_page(
        path,
        "verdicts.html",
        title=f"Check: {description.title or description.source}",
        verdict=checkup.verdict,
        tally=_tally(checkup),
        note=NOTE,
        rows=_rows(checkup.verdicts),
        failures=[(finding, _where(finding)) for finding in checkup.failures],
        risks=[(finding, _where(finding)) for finding in checkup.residual_risks],
        latent_faults=[(latent, _hidden(latent)) for latent in checkup.latent_faults],
        forces=plot_forces(forces) if forces else None,
        plots=[(case.scenario.name, plot_run(trace)) for case, trace in others],
    )
