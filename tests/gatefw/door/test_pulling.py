"""Jams and stalls: the link is spared, and whoever an edge has missed is let go."""

import pytest

from support.runs import at, below, column, run

DEAF = at(0.2, fault="edge_deaf")


@pytest.mark.parametrize("jam_s", [1.3, 1.45, 1.58])
@pytest.mark.parametrize(("start", "button"), [("open", "close"), ("closed", "open")])
def test_a_jam_in_the_first_millimetres_still_gets_a_bounded_pull(start, button, jam_s):
    result = run(9, at(1, press=button), at(jam_s, fault="jam"), start=start)
    assert (result.verdict, result.fault) == ("pass", "stall")


@pytest.mark.parametrize("place_mm", [49.4, 900])
def test_a_creeping_close_feels_what_a_deaf_edge_has_missed(place_mm):
    result = run(14, DEAF, at(0.5, obstacle_mm=place_mm), at(1, press="close"), start=place_mm + 83)
    assert (result.verdict, result.fault) == ("residual", "stall")
    assert result.figures["peak_contact_force_N"] < 2000
    assert not column(result, "contact_force_N", 11).any()


def test_a_button_frees_from_a_stall_with_a_bounded_pull():
    stalls = at(1, press="close"), at(6.05, fault="jam"), at(6.324, press="stop")
    result = run(13, *stalls, at(7, 2.5, press="open"), start=1964)
    assert result.passed
    assert result.figures["peak_link_force_N"] < 2000


def test_a_shorted_edge_is_left_at_the_top_without_meeting_the_hard_stop():
    arrives = at(0.5, fault="edge_shorted"), at(1, press="open")
    result = run(12, *arrives, at(6, 1, fault="power_loss"), at(8, press="step"), start=2000)
    assert result.verdict == "pass"
    assert 2120 < result.position_mm < 2149


@pytest.mark.parametrize(("fault", "freed"), [("mains_sag", True), ("phase_loss", False)])
def test_a_leaf_that_sank_gets_one_more_try_from_the_held_open_button(fault, freed):
    trouble = {"for_s": 1.5, "size_percent": 10} if freed else {}
    sinks = at(0.5, obstacle_mm=300), at(1, press="close"), below(295, fault=fault) | trouble
    tries = at(16, press="step"), at(17, 3, press="open"), at(22.5, 3, press="open")
    result = run(26, *sinks, *tries, at(21, 0.5, fault="power_loss"))
    assert (result.verdict, result.fault) == ("residual", "leaf_sank" if freed else "sank_again")
    assert not column(result, "drive_on", 15.5, 18).any()
    assert column(result, "drive_on", 18, 19).any()
    assert freed or not column(result, "drive_on", 22).any()
    assert (result.trace["contact_force_N"][-1] == 0) == freed


def test_a_gate_that_cannot_open_stops_closing_for_the_open_contact():
    events = at(0.5, fault="opening_edge_wire_open"), at(1, press="close"), at(4, 5, press="open")
    result = run(8, *events, preset="slider")
    assert result.verdict == "pass"
    assert column(result, "speed_mm_s", 4.7).min() > -5


def test_a_contact_that_was_held_before_learn_does_not_run_it():
    result = run(6, at(1, 9, press="open"), at(2, console="learn"))
    assert not column(result, "drive_on").any()


def test_a_stall_short_of_the_limit_is_no_floor_though_the_edge_switches_only_there():
    keys = {"set": {"edge.floor_mm": 20}, "actual": {"edge.switch_mm": 37}}
    result = run(20, at(0.5, obstacle_mm=50), at(1, press="close"), **keys)
    assert (result.verdict, result.fault) == ("residual", "stall")
    assert not column(result, "contact_force_N", 19).any()


@pytest.mark.parametrize("fault", ["edge_wire_open", "edge_shorted"])
def test_step_in_a_reversal_stops_the_door_once_it_is_clear(fault):
    breaks = below(1500, fault=fault)
    reversed_s = next(
        t for t, line in run(8, at(1, press="close"), breaks).console if "opening" in line
    )
    result = run(10, at(1, press="close"), breaks, at(reversed_s + 0.4, press="step"))
    assert (result.verdict, result.state) == ("pass", "stopped")
    assert 1540 < result.position_mm < 1650


def test_a_blow_during_a_halt_is_a_stall_and_the_next_button_frees():
    strikes = at(0.1, obstacle_mm=1900), at(0.5, fault="edge_deaf"), at(1, press="close")
    result = run(13, *strikes, below(1870, press="stop"), at(7, press="close"))
    assert (result.verdict, result.fault) == ("residual", "stall")
    assert column(result, "contact_force_N", 7).max() < 1300
    assert result.trace["contact_force_N"][-1] == 0


def test_a_gate_that_a_blow_pushes_back_can_still_be_opened():
    strikes = at(0.1, obstacle_mm=3700), at(0.5, fault="edge_deaf"), at(1, press="close")
    result = run(
        11, *strikes, below(3658, 0.2, beam="blocked"), at(7, press="open"), preset="slider"
    )
    assert result.trace["contact_force_N"][-1] == 0


def test_a_gate_does_not_shuttle_between_its_post_and_a_person():
    meets = at(0.1, opening_obstacle_mm=15), at(1, press="open")
    trouble = (
        {"above_mm": 13, "for_s": 2, "fault": "limit_open_stuck"},
        at(5, 1.5, fault="power_loss"),
    )
    keys = {"set": {"edge.floor_mm": 12}, "actual": {"load.mass_kg": 340, "load.friction_N": 60}}
    result = run(
        25, *meets, *trouble, at(8, press="close"), preset="slider", start="closed", **keys
    )
    assert not column(result, "drive_on", 16).any()
