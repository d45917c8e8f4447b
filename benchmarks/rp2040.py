"""The door on an emulated RP2040: tick time, gaps, free heap and the watchdog.

    python benchmarks/rp2040.py IMAGE.uf2 [modbus]

All times are the chip's own, so the host's speed and load do not change them.
"""

import re
import statistics
import sys
from collections.abc import Callable
from pathlib import Path

from gatefw.seam import POWER_LINES
from gatemech.boards import load_board
from gatemech.description.loading import change_description, load_description
from gatemech.errors import InputError
from gatesim.engine.simulation import Simulation
from gatesim.machines.lookup import start_simulation
from gatesim.rigs.base import Sensed
from gatesim.rigs.rp2040.rig import EmulatedRig

OBSTACLE_MM = 1700
LONGEST_WAIT_S = 40


class RecordingRig(EmulatedRig):
    def load(self, files: dict[str, bytes]) -> None:
        super().load(files)
        self.moving_ticks_us: list[float] = []
        self.powered = False

    def tick(self, sensed: Sensed) -> tuple[int, int]:
        lines, speed_code = super().tick(sensed)
        self.powered = bool(lines & POWER_LINES)
        if self.powered:
            self.moving_ticks_us.append(self.chip.tick_us)
        return lines, speed_code


class Bench:
    def __init__(self, simulation: Simulation, rig: RecordingRig) -> None:
        self.simulation = simulation
        self.rig = rig
        self.passed = True

    def report(self, name: str, figure: str, target: str = "", met: bool = True) -> None:
        self.passed &= met
        verdict = ("met" if met else "MISSED") if target else ""
        print(f"{name:<44}{figure:<26}{target:<18}{verdict}".rstrip(), flush=True)

    def wait(self, condition: Callable[[], object]) -> float:
        start_s = self.simulation.time_s
        while not condition():
            if self.simulation.time_s > start_s + LONGEST_WAIT_S:
                sys.exit(f"Gave up in state {self.simulation.state}.")
            self.simulation.advance(self.simulation.tick_s)
        return self.simulation.time_s - start_s

    def move(self, name: str, button: str, state: str, position_mm: float) -> None:
        simulation = self.simulation
        simulation.act(press=button)
        self.wait(lambda: self.rig.powered)
        simulation.advance(2)  # the state is heard late on a flooded console
        self.wait(lambda: simulation.state in ("open", "closed", "stopped", "fault"))
        met = simulation.state == state and abs(simulation.position_mm - position_mm) <= 3
        self.report(name, f"{simulation.state} at {simulation.position_mm:.1f} mm", state, met)

    def start_opening(self) -> None:
        simulation = self.simulation
        start_mm = simulation.position_mm
        simulation.act(press="open")
        self.wait(lambda: simulation.position_mm > start_mm + 30)

    def trip(self, name: str, **action: str | float) -> None:
        simulation = self.simulation
        self.start_opening()
        simulation.act(**action)
        simulation.advance(1)
        self.report(name, simulation.state, "fault", simulation.state == "fault")
        simulation.advance(2)  # a jam is relieved first, and `reset` waits for rest
        simulation.act(console="reset")
        simulation.advance(1)

    def free_heap_bytes(self) -> int:
        lines = self.simulation.lines
        lines.clear()
        self.simulation.act(console="info")
        self.wait(lambda: lines and "heap_free_bytes" in lines[-1][1])
        return int(re.findall(r"heap_free_bytes=(\d+)", lines[-1][1])[0])

    def run(self) -> None:
        simulation, rig = self.simulation, self.rig
        simulation.advance(0.5)
        self.report("From reset to the first tick", f"{rig.figures['boot_s']:.2f} s")
        simulation.act(fault="console_flood")
        self.move("Opens", "open", "open", 2100)
        simulation.act(obstacle_mm=OBSTACLE_MM)
        self.move("Reverses on an obstacle", "close", "open", 2100)
        force_N = simulation.figures["peak_contact_force_N"]
        self.report("Peak force on the obstacle", f"{force_N:.0f} N", "400 N", 0 < force_N <= 400)
        simulation.end("obstacle_mm")
        simulation.act(fault="host_not_reading", for_s=8)
        self.move("Closes, with the host not reading for 8 s", "close", "closed", 0)
        simulation.end("fault")
        simulation.advance(2)
        median_us = statistics.median(rig.moving_ticks_us)
        heap_bytes = self.free_heap_bytes()

        # The tick that latches a fault does the most work.
        self.trip("Emergency stop", press="emergency")
        self.trip("Jam", fault="jam", for_s=0.8)
        tick_us, gap_us = rig.figures["worst_tick_us"], rig.figures["worst_gap_us"]
        self.report("Median tick while moving", f"{median_us / 1000:.2f} ms")
        self.report("Worst tick", f"{tick_us / 1000:.2f} ms", "1.5 ms", tick_us <= 1500)
        self.report("Worst gap while moving", f"{gap_us / 1000:.2f} ms", "10 ms", gap_us <= 10_000)
        self.report("Free heap", f"{heap_bytes / 1024:.0f} KB", "100 KB", heap_bytes >= 102_400)
        self.hang()
        violations = [violation.message for violation in simulation.finish()]
        self.report("Monitors violated", "; ".join(violations) or "none", "none", not violations)

    def hang(self) -> None:
        simulation, rig = self.simulation, self.rig
        self.start_opening()
        simulation.act(fault="firmware_hang")
        reset_s = self.wait(lambda: rig.chip.watchdog_resets)
        self.report("From a hang to the watchdog's reset", f"{reset_s:.2f} s")
        rig.harness.ever_active.clear()
        self.wait(lambda: simulation.state == "stopped")
        simulation.advance(0.5)
        active = sorted(rig.harness.ever_active - {"heartbeat", "bus_direction"})
        self.report("Outputs on after that reset", ", ".join(active) or "none", "none", not active)


def main(image: str, drive_kind: str = "inverter") -> bool:
    door = change_description(load_description("door"), {"drive.kind": drive_kind})
    rig = RecordingRig(load_board("pico").wire(door), Path(image))
    with start_simulation(door, rig=rig) as simulation:
        bench = Bench(simulation, rig)
        bench.run()
    return bench.passed


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    try:
        sys.exit(not main(*sys.argv[1:]))
    except InputError as error:
        sys.exit(str(error))
