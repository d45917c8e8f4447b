"""Corners in which a door can hurt or annoy someone. Each test says what is right."""

import numpy as np
import pytest

from gatemech import load_description
from gatesim import make_scenario, simulate
from support.story import fields

pytestmark = pytest.mark.xfail(strict=True, reason="the controller does not handle these corners")

AT_AN_OBSTACLE = ({"at_s": 0.5, "obstacle_mm": 800}, {"at_s": 1, "press": "close"})


def at(time_s, for_s=None, **action):
    return {"at_s": time_s, **action} | ({"for_s": for_s} if for_s else {})


def run(duration_s, *events, preset="door", start="open", **keys):
    description = load_description(preset)
    data = {"start": start, "duration_s": duration_s, "event": list(events), **keys}
    return simulate(description, make_scenario(description, data), keep_trace=True)


def column(result, name, from_s=0, to_s=np.inf):
    times_s = result.trace["t_s"]
    return result.trace[name][(times_s > from_s) & (times_s < to_s)]


def status(result):
    return fields([line for _, line in result.console if line.startswith("ok state=")][-1])


def replies(result):
    return [line for _, line in result.console if line.startswith(("ok", "err"))]


def test_a_broken_open_limit_wire_and_a_power_cut_crush_nobody():
    breaks = {"below_mm": 810, "fault": "limit_open_stuck"}
    later = at(14, 2, fault="power_loss"), at(20, 3, press="open"), at(25, 3, press="close")
    result = run(32, *AT_AN_OBSTACLE, breaks, *later)
    assert result.passed
    assert result.figures["peak_contact_force_N"] < 400
    assert not column(result, "contact_force_N", 22, 25).any()
    assert "open" not in result.trace.states[400:]


def test_the_held_button_opens_a_closed_door_whose_open_limit_is_stuck():
    result = run(65, at(1, fault="limit_open_stuck"), at(2, 60, press="open"), start="closed")
    assert result.verdict == "pass"
    assert column(result, "speed_mm_s").max() < 56
    assert 2060 < result.position_mm < 2110


def test_a_brake_fault_outlives_a_power_cut():
    events = at(0.5, fault="brake_worn"), at(1, press="close"), at(23, 1, fault="power_loss")
    result = run(30, *events, at(26, press="open"))
    assert (result.passed, result.fault) == (True, "brake_slip")
    assert result.position_mm < 0


def test_step_at_contact_frees():
    result = run(25, *AT_AN_OBSTACLE, {"below_mm": 790, "press": "step"})
    assert (result.verdict, result.state) == ("pass", "open")


@pytest.mark.parametrize("button", ["step", "open", "close"])
@pytest.mark.parametrize(
    "cut",
    [{"below_mm": 792, "fault": "power_loss", "for_s": 0.1}, {"below_mm": 803, "press": "stop"}],
    ids=["power dip", "stop"],
)
def test_a_door_that_is_cut_off_at_contact_warns_and_any_start_button_frees(cut, button):
    result = run(26, *AT_AN_OBSTACLE, cut, at(18, console="status"), at(20, press=button))
    assert result.verdict == "residual"
    assert not column(result, "drive_on", 13, 20).any()
    assert column(result, "warning", 13, 20).all()
    assert status(result)["notice"] == "pinned"
    assert not column(result, "contact_force_N", 22).any()


def test_hold_to_run_into_an_obstacle_pushes_within_bounds_and_lets_go():
    events = at(0.5, fault="edge_wire_open"), at(0.5, obstacle_mm=1700), at(1, 12, press="close")
    result = run(16, *events)
    assert result.verdict == "residual"
    assert result.figures["peak_contact_force_N"] < 2000
    assert not column(result, "contact_force_N", 10).any()


@pytest.mark.parametrize("spring_N", [(1150, 100), (0, 0)], ids=["balanced", "hanging"])
def test_an_iced_door_gets_a_bounded_pull_which_is_then_relieved(spring_N):
    keys = "counterbalance.closed_force_N", "counterbalance.open_force_N"
    tries = at(1, press="open"), at(5, 3, press="open"), at(10, console="reset")
    events = at(0.5, fault="jam"), *tries, at(11, press="open")
    result = run(18, *events, start="closed", set=dict(zip(keys, spring_N, strict=True)))
    link_N = result.trace["link_force_N"]
    assert (result.verdict, result.fault) == ("pass", "stall")
    assert link_N.max() < 2000
    assert link_N[-1] == pytest.approx(link_N[0], abs=200)


