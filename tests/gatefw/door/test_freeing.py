"""Freeing someone while something else is wrong, and the starts that must not happen."""

import numpy as np
import pytest

from support.runs import at, below, column, run

CLOSES_ON_SOMEONE = at(0.5, obstacle_mm=1900), at(1, press="close")
PINNED_BY_A_CUT = *CLOSES_ON_SOMEONE, below(1893, 1, fault="power_loss")


def test_a_motor_that_lets_the_leaf_sink_gets_one_try_even_across_reboots():
    tries = [at(time_s, press="step") for time_s in (7, 10, 13, 16)]
    cuts = [at(time_s, 0.5, fault="power_loss") for time_s in (9, 12, 15)]
    result = run(18, *PINNED_BY_A_CUT, at(6, fault="phase_loss"), *tries, *cuts)
    assert (result.verdict, result.fault) == ("residual", "leaf_sank")
    assert not column(result, "brake_released", 8).any()
    assert result.figures["peak_contact_force_N"] < 400


def test_a_button_that_is_held_through_the_boot_frees():
    result = run(9, *PINNED_BY_A_CUT, at(3.5, 5, press="open"))
    assert result.passed
    assert column(result, "contact_force_N", 4, 4.2).all()
    assert not column(result, "contact_force_N", 7).any()


def test_a_broken_edge_at_a_boot_in_mid_travel_sounds_the_warning():
    result = run(9, *PINNED_BY_A_CUT, at(3.9, fault="edge_wire_open"))
    assert column(result, "warning", 7).all()


def test_step_frees_after_a_stop_has_cut_short_the_reversal_of_a_broken_edge():
    mishaps = below(1896, fault="edge_wire_open"), below(1893, press="stop")
    result = run(8, *CLOSES_ON_SOMEONE, *mishaps, at(5, press="step"))
    assert result.passed
    assert column(result, "contact_force_N", 4.5, 5).min() > 25
    assert not column(result, "contact_force_N", 7).any()


def test_a_frozen_current_reading_leaves_a_gate_the_torque_to_back_off():
    events = at(0.5, opening_obstacle_mm=600), at(1, press="open")
    frozen = {"above_mm": 607, "fault": "current_frozen"}
    result = run(9, *events, frozen, preset="slider", start="closed")
    assert result.figures["peak_contact_force_N"] > 50
    assert not column(result, "contact_force_N", 8).any()


def test_a_gate_does_not_shuttle_between_two_obstacles():
    events = at(0.5, opening_obstacle_mm=600), at(1, press="open"), at(5, obstacle_mm=475)
    result = run(16, *events, preset="slider", start="closed")
    touches = np.diff((result.trace["contact_force_N"] > 0).astype(int)) > 0
    assert (result.passed, touches.sum()) == (True, 2)


@pytest.mark.parametrize("later_s", [0.1, 0.25, 0.45])
def test_a_wire_that_breaks_just_after_a_stop_starts_nothing(later_s):
    stops = at(1, press="close"), at(4, console="stop")
    result = run(8, *stops, at(4 + later_s, fault="edge_wire_open"))
    assert result.verdict == "pass"
    assert np.ptp(column(result, "position_mm", 4.8)) < 1


def test_a_restart_under_way_is_no_slip_of_the_brake():
    result = run(7, at(1, press="close"), at(4.695, 0.015, fault="board_reset"))
    assert (result.verdict, result.state) == ("pass", "stopped")


def test_the_brake_is_tested_at_an_open_end_that_had_to_be_confirmed():
    result = run(9, at(0, fault="brake_worn", size_percent=30), at(1, press="open"), start=2000)
    assert result.fault == "brake_weak"


def test_a_rescue_does_not_run_on_beyond_a_dead_open_limit():
    events = at(0, fault="limit_open_dead"), at(1, press="open"), at(15, 4, press="open")
    result = run(20, *events, start="closed")
    assert (result.verdict, result.fault) == ("pass", "limit_not_found")
    assert not column(result, "drive_on", 15).any()


def test_a_broken_wire_that_mends_on_someone_guards_at_once():
    events = at(0.5, 5.25, fault="edge_wire_open"), at(0.5, obstacle_mm=1850)
    result = run(9, *events, at(1, 8, press="close"))
    assert result.passed
    assert 48 < result.figures["peak_contact_force_N"] < 400
    assert not column(result, "contact_force_N", 7).any()


