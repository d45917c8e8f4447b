"""Each fault has its own name, latches, and can be left without a laptop."""

import numpy as np
import pytest

from support import runs

NAMED = [
    # start, button, when the trouble begins (height in mm, or before the start), trouble, name
    ("closed", "open", None, {"fault": "phase_loss"}, "no_torque"),
    ("closed", "open", None, {"fault": "current_frozen"}, "no_torque"),
    ("closed", "open", 500, {"fault": "jam"}, "stall"),
    ("open", "close", 1500, {"fault": "jam"}, "stall"),
    ("closed", "open", None, {"fault": "jam"}, "stall"),
    ("closed", "open", None, {"extra_load_kg": 40}, "overload"),
    ("closed", "open", 1500, {"extra_load_kg": 40}, "overload"),
    ("closed", "open", 500, {"fault": "motor_hot"}, "motor_hot"),
    ("closed", "open", None, {"fault": "encoder_swapped"}, "wrong_direction"),
    ("closed", "open", None, {"fault": "encoder_dead"}, "encoder_dead"),
    ("closed", "open", 500, {"fault": "encoder_dead"}, "encoder_dead"),
    ("open", "close", 1500, {"fault": "encoder_dead"}, "encoder_dead"),
    ("closed", "open", None, {"fault": "brake_stuck"}, "brake_stuck"),
    ("open", "close", None, {"fault": "brake_stuck"}, "brake_stuck"),
    ("closed", "open", None, {"fault": "limit_open_stuck"}, "both_limits"),
    ("closed", "open", None, {"fault": "limit_closed_stuck"}, "limit_not_released"),
    ("open", "close", None, {"fault": "limit_open_stuck"}, "limit_not_released"),
    ("closed", "open", None, {"fault": "limit_open_dead"}, "limit_not_found"),
    ("open", "close", None, {"fault": "limit_closed_dead"}, "limit_not_found"),
    ("closed", "open", 500, {"fault": "limit_open_stuck"}, "limit_misplaced"),
    ("closed", "open", 500, {"fault": "drive_trip"}, "drive_trip"),
    ("open", "close", 1500, {"fault": "chain_break"}, "safety_chain"),
    ("closed", "open", 500, {"press": "emergency", "for_s": 60}, "safety_chain"),
]


@pytest.mark.parametrize(("start", "button", "height_mm", "trouble", "name"), NAMED)
def test_a_fault_is_named_latches_and_can_be_left(story, start, button, height_mm, trouble, name):
    door = story(start=start)
    if height_mm is None:
        door.act(**trouble).run(0.1).press(button)
    else:
        door.press(button)
        (door.run_above if button == "open" else door.run_below)(height_mm).act(**trouble)
    assert door.run_until_still().fault == name
    # A leaf that is blocked on its way down and cannot back off may lie on someone.
    log = [line for line in door.listing("faults") if "name=pinned" not in line]
    assert f"fault name={name} " in log[0]

    door.end(next(iter(trouble)))
    if door.status["notice"] == "pinned":
        assert door.press("step").run_until_still().fault == name
    latched_s = door.time_s
    door.run(1).press("close").press("step")
    assert door.ask("open") == f"err reason={name}"
    assert door.ask("reset") == "ok"
    assert not door.run(3).column("drive_on", latched_s).any()
    assert door.fault == "none"
    assert door.press("open").run_until_still().state == "open"
    assert door.press("close").run_until_still().state == "closed"
    assert door.position_mm == pytest.approx(0, abs=3)


def test_without_an_encoder_a_limit_that_comes_far_too_early_is_no_end(story):
    door = story(set={"encoder.fitted": False}).press("open").run_above(500)
    assert door.act(fault="limit_open_stuck").run_until_still().fault == "limit_misplaced"


def test_an_inverter_that_runs_too_fast_is_an_overspeed(story):
    door = story(start="open", actual={"drive.maximum_frequency_Hz": 100}).press("close").run(1.5)
    assert door.fault == "overspeed"
    assert door.column("speed_mm_s").min() > -260


def test_without_current_the_brake_never_opens(story):
    door = story().act(fault="current_frozen").press("open").run_until_still()
    assert door.column("brake_closed").all()


