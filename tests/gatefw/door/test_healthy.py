"""A sound machine latches no fault, anywhere within the tolerances that campaigns draw."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gatemech import load_description
from support.runs import at, below, run

PRESSES = st.lists(
    st.tuples(st.floats(0.3, 3), st.sampled_from(["open", "close", "step", "stop"])), max_size=3
)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    preset=st.sampled_from(["door", "slider"]),
    mass_share=st.sampled_from([0.85, 1, 1.15]),
    friction_share=st.sampled_from([0.5, 1, 1.5]),
    start=st.sampled_from(["closed", "open", 100, 1000]),
    presses=PRESSES,
    obstacle_mm=st.sampled_from([None, 900]),
)
@example("door", 0.85, 1, "closed", [(2, "stop"), (2, "close"), (0.9, "step")], None)
@example("door", 1.15, 0.5, 100, [], None)
@example("slider", 1.15, 0.5, "open", [], 3500)
def test_buttons_and_a_touch_latch_nothing(
    preset, mass_share, friction_share, start, presses, obstacle_mm
):
    load = load_description(preset).load
    actual = {
        "load.mass_kg": load.moving_mass_kg * mass_share,
        "load.friction_N": load.friction_N * friction_share,
    }
    time_s, events = 1, [at(1, press="open" if start == "closed" else "close")]
    for pause_s, button in presses:
        time_s += pause_s
        events.append(at(round(time_s, 2), press=button))
    if obstacle_mm and start in ("open", 1000):
        events.append(at(0.1, obstacle_mm=obstacle_mm))
    result = run(time_s + 8, *events, preset=preset, start=start, actual=actual)
    assert result.fault == "none"


@pytest.mark.parametrize("switching", ["ac", "dc"])
def test_a_brake_that_is_as_slow_as_described_is_not_weak(switching):
    events = at(1, press="close"), below(1338, 1, beam="blocked")
    assert run(18, *events, set={"brake.switching": switching}).fault == "none"


def test_a_heavy_gate_that_contactors_start_slowly_has_not_stalled():
    motor = {"kind": "induction", "power_kW": 0.18, "speed_rpm": 1370, "voltage_V": 400}
    motor |= {"current_A": 0.6, "starting_current_ratio": 3.3, "inertia_kg_m2": 0.003}
    changes = {f"motor.{key}": value for key, value in motor.items()}
    changes |= {"drive.kind": "contactors", "brake.torque_Nm": 2, "load.mass_kg": 1500}
    changes |= {"control.close_speed_mm_s": 110, "control.open_speed_mm_s": 110}
    result = run(5, at(1, press="open"), preset="slider", start="closed", set=changes)
    assert (result.fault, result.position_mm > 300) == ("none", True)


@pytest.mark.parametrize("start_mm", [20, 700])
def test_a_heavy_door_that_has_lost_its_place_opens_fully(start_mm):
    actual = {"load.mass_kg": 129.3 * 1.15, "load.friction_N": 60}
    result = run(58, at(1, press="open"), start=start_mm, actual=actual)
    assert (result.state, result.fault) == ("open", "none")
