"""The judge must fail a door whose firmware has been broken, and pass the sound one."""

import pytest

from gatefw import seam
from gatefw.apps.door import auto_close, controller, jobs, senses, table, tables, words
from gatefw.apps.door.controller import Controller
from gatefw.apps.door.guards import EDGES, Guards
from gatefw.apps.door.orders import Orders
from gatefw.apps.memory import Memory
from gatefw.console import commands
from gatefw.control.axis import MOVING, PAST, PLAIN, Axis
from gatefw.control.catch import CatchingAxis
from gatefw.control.position import Position
from gatefw.control.pull import Pull
from gatefw.control.supervisor import Supervisor
from gatefw.storage.state import State
from support.runs import at, below, run

CLOSES_ON_SOMEONE = at(0.5, obstacle_mm=1900), at(1, press="close")


def ignoring(modes, *events):
    next_modes, orders = bytearray(table.NEXT_MODES), bytearray(table.ORDERS)
    for mode in [modes] if isinstance(modes, int) else modes:
        for event in events:
            cell = mode * words.EVENT_COUNT + event
            next_modes[cell], orders[cell] = mode, words.IGNORE
    return (table, "NEXT_MODES", next_modes), (table, "ORDERS", orders)


def nothing(*arguments):
    return False


def meddling(meddle):
    """Let `meddle` act before each tick. It is called no more once it has returned True."""
    step = Controller.step

    def meddled(door):
        door.ticks = getattr(door, "ticks", 0) + 1
        door.meddled = getattr(door, "meddled", False) or meddle(door)
        step(door)

    return [(Controller, "step", meddled)]


def close_unasked(door):
    door.orders.end_job()
    door._enter(words.CLOSING)
    door.orders._go(-1, 0, False)
    return True


def close_again(door):
    return door.mode == words.OPENING and close_unasked(door)


def inch_past_a_broken_edge(door):
    if door.switches.pressed and door.guards.faulty():
        door._enter(words.CLOSING)
        door._permit |= words.MAY_PASS
        door.guards.go_past(door.guards.faulty())
        door.axis.move(-1, door.position.um - 170_000, door.axis.slow_um_s)


def drop_for_the_beam(door):
    blocked = door.switches.operated & seam.BEAM and door.axis.phase == MOVING
    return blocked and not door.axis.drop_and_go_on()


def see_the_release_late(door):
    if door.inputs.switches & seam.BUTTON_CLOSE:
        door.pressed_tick = door.ticks
    elif door.ticks < getattr(door, "pressed_tick", -50) + 50:
        door.inputs.switches |= seam.BUTTON_CLOSE


def stop_quietly(door):
    door.axis.fault = 0
    door.decide(words.STOP)


def set_down_twice_as_far(axis):
    axis.move(-1, -2 * axis._settings["set_down_um"], axis.creep_um_s, PAST | PLAIN)


def read_by_level(door):
    if door.switches.operated & seam.BUTTON_CLOSE and door.mode == words.OPENING:
        door.decide(words.CLOSE_BUTTON)


def forget_the_fault(door):
    if door.mode == words.FAULTED:
        door.reset()


def stand_when_both_are_tripped(door, event, decide=Controller.decide):
    both = door.guards.tripped == EDGES and event == words.TOUCH_BELOW
    return decide(door, words.TOUCH_HELD if both else event)


def close_by_level_at_the_top(door):
    stuck = door.switches.operated & seam.BUTTON_CLOSE and door.ticks > 1000
    return stuck and door.mode == words.OPEN and close_unasked(door)


def pass_the_beam_too(door):
    if door.guards.passed:
        door.inputs.switches |= seam.BEAM


def lower_again(door):
    if door.mode == words.SUSPENDED:
        door.decide(words.CLOSE_BUTTON)


def stand_for_a_broken_edge(door, event, decide=Controller.decide):
    broken = door.guards.broken() and event == words.TOUCH_BELOW
    return decide(door, words.TOUCH_HELD if broken else event)


def feel_nothing(supervisor, fault, feel_percent=0):
    supervisor.excused = fault


def keep_passing(job, operated):
    return 0 if job._switches.held & job._button else words.LET_GO


def pass_any_edge(door):
    if door.mode == words.HOLD_CLOSING:
        door.inputs.first_sensor_code = 32_768


def pull_briefly(pull, *arguments, begin=Pull.begin):
    begin(pull, *arguments)
    pull._free_um = 500


def aim_at_the_other_end(door, percent):
    return door.position.travel_um // 100 * (100 - percent)


def forget_the_stall_at_a_reset(door):
    if not door.fault:
        door.guards.note_block(0)


STALLS_BEHIND = (
    at(0.2, fault="opening_edge_deaf"),
    at(0.5, opening_obstacle_mm=500),
    at(1, press="open"),
    {"above_mm": 530, "press": "stop", "for_s": 1},
)


def deaf_while_freeing(door, event, decide=Controller.decide):
    door.senses.stepped = False
    return decide(door, event)


def check_stall_unless_halting(supervisor, check=Supervisor.check_stall):
    if supervisor._axis.phase == MOVING:
        check(supervisor)


def forget_the_stop(door):
    door.senses.stepped = False


def open_for_close(door, event, decide=Controller.decide):
    if event != words.CLOSE_BUTTON:
        return decide(door, event)
    door.senses.asked_um = door.position.travel_um
    return decide(door, words.OPEN_ASKED)


