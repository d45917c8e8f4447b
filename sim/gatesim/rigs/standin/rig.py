"""The stand-in as a rig: any board file's drivers against the plant, with no claim on timing."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from gatemech.boards import Wiring
from gatesim.rigs.bundle import UNIX_ARCHITECTURE
from gatesim.rigs.bytecode import write_files
from gatesim.rigs.flashed import FlashedRig
from gatesim.rigs.standin.chip import StandinChip


class StandinRig(FlashedRig):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__("standin", wiring, UNIX_ARCHITECTURE, self._power_up)
        self._temporary = tempfile.TemporaryDirectory(prefix="gatedrive-")
        self.folder = Path(self._temporary.name)

    def _power_up(self, files: Mapping[str, bytes]) -> StandinChip:
        write_files(self.folder, dict(files))
        self.chip = StandinChip(self._wiring.chip.name, self.folder)
        return self.chip

    def close(self) -> None:
        super().close()
        self._temporary.cleanup()
