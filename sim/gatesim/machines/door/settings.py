"""The door's settings."""

import math
from typing import cast

from gatefw.seam import FULL_SCALE_CODE
from gatemech.description.door import Machine
from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.engine.machine import Settings
from gatesim.machines.settings import (
    OVERLOAD_SHARE,
    Motion,
    axis_settings,
    checked,
    micro,
    slip_m_s,
    torque_slip_m_s,
)

# The healthy band of an 8.2 kOhm edge is 6 to 11 kOhm. Other edges scale it.
_LOW_SHARE, _HIGH_SHARE = 6 / 8.2, 11 / 8.2
_COARSEST_COUNT_M = 0.0006
_PIN_SHARE = 0.93
_TEST_SHARE = 0.75  # of the brake's torque; a sound one may have a tenth less than described


def derive(door: Machine) -> Settings:
    control, edge = door.control, door.edge
    rated_mm_s = 1000 * door.rated_speed_m_s
    open_mm_s = control.open_speed_mm_s or rated_mm_s
    close_mm_s = door.close_speed_mm_s
    motion = Motion(
        force_N=lambda place_mm, way: door.hanging_force_N(place_mm) + way * door.load.friction_N,
        load_kg=door.load.moving_mass_kg,
        open_m_s=open_mm_s / 1000,
        close_m_s=close_mm_s / 1000,
        slow_m_s=door.slow_speed_mm_s / 1000,
        creep_m_s=door.creep_speed_mm_s / 1000,
        ramp_s=control.ramp_s,
        overload_N=control.overload_kg * GRAVITY_M_S2,
        slow_zone_m=control.slow_zone_mm / 1000,
    )

    def edge_code(share: float) -> int:
        ohm = share * edge.resistance_ohm
        return round(FULL_SCALE_CODE * ohm / (ohm + edge.pull_up_ohm))

    # The floor carries the leaf once the edge bears its weight or is solid, and the link is slack.
    hanging_N = max(0.0, door.hanging_force_N(0))
    set_down_mm = 0.8 * hanging_N / door.link.stiffness_N_mm
    if edge.fitted:
        set_down_mm += min(edge.solid_mm, hanging_N / edge.stiffness_N_mm)
    catches = door.is_vertical and door.encoder.fitted and door.drive.kind != "contactors"
    own = {
        "application": "door",
        "catch_slip": int(catches),
        "edge_depth_um": round(1000 * (edge.solid_mm + 10)),
        "floor_um": round(1000 * (edge.floor_mm - edge.switch_mm)),
        "set_down_um": micro(set_down_mm / 1000),
        "service_cycles": control.service_cycles,
        "auto_close_s": control.auto_close_s,
        "warning_ms": round(1000 * control.warning_s),
        "region_us": int(control.region == "us"),
        "edges": edge.fitted * (1 if door.is_vertical else 2),
        "edge_low_code": edge_code(_LOW_SHARE),
        "edge_high_code": edge_code(_HIGH_SHARE),
        "photocell": int(door.photocell.fitted),
    }
    settings = axis_settings(door, motion) | own
    if door.motor.kind == "induction":
        settings["ripple_mA"] = cast(int, settings["proving_mA"]) // 12
    return checked(door, settings | _pull_and_brake_test(door, motion))


def _pull_and_brake_test(door: Machine, motion: Motion) -> Settings:
    """Both read a small movement from the encoder, and need a drive that can stand still."""
    count_m = 2 * math.pi * door.lever_m / door.encoder.counts_per_turn
    if door.drive.kind == "contactors" or not door.encoder.fitted or count_m > _COARSEST_COUNT_M:
        return {}
    heaviest_N = max(abs(motion.force_N(place, way)) for place in door.places_mm for way in (1, -1))
    pull_N = 1.5 * motion.overload_N
    if door.pin:
        # Under the overload limit, a door that is merely wet would stick.
        room_N = _PIN_SHARE * door.pin.allowed_force_N - heaviest_N
        pull_N = max(motion.overload_N, min(pull_N, room_N))
    slip_m_s_N = (slip_m_s(door, 1 + pull_N, 1) - slip_m_s(door, 1, 1)) / pull_N
    motor = door.motor
    strongest_Nm = 0.8 * motor.rated_torque_Nm * door.drive.current_limit_percent / 100
    return {
        "pull_percent": round(100 * pull_N / (OVERLOAD_SHARE * motion.overload_N)),
        "link_ms": min(2000, round(1 / (door.link.stiffness_N_mm * slip_m_s_N))),
        "backlash_um": round(1000 * door.link.backlash_mm + 2e6 * count_m),
        "brake_test_um_s": micro(
            torque_slip_m_s(door, min(_TEST_SHARE * door.brake.torque_Nm, strongest_Nm))
        ),
    }
