"""A part that has failed excuses only what a firmware could not have found out or made up for."""

import pytest

from gatefw.apps.door import words
from gatefw.apps.door.controller import Controller
from gatefw.apps.door.jobs import PhotocellTest
from gatefw.apps.door.senses import Senses
from gatefw.apps.memory import Memory
from gatefw.control import catch
from gatefw.control.axis import PROVING, Axis
from gatefw.control.catch import CatchingAxis
from gatefw.control.supervisor import Supervisor
from gatefw.seam import WARNING
from support.broken_door import (
    CLOSES_ON_SOMEONE,
    GATE,
    GATE_CLOSES_ON_SOMEONE,
    NO_PULL,
    assert_only_the_broken_one_fails,
    meddling,
    nothing,
    stand_for_a_broken_edge,
)
from support.runs import at, below, run

DEEP_SAG = {"fault": "mains_sag", "size_percent": 30}
SPRUNG = {"set": {"counterbalance.closed_force_N": 1200, "counterbalance.open_force_N": 220}}
HEAVY = {
    "load.mass_kg": 280,
    "counterbalance.closed_force_N": 2240,
    "counterbalance.open_force_N": 280,
    "pin.diameter_mm": 10,
}
NO_BRAKE_TEST = [(CatchingAxis, "_leave_to_brake", Axis._leave_to_brake)]


def ramp_down(axis, operated, arrest=CatchingAxis._arrest):
    arrest(axis, operated)
    axis.drive.run(min(-1, axis.stopped_from_um_s + 2000 * axis.ticks), axis.direction)


def skip_the_second_test(job, operated, step=PhotocellTest.step):
    return words.DONE if -10 < job._ms < 0 else step(job, operated)


def stand_for_any_broken_edge(door, event, decide=Controller.decide):
    return decide(door, words.TOUCH_HELD if event == words.TOUCH_ABOVE else event)


def monitors_of(result):
    return [violation.monitor for violation in result.violations]


def cycle(opens_s, **fault):
    return opens_s + 3, "closed", at(0.5, **fault), at(1, press="open"), at(opens_s, press="close")


def reboot_with(fault):
    return 7, "closed", at(0.9, fault=fault), at(1, press="open"), at(5, 0.2, fault="power_loss")


