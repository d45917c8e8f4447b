"""The weir's firmware against its plant."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gatefw.apps.weir.regulator import Regulator
from gatemech import load_description
from gatesim.machines.lookup import derive_settings

SETTINGS = derive_settings(load_description("weir"))
QUICK = {"control.starts_per_hour": 180, "control.settle_s": 5, "control.frozen_s": 20}


@pytest.fixture
def weir(story):
    def make(**keys):
        return story("weir", **{"set": QUICK} | keys)

    return make


def automatic(machine):
    assert machine.ask("auto") == "ok"
    return machine


def starts(machine, since_s=0):
    return int((np.diff(machine.column("drive_on", since_s)) > 0).sum())


def test_a_new_board_moves_nothing_until_it_is_told_to(weir):
    flap = weir(level_mm=2600).run(60)
    assert (flap.status["mode"], starts(flap)) == ("manual", 0)
    assert int(flap.status["level_mm"]) == pytest.approx(flap.simulation.truth["level_mm"], abs=5)


@pytest.mark.parametrize(("level_mm", "sign"), [(2600, 1), (2400, -1)])
def test_it_steps_toward_the_level_without_knowing_its_position(weir, level_mm, sign):
    flap = automatic(weir(level_mm=level_mm, start=800))
    flap.run(90)
    assert flap.status["position_mm"] == "unknown"
    assert 20 < (flap.position_mm - 800) * sign < 700
    assert starts(flap) >= 3


def test_waves_inside_the_deadband_start_nothing(story):
    flap = automatic(story("weir", actual={"pool.wave_mm": 80})).run(500)
    assert (starts(flap), flap.status["notice"]) == (0, "none")


def test_the_limit_on_starts_holds_even_if_the_board_keeps_restarting(story):
    flap = automatic(story("weir", level_mm=2620))
    flap.run_until(lambda: flap.state == "opening", 200, 1).run_until_still()
    since_s = flap.time_s
    flap.run(3).act(fault="board_reset").run(110)
    assert starts(flap, since_s) == 0
    assert starts(flap.run(30), since_s) == 1


@given(st.integers(2_600_000, 20_000_000), st.integers(1, 3000))
def test_time_at_an_end_winds_nothing_up(level_um, seconds):
    regulator = Regulator(SETTINGS)
    for _ in range(seconds):
        regulator.pass_second(level_um, 1)
    assert regulator.take_step_um() == 0
    for _ in range(seconds):
        regulator.pass_second(level_um, 0)
    assert 0 <= regulator.take_step_um() <= 1000 * SETTINGS["most_step_mm"]


def test_a_command_selects_manual_mode_and_the_step_button_leaves_it(weir):
    flap = automatic(weir(start="closed", level_mm=2600))
    assert flap.ask("goto 5") == "ok"
    flap.run_until_still().run(40)
    assert flap.position_mm == pytest.approx(0.05 * 3054, abs=3)
    assert (flap.status["mode"], starts(flap)) == ("manual", 1)
    assert flap.press("step").status["mode"] == "auto"
    assert flap.press("stop").status["mode"] == "manual"


@pytest.mark.parametrize(
    ("resume", "command", "mode"),
    [(True, "auto", "auto"), (False, "auto", "manual"), (True, "stop", "manual")],
)
def test_the_mode_after_a_power_cut(weir, resume, command, mode):
    flap = automatic(weir(level_mm=2600, set=QUICK | {"control.resume_auto": resume})).run(3)
    flap.act(console=command).run(3).act(fault="power_loss", for_s=1).run(40)
    assert (flap.status["mode"], starts(flap) > 0) == (mode, mode == "auto")


@pytest.mark.parametrize(
    ("fault", "notice"),
    [
        ("level_wire_open", "level_lost"),
        ("level_frozen", "level_frozen"),
        ("level_jump", "level_implausible"),
    ],
)
def test_a_bad_sensor_holds_and_alarms_until_it_is_well(weir, fault, notice):
    flap = automatic(weir(level_mm=2600)).run(12).act(fault=fault).run(45)
    since_s = flap.time_s
    assert flap.run(60).status["notice"] == notice
    assert starts(flap, since_s) == 0
    assert flap.end("fault").run(50).status["notice"] == "none"
    assert starts(flap, since_s) > 0


def test_a_sensor_that_the_float_contradicts_stays_distrusted(weir):
    flap = automatic(weir(start="closed", level_mm=2400)).run(15)
    flap.act(fault="float_wire_open", for_s=5).run(10)
    since_s = flap.time_s
    assert flap.run(40).status["notice"] == "level_implausible"
    assert starts(flap, since_s) == 0
    assert flap.ask("reset") == "ok"
    assert starts(flap.run(40), since_s) > 0


def test_the_float_lowers_the_flap_until_the_level_is_back(weir):
    flap = weir(start="closed", level_mm=2702, actual={"pool.area_m2": 5000}).run(2)
    assert (flap.state, flap.status["mode"]) == ("opening", "override")
    assert flap.ask("close") == flap.ask("stop") == "err reason=high_level"
    flap.run_until_still()
    assert 2600 < flap.simulation.truth["level_mm"] < 2650
    assert (flap.state, flap.status["mode"]) == ("stopped", "manual")


def test_a_held_stop_button_outranks_the_float(weir):
    flap = weir(start="closed", level_mm=2800).run(2).press("stop", 5).run(4)
    assert flap.state == "stopped"
    assert flap.run(2).state == "opening"


@pytest.mark.parametrize("earlier", [None, "motor_hot"])
def test_the_float_never_outranks_the_safety_chain_even_after_it_closes(weir, earlier):
    flap = weir(start="closed")
    if earlier:
        flap.act(fault=earlier).run(1)
    flap.press("emergency").run(1).act(fault="float_wire_open").run(15)
    assert starts(flap) == 0
    assert flap.ask("reset") == "ok"
    assert flap.run(3).state == "opening"


def test_the_float_tries_a_jam_again_and_again_with_rests_between(weir):
    flap = weir(start="closed").act(fault="jam").act(fault="float_wire_open").run(60)
    assert 5 < starts(flap) < 12
    assert flap.column("drive_on", 30).mean() < 0.6


def test_the_float_runs_on_without_an_encoder(weir):
    flap = weir(start="closed").act(fault="encoder_dead").act(fault="float_wire_open").run(30)
    assert (flap.state, flap.fault) == ("opening", "encoder_dead")
    assert flap.position_mm > 150


@pytest.mark.parametrize(("share", "fault"), [(0.9, "none"), (1.1, "overload")])
def test_ice_trips_at_the_overload_force(weir, share, fault):
    flap = weir(start="open").press("close").run(3)
    spare_N = share * flap.simulation.description.overload_N + flap.simulation.truth["link_force_N"]
    assert flap.act(extra_friction_N=spare_N).run(4).fault == fault
