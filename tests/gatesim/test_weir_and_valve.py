"""The weir and the valve: plants against their formulas, monitors, files, rigs and pages."""

import re
import subprocess
import sys
from pathlib import Path
from random import Random

import numpy as np
import pytest

from gatefw.seam import BRAKE_RELEASE, ENABLE, FORWARD, HEARTBEAT, REVERSE
from gatemech import change_description, load_description
from gatemech.description import parts
from gatemech.elements import hydraulics
from gatemech.errors import InputError
from gatemech.files.fields import fields_of, tables_in
from gatesim import load_scenario, make_scenario, simulate
from gatesim.proof.check import check_cases, run_case
from gatesim.machines import machine_module
from gatesim.machines.weir.hydrograph import read_hydrograph
from gatesim.rigs.cpython import CPythonRig
from gatesim.machines.lookup import derive_settings
from gatesim.engine.simulation import Simulation
from gatesim.machines.lookup import start_simulation
from support.rigs import assert_identical

TESTS = Path(__file__).parents[1]
MACHINES = {name: load_description(name) for name in ("weir", "valve")}
WEIR, VALVE = MACHINES.values()
EXAMPLES = [path for name in MACHINES for path in sorted(TESTS.glob(f"*/scenarios/{name}/*.toml"))]
SHORT_EXAMPLES = [path for path in EXAMPLES if path.stem != "short_flood"]

OPENS = ENABLE | FORWARD | BRAKE_RELEASE
CLOSES = OPENS | REVERSE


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


@pytest.mark.parametrize("name", MACHINES)
def test_every_mode_runs_without_an_allocation_and_within_31_bits(name, tmp_path):
    scenario = make_scenario(MACHINES[name], {"duration_s": 30, **BUSY[name]})
    violations, console, _ = assert_identical(MACHINES[name], scenario)
    assert violations == ()
    assert any("ing " in line and "mode=auto" in line for _, line in console)
    assert not any(line.startswith("err") for _, line in console)
    (tmp_path / "busy.toml").write_text(scenario.to_toml())
    command = [sys.executable, TESTS / "support" / "narrow.py", name, tmp_path / "busy.toml"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert output.splitlines()[1:] == []


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", MACHINES)
def test_random_scenarios_violate_nothing(name, seed):
    description = MACHINES[name]
    data = machine_module(description, "scenario").random_scenario(description, Random(seed))
    assert simulate(description, make_scenario(description, data)).violations == ()


def verdict(description, title):
    case = next(case for case in check_cases(description) if case.scenario.title == title)
    return run_case(description, case)


def test_check_fails_a_valve_on_contactors_and_says_why():
    assert verdict(VALVE, "A full cycle").result.passed
    direct = verdict(change_description(VALVE, {"drive.kind": "contactors"}), "A full cycle")
    assert not direct.result.passed
    assert "inverter" in direct.advice[0]


def test_check_fails_a_weir_whose_sensor_is_trusted_too_far():
    assert verdict(WEIR, "level_jump").result.passed
    trusting = verdict(change_description(WEIR, {"control.jump_mm": 900}), "level_jump")
    assert "jump_mm" in trusting.advice[0]


class Unruly(CPythonRig):
    """The real firmware, with a script in place of its outputs."""

    def __init__(self, script):
        super().__init__()
        self._script, self._ticks = script, 0

    def tick(self, sensed):
        super().tick(sensed)
        self._ticks += 1
        lines = self._script(self._ticks * self.firmware.tick_ms / 1000)
        return lines | HEARTBEAT * (self._ticks % 2), 15000


AUTO = [{"at_s": 0.5, "console": "auto"}]
PRESS_CLOSE = [{"at_s": 0, "press": "close"}]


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
        ("starts", "weir", pulses, {"event": AUTO, "set": {"control.starts_per_hour": 3}}),
        ("override", "weir", lambda _: 0, {"level_mm": 2800}),
        ("override", "valve", lambda _: 0, {"start": 9, "event": [{"at_s": 1, "shutdown": True}]}),
        ("level", "weir", lambda _: 0, {"level_mm": 2530, "expect": {"level_within_mm": 20}}),
        (
            "overload",
            "weir",
            lambda _: CLOSES,
            {"event": [*PRESS_CLOSE, {"at_s": 0, "extra_friction_N": 200_000}]},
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
    scenario = make_scenario(MACHINES[name], {"duration_s": 1, **keys})
    simulation = start_simulation(MACHINES[name], scenario, Unruly(script))
    simulation.advance(8)
    assert monitor in [violation.monitor for violation in simulation.finish()]


@pytest.mark.parametrize("name", MACHINES)
def test_the_page_names_every_key_fault_command_and_column(name):
    description = MACHINES[name]
    page = (TESTS.parent / "docs" / f"{name}.md").read_text(encoding="utf-8")
    shared = (*fields_of(parts.Parts), "stage", "motor", "brake", "drive", "link", "limits")
    names = [
        key
        for section, field in fields_of(type(description)).items()
        if tables_in(field) and section not in (*shared, "encoder", "screw")
        for key in fields_of(tables_in(field)[0])
    ]
    scenario = machine_module(description, "scenario")
    controller = start_simulation(description).rig.firmware.application
    names += [*scenario.Scenario.states, *getattr(scenario, f"{name.upper()}_FAULTS")]
    names += [row[1].decode() for row in controller.own_faults]
    names += [controller.faults[number][1].decode() for number in controller.overridden_faults]
    names += [command[0].decode() for command in controller.commands]
    names += machine_module(description, "model").Model.trace_columns[:10]
    assert [word for word in names if not re.search(rf"`[\w.]*{word}\b", page)] == []
