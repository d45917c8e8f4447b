"""The preset weir through its whole flood, and at steady inflow: python benchmarks/flood.py"""

import sys
import time

from gatemech.description.loading import load_description
from gatemech.description.weir import Machine
from gatesim.machines.lookup import simulate
from gatesim.machines.process.scenario import story
from gatesim.machines.weir.checks import FLOOD_MM, STEADY_MM

FLOOD_TARGET_S = 60


def main() -> int:
    weir = load_description("weir")
    assert isinstance(weir, Machine)
    usual, flood = weir.pool.inflow_m3_s, weir.pool.flood_m3_s
    rise_s = 3600 * weir.pool.flood_rise_h
    simulate(weir, story(weir, "Compile", 1))
    passed = True
    for title, duration_s, inflow, within_mm in (
        ("Flood", 2 * rise_s, [(0, usual), (rise_s, flood), (2 * rise_s, usual)], FLOOD_MM),
        (f"Steady at {usual:g} m3/s", 7200, usual, STEADY_MM),
        (f"Steady at {flood:g} m3/s", 7200, flood, STEADY_MM),
    ):
        # A steady run starts with the flap set for a fifth less, so that it has to regulate.
        start: str | float = "balanced"
        if isinstance(inflow, float):
            start = weir.balanced_mm(0.8 * inflow, weir.load.level_mm)
        expect = {"level_within_mm": within_mm, "level_from_s": 0 if title == "Flood" else 3600}
        auto = {"at_s": 1, "console": "auto"}
        keys = {"start": start, "inflow_m3_s": inflow, "expect": expect | {"fault": "none"}}
        began_s, began_cpu_s = time.perf_counter(), time.process_time()
        result = simulate(weir, story(weir, title, duration_s, auto, **keys))
        wall_s, cpu_s = time.perf_counter() - began_s, time.process_time() - began_cpu_s
        good = result.verdict == "pass" and cpu_s <= FLOOD_TARGET_S
        passed = passed and good
        print(
            f"{'pass' if good else 'FAIL'}  {title}, {duration_s / 3600:g} h: "
            f"level within {result.figures['level_error_mm']:.0f} mm (target {within_mm}), "
            f"{result.figures['starts_per_hour']:.0f} starts in the busiest hour, "
            f"{cpu_s:.0f} s of one core ({wall_s:.0f} s on the clock)"
        )
        for violation in (*result.violations, *result.residual_risks):
            print(f"      {violation.message}")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
