"""An axis that goes by the count alone, eases a jam, and holds a load whose brake has failed.

ARRESTING  brake and motor stop the rotor together
RELIEVING  the motor turns back a little, so that the link unwinds
HOLDING    the motor holds the load in place of the brake

The drive stays on from a jam to the end of its easing, so that is no start that nobody asked for.
Contactors must rest before they reverse, so they ease by a start of its own, and only on duty.
"""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import (
    ARRESTING,
    BLIND,
    HOLDING,
    IDLE,
    PLAIN,
    RELEASING,
    RELIEVING,
    SETTING,
    URGENT,
    Axis,
)
from gatefw.faults import WRONG_DIRECTION
from gatefw.seam import BRAKE_RELEASE, LIMIT_OPEN

if TYPE_CHECKING:
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings

_HOLD_GAIN_PER_S = const(4)
_STILL_UM_S = const(3000)
_HELD_S = const(2)  # between two trials of the brake
_TRIAL_S = const(1)
_SUNK_UM = const(60)
_MOST_FALL_UM = const(100_000)  # in a tick
_GRIP_SLIPS = const(3)  # of the greatest working slip


class EasingAxis(Axis):
    def __init__(self, settings: "Settings", drive: "BaseDrive") -> None:
        super().__init__(settings, drive)
        self._phases[ARRESTING] = self._arrest
        self._phases[RELIEVING] = self._unwind if drive.variable_speed else self._jog
        self._phases[HOLDING] = self._hold
        self.backward = False  # the motor's leads are exchanged, so each command is reversed
        self.easing = False
        self.eased = False  # this move began on a link that had just unwound
        self._unwound = False
        self.beyond_um = 0  # it slows down for its target, and stops this far past it
        self.arrived = False  # the count ended the move
        self._ease_um_s: int = settings["creep_speed_um_s"] * 2
        if not drive.variable_speed:
            self._ease_um_s = settings["open_speed_um_s"]
        self._usual_ease_ticks: int = settings["ease_um"] * self.ticks_per_s // self._ease_um_s
        self._ease_ticks = 0
        self._lift_ticks = 0  # that are left to take a held load off its hard stop
        self._held_ticks = self._trial_um = self._fall_um_s = self._grip_um_s = 0
        self._tries_brake = True
        self._sinks = False
        self._sunk_um = 0

    # Orders

    def run_to(
        self, way: int, target_um: int, beyond_um: int, speed_um_s: int, manner: int
    ) -> None:
        """It begins once the easing is over."""
        direction = self.direction
        if self.easing or self.phase == HOLDING:
            self.direction = way  # or it would halt
        self.move(way, target_um, speed_um_s, manner | BLIND | PLAIN)
        self.direction = direction
        self.beyond_um = beyond_um
        self.arrived = False

    def ease(self, percent: int) -> None:
        """Call it in the tick of the safety stop. `percent` is of the usual way back."""
        self._ease_ticks = self._usual_ease_ticks * percent // 100
        able = self.drive.variable_speed or self.manner & URGENT
        if self._ease_ticks and able and self.direction:
            self.easing = True
            self.enter(ARRESTING)
            self._stand()

    def catch(self) -> None:
        self.direction = self.direction or 1
        self.load.look_up(self.position, self.direction)
        self.rest_um = self._last_um = self.position.um
        self._lift_ticks = self._held_ticks = self._fall_um_s = 0
        self._grip_um_s = _GRIP_SLIPS * (self.load.spread_um_s - self.load.middle_closing_um_s)
        self.enter(HOLDING)

    def take_sinking(self) -> int:
        """The way that the count went as the load sank. If that is unknown, the next start asks."""
        sunk_um = self._sunk_um
        self._sunk_um = 0
        unknown = abs(sunk_um) < _SUNK_UM
        self._sinks = unknown and not self._sinks
        return 0 if unknown else 1 if sunk_um > 0 else -1

    def halt(self) -> None:
        jogs = self.phase == RELIEVING and not self.drive.variable_speed
        if self.phase == ARRESTING or self.phase == HOLDING or jogs:
            self.drop()
        else:
            self.easing = self.arrived = False
            Axis.halt(self)

    def drop(self) -> None:
        self.easing = self.arrived = False
        Axis.drop(self)

    # The phases

    def _begin(self, phase: int) -> None:
        self.eased = self._unwound
        self._unwound = False
        self._tries_brake = True
        Axis._begin(self, phase)

    def _feed(self, demand_um_s: int) -> None:
        self.demand_um_s = demand_um_s
        self.drive.run(-demand_um_s if self.backward else demand_um_s, self.direction)

    def _release(self, operated: int) -> None:
        if not (self._sinks and self.manner & URGENT and self.drive.variable_speed):
            Axis._release(self, operated)
            return
        self._outputs.lines |= BRAKE_RELEASE
        self._feed(0)  # a field that stands lets the load only creep
        if self.ticks >= self._release_ticks + (self.ticks_per_s >> 1):
            self._sunk_um = self.position.um - self.rest_um
            self.fail(WRONG_DIRECTION)

    def _follow(self, goal_um_s: int) -> None:
        Axis._follow(self, goal_um_s)
        if self.backward:
            self._feed(self.demand_um_s)

    def _try_start(self, operated: int) -> None:
        # A search goes on past its target, so it may begin there too.
        beyond_um = self.beyond_um * self.wanted
        self._target_um += beyond_um
        Axis._try_start(self, operated)
        self._target_um -= beyond_um
        self.arrived = not self.wanted and not self.fault

    def _reach_target(self, remaining_um: int) -> bool:
        if remaining_um + self.beyond_um > self._landing_um:
            return False
        self.halt()
        self.arrived = True
        return True

    def _leave_to_brake(self) -> None:
        arrived = self.arrived
        Axis._leave_to_brake(self)
        self.arrived = arrived

    def _settle(self, operated: int) -> None:
        Axis._settle(self, operated)
        # A start on a load that still slides would only be overrun.
        if self.phase == IDLE and not self._still_ticks and self._settings["catch_slip"]:
            self._slipped(operated, 0)

    def _stand(self) -> None:
        if self.drive.variable_speed:
            self._feed(0)
        else:
            self._outputs.make_safe()

    def _arrest(self, operated: int) -> None:
        self._stand()
        drive = self.drive
        rested = drive.variable_speed or drive.ready(operated, self.ticks - self.stop_ticks)
        if self.ticks >= self.stop_ticks and rested:
            self.enter(RELIEVING)

    def _jog(self, operated: int) -> None:
        if self.ticks > self._release_ticks + self._ease_ticks:
            self.drop_and_go_on()
            return
        self._outputs.lines |= BRAKE_RELEASE
        self.drive.run(-self.direction * self._ease_um_s, -self.direction)

    def _unwind(self, operated: int) -> None:
        # By time, since the encoder may be what has failed.
        self._outputs.lines |= BRAKE_RELEASE
        ticks = self.ticks - self._release_ticks
        turns = 0 < ticks <= self._ease_ticks
        self._feed(-self.direction * self._ease_um_s if turns else 0)
        if ticks >= self._ease_ticks + self.engage_ticks:
            self.easing = False
            self._unwound = True
            if self.wanted == self.direction:
                self._begin(RELEASING)
            else:
                self.enter(SETTING)

    def _try_brake(self, um: int) -> bool:
        """Stop the field, which lets a loose load only creep. Return whether it is stopped."""
        if self.wanted or not self._tries_brake:
            self._held_ticks = 0
            return False
        self._held_ticks += 1
        trial_ticks = self._held_ticks - _HELD_S * self.ticks_per_s
        if trial_ticks <= 0:
            self._trial_um = um
            return False
        if abs(um - self._trial_um) > _SUNK_UM:
            self._held_ticks = 0
            return False
        self._last_um = um
        if trial_ticks < _TRIAL_S * self.ticks_per_s:
            self._feed(0)
        else:
            self._tries_brake = False  # a load that slides again stays with the motor
            self.drop()
        return True

    def _hold(self, operated: int) -> None:
        um = self.position.um
        # It holds the load where that comes to rest, and does not wind it back.
        play_um = self._settings["drag_um_s"] // _HOLD_GAIN_PER_S
        if um - self.rest_um > play_um and operated & LIMIT_OPEN:
            # It runs on past its limit, so the rotor may wind the link up against the hard stop.
            self._lift_ticks = 2 * self._usual_ease_ticks  # the brake drags meanwhile
        elif self._lift_ticks and um <= self._last_um:
            self._lift_ticks -= 1
            self.rest_um = self._last_um = um
            self.ticks = self._held_ticks = 0
            self._feed(self.load.hold_um_s - self._ease_um_s)
            return
        if self._try_brake(um):
            return
        self.rest_um = max(um - play_um, min(um + play_um, self.rest_um))
        # It never pushes the way that the load falls, which is toward open.
        demand_um_s = min(0, self.load.hold_um_s + (self.rest_um - um) * _HOLD_GAIN_PER_S)
        # A field far behind the rotor gives little torque, so it follows a fall and slows that.
        fall_um_s = min(um - self._last_um, _MOST_FALL_UM) * self.ticks_per_s
        self._fall_um_s += fall_um_s - self._fall_um_s >> 1
        if fall_um_s > 2 * self._settings["full_scale_um_s"]:
            self._grip_um_s = 0  # no field comes near it, and it will wind the link up at its stop
        if self._grip_um_s:
            demand_um_s = max(demand_um_s, self._fall_um_s - self._grip_um_s)
        self._feed(demand_um_s)
        if abs(um - self._last_um) > _STILL_UM_S // self.ticks_per_s:
            self.ticks = self._held_ticks = 0
        self._last_um = um
        if self.wanted and self.ticks > self.magnetise_ticks:
            self._begin(RELEASING)
