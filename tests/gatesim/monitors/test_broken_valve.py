"""The valve's monitors, against firmwares that are broken at the seam."""

import pytest

from gatefw.apps.process import tables, words
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.process.starts import Starts
from gatefw.apps.valve.stroke import GateStroke
from gatefw.seam import BUTTON_STEP, BUTTON_STOP, FAULT_LAMP, OVERRIDE
from support.meddling import CLOSES, OPENS, Meddled, run, says
from support.runs import at, below

FULL_SPEED = 65535


def mistake(monkeypatch, event, taken_for):
    decide = ProcessActuator.decide
    monkeypatch.setattr(
        ProcessActuator, "decide", lambda app, met: decide(app, taken_for if met == event else met)
    )


def test_a_latched_fault_must_end_automatic_mode():
    events = at(0, setpoint_mA=20), at(1, console="auto"), at(3, 1, fault="torque_wire_open")
    events += (at(7, console="reset"),)
    assert run("valve", None, 16, *events, start="closed").violations == ()
    resumes = Meddled(flips=lambda time_s: BUTTON_STEP * (7.5 < time_s < 7.8))
    assert says(run("valve", resumes, 16, *events, start="closed").violations, "without a command")


@pytest.mark.parametrize("for_s", [None, 0.5])
def test_a_shutdown_must_not_unseat_and_reseat(for_s):
    def unseats(time_s):
        return OPENS if 6 < time_s < 7.9 else CLOSES if 8.2 < time_s < 10.1 else None

    shutdown = at(1, for_s, shutdown=True)
    assert run("valve", None, 11, shutdown, start=3).verdict == "pass"
    assert says(run("valve", Meddled(unseats), 11, shutdown, start=3).violations, "out of the end")


def test_an_order_after_the_shutdown_may_unseat():
    events = at(1, 0.5, shutdown=True), at(7, console="open")
    result = run("valve", None, 11, *events, start=3)
    assert result.position_mm > 5
    assert result.verdict == "pass"


def test_a_shutdown_must_not_give_up_ground():
    rocks = Meddled(lambda time_s: OPENS if time_s > 3 and time_s % 5 < 1.9 else CLOSES)
    result = run("valve", rocks, 14, at(0, shutdown=True), start=150)
    assert says(result.violations, "gave up")


@pytest.mark.parametrize(
    ("fault", "verdict"),
    [
        (None, "fail"),
        ("motor_hot", "fail"),
        ("current_frozen", "fail"),
        ("torque_frozen", "residual"),
    ],
)
def test_a_shutdown_that_creeps_is_never_a_pass(fault, verdict):
    creeps = Meddled(lambda time_s: CLOSES * (time_s > 2.2) | FAULT_LAMP)
    events = [at(2, shutdown=True)] + [at(2, fault=fault)] * bool(fault)
    result = run("valve", creeps, 50, *events, start="open")
    assert result.verdict == verdict
    assert says(result.violations or result.residual_risks, "not seated after")


def test_a_seat_that_friction_has_robbed_is_no_pass():
    events = at(0, extra_friction_N=21_000), at(1, shutdown=True)
    result = run("valve", None, 10, *events, start=3, set={"control.trip_torque_Nm": 220})
    assert says(result.residual_risks, "the seat lacked")


@pytest.mark.parametrize(("word", "lines"), [("open", OPENS), ("close", CLOSES)])
def test_the_torque_must_trip_in_both_directions(word, lines):
    events = at(1, console=word), at(4, extra_friction_N=50_000)
    assert not says(run("valve", None, 8, *events, start=150).violations, "above its trip")
    pushes = Meddled(lambda time_s: lines * (time_s > 1.1))
    assert says(run("valve", pushes, 8, *events, start=150).violations, "above its trip")


@pytest.mark.parametrize(("name", "percent"), [("valve", 90), ("weir", 98)])
def test_a_goto_to_the_present_position_must_move_nothing(name, percent):
    events = at(1, console=f"goto {percent}"), at(18, console=f"goto {percent}")
    jogs = Meddled(lambda time_s: CLOSES if 18.1 < time_s < 18.5 else None)
    assert says(run(name, jogs, 19, *events, start="open").violations, "present position")
    still = Meddled(lambda time_s: 0 if time_s > 18 else None)
    assert run(name, still, 19, *events, start="open").violations == ()


@pytest.mark.parametrize("fault", ["torque_frozen", "limit_open_stuck"])
@pytest.mark.parametrize("lamp", [0, FAULT_LAMP])
def test_the_way_out_of_a_partial_stroke_shows_a_lie(fault, lamp):
    goes_out = Meddled(lambda time_s: CLOSES * (1.2 < time_s < 12) | lamp)
    result = run("valve", goes_out, 25, at(0, fault=fault), at(1, console="test"), start="open")
    assert says(result.violations, "a sensor that lied") == (not lamp)


def test_a_reported_fault_must_light_the_lamp():
    result = run("valve", Meddled(dark=True), 13, at(1, fault="torque_wire_open"))
    assert says(result.violations, "it reported a fault")


