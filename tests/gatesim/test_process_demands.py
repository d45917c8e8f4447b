"""Noise cancels no demand, and an excuse ends where the controller could have done better."""

import pytest

from gatefw.apps.process.axis import EasingAxis
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.valve.controller import Controller
from gatefw.apps.weir import stroke
from support.meddling import Meddled, run, says
from support.runs import at

SLIPS = at(1, fault="encoder_slips", size_percent=97)
CONTACTOR_FLOOD = {"level_mm": 2750, "inflow_m3_s": 150, "set": {"drive.kind": "contactors"}}


def noise(time_s):
    return {
        "blip": at(time_s, 0.03, shutdown=True),
        "reset": at(time_s, console="reset"),
        "test": at(time_s, console="test"),
        **{button: at(time_s, 0.008, press=button) for button in ("open", "close", "step")},
    }


def late_brake(size_ms):
    return at(1, fault="brake_late", size_ms=size_ms), at(2, console="close"), at(8, console="stop")


@pytest.mark.parametrize(
    "event", [*noise(6).values(), noise(1)["blip"]], ids=[*noise(6), "earlier blip"]
)
def test_noise_does_not_cancel_a_goto(event):
    result = run("valve", None, 40, SLIPS, at(2, console="goto 30"), event, start="open")
    assert says(result.residual_risks, "left a command undone")


@pytest.mark.parametrize(
    "event",
    [at(4, 0.03, fault="float_wire_open"), noise(4)["reset"], noise(4)["open"]],
    ids=["blip", "reset", "tap"],
)
def test_noise_does_not_cancel_an_order_to_the_weir(event):
    quits = Meddled(lambda time_s: 0 if time_s > 7 else None, dark=True)
    result = run("weir", quits, 25, at(1, console="close"), event, start="open")
    assert says(result.violations, "left a command undone")


@pytest.mark.parametrize("name", ["blip", "close"])
def test_noise_does_not_end_automatic_mode(name, monkeypatch):
    monkeypatch.setattr(Controller, "regulate", lambda app: None)
    events = at(1, setpoint_mA=12), at(2, console="auto"), noise(4)[name]
    result = run("valve", None, 60, *events, start="open", set={"control.starts_per_hour": 600})
    assert says(result.violations, "behind its setpoint")


@pytest.mark.parametrize("name", ["blip", "reset", "close"])
def test_noise_does_not_excuse_a_partial_stroke(name, monkeypatch):
    monkeypatch.setattr(Controller, "latch", lambda app, fault: None)
    events = at(1, fault="torque_frozen"), at(2, console="test"), noise(2.5)[name]
    assert says(run("valve", None, 35, *events, start="open").violations, "lied")


@pytest.mark.parametrize("order", ["test", "goto 70", "auto"])
@pytest.mark.parametrize(
    "event",
    [at(3.5, 0.15, shutdown=True), *(at(3.5, 0.06, press=b) for b in ("open", "close", "step"))],
    ids=["pulse", "open", "close", "step"],
)
def test_a_short_input_that_is_obeyed_ends_the_demand(order, event):
    signal = at(0, setpoint_mA=14 if order == "auto" else 20)
    assert (
        run("valve", None, 50, signal, at(2, console=order), event, start="open").verdict == "pass"
    )


def test_the_motor_leaves_the_flap_to_a_brake_that_has_closed_late():
    result = run("weir", None, 30, *late_brake(600), start=1500)
    assert (result.violations, result.fault) == ((), "brake_slip")
    assert not says(result.residual_risks, "with the brake closed")


def test_the_motor_must_not_hold_what_the_brake_carries(monkeypatch):
    monkeypatch.setattr(EasingAxis, "_try_brake", lambda axis, um: False)
    result = run("weir", None, 20, *late_brake(600), start=1500)
    assert says(result.violations, "with the brake closed")


@pytest.mark.parametrize("size_percent", [0, 10, 15])
def test_the_trials_of_a_worn_brake_do_not_let_the_flap_sink(size_percent):
    worn = at(1, fault="brake_worn", size_percent=size_percent)
    early, late = (run("weir", None, time_s, worn, start=1500) for time_s in (15, 200))
    assert late.violations == ()
    assert late.position_mm == pytest.approx(early.position_mm, abs=2)


def test_a_fall_must_be_caught_at_once(monkeypatch):
    monkeypatch.setattr(ProcessActuator, "_can_catch", lambda app: False)
    result = run("weir", None, 15, *late_brake(2000), start=1500)
    assert says(result.violations, "with its brake applied")


def restart_at_the_open_end():
    events = at(1, console="open"), at(20, 2, fault="power_loss")
    return run("weir", None, 35, *events, start=2950, **CONTACTOR_FLOOD)


def test_contactors_feel_for_the_hard_stop_without_an_overload():
    assert restart_at_the_open_end().verdict == "pass"


def test_an_overload_beyond_a_sound_limit_fails(monkeypatch):
    monkeypatch.setattr(stroke, "_PROBING_PERCENT", 106)
    assert says(restart_at_the_open_end().violations, "the drive pushed with")


@pytest.mark.parametrize("cut_s", [4.2, 4.5, 5])
def test_a_power_cut_while_contactors_feel_for_the_hard_stop_overloads_nothing(cut_s):
    cut = at(cut_s, 2, fault="power_loss")
    assert run("weir", None, 20, cut, start="open", **CONTACTOR_FLOOD).verdict == "pass"


def test_contactors_lower_the_flap_past_an_open_limit_that_lies():
    result = run("weir", None, 30, at(0, fault="limit_open_stuck"), start=500, **CONTACTOR_FLOOD)
    assert result.position_mm > 700


@pytest.mark.parametrize("cut_s", [9.2, 9.52, 9.7])
def test_a_start_on_a_rack_that_a_power_cut_left_wound_up_overloads_nothing(cut_s):
    events = at(0, fault="jam"), at(8.28, console="close"), at(cut_s, 0.12, fault="power_loss")
    result = run("weir", None, 25, *events, at(19.4, console="close"), start=160)
    assert (result.passed, result.fault) == (True, "overload")
    # The last cut comes after the fault, and before it could be stored.
    risks = [risk.monitor for risk in result.residual_risks]
    assert ("damage_forgotten" in risks) == (cut_s == 9.7)
    assert set(risks) <= {"damage_forgotten", "unanswered"}
