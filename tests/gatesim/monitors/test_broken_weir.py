"""The weir's monitors, against firmwares that are broken at the seam."""

import pytest

from gatefw.apps.process import words
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.process.strain import Strain
from gatefw.apps.weir import stroke
from gatefw.apps.weir.level import Level
from gatefw.control.axis import Axis
from gatefw.seam import BRAKE_RELEASE, BUTTON_CLOSE, BUTTON_STOP, FAULT_LAMP, THERMOSTAT
from support.meddling import CLOSES, OPENS, Meddled, run, says, verdict_of_moves
from support.runs import at

MODES = ["auto", "manual"]
FULL_SPEED = 60000


def mistake(monkeypatch, event, taken_for):
    decide = ProcessActuator.decide
    monkeypatch.setattr(
        ProcessActuator, "decide", lambda app, met: decide(app, taken_for if met == event else met)
    )


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("fault", ["level_wire_open", "level_jump"])
def test_a_signal_that_shows_its_fault_needs_an_alarm_at_once(mode, fault):
    events = at(1, console=mode), at(12, fault=fault)
    assert run("weir", None, 24, *events).verdict == "pass"
    (violation,) = run("weir", Meddled(dark=True), 24, *events).violations
    assert (violation.monitor, violation.time_s) == ("alarm", pytest.approx(22, abs=0.1))


@pytest.mark.parametrize(("duration_s", "verdict"), [(25, "residual"), (35, "fail")])
def test_a_frozen_signal_is_excused_for_the_described_time_alone(duration_s, verdict):
    events = at(1, console="set frozen_s 0"), at(2, fault="level_frozen")
    result = run("weir", Meddled(dark=True), duration_s, *events, set={"control.frozen_s": 20})
    assert result.verdict == verdict


@pytest.mark.parametrize("mode", MODES)
def test_the_sensor_checks_the_float(mode):
    events = at(0, fault="float_stuck"), at(1, console=mode)
    keys = {"start": 500, "level_mm": 2800, "inflow_m3_s": 60, "set": {"control.filter_s": 4}}
    result = run("weir", Meddled(lambda _: 0), 30, *events, **keys)
    assert says(result.violations, "a float that did not operate")
    assert says(result.violations, "went unheeded")


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("lamp", [0, FAULT_LAMP])
def test_the_float_checks_the_sensor_also_after_the_flood(mode, lamp):
    def floods(time_s):
        return OPENS | FAULT_LAMP if time_s < 25 else OPENS | lamp

    events = at(0, fault="level_jump"), at(1, console=mode)
    keys = {"start": 2000, "level_mm": 2710, "inflow_m3_s": 0, "set": {"control.filter_s": 2}}
    result = run("weir", Meddled(floods), 40, *events, **keys)
    assert says(result.violations, "denied the level signal") == (not lamp)


@pytest.mark.parametrize(("speed_code", "verdict"), [(11000, "fail"), (FULL_SPEED, "residual")])
def test_a_pool_far_above_the_float_is_never_a_pass(speed_code, verdict):
    lowers = Meddled(lambda _: OPENS | FAULT_LAMP, speed_code=speed_code)
    result = run("weir", lowers, 60, start=100, level_mm=2750, inflow_m3_s=90)
    assert verdict_of_moves(result) == verdict
    assert says(
        result.violations if verdict == "fail" else result.residual_risks, "above the float"
    )


def test_a_typed_tuning_leaves_the_regulation_judged():
    events = at(1, console="set settle_s 5"), at(2, console="auto")
    keys = {"control.settle_s": 10, "control.starts_per_hour": 360}
    gives_up = Meddled(flips=lambda time_s: BUTTON_STOP * (2.5 < time_s < 2.8))
    result = run("weir", gives_up, 230, *events, start=500, level_mm=2300, set=keys)
    assert says(result.violations, "left a large error alone")


