"""Sense: the timer that closes an open door."""

from gatefw.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from gatefw.settings import Settings

_ATTEMPTS = const(2)  # 16 CFR 1211.14
_CONTACT_MS = const(1000)  # held this long, the open input is a contact and no button


class AutoClose:
    def __init__(self, settings: "Settings", check_ms: int) -> None:
        self._settings = settings
        self._check_ms = check_ms
        self._armed = False  # only a command arms it, so a door found open at boot stays open
        self._closing = False  # the present close is the timer's
        self._reversals = self._open_ms = 0
        self._contact_ms = -1  # since the open input asked; negative once that no longer counts

    def arm(self) -> None:
        """A person has asked for a move, so the count of reversals starts anew."""
        self._armed = True
        self._closing = False
        self._reversals = self._open_ms = self._contact_ms = 0

    def suspend(self) -> None:
        self._armed = self._closing = False
        self._contact_ms = -1

    def pause(self) -> None:
        """Suspend it, but only until an open contact that is held lets go."""
        self._armed = self._closing = False

    def begin_closing(self) -> None:
        self._closing = True
        self._open_ms = 0

    def note_reversal(self) -> None:
        self._reversals += self._closing
        self._closing = False

    def note_closed(self) -> None:
        self.suspend()
        self._reversals = 0

    def has_given_up(self) -> bool:
        return self._reversals >= _ATTEMPTS

    def is_due(self, standing: int, in_use: int, contact: int) -> bool:
        """Count one check's time. It starts anew while the door moves or the doorway is in use."""
        if contact and 0 <= self._contact_ms < _CONTACT_MS:
            self._contact_ms += self._check_ms
        elif self._contact_ms > 0 and not contact:
            self._armed = self._armed or self._contact_ms >= _CONTACT_MS
            self._contact_ms = 0
        if not (standing and self._armed) or in_use or contact or self.has_given_up():
            self._open_ms = 0
            return False
        delay_ms: int = self._settings["auto_close_s"] * 1000
        self._open_ms = self._open_ms + self._check_ms if delay_ms else 0
        return self._open_ms > delay_ms