BREAKS = {
    "it closes on an open lead": (
        [(Supervisor, "_has_open_lead", nothing)],
        (12, "open", at(0.6, fault="phase_loss"), at(0.9, obstacle_mm=1600), at(1, press="close")),
        "force",
    ),
    "it closes on after a lead has opened": (
        [(Supervisor, "_has_open_lead", nothing)],
        (16, "open", at(0.9, obstacle_mm=1200), at(1, press="close"), at(3, fault="phase_loss")),
        "force",
    ),
    "it asks full speed of a supply that it has seen to sag": (
        [(Axis, "slow_down", nothing), (Supervisor, "check_load", nothing)],
        (17, "open", at(1, obstacle_mm=700), at(2, press="close"), at(4, **DEEP_SAG)),
        "force",
    ),
    "the photocell is tested only before the warning": (
        [(PhotocellTest, "step", skip_the_second_test)],
        (9, "open", at(1, console="close"), at(2, fault="beam_stuck_clear")),
        "reaction",
    ),
    "a partial opening tests no brake": (
        [(catch, "_CLEAR_UM", 10**8)],
        (
            10,
            "closed",
            at(0, fault="brake_worn", size_percent=48),
            at(1, console="goto 25"),
            at(8, press="close"),
        ),
        "known_defect",
    ),
    "a late brake is not tested": (
        NO_BRAKE_TEST,
        cycle(15, fault="brake_late"),
        "known_defect",
        SPRUNG,
    ),
    "a welded brake is not tested": (
        NO_BRAKE_TEST,
        cycle(15, fault="brake_welded"),
        "known_defect",
        SPRUNG,
    ),
    "a gate's brake is not tested": (
        NO_BRAKE_TEST,
        cycle(25, fault="brake_worn", size_percent=5),
        "known_defect",
        GATE,
    ),
    "the motor only ramps down for a brake that is welded": (
        [(CatchingAxis, "_arrest", ramp_down)],
        (8, "open", *CLOSES_ON_SOMEONE, below(1910, fault="brake_welded")),
        "force",
    ),
    "it stands on whoever it met just after its edge broke": (
        [(Controller, "decide", stand_for_a_broken_edge)],
        (11, "open", *GATE_CLOSES_ON_SOMEONE, below(3504, fault="edge_wire_open")),
        "force",
        GATE,
    ),
    "it stands on whoever broke its edge just after the start": (
        [(Controller, "decide", stand_for_any_broken_edge)],
        (
            9,
            "closed",
            at(0.5, opening_obstacle_mm=20),
            at(1, press="open"),
            {"above_mm": 25, "fault": "opening_edge_wire_open"},
        ),
        "force",
        GATE,
    ),
    "an overload is left to the brake": (
        [(CatchingAxis, "give_up", Axis.give_up)],
        (5, "closed", at(0.5, extra_load_kg=40), at(1, press="open")),
        "jam",
    ),
    "after an emergency stop it lifts an overload": (
        [(Supervisor, "check_load", nothing)],
        (
            14,
            "closed",
            at(1, press="open"),
            at(5.5, press="emergency"),
            at(7, console="reset"),
            at(7, extra_load_kg=45),
            at(9, press="open"),
        ),
        "overload",
    ),
    "a light leaf hides a load that comes under way": (
        [(Supervisor, "_has_been_grabbed", nothing)],
        (9, "closed", at(1, press="open"), at(3.3, extra_load_kg=42)),
        "overload",
        {"actual": {"load.mass_kg": 110}},
    ),
    "an older fault lets the held button lift a load": (
        [(Supervisor, "check_load", nothing)],
        (
            30,
            "closed",
            at(0, fault="limit_closed_stuck"),
            at(1, press="open"),
            at(6, extra_load_kg=60),
            at(8, 22, press="open"),
        ),
        "overload",
    ),
    "it closes on after its spring has broken": (
        [(Supervisor, "check_load", nothing)],
        (
            14,
            "open",
            at(0.5, obstacle_mm=600),
            at(1, press="close"),
            at(4, fault="spring_break"),
            below(595, fault="power_loss"),
        ),
        "force",
        {"set": HEAVY},
    ),
    "a fault of another cause lets the held button lift a load": (
        [(Supervisor, "check_load", nothing)],
        (
            27,
            "closed",
            at(0, fault="limit_closed_stuck"),
            at(1, press="open"),
            at(2, extra_load_kg=45),
            at(7, 20, press="open"),
        ),
        "overload",
    ),
    **{
        f"{fault} is forgotten": (
            [(Memory, "note_fault", nothing)],
            reboot_with(fault),
            "damage_forgotten",
        )
        for fault in ("brake_stuck", "phase_loss", "current_frozen", "jam")
    },
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_firmware_fails(monkeypatch, name):
    assert_only_the_broken_one_fails(monkeypatch, *BREAKS[name])


@pytest.mark.parametrize("place_mm", [800, 1400])
def test_a_drum_that_pays_out_cable_onto_someone_fails_however_the_leaf_bounces(
    monkeypatch, place_mm
):
    monkeypatch.setattr(Supervisor, "check_stall", nothing)
    events = at(0.5, fault="edge_deaf"), at(0.5, obstacle_mm=place_mm), at(1, press="close")
    result = run(12, *events, set={"output.kind": "drum", "output.slack_switch_mm": 40})
    assert "force" in monitors_of(result)


def test_a_backward_gate_that_presses_harder_with_each_try_fails(monkeypatch):
    monkeypatch.setattr(Senses, "lies_sunken", nothing)
    taps = (at(time_s, press="close") for time_s in range(1, 12, 2))
    events = at(0, fault="phases_swapped"), at(0.5, opening_obstacle_mm=2000.01), *taps
    assert "force" in monitors_of(run(13, *events, preset="slider", start=2000))


def test_a_load_that_came_in_the_close_is_not_hidden_in_the_reopening(monkeypatch):
    monkeypatch.setattr(Supervisor, "check_load", nothing)
    events = at(1, press="close"), at(9, extra_load_kg=42), at(11, 1, beam="blocked")
    assert "overload" in monitors_of(run(16, *events, actual={"load.mass_kg": 110}))


def test_an_unknown_place_does_not_excuse_a_plain_load_that_is_lifted_in_steps(monkeypatch):
    monkeypatch.setattr(*NO_PULL[0])
    monkeypatch.setattr(Supervisor, "check_load", nothing)
    steps = [
        at(8 * n + t, press=button) for n in range(4) for t, button in ((1, "open"), (8, "stop"))
    ]
    assert "overload" in monitors_of(run(33, at(0, extra_load_kg=45), *steps, start=20))


def test_a_light_leaf_hides_nothing_once_learn_has_weighed_it(monkeypatch):
    check_load = Supervisor.check_load
    monkeypatch.setattr(Supervisor, "check_load", lambda s: s._moving_ms > 9e3 and check_load(s))
    learns = at(1, console="learn"), at(2, 150, press="open"), at(153, press="close")
    lifts = at(170, extra_load_kg=42), at(171, press="open")
    result = run(176, *learns, *lifts, start="closed", actual={"load.mass_kg": 115})
    assert any("learn=done" in line for _, line in result.console)
    assert "overload" in monitors_of(result)


@pytest.mark.parametrize(
    ("start", "before"),
    [
        ("closed", (at(1, console="goto 50"), at(10, 0.5, fault="power_loss"))),
        (1000, (at(1, press="open"), at(4, press="stop"))),
    ],
)
def test_what_a_board_knew_before_a_load_came_is_no_unknown(monkeypatch, start, before):
    monkeypatch.setattr(Supervisor, "check_load", nothing)
    events = *before, at(12, extra_load_kg=60), at(13, press="open")
    assert "overload" in monitors_of(run(29, *events, start=start))


def test_a_blip_of_the_warning_does_not_make_the_next_close_a_lowering(monkeypatch):
    def blip(door):
        # As a firmware would that catches the slide with a warning, and then carries on.
        if door.axis.phase == PROVING and door.mode == words.OPENING and door.axis.ticks < 20:
            door.outputs.lines |= WARNING

    for patch in (*meddling(blip), *NO_BRAKE_TEST):
        monkeypatch.setattr(*patch)
    for name in ("_brake_fails", "_pays", "_slipped", "_is_able"):
        monkeypatch.setattr(CatchingAxis, name, nothing)
    slips = at(1, press="close"), at(4, 0.9, fault="brake_late", size_ms=80)
    result = run(10, *slips, at(4.5, 0.2, beam="blocked"), at(6, press="close"))
    assert "known_defect" in monitors_of(result)


@pytest.mark.parametrize("fault", ["encoder_dead", "limit_closed_stuck"])
def test_a_hold_that_another_fault_has_ended_tells_nobody_of_the_load(monkeypatch, fault):
    monkeypatch.setattr(Supervisor, "check_load", nothing)
    holds = at(1.2, 5, press="open"), at(8, 20, press="open")
    events = at(0.1, extra_load_kg=45), at(0.5, fault=fault), *holds
    assert "overload" in monitors_of(run(28, *events, start="closed"))
