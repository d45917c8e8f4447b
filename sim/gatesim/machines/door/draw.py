"""The door's random runs. Most meet an obstacle, and most of what happens does so around then."""

import math
from collections.abc import Mapping
from random import Random

from gatemech.description.door import Machine
from gatesim.engine.cases import Family
from gatesim.engine.scenario import Keys
from gatesim.machines.door.scenario import single_faults, travel_times_s
from gatesim.machines.mishaps import draw_fault
from gatesim.plant import conditions

BRANCHES = 12

_AIMED_SHARE = 0.9
_FORK_MM = 60  # before the obstacle
_BUTTONS = ("open", "open", "close", "close", "step", "step", "step", "stop", "stop", "emergency")
_WORDS = ("open", "close", "stop", "step", "step", "reset", "goto", "set", "learn")
# Each limit is also a broken wire, and the brake carries the leaf, so these come more often.
_COMMON = ("limit_open_stuck", "limit_closed_stuck", "brake_worn", "encoder_dead")


def draw_family(door: Machine, random: Random) -> Family:
    return _Dice(door, random).family()


def stimuli(door: Machine) -> list[str]:
    obstacles = ["obstacle_mm"] + ["opening_obstacle_mm"] * (not door.is_vertical)
    return [
        *(f"press {button}" for button in dict.fromkeys(_BUTTONS)),
        *(f"console {word}" for word in dict.fromkeys(_WORDS)),
        *(f"fault {name}" for name in single_faults(door)),
        "beam blocked",
        *obstacles,
    ]


