"""The valve shuts despite one fault, and finds hidden faults before it has to."""

import pytest

from gatesim.machines.valve import settings
from support.runs import at

STEM_NM = 361


@pytest.fixture
def valve(story):
    def make(start="open", **keys):
        return story("valve", start=start, **keys)

    return make


def cut(at_s):
    return at(at_s, 0.3, fault="power_loss")


def assert_seated(gate):
    assert gate.simulation.truth["seat_force_N"] > 15_000
    assert gate.simulation.figures["peak_stem_torque_Nm"] < STEM_NM


def test_a_pulse_of_shutdown_ends_seated(valve):
    assert_seated(valve().act(shutdown=True, for_s=0.2).run(40))


def test_a_shutdown_seats_by_torque_past_a_broken_closed_limit(valve):
    assert_seated(valve().act(fault="limit_closed_stuck").run(2).act(shutdown=True).run(35))


@pytest.mark.parametrize("line", ["open", "stop", "goto 90"])
def test_no_command_undoes_a_pulsed_shutdown(valve, line):
    gate = valve().act(shutdown=True, for_s=0.5).run(4)
    assert gate.ask(line).startswith("err")
    assert_seated(gate.run(40))


def test_swapped_motor_leads_trip_on_torque_and_are_named(valve):
    gate = valve("closed").act(fault="phases_swapped").run(1)
    for _ in range(3):
        assert gate.press("open").run(3).fault == "wrong_direction"
        assert gate.ask("reset") == "ok"
    assert gate.simulation.figures["peak_stem_torque_Nm"] < 220


def test_the_partial_stroke_fails_on_a_frozen_torque_sensor(valve):
    gate = valve().act(fault="torque_frozen").act(console="test").run(30)
    assert (gate.status["test"], gate.fault) == ("failed", "torque_frozen")
    assert_seated(gate.act(shutdown=True).run(85))
    assert gate.simulation.figures["peak_stem_torque_Nm"] < 250


@pytest.mark.parametrize("stroke_mm", [60, 300])
def test_the_partial_stroke_fails_on_a_limit_that_does_not_let_go(valve, stroke_mm):
    gate = valve(set={"load.stroke_mm": stroke_mm}).run(1).act(fault="limit_open_stuck")
    gate.act(console="test").run(10)
    assert (gate.status["test"], gate.fault) == ("failed", "limit_not_released")


def test_a_jam_leaves_no_force_in_the_stem(valve):
    gate = valve().press("close").run(5).act(fault="jam").run(20)
    assert gate.fault == "torque_trip"
    assert abs(gate.simulation.truth["link_force_N"]) < 53_000


def test_a_drive_that_dies_at_rest_raises_an_alarm(valve):
    gate = valve().act(fault="drive_dead").run(15)
    assert gate.column("fault_lamp").any()
    assert gate.status["notice"] == "drive_not_ready"
    assert gate.end("fault").run(1).status["notice"] == "none"


@pytest.mark.parametrize("drive", ["inverter", "modbus"])
@pytest.mark.parametrize(
    "fault",
    [
        {"fault": "drive_trip", "for_s": 5},
        {"fault": "drive_dead", "for_s": 5},
        {"fault": "phase_loss", "for_s": 5},
        {"fault": "brake_stuck", "for_s": 5},
        {"fault": "jam", "for_s": 5},
        {"fault": "current_frozen"},
        {"fault": "encoder_dead"},
        {"fault": "encoder_slips", "size_percent": 60},
        {"fault": "torque_frozen"},
        {"fault": "torque_wire_open"},
        {"fault": "limit_closed_stuck"},
        {"fault": "limit_closed_dead"},
        {"fault": "limit_open_stuck"},
        {"fault": "limit_chatter"},
    ],
    ids=lambda fault: fault["fault"],
)
def test_a_shutdown_seats_despite_one_fault_and_a_restart(valve, fault, drive):
    gate = valve(45, set={"drive.kind": drive}).act(shutdown=True).run(2).act(**fault)
    assert_seated(gate.run(3).act(fault="power_loss", for_s=0.5).run(35))
    assert not gate.run(10).column("drive_on", gate.time_s - 10).any()