@pytest.mark.parametrize("seating", ["limit", "torque"])
def test_a_valve_that_starts_open_is_not_wedged(story, seating):
    valve = story("valve", start="open", set={"control.open_seating": seating}).run(1)
    assert not valve.column("seat_force_N").any()


@pytest.mark.parametrize(("starts", "fails"), [(1200, True), (30, False), (0, True)])
def test_the_setpoint_is_judged_by_the_typed_limit_on_starts(starts, fails):
    events = at(1, console=f"set starts_per_hour {starts}"), at(2, console="auto")
    gives_up = Meddled(flips=lambda time_s: BUTTON_STOP * (2.5 < time_s < 2.8))
    result = run("valve", gives_up, 30, *events, at(3, setpoint_mA=12))
    assert says(result.violations, "behind its setpoint") == fails


def test_a_sag_excuses_no_shutdown_that_a_slower_speed_would_drive():
    events = at(0, fault="mains_sag", size_percent=40), at(1, shutdown=True)
    keys = {"start": 40, "actual": {"load.packing_N": 12_000}}
    slow = run("valve", Meddled(lambda time_s: CLOSES * (time_s > 1.1)), 12, *events, **keys)
    assert slow.position_mm < 25
    fast = Meddled(lambda time_s: CLOSES * (time_s > 1.1), speed_code=FULL_SPEED)
    assert not says(run("valve", fast, 25, *events, **keys).residual_risks, "sagged")


@pytest.mark.parametrize(("fault", "permitted"), [("jam", True), ("torque_wire_open", False)])
def test_only_a_locked_force_permits_a_start_after_a_fault(fault, permitted):
    backs_off = Meddled(lambda time_s: CLOSES * (1.1 < time_s < 4) | OPENS * (9 < time_s < 10))
    result = run("valve", backs_off, 11, at(1, console="close"), at(2, fault=fault), start=150)
    assert says(result.violations, "without a command") != permitted


@pytest.mark.parametrize(("typed_Nm", "words"), [(122, "not seated"), (325, "above its setting")])
def test_a_typed_torque_does_not_change_what_a_seat_needs(typed_Nm, words):
    events = at(1, console=f"set close_torque_mNm {typed_Nm}000"), at(2, shutdown=True)
    result = run("valve", None, 45, *events, start="open")
    assert says(result.violations, words) or says(result.violations, "not ended seated")


@pytest.mark.parametrize(("first", "cut_s"), [("stop", 3.5), ("close", 7)])
def test_a_pulse_that_there_was_time_to_store_must_outlive_a_restart(monkeypatch, first, cut_s):
    events = at(1, console=first), at(3, 0.3, shutdown=True), at(cut_s, 0.5, fault="power_loss")
    assert run("valve", None, 25, *events, start="open").violations == ()
    monkeypatch.setattr(tables, "OWED", 0)
    assert says(run("valve", None, 25, *events, start="open").violations, "not ended seated")


def test_a_restart_must_not_bring_automatic_mode_back_after_a_shutdown(monkeypatch):
    monkeypatch.setattr(tables, "LEFT_AUTO", 0)
    events = at(0, setpoint_mA=20), at(1, console="auto"), at(4, 0.3, shutdown=True)
    events += (at(6.5, 0.3, fault="power_loss"),)
    result = run("valve", None, 14, *events, start="closed", set={"control.resume_auto": True})
    assert says(result.violations, "out of the end")
    assert says(result.violations, "without a command")


@pytest.mark.parametrize(("start_s", "permitted"), [(6, True), (12, False)])
def test_a_pulse_permits_a_push_into_the_seat_only_for_a_while(start_s, permitted):
    events = at(1, 4, press="stop"), at(2, 0.3, shutdown=True)
    pushes = Meddled(lambda time_s: CLOSES * (start_s < time_s < start_s + 0.1))
    result = run("valve", pushes, 13, *events, start="closed")
    assert says(result.violations, "without a command") != permitted


@pytest.mark.parametrize("block", [{"extra_friction_N": 40_000}, {"fault": "jam"}])
def test_a_block_that_the_count_shows_must_not_be_taken_for_the_seat(monkeypatch, block):
    monkeypatch.setattr(GateStroke, "feels_end", lambda stroke: stroke.pressing)
    result = run("valve", None, 20, at(1, console="close"), below(0.9, **block), start=5)
    assert says(result.violations, "while it was not seated")


def test_a_reset_that_was_heard_through_noise_ends_the_wait():
    events = at(1, 0.5, press="emergency"), at(4, 1, fault="console_flood")
    events += at(4.02, console="reset"), at(8, shutdown=True)
    shirks = Meddled(lambda time_s: FAULT_LAMP if time_s > 7 else None)
    assert says(run("valve", shirks, 12, *events, start="open").violations, "went unheeded")


def test_a_held_stop_must_stop_a_creeping_shutdown():
    events = at(1, shutdown=True), at(5, 4, press="stop")
    assert run("valve", None, 10, *events, start=150).violations == ()
    deaf = Meddled(flips=lambda time_s: BUTTON_STOP * (5 <= time_s < 9))
    assert says(run("valve", deaf, 10, *events, start=150).violations, "stop was held")


