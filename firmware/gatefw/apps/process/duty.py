"""The emergency duty: whether it is called for, and when the next try is due."""

from gatefw import faults
from gatefw.compat import const

_HEED_MS = const(100)
_RELEASE_MS = const(1000)
_SOON_MS = const(1000)
_LATER_MS = const(5000)
_PROGRESS_MS = const(4000)  # a try that ran this long has got somewhere
_PROMPT_TRIES = const(2)
_EAGER_TRIES = const(4)
_BACKWARD_TRIES = const(3)


class Duty:
    def __init__(self, way: int, latches: bool, owed: bool, check_ms: int) -> None:
        """`latches`: a pulse of the input calls for the whole stroke."""
        self.way = way  # 0: it stays where it is
        self.standing = False  # the input, freed of its bounce
        self.owed = owed
        self.stored = owed  # flash says that it is owed
        self.wait_ms = 0
        self._latches = latches and way != 0
        self._check_ms = check_ms
        self._input_ms = self._ran_ms = self._tries = self._backward = 0

    def pass_check(self, operated: int, running: bool, there: bool) -> None:
        if bool(operated) == self.standing:
            self._input_ms = 0
        else:
            self._input_ms += self._check_ms
            if self._input_ms >= (_RELEASE_MS if self.standing else _HEED_MS):
                self.standing = not self.standing
                self._input_ms = 0
        self.owed = (self.owed or (self.standing and self._latches)) and not there
        if self.wait_ms > 0:
            self.wait_ms -= self._check_ms
        self._ran_ms = self._ran_ms + self._check_ms if running else 0
        if self._ran_ms > _PROGRESS_MS:
            self._ran_ms = 0
            self.begin_anew()

    def note_stored(self, owed: bool) -> None:
        self.stored = owed

    def awaits_flash(self) -> bool:
        return self.owed and not self.stored

    def awaits_rest(self) -> bool:
        """Only the first tries go on from their easing, so the drive is never on for long."""
        return self.awaits_flash() or self._tries > _PROMPT_TRIES

    def put_off(self) -> None:
        self.wait_ms = max(self.wait_ms, _SOON_MS >> 1)

    def begin_anew(self) -> None:
        self.wait_ms = self._tries = self._backward = 0

    def note_failure(self, fault: int, eased: bool) -> bool:
        """A try has failed. Return whether to give up, as each more would lose ground."""
        self._ran_ms = 0
        self._tries = min(self._tries + 1, _EAGER_TRIES + 1)
        self._backward = self._backward + 1 if fault == faults.WRONG_DIRECTION else 0
        if eased and self._tries <= _PROMPT_TRIES:
            self.wait_ms = 0
        else:
            self.wait_ms = _SOON_MS if self._tries <= _EAGER_TRIES else _LATER_MS
        return self._backward >= _BACKWARD_TRIES
