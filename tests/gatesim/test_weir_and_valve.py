"""The weir and the valve: plants against their formulas, monitors, files, rigs and pages."""

import re
import subprocess
import sys
from pathlib import Path
from random import Random

import numpy as np
import pytest

from gatemech import change_description, load_description
from gatemech.description import parts
from gatemech.elements import hydraulics
from gatemech.errors import InputError
from gatemech.files.fields import fields_of, tables_in
from gatesim import load_scenario, make_scenario, simulate
from gatesim.engine.faults import SIZES
from gatesim.machines.lookup import derive_settings, start_simulation
from gatesim.machines.process.scenario import single_faults
from gatesim.machines.valve import scenario as valve_scenario
from gatesim.machines.weir import scenario as weir_scenario
from gatesim.machines.weir.hydrograph import read_hydrograph
from gatesim.monitors.axis import axis_monitors
from gatesim.proof.check import check_cases, run_case
from support.rigs import assert_identical

TESTS = Path(__file__).parents[1]
MACHINES = {name: load_description(name) for name in ("weir", "valve")}
SCENARIOS = {"weir": weir_scenario, "valve": valve_scenario}
WEIR, VALVE = MACHINES.values()
EXAMPLES = [path for name in MACHINES for path in sorted(TESTS.glob(f"*/scenarios/{name}/*.toml"))]
SHORT_EXAMPLES = [path for path in EXAMPLES if path.stem != "short_flood"]


def test_a_flap_without_overflow_bears_the_hydrostatic_moment():
    # A triangle of pressure: 0.5 * rho * g * h^2 * b, at a third of the depth.
    moment_Nm = hydraulics.flap_moment_Nm(18, 2.5, 0, np.pi / 2, 2)
    assert moment_Nm == pytest.approx(0.5 * 1000 * 9.81 * 2**2 * 18 * 2 / 3)


def test_the_pool_keeps_its_volume(story):
    weir = story("weir", start=1500, inflow_m3_s=[(0, 5), (100, 25)]).run(99)
    inflow, outflow = weir.column("inflow_m3_s"), weir.column("outflow_m3_s")
    crest_m = 2.5 * np.sin(np.radians(75) - 1.5 / 2.5)
    assert outflow[0] == pytest.approx(1.89 * 18 * (2.5 - crest_m) ** 1.5, rel=0.002)
    assert inflow.mean() == pytest.approx(15, rel=0.001)
    gained_m3 = (weir.simulation.truth["level_mm"] - 2500) / 1000 * 50_000
    assert gained_m3 == pytest.approx((inflow - outflow).mean() * 100, rel=0.001)


@pytest.mark.parametrize(("start", "button", "way"), [("closed", "open", 1), ("open", "close", -1)])
def test_the_valve_s_torques_follow_the_screw_s_formula(story, start, button, way):
    valve = story("valve", start=start).press(button).run(8)
    force_N = VALVE.stem_force_N(valve.position_mm, way)
    for column, expected in (
        ("stem_torque_Nm", VALVE.screw.thread.raise_torque_Nm(force_N)),
        ("motor_torque_Nm", VALVE.screw.thread.raise_torque_Nm(force_N) / 14.18 / 0.9506),
    ):
        assert valve.column(column)[-20:].mean() == pytest.approx(expected, rel=0.02)


def test_the_screw_holds_a_seated_gate_without_a_brake(story):
    valve = story("valve", actual={"brake.torque_Nm": 0.001}).run(5)
    assert valve.simulation.truth["link_force_N"] == pytest.approx(-53000, rel=0.01)


def test_a_flood_from_a_station_s_file_stays_within_5_cm():
    scenario = load_scenario(TESTS / "gatesim/scenarios/weir/short_flood.toml", WEIR)
    assert scenario.hydrograph[2:4] == [(1200, 8.6), (1800, 10)]
    result = simulate(WEIR, scenario)
    assert result.violations == ()
    assert result.figures["starts_per_hour"] > 10


