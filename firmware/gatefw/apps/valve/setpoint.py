"""The position that the 4-20 mA signal asks for, or that its loss does."""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.current_loop import SPAN_UA, ZERO_UA, CurrentLoop

if TYPE_CHECKING:
    from gatefw.settings import Settings

NOWHERE = const(-1)

_PATIENCE_TICKS = const(20)
_MEAN_MS = const(320)
_TIGHT_UA = const(80)  # within half a percent of an end it means that end
_LONGEST_MS = const(3_600_000)


class Setpoint:
    """Positions are in microamperes above 4 mA."""

    def __init__(self, settings: "Settings") -> None:
        self.loop = CurrentLoop(settings["loop_full_scale_uA"], _PATIENCE_TICKS, ZERO_UA)
        self.wanted_uA = NOWHERE
        self.served_uA = NOWHERE
        self._settings = settings
        self._mean_ms = self._lost_ms = self._last_uA = 0
        self._ramping = False

    def pass_check(self, check_ms: int) -> None:
        self._mean_ms += check_ms
        if self._mean_ms < _MEAN_MS:
            return
        settings = self._settings
        mean_uA = self.loop.take_mean_uA()
        if self.loop.lost or not mean_uA:
            self._lost_ms = min(self._lost_ms + self._mean_ms, _LONGEST_MS)
            percent = settings["loss_percent"]
            due = percent >= 0 and self._lost_ms >= 1000 * settings["loss_s"]
            self.wanted_uA = percent * (SPAN_UA // 100) if due else NOWHERE
        else:
            self._lost_ms = 0
            # A mean that spans a step lies between the two setpoints, so the next one is awaited.
            changing = abs(mean_uA - self._last_uA) > self._deadband_uA() >> 1
            if self._ramping or not changing:
                self.wanted_uA = self._tighten(mean_uA - ZERO_UA)
            self._ramping = changing
            self._last_uA = mean_uA
        self._mean_ms = 0

    def _tighten(self, wanted_uA: int) -> int:
        # Twice as far to get out again, or noise at the threshold would seat and unseat it.
        if wanted_uA < (2 * _TIGHT_UA if self.wanted_uA == 0 else _TIGHT_UA):
            return 0
        if SPAN_UA - wanted_uA < (2 * _TIGHT_UA if self.wanted_uA == SPAN_UA else _TIGHT_UA):
            return SPAN_UA
        return wanted_uA

    def _deadband_uA(self) -> int:
        deadband_uA: int = self._settings["deadband_permille"] * (SPAN_UA // 1000)
        return deadband_uA

    def note_served(self) -> None:
        self.served_uA = self.wanted_uA

    def forget_served(self) -> None:
        self.served_uA = NOWHERE

    def has_moved(self) -> bool:
        """It is compared with the setpoint last served, not with the gate, so nothing can hunt."""
        wanted_uA = self.wanted_uA
        if wanted_uA == NOWHERE or wanted_uA == self.served_uA:
            return False
        if self.served_uA == NOWHERE or not wanted_uA or wanted_uA == SPAN_UA:
            return True
        return abs(wanted_uA - self.served_uA) > self._deadband_uA()