def test_a_jam_past_the_limit_is_not_taken_for_the_seat(valve):
    gate = valve(8).act(shutdown=True).run_below(0.8).act(fault="jam", for_s=6).run(5)
    assert gate.status["seated"] == "0"
    assert_seated(gate.run(15))


@pytest.mark.parametrize("height_mm", [0.5, -0.1])
def test_a_limit_that_dies_near_the_seat_starts_no_second_push(valve, height_mm):
    gate = valve(8).act(shutdown=True).run_below(height_mm).act(fault="limit_closed_dead").run(10)
    assert gate.fault == "limit_not_found"
    assert not gate.column("drive_on", 8).any()


def test_a_correction_of_the_count_does_not_make_friction_a_seat(valve):
    gate = valve(actual={"line.pressure_MPa": 0.8}).act(shutdown=True).run_below(0.75)
    assert gate.act(extra_friction_N=45_000, for_s=10).run(9).status["seated"] == "0"
    assert_seated(gate.run(12))


def test_a_brake_that_never_opened_leaves_nothing_to_ease(valve):
    gate = valve("closed").act(fault="brake_stuck").run(1).act(console="open")
    gate.run_until(lambda: gate.state == "fault").end("fault").run(2)
    assert not gate.column("drive_on", gate.time_s - 1.9).any()


def test_a_stem_that_parts_under_way_is_found(valve):
    gate = valve().press("close").run(5).act(fault="chain_break").run(4)
    assert gate.fault == "torque_frozen"


def test_a_gate_that_the_line_carries_open_has_no_frozen_sensor(valve):
    gate = valve(200, set={"load.packing_N": 900}).press("open").run(30)
    assert (gate.state, gate.fault) == ("open", "none")


def test_a_seated_valve_with_a_frozen_sensor_pushes_once(valve):
    gate = valve("closed").act(fault="torque_frozen").run(1).act(shutdown=True).run(15)
    assert gate.fault == "torque_frozen"
    assert not gate.column("drive_on", 5).any()


def test_a_parted_stem_is_not_taken_for_a_limit_that_lies(valve):
    gate = valve("closed").run(1).act(fault="chain_break", for_s=15).act(shutdown=True).run(30)
    assert gate.fault == "torque_frozen"
    assert not gate.column("drive_on", 12).any()


@pytest.mark.parametrize("first_s", [0.1, 3])
def test_a_stop_on_the_way_leaves_it_closed_only_if_it_never_left_the_seat(valve, first_s):
    gate = valve(5).act(console="close").run(5).act(console="open").run(first_s)
    if first_s > 1:
        gate.act(console="close").run_below(0.3)
    assert gate.press("stop").run(3).state == ("stopped" if first_s > 1 else "closed")


def test_a_push_that_stop_has_cut_short_does_not_make_a_jam_a_seat(valve):
    for after_s in (0.5, 0.6, 0.7):
        gate = valve(150).act(fault="jam").act(shutdown=True).run(2)
        gate.run_until(lambda gate=gate: not gate.simulation.truth["drive_on"])
        gate.run_until(lambda gate=gate: gate.simulation.truth["drive_on"]).run(after_s)
        assert gate.press("stop", 1).run(8).status["seated"] == "0"


@pytest.mark.parametrize("first", ["stop", "close"])
def test_a_pulse_of_shutdown_outlives_a_restart(valve, first):
    gate = valve(25).run(1).act(console=first).run(1).act(shutdown=True, for_s=0.3).run(2)
    assert_seated(gate.act(fault="power_loss", for_s=1).run(12))


