"""The valve's actions, its full cycle, and its random scenarios."""

from random import Random
from typing import ClassVar, Literal

from pydantic import Field

from gatemech.description.valve import Machine
from gatesim.engine import scenario
from gatesim.machines.process.scenario import STATES, Dice, Keys, full_cycle, stroke_s

VALVE_FAULTS = {
    "torque_wire_open": "the torque sensor's loop opens",
    "torque_frozen": "the torque sensor keeps its value",
    "setpoint_wire_open": "the setpoint's loop opens",
    "shutdown_wire_open": "the shutdown input's circuit opens, which reads as a shutdown",
}


class Event(scenario.Event):
    faults: ClassVar[dict[str, str]] = scenario.Event.faults | VALVE_FAULTS

    setpoint_mA: float | None = Field(None, ge=0, le=50)
    shutdown: Literal[True] | None = None
    extra_friction_N: float | None = Field(None, ge=0, le=1e7)  # on the stem


class Scenario(scenario.Scenario):
    states = STATES

    event: tuple[Event, ...] = Field((), max_length=scenario.MAXIMUM_EVENTS)


def default_scenario(valve: Machine) -> scenario.Scenario:
    return full_cycle(valve, "Open, close and seat")


def random_scenario(valve: Machine, random: Random) -> Keys:
    """Random commands, setpoints, shutdowns, friction and tolerances, and mishaps."""
    duration_s = random.choice((2, 3)) * stroke_s(valve)
    dice = Dice(valve, random, duration_s)
    start = random.choice(("closed", "closed", "open", "open", dice.place_mm()))
    first = random.choice(("auto", "open" if start == "closed" else "close"))
    events = [{"at_s": 1, "console": first}, *dice.commands("test"), *dice.mishaps(VALVE_FAULTS)]
    for _ in range(random.randrange(4)):
        setpoint_mA = random.choice((4, 20, *(round(random.uniform(4, 20), 2) for _ in range(4))))
        events.append(dice.trigger() | {"setpoint_mA": setpoint_mA})
    if dice.emergency_s is not None:
        pulse = {"for_s": round(random.uniform(0.2, 2), 3)}
        span = pulse if random.random() < 0.3 else dice.span(0.5)
        events.append({"at_s": dice.emergency_s, "shutdown": True} | span)
    if random.random() < 0.2:
        friction_N = round(random.uniform(0, 1.5) * valve.load.thrust_N)
        events.append(dice.trigger() | {"extra_friction_N": friction_N} | dice.span(0.5))
    return {
        "start": start,
        "duration_s": duration_s,
        "set": {
            "control.resume_auto": random.random() < 0.5,
            "control.open_seating": random.choice(("limit", "torque")),
            "control.signal_loss": random.choice(("stay", "close", "open", 40)),
        },
        "actual": dice.tolerances(
            {
                "load.packing_N": valve.load.packing_N * random.uniform(0.5, 1.5),
                "line.pressure_MPa": valve.line.pressure_MPa * random.uniform(0, 1.1),
                "screw.friction": valve.screw.friction * random.uniform(0.9, 1.15),
                "seat.stiffness_N_mm": valve.seat.stiffness_N_mm * random.uniform(0.8, 1.2),
            }
        ),
        "event": events,
    }
