"""The valve's settings."""

from gatefw.apps.valve.tables import HEALTHY, TORQUE_POINTS
from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatemech.errors import InputError
from gatesim.engine.machine import Settings
from gatesim.machines.process.settings import process_settings
from gatesim.machines.settings import Motion, checked, micro, slip_m_s

_CREEP_SHARE = 0.3
_SEAT_SHARE = 0.12
_LEAST_WIND_SHARE = 0.7  # the stem and the seat may be stiffer than described
_LOSS_PERCENT = {"stay": -1, "close": 0, "open": 100}
_DIRECTIONS = {"close": -1, "stay": 0, "open": 1}


def _most_torque_Nm(valve: Machine) -> float:
    """The highest setting at which the stop's overshoot stays within the stem and the sensor."""
    most_Nm = min(valve.screw.allowed_torque_Nm, valve.sensor_range_Nm) / (1 + SEATING_TOLERANCE)
    for key, torque_Nm in (
        ("close_torque_Nm", valve.close_torque_Nm),
        ("open_torque_Nm", valve.open_torque_Nm),
        ("trip_torque_Nm", valve.trip_torque_Nm),
    ):
        if torque_Nm > most_Nm:
            raise InputError(
                f"{valve.source}: control.{key} is {torque_Nm:.0f} N m, but the stem and the "
                f"torque sensor allow {most_Nm:.0f}. Lower it or load.thrust_N, or check [screw] "
                "and torque_sensor.range_Nm."
            )
    return most_Nm


def _seats(valve: Machine) -> Settings:
    thread, link, lead_mm = valve.screw.thread, valve.link, valve.limits.lead_mm
    give_mm_N = 1 / link.stiffness_N_mm + 1 / valve.seat.stiffness_N_mm

    def depth_mm(torque_Nm: float) -> float:
        # Deepest without pressure, when all of the thrust goes into the seat.
        # A board that starts inside a limit takes that for the end, which it may be short of.
        return 1.25 * thread.thrust_N(torque_Nm) * give_mm_N + 2 * link.backlash_mm + lead_mm

    def wind_um(torque_Nm: float) -> int:
        return round(1000 * _LEAST_WIND_SHARE * thread.thrust_N(torque_Nm) * give_mm_N)

    def slide_percent(way: int, torque_Nm: float) -> int:
        # A gate that takes this much to slide leaves its seat half of the force that is meant.
        working_N = way * valve.stem_force_N(valve.travel_mm * (way > 0), way)
        return max(50, min(100, int(50 + 50 * working_N / thread.thrust_N(torque_Nm))))

    def play_mm(position_mm: float) -> float:
        swing_N = valve.stem_force_N(position_mm, 1) - valve.stem_force_N(position_mm, -1)
        return swing_N / link.stiffness_N_mm + link.backlash_mm

    opens = valve.control.shutdown == "open"
    duty_Nm = valve.open_torque_Nm if opens else valve.close_torque_Nm
    close_mm = depth_mm(valve.close_torque_Nm)
    open_mm = valve.limits.hard_stop_mm + depth_mm(valve.open_torque_Nm)
    # After a restart in one seat the count is off by that seat's depth.
    search_mm = close_mm + open_mm
    return {
        "close_seat_um": round(1000 * close_mm),
        "open_seat_um": round(1000 * open_mm),
        "close_wind_um": wind_um(valve.close_torque_Nm),
        "open_wind_um": wind_um(valve.open_torque_Nm),
        "close_slide_percent": slide_percent(-1, valve.close_torque_Nm),
        "open_slide_percent": slide_percent(1, valve.open_torque_Nm),
        "seat_give_um": round(1000 * thread.thrust_N(duty_Nm) / valve.seat.stiffness_N_mm),
        "closed_play_um": round(1000 * play_mm(0)),
        "open_play_um": round(1000 * play_mm(valve.travel_mm)),
        "bypass_um": round(1000 * 2 * max(close_mm, open_mm)),
        "open_overtravel_um": round(1000 * search_mm),
        "close_overtravel_um": round(1000 * search_mm),
        "limit_window_um": round(1000 * min(100, 2 * search_mm)),
    }


def _healthy_mNm(valve: Machine, direction: int, point: int) -> int:
    force_N = valve.stem_force_N((point + 0.5) / TORQUE_POINTS * valve.travel_mm, direction)
    return max(0, round(1000 * direction * valve.nut_torque_Nm(force_N, direction)))


def derive(valve: Machine) -> Settings:
    control, thread = valve.control, valve.screw.thread
    speed_m_s = valve.rated_speed_m_s
    most_Nm = _most_torque_Nm(valve)
    bypass_Nm = min(valve.bypass_torque_Nm, most_Nm)
    motion = Motion(
        force_N=valve.stem_force_N,
        load_kg=valve.load.mass_kg,
        open_m_s=speed_m_s,
        close_m_s=speed_m_s,
        slow_m_s=speed_m_s,
        creep_m_s=_CREEP_SHARE * speed_m_s,
        ramp_s=1,
        overload_N=1.25 * thread.thrust_N(bypass_Nm),  # slip only backs up the torque sensor
    )
    seat_N = thread.thrust_N(valve.close_torque_Nm)
    settings = process_settings(valve, motion, control.resume_auto, control.starts_per_hour, seat_N)
    loss = control.signal_loss
    settings |= {
        **_seats(valve),
        HEALTHY: [
            _healthy_mNm(valve, way, point) for way in (1, -1) for point in range(TORQUE_POINTS)
        ],
        **dict.fromkeys(("rollback_um", "slip_um", "stall_um"), max(50, micro(0.08 * speed_m_s))),
        "close_by_torque": int(control.close_seating == "torque"),
        "open_by_torque": int(control.open_seating == "torque"),
        "close_torque_mNm": round(1000 * valve.close_torque_Nm),
        "open_torque_mNm": round(1000 * valve.open_torque_Nm),
        "trip_torque_mNm": round(1000 * valve.trip_torque_Nm),
        "bypass_torque_mNm": round(1000 * bypass_Nm),
        "most_torque_mNm": round(1000 * most_Nm),
        "strain_mNm": round(1000 * valve.close_torque_Nm),
        "strain_um_s": micro(slip_m_s(valve, seat_N, 1)),
        "sensor_range_mNm": round(1000 * valve.sensor_range_Nm),
        "seat_speed_um_s": round(settings["creep_speed_um_s"] * _seat_share(valve)),
        "deadband_permille": round(10 * control.deadband_percent),
        "loss_percent": loss if isinstance(loss, int) else _LOSS_PERCENT[loss],
        "loss_s": control.signal_loss_s,
        "shutdown_direction": _DIRECTIONS[control.shutdown],
        "test_percent": control.test_percent,
        "wear_mNm": round(500 * thread.raise_torque_Nm(valve.load.packing_N)),
    }
    return checked(valve, settings)


def _seat_share(valve: Machine) -> float:
    return 1 if valve.drive.kind == "contactors" else _SEAT_SHARE / _CREEP_SHARE
