"""What protects people: the edge, the photocell, the warning and hold-to-run."""

import pytest


@pytest.mark.parametrize("height_mm", [8, 12, 25.4, 50, 300, 520, 600, 700, 1200, 1800, 2050])
def test_an_obstacle_at_any_height_reopens_the_door_gently(story, height_mm):
    door = story(start="open").act(obstacle_mm=height_mm).press("close").run_until_still()
    figures = door.simulation.figures
    assert door.state == "open"
    assert 48 < figures["peak_contact_force_N"] <= 190
    assert figures["above_150_N_s"] <= 0.75
    assert figures["above_25_N_s"] < 5
    assert figures["reaction_ms"] <= 10


@pytest.mark.parametrize("delay_s", [0.005, 0.01, 0.015])
def test_a_beam_break_of_20_ms_reopens_a_closing_door(story, delay_s):
    door = story(start="open").press("close").run_below(1000).run(delay_s)
    door.act(beam="blocked", for_s=0.02).run_until_still()
    assert door.state == "open"
    assert door.column("position_mm").min() > 970


def test_the_edge_still_guards_while_the_door_slows_for_a_reversal(story):
    door = story(start="open").act(obstacle_mm=1000).press("close").run_below(1010)
    door.act(console="open").run_until_still()
    assert door.state == "open"
    assert 0 < door.simulation.figures["reaction_ms"] <= 10


def test_the_guards_do_not_stop_an_opening_door(story):
    door = story().press("open").act(beam="blocked").act(fault="edge_wire_open")
    assert door.run_until_still().state == "open"


def test_a_pressed_edge_and_a_broken_wire_are_told_apart(story):
    door = story(start="open").act(obstacle_mm=1000).press("close")
    door.run_until(lambda: door.simulation.truth["edge_pressed"]).run(0.02)
    assert (door.status["edge"], door.status["notice"]) == ("pressed", "none")
    door.run_until_still().act(fault="edge_wire_open").run(0.1)
    assert (door.status["edge"], door.status["notice"]) == ("broken", "edge_broken")
    assert door.ask("close") == "err reason=edge_broken"
    assert door.end("fault").run(0.1).status["notice"] == "none"


def test_a_wire_that_breaks_while_closing_reopens_the_door(story):
    door = story(start="open").press("close").run_below(1000).act(fault="edge_wire_open")
    assert door.run_until_still().state == "open"


def test_the_photocell_is_tested_before_every_close(story):
    door = story(start="open").press("close").run_until_still().press("open").run_until_still()
    failed_s = door.time_s
    door.act(fault="beam_stuck_clear").press("close").run(2).act(console="close").run(8)
    assert not door.column("drive_on", failed_s).any()
    assert (door.state, door.status["beam"]) == ("open", "faulty")
    assert door.end("fault").press("close").run_until_still().state == "closed"
    assert door.status["notice"] == "none"


@pytest.mark.parametrize(
    "trouble", [{"fault": "edge_wire_open"}, {"fault": "beam_stuck_clear"}, {"beam": "blocked"}]
)
def test_past_a_faulty_device_only_the_held_button_closes_and_slowly(story, trouble):
    door = story(start="open").act(**trouble).run(0.1)
    door.press("close").press("step", for_s=3).run(3).act(console="close").run(7)
    assert not door.column("drive_on").any()
    door.press("close", for_s=5).run(4.5)
    assert door.ask("close") == "err reason=hold_to_run"
    released_mm = door.run(0.2).position_mm
    assert 0 < released_mm - door.run(3).position_mm < 50
    assert (door.state, round(door.position_mm, -2)) == ("stopped", 1800)
    assert door.press("close", for_s=30).run(30).state == "closed"
    assert door.column("speed_mm_s").min() > -115


@pytest.mark.parametrize("word", ["open", "step", "goto 100"])
def test_a_command_against_hold_to_run_is_refused_as_ever_and_stops_it(story, word):
    door = story(start="open").act(fault="edge_wire_open").run(0.1)
    door.press("close", for_s=9).run(4.5)
    assert door.ask(word) == "err reason=hold_to_run"
    told_mm = door.position_mm
    assert told_mm - door.run(4).position_mm < 30


def test_in_the_us_letting_go_reopens(story):
    door = story(start="open", set={"control.region": "us"}).act(beam="blocked").run(0.1)
    assert door.press("close", for_s=4.2).run(4.2).position_mm < 1900
    assert door.run_until_still().state == "open"


def test_a_sound_edge_still_guards_hold_to_run(story):
    door = story(start="open").act(beam="blocked").act(obstacle_mm=1800).run(0.1)
    assert door.press("close", for_s=12).run(12).state == "open"
    assert 0 < door.simulation.figures["peak_contact_force_N"] < 250


def test_the_held_close_button_frees_and_does_not_press_on_into_an_obstacle(story):
    door = story(start="open").act(obstacle_mm=1000).press("close")
    door.run_until(lambda: door.simulation.truth["edge_pressed"]).run(0.03).press("stop").run(1)
    stopped_s, stopped_mm = door.time_s, door.position_mm
    assert door.simulation.truth["contact_force_N"] > 48
    door.press("close", for_s=3).run(3)
    assert door.column("position_mm", stopped_s).min() > stopped_mm - 1
    assert door.simulation.truth["contact_force_N"] == 0


@pytest.mark.parametrize("line", ["close", "step", "goto 50"])
def test_the_console_closes_only_after_five_seconds_of_warning(story, line):
    door = story(start="open")
    assert door.ask(line) == "ok"
    assert door.run(4.9).state == "warning"
    assert door.column("warning", 1.05).all()
    assert not door.column("drive_on").any()
    assert door.run(1).state == "closing"
    assert not door.run_until_still().simulation.truth["warning"]