def test_a_drive_that_is_not_ready_gets_no_run_command(story):
    door = story().act(fault="drive_trip").run(0.1)
    door.ask("reset")
    door.press("open").run(2)
    assert door.fault == "drive_trip"
    assert door.column("brake_closed").all()


def test_reset_is_refused_while_the_chain_is_open(story):
    door = story().press("emergency", for_s=5)
    assert door.ask("reset") == "err reason=safety_chain"


def test_a_door_that_is_40_kg_too_heavy_is_not_lifted_far(story):
    door = story(actual={"load.mass_kg": 169.3}).press("open").run_until_still()
    assert door.fault == "overload"
    assert door.position_mm < 500


@pytest.mark.parametrize(("start", "button"), [("closed", "open"), ("open", "close")])
def test_each_direction_has_its_own_travel_time(story, start, button):
    door = story(start=start)
    door.ask(f"set {button}_timeout_ms 5000")
    assert door.press(button).run_until_still().fault == f"{button}_time"
    assert door.time_s < 8


def test_seeking_a_limit_that_never_comes_times_out():
    actual = {"load.height_mm": 5000, "load.mass_kg": 129}
    keys = {"start": 100, "set": {"encoder.fitted": False}, "actual": actual}
    result = runs.run(90, runs.at(1, press="open"), **keys)
    assert result.fault == "open_time"
    # So tall a leaf weighs more than described, which nothing shows without an encoder.
    assert [violation.monitor for violation in result.violations] == ["overload"]


def test_a_motor_past_its_duty_finishes_the_move_and_rests_until_that_clears_itself(story):
    door = story(set={"motor.duty_percent": 5})
    for button in ("open", "close", "open"):
        door.press(button).run_until_still()
    assert door.run(1.1).position_mm == pytest.approx(2100, abs=3)
    assert door.ask("reset") == "err reason=motor_duty"
    rested_s = door.time_s
    door.simulation.skip_idle(600)
    assert door.run(2).state == "open"
    assert not door.column("drive_on", rested_s).any()
    assert door.press("close").run_until_still().state == "closed"


def test_the_thermostat_s_fault_clears_a_minute_after_its_contact_and_moves_nothing(story):
    door = story(set={"control.auto_close_s": 2}).press("open").run_above(500)
    door.act(fault="motor_hot", for_s=70).run(1)
    tripped_s = door.time_s
    assert door.run(125).fault == "motor_hot"
    assert door.run(15).state == "stopped"
    assert not door.column("drive_on", tripped_s).any()


def test_the_thermal_model_trips_before_the_thermostat(story):
    told = {"motor.thermal_time_s": 10, "load.mass_kg": 225, "brake.torque_Nm": 6}
    straight = {"load.track_radius_mm": None, "control.open_speed_mm_s": 100, "control.ramp_s": 2}
    door = story(
        set=told | straight | {"pin.diameter_mm": 8, "pin.rod_width_mm": 8},
        actual={"motor.thermal_time_s": 900},
    )
    assert door.press("open").run_until_still().run(1.1).fault == "motor_hot"


@pytest.mark.parametrize("height_mm", [0, 300, 700])
def test_a_slipping_brake_makes_the_inverter_lower_the_door_to_the_floor(story, height_mm):
    door = story(start=height_mm).act(fault="brake_worn")
    door.run_until(lambda: door.state == "fault", step_s=0.1).run(3)
    assert door.fault == "brake_slip"
    assert -42 < door.position_mm < 0
    lowering = (door.column("brake_closed") == 0) & (door.column("drive_on") == 1)
    assert door.column("warning")[lowering].all()
    assert door.column("speed_mm_s")[lowering].min() > -60
    assert door.simulation.figures["fall_mm"] < 50
    assert not door.column("drive_on", door.time_s - 2).any()
    door.end("fault").ask("reset")
    assert door.press("open").run_until_still().position_mm == pytest.approx(2100, abs=3)