@pytest.mark.parametrize("fault", ["encoder_swapped", "phases_swapped"])
def test_a_shutdown_ends_seated_despite_swapped_leads(valve, fault):
    gate = valve(20).act(fault=fault).act(shutdown=True).run(15)
    assert_seated(gate)
    assert gate.fault == "wrong_direction"


def test_a_backward_motor_that_nothing_confirms_is_not_tried_for_ever(valve):
    gate = valve(150).act(fault="phases_swapped").act(fault="torque_frozen")
    gate.act(shutdown=True).run(30).expect_violations()  # it can only lose ground
    assert gate.position_mm == pytest.approx(153, abs=3)
    assert not gate.column("drive_on", 12).any()


@pytest.mark.parametrize(("name", "percent"), [("valve", 90), ("weir", 98)])
def test_a_goto_to_where_it_stands_moves_nothing(story, name, percent):
    machine = story(name, start="open").run(1).act(console=f"goto {percent}").run(10)
    assert machine.ask(f"goto {percent}") == "ok"
    assert not machine.run(3).column("drive_on", 11).any()


@pytest.mark.parametrize("name", ["valve", "weir"])
@pytest.mark.parametrize("fault", ["brake_stuck", "encoder_dead"])
def test_a_move_names_what_hinders_it(story, name, fault):
    assert story(name, start=150).act(fault=fault).run(1).press("close").run(6).fault == fault


def test_settings_of_the_first_release_still_seat_a_shutdown(valve, monkeypatch):
    added = ("ease_um", "strain_", "close_wind_um", "open_wind_um", "seat_give_um")
    real = settings.checked

    def as_released(description, values):
        kept = {name: value for name, value in values.items() if not name.startswith(added)}
        return real(description, kept)

    monkeypatch.setattr(settings, "checked", as_released)
    gate = valve(21).act(shutdown=True).run(10)
    assert_seated(gate)
    assert (gate.state, gate.ask("get seat_give_um")) == ("closed", "ok seat_give_um=0")


@pytest.mark.parametrize("cut_s", [6.4, 6.5, 6.8])
def test_automatic_mode_does_not_come_back_after_a_shutdown(valve, cut_s):
    event = [at(0, setpoint_mA=20), at(1, console="auto"), at(4, 0.3, shutdown=True), cut(cut_s)]
    gate = valve("closed", event=event, set={"control.resume_auto": True}).run(14)
    assert_seated(gate)
    assert gate.status["mode"] == "manual"


def test_automatic_mode_does_not_come_back_after_a_stop(valve):
    gate = valve(set={"control.resume_auto": True}).act(console="auto").run(1)
    gate.act(console="stop").run(0.2).act(fault="power_loss", for_s=0.3)
    assert gate.run(2).status["mode"] == "manual"


@pytest.mark.parametrize(
    ("start", "fault", "cut_s"),
    [(0.5, None, 2.8), (0.5, "motor_hot", 3.35), (40, "limit_closed_stuck", 4.3)],
)
def test_a_pulse_is_stored_while_it_only_believes_that_it_is_closed(valve, start, fault, cut_s):
    event = [at(2, 0.3, shutdown=True), cut(cut_s)] + [at(0, fault=fault)] * bool(fault)
    assert_seated(valve(start, event=event).run(30))


@pytest.mark.parametrize("pulse_s", [1.95, 2.0, 2.1, 2.2])
def test_a_pulse_that_meets_a_start_is_stored(valve, pulse_s):
    event = [at(2, console="close"), at(pulse_s, 0.3, shutdown=True), cut(5.5)]
    assert_seated(valve(30, event=event).run(20))


def test_a_limit_that_dies_in_a_power_cut_leaves_the_seat_remembered(valve):
    event = [at(2, 1, fault="power_loss"), at(2.5, fault="limit_closed_dead"), at(5, shutdown=True)]
    gate = valve("closed", event=event).run(20)
    assert gate.simulation.figures["peak_stem_torque_Nm"] < 242
    assert not gate.column("drive_on", 8).any()


