"""Each monitor must catch a firmware that misbehaves. Here a script stands in for that firmware."""

import pytest

from gatefw.seam import BRAKE_RELEASE, ENABLE, FORWARD, HEARTBEAT, REVERSE, WARNING
from gatemech import load_description
from gatesim import make_scenario
from gatesim.machines.lookup import start_simulation
from gatesim.rigs.base import Rig
from support.runs import at, run

DOOR = load_description("door")
UP = ENABLE | FORWARD | BRAKE_RELEASE
DOWN = UP | REVERSE


class Scripted(Rig):
    def __init__(self, lines, from_s, speed_code):
        super().__init__()
        self._script = lines, round(from_s * 200), speed_code
        self._ticks = 0

    def load(self, files):
        pass

    def boot(self):
        pass

    def send(self, data):
        pass

    def tick(self, sensed):
        lines, first_tick, speed_code = self._script
        self._ticks += 1
        beat = HEARTBEAT * (self._ticks % 2)
        return beat | (lines if self._ticks > first_tick else lines & WARNING), speed_code


def violated(lines, events=(), from_s=1.1, speed_code=30000, duration_s=4, **keys):
    scenario = make_scenario(DOOR, {"duration_s": 1, "event": list(events), **keys})
    simulation = start_simulation(DOOR, scenario, Scripted(lines, from_s, speed_code))
    simulation.advance(duration_s)
    return {violation.monitor: violation.message for violation in simulation.finish()}


def pressing(button, *more):
    return [{"at_s": 1, "press": button}, *more]


def test_a_commanded_move_violates_nothing():
    assert violated(UP, pressing("open")) == {}


def test_a_start_without_a_command_or_long_after_one():
    assert "without a command" in violated(UP)["uncommanded_movement"]
    assert "uncommanded_movement" in violated(UP, pressing("open"), from_s=3.8)


def test_a_stop_that_is_ignored():
    found = violated(UP, pressing("open", {"at_s": 2, "press": "stop", "for_s": 1}))
    assert set(found) == {"uncommanded_movement", "stop_deadline", "countermand"}
    assert (
        "after a stop"
        in violated(UP, pressing("open", {"at_s": 2, "console": "stop"}))["uncommanded_movement"]
    )


@pytest.mark.parametrize(("from_s", "passes"), [(4.5, False), (5.5, True)])
def test_a_remote_close_needs_its_warning(from_s, passes):
    events = [{"at_s": 0, "console": "close"}]
    assert (violated(DOWN | WARNING, events, from_s, duration_s=7, start="open") == {}) == passes


def test_an_open_brake_without_torque_and_the_fall_that_follows():
    found = violated(BRAKE_RELEASE, start=1000, set={"fall_arrest.fitted": False})
    assert {"brake_without_torque", "fall", "hard_stop"} <= set(found)


def test_both_contactors_at_once():
    assert "both_directions" in violated(DOWN, pressing("open"), set={"drive.kind": "contactors"})


def test_running_into_the_hard_stop():
    assert "hard_stop" in violated(UP, pressing("open"), start=2000)
    assert "hard_stop" not in violated(UP, pressing("open"), speed_code=10000, start=2050)


def test_an_obstacle_that_is_ignored():
    found = violated(DOWN, pressing("close", {"at_s": 0, "obstacle_mm": 900}), start=1000)
    assert set(found) == {"force", "jam", "reaction"}


def test_the_heartbeat_relay_drops_a_hung_board_within_40_ms(story):
    door = story().press("open").run(2)
    hung_s = door.act(fault="firmware_hang").time_s
    driven = door.run(0.9).column("drive_on", hung_s + 1e-6)
    assert 6 <= driven.sum() <= 8
    assert door.state == "off"
    assert door.run(1).state == "stopped"


def test_many_actions_do_not_hide_the_button():
    lines = [{"at_s": 2 + index / 100, "console": "status"} for index in range(60)]
    assert violated(DOWN, pressing("close", *lines), start="open") == {}


@pytest.mark.parametrize("excuse", [{"fault": "brake_worn"}, {"beam": "blocked"}])
def test_neither_a_worn_brake_nor_a_held_button_excuses_crushing(excuse):
    events = [{"at_s": 1, "press": "close", "for_s": 9}, {"at_s": 1, "obstacle_mm": 750}]
    assert "400 N" in violated(DOWN, [*events, {"at_s": 1.2, **excuse}], start=1000)["force"]


def test_the_arrest_does_not_excuse_the_slide_that_has_tripped_it():
    events = at(0, obstacle_mm=1810), at(2, fault="brake_worn", size_percent=0)
    result = run(5, *events, set={"encoder.fitted": False})
    assert {violation.monitor for violation in result.violations} == {"fall", "true_end"}
