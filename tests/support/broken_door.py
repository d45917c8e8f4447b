"""Ways to break the door's firmware, for tests of the judge."""

from gatefw import seam
from gatefw.apps.door import table, words
from gatefw.apps.door.controller import Controller
from gatefw.apps.door.guards import EDGES
from gatefw.control.axis import MOVING, PAST, PLAIN
from gatefw.control.pull import Pull
from gatefw.control.supervisor import Supervisor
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


def assert_only_the_broken_one_fails(monkeypatch, patches, scenario, monitor, keys=()):
    """`scenario` is its duration, its start and its events. `monitor` must fail the broken one."""
    duration_s, start, *events = scenario
    keys = {"start": start, **dict(keys)}
    assert run(duration_s, *events, **keys).passed
    for patch in patches:
        monkeypatch.setattr(*patch)
    result = run(duration_s, *events, **keys)
    assert monitor in [violation.monitor for violation in result.violations]
