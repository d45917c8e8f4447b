"""The weir's actions, its full cycle, and its random scenarios."""

import math
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from gatemech.description.weir import Machine
from gatesim.engine import scenario
from gatesim.machines.process.scenario import STATES, Dice, Keys, full_cycle
from gatesim.machines.weir.hydrograph import MOST_FLOW_M3_S, Hydrograph, read_hydrograph

JUMP_MM = 500

WEIR_FAULTS = {
    "level_wire_open": "the level sensor's loop opens",
    "level_frozen": "the level sensor keeps its value",
    "level_jump": f"the level sensor reads {JUMP_MM} mm too low",
    "float_wire_open": "the float's circuit opens, which reads as a high level",
    "float_stuck": "the float never operates",
}

Flow = Annotated[float, Field(ge=0, le=MOST_FLOW_M3_S)]


class Event(scenario.Event):
    faults: ClassVar[dict[str, str]] = scenario.Event.faults | WEIR_FAULTS

    inflow_m3_s: Flow | None = None
    extra_friction_N: float | None = Field(default=None, ge=0, le=1e8)  # ice or debris, at the rack


class Expect(scenario.Expect):
    level_within_mm: float | None = Field(default=None, gt=0)  # of the setpoint, all the time
    level_from_s: float = Field(default=0, ge=0)


class Scenario(scenario.Scenario):
    states = STATES

    start: Literal["closed", "open", "balanced"] | float = "balanced"  # type: ignore[assignment]
    level_mm: float | None = Field(default=None, ge=0, le=30000)  # at the start
    # A constant, a CSV file, or pairs of seconds and m3/s.
    inflow_m3_s: Flow | str | tuple[tuple[float, Flow], ...] | None = None
    event: tuple[Event, ...] = Field(default=(), max_length=scenario.MAXIMUM_EVENTS)
    expect: Expect = Field(default_factory=lambda: Expect.model_validate({}))

    @field_validator("inflow_m3_s", mode="wrap")
    @classmethod
    def _is_an_inflow(cls, value: Any, handler: Any) -> Any:
        cure = (
            f"give a flow from 0 to {MOST_FLOW_M3_S}, a CSV file's name, "
            "or pairs of rising seconds and flows, as in [[0, 5], [3600, 40]]"
        )
        try:
            inflow = handler(value)
        except ValueError:
            raise ValueError(cure) from None
        if isinstance(inflow, tuple) and (
            not inflow or any(a[0] >= b[0] for a, b in pairwise(inflow))
        ):
            raise ValueError(cure)
        return inflow

    @cached_property
    def hydrograph(self) -> Hydrograph:
        """It is empty if the description's inflow applies."""
        inflow = self.inflow_m3_s
        if isinstance(inflow, str):
            folder = self.path.parent if self.path else Path()
            return read_hydrograph(folder / inflow.replace("\\", "/"))
        return [(0.0, inflow)] if isinstance(inflow, float) else list(inflow or ())


def default_scenario(weir: Machine) -> scenario.Scenario:
    return full_cycle(weir, "Lower and raise")


def _flood(weir: Machine, random: Random, at_s: float) -> tuple[float, float, float]:
    """A position, a level and an inflow with which a flap that stands meets the float by then."""
    inflow_m3_s = random.uniform(0.7, 1.5) * min(weir.pool.flood_m3_s, 6000)
    passed_m3_s = random.uniform(0, 0.5) * inflow_m3_s
    rise_mm = 1000 * (inflow_m3_s - passed_m3_s) * at_s / weir.pool.area_m2
    position_mm = math.floor(weir.balanced_mm(passed_m3_s, weir.float_mm))
    return position_mm, max(0, weir.float_mm - rise_mm), inflow_m3_s


def random_scenario(weir: Machine, random: Random) -> Keys:
    """Random commands, levels, inflows, floods, ice and tolerances, and mishaps."""
    duration_s = random.choice((60, 200, 400))
    dice, flap = Dice(weir, random, duration_s), weir.load
    events = [{"at_s": 1, "console": random.choice(("auto", "auto", "open", "close"))}]
    events += dice.commands() + dice.mishaps(WEIR_FAULTS)
    if random.random() < 0.3:
        ice_N = round(random.uniform(0, 2) * weir.overload_N)
        events.append(dice.trigger() | {"extra_friction_N": ice_N} | dice.span(0.5))
    level_mm = flap.level_mm + random.uniform(-1, 1.2) * (weir.float_mm - flap.level_mm)
    level_mm = max(0, level_mm) * random.choice((1, 1, 1, 1, random.random()))
    inflow_m3_s = random.uniform(0, 1.5) * min(weir.pool.flood_m3_s, 6000)
    start = random.choice(("closed", "open", "balanced", dice.place_mm()))
    if dice.emergency_s is not None:
        start, level_mm, inflow_m3_s = _flood(weir, random, dice.emergency_s)
    return {
        "start": start,
        "duration_s": duration_s,
        "level_mm": round(level_mm),
        "inflow_m3_s": round(inflow_m3_s, 2),
        "set": {"control.resume_auto": random.random() < 0.5},
        "actual": dice.tolerances(
            {
                "load.friction_N": flap.friction_N * random.uniform(0.5, 1.5),
                "pool.wave_mm": min(300, weir.pool.wave_mm * random.uniform(0, 2)),
            }
        ),
        "event": events,
    }
