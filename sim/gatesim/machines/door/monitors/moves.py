"""The figures of each move."""

import numpy as np

from gatemech.description.door import Machine
from gatesim.monitors.base import Block, Column, Monitor
from gatesim.monitors.memory import Timeline


class Moves(Monitor):
    """It only measures: rollback at release, and the time and the error of full travels."""

    name = "moves"

    def __init__(self, door: Machine) -> None:
        super().__init__()
        self._travel_mm = door.travel_mm
        self._timeline = Timeline()
        self._asked_s = -np.inf
        self._start: tuple[float, float] | None = None
        self._lowest_mm = self._highest_mm = 0.0

    def observe(self, block: Block) -> None:
        positions_mm, begin = block["position_mm"], 0
        for row, _, stimulus in self._timeline(block, live=block.on("drive_on")):
            if stimulus:
                self._asked_s = stimulus.start_s
                continue
            self._widen(positions_mm[begin : row + 1])
            begin, time_s, place_mm = row, float(block["t_s"][row]), float(positions_mm[row])
            if block["drive_on"][row]:
                self._start = self._asked_s if time_s - self._asked_s < 0.5 else time_s, place_mm
                self._lowest_mm = self._highest_mm = place_mm
            elif self._start:
                self._end(time_s, place_mm, *self._start)
        self._widen(positions_mm[begin:])

    def _widen(self, positions_mm: Column) -> None:
        self._lowest_mm = min(self._lowest_mm, float(positions_mm.min()))
        self._highest_mm = max(self._highest_mm, float(positions_mm.max()))

    def _end(self, time_s: float, end_mm: float, start_s: float, start_mm: float) -> None:
        opened = end_mm > start_mm
        back_mm = start_mm - self._lowest_mm if opened else self._highest_mm - start_mm
        self.keep_largest("rollback_mm", back_mm)
        if abs(end_mm - start_mm) > self._travel_mm - 60:
            self.keep_largest("opening_s" if opened else "closing_s", time_s - start_s)
            self.keep_largest("stop_error_mm", abs(end_mm - opened * self._travel_mm))
