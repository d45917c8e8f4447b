"""An inverter wired by its terminals: enable, run, reverse and a 0-10 V speed."""

from gatefw.compat import TYPE_CHECKING, micropython
from gatefw.drives.base import BaseDrive
from gatefw.seam import DRIVE_FAULT, DRIVE_READY, DRIVE_RESET, ENABLE, FORWARD, REVERSE

if TYPE_CHECKING:
    from gatefw.settings import Row

SETTINGS: "tuple[Row, ...]" = ()

_RUN = ENABLE | FORWARD
_RUN_REVERSED = _RUN | REVERSE


class Drive(BaseDrive):
    trip_switches = DRIVE_FAULT
    ready_switches = DRIVE_READY

    def ready(self, operated: int, idle_ticks: int) -> bool:
        return operated & (DRIVE_READY | DRIVE_FAULT) == DRIVE_READY

    @micropython.native
    def run(self, demand_um_s: int, direction: int) -> None:
        outputs = self.outputs
        if demand_um_s < 0:
            outputs.lines |= _RUN_REVERSED
        else:
            outputs.lines = outputs.lines & ~REVERSE | _RUN
        outputs.speed_code = self.speed_code(demand_um_s)

    def reset(self, active: bool) -> None:
        self.outputs.lines = self.outputs.lines & ~DRIVE_RESET | (DRIVE_RESET if active else 0)
