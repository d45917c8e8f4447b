"""The weir passes a flood despite one fault, or says why it cannot."""

import pytest

from support.runs import at

# The pool meets the float after about 12 s.
RISING = {"start": 500, "level_mm": 2690, "inflow_m3_s": 50}


@pytest.fixture
def weir(story):
    def make(**keys):
        return story("weir", **RISING | keys)

    return make


def lamp_blinks(flap):
    return flap.column("fault_lamp", flap.time_s - 10).any()


def test_a_flood_lowers_the_flap(weir):
    flap = weir().run(60)
    assert flap.position_mm > 800
    assert flap.simulation.result().verdict == "pass"


def test_the_float_resets_a_drive_that_tripped_earlier(weir):
    flap = weir().act(fault="drive_trip", for_s=0.2).run(60)
    assert flap.position_mm > 800


def test_an_open_limit_that_lies_from_the_start_gives_way(weir):
    flap = weir(event=[{"at_s": 0, "fault": "limit_open_stuck"}]).run(60)
    assert flap.state != "open"
    assert flap.position_mm > 800
    assert flap.fault == "limit_misplaced"


@pytest.mark.parametrize("mode", ["manual", "auto"])
def test_the_sensor_stands_in_for_a_stuck_float(weir, mode):
    flap = weir(inflow_m3_s=80).act(fault="float_stuck").run(1).act(console=mode).run(100)
    assert flap.position_mm > 800
    assert lamp_blinks(flap)
    assert flap.status["notice"] == "float_stuck"


def test_a_sensor_that_froze_in_a_flood_does_not_stand_in_after_it(weir):
    flap = weir(level_mm=2760, inflow_m3_s=0, actual={"pool.area_m2": 5000}).run(25)
    flap.act(fault="level_frozen").run_until(lambda: flap.status["float"] == "0", step_s=2)
    assert flap.run(3).act(fault="board_reset").run(40).state == "stopped"


def test_the_float_lowers_the_flap_once_a_jam_has_cleared(weir):
    flap = weir().act(fault="jam", for_s=60).run(110)
    assert flap.position_mm > 800


def test_a_jam_leaves_no_force_in_the_rack(weir):
    flap = weir().act(fault="jam").run(60)
    flap.run_until(lambda: not flap.simulation.truth["drive_on"])
    assert abs(flap.simulation.truth["link_force_N"]) < 250_000


def test_a_slipping_brake_is_still_a_fault_after_a_power_cut(weir):
    flap = weir(level_mm=2500, inflow_m3_s=5).act(fault="brake_worn", size_percent=5).run(10)
    flap.act(fault="power_loss", for_s=0.1).end("fault", "brake_worn").run(5)
    assert flap.fault == "brake_slip"


def test_a_flap_that_only_creeps_on_its_brake_is_caught_too(weir):
    flap = weir(start=2000, level_mm=0, inflow_m3_s=0).run(1)
    flap.act(fault="brake_worn", size_percent=0).run(15)
    assert (flap.fault, flap.position_mm) == ("brake_slip", pytest.approx(2000, abs=15))


@pytest.mark.parametrize("fault", ["brake_worn", "brake_welded"])
def test_the_motor_catches_a_flap_that_its_brake_lets_go(weir, fault):
    size = {"size_percent": 0} if fault == "brake_worn" else {}
    flap = weir(level_mm=2500, inflow_m3_s=5).act(fault=fault, **size).run(1)
    flap.press("close").run(1).press("stop").run(20)
    assert (flap.fault, flap.simulation.truth["drive_on"]) == ("brake_slip", 1)
    assert flap.position_mm < 560
    assert flap.act(fault="float_wire_open").run(20).position_mm > 650


@pytest.mark.parametrize("drive", ["inverter", "modbus"])
@pytest.mark.parametrize(
    "fault",
    [
        {"fault": "drive_trip", "for_s": 8},
        {"fault": "drive_dead", "for_s": 8},
        {"fault": "phase_loss", "for_s": 8},
        {"fault": "brake_stuck", "for_s": 8},
        {"fault": "current_frozen"},
        {"fault": "encoder_dead"},
        {"fault": "encoder_slips", "size_percent": 60},
        {"fault": "mains_sag", "size_percent": 45},
        {"fault": "limit_closed_stuck"},
        {"fault": "limit_open_stuck"},
    ],
    ids=lambda fault: fault["fault"],
)
def test_the_flap_goes_down_despite_one_fault_and_a_restart(weir, fault, drive):
    flap = weir(start="closed", level_mm=2705, set={"drive.kind": drive}).run(1.5).act(**fault)
    assert flap.run(12).act(fault="power_loss", for_s=0.5).run(32).position_mm > 200


@pytest.mark.parametrize("extra_N", [0, 600_000])
def test_current_stands_in_for_a_dead_encoder(weir, extra_N):
    flap = weir(start="closed").act(fault="encoder_dead").act(fault="float_wire_open").run(15)
    assert (flap.act(extra_friction_N=extra_N).run(15).position_mm > 200) == (not extra_N)


