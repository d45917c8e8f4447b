"""The nut's torque, and its profile along the stroke."""

from gatefw.apps.actuator import UNKNOWN
from gatefw.apps.valve.seat import LEVEL_PERCENT
from gatefw.apps.valve.tables import HEALTHY, TORQUE_POINTS
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.control.current_loop import SPAN_UA, CurrentLoop, scale

if TYPE_CHECKING:
    from typing import Any

    from gatefw.console.writer import Writer
    from gatefw.settings import Settings

_IDLE_UA = const(12_000)
_PATIENCE_TICKS = const(4)
_BACKWARD_PERCENT = const(85)  # of the weaker seat's torque
_SLACK_PERCENT = const(40)  # of the back seat's torque
_REST_MS = const(640)
_PROOF_MS = const(1600)


class Torque:
    def __init__(self, settings: "Settings", stored: "dict[str, Any]") -> None:
        self.loop = CurrentLoop(settings["loop_full_scale_uA"], _PATIENCE_TICKS, _IDLE_UA)
        self.mNm = 0  # the last check's mean; positive turns toward open
        self._last: list[int] = stored.setdefault("torques_mNm", [0] * len(settings[HEALTHY]))
        self._measured = False
        self._settings = settings
        self._span_mNm: int = 2 * settings["sensor_range_mNm"]
        self.usual_mNm = 0  # over the last second of this move
        self.above_level = False  # at which a seat is told from a jam
        self.stuck = False  # it shows a torque at rest, so it can trip nothing
        self.runs_free = False  # the nut turned with no torque, when it last did
        self._frozen = False
        self._limit_uA = self._point = self._over = 0
        self._smooth_mNm = self._rest_mNm = self._swing_mNm = self._moved_ms = self._idle_ms = 0
        self._level_uA = self._backward_uA = 0
        # The line's pressure can carry a gate one way with no torque to speak of.
        healthy = settings[HEALTHY]
        self._takes_torque: list[bool] = [
            min(healthy[first : first + TORQUE_POINTS]) > settings["wear_mNm"] >> 1
            for first in (0, TORQUE_POINTS)
        ]

    def is_sound(self) -> bool:
        return not (self._frozen or self.loop.lost)

    def is_slack(self) -> bool:
        slack_uA = self._level_uA * _SLACK_PERCENT // LEVEL_PERCENT
        return self.is_sound() and abs(self.loop.uA - _IDLE_UA) < slack_uA

    def way(self) -> int:
        """The way that the nut turns, or 0 if the signal does not show it."""
        mNm = scale(self.loop.uA - _IDLE_UA, self._span_mNm) - self._rest_mNm
        if not self.is_sound() or abs(mNm) < self._settings["wear_mNm"] >> 2:
            return 0
        return 1 if mNm > 0 else -1

    def blame(self) -> None:
        self._frozen = True

    def forgive(self) -> None:
        self._frozen = self.stuck = False

    def take_measured(self) -> bool:
        """Whether the profile has changed since this was last asked."""
        measured = self._measured
        self._measured = False
        return measured

    def note_start(self, usual_mNm: int) -> None:
        self.usual_mNm = usual_mNm

    def limit_to(self, torque_mNm: int, seat_mNm: int) -> None:
        """Set what `judge` tests, but never more than the stem allows."""
        settings = self._settings
        self._limit_uA = self._as_uA(min(torque_mNm, settings["most_torque_mNm"]))
        self._level_uA = self._as_uA(seat_mNm) * LEVEL_PERCENT // 100
        least_mNm = min(torque_mNm, settings["open_torque_mNm"], settings["close_torque_mNm"])
        self._backward_uA = self._as_uA(least_mNm) * _BACKWARD_PERCENT // 100

    def _as_uA(self, torque_mNm: int) -> int:
        span_mNm = self._span_mNm
        while torque_mNm > 0xFFFF:
            torque_mNm >>= 1
            span_mNm >>= 1
        return torque_mNm * SPAN_UA // span_mNm

    @micropython.native
    def judge(self, direction: int) -> int:
        """Call it in every tick of a move. Return 1 for too much, -1 for that the other way, or 0.

        One sample could be a spike, so it takes two.
        """
        effort_uA = (self.loop.uA - _IDLE_UA) * direction
        self.above_level = effort_uA >= self._level_uA
        before = self._over
        self._over = (
            1 if effort_uA >= self._limit_uA else -1 if effort_uA <= -self._backward_uA else 0
        )
        return before if before == self._over else 0

    def pass_check(self, direction: int, idle: bool, check_ms: int) -> bool:
        """`direction` is that of a move under way. Return whether the signal is newly frozen.

        The thread holds by itself, so a sound signal is nothing at rest and something in a move.
        """
        mean_uA = self.loop.take_mean_uA()
        if not mean_uA or self.loop.lost:
            self._moved_ms = self._idle_ms = 0
            return False
        settings = self._settings
        self.mNm = scale(mean_uA - _IDLE_UA, self._span_mNm)
        self._smooth_mNm += self.mNm - self._smooth_mNm >> 2
        self._idle_ms = min(self._idle_ms + check_ms, _REST_MS) if idle else 0
        if idle:
            self._moved_ms = self._swing_mNm = 0
            if self._idle_ms < _REST_MS:
                return False
            self._rest_mNm = self._smooth_mNm
            self.stuck = abs(self._smooth_mNm) > settings["trip_torque_mNm"] >> 2
            return self.stuck and not self._frozen
        if not direction:
            self._moved_ms = self._swing_mNm = 0
            return False
        self.usual_mNm += self.mNm * direction - self.usual_mNm >> 5
        least_mNm: int = settings["wear_mNm"] >> 3
        self.runs_free = abs(self._smooth_mNm - self._rest_mNm) < 2 * least_mNm
        # The mean over so long leaves little of the noise.
        self._moved_ms += check_ms
        self._swing_mNm += (self.mNm - self._rest_mNm) // (_PROOF_MS // check_ms)
        if self._moved_ms < _PROOF_MS:
            return False
        flat = abs(self._swing_mNm) < least_mNm and self._takes_torque[direction < 0]
        self._moved_ms = self._swing_mNm = 0
        return flat and not self._frozen

    def follow(self, stem_um: int, travel_um: int, direction: int) -> bool:
        """Note the torque at each point that a steady move passes. Return whether it shows wear."""
        step_um = travel_um // TORQUE_POINTS
        before = self._point
        self._point = max(0, min(TORQUE_POINTS, (stem_um + (step_um >> 1)) // step_um))
        if not direction or self._point - before != direction:
            return False
        index = before if direction > 0 else TORQUE_POINTS + self._point
        settings = self._settings
        torque_mNm = max(1, min(self._span_mNm >> 1, self.mNm * direction))
        self._last[index] = torque_mNm
        self._measured = True
        healthy_mNm: int = settings[HEALTHY][index]
        excess_mNm: int = torque_mNm - healthy_mNm - settings["wear_mNm"]
        allowed_percent: int = settings["wear_percent"]
        return excess_mNm // (healthy_mNm // 100 + 1) > allowed_percent

    def as_reference(self) -> "dict[str, Any] | None":
        """Return the last profile as the setting of the healthy one, if it is whole."""
        return {HEALTHY: list(self._last)} if all(self._last) else None

    def describe_point(self, writer: "Writer", percent: int) -> None:
        point = min(TORQUE_POINTS - 1, percent * TORQUE_POINTS // 100)
        closing = TORQUE_POINTS + point
        writer.field(b" point_percent=", 10 * point + 5)
        writer.field(b" open_mNm=", self._last[point] or UNKNOWN)
        writer.field(b" open_reference_mNm=", self._settings[HEALTHY][point])
        writer.field(b" close_mNm=", self._last[closing] or UNKNOWN)
        writer.field(b" close_reference_mNm=", self._settings[HEALTHY][closing])
