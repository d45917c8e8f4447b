"""The virtual board, its plant and its clock."""

import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Generic, Protocol, Self, TypeVar

from gatemech.boards import Wiring
from gatemech.errors import InputError
from gatesim.rigs.base import Rig
from gatesim.rigs.bundle import UNIX_ARCHITECTURE
from gatesim.rigs.bytecode import write_files
from gatesim.rigs.flashed import FlashedRig
from gatesim.rigs.virtual.chip import VirtualChip
from gatesim.rigs.virtual.terminal import Terminal

_LONGEST_CATCH_UP_S = 0.25
_LONGEST_BOOT_S = 3.0


class _Ticking(Protocol):
    tick_s: float

    @property
    def time_s(self) -> float: ...

    def advance(self, duration_s: float) -> None: ...


Simulation = TypeVar("Simulation", bound=_Ticking)


class _VirtualRig(FlashedRig):
    def __init__(self, wiring: Wiring, folder: Path, cable: Terminal, flashed: bool) -> None:
        super().__init__("virtual", wiring, UNIX_ARCHITECTURE, self._power_up)
        self._folder, self._cable, self._flashed = folder, cable, flashed

    def _power_up(self, files: Mapping[str, bytes]) -> VirtualChip:
        if self._flashed:
            write_files(self._folder, dict(files))
        self.chip = VirtualChip(self._wiring.chip.name, self._folder, self._cable)
        return self.chip

    def boot(self) -> None:
        super().boot()
        self._booting = False  # the plant does not wait, and there may be no firmware to wait for

    def close(self) -> None:
        if self._chip:
            self.chip.unplug()


class VirtualBoard(Generic[Simulation]):
    """The chip's clock and the plant's advance together, and only their pace follows the host's.

    So a loaded host makes the machine slow, and never makes a tick late.
    """

    def __init__(
        self,
        wiring: Wiring,
        attach: Callable[[Rig], Simulation],
        *,
        blank: bool = False,
        folder: Path | None = None,
    ) -> None:
        """`attach` starts the machine's simulation on the board.

        A `folder` keeps the board's files. One that holds any is started as it is.
        """
        with ExitStack() as stack:
            cable = Terminal()
            stack.callback(cable.close)
            self.port = cable.port
            folder = folder or Path(
                stack.enter_context(tempfile.TemporaryDirectory(prefix="gatedrive-"))
            )
            used = _holds_files(folder)
            if used and blank:
                raise InputError(f"{folder}: not empty, so not a blank board. Name a new folder.")
            self._rig = _VirtualRig(wiring, folder, cable, flashed=not (blank or used))
            self.simulation = attach(self._rig)
            stack.callback(self._rig.close)
            while not self._rig.chip.listening and self.simulation.time_s < _LONGEST_BOOT_S:
                self._tick(time.monotonic() + self.simulation.tick_s)
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def run(self, stopped: Callable[[], bool]) -> None:
        due_s = time.monotonic()
        while not stopped():
            due_s = max(due_s, time.monotonic() - _LONGEST_CATCH_UP_S) + self.simulation.tick_s
            due_s = min(due_s, self._tick(due_s))

    def _tick(self, due_s: float) -> float:
        """Serve the port until it is time, run one tick, and return when it began."""
        # The link runs in lock-step, so its frames need not wait for the clock.
        while not self._rig.chip.relay(max(0.0, due_s - time.monotonic())):
            if time.monotonic() >= due_s:
                break
        began_s = time.monotonic()
        self.simulation.advance(self.simulation.tick_s)
        return began_s


def _holds_files(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return any(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Name a folder that you can write.") from None
