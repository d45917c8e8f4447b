"""Slow change: follows the load's drift within bounds, and warns of friction, braking and age."""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import IDLE, MOVING
from gatefw.faults import BRAKING_LONGER, FRICTION_RISING

if TYPE_CHECKING:
    from gatefw.control.axis import Axis
    from gatefw.control.supervisor import Supervisor
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_LEAST_SAMPLES = const(25)
_MOST_SAMPLES = const(200)
_MEMORY_MOVES = const(4)


class Wear:
    def __init__(
        self, settings: "Settings", axis: "Axis", supervisor: "Supervisor", journal: "Journal"
    ) -> None:
        self._settings = settings
        self._axis = axis
        self._supervisor = supervisor
        self._journal = journal
        self._move = axis.moves
        self._stop = axis.stops
        self._direction = self._sum_um_s = self._samples = 0
        self._follow_drift()

    def check(self) -> int:
        """Gather during a move and judge after it. Return a notice or 0."""
        axis = self._axis
        if self._stop != axis.stops:
            self._stop = axis.stops
            return BRAKING_LONGER if self._stopped_late() else 0
        if axis.phase == MOVING:
            if self._supervisor.steady and axis.position.known and self._samples < _MOST_SAMPLES:
                if self._direction != axis.direction:
                    self._direction = axis.direction
                    self._sum_um_s = self._samples = 0
                self._sum_um_s += self._supervisor.extra_um_s + axis.load.trim_um_s
                self._samples += 1
        elif axis.phase == IDLE and self._move != axis.moves:
            self._move = axis.moves
            return self._judge()
        return 0

    def _follow_drift(self) -> None:
        # The bound keeps a door that was wet for weeks from hiding an overload once it is dry.
        bound_um_s = self._settings["overload_um_s"] >> 3
        drift_um_s = self._journal.counters["open_drift_um_s"]
        self._supervisor.follow_drift(max(-bound_um_s, min(bound_um_s, drift_um_s)))

    def _judge(self) -> int:
        axis = self._axis
        settings = self._settings
        counters = self._journal.counters
        if self._samples >= _LEAST_SAMPLES and axis.position.end:
            name = "open_drift_um_s" if self._direction > 0 else "close_drift_um_s"
            counters[name] += (self._sum_um_s // self._samples - counters[name]) // _MEMORY_MOVES
            self._follow_drift()
        self._sum_um_s = self._samples = 0
        # Weight slows one way and speeds the other, so it cancels. Friction slows both.
        friction_um_s = counters["open_drift_um_s"] + counters["close_drift_um_s"] >> 1
        return FRICTION_RISING if 0 < settings["friction_warning_um_s"] < friction_um_s else 0

    def _stopped_late(self) -> bool:
        axis = self._axis
        if not (axis.stopped_from_um_s and axis.stop_was_clean and axis.position.has_encoder):
            return False
        expected_um = axis.expected_overrun_um()
        margin_um: int = expected_um // 4 + self._settings["slip_um"] // 8
        return axis.overrun_um > expected_um + margin_um

    def service_due(self) -> bool:
        counters = self._journal.counters
        interval: int = self._settings["service_cycles"]
        return 0 < interval <= counters["cycles"] - counters["serviced_cycle"]
