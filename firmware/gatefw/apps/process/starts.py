"""The limit on automatic mode's starts."""

from gatefw.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from gatefw.settings import Settings

_HOUR_MS = const(3_600_000)
_SLACK_MS = const(1000)  # no hour may hold one start more, however late one of them is


class Starts:
    def __init__(self, settings: "Settings", check_ms: int) -> None:
        self._settings = settings
        self._check_ms = check_ms
        # A boot counts as a start, so that a board which keeps restarting cannot pass the limit.
        self._since_ms = self._moves = 0

    def pass_check(self, moves: int) -> None:
        if moves != self._moves:
            self._moves = moves
            self._since_ms = 0
        elif self._since_ms < 2 * _HOUR_MS:
            self._since_ms += self._check_ms

    def wait_ms(self) -> int:
        interval_ms: int = (_HOUR_MS + _SLACK_MS) // self._settings["starts_per_hour"] + 1
        return max(0, interval_ms - self._since_ms)
