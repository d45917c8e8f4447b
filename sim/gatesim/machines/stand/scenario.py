"""The stand's faults, its run through the spectrum, and its random scenarios."""

import math
from itertools import pairwise
from random import Random
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from gatemech.description.stand import Machine
from gatemech.files.section import validate
from gatesim.engine import scenario
from gatesim.engine.faults import AXIS_FAULTS, BOARD_FAULTS, BUS_FAULTS, WIRING_FAULTS
from gatesim.machines.mishaps import draw_fault, draw_power_cut

_SHARED = (
    "drive_trip",
    "phase_loss",
    "motor_hot",
    "encoder_dead",
    "drive_dead",
    "mains_sag",
    "heartbeat_welded",
    "encoder_slips",
)
_MISTAKES = ("phases_swapped", "encoder_swapped")

STAND_FAULTS = {
    "generator_trip": "the generator's inverter trips",
    "jam": "a bearing seizes, and takes three times the motor's rated torque",
    "tooth_broken": "one tooth of the pinion carries nothing",
    "coupling_broken": "the output shaft parts",
    "runaway": "both inverters' frequencies rise by 20 % of the setpoint in each second",
    "input_gauge_open": "the input tube's signal goes to full scale",
    "output_gauge_open": "the output tube's signal goes to full scale",
}
SINGLE_FAULTS = (
    BOARD_FAULTS | BUS_FAULTS | {name: AXIS_FAULTS[name] for name in _SHARED} | STAND_FAULTS
)

START_S = 1.0
_PREPARING_S = 2.0  # zeroing and magnetising
_SETTLING_S = 3.0  # a step's load ramp, and the time to hold it


class Event(scenario.Event):
    faults: ClassVar[dict[str, str]] = SINGLE_FAULTS | {n: WIRING_FAULTS[n] for n in _MISTAKES}

    @model_validator(mode="after")
    def _suits_a_stand(self) -> Self:
        if self.at_s is None:
            raise ValueError("a stand has no position. Use at_s")
        if self.press in ("close", "step"):
            raise ValueError('a stand has no such button. Press "open" to start it')
        return self


class Scenario(scenario.Scenario):
    states = ("stopped", "zeroing", "running", "stopping", "fault")

    event: tuple[Event, ...] = Field((), max_length=scenario.MAXIMUM_EVENTS)

    @model_validator(mode="after")
    def _has_no_position(self) -> Self:
        if self.start != "closed" or self.expect.position_mm is not None:
            raise ValueError("a stand has no position. Leave out start and expect.position_mm")
        return self


def ramp_s(stand: Machine, *speeds_rpm: float) -> float:
    return sum(abs(b - a) for a, b in pairwise(speeds_rpm)) / stand.control.ramp_rpm_s


def pass_s(stand: Machine) -> int:
    """Whole seconds that are enough from power-up, through the spectrum once, to rest."""
    steps = stand.control.spectrum
    ramps_s = ramp_s(stand, 0, *(step.speed_rpm for step in steps), 0)
    steps_s = sum(step.duration_s + _SETTLING_S for step in steps)
    return math.ceil(START_S + _PREPARING_S + ramps_s + steps_s + 2)


def one_pass(stand: Machine, title: str, changes: dict[str, Any]) -> dict[str, Any]:
    return {
        "title": title,
        "duration_s": pass_s(stand),
        "set": {"control.repeats": 1} | changes,
        "event": [{"at_s": START_S, "press": "open"}],
        "expect": {"state": "stopped", "fault": "none"},
    }


def default_scenario(stand: Machine) -> scenario.Scenario:
    return validate(Scenario, one_pass(stand, "The load spectrum", {}), stand.source)


def random_scenario(stand: Machine, random: Random) -> dict[str, Any]:
    """A random spectrum, random commands and tolerances, at most one fault, and a power cut."""
    duration_s = random.choice((15, 25, 40))

    def moment() -> dict[str, Any]:
        return {"at_s": round(random.uniform(0, duration_s - 2), 3)}

    def command() -> dict[str, Any]:
        if random.random() < 0.5:
            return {"press": random.choice(("open", "open", "stop", "emergency"))}
        return {"console": random.choice(("start", "stop", "reset", "status", "result 1"))}

    events = [{"at_s": START_S, "press": "open"}]
    events += [moment() | command() for _ in range(random.randrange(5))]
    if random.random() < 0.7:
        span = {"for_s": round(random.uniform(0.02, 10), 3)} if random.random() < 0.5 else {}
        events.append(moment() | draw_fault(list(SINGLE_FAULTS), random) | span)
    events += draw_power_cut(moment(), random)
    spectrum = [
        step.model_dump() | {"duration_s": random.randint(1, 4)}
        for step in random.choices(stand.control.spectrum, k=random.randint(1, 4))
    ]
    actual = {
        "stage[1].efficiency": stand.efficiency * random.uniform(0.95, 1),
        "drivetrain.drag_Nm": stand.drivetrain.drag_Nm * random.uniform(0.5, 3),
        "drivetrain.stiffness_Nm_rad": stand.drivetrain.stiffness_Nm_rad * random.uniform(0.7, 1.3),
    }
    for key, tube in (("input_tube", stand.input_tube), ("output_tube", stand.output_tube)):
        drift = tube.range_microstrain * random.uniform(-0.02, 0.02)
        actual[f"{key}.offset_microstrain"] = tube.offset_microstrain + drift
    return {
        "duration_s": duration_s,
        "set": {"control.spectrum": spectrum},
        "actual": {key: round(value, 4) for key, value in actual.items()},
        "event": events,
    }
