"""The door's monitors: force, fall and reaction time; and the figures of each move."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from gatemech.description.door import Machine
from gatesim.machines.door.permits import Permits
from gatesim.machines.door.settings import creep_mm_s
from gatesim.monitors.axis import HardStop, axis_monitors
from gatesim.monitors.base import Accumulator, Changes, Flags, Monitor, Rows, Stimulus
from gatesim.monitors.exemptions import EXEMPTIONS, exempt, falling_free
from gatesim.engine.machine import Settings

# EN 12453, as quoted by the Door and Hardware Federation; EN 12604 for the fall.
PEAK_N = 400.0
DYNAMIC_N, DYNAMIC_S = 150.0, 0.75
STATIC_N, TOTAL_S = 25.0, 5.0
FALL_MM = 300.0
REACTION_MS = 10.0


def _held_to_run(exemption: str, rows: Rows, stimuli: Sequence[Stimulus]) -> Flags:
    times_s = rows["t_s"]
    held = np.zeros(len(times_s), bool)
    for stimulus in stimuli:
        pressed = stimulus.action == "press" and stimulus.value in ("open", "close")
        if pressed and stimulus.end_s > max(stimulus.start_s + 1, times_s[0] - 1):
            held |= (times_s >= stimulus.start_s + 1) & (times_s <= stimulus.end_s + 0.4)
    return held & exempt(exemption, rows, stimuli) if held.any() else held


class Force(Monitor):
    """An exemption that begins during a contact lasts until that contact ends."""

    name = "force"

    def __init__(self, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._dynamic, self._total = Accumulator(), Accumulator()
        self._blind, self._unable = Accumulator(), Accumulator()

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        force_N = rows["contact_force_N"]
        touching = force_N > 0
        blind = falling_free(rows, stimuli) | _held_to_run("hold_to_run", rows, stimuli)
        blind = self._blind(touching, 1.0 * blind) > 0
        unable = blind | (self._unable(touching, 1.0 * exempt("release", rows, stimuli)) > 0)
        dynamic_s = self._dynamic(touching, self._tick_s * (force_N > DYNAMIC_N))
        total_s = self._total(touching, self._tick_s * (force_N > STATIC_N))
        self.keep_largest("peak_contact_force_N", force_N)
        self.keep_largest("above_150_N_s", dynamic_s)
        self.keep_largest("above_25_N_s", total_s)
        for values, limit, excused, message in (
            (force_N, PEAK_N, blind, "peak force {:.0f} N is above 400 N"),
            (dynamic_s, DYNAMIC_S, unable, "force stayed above 150 N for over 0.75 s"),
            (total_s, TOTAL_S, unable, "force stayed above 25 N for over 5 s"),
        ):
            self.forbid(rows, (values > limit + 1e-9) & ~excused, message, values)


class Fall(Monitor):
    """A fall is a descent that the motor does not govern. It ends when the leaf stands."""

    name = "fall"

    def __init__(self, door: Machine, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._governed_mm_s = 1400 * door.rated_speed_m_s
        self._fallen = Accumulator()

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        sinking_mm_s = -rows["speed_mm_s"]
        loose = (rows["drive_on"] == 0) | (sinking_mm_s > self._governed_mm_s)
        loose |= sinking_mm_s + rows["drive_speed_mm_s"] > self._governed_mm_s
        loose |= rows["drive_direction"] > 0
        fallen_mm = self._fallen(sinking_mm_s > 0, loose * sinking_mm_s * self._tick_s)
        self.keep_largest("fall_mm", fallen_mm)
        self.forbid(rows, fallen_mm > FALL_MM, "the leaf fell {:.0f} mm, over 300 mm", fallen_mm)


class Reaction(Monitor):
    name = "reaction"

    def __init__(self, door: Machine, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        self._backs_off = not door.is_vertical
        self._untouched, self._pushed = Accumulator(), Accumulator()

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        reaction_ms = rows["reaction_ms"] * ~_held_to_run("hold_to_run", rows, stimuli)
        edge_ms = self._pushed((reaction_ms > 0) & (rows["edge_pressed"] > 0), 1000 * self._tick_s)
        reaction_ms = np.where(_held_to_run("hold_past_beam", rows, stimuli), edge_ms, reaction_ms)
        if self._backs_off:
            since_s = self._untouched(rows["edge_pressed"] == 0, self._tick_s)
            touched = since_s < rows["t_s"] - self._tick_s / 2
            reaction_ms *= ~(touched & (since_s > 0) & (since_s < EXEMPTIONS["back_off"].after_s))
        self.keep_largest("reaction_ms", reaction_ms)
        if reaction_ms.any():
            allowed_ms = np.where(exempt("reaction_hang", rows, stimuli), 40.0, REACTION_MS)
            slipping = exempt("reaction", rows, stimuli)
            allowed_ms[slipping] = 250.0
            allowed_ms[slipping & (rows["position_mm"] < 0)] = np.inf
            message = "the drive pushed on for {:.0f} ms after a safety device tripped"
            self.forbid(rows, reaction_ms > allowed_ms + 1e-6, message, reaction_ms)


class Moves(Monitor):
    """It only measures: rollback at release, and the time and the error of full travels."""

    name = "moves"

    def __init__(self, door: Machine) -> None:
        super().__init__()
        self._travel_mm = door.travel_mm
        self._changes = Changes()
        self._start: tuple[float, float] | None = None
        self._lowest_mm = self._highest_mm = 0.0

    def observe(self, rows: Rows, stimuli: Sequence[Stimulus]) -> None:
        positions_mm, begin = rows["position_mm"], 0
        for index in self._changes(rows["drive_on"]):
            self._widen(positions_mm[begin : index + 1])
            begin, time_s = index, rows["t_s"][index]
            if rows["drive_on"][index]:
                last = bisect_left(stimuli, time_s, key=lambda stimulus: stimulus.start_s) - 1
                asked_s = stimuli[last].start_s if last >= 0 else time_s
                self._start = asked_s if time_s - asked_s < 0.5 else time_s, positions_mm[index]
                self._lowest_mm = self._highest_mm = positions_mm[index]
            elif self._start:
                self._end(time_s, positions_mm[index], *self._start)
        self._widen(positions_mm[begin:])

    def _widen(self, positions_mm: np.ndarray) -> None:
        self._lowest_mm = min(self._lowest_mm, positions_mm.min())
        self._highest_mm = max(self._highest_mm, positions_mm.max())

    def _end(self, time_s: float, end_mm: float, start_s: float, start_mm: float) -> None:
        opened = end_mm > start_mm
        back_mm = start_mm - self._lowest_mm if opened else self._highest_mm - start_mm
        self.keep_largest("rollback_mm", back_mm)
        if abs(end_mm - start_mm) > self._travel_mm - 60:
            self.keep_largest("opening_s" if opened else "closing_s", time_s - start_s)
            self.keep_largest("stop_error_mm", abs(end_mm - opened * self._travel_mm))


def door_monitors(door: Machine, settings: Settings) -> list[Monitor]:
    tick_s = settings["tick_ms"] / 1000
    monitors = [
        Permits(door, settings),
        Force(tick_s),
        Reaction(door, tick_s),
        HardStop(creep_mm_s(door)),
        Moves(door),
        *axis_monitors(door, tick_s),
    ]
    return [*monitors, Fall(door, tick_s)] if door.is_vertical else monitors
