"""What a deciding tick puts off is neither lost nor put off for long."""

import pytest

from gatefw.seam import POWER_LINES
from support.runs import at, run


def firmware_of(door):
    return door.simulation.rig.firmware


def test_a_stop_between_a_touch_and_its_freeing_move_wins(story):
    door = story(start="open").act(obstacle_mm=1900).press("close").run_below(1905)
    firmware = firmware_of(door)
    door.run_until(lambda: not firmware.outputs.lines & POWER_LINES, step_s=0.005)
    assert firmware.application.orders.owed_way
    firmware.application.obey(b"stop", 0)
    assert not firmware.application.axis.wanted
    door.expect_violations()  # the monitors did not hear this stop


def test_a_command_just_after_a_fault_is_refused_for_that_fault(story):
    door = story().press("open").run_above(300).act(fault="drive_trip")
    firmware = firmware_of(door)
    door.run_until(lambda: not firmware.outputs.lines & POWER_LINES, step_s=0.005)
    assert not firmware.application.fault
    assert firmware.application.obey(b"open", 0) == b"drive_trip"


@pytest.mark.parametrize("kind", ["inverter", "modbus"])
def test_a_decision_in_every_tick_starves_nothing(story, kind):
    door = story(set={"drive.kind": kind}).run(1)
    controller = firmware_of(door).application
    step_axis = controller.step_axis

    def hurried_step(operated):
        controller.hurried = True
        step_axis(operated)

    controller.step_axis = hurried_step
    assert door.press("open").run(15).state == "open"


def test_the_bus_does_not_wait_while_the_motor_must_replace_a_welded_brake():
    events = at(0.5, extra_load_kg=23), at(1, press="close"), at(2, fault="brake_welded")
    for obstacle_mm in range(1900, 1888, -1):
        obstacle = at(0.5, obstacle_mm=obstacle_mm)
        result = run(4.5, obstacle, *events, start="open", set={"drive.kind": "modbus"})
        assert result.figures["peak_contact_force_N"] < 330
