"""Print the reference door's figures for docs/safety.md, from the plant's truth."""

from typing import Any

from gatemech import load_description
from gatesim import make_scenario, simulate
from gatesim.machines.lookup import default_scenario

DOOR = load_description("door")
CYCLE = default_scenario(DOOR).model_dump(exclude_defaults=True)


def report(title: str, scenarios: list[dict[str, Any]], *names: str) -> None:
    results = [simulate(DOOR, make_scenario(DOOR, data)) for data in scenarios]
    print(f"{title}: {sum(result.passed for result in results)} of {len(results)} passed")
    for name in names:
        print(f"  worst {name}: {max(result.figures[name] for result in results):g}")


def meeting(height_mm: float, **keys: Any) -> dict[str, Any]:
    events = [{"at_s": 0, "obstacle_mm": height_mm}, {"at_s": 1, "press": "close"}]
    return {"start": "open", "duration_s": 22, "event": events} | keys


def main() -> None:
    moves = ("stop_error_mm", "rollback_mm")
    peaks = ("opening_s", "closing_s", "peak_motor_torque_Nm", "peak_link_force_N")
    report("A cycle", [CYCLE], *moves, *peaks)
    masses = [{"load.mass_kg": share * DOOR.load.moving_mass_kg} for share in (0.85, 1.15)]
    report("15 % lighter and heavier", [CYCLE | {"actual": mass} for mass in masses], *moves)
    starts = [
        {"start": height_mm, "duration_s": 3, "actual": mass, "event": [press, stop]}
        for height_mm in range(50, 2100, 250)
        for mass in ({}, *masses)
        for press in ({"at_s": 1, "press": "open"}, {"at_s": 1, "press": "close"})
        for stop in [{"at_s": 2, "press": "stop"}]
    ]
    report("Starts at any height, unreferenced", starts, "rollback_mm")
    forces = ("peak_contact_force_N", "above_150_N_s", "above_25_N_s", "reaction_ms")
    report("Obstacles every 10 mm", [meeting(mm) for mm in range(10, 2100, 10)], *forces)


if __name__ == "__main__":
    main()
