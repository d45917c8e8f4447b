"""The weir or the valve on an emulated RP2040: tick time, gaps and free heap.

    python benchmarks/rp2040_process.py IMAGE.uf2 weir|valve [modbus]

A move meets a jam and then the emergency duty, with the console flooded throughout.
"""

import statistics
import sys
from pathlib import Path

from rp2040 import Bench, RecordingRig

from gatemech.boards import load_board
from gatemech.description.loading import change_description, load_description
from gatemech.errors import InputError
from gatesim.machines.lookup import make_scenario, start_simulation

LEAST_HEAP_KB = 60
DURATION_S = 12

# It turns round for the duty, meets a jam, eases it, and goes on to its end.
_STORIES = {
    "weir": (
        {"start": 3030},
        {"at_s": 1, "press": "close"},
        {"at_s": 2, "fault": "float_wire_open"},
        {"at_s": 3, "fault": "drive_trip", "for_s": 0.1},
        {"at_s": 5.5, "fault": "jam", "for_s": 4},
    ),
    "valve": (
        {"start": 6},
        {"at_s": 1, "press": "open"},
        {"at_s": 2, "shutdown": True},
        {"at_s": 3, "fault": "drive_trip", "for_s": 0.1},
        {"at_s": 5, "fault": "jam", "for_s": 1},
    ),
}


def main(image: str, machine: str, drive_kind: str = "inverter") -> bool:
    description = change_description(load_description(machine), {"drive.kind": drive_kind})
    keys, *events = _STORIES[machine]
    events.append({"at_s": 0.5, "fault": "console_flood", "for_s": DURATION_S - 0.5})
    scenario = make_scenario(description, {**keys, "duration_s": DURATION_S, "event": events})
    rig = RecordingRig(load_board("pico").wire(description), Path(image))
    with start_simulation(description, scenario, rig) as simulation:
        bench = Bench(simulation, rig)
        simulation.advance(DURATION_S + 0.5)
        simulation.act(press="stop")
        simulation.advance(1)
        heap_KB = bench.free_heap_bytes() / 1024
        tick_ms, period_ms = rig.figures["worst_tick_us"] / 1000, 1000 * simulation.tick_s
        gap_ms = rig.figures["worst_gap_us"] / 1000
        bench.report("Ends at", f"{simulation.position_mm:.1f} mm")
        median_ms = statistics.median(rig.moving_ticks_us) / 1000
        bench.report("Median tick while moving", f"{median_ms:.2f} ms")
        bench.report("Worst tick", f"{tick_ms:.2f} ms", f"{period_ms:g} ms", tick_ms <= period_ms)
        most_ms = 2 * period_ms
        bench.report(
            "Worst gap while moving", f"{gap_ms:.2f} ms", f"{most_ms:g} ms", gap_ms <= most_ms
        )
        bench.report(
            "Free heap", f"{heap_KB:.0f} KB", f"{LEAST_HEAP_KB} KB", heap_KB >= LEAST_HEAP_KB
        )
        violations = [violation.message for violation in simulation.finish()]
        bench.report("Monitors violated", "; ".join(violations) or "none", "none", not violations)
    return bench.passed


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4) or sys.argv[2] not in _STORIES:
        sys.exit(__doc__)
    try:
        sys.exit(not main(*sys.argv[1:]))
    except InputError as error:
        sys.exit(str(error))
