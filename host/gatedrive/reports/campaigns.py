"""The results of `gatedrive campaign`: in the terminal, and as an HTML report."""

from pathlib import Path
from typing import Any

from gatemech.description.base import Description

_MOST_NAMED = 6


def _never_met(coverage: dict[str, Any]) -> list[str]:
    lines = []
    for mode, stimuli in coverage["never_met"].items():
        more = len(stimuli) - _MOST_NAMED
        rest = f", and {more} more" * (more > 0)
        lines.append(f"  never while {mode}: {', '.join(stimuli[:_MOST_NAMED])}{rest}")
    return lines


def print_campaign(drive: str, summary: dict[str, Any]) -> None:
    for kind in summary["failure_kinds"]:
        print(f"FAIL in {kind['runs']} runs, worst run {kind['run']}: {kind['message']}")
        if kind["file"]:
            print(f"  replay: gatedrive sim {drive} {kind['file']}")
    for kind in summary["residual_risks"]:
        print(f"RESIDUAL in {kind['runs']} runs, worst run {kind['run']}: {kind['message']}")
    coverage, runs, failed = summary["coverage"], summary["runs"], len(summary["failures"])
    if coverage["contact_share"] is not None:
        print(f"{100 * coverage['contact_share']:.0f} % of the runs made contact.")
    print(f"{coverage['pairs_met']} of {coverage['pairs']} pairs of mode and stimulus were met.")
    for line in _never_met(coverage):
        print(line)
    print(
        f"Of {runs} runs on the cpython rig, {runs - failed - summary['residual_runs']} passed, "
        f"{summary['residual_runs']} left a residual risk and {failed} failed "
        f"(seed {summary['seed']}, {summary['simulated_s'] / 3600:.1f} simulated hours)."
    )


def write_report(path: Path, description: Description, summary: dict[str, Any]) -> None:
    from gatedrive.reports.page import write_page

    title = f"Campaign: {description.title or description.source}"
    write_page(path, "campaign.html", title=title, **summary)
