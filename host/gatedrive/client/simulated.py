"""The console of a simulated machine."""

import threading
import time

from gatedrive.client.connection import Connection
from gatesim.engine.board import BOOT_S
from gatesim.engine.simulation import Simulation

_LEAVING = ("ok maintenance", "ok link")
_LONGEST_CATCH_UP_S = 0.5


class SimulatedConnection(Connection):
    """Time passes while the client is in use: in real time, or else as fast as it goes."""

    name = "simulation"

    def __init__(self, simulation: Simulation, real_time: bool) -> None:
        self.simulation = simulation
        self.lock = threading.RLock()  # another thread holds it to use the simulation
        self._real_time = real_time
        self._reached_s = time.monotonic()

    def send(self, line: str) -> None:
        with self.lock:
            self.simulation.act(console=line)

    def receive(self) -> bytes:
        with self.lock:
            if self._real_time:
                self._catch_up()
            lines = [line for _, line in self.simulation.lines]
            self.simulation.lines.clear()
            if any(line in _LEAVING for line in lines):
                self.simulation.act(fault="board_reset")  # there is no REPL to go to
                self.simulation.advance(BOOT_S + self.simulation.tick_s)
        return "".join(f"{line}\n" for line in lines).encode()

    def close(self) -> None:
        self.simulation.rig.close()

    def now_s(self) -> float:
        return self.simulation.time_s

    def pause(self, duration_s: float) -> None:
        if self._real_time:
            time.sleep(duration_s)
        else:
            with self.lock:
                self.simulation.advance(duration_s)

    def _catch_up(self) -> None:
        now_s, tick_s = time.monotonic(), self.simulation.tick_s
        self._reached_s = max(self._reached_s, now_s - max(_LONGEST_CATCH_UP_S, tick_s))
        if ticks := int((now_s - self._reached_s) / tick_s):
            self.simulation.advance(ticks * tick_s)
            self._reached_s += ticks * tick_s
