"""What the door believes and remembers after a power cut."""

import numpy as np
import pytest

from gatefw.storage import records

ENDS = [("open", "open", 2100), ("close", "closed", 0)]


def cut_power(door):
    return door.act(fault="power_loss", for_s=0.5).run(2)


@pytest.mark.parametrize(("button", "state", "end_mm"), ENDS)
def test_a_door_that_rested_at_an_end_boots_into_that_state(story, button, state, end_mm):
    door = story(start=abs(end_mm - 200)).press(button).run_until_still().run(1)
    cut_s = door.time_s
    assert cut_power(door).ask("status").startswith(f"ok state={state} position_mm={end_mm} ")
    assert not door.column("drive_on", cut_s).any()


@pytest.mark.parametrize(("button", "state", "end_mm"), ENDS)
def test_after_a_cut_on_the_way_a_limit_is_confirmed_by_leaving_it(story, button, state, end_mm):
    door = story(start=abs(end_mm - 200)).press(button)
    door.run_until(lambda: abs(door.position_mm - end_mm) < 2, step_s=0.005)
    cut_s = door.time_s
    assert cut_power(door).ask("status").startswith("ok state=stopped position_mm=unknown")
    assert not door.column("drive_on", cut_s + 0.1).any()
    assert door.press(button).run_until_still().state == state
    assert door.position_mm == pytest.approx(end_mm, abs=3)
    assert 2 < np.ptp(door.column("position_mm", cut_s + 2)) < 70


@pytest.mark.parametrize(("button", "state"), [end[:2] for end in ENDS])
def test_a_broken_limit_wire_fails_that_confirmation(story, button, state):
    door = story(start="closed" if state == "open" else "open").press(button).run(5)
    door.act(fault="power_loss", for_s=0.5).run(0.3).act(fault=f"limit_{state}_stuck").run(2)
    cut_mm = door.position_mm
    assert door.state == "stopped"
    assert door.press(button).run_until_still().fault == "limit_not_released"
    assert door.position_mm == pytest.approx(cut_mm, abs=70)
    assert not [event for event in door.events if f"state={state} " in event]


def test_the_end_is_out_of_flash_before_the_leaf_leaves_it(story):
    door = story().run(1).act(press="open")
    door.run_until(lambda: door.simulation.truth["drive_on"], step_s=0.005)
    assert records.decode(door.simulation.rig.files.read(records.STATE_FILE))["end"] == 0


def test_a_cycle_writes_the_state_four_times(story):
    door = story().run(1)
    files, names = door.simulation.rig.files, []
    replace = files.replace
    files.replace = lambda name, data: (names.append(name), replace(name, data))
    door.press("open").run_until_still().run(5).press("close").run_until_still().run(5)
    assert names.count(records.STATE_FILE) == 4


@pytest.mark.parametrize(
    ("trouble", "name"),
    [("jam", "stall"), ("encoder_dead", "encoder_dead"), ("brake_stuck", "brake_stuck")],
)
def test_a_fault_that_shows_damage_outlives_a_reboot_until_it_is_reset(story, trouble, name):
    door = story().act(fault=trouble).press("open").run_until_still().end("fault").run(1)
    assert cut_power(door).fault == name
    assert door.ask("open") == f"err reason={name}"
    assert door.ask("reset") == "ok"
    assert cut_power(door.run(1)).fault == "none"


@pytest.mark.parametrize("trouble", [{"press": "emergency"}, {"fault": "motor_hot"}])
def test_a_fault_that_shows_no_damage_does_not(story, trouble):
    door = story().act(**trouble, for_s=0.5).run(2)
    assert door.state == "fault"
    assert cut_power(door).state == "closed"


def test_a_saved_loosening_is_shown_after_a_reboot_until_it_is_set_back(story):
    door = story()
    flashed = door.simulation.settings["overload_um_s"]
    door.ask(f"set overload_um_s {flashed + 1}")
    assert door.ask("save") == "ok"
    assert cut_power(door).status["notice"] == "protection_loosened"
    door.ask("reset")
    assert door.run(0.1).status["notice"] == "protection_loosened"
    door.ask(f"set overload_um_s {flashed}")
    assert door.run(0.1).status["notice"] == "none"


def test_a_loosening_that_was_not_saved_goes_with_the_power(story):
    door = story()
    door.ask("set slip_um 20000")
    assert door.status["notice"] == "protection_loosened"
    assert cut_power(door).status["notice"] == "none"


@pytest.mark.parametrize("line", ["set warning_ms 8000", "set close_speed_um_s 150000"])
def test_a_stricter_setting_is_no_loosening(story, line):
    door = story()
    assert door.ask(line).startswith("ok")
    assert door.run(0.1).status["notice"] == "none"
