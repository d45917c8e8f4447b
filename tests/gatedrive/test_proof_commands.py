"""gatedrive new, sim, check and campaign."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gatemech import change_description, load_description
from gatesim.proof.check import check_cases, run_case

SCENARIOS = Path(__file__).parents[1] / "gatesim" / "scenarios" / "door"
BOX = SCENARIOS / "wet_door_meets_a_box.toml"


@pytest.fixture
def changed_door(gatedrive, tmp_path):
    def write(old, new):
        text = gatedrive("new", "door").stdout
        assert old in text
        (tmp_path / "door.toml").write_text(text.replace(old, new, 1))
        return tmp_path / "door.toml"

    return write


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
    assert len(rows) == 24 * 200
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
        (["campaign", "door", "--shard", "0/4"], "from 1 to N"),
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


@pytest.mark.parametrize("preset", ["door", "slider"])
def test_check_passes_on_the_presets(gatedrive, tmp_path, preset):
    done = gatedrive("check", preset, "--report", tmp_path / "check.html")
    assert done.returncode == 0, done.stdout
    assert "no certificate" in done.stdout
    assert "force on the meter" in (tmp_path / "check.html").read_text()


def test_an_ac_side_brake_fails_the_force_test(gatedrive, changed_door):
    done = gatedrive("check", changed_door('switching = "dc"', 'switching = "ac"'), "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["passed"]) == (1, False)
    (force,) = (check for check in result["checks"] if check["group"] == "Force at 300 mm")
    assert force["figures"]["peak_contact_force_N"] > 1000
    assert "force" in [violation["monitor"] for violation in force["violations"]]
    assert "DC side" in force["advice"][0]


@pytest.mark.parametrize(
    ("missing", "title", "monitor", "advice"),
    [
        ("edge", "Force at 300 mm", "force", "Fit a safety edge"),
        ("fall_arrest", "chain_break at 1050 mm, closing", "fall", "Fit a fall arrest"),
    ],
)
def test_a_missing_device_fails_for_the_right_reason(missing, title, monitor, advice):
    door = change_description(load_description("door"), {f"{missing}.fitted": False})
    verdict = run_case(
        door, next(case for case in check_cases(door) if case.scenario.name == title)
    )
    assert [violation.monitor for violation in verdict.result.violations] == [monitor]
    assert verdict.advice[0].startswith(advice)


def test_a_force_test_without_contact_fails(changed_door):
    stuck = load_description(changed_door("friction_N = 40", "friction_N = 9000"))
    verdict = run_case(stuck, check_cases(stuck)[0])
    assert "never reached the meter" in str(verdict.result.violations)


@pytest.mark.parametrize(("preset", "runs"), [("door", 300), ("slider", 60)])
def test_a_campaign_finds_nothing(gatedrive, tmp_path, preset, runs):
    done = gatedrive("campaign", preset, "--runs", runs, "--seed", 1, "--out", tmp_path, "--json")
    assert json.loads(done.stdout)["failures"] == []
    assert done.returncode == 0


def test_a_failure_is_shrunk_replays_and_lies_in_one_shard(gatedrive, changed_door, tmp_path):
    door = changed_door("true\nresistance_ohm", "false\nresistance_ohm")

    def failures(*options):
        done = gatedrive("campaign", door, "--runs=24", "--json", "--out", tmp_path, *options)
        return json.loads(done.stdout)["failures"]

    found = failures("--jobs=2", "--report", tmp_path / "c.html")
    shards = failures("--jobs=1", "--shard=1/2") + failures("--jobs=1", "--shard=2/2")
    assert sorted(shards, key=lambda failure: failure["run"]) == found
    replay = Path(found[0]["file"])
    assert replay.read_text().count("[[event]]") == 2
    assert "[actual]" not in replay.read_text()
    done = gatedrive("sim", door, replay)
    assert done.returncode == 1
    assert "above 400 N" in done.stdout
