"""Corners in which a door can hurt or annoy someone. Each test says what is right."""

import numpy as np
import pytest

from gatemech import load_description
from gatesim.proof.check import check_cases, run_case
from support.runs import at, below, column, run
from support.story import fields

AT_AN_OBSTACLE = at(0.5, obstacle_mm=800), at(1, press="close")
SLIPS_OVER_AN_OBSTACLE = (
    at(1, press="open"),
    {"above_mm": 590, "fault": "brake_worn"},
    {"above_mm": 600, "press": "stop"},
    at(4, obstacle_mm=300),
)


def states(result, from_s=0, to_s=None):
    return set(result.trace.states[round(from_s * 200) : to_s and round(to_s * 200)])


def statuses(result):
    return [fields(line) for _, line in result.console if line.startswith("ok state=")]


def replies(result):
    return [line for _, line in result.console if line.startswith(("ok", "err"))]


def risks(result):
    return {risk.monitor for risk in result.residual_risks}


def logs_a_loosening(result):
    return any(line.startswith("evt notice=protection_loosened") for _, line in result.console)


# A limit that lies


def test_a_broken_open_limit_wire_and_a_power_cut_crush_nobody():
    breaks = {"below_mm": 810, "fault": "limit_open_stuck"}, at(14, 2, fault="power_loss")
    held = at(20, 3, press="open"), at(25, 3, press="close"), at(30, 5, press="open")
    reset = at(36, 3.2, press="stop"), at(41, 5, press="open")
    result = run(50, *AT_AN_OBSTACLE, *breaks, *held, *reset)
    assert result.passed
    assert 48 < result.figures["peak_contact_force_N"] < 400
    assert not column(result, "contact_force_N", 22).any()
    assert "open" not in states(result, 2)


def test_the_held_button_opens_a_closed_door_whose_open_limit_is_stuck():
    result = run(65, at(1, fault="limit_open_stuck"), at(2, 60, press="open"), start="closed")
    assert result.verdict == "pass"
    assert column(result, "speed_mm_s").max() < 56
    assert 2060 < result.position_mm < 2110


def test_it_goes_on_opening_by_the_held_button_after_a_reset():
    tries = at(2, 4, press="open"), at(7, 3.2, press="stop"), at(12, 4, press="open")
    result = run(20, at(1, fault="limit_open_stuck"), *tries, start="closed")
    assert result.verdict == "pass"
    assert np.ptp(column(result, "position_mm", 2, 7)) > 80
    assert np.ptp(column(result, "position_mm", 12, 17)) > 80
    assert column(result, "speed_mm_s").max() < 56
    assert "open" not in states(result)


# Cut off at the contact


def test_step_at_contact_frees():
    steps = at(1, press="step"), {"below_mm": 790, "press": "step"}, at(15, press="step")
    result = run(18, at(0.5, obstacle_mm=800), *steps)
    assert result.verdict == "pass"
    assert 48 < result.figures["peak_contact_force_N"] < 190
    assert not column(result, "contact_force_N", 12).any()


@pytest.mark.parametrize("button", ["step", "open", "close"])
@pytest.mark.parametrize(
    "cut",
    [{"below_mm": 792, "fault": "power_loss", "for_s": 0.1}, {"below_mm": 805, "press": "stop"}],
    ids=["power dip", "stop"],
)
def test_a_door_that_is_cut_off_at_contact_warns_and_any_start_button_frees(cut, button):
    result = run(26, *AT_AN_OBSTACLE, cut, at(18, console="status"), at(20, press=button))
    assert result.verdict == "residual"
    assert not column(result, "drive_on", 11, 20).any()
    assert column(result, "contact_force_N", 11, 20).all()
    assert column(result, "warning", 11, 20).all()
    assert statuses(result)[0]["notice"] == "pinned"
    assert not column(result, "contact_force_N", 22).any()
    assert not column(result, "warning", 23).any()


# An edge that fails, and a jam


HELD_INTO_IT = at(0.5, fault="edge_wire_open"), at(0.5, obstacle_mm=800), at(1, 25, press="close")