class _Dice:
    """A family has at most one fault, in its trunk or in a branch. Power cuts come on top."""

    def __init__(self, door: Machine, random: Random) -> None:
        self._door = door
        self._random = random
        self._way = -1 if door.is_vertical or random.random() < 0.5 else 1
        self._aimed = random.random() < _AIMED_SHARE
        self._has_fault = False
        self._place_mm = 0.0  # of the obstacle

    def family(self) -> Family:
        random, door = self._random, self._door
        changes: Keys = {}
        if random.random() < 0.2:
            changes["control.auto_close_s"] = 2
        if random.random() < 0.25:
            changes["control.region"] = "us"
        trunk = {"set": changes, "actual": self._tolerances()}
        events: list[Keys] = []
        if random.random() < 0.1:
            load_kg = round(random.uniform(0.2, 2.5) * door.control.overload_kg)
            events.append({"at_s": 0.5, "extra_load_kg": load_kg})
        if random.random() < 0.1:
            events.append({"at_s": 0.6, "console": self._setting()})
        if random.random() < 0.15:
            self._has_fault = True
            events.append(self._fault(random.uniform(0, 2), lasting=0.85))
        return self._approach(trunk, events) if self._aimed else self._roam(trunk, events)

    def _approach(self, trunk: Keys, events: list[Keys]) -> Family:
        """The leaf runs at an obstacle, and the trunk ends just before they meet."""
        random, way, travel_mm = self._random, self._way, self._door.travel_mm
        # Counted from the end that it runs toward.
        gap_mm = random.uniform(25, travel_mm - 2 * _FORK_MM)
        if random.random() < 0.2:
            gap_mm = random.uniform(4, 60)
        start: float | str = "open" if way < 0 else "closed"
        manner = random.random()
        if manner < 0.3:  # with its place unknown, or under a held button: both are slow
            start_mm = min(travel_mm - 10, gap_mm + _FORK_MM + random.uniform(5, 150))
            start = round(start_mm if way < 0 else travel_mm - start_mm)
        word = "close" if way < 0 else "open"
        command: Keys = {"at_s": 1, "press": word}
        if manner < 0.12 and not self._has_fault and self._door.edge.fitted:
            self._has_fault = True
            name = "edge" if way < 0 else "opening_edge"
            events.append({"at_s": 0.5, "fault": name + random.choice(("_wire_open", "_shorted"))})
            command["for_s"] = round(random.uniform(3, 10), 2)
        elif manner > 0.9:
            command = {"at_s": 1, "console": word}
        elif manner > 0.75:
            command["press"] = "step"
        place_mm = round(gap_mm if way < 0 else travel_mm - gap_mm, 1)
        events += [{"at_s": 0.5, "obstacle_mm" if way < 0 else "opening_obstacle_mm": place_mm}]
        self._place_mm = place_mm
        fork_mm = place_mm - way * _FORK_MM
        within_mm = (fork_mm, math.inf) if way < 0 else (-math.inf, fork_mm)
        duration_s = 8 + travel_times_s(self._door)[way < 0]
        trunk |= {"start": start, "duration_s": duration_s, "event": [*events, command]}
        return Family(trunk, within_mm, self._meet, _unsettled)

    def _roam(self, trunk: Keys, events: list[Keys]) -> Family:
        """Anything may happen anywhere, but mostly as the leaf comes to an end."""
        random, travel_mm = self._random, self._door.travel_mm
        near_mm = random.uniform(10, 200)
        places_mm = (near_mm, travel_mm - near_mm, random.uniform(10, travel_mm - 10))
        start = random.choice(("closed", "closed", "open", "open", *map(round, places_mm)))
        buttons = {"closed": ("open",), "open": ("close",)}.get(str(start), ("open", "close"))
        duration_s = random.uniform(0.8, 1 + travel_times_s(self._door)[start == "open"])
        if not isinstance(start, str):
            duration_s = random.uniform(0.8, 4)
        events.append({"at_s": 1, "press": random.choice(buttons)})
        for _ in range(random.randrange(3)):
            events += self._command(random.uniform(1, 1 + duration_s), learns=False)
        trunk |= {"start": start, "duration_s": round(duration_s, 2), "event": events}
        near_ends_mm = (_FORK_MM, travel_mm - _FORK_MM)
        within_mm = {"closed": (-math.inf, near_ends_mm[1]), "open": (near_ends_mm[0], math.inf)}
        return Family(
            trunk, within_mm.get(str(start), (-math.inf, math.inf)), self._wander, _unsettled
        )

    def _meet(self, random: Random, truth: Mapping[str, float]) -> tuple[list[Keys], float]:
        self._random = random
        fork_s, speed_mm_s = truth["t_s"], max(40, abs(truth["speed_mm_s"]))
        touch_s = fork_s + min(2, abs(truth["position_mm"] - self._place_mm) / speed_mm_s)

        def near() -> float:
            spread_s = random.choice((0.03, 0.1, 0.3, 0.8))
            return max(fork_s, touch_s + 0.06 + random.gauss(0, spread_s))

        events = []
        for _ in range(random.choice((0, 1, 1, 2))):
            events += self._command(near())
        if not self._has_fault and random.random() < 0.65:
            events.append(self._fault(near()))
        if random.random() < 0.1:
            events.append({"at_s": near(), "beam": "blocked"} | self._span(3))
        if not self._door.is_vertical and random.random() < 0.05:
            behind_mm = round(self._place_mm - self._way * random.uniform(70, 200))
            action = "opening_obstacle_mm" if self._way < 0 else "obstacle_mm"
            events.append({"at_s": touch_s, action: max(0, behind_mm)})
        end_s = touch_s + 1
        tries = random.choice((0, 0, 1, 1, 2))
        if random.random() < 0.4:
            tries = random.choice((1, 2, 2, 3))
            events.append(self._power_cut(near() + random.choice((0, 0, random.uniform(0, 1.5)))))
            end_s = max(end_s, events[-1]["at_s"] + events[-1]["for_s"] + 0.8)
        # Then people try to get out, and hold on to a button that does nothing.
        for _ in range(tries):
            events += self._command(end_s - random.uniform(0, 0.3), wired=0.85)
            if "press" in events[-1] and random.random() < 0.4:
                events[-1] |= {"press": random.choice(("open", "close")), "for_s": 2.5}
            end_s += min(1.6, events[-1].get("for_s", 0)) + random.uniform(0.2, 0.8)
        return _rounded(events), end_s + 0.5

    def _wander(self, random: Random, truth: Mapping[str, float]) -> tuple[list[Keys], float]:
        self._random = random
        fork_s, span_s = truth["t_s"], random.choice((2, 2, 4, 8))

        def sometime() -> float:
            return fork_s + random.uniform(0, span_s)

        events = []
        for _ in range(random.randrange(5)):
            events += self._command(sometime())
        if not self._has_fault and random.random() < 0.7:
            events.append(self._fault(sometime()))
        if random.random() < 0.35:
            events.append(self._power_cut(sometime()))
        if random.random() < 0.25:
            events.append({"at_s": sometime(), "beam": "blocked"} | self._span(3))
        if random.random() < 0.3:
            way = -1 if self._door.is_vertical else random.choice((-1, 1))
            place_mm = truth["position_mm"] + way * random.uniform(0, 400)
            place_mm = round(min(self._door.travel_mm - 4, max(4, place_mm)), 1)
            action = "obstacle_mm" if way < 0 else "opening_obstacle_mm"
            events.append({"at_s": sometime(), action: place_mm} | self._span(10))
        return _rounded(events), fork_s + span_s + random.choice((1, 1, 2, 8))

    def _span(self, longest_s: float, lasting: float = 0.4) -> Keys:
        random = self._random
        for_s = round(longest_s * random.uniform(0.05, 1) ** 2, 3)
        return {} if random.random() < lasting else {"for_s": for_s}

    def _command(self, at_s: float, learns: bool = True, wired: float = 0.6) -> list[Keys]:
        random, when = self._random, {"at_s": round(at_s, 3)}
        if random.random() < wired:
            held_s = random.choice((0.2, 0.2, random.uniform(0.01, 1), random.uniform(1, 8)))
            return [when | {"press": random.choice(_BUTTONS), "for_s": round(held_s, 3)}]
        word = random.choice(_WORDS[: None if learns else -1])
        line = {"goto": f"goto {random.randrange(101)}", "set": self._setting()}.get(word, word)
        events = [when | {"console": line}]
        if word == "learn":
            held: Keys = {"press": "open", "for_s": round(random.uniform(0.5, 8), 3)}
            events.append({"at_s": round(at_s + random.uniform(0.05, 0.5), 3), **held})
        return events

    def _setting(self) -> str:
        """Only `region_us 0` can loosen a protection, and the monitors judge by the description."""
        random, door = self._random, self._door
        speed_mm_s = random.uniform(door.slow_speed_mm_s, door.close_speed_mm_s)
        lines = (
            f"auto_close_s {random.randrange(4)}",
            f"warning_ms {random.randrange(5000, 8000)}",
            f"region_us {random.randrange(2)}",
            f"close_speed_um_s {round(1000 * speed_mm_s)}",
            f"slow_zone_um {round(1000 * (door.control.slow_zone_mm + random.uniform(0, 500)))}",
            f"service_cycles {random.randrange(3)}",
            "creep_speed_um_s 0",
            "edges 0",
        )
        return "set " + random.choice(lines)

    def _fault(self, at_s: float, lasting: float = 0.65) -> Keys:
        random = self._random
        names = single_faults(self._door)
        fault = draw_fault(names + 3 * [name for name in _COMMON if name in names], random)
        return {"at_s": round(at_s, 3), **fault} | self._span(6, lasting)

    def _power_cut(self, at_s: float) -> Keys:
        return {"at_s": at_s, "fault": "power_loss"} | self._span(1.5, lasting=0)

    def _tolerances(self) -> Keys:
        door, uniform = self._door, self._random.uniform
        # A balanced door's spring is set to its leaf, so only the unbalanced weight varies.
        balance = abs(door.hanging_force_N(0)) / door.weight_N(0) if door.is_vertical else 1
        actual = {
            "load.mass_kg": door.load.moving_mass_kg * (1 + balance * uniform(-0.15, 0.15)),
            "load.friction_N": door.load.friction_N * uniform(0.5, 1.5),
            "motor.inertia_kg_m2": door.motor.inertia_kg_m2 * uniform(0.8, 1.2),
            "brake.torque_Nm": door.brake.torque_Nm * uniform(0.9, 1.2),
            "brake.release_ms": door.brake.release_ms * uniform(0.8, 1.2),
            f"brake.{door.brake.switching}_delay_ms": door.brake.delay_ms * uniform(0.7, 1.3),
            "relays.drop_out_ms": door.relays.drop_out_ms * uniform(0.5, 1.3),
            "link.stiffness_N_mm": door.link.stiffness_N_mm * uniform(0.8, 1.2),
        }
        if door.edge.fitted:
            actual["edge.switch_mm"] = door.edge.switch_mm * uniform(0.7, 1.3)
            actual["edge.stiffness_N_mm"] = door.edge.stiffness_N_mm * uniform(0.8, 1.2)
        return {key: float(f"{value:.4g}") for key, value in actual.items()}


def _unsettled(truth: Mapping[str, float]) -> float:
    """Time enough for each limit on a lasting force, or on a leaf that nothing holds."""
    troubled = int(truth["conditions"]) & (conditions.LOAD_LOCKED | conditions.BRAKE_UNSOUND)
    return 5.5 if truth["contact_force_N"] > 0 or troubled else 0


def _rounded(events: list[Keys]) -> list[Keys]:
    return [event | {"at_s": round(event["at_s"], 3)} for event in events]
