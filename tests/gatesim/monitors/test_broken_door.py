"""The judge must fail a door whose broken firmware mishandles its load or its ends."""

import pytest

from gatefw.apps.door import senses, words
from gatefw.apps.door.orders import Orders
from gatefw.apps.memory import Memory
from gatefw.control.axis import Axis
from gatefw.control.catch import CatchingAxis
from gatefw.control.position import Position
from gatefw.control.pull import Pull
from gatefw.control.supervisor import Supervisor
from support.broken_door import (
    GATE,
    NO_PULL,
    QUIET,
    assert_only_the_broken_one_fails,
    drop_for_the_beam,
    meddling,
    nothing,
    pull_briefly,
)
from support.runs import at, below, run

BREAKS = {
    "the brake alone stops a low leaf for the beam": (
        [(Orders, "_drop_and_go_on", lambda orders: orders._axis.drop())],
        (16, "open", at(1, press="close"), below(300, 1, beam="blocked")),
        "jam",
    ),
    "the brake stays open on an inverter that has died": (
        [(Supervisor, "_runaway", nothing)],
        (12, "open", at(1, press="close"), below(720, fault="drive_dead")),
        "fall",
        {"set": {"drive.kind": "modbus"}},
    ),
    "a limit is believed at once without an encoder": (
        [(Position, "be_wary", nothing)],
        (
            12,
            "open",
            at(1, press="close"),
            at(4, 0.5, fault="power_loss"),
            at(6, press="close"),
            at(8, fault="limit_closed_stuck"),
        ),
        "true_end",
        GATE | {"set": {"encoder.fitted": False}},
    ),
    "with its place unknown, it forgets how far it has risen": (
        [
            (Position, "note_lowest", lambda position: setattr(position, "lowest_um", position.um)),
            (Supervisor, "_has_been_grabbed", nothing),
        ],
        (
            42,
            "closed",
            at(1, press="open"),
            at(2.3, 1, fault="power_loss"),
            at(5, press="open"),
            {"above_mm": 900, "extra_load_kg": 45},
        ),
        "overload",
    ),
    "a load that rode down is lifted": (
        [(Supervisor, "check_load", nothing)],
        (26, "open", at(0, extra_load_kg=45), at(1, press="close"), at(18, press="open")),
        "overload",
    ),
    "a lying limit is forgotten": (
        [(Memory, "note_fault", nothing)],
        (
            10,
            "open",
            at(1, press="close"),
            at(4, fault="limit_closed_stuck"),
            at(7, 1, fault="power_loss"),
        ),
        "damage_forgotten",
    ),
    "a fault that keeps the place blinds the overload check": (
        [(Supervisor, "check_load", nothing)],
        (
            16,
            "closed",
            at(1, press="open"),
            {"above_mm": 900, "fault": "drive_trip", "for_s": 0.2},
            at(8, console="reset"),
            at(8.2, extra_load_kg=42),
            at(9, press="open"),
        ),
        "overload",
    ),
    "the bounded pull ends too soon": (
        [(Pull, "begin", pull_briefly)],
        (4, "closed", at(1, press="open"), at(1.6, fault="jam")),
        "jam",
    ),
    "a jam is kept quiet": (
        QUIET,
        (12, "open", at(1, press="close"), below(1200, fault="jam")),
        "jam",
    ),
    "no bounded pull on a leaf that jams as the brake opens": (
        NO_PULL,
        (4, "closed", at(1, press="open"), at(1.7, fault="jam")),
        "jam",
    ),
    "no bounded pull once the person has gone": (
        NO_PULL,
        (
            22,
            "open",
            at(0.5, 15.5, obstacle_mm=300),
            at(1, press="close"),
            below(305, press="stop"),
            at(15, fault="jam"),
            at(19, press="open"),
        ),
        "jam",
    ),
    "the beam drops the brake of an opening door": (
        meddling(drop_for_the_beam),
        (
            6,
            "closed",
            at(0, extra_load_kg=30),
            at(1, press="open"),
            {"above_mm": 300, "beam": "blocked"},
        ),
        "jam",
    ),
    "no bounded pull on a laden leaf": (
        NO_PULL,
        (5, "closed", at(0.2, extra_load_kg=45), at(0.5, fault="jam"), at(2, press="open")),
        "jam",
    ),
    "no overload check, and open is repeated": (
        [(Supervisor, "check_load", nothing)],
        (8, "closed", at(0, extra_load_kg=60), *(at(t, console="open") for t in (1, 3, 5, 7))),
        "overload",
    ),
    "a dead encoder is forgotten": (
        [(Memory, "note_fault", nothing)],
        (
            10,
            "open",
            at(1, press="close"),
            at(3, fault="encoder_dead"),
            at(6, 1, fault="power_loss"),
        ),
        "damage_forgotten",
    ),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_firmware_fails(monkeypatch, name):
    assert_only_the_broken_one_fails(monkeypatch, *BREAKS[name])


def test_a_link_that_takes_more_than_its_pin_allows_is_never_a_plain_pass():
    hangs_on = {"above_mm": 100, "extra_load_kg": 100}
    result = run(7, at(1, press="open"), hangs_on, start="closed")
    assert result.verdict == "residual"
    assert [risk.monitor for risk in result.residual_risks] == ["jam"]


def test_a_leaf_that_its_spring_throws_up_is_no_pass():
    springs = {"counterbalance.closed_force_N": 1550, "counterbalance.open_force_N": 0}
    result = run(12, at(2, fault="brake_worn", size_percent=1), start="closed", set=springs)
    assert any("with the drive off" in violation.message for violation in result.violations)


@pytest.mark.parametrize(
    "fault",
    [
        {"fault": "current_frozen"},
        {"fault": "encoder_slips", "size_percent": 96},
        {"fault": "brake_worn", "size_percent": 84},
    ],
)
def test_a_fault_that_did_no_harm_excuses_none(fault):
    slow = {"brake.release_ms": 400, "edge.stiffness_N_mm": 14}
    events = at(0.1, obstacle_mm=1700), at(1, press="close"), at(3) | fault
    assert "force" in [violation.monitor for violation in run(7, *events, set=slow).violations]


@pytest.mark.parametrize("encoder", [True, False])
def test_an_unknown_place_excuses_no_loosened_or_missing_overload_guard(encoder):
    events = at(0.5, extra_load_kg=55), at(1, press="open")
    loosened = [at(0.6, console="set overload_um_s 400000")] * encoder
    result = run(22, *events, *loosened, start=600, set={"encoder.fitted": encoder})
    assert "overload" in [violation.monitor for violation in result.violations]


def test_a_drive_that_slackens_its_cable_onto_someone_cannot_blame_the_stop_chain(monkeypatch):
    events = at(0.1, obstacle_mm=300), at(0.2, fault="edge_deaf"), at(1, press="close")
    assert run(18, *events, set={"output.kind": "drum"}).passed
    monkeypatch.setattr(Supervisor, "check_stall", nothing)
    assert not run(18, *events, set={"output.kind": "drum"}).passed


SPRUNG = {"counterbalance.closed_force_N": 1100, "counterbalance.open_force_N": 100}


@pytest.mark.parametrize(
    ("keys", "faults"),
    [
        ({"set": SPRUNG | {"brake.switching": "ac"}}, [at(0.5, fault="spring_break")]),
        ({"set": {"brake.dc_delay_ms": 110}, "actual": {"edge.switch_mm": 9.1}}, []),
    ],
)
def test_nothing_excuses_a_motor_that_could_have_braked(monkeypatch, keys, faults):
    events = at(0.1, obstacle_mm=1500), at(1, press="close"), *faults
    assert run(9, *events, **keys).passed
    monkeypatch.setattr(CatchingAxis, "_is_able", nothing)
    assert "force" in [violation.monitor for violation in run(9, *events, **keys).violations]


def test_a_motor_that_turns_backward_is_judged_by_where_it_goes():
    events = at(1, press="open"), at(6, press="stop"), at(7, fault="phases_swapped")
    keys = {"preset": "slider", "start": "closed", "set": {"encoder.fitted": False}}
    result = run(11, *events, at(8, console="open"), **keys)
    assert "uncommanded_movement" in [violation.monitor for violation in result.violations]


def test_a_reset_that_clears_no_fault_answers_for_no_weak_brake(monkeypatch):
    monkeypatch.setattr(CatchingAxis, "_leave_to_brake", Axis._leave_to_brake)
    events = at(0, fault="brake_worn", size_percent=45), at(1, press="open")
    result = run(18, *events, at(14.5, console="reset"), at(15, press="close"), start="closed")
    assert "known_defect" in [violation.monitor for violation in result.violations]


def test_a_limit_that_chatters_excuses_no_lift():
    events = at(1, fault="limit_chatter"), at(2.5, extra_load_kg=45), at(3, press="open")
    result = run(12, *events, start="closed", set={"control.ramp_s": 5})
    assert "overload" in [violation.monitor for violation in result.violations]


@pytest.mark.parametrize("dropout_s", [3, 8.1])
def test_a_dropout_that_it_has_ridden_through_excuses_nothing(monkeypatch, dropout_s):
    monkeypatch.setattr(CatchingAxis, "_is_able", nothing)
    events = at(0.5, obstacle_mm=800), at(1, press="close"), at(dropout_s, 0.01, fault="bus_silent")
    result = run(12, *events, set={"drive.kind": "modbus", "brake.dc_delay_ms": 100})
    assert "bus" not in str(result.residual_risks)
    assert "force" in [violation.monitor for violation in result.violations]


def test_short_runs_do_not_excuse_a_lift(monkeypatch):
    monkeypatch.setattr(Pull, "begin", nothing)
    starts = [at(1 + 2.3 * number, console="open") for number in range(9)]
    stops = [at(2.2 + 2.3 * number, console="stop") for number in range(9)]
    result = run(22, at(0.5, extra_load_kg=70), *starts, *stops, start="closed")
    assert "overload" in [violation.monitor for violation in result.violations]


def test_a_blow_that_comes_as_the_motor_coasts_must_not_stay():
    events = at(0.5, obstacle_mm=43), at(0.6, fault="edge_deaf"), at(1.2, press="close")
    result = run(18, *events, set={"drive.kind": "contactors"})
    assert "force" in [violation.monitor for violation in result.violations]


def test_a_lead_that_was_open_at_the_start_excuses_no_crush(monkeypatch):
    monkeypatch.setattr(Supervisor, "_has_open_lead", nothing)
    stops = at(1.2, press="close"), at(5, press="stop"), at(6, obstacle_mm=600)
    closes = at(7, fault="phase_loss"), at(9, press="close")
    result = run(13, *stops, *closes, set={"drive.kind": "contactors"})
    assert any("peak force" in violation.message for violation in result.violations)


def test_a_late_stop_does_not_excuse_standing_on_someone(monkeypatch):
    monkeypatch.setattr(senses.Senses, "stall", lambda *_: words.FAULT)
    events = at(0.5, obstacle_mm=3500), at(0.6, fault="edge_deaf"), at(1.2, press="close")
    result = run(12, *events, at(7, press="stop"), preset="slider")
    assert any("force stayed" in violation.message for violation in result.violations)