def test_a_hydrograph_may_be_in_cubic_feet_and_newest_first(tmp_path):
    (tmp_path / "q.csv").write_text(
        "Timestamp,Q (cfs)\n2025-03-01 02:00,1000\n2025-03-01 00:00,0\n"
    )
    assert read_hydrograph(tmp_path / "q.csv") == [(0, 0), (7200, pytest.approx(28.317, abs=1e-3))]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,5\n1,-999\n", "line 3.*marks a gap"),
        ("0,5\n2,5\n1,5\n3,5\n", "line 4.*out of order"),
        ("0,5\n", "one row"),
    ],
)
def test_a_bad_hydrograph_is_refused(tmp_path, rows, message):
    (tmp_path / "q.csv").write_text("time_h,flow\n" + rows)
    with pytest.raises(InputError, match=message):
        read_hydrograph(tmp_path / "q.csv")


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("weir", {"float_switch.level_mm": 2520}, "Raise float_switch.level_mm"),
        ("weir", {"level_sensor.span_mm": 2000}, "sensor's range"),
        ("weir", {"load.swing_deg": 80}, "below the horizontal"),
        ("valve", {"encoder.fitted": False}, "encoder.fitted = true"),
        ("valve", {"control.signal_loss": 101}, "0 to 100"),
        ("valve", {"control.close_torque_Nm": 340}, "close_torque_Nm is 340.*allow 328"),
    ],
)
def test_an_impossible_machine_is_refused(name, changes, message):
    with pytest.raises(InputError, match=message):
        derive_settings(change_description(MACHINES[name], changes))


