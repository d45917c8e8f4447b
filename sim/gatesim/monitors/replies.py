"""Pairs each typed line with its reply, so that a line which was refused permits nothing."""

from gatesim.monitors.base import Block, Flags

_REPLY_S = 0.05  # a line with no reply by then may have been obeyed


class Replies:
    def __init__(self) -> None:
        self._waiting: list[tuple[float, str]] = []  # when each came, and its command
        self._accepted: list[tuple[int, str]] = []

    def observe(self, block: Block, flooded: Flags) -> None:
        self._accepted = []
        if not (self._waiting or block.actions):
            return
        typed = [(one.start_s, one.command) for one in block.actions if one.action == "console"]
        waiting = self._waiting + typed
        for time_s, line in block.lines:
            waiting = self._lapse(block, waiting, time_s)
            row = block.row_at(time_s)
            if line.startswith(("ok", "err")) and waiting and waiting[0][0] < time_s:
                (_, command), *waiting = waiting
                # In a flood, a refusal may be that of any line.
                if line.startswith("ok") or flooded[row]:
                    self._accepted.append((row, command))
        self._waiting = self._lapse(block, waiting, float(block["t_s"][-1]))

    def _lapse(
        self, block: Block, waiting: list[tuple[float, str]], now_s: float
    ) -> list[tuple[float, str]]:
        lapsed = [one for one in waiting if one[0] + _REPLY_S < now_s + 1e-6]
        self._accepted += [(block.row_at(time_s + _REPLY_S), word) for time_s, word in lapsed]
        return waiting[len(lapsed) :]

    def accepted(self, block: Block, *commands: str) -> Flags:
        """Flag the rows at which one of these commands was not refused."""
        flags = block.never.copy()
        for row, command in self._accepted:
            flags[row] |= command in commands
        return flags
