"""The settings, faults and commands that the weir and the valve share."""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING
from gatefw.faults import LATCHES, NOTICE
from gatefw.settings import AXIS, FIXED, FREE

if TYPE_CHECKING:
    from gatefw.apps.base import Command
    from gatefw.faults import Fault
    from gatefw.settings import Row

SETTINGS: "tuple[Row, ...]" = AXIS + (
    ("resume_auto", "", 0, 1, None, FREE, "automatic mode outlives a power cut"),
    ("starts_per_hour", "", 1, 3600, None, FREE, "most starts in automatic mode"),
    ("loop_full_scale_uA", "uA", 21_500, 50_000, None, FIXED, "current that fills the ADC"),
    ("ease_um", "um", 0, 200_000, 0, FIXED, "unwinds the link after a jam; 0: off"),
    ("strain_mA", "mA", 0, 4_000_000, 0, FIXED, "at overload or seating; 0: stall_mA"),
)

END_UNCONFIRMED = 45
DRIVE_NOT_READY = 46
INTERLOCK = 49

# fmt: off
FAULTS: "tuple[Fault, ...]" = (
    (END_UNCONFIRMED, b"end_unconfirmed", NOTICE,
     "A limit is operated, and no move bears it out.", "Send `open` or `close`; its cable."),
    (DRIVE_NOT_READY, b"drive_not_ready", NOTICE,
     "The drive's ready contact is open.", "Its supply and display."),
    (INTERLOCK, b"interlock", LATCHES,
     "The interlock had to switch off.", "Report what `faults` prints."),
)
# fmt: on

# These show no damage, or show again by themselves. An emergency stop is stored as a flag.
PASSING = (
    faults.SAFETY_CHAIN_OPEN,
    faults.DRIVE_TRIP,
    faults.BUS,
    faults.MOTOR_HOT,
    faults.MOTOR_DUTY,
    faults.BOTH_LIMITS,
    faults.TICK_LATE,
)
GRAVEST = (faults.BRAKE_SLIP,)

# Flags in flash, beside the bits of limits that lie
LOCKED = 1  # an emergency stop awaits its reset
OWED = 2  # a shutdown has not ended seated
LEFT_AUTO = 4  # the journal, which is written later, may still say that it is in automatic mode
HEARSAY = 8  # the stored end rests on a limit's word alone

CLOSED = b"closed"
OPENING = b"opening"
OPEN = b"open"
CLOSING = b"closing"
STOPPED = b"stopped"

GOTO = b"goto"
AUTO = b"auto"
MANUAL = b"manual"

COMMANDS: "tuple[Command, ...]" = (
    (OPEN, False, b"open fully"),
    (b"close", False, b"close fully"),
    (GOTO, True, b"PERCENT: move there; 0 is closed"),
    (AUTO, False, b"follow the 4-20 mA signal"),
    (MANUAL, False, b"stop, and leave automatic mode"),
)
