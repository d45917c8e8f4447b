import pytest

from support.story import fields


def run_cycles(door, count):
    for _ in range(count):
        door.press("open").run_until_still().press("close").run_until_still()
    return door


def test_rising_friction_warns_and_a_wet_door_does_not(story):
    assert (
        run_cycles(story(actual={"load.friction_N": 120}), 4).status["notice"] == "friction_rising"
    )
    assert run_cycles(story(actual={"load.mass_kg": 148}), 6).status["notice"] == "none"


def test_drift_is_followed_but_cannot_hide_an_overload(story):
    door = story().act(extra_load_kg=19)
    supervisor = run_cycles(door, 6).simulation.rig.firmware.application.supervisor
    assert 0 < supervisor.drift_um_s <= door.simulation.settings["overload_um_s"] / 8
    door.end("extra_load_kg").act(extra_load_kg=40).press("open")
    assert door.run_until_still().fault == "overload"


@pytest.mark.parametrize(("torque_Nm", "notice"), [(4, "none"), (2.2, "braking_longer")])
def test_a_longer_braking_distance_warns(story, torque_Nm, notice):
    springs = {"counterbalance.closed_force_N": 1100, "counterbalance.open_force_N": 100}
    door = story(start="open", set=springs, actual={"brake.torque_Nm": torque_Nm})
    door.press("close").run_below(900)
    assert door.act(beam="blocked", for_s=0.05).run(1).status["notice"] == notice


def test_a_service_comes_due_and_is_acknowledged(story):
    door = run_cycles(story(set={"control.service_cycles": 2}), 1)
    assert door.status["notice"] == "none"
    assert (run_cycles(door, 1).run(1).status["notice"], door.status["cycles"]) == (
        "service_due",
        "2",
    )
    door.ask("serviced")
    assert run_cycles(door, 1).status["notice"] == "none"


def test_the_black_box_keeps_the_seconds_before_a_fault_through_a_reset(story):
    door = story().press("open").run(9).act(fault="jam", for_s=1).run(2)
    jam_mm = door.position_mm
    door.ask("reset")
    *lines, last = door.press("close").run_until_still().listing("blackbox")
    samples = [fields(line) for line in lines]
    assert last == "ok count=200 period_ms=40 fault=stall"
    assert int(samples[-1]["position_um"]) / 1000 == pytest.approx(jam_mm, abs=15)
    assert int(samples[0]["position_um"]) / 1000 == pytest.approx(jam_mm - 7.4 * 215, abs=40)
    assert max(int(sample["current_mA"]) for sample in samples[-20:]) > 1200
