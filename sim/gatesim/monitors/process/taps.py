"""A short press may be noise. It counts only where the load behaves as if it had been obeyed."""

from gatesim.monitors.base import Block, Flags
from gatesim.monitors.memory import Latch, Previous, Since
from gatesim.monitors.process.duty import RESPONSE_S

TURNED_S = 2 * RESPONSE_S  # to come to rest, and to start the other way


class Tap:
    def __init__(self, way: int, tick_s: float) -> None:
        """`way` is 0 for the button that halts a move and selects automatic mode."""
        self.way = way
        self._since, self._against, self._along = Since(tick_s), Latch(), Latch()
        self._went = Previous()

    def __call__(self, block: Block, begun: Flags, superseded: Flags) -> tuple[Flags, Flags]:
        """Flag the rows that show it obeyed, and those after a tap the way that it went anyway."""
        way, driven = self.way, block.on("drive_on")
        goes = driven & (block["drive_direction"] == way) if way else ~driven
        late = self._since(begun) > (TURNED_S if way else RESPONSE_S)
        pending = self._against(begun & ~goes, late | superseded | self._went(goes))
        # Where there is nothing to move, nothing can show that it was ignored.
        idle = block.reports("open" if way > 0 else "closed") if way else ~driven
        along = self._along(begun & goes & (way != 0), superseded)
        return pending & goes | begun & idle, along