def test_a_signal_that_is_stuck_above_the_float_needs_an_alarm():
    keys = {"start": "open", "level_mm": 2800, "inflow_m3_s": 0, "set": {"control.filter_s": 2}}
    result = run("weir", Meddled(dark=True), 100, at(0.5, fault="level_frozen"), **keys)
    assert says(result.violations, "a float that did not operate")


@pytest.mark.parametrize(("start", "verdict"), [("closed", "fail"), (100, "residual")])
def test_only_an_unknown_place_excuses_creeping_in_a_flood(start, verdict):
    creeps = Meddled(lambda _: OPENS | FAULT_LAMP, speed_code=27000)
    result = run("weir", creeps, 100, start=start, level_mm=2720, inflow_m3_s=70)
    assert verdict_of_moves(result) == verdict
    assert says(
        result.violations if verdict == "fail" else result.residual_risks, "above the float"
    )
    assert says(result.residual_risks, "made it creep") == (verdict == "residual")


def test_a_hold_from_before_an_emergency_stop_permits_no_start():
    events = at(2, 20, press="stop"), at(10, 0.5, press="emergency")
    starts = Meddled(lambda time_s: OPENS | FAULT_LAMP if time_s > 22.3 else None)
    result = run("weir", starts, 25, *events, start=1000, level_mm=2720, inflow_m3_s=20)
    assert says(result.violations, "with no reset")


def test_a_stuck_float_permits_no_raising_of_the_flap():
    rocks = Meddled(
        lambda time_s: (CLOSES if time_s % 12 > 10.1 else OPENS) | FAULT_LAMP, speed_code=54000
    )
    keys = {"start": 500, "level_mm": 2710, "inflow_m3_s": 30}
    result = run("weir", rocks, 60, at(0, fault="float_stuck"), **keys)
    assert says(result.violations, "nobody had asked for")


def test_a_runaway_is_excused_only_if_the_motor_fights_it():
    events = at(0, fault="brake_worn", size_percent=20), at(1, console="open")
    events += (at(4, 3.2, fault="power_loss"),)
    assert run("weir", None, 15, *events, start=2000).violations == ()
    idles = Meddled(lambda time_s: FAULT_LAMP if time_s > 4.1 else None)
    assert says(run("weir", idles, 15, *events, start=2000).violations, "hit a hard stop")


def test_the_move_of_a_flood_must_end_with_it(monkeypatch):
    blip = at(2, 1, fault="float_wire_open")
    assert run("weir", None, 10, blip, start="closed").verdict == "pass"
    mistake(monkeypatch, words.DUTY_OVER, words.DONE)
    assert says(run("weir", None, 10, blip, start="closed").violations, "its duty had ended")


def test_a_stopped_move_must_not_resume_after_a_flood():
    events = at(1, console="close"), at(5, press="stop"), at(10, 1, fault="float_wire_open")
    assert run("weir", None, 20, *events, start="open").verdict == "pass"
    resumes = Meddled(flips=lambda time_s: BUTTON_CLOSE * (13.5 < time_s < 13.8))
    violations = run("weir", resumes, 20, *events, start="open").violations
    assert says(violations, "without a command")
    assert says(violations, "nobody had asked for")


def test_automatic_mode_must_hold_on_a_lost_signal(monkeypatch):
    def reads_high(level, floats):
        pass_second(level, floats)
        if level.loop.lost:
            level.um = 4_000_000

    events = at(1, console="auto"), at(30, fault="level_wire_open")
    assert run("weir", None, 130, *events).verdict == "pass"
    pass_second = Level.pass_second
    monkeypatch.setattr(Level, "trusted", lambda _: True)
    monkeypatch.setattr(Level, "pass_second", reads_high)
    assert says(run("weir", None, 130, *events).violations, "showed its fault")


def test_a_fault_must_end_the_move():
    events = at(1, console="open"), at(4, fault="encoder_dead")
    assert run("weir", None, 10, *events, start="closed").violations == ()
    goes_on = Meddled(lambda time_s: OPENS | FAULT_LAMP if time_s > 3 else None)
    assert says(run("weir", goes_on, 10, *events, start="closed").violations, "after a fault")


