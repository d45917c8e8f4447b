"""The weir's and the valve's monitors, against firmwares that follow a script."""

from random import Random

import pytest

from gatefw.seam import BRAKE_RELEASE, FAULT_LAMP
from gatesim.machines.lookup import make_scenario, start_simulation
from gatesim.machines.valve import scenario as valve_scenario
from gatesim.machines.weir import scenario as weir_scenario
from support.meddling import CLOSES, MACHINES, OPENS, Meddled, verdict_of_moves

AUTO = [{"at_s": 0.5, "console": "auto"}]
PRESS_CLOSE = [{"at_s": 0, "press": "close"}]
PULSE = [{"at_s": 0.5, "shutdown": True, "for_s": 0.2}]
FLOOD = {"start": 500, "level_mm": 2800, "inflow_m3_s": 60}


def run(name, script, duration_s, **keys):
    scenario = make_scenario(MACHINES[name], {"duration_s": duration_s, **keys})
    simulation = start_simulation(MACHINES[name], scenario, script and Meddled(script))
    simulation.advance(duration_s)
    return simulation.result()


def of(monitor, findings):
    return [finding for finding in findings if finding.monitor == monitor]


def hums(time_s):
    """The brake stays closed, so that the firmware sees no slip and stays in its mode."""
    return pulses(time_s) & ~BRAKE_RELEASE


def pulses(time_s):
    return OPENS * (time_s > 1 and time_s % 1 < 0.3)


@pytest.mark.parametrize(
    ("monitor", "name", "script", "keys"),
    [
        ("uncommanded_movement", "weir", pulses, {}),
        (
            "uncommanded_movement",
            "valve",
            lambda time_s: OPENS * (time_s > 1),
            {"start": 50, "event": [*AUTO, {"at_s": 2, "console": "stop"}]},
        ),
        ("starts", "weir", hums, {"event": AUTO, "set": {"control.starts_per_hour": 3}}),
        ("override", "weir", lambda _: 0, {"level_mm": 2800}),
        ("override", "valve", lambda _: 0, {"start": 9, "event": [{"at_s": 1, "shutdown": True}]}),
        ("level", "weir", lambda _: 0, {"level_mm": 2530, "expect": {"level_within_mm": 20}}),
        (
            "overload",
            "weir",
            lambda _: CLOSES,
            {"event": [*PRESS_CLOSE, {"at_s": 0, "extra_friction_N": 200_000}]},
        ),
        ("override", "weir", lambda time_s: OPENS if time_s % 3 < 1.5 else CLOSES, FLOOD),
        ("override", "weir", lambda time_s: OPENS * (time_s < 2), FLOOD),
        ("override", "valve", lambda time_s: CLOSES * (time_s < 3), {"start": 200, "event": PULSE}),
        ("alarm", "weir", lambda _: 0, FLOOD),
        ("alarm", "valve", lambda _: 0, {"event": [{"at_s": 1, "fault": "drive_dead"}]}),
        (
            "locked_force",
            "valve",
            lambda time_s: CLOSES * (time_s < 3),
            {"start": 50, "event": [*PRESS_CLOSE, {"at_s": 1, "fault": "jam"}]},
        ),
        (
            "locked_force",
            "weir",
            lambda time_s: CLOSES * (time_s < 8),
            {"event": [*PRESS_CLOSE, {"at_s": 1, "fault": "jam"}]},
        ),
        ("hunting", "valve", pulses, {"start": 50, "event": AUTO}),
        ("seating", "valve", lambda _: CLOSES, {"start": 5, "event": PRESS_CLOSE}),
        (
            "stem_torque",
            "valve",
            lambda _: CLOSES,
            {"start": 5, "event": PRESS_CLOSE, "actual": {"drive.current_limit_percent": 200}},
        ),
    ],
)
def test_each_monitor_catches_a_firmware_that_misbehaves(monitor, name, script, keys):
    assert of(monitor, run(name, script, 30, **keys).violations)


@pytest.mark.parametrize(
    ("hindrance", "cause"),
    [
        ({"fault": "jam"}, "jammed"),
        ({"fault": "drive_dead"}, "no supply"),
        ({"fault": "board_reset"}, "not running"),
        ({"press": "stop"}, "a person"),
    ],
)
def test_an_excuse_for_a_flap_that_stands_ends_with_its_condition(hindrance, cause):
    event = [{"at_s": 0, "for_s": 20, **hindrance}]
    hindered = run("weir", lambda _: 0, 21, event=event, **FLOOD)
    assert of("override", hindered.violations) == []
    assert cause in of("override", hindered.residual_risks)[0].message
    (violation,) = of("override", run("weir", lambda _: 0, 25, event=event, **FLOOD).violations)
    assert violation.time_s == pytest.approx(22, abs=0.4)