def test_a_short_pulse_must_stop_a_valve_that_stays():
    events = at(1, console="open"), at(5, 0.5, shutdown=True)
    keys = {"start": "closed", "set": {"control.shutdown": "stay"}}
    assert run("valve", None, 10, *events, **keys).verdict == "pass"
    deaf = Meddled(flips=lambda time_s: OVERRIDE * (5 <= time_s < 5.5))
    assert says(run("valve", deaf, 10, *events, **keys).violations, "after a stop")


@pytest.mark.parametrize("word", ["close", "auto"])
def test_a_close_must_end_seated(monkeypatch, word):
    events = at(1, console=word), at(2, setpoint_mA=4), at(3, console="goto 200")
    assert run("valve", None, 50, *events, start="open").verdict == "pass"
    mistake(monkeypatch, words.AT_SEAT_LIMIT, words.STOP_TYPED)
    assert says(run("valve", None, 50, *events, start="open").violations, "showed no alarm")


def test_a_lost_torque_signal_excuses_only_so_much(monkeypatch):
    events = at(1, fault="torque_wire_open"), at(2, shutdown=True)
    assert run("valve", None, 12, *events, start=20).violations == ()
    monkeypatch.setattr(GateStroke, "strain_percent", lambda _: 150)
    assert says(run("valve", None, 12, *events, start=20).violations, "above its setting")


@pytest.mark.parametrize("fault", ["limit_open_dead", "limit_open_stuck"])
def test_a_shutdown_does_not_hammer_the_back_seat(fault):
    events = at(1, fault=fault), at(2, shutdown=True), at(8, 1, fault="power_loss")
    result = run("valve", None, 110, *events, start="closed", set={"control.shutdown": "open"})
    assert result.position_mm > 300
    assert result.figures["back_seating_torque_Nm"] < 150
    assert not says(result.violations, "starts though")


@pytest.mark.parametrize("stiffness_N_mm", [35_000, 50_000, 65_000])
@pytest.mark.parametrize("block", [{"fault": "jam"}, {"extra_friction_N": 22_000}])
def test_a_block_is_not_taken_for_the_back_seat(block, stiffness_N_mm):
    keys = {"set": {"control.shutdown": "open"}, "actual": {"link.stiffness_N_mm": stiffness_N_mm}}
    result = run("valve", None, 35, at(2, shutdown=True), at(5, 6, **block), start=270, **keys)
    assert result.position_mm > 298


@pytest.mark.parametrize(("blip_s", "stop_s"), [(1, 8), (7.5, 8), (8.1, 8)])
def test_a_blip_that_was_taken_for_noise_outranks_no_stop(monkeypatch, blip_s, stop_s):
    events = at(blip_s, 0.04, shutdown=True), at(5, console="close"), at(stop_s, console="stop")
    assert run("valve", None, 14, *events, start="open").verdict == "pass"
    mistake(monkeypatch, words.STOP_TYPED, words.DONE)
    assert says(run("valve", None, 14, *events, start="open").violations, "after a stop")


def test_a_short_pulse_that_was_heeded_permits_its_stroke():
    result = run("valve", None, 40, at(1, 0.15, shutdown=True), at(8, console="stop"), start="open")
    assert (result.verdict, result.state) == ("pass", "closed")


def test_a_press_during_a_shutdown_stroke_permits_no_later_start():
    events = at(1, 0.3, shutdown=True), at(2, press="step")
    assert run("valve", None, 16, *events, start=3).verdict == "pass"
    pushes = Meddled(lambda time_s: CLOSES if 14 < time_s < 14.1 else None)
    assert says(run("valve", pushes, 16, *events, start=3).violations, "without a command")


def test_a_goto_must_rest_at_its_target(monkeypatch):
    goto, percent_um = at(1, console="goto 80"), ProcessActuator.percent_um
    assert run("valve", None, 25, goto, start="open").verdict == "pass"
    monkeypatch.setattr(
        ProcessActuator, "percent_um", lambda app, percent: percent_um(app, percent - 7)
    )
    assert says(run("valve", None, 25, goto, start="open").violations, "left a command undone")


def test_a_goto_that_a_slipping_encoder_spoils_is_no_pass():
    events = at(1, fault="encoder_slips", size_percent=97), at(2, console="goto 30")
    result = run("valve", None, 40, *events, start="open")
    assert result.verdict == "residual"
    assert says(result.residual_risks, "left a command undone")


def test_automatic_mode_must_keep_to_its_starts(monkeypatch):
    events = [at(2 + 5 * step, setpoint_mA=19 - step % 2) for step in range(12)]
    keys = {"start": "open", "set": {"control.starts_per_hour": 6}}
    assert run("valve", None, 62, at(1, console="auto"), *events, **keys).verdict == "pass"
    monkeypatch.setattr(Starts, "wait_ms", lambda _: 0)
    result = run("valve", None, 62, at(1, console="auto"), *events, **keys)
    assert says(result.violations, "times in an hour")
