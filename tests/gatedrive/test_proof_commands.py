"""gatedrive new and sim, and bad input to check."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

SCENARIOS = Path(__file__).parents[1] / "gatesim" / "scenarios" / "door"
BOX = SCENARIOS / "wet_door_meets_a_box.toml"
FALL = """
title = "Emergency stop on a worn brake"
start = "open"
duration_s = 12
event = [
    {at_s = 1, press = "close"},
    {below_mm = 900, fault = "brake_worn"},
    {below_mm = 900, press = "emergency", for_s = 9},
]
"""


def test_sim_writes_every_kind_of_result(gatedrive, tmp_path):
    paths = {kind: tmp_path / f"out.{kind}" for kind in ("trace", "junit", "report")}
    done = gatedrive("sim", "door", BOX, "--json", *(f"--{k}={p}" for k, p in paths.items()))
    (run,) = json.loads(done.stdout)["runs"]
    assert (done.returncode, run["passed"], run["violations"]) == (0, True, [])
    header, *rows = csv.reader(paths["trace"].read_text().splitlines())
    assert ", ".join(header[:10]) == (
        "t_s, position_mm, speed_mm_s, motor_torque_Nm, link_force_N, contact_force_N, "
        "brake_closed, drive_on, warning, state"
    )
    assert len(rows) == 25 * 200
    assert rows[-1][6:10] == ["1", "0", "0", "open"]
    assert ElementTree.parse(paths["junit"]).getroot().get("failures") == "0"
    page = paths["report"].read_text()
    assert page.count("<svg") == 2
    assert "direct on line" in page
    assert "src=" not in page


def test_an_unmet_expectation_fails_and_a_title_stays_text(gatedrive, tmp_path):
    (tmp_path / "s.toml").write_text(
        'title = "<script>[red]$x^$\\u0007"\nduration_s = 1\n[expect]\nstate = "open"'
    )
    page, junit = tmp_path / "r.html", tmp_path / "j.xml"
    done = gatedrive("sim", "door", tmp_path, "--report", page, "--junit", junit)
    assert done.returncode == 1
    assert "<script>[red]$x^$" in done.stdout
    assert "ended in state closed, not open" in ElementTree.parse(junit).find(".//failure").text
    assert "<script>" not in page.read_text()


def test_a_residual_risk_shows_with_its_figure_in_every_kind_of_result(gatedrive, tmp_path):
    fall, page, junit = tmp_path / "fall.toml", tmp_path / "r.html", tmp_path / "j.xml"
    fall.write_text(FALL)
    whole = json.loads(gatedrive("sim", "door", BOX, fall, "--json").stdout)
    assert (whole["passed"], whole["verdict"]) == (True, "residual")
    assert [run["verdict"] for run in whole["runs"]] == ["pass", "residual"]
    (risk,) = (risk for risk in whole["residual_risks"] if risk["monitor"] == "fall")
    assert f"{whole['runs'][1]['figures']['fall_mm']:.0f} mm" in risk["message"]

    done = gatedrive("sim", "door", fall, "--report", page, "--junit", junit)
    assert done.returncode == 0
    assert done.stdout.startswith("RESIDUAL")
    assert "PASS" not in done.stdout
    assert risk["message"] in done.stdout
    assert risk["message"] in page.read_text()
    assert "Passed" not in page.read_text()
    root = ElementTree.parse(junit).getroot()
    assert root.get("failures") == "0"
    assert root.find(".//property[@name='verdict']").get("value") == "residual"
    assert risk["message"] in root.find(".//system-err").text


def test_several_scenarios_get_a_trace_each(gatedrive, tmp_path):
    assert gatedrive("sim", "door", BOX, BOX, "--trace", tmp_path / "t.csv").returncode == 0
    assert (tmp_path / "t-1.csv").read_bytes() == (tmp_path / "t-2.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sim", "dor"], "Did you mean door?"),
        (["sim", "reducer"], "nothing to control"),
        (["sim", "door", "missing.toml"], "missing.toml: No such file"),
        (["sim", "door", "--on", "micropyton"], "micropython"),
        (["new", "gate"], "Use one of: door"),
        (["check", "reducer"], "nothing to control"),
        (["check", "door", "--out", BOX], "cannot make this folder"),
    ],
)
def test_bad_input_exits_with_2(gatedrive, arguments, message):
    done = gatedrive(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_commands_that_do_not_simulate_do_not_import_numba():
    code = "import sys, gatedrive.cli as c; c.build_application(); import gatesim.machines.settings"
    code += "; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
