"""Pairs each typed line with its reply, so that a line which was refused permits nothing."""

from dataclasses import dataclass

from gatesim.monitors.base import Block, Flags, Stimulus
from gatesim.plant import conditions

_REPLY_S = 0.05  # a line with no reply by then may have been obeyed
_LOST_S = 2.0  # and none comes later than this


@dataclass
class _Line:
    stimulus: Stimulus
    lapsed: bool = False
    void: bool = False  # a later stop has overruled it


class Replies:
    def __init__(self) -> None:
        self._waiting: list[_Line] = []
        self.taken: list[tuple[int, Stimulus]] = []  # each line that was not refused, and the row

    def observe(self, block: Block, flooded: Flags) -> None:
        self.taken = []
        typed = [one for one in block.actions if one.action == "console" and one.words]
        if not (self._waiting or typed):
            return
        self._waiting += map(_Line, typed)
        times_s = block["t_s"]
        stops_s = times_s[block.has(conditions.STOP_HELD | conditions.CHAIN_OPEN)].tolist()
        stops_s += [one.start_s for one in typed if one.command == "stop"]
        for time_s, text in block.lines:
            self._wait(block, time_s, stops_s)
            answers = self._waiting and self._waiting[0].stimulus.start_s < time_s
            if answers and text.startswith(("ok", "err")):
                line, row = self._waiting.pop(0), block.row_at(time_s)
                # In a flood, a refusal may be that of any line.
                if not line.void and (text.startswith("ok") or flooded[row]):
                    self.taken.append((row, line.stimulus))
        self._wait(block, float(times_s[-1]), stops_s)

    def _wait(self, block: Block, now_s: float, stops_s: list[float]) -> None:
        for line in self._waiting:
            start_s = line.stimulus.start_s
            lapses = not line.lapsed and start_s + _REPLY_S < now_s + 1e-6
            if lapses:
                line.lapsed = True
                stopped = any(start_s < stop_s <= start_s + _REPLY_S for stop_s in stops_s)
                if not (line.void or (stopped and line.stimulus.command != "set")):
                    self.taken.append((block.row_at(start_s + _REPLY_S), line.stimulus))
            moves = line.stimulus.command != "set"
            line.void |= moves and any(start_s < stop_s < now_s for stop_s in stops_s)
        self._waiting = [one for one in self._waiting if now_s < one.stimulus.start_s + _LOST_S]

    def accepted(self, block: Block, *commands: str) -> Flags:
        """Flag the rows at which one of these commands was not refused."""
        flags = block.never.copy()
        for row, stimulus in self.taken:
            flags[row] |= stimulus.command in commands
        return flags
