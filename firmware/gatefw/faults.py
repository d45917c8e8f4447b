"""The table of faults. An application adds its own rows to it.

A row is (number, name, kind, cause, what to check). The fault lamp blinks the number, and the log
stores it, so a number never changes its meaning.
"""

from gatefw.compat import TYPE_CHECKING

if TYPE_CHECKING:
    Fault = tuple[int, bytes, int, str, str]

LATCHES = 0  # nothing moves until a reset
RESCUE = 1  # latches, but the wired open button still opens, hold-to-run at creep speed
NOTICE = 2  # is logged and shown, and stops nothing by itself
HOLD_ONLY = 3  # latches, but the wired buttons still move it either way, hold-to-run at creep speed

SAFETY_CHAIN_OPEN = 1
DRIVE_TRIP = 2
NO_TORQUE = 3
STALL = 4
OVERLOAD = 5
OVERSPEED = 6
WRONG_DIRECTION = 7
ENCODER_DEAD = 8
BRAKE_SLIP = 9
BRAKE_STUCK = 10
BOTH_LIMITS = 11
LIMIT_NOT_RELEASED = 12
LIMIT_NOT_FOUND = 13
LIMIT_MISPLACED = 14
OPEN_TIME = 15
CLOSE_TIME = 16
MOTOR_HOT = 17
MOTOR_DUTY = 18
CURRENT_SENSOR = 19
BUS = 20
SETTINGS = 21
INTERNAL_ERROR = 22
STORAGE = 23
FRICTION_RISING = 24
BRAKING_LONGER = 25
SERVICE_DUE = 26
TICK_LATE = 27
PROTECTION_LOOSENED = 28
BRAKE_WEAK = 29

# fmt: off
GENERAL: "tuple[Fault, ...]" = (
    (SAFETY_CHAIN_OPEN, b"safety_chain", LATCHES,
     "The wired stop chain opened.", "Emergency stop, fall arrest, slack switch, crank, wicket."),
    (DRIVE_TRIP, b"drive_trip", LATCHES,
     "The drive tripped or is not ready.", "Its display, supply and braking resistor."),
    (NO_TORQUE, b"no_torque", LATCHES,
     "No current, or the load ran away at release.", "Motor cable, phases, drive enable."),
    (STALL, b"stall", RESCUE,
     "The motor fell behind.", "Track, rollers, ice, debris; a lost phase."),
    (OVERLOAD, b"overload", RESCUE,
     "Too much slip for the weight.", "A person or load on the leaf; spring; phases."),
    (OVERSPEED, b"overspeed", LATCHES,
     "The load ran faster than set.", "Motor phases, braking resistor, drive scaling."),
    (WRONG_DIRECTION, b"wrong_direction", LATCHES,
     "The encoder ran backward.", "Order of phases and encoder channels."),
    (ENCODER_DEAD, b"encoder_dead", RESCUE,
     "No counts at a normal current.", "Encoder, its coupling and cable."),
    (BRAKE_SLIP, b"brake_slip", LATCHES,
     "The load moved on the closed brake.", "Lining and air gap, before any use."),
    (BRAKE_STUCK, b"brake_stuck", LATCHES,
     "The brake did not open.", "Coil, rectifier, relay, air gap; phases."),
    (BOTH_LIMITS, b"both_limits", RESCUE,
     "Both limits are operated.", "Switches and their common wire."),
    (LIMIT_NOT_RELEASED, b"limit_not_released", RESCUE,
     "The limit behind stays operated.", "That switch and its cable."),
    (LIMIT_NOT_FOUND, b"limit_not_found", RESCUE,
     "No limit where one is due.", "The switch ahead and its cam."),
    (LIMIT_MISPLACED, b"limit_misplaced", RESCUE,
     "A limit operated far from its place.", "That switch, its cable, the encoder."),
    (OPEN_TIME, b"open_time", RESCUE,
     "Opening took too long.", "Track, open limit, drive speed."),
    (CLOSE_TIME, b"close_time", RESCUE,
     "Closing took too long.", "Debris, closed limit, drive speed."),
    (MOTOR_HOT, b"motor_hot", LATCHES,
     "Thermostat or thermal model.", "Let it cool; load and fan."),
    (MOTOR_DUTY, b"motor_duty", RESCUE,
     "The motor ran past its duty.", "Let it rest."),
    (CURRENT_SENSOR, b"current_sensor", LATCHES,
     "Current shows while the drive is off.", "Current signal; a welded contactor."),
    (BUS, b"bus", LATCHES,
     "The inverter does not answer rightly.", "RS-485 wiring, address, baud, its time-out."),
    (SETTINGS, b"settings", LATCHES,
     "Settings are missing or corrupt.", "Run gatedrive flash."),
    (INTERNAL_ERROR, b"internal_error", LATCHES,
     "The firmware raised an exception.", "Report what `faults` prints."),
    (STORAGE, b"storage", NOTICE,
     "The log could not be read or written.", "Free space; replace a worn board."),
    (FRICTION_RISING, b"friction_rising", NOTICE,
     "Friction is well above its reference.", "Rollers, track, lubrication."),
    (BRAKING_LONGER, b"braking_longer", NOTICE,
     "A safety stop ran long.", "Brake lining, air gap, DC-side switching."),
    (SERVICE_DUE, b"service_due", NOTICE,
     "The service interval has passed.", "Service it, then send `serviced`."),
    (TICK_LATE, b"tick_late", LATCHES,
     "The loop stalled during a move.", "Report what `info` prints."),
    (PROTECTION_LOOSENED, b"protection_loosened", NOTICE,
     "A safety setting is looser than was flashed.", "Set it back, or check it and flash."),
    (BRAKE_WEAK, b"brake_weak", HOLD_ONLY,
     "The brake failed a test, or stopped late.", "Lining, air gap, relay, DC-side switching."),
)
# fmt: on
