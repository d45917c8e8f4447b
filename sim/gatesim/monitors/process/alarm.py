"""A machine that cannot do its duty says so, at the fault lamp."""

from gatemech.description.process import ProcessActuator
from gatesim.monitors.base import Block, Column, Flags, Monitor
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import Duty
from gatesim.plant import conditions

DARK_S = 10.0  # longer than the pause of any blink code


def is_lost(signal_mA: Column) -> Flags:
    """Clearly outside the 3.6 to 21 mA of NAMUR NE 43."""
    return (signal_mA < 3.5) | (signal_mA > 21.2)


class Lamp(Monitor):
    """While there is cause for an alarm, the lamp must not stay dark."""

    name = "alarm"
    silence = ""  # the message, which formats the seconds

    def __init__(self, tick_s: float, allowed_s: float = DARK_S) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._dark = Deadline(allowed_s)

    def _has_cause(self, block: Block) -> Flags:
        raise NotImplementedError

    def observe(self, block: Block) -> None:
        dark = self._has_cause(block) & ~block.on("fault_lamp")
        down = block.conditions & conditions.BOARD_DOWN
        late, dark_s, unless = self._dark(dark, self._tick_s, down)
        self.forbid(block, late, self.silence, dark_s, unless)


class Faulted(Lamp):
    """A reported fault lifts other demands, so it must never be a silent one."""

    silence = "it reported a fault, and showed no alarm for {:.0f} s"

    def _has_cause(self, block: Block) -> Flags:
        return block.reports("fault")


class Unable(Lamp):
    """The drive is gone in a way that shows at rest, or the duty is overdue."""

    silence = "it could not do its duty, and showed no alarm for {:.0f} s"

    def __init__(self, described: ProcessActuator, tick_s: float, duty: Duty) -> None:
        super().__init__(tick_s)
        self._duty = duty
        self._visible = conditions.CHAIN_OPEN | conditions.BUS_CUT
        if described.drive.kind != "dc":  # a bridge has no contact that says it is ready
            self._visible |= conditions.NO_SUPPLY | conditions.DRIVE_TRIPPING

    def _has_cause(self, block: Block) -> Flags:
        # Whoever holds stop knows why it stands, and nothing may have shown the duty yet.
        quiet: Flags = (
            self._duty.hindrances & (conditions.STOP_HELD | conditions.OVERRIDE_DEAF) != 0
        )
        return block.has(self._visible) | (self._duty.overdue & ~quiet)
