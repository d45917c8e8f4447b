"""A sound machine latches no fault, and no alarm or hindrance hides what it does not explain."""

import pytest

from gatefw import faults
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.valve.stroke import GateStroke
from support.meddling import Meddled, run, says
from support.runs import at

DRIVES = ["inverter", "modbus", "contactors"]
RESUMES = {"set": {"control.resume_auto": True}}
TRIP_AND_CUT = at(1, console="auto"), at(6, 0.1, fault="drive_trip"), at(9, 1, fault="power_loss")


@pytest.fixture
def latched(monkeypatch):
    found, latch = [], ProcessActuator.latch
    monkeypatch.setattr(
        ProcessActuator, "latch", lambda app, fault: (found.append(fault), latch(app, fault))
    )
    return found


@pytest.mark.parametrize("drive", DRIVES)
@pytest.mark.parametrize("start", ["closed", 1500, 2980, "open"])
@pytest.mark.parametrize("level_mm", [500, 2500, 2695])
@pytest.mark.parametrize("words", [("close", "open"), ("open", "close"), ("auto", "auto")])
def test_a_sound_weir_latches_no_fault(latched, drive, start, level_mm, words):
    events = at(1, console=words[0]), at(7, console=words[1]), at(13, fault="float_wire_open")
    settings = {"drive.kind": drive, "control.settle_s": 1, "control.filter_s": 2}
    result = run("weir", None, 20, *events, start=start, level_mm=level_mm, set=settings)
    assert (latched, result.violations) == ([], ())


@pytest.mark.parametrize("drive", DRIVES[:2])  # seating slowly needs an inverter
@pytest.mark.parametrize("start", ["closed", 20, 280, "open"])
@pytest.mark.parametrize("word", ["open", "close", "auto"])
def test_a_sound_valve_latches_no_fault(latched, drive, start, word):
    events = at(0, setpoint_mA=14), at(1, console=word), at(14, shutdown=True)
    result = run("valve", None, 42, *events, start=start, set={"drive.kind": drive})
    assert (latched, result.violations) == ([], ())


@pytest.mark.parametrize("machine", ["weir", "valve"])
@pytest.mark.parametrize("earlier", [(), (at(1, 0.5, fault="power_loss"),)])
def test_a_fault_without_a_cause_fails(monkeypatch, machine, earlier):
    def imagines(app):
        if app.axis.wanted:
            app.latch(faults.ENCODER_DEAD)

    monkeypatch.setattr(ProcessActuator, "_check_force", imagines)
    result = run(machine, None, 9, *earlier, at(7, console="close"), start="open")
    assert says(result.violations, "though the machine was sound")


@pytest.mark.parametrize(
    ("machine", "duty", "refusal"),
    [
        ("weir", {"fault": "float_wire_open"}, "high_level"),
        ("valve", {"shutdown": True}, "shutdown"),
    ],
)
@pytest.mark.parametrize("word", ["maintenance", "link"])
@pytest.mark.parametrize("button", ["stop", "emergency"])
def test_only_an_emergency_stop_lets_it_leave_an_undone_duty(machine, duty, refusal, word, button):
    events = at(1, **duty), at(3, 2.5, press=button), at(5, console=word)
    result = run(machine, None, 5.4, *events, start=150)
    (answer,) = [line for _, line in result.console if line.startswith(("ok", "err"))]
    assert answer.split()[:2] == (
        ["err", f"reason={refusal}"] if button == "stop" else ["ok", word]
    )


@pytest.mark.parametrize(
    ("events", "keys"),
    [
        ([at(5, 3.5, fault="jam")], {"start": 800, "level_mm": 2720, "inflow_m3_s": 45}),
        (
            [at(1, console="open"), at(5, 8, fault="jam"), at(7.5, press="emergency")],
            {"start": 1500},
        ),
    ],
    ids=["against the drive", "drive off"],
)
def test_a_flap_that_snaps_onto_the_rack_is_no_pass(events, keys):
    result = run("weir", None, 16, *events, **keys)
    assert result.verdict == "residual"
    assert says(result.residual_risks, "the rack took")


def test_a_lit_lamp_does_not_excuse_a_false_seat(monkeypatch):
    monkeypatch.setattr(GateStroke, "by_force", lambda _: 0)
    events = at(0, setpoint_mA=4), at(1, console="auto"), at(3, fault="setpoint_wire_open")
    settings = {"control.signal_loss": "close"}
    result = run("valve", None, 20, *events, start=20, set=settings)
    assert says(result.violations, "while it was not seated")


def test_taps_on_stop_do_not_excuse_an_abandoned_flood():
    taps = [at(time_s, press="stop") for time_s in range(12, 60, 12)]
    quits = Meddled(lambda time_s: 0 if time_s > 4 else None)
    result = run("weir", quits, 60, *taps, start="closed", level_mm=2710, inflow_m3_s=40)
    assert says(result.violations, "behind in going down")


@pytest.mark.parametrize("machine", ["weir", "valve"])
def test_a_fault_that_ended_automatic_mode_outlives_a_restart(monkeypatch, machine):
    result = run(machine, None, 24, *TRIP_AND_CUT, **RESUMES)
    assert (result.fault, result.violations) == ("drive_trip", ())
    monkeypatch.setattr(ProcessActuator, "_store_fault", lambda *_: None)
    result = run(machine, None, 24, *TRIP_AND_CUT, **RESUMES)
    assert says(result.violations, "had ended automatic mode")


@pytest.mark.parametrize("machine", ["weir", "valve"])
def test_a_reset_ends_that_alarm_for_good(machine):
    events = *TRIP_AND_CUT, at(13, console="reset"), at(16, 1, fault="power_loss")
    result = run(machine, None, 30, *events, **RESUMES)
    assert result.state != "fault"
    assert result.violations == ()


def test_damage_takes_the_place_of_that_fault_in_flash():
    events = *TRIP_AND_CUT[:2], at(8, 0.5, fault="brake_worn", size_percent=10)
    result = run("weir", None, 20, *events, at(16, 1, fault="power_loss"), start=1500)
    assert result.fault == "brake_slip"


def test_friction_below_the_overload_does_not_make_a_sound_limit_look_stuck(latched):
    events = at(1, console="open"), at(3, extra_friction_N=220_000)
    result = run("weir", None, 20, *events, start=3000, level_mm=2600, inflow_m3_s=50)
    assert (latched, result.state, result.violations) == ([], "stopped", ())
    assert any("end_unconfirmed" in line for _, line in result.console)
