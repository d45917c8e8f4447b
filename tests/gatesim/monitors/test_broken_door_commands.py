"""The judge must fail a door whose broken firmware does not do as it is told."""

import pytest

from gatefw import seam
from gatefw.apps.door import auto_close, senses, tables, words
from gatefw.apps.door.controller import Controller
from gatefw.apps.door.orders import Orders
from gatefw.console import commands
from support.broken_door import (
    CLOSES_ON_SOMEONE,
    GATE,
    GATE_CLOSES_ON_SOMEONE,
    HELD_PAST_THE_EDGE,
    QUIET,
    SAG,
    SLIPS,
    TIMER,
    aim_at_the_other_end,
    assert_only_the_broken_one_fails,
    close_again,
    close_by_level_at_the_top,
    close_unasked,
    deaf_while_freeing,
    forget_the_stop,
    ignoring,
    lower_again,
    meddling,
    nothing,
    open_for_close,
    read_by_level,
)
from support.runs import at, below

BREAKS = {
    "a typed step does not end hold-to-run": (
        ignoring(words.HOLD_CLOSING, words.STEP_UP, words.STEP_BARRED),
        (7, "open", *HELD_PAST_THE_EDGE, at(5, console="step")),
        "countermand",
    ),
    "a typed open does not end hold-to-run": (
        ignoring(words.HOLD_CLOSING, words.OPEN_ASKED),
        (7, "open", *HELD_PAST_THE_EDGE, at(5, console="open")),
        "countermand",
    ),
    "step turns hold-to-run into a full opening": (
        meddling(forget_the_stop),
        (14, "open", *HELD_PAST_THE_EDGE, at(6.5, press="step")),
        "countermand",
    ),
    "a touch after step reopens all the way": (
        meddling(forget_the_stop),
        (12, "open", at(0.5, obstacle_mm=1400), at(1, press="close"), below(1415, press="step")),
        "countermand",
    ),
    "a touch after a stop reopens all the way": (
        meddling(forget_the_stop),
        (14, "open", at(0.5, obstacle_mm=1400), at(1, press="close"), below(1415, console="stop")),
        "uncommanded_movement",
    ),
    "step does not pause the lowering": (
        ignoring(words.LOWERING, words.STEP_UP),
        (12, "open", *SLIPS, at(8, press="step")),
        "countermand",
    ),
    "a stall sends a gate back onto whoever it has freed": (
        [(senses.Senses, "room_um", lambda *_: 1_000_000)],
        (10, "open", at(0.1, obstacle_mm=3400), at(1, press="close"), at(6.1, 0.5, fault="jam")),
        "uncommanded_movement",
        GATE,
    ),
    "a reboot sends a gate back onto whoever it has freed": (
        [(senses.Senses, "recall", nothing)],
        (
            14,
            "open",
            at(0, obstacle_mm=3800),
            at(1, press="close"),
            at(3.75, press="stop"),
            at(8, 0.1, fault="power_loss"),
            at(10, press="open"),
            at(10.5, 0.8, fault="jam"),
        ),
        "uncommanded_movement",
        GATE,
    ),
    "a button that sticks since the boot starts it at a blip of the edge": (
        meddling(lambda door: setattr(door.senses, "_offered", seam.BUTTON_OPEN)),
        (8, "closed", at(0, 8, press="open"), at(5, 0.1, fault="edge_shorted")),
        "uncommanded_movement",
    ),
    "a close that follows step lets it open on": (
        [*ignoring(words.OPENING, words.STEP_DOWN_LINE, words.CLOSE_LINE)],
        (7, "closed", at(1, press="open"), at(3, console="step"), at(3.2, console="close")),
        "countermand",
    ),
    "a wire that broke at rest lets a gate close unwarned": (
        meddling(lambda door: setattr(door.senses, "_seen_clear", 0)),
        (
            12,
            "closed",
            at(1, press="open"),
            at(4, press="stop"),
            at(7, fault="opening_edge_wire_open"),
            at(8, console="close"),
        ),
        "uncommanded_movement",
        GATE,
    ),
    "a line that waited behind a listing outlives the stop button": (
        [(commands, "_STOPS", 0)],
        (
            5,
            "closed",
            at(1, console="get"),
            at(1.01, console="open"),
            at(1.05, press="stop"),
            at(1.4, console="goto 150"),
        ),
        "uncommanded_movement",
    ),
    "stop is ignored just after a command": (
        ignoring(words.CLOSING, words.STOP),
        (6, "open", at(1, press="close"), at(3, console="close"), at(3.005, console="stop")),
        "uncommanded_movement",
    ),
    "it closes later for a line that it had refused": (
        meddling(lambda door: door.ticks == 3200 and not door.obey(tables.CLOSE, 0)),
        (24, "closed", at(1, press="open"), at(14, 1.5, beam="blocked"), at(14.5, console="close")),
        "uncommanded_movement",
    ),
    "the timer does not wait": (
        meddling(lambda door: door.ticks == 3200 and not door.obey(tables.CLOSE, 0)),
        (24, "closed", at(1, press="open")),
        "uncommanded_movement",
        {"set": {"control.auto_close_s": 600}},
    ),
    "a gate backs off a short circuit without end": (
        [(Orders, "_away_down", lambda orders: orders._away(-1, 3_000_000))],
        (16, "closed", at(1, press="open"), at(7, fault="opening_edge_shorted")),
        "uncommanded_movement",
        GATE,
    ),
    "a step is answered and ignored after a flood": (
        ignoring(words.CLOSING, words.STEP_UP),
        (
            6,
            "open",
            at(1, press="close"),
            at(2.9, 0.05, fault="console_flood"),
            at(3.3, console="step"),
        ),
        "countermand",
    ),
    "it opens again after a goto": (
        meddling(lambda door: door.ticks == 1500 and not door.obey(tables.OPEN, 0)),
        (11, "closed", at(1, console="goto 20")),
        "uncommanded_movement",
        GATE,
    ),
    "stop is ignored, and a button is refused": (
        ignoring(words.OPENING, words.STOP),
        (
            6,
            "closed",
            at(0.5, beam="blocked"),
            at(1, press="open"),
            at(3, press="stop"),
            at(3.4, press="close"),
        ),
        "countermand",
    ),
    "open is ignored, and a line is refused": (
        ignoring(words.CLOSING, words.OPEN_ASKED),
        (7, "open", at(1, press="close"), at(4, press="open"), at(4.1, console="close")),
        "countermand",
        GATE,
    ),
    "it closes after the step that stopped it": (
        meddling(
            lambda door: door.ticks > 900 and door.mode == words.STOPPED and close_unasked(door)
        ),
        (8, "closed", at(1, press="open"), at(5, press="step")),
        "uncommanded_movement",
    ),
    "step is ignored after a `learn` that was refused next to another line": (
        ignoring(words.CLOSING_WARNED, words.STEP_UP),
        (
            13,
            "open",
            at(1, console="status"),
            at(1, console="learn"),
            at(2, console="close"),
            at(10, press="step"),
        ),
        "countermand",
        GATE | {"set": {"encoder.fitted": False}},
    ),
    "step is ignored while the mains sag": (
        ignoring(words.CLOSING, words.STEP_UP),
        (8, "open", at(1, press="close"), SAG | at(3), at(5, press="step")),
        "countermand",
        GATE,
    ),
    "stop is ignored, and a line is refused": (
        ignoring(words.CLOSING, words.STOP),
        (8, "open", at(1, press="close"), at(4, press="stop"), at(4.4, console="goto 150")),
        "uncommanded_movement",
    ),
    "close opens a gate whose photocell is bridged": (
        [(Controller, "decide", open_for_close)],
        (
            14,
            "closed",
            at(0, fault="beam_stuck_clear"),
            at(1, console="goto 20"),
            at(10, press="close"),
        ),
        "uncommanded_movement",
        GATE,
    ),
    "an overload ends the run and lights no lamp": (
        QUIET,
        (10, "closed", at(0, extra_load_kg=60), at(1, press="open")),
        "silent_failure",
    ),
    "an accepted goto moves nothing": (
        ignoring(words.CLOSED, words.GOTO_UP),
        (16, "closed", at(1, console="goto 50")),
        "unanswered",
    ),
    "nothing moves after the timer's warning": (
        [(Orders, "_close_down", nothing)],
        (36, "closed", at(1, press="open")),
        "unanswered",
        TIMER,
    ),
    "a line that is no command moves it": (
        meddling(lambda door: door.ticks == 205 and not door.obey(tables.OPEN, 0)),
        (3, "closed", at(1, console="open sesame")),
        "uncommanded_movement",
    ),
    "step is lost in the reversal from a person": (
        [(Controller, "decide", deaf_while_freeing)],
        (11, "open", at(0.5, obstacle_mm=1400), at(1, press="close"), at(6.7, press="step")),
        "countermand",
    ),
    "a goto runs wrong after a line that was refused": (
        [(Controller, "percent_um", aim_at_the_other_end)],
        (7, "closed", at(1, console="goto 10"), at(2, console="goto 150")),
        "countermand",
    ),
    "an early step is lost next to a shorted edge": (
        ignoring(words.OPENING, words.STEP_BARRED, words.STEP_DOWN_BUTTON),
        (6, "closed", at(0.5, fault="edge_shorted"), at(1, press="open"), at(2.7, press="step")),
        "countermand",
    ),
    "a goto runs wrong after the encoder has slipped for a moment": (
        [(Controller, "percent_um", aim_at_the_other_end)],
        (7, "closed", at(1, console="goto 10"), at(2, 0.1, fault="encoder_slips", size_percent=97)),
        "countermand",
    ),
    "an early step is lost next to a broken edge": (
        ignoring(words.OPENING, words.STEP_BARRED, words.STEP_DOWN_BUTTON),
        (12, 500, at(0.5, fault="edge_wire_open"), at(1, press="open"), at(4, press="step")),
        "countermand",
    ),
    "a goto runs the wrong way": (
        [(Controller, "percent_um", aim_at_the_other_end)],
        (9, "closed", at(1, console="goto 10"), at(2, 0.5, beam="blocked")),
        "countermand",
    ),
    "step is lost where the floor presses the edge": (
        ignoring(words.OPENING, words.STEP_BARRED, words.STEP_DOWN_BUTTON),
        (5, "closed", at(1, press="open"), at(2.5, press="step")),
        "countermand",
        {"set": {"edge.floor_mm": 20}},
    ),
    "step is lost while the close button sticks": (
        ignoring(words.OPENING, words.STEP_BARRED, words.STEP_DOWN_BUTTON),
        (7, "closed", at(0.5, 7, press="close"), at(3, console="open"), at(4.5, press="step")),
        "countermand",
    ),
    "a goto does not end a close whose place is unknown": (
        ignoring(words.CLOSING, words.STEP_BARRED),
        (6, 1000, at(1, press="close"), at(3, console="goto 95")),
        "countermand",
    ),
    "a close runs past the target of a goto": (
        ignoring(words.CLOSING, words.CLOSE_ONWARD),
        (9, "open", at(1, press="close"), at(3, console="goto 70")),
        "countermand",
    ),
    "step does not stop a rising door": (
        ignoring(words.OPENING, words.STEP_BARRED, words.STEP_DOWN_BUTTON),
        (5, "closed", at(1, press="open"), at(2.5, press="step")),
        "countermand",
    ),
    "step is lost just after close": (
        ignoring(words.CLOSING, words.STEP_UP, words.STEP_BARRED, words.THERE),
        (4, "open", at(1, press="close"), at(1.2, press="step")),
        "countermand",
    ),
    "a higher goto does not end a close": (
        ignoring(words.CLOSING, words.GOTO_UP),
        (7, "open", at(1, press="close"), at(4, console="goto 95")),
        "countermand",
    ),
    "a blocked beam keeps close from stopping a gate": (
        ignoring(words.OPENING, words.STEP_BARRED),
        (6, "closed", at(1, press="open"), at(2, beam="blocked"), at(4, press="close")),
        "countermand",
        GATE,
    ),
    "a stuck close button closes it again": (
        meddling(close_by_level_at_the_top),
        (18, "open", at(1, 20, press="close"), at(6, console="open")),
        "uncommanded_movement",
    ),
    "step does not stop a close": (
        ignoring(words.CLOSING, words.STEP_UP),
        (5, "open", at(1, press="close"), at(3, press="step")),
        "countermand",
    ),
    "close does not stop an opening gate": (
        ignoring(words.OPENING, words.CLOSE_BUTTON),
        (5, "closed", at(1, press="open"), at(3, press="close")),
        "countermand",
        GATE,
    ),
    "the timer never gives up": (
        [(auto_close.AutoClose, "has_given_up", nothing)],
        (45, "open", at(0.5, obstacle_mm=2000), at(1, console="open")),
        "uncommanded_movement",
        TIMER,
    ),
    "a slipping leaf is lowered onto them again": (
        meddling(lower_again),
        (16, "open", at(0.5, obstacle_mm=1800), *SLIPS),
        "uncommanded_movement",
    ),
    "stop does not pause the lowering": (
        ignoring(words.LOWERING, words.STOP),
        (10, "open", *SLIPS, at(7, press="stop")),
        "countermand",
    ),
    "a held close button strikes again": (
        meddling(read_by_level),
        (10, "open", CLOSES_ON_SOMEONE[0], at(1, 9, press="close")),
        "uncommanded_movement",
    ),
    "a tap on open does not end a close": (
        ignoring(words.CLOSING, words.OPEN_ASKED),
        (5, "open", at(1, press="close"), at(2.5, press="open")),
        "countermand",
    ),
    "the beam bars an opening": (
        ignoring(words.CLOSED, words.OPEN_ASKED),
        (16, "closed", at(0.5, beam="blocked"), at(1, console="open")),
        "unanswered",
    ),
    "step is ignored where the floor presses the edge": (
        ignoring(words.CLOSED, words.STEP_UP),
        (16, "closed", at(1, press="step")),
        "unanswered",
        {"set": {"edge.floor_mm": 20}},
    ),
    "it closes by itself long after a stop in a flood": (
        meddling(lambda door: door.ticks == 1600 and close_unasked(door)),
        (
            10,
            "open",
            at(1, press="close"),
            at(2, 1, fault="console_flood"),
            at(3.2, console="stop"),
        ),
        "uncommanded_movement",
    ),
    "a gate closes on the same person again": (
        meddling(close_again),
        (10, "open", *GATE_CLOSES_ON_SOMEONE),
        "uncommanded_movement",
        GATE,
    ),
    "it closes by itself after a refused `learn`": (
        meddling(lambda door: door.ticks == 3000 and close_unasked(door)),
        (18, "closed", at(1, press="open"), at(3, console="learn"), at(4, 30, press="open")),
        "uncommanded_movement",
    ),
    "it closes on though the open contact is held": (
        ignoring(words.CLOSING, words.OPEN_ASKED),
        (6, "open", at(1, press="close"), at(2.5, 9, press="open")),
        "uncommanded_movement",
    ),
    "stop is ignored after a short circuit": (
        ignoring((words.OPENING, words.FREEING_UP), words.STOP),
        (13, "open", at(1, press="close"), at(8, fault="edge_shorted"), at(10, console="stop")),
        "uncommanded_movement",
    ),
    "close is ignored": (
        ignoring(words.OPEN, words.CLOSE_BUTTON),
        (16, "open", at(1, press="close")),
        "unanswered",
    ),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_firmware_fails(monkeypatch, name):
    assert_only_the_broken_one_fails(monkeypatch, *BREAKS[name])