def test_in_the_us_only_a_close_past_a_guard_reopens_when_it_is_let_go():
    events = at(0.5, opening_obstacle_mm=500), at(1, press="open"), at(5.6, 2.5, press="close")
    result = run(11, *events, preset="slider", start="closed", set={"control.region": "us"})
    assert result.verdict == "pass"
    assert column(result, "speed_mm_s", 7.5, 8).min() < -20
    assert not column(result, "drive_on", 9).any()


def test_a_gate_between_two_people_does_not_back_off_onto_the_first():
    first = at(0.5, obstacle_mm=3500), at(1, press="close")
    result = run(10, *first, at(4.5, opening_obstacle_mm=3590), preset="slider")
    assert result.verdict == "pass"
    assert 3500 < result.position_mm < 3590
    assert column(result, "position_mm", 6).min() > 3500


GATE_OPENS_ON_SOMEONE = at(0.5, opening_obstacle_mm=500), at(1, press="open")
CUT_AT_THE_TOUCH = {"above_mm": 508, "fault": "power_loss", "for_s": 0.4}


def test_a_wire_that_breaks_while_step_halts_the_leaf_still_reverses_it():
    halts = at(0.5, obstacle_mm=3500), at(1, press="close"), below(3514, press="step")
    result = run(9, *halts, below(3499, fault="edge_wire_open"), preset="slider")
    assert result.passed
    assert result.figures["peak_contact_force_N"] > 25
    assert not column(result, "contact_force_N", 7).any()


def test_a_button_that_has_freed_someone_does_not_lead_back_to_them():
    events = *GATE_OPENS_ON_SOMEONE, CUT_AT_THE_TOUCH, at(6, fault="limit_closed_stuck")
    result = run(12, *events, at(7, 5, press="open"), preset="slider", start="closed")
    assert not column(result, "contact_force_N", 8.5).any()
    assert column(result, "speed_mm_s", 8.5).max() < 5


def test_an_edge_that_shorts_behind_a_pinned_gate_does_not_hide_which_way_is_out():
    events = *GATE_OPENS_ON_SOMEONE, CUT_AT_THE_TOUCH, at(7, fault="edge_shorted")
    result = run(11, *events, at(8, 2.5, press="open"), preset="slider", start="closed")
    assert result.passed
    assert not column(result, "contact_force_N", 9.5).any()


def test_a_stop_while_a_slipping_leaf_is_lifted_does_not_lower_it_onto_them_again():
    slips = at(1, press="close"), below(1950, press="stop"), below(1949, fault="brake_welded")
    lifting = next(
        time_s
        for time_s, line in run(12, at(0.5, obstacle_mm=1800), *slips).console
        if "state=opening" in line
    )
    result = run(22, at(0.5, obstacle_mm=1800), *slips, at(lifting + 1, press="stop"))
    assert result.passed
    assert not column(result, "contact_force_N", lifting + 1).any()


@pytest.mark.parametrize("button", ["step", "open", "close"])
def test_a_short_behind_a_running_gate_does_not_turn_it_onto_the_person(button):
    shorts = {"above_mm": 497, "fault": "edge_shorted"}
    events = *GATE_OPENS_ON_SOMEONE, shorts, at(6, press=button)
    result = run(10, *events, preset="slider", start="closed")
    assert result.passed
    assert result.figures["peak_contact_force_N"] < 150


def test_a_gate_that_passes_a_real_touch_for_a_short_soon_turns_round():
    stands = at(1, press="close"), below(3500, fault="edge_shorted")
    behind = below(3490, opening_obstacle_mm=3492)
    result = run(10, *stands, behind, at(6, press="step"), preset="slider")
    assert 48 < result.figures["peak_contact_force_N"] < 400
    assert not column(result, "contact_force_N", 9).any()


def test_a_drive_that_trips_at_the_touch_is_not_taken_for_a_leaf_that_sank():
    trips = below(1889, 0.3, fault="drive_trip")
    result = run(8, *CLOSES_ON_SOMEONE, trips, at(5, press="step"))
    assert (result.passed, result.fault) == (True, "drive_trip")
    assert not column(result, "contact_force_N", 7).any()
