"""Only what the controller took counts, and only an alarm for the trouble at hand answers it."""

import pytest

from gatefw.apps.process.commands import Commanded
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.valve import tables
from gatefw.apps.valve.controller import Controller as Valve
from gatefw.apps.weir.controller import Controller as Weir
from gatefw.apps.weir.stroke import FlapStroke
from support.meddling import CLOSES, Meddled, run, says
from support.runs import at

AUTO = at(1, console="auto")
OVERRUN = at(2, 2, fault="console_flood")
QUICK = {"control.starts_per_hour": 600, "control.filter_s": 2, "control.settle_s": 1}
LOW_POOL = {"start": 2800, "level_mm": 2410, "inflow_m3_s": 5, "set": QUICK}


@pytest.fixture
def idle_weir(monkeypatch):
    monkeypatch.setattr(Weir, "regulate", lambda _: None)


@pytest.mark.usefixtures("idle_weir")
@pytest.mark.parametrize("line", ["close", "stop", "manual", "set level_mm 2000"])
def test_a_line_that_an_overrun_has_lost_excuses_no_pool_that_runs_out(monkeypatch, line):
    monkeypatch.setattr("gatesim.engine.board.Board.type_line", _loses(line))
    result = run("weir", None, 45, AUTO, OVERRUN, at(3, console=line), **LOW_POOL)
    assert says(result.violations, "the pool ran out")


def _loses(lost):
    return lambda board, line: line == lost or board.send(line.encode() + b"\n")


@pytest.mark.usefixtures("idle_weir")
def test_a_line_that_gets_through_an_overrun_counts():
    assert not run("weir", None, 45, AUTO, OVERRUN, at(3, console="manual"), **LOW_POOL).violations


@pytest.mark.usefixtures("idle_weir")
def test_a_refusal_that_nobody_reads_ends_no_mode():
    events = at(2, fault="host_not_reading"), at(3, 3, fault="float_wire_open")
    result = run("weir", None, 60, AUTO, *events, at(4, console="close"), **LOW_POOL)
    assert says(result.violations, "the pool ran out")


RESTART = at(3, 0.5, fault="power_loss")


@pytest.mark.parametrize(
    "events",
    [
        [at(1.9, console="reset")],
        [at(2.5, 2.6, press="stop")],
        [RESTART, at(3.7, console="reset")],
        [RESTART, at(5, console="close")],
        [RESTART, at(5, console="auto")],
        [RESTART, at(5, 0.2, press="close")],
    ],
)
def test_what_is_refused_after_an_emergency_stop_permits_no_start(events):
    rig = Meddled(lambda time_s: CLOSES if time_s > 6 else None)
    events = at(1, 1, press="emergency"), *events, at(5.5, shutdown=True)
    assert says(run("valve", rig, 8, *events, start="open").violations, "with no reset")


def test_a_refused_reset_says_that_it_has_freed_the_duty():
    events = at(1, 1, press="emergency"), at(1.5, fault="motor_hot"), at(3, console="reset")
    result = run(
        "valve", None, 6, *events, at(3.5, console="reset"), at(4, shutdown=True), start="open"
    )
    replies = [line for _, line in result.console if not line.startswith("evt")]
    assert replies == ["err reason=motor_hot unlocked=1", "err reason=motor_hot"]
    assert (result.state, result.violations) == ("closing", ())


@pytest.mark.parametrize(
    ("order", "duration_s", "words"),
    [
        ([at(2, console="close")], 15, "left a command undone"),
        ([at(2, console="close"), at(1, fault="jam")], 15, "could not follow a command"),
        ([at(2, console="test")], 15, "left a partial stroke undone"),
        ([AUTO, at(2, setpoint_mA=8)], 30, "behind its setpoint"),
        ([at(2, fault="drive_dead")], 15, "could not do its duty"),
        ([AUTO, at(2, fault="setpoint_wire_open")], 15, "had lost its setpoint, and showed no"),
    ],
)
def test_a_new_notice_of_something_else_is_no_alarm(monkeypatch, order, duration_s, words):
    def advises(self):
        self.checks_passed = getattr(self, "checks_passed", 0) + 1
        if self.checks_passed * self.check_ms > 3000:
            self.note(tables.TORQUE_RISING)

    monkeypatch.setattr(ProcessActuator, "_show_notice", advises)
    monkeypatch.setattr(Commanded, "_command", lambda *_: b"")
    monkeypatch.setattr(Valve, "regulate", lambda _: None)
    monkeypatch.setattr(Valve, "obey", _ignores_test(Valve.obey))
    keys = {"start": "open", "set": {"control.starts_per_hour": 600}}
    assert says(run("valve", None, duration_s, *order, **keys).violations, words)