@pytest.mark.parametrize("line", ["goto 200", "goto", "test", "open wide", "goto 50"])
def test_a_refused_line_cancels_no_stop(monkeypatch, line):
    # With the place unknown, the valid `goto` is refused too.
    events = at(1, console="open"), at(5, console="stop"), at(5.5, console=line)
    assert run("weir", None, 8, *events, start=1000).verdict == "pass"
    mistake(monkeypatch, words.STOP_TYPED, words.DONE)
    assert says(run("weir", None, 8, *events, start=1000).violations, "after a stop")


@pytest.mark.parametrize("line", ["goto 200", "test", "goto 50"])
def test_a_refused_line_permits_no_start(line):
    starts = Meddled(flips=lambda time_s: BUTTON_CLOSE * (2.2 < time_s < 2.5))
    result = run("weir", starts, 5, at(2, console=line), start=1000)
    assert says(result.violations, "without a command")


@pytest.mark.parametrize("percent", [135, 160])
def test_a_trip_that_is_set_too_high_is_not_excused(monkeypatch, percent):
    keys = {"start": 1000, "level_mm": 2750, "inflow_m3_s": 40}
    assert run("weir", None, 20, at(5, fault="jam"), **keys).violations == ()
    monkeypatch.setattr(stroke, "_FORCING_PERCENT", percent)
    assert says(run("weir", None, 20, at(5, fault="jam"), **keys).violations, "the drive pushed")


@pytest.mark.parametrize("fault", ["limit_open_dead", "jam"])
def test_contactors_lock_no_force_into_the_rack_in_a_flood(fault):
    keys = {"level_mm": 2750, "inflow_m3_s": 40, "set": {"drive.kind": "contactors"}}
    result = run("weir", None, 40, at(3, fault=fault), start=2900, **keys)
    assert result.violations == ()
    assert result.figures["peak_link_force_N"] < 410_000


def drives(lines, from_s):
    return Meddled(lambda time_s: lines | FAULT_LAMP if time_s > from_s else None, speed_code=55000)


@pytest.mark.parametrize("button", ["step", "close"])
def test_a_press_during_a_fault_permits_no_start(button):
    events = at(2, fault="motor_hot"), at(5, press=button)
    assert run("weir", None, 9, *events, start="open").verdict == "pass"
    result = run("weir", drives(CLOSES, 7), 9, *events, start="open")
    assert says(result.violations, "without a command")


@pytest.mark.parametrize("pressed_s", [3.9, 6])
def test_a_press_does_not_prolong_a_move_past_a_fault(pressed_s):
    events = at(1, console="open"), at(4, fault="motor_hot"), at(pressed_s, press="open")
    assert run("weir", None, 10, *events, start="closed").violations == ()
    result = run("weir", drives(OPENS, 3), 10, *events, start="closed")
    assert says(result.violations, "after a fault")


def test_a_press_during_a_flood_does_not_prolong_its_move(monkeypatch):
    events = at(2, 3, fault="float_wire_open"), at(3, press="step")
    assert run("weir", None, 12, *events, start="closed").verdict == "pass"
    mistake(monkeypatch, words.DUTY_OVER, words.DONE)
    assert says(run("weir", None, 12, *events, start="closed").violations, "its duty had ended")


def test_a_slide_in_a_power_cut_is_no_pass():
    events = at(2, 7, fault="brake_worn", size_percent=20), at(2, 8, fault="power_loss")
    result = run("weir", None, 15, *events, start=1000)
    assert result.verdict == "residual"
    assert says(result.residual_risks, "with its brake applied")


def test_a_slide_must_be_caught_and_shown(monkeypatch):
    worn, keys = at(2, fault="brake_worn", size_percent=25.8), {"start": 1500, "inflow_m3_s": 0}
    assert run("weir", None, 30, worn, **keys).violations == ()
    monkeypatch.setattr(Axis, "_slipped", lambda *_: None)
    violations = run("weir", None, 30, worn, **keys).violations
    assert says(violations, "with its brake applied")
    assert says(violations, "slid on its brake, and showed no alarm")