def test_hold_to_run_into_an_obstacle_stays_under_what_the_pin_allows():
    assert run(17, *HELD_INTO_IT).figures["peak_contact_force_N"] < 2000


def test_hold_to_run_into_an_obstacle_pushes_within_bounds_and_lets_go():
    result = run(30, *HELD_INTO_IT)
    assert (result.verdict, result.fault) == ("residual", "stall")
    assert "force" in risks(result)
    assert result.figures["peak_link_force_N"] < 2000  # the push, apart from the leaf's own blow
    assert not column(result, "contact_force_N", 26).any()


def test_the_blow_of_a_deaf_edge_latches_a_fault():
    result = run(25, *AT_AN_OBSTACLE, at(22, press="close"), actual={"edge.switch_mm": 39})
    assert (result.verdict, result.fault) == ("residual", "edge_deaf")
    assert not column(result, "contact_force_N", 14).any()
    assert not column(result, "drive_on", 21).any()


@pytest.mark.parametrize(("floor_mm", "fault"), [(0, "none"), (15, "edge_deaf")])
def test_a_close_shows_a_deaf_edge_only_where_the_floor_presses_it(floor_mm, fault):
    keys = {"set": {"edge.floor_mm": floor_mm}, "actual": {"edge.switch_mm": 39}}
    assert run(18, at(1, press="close"), **keys).fault == fault


@pytest.mark.parametrize("spring_N", [(1150, 100), (0, 0)], ids=["balanced", "hanging"])
def test_an_iced_door_gets_a_bounded_pull_which_is_then_relieved(spring_N):
    keys = "counterbalance.closed_force_N", "counterbalance.open_force_N"
    tries = at(1, press="open"), at(5, 3, press="open"), at(10, console="reset")
    events = at(0.5, fault="jam"), *tries, at(11, press="open")
    result = run(18, *events, start="closed", set=dict(zip(keys, spring_N, strict=True)))
    link_N = result.trace["link_force_N"]
    assert (result.verdict, result.fault) == ("pass", "stall")
    assert link_N.max() < 2000
    assert column(result, "link_force_N", 4, 5) == pytest.approx(link_N[0], abs=200)
    assert link_N[-1] == pytest.approx(link_N[0], abs=200)


# A brake that fails


def test_a_brake_fault_outlives_a_power_cut():
    events = at(0.5, fault="brake_worn"), at(1, press="close"), at(21, 1, fault="power_loss")
    result = run(30, *events, at(25, press="open"))
    assert (result.passed, result.fault) == (True, "brake_slip")
    assert not column(result, "drive_on", 21).any()
    assert result.position_mm < 0


def test_a_late_brake_once_seen_leaves_only_hold_to_run():
    again = at(25, press="open"), at(28, press="close"), at(30, console="close")
    events = at(0.5, obstacle_mm=700), at(1, press="close"), *again, at(38, 4, press="close")
    result = run(45, *events, actual={"brake.switching": "ac"})
    assert (result.passed, result.fault) == (True, "brake_weak")
    assert result.figures["peak_contact_force_N"] < 400
    assert not column(result, "drive_on", 24, 38).any()
    assert column(result, "speed_mm_s", 39, 42).min() < -20
    assert not column(result, "drive_on", 44).any()


def test_a_leaf_that_is_lowered_onto_something_is_lifted_clear_and_held():
    asks = at(40, 5, press="open"), at(50, console="open")
    result = run(90, *SLIPS_OVER_AN_OBSTACLE, *asks, start="closed")
    assert result.passed
    assert 48 < result.figures["peak_contact_force_N"] < 150
    assert not column(result, "contact_force_N", 17).any()
    assert column(result, "warning", 17).all()
    assert np.ptp(column(result, "position_mm", 19)) < 2


def test_an_emergency_stop_that_drops_such_a_leaf_is_a_residual_risk():
    asks = at(20, 5, press="open"), at(26, console="open"), at(30, 30, press="emergency")
    result = run(36, *SLIPS_OVER_AN_OBSTACLE, *asks, start="closed")
    assert not column(result, "contact_force_N", 17, 30).any()
    assert result.verdict == "residual"
    peak = f"peak force {result.figures['peak_contact_force_N']:.0f} N"
    assert any(peak in risk.message for risk in result.residual_risks)


