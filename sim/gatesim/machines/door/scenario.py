"""The door's actions, its full cycle, and its random scenarios."""

import math
from typing import ClassVar, Literal

from pydantic import Field

from gatemech.description.door import Machine
from gatesim.engine import scenario
from gatesim.engine.faults import AXIS_FAULTS, BOARD_FAULTS, BUS_FAULTS, can_strike
from gatesim.machines.door.settings import derive

DOOR_FAULTS = {
    "edge_wire_open": "the closing edge's circuit opens",
    "opening_edge_wire_open": "a sliding gate's opening edge's circuit opens",
    "edge_shorted": "the closing edge's circuit is shorted, so it reads as pressed",
    "opening_edge_shorted": "the same, of a sliding gate's opening edge",
    "edge_deaf": "the closing edge reads as healthy, and no longer switches",
    "opening_edge_deaf": "the same, of a sliding gate's opening edge",
    "beam_stuck_clear": "the photocell's contact stays closed",
    "spring_break": "the counterbalance's force is gone",
}


class Event(scenario.Event):
    faults: ClassVar[dict[str, str]] = scenario.Event.faults | DOOR_FAULTS

    beam: Literal["blocked"] | None = None
    obstacle_mm: float | None = Field(None, ge=0, le=30000)
    opening_obstacle_mm: float | None = Field(None, ge=0, le=30000)
    extra_load_kg: float | None = Field(None, ge=0, le=2000)


class Scenario(scenario.Scenario):
    states = ("closed", "opening", "open", "warning", "closing", "stopped", "fault")

    event: tuple[Event, ...] = Field((), max_length=scenario.MAXIMUM_EVENTS)


def travel_times_s(door: Machine) -> tuple[int, int]:
    """Whole seconds that are enough to open, and to close."""
    settings = derive(door)
    opening_s, closing_s = settings["open_timeout_ms"] / 1250, settings["close_timeout_ms"] / 1250
    reckoning_s = 0 if door.encoder.fitted else 0.1 * closing_s + 1
    return math.ceil(opening_s + reckoning_s + 1), math.ceil(closing_s + reckoning_s + 1)


def default_scenario(door: Machine) -> scenario.Scenario:
    opening_s, closing_s = travel_times_s(door)
    data = {
        "title": "Open and close",
        "duration_s": 1 + opening_s + closing_s,
        "event": [{"at_s": 1, "press": "open"}, {"at_s": 1 + opening_s, "press": "close"}],
        "expect": {"state": "closed"},
    }
    return Scenario.of(data)


def single_faults(door: Machine) -> list[str]:
    """The faults that can strike this machine in service."""
    applies = {
        "encoder": door.encoder.fitted,
        "edge": door.edge.fitted,
        "opening": door.edge.fitted and not door.is_vertical,
        "beam": door.photocell.fitted,
        "spring": door.counterbalance.closed_force_N > 0,
    }
    return [
        name
        for name in BOARD_FAULTS | AXIS_FAULTS | DOOR_FAULTS | BUS_FAULTS
        if applies.get(name.split("_")[0], True) and can_strike(name, door.drive.kind)
    ]
