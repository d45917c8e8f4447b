"""What the axis asks of any drive."""

from gatefw.compat import TYPE_CHECKING
from gatefw.seam import FULL_SCALE_CODE, Inputs, Outputs

if TYPE_CHECKING:
    from collections.abc import Callable

    from gatefw.console.writer import Writer
    from gatefw.settings import Settings


class BaseDrive:
    """Turning off is not its job: `Outputs.make_safe` does that for every kind."""

    variable_speed = True
    lag_checks = 1  # the most that the motor follows a ramp late, in rounds of slow checks
    trip_switches = 0  # the inputs by which it reports a trip
    ready_switches = 0  # and those that stay closed for as long as it has its supply

    def __init__(self, settings: "Settings", inputs: Inputs, outputs: Outputs) -> None:
        self.inputs = inputs
        self.outputs = outputs
        self.fault = 0  # found by the drive itself; stays until `reset`
        # If set, it runs last in every tick. It is told whether to leave what can wait.
        self.service: Callable[[bool], None] | None = None
        self._full_scale_um_s: int = settings["full_scale_um_s"]
        # The finest scaling that stays within 31 bits.
        self._shift = 0
        while self._full_scale_um_s < 1 << (29 - self._shift):
            self._shift += 1
        self._divisor = (self._full_scale_um_s << self._shift) // FULL_SCALE_CODE
        self._full_scale_mA: int = settings["full_scale_mA"]

    def ready(self, operated: int, idle_ticks: int) -> bool:
        """Whether it may start now."""
        return True

    def run(self, demand_um_s: int, direction: int) -> None:
        """Drive for this tick. The demand is the signed no-load speed, slip included.

        A lowered or held load has a demand whose sign differs from the move's `direction`.
        """
        raise NotImplementedError

    def reset(self, active: bool) -> None:
        """Begin or end a pulse that clears a trip."""
        self.fault = 0

    def is_loaded(self) -> bool:
        """False if its current shows that a motor which lags has met nothing."""
        return True

    def is_silent(self) -> bool:
        """Whether the last request got no answer."""
        return False

    def describe(self, writer: "Writer") -> None:
        """Add its own fields to `inputs`."""

    def current_mA(self) -> int:
        # In two halves, so that a large motor's product stays within 31 bits.
        code = self.inputs.current_code >> 4
        return code * (self._full_scale_mA >> 12) + (code * (self._full_scale_mA & 4095) >> 12)

    def speed_code(self, demand_um_s: int) -> int:
        magnitude_um_s = demand_um_s if demand_um_s > 0 else -demand_um_s
        if magnitude_um_s >= self._full_scale_um_s:
            return FULL_SCALE_CODE
        code = (magnitude_um_s << self._shift) // self._divisor
        return code if code < FULL_SCALE_CODE else FULL_SCALE_CODE
