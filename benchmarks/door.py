"""Print the reference door's figures for docs/safety.md, from the plant's truth."""

from collections import Counter
from typing import Any

from gatemech import load_description
from gatesim import RunResult, make_scenario, simulate
from gatesim.machines.lookup import default_scenario

Keys = dict[str, Any]

DOOR = load_description("door")
CYCLE = default_scenario(DOOR).model_dump(exclude_defaults=True)
OPEN, CLOSE = {"at_s": 1, "press": "open"}, {"at_s": 1, "press": "close"}
HEIGHTS_MM = range(50, 2100, 50)
# A cut is worst when it comes just as the edge would have stopped the leaf anyway.
CUT_DEPTHS_MM = (0.5, 3, 6, 7, 8, 9, 10)
PEAK = "peak_contact_force_N"


def run(data: Keys) -> RunResult:
    return simulate(DOOR, make_scenario(DOOR, data))


def report(title: str, scenarios: list[Keys], *names: str) -> None:
    results = [run(data) for data in scenarios]
    verdicts = Counter(result.verdict for result in results)
    print(f"{title}: " + ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items()))
    for name in names:
        print(f"  worst {name}: {max(result.figures[name] for result in results):g}")


def meeting(height_mm: float, *events: Keys, **keys: Any) -> Keys:
    obstacle = {"at_s": 0, "obstacle_mm": height_mm}
    return {"start": "open", "duration_s": 22, "event": [obstacle, CLOSE, *events]} | keys


def opening(*events: Keys) -> Keys:
    return {"start": "closed", "duration_s": 16, "event": [OPEN, *events]}


def sound_door() -> None:
    moves = ("stop_error_mm", "rollback_mm")
    peaks = ("opening_s", "closing_s", "peak_motor_torque_Nm", "peak_link_force_N")
    report("A cycle", [CYCLE], *moves, *peaks)
    masses = [{"load.mass_kg": share * DOOR.load.moving_mass_kg} for share in (0.85, 1.15)]
    report("15 % lighter and heavier", [CYCLE | {"actual": mass} for mass in masses], *moves)
    stop = {"at_s": 2, "press": "stop"}
    starts = [
        {"start": height_mm, "duration_s": 3, "actual": mass, "event": [press, stop]}
        for height_mm in range(50, 2100, 250)
        for mass in ({}, *masses)
        for press in (OPEN, CLOSE)
    ]
    report("Starts at any height, unreferenced", starts, "rollback_mm")
    forces = (PEAK, "above_150_N_s", "above_25_N_s", "reaction_ms")
    report("Obstacles every 10 mm", [meeting(mm) for mm in range(10, 2100, 10)], *forces)
    report("An object of 5 mm", [meeting(5)], PEAK)


def brake_alone() -> None:
    cuts = {"Power cut": {"fault": "power_loss"}, "Emergency stop": {"press": "emergency"}}
    for title, cut in cuts.items():
        scenarios = [
            meeting(height_mm, {"below_mm": height_mm - depth_mm} | cut)
            for height_mm in HEIGHTS_MM
            for depth_mm in CUT_DEPTHS_MM
        ]
        report(f"{title} at the touch", scenarios, PEAK)


def faulty_door() -> None:
    for fault in ("brake_worn", "brake_late", "edge_deaf"):
        # It strikes just before the touch, so that no earlier stop has shown it.
        scenarios = [meeting(mm, {"below_mm": mm + 10, "fault": fault}) for mm in HEIGHTS_MM]
        report(f"{fault} at an obstacle", scenarios, PEAK)
    broken, held = {"at_s": 0.5, "fault": "edge_wire_open"}, CLOSE | {"for_s": 28}
    scenarios = [
        meeting(mm, event=[{"at_s": 0, "obstacle_mm": mm}, broken, held], duration_s=30)
        for mm in HEIGHTS_MM
    ]
    report("Hold-to-run past a broken edge", scenarios, PEAK)
    link = "peak_link_force_N"
    report("Frozen to the floor", [opening({"at_s": 0.5, "fault": "jam"})], link)
    jams = [opening({"above_mm": mm, "fault": "jam"}) for mm in HEIGHTS_MM]
    report("Jammed while opening", jams, link)


def brake_test() -> None:
    for percent in range(95, 0, -1):
        worn = {"at_s": 2, "fault": "brake_worn", "size_percent": percent}
        if run(opening(worn)).fault == "brake_weak":
            print(f"The brake test finds a brake with {percent} % of its torque left")
            return
    print("The brake test finds nothing")


def main() -> None:
    sound_door()
    brake_alone()
    faulty_door()
    brake_test()


if __name__ == "__main__":
    main()
