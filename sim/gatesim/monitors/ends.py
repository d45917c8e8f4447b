"""Is the load where the firmware says that it is?"""

import math

from gatemech.description.base import Actuator
from gatesim.monitors.base import Block, Monitor
from gatesim.monitors.causes import Cause
from gatesim.monitors.memory import Accumulator, Begins, Latch, Since
from gatesim.plant import conditions

FIRST_START = Cause(
    "the limit was wrong from the first power-up, and nothing had moved yet",
    "Commission it with `learn`, or check each input with `inputs`.",
)
DISPLACED = Cause(
    "the limit sat further from its end than described, and no count could show that",
    "Adjust the limit.",
)
ONLY_WITNESS = Cause("the limit and the encoder were both wrong", "Inspect both.")

_BOTH = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG
_NOTICE_S = 0.75  # for a load that leaves its end unasked: the worst switch bounces 0.5 s


class TrueEnd(Monitor):
    """`open` and `closed` are reported only within `within_mm` of that end, or beyond it."""

    name = "true_end"

    def __init__(
        self,
        actual: Actuator,
        tick_s: float,
        within_mm: float,
        remembers: bool = False,
        displaced_mm: float = 0,
        leaving_mm: float = math.inf,
    ) -> None:
        """`remembers`: a board that starts between the ends has stored that it left them.

        `displaced_mm`: how much sooner than described the limits operate.
        `leaving_mm`: how much further a load may slide, before that is noticed.
        """
        super().__init__()
        self._tick_s = tick_s
        self._within_mm, self._displaced_mm = within_mm, displaced_mm
        self._leaving_mm = leaving_mm
        self._travel_mm = actual.travel_mm
        self._lead_mm = actual.limits.lead_mm if remembers else actual.travel_mm
        self._limit_mm = actual.limits.lead_mm
        self._memories = {
            state: (Begins(), Accumulator(), Since(tick_s), Latch(True), Latch(), Latch())
            for state in ("open", "closed")
        }

    def observe(self, block: Block) -> None:
        position_mm = block["position_mm"]
        between = (position_mm > self._lead_mm) & (position_mm < self._travel_mm - self._lead_mm)
        for state, short_mm, limit in (
            ("open", self._travel_mm - position_mm, conditions.OPEN_LIMIT_WRONG),
            ("closed", position_mm, conditions.CLOSED_LIMIT_WRONG),
        ):
            begins, lasting, since, first, meets, counts = self._memories[state]
            lies = since(block.has(limit)) < _NOTICE_S
            from_start = first(block.never, ~lies | block.on("brake_released") | between)
            met = meets(lies & block.on("brake_released"), ~lies)
            # A count that comes from the other limit shows one that operates too soon.
            far = short_mm >= self._travel_mm - self._limit_mm
            uncounted = block.has(conditions.ENCODER_WRONG | conditions.BOARD_DOWN)
            counted = counts(far & ~uncounted, uncounted)
            reported = block.reports(state)
            wrong = reported & (short_mm > self._within_mm)
            exceeded = wrong & begins(reported) | (lasting(wrong, self._tick_s) > _NOTICE_S)
            slides = reported & (block["speed_mm_s"] != 0)
            exceeded |= slides & (short_mm > self._within_mm + self._leaving_mm)
            if exceeded.any():
                alone = block.has(conditions.ENCODER_WRONG)
                # At the other end, the other limit denies it.
                denied = (short_mm > self._travel_mm - self._within_mm) & ~block.has(_BOTH & ~limit)
                unless = [
                    (from_start & ~denied, FIRST_START),
                    (met & alone & ~denied, ONLY_WITNESS),
                    ((short_mm <= self._within_mm + self._displaced_mm) & ~counted, DISPLACED),
                ]
                message = f"it reported {state} {{:.0f}} mm short of that end"
                self.forbid(block, exceeded, message, short_mm, unless)
