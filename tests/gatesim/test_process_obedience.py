"""The weir's and the valve's monitors, against the real firmware with one thing broken."""

import pytest

from gatefw import faults
from gatefw.apps import process
from gatefw.apps.process import ProcessActuator
from gatefw.apps.valve.controller import Controller as Valve
from gatefw.apps.valve.torque import Torque
from gatefw.apps.weir.controller import Controller as Weir
from gatefw.control.axis import Axis
from gatemech import load_description
from gatesim.machines.lookup import make_scenario, start_simulation

MACHINES = {name: load_description(name) for name in ("weir", "valve")}


def at(at_s, **action):
    return {"at_s": at_s, **action}


CLOSE, AUTO = at(1, console="close"), at(1, console="auto")
WORN = at(0, fault="brake_worn", size_percent=70)
SELDOM = {"control.settle_s": 10, "control.starts_per_hour": 360}


def run(name, duration_s, *events, **keys):
    data = {"duration_s": duration_s, "event": list(events), **keys}
    simulation = start_simulation(MACHINES[name], make_scenario(MACHINES[name], data))
    simulation.advance(duration_s)
    return simulation.result()


def monitors(findings):
    return {finding.monitor for finding in findings}


def nothing(*_):
    return None


@pytest.fixture
def breaks(monkeypatch):
    """Replace a method by one that is given the real one first."""

    def patch(owner, name, broken):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: broken(real, *arguments))

    return patch


@pytest.fixture
def catches(breaks):
    """The real firmware passes this run. Return the monitors that the broken one fails."""

    def judge(patch, *arguments, **keys):
        assert run(*arguments, **keys).violations == ()
        breaks(*patch)
        return monitors(run(*arguments, **keys).violations)

    return judge


@pytest.mark.parametrize(("word", "start"), [("close", 10), ("open", 290)])
def test_an_end_that_seats_by_torque_is_true_only_when_seated(catches, word, start):
    keys = {"start": start, "set": {"control.open_seating": "torque"}}
    never_seats = Valve, "_by_torque", nothing
    assert catches(never_seats, "valve", 15, at(1, console=word), **keys) == {"true_end"}


def test_a_valve_that_was_never_seated_is_a_residual_risk():
    result = run("valve", 4, start=0)
    assert (result.verdict, monitors(result.residual_risks)) == ("residual", {"true_end"})


@pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="the firmware reports closed at the limit, unseated"
)
@pytest.mark.parametrize("halt", [{"press": "stop"}, {"fault": "power_loss", "for_s": 1}])
def test_a_valve_halted_short_of_its_seat_says_so(halt):
    assert run("valve", 15, CLOSE, {"below_mm": 0.9, **halt}, start=10).violations == ()


def ignores_manual(real, self, word, number):
    return b"" if word is process.MANUAL else real(self, word, number)


@pytest.mark.parametrize(("name", "first"), [("weir", AUTO), ("valve", CLOSE)])
def test_manual_is_a_stop(catches, name, first):
    keys = {"level_mm": 2620, "start": 500, "set": SELDOM} if name == "weir" else {"start": 200}
    patch = ProcessActuator, "obey", ignores_manual
    assert catches(patch, name, 40, first, at(3, console="manual"), **keys) == {
        "uncommanded_movement"
    }


def test_a_command_ends_automatic_mode(catches):
    stays_automatic = (
        ProcessActuator,
        "select",
        lambda real, self, on: real(self, on or self.automatic),
    )
    events = at(0, setpoint_mA=20), AUTO, at(3, press="open"), at(15, setpoint_mA=12)
    assert "uncommanded_movement" in catches(stays_automatic, "valve", 17, *events, start="open")


@pytest.mark.parametrize("name", ["weir", "valve"])
@pytest.mark.parametrize("order", [{"console": "close"}, {"press": "open"}])
def test_a_command_must_move_it_the_way_that_it_says(catches, name, order):
    exchanged = ProcessActuator, "_command", lambda real, self, percent: real(self, 100 - percent)
    assert catches(exchanged, name, 5, at(1, **order), start=150) == {"uncommanded_movement"}


def test_a_goto_must_not_run_past_its_target(catches):
    too_far = ProcessActuator, "_command", lambda real, self, _: real(self, 0)
    failed = catches(too_far, "valve", 10, at(1, console="goto 90"), start="open")
    assert failed == {"uncommanded_movement"}


@pytest.mark.parametrize("name", ["weir", "valve"])
@pytest.mark.parametrize("order", [{"press": "close"}, {"console": "goto 50"}])
def test_a_command_must_move_it_or_light_the_lamp(catches, name, order):
    deaf = ProcessActuator, "_command", lambda *_: b""
    assert catches(deaf, name, 13, at(1, **order), start="open") == {"unanswered"}


def test_a_move_must_not_end_short_in_silence(catches):
    too_short = ProcessActuator, "_command", lambda real, self, _: real(self, 95)
    assert catches(too_short, "valve", 18, CLOSE, start="open") == {"unanswered"}


@pytest.mark.parametrize(
    ("method", "loss", "monitor"),
    [
        ("note", "stay", "alarm"),
        ("regulate", "close", "signal_loss"),
        ("regulate", 40, "signal_loss"),
    ],
)
def test_a_lost_setpoint_needs_an_alarm_and_the_safe_position(catches, method, loss, monitor):
    events = at(0, setpoint_mA=20), AUTO, at(2, fault="setpoint_wire_open")
    keys = {"start": "open", "set": {"control.signal_loss": loss}}
    assert catches((Valve, method, nothing), "valve", 26, *events, **keys) == {monitor}


def test_a_lost_level_needs_an_alarm(catches):
    events = AUTO, at(12, fault="level_wire_open")
    assert catches((Weir, "note", nothing), "weir", 85, *events) == {"alarm"}


def test_a_worn_brake_that_holds_excuses_no_start(catches):
    def starts(real, self):
        real(self)
        if self.at_rest():
            self.go(0)

    failed = catches((ProcessActuator, "keep_house", starts), "weir", 3, WORN, start=800)
    assert failed == {"uncommanded_movement"}


def test_a_worn_brake_excuses_no_torque_that_the_drive_gave(catches):
    harder = Torque, "limit_to", lambda real, self, most_mNm: real(self, most_mNm * 122 // 100)
    assert catches(harder, "valve", 12, WORN, CLOSE, start=10) == {"seating"}


def test_a_short_overload_is_never_a_plain_pass(breaks):
    events = at(2, console="close"), at(10, fault="jam", for_s=3)
    result = run("weir", 14, *events, start=1500)
    assert (result.verdict, monitors(result.residual_risks)) == ("residual", {"overload"})
    breaks(Axis, "fail", lambda real, self, fault: fault == faults.OVERLOAD or real(self, fault))
    assert monitors(run("weir", 14, *events, start=1500).violations) == {"overload"}


def test_a_start_that_comes_before_a_typed_stop_is_read_is_no_failure():
    events = at(1, console="open"), at(8.013, console="close"), at(8.362, console="manual")
    assert run("valve", 12, *events, start="closed").violations == ()
