"""A jam leaves no force locked in."""

import numpy as np

from gatesim.monitors.base import Bits, Block, Column, Monitor
from gatesim.monitors.process.chain import Chain
from gatesim.monitors.process.deadline import Deadline
from gatesim.plant import conditions

RELIEF_S = 10.0

_HINDRANCES = conditions.NO_TORQUE | conditions.BRAKE_LOCKED | conditions.STOP_HELD


def bars_easing(block: Block, chain: Chain) -> Bits:
    # After an emergency stop nothing may start, not even to take a force off.
    bits: Bits = block.conditions & _HINDRANCES | chain.unreset * conditions.CHAIN_OPEN
    return bits


class Relief(Monitor):
    name = "locked_force"

    def __init__(self, allowed_N: float, tick_s: float, chain: Chain) -> None:
        super().__init__()
        self._allowed_N = allowed_N
        self._tick_s, self._chain = tick_s, chain
        self.loaded = np.zeros(0, bool)  # of the present block: there is a force to take off
        self._deadline = Deadline(RELIEF_S)

    def _needless_N(self, block: Block) -> Column:
        """The link's force, where the machine does not need it."""
        raise NotImplementedError

    def observe(self, block: Block) -> None:
        force_N = self._needless_N(block)
        self.loaded = force_N > self._allowed_N
        locked = self.loaded & (np.abs(block["speed_mm_s"]) < 0.1)
        late, _, unless = self._deadline(locked, self._tick_s, bars_easing(block, self._chain))
        message = f"{{:.0f}} N stayed locked in for over {RELIEF_S:g} s"
        self.forbid(block, late, message, force_N, unless)
