"""What the weir and the valve share: a manual and an automatic mode, and an overriding input.

Each line of this priority list outranks those below it:

1. The wired safety chain, and every fault that is not in `overridden_faults`.
2. The stop button, while it is held.
3. The override input.
4. The faults in `overridden_faults`.
5. Commands. Each of them selects manual mode.
6. Automatic mode, within its limit on starts.
"""

from gatefw import faults
from gatefw.apps.actuator import Actuator
from gatefw.apps.base import ACCEPTED, FAULT
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import IDLE, PAST
from gatefw.seam import (
    BUTTON_CLOSE,
    BUTTON_OPEN,
    BUTTON_STOP,
    OVERRIDE,
    SAFETY_CHAIN,
    THERMOSTAT,
    Inputs,
    Outputs,
)
from gatefw.settings import AXIS, FIXED, FREE

if TYPE_CHECKING:
    from gatefw.apps.base import Command
    from gatefw.console.writer import Writer
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Row, Settings
    from gatefw.storage.journal import Journal

SETTINGS: "tuple[Row, ...]" = AXIS + (
    ("resume_auto", "", 0, 1, None, FREE, "automatic mode outlives a power cut"),
    ("starts_per_hour", "", 1, 3600, None, FREE, "most starts in automatic mode"),
    ("loop_full_scale_uA", "uA", 21_500, 50_000, None, FIXED, "current that fills the ADC"),
)

CLOSED = b"closed"
OPENING = b"opening"
OPEN = b"open"
CLOSING = b"closing"
STOPPED = b"stopped"

GOTO = b"goto"
AUTO = b"auto"
MANUAL = b"manual"

COMMANDS: "tuple[Command, ...]" = (
    (OPEN, False, b"open fully"),
    (b"close", False, b"close fully"),
    (GOTO, True, b"PERCENT: move there; 0 is closed"),
    (AUTO, False, b"follow the 4-20 mA signal"),
    (MANUAL, False, b"stop, and leave automatic mode"),
)

# With these the drive can still turn, and the brake still holds.
OVERRIDDEN_FAULTS = (
    faults.MOTOR_HOT,
    faults.MOTOR_DUTY,
    faults.STALL,
    faults.OVERLOAD,
    faults.ENCODER_DEAD,
    faults.LIMIT_NOT_RELEASED,
    faults.LIMIT_MISPLACED,
    faults.LIMIT_NOT_FOUND,
    faults.OPEN_TIME,
    faults.CLOSE_TIME,
    faults.TICK_LATE,
)

RETRY_MS = const(5000)
ATTEMPTS = const(3)

_OVERRIDE_MS = const(100)
_RELEASE_MS = const(1000)
_HOUR_MS = const(3_600_000)
_START_SLACK_MS = const(1000)  # no hour may hold one start more, however late one of them is


