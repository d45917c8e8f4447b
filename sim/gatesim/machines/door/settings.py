"""The door's settings."""

from gatefw.seam import FULL_SCALE_CODE
from gatemech.description.door import Machine
from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.engine.machine import Settings
from gatesim.machines.settings import Motion, axis_settings, checked, micro

# The healthy band of an 8.2 kOhm edge is 6 to 11 kOhm. Other edges scale it.
_LOW_SHARE, _HIGH_SHARE = 6 / 8.2, 11 / 8.2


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
    return checked(door, axis_settings(door, motion) | own)
