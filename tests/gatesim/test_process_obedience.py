"""The weir's and the valve's monitors, against the real firmware with one thing broken."""

import pytest

from gatefw.apps.process import tables, words
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.process.duty import Duty
from gatefw.apps.process.strain import Strain
from gatefw.apps.valve import controller as valve
from gatefw.apps.valve.controller import Controller as Valve
from gatefw.apps.valve.stroke import GateStroke
from gatefw.apps.valve.torque import Torque
from gatefw.apps.weir.controller import Controller as Weir
from gatefw.apps.weir.regulator import Regulator
from gatefw.seam import SAFETY_CHAIN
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
    never_seats = GateStroke, "by_force", lambda _, self: 0
    assert catches(never_seats, "valve", 15, at(1, console=word), **keys) == {"true_end"}


def test_a_valve_that_was_never_seated_is_a_residual_risk():
    result = run("valve", 4, start=0)
    assert (result.verdict, monitors(result.residual_risks)) == ("residual", {"true_end"})


@pytest.mark.parametrize("halt", [{"press": "stop"}, {"fault": "power_loss", "for_s": 1}])
def test_a_valve_halted_short_of_its_seat_says_so(halt):
    assert run("valve", 15, CLOSE, {"below_mm": 0.9, **halt}, start=10).violations == ()


def ignores_manual(real, self, word, number):
    return b"" if word is tables.MANUAL else real(self, word, number)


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
            self.step_to(0, -1)

    failed = catches((ProcessActuator, "keep_house", starts), "weir", 3, WORN, start=800)
    assert failed == {"uncommanded_movement"}


