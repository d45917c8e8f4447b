"""gatedrive check. A whole check takes a while, so each preset's is run once."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from gatesim.proof import check

pytestmark = pytest.mark.xdist_group("check")  # so that one worker checks, once

PRESETS = ["door", pytest.param("slider", marks=pytest.mark.long)]


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    @cache
    def run(preset):
        folder = tmp_path_factory.mktemp(preset)
        options = ["--json", "--out", folder / "cases", "--report", folder / "check.html"]
        command = [sys.executable, "-m", "gatedrive", "check", preset, *options]
        done = subprocess.run(command, capture_output=True, text=True)
        result = json.loads(done.stdout)
        assert done.returncode == (0 if result["passed"] else 1)
        return result, folder

    return run


@pytest.fixture
def only(monkeypatch):
    """Let the command run just the cases with these names."""
    every = check.check_cases

    def choose(*names):
        monkeypatch.setattr(
            check, "check_cases", lambda d: [c for c in every(d) if c.name in names]
        )

    return choose


@pytest.mark.parametrize("preset", PRESETS)
def test_the_presets_pass(checked, preset):
    assert checked(preset)[0]["failures"] == []


@pytest.mark.parametrize("preset", PRESETS)
def test_the_force_test_is_a_plain_pass_and_every_case_of_contact_touches(checked, preset):
    checks = checked(preset)[0]["checks"]
    forces = [one for one in checks if one["group"].startswith(("Force", "Floor"))]
    contacts = [one for one in checks if "contact at" in one["scenario"]]
    assert {one["verdict"] for one in forces} == {"pass"}
    assert len(contacts) > 50
    assert all(one["figures"]["peak_contact_force_N"] > 0 for one in forces + contacts)
    assert not [v for one in checks for v in one["violations"] if v["monitor"] == "check"]


def test_the_door_s_risks_and_latent_faults_are_in_the_json_and_the_report(checked):
    result, folder = checked("door")
    risks, page = result["residual_risks"], (folder / "check.html").read_text()
    assert "peak force" in risks[0]["message"]
    assert all(risk["advice"] for risk in risks)
    falls = [line for risk in risks if risk["monitor"] == "fall" for line in risk["advice"]]
    assert "fall_arrest.trip_speed_mm_s = " in falls[0]
    hidden = {latent["fault"]: latent["hidden"] for latent in result["latent_faults"]}
    assert (hidden["heartbeat_welded"], hidden["encoder_dead"]) == ("full_cycle", "at_rest")
    for text in (risks[0]["message"], falls[0], "force-guided relay", "force on the meter"):
        assert text in page


def test_what_out_writes_replays_to_the_same_verdicts(checked, gatedrive):
    result, folder = checked("door")
    latent = [one["scenario"] for one in result["latent_faults"]]
    wanted = [c for c in result["checks"] if c["verdict"] != "pass" or c["scenario"] in latent]
    runs = json.loads(gatedrive("sim", "door", folder / "cases", "--json").stdout)["runs"]

    def outcomes(runs):
        keys = ("verdict", "violations", "residual_risks", "figures")
        return sorted(json.dumps([run[key] for key in keys]) for run in runs)

    assert len(runs) > len(latent) > 0
    assert outcomes(runs) == outcomes(wanted)


def test_a_residual_check_exits_with_0_and_ends_with_risks_and_latent_faults(gatedrive, only):
    only(
        "brake_worn and emergency stop at 945 mm, closing",
        "heartbeat_welded at rest, then a full cycle",
    )
    done = gatedrive("check", "door", "--jobs=1")
    text = " ".join(done.stdout.split())
    assert done.returncode == 0
    parts = (
        "Residual risks, worst first 1. fall: the leaf fell",
        "fall_arrest.trip_speed_mm_s = ",
        "Latent faults",
        "heartbeat_welded through a full cycle Use a force-guided relay",
        "Verdict: residual. 2 of 2 runs passed, 1 of them with a residual risk.",
        "no certificate",
    )
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_an_ac_side_brake_fails_and_its_title_stays_text(gatedrive, only, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = gatedrive("new", "door").stdout.replace('switching = "dc"', 'switching = "ac"')
    Path("door.toml").write_text(text.replace('title = "', 'title = "<script>', 1))
    only("Power dip at contact at 300 mm, closing, then step")  # with power, the motor brakes too
    done = gatedrive("check", "door.toml", "--json", "--report", "check.html")
    result = json.loads(done.stdout)
    assert (done.returncode, result["passed"], result["verdict"]) == (1, False, "fail")
    (force,) = result["checks"]
    assert force["figures"]["peak_contact_force_N"] > 1000
    assert "DC side" in force["advice"][0]
    page = Path("check.html").read_text()
    assert "DC side" in page
    assert "<script>" not in page
