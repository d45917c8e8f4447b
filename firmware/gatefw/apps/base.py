"""What every application has: the fault latch, its lamp, the wired reset, and slow checks.

By itself it moves nothing, so it also stands in when the real application cannot run.
"""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.position import CHECK_TICKS
from gatefw.control.switches import Switches
from gatefw.seam import BUTTON_STOP, FAULT_LAMP, Inputs, Outputs

if TYPE_CHECKING:
    from collections.abc import Callable

    from gatefw.console.writer import Writer
    from gatefw.control.blackbox import BlackBox
    from gatefw.faults import Fault
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

    # The word, whether it takes a number, and its line of help.
    Command = tuple[bytes, bool, bytes]

FAULT = b"fault"
ACCEPTED = b""
NO_NUMBER = -0x3FFFFFFF

_RESET_HOLD_MS = const(3000)
_BLINK_MS = const(320)
_INERT_MS = const(1000)  # any brake holds by then


class Application:
    commands: "tuple[Command, ...]" = ()  # its own console commands
    own_faults: "tuple[Fault, ...]" = ()
    fitted_switches = BUTTON_STOP
    locked = False  # an emergency stop bars even an emergency duty, until a reset

    def __init__(
        self, settings: "Settings", inputs: Inputs, outputs: Outputs, journal: "Journal"
    ) -> None:
        self.settings = settings
        self.inputs = inputs
        self.outputs = outputs
        self.journal = journal
        self.switches = Switches(settings["tick_ms"], self.fitted_switches)
        self.blackbox: BlackBox | None = None
        self.state = FAULT
        self.fault = 0
        self.notice = 0
        self.event = b""  # fields for an `evt` line; the console sends and clears it
        self.unsaved: dict[str, int] | None = None  # learned settings, stored at the next rest
        self.faults = {row[0]: row for row in faults.GENERAL + self.own_faults}
        self.check_ms: int = settings["tick_ms"] * CHECK_TICKS
        self.schedule([self.nothing] * (CHECK_TICKS - 1))
        self.slot = 0
        self._age_ms = self._stop_held_ms = self._blink_ms = self._standing_notice = 0

    def step(self) -> None:
        """One control tick. It must not allocate."""
        self.switches.update(self.inputs.switches, 0)
        self.slot = (self.slot + 1) % CHECK_TICKS
        self.checks[self.slot]()

    def schedule(self, checks: "list[Callable[[], None]]") -> None:
        """Take seven slow checks. One runs in each tick, and the lamp's is the eighth."""
        self.checks = checks + [self._serve_panel]

    def nothing(self) -> None:
        pass

    def at_rest(self) -> bool:
        """Whether the brake holds and no move is under way, so that flash may be written."""
        return self._age_ms >= _INERT_MS or self.fault == faults.SETTINGS

    def bars_safety_settings(self) -> bytes:
        """Return ACCEPTED, or the reason why none may change now, even at rest."""
        return ACCEPTED

    def bars_leaving(self) -> bytes:
        """Return ACCEPTED, or the reason why the firmware must keep running, even at rest."""
        return ACCEPTED

    def configure(self) -> None:
        """Take up changed settings. Called only at rest."""

    def pass_second(self) -> None:
        """Do what is due once a second. A simulator may call it alone, to skip idle time."""

    def obey(self, word: bytes, number: int) -> bytes:
        """Carry out `stop` or one of `commands`. Return ACCEPTED, or the reason to refuse."""
        return ACCEPTED

    def describe(self, writer: "Writer") -> None:
        """Add its own fields to `status`."""

    def describe_event(self, writer: "Writer") -> None:
        """Add numbers to the line of `event`."""

    def describe_inputs(self, writer: "Writer") -> None:
        """Add its own fields to `inputs`."""

    def mode_name(self) -> bytes:
        return self.state

    def position_mm(self) -> int | None:
        return None

    def latch(self, fault: int) -> None:
        """Make the outputs safe and keep the first fault until a reset."""
        self.outputs.make_safe()
        if not self.fault:
            self.journal.log(fault, self.state, self.position_mm())
            self.fault = fault
            self._blink_ms = 0
            if self.blackbox:
                self.blackbox.trigger(fault)
        self.state = FAULT

    def note(self, notice: int) -> None:
        """Log and show something that stops nothing, once for as long as it stands."""
        if notice != self.notice:
            self.notice = notice
            self.journal.log(notice, self.state, self.position_mm())

    def note_anew(self, notice: int) -> None:
        """Log it, even if it stands already."""
        self.notice = 0
        self.note(notice)

    def withdraw(self, notice: int) -> None:
        """Stop showing a notice whose cause is gone."""
        if self.notice == notice:
            self.notice = 0

    def stand_by(self, notice: int, stands: bool) -> None:
        """Show this notice whenever no other stands, or no longer."""
        self._standing_notice = notice if stands else 0
        if not stands:
            self.withdraw(notice)

    def note_stored(self) -> None:
        """`journal.state` is in flash now."""

    def reset(self) -> bytes:
        """Clear the fault, and move nothing. Return ACCEPTED, or the reason to refuse."""
        self.fault = self.notice = 0
        return ACCEPTED

    def _serve_panel(self) -> None:
        if self._age_ms < _INERT_MS:
            self._age_ms += self.check_ms
        if not self.switches.operated & BUTTON_STOP:
            self._stop_held_ms = 0
        elif self._stop_held_ms < _RESET_HOLD_MS:
            # Counted from the check before the press, so that exactly three seconds are enough.
            self._stop_held_ms += self.check_ms if self._stop_held_ms else 2 * self.check_ms
            if self._stop_held_ms >= _RESET_HOLD_MS:
                self.reset()
        self.notice = self.notice or self._standing_notice
        number = self.fault or self.notice
        if number and self._blink(number):
            self.outputs.lines |= FAULT_LAMP
        else:
            self.outputs.lines &= ~FAULT_LAMP

    def _blink(self, number: int) -> bool:
        """A long flash for each ten, a short one for each one, then a pause."""
        beat = self._blink_ms // _BLINK_MS
        self._blink_ms += self.check_ms
        tens_beats = number // 10 * 4
        if beat < tens_beats:
            return beat % 4 < 3
        beat -= tens_beats
        if beat >= number % 10 * 2 + 6:
            self._blink_ms = 0
        return beat < number % 10 * 2 and beat % 2 == 0
