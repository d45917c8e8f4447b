"""The firmware on real MicroPython: the unix port, behind a pseudo-terminal."""

import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from gatesim.rigs.bundle import UNIX_ARCHITECTURE
from gatesim.rigs.bytecode import compile_firmware, firmware_sources, write_files
from gatesim.rigs.interpreter import micropython_command
from gatesim.rigs.link import LinkRig
from gatesim.rigs.ports import open_port

HEAP = "240k"

# Objects are twice a board's size here. Collecting often keeps the heap from fragmenting.
_PROGRAM = "import gc; gc.threshold(8192); from gatefw.link.unix import main; main()"


@cache
def unix_modules() -> dict[str, bytes]:
    # As on a board, it gets .mpy files: compiling from source would need more heap than running.
    return compile_firmware(firmware_sources(), UNIX_ARCHITECTURE)


class UnixRig(LinkRig):
    def __init__(self) -> None:
        interpreter = micropython_command()
        self._folder = tempfile.TemporaryDirectory(prefix="gatedrive-")
        write_files(Path(self._folder.name), unix_modules())
        board_end, host_end = os.openpty()
        try:
            port = open_port(os.ttyname(host_end), 0.1)  # this also makes the terminal raw
            self._process = subprocess.Popen(
                [
                    *interpreter,
                    "-X",
                    f"heapsize={HEAP}",
                    "-c",
                    _PROGRAM,
                ],
                stdin=board_end,
                stdout=board_end,
                stderr=board_end,
                cwd=self._folder.name,
                env={**os.environ, "MICROPYPATH": ":.frozen"},
            )
        finally:
            os.close(board_end)
            os.close(host_end)
        super().__init__("micropython", port)

    def _advice(self) -> str:
        return "MicroPython has ended. Try the cpython rig, and report this."

    def close(self) -> None:
        super().close()
        self._process.kill()
        self._process.wait()
        self._folder.cleanup()
