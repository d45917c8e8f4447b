"""What `gatedrive check` runs on a door or a sliding gate."""

from dataclasses import replace
from typing import Any

from gatemech.description.door import Machine
from gatesim.engine.cases import EVERY_MONITOR, Case
from gatesim.engine.result import RunResult
from gatesim.engine.scenario import Keys
from gatesim.machines.door.scenario import (
    DOOR_FAULTS,
    Scenario,
    default_scenario,
    single_faults,
    travel_times_s,
)
from gatesim.machines.probes import probe_cases

FLOOR_OBJECT_MM = 25.4  # 16 CFR 1211.7

_FAULT_HEIGHTS = (0.1, 0.5, 0.9)  # shares of the travel
_CUT_HEIGHTS = (0.25, 0.45, 0.65, 0.9)
_TOUCHED_MM = 0.5  # this far into an obstacle, the leaf has touched it whatever happens next
_FORCE_FIGURES = ("peak_contact_force_N", "above_150_N_s", "above_25_N_s", "reaction_ms")
_FAULT_FIGURES = ("fall_mm", "peak_contact_force_N")
_BRAKE_FAULTS = ("brake_worn", "brake_late", "brake_welded")
_CUTS: dict[str, Keys] = {
    "Emergency stop": {"press": "emergency", "for_s": 2},
    "Power cut": {"fault": "power_loss", "for_s": 2},
}

_EDGE = "Press the edge by hand at each inspection: the leaf must turn back."
_COVERS = {
    **{fault: _EDGE for fault in DOOR_FAULTS if "edge_" in fault},
    "beam_stuck_clear": "Break the beam at each inspection; the edge guards meanwhile.",
    "spring_break": "Fit a spring-break device, and inspect the spring.",
}


class _Moves:
    """Makes scenarios that start at one end and press the button for the other."""

    def __init__(self, door: Machine) -> None:
        self.travel_s = dict(zip(("open", "close"), travel_times_s(door), strict=True))

    def __call__(
        self, title: str, way: str, events: list[Keys], after_s: float, **keys: Any
    ) -> Scenario:
        data = {
            "title": title,
            "start": "closed" if way == "open" else "open",
            "duration_s": 1 + self.travel_s[way] + after_s,
            "set": {"control.auto_close_s": 0},
            "event": [{"at_s": 1, "press": way}, *events],
        }
        return Scenario.of(data | keys)


def cases(door: Machine) -> list[Case]:
    move = _Moves(door)
    cycle = default_scenario(door).model_copy(update={"set": {"control.auto_close_s": 0}})
    found = [
        *_force_cases(door, move),
        *_service_cases(door, move),
        *_interrupted_cases(door, move),
        *_cut_cases(door, move),
        *_fault_cases(door, move),
        *probe_cases(cycle, single_faults(door), _COVERS),
    ]
    # To hold a leaf that has come loose is what the fall arrest is for.
    return [replace(c, strict=("fall",)) if c.group == "chain_break" else c for c in found]


def _made_contact(result: RunResult) -> list[str]:
    touched = result.figures["peak_contact_force_N"] > 0
    return [] if touched else ["the leaf never reached the meter, so nothing was measured"]


def _force_cases(door: Machine, move: _Moves) -> list[Case]:
    travel_mm = door.travel_mm
    points = [
        (f"Force at {gap_mm:g} mm", "close", "obstacle_mm", gap_mm)
        for gap_mm in dict.fromkeys((50, 300, travel_mm - 300))
    ]
    points.append((f"Floor object, {FLOOR_OBJECT_MM} mm", "close", "obstacle_mm", FLOOR_OBJECT_MM))
    if not door.is_vertical:
        points += [
            (f"Force {gap_mm:g} mm before open", "open", "opening_obstacle_mm", travel_mm - gap_mm)
            for gap_mm in (50, 300, travel_mm - 300)
        ]
    return [
        Case(
            title,
            move(title, way, [{"at_s": 0.5, action: place_mm}], 6),
            _made_contact,
            keep_trace=True,
            figures=_FORCE_FIGURES,
            strict=(EVERY_MONITOR,),
        )
        for title, way, action, place_mm in points
    ]


def _service_cases(door: Machine, move: _Moves) -> list[Case]:
    """The door must work on a bad day, and its guards must act."""
    cycle = default_scenario(door).model_dump(exclude_defaults=True)
    cycle |= {"set": {"control.auto_close_s": 0}, "duration_s": cycle["duration_s"] + 2}

    def cycle_case(title: str, fault: str = "", **actual: float) -> Case:
        events = [*cycle["event"], *([{"at_s": 0, "fault": fault}] if fault else [])]
        data = cycle | {"title": title, "event": events, "actual": {"load": actual}}
        figures = ("opening_s", "closing_s", "stop_error_mm", "rollback_mm")
        return Case("No false trips", Scenario.of(data), _opened, figures=figures)

    found = [
        cycle_case("A full cycle"),
        cycle_case("Cold: three times the friction", friction_N=cold_friction_N(door)),
        cycle_case("Wet: 15 % heavier", mass_kg=1.15 * door.load.moving_mass_kg),
        cycle_case("Chattering limits", "limit_chatter"),
        cycle_case("Input spikes", "glitches"),
    ]
    middle_mm = door.travel_mm / 2
    if door.photocell.fitted:
        events = [{"below_mm": middle_mm, "beam": "blocked", "for_s": 0.02}]
        scenario = move("A break of 20 ms", "close", events, 4, expect={"state": "open"})
        found.append(Case("Photocell", scenario, figures=("reaction_ms",)))
    if door.is_vertical and door.encoder.fitted:
        title = f"Overload, {door.control.overload_kg:g} kg"
        events = [{"at_s": 0, "extra_load_kg": door.control.overload_kg}]
        found.append(Case(title, move(title, "open", events, 0, expect={"state": "fault"})))
    return found