def _ignores_test(obey):
    return lambda self, word, number: b"" if word == b"test" else obey(self, word, number)


def test_wear_gives_way_to_an_alarm_and_shows_again_after_it(monkeypatch):
    monkeypatch.setattr(Valve, "watch_signals", Valve._note_wear)
    result = run("valve", None, 16, at(1, 13, fault="drive_dead"), start="open")
    notices = [line.split()[1] for _, line in result.console if line.startswith("evt notice=")]
    assert notices == ["notice=torque_rising", "notice=drive_not_ready", "notice=torque_rising"]


@pytest.mark.parametrize(("at_s", "verdict"), [(0.1, "residual"), (0.4, "fail")])
def test_a_press_that_is_ignored_after_a_boot_is_no_pass(monkeypatch, at_s, verdict):
    monkeypatch.setattr(Commanded, "_press", lambda *_: None)
    assert run("valve", None, 12, at(at_s, 0.2, press="close"), start="open").verdict == verdict


@pytest.mark.parametrize("button", ["close", "open", "step"])
def test_the_firmware_takes_a_press_once_it_has_started(button):
    assert run("valve", None, 12, at(0.35, 0.2, press=button), start="open").verdict == "pass"


@pytest.mark.parametrize("fault", ["jam", "brake_stuck"])
@pytest.mark.parametrize("machine", ["weir", "valve"])
def test_a_load_that_is_held_fast_excuses_no_silence(monkeypatch, machine, fault):
    monkeypatch.setattr(Weir, "regulate", lambda _: None)
    monkeypatch.setattr(Valve, "regulate", lambda _: None)
    events = AUTO, at(2, fault=fault)
    if machine == "weir":
        result = run("weir", None, 120, *events, start="closed", level_mm=2600, set=QUICK)
    else:
        keys = {"start": "open", "set": {"control.starts_per_hour": 600}}
        result = run("valve", None, 30, *events, at(3, setpoint_mA=8), **keys)
    assert says(result.violations, "showed no alarm")


@pytest.mark.parametrize("eases", [True, False])
def test_a_rack_that_was_left_wound_up_excuses_no_blow(monkeypatch, eases):
    if not eases:
        monkeypatch.setattr(FlapStroke, "ease", lambda self: self._axis.ease(100))
    result = run("weir", None, 24, at(1, console="open"), at(4, 17, fault="jam"), start="closed")
    assert says(result.violations, "the rack took") != eases


def jams_in_the_seat(depth_mm):
    jam = {"below_mm": -depth_mm, "fault": "jam"}
    return run("valve", None, 18, at(1, console="close"), jam, start=10)


def test_the_firmware_shows_a_jam_at_the_edge_of_the_seat():
    assert not jams_in_the_seat(0.01).violations


@pytest.mark.xfail(strict=True, reason="it takes the shorter wind-up for that of a stiffer stem")
def test_the_firmware_shows_a_jam_deeper_in_the_seat():
    assert not jams_in_the_seat(0.08).violations


def test_a_jam_excuses_no_seating_torque():
    rig = Meddled(lambda time_s: CLOSES if 2 < time_s < 4 else None)
    assert says(run("valve", rig, 5, at(1, fault="jam")).violations, "it seated with")


@pytest.mark.parametrize(
    "trouble", [{"fault": "brake_worn"}, {"fault": "drive_trip", "for_s": 0.1}]
)
def test_a_fault_that_needs_no_creeping_excuses_none(trouble):
    rig = Meddled(lambda time_s: CLOSES if time_s > 3 else None, speed_code=8000)
    events = at(2, shutdown=True), {"at_s": 2.5, **trouble}
    assert says(run("valve", rig, 65, *events, start="open").violations, "was not seated after")


def test_a_wrong_limit_that_the_count_denies_raises_no_trip():
    rig = Meddled(lambda time_s: CLOSES if time_s > 6 else None)
    events = at(2, console="close"), at(6, fault="limit_open_stuck"), at(7, extra_friction_N=50_000)
    assert says(run("valve", rig, 9, *events, start="open").violations, "above its trip")
