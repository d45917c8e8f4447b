"""`gatedrive design` and `size --simulate`, with the simulator as the judge."""

import json
import math
from pathlib import Path

import pytest

from gatedrive.loads import simulated_loads
from gatemech.description.loading import change_description, load_description
from gatemech.design.demands import closing_speed_mm_s, guarded_speed_mm_s
from gatemech.errors import InputError
from gatemech.presets import preset_path
from gatemech.sizing.run import size
from gatesim.errors import RigError
from gatesim.machines.lookup import derive_settings, simulate

BRIEF = Path(__file__).parents[1] / "samples" / "v1" / "brief.toml"


@pytest.fixture
def designed(gatedrive, tmp_path):
    def run(text):
        (tmp_path / "brief.toml").write_text(text, encoding="utf-8")
        result = gatedrive("design", tmp_path / "brief.toml")
        assert result.returncode == 0, result.stderr
        (tmp_path / "door.toml").write_text(result.stdout, encoding="utf-8")
        return tmp_path / "door.toml"

    return run


def door_of(mass_kg):
    return preset_path("door").read_text().replace("# mass_kg = 129.3", f"mass_kg = {mass_kg}")


@pytest.fixture(scope="module")
def door_loads():
    return simulated_loads(load_description("door"))


@pytest.mark.parametrize("mass_kg", [60, 150, 260, 400])
def test_a_designed_door_passes_size_and_completes_a_cycle(gatedrive, designed, mass_kg):
    path = designed(door_of(mass_kg))
    assert gatedrive("size", path).returncode == 0
    result = simulate(load_description(path))
    assert result.passed
    # The ramps and the creep take 1.5 s. The gentle first pull takes longer on a heavier door.
    first_pull_s = result.figures["opening_s"] - (2100 / 220 + 1.5)
    assert 0 < first_pull_s < 1 + mass_kg / 350


def test_the_designer_never_makes_a_door_close_faster(designed):
    # The edge of this one allows a speed between the usual closing speed and the rated one.
    door = load_description(designed(door_of(400) + "\n[relays]\ndrop_out_ms = 0\n"))
    assert door.control.close_speed_mm_s is None
    firmware_mm_s = derive_settings(door)["close_speed_um_s"] / 1000
    assert closing_speed_mm_s(door) == pytest.approx(firmware_mm_s, abs=0.001)
    assert firmware_mm_s < guarded_speed_mm_s(door) < 220


def test_a_designed_drum_door_stands_its_simulated_loads(gatedrive, designed):
    result = gatedrive("size", designed(BRIEF.read_text()), "--simulate", "--json")
    sizing = json.loads(result.stdout)
    assert sizing["passed"]
    drivetrain = sizing["figures"]["drivetrain"]
    bound_Nm = drivetrain["described peak.shaft1.torque_Nm"]
    assert 0.4 * bound_Nm < drivetrain["jam.shaft1.torque_Nm"] < bound_Nm
    assert "described peak" not in sizing["comparison"]["soft start"]["cable"]


def test_an_unmet_requirement_exits_with_1_and_prints_no_description(gatedrive, tmp_path):
    (tmp_path / "heavy.toml").write_text(door_of(9000))
    result = gatedrive("design", tmp_path / "heavy.toml")
    assert (result.returncode, result.stdout) == (1, "")
    assert "heavy.toml: motor:" in result.stderr


def test_the_gears_feel_the_links_force_and_not_the_air_gaps_torque(door_loads):
    door = change_description(load_description("door"), {"drive.kind": "contactors"})
    figures = simulate(door).figures
    peak_Nm = door_loads["direct on line"].peaks_Nm["normal cycle"]
    link_Nm = figures["peak_link_force_N"] * door.lever_m / door.efficiency
    assert peak_Nm == pytest.approx(link_Nm)
    assert peak_Nm < 0.6 * figures["peak_motor_torque_Nm"]


def test_the_soft_start_lifts_with_little_more_than_the_steady_torque(door_loads):
    soft, direct = door_loads["soft start"].peaks_Nm, door_loads["direct on line"].peaks_Nm
    assert 2.15 < soft["normal cycle"] < 1.1 * 2.15
    assert direct["normal cycle"] > 1.3 * soft["normal cycle"]
    assert soft["normal cycle"] < soft["emergency stop"] < soft["jam"]


def test_the_spectrum_holds_every_revolution_of_ten_years(door_loads):
    door = load_description("door")
    revolutions = 7300 * 2 * 2.1 / (math.tau * door.lever_m)
    for loads in door_loads.values():
        assert sum(count for _, count in loads.spectrum) == pytest.approx(revolutions, rel=0.02)


def test_a_jam_breaks_the_published_door_in_either_way_of_driving(gatedrive, tmp_path):
    result = gatedrive("size", "door", "--simulate", "--json", "--report", tmp_path / "size.html")
    sizing = json.loads(result.stdout)
    assert result.returncode == 1
    assert (sizing["checks"][0]["element"], sizing["checks"][0]["case"]) == (
        "bearing 4 (shaft 2)",
        "jam",
    )
    soft, direct = (way["bearing 4 (shaft 2)"] for way in sizing["comparison"].values())
    assert direct["normal cycle"] < 0 < soft["normal cycle"]
    assert max(soft["jam"], direct["jam"]) < 0 < direct["service life"]
    assert "soft start / direct on line" in (tmp_path / "size.html").read_text(encoding="utf-8")


def test_a_dc_gate_is_compared_with_a_hard_start():
    soft, hard = simulated_loads(load_description("slider")).values()
    assert hard.peaks_Nm["normal cycle"] > 1.3 * soft.peaks_Nm["normal cycle"]


def test_a_stand_is_sized_for_its_own_spectrum():
    steps = [{"speed_rpm": 1000, "torque_Nm": 12, "duration_s": 2}]
    stand = change_description(load_description("stand"), {"control.spectrum": steps})
    (loads,) = simulated_loads(stand).values()
    turns = sum(count for _, count in loads.spectrum)
    loaded = sum(count for torque_Nm, count in loads.spectrum if torque_Nm > 12 / 2 / 0.96)
    assert loaded > 0.3 * turns
    assert loads.peaks_Nm["normal cycle"] < 0.7 * stand.motor.rated_torque_Nm
    assert loads.peaks_Nm["jam"] > stand.motor.rated_torque_Nm
    endless = change_description(stand, {"control.spectrum[1].duration_s": 86400})
    with pytest.raises(InputError, match="up to 3600 s"):
        simulated_loads(endless)


def test_a_designed_valve_seats_and_stands_its_loads_through_the_screw(designed):
    valve = change_description(
        load_description(designed(preset_path("valve").read_text())),
        {"load.stroke_mm": 40, "line.bore_mm": 300},
    )
    loads = simulated_loads(valve)["soft start"]
    seating_Nm = valve.close_torque_Nm / (valve.ratio * valve.efficiency)
    assert loads.peaks_Nm["normal cycle"] == pytest.approx(seating_Nm, rel=0.15)
    assert max(loads.peaks_Nm.values()) < valve.service.peak_torque_Nm
    assert size(valve, loads).passed


def test_a_door_that_cannot_lift_its_leaf_yields_no_loads():
    door = change_description(load_description("door"), {"load.mass_kg": 400})
    with pytest.raises(RigError, match="does not finish its normal cycle"):
        simulated_loads(door)


def test_a_machine_without_a_simulator_is_refused(gatedrive):
    result = gatedrive("size", "reducer", "--simulate")
    assert result.returncode == 2
    assert "peak_torque_Nm" in result.stderr
