"""The results of `gatedrive sim`: a summary, JUnit XML, and the HTML report."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from gatedrive.output import writing
from gatedrive.reports.figures import describe_figure
from gatemech.description.base import Actuator, Description
from gatemech.description.loading import change_description
from gatemech.errors import InputError
from gatesim.engine.result import RunResult, worst_verdict
from gatesim.machines.lookup import default_scenario, simulate
from gatesim.monitors.base import Violation

_START_FIGURES = ("peak_motor_torque_Nm", "peak_link_force_N", "peak_current_A")


def _plain(text: str) -> str:
    """Control characters are not allowed in XML, and would steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def _figures(result: RunResult) -> list[tuple[str, str]]:
    shown = {name: value for name, value in result.figures.items() if value or "_error_" in name}
    shown |= {name: value for name, value in result.figures.items() if name == "rollback_mm"}
    return [describe_figure(name, value) for name, value in shown.items()]


def _lines(findings: Sequence[Violation]) -> list[str]:
    return [f"{one.monitor} at {one.time_s:g} s: {one.message}" for one in findings]


def as_json(results: Sequence[RunResult]) -> dict[str, Any]:
    return {
        "passed": all(result.passed for result in results),
        "verdict": worst_verdict(result.verdict for result in results),
        "residual_risks": [
            risk.to_json() | {"scenario": result.scenario}
            for result in results
            for risk in result.residual_risks
        ],
        "runs": [result.to_json() for result in results],
    }


def print_runs(results: Sequence[RunResult]) -> None:
    for result in results:
        fault = "" if result.fault == "none" else f" ({result.fault})"
        place = "" if result.position_mm is None else f" at {result.position_mm:.1f} mm"
        print(
            f"{result.verdict.upper()}  {_plain(result.scenario)}: "
            f"{result.duration_s:g} s on {result.rig}, "
            f"ends {result.state}{fault}{place}"
        )
        for label, value in _figures(result):
            print(f"      {label:<22} {value}")
        if result.unfired_events:
            print(f"      note: {result.unfired_events} of its events never fired")
        for problem in _lines(result.violations):
            print(f"    ! {problem}")
        for risk in _lines(result.residual_risks):
            print(f"    ~ residual risk, {risk}")


def write_junit(path: Path, name: str, results: Sequence[RunResult]) -> None:
    failures = sum(not result.passed for result in results)
    counts = {"tests": str(len(results)), "failures": str(failures), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=_plain(name))
    for result in results:
        case = ElementTree.SubElement(
            suite, "testcase", name=_plain(result.scenario), classname=_plain(result.rig)
        )
        # JUnit knows no third verdict, and CI servers show either properties or the streams.
        risks = _lines(result.residual_risks)
        properties = ElementTree.SubElement(case, "properties")
        ElementTree.SubElement(properties, "property", name="verdict", value=result.verdict)
        for risk in risks:
            ElementTree.SubElement(properties, "property", name="residual_risk", value=risk)
        if problems := _lines(result.violations):
            ElementTree.SubElement(case, "failure", message=problems[0]).text = "\n".join(problems)
        lines = (f"{time_s:9.3f} {_plain(line)}" for time_s, line in result.console)
        ElementTree.SubElement(case, "system-out").text = "\n".join(lines)
        if risks:
            text = "\n".join(f"residual risk, {risk}" for risk in risks)
            ElementTree.SubElement(case, "system-err").text = text
    with writing(path) as file:
        ElementTree.ElementTree(root).write(file, encoding="unicode", xml_declaration=True)


def _compare_starts(description: Description) -> dict[str, Any] | None:
    """The machine's first start as it is, and the same start direct on line."""
    from gatedrive.reports.plots import plot_starts

    if not isinstance(description, Actuator) or description.motor.kind != "induction":
        return None
    soft_kind = description.drive.kind.replace("contactors", "inverter")
    results = {}
    for title, kind in (("soft start", soft_kind), ("direct on line", "contactors")):
        try:
            changed = change_description(description, {"drive.kind": kind})
            start = default_scenario(changed).model_copy(update={"duration_s": 4})
            results[title] = simulate(changed, start, keep_trace=True)
        except InputError:
            return None  # this machine cannot run on contactors
    traces = {title: result.trace for title, result in results.items() if result.trace}
    if not all(trace["drive_on"].any() for trace in traces.values()):
        return None
    rows = [
        [describe_figure(name, result.figures[name]) for result in results.values()]
        for name in _START_FIGURES
    ]
    return {"titles": list(results), "rows": rows, "plot": plot_starts(traces)}


def write_report(path: Path, description: Description, results: Sequence[RunResult]) -> None:
    from gatedrive.reports.page import write_page
    from gatedrive.reports.plots import plot_run

    write_page(
        path,
        "runs.html",
        title=f"Simulation: {description.title or description.source}",
        verdict=worst_verdict(result.verdict for result in results),
        runs=[
            (
                result,
                _figures(result),
                _lines(result.violations),
                _lines(result.residual_risks),
                result.trace and plot_run(result.trace),
            )
            for result in results
        ],
        starts=_compare_starts(description),
    )
    print(f"Report: {path}", file=sys.stderr)
