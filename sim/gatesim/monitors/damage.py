"""A fault that shows damage must outlive a reboot."""

from gatesim.monitors.base import Block, Flags, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Begins, Latch, Since, Stored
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
    | conditions.CURRENT_WRONG
    | conditions.BRAKE_LOCKED
    | conditions.LOAD_LOCKED
    | conditions.MOTOR_OPEN
    | conditions.CONTACTOR_HELD
)
# A fault that these cause shows no damage.
_PASSING = conditions.NO_TORQUE & ~_DAMAGE | conditions.MOTOR_HOT
_RESET_S = 2.5  # a stop button that is held this long may be a reset
_BOOT_S = 1.0


def stored_at_rest(tick_s: float) -> Stored:
    return Stored(int(STORING_S / tick_s + 1e-6) + 1)


class Resets:
    """Flags the rows in which someone has reset the machine, and so answers for it."""

    def __init__(self, tick_s: float) -> None:
        self._tick_s = tick_s
        self._held, self._typed = Accumulator(), Since(tick_s)

    def tries(self, block: Block) -> Flags:
        """The same, whether or not it cleared the fault. Call only one of the two."""
        held_s = self._held(block.has(conditions.STOP_HELD), self._tick_s)
        asked = (held_s > _RESET_S) | (self._typed(block.typed("reset")) < 0.3)
        return asked & ~block.has(conditions.BOARD_DOWN)

    def __call__(self, block: Block) -> Flags:
        return self.tries(block) & ~block.reports("fault")


class Damage(Monitor):
    name = "damage_forgotten"

    def __init__(self, tick_s: float) -> None:
        super().__init__()
        self._resets, self._latching = Resets(tick_s), Begins()
        self._disturbed, self._down = Since(tick_s), Since(tick_s)
        self._shown, self._rebooted = stored_at_rest(tick_s), Latch()

    def _is_damaged(self, block: Block) -> Flags:
        return block.has(_DAMAGE)

    def observe(self, block: Block) -> None:
        faulted, down = block.reports("fault"), block.has(conditions.BOARD_DOWN)
        alone = self._disturbed(block.has(_PASSING)) > _BOOT_S
        shows = self._latching(faulted) & self._is_damaged(block) & alone
        shown, lost = self._shown(shows, self._resets(block), faulted & ~block.on("drive_on"), down)
        rebooted = self._rebooted(shown & down, ~shown) & (self._down(down) > _BOOT_S)
        if rebooted.any():
            well = block.reports("open") | block.reports("closed") | block.reports("stopped")
            message = "a fault that showed damage was gone after a reboot"
            self.forbid(block, rebooted & well, message, None, [(lost, NOT_STORED)])