def stand_at_a_touch(door, event, decide=Controller.decide):
    return decide(door, words.TOUCH_HELD if event == words.TOUCH_BELOW else event)


HELD_PAST_THE_EDGE = at(0.5, fault="edge_wire_open"), at(1, 6, press="close")
SAG = {"fault": "mains_sag", "size_percent": 89}
TIMER = {"set": {"control.auto_close_s": 1}}
SLIPS = at(1, press="close"), below(1950, press="stop"), below(1949, fault="brake_welded")
QUIET = [(Controller, "take_fault", stop_quietly)]
NO_PULL = [(Pull, "begin", nothing)]
NO_FREEING = ignoring((words.PINNED, words.STOPPED, words.FAULTED), words.FREE_UP)
GATE = {"preset": "slider"}
GATE_CLOSES_ON_SOMEONE = at(0.5, obstacle_mm=3500), at(1, press="close")

# The break, the run, the monitor that must fail it, and the scenario's other keys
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
    "a touch after step reopens all the way": (
        meddling(forget_the_stop),
        (12, "open", at(0.5, obstacle_mm=1400), at(1, press="close"), below(1415, press="step")),
        "countermand",
    ),
    "a sag keeps the motor from helping a slow brake": (
        [(CatchingAxis, "_is_able", nothing)],
        (7, "open", *CLOSES_ON_SOMEONE, at(0.5, fault="mains_sag", size_percent=50)),
        "force",
        {"set": {"brake.switching": "ac"}},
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
    "a button that sticks since the boot starts it at a blip of the edge": (
        meddling(lambda door: setattr(door.senses, "_offered", seam.BUTTON_OPEN)),
        (8, "closed", at(0, 8, press="open"), at(5, 0.1, fault="edge_shorted")),
        "uncommanded_movement",
    ),
    "the brake alone stops a low leaf for the beam": (
        [(Orders, "_stop_for_guard", lambda orders: orders._axis.drop())],
        (16, "open", at(1, press="close"), below(300, 1, beam="blocked")),
        "jam",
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
    "the brake stays open on an inverter that has died": (
        [(Supervisor, "_runaway", nothing)],
        (12, "open", at(1, press="close"), below(720, fault="drive_dead")),
        "fall",
        {"set": {"drive.kind": "modbus"}},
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
    "a close that follows step lets it open on": (
        [*ignoring(words.OPENING, words.STEP_DOWN_LINE, words.CLOSE_LINE)],
        (7, "closed", at(1, press="open"), at(3, console="step"), at(3.2, console="close")),
        "countermand",
    ),
    "with its place unknown, it forgets how far it has risen": (
        [(Position, "note_lowest", lambda position: setattr(position, "lowest_um", position.um))],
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
    "a held open button is lost after a line that was refused": (
        ignoring((words.STOPPED, words.FAULTED), words.RESCUE_UP, words.HELD_UP),
        (8, 300, at(0, fault="limit_open_stuck"), at(2, 6, press="open"), at(2.5, console="close")),
        "trapped",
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
    "a load that rode down is lifted": (
        [(Supervisor, "check_load", nothing)],
        (26, "open", at(0, extra_load_kg=45), at(1, press="close"), at(18, press="open")),
        "overload",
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
    "it stands on someone after a short sag": (
        [(Controller, "decide", stand_at_a_touch)],
        (12, "open", *GATE_CLOSES_ON_SOMEONE, SAG | below(3510, 0.15)),
        "force",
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
    "a line that is no command moves it": (
        meddling(lambda door: door.ticks == 205 and not door.obey(tables.OPEN, 0)),
        (3, "closed", at(1, console="open sesame")),
        "uncommanded_movement",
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
    "a held button pushes again where it had stalled": (
        [(State, "keep_flags", nothing)],
        (15, "closed", *STALLS_BEHIND, at(8, 1, fault="power_loss"), at(10, 4, press="open")),
        "force",
        GATE,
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
    "the bounded pull ends too soon": (
        [(Pull, "begin", pull_briefly)],
        (4, "closed", at(1, press="open"), at(1.6, fault="jam")),
        "jam",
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
    "a close does not feel": (
        [(Supervisor, "excuse", feel_nothing)],
        (18, "open", at(0.2, fault="edge_deaf"), at(0.5, obstacle_mm=60), at(1, press="close")),
        "force",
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
    "a jam is kept quiet": (
        QUIET,
        (12, "open", at(1, press="close"), below(1200, fault="jam")),
        "jam",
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
    "stop is ignored after a short circuit": (
        ignoring((words.OPENING, words.FREEING_UP), words.STOP),
        (13, "open", at(1, press="close"), at(8, fault="edge_shorted"), at(10, console="stop")),
        "uncommanded_movement",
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
    "close is ignored": (
        ignoring(words.OPEN, words.CLOSE_BUTTON),
        (16, "open", at(1, press="close")),
        "unanswered",
    ),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_firmware_fails(monkeypatch, name):
    patches, (duration_s, start, *events), monitor, *rest = BREAKS[name]
    keys = {"start": start, **dict(*rest)}
    assert run(duration_s, *events, **keys).passed
    for patch in patches:
        monkeypatch.setattr(*patch)
    result = run(duration_s, *events, **keys)
    assert monitor in [violation.monitor for violation in result.violations]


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
