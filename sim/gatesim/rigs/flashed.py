"""A rig whose chip boots the flashed files and meets the plant only at its pins."""

import re
from collections.abc import Callable, Mapping

from gatefw.faults import INTERNAL_ERROR
from gatefw.seam import HEARTBEAT, POWER_LINES, Inputs, Outputs
from gatefw.storage import records
from gatemech.boards import Wiring
from gatesim.errors import RigError
from gatesim.rigs.base import Rig, Sensed
from gatesim.rigs.bundle import program_files
from gatesim.rigs.pins import Harness, PinChip

_LONGEST_BOOT_US = 10_000_000
_BACKLOG_US = 1_000_000
_LONGEST_LINE_BYTES = 1000
_EVENT = re.compile(rb"evt (?:state=(\w+)|fault=\w+ number=(\d+))")


class FlashedRig(Rig):
    """It learns the firmware's state as a user does, from the console's `evt` lines."""

    emulates_board = True

    def __init__(
        self,
        name: str,
        wiring: Wiring,
        architecture: str | None,
        make_chip: Callable[[Mapping[str, bytes]], PinChip],
    ) -> None:
        super().__init__()
        self.name = name
        self._wiring = wiring
        self._architecture = architecture
        self._make_chip = make_chip
        self._chip: PinChip | None = None
        self._inputs, self._outputs = Inputs(), Outputs()
        self._fresh = True
        self._behind_us = 0

    def load(self, files: dict[str, bytes]) -> None:
        settings = records.decode(files.get(records.SETTINGS_FILE)) or {}
        self._period_us: int = 1000 * settings.get("tick_ms", 5)
        self._chip = self._make_chip(program_files(self._wiring, self._architecture) | files)
        self.harness = Harness(self._wiring, self._chip)

    def boot(self) -> None:
        if not self._fresh:
            self.harness.chip.reset()
        self._fresh = False
        self._booting = True
        self._forget()

    def hang(self) -> None:
        self.harness.chip.hang()
        self._forget()

    def send(self, data: bytes) -> None:
        self.harness.chip.send(data)

    def tick(self, sensed: Sensed) -> tuple[int, int]:
        inputs, outputs, chip = self._inputs, self._outputs, self.harness.chip
        (
            inputs.switches,
            inputs.encoder_counts,
            inputs.current_code,
            inputs.first_sensor_code,
            inputs.second_sensor_code,
        ) = sensed
        inputs.bus_count = len(self.bus_received)
        inputs.bus_bytes[: inputs.bus_count] = self.bus_received
        chip.host_reading = self.host_reads
        if self._booting:
            self._await_first_tick()
        else:
            self.harness.step(inputs, outputs, self._period_us)
        self.bus_sent = bytes(outputs.bus_bytes[: outputs.bus_count])
        self._listen(chip.receive())
        # With nobody reading the console, and until its backlog is through, that is out of date.
        self._behind_us = self._behind_us - self._period_us if self.host_reads else _BACKLOG_US
        self.state = b"unknown" if self._behind_us > 0 else self._heard_state
        return outputs.lines, outputs.speed_code

    def close(self) -> None:
        if self._chip:
            self._chip.close()

    def _await_first_tick(self) -> None:
        """Hold the plant still meanwhile, so that a scenario's times mean the same on every rig."""
        self._booting = False
        for elapsed_us in range(0, _LONGEST_BOOT_US, self._period_us):
            self.harness.step(self._inputs, self._outputs, self._period_us)
            if self._outputs.lines & (HEARTBEAT | POWER_LINES):
                self.figures["boot_s"] = elapsed_us / 1e6
                self.harness.align_clocks()
                return
        said = self.harness.chip.receive()[-1000:].decode(errors="replace")
        raise RigError(f"{self.name}: the firmware did not start. Its console said: {said}")

    def _forget(self) -> None:
        self._heard_state = self.state = b"off"
        self._partial_line = b""
        self.fault = 0

    def _listen(self, data: bytes) -> None:
        self.console += data
        *lines, rest = (self._partial_line + data).split(b"\n")
        self._partial_line = rest[-_LONGEST_LINE_BYTES:]
        for line in lines:
            event = _EVENT.match(line)
            if event and event[1]:
                self._heard_state = event[1]
                self.fault = self.fault if event[1] == b"fault" else 0
            elif event:
                self.fault = int(event[2])
                self.errors += self.fault == INTERNAL_ERROR
            elif line.startswith(b"Traceback"):
                self.errors += 1
