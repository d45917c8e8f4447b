"""What a controller must know after a reboot. It is a file of its own, as it is written often."""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.storage import records

if TYPE_CHECKING:
    from gatefw.storage.files import MemoryFiles

UNRECORDED = const(2)  # of `end`: this firmware has never run on the board


class State:
    def __init__(self, files: "MemoryFiles") -> None:
        self._files = files
        self.changed = False
        self.end = UNRECORDED  # at which the load rests: -1, 1, or 0 for none
        self.fault = 0  # that shows damage
        self.flags = 0  # the application's own
        data = files.read(records.STATE_FILE)
        if data is not None:
            stored = records.decode(data) or {}
            end, fault = stored.get("end"), stored.get("fault")
            self.end = 1 if end == 1 else -1 if end == -1 else 0
            self.fault = fault if isinstance(fault, int) else 0
            flags = stored.get("flags")
            self.flags = flags if isinstance(flags, int) else 0

    def keep(self, end: int, fault: int) -> None:
        if end != self.end or fault != self.fault:
            self.end = end
            self.fault = fault
            self.changed = True

    def keep_flags(self, flags: int) -> None:
        if flags != self.flags:
            self.flags = flags
            self.changed = True

    def save(self) -> None:
        self.changed = False
        values = {"end": self.end, "fault": self.fault}
        if self.flags:
            values["flags"] = self.flags
        self._files.replace(records.STATE_FILE, records.encode(values))
