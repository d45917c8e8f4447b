"""No stranded move or sudden release passes, and a fault excuses only what it prevents."""

import pytest

from gatefw.apps.valve.controller import Controller as Valve
from gatefw.apps.valve.tables import TORQUE_FROZEN
from gatefw.apps.weir.level import Level
from support.meddling import CLOSES, OPENS, Meddled, run, says
from support.runs import at

AUTO = at(1, console="auto")
CONTACTORS = {"drive.kind": "contactors"}
LARGE_POOL = {"pool.area_m2": 500_000}
SWAPPED = at(0, fault="phases_swapped")


def always_brims(level, *_):
    level.brimming = True


def cut(time_s):
    return at(time_s, 0.5, fault="power_loss")


@pytest.mark.parametrize(
    ("move", "events", "settings"),
    [
        ("a partial stroke", [at(2, console="test")], {}),
        ("the move to its setpoint", [AUTO, at(2, setpoint_mA=8)], {}),
        (
            "the move to its safe position",
            [AUTO, at(2, fault="setpoint_wire_open")],
            {"control.signal_loss": "close"},
        ),
    ],
)
def test_a_move_that_a_restart_strands_is_no_pass(move, events, settings):
    result = run("valve", None, 17, *events, cut(6), start="open", set=settings)
    assert result.verdict == "residual"
    assert says(result.residual_risks, f"left {move} undone")


def test_an_order_replaces_a_stranded_partial_stroke():
    events = at(2, console="test"), cut(6), at(9, console="open")
    assert run("valve", None, 17, *events, start="open").verdict == "pass"


@pytest.mark.parametrize("level_mm", [2660, 2685])
def test_a_pool_at_a_setpoint_near_the_float_is_not_released(level_mm, monkeypatch):
    events = at(1, console=f"set level_mm {level_mm}"), at(35, console="auto")
    keys = {"level_mm": level_mm, "set": LARGE_POOL | {"control.most_step_mm": 50}}
    assert run("weir", None, 100, *events, **keys).verdict == "pass"
    monkeypatch.setattr(Level, "_check_brimming", always_brims)
    assert says(run("weir", None, 100, *events, **keys).violations, "at once, with no flood")


def test_a_young_filter_latches_no_rush():
    result = run("weir", None, 80, at(35, console="auto"), level_mm=2660, set=LARGE_POOL)
    assert result.position_mm < 450


def test_a_surge_ahead_of_the_float_is_no_pass():
    result = run("weir", None, 60, AUTO, start=1500, level_mm=2690, set=LARGE_POOL)
    assert result.verdict == "residual"
    assert says(result.residual_risks, "m3/s, with no flood")


@pytest.mark.parametrize("halts", [True, False])
def test_automatic_mode_must_halt_a_release_that_a_person_began(halts, monkeypatch):
    if not halts:
        monkeypatch.setattr(Level, "_check_brimming", always_brims)
    events = at(1, console="open"), at(4, press="step")
    result = run("weir", None, 8, *events, start=2700, level_mm=2490)
    assert says(result.violations, "m3/s, with no flood") != halts


@pytest.mark.parametrize("cuts", [(), (5, 10)])
def test_a_backward_motor_is_excused_once_whether_or_not_it_is_tried(cuts):
    def drives(time_s):
        return CLOSES if cuts and 2 < time_s % 5 < 2.1 else 0

    events = SWAPPED, at(1, shutdown=True), *map(cut, cuts)
    result = run("valve", Meddled(drives), 32, *events, start=150, set=CONTACTORS)
    assert says(result.violations, "behind")


def flood_after_a_weld(order, start, rig=None):
    events = at(1, console=order), at(2, fault="contactor_welded"), at(3, console="stop")
    keys = {"level_mm": 2699, "set": CONTACTORS | {"brake.torque_Nm": 160}}
    return run("weir", rig, 30, *events, at(4, inflow_m3_s=80), start=start, **keys)


def test_a_welded_contactor_excuses_only_the_duty_that_it_opposes():
    idle = lambda time_s: 0 if time_s > 3.5 else None  # noqa: E731
    assert says(flood_after_a_weld("open", 100, Meddled(idle)).violations, "going down")
    assert says(flood_after_a_weld("close", 300, Meddled(idle)).residual_risks, "going down")
    goes_on = Meddled(lambda time_s: OPENS if time_s > 4 else None)
    assert not says(flood_after_a_weld("open", 100, goes_on).violations, "going down")


@pytest.mark.xfail(strict=True, reason="it never releases the brake over a welded contactor")
def test_the_firmware_passes_a_flood_on_a_contactor_that_is_welded_downward():
    assert not flood_after_a_weld("open", 100).violations


@pytest.mark.xfail(strict=True, reason="on contactors it never reverses its commands")
def test_the_firmware_shuts_a_valve_on_contactors_with_swapped_leads():
    events = SWAPPED, at(2, shutdown=True), cut(5)
    assert not run("valve", None, 30, *events, start=150, set=CONTACTORS).violations


def test_a_parted_stem_that_the_torque_shows_needs_an_alarm(monkeypatch):
    events = at(1, console="goto 90"), at(8, fault="chain_break"), at(9, console="goto 50")
    assert not run("valve", None, 26, *events, start="open").violations
    latch = Valve.latch
    monkeypatch.setattr(
        Valve, "latch", lambda valve, fault: fault == TORQUE_FROZEN or latch(valve, fault)
    )
    assert says(run("valve", None, 26, *events, start="open").violations, "left a command undone")
