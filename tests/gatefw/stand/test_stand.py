"""The gear test stand."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gatefw.apps.stand.sensors import scale
from gatemech.description.loading import change_description, load_description
from gatemech.errors import InputError
from gatesim.machines.lookup import derive_settings, make_scenario, start_simulation
from gatesim.machines.stand import monitors
from gatesim.machines.stand.scenario import STAND_FAULTS, random_scenario
from gatesim.proof.check import check_cases, run_case
from support.rigs import assert_identical
from support.story import fields

STAND = load_description("stand")


def spectrum(*steps):
    keys = ("speed_rpm", "torque_Nm", "duration_s")
    return {"control.spectrum": [dict(zip(keys, step, strict=True)) for step in steps]}


def results(stand):
    return [fields(line) for line in stand.events if line.startswith("evt result=")]


@pytest.fixture
def loaded(story):
    """A stand that holds 1500 rpm and 12 N m."""
    return story("stand", set=spectrum((1500, 12, 600))).press("open").run(8)


@given(st.integers(-(2**29), 2**29), st.integers(0, 2**24), st.integers(1, 2**25 - 1))
def test_scaling_is_exact(value, numerator, denominator):
    exact = Fraction(value * numerator, denominator)
    assert abs(scale(value, numerator, denominator) - exact) <= Fraction(1, 2)


def test_it_holds_and_streams_speed_and_both_torques(loaded):
    since = len(loaded.events)
    loaded.run(2)
    readings = [fields(line) for line in loaded.events[since:]]
    assert len(readings) == 10
    for column, key, unit in (
        ("speed_rpm", "speed_rpm", 1),
        ("input_torque_Nm", "input_mNm", 1000),
        ("output_torque_Nm", "output_mNm", 1000),
    ):
        true = loaded.column(column, loaded.time_s - 2).mean()
        assert [int(line[key]) / unit for line in readings] == pytest.approx([true] * 10, rel=0.03)
    assert loaded.simulation.truth["speed_rpm"] == pytest.approx(1500, abs=3)
    assert loaded.simulation.truth["output_torque_Nm"] == pytest.approx(12, abs=0.3)


@pytest.mark.parametrize("profile", ["siemens_v20", "schneider_atv", "invertek_e3"])
def test_it_repeats_its_spectrum_and_comes_to_rest(story, profile):
    changes = {"control.repeats": 2, "drive.modbus.profile": profile}
    stand = story("stand", set=spectrum((600, 0, 1), (900, 20, 1)) | changes)
    assert stand.ask("start") == "ok"
    stand.run(1).run_until(lambda: stand.state == "stopped", step_s=0.5)
    assert [result["result"] for result in results(stand)] == ["1", "2", "1", "2"]
    assert int(results(stand)[-1]["output_mNm"]) == pytest.approx(20_000, abs=300)
    assert stand.status["passes"] == "2"
    assert abs(stand.simulation.truth["speed_rpm"]) < 5
    assert stand.ask("result 3") == "err reason=not_measured"
    assert stand.ask("result 2") == "ok"
    assert results(stand.run(0.2))[-1] == results(stand)[3]


def test_the_efficiency_is_that_of_the_gears_and_their_drag(story):
    stand = story("stand", set=spectrum((2900, 24.9, 2))).press("open").run(14)
    true = 24.9 / 2 / (24.9 / 2 / 0.96 + 0.1 + 0.1)
    assert int(results(stand)[0]["efficiency_ppm"]) / 1e6 == pytest.approx(true, abs=0.003)


def test_check_fails_a_stand_whose_slope_is_the_theoretical_one():
    case = next(case for case in check_cases(STAND) if case.group == "Efficiency")
    assert run_case(STAND, case).result.passed
    changes = {
        "input_tube.slope_microstrain_per_Nm": 4.84,
        "output_tube.slope_microstrain_per_Nm": 1.653,
    }
    data = case.scenario.model_dump(exclude_defaults=True)
    data["set"] |= changes
    data["actual"] = {
        key: getattr(STAND, key.split(".")[0]).slope_microstrain_per_Nm for key in changes
    }
    wrong = type(case)(case.group, make_scenario(STAND, data), case.judge, True)
    assert "the efficiency is off" in run_case(STAND, wrong).result.violations[0].message


@pytest.mark.parametrize(
    ("cause", "fault", "within_s"),
    [
        ("jam", "over_torque", 0.1),
        ("coupling_broken", "coupling_broken", 0.3),
        ("tooth_broken", "tooth_broken", 0.5),
        ("runaway", "overspeed", 1.2),
        ("encoder_dead", "encoder_dead", 0.1),
        ("input_gauge_open", "torque_sensor", 0.02),
        ("generator_trip", "drive_trip", 0.02),
        ("motor_hot", "motor_hot", 0.02),
        ("bus_silent", "bus", 0.2),
    ],
)
def test_a_trip_comes_in_time_and_has_its_name(loaded, cause, fault, within_s):
    assert not loaded.act(fault=cause).run(within_s).simulation.truth["drive_on"]
    assert loaded.fault == fault
    assert loaded.ask("start") == f"err reason={fault}"


def test_a_broken_coupling_is_not_spun_up(story):
    stand = story("stand").act(fault="coupling_broken").press("open").run(4)
    assert stand.fault == "coupling_broken"
    assert stand.column("speed_rpm").max() < 250


@pytest.mark.parametrize(
    "actual", [{"output_tube.offset_microstrain": 8}, {"input_tube.slope_microstrain_per_Nm": 3}]
)
def test_a_gauge_far_off_its_calibration_is_a_fault(story, actual):
    assert story("stand", actual=actual).press("open").run(8).fault == "torque_sensor"


def test_a_step_that_cannot_be_held_is_a_fault(story):
    weak = {"generator.speed_rpm": 1300}
    stand = story("stand", set=spectrum((1000, 24, 1)), actual=weak).press("open").run(18)
    assert stand.fault == "load_not_held"


def test_it_does_not_start_while_it_coasts_nor_by_itself(loaded):
    loaded.act(fault="power_loss", for_s=0.5).run(2)
    assert loaded.ask("start") == "err reason=moving"
    assert not loaded.run(25).column("drive_on", loaded.time_s - 26).any()
    assert loaded.press("open").run(3).state == "running"


def test_stop_ramps_down_and_settings_wait_for_rest(loaded):
    assert loaded.ask("set step_1_rpm 1000") == "err reason=moving"
    assert loaded.press("stop").state == "stopping"
    assert loaded.run(5).state == "stopped"
    assert loaded.ask("set step_1_rpm 4000").startswith("ok")
    assert loaded.ask("start") == "err reason=step_past_limit"


def test_each_of_its_faults_strikes_without_an_allocation():
    events = []
    for number, fault in enumerate(STAND_FAULTS):
        at_s = 1 + 8 * number
        events += [
            {"at_s": at_s, "console": "start"},
            {"at_s": at_s + 2.5, "console": "status"},
            {"at_s": at_s + 3, "fault": fault, "for_s": 0.5},
            {"at_s": at_s + 3.7, "press": "stop"},
            {"at_s": at_s + 7, "console": "reset"},
        ]
    data = {"duration_s": at_s + 5, "set": spectrum((150, 8, 9)), "event": events}
    violations, console, _ = assert_identical(STAND, make_scenario(STAND, data))
    assert violations == ()
    assert sum("state=running" in line for _, line in console) >= len(STAND_FAULTS)


def test_a_spectrum_is_the_same_on_micropython():
    stand = change_description(STAND, spectrum((600, 0, 1), (900, 24, 1)))
    assert assert_identical(stand, None)[0] == ()


@pytest.mark.parametrize("seed", range(5))
def test_random_scenarios_pass(seed):
    with start_simulation(STAND, make_scenario(STAND, random_scenario(STAND, Random(seed)))) as run:
        run.advance(run.scenario.duration_s)
        assert run.finish() == []


@pytest.mark.parametrize(
    ("blinded", "action", "monitor"),
    [
        ("latch", {"fault": "jam"}, monitors.Limits),
        ("latch", {"fault": "tooth_broken"}, monitors.Breaks),
        ("obey", {"press": "stop"}, monitors.Permits),
    ],
)
def test_the_monitors_catch_a_firmware_that_does_not_act(blinded, action, monitor):
    with start_simulation(change_description(STAND, spectrum((1500, 12, 600)))) as run:
        run.advance(1)
        run.act(press="open")
        run.advance(8)
        setattr(run.rig.firmware.application, blinded, lambda *arguments: b"")
        run.act(**action)
        run.advance(11)
        assert monitor.name in [violation.monitor for violation in run.finish()]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        (spectrum((1000, 40, 1)), r"spectrum\[1\].torque_Nm"),
        (spectrum((1000, 5, 1), (3300, 5, 1)), r"spectrum\[2\].speed_rpm"),
        ({"input_tube.range_microstrain": 80}, "input_tube.range_microstrain"),
        ({"drive.generator_address": 1}, "generator_address"),
    ],
)
def test_a_stand_that_cannot_work_is_refused(changes, key):
    with pytest.raises(InputError, match=key):
        derive_settings(change_description(STAND, changes))
