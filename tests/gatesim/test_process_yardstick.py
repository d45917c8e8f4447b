"""No defect moves a demand, and nothing that a controller could answer is excused."""

import pytest

from gatefw.apps.process.trust import Trust
from gatefw.apps.valve.controller import Controller as Valve
from gatefw.apps.weir.controller import Controller as Weir
from gatefw.apps.weir.stroke import FlapStroke
from support.meddling import run, says
from support.runs import at

SHUTDOWN = at(1, shutdown=True)
BY_LIMIT = {"control.close_seating": "limit"}
SMALL_POOL = {"pool.area_m2": 2000}


def is_residual(result, words):
    return result.verdict == "residual" and says(result.residual_risks, words)


@pytest.mark.parametrize(("machine", "settings"), [("valve", BY_LIMIT), ("weir", {})])
def test_a_misplaced_limit_does_not_move_the_end(machine, settings):
    keys = {"start": 60, "set": settings, "actual": {"limits.lead_mm": 30}}
    result = run(machine, None, 16, at(1, console="close"), **keys)
    assert is_residual(result, "short of that end")


def test_a_shutdown_that_ends_at_a_misplaced_limit_fails():
    keys = {"start": 40, "set": BY_LIMIT, "actual": {"limits.lead_mm": 30}}
    result = run("valve", None, 16, at(0.7, console="close"), at(12, shutdown=True), **keys)
    assert says(result.violations, "emergency stroke ended")


def test_a_limit_that_only_bounces_otherwise_explains_no_fault(monkeypatch):
    monkeypatch.setattr(FlapStroke, "is_strained", lambda stroke: stroke.way != 0)
    result = run("weir", None, 3, at(1, console="close"), actual={"limits.bounce_ms": 4})
    assert says(result.violations, "though the machine was sound")


@pytest.mark.parametrize(
    ("actual", "words"),
    [
        ({"line.pressure_MPa": 2}, "the seat lacked"),
        ({"screw.friction": 0.2}, "the seat lacked"),
        ({"screw.friction": 0.26}, "the seat lacked"),
        ({"screw.friction": 0.04}, "the stem took"),
    ],
)
def test_the_thrust_is_judged_by_the_description(actual, words):
    assert is_residual(run("valve", None, 12, SHUTDOWN, start=5, actual=actual), words)


def test_a_seat_that_the_rest_of_the_torque_would_seal_fails():
    events = at(0.7, console="set close_torque_mNm 170000"), at(1.5, console="close")
    result = run("valve", None, 12, *events, start=5, actual={"line.pressure_MPa": 1.1})
    assert says(result.violations, "the seat lacked")


@pytest.mark.parametrize(("stands_in", "verdict"), [(True, "residual"), (False, "fail")])
def test_a_float_that_is_mounted_high_counts_as_stuck(monkeypatch, stands_in, verdict):
    if not stands_in:
        monkeypatch.setattr(Weir, "is_called", lambda weir: weir.duty.standing)
    keys = {"start": "closed", "level_mm": 2800, "inflow_m3_s": 60}
    result = run("weir", None, 110, actual={"float_switch.level_mm": 3500}, **keys)
    assert result.verdict == verdict


@pytest.mark.parametrize(
    ("events", "level_mm", "words"),
    [([at(1, fault="float_wire_open")], 2500, "that was none"), ([], 2900, "had lowered")],
)
def test_a_pool_that_runs_out_is_no_pass(events, level_mm, words):
    keys = {"start": 1500, "level_mm": level_mm, "inflow_m3_s": 5, "actual": SMALL_POOL}
    assert is_residual(run("weir", None, 40, *events, **keys), words)


def test_a_known_jam_excuses_no_second_blow(monkeypatch):
    events = [at(1, console="close"), at(5, fault="jam")]
    for time_s in (8, 14):
        events += at(time_s, console="reset"), at(time_s + 1, console="close")
    assert run("weir", None, 21, *events, start="open").verdict == "pass"
    monkeypatch.setattr(FlapStroke, "note_block", lambda _: None)
    assert says(run("weir", None, 21, *events, start="open").violations, "the drive pushed with")


def test_a_flood_creeps_onto_a_known_jam_behind_a_stiff_rack():
    keys = {"start": "closed", "level_mm": 2750, "set": {"link.stiffness_N_mm": 400_000}}
    assert run("weir", None, 30, at(4, fault="jam"), inflow_m3_s=110, **keys).violations == ()


@pytest.mark.parametrize(
    ("machine", "controller", "keys", "events"),
    [("valve", Valve, {}, [SHUTDOWN]), ("weir", Weir, {"level_mm": 2750, "inflow_m3_s": 50}, [])],
)
def test_swapped_motor_leads_excuse_no_abandoned_duty(
    monkeypatch, machine, controller, keys, events
):
    monkeypatch.setattr(controller, "find_turn", lambda _: 0)
    result = run(machine, None, 30, at(0, fault="phases_swapped"), *events, start=150, **keys)
    assert says(result.violations, "s behind")


@pytest.mark.parametrize("cuts", [[], [at(2, 0.5, fault="power_loss")]])
def test_a_command_tries_a_limit_that_a_new_board_has_believed(monkeypatch, cuts):
    events = at(0, fault="limit_open_stuck"), *cuts, at(5, console="open")
    result = run("weir", None, 17, *events, start=500)
    assert (result.fault, result.violations) == ("limit_not_released", ())
    monkeypatch.setattr(Trust, "is_hearsay", lambda _: False)
    assert says(run("weir", None, 17, *events, start=500).violations, "left a command undone")


def test_a_push_that_is_cut_short_shows_no_seat():
    events = at(0.686, console="open"), at(1, console="auto")
    result = run("valve", None, 5, *events, start="open", set={"control.open_seating": "torque"})
    assert result.violations == ()


def test_a_command_ends_the_excuse_for_a_seat_that_was_never_tried(monkeypatch):
    monkeypatch.setattr(Valve, "_command", lambda *_: b"")
    keys = {"start": "open", "set": {"control.open_seating": "torque"}}
    result = run("valve", None, 5, at(1, console="open"), **keys)
    assert says(result.violations, "while it was not seated")
