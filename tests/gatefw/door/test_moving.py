"""The door on an ordinary day. All figures are the plant's truth."""

import numpy as np
import pytest

from gatemech import change_description, load_description
from gatesim import make_scenario, simulate
from gatesim.machines.lookup import default_scenario

DOOR = load_description("door")


def cycle(description=DOOR, **keys):
    data = default_scenario(description).model_dump(exclude_defaults=True)
    return simulate(description, make_scenario(description, data | keys), keep_trace=True)


def test_a_cycle_meets_its_targets():
    result = cycle()
    assert result.passed
    assert result.figures["stop_error_mm"] <= 3
    assert result.figures["hard_stop_mm_s"] == 0
    assert result.figures["rollback_mm"] <= 2
    assert result.figures["peak_motor_torque_Nm"] <= 3.3
    assert result.figures["peak_link_force_N"] <= 1500
    assert result.figures["opening_s"] <= 13
    assert result.figures["closing_s"] <= 16


@pytest.mark.parametrize("share", [0.85, 1.15])
def test_a_door_of_another_mass_does_too_without_being_told(share):
    result = cycle(actual={"load.mass_kg": 129.3 * share})
    assert result.passed
    assert result.figures["stop_error_mm"] <= 3
    assert result.figures["rollback_mm"] <= 2


@pytest.mark.parametrize("share", [0.85, 1, 1.15])
@pytest.mark.parametrize("button", ["open", "close"])
def test_it_does_not_roll_back_at_any_height(story, share, button):
    actual = {"load.mass_kg": 129.3 * share}
    unreferenced = [story(start=height_mm, actual=actual) for height_mm in (60, 1000, 2040)]
    for door in unreferenced:
        assert (
            door.press(button).run(0.8).press("stop").run(1).simulation.figures["rollback_mm"] <= 2
        )
    door = story(actual=actual)
    for percent in (10, 40, 70, 95):
        door.ask(f"goto {percent}")
        door.run_until_still().press(button).run(0.4).press("stop").run_until_still()
    assert door.simulation.figures["rollback_mm"] <= 2


def test_the_brake_opens_after_the_torque_and_closes_before_it_goes(story):
    door = story().press("open").run_until_still()
    driven = np.flatnonzero(door.column("drive_on"))
    released = np.flatnonzero(door.column("brake_closed") == 0)
    assert driven[0] + 20 < released[0]
    assert released[-1] + 4 < driven[-1]
    assert door.column("motor_torque_Nm")[released[0]] == pytest.approx(1.9, abs=0.2)
    assert abs(door.column("drive_speed_mm_s")[released[-1]]) < 5


def test_it_closes_slowly_through_the_last_half_metre_and_creeps_into_the_limit(story):
    door = story(start="open").press("close").run_until_still()
    position_mm, speed_mm_s = door.column("position_mm"), -door.column("speed_mm_s")
    assert speed_mm_s.max() == pytest.approx(183, rel=0.03)
    assert speed_mm_s[position_mm < 500].max() == pytest.approx(108, rel=0.03)
    assert speed_mm_s[position_mm < 15].max() == pytest.approx(45, rel=0.1)


def test_step_goes_open_stop_close_stop(story):
    door = story()
    states = [door.press("step").run(2).state for _ in range(5)]
    assert states == ["opening", "stopped", "closing", "stopped", "opening"]


@pytest.mark.parametrize("percent", [3, 50, 97])
def test_goto_arrives_from_both_sides(story, percent):
    for start in ("closed", "open"):
        door = story(start=start)
        assert door.ask(f"goto {percent}") == "ok"
        assert door.run_until_still().position_mm == pytest.approx(21 * percent, abs=3)
        assert (door.state, door.status["percent"]) == ("stopped", str(percent))


def test_a_reversal_comes_to_rest_on_the_brake_first(story):
    door = story(start="open").press("close").run(3)
    reversed_s = door.time_s
    assert door.ask("open") == "ok"
    assert door.run_until_still().state == "open"
    rising = (door.column("drive_speed_mm_s", reversed_s) > 20).argmax()
    assert door.column("brake_closed", reversed_s)[:rising].any()
    assert not door.column("drive_on", reversed_s)[:rising].all()


