"""Which console lines ask for a move, and which of them were refused."""

import re

from gatesim.monitors.base import Block, Flags, Stimulus
from gatesim.monitors.memory import Accumulator, Since
from gatesim.plant import conditions

CONSOLE_S = 0.3  # for a line to be read

_PERCENT = re.compile(r"\+?0*([0-9]{1,2}|100)|-(0+)")


def goto_percent(stimulus: Stimulus) -> int | None:
    words = stimulus.words
    is_goto = stimulus.action == "console" and len(words) == 2 and words[0] == "goto"
    found = _PERCENT.fullmatch(words[1]) if is_goto else None
    return int(found[1] or 0) if found else None


def asks_for_move(stimulus: Stimulus, tests: bool) -> bool:
    """`tests`: the machine has a partial stroke."""
    if stimulus.words[:1] == ["test"]:
        return tests
    return stimulus.words in (["open"], ["close"]) or goto_percent(stimulus) is not None


class Refusals:
    """Flags the rows of an `err` that can only be the reply to the last line."""

    def __init__(self, tick_s: float) -> None:
        self._typed, self._noisy, self._unanswered = Since(tick_s), Since(tick_s), Accumulator()

    def __call__(self, block: Block) -> Flags:
        lines = block.never.astype(int)
        for stimulus in block.actions:
            lines[block.row_of(stimulus)] += stimulus.action == "console"
        fresh = self._typed(lines > 0) < CONSOLE_S
        alone = self._unanswered(fresh, lines) == 1
        quiet = self._noisy(block.has(conditions.CONSOLE_FULL)) > 2 * CONSOLE_S
        refused: Flags = block.said("err") & alone & quiet
        return refused
