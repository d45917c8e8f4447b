"""Whether a lit lamp tells of the trouble at hand, or of something else."""

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Begins, Latch, Previous, Since
from gatesim.monitors.process.lines import CONSOLE_S
from gatesim.plant import conditions

# What may keep a move from its target, so that an alarm which came with it answers for that move.
TROUBLE = conditions.IMMOBILE & ~conditions.BOARD_DOWN | conditions.LOAD_STIFF
TROUBLE |= conditions.ENCODER_WRONG | conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG

# Whatever else keeps the drive from moving, a try shows it, and the lamp can tell of it.
SILENCING = conditions.BOARD_DOWN | conditions.STOP_HELD

# The notices of the manual, by what they tell of. Any other is only advice.
OF_A_MOVE = ("drive_not_ready", "end_unconfirmed")
OF_A_SIGNAL = ("level_lost", "level_frozen", "level_implausible", "signal_lost")
OF_THE_DUTY = ("high_level", "float_stuck", "shutdown")


class Alarm:
    """Flags the lamp's flashes, unless the console has said that they are for another notice."""

    def __init__(self, notices: tuple[str, ...] = OF_A_MOVE + OF_A_SIGNAL + OF_THE_DUTY) -> None:
        self._events = ("evt fault=", *(f"evt notice={notice} " for notice in notices))
        self._other = Latch()

    def announced(self, block: Block) -> Flags:
        return block.said(*self._events)

    def __call__(self, block: Block) -> Flags:
        named = self.announced(block)
        other = self._other(
            block.said("evt notice=") & ~named, named | block.has(conditions.BOARD_DOWN)
        )
        return block.on("fault_lamp") & (~other | block.reports("fault"))


class News:
    """Flags the lamp's flashes for a latched fault, or for an alarm that began within `cause`."""

    def __init__(self, tick_s: float, pause_s: float, notices: tuple[str, ...] = OF_A_MOVE) -> None:
        """`pause_s` is longer than the pause of any blink code."""
        self._pause_s, self._lit, self._dark = pause_s, Since(tick_s), Previous(float("inf"))
        self._alarm, self._told = Alarm(notices), Latch()
        self._begun, self._unnamed = Since(tick_s), Begins()

    def __call__(self, block: Block, cause: Flags) -> Flags:
        lit = block.on("fault_lamp")
        begins = lit & (self._dark(self._lit(lit)) > self._pause_s)
        # Where nobody reads the console, only the plant can show what an alarm is for.
        begun_s = self._begun(begins & cause & block.has(TROUBLE | conditions.SENSOR_WRONG))
        unnamed = self._unnamed((begun_s > CONSOLE_S) & (begun_s < self._pause_s))
        told = self._told((unnamed | self._alarm.announced(block)) & cause, ~cause)
        return self._alarm(block) & (told | block.reports("fault"))
