"""Input conditioning: all switches are filtered at once, as one word."""

from gatefw.compat import const
from gatefw.seam import BUTTON_STOP, BUTTONS, NORMALLY_CLOSED

_START_BUTTONS = BUTTONS & ~BUTTON_STOP
_PRESS_MS = const(30)
_BOOT_MS = const(300)


class Switches:
    """`operated` has a 1 for each switch that is pressed, tripped or blocked."""

    def __init__(self, tick_ms: int, fitted: int) -> None:
        self.operated = 0
        self.pressed = 0  # buttons that became pressed in this tick
        self.held = 0  # buttons whose press has been reported and that are still down
        self._fitted = fitted
        self._last = 0
        self._spent = _START_BUTTONS  # a button that is down at boot must be released first
        self._boot_ticks = _BOOT_MS // tick_ms + 3
        self._press_ticks = _PRESS_MS // tick_ms + 1
        self._down_ticks = 0
        self._busy = True

    def update(self, contacts: int, extra: int) -> int:
        """Take one sample. `extra` holds switches that the application derives, such as edges."""
        sample = (contacts ^ NORMALLY_CLOSED) & self._fitted | extra
        if self._busy or sample != self._last:
            self._filter(sample)
        return self.operated

    def void_presses(self) -> None:
        """A button that is down now, but not yet reported, starts nothing: stop wins."""
        self._spent |= self._last & _START_BUTTONS

    def _filter(self, sample: int) -> None:
        # Two equal samples count. That rejects any spike shorter than a tick, at one tick's delay.
        unsteady = sample ^ self._last
        before = self.operated
        operated = before & unsteady | sample & ~unsteady
        self._last = sample
        self.operated = operated
        pressed = operated & ~before & BUTTON_STOP
        if self._boot_ticks:
            self._boot_ticks -= 1
        if not self._boot_ticks:
            self._spent &= operated | sample
        # Noise must not start a machine, so these buttons need longer than stop does.
        if operated & BUTTON_STOP:
            self._spent |= operated & _START_BUTTONS
        fresh = operated & _START_BUTTONS & ~self._spent
        self._down_ticks = self._down_ticks + 1 if fresh else 0
        if self._down_ticks >= self._press_ticks:
            pressed |= fresh
            self._spent |= fresh
        self.pressed = pressed
        self.held = self.held & operated | pressed
        self._busy = bool(unsteady or pressed or fresh or self._boot_ticks)