def wedged_at_an_unknown_place(valve):
    return valve("closed", event=[at(0, fault="limit_closed_dead"), at(2, shutdown=True)]).run(20)


def test_a_wedged_gate_at_an_unknown_place_is_forced_only_once(valve):
    gate = wedged_at_an_unknown_place(valve)
    gate.expect_violations()  # that one push
    assert_seated(gate)
    assert not gate.column("drive_on", 6).any()


@pytest.mark.xfail(strict=True, reason="306 N m: only a harder push tells that seat from a jam")
def test_a_wedged_gate_at_an_unknown_place_gets_only_its_seating_torque(valve):
    gate = wedged_at_an_unknown_place(valve)
    gate.expect_violations()
    assert gate.simulation.figures["peak_stem_torque_Nm"] < 242


@pytest.mark.xfail(strict=True, reason="a new board believes the only limit that is operated")
def test_a_new_board_just_off_its_closed_limit_doubts_a_stuck_open_limit(valve):
    gate = valve(1.5, event=[at(0, fault="limit_open_stuck")]).run(1)
    gate.expect_violations()
    assert gate.state != "open"


def test_the_event_of_an_end_gives_the_place_of_that_end(valve):
    console = valve(20).act(console="close").run(10).simulation.result().console
    assert [line for _, line in console if "state=closed" in line] == [
        "evt state=closed position_mm=0"
    ]


@pytest.mark.parametrize(("line", "presses"), [("goto 0", False), ("close", True)])
def test_only_close_presses_into_a_seat_that_it_remembers(valve, line, presses):
    gate = valve(3).act(console="close").run(8).act(fault="power_loss", for_s=0.5).run(3)
    before = gate.column("drive_on").sum()
    assert gate.ask(line) == "ok"
    assert (gate.run(3).column("drive_on").sum() > before) == presses


def test_no_safety_setting_changes_while_a_shutdown_pauses(valve):
    gate = valve(20).act(shutdown=True).run(1).press("stop", 2).run(1.5)
    assert gate.ask("set close_torque_mNm 122000") == "err reason=shutdown"
    assert_seated(gate.run(12))
    assert gate.ask("set close_torque_mNm 210000").startswith("ok")


@pytest.mark.parametrize("height_mm", [0.9, 0.15, 0.05])
def test_a_jam_short_of_the_seat_is_not_reported_as_closed(valve, height_mm):
    gate = valve(5).act(console="close").run_below(height_mm).act(fault="jam").run(5)
    assert gate.fault == "torque_trip"


def test_a_frozen_sensor_stays_distrusted_after_a_restart(valve):
    gate = valve("closed").act(fault="torque_frozen").run(1).act(shutdown=True).run(7)
    gate.act(fault="power_loss", for_s=1.5).run(20)
    assert not gate.column("drive_on", 14).any()


@pytest.mark.xfail(strict=True, reason="nothing shows a parted stem before the next move")
def test_a_stem_that_parts_in_the_back_seat_ends_the_report_of_open(valve):
    gate = valve(290, set={"control.open_seating": "torque"}).act(console="open").run(10)
    gate.act(fault="chain_break").run(15).expect_violations()
    assert gate.state != "open"


def test_a_torque_that_froze_while_opening_reverses_no_shutdown(valve):
    gate = valve("closed").run(1).act(console="open").run(2.3).act(fault="torque_frozen").run(2)
    assert_seated(gate.act(shutdown=True).run(25))


def test_a_gate_that_has_come_free_meets_its_seat_without_the_breakaway_torque(valve):
    gate = valve(6).act(fault="limit_closed_dead").act(shutdown=True).run(0.8)
    gate.act(extra_friction_N=70_000, for_s=6).run(25)
    assert gate.column("stem_peak_Nm")[gate.column("seat_force_N") > 0].max() < 242
