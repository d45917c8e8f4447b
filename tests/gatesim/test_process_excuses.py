"""Each excuse ends where the controller could have known, and nothing unpreventable passes."""

import pytest

from gatefw.apps.process import words
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.process.trust import Trust
from gatefw.apps.valve.controller import Controller as Valve
from gatefw.apps.valve.stroke import GateStroke
from gatefw.apps.weir.level import Level
from support.meddling import CLOSES, OPENS, Meddled, run, says
from support.runs import at

AUTO = at(1, console="auto")
QUICK = {"control.starts_per_hour": 600, "control.filter_s": 2, "control.settle_s": 1}
STILLING_WELL = {"control.frozen_s": 0, "pool.wave_mm": 0}


def dc(current_A):
    return {
        "drive.kind": "dc",
        "motor.kind": "dc",
        "motor.voltage_V": 220,
        "motor.current_A": current_A,
    }


def is_residual(result, text):
    return result.verdict == "residual" and says(result.residual_risks, text)


def test_automatic_mode_raises_the_flap_over_a_pool_that_runs_out(monkeypatch):
    settings = QUICK | {"control.most_step_mm": 10, "control.starts_per_hour": 200}
    keys = {"start": 2800, "level_mm": 2390, "inflow_m3_s": 5, "set": settings}
    assert is_residual(run("weir", None, 100, AUTO, **keys), "faster than the flap")
    monkeypatch.setattr(Level, "_check_draining", lambda _: None)
    assert says(run("weir", None, 100, AUTO, **keys).violations, "the pool ran out")


def test_a_pool_that_runs_out_after_a_fault_has_ended_automatic_mode_is_no_pass():
    keys = {"start": 2800, "level_mm": 2410, "inflow_m3_s": 5}
    result = run("weir", None, 10, AUTO, at(2, 0.1, fault="drive_trip"), **keys)
    assert is_residual(result, "nothing may raise it")


@pytest.mark.parametrize("level_mm", [2600, 2690])
def test_a_signal_that_ignores_the_flap_stops_automatic_mode(monkeypatch, level_mm):
    events = AUTO, at(3, fault="level_frozen")
    keys = {"level_mm": level_mm, "set": QUICK | STILLING_WELL}
    assert run("weir", None, 150, *events, **keys).violations == ()
    monkeypatch.setattr(Level, "note_move", lambda *_: None)
    assert says(run("weir", None, 150, *events, **keys).violations, "showed its fault")


def test_a_sag_excuses_no_bridge_that_has_voltage_to_spare():
    events = at(0, fault="mains_sag", size_percent=73), at(1, shutdown=True)
    crawls = Meddled(lambda time_s: CLOSES if time_s > 1.2 else None, speed_code=3000)
    result = run("valve", crawls, 45, *events, start="open", set=dc(16.5))
    assert says(result.violations, "was not seated after")


@pytest.mark.parametrize(("machine", "start"), [("valve", 150), ("weir", 2000)])
def test_a_goto_tries_a_limit_that_a_new_board_has_believed(monkeypatch, machine, start):
    events = at(0, fault="limit_closed_stuck"), at(2, console="goto 0")
    result = run(machine, None, 15, *events, start=start)
    assert (result.state, result.violations) == ("fault", ())
    monkeypatch.setattr(Trust, "is_hearsay", lambda _: False)
    assert says(run(machine, None, 15, *events, start=start).violations, "left a command undone")


def test_such_a_limit_excuses_no_pool_that_automatic_mode_lets_run_out():
    keys = {"start": 2000, "level_mm": 2390, "inflow_m3_s": 5, "set": QUICK | STILLING_WELL}
    result = run("weir", None, 40, at(0, fault="limit_closed_stuck"), AUTO, **keys)
    assert any("end_unconfirmed" in line for _, line in result.console)
    assert says(result.violations, "the pool ran out")


def test_a_seat_that_friction_has_visibly_robbed_needs_an_alarm(monkeypatch):
    events = at(1, console="close"), {"below_mm": 0.9, "extra_friction_N": 20_000}
    assert is_residual(run("valve", None, 22, *events, start=10), "the seat lacked")
    monkeypatch.setattr(GateStroke, "_has_slid_in", lambda _: False)
    assert says(run("valve", None, 22, *events, start=10).violations, "the seat lacked")


def test_a_count_from_the_other_limit_ends_the_excuse_for_a_misplaced_one(monkeypatch):
    monkeypatch.setattr(Trust, "_early_um", lambda *_: 0)
    keys = {"set": {"control.close_seating": "limit"}, "actual": {"limits.lead_mm": 10}}
    result = run("valve", None, 35, at(1, console="close"), start="open", **keys)
    assert says(result.violations, "short of that end")


@pytest.mark.parametrize("withdrawal", [{"setpoint_mA": 4}, {"fault": "setpoint_wire_open"}])
def test_the_limit_on_starts_excuses_no_move_the_wrong_way(monkeypatch, withdrawal):
    events = AUTO, at(32, setpoint_mA=20), at(35, **withdrawal)
    settings = {"control.starts_per_hour": 240, "control.signal_loss": "close"}
    keys = {"start": "closed", "set": settings | {"control.signal_loss_s": 0}}
    assert run("valve", None, 44, *events, **keys).verdict == "pass"
    decide = Valve.decide
    monkeypatch.setattr(
        Valve, "decide", lambda valve, event: event == words.SIGNAL_GONE or decide(valve, event)
    )
    assert says(run("valve", None, 44, *events, **keys).violations, "drove away")


def test_a_detour_to_find_the_place_is_no_pass():
    result = run("valve", None, 15, at(0, setpoint_mA=12.5), AUTO, start=200)
    assert is_residual(result, "its place was unknown")


def test_a_start_after_an_emergency_stop_that_no_board_saw_is_no_pass():
    events = at(1, shutdown=True), at(3, 2, fault="power_loss"), at(3.5, 1, press="emergency")
    assert is_residual(run("valve", None, 8, *events, start="open"), "with no reset")


def test_a_quick_power_cut_excuses_no_forgotten_emergency_stop(monkeypatch):
    events = at(1, shutdown=True), at(3, 0.3, press="emergency"), at(3.2, 1, fault="power_loss")
    assert run("valve", None, 8, *events, start="open").verdict == "pass"
    monkeypatch.setattr(ProcessActuator, "_store_flags", lambda _: None)
    assert says(run("valve", None, 8, *events, start="open").violations, "with no reset")


@pytest.mark.parametrize(("machine", "current_A"), [("weir", 30), ("valve", 16.5)])
def test_a_dead_bridge_that_nothing_shows_is_no_pass(machine, current_A):
    result = run(machine, None, 13, at(1, fault="drive_dead"), start="closed", set=dc(current_A))
    assert is_residual(result, "no contact that says it is ready")


def test_a_smooth_thread_excuses_only_the_thrust_of_the_set_torque():
    events = at(0.7, console="set close_torque_mNm 300000"), at(1.5, console="close")
    result = run("valve", None, 12, *events, start=5, actual={"screw.friction": 0.04})
    assert says(result.violations, "the stem took")


def test_a_dead_encoder_excuses_no_long_move_past_a_target():
    events = at(2, console="goto 10"), at(3, fault="encoder_dead")
    goes_on = Meddled(lambda time_s: OPENS if time_s > 3 else None, speed_code=30_000)
    assert says(run("valve", goes_on, 14, *events, start="closed").violations, "nobody had asked")
