"""What `gatedrive check` runs on a door or a sliding gate, and its advice."""

from typing import Any

from gatemech.description.door import Machine
from gatesim.engine.cases import Case
from gatesim.machines.door.scenario import Scenario, default_scenario, single_faults, travel_times_s
from gatesim.monitors.base import Violation
from gatesim.engine.result import RunResult

FLOOR_OBJECT_MM = 25.4  # 16 CFR 1211.7

_FAULT_HEIGHTS = (0.1, 0.5, 0.9)  # shares of the travel
_FORCE_FIGURES = ("peak_contact_force_N", "above_150_N_s", "above_25_N_s", "reaction_ms")


def cases(door: Machine) -> list[Case]:
    return _force_cases(door) + _service_cases(door) + _fault_cases(door)


def _move(
    door: Machine, title: str, way: str, events: list[dict[str, Any]], after_s: float, **keys: Any
) -> Any:
    """A scenario that starts at one end and presses the button for the other."""
    opening_s, closing_s = travel_times_s(door)
    data = {
        "title": title,
        "start": "closed" if way == "open" else "open",
        "duration_s": 1 + (opening_s if way == "open" else closing_s) + after_s,
        "set": {"control.auto_close_s": 0},
        "event": [{"at_s": 1, "press": way}, *events],
    }
    return Scenario.of(data | keys)


def _made_contact(result: RunResult) -> list[str]:
    touched = result.figures["peak_contact_force_N"] > 0
    return [] if touched else ["the leaf never reached the meter, so nothing was measured"]


def _force_cases(door: Machine) -> list[Case]:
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
            _move(door, title, way, [{"at_s": 0.5, action: place_mm}], 6),
            _made_contact,
            keep_trace=True,
            figures=_FORCE_FIGURES,
        )
        for title, way, action, place_mm in points
    ]


def _service_cases(door: Machine) -> list[Case]:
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
        scenario = _move(door, "A break of 20 ms", "close", events, 4, expect={"state": "open"})
        found.append(Case("Photocell", scenario, figures=("reaction_ms",)))
    if door.is_vertical and door.encoder.fitted:
        title = f"Overload, {door.control.overload_kg:g} kg"
        events = [{"at_s": 0, "extra_load_kg": door.control.overload_kg}]
        found.append(Case(title, _move(door, title, "open", events, 0, expect={"state": "fault"})))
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


def _fault_cases(door: Machine) -> list[Case]:
    found = []
    for fault in single_faults(door):
        for way, trigger in (("open", "above_mm"), ("close", "below_mm")):
            starts: dict[str, dict[str, float]] = {"before the start": {"at_s": 0.5}}
            for share in _FAULT_HEIGHTS:
                starts[f"at {share * door.travel_mm:.0f} mm"] = {trigger: share * door.travel_mm}
            for place, start in starts.items():
                events: list[dict[str, Any]] = [start | {"fault": fault}]
                after_s = 1.0
                if fault == "brake_worn":
                    # It shows only once the brake has to hold. The way down is at creep speed.
                    events.append(start | {"press": "stop"})
                    after_s = door.travel_mm / door.creep_speed_mm_s
                title = f"{fault} {place}, {'opening' if way == 'open' else 'closing'}"
                scenario = _move(door, title, way, events, after_s)
                found.append(Case(fault, scenario, figures=("fall_mm",) * door.is_vertical))
        found.append(_fault_at_contact(door, fault))
    return found


def _fault_at_contact(door: Machine, fault: str) -> Case:
    events: list[dict[str, Any]] = [
        {"at_s": 0.5, "obstacle_mm": 300},
        {"below_mm": 310, "fault": fault},
    ]
    return Case(fault, _move(door, f"{fault} 10 mm from an obstacle", "close", events, 6))


def advise(door: Machine, case: Case, violation: Violation) -> str:
    monitor = violation.monitor
    if monitor == "force" and not door.edge.fitted:
        return "Fit a safety edge ([edge]): the motor cannot feel a person through its own inertia."
    if monitor == "fall" and case.group != "brake_worn" and not door.fall_arrest.fitted:
        return "Fit a fall arrest ([fall_arrest]): no firmware can hold a leaf that has come loose."
    if door.brake.switching == "ac" and monitor != "check":
        return 'Switch the brake on its DC side (brake.switching = "dc"): it closes far too late.'
    if door.drive.kind == "contactors":
        return 'Use an inverter (drive.kind = "inverter"): contactors cannot creep or hold a load.'
    if door.is_vertical and not door.encoder.fitted and monitor in ("force", "fall"):
        return "Fit an encoder ([encoder]): without one, nothing notices a leaf that sinks."
    if monitor == "force" and "peak" in violation.message:
        return "Lower control.close_speed_mm_s, or fit a softer, deeper edge or a stronger brake."
    if monitor == "force":
        return "Let it reverse sooner: shorten control.ramp_s, or lower control.close_speed_mm_s."
    if monitor == "fall":
        return "Lower fall_arrest.trip_speed_mm_s, or fit a stronger brake."
    if monitor == "hard_stop":
        return "Fit an encoder and a fall arrest, or leave more room (limits.hard_stop_mm)."
    if case.group.startswith("Overload"):
        return "Slip does not show this load. Raise encoder.counts_per_turn."
    if monitor in ("check", "expect"):
        return "It does not complete its travel. Run gatedrive size: check motor, brake and ratio."
    return "Replay this case with gatedrive sim, and report it: the firmware should prevent this."
