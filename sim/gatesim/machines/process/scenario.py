"""What the weir's and the valve's scenarios share."""

import math
from collections.abc import Mapping
from random import Random
from typing import Any

from gatemech.description.process import ProcessActuator
from gatesim.engine.faults import AXIS_FAULTS, BOARD_FAULTS, BUS_FAULTS, can_strike
from gatesim.engine.scenario import Scenario
from gatesim.machines.lookup import machine_of
from gatesim.machines.mishaps import draw_fault, draw_power_cut

STATES = ("closed", "opening", "open", "closing", "stopped", "fault")

Keys = dict[str, Any]

EMERGENCY_SHARE = 0.7  # of the random runs


def stroke_s(description: ProcessActuator) -> int:
    """Whole seconds that are enough for the whole travel."""
    return math.ceil(1.05 * description.travel_mm / (1000 * description.rated_speed_m_s) + 8)


def story(
    description: ProcessActuator, title: str, duration_s: float, *events: Keys, **keys: Any
) -> Scenario:
    data = {"title": title, "duration_s": duration_s, "event": list(events), **keys}
    return machine_of(description).scenario.of(data)


def full_cycle(description: ProcessActuator, title: str, *events: Keys, **keys: Any) -> Scenario:
    travel_s = stroke_s(description)
    presses = ({"at_s": 1, "press": "open"}, {"at_s": 1 + travel_s, "press": "close"})
    keys |= {"start": "closed", "expect": {"state": "closed"}}
    return story(description, title, 1 + 2 * travel_s, *presses, *events, **keys)


def single_faults(description: ProcessActuator, own: Mapping[str, str]) -> list[str]:
    """The faults that can strike this machine in service."""
    faults = [*BOARD_FAULTS, *AXIS_FAULTS, *own, *BUS_FAULTS]
    return [name for name in faults if can_strike(name, description.drive.kind)]


class Dice:
    """Draws the parts of a random scenario. Half of all events fall near its emergency, if any."""

    def __init__(self, description: ProcessActuator, random: Random, duration_s: float) -> None:
        self._description = description
        self._random = random
        self._duration_s = duration_s
        self.emergency_s: float | None = None  # when the flood or the shutdown begins
        if random.random() < EMERGENCY_SHARE:
            self.emergency_s = round(random.uniform(2, 0.4 * duration_s), 3)

    def place_mm(self) -> float:
        return round(self._random.uniform(0.01, 0.99) * self._description.travel_mm, 1)

    def trigger(self) -> Keys:
        random = self._random
        if self.emergency_s is not None and random.random() < 0.5:
            return {"at_s": round(max(0, self.emergency_s + random.uniform(-5, 10)), 3)}
        if random.random() < 0.15:
            return {random.choice(("below_mm", "above_mm")): self.place_mm()}
        return {"at_s": round(random.uniform(0, self._duration_s - 2), 3)}

    def span(self, share: float) -> Keys:
        """It lasts up to this share of the run, or to its end."""
        for_s = round(self._random.uniform(0.02, share * self._duration_s), 3)
        return {"for_s": for_s} if self._random.random() < 0.6 else {}

    def commands(self, *own_words: str) -> list[Keys]:
        random = self._random
        events = []
        for _ in range(random.randrange(7)):
            if random.random() < 0.4:
                button = random.choice(("open", "close", "step", "step", "stop", "emergency"))
                action = {"press": button} | (self.span(0.1) if random.random() < 0.3 else {})
            else:
                words = ("open", "close", "stop", "auto", "manual", "reset", *own_words)
                goto = f"goto {random.randrange(101)}"
                action = {"console": goto if random.random() < 0.25 else random.choice(words)}
            events.append(self.trigger() | action)
        return events

    def mishaps(self, own: Mapping[str, str]) -> list[Keys]:
        """At most one fault, and at most one power cut on top of it."""
        fault = draw_fault(single_faults(self._description, own), self._random)
        faults = [self.trigger() | fault | self.span(0.4)] if self._random.random() < 0.7 else []
        return faults + draw_power_cut(self.trigger(), self._random)

    def tolerances(self, own: Mapping[str, float]) -> Keys:
        description, uniform = self._description, self._random.uniform
        actual = {
            **own,
            "brake.torque_Nm": description.brake.torque_Nm * uniform(0.9, 1.2),
            "brake.release_ms": description.brake.release_ms * uniform(0.8, 1.2),
            "link.stiffness_N_mm": description.link.stiffness_N_mm * uniform(0.8, 1.2),
        }
        return {key: round(value, 2) for key, value in actual.items()}
