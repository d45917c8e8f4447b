"""The firmware in this process. It is the fast rig, and proves nothing about MicroPython."""

from typing import Any

from gatefw.link import bench
from gatefw.storage.files import MemoryFiles
from gatesim.rigs.base import Rig, Sensed
from gatesim.rigs.copying import copy_of


class _Recorder:
    """Stands in for a controller's `decide`, and notes each cell of its table that is looked up."""

    def __init__(self, controller: Any, cells: set[tuple[int, int]]) -> None:
        self._controller = controller
        self._decide = type(controller).decide
        self._cells = cells

    def __call__(self, event: int) -> Any:
        controller = self._controller
        self._cells.add((controller.mode, event))
        return self._decide(controller, event)


class CPythonRig(Rig):
    name = "cpython"

    def __init__(self) -> None:
        super().__init__()
        self.cells: set[tuple[int, int]] = set()  # (mode, event) of each step since the first boot

    @property
    def mode(self) -> str:
        return self.firmware.application.mode_name().decode()

    def load(self, files: dict[str, bytes]) -> None:
        self.files = MemoryFiles(dict(files))

    def boot(self) -> None:
        self.firmware, self._port = bench.boot(self.files)
        controller: Any = self.firmware.application
        if hasattr(controller, "decide"):
            controller.decide = _Recorder(controller, self.cells)

    def tick(self, sensed: Sensed) -> tuple[int, int]:
        firmware, port = self.firmware, self._port
        inputs, outputs = firmware.inputs, firmware.outputs
        (
            inputs.switches,
            inputs.encoder_counts,
            inputs.current_code,
            inputs.first_sensor_code,
            inputs.second_sensor_code,
        ) = sensed
        if self.bus_received or inputs.bus_count:
            inputs.bus_count = len(self.bus_received)
            inputs.bus_bytes[: inputs.bus_count] = self.bus_received
        firmware.tick()
        driven = outputs.lines, outputs.speed_code
        self.state = firmware.application.state
        if outputs.bus_count or self.bus_sent:
            self.bus_sent = bytes(outputs.bus_bytes[: outputs.bus_count])
        port.host_reads = self.host_reads
        firmware.spare()
        if port.sent_count:
            self.console += port.take_sent()
        self.fault = firmware.application.fault
        self.errors = firmware.errors
        return driven

    def send(self, data: bytes) -> None:
        self._port.receive(data)


class SlottedRig(CPythonRig):
    """Faster over a long run, but `vars` shows nothing of its firmware's objects."""

    def boot(self) -> None:
        super().boot()
        parts = self.firmware, self._port, self.files, self.cells
        self.firmware, self._port, self.files, self.cells = copy_of(parts)
