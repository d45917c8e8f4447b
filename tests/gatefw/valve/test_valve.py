"""The valve's firmware against its plant."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gatefw.control.current_loop import SPAN_UA, CurrentLoop, scale
from support.story import fields

# A short stroke keeps the stories short. Its bore and its forces are the preset's.
SHORT = {"load.stroke_mm": 100}


@pytest.fixture
def valve(story):
    def make(changes=None, **keys):
        return story("valve", set=SHORT | (changes or {}), **keys)

    return make


def starts(machine, since_s=0):
    return int((np.diff(machine.column("drive_on", since_s)) > 0).sum())


def travel(machine, line):
    assert machine.ask(line) == "ok"
    return machine.run_until_still()


def setting(machine, name):
    return int(fields(machine.ask(f"get {name}"))[name])


@pytest.mark.parametrize("torque_Nm", [150, 220, 300])
@pytest.mark.parametrize("pressure_MPa", [0, 1])
def test_it_seats_within_a_tenth_of_its_setting(valve, torque_Nm, pressure_MPa):
    changes = {"control.close_torque_Nm": torque_Nm, "control.trip_torque_Nm": 176}
    gate = travel(valve(changes, start="open", actual={"line.pressure_MPa": pressure_MPa}), "close")
    assert gate.simulation.figures["seating_torque_Nm"] == pytest.approx(torque_Nm, rel=0.1)
    assert (gate.state, gate.status["seated"]) == ("closed", "1")


def test_it_approaches_the_seat_slowly(valve):
    gate = travel(valve(start="open"), "close")
    touching = gate.column("seat_force_N") > 0
    assert 0 < -gate.column("drive_speed_mm_s")[touching].min() < 2


def test_each_end_can_seat_the_other_way(valve):
    gate = valve({"control.close_seating": "limit", "control.open_seating": "torque"})
    figure = travel(gate, "open").simulation.figures["back_seating_torque_Nm"]
    assert figure == pytest.approx(110, rel=0.1)
    assert 0 < travel(gate, "close").position_mm < 1
    assert (gate.state, gate.status["seated"]) == ("closed", "0")


def test_closing_again_and_again_does_not_wedge_it_tighter(valve):
    gate = valve()
    for _ in range(5):
        travel(gate, "close").act(fault="board_reset").run(1)
    assert gate.simulation.truth["link_force_N"] == pytest.approx(-53000, rel=0.1)
    assert travel(gate, "open").state == "open"


def test_the_console_cannot_set_more_than_the_stem_allows(valve):
    gate = valve(start="open", actual={"drive.current_limit_percent": 200})
    assert gate.ask("set close_torque_mNm 900000").startswith("ok")
    assert 300 < travel(gate, "close").simulation.figures["peak_stem_torque_Nm"] < 360
    gate.expect_violations()  # the seat is judged by its description


def test_breakaway_may_take_more_than_mid_travel(valve):
    gate = travel(valve(), "goto 30")
    assert gate.simulation.figures["peak_stem_torque_Nm"] > setting(gate, "trip_torque_mNm") / 1000
    assert travel(gate.act(extra_friction_N=38000), "open").fault == "torque_trip"
    assert gate.position_mm < 33


def test_a_gate_that_will_not_break_away_trips_at_the_bypass(valve):
    gate = travel(valve(actual={"seat.breakaway_ratio": 3}), "open")
    assert gate.fault == "torque_trip"
    assert gate.simulation.figures["peak_stem_torque_Nm"] == pytest.approx(1.3 * 220, rel=0.1)


def test_a_limit_far_from_the_seat_is_found_out(valve):
    assert (
        travel(valve(start="open", actual={"limits.lead_mm": 5}), "close").fault == "seat_not_found"
    )


@pytest.mark.parametrize(("start", "line"), [(0.95, "close"), (99.05, "open")])
def test_it_finds_the_seat_after_a_restart_just_inside_the_limit(valve, start, line):
    gate = valve({"control.open_seating": "torque"}, start=start, actual={"line.pressure_MPa": 0})
    assert (travel(gate, line).fault, gate.status["seated"]) == ("none", "1")


def test_a_missed_back_seat_does_not_bar_a_shutdown(valve):
    gate = valve({"control.open_seating": "torque"}, actual={"limits.hard_stop_mm": 9})
    assert travel(gate, "open").fault == "seat_not_found"
    assert gate.act(shutdown=True).run(15).position_mm < 0


def test_it_follows_the_signal_within_half_a_percent_and_then_stands(story):
    gate = story("valve").act(console="auto")
    for percent in (20, 18, 19, 5):
        gate.act(setpoint_mA=4 + 0.16 * percent).run(12)
        assert gate.position_mm == pytest.approx(3 * percent, abs=1.5)
        assert gate.status["percent"] == gate.status["setpoint_percent"] == str(percent)
    assert starts(gate.act(setpoint_mA=4.81).run(60)) == 4


def test_a_target_that_comes_too_late_is_still_reached(story):
    gate = story("valve").press("open").run_above(58)
    assert travel(gate, "goto 20").position_mm == pytest.approx(60, abs=1.5)


@pytest.mark.parametrize(
    ("action", "place_mm"), [("stay", 50), ("close", 0), ("open", 99), (30, 30)]
)
def test_a_lost_signal(valve, action, place_mm):
    gate = valve({"control.signal_loss": action}).act(console="auto").act(setpoint_mA=12).run(10)
    gate.act(fault="setpoint_wire_open").run(2.5)
    assert (gate.status["notice"], starts(gate)) == ("signal_lost", 1)
    assert gate.run(10).position_mm == pytest.approx(place_mm, abs=1)
    assert gate.end("fault").run(9).position_mm == pytest.approx(50, abs=1)


def test_automatic_mode_finds_an_end_first_if_it_must(valve):
    gate = valve(start=90).act(setpoint_mA=16).act(console="auto").run(14)
    assert gate.column("position_mm").max() > 99
    assert gate.position_mm == pytest.approx(75, abs=1)


@pytest.mark.parametrize(("action", "place_mm"), [("close", 0), ("open", 99)])
def test_a_pulse_of_shutdown_makes_the_whole_stroke_and_ends_automatic_mode(
    valve, action, place_mm
):
    gate = valve({"control.shutdown": action}).act(console="auto").act(setpoint_mA=12).run(10)
    gate.act(shutdown=True, for_s=0.5).run(0.4)
    assert gate.ask("goto 50") == "err reason=shutdown"
    assert gate.run(15).position_mm == pytest.approx(place_mm, abs=1)
    assert gate.status["mode"] == "manual"


def test_a_shutdown_can_mean_stay(valve):
    gate = valve({"control.shutdown": "stay"}).press("open").run_above(40).act(shutdown=True)
    assert gate.run(5).position_mm < 45
    assert gate.ask("open") == "err reason=shutdown"


def test_a_shutdown_forces_a_stiff_gate_at_creep_speed(valve):
    gate = valve(start="open", actual={"line.pressure_MPa": 0}).act(extra_friction_N=42000)
    assert gate.act(shutdown=True).run(40).fault == "torque_trip"
    assert gate.position_mm < 1


def test_a_partial_stroke_goes_a_tenth_and_returns(story):
    gate = story("valve", start="open")
    assert gate.ask("test") == "ok"
    assert gate.run(3).status["test"] == "running"
    assert (gate.run(10).status["test"], gate.state) == ("passed", "open")
    assert gate.column("position_mm").min() == pytest.approx(270, abs=1.5)
    gate.act(console="test").run(2).press("stop").run(10)
    assert (gate.status["test"], gate.state) == ("aborted", "stopped")
    assert gate.ask("test") == "err reason=not_open"


@pytest.mark.parametrize(("packing_N", "notice"), [(4800, "none"), (8000, "torque_rising")])
def test_doubled_packing_friction_is_flagged(valve, packing_N, notice):
    gate = travel(valve(actual={"load.packing_N": packing_N}), "open")
    assert (gate.state, gate.status["notice"]) == ("open", notice)


def test_the_profile_and_a_new_reference_outlive_a_restart(valve):
    gate = valve(actual={"load.packing_N": 8000})
    assert gate.ask("reference").startswith("err reason=no_profile")
    travel(travel(gate, "open"), "close").run(3).act(fault="board_reset").run(1)
    force_N = gate.simulation.actual.stem_force_N(55, 1)
    true_mNm = 1000 * gate.simulation.actual.nut_torque_Nm(force_N, 1)
    point = fields(gate.act(console="profile 55").run(0.2).events[-1])
    assert int(point["open_mNm"]) == pytest.approx(true_mNm, rel=0.1)
    assert gate.ask("reference") == "ok"
    gate.run(1).act(fault="board_reset").run(1)
    assert travel(gate, "open").status["notice"] == "none"


@given(st.integers(-8400, 17_000), st.integers(1, 800_000_000))
def test_scaling_is_exact(value_uA, span):
    assert scale(value_uA, span) == value_uA * span // SPAN_UA


def test_a_loop_ignores_a_spike_but_not_a_broken_wire():
    loop = CurrentLoop(22_000, 4, 4000)
    for code in (32768, 65535, 32768, 0, 32768):
        loop.read(code)
    assert (loop.lost, loop.take_mean_uA()) == (False, pytest.approx(11_000, abs=5))
    for _ in range(5):
        loop.read(0)
    assert (loop.lost, loop.take_mean_uA()) == (True, 0)
