"""The weir's settings."""

import math

from gatemech.description.weir import Machine
from gatesim.engine.machine import Settings
from gatesim.machines.process.settings import process_settings
from gatesim.machines.settings import Motion, checked, micro, slip_m_s

# The slowest tick at which two samples in a row cannot both fall on spikes 10 ms apart.
TICK_MS = 8

_CREEP_SHARE = 0.5
_CROSSOVER_RAD = 0.6  # in the time from one start to the next
_INTEGRAL_PERIODS = 4
_LEAST_SLOPE = 0.2  # an upright flap's crest hardly moves


def _gains(weir: Machine) -> tuple[float, int]:
    """A step of the crest must not change the level by much before the next start is allowed."""
    control, pool = weir.control, weir.pool
    period_s = max(3600 / control.starts_per_hour, control.settle_s + control.filter_s + 10)
    # The pool's time constant is shortest in the flood.
    pool_s = pool.area_m2 * weir.head_mm(pool.flood_m3_s) / 1000 / (1.5 * pool.flood_m3_s)
    gain = min(10.0, _CROSSOVER_RAD * pool_s / period_s) if control.gain is None else control.gain
    integral_s = period_s * min(3.0, _INTEGRAL_PERIODS / max(gain, 0.1))
    return gain, control.integral_s or max(10, round(integral_s))


def _rack_percent(weir: Machine, position_mm: float) -> int:
    slope = max(_LEAST_SLOPE, math.cos(weir.angle_rad(position_mm)))
    return round(100 * weir.output.radius_mm / (weir.load.height_mm * slope))


def derive(weir: Machine) -> Settings:
    flap, control, sensor = weir.load, weir.control, weir.level_sensor
    speed_m_s = weir.rated_speed_m_s
    motion = Motion(
        force_N=lambda at_mm, way: way * flap.friction_N - weir.water_force_N(at_mm, flap.level_mm),
        load_kg=weir.moving_mass_kg,
        open_m_s=speed_m_s,
        close_m_s=speed_m_s,
        slow_m_s=speed_m_s,
        creep_m_s=_CREEP_SHARE * speed_m_s,
        ramp_s=1,
        # An empty pool gives no help, and that is no overload. The weir judges the whole load.
        overload_N=weir.most_water_force_N + weir.overload_N,
        tick_ms=TICK_MS,
    )
    gain, integral_s = _gains(weir)
    # The level changes the link's stretch, and with it where the encoder finds a limit.
    search_mm = weir.limits.lead_mm + 4 + 1.5 * weir.most_water_force_N / weir.link.stiffness_N_mm
    settings = process_settings(
        weir, motion, control.resume_auto, control.starts_per_hour, weir.overload_N
    )
    settings |= {
        "hard_stop_um": round(1000 * (weir.limits.lead_mm + weir.limits.hard_stop_mm)),
        # The water speeds a loose flap up, so the motor must catch it early.
        "catch_slip": 1,
        "slip_um": max(50, micro(0.08 * speed_m_s)),
        "open_overtravel_um": round(1000 * search_mm),
        "close_overtravel_um": round(1000 * search_mm),
        "level_mm": round(flap.level_mm),
        "deadband_mm": control.deadband_mm,
        "filter_s": control.filter_s,
        "settle_s": control.settle_s,
        "gain_percent": round(100 * gain),
        "integral_s": integral_s,
        "least_step_mm": control.least_step_mm,
        "most_step_mm": control.most_step_mm,
        "frozen_s": control.frozen_s,
        "frozen_band_mm": math.ceil(sensor.span_mm / 400),  # above the ADC's own noise
        "jump_mm": control.jump_mm,
        "overload_slip_um_s": micro(slip_m_s(weir, weir.overload_N, 1)),
        "sensor_zero_mm": round(sensor.zero_mm),
        "sensor_span_mm": round(sensor.span_mm),
        "float_mm": round(weir.float_mm),
        "raised_rack_percent": _rack_percent(weir, 0),
        "lowered_rack_percent": _rack_percent(weir, weir.travel_mm),
    }
    return checked(weir, settings)
