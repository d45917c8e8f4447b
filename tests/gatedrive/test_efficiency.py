import csv
import json
import re

import pytest

from gatedrive.client import connect_simulated
from gatemech.description.loading import load_description
from gatesim.machines.lookup import make_scenario
from gatesim.machines.stand.efficiency import copper_loss_W

SPECTRUM = """spectrum = [
  { speed_rpm = 800, torque_Nm = 6, duration_s = 1 },
  { speed_rpm = 800, torque_Nm = 24, duration_s = 1 },
]"""


@pytest.fixture
def short_stand(gatedrive, tmp_path):
    text = re.sub(r"(?ms)^spectrum = \[.*?^\]", SPECTRUM, gatedrive("new", "stand").stdout)
    (tmp_path / "stand.toml").write_text(text, encoding="utf-8")
    return tmp_path / "stand.toml"


def test_the_map_comes_as_csv_and_as_a_plot(gatedrive, short_stand, tmp_path):
    files = "--csv", tmp_path / "map.csv", "--report", tmp_path / "map.html"
    assert gatedrive("efficiency", short_stand, *files).returncode == 0
    light, heavy = csv.DictReader((tmp_path / "map.csv").read_text().splitlines())
    assert 90 < float(light["efficiency_percent"]) < float(heavy["efficiency_percent"]) < 96
    assert 0 < float(heavy["returned_power_W"]) < float(heavy["output_power_W"])
    assert "800 rpm" in (tmp_path / "map.html").read_text(encoding="utf-8")


def test_a_trip_keeps_the_points_before_it(gatedrive, short_stand, monkeypatch):
    stand = load_description(short_stand)
    scenario = make_scenario(stand, {"duration_s": 1, "event": [{"at_s": 7.5, "fault": "jam"}]})
    monkeypatch.setattr("gatedrive.client.connect", lambda _: connect_simulated(stand, scenario))
    run = gatedrive("efficiency", short_stand, "--port", "board", "--json")
    result = json.loads(run.stdout)
    assert (run.returncode, len(result["points"])) == (1, 1)
    assert "over_torque" in result["problem"]


def test_the_estimate_of_returned_power_is_near_the_plant(story):
    step = {"speed_rpm": 2900, "torque_Nm": 24.9, "duration_s": 9}
    stand = story("stand", set={"control.spectrum": [step]}).press("open").run(13)
    output_W, returned_W = (
        stand.column(name, 13).mean() for name in ("output_power_W", "returned_power_W")
    )
    estimate_W = output_W - copper_loss_W(load_description("stand").generator, 24.9)
    assert estimate_W == pytest.approx(returned_W, rel=0.02)


def test_a_door_is_refused(gatedrive):
    assert gatedrive("efficiency", "door").returncode == 2
