"""When a scenario's events begin and end."""

import math
from collections import deque
from collections.abc import Iterable

from gatesim.engine.scenario import Event
from gatesim.monitors.base import Stimulus

_EXACT_S = 1e-9


class Schedule:
    def __init__(self) -> None:
        self.standing: list[Stimulus] = []
        self._timed: deque[Event] = deque()
        self._crossings: list[Event] = []

    def add(self, events: Iterable[Event]) -> None:
        timed = list(self._timed)
        for event in events:
            (self._crossings if event.at_s is None else timed).append(event)
        self._timed = deque(sorted(timed, key=lambda event: event.at_s or 0))

    @property
    def unfired(self) -> int:
        return len(self._timed) + len(self._crossings)

    @property
    def next_s(self) -> float:
        """When something next begins or ends by the clock."""
        begins_s = (self._timed[0].at_s or 0) if self._timed else math.inf
        return min([begins_s, *(stimulus.end_s for stimulus in self.standing)])

    def take_ended(self, now_s: float) -> bool:
        """Return whether anything has ended."""
        count = len(self.standing)
        self.standing = [one for one in self.standing if one.end_s > now_s + _EXACT_S]
        return len(self.standing) < count

    def take_due(self, now_s: float) -> list[Event]:
        due = []
        while self._timed and (self._timed[0].at_s or 0) <= now_s + _EXACT_S:
            due.append(self._timed.popleft())
        return due

    def quiet_band_mm(self, position_mm: float) -> tuple[float, float]:
        """No trigger can fire, or become able to, while the position stays inside."""
        places_mm = [event.place_mm for event in self._crossings]
        return (
            max((place for place in places_mm if place <= position_mm), default=-math.inf),
            min((place for place in places_mm if place >= position_mm), default=math.inf),
        )

    def take_crossed(self, before_mm: float, after_mm: float) -> list[Event]:
        crossed = [
            event
            for event in self._crossings
            if (event.below_mm is not None and after_mm < event.below_mm <= before_mm)
            or (event.above_mm is not None and before_mm <= event.above_mm < after_mm)
        ]
        for event in crossed:
            self._crossings.remove(event)
        return crossed