def test_a_late_brake_once_seen_leaves_only_hold_to_run():
    again = at(25, press="close"), at(28, console="close"), at(38, 4, press="close")
    result = run(45, *AT_AN_OBSTACLE, *again, actual={"brake.switching": "ac"})
    assert (result.passed, result.state) == (True, "fault")
    assert result.figures["peak_contact_force_N"] < 400
    assert not column(result, "drive_on", 24, 38).any()
    assert column(result, "speed_mm_s", 39, 42).min() < -20


def test_the_blow_of_a_deaf_edge_latches_a_fault():
    result = run(25, *AT_AN_OBSTACLE, at(22, press="close"), actual={"edge.switch_mm": 39})
    assert (result.verdict, result.state) == ("residual", "fault")
    assert not column(result, "contact_force_N", 14).any()


def test_a_leaf_that_is_lowered_onto_something_is_lifted_clear_and_held():
    result = run(40, at(0, obstacle_mm=300), at(1, fault="brake_worn"), start=500)
    assert result.passed
    assert 48 < result.figures["peak_contact_force_N"] < 150
    assert not column(result, "contact_force_N", 12).any()
    assert column(result, "warning", 12).all()
    assert np.ptp(column(result, "position_mm", 15)) < 2


def test_a_looser_protection_is_accepted_logged_and_shown():
    events = at(1, console="set overload_um_s 42810"), at(1.5, console="status")
    result = run(8, *events, at(0.5, extra_load_kg=75), at(2, press="open"), start="closed")
    assert replies(result)[0] == "ok overload_um_s=42810"
    assert status(result)["notice"] == "protection_loosened"
    assert any(line.startswith("evt notice=protection_loosened") for _, line in result.console)
    assert [violation.monitor for violation in result.violations] == ["overload"]


def test_a_longer_start_sequence_is_a_looser_protection():
    result = run(2, at(1, console="set magnetise_ms 3000"), at(1.5, console="status"))
    assert status(result)["notice"] == "protection_loosened"


def test_goto_where_it_stands_does_nothing():
    events = [at(time_s, console="goto 51") for time_s in (1, 12, 15)]
    result = run(22, *events, start="closed")
    assert replies(result) == ["ok"] * 3
    assert not (column(result, "drive_on", 12) + column(result, "warning")).any()


def test_a_target_within_the_braking_distance_is_reached_after_a_warning():
    events = at(1, console="goto 90"), {"above_mm": 1200, "console": "goto 58"}
    result = run(18, *events, start="closed")
    assert result.verdict == "pass"
    assert result.position_mm == pytest.approx(0.58 * 2100, abs=3)


def test_a_heat_fault_clears_itself_and_moves_nothing(story):
    door = story(set={"motor.duty_percent": 5})
    for button in ("open", "close", "open"):
        door.press(button).run_until_still()
    assert door.run(1.1).fault == "motor_duty"
    rested_s = door.time_s
    door.simulation.skip_idle(600)
    assert door.run(2).state == "open"
    assert not door.column("drive_on", rested_s).any()
    assert door.press("close").run_until_still().position_mm == pytest.approx(0, abs=3)


def test_a_gate_finishes_backing_off_whatever_comes():
    events = at(0.5, opening_obstacle_mm=1000), at(1, press="open"), at(9, beam="blocked")
    events += ({"above_mm": 1008, "console": "close"},)
    result = run(16, *events, preset="slider", start="closed")
    assert result.passed
    assert result.figures["above_25_N_s"] < 2


def test_a_held_open_contact_refuses_close():
    timer = {"control.auto_close_s": 2}
    result = run(20, at(1, 19, press="open"), at(5, console="close"), preset="slider", set=timer)
    assert replies(result) == ["err reason=held_open"]
    assert not column(result, "drive_on").any()


def test_auto_close_resumes_when_a_contact_that_came_during_the_warning_lets_go():
    keys = {"set": {"control.auto_close_s": 5, "load.width_mm": 1000}, "start": "closed"}
    result = run(42, at(1, press="open"), at(15, 6, press="open"), preset="slider", **keys)
    assert result.trace.states[round(14.9 * 200)] == "warning"
    assert (result.verdict, result.state) == ("pass", "closed")
