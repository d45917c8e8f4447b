"""An axis's one inverter."""

from gatefw.compat import TYPE_CHECKING
from gatefw.drives.base import BaseDrive
from gatefw.drives.modbus.bank import Bank
from gatefw.seam import ENABLE, Inputs, Outputs

if TYPE_CHECKING:
    from gatefw.console.writer import Writer
    from gatefw.settings import Settings


class Drive(BaseDrive):
    lag_checks = 2

    def __init__(self, settings: "Settings", inputs: Inputs, outputs: Outputs) -> None:
        super().__init__(settings, inputs, outputs)
        self._bank = Bank(settings, inputs, outputs, (settings["bus_address"],))
        self._inverter = self._bank.inverters[0]
        self._bank.on_fault = self._note_fault
        self.service = self._bank.service

    def ready(self, operated: int, idle_ticks: int) -> bool:
        return self._bank.ready()

    def run(self, demand_um_s: int, direction: int) -> None:
        self.outputs.lines |= ENABLE
        share = self.speed_code(demand_um_s) + 2 >> 2
        self._inverter.share = -share if demand_um_s < 0 else share

    def reset(self, active: bool) -> None:
        if active:
            self.fault = 0
            self._bank.restart()

    def is_silent(self) -> bool:
        return self._bank.failures > 0

    def current_mA(self) -> int:
        return self._inverter.current_mA

    def describe(self, writer: "Writer") -> None:
        self._bank.describe(writer)

    def _note_fault(self, fault: int) -> None:
        self.fault = fault
