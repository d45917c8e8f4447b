"""What became of each typed line. One that an overrun console has lost has no answer here."""

import math
from typing import NamedTuple

from gatesim.monitors.base import Block, Flags, Stimulus
from gatesim.plant import conditions

REPLY_S = 0.05  # with no reply by then, nobody may be reading, and the line may have been obeyed

BACKLOG_S = 0.6  # for the console to read what an overrun has left in its buffer
_LATEST_S = 2.0  # no reply comes later than this
_TO_NOISE = ("err reason=unknown_command", "err reason=line_too_long")


class Answer(NamedTuple):
    row: int
    line: Stimulus
    reply: str  # "ok", "err", or "" if none has come in time. A late one gives a second answer.
    unlocked: bool = False  # a refused reset has still ended the wait after an emergency stop


class Answers:
    def __init__(self) -> None:
        self._waiting: list[Stimulus] = []
        self._lapsed = 0  # so many of those have had their empty answer
        self._overrun: list[Stimulus] = []  # lines that may have been lost
        self._replies: list[tuple[str, bool]] = []  # to some of those
        self._noisy_until_s = -math.inf
        self._found: list[Answer] = []

    def __call__(self, block: Block) -> list[Answer]:
        times_s, down = block["t_s"], block.has(conditions.BOARD_DOWN)
        happenings: list[tuple[float, Stimulus | str]] = [
            (one.start_s + 1e-6, one)
            for one in block.actions
            if one.action == "console" and one.words and not down[block.row_of(one)]
        ]
        if happenings or self._waiting or self._overrun:
            happenings += [one for one in block.lines if one[1].startswith(("ok", "err"))]
        self._found = []
        for time_s, happening in sorted(happenings, key=lambda one: one[0]):
            self._wait(block, time_s)
            if isinstance(happening, str):
                self._reply(block.row_at(time_s), happening)
            elif time_s <= self._noise_ends_s(block, block.row_of(happening) + 1):
                self._overrun.append(happening)
            else:
                self._settle(block.row_of(happening))
                self._waiting.append(happening)
        self._wait(block, float(times_s[-1]))
        self._noisy_until_s = self._noise_ends_s(block, len(block))
        return [answer for answer in self._found if not down[answer.row]]

    def _noise_ends_s(self, block: Block, rows: int) -> float:
        if not block.present & conditions.CONSOLE_FULL:
            return self._noisy_until_s
        noisy_s = block["t_s"][:rows][block.has(conditions.CONSOLE_FULL)[:rows]]
        return float(noisy_s[-1]) + BACKLOG_S if len(noisy_s) else self._noisy_until_s

    def _wait(self, block: Block, now_s: float) -> None:
        for line in self._waiting[self._lapsed :]:
            if line.start_s + REPLY_S < now_s:
                self._lapsed += 1
                self._found.append(Answer(block.row_at(line.start_s + REPLY_S), line, ""))
        while self._waiting and self._waiting[0].start_s + _LATEST_S < now_s:
            self._pop()
        if self._overrun and (due_s := self._overrun[-1].start_s + BACKLOG_S) < now_s:
            self._settle(block.row_at(due_s))

    def _pop(self) -> Stimulus:
        self._lapsed = max(0, self._lapsed - 1)
        return self._waiting.pop(0)

    def _reply(self, row: int, text: str) -> None:
        reply = "ok" if text.startswith("ok") else "err", "unlocked=1" in text.split()
        if not self._overrun:
            if self._waiting:
                self._found.append(Answer(row, self._pop(), *reply))
        elif not text.startswith(_TO_NOISE):
            self._replies.append(reply)
            # A reply does not name its line, so they can be paired only if none was lost.
            if len(self._replies) == len(self._overrun):
                pairs = zip(self._overrun, self._replies, strict=True)
                self._found += [Answer(row, line, *reply) for line, reply in pairs]
                self._overrun, self._replies = [], []

    def _settle(self, row: int) -> None:
        """Some were lost. An `ok` is taken for that of an `auto`, which only adds demands."""
        if any(reply == "ok" for reply, _ in self._replies):
            self._found += [
                Answer(row, one, "ok") for one in self._overrun if one.command == "auto"
            ]
        self._overrun, self._replies = [], []


def rows_of(block: Block, answers: list[Answer]) -> Flags:
    flags = block.never.copy()
    flags[[answer.row for answer in answers]] = True
    return flags