def test_an_emergency_stop_excuses_the_flap_until_its_reset():
    event = [{"at_s": 0, "press": "emergency"}, {"at_s": 20, "console": "reset"}]
    (violation,) = of("override", run("weir", lambda _: 0, 25, event=event, **FLOOD).violations)
    assert violation.time_s == pytest.approx(22, abs=0.1)


def test_a_flap_that_goes_down_as_soon_as_it_can_leaves_only_a_residual_risk():
    event = [{"at_s": 0, "fault": "drive_dead", "for_s": 20}]
    result = run(
        "weir", lambda time_s: OPENS * (time_s > 21) | FAULT_LAMP, 45, event=event, **FLOOD
    )
    assert result.verdict == "residual"


@pytest.mark.parametrize(
    ("lines", "verdict"), [(OPENS, "fail"), (FAULT_LAMP, "fail"), (OPENS | FAULT_LAMP, "residual")]
)
def test_a_pool_above_a_stuck_float_needs_an_alarm_and_the_flap(lines, verdict):
    event = [{"at_s": 0, "fault": "float_stuck"}]
    keys = {"start": 500, "level_mm": 2800, "inflow_m3_s": 40}
    result = run("weir", lambda time_s: lines * (time_s > 55), 80, event=event, **keys)
    assert verdict_of_moves(result) == verdict


def test_a_gate_that_only_reaches_its_limit_is_not_seated():
    result = run("valve", lambda _: 0, 20, start=0.5, event=PULSE)
    assert 0 < result.position_mm < 1
    assert of("override", result.violations)


def test_a_pulse_that_a_power_cut_loses_is_a_residual_risk():
    # The cut comes while it still halts to store the pulse.
    event = [{"at_s": 0.5, "console": "close"}, PULSE[0] | {"at_s": 3}]
    event += [{"at_s": 3.25, "fault": "power_loss", "for_s": 1}]
    result = run("valve", None, 30, start="open", event=event)
    assert result.verdict == "residual"
    assert "lost a pulse" in result.residual_risks[0].message


@pytest.mark.parametrize(
    ("fault", "lamp", "caught"),
    [
        ("torque_frozen", 0, True),
        ("limit_open_stuck", 0, True),
        ("torque_frozen", FAULT_LAMP, False),
        ("host_not_reading", 0, False),
    ],
)
def test_a_partial_stroke_on_a_lying_sensor_needs_an_alarm(fault, lamp, caught):
    def stroke(time_s):
        return CLOSES * (2 < time_s < 11) | OPENS * (13 < time_s < 22) | lamp

    event = [{"at_s": 0, "fault": fault}, {"at_s": 1, "console": "test"}]
    result = run("valve", stroke, 35, start="open", event=event)
    assert bool(of("partial_stroke", result.violations)) == caught


@pytest.mark.parametrize(("frozen_s", "excused"), [(20, True), (0.5, False)])
def test_a_frozen_sensor_excuses_hard_seating_only_while_it_is_frozen(frozen_s, excused):
    event = [*PRESS_CLOSE, {"at_s": 0, "fault": "torque_frozen", "for_s": frozen_s}]
    result = run("valve", lambda _: CLOSES, 6, start=5, event=event)
    assert bool(of("seating", result.residual_risks)) == excused
    assert of("seating", result.violations)  # it pushes on, past what a wrong signal excuses


@pytest.mark.parametrize(("name", "draw"), [("weir", weir_scenario), ("valve", valve_scenario)])
def test_verdicts_do_not_depend_on_where_the_blocks_are_cut(name, draw):
    description, verdicts = MACHINES[name], set()
    for seed in range(14, 23):
        scenario = make_scenario(description, draw.random_scenario(description, Random(seed)))
        whole, cut = (start_simulation(description, scenario) for _ in range(2))
        whole.advance(60)
        for _ in range(100):
            cut.advance(0.6)
            cut.judge.flush()
        expected, found = whole.result(), cut.result()
        assert (found.violations, found.residual_risks) == (
            expected.violations,
            expected.residual_risks,
        )
        verdicts.add(found.verdict)
    assert len(verdicts) > 1