@pytest.mark.parametrize("path", SHORT_EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_pass_with_identical_traces(path):
    description = MACHINES[path.parent.name]
    assert assert_identical(description, load_scenario(path, description))[0] == ()


BUSY = {
    "weir": {
        "level_mm": 2600,
        "set": {"control.starts_per_hour": 600, "control.settle_s": 0, "control.filter_s": 4},
        "event": [
            {"at_s": 1, "console": "auto"},
            *({"at_s": 12 + second, "console": "status"} for second in range(9)),
            {"at_s": 15.5, "console": "inputs"},
            {"at_s": 21, "fault": "level_wire_open", "for_s": 2},
            {"at_s": 22, "fault": "float_wire_open", "for_s": 3},
            {"at_s": 28, "press": "close"},
        ],
    },
    "valve": {
        "set": {"load.stroke_mm": 40},
        "event": [
            {"at_s": 1, "press": "step"},
            {"at_s": 1, "setpoint_mA": 20},
            *({"at_s": 2 + second, "console": "status"} for second in range(9)),
            {"at_s": 5.5, "console": "inputs"},
            {"at_s": 6.5, "console": "profile 15"},
            {"at_s": 10.5, "console": "test"},
            {"at_s": 18, "fault": "setpoint_wire_open"},
            {"at_s": 19, "shutdown": True},
            {"at_s": 28, "console": "reference"},
        ],
    },
}


def wide_values(name, scenario, folder):
    (folder / "busy.toml").write_text(scenario.to_toml())
    command = [sys.executable, TESTS / "support" / "narrow.py", name, folder / "busy.toml"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return output.splitlines()[1:]


@pytest.mark.parametrize("name", MACHINES)
def test_every_mode_runs_without_an_allocation_and_within_31_bits(name, tmp_path):
    scenario = make_scenario(MACHINES[name], {"duration_s": 30, **BUSY[name]})
    violations, console, _ = assert_identical(MACHINES[name], scenario)
    assert violations == ()
    assert any("ing " in line and "mode=auto" in line for _, line in console)
    assert not any(line.startswith("err") for _, line in console)
    assert wide_values(name, scenario, tmp_path) == []


@pytest.mark.parametrize("drive", ["inverter", pytest.param("modbus", marks=pytest.mark.long)])
@pytest.mark.parametrize("name", MACHINES)
def test_every_fault_strikes_the_duty_without_an_allocation_and_within_31_bits(
    name, drive, tmp_path
):
    own = getattr(SCENARIOS[name], f"{name.upper()}_FAULTS")
    description = change_description(MACHINES[name], {"drive.kind": drive})
    events = [{"at_s": 1, "fault": "float_wire_open" if name == "weir" else "shutdown_wire_open"}]
    for number, fault in enumerate(single_faults(description, own)):
        events.append({"at_s": 3 + 4 * number, "fault": fault, "for_s": 2})
    data = {"start": 280, "duration_s": 4 * len(events), "event": events}
    scenario = make_scenario(MACHINES[name], data | {"set": {"drive.kind": drive}})
    violations, _, _ = assert_identical(MACHINES[name], scenario)
    assert "exception" not in {violation.monitor for violation in violations}
    if drive == "inverter":
        assert wide_values(name, scenario, tmp_path) == []


def draw(name, seed):
    return SCENARIOS[name].random_scenario(MACHINES[name], Random(seed))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", MACHINES)
def test_random_scenarios_violate_nothing(name, seed):
    description = MACHINES[name]
    assert simulate(description, make_scenario(description, draw(name, seed))).violations == ()


@pytest.mark.parametrize("name", MACHINES)
@pytest.mark.long
def test_most_random_scenarios_meet_an_emergency(name):
    description = MACHINES[name]
    scenarios = (make_scenario(description, draw(name, seed)) for seed in range(12))
    traces = [simulate(description, scenario, keep_trace=True).trace for scenario in scenarios]
    assert sum(trace["override"].any() for trace in traces) >= 6


@pytest.mark.parametrize("name", MACHINES)
def test_a_random_scenario_has_one_fault_with_its_size_and_a_power_cut_on_top(name):
    runs = [[one for one in draw(name, seed)["event"] if "fault" in one] for seed in range(500)]
    pairs = [sorted(one["fault"] == "power_loss" for one in run) for run in runs if len(run) > 1]
    assert len(pairs) > 50
    assert all(pair == [False, True] for pair in pairs)
    sized = {one["fault"] for run in runs for one in run if {"size_percent", "size_ms"} & set(one)}
    assert sized == set(SIZES)


def verdict(description, title):
    case = next(case for case in check_cases(description) if case.scenario.title == title)
    return run_case(description, case)


def test_check_fails_a_valve_on_contactors_and_says_why():
    assert verdict(VALVE, "A full cycle").result.passed
    direct = verdict(change_description(VALVE, {"drive.kind": "contactors"}), "A full cycle")
    assert not direct.result.passed
    assert "inverter" in direct.advice[0]


@pytest.mark.long
def test_check_fails_a_weir_whose_sensor_is_trusted_too_far():
    assert verdict(WEIR, "level_jump").result.passed
    trusting = verdict(change_description(WEIR, {"control.jump_mm": 900}), "level_jump")
    assert "alarm" in {violation.monitor for violation in trusting.result.violations}
    assert any("jump_mm" in advice for advice in trusting.advice)


@pytest.mark.parametrize("name", MACHINES)
def test_the_page_names_every_key_fault_command_and_column(name):
    description = MACHINES[name]
    page = (TESTS.parent / "docs" / f"{name}.md").read_text(encoding="utf-8")
    shared = (*fields_of(parts.Parts), "stage", "motor", "brake", "drive", "link", "limits")
    names = [
        key
        for section, field in fields_of(type(description)).items()
        if tables_in(field) and section not in (*shared, "encoder", "screw", "relays")
        for key in fields_of(tables_in(field)[0])
    ]
    scenario = SCENARIOS[name]
    simulation = start_simulation(description)
    controller = simulation.rig.firmware.application
    names += [*scenario.Scenario.states, *getattr(scenario, f"{name.upper()}_FAULTS")]
    names += [row[1].decode() for row in controller.own_faults]
    names += [command[0].decode() for command in controller.commands]
    names += simulation.model.trace_columns[:10]
    shared_monitors = {monitor.name for monitor in axis_monitors(description, 0.005)}
    names += {monitor.name for monitor in simulation.model.monitors} - shared_monitors
    assert [word for word in names if not re.search(rf"`[\w.]*{word}\b", page)] == []