@pytest.mark.parametrize(
    ("word", "start", "end"), [("open", 3020, "open"), ("close", 30, "closed")]
)
def test_a_limit_that_is_met_with_the_place_unknown_is_confirmed(weir, word, start, end):
    flap = weir(start=start, level_mm=2400, inflow_m3_s=0).run(1).press(word).run(10)
    assert (flap.state, flap.status["notice"]) == (end, "none")
    assert flap.column("drive_speed_mm_s").min() < -2 < 2 < flap.column("drive_speed_mm_s").max()


@pytest.mark.parametrize(
    ("fault", "name"), [("limit_closed_stuck", "not_released"), ("limit_chatter", "misplaced")]
)
def test_a_limit_that_lies_is_never_taken_for_the_end(weir, fault, name):
    flap = weir(start=60, level_mm=2400, inflow_m3_s=0).run(1).press("close").run(2)
    assert flap.act(fault=fault).run(8).fault == f"limit_{name}"


def test_a_limit_that_chatters_before_its_place_is_a_fault(weir):
    flap = weir(start="closed", level_mm=2400, inflow_m3_s=0).run(1).press("open").run(8)
    assert flap.act(fault="limit_chatter").press("close").run(14).fault == "limit_misplaced"


def test_a_limit_that_only_claims_the_end_shows_a_notice(weir):
    flap = weir(level_mm=2400, inflow_m3_s=0).run(1).act(fault="limit_open_stuck").run(2)
    assert (flap.state, flap.status["notice"]) == ("stopped", "end_unconfirmed")


def test_a_flood_proves_an_unconfirmed_end_on_the_hard_stop_and_then_rests(weir):
    flap = weir(start=3020).act(fault="float_wire_open").run(25)
    assert (flap.state, flap.fault) == ("open", "none")
    assert not flap.run(20).column("drive_on", 25).any()


@pytest.mark.parametrize("mode", ["manual", "auto"])
def test_the_sensor_stands_in_for_a_float_that_fails_after_it_has_operated(weir, mode):
    flap = weir(level_mm=2730, inflow_m3_s=40).act(console=mode).run(14)
    flap.act(fault="float_stuck").run(60)
    assert flap.position_mm > 900
    assert flap.status["notice"] == "float_stuck"


def test_a_float_that_lets_go_of_a_fast_falling_pool_is_not_stuck(weir):
    flap = weir(start=2500, level_mm=3000, inflow_m3_s=0).run(200)
    assert (flap.status["float"], flap.status["notice"]) == ("0", "none")


def test_a_flap_that_has_run_into_its_hard_stop_is_not_pushed_on(weir):
    event = [at(0, fault="brake_worn", size_percent=10), at(4, 0.9, fault="power_loss")]
    flap = weir(start=2000, level_mm=2500, inflow_m3_s=5, event=event).run(20)
    assert flap.position_mm > 3100
    assert abs(flap.simulation.truth["link_force_N"]) < 363_000


def welded_near_its_end(weir):
    event = [at(0, fault="brake_welded"), at(5, 0.3, fault="power_loss")]
    flap = weir(start=3030, level_mm=2760, inflow_m3_s=125, event=event).run(30)
    flap.expect_violations()  # the hit
    return flap


def test_a_flap_that_the_motor_holds_at_its_end_is_lowered_no_further(weir):
    assert abs(welded_near_its_end(weir).column("drive_speed_mm_s", 20)).max() < 2


def test_a_flap_that_slides_just_before_its_hard_stop_meets_it_at_creep_speed(weir):
    assert welded_near_its_end(weir).simulation.figures["hard_stop_mm_s"] < 11


@pytest.mark.parametrize("fault", ["encoder_swapped", "phases_swapped"])
def test_a_flood_lowers_the_flap_despite_swapped_leads(weir, fault):
    flap = weir(level_mm=2750).act(fault=fault).run(40)
    assert (flap.position_mm > 700, flap.fault) == (True, "wrong_direction")


def test_a_flood_waits_for_the_catch_of_a_flap_that_falls(weir):
    flap = weir(start=1500, level_mm=2750).run(4).act(fault="brake_welded").press("stop").run(8)
    assert flap.column("speed_mm_s", 4).max() < 40


def test_the_drive_rests_between_tries_at_a_stuck_brake(weir):
    flap = weir(level_mm=2750, actual={"brake.torque_Nm": 73.5}).run(5)
    assert not flap.act(fault="brake_stuck").run(8).column("drive_on", 5).all()


def test_ice_on_the_way_back_from_a_limit_does_not_make_it_look_stuck(weir):
    flap = weir(start=66, level_mm=2600).run(1).act(console="close").run(8.2)
    assert flap.act(extra_friction_N=268_000).run(4).status["notice"] == "end_unconfirmed"