def test_stop_wins_over_every_other_button_and_the_console(story):
    door = story().act(press="stop", for_s=2).run(0.1).press("open").press("step")
    assert door.ask("open") == "err reason=stop_pressed"
    door.act(press="open", for_s=5).run(6)
    assert not door.column("drive_on").any()


def test_a_stop_voids_a_press_that_is_still_being_filtered(story):
    door = story().act(press="open").run(0.02).act(console="stop").run(2)
    assert not door.column("drive_on").any()


def test_stop_ends_a_move_within_50_mm(story):
    door = story().press("open").run(3)
    before_mm = door.position_mm
    assert door.press("stop").run_until_still().position_mm - before_mm < 50
    assert door.state == "stopped"


@pytest.mark.parametrize(
    ("button", "state", "end_mm"), [("open", "open", 2100), ("close", "closed", 0)]
)
def test_after_power_up_midway_it_creeps_until_it_finds_a_limit(story, button, state, end_mm):
    door = story(start=1000)
    assert door.ask("status").startswith("ok state=stopped position_mm=unknown")
    assert door.ask("goto 50") == "err reason=position_unknown"
    door.press(button).run_until_still()
    assert abs(door.column("speed_mm_s")).max() < 60
    assert (door.state, door.status["position_mm"]) == (state, str(end_mm))
    assert door.position_mm == pytest.approx(end_mm, abs=3)


@pytest.mark.parametrize("share", [0.85, 1, 1.15])
def test_it_works_on_time_and_limits_without_an_encoder(share):
    blind = change_description(DOOR, {"encoder.fitted": False})
    result = cycle(blind, actual={"load.mass_kg": 129.3 * share})
    assert result.passed
    assert result.figures["stop_error_mm"] <= 3


@pytest.mark.parametrize("encoder", [True, False])
def test_contactors_run_a_cycle_with_a_far_harder_start(encoder):
    result = cycle(
        change_description(DOOR, {"drive.kind": "contactors", "encoder.fitted": encoder})
    )
    assert result.passed
    assert result.figures["peak_motor_torque_Nm"] > 8
    assert result.figures["peak_link_force_N"] > 1900


def test_contactors_keep_their_dead_time_in_a_reversal(story):
    door = story(start="open", set={"drive.kind": "contactors", "drive.dead_time_ms": 800})
    door.press("close").run(2).press("open").run(3)
    times_s, direction = door.column("t_s"), door.column("drive_direction")
    assert times_s[direction > 0][0] - times_s[direction < 0][-1] > 0.8


def test_the_sliding_gate_stops_within_3_mm():
    result = cycle(load_description("slider"))
    assert result.passed
    assert result.figures["stop_error_mm"] <= 3


def test_the_bridge_limits_the_current_of_a_jammed_gate(story):
    gate = story("slider").press("open").run(3).act(fault="jam").run(2)
    assert gate.fault == "stall"
    # Stalled, it would draw 30 A. A limit that acts every 5 ms overshoots its 9 A for a moment.
    assert gate.column("current_A").max() < 20
    assert (gate.column("current_A") > 13).sum() <= 3


def test_the_bridge_is_off_for_a_tick_between_its_two_sides(story):
    motor = {"kind": "dc", "voltage_V": 48, "current_A": 11, "starting_current_ratio": 8}
    door = story(start="open", set={"motor": motor, "drive.kind": "dc"})
    assert door.press("close").run_until_still().state == "closed"
    direction = door.column("drive_direction")
    assert {-1, 1} <= set(direction)
    assert (direction[1:] * direction[:-1] >= 0).all()


def test_a_command_repeated_in_every_tick_does_not_defeat_the_slow_down(story):
    door = story().press("open").run_above(1900)
    for _ in range(500):
        door.act(console="open").run(0.005)
    assert door.run_until_still().position_mm == pytest.approx(2100, abs=3)


def test_a_slow_opening_speed_does_not_lengthen_the_halt_while_closing(story):
    door = story(start="open", set={"control.open_speed_mm_s": 50}).press("close").run(5)
    pressed_s = door.time_s
    assert door.press("stop").run(1).column("brake_closed", pressed_s + 0.3).all()
    # The motor stays on for 0.1 s more, to see that the brake holds.
    assert not door.column("drive_on", pressed_s + 0.5).any()