class ProcessActuator(Actuator):
    """A subclass's `step` reads its signals and then calls `step_process`."""

    fitted_switches = Actuator.fitted_switches | OVERRIDE
    overridden_faults: "tuple[int, ...]" = OVERRIDDEN_FAULTS
    override_name = b""

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        super().__init__(settings, inputs, outputs, journal, drive)
        self.state = STOPPED
        self.busy = False  # a move has begun, and `proceed` has not yet seen it end
        self.overriding = False
        self.override_direction = 1  # 0: it stays where it is
        self.last_fault = 0  # `fault` keeps the first one
        self.automatic = bool(journal.counters.setdefault("automatic", 0))
        self.select(self.automatic and bool(settings["resume_auto"]))
        # A board that keeps restarting must not pass the limit on starts.
        self._since_start_ms = 0
        self._moves = self.axis.moves
        self._override_ms = self._retry_ms = self._attempts = 0
        self._pursuing = self._barred = False

    # What a subclass fills in

    def go(self, target_um: int) -> None:
        """Begin a move, with `start`. The target is an end, or the position is known."""
        raise NotImplementedError

    def proceed(self) -> None:
        """A move has ended without a stop or a fault. Begin the next one, if there is any."""

    def regulate(self) -> None:
        """Automatic mode's work in each check. It may start a move if `wait_ms` is 0."""

    def abandon(self) -> None:
        """Forget whatever was under way."""

    def release_override(self) -> None:
        self.halt()

    # Moves

    def step_process(self, operated: int) -> None:
        if self.switches.pressed:
            self._press(self.switches.pressed)
        if operated & SAFETY_CHAIN:
            self._barred = True  # also behind an earlier fault, which hides this one
        self.step_axis(operated)

    def start(self, direction: int, target_um: int, speed_um_s: int, past: bool = False) -> None:
        self.busy = True
        self.state = OPENING if direction > 0 else CLOSING
        if self.fault:
            self.supervisor.excuse(self.last_fault)
        self.axis.move(direction, target_um, speed_um_s, PAST if past else 0)

    def full_speed_um_s(self, direction: int) -> int:
        speed_um_s: int = self.settings["open_speed_um_s" if direction > 0 else "close_speed_um_s"]
        return speed_um_s

    def halt(self) -> None:
        self.axis.halt()
        self.busy = self._pursuing = False
        self.abandon()

    def wait_ms(self) -> int:
        """How long the limit on starts still holds automatic mode back."""
        interval_ms: int = (_HOUR_MS + _START_SLACK_MS) // self.settings["starts_per_hour"] + 1
        return max(0, interval_ms - self._since_start_ms)

    def at_rest(self) -> bool:
        return self.axis.phase == IDLE and not self.axis.wanted and not self.busy

    def come_to_rest(self) -> None:
        end = self.position.end
        self.state = FAULT if self.fault else OPEN if end > 0 else CLOSED if end else STOPPED

    # Modes and commands

    def select(self, automatic: bool) -> None:
        self.automatic = automatic
        if self.journal.counters["automatic"] != automatic:
            self.journal.counters["automatic"] = int(automatic)
            self.journal.changed = True

    def refusal(self) -> bytes:
        if self.overriding:
            return self.override_name
        if self.fault:
            return self.faults[self.fault][1]
        return b"stop_pressed" if self.switches.operated & BUTTON_STOP else ACCEPTED

    def obey(self, word: bytes, number: int) -> bytes:
        if word == b"stop" or word is MANUAL:
            self.select(False)
            if self.overriding:
                return self.override_name
            self.halt()
            return ACCEPTED
        if word is AUTO:
            return self._automate()
        if word is not GOTO:
            return self._command(100 if word is OPEN else 0)
        return self._command(number) if 0 <= number <= 100 else b"range"

    def _automate(self) -> bytes:
        refusal = self.refusal()
        if not refusal and not self.automatic:
            self.halt()
            self.select(True)
        return refusal

    def _command(self, percent: int) -> bytes:
        refusal = self.refusal()
        if not refusal and 0 < percent < 100 and not self.position.known:
            return b"position_unknown"
        if not refusal:
            self.select(False)
            self.abandon()
            self.go(self.percent_um(percent))
        return refusal

    def _press(self, pressed: int) -> None:
        if pressed & BUTTON_STOP:
            self.select(False)
            self.halt()
        elif pressed & (BUTTON_OPEN | BUTTON_CLOSE):
            self._command(100 if pressed & BUTTON_OPEN else 0)
        else:
            self._automate()

    # Faults and the override

    def latch(self, fault: int) -> None:
        # Past a limit that never operates there is only the hard stop.
        blind = fault == faults.LIMIT_NOT_FOUND and self.axis.direction == self.override_direction
        if blind or fault not in self.overridden_faults:
            self._barred = True
        if self._pursuing:
            self._attempts += 1
            self._retry_ms = RETRY_MS
        if self.fault and fault != self.last_fault:
            self.journal.log(fault, self.state, self.position_mm())
        self.last_fault = fault
        super().latch(fault)
        self.select(False)
        self.halt()

    def reset(self) -> bytes:
        refusal = super().reset()
        if not refusal:
            self._barred = self._pursuing = False
            self._attempts = self._retry_ms = self.last_fault = 0
        return refusal

    def keep_house(self) -> None:
        axis = self.axis
        if axis.moves != self._moves:
            self._moves = axis.moves
            self._since_start_ms = 0
        elif self._since_start_ms < 2 * _HOUR_MS:
            self._since_start_ms += self.check_ms
        operated = self.switches.operated
        if bool(operated & OVERRIDE) == self.overriding:
            self._override_ms = 0
        else:
            self._turn_override()
        if axis.phase == IDLE and not axis.wanted and not axis.fault:
            if self.busy:
                self.busy = False
                self.proceed()
                if not (self.busy or self.position.end):
                    self.watch_limits()  # or a seated valve would first report `stopped`
            if not self.busy:
                self.come_to_rest()
        if operated & BUTTON_STOP:
            return
        if self.overriding:
            self._pursue()
        elif self.automatic:
            self.regulate()

    def _turn_override(self) -> None:
        self._override_ms += self.check_ms
        if self._override_ms < (_RELEASE_MS if self.overriding else _OVERRIDE_MS):
            return
        self.overriding = not self.overriding
        self._override_ms = self._attempts = self._retry_ms = 0
        self._pursuing = False
        if self.overriding:
            self.trip_switches &= ~THERMOSTAT  # the motor is worth less than what it protects
            self.abandon()
        else:
            self.trip_switches |= THERMOSTAT
            self.release_override()

    def _pursue(self) -> None:
        if self._retry_ms > 0:
            self._retry_ms -= self.check_ms
        elif not (self._pursuing or self._barred or self._attempts >= ATTEMPTS):
            if self.override_direction:
                self.go(self.percent_um(50 + 50 * self.override_direction))
            else:
                self.halt()
            self._pursuing = True

    def describe(self, writer: "Writer") -> None:
        super().describe(writer)
        mode = b"override" if self.overriding else AUTO if self.automatic else MANUAL
        writer.field(b" mode=", mode)
