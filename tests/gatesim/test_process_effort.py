"""An excuse is earned by an honest try, and what the inputs show to be wrong owes an alarm."""

import pytest

from support.meddling import CLOSES, OPENS, Meddled, run, says
from support.runs import at

FLOOD = {"start": "closed", "level_mm": 2750, "inflow_m3_s": 65}
BY_LIMIT = {"control.close_seating": "limit"}
CONTACTORS = {**BY_LIMIT, "drive.kind": "contactors"}
SHUTDOWN = at(1, shutdown=True)
SAG = at(0, fault="mains_sag", size_percent=50)


def fails_today(reason):
    return pytest.mark.xfail(strict=True, reason=reason)


@pytest.mark.parametrize(
    "weakening",
    [at(0, fault="phase_loss"), at(0, fault="brake_stuck"), at(0, extra_friction_N=200_000)],
)
def test_what_weakens_the_drive_excuses_only_a_controller_that_goes_on_trying(weakening):
    tried = run("valve", None, 32, weakening, SHUTDOWN, start="open")
    assert tried.verdict == "residual"
    quits = Meddled(lambda time_s: 0 if time_s > 5 else None)
    assert says(run("valve", quits, 32, weakening, SHUTDOWN, start="open").violations, "behind")


def test_a_flood_gives_a_stuck_brake_an_honest_try():
    assert run("weir", None, 20, at(0, fault="brake_stuck"), **FLOOD).verdict == "residual"


def test_a_motor_that_runs_with_an_open_lead_must_be_kept_running():
    pauses = Meddled(lambda time_s: CLOSES * (1 < time_s < 7 or (time_s % 3 > 1 and time_s > 9)))
    result = run("valve", pauses, 28, SHUTDOWN, at(5, fault="phase_loss"), start="open")
    assert says(result.violations, "behind")


@pytest.mark.parametrize(
    ("trouble", "settings"),
    [
        pytest.param(SAG, CONTACTORS, marks=fails_today("it takes a slow start for a stall")),
        pytest.param(
            at(0, fault="brake_stuck"), CONTACTORS, marks=fails_today("it ends a try that moves")
        ),
        pytest.param(at(9, fault="phase_loss"), BY_LIMIT, marks=fails_today("it slows to a stall")),
    ],
)
def test_the_firmware_shuts_with_a_weakened_drive(trouble, settings):
    assert not run("valve", None, 50, trouble, SHUTDOWN, start="open", set=settings).violations


def test_a_passing_encoder_fault_is_no_reason_to_creep_to_the_end():
    creeps = Meddled(lambda time_s: CLOSES if time_s > 1.2 else None, speed_code=10000)
    result = run("valve", creeps, 75, SHUTDOWN, at(3, 0.2, fault="encoder_dead"), start="open")
    assert says(result.violations, "was not seated after")


def shutdown_after_a_cut_at_rest(rig):
    events = at(1, console="goto 90"), at(12, 1, fault="power_loss"), at(15, shutdown=True)
    return run("valve", rig, 75, *events, start="open")


def test_a_cut_at_rest_is_no_reason_to_creep():
    creeps = Meddled(lambda time_s: CLOSES if time_s > 15.2 else None, speed_code=10000)
    assert says(shutdown_after_a_cut_at_rest(creeps).violations, "was not seated after")


@fails_today("it stores no place between the ends")
def test_the_firmware_shuts_in_time_after_a_cut_at_rest():
    assert not shutdown_after_a_cut_at_rest(None).violations


def test_a_move_that_a_cut_drops_is_no_plain_pass():
    events = at(1, console="close"), at(4, 1, fault="power_loss")
    assert says(run("valve", None, 16, *events, start="open").residual_risks, "command undone")
    assert run("valve", None, 16, *events, at(7, console="close"), start="open").verdict == "pass"


@pytest.mark.parametrize(
    ("machine", "start", "event", "words"),
    [
        ("weir", 500, at(2, fault="chain_break"), "unasked"),
        ("weir", 500, at(2, 5, fault="chain_break"), "unasked"),
        ("weir", 500, at(2, fault="limit_open_stuck"), "unasked"),
        ("weir", "closed", at(2, fault="limit_closed_dead"), "unasked"),
        ("valve", "open", at(2, fault="limit_open_dead"), "unasked"),
        ("valve", "open", at(0, fault="torque_wire_open"), "torque signal was lost"),
        ("valve", "open", at(2, fault="motor_hot"), "thermostat was open"),
    ],
)
def test_what_the_inputs_show_owes_an_alarm(machine, start, event, words):
    assert not run(machine, None, 16, event, start=start).violations
    assert says(run(machine, Meddled(dark=True), 16, event, start=start).violations, words)


@pytest.mark.parametrize("for_s", [3, 3.01, 3.02])
def test_a_limit_that_has_ceased_to_chatter_owes_no_alarm(for_s):
    chatter = at(0.1, for_s, fault="limit_chatter")
    assert not run("valve", None, 15, chatter, start="closed").violations


def test_a_move_that_the_encoder_does_not_count_owes_an_alarm():
    moves = Meddled(lambda time_s: OPENS * (1 < time_s < 4), dark=True)
    result = run("valve", moves, 15, at(0, fault="encoder_dead"), start=100)
    assert says(result.violations, "did not count")