def test_an_emergency_stop_on_a_worn_brake_is_residual_and_check_names_the_fall_arrest():
    events = at(0.5, fault="brake_worn"), at(1, press="close")
    result = run(14, *events, {"below_mm": 900, "press": "emergency", "for_s": 2})
    assert result.verdict == "residual"
    assert "fall" in risks(result)
    door = load_description("door")
    name = "brake_worn and emergency stop at 945 mm, closing"
    (case,) = (case for case in check_cases(door) if case.name == name)
    assert any("fall_arrest.trip_speed_mm_s = " in line for line in run_case(door, case).advice)


def test_a_brake_that_wears_after_the_encoder_has_died_is_a_residual_fall():
    # That check lists the dead encoder as latent is tested with check.
    stops = at(1, press="open"), {"above_mm": 700, "press": "stop"}
    result = run(
        20, *stops, at(7, fault="encoder_dead"), at(13, fault="brake_worn"), start="closed"
    )
    assert result.verdict == "residual"
    assert "fall" in risks(result)


# Settings that protect less


def test_a_looser_protection_is_accepted_logged_and_shown():
    events = at(1, console="set overload_um_s 42810"), at(19, console="status")
    result = run(20, *events, at(0.5, extra_load_kg=75), at(2, press="open"), start="closed")
    assert replies(result)[0] == "ok overload_um_s=42810"
    assert statuses(result)[0]["notice"] == "protection_loosened"
    assert logs_a_loosening(result)
    assert [violation.monitor for violation in result.violations] == ["overload"]


def test_a_longer_start_sequence_is_a_looser_protection():
    lines = at(1, console="set magnetise_ms 3000"), at(1.2, console="set release_ms 2000")
    closes = at(0.5, obstacle_mm=800), at(2, press="close"), at(29, console="status")
    result = run(30, *lines, *closes)
    assert replies(result)[:2] == ["ok magnetise_ms=3000", "ok release_ms=2000"]
    assert statuses(result)[0]["notice"] == "protection_loosened"
    assert logs_a_loosening(result)


# Daily use


def test_goto_where_it_stands_does_nothing():
    times_s = {1: 50, 12: 51, 16: 51, 26: 51, 36: 50, 46: 50, 56: 50}
    events = [at(time_s, console=f"goto {percent}") for time_s, percent in times_s.items()]
    result = run(63, *events, start="closed")
    assert replies(result) == ["ok"] * 7
    for span_s in ((16, 36), (46, 63)):
        assert states(result, *span_s) == {"stopped"}
        assert not column(result, "drive_on", *span_s).any()
        assert not column(result, "warning", *span_s).any()


def test_a_target_within_the_braking_distance_is_reached_after_a_warning():
    down = at(1, console="goto 60"), {"below_mm": 1700, "console": "goto 30"}
    result = run(40, *down, at(25, console="goto 90"), {"above_mm": 1200, "console": "goto 58"})
    assert result.verdict == "pass"
    assert column(result, "position_mm", 24, 25) == pytest.approx(0.30 * 2100, abs=3)
    assert result.position_mm == pytest.approx(0.58 * 2100, abs=3)
    sinks_s = column(result, "t_s", 26)[column(result, "speed_mm_s", 26) < -20][0]
    assert column(result, "warning", sinks_s - 5, sinks_s).all()


def test_a_door_that_is_cycled_past_its_duty_rests_and_then_works(story):
    door = story()
    for _ in range(16):
        if door.state != "fault":
            door.press("open").run(11.75).press("close").run(15.75)
    assert door.run(1.1).fault == "motor_duty"
    rested_s = door.time_s
    door.simulation.skip_idle(900)
    assert door.run(2).fault == "none"
    assert not door.column("drive_on", rested_s).any()
    assert door.press("open").run_until_still().state == "open"
    assert door.press("close").run_until_still().state == "closed"


