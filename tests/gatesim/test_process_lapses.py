"""No fall goes unjudged, no restart quietly undoes an order, and an excuse ends with its cause."""

import pytest

from gatefw.apps.process.deciding import Deciding
from gatefw.apps.process.stroke import Stroke
from support.meddling import OPENS, Meddled, run, says
from support.runs import at

RESUMES = {"control.resume_auto": True}
CONTACTORS = {"drive.kind": "contactors"}


def flood_with_a_sag(size_percent, duration_s, rig=None, **keys):
    sag = at(12, fault="mains_sag", size_percent=size_percent)
    keys = {"level_mm": 2690, "inflow_m3_s": 65, **keys}
    return run("weir", rig, duration_s, sag, start="closed", set=CONTACTORS, **keys)


def test_a_flap_that_falls_with_its_brake_released_fails():
    result = flood_with_a_sag(15, 20, Meddled(lambda time_s: OPENS if time_s > 12 else None))
    assert says(result.violations, "twice its rated speed")


def test_a_sag_that_the_motor_has_withstood_excuses_no_standstill():
    def tries(time_s):
        return None if time_s < 10 else OPENS if time_s < 14 or time_s % 3 < 0.1 else 0

    result = flood_with_a_sag(40, 40, Meddled(tries))
    assert says(result.violations, "behind in going down")


@pytest.mark.xfail(
    strict=True, reason="each new try lets the flap fall before the motor has its flux"
)
def test_the_firmware_passes_a_flood_on_contactors_despite_a_deep_sag():
    assert not flood_with_a_sag(30, 60).violations


def test_a_high_pool_that_falls_still_needs_the_whole_speed():
    slow = Meddled(lambda time_s: OPENS if time_s > 1 else None, speed_code=8000)
    result = run("weir", slow, 45, start="closed", level_mm=3000, inflow_m3_s=2)
    assert says(result.violations, "above the float")


@pytest.mark.parametrize(
    "order", [at(10, press="stop"), at(11, press="stop"), at(11, console="open")]
)
def test_an_order_that_a_cut_undoes_is_a_residual_risk(order):
    events = at(1, console="auto"), at(6, setpoint_mA=4), order
    result = run(
        "valve", None, 16, *events, at(10.3, 2, fault="power_loss"), start="open", set=RESUMES
    )
    assert says(result.residual_risks, "brought back the automatic mode")


@pytest.mark.parametrize("halts", [True, False])
def test_a_move_halts_to_store_the_end_of_automatic_mode(halts, monkeypatch):
    def goes_on(app):
        app.select(False)
        app._go()

    if not halts:
        monkeypatch.setattr(Deciding, "_go_by_hand", goes_on)
    events = at(1, console="auto"), at(6, setpoint_mA=8), at(9, console="close")
    result = run(
        "valve", None, 18, *events, at(13, 1, fault="power_loss"), start="open", set=RESUMES
    )
    assert result.verdict == ("pass" if halts else "fail")


def test_a_cut_that_may_lose_automatic_mode_is_a_residual_risk():
    events = at(1, console="auto"), at(1.1, 1, fault="power_loss")
    result = run("valve", None, 14, *events, start="open", set=RESUMES)
    assert says(result.residual_risks, "may have lost automatic mode")


def test_an_unfinished_close_does_not_answer_for_the_flap_that_a_flood_lowered():
    events = at(156, console="close"), at(158, 1, fault="power_loss")
    keys = {"level_mm": 2750, "inflow_m3_s": [[0, 5], [130, 2]]}
    assert says(run("weir", None, 330, *events, start="closed", **keys).residual_risks, "ran out")


@pytest.mark.parametrize("order", [{"console": "open"}, {"console": "auto"}, {"press": "open"}])
def test_a_refused_order_permits_no_move_its_way(order):
    rig = Meddled(lambda time_s: OPENS if time_s > 8 else None)
    events = at(1, console="close"), at(5, fault="motor_hot"), at(6, **order)
    assert says(run("valve", rig, 12, *events, start="open").violations, "nobody had asked for")


@pytest.mark.parametrize("fault", ["limit_closed_stuck", "drive_dead"])
def test_trouble_that_leaves_the_count_sound_is_no_reason_to_creep(fault, monkeypatch):
    monkeypatch.setattr(Stroke, "_choose_speed_um_s", lambda stroke: stroke._axis.creep_um_s)
    events = at(2, shutdown=True), at(12, 1, fault=fault)
    assert says(run("valve", None, 60, *events, start="open").violations, "not seated after")


@pytest.mark.parametrize("creeps_on", [True, False])
@pytest.mark.parametrize("name", ["weir", "valve"])
def test_a_jam_that_has_passed_is_no_reason_to_creep_on(name, creeps_on, monkeypatch):
    if creeps_on:
        monkeypatch.setattr(Stroke, "_leave_obstacle", lambda stroke: None)
    if name == "weir":
        keys = {"start": "closed", "level_mm": 2690, "inflow_m3_s": 80}
        result = run(name, None, 130, at(20, 5, fault="jam"), **keys)
    else:
        result = run(name, None, 70, at(1, shutdown=True), at(4, 3, fault="jam"), start="open")
    assert bool(result.violations) == creeps_on
