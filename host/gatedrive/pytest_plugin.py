"""The fixture `run_scenario`. Every pytest run loads this module, so it imports next to nothing."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from _pytest.terminal import TerminalReporter

    from gatemech.description.base import Description
    from gatesim.engine.result import RunResult
    from gatesim.engine.scenario import Scenario

_PROPERTY = "residual_risk"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("gatedrive")
    group.addoption(
        "--gatedrive-on",
        action="append",
        metavar="RIG",
        help="cpython (the default), micropython, rp2040 or a serial port. Repeat it for several.",
    )
    group.addoption("--gatedrive-image", type=Path, metavar="FILE", help="The UF2, for rp2040.")
    group.addoption("--gatedrive-board", default="pico", metavar="NAME", help="For rp2040.")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    rigs = metafunc.config.getoption("gatedrive_on")
    marks = metafunc.definition.iter_markers("parametrize")
    chosen = any("gatedrive_rig" in mark.args[0] for mark in marks if mark.args)
    if rigs and not chosen and "gatedrive_rig" in metafunc.fixturenames:
        metafunc.parametrize("gatedrive_rig", rigs)


def pytest_terminal_summary(terminalreporter: "TerminalReporter") -> None:
    """A summary and no warning, which `-W error` would turn into a failure."""
    lines = [
        f"{report.nodeid}: {value}"
        for reports in terminalreporter.stats.values()
        for report in reports
        if getattr(report, "when", "") == "teardown"  # it carries all that the test has added
        for name, value in report.user_properties
        if name == _PROPERTY
    ]
    if lines:
        terminalreporter.section("gatedrive: residual risks", yellow=True)
        for line in lines:
            terminalreporter.line(line)


class ScenarioRunner:
    def __init__(
        self, rig: str, folder: Path, image: Path | None, board: str, note: Callable[[str], None]
    ) -> None:
        self._note = note
        self._rig, self._folder, self._image, self._board = rig, folder, image, board

    def __call__(
        self,
        drive: "str | os.PathLike[str] | Description",
        scenario: "str | os.PathLike[str] | Mapping[str, Any] | Scenario | None" = None,
        *,
        check: bool = True,
        keep_trace: bool = False,
    ) -> "RunResult":
        """Run a scenario, or one full cycle. With `check`, a violation fails the test."""
        from gatemech.description.loading import load_description
        from gatemech.files.text import printable
        from gatesim.machines.lookup import default_scenario, load_scenario, make_scenario
        from gatesim.proof.replay import replay

        __tracebackhide__ = True
        if isinstance(drive, str | os.PathLike):
            drive = load_description(self._find(drive))
        if isinstance(scenario, str | os.PathLike):
            scenario = load_scenario(self._find(scenario), drive)
        elif isinstance(scenario, Mapping):
            scenario = make_scenario(drive, dict(scenario))
        result = replay(
            drive,
            scenario or default_scenario(drive),
            rig=self._rig,
            image=self._image,
            board=self._board,
            keep_trace=keep_trace,
        )
        for risk in result.residual_risks:
            name = printable(result.scenario)
            self._note(f"{name}: {risk.time_s:g} s, {risk.monitor}: {risk.message}")
        if check and not result.passed:
            lines = (f"\n  {v.time_s:g} s, {v.monitor}: {v.message}" for v in result.violations)
            pytest.fail(f"{result.scenario} failed on {result.rig}:{''.join(lines)}")
        return result

    def _find(self, path: str | os.PathLike[str]) -> str:
        beside_test = self._folder / path
        return os.fspath(beside_test if beside_test.is_file() else path)


@pytest.fixture
def gatedrive_rig() -> str:
    """The rig that `run_scenario` uses. --gatedrive-on replaces it, and so can a test."""
    return "cpython"


@pytest.fixture
def run_scenario(gatedrive_rig: str, request: pytest.FixtureRequest) -> ScenarioRunner:
    """run_scenario(DRIVE, SCENARIO) runs it against the firmware, and returns the result."""
    option = request.config.getoption
    return ScenarioRunner(
        gatedrive_rig,
        request.path.parent,
        option("gatedrive_image"),
        option("gatedrive_board"),
        # Properties reach the summary from the workers of pytest-xdist too, and JUnit.
        lambda line: request.node.user_properties.append((_PROPERTY, line)),
    )
