"""The table of settings. An application and a drive each add their own rows to it.

A row is (name, unit, minimum, maximum, default, guard, meaning), and every value is an integer.
A default of None means that the host must derive the value from the description.
"""

from gatefw.compat import TYPE_CHECKING
from gatefw.heap import interned

if TYPE_CHECKING:
    from typing import Any

    Row = tuple[str, str, int, int, int | None, int, str]
    Settings = dict[str, Any]

FREE = 0  # may change at any time; its users read it afresh
SAFETY = 1  # may change only at rest
FIXED = 2  # a fact of the hardware: only flashing changes it

PROFILE_POINTS = 9

_SPEED = 2_000_000
_LENGTH = 100_000_000

GENERAL: "tuple[Row, ...]" = (("tick_ms", "ms", 5, 100, 5, FIXED, "control period"),)

AXIS: "tuple[Row, ...]" = (
    ("travel_um", "um", 1000, _LENGTH, None, SAFETY, "closed to open, at the encoder"),
    ("stretch_um", "um", -200_000, 200_000, 0, FIXED, "load's travel less that"),
    ("count_nm", "nm", 0, 20_000_000, None, FIXED, "travel per count; 0: no encoder"),
    ("limit_lead_um", "um", 0, 50_000, None, SAFETY, "a limit operates this early"),
    ("limit_window_um", "um", 500, 100_000, 40_000, SAFETY, "earlier than this is a fault"),
    ("open_overtravel_um", "um", 500, 100_000, None, SAFETY, "search past the open limit"),
    ("close_overtravel_um", "um", 500, 100_000, None, SAFETY, "search past the closed limit"),
    ("full_scale_um_s", "um/s", 100, _SPEED, None, FIXED, "no-load speed at full output"),
    ("open_speed_um_s", "um/s", 100, _SPEED, None, SAFETY, "opening speed"),
    ("close_speed_um_s", "um/s", 100, _SPEED, None, SAFETY, "closing speed"),
    ("slow_speed_um_s", "um/s", 100, _SPEED, None, SAFETY, "in the slow zone; hold-to-run"),
    ("creep_speed_um_s", "um/s", 100, _SPEED, None, SAFETY, "into a limit; unreferenced"),
    ("top_close_speed_um_s", "um/s", 100, _SPEED, None, FIXED, "ceiling of the closing speed"),
    ("slow_zone_um", "um", 0, _LENGTH, 0, SAFETY, "last part of closing"),
    ("creep_um", "um", 0, 500_000, None, SAFETY, "creep before a target"),
    ("landing_um", "um", 0, 200_000, None, SAFETY, "stopping distance from creep"),
    ("ramp_ms", "ms", 100, 10_000, 1000, SAFETY, "soft start to full speed"),
    ("halt_ms", "ms", 100, 400, 250, SAFETY, "commanded stop from full speed"),
    ("magnetise_ms", "ms", 0, 3000, None, SAFETY, "torque before the brake opens"),
    ("release_ms", "ms", 0, 2000, None, SAFETY, "wait for the brake to open"),
    ("engage_ms", "ms", 10, 4000, None, SAFETY, "wait for the brake to hold"),
    ("stop_ms", "ms", 20, 6000, None, SAFETY, "longest safety stop of a sound brake"),
    ("rated_mA", "mA", 50, 1_000_000, None, FIXED, "motor's rated current"),
    ("full_scale_mA", "mA", 50, 10_000_000, None, FIXED, "current at full signal"),
    ("proving_mA", "mA", 5, 1_000_000, None, SAFETY, "least current before release"),
    ("stall_mA", "mA", 50, 4_000_000, None, SAFETY, "current of a stalled motor"),
    ("rollback_um", "um", 50, 20_000, 5000, SAFETY, "backward travel that is a fault"),
    ("slip_um", "um", 50, 20_000, 5000, SAFETY, "travel on the brake that is a fault"),
    ("stall_um", "um", 50, 50_000, 4000, SAFETY, "lag that is a stall"),
    ("overspeed_um_s", "um/s", 50, 500_000, None, SAFETY, "allowed above the set speed"),
    ("overload_um_s", "um/s", 10, 500_000, None, SAFETY, "extra slip that is an overload"),
    ("drag_um_s", "um/s", 10, _SPEED, None, SAFETY, "extra slip of a closed brake"),
    ("trim_percent", "%", 0, 100, 0, SAFETY, "speed error corrected per check"),
    ("pull_percent", "%", 0, 1000, 0, SAFETY, "first pull, of the overload; 0: unbounded"),
    ("link_ms", "ms", 0, 2000, 0, FIXED, "link's stretch over the motor's slip"),
    ("backlash_um", "um", 0, 50_000, 0, FIXED, "play between motor and load"),
    ("brake_test_um_s", "um/s", 0, _SPEED, 0, SAFETY, "slip that tests the brake; 0: off"),
    ("catch_slip", "", 0, 1, 0, FIXED, "lower the load if the brake slips"),
    ("set_down_um", "um", 0, 300_000, 0, SAFETY, "below closed, where the floor carries"),
    ("open_timeout_ms", "ms", 500, 3_600_000, None, SAFETY, "longest opening"),
    ("close_timeout_ms", "ms", 500, 3_600_000, None, SAFETY, "longest closing"),
    ("open_overrun_um", "um", 0, 2_000_000, None, SAFETY, "safety stop from opening speed"),
    ("close_overrun_um", "um", 0, 2_000_000, None, SAFETY, "safety stop from closing speed"),
    ("duty_percent", "%", 5, 100, 100, FIXED, "running share of ten minutes"),
    ("thermal_time_s", "s", 10, 20_000, 900, FIXED, "motor's thermal time constant"),
    ("friction_warning_um_s", "um/s", 0, _SPEED, 0, FREE, "extra slip that warns; 0: off"),
    ("service_cycles", "", 0, 1_000_000, 0, FREE, "cycles between services; 0: off"),
) + tuple(
    (
        interned("%s_slip_%d_um_s" % (way, point)),
        "um/s",
        -_SPEED,
        _SPEED,
        None,
        SAFETY,
        "load profile",
    )
    for way in ("open", "close")
    for point in range(PROFILE_POINTS)
)

