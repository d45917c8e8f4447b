"""The door on a Modbus inverter."""

import pytest

from gatemech.description.loading import change_description, load_description
from gatemech.errors import InputError
from gatesim.machines.lookup import derive_settings, make_scenario, simulate
from support.rigs import assert_identical
from support.story import fields

PROFILES = ["delta_ms300", "siemens_v20", "schneider_atv", "invertek_e3"]


def modbus(**keys):
    return {"drive.kind": "modbus"} | {f"drive.modbus.{key}": value for key, value in keys.items()}


def modbus_door(**keys):
    return change_description(load_description("door"), modbus(**keys))


def bus(door):
    return fields(door.ask("inputs"))


@pytest.mark.parametrize("profile", PROFILES)
def test_a_cycle_is_the_same_on_micropython(profile):
    door = modbus_door(profile=profile)
    assert assert_identical(door, None)[0] == ()
    result = simulate(door)
    assert result.figures["stop_error_mm"] < 3
    assert result.figures["rollback_mm"] < 1


def test_bus_faults_and_their_reset_allocate_nothing():
    door, events = modbus_door(), []
    for number, fault in enumerate(("bus_noise", "bus_silent", "drive_trip")):
        events += [
            {"at_s": 1 + 3 * number, "press": "open"},
            {"at_s": 1.7 + 3 * number, "fault": fault, "for_s": 1},
            {"at_s": 2 + 3 * number, "console": "inputs"},
            {"at_s": 3.2 + 3 * number, "console": "reset"},
        ]
    scenario = make_scenario(door, {"duration_s": 10, "event": events})
    assert assert_identical(door, scenario)[0] == ()


@pytest.mark.parametrize(("baud", "parity"), [(9600, "even"), (19200, "odd"), (115200, "none")])
def test_no_frame_is_lost_or_sent_too_soon_at_any_speed(story, baud, parity):
    door = story(set=modbus(baud=baud, parity=parity)).press("open").run_until_still()
    assert door.state == "open"
    assert bus(door)["bus_retries"] == "0"
    assert door.simulation.model.bus.collisions == 0


def test_a_safety_stop_does_not_wait_for_the_bus():
    door = modbus_door(baud=9600, attempts=10)
    events = [
        {"at_s": 1, "press": "close"},
        {"at_s": 3, "fault": "bus_silent"},
        {"at_s": 3, "beam": "blocked"},
    ]
    result = simulate(
        door, make_scenario(door, {"start": "open", "duration_s": 5, "event": events})
    )
    assert result.passed
    assert 0 < result.figures["reaction_ms"] <= 10


@pytest.mark.parametrize("profile", PROFILES)
def test_a_cut_cable_stops_the_door_until_it_is_mended_and_reset(story, profile):
    door = story(set=modbus(profile=profile)).press("open").run_above(300)
    door.act(fault="bus_silent").run(0.2)
    assert not door.simulation.truth["drive_on"]
    assert (door.fault, bus(door)["bus"]) == ("bus", "no_reply")
    assert door.run(2).simulation.model.bus.inverters[1].trip_code > 1  # its own time-out
    door.end("fault").run(1).press("open").run(1)
    assert door.position_mm < 400
    door.ask("reset")
    assert door.press("open").run_until_still().state == "open"


def test_damaged_replies_are_retried(story):
    door = story(set=modbus()).act(fault="bus_noise").press("open").run_until_still()
    assert door.state == "open"
    assert int(bus(door)["bus_retries"]) > 20


def test_retries_are_bounded(story):
    door = story(set=modbus(attempts=1)).act(fault="bus_noise").run(3)
    assert (door.fault, bus(door)["bus"]) == ("bus", "damaged")


@pytest.mark.parametrize(
    ("actual", "problem"),
    [
        ({"address": 2}, "no_reply"),
        ({"profile": "siemens_v20"}, "refused"),
        ({"link_timeout_ms": 10_000}, "link_timeout_off"),
    ],
)
def test_a_wrongly_set_inverter_is_named_and_never_started(story, actual, problem):
    door = story(set=modbus(), actual=modbus(**actual)).press("open").run(1)
    assert (door.fault, bus(door)["bus"]) == ("bus", problem)
    assert not door.column("drive_on").any()


@pytest.mark.parametrize("profile", PROFILES)
def test_it_never_runs_with_the_link_time_out_off(story, profile):
    door = story(set=modbus(profile=profile), actual=modbus(link_timeout_ms=0))
    guarded = door.simulation.model.bus.inverters[1].timeout_ms > 0
    assert guarded == (profile == "siemens_v20")  # there the firmware switches it on
    assert door.press("open").run(1).column("drive_on").any() == guarded


def test_a_description_without_the_time_out_is_refused():
    with pytest.raises(InputError, match="link_timeout_ms = 0"):
        derive_settings(modbus_door(link_timeout_ms=0))


@pytest.mark.parametrize("profile", PROFILES)
def test_a_restart_clears_the_time_out_but_not_a_real_trip(story, profile):
    door = story(set=modbus(profile=profile)).act(fault="board_reset", for_s=2).run(3)
    assert door.press("open").run(1).state == "opening"
    door.act(fault="drive_trip").act(fault="board_reset").run(2)
    assert door.fault == "drive_trip"


def test_a_slipping_door_is_caught_and_lowered(story):
    door = story(set=modbus(), start="open").press("close").run_below(600)
    door.act(fault="brake_worn").press("stop").run_until(lambda: door.state == "fault")
    assert door.position_mm < 0
    assert door.simulation.figures["fall_mm"] < 100