@pytest.mark.parametrize("lines", [OPENS, CLOSES])
def test_a_slide_excuses_the_catch_alone(lines):
    worn, keys = at(2, fault="brake_worn", size_percent=22), {"start": 1500, "inflow_m3_s": 40}
    assert run("weir", None, 12, worn, **keys).verdict == "residual"
    assert says(run("weir", drives(lines, 4), 12, worn, **keys).violations, "caught a slide")


def test_a_sensor_that_never_stood_in_gets_no_time_for_its_filter(monkeypatch):
    stuck, keys = at(0, fault="float_stuck"), {"start": 1500, "level_mm": 2701, "inflow_m3_s": 5}
    assert run("weir", None, 10, stuck, **keys).verdict == "pass"
    monkeypatch.setattr(Level, "_check_float", lambda level, _: setattr(level, "flooded", True))
    assert says(run("weir", None, 10, stuck, **keys).violations, "its duty had ended")


@pytest.mark.parametrize(
    "fault", [{"fault": "encoder_slips", "size_percent": 99}, {"fault": "encoder_dead"}]
)
def test_a_wrong_encoder_excuses_no_late_trip(monkeypatch, fault):
    events = at(1, **fault), at(12, extra_friction_N=900_000)
    keys = {"start": 1000, "level_mm": 2750, "inflow_m3_s": 40}
    assert run("weir", None, 20, *events, **keys).violations == ()
    monkeypatch.setattr(stroke, "_FORCING_PERCENT", 160)
    assert says(run("weir", None, 20, *events, **keys).violations, "the drive pushed")


@pytest.mark.parametrize("ice_s", [12, 12.032])
@pytest.mark.parametrize("cut_s", [12.4, 12.45, 12.5, 12.6])
def test_a_power_cut_on_ice_locks_no_overload_into_the_rack(ice_s, cut_s):
    events = at(1, console="close"), at(ice_s, extra_friction_N=900_000)
    assert (
        run("weir", None, 25, *events, at(cut_s, 2, fault="power_loss"), start="open").violations
        == ()
    )


def test_a_trip_that_ignores_a_surge_locks_an_overload_in(monkeypatch):
    monkeypatch.setattr(Strain, "surges", lambda _: False)
    events = (
        at(1, console="close"),
        at(12, extra_friction_N=900_000),
        at(12.5, 2, fault="power_loss"),
    )
    assert says(run("weir", None, 25, *events, start="open").violations, "locked in")


@pytest.mark.parametrize("name", ["weir", "valve"])
def test_a_hot_motor_must_end_an_ordinary_move(name):
    events = at(1, console="close"), at(3, fault="motor_hot")
    assert run(name, None, 8, *events, start="open").verdict == "pass"
    deaf = Meddled(flips=lambda time_s: THERMOSTAT * (time_s > 3))
    assert says(run(name, deaf, 8, *events, start="open").violations, "thermostat open")


@pytest.mark.parametrize("name", ["weir", "valve"])
def test_the_drive_must_not_stay_on_against_its_brake(name):
    result = run(
        name, drives(CLOSES & ~BRAKE_RELEASE, 1.1), 8, at(1, console="close"), start="open"
    )
    assert says(result.violations, "with the brake closed")


def test_the_motor_holds_a_flap_again_after_a_stop():
    events = at(1, console="open"), at(91.841, fault="brake_welded"), at(96.348, press="step")
    events += (at(114.784, console="manual"),)
    keys = {"start": 973, "level_mm": 2650, "inflow_m3_s": 55.31, "seed": 1191697075}
    actual = {"load.friction_N": 7276.49, "link.stiffness_N_mm": 23886.25}
    assert run("weir", None, 123, *events, actual=actual, **keys).violations == ()