@pytest.mark.xfail(strict=True, reason="a silent inverter latches `bus` at power-up")
def test_it_waits_for_an_inverter_that_starts_late():
    events = at(0, 2, fault="bus_silent"), at(10, press="open")
    result = run(25, *events, start="closed", set={"drive.kind": "modbus"})
    assert (result.passed, result.state) == (True, "open")


# A sliding gate


def test_a_gate_backs_off_from_an_obstacle_through_a_blocked_beam():
    events = at(1, press="open"), at(7.644, beam="blocked"), at(13.006, opening_obstacle_mm=2817)
    result = run(22, *events, preset="slider", start="closed", seed=14558806)
    assert (result.passed, result.state) == (True, "stopped")
    assert 0 < result.figures["above_25_N_s"] < 2
    assert result.position_mm == pytest.approx(2817 - 140, abs=20)


@pytest.mark.parametrize("beam", [at(14, 0.5, beam="blocked"), at(9, beam="blocked")])
def test_a_gate_finishes_backing_off_whatever_comes(beam):
    events = at(0.5, opening_obstacle_mm=2000), at(1, press="open"), beam
    events += ({"above_mm": 2010, "console": "close"},)
    result = run(22, *events, preset="slider", start="closed")
    assert result.passed
    assert 0 < result.figures["above_25_N_s"] < 2
    assert not column(result, "contact_force_N", 14).any()


def test_a_held_open_contact_refuses_close():
    keys = {"set": {"control.auto_close_s": 5}, "start": "closed"}
    result = run(50, at(1, 49, press="open"), at(35, console="close"), preset="slider", **keys)
    assert replies(result) == ["err reason=held_open"]
    assert states(result, 25) == {"open"}
    assert not column(result, "drive_on", 25).any()


def test_auto_close_resumes_when_a_contact_that_came_during_the_warning_lets_go():
    keys = {"set": {"control.auto_close_s": 5}, "start": "closed"}
    result = run(90, at(1, press="open"), at(31, 20, press="open"), preset="slider", **keys)
    assert states(result, 30, 31) == {"warning"}
    assert states(result, 31.2, 55) == {"open"}
    assert (result.verdict, result.state) == ("pass", "closed")


def test_letting_go_of_a_close_on_a_deaf_edge_frees_in_the_us():
    found = at(1, fault="edge_deaf"), at(3, 6, press="open")
    closes = at(10, obstacle_mm=150), at(11, 4.85, press="close")
    result = run(
        20, *found, *closes, start="closed", set={"control.region": "us", "edge.floor_mm": 14}
    )
    assert result.figures["peak_contact_force_N"] > 150
    assert not column(result, "contact_force_N", 19).any()


def test_learning_lifts_nobody():
    events = at(1, console="learn"), at(1.3, 90, press="open"), at(76.5, extra_load_kg=45)
    result = run(82, *events, start="closed")
    assert (result.passed, result.fault, result.position_mm < 500) == (True, "overload", True)


def test_a_door_in_the_us_is_judged_as_one_whatever_is_set():
    held = at(0.5, obstacle_mm=1900), at(0.5, fault="edge_wire_open"), at(1, 4.45, press="close")
    result = run(13, *held, at(0.8, console="set region_us 0"), set={"control.region": "us"})
    assert "force" in [violation.monitor for violation in result.violations]


def test_a_deaf_edge_that_misses_the_floor_is_lifted_off_a_hand():
    events = at(0, obstacle_mm=18), at(0, fault="edge_deaf"), at(1, press="close")
    result = run(16, *events, start=200, set={"edge.floor_mm": 12})
    assert result.fault == "edge_deaf"
    assert result.position_mm > 60


def test_the_weak_brake_of_a_sprung_door_is_helped_by_the_motor():
    springs = {"counterbalance.closed_force_N": 1100, "counterbalance.open_force_N": 100}
    worn = below(910, fault="brake_worn", size_percent=5)
    result = run(10, at(1, press="close"), worn, below(900, 1, beam="blocked"), set=springs)
    assert result.trace["position_mm"].min() > 860
