"""Kinds of failure that owners of other controllers have reported, each with its thread.

Outputs at boot are tested with the boards, and the MQTT reports with the bridge.
"""

import pytest

from gatefw.storage import records


@pytest.mark.parametrize(
    ("start", "reply"),
    [
        ("closed", "ok state=closed position_mm=0 "),
        ("open", "ok state=open position_mm=2100 "),
        (900, "ok state=stopped position_mm=unknown "),
    ],
)
def test_the_first_status_after_boot_is_right(story, start, reply):
    # github.com/ratgdo/mqtt-ratgdo/issues/81
    door = story(start=start, event=[{"at_s": 0, "console": "status"}])
    assert door.simulation.lines[0][1].startswith(reply)


@pytest.mark.parametrize("damage", [lambda data: None, lambda data: data[:-9], bytes.swapcase])
def test_without_sound_settings_nothing_moves(story, damage):
    # github.com/arendst/Tasmota/issues/15761
    door = story(set={"drive.kind": "contactors"})
    files = door.simulation.rig.files.contents
    sound = files[records.SETTINGS_FILE]
    files[records.SETTINGS_FILE] = damage(sound)
    door.act(fault="board_reset").run(1).press("open", for_s=2).run(2).press("close")
    assert door.fault == "settings"
    assert door.ask("open").startswith("err")
    assert door.ask("reset").startswith("err reason=settings")
    assert not door.column("drive_on").any()
    files[records.SETTINGS_FILE] = sound
    assert door.press("stop", for_s=3).run(4).state == "closed"


@pytest.mark.parametrize("encoder", [True, False])
def test_fifty_partial_moves_leave_a_bounded_error_that_a_limit_clears(story, encoder):
    # github.com/Koenkk/zigbee2mqtt/issues/13493
    door = story(set={"encoder.fitted": encoder}, actual={"load.mass_kg": 140})
    door.press("open").run(5)
    for button in ("close", "open") * 25:
        door.press(button).run(1.1 if button == "open" else 1.25).press("stop").run_until_still()
    shown = door.status["position_mm"]
    if encoder or shown != "unknown":
        assert int(shown) == pytest.approx(door.position_mm, abs=3 if encoder else 350)
    assert door.press("open").run_until_still().status["position_mm"] == "2100"
    assert door.position_mm == pytest.approx(2100, abs=3)


@pytest.mark.parametrize("bounce_ms", [5, 50, 200, 500])
def test_a_bouncing_limit_stops_the_door_once_with_one_event(story, bounce_ms):
    # github.com/ratgdo/mqtt-ratgdo/issues/3
    door = story(actual={"limits.bounce_ms": bounce_ms})
    assert door.press("open").run_until_still().run(2).position_mm == pytest.approx(2100, abs=3)
    assert door.press("close").run_until_still().run(2).position_mm == pytest.approx(0, abs=3)
    states = [event.split()[1] for event in door.events]
    assert states == [f"state={s}" for s in ("closed", "opening", "open", "closing", "closed")]


@pytest.mark.parametrize("seed", range(4))
def test_chattering_limits_cause_no_drift(story, seed):
    door = story(seed=seed, event=[{"at_s": 0, "fault": "limit_chatter"}])
    for button, end_mm in (("open", 2100), ("close", 0)) * 2:
        assert door.press(button).run_until_still().position_mm == pytest.approx(end_mm, abs=4)
        assert door.run(2).state == ("open" if end_mm else "closed")


@pytest.mark.parametrize("powered", [True, False])
def test_a_door_opened_by_hand_is_no_longer_shown_closed(story, powered):
    # github.com/esphome/issues/issues/5425
    door = story(set={"encoder.fitted": not powered})
    if not powered:
        door.act(fault="power_loss", for_s=1).run(0.5)
    door.simulation.model.crank_to(400)
    assert door.run(2).ask("status").startswith("ok state=stopped position_mm=unknown")


@pytest.mark.parametrize("encoder", [True, False])
def test_a_door_blocked_short_of_its_limit_faults(story, encoder):
    # github.com/esphome/feature-requests/issues/2773
    door = story(start="open", set={"encoder.fitted": encoder}).press("close").run_below(42)
    blocked_s = door.act(fault="jam").time_s
    door.run_until(lambda: not door.simulation.truth["drive_on"])
    assert door.time_s - blocked_s < 1.1
    assert door.run_until_still().fault == "stall"


def test_a_second_of_inrush_passes_but_a_locked_rotor_trips(story):
    # github.com/esphome/issues/issues/4141
    direct = {"drive.kind": "contactors", "encoder.fitted": False}
    door = story(set=direct, actual={"motor.inertia_kg_m2": 0.018}).press("open").run(5)
    assert 0.8 < 0.005 * (door.column("current_A") > 1.3).sum() < 1.3
    assert door.state == "opening"
    assert story(start=900, set=direct).act(fault="jam").press("open").run(2).fault == "stall"


def test_a_slow_current_signal_is_no_fault_but_a_frozen_one_is(story):
    # github.com/esphome/issues/issues/3438
    door = story(start="open", actual={"drive.current_lag_ms": 500}).press("close").run(3)
    assert door.press("open").run_until_still().state == "open"
    door.press("close").run(3).act(fault="current_frozen").press("stop").run(2).press("close")
    assert door.run_until_still().fault == "current_sensor"


def test_a_stall_is_never_taken_for_an_end(story):
    # github.com/mjuhanne/fyrtur-motor-board/issues/5
    door = story(start="open").press("close").run_below(300).act(fault="jam").run_until_still()
    door.end("fault").ask("reset")
    assert door.run(1).state == "stopped"
    assert int(door.status["position_mm"]) == pytest.approx(door.position_mm, abs=5)


def test_closing_waits_for_a_photocell_that_wakes_slowly(story):
    # github.com/ratgdo/esphome-ratgdo/issues/40
    door = story(start="open", actual={"photocell.wake_ms": 600}).press("close")
    assert not door.run(0.3).column("drive_on").any()
    assert door.run_until_still().state == "closed"


@pytest.mark.parametrize("days", [7, 13, 50])
def test_it_moves_as_ever_after_a_long_rest(story, days):
    # github.com/arendst/Tasmota/pull/21966, github.com/esphome/issues/issues/7181
    # The controller has no clock. Its one count that runs on at rest saturates.
    door = story()
    axis = door.simulation.rig.firmware.application.axis
    axis.ticks = min(days * 86400 * 200, 100_000_000 - 50)
    door.run(1)
    assert axis.ticks <= 100_000_000
    assert door.press("open").run_until_still().state == "open"
    assert door.ask("faults") == "ok count=0"


def test_the_timer_counts_from_the_latest_opening_and_never_from_a_boot(story):
    # github.com/OpenGarage/OpenGarage-Firmware/issues/34
    door = story(set={"control.auto_close_s": 20}).press("open").run_until_still().run(15)
    door.press("close").run(2).press("open").run_until_still()
    assert door.run(19).state == "open"
    assert door.run(2).state == "warning"
    assert door.act(fault="board_reset").run(60).state == "open"


def test_spikes_and_a_reset_at_switch_off_restart_nothing(story):
    # github.com/arendst/Tasmota/issues/19359
    door = story().press("open").run(3).act(fault="glitches").press("stop").run(0.2)
    stopped_s = door.act(fault="board_reset").time_s
    assert not door.run(60).column("drive_on", stopped_s + 0.01).any()
    assert door.fault == "none"