def cold_friction_N(door: Machine) -> float:
    """Three times the friction, as far as a leaf on a cable would still close by its weight."""
    friction_N = 3 * door.load.friction_N
    if door.output.kind == "drum":
        least_N = min(door.hanging_force_N(place_mm) for place_mm in door.places_mm)
        friction_N = max(door.load.friction_N, min(friction_N, 0.5 * least_N))
    return friction_N


def _opened(result: RunResult) -> list[str]:
    return [] if "opening_s" in result.figures else ["it did not open fully"]


def _contacts(door: Machine) -> list[tuple[str, str, Keys, Keys]]:
    """In the slow zone and at full speed: the words, the way, the obstacle, and the trigger."""
    low_mm, fast_mm = 300, round(0.4 * door.travel_mm)
    found: list[tuple[str, str, Keys, Keys]] = [
        (
            f"at contact at {place_mm} mm, closing",
            "close",
            {"at_s": 0.5, "obstacle_mm": place_mm},
            {"below_mm": place_mm - _TOUCHED_MM},
        )
        for place_mm in dict.fromkeys((low_mm, fast_mm))
        if place_mm < door.travel_mm
    ]
    if not door.is_vertical:
        obstacle = {"at_s": 0.5, "opening_obstacle_mm": fast_mm}
        trigger = {"above_mm": fast_mm + _TOUCHED_MM}
        found.append((f"at contact at {fast_mm} mm, opening", "open", obstacle, trigger))
    return found


def _interrupted_cases(door: Machine, move: _Moves) -> list[Case]:
    """Something cuts the reversal short, and later the next start button must free the person."""
    interruptions: dict[str, Keys] = {
        "Stop": {"press": "stop"},
        "Step": {"press": "step"},
        "Emergency stop": _CUTS["Emergency stop"],
        "Power dip": {"fault": "power_loss", "for_s": 0.1},
    }
    found = []
    for name, action in interruptions.items():
        for place, way, obstacle, touch in _contacts(door):
            events = [obstacle, touch | action, {"at_s": move.travel_s[way] + 4, "press": "step"}]
            scenario = move(f"{name} {place}, then step", way, events, 10)
            found.append(Case(f"{name} at contact", scenario, _made_contact, False, _FORCE_FIGURES))
    if door.edge.fitted:
        way_mm = min(300, door.travel_mm / 2)
        held_s = round(way_mm / door.creep_speed_mm_s + 6)
        events = [
            {"at_s": 0.5, "fault": "edge_wire_open"},
            {"at_s": 0.5, "obstacle_mm": door.travel_mm - way_mm},
            {"at_s": 1, "press": "close", "for_s": held_s},
        ]
        title = "Hold-to-run past a broken edge, into an obstacle"
        scenario = move(title, "close", [], 0, event=events, duration_s=held_s + 8)
        found.append(Case("Hold-to-run", scenario, _made_contact, False, _FORCE_FIGURES))
    return found


def _cut_cases(door: Machine, move: _Moves) -> list[Case]:
    """With the motor cut off, a faulty brake is all that is left."""
    found = []
    for fault in _BRAKE_FAULTS:
        for name, cut in _CUTS.items():
            for share in _CUT_HEIGHTS:
                place = {"below_mm": round(share * door.travel_mm)}
                title = f"{fault} and {name.lower()} at {place['below_mm']} mm, closing"
                scenario = move(title, "close", [place | {"fault": fault}, place | cut], 4)
                found.append(Case(fault, scenario, figures=_FAULT_FIGURES))
            for words, way, obstacle, touch in _contacts(door):
                events = [obstacle, touch | {"fault": fault}, touch | cut]
                scenario = move(f"{fault} and {name.lower()} {words}", way, events, 6)
                found.append(Case(fault, scenario, _made_contact, figures=_FAULT_FIGURES))
    return found


def _fault_cases(door: Machine, move: _Moves) -> list[Case]:
    found = []
    for fault in single_faults(door):
        for way, trigger in (("open", "above_mm"), ("close", "below_mm")):
            starts: dict[str, Keys] = {"before the start": {"at_s": 0.5}}
            for share in _FAULT_HEIGHTS:
                starts[f"at {share * door.travel_mm:.0f} mm"] = {trigger: share * door.travel_mm}
            for place, start in starts.items():
                events = [start | {"fault": fault}]
                after_s = 1.0
                if fault in _BRAKE_FAULTS:
                    # It shows only once the brake has to hold. The way down is at creep speed.
                    events.append(start | {"press": "stop"})
                    after_s = door.travel_mm / door.creep_speed_mm_s
                title = f"{fault} {place}, {'opening' if way == 'open' else 'closing'}"
                found.append(Case(fault, move(title, way, events, after_s), figures=_FAULT_FIGURES))
        for place, way, obstacle, touch in _contacts(door):
            scenario = move(f"{fault} {place}", way, [obstacle, touch | {"fault": fault}], 6)
            found.append(Case(fault, scenario, _made_contact, figures=_FAULT_FIGURES))
    events = [
        {"at_s": 0.5, "fault": "jam"},
        {"at_s": 5, "console": "reset"},
        {"at_s": 6, "press": "open", "for_s": 3},
    ]
    scenario = move("jam at rest, a reset, and a second try", "open", events, 0, duration_s=16)
    return [*found, Case("jam", scenario, figures=("peak_link_force_N",))]