# Each of these must not exceed the next.
_ORDERS = (
    (
        "creep_speed_um_s",
        "slow_speed_um_s",
        "close_speed_um_s",
        "top_close_speed_um_s",
        "full_scale_um_s",
    ),
    ("creep_speed_um_s", "open_speed_um_s", "full_scale_um_s"),
)

# The way in which a safety setting protects more. Any change of another one counts as looser.
_STRICTER_ABOVE = (
    "slow_zone_um",
    "creep_um",
    "proving_mA",
    "warning_ms",
    "back_off_um",
    "region_us",
    "brake_test_um_s",
)
_STRICTER_BELOW = (
    "speed_um_s",
    "window_um",
    "overtravel_um",
    "timeout_ms",
    "overrun_um",
    "halt_ms",
    "stop_ms",
    "stall_mA",
    "rollback_um",
    "slip_um",
    "stall_um",
    "overload_um_s",
    "drag_um_s",
    "overload_slip_um_s",
    "trip_torque_mNm",
    "bypass_torque_mNm",
)


def is_looser(name: str, value: int, flashed: int) -> bool:
    """Whether this value of a safety setting protects less than the one that was flashed."""
    if name in _STRICTER_ABOVE:
        return value < flashed
    for ending in _STRICTER_BELOW:
        if name.endswith(ending):
            return value > flashed
    return value != flashed


def misfit(settings: "Settings", table: "tuple[Row, ...]") -> str:
    """Fill in defaults. Return the name of a setting that is missing or out of range, or ""."""
    for row in table:
        name, _, minimum, maximum, default = row[:5]
        value = settings.setdefault(name, default)
        if type(value) is not int or not minimum <= value <= maximum:
            return name
    for order in _ORDERS:
        if order[0] in settings:
            for index in range(len(order) - 1):
                if settings[order[index]] > settings[order[index + 1]]:
                    return order[index]
    return ""


def ticks(settings: "Settings", duration_ms: int) -> int:
    """Return the number of ticks that last at least this long."""
    tick_ms: int = settings["tick_ms"]
    return (duration_ms + tick_ms - 1) // tick_ms


def travel_ms(settings: "Settings", direction: int) -> int:
    """Return about how long a full travel takes at the present speeds."""
    travel_um: int = settings["travel_um"]
    slow_um = min(travel_um, settings["slow_zone_um"]) if direction < 0 else 0
    fast_um_s = settings["open_speed_um_s" if direction > 0 else "close_speed_um_s"]
    hundredths: int = (travel_um - slow_um) // (fast_um_s // 100)
    hundredths += slow_um // (settings["slow_speed_um_s"] // 100)
    hundredths += settings["creep_um"] // (settings["creep_speed_um_s"] // 100)
    return int(10 * hundredths + settings["ramp_ms"])
