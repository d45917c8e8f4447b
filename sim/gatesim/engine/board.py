"""The board's life: its supply, resets and hangs, and the console's cable."""

import math
from collections import deque
from collections.abc import Collection
from random import Random

from gatesim.plant import conditions
from gatesim.rigs.base import Rig

BOOT_S = 0.3
WATCHDOG_S = 1.0

_EXACT_S = 1e-9
_KEPT_LINES = 2000
_FLOOD_BYTES_PER_S = 11520
# No vowels, so that noise cannot spell a command.
_NOISE = bytes(byte for byte in range(256) if byte not in b"aeiouAEIOU") + b"\r\n\x03" * 4


class Board:
    def __init__(self, rig: Rig, tick_s: float, seed: int) -> None:
        self.rig = rig
        self.running = False  # whether the rig is ticked
        self.flooding = False
        self.driven = (0, 0)  # the output lines and the speed code
        self.lines: deque[tuple[float, str]] = deque(maxlen=_KEPT_LINES)  # from the console
        self._tick_s = tick_s
        self._seed = seed
        self._noise: Random | None = None
        self._boot_s = 0.0
        self._bite_s = math.inf  # when the watchdog ends a hang

    @property
    def conditions(self) -> int:
        down = not self.running or self._bite_s < math.inf
        return down * conditions.BOARD_DOWN | self.flooding * conditions.CONSOLE_FULL

    @property
    def next_s(self) -> float:
        """When it next changes by itself."""
        return min(self._bite_s, math.inf if self.running else self._boot_s)

    def catch_up(self, now_s: float) -> None:
        if self._bite_s <= now_s + _EXACT_S:
            if self.running:
                self._bite_s = math.inf  # an emulated chip has reset itself
            else:
                self.reset(now_s, BOOT_S)
        if not self.running and self._boot_s <= now_s + _EXACT_S:
            self.rig.console.clear()
            self.rig.boot()
            self.running = True

    def reset(self, now_s: float, duration_s: float) -> None:
        self.running = False
        self.driven = (0, 0)
        self._bite_s = math.inf
        self._boot_s = now_s + duration_s

    def hang(self, now_s: float) -> None:
        if self.running and self.rig.emulates_board:
            self.rig.hang()
            self._bite_s = now_s + WATCHDOG_S + BOOT_S
        elif self.running:
            self.running = False
            self._bite_s, self._boot_s = now_s + WATCHDOG_S, math.inf

    def apply(self, now_s: float, faults: Collection[str]) -> None:
        if "power_loss" in faults:
            self.reset(now_s, math.inf)
        elif self._boot_s == self._bite_s == math.inf:
            self._boot_s = now_s + BOOT_S
        self.flooding = "console_flood" in faults
        if self.flooding and not self._noise:
            self._noise = Random(self._seed)
        self.rig.host_reads = "host_not_reading" not in faults

    def send(self, data: bytes) -> None:
        if self.running:
            self.rig.send(data)

    def type_line(self, line: str) -> None:
        # Ctrl-C clears whatever noise has left on the line.
        self.send(b"\x03" * bool(self._noise) + line.encode() + b"\n")

    def flood(self) -> None:
        """Send one tick's noise."""
        assert self._noise
        self.send(bytes(self._noise.choices(_NOISE, k=int(_FLOOD_BYTES_PER_S * self._tick_s))))

    def take_lines(self, tick: int) -> list[tuple[float, str]]:
        *lines, rest = self.rig.console.split(b"\n")
        self.rig.console[:] = rest
        time_s = round(tick * self._tick_s, 3)
        taken = [(time_s, line.decode(errors="replace").rstrip()) for line in lines]
        self.lines.extend(taken)
        return taken
