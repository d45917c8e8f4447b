"""All that the coarse world knows. A way is 1 toward open and -1 toward closed."""

from dataclasses import dataclass, fields
from operator import attrgetter

from gatefw import faults
from gatefw.apps.door import table, tables, words
from gatefw.apps.door.guards import CLOSING_EDGE, OPENING_EDGE

State = tuple[int | str, ...]

EDGE = {-1: CLOSING_EDGE, 0: 0, 1: OPENING_EDGE}  # the one that leads, each way
FAULTS = {row[0]: row for row in faults.GENERAL + tables.FAULTS}

# The axis
STILL = "stands"
DRIVEN = "is driven"
HALTING = "ramps down"  # the brake is still open
BRAKING = "brakes"
RELIEVING = "is relieved"
HELD = "hangs on the motor"

# The mode's job
TEST = "photocell test"
WARN = "warning"
FREE_UP = "freeing up"
FREE_DOWN = "freeing down"
DEAD_MAN = "held button"
CONFIRM_OPEN = "confirming open"
CONFIRM_CLOSED = "confirming closed"
AWAIT = "waiting to learn"
LEARN = "learning"
PAUSE = "pause"
NO_AIM = "no target to hold to"
FREES = {FREE_UP: 1, FREE_DOWN: -1}
CONFIRMS = {CONFIRM_OPEN: 1, CONFIRM_CLOSED: -1}

# The one failure. Those of a limit or an edge have a side.
STUCK = "limit stuck"  # as by a broken wire
BROKEN = "edge broken"
SHORTED = "edge shorted"
DEAF = "edge deaf"
WEAK = "brake weak"
MISHAP = "drive failing"  # a jam, a trip, heat, a dead encoder or limit: each comes and goes

# Who asked for the close that is being prepared
BUTTON = "button"
LINE = "line"


@dataclass(slots=True)
class Door:
    # The truth
    place: int = 0  # -1 closed, 0 between, 1 open
    people: int = 0  # the edges that press on someone
    failure: str = ""
    side: int = 0
    is_gate: int = 0  # it has an opening edge too
    # The axis
    phase: str = STILL
    way: int = 0
    wanted: int = 0
    blind: int = 0  # the move does not look at its limit
    slipping: int = 0
    end: int = 0  # confirmed
    claimed: int = 0
    # The controller
    mode: int = words.STOPPED
    job: str = ""
    fault: int = 0
    armed: int = 0  # the auto-close timer
    faulty: int = 0  # the edges that are known to touch nothing
    met: int = 0  # the edge that the leaf ran into
    blocked: int = 0  # the side on which it stalled
    passed: int = 0  # the guards that this move goes past
    # Flash
    stored_end: int = 0
    stored_fault: int = 0
    # Only the rules read these
    asker: str = ""
    damaged: int = 0


freeze = attrgetter(*(one.name for one in fields(Door)))


def thaw(state: State) -> Door:
    return Door(*state)  # type: ignore[arg-type]


def describe(door: Door) -> str:
    ways = {-1: " down", 0: "", 1: " up"}
    sides = {-1: "lower ", 0: "", 1: "upper "}
    place = ("at the closed end", "between the ends", "at the open end")[door.place + 1]
    parts = (
        f"`{table.MODES[door.mode][0].decode()}`",
        f"the leaf {door.phase}{ways[door.way]} {place}",
        door.wanted not in (0, door.way) and f"told to go{ways[door.wanted]}",
        door.people & CLOSING_EDGE and "someone at the closing edge",
        door.people & OPENING_EDGE and "someone at the opening edge",
        door.failure and sides[door.side] + door.failure,
        door.fault and f"a fault like `{FAULTS[door.fault][1].decode()}`",
    )
    return ", ".join(part for part in parts if isinstance(part, str) and part)
