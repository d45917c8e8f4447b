"""The remedies that `check` tries on a door or a sliding gate."""

from gatemech.description.door import Machine
from gatesim.engine.cases import Remedy
from gatesim.machines.remedies import larger_parts, missing_parts, scaled

_FORCE = ("force",)
_TRIP_STEPS = 8
_LEAST_TRIP_SHARE = 1.25  # of the closing speed, which must never trip the fall arrest


def remedies(door: Machine) -> list[Remedy]:
    return [*_missing(door), *_fall_arrest(door), *_softer(door), *larger_parts(door)]


def _missing(door: Machine) -> list[Remedy]:
    found = missing_parts(door)
    if not door.edge.fitted:
        found.insert(0, Remedy("Fit a safety edge", ({"edge.fitted": True},)))
    if door.is_vertical and not door.fall_arrest.fitted:
        steps = tuple(
            {"fall_arrest.fitted": True, "fall_arrest.trip_speed_mm_s": speed_mm_s}
            for speed_mm_s in (door.fall_arrest.trip_speed_mm_s, *_lower_trips_mm_s(door))
        )
        found.append(Remedy("Fit a fall arrest", steps, ("fall", "force", "hard_stop")))
    if len(found) > 1:
        together = {key: value for remedy in found for key, value in remedy.steps[0].items()}
        found.append(Remedy("Fit all that it lacks", (together,)))
    return found


def _lower_trips_mm_s(door: Machine) -> list[float]:
    now_mm_s = door.fall_arrest.trip_speed_mm_s
    share = min(1, _LEAST_TRIP_SHARE * door.close_speed_mm_s / now_mm_s) ** (1 / _TRIP_STEPS)
    speeds_mm_s = (round(now_mm_s * share ** (step + 1), -1) for step in range(_TRIP_STEPS))
    return [speed_mm_s for speed_mm_s in dict.fromkeys(speeds_mm_s) if speed_mm_s < now_mm_s]


def _fall_arrest(door: Machine) -> list[Remedy]:
    if not (door.is_vertical and door.fall_arrest.fitted):
        return []
    trips = tuple({"fall_arrest.trip_speed_mm_s": speed} for speed in _lower_trips_mm_s(door))
    return [
        Remedy("Fit a fall arrest that trips sooner", trips, ("fall", "hard_stop")),
        scaled("Fit one that bites sooner", door, "fall_arrest.catch_mm", (0.5, 0.1), ("fall",)),
    ]


def _softer(door: Machine) -> list[Remedy]:
    slower = tuple(
        {"control.close_speed_mm_s": round(share * door.close_speed_mm_s)} for share in (0.75, 0.5)
    )
    found = [
        Remedy("Close more slowly", slower, ("force", "fall")),
        scaled("Let it reverse sooner", door, "control.ramp_s", (0.5,), _FORCE),
    ]
    if door.edge.fitted:
        deeper = tuple(
            {
                "edge.solid_mm": round(door.edge.solid_mm * factor),
                "edge.stiffness_N_mm": round(door.edge.stiffness_N_mm / factor, 1),
            }
            for factor in (2, 4)
        )
        found.insert(1, Remedy("Fit a softer, deeper edge", deeper, _FORCE))
    return found