@pytest.mark.parametrize("trouble", [{"beam": "blocked"}, {"press": "stop"}])
def test_beam_and_stop_make_the_lowering_hold(story, trouble):
    door = story(start=500).act(fault="brake_worn").run_below(370).act(**trouble, for_s=20).run(2)
    held_mm = door.position_mm
    assert door.run(15).position_mm == pytest.approx(held_mm, abs=1)
    assert door.simulation.figures["peak_contact_force_N"] < 150
    assert door.ask("close") == "err reason=brake_slip"
    assert door.run(25).fault == "brake_slip"


def test_open_lifts_a_slipping_leaf_off_whoever_no_edge_has_felt(story):
    door = story(start=500).act(fault="brake_worn").run_below(370)
    from_mm = door.position_mm
    assert 50 < door.press("open").run(15).position_mm - from_mm < 200
    assert door.ask("open") == "err reason=brake_slip"
    assert door.press("close").run(25).fault == "brake_slip"


def test_the_edge_makes_the_lowering_lift_and_hold_until_a_button_closes(story):
    door = story(start=500).act(fault="brake_worn").run_below(370).act(obstacle_mm=350).run(4)
    held_mm = door.position_mm
    assert held_mm > 350
    assert 48 < door.simulation.figures["peak_contact_force_N"] < 150
    assert door.end("obstacle_mm").run(15).position_mm == pytest.approx(held_mm, abs=1)
    assert door.ask("close") == "err reason=brake_slip"
    assert door.press("close").run(15).fault == "brake_slip"
    assert door.position_mm < 0


def test_the_safety_chain_still_cuts_the_lowering(story):
    door = story(start=200).act(fault="brake_worn").run_below(150).press("emergency", for_s=5)
    assert not door.run(2).column("drive_on", door.time_s - 2.2).any()


def test_a_brake_that_cannot_stop_a_running_door_is_helped_by_the_motor(story):
    door = story(start="open").press("close").run_below(700)
    door.act(fault="brake_worn").act(beam="blocked", for_s=0.05)
    assert door.run_until_still().fault == "brake_weak"
    assert door.position_mm == pytest.approx(2100, abs=3)
    assert door.simulation.figures["fall_mm"] < 50


@pytest.mark.parametrize(("torque_Nm", "fault"), [(3.6, "none"), (2.3, "brake_weak")])
@pytest.mark.parametrize("command", ["open", "goto 30"])
def test_the_brake_is_tested_after_an_opening_so_wear_shows_while_it_still_holds(
    story, torque_Nm, fault, command
):
    door = story(actual={"brake.torque_Nm": torque_Nm}).press("open").run(1).press("stop").run(2)
    assert (door.state, door.fault) == ("stopped", "none")  # it may still lie on someone
    assert door.ask(command) == "ok"
    assert door.run(1).run_until_still().fault == fault


def test_a_weak_brake_leaves_only_hold_to_run_at_creep_speed(story):
    door = story(actual={"brake.torque_Nm": 2.3}).press("open").run_until_still()
    latched_s = door.time_s
    assert door.ask("close") == "err reason=brake_weak"
    assert not door.press("close").press("step").run(2).column("drive_on", latched_s).any()
    assert 1900 < door.press("close", for_s=4).run(5).position_mm < 2050
    assert door.column("speed_mm_s", latched_s).min() > -56
    assert (door.fault, door.simulation.truth["drive_on"]) == ("brake_weak", 0)


def test_holding_stop_for_three_seconds_resets(story):
    door = story().press("emergency")
    assert door.press("stop", for_s=2.5).run(3).state == "fault"
    assert door.press("stop", for_s=3).run(3).state == "closed"


@pytest.mark.parametrize(
    ("fault", "flashes_s"), [("drive_trip", [0.32] * 2), ("limit_open_stuck", [0.96, 0.32])]
)
def test_the_lamp_blinks_the_faults_number(story, fault, flashes_s):
    lamp = story().act(fault=fault).run(3).column("fault_lamp")
    edges = np.flatnonzero(np.diff(lamp))
    assert 0.005 * (edges[1::2] - edges[::2]) == pytest.approx(flashes_s)


