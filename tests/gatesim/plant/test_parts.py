"""The brake's timing, the wired cut-offs, the supplies and the sensors, against their data."""

import math

import numpy as np
import pytest

from gatefw import seam
from gatesim.monitors.base import Stimulus
from gatesim.plant import conditions
from support.plant import CONTACTORS, INVERTER_DOWN, LEVER_M, NO_RELAYS, STRAIGHT, UP, Plant

STEP_S = 0.00025


def grips(plant, duration_s, lines):
    """The brake's share of its torque after each step."""
    return np.array(
        [plant.run(STEP_S, lines).train.brake.grip for _ in range(round(duration_s / STEP_S))]
    )


def first_s(flags):
    assert flags.any()
    return pytest.approx((flags.argmax() + 1) * STEP_S, abs=1.01 * STEP_S)


@pytest.mark.parametrize(("switching", "delay_s"), [("dc", 0.010 + 0.015), ("ac", 0.010 + 0.2)])
def test_the_brake_opens_and_closes_in_its_stated_times(switching, delay_s):
    plant = Plant({"brake.switching": switching}, 1000, weightless=True).watch_every_step()
    assert first_s(grips(plant, 0.1, seam.BRAKE_RELEASE) == 0) == 0.045
    closing = grips(plant, 0.25, 0)
    assert first_s(closing > 0) == delay_s
    assert first_s(closing == 1) == delay_s + 0.013


def test_a_short_pulse_does_not_move_the_brake():
    plant = Plant(NO_RELAYS).watch_every_step()
    assert grips(plant, 0.03, seam.BRAKE_RELEASE).min() == 1
    assert grips(plant, 0.1, 0).min() == 1


@pytest.mark.parametrize(("fault", "torque_Nm"), [("", 4), ("brake_worn", 1.2)])
@pytest.mark.parametrize(("share", "slips"), [(0.98, False), (1.02, True)])
def test_the_brake_holds_its_torque_and_no_more(fault, torque_Nm, share, slips):
    lossless = {f"stage[{number}].efficiency": 1 for number in (1, 2, 3)}
    mass_kg = share * torque_Nm / LEVER_M / 9.81
    changes = STRAIGHT | lossless | {"load.mass_kg": mass_kg, "load.friction_N": 0}
    plant = Plant(changes, 1000).set(fault=fault).run(1)
    assert (plant.last("position_mm") < 999) == slips


def test_a_silent_heartbeat_drops_drive_and_brake_after_30_ms_and_its_relay():
    plant = Plant().soft_start(1)
    assert plant.run(0.03, UP, heartbeat=False).last("drive_on")
    assert not plant.run(0.01, UP, heartbeat=False).last("drive_on")
    assert plant.run(0.03, UP, heartbeat=False).last("brake_closed")


@pytest.mark.parametrize("action", [{"press": "emergency"}, {"fault": "power_loss"}], ids=str)
def test_the_wired_chain_and_the_mains_cut_whatever_the_board_says(action):
    plant = Plant().soft_start(1).set(**action)
    assert not plant.run(0.015, UP).last("drive_on")
    assert plant.run(0.3, UP).last("drive_speed_mm_s") == 0


def test_contactors_follow_after_their_delay():
    plant = Plant(CONTACTORS).watch_every_step()
    assert first_s(plant.run(0.1, UP)["drive_on"] > 0) == 0.015


def test_closed_contactors_pass_nothing_once_the_mains_is_lost():
    plant = Plant(CONTACTORS).run(1, UP).set(fault="power_loss")
    assert plant.run(0.005, UP).last("current_A") == 0


def test_the_inverter_holds_a_stalled_motor_at_its_current_limit():
    plant = Plant().soft_start(1.5).set(fault="jam").run(2, UP, 50 / 60)
    assert plant["current_A"][-100:] == pytest.approx(1.5, rel=0.05)


def test_a_motor_with_an_open_phase_cannot_start():
    plant = Plant(CONTACTORS, weightless=True).set(fault="phase_loss").run(1, UP)
    assert plant.last("position_mm") == 0
    assert plant["current_A"].max() > 2


def test_the_encoder_counts_64_a_turn_and_wraps_below_zero():
    plant = Plant(start_mm=1500).soft_start(2, INVERTER_DOWN).run(0.5)
    turns = plant.train.shaft.angle_rad / (2 * math.pi)
    assert turns < -20
    assert plant.sensed[-1][1] == round(64 * turns) + 65536


