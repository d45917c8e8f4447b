"""The valve's own settings, faults and commands. Torques are the nut's."""

from gatefw.apps.process import tables as process
from gatefw.compat import TYPE_CHECKING
from gatefw.faults import LATCHES, NOTICE
from gatefw.settings import FIXED, FREE, SAFETY

if TYPE_CHECKING:
    from gatefw.apps.base import Command
    from gatefw.faults import Fault
    from gatefw.settings import Row, Settings

# The profile's points lie at 5, 15, ... 95 percent: first those of opening, then those of closing.
TORQUE_POINTS = 10
# The healthy profile is one list among the settings. As rows it would take 6 kB of heap.
HEALTHY = "healthy_torques_mNm"

_TORQUE = 400_000_000


SETTINGS: "tuple[Row, ...]" = process.SETTINGS + (
    ("close_by_torque", "", 0, 1, None, SAFETY, "0: closing ends at the limit"),
    ("open_by_torque", "", 0, 1, None, SAFETY, "0: opening ends at the limit"),
    ("close_torque_mNm", "mN m", 100, _TORQUE, None, SAFETY, "on the seat"),
    ("open_torque_mNm", "mN m", 100, _TORQUE, None, SAFETY, "on the back seat"),
    ("trip_torque_mNm", "mN m", 100, _TORQUE, None, SAFETY, "trips in mid-travel"),
    ("bypass_torque_mNm", "mN m", 100, _TORQUE, None, SAFETY, "trips at breakaway"),
    ("most_torque_mNm", "mN m", 100, _TORQUE, None, FIXED, "ceiling of those four"),
    ("sensor_range_mNm", "mN m", 100, _TORQUE, None, FIXED, "torque at 20 mA"),
    ("bypass_um", "um", 100, 500_000, None, SAFETY, "longest breakaway"),
    ("seat_speed_um_s", "um/s", 50, 2_000_000, None, FIXED, "from a limit into its seat"),
    ("close_seat_um", "um", 50, 100_000, None, SAFETY, "search for the seat past closed"),
    ("open_seat_um", "um", 50, 1_100_000, None, SAFETY, "search for the back seat"),
    ("close_wind_um", "um", 0, 100_000, 0, FIXED, "least wind-up in the seat"),
    ("open_wind_um", "um", 0, 100_000, 0, FIXED, "least wind-up in the back seat"),
    ("close_slide_percent", "%", 0, 100, 100, FIXED, "of its torque: too little is left to seal"),
    ("open_slide_percent", "%", 0, 100, 100, FIXED, "the same for the back seat"),
    ("seat_give_um", "um", 0, 100_000, 0, FIXED, "a seat yields this far; 0: unknown"),
    ("strain_mNm", "mN m", 0, _TORQUE, 0, FIXED, "torque that draws strain_mA"),
    ("strain_um_s", "um/s", 0, 500_000, 0, FIXED, "and the motor's slip at it"),
    ("closed_play_um", "um", 0, 100_000, None, SAFETY, "lost motion near closed"),
    ("open_play_um", "um", 0, 100_000, None, SAFETY, "lost motion near open"),
    ("deadband_permille", "0.1 %", 1, 250, None, FREE, "setpoint change that is ignored"),
    ("loss_percent", "%", -1, 100, None, FREE, "goes there without a signal; -1: stays"),
    ("loss_s", "s", 0, 3600, None, FREE, "delay before it does"),
    ("shutdown_direction", "", -1, 1, None, FIXED, "-1 closes, 1 opens, 0 stays"),
    ("test_percent", "%", 6, 50, None, FREE, "length of the partial stroke"),
    ("wear_percent", "%", 0, 1000, 20, FREE, "share above the reference that is no wear"),
    ("wear_mNm", "mN m", 0, _TORQUE, None, FREE, "and this much on top"),
)

TORQUE_TRIP = 50
TORQUE_LOST = 51
SEAT_NOT_FOUND = 52
SIGNAL_LOST = 53
SHUTDOWN = 54
TORQUE_RISING = 55
TORQUE_FROZEN = 56

PASSING = process.PASSING + (TORQUE_LOST,)

# fmt: off
FAULTS: "tuple[Fault, ...]" = process.FAULTS + (
    (TORQUE_TRIP, b"torque_trip", LATCHES,
     "Too much torque away from a seat.", "An obstruction, the packing, the line's pressure."),
    (TORQUE_LOST, b"torque_lost", LATCHES,
     "The torque signal is outside 3.6 to 21 mA.", "Sensor, its supply, cable and shunt."),
    (SEAT_NOT_FOUND, b"seat_not_found", LATCHES,
     "No seating torque past the limit.", "Torque sensor, the limit's cam, stem and nut."),
    (SIGNAL_LOST, b"signal_lost", NOTICE,
     "The setpoint is outside 3.6 to 21 mA.", "Its source, cable and shunt."),
    (SHUTDOWN, b"shutdown", NOTICE,
     "The emergency shutdown input opened.", "The plant's safety system; its cable."),
    (TORQUE_RISING, b"torque_rising", NOTICE,
     "The torque is well above its reference.", "Packing, stem, grease; then send `serviced`."),
    (TORQUE_FROZEN, b"torque_frozen", LATCHES,
     "The torque signal does not follow the motor.", "Sensor; a stem or nut that has parted."),
)
# fmt: on

TEST = b"test"
PROFILE = b"profile"
REFERENCE = b"reference"

COMMANDS: "tuple[Command, ...]" = process.COMMANDS + (
    (TEST, False, b"partial stroke toward shutdown, and back"),
    (PROFILE, True, b"PERCENT: the last torques near there"),
    (REFERENCE, False, b"take the last torque profile as healthy"),
)


def fill_in(settings: "Settings") -> None:
    """Settings from an earlier release know the motor's slip only at the breakaway torque."""
    if not (settings["strain_mNm"] and settings["strain_um_s"]):
        settings["strain_mNm"] = settings["bypass_torque_mNm"]
        settings["strain_um_s"] = settings["overload_um_s"]
