"""The judge must fail a door whose broken firmware hurts whoever it meets."""

import pytest

from gatefw import seam
from gatefw.apps.door import controller, jobs, senses, words
from gatefw.apps.door.controller import Controller
from gatefw.apps.door.guards import Guards
from gatefw.apps.memory import Memory
from gatefw.control.axis import Axis
from gatefw.control.catch import CatchingAxis
from gatefw.control.supervisor import Supervisor
from gatefw.storage.state import State
from support.broken_door import (
    CLOSES_ON_SOMEONE,
    GATE,
    GATE_CLOSES_ON_SOMEONE,
    NO_FREEING,
    QUIET,
    SAG,
    STALLS_BEHIND,
    assert_only_the_broken_one_fails,
    check_stall_unless_halting,
    feel_nothing,
    forget_the_fault,
    forget_the_stall_at_a_reset,
    ignoring,
    inch_past_a_broken_edge,
    keep_passing,
    meddling,
    nothing,
    pass_any_edge,
    pass_the_beam_too,
    see_the_release_late,
    set_down_twice_as_far,
    stand_at_a_touch,
    stand_for_a_broken_edge,
    stand_when_both_are_tripped,
)
from support.runs import at, below

BREAKS = {
    "a tap pushes again where a blow had shown the edge to be deaf": (
        [(Supervisor, "check_stall", check_stall_unless_halting)],
        (
            11,
            "open",
            *CLOSES_ON_SOMEONE,
            at(0.5, fault="edge_deaf"),
            below(1870, press="stop"),
            at(7, press="close"),
        ),
        "known_defect",
    ),
    "the floor does not test the edge after a confirmed close": (
        [(Guards, "floor_was_felt", lambda *_: True)],
        (
            18,
            100,
            at(0.5, fault="edge_deaf"),
            at(1, press="close"),
            at(10, 1.5, press="open"),
            at(13, press="stop"),
            at(15, press="close"),
        ),
        "known_defect",
        {"set": {"edge.floor_mm": 12}},
    ),
    "learning feels nothing": (
        [(Guards, "feel_percent", nothing)],
        (
            22,
            "open",
            at(0.1, obstacle_mm=1700),
            at(0.2, fault="edge_deaf"),
            at(0.8, console="learn"),
            at(2, 20, press="open"),
        ),
        "force",
    ),
    "a sag keeps the motor from helping a slow brake": (
        [(CatchingAxis, "_is_able", nothing)],
        (7, "open", *CLOSES_ON_SOMEONE, at(0.5, fault="mains_sag", size_percent=50)),
        "force",
        {"set": {"brake.switching": "ac"}},
    ),
    "an edge that has missed the floor stays on a hand": (
        [(senses.Senses, "miss_floor", lambda _: words.FAULT)],
        (18, 200, at(0, obstacle_mm=18), at(0, fault="edge_deaf"), at(1, press="close")),
        "force",
        {"set": {"edge.floor_mm": 12}},
    ),
    "the brake opens on a welded contactor": (
        [(Axis, "strains", nothing)],
        (
            6,
            "open",
            at(0, obstacle_mm=1800),
            at(2, press="close"),
            at(2.8, fault="contactor_welded"),
        ),
        "known_defect",
        {"set": {"drive.kind": "contactors", "brake.torque_Nm": 8}},
    ),
    "an edge lets go of the floor unnoticed": (
        [(Guards, "floor_was_felt", lambda *_: True)],
        (
            12,
            "closed",
            at(2, fault="edge_deaf"),
            at(4, press="open"),
            at(7, press="stop"),
            at(9, press="close"),
        ),
        "known_defect",
        {"set": {"edge.floor_mm": 15}},
    ),
    "a close that has sunk onto someone is tried again at a tap": (
        [(senses.Senses, "lies_sunken", nothing)],
        (
            6,
            1000,
            at(0, obstacle_mm=998),
            at(1, extra_load_kg=80),
            at(1.3, fault="phase_loss"),
            at(2, press="close"),
            at(3.71, press="open"),
        ),
        "force",
    ),
    "letting go leaves someone under a door in the US": (
        [(senses.Senses, "release", lambda *_: words.LET_GO)],
        (
            13,
            "open",
            at(0.5, obstacle_mm=1900),
            at(0.5, fault="edge_wire_open"),
            at(1, 4.45, press="close"),
        ),
        "force",
        {"set": {"control.region": "us"}},
    ),
    "a halt ends on a blow unnoticed": (
        [(Supervisor, "labours", nothing)],
        (
            10,
            1000,
            at(0.5, obstacle_mm=950),
            at(0.5, fault="edge_deaf"),
            at(1, press="close"),
            below(907.5, console="goto 10"),
        ),
        "force",
    ),
    "a button that is held through a boot frees nobody whom the edge feels later": (
        [(senses.Senses, "_get_clear", nothing)],
        (
            12,
            "open",
            at(0.5, obstacle_mm=1900),
            at(1, press="close"),
            below(1903, 2, fault="power_loss"),
            at(4.5, 20, press="open"),
            at(7, extra_load_kg=40),
        ),
        "trapped",
    ),
    "step lets a leaf drop back after a blow": (
        meddling(lambda door: door.switches.pressed & seam.BUTTON_STEP and not door.axis.drop()),
        (
            9,
            133,
            at(0.2, fault="brake_late"),
            at(0.3, obstacle_mm=39.7),
            at(1, press="close"),
            at(4.05, 0.03, fault="power_loss"),
            at(4.915, press="open"),
            at(5.75, press="step"),
        ),
        "force",
    ),
    "a held open button is lost after a line that was refused": (
        ignoring((words.STOPPED, words.FAULTED), words.RESCUE_UP, words.HELD_UP),
        (8, 300, at(0, fault="limit_open_stuck"), at(2, 6, press="open"), at(2.5, console="close")),
        "trapped",
    ),
    "it forgets a touch whose edge lets go as the leaf rings": (
        [(controller, "_RING_MS", 0)],
        (
            12,
            "open",
            at(0.5, obstacle_mm=1950),
            at(1, press="close"),
            below(1957, 0.6, fault="drive_trip"),
            at(8, press="step"),
        ),
        "trapped",
    ),
    "a cut earns another try on a motor that lets the leaf sink": (
        [(Memory, "note_risk", nothing)],
        (
            17,
            "open",
            *CLOSES_ON_SOMEONE,
            below(1893, 1, fault="power_loss"),
            at(6, fault="phase_loss"),
            at(7, press="step"),
            *(at(t, 1.45, press="open") for t in (10, 14)),
            at(11.6, 0.5, fault="power_loss"),
        ),
        "force",
    ),
    "it stands on someone for a wire that tears and mends": (
        [(Controller, "decide", stand_for_a_broken_edge)],
        (10, "open", *CLOSES_ON_SOMEONE, below(1895, 0.6, fault="edge_wire_open")),
        "force",
    ),
    "it stands on someone after a short sag": (
        [(Controller, "decide", stand_at_a_touch)],
        (12, "open", *GATE_CLOSES_ON_SOMEONE, SAG | below(3510, 0.15)),
        "force",
        GATE,
    ),
    "a held button pushes again where it had stalled": (
        [(State, "keep_flags", nothing)],
        (15, "closed", *STALLS_BEHIND, at(8, 1, fault="power_loss"), at(10, 4, press="open")),
        "force",
        GATE,
    ),
    "a stall under a held stop button is not remembered": (
        [(Guards, "note_block", nothing)],
        (12, "closed", *STALLS_BEHIND, at(8, press="step")),
        "trapped",
        GATE,
    ),
    "a reset forgets the stall, and step pushes again": (
        meddling(forget_the_stall_at_a_reset),
        (14, "closed", *STALLS_BEHIND, at(8, console="reset"), at(9, press="open")),
        "force",
        GATE,
    ),
    "a reboot forgets the side of a stall": (
        [(State, "keep_flags", nothing)],
        (
            13,
            "open",
            at(0.2, fault="edge_deaf"),
            *CLOSES_ON_SOMEONE,
            at(4, press="stop"),
            at(7, 1, fault="power_loss"),
            at(9, press="step"),
        ),
        "trapped",
    ),
    "a beam that was passed stays passed once it has cleared": (
        [(jobs.DeadMan, "step", keep_passing)],
        (7, "open", at(0.5, 2.5, beam="blocked"), at(1, 6, press="close"), at(5, beam="blocked")),
        "reaction",
    ),
    "hold-to-run passes an edge that fails on the way": (
        meddling(pass_any_edge),
        (
            6,
            "open",
            at(0.5, beam="blocked"),
            at(1, 5, press="close"),
            at(4, fault="edge_wire_open"),
        ),
        "reaction",
    ),
    "a stall is kept quiet after an old goto": (
        QUIET,
        (12, "open", at(0.2, fault="edge_deaf"), at(0.4, console="goto 100"), *CLOSES_ON_SOMEONE),
        "force",
    ),
    "hold-to-run past an edge passes the beam too": (
        meddling(pass_the_beam_too),
        (
            6,
            "open",
            at(0.2, fault="edge_wire_open"),
            at(1, 5, press="close"),
            at(4, beam="blocked"),
        ),
        "reaction",
    ),
    "a wire that tears at the contact only stops it": (
        [(Controller, "decide", stand_for_a_broken_edge)],
        (10, "open", *CLOSES_ON_SOMEONE, below(1895, fault="edge_wire_open")),
        "force",
    ),
    "a close does not feel": (
        [(Supervisor, "excuse", feel_nothing)],
        (18, "open", at(0.2, fault="edge_deaf"), at(0.5, obstacle_mm=60), at(1, press="close")),
        "force",
    ),
    "a leaf that sinks is kept quiet": (
        [*QUIET, (senses.Senses, "lies_sunken", nothing)],
        (
            20,
            "open",
            *CLOSES_ON_SOMEONE,
            below(1893, 1, fault="power_loss"),
            at(6, fault="phase_loss"),
            *(at(t, press="step") for t in range(7, 20, 2)),
        ),
        "force",
    ),
    "a slow stall on a deaf edge is kept quiet": (
        QUIET,
        (20, "open", at(0.2, fault="edge_deaf"), at(0.5, obstacle_mm=60), at(1, press="close")),
        "force",
    ),
    "an old short circuit keeps a gate from reversing": (
        [(Controller, "decide", stand_when_both_are_tripped)],
        (11, "open", *GATE_CLOSES_ON_SOMEONE, at(2, fault="opening_edge_shorted")),
        "force",
        GATE,
    ),
    "a gate opens again on a deaf edge": (
        meddling(forget_the_fault),
        (
            13,
            "closed",
            at(0.2, fault="opening_edge_deaf"),
            at(0.5, opening_obstacle_mm=500),
            at(1, press="open"),
            at(10, press="open"),
        ),
        "known_defect",
        GATE,
    ),
    "step is ignored once the other edge has shorted": (
        NO_FREEING,
        (
            14,
            "open",
            *GATE_CLOSES_ON_SOMEONE,
            at(4.9, fault="opening_edge_shorted"),
            at(10, press="step"),
        ),
        "trapped",
        GATE,
    ),
    "a stall on a deaf edge is kept quiet": (
        QUIET,
        (10, "open", at(0.2, fault="edge_deaf"), *CLOSES_ON_SOMEONE),
        "force",
    ),
    "no second try after the mains had sagged": (
        NO_FREEING,
        (
            22,
            "open",
            at(0.5, obstacle_mm=300),
            at(1, press="close"),
            below(295, 1.5, fault="mains_sag", size_percent=10),
            at(17, 4, press="open"),
        ),
        "trapped",
    ),
    "a tap runs a gate toward its broken edge": (
        meddling(inch_past_a_broken_edge),
        (4, "open", at(0.2, fault="edge_wire_open"), at(1, press="close")),
        "reaction",
        GATE,
    ),
    "a slipping leaf is pressed onto the floor": (
        [(CatchingAxis, "lower", set_down_twice_as_far)],
        (22, "open", at(0.5, obstacle_mm=4), at(1, press="close"), at(16.2, fault="brake_welded")),
        "force",
        {"actual": {"edge.switch_mm": 7.8}},
    ),
    "hold-to-run sees the release late": (
        meddling(see_the_release_late),
        (7, "open", at(0.2, fault="edge_wire_open"), at(1, 4, press="close")),
        "reaction",
    ),
    "no test of the brake": (
        [(CatchingAxis, "_leave_to_brake", Axis._leave_to_brake)],
        (
            17,
            "closed",
            at(0, fault="brake_worn", size_percent=45),
            at(1, press="open"),
            at(15, press="close"),
        ),
        "known_defect",
    ),
    "it tries again on a motor that let the leaf sink": (
        [(senses.Senses, "has_sunk", nothing), (senses.Senses, "lies_sunken", nothing)],
        (
            10,
            "open",
            *CLOSES_ON_SOMEONE,
            below(1893, 1, fault="power_loss"),
            at(6, fault="phase_loss"),
            *(at(t, press="step") for t in (7, 9)),
        ),
        "force",
    ),
    "step is ignored under a deaf edge": (
        ignoring(words.STOPPED, words.STEP_UP),
        (
            10,
            "open",
            *CLOSES_ON_SOMEONE,
            at(0.5, fault="edge_deaf"),
            below(1862, 1, fault="power_loss"),
            at(6, press="step"),
        ),
        "trapped",
    ),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_firmware_fails(monkeypatch, name):
    assert_only_the_broken_one_fails(monkeypatch, *BREAKS[name])