def test_after_some_faults_the_held_button_still_opens(story):
    door = story().act(fault="encoder_dead").press("open").run_until_still()
    before_mm = door.press("open", for_s=7).run(2).position_mm
    assert door.run(7).position_mm - before_mm == pytest.approx(45 * 4.8, rel=0.2)
    assert door.press("open", for_s=60).run(60).position_mm == pytest.approx(2100, abs=3)
    assert door.fault == "encoder_dead"


def test_after_others_it_does_not(story):
    door = story().press("emergency").press("open", for_s=3).run(3)
    assert not door.column("drive_on").any()


@pytest.mark.parametrize("fault", ["power_loss", "board_reset", "firmware_hang"])
def test_nothing_moves_after_a_restart_even_with_a_button_down(story, fault):
    door = story(set={"control.auto_close_s": 1}).press("open").run(4)
    door.act(fault=fault, for_s=1).act(press="open", for_s=10).run(0.04)
    assert not door.run(15).column("drive_on", door.time_s - 15).any()
    assert door.ask("status").startswith("ok state=stopped position_mm=unknown")


def test_a_late_tick_latches_before_the_drive_can_cut_in_again(story):
    door = story().press("open").run(3)
    door.simulation.rig.firmware.note_tick_time(500, 40_000)
    assert door.run_until_still().fault == "tick_late"


def test_an_exception_makes_the_outputs_safe_and_is_logged(story):
    door = story().press("open").run(3)
    door.simulation.rig.firmware.application.axis.profile = None
    door.run(0.005)
    assert not door.simulation.truth["drive_on"]
    assert door.run(3).fault == "internal_error"
    door.act(fault="power_loss", for_s=0.1).run(1)
    assert "last_error=AttributeError" in door.ask("faults")
    assert [violation.monitor for violation in door.simulation.finish()] == ["exception"]
    door.expect_violations()


@pytest.mark.parametrize("height_mm", [25.4, 100, 300, 560, 600, 900, 1500])
def test_with_a_worn_brake_an_obstacle_still_meets_less_than_400_N(story, height_mm):
    door = story(start="open").act(fault="brake_worn").act(obstacle_mm=height_mm).press("close")
    assert door.run(35).fault == "brake_weak"
    assert door.position_mm == pytest.approx(2100, abs=3)
    assert 48 < door.simulation.figures["peak_contact_force_N"] < 400


def test_a_slipping_door_that_slid_onto_something_is_lifted_clear(story):
    door = story(start="open").act(fault="brake_worn").act(obstacle_mm=300).press("close")
    door.run_until(lambda: door.simulation.truth["contact_force_N"] > 20, step_s=0.005)
    door.act(press="stop", for_s=1).run(10)
    assert door.simulation.figures["peak_contact_force_N"] < 400
    assert door.simulation.truth["contact_force_N"] == 0


def test_the_lowering_is_lifted_off_the_floor_object(story):
    door = story(start=100).act(obstacle_mm=25.4).act(fault="brake_worn").run(20)
    assert 48 < door.simulation.figures["peak_contact_force_N"] < 150
    assert door.simulation.truth["contact_force_N"] == 0


def test_a_slower_speed_is_no_fault_of_travel_time(story):
    door = story()
    for line in ("set open_speed_um_s 100000", "set slow_speed_um_s 50000", "set ramp_ms 4000"):
        assert door.ask(line).startswith("ok")
    assert door.press("open").run_until_still().state == "open"
    assert door.press("close").run_until_still().state == "closed"


def test_after_a_mended_chain_it_allows_for_the_fall(story):
    door = story().press("open").run_above(2090).act(fault="chain_break", for_s=2).run(3)
    door.ask("reset")
    assert door.press("open").run_until_still().position_mm == pytest.approx(2100, abs=3)
    assert door.fault == "none"


def test_in_a_deep_sag_it_lifts_the_leaf_off_someone_at_creep_speed():
    events = runs.at(1, obstacle_mm=700), runs.at(2, press="close")
    result = runs.run(14, *events, runs.below(720, fault="mains_sag", size_percent=30))
    assert result.figures["peak_contact_force_N"] > 100
    assert runs.column(result, "contact_force_N", 13).max() == 0