def test_the_wired_button_closes_at_once(story):
    door = story(start="open").press("close")
    assert door.simulation.truth["drive_on"]
    assert door.run(0.6).position_mm < 2098  # the first millimetres are a gentle pull


@pytest.mark.parametrize(
    "action",
    [{"press": button} for button in ("open", "close", "stop", "step")]
    + [{"console": "stop"}, {"console": "open"}, {"beam": "blocked", "for_s": 0.02}],
)
def test_the_warning_is_cancelled(story, action):
    door = story(start="open").act(console="close").run(3).act(**action).run(8)
    assert door.state == "open"
    assert not door.column("drive_on").any()
    assert not door.simulation.truth["warning"]


def test_auto_close_waits_warns_and_closes(story):
    door = story(set={"control.auto_close_s": 10}).press("open").run_until_still()
    assert door.run(9).state == "open"
    assert door.run(2).state == "warning"
    assert door.run_until_still().state == "closed"


def test_auto_close_gives_up_after_two_reversals(story):
    door = story(set={"control.auto_close_s": 2}).press("open").run_until_still()
    door.act(obstacle_mm=1800).run(80)
    assert sum("state=closing" in event for event in door.events) == 2
    assert (door.state, door.status["notice"]) == ("open", "auto_close_gave_up")
    door.end("obstacle_mm").press("close").run_until_still().press("open").run(40)
    assert (door.state, door.status["notice"]) == ("closed", "none")


def test_stop_suspends_auto_close(story):
    door = story(set={"control.auto_close_s": 3}).press("open").run_until_still()
    assert door.press("stop").run(30).state == "open"


def test_a_held_open_contact_holds_the_timer_and_refuses_close(story):
    door = story(set={"control.auto_close_s": 2}).act(press="open", for_s=30).run(20)
    held_s = door.time_s
    assert door.ask("close") == "err reason=held_open"
    assert not door.press("close").press("step").run(8).column("drive_on", held_s).any()
    assert door.run(4).state == "warning"
    assert door.run_until_still().state == "closed"


def test_auto_close_also_runs_from_a_partial_opening(story):
    door = story(set={"control.auto_close_s": 3})
    door.ask("goto 40")
    assert door.run_until_still().state == "stopped"
    assert door.run(4).state == "warning"
    assert door.run_until_still().state == "closed"


def test_open_during_a_warning_opens(story):
    door = story()
    door.ask("goto 40")
    door.run_until_still().ask("close")
    assert door.run(2).ask("open") == "ok"
    assert door.run_until_still().state == "open"


def test_an_edge_that_the_floor_presses_neither_reopens_nor_pins_the_door(story):
    door = story(start="open", set={"edge.floor_mm": 15}).press("close").run_until_still()
    assert door.simulation.truth["edge_pressed"]
    assert (door.run(2).state, door.status["notice"]) == ("closed", "none")
    door.act(fault="power_loss", for_s=0.5).run(3)
    assert (door.state, door.status["notice"]) == ("closed", "none")
    assert door.press("open").run_until_still().state == "open"


def test_such_an_edge_still_finds_the_floor_object(story):
    door = story(start="open", set={"edge.floor_mm": 15}).act(obstacle_mm=25.4)
    assert door.press("close").run_until_still().state == "open"
    assert 48 < door.simulation.figures["peak_contact_force_N"] <= 190


def test_a_sliding_gate_backs_off_from_an_obstacle_on_its_way_open(story):
    gate = story("slider").act(opening_obstacle_mm=1000).press("open").run_until_still()
    assert gate.state == "stopped"
    assert gate.position_mm == pytest.approx(860, abs=20)
    assert gate.simulation.figures["peak_contact_force_N"] < 250


def test_a_shorted_edge_allows_hold_to_run_but_a_caught_obstacle_never_does(story):
    door = story(start="open")
    door.simulation.model.door.closing_edge.resistance_ohm = 1
    assert door.run(0.1).press("close", for_s=3.2).run(4).position_mm < 2000
    # A stuck open limit claims that it is open, while it rests on the obstacle.
    door = story(start=250).act(obstacle_mm=204).press("close").run_below(204)
    door.act(fault="limit_open_stuck").run(2).press("close", for_s=3).run(4)
    assert door.simulation.figures["peak_contact_force_N"] < 150
    assert (door.state, door.simulation.truth["contact_force_N"]) == ("stopped", 0)


@pytest.mark.parametrize("line", ["close", "goto 48"])
def test_no_command_but_stop_cuts_a_reversal_short(story, line):
    door = story(start="open").act(obstacle_mm=1000).press("close")
    door.run_until(lambda: door.state == "opening").run_above(995)
    assert door.ask(line) == "err reason=reversing"
    assert door.ask("open") == "ok"
    assert door.run_above(1060).ask(line) == "ok"


@pytest.mark.parametrize("after_s", [5.0, 5.02, 5.04, 5.06, 5.08])
def test_a_break_at_the_warnings_very_end_is_not_lost(story, after_s):
    door = story(start="open").act(console="close").run(after_s).act(beam="blocked", for_s=0.02)
    assert door.run(4).state == "open"


def test_a_touch_while_stopping_frees_and_goes_no_further_and_leaves_the_timer_suspended(story):
    door = story(start="open", set={"control.auto_close_s": 2}).act(obstacle_mm=1000)
    door.press("close").run_below(1008).act(console="stop").run(30)
    assert door.state == "stopped"
    assert 1040 < door.column("position_mm")[-1] < 1100
    assert not door.column("warning").any()
