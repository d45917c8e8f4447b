"""Compares what the axis does with what it should. Each check runs once in CHECK_TICKS.

This last layer judges the load and the travel.
"""

from gatefw import faults
from gatefw.control.axis import BLIND, HOLDING, MOVING, URGENT
from gatefw.control.speed import MEAN_CHECKS, STUCK_CHECKS
from gatefw.control.stalls import StallWatch
from gatefw.seam import LIMIT_CLOSED, LIMIT_OPEN


class Supervisor(StallWatch):
    def defer_overload(self) -> None:
        self._filtered_um_s = self._sudden_um_s = 0

    def follow_drift(self, drift_um_s: int) -> None:
        self.drift_um_s = drift_um_s

    def check_load(self) -> None:
        """Judge the load from the motor's slip, which shows it far better than current does."""
        axis = self._axis
        if axis.phase != MOVING or not self.steady or self._move != axis.moves:
            return
        if axis.pull.um_s or axis.manner & URGENT:
            return
        load = axis.load
        # What is asked beyond full output is not given, so it is no load and must not wind up.
        unmet_um_s = max(0, abs(axis.demand_um_s) - self._top_um_s)
        extra_um_s = self.extra_um_s + load.trim_um_s - unmet_um_s
        if self._trim_percent and self.speed_um_s:  # a dead encoder must not wind it up
            trim_um_s = (
                load.trim_um_s + (self.extra_um_s - unmet_um_s) // 4 * self._trim_percent // 25
            )
            load.trim_um_s = max(-self._top_um_s, min(self._top_um_s, trim_um_s))
        # A rescue stops once for a load that nobody has been told of.
        told = self.excused and (
            self._told or self.excused == faults.OVERLOAD or load.hold_um_s <= 0
        )
        judged = axis.direction > 0 and not told
        limit_um_s = self._overload_um_s + self.drift_um_s if judged else self._drag_um_s
        if not axis.position.known:
            risen_um = axis.position.um - axis.position.lowest_um if judged else 0
            extra_um_s += load.spread_um_s - load.spread_above_um_s(risen_um)
            limit_um_s += load.spread_um_s
        # The cap keeps one jolt from tripping it, so that a jam is named as a stall.
        self._filtered_um_s += min(extra_um_s, 3 * limit_um_s) - self._filtered_um_s >> 3
        # At creep speed a jam passes for an overload, until the motor has all but stopped.
        slows = self._slows and axis.profile.speed_um_s <= axis.creep_um_s
        stalling = slows or 0 < self._lagging_checks <= STUCK_CHECKS
        heavy = self._filtered_um_s > limit_um_s or (
            judged and axis.carries_people and self._has_been_grabbed()
        )
        if axis.direction < 0 < load.hold_um_s and axis.carries_people:
            # It runs ahead, as with a broken spring. No brake would stop that in time at a touch.
            unsure_um_s = 0 if axis.position.known else 2 * load.spread_um_s
            heavy = heavy or -self._filtered_um_s > 3 * self._overload_um_s + unsure_um_s
        if heavy and not (axis.slipping or stalling):
            self._told = True
            axis.give_up(faults.BRAKE_STUCK if extra_um_s > self._drag_um_s else faults.OVERLOAD)

    def _has_been_grabbed(self) -> bool:
        """A load that comes under way shows even where the leaf's own weight is in doubt."""
        if self._samples <= MEAN_CHECKS or self._axis.load.hold_um_s <= 0:
            return False
        most_um_s = self._overload_um_s
        risen_um_s = min(self.extra_um_s - self._usual_um_s, 2 * most_um_s)
        self._sudden_um_s += risen_um_s - self._sudden_um_s >> 3
        self._sudden_checks = (
            self._sudden_checks + 1 if self._sudden_um_s > most_um_s * 5 >> 3 else 0
        )
        return self._sudden_checks > STUCK_CHECKS  # a jam has shown as a stall by then

    def follow_load(self) -> None:
        axis = self._axis
        if axis.phase >= HOLDING:
            axis.load.look_up(axis.position, axis.direction)

    def check_travel(self) -> None:
        """Watch the limit behind and the time of the move."""
        axis = self._axis
        if axis.phase != MOVING or self._move != axis.moves:
            return
        direction = axis.direction
        position = axis.position
        behind = self._switches.operated & (LIMIT_CLOSED if direction > 0 else LIMIT_OPEN)
        if behind and not (self.excused or axis.manner & BLIND):
            since_um = position.limit_um(-direction) if position.known else self._start_um
            away_um = (position.um - since_um) * direction
            if away_um > position.window_um >> 2:
                position.doubt()  # it may have begun deeper in the switch than was assumed
            if away_um > position.window_um:
                self._stuck_checks += 1
            if self._stuck_checks >= STUCK_CHECKS:
                axis.fail(faults.LIMIT_NOT_RELEASED)
        else:
            self._stuck_checks = 0
        if (
            self._moving_ms
            > self._settings["open_timeout_ms" if direction > 0 else "close_timeout_ms"]
        ):
            self._check_slow_move()

    def _check_slow_move(self) -> None:
        axis = self._axis
        opening = axis.direction > 0
        settings = self._settings
        full_um_s = settings["open_speed_um_s" if opening else "close_speed_um_s"]
        if axis.cruise_um_s < full_um_s or not self._known:
            allowed_s = axis.position.travel_um // axis.creep_um_s * 3 // 2 + 2
        else:
            allowed_s = settings["open_timeout_ms" if opening else "close_timeout_ms"] // 1000
            allowed_s += axis.position.uncertainty_um // axis.creep_um_s
        if self._moving_ms // 1000 >= allowed_s:
            axis.fail(faults.OPEN_TIME if opening else faults.CLOSE_TIME)
