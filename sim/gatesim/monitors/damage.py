"""A fault that shows damage must outlive a reboot."""

from gatesim.monitors.base import Block, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Begins, Latch, Since
from gatesim.plant import conditions

NOT_STORED = Cause(
    "the board stopped before the machine had stood for a second",
    "Test the machine after each power cut, or back up the board's supply.",
)

STORING_S = 1.0  # at rest, which flash needs to be written

_DAMAGE = (
    conditions.BRAKE_WEAK
    | conditions.BRAKE_LATE
    | conditions.BRAKE_HELD_OPEN
    | conditions.SPRING_BROKEN
    | conditions.LINK_PARTED
    | conditions.EDGE_UNSOUND
    | conditions.ENCODER_WRONG
)
_PASSING = conditions.NO_TORQUE | conditions.MOTOR_HOT  # a fault that they cause shows no damage
_RESET_S = 2.5  # a stop button that is held this long may be a reset
_BOOT_S = 1.0


class Resets:
    """Flags the rows in which someone has reset the machine, and so answers for it."""

    def __init__(self, tick_s: float) -> None:
        self._tick_s = tick_s
        self._held, self._typed = Accumulator(), Since(tick_s)

    def __call__(self, block: Block) -> Flags:
        held_s = self._held(block.has(conditions.STOP_HELD), self._tick_s)
        asked = (held_s > _RESET_S) | (self._typed(block.typed("reset")) < 0.3)
        return asked & ~block.reports("fault") & ~block.has(conditions.BOARD_DOWN)


class Damage(Monitor):
    name = "damage_forgotten"

    def __init__(self, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._resets, self._latching = Resets(tick_s), Begins()
        self._disturbed, self._down = Since(tick_s), Since(tick_s)
        self._shown, self._stored, self._rebooted = Latch(), Latch(), Latch()
        self._rested = Accumulator()

    def _is_damaged(self, block: Block) -> Flags:
        return block.has(_DAMAGE)

    def observe(self, block: Block) -> None:
        faulted, down = block.reports("fault"), block.has(conditions.BOARD_DOWN)
        alone = self._disturbed(block.has(_PASSING)) > _BOOT_S
        shows = self._latching(faulted) & self._is_damaged(block) & alone
        shown = self._shown(shows, self._resets(block))
        rested_s = self._rested(shown & faulted & ~block.on("drive_on"), self._tick_s)
        stored = self._stored(rested_s > STORING_S, ~shown)
        rebooted = self._rebooted(shown & down, ~shown) & (self._down(down) > _BOOT_S)
        if rebooted.any():
            well = block.reports("open") | block.reports("closed") | block.reports("stopped")
            message = "a fault that showed damage was gone after a reboot"
            self.forbid(block, rebooted & well, message, None, [(~stored, NOT_STORED)])
