"""The valve shuts despite one fault, and finds hidden faults before it has to."""

import pytest

STEM_NM = 361


def lacks(what):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=f"the firmware {what}")


@pytest.fixture
def valve(story):
    def make(start="open"):
        gate = story("valve", start=start)
        gate.expect_violations()  # each test judges them itself, where xfail sees it
        return gate

    return make


def assert_seated(gate):
    assert gate.simulation.truth["seat_force_N"] > 15_000
    assert gate.simulation.figures["peak_stem_torque_Nm"] < STEM_NM
    assert gate.simulation.finish() == []


def test_a_pulse_of_shutdown_ends_seated(valve):
    assert_seated(valve().act(shutdown=True, for_s=0.2).run(40))


@lacks("does not distrust a limit that the other one contradicts")
def test_a_shutdown_seats_by_torque_past_a_broken_closed_limit(valve):
    assert_seated(valve().act(fault="limit_closed_stuck").run(2).act(shutdown=True).run(120))


@lacks("obeys commands as soon as the shutdown input has let go")
@pytest.mark.parametrize("line", ["open", "stop", "goto 90"])
def test_no_command_undoes_a_pulsed_shutdown(valve, line):
    gate = valve().act(shutdown=True, for_s=0.5).run(4)
    assert gate.ask(line).startswith("err")
    assert_seated(gate.run(40))


@lacks("trips on torque only in the direction that it means to turn")
def test_swapped_motor_leads_trip_on_torque_and_are_named(valve):
    gate = valve("closed").act(fault="phases_swapped").press("open").run(4)
    assert "direction" in gate.fault
    assert gate.simulation.finish() == []


@lacks("does not check the torque signal in its partial stroke")
def test_the_partial_stroke_fails_on_a_frozen_torque_sensor(valve):
    gate = valve().act(fault="torque_frozen").act(console="test").run(30)
    assert gate.status["test"] == "failed"
    assert gate.simulation.finish() == []


@lacks("closes the brake on the force of a jam")
def test_a_jam_leaves_no_force_in_the_stem(valve):
    gate = valve().press("close").run(5).act(fault="jam").run(20)
    assert gate.simulation.finish() == []


@lacks("does not watch the drive's ready contact at rest")
def test_a_drive_that_dies_at_rest_raises_an_alarm(valve):
    gate = valve().act(fault="drive_dead").run(15)
    assert gate.column("fault_lamp").any()
    assert gate.simulation.finish() == []