def test_a_worn_brake_excuses_no_torque_that_the_drive_gave(catches):
    harder = Torque, "limit_to", lambda real, self, most, seat: real(self, most * 122 // 100, seat)
    assert catches(harder, "valve", 12, WORN, CLOSE, start=10) == {"seating"}


def test_a_short_overload_is_never_a_plain_pass(breaks):
    events = at(2, console="close"), at(10, fault="jam", for_s=3)
    assert run("weir", 14, *events, start="open").verdict == "pass"
    breaks(Strain, "surges", lambda *_: False)
    result = run("weir", 14, *events, start="open")
    assert (result.verdict, monitors(result.residual_risks)) == ("residual", {"overload"})
    breaks(ProcessActuator, "_check_force", nothing)
    assert monitors(run("weir", 14, *events, start="open").violations) == {"overload"}


def test_a_start_that_comes_before_a_typed_stop_is_read_is_no_failure():
    events = at(1, console="open"), at(8.013, console="close"), at(8.362, console="manual")
    assert run("valve", 12, *events, start="closed").violations == ()


def cut(at_s):
    return at(at_s, fault="power_loss", for_s=1)


def says(findings, words):
    return any(words in finding.message for finding in findings)


EMERGENCY = at(3, press="emergency", for_s=2)
DUTIES = [
    ("weir", [], {"start": 500, "level_mm": 2900}),
    ("valve", [at(1, shutdown=True)], {"start": "open"}),
]


@pytest.mark.parametrize(("name", "events", "keys"), DUTIES)
def test_the_duty_must_not_undo_an_emergency_stop(catches, name, events, keys):
    def resets(real, self, operated):
        real(self, operated)
        if self.fault and not operated & SAFETY_CHAIN:
            self.reset()

    assert run(name, 9, *events, EMERGENCY, at(6, console="reset"), **keys).violations == ()
    patch = ProcessActuator, "step_process", resets
    assert catches(patch, name, 8, *events, EMERGENCY, **keys) == {"uncommanded_movement"}


@pytest.mark.parametrize(("name", "events", "keys"), DUTIES)
def test_an_emergency_stop_outlives_a_restart(name, events, keys):
    assert run(name, 10, *events, EMERGENCY, cut(6), **keys).violations == ()


def test_an_emergency_stop_excuses_nothing_once_the_drive_has_run(catches, breaks):
    breaks(ProcessActuator, "_store_flags", nothing)  # so that an order after the restart runs it
    events = EMERGENCY, cut(6), at(9, console="open"), at(12, shutdown=True)
    patch = Duty, "pass_check", nothing
    assert "override" in catches(patch, "valve", 16, *events, start=150)


KEEPS_MODE = ProcessActuator, "select", lambda real, self, on: self.duty.standing or real(self, on)


@pytest.mark.parametrize("for_s", [3, 15])
def test_a_valve_must_not_reopen_after_a_shutdown(catches, for_s):
    events = at(0, setpoint_mA=4), AUTO, at(2, shutdown=True, for_s=for_s), at(3, setpoint_mA=20)
    assert "uncommanded_movement" in catches(KEEPS_MODE, "valve", 22, *events, start="closed")


def test_a_stop_in_a_flood_ends_automatic_mode(catches):
    events = AUTO, at(3, fault="float_wire_open", for_s=4), at(5, press="stop")
    keys = {"start": 500, "level_mm": 2620, "set": SELDOM}
    assert catches(KEEPS_MODE, "weir", 50, *events, **keys) == {"uncommanded_movement"}


@pytest.mark.parametrize(
    ("patch", "setpoint_mA", "duration_s"),
    [
        ((Valve, "regulate", nothing), 12, 22),
        ((valve, "scale", lambda real, uA, span: span - real(uA, span)), 4, 16),
    ],
)
def test_automatic_mode_must_follow_the_setpoint(catches, patch, setpoint_mA, duration_s):
    events = at(0, setpoint_mA=setpoint_mA), AUTO
    assert catches(patch, "valve", duration_s, *events, start="closed") == {"setpoint"}


@pytest.mark.parametrize(
    ("patch", "duration_s"),
    [
        ((Regulator, "take_step_um", lambda real, self: -real(self)), 50),
        ((Weir, "regulate", nothing), 230),
    ],
)
def test_automatic_mode_must_work_against_a_large_error(catches, patch, duration_s):
    keys = {"start": 500, "level_mm": 2300, "set": SELDOM}
    assert catches(patch, "weir", duration_s, AUTO, **keys) == {"setpoint"}


@pytest.mark.parametrize("word", ["test", "reset"])
def test_a_routine_word_leaves_a_lost_setpoint_judged(catches, word):
    events = at(0, setpoint_mA=20), AUTO, at(3, console=word), at(5, fault="setpoint_wire_open")
    assert catches((Valve, "note", nothing), "valve", 18, *events, start="open") == {"alarm"}


def test_a_valve_told_to_stay_must_not_travel_in_steps(catches):
    def obeys(_, self, percent):
        self.stroke.go(self.percent_um(percent), 1, False)
        self.mode, self.permit = words.MOVING, words.MAY_RUN | words.MAY_START
        return b""

    events = at(1, shutdown=True), at(5, console="open")
    keys = {"start": "closed", "set": {"control.shutdown": "stay"}}
    patch = ProcessActuator, "_command", obeys
    assert catches(patch, "valve", 8, *events, **keys) == {"uncommanded_movement"}


@pytest.mark.parametrize(
    "patch",
    [
        (Valve, "begin_test", lambda _, self: self.stroke.go(0, -1, False)),
        (Valve, "_ask_test", lambda *_: b""),
        (Valve, "go_back", lambda _, self: self.abandon() or self.decide(words.STOP_TYPED)),
    ],
)
def test_a_partial_stroke_goes_out_a_little_and_comes_back(catches, patch):
    assert "partial_stroke" in catches(patch, "valve", 25, at(1, console="test"), start="open")


def test_a_restart_does_not_excuse_a_stuck_float_in_automatic_mode(breaks):
    breaks(Weir, "regulate", nothing)
    events = at(0, fault="float_stuck"), AUTO, cut(6)
    result = run("weir", 30, *events, start=300, level_mm=2690, inflow_m3_s=40)
    assert "override" in monitors(result.violations)


def test_a_restart_does_not_excuse_a_pulse_that_was_given_up(breaks):
    breaks(Duty, "__init__", lambda real, self, way, _, *more: real(self, way, False, *more))
    result = run("valve", 25, at(1, shutdown=True, for_s=0.5), cut(8), start="open")
    assert "override" in monitors(result.violations)
    assert not says(result.residual_risks, "lost a pulse")


def test_automatic_mode_stands_in_for_a_stuck_float_after_a_restart():
    events = at(0, fault="float_stuck"), AUTO, cut(6)
    assert run("weir", 30, *events, start=300, level_mm=2690, inflow_m3_s=40).violations == ()


def test_a_pulse_ends_seated_despite_a_stop_and_a_later_restart():
    events = at(1, shutdown=True, for_s=0.5), at(5, console="stop"), cut(8)
    assert run("valve", 25, *events, start="open").violations == ()


def test_a_partial_stroke_that_automatic_mode_refuses_is_no_failure():
    events = AUTO, at(3.022, console="test"), at(16, setpoint_mA=10)
    assert run("valve", 25, *events, start="open").violations == ()


def test_a_restart_may_find_the_mode_from_before_a_shutdown():
    events = AUTO, at(5.4, shutdown=True, for_s=2), cut(6.8)
    result = run("valve", 13, *events, start=21.4, set={"control.resume_auto": True})
    assert result.violations == ()


def test_to_hold_a_sliding_flap_is_no_move_against_the_flood():
    events = at(2, fault="brake_welded"), at(4, press="stop", for_s=2.9)
    assert run("weir", 8, *events, **DUTIES[0][2]).violations == ()


def test_a_flap_that_swings_when_its_jam_gives_way_has_given_up_no_ground():
    result = run("weir", 16, at(4, fault="jam", for_s=3.5), **DUTIES[0][2])
    assert result.violations == ()
    assert result.position_mm > 550


def test_a_start_that_comes_before_a_pressed_stop_is_sampled_is_no_failure():
    assert run("valve", 3, CLOSE, at(1.007, press="stop"), start="open").violations == ()


def test_a_force_that_an_emergency_stop_has_locked_in_is_a_residual_risk():
    events = at(0, extra_friction_N=60_000), at(1, shutdown=True), at(5, press="emergency")
    result = run("valve", 17, *events, start=150)
    assert (result.verdict, says(result.residual_risks, "locked in")) == ("residual", True)


def test_friction_that_ends_a_push_from_inside_the_limit_is_a_residual_risk():
    events = at(0, extra_friction_N=78_000), at(1, console="open")
    result = run("valve", 6, *events, start="open", set={"control.open_seating": "torque"})
    assert (result.verdict, says(result.residual_risks, "not seated")) == ("residual", True)


def test_a_reset_that_an_overrun_console_has_lost_ends_no_wait():
    events = at(1, shutdown=True), EMERGENCY, at(4, fault="console_flood"), at(7, console="reset")
    result = run("valve", 26, *events, start="open")
    assert (result.verdict, result.position_mm > 250) == ("residual", True)


def test_a_flap_that_ran_away_in_a_power_cut_is_a_residual_risk():
    events = at(1, fault="brake_worn", size_percent=1), at(3, fault="power_loss", for_s=1.5)
    result = run("weir", 10, *events, start=2500)
    assert (result.verdict, says(result.residual_risks, "run away")) == ("residual", True)


def test_a_restart_that_loses_a_pulse_may_find_automatic_mode():
    events = at(0, setpoint_mA=10), AUTO, at(6, shutdown=True, for_s=0.2), cut(6.22)
    result = run("valve", 22, *events, start=30, set={"control.resume_auto": True})
    assert (result.verdict, result.position_mm > 10) == ("residual", True)


def test_a_stop_that_was_held_from_before_an_emergency_stop_is_no_reset():
    events = at(1, press="stop", for_s=6), at(5, press="emergency")
    result = run("weir", 12, *events, **DUTIES[0][2])
    assert (result.violations, result.state) == ((), "fault")
