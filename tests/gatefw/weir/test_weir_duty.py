"""The weir passes a flood despite one fault, or says why it cannot."""

import pytest

# The pool meets the float after about 12 s.
RISING = {"start": 500, "level_mm": 2690, "inflow_m3_s": 50}


def lacks(what):
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=f"the firmware {what}")


@pytest.fixture
def weir(story):
    def make(**keys):
        flap = story("weir", **RISING | keys)
        flap.expect_violations()  # each test judges them itself, where xfail sees it
        return flap

    return make


def lamp_blinks(flap):
    return flap.column("fault_lamp", flap.time_s - 10).any()


def test_a_flood_lowers_the_flap(weir):
    flap = weir().run(60)
    assert flap.position_mm > 800
    assert flap.simulation.result().verdict == "pass"


@lacks("does not reset a tripped drive for the float")
def test_the_float_resets_a_drive_that_tripped_earlier(weir):
    flap = weir().act(fault="drive_trip", for_s=0.2).run(60)
    assert flap.position_mm > 800
    assert flap.simulation.finish() == []


@lacks("trusts an open limit that no motion has confirmed")
def test_an_open_limit_that_lies_from_the_start_gives_way_or_an_alarm(weir):
    flap = weir(event=[{"at_s": 0, "fault": "limit_open_stuck"}]).run(60)
    assert flap.state != "open"
    assert flap.position_mm > 800 or flap.status["fault"] != "none"
    assert flap.simulation.finish() == []


@lacks("does not check the float against the level sensor")
def test_a_pool_above_a_stuck_float_raises_an_alarm_in_manual_mode(weir):
    flap = weir().act(fault="float_stuck").run(240)
    assert flap.simulation.truth["level_mm"] > 2800
    assert lamp_blinks(flap)
    assert flap.simulation.finish() == []


@lacks("gives up after three attempts")
def test_the_float_lowers_the_flap_once_a_jam_has_cleared(weir):
    flap = weir().act(fault="jam", for_s=60).run(110)
    assert flap.position_mm > 800


@lacks("closes the brake on the force of a jam")
def test_a_jam_leaves_no_force_in_the_rack(weir):
    flap = weir().act(fault="jam").run(60)
    assert flap.simulation.finish() == []


def test_a_slipping_brake_is_still_a_fault_after_a_power_cut(weir):
    flap = weir(level_mm=2500, inflow_m3_s=5).act(fault="brake_worn", size_percent=5).run(10)
    flap.act(fault="power_loss", for_s=0.1).end("fault", "brake_worn").run(5)
    assert flap.fault == "brake_slip"
    assert "damage_forgotten" not in [one.monitor for one in flap.simulation.finish()]
