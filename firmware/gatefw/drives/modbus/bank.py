"""The inverters on one bus: their turns, the retries, and the faults that follow."""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING, const
from gatefw.drives.modbus.inverter import Inverter
from gatefw.drives.modbus.master import ANSWERED, WAITING, Master
from gatefw.drives.modbus.profiles import PROFILES
from gatefw.seam import DRIVE_FAULT, ENABLE, Inputs, Outputs
from gatefw.settings import FIXED, ticks

if TYPE_CHECKING:
    from collections.abc import Callable

    from gatefw.console.writer import Writer
    from gatefw.settings import Row, Settings

SETTINGS: "tuple[Row, ...]" = (
    ("bus_profile", "", 0, len(PROFILES) - 1, None, FIXED, "Delta, Siemens, Schneider, Invertek"),
    ("bus_address", "", 1, 247, None, FIXED, "the inverter's station number"),
    ("bus_baud", "Bd", 9600, 115_200, None, FIXED, "speed of the line"),
    ("bus_parity", "", 0, 2, None, FIXED, "none, even or odd"),
    ("bus_timeout_ms", "ms", 5, 500, None, FIXED, "from a request to its whole reply"),
    ("bus_attempts", "", 1, 10, None, FIXED, "failures in a row that are a fault"),
    ("bus_full_scale_mHz", "mHz", 20_000, 240_000, None, FIXED, "frequency at full output"),
)

_CLEARING_MS = const(400)  # from the greeting until a trip must be gone
_MOST_RETRIES = const(1_000_000)
_SOUND = b"ok"
_UNGUARDED = b"link_timeout_off"


class Bank:
    """One or two inverters, which run while the wired enable is on. `service` must end a tick."""

    def __init__(
        self, settings: "Settings", inputs: Inputs, outputs: Outputs, stations: tuple[int, ...]
    ) -> None:
        profile = PROFILES[settings["bus_profile"]]
        self.inverters = [
            Inverter(profile, station, settings["bus_full_scale_mHz"]) for station in stations
        ]
        self.on_fault: Callable[[int], None] | None = None
        self._inputs = inputs
        self._outputs = outputs
        self._master = Master(inputs, outputs, ticks(settings, settings["bus_timeout_ms"]))
        self._attempts: int = settings["bus_attempts"]
        self._clearing_limit = ticks(settings, _CLEARING_MS)
        self._addressed = self.inverters[0]
        self._retries = self._relay = 0
        self._verdict: bytes | None = None  # of the last request, until that has been taken
        self._late = False
        self.restart()

    def restart(self) -> None:
        self.fault = self.failures = 0
        self._problem = _SOUND
        self._clearing_ticks = self._clearing_limit
        for index in range(len(self.inverters)):
            self.inverters[index].restart()

    def ready(self) -> bool:
        """Whether the enable may come on: no inverter still holds an old order to run."""
        for index in range(len(self.inverters)):
            inverter = self.inverters[index]
            if inverter.tripped or not inverter.stopped:
                return False
        return not (self.fault or self._relay)

    def service(self, hurried: bool = False) -> None:
        """A hurried tick puts a request, or the use of a reply, off to the next, but no further."""
        # Two equal samples count, as for every switch. The bus would tell of a trip too late.
        relay = self._inputs.switches & DRIVE_FAULT
        if self._clearing_ticks:
            self._clear()
        elif relay & self._relay:
            self._fail(faults.DRIVE_TRIP)
        self._relay = relay
        verdict = self._verdict
        if verdict is WAITING:
            verdict = self._verdict = self._master.receive()
            if verdict is WAITING:
                return
        late = self._late
        self._late = hurried and not late
        if self._late:
            return
        if verdict is not None:
            self._verdict = None
            self._conclude(verdict)
            if hurried or not late:
                return
        # A tick has passed since the reply, which is more than the silence between frames.
        self._addressed.ask(self._master, self._outputs.lines & ENABLE)
        self._verdict = WAITING

    def describe(self, writer: "Writer") -> None:
        writer.field(b" bus=", self._problem)
        writer.field(b" bus_retries=", self._retries)

    def _clear(self) -> None:
        if self.ready():
            self._clearing_ticks = 0
            return
        for index in range(len(self.inverters)):
            if not self.inverters[index].greeted:
                return
        self._clearing_ticks -= 1

    def _conclude(self, verdict: bytes) -> None:
        inverter = self._addressed
        if verdict is ANSWERED:
            inverter.hear(self._master)
            if inverter.unguarded:
                self._lose(_UNGUARDED)
            elif inverter.tripped and not self._clearing_ticks:
                self._fail(faults.DRIVE_TRIP)
        else:
            self._retries = min(self._retries + 1, _MOST_RETRIES)
            self.failures += 1
            if self.failures < self._attempts:
                return
            self._lose(verdict)
        self.failures = 0
        self._addressed = self.inverters[-1] if inverter is self.inverters[0] else self.inverters[0]

    def _lose(self, problem: bytes) -> None:
        if self._problem is _SOUND:
            self._problem = problem
        self._fail(faults.BUS)

    def _fail(self, fault: int) -> None:
        self._outputs.make_safe()
        self.fault = self.fault or fault
        if self.on_fault:
            self.on_fault(self.fault)
