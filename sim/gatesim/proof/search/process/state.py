"""All that the search knows of one instant."""

from dataclasses import dataclass
from typing import NamedTuple

from gatefw.apps.process import table
from gatefw.apps.process import words as w

STILL, RUNS, HALTS, EASES, HOLDS = "stands", "runs", "halts", "eases", "is held by the motor"

SOUND, SPENT = "", "its one failure is over"
JAM, TRIP, WEAK_BRAKE, OTHER = "a jam", "a tripping drive", "a weak brake", "a failing part"
STUCK = {-1: "a stuck closed limit", 1: "a stuck open limit"}
DEAD = {-1: "a dead closed limit", 1: "a dead open limit"}


@dataclass(frozen=True)
class Machine:
    duty_way: int  # 0: it must stay where it is
    seat: int  # the end that seats by torque, or 0
    is_valve: bool  # a pulse calls for its whole duty, it can be tested, and its load never slides


MACHINES = {
    "weir": Machine(1, 0, False),
    "valve": Machine(-1, -1, True),
    "valve that stays": Machine(0, -1, True),
}


class State(NamedTuple):
    # The plant
    place: int = 0  # -1 at the closed end, 1 at the open one
    seated: bool = False
    failure: str = SOUND
    calls: bool = False  # the duty's input
    stop_held: bool = False
    # The controller
    mode: int = w.STOPPED
    axis: str = STILL
    way: int = 0  # of the move that runs, or waits to
    goal: int = 0  # the end that it is sent to
    fault: bool = False
    locked: bool = False
    automatic: bool = False
    owed: bool = False
    end: int = 0  # that it believes in, and has in flash
    proved: bool = False
    sure: bool = False
    liar: bool = False  # it knows that the failed limit lies
    # What only the rules know
    asked: bool = False  # a person's order, or automatic mode's, still stands
    heard: bool = False  # the duty was called for at the last check

    def describe(self) -> str:
        place = {-1: "closed", 0: "between", 1: "open"}[self.place]
        way = {-1: "wants to close", 0: "", 1: "wants to open"}[self.way]
        flags = [name for name, value in self._asdict().items() if value is True]
        parts = table.MODES[self.mode][0].decode(), place, self.axis, way, self.failure, *flags
        return ", ".join(filter(None, parts))