def test_a_limit_opens_3_mm_before_its_end():
    plant = Plant({"limits.bounce_ms": 0}, 2050).soft_start(4, share=0.08)
    closed = np.array([sensed[0] & seam.LIMIT_OPEN for sensed in plant.sensed]) > 0
    assert plant["position_mm"][closed.argmin()] == pytest.approx(2097, abs=0.15)
    assert not closed[closed.argmin() :].any()


def test_the_current_signal_shows_the_current():
    plant = Plant(STRAIGHT).soft_start(3)
    shown_A = 2.0 * np.mean([sensed[2] for sensed in plant.sensed[-100:]]) / 65535
    assert shown_A == pytest.approx(plant.last("current_A"), rel=0.005)


def holds(plant, condition):
    return bool(int(plant.last("conditions")) & condition)


def sized(plant, fault, size):
    plant.model.apply([Stimulus("fault", fault, 0, size=size)])
    return plant


def test_a_late_brake_is_late_by_its_size():
    plant = Plant(start_mm=1000, weightless=True).watch_every_step()
    grips(sized(plant, "brake_late", 120), 0.1, seam.BRAKE_RELEASE)
    assert first_s(grips(plant, 0.25, 0) > 0) == 0.010 + 0.015 + 0.120
    assert holds(plant, conditions.BRAKE_LATE)


@pytest.mark.parametrize(("percent", "slips", "weak"), [(90, 0, 0), (60, 0, 1), (40, 1, 1)])
def test_a_worn_brake_keeps_its_size(percent, slips, weak):
    plant = sized(Plant(STRAIGHT, 1000), "brake_worn", percent).run(1)
    assert (plant.last("position_mm") < 999, holds(plant, conditions.BRAKE_WEAK)) == (slips, weak)


def test_a_brake_contact_welds_when_it_closes_and_then_defeats_the_chain_but_not_a_power_cut():
    plant = Plant(start_mm=1000, weightless=True).set(fault="brake_welded").run(0.2)
    assert plant.last("brake_closed")
    plant.run(0.1, seam.BRAKE_RELEASE).set(fault="brake_welded", press="emergency").run(0.2)
    assert not plant.last("brake_closed")
    assert holds(plant, conditions.BRAKE_HELD_OPEN)
    plant.model.apply([Stimulus("fault", name, 0) for name in ("brake_welded", "power_loss")])
    assert plant.run(0.1).last("brake_closed")


def test_a_welded_contactor_keeps_the_motor_on():
    assert Plant(CONTACTORS).set(fault="contactor_welded").run(0.2, UP).run(0.2).last("drive_on")


def test_a_welded_heartbeat_relay_keeps_a_hung_board_in_charge():
    plant = Plant().soft_start(1).set(fault="heartbeat_welded")
    assert plant.run(0.5, UP, heartbeat=False).last("drive_on")


def test_a_dead_drive_closes_no_contact():
    plant = Plant().set(fault="drive_dead").run(0.1, UP)
    assert not plant.last("drive_on")
    assert not plant.sensed[-1][0] & (seam.DRIVE_READY | seam.DRIVE_FAULT)


def test_torque_on_the_mains_falls_with_the_square_of_the_voltage():
    def stalled_Nm(percent):
        plant = sized(Plant(CONTACTORS | {"brake.torque_Nm": 99}), "mains_sag", percent)
        return plant.run(1, UP & ~seam.BRAKE_RELEASE)["motor_torque_Nm"][-40:].mean()

    assert stalled_Nm(70) / stalled_Nm(100) == pytest.approx(0.49, rel=0.01)


def test_a_slipping_encoder_counts_its_share():
    plant = sized(Plant(), "encoder_slips", 75).soft_start(2)
    turns = plant.train.shaft.angle_rad / (2 * math.pi)
    assert plant.sensed[-1][1] == pytest.approx(0.75 * 64 * turns, abs=1)


def test_a_shorted_edge_reads_as_pressed_and_a_deaf_one_never_does():
    assert Plant().set(fault="edge_shorted").run(0.01).sensed[-1][3] < 1000
    plant = Plant(start_mm=330).set(fault="edge_deaf", obstacle_mm=300)
    plant.soft_start(3, INVERTER_DOWN, share=0.15)
    assert plant.last("contact_force_N") > 400
    assert min(sensed[3] for sensed in plant.sensed) > 30000
    assert holds(plant, conditions.EDGE_DEAF)
