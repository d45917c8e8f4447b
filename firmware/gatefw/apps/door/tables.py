"""The door's own settings, faults and commands."""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING
from gatefw.faults import HOLD_ONLY, LATCHES, NOTICE
from gatefw.seam import BEAM, BUTTON_STOP, LIMITS, SAFETY_CHAIN, THERMOSTAT
from gatefw.settings import AXIS, FIXED, FREE, SAFETY

if TYPE_CHECKING:
    from gatefw.apps.base import Command
    from gatefw.faults import Fault
    from gatefw.settings import Row

SETTINGS: "tuple[Row, ...]" = AXIS + (
    ("auto_close_s", "s", 0, 7200, 0, FREE, "close after this long open; 0: off"),
    ("warning_ms", "ms", 5000, 60_000, 5000, SAFETY, "before an unattended close"),
    ("region_us", "", 0, 1, 0, SAFETY, "letting go of hold-to-run reopens"),
    ("edges", "", 0, 2, None, FIXED, "none, closing edge, or both edges"),
    ("edge_low_code", "code", 1000, 65_000, None, FIXED, "below it the edge is pressed"),
    ("edge_high_code", "code", 1000, 65_000, None, FIXED, "above it the wire is broken"),
    ("edge_depth_um", "um", 10_000, 400_000, 50_000, FIXED, "most that an edge is pressed"),
    ("floor_um", "um", -100_000, 50_000, -6000, FIXED, "where the floor switches the edge"),
    ("photocell", "", 0, 1, None, FIXED, "whether one is fitted"),
    ("ripple_mA", "mA", 0, 1_000_000, 0, SAFETY, "from tick to tick, of an open lead; 0: off"),
    ("back_off_um", "um", 50_000, 500_000, 150_000, SAFETY, "after the opening edge trips"),
)

EDGE_BROKEN = 30
BEAM_FAULTY = 31
AUTO_CLOSE_GAVE_UP = 32
PHASES_SWAPPED = 33
ENCODER_SWAPPED = 34
LIMITS_SWAPPED = 35
NORMALLY_OPEN = 36
LEARN_IMPLAUSIBLE = 37
PINNED = 38
EDGE_DEAF = 39
LEAF_SANK = 47
EDGE_SHORTED = 48
INTERLOCK = 49
SANK_AGAIN = 59

# fmt: off
FAULTS: "tuple[Fault, ...]" = (
    (EDGE_BROKEN, b"edge_broken", NOTICE,
     "An edge's circuit is open.", "Its cable and end resistor."),
    (BEAM_FAULTY, b"beam_faulty", NOTICE,
     "The photocell failed its test.", "Receiver, test wire, a bridged input."),
    (AUTO_CLOSE_GAVE_UP, b"auto_close_gave_up", NOTICE,
     "Two timed closes were reversed.", "Clear the doorway and close it."),
    (PHASES_SWAPPED, b"phases_swapped", LATCHES,
     "The motor turns the wrong way.", "Exchange two motor wires."),
    (ENCODER_SWAPPED, b"encoder_swapped", LATCHES,
     "The encoder counts the wrong way.", "Exchange channels A and B."),
    (LIMITS_SWAPPED, b"limits_swapped", LATCHES,
     "Each limit is at the other's end.", "Exchange their inputs."),
    (NORMALLY_OPEN, b"normally_open", LATCHES,
     "A limit is operated away from its end.", "Wire its normally closed contact."),
    (LEARN_IMPLAUSIBLE, b"learn_implausible", LATCHES,
     "The machine is far from its description.", "Travel, mass, ratios, encoder counts."),
    (PINNED, b"pinned", NOTICE,
     "An edge is pressed, and the leaf stands.", "Someone may be caught. Press any start button."),
    (EDGE_DEAF, b"edge_deaf", HOLD_ONLY,
     "An edge switched late, or not on the floor.", "Press it by hand along its whole length."),
    (LEAF_SANK, b"leaf_sank", LATCHES,
     "The leaf sank when it should have freed.", "Hold open for one more try. Mains; motor leads."),
    (EDGE_SHORTED, b"edge_shorted", NOTICE,
     "An edge reads as pressed, and touches nothing.", "Its cable, and water in it."),
    (INTERLOCK, b"interlock", LATCHES,
     "The interlock had to switch off.", "Report what `faults` prints."),
    (SANK_AGAIN, b"sank_again", LATCHES,
     "It sank at the second try too.", "Free them by the crank. Then the motor's leads."),
)
# fmt: on

# Each is shown for exactly as long as its cause stands.
STANDING_NOTICES = (PINNED, BEAM_FAULTY, EDGE_BROKEN, EDGE_SHORTED, AUTO_CLOSE_GAVE_UP)
LIMIT_FAULTS = (faults.BOTH_LIMITS, faults.LIMIT_MISPLACED, faults.LIMIT_NOT_RELEASED)
# After these the count still bounds a rescue, though the position is no longer reported.
COUNT_HOLDS = LIMIT_FAULTS + (faults.SAFETY_CHAIN_OPEN,)

# An input that is operated on a machine at peace is most likely wired to the wrong contact.
INVERTED_INPUTS = (
    (LIMITS, b"normally_open input=limit"),
    (SAFETY_CHAIN, b"normally_open input=safety_chain"),
    (THERMOSTAT, b"normally_open input=thermostat"),
    (BUTTON_STOP, b"normally_open input=stop"),
    (BEAM, b"normally_open input=beam"),
)

OPENING = b"opening"
CLOSING = b"closing"
STOPPED = b"stopped"

OPEN = b"open"
CLOSE = b"close"
STEP = b"step"
GOTO = b"goto"
LEARN = b"learn"

COMMANDS: "tuple[Command, ...]" = (
    (OPEN, False, b"open fully"),
    (CLOSE, False, b"warn, then close"),
    (STEP, False, b"open, stop, close, stop"),
    (GOTO, True, b"PERCENT: move there; 0 is closed"),
    (LEARN, False, b"commission, while a wired button is held"),
)

# These show no damage, or show again by themselves.
PASSING = (
    faults.SAFETY_CHAIN_OPEN,
    faults.DRIVE_TRIP,
    faults.BUS,
    faults.MOTOR_HOT,
    faults.MOTOR_DUTY,
    faults.BOTH_LIMITS,
    faults.TICK_LATE,
    PHASES_SWAPPED,
    ENCODER_SWAPPED,
    LIMITS_SWAPPED,
    NORMALLY_OPEN,
)
# Each outranks those before it.
GRAVEST = (EDGE_DEAF, faults.BRAKE_WEAK, faults.BRAKE_SLIP, LEAF_SANK, SANK_AGAIN)
