"""The judge follows the orders that were taken, and no old alarm or fault excuses a new one."""

import pytest

from gatefw import faults
from gatefw.apps.process.commands import Commanded
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.process.trust import Trust
from gatefw.apps.valve import tables
from gatefw.apps.valve.controller import Controller as Valve
from gatefw.apps.weir.controller import Controller as Weir
from gatesim.monitors.process.orders import Orders
from support.meddling import run, says
from support.runs import at

AUTO = at(2, console="auto")
FLOOD = at(3, 3, fault="float_wire_open")
QUICK = {"control.starts_per_hour": 600, "control.filter_s": 2, "control.settle_s": 1}


def ends_automatic(monkeypatch, *events):
    """What the judge holds of a weir's mode after these."""
    seen, observe = [], Orders.observe

    def watch(self, block):
        observe(self, block)
        seen.append(bool(self.automatic[-1]))

    monkeypatch.setattr(Orders, "observe", watch)
    run("weir", None, 10, *events)
    return seen[-1]


@pytest.mark.parametrize(
    "events",
    [
        (AUTO, FLOOD, at(4, console="close")),
        (AUTO, FLOOD, at(4, 0.2, press="close")),
        (AUTO, FLOOD, at(4, 0.2, press="open")),
        (AUTO, FLOOD, at(6.3, 0.2, press="open")),
        (AUTO, FLOOD, at(4, console="close"), at(5, console="auto")),
        (AUTO, at(5, console="goto 50")),
        (AUTO, at(6, 1, fault="power_loss"), at(6.5, console="close")),
        (AUTO, at(6, 1, fault="power_loss"), at(6.2, 0.2, press="stop")),
        (at(1.9, console="reset"), AUTO),
        (at(1.9, console="close"), AUTO),
        (at(1, 3.2, press="stop"), at(4.6, 0.2, press="step")),
        (FLOOD, at(7.2, console="auto")),
        (FLOOD, at(7.2, 0.2, press="step")),
    ],
)
def test_automatic_mode_stands_once_taken_whatever_is_refused(monkeypatch, events):
    assert ends_automatic(monkeypatch, *events)


@pytest.mark.parametrize(
    "events",
    [
        (FLOOD, at(6.3, console="auto")),
        (FLOOD, at(5.8, 1, press="step")),
        (AUTO, at(2.1, console="close")),
        (AUTO, at(2, console="manual")),
        (AUTO, FLOOD, at(7.2, console="close")),
    ],
)
def test_it_does_not_stand_if_refused_or_overruled(monkeypatch, events):
    assert not ends_automatic(monkeypatch, *events)


def test_a_refused_move_excuses_no_pool_that_runs_out(monkeypatch):
    monkeypatch.setattr(Weir, "regulate", lambda _: None)
    keys = {"start": 2800, "level_mm": 2410, "inflow_m3_s": 5, "set": QUICK}
    result = run("weir", None, 60, AUTO, FLOOD, at(4, console="close"), **keys)
    assert says(result.violations, "the pool ran out")


def test_a_refused_move_excuses_no_sensor_that_fails_to_stand_in(monkeypatch):
    monkeypatch.setattr(Weir, "regulate", lambda _: None)
    monkeypatch.setattr(Weir, "is_called", lambda self: self.duty.standing)
    events = AUTO, at(4, console="close"), at(5, fault="float_stuck")
    result = run("weir", None, 30, at(0.8, console="auto"), *events, start="closed", level_mm=2690)
    assert not says(result.residual_risks, "the float did not operate")


@pytest.mark.parametrize("machine", ["weir", "valve"])
def test_an_auto_just_after_a_reset_is_not_abandoned_in_the_dark(monkeypatch, machine):
    events = at(1.9, console="reset"), AUTO, at(6, 0.1, fault="drive_trip")
    events += (at(9, 1, fault="power_loss"),)
    assert run(machine, None, 25, *events).violations == ()
    boot = ProcessActuator.__init__

    def forgets(self, settings, inputs, outputs, journal, drive):
        journal.state.fault = 0
        boot(self, settings, inputs, outputs, journal, drive)

    monkeypatch.setattr(ProcessActuator, "__init__", forgets)
    assert says(run(machine, None, 25, *events).violations, "had ended automatic mode")


@pytest.mark.parametrize("second", [at(2, console="close"), at(2, 0.2, press="close")])
def test_an_order_given_twice_is_owed(monkeypatch, second):
    monkeypatch.setattr(Trust, "is_hearsay", lambda _: False)
    events = at(0, fault="limit_closed_stuck"), at(1.9, console="close"), second
    assert says(run("weir", None, 15, *events, start=1200).violations, "left a command undone")


@pytest.fixture
def old_notice(monkeypatch):
    monkeypatch.setattr(
        ProcessActuator, "_show_notice", lambda self: self.note(tables.TORQUE_RISING)
    )


@pytest.mark.usefixtures("old_notice")
@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([], "left a command undone"),
        ([at(2, fault="jam")], "could not follow a command"),
    ],
)
def test_an_old_notice_answers_for_no_command(monkeypatch, events, words):
    monkeypatch.setattr(Commanded, "_command", lambda *_: b"")
    result = run("valve", None, 16, *events, at(3, console="close"), start="open")
    assert says(result.violations, words)


@pytest.mark.usefixtures("old_notice")
def test_an_old_notice_answers_for_no_setpoint(monkeypatch):
    monkeypatch.setattr(Valve, "regulate", lambda _: None)
    keys = {"start": "open", "set": {"control.starts_per_hour": 600}}
    result = run("valve", None, 30, AUTO, at(3, setpoint_mA=8), **keys)
    assert says(result.violations, "behind its setpoint")


def test_an_old_notice_answers_for_no_level(monkeypatch):
    monkeypatch.setattr(Weir, "_show_notice", lambda self: self.note(46))
    monkeypatch.setattr(Weir, "regulate", lambda _: None)
    result = run("weir", None, 120, AUTO, start="closed", level_mm=2600, set=QUICK)
    assert says(result.violations, "left a large error alone")


@pytest.mark.parametrize("fault", ["encoder_dead", "limit_open_dead", "brake_worn"])
def test_a_fault_that_has_passed_excuses_no_later_false_one(monkeypatch, fault):
    monkeypatch.setattr(Commanded, "_automate", lambda self: self.latch(faults.STALL) or b"")
    events = at(2, 0.02, fault=fault), at(3, console="goto 50"), at(7, console="auto")
    assert says(run("valve", None, 9, *events, start="open").violations, "the machine was sound")


@pytest.mark.parametrize("presses", [True, False])
def test_a_shutdown_presses_a_weak_seat_again(monkeypatch, presses):
    robbed = {"below_mm": 0.9, "extra_friction_N": 9000}
    events = at(1, console="close"), robbed, at(4.875, 0.2, press="stop"), at(14, shutdown=True)
    if not presses:
        monkeypatch.setattr(Valve, "_pursue", lambda _: None)
    result = run("valve", None, 35, *events, start=10)
    assert says(result.violations, "the seat lacked") != presses
    assert says(result.violations, "the seat lacked") != presses
