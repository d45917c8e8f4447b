"""The axis: how to get there. It runs the brake sequence and the speed profile.

    IDLE > PROVING > RELEASING > MOVING > HALTING > SETTING > SETTLING > IDLE

A safety stop goes from any phase straight to SETTLING. RELIEVING takes the place of the move, to
let a jammed link unwind. ARRESTING, HOLDING and TESTING are a door's: see catch.py.
"""

from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.control.load import LoadProfile
from gatefw.control.position import ARRIVED, CLAIMED, Position
from gatefw.control.profile import Profile
from gatefw.control.pull import Pull
from gatefw.control.relief import Relief
from gatefw.faults import (
    BRAKE_SLIP,
    CURRENT_SENSOR,
    DRIVE_TRIP,
    LIMIT_NOT_FOUND,
    NO_TORQUE,
    STALL,
)
from gatefw.seam import BRAKE_RELEASE, LIMIT_CLOSED, LIMIT_OPEN, SAFETY_CHAIN
from gatefw.settings import ticks

if TYPE_CHECKING:
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings

IDLE = const(0)
SETTLING = const(1)
PROVING = const(2)  # the drive is on from here on
ARRESTING = const(3)
HOLDING = const(4)
TESTING = const(5)
SETTING = const(6)
RELIEVING = const(7)  # the brake is open from here on
RELEASING = const(8)
MOVING = const(9)
HALTING = const(10)

# The manner of a move
PAST = const(1)  # go on through the limit
BLIND = const(2)  # do not even look at the limit, and find the target by counting alone
URGENT = const(4)  # someone is caught: no doubt about a sensor may hold it up
PLAIN = const(8)  # no gentle first pull
TO_TOP = const(16)  # it ends at the open end, though the count cannot say so

_LONGEST_TICKS = const(100_000_000)
_SENSOR_LAG_MS = const(700)  # a drive's current reading can be half a second old
_STILL_MS = const(20)


class Axis:
    ready_ms = 6000  # that a start waits for the drive
    carries_people = False  # someone may hang on to the load

    def __init__(self, settings: "Settings", drive: "BaseDrive") -> None:
        self.drive = drive
        self.position = Position(settings)
        self.phase = IDLE
        self.ticks = 0  # in this phase
        self.direction = 0  # of the present move; 0 while idle
        self.wanted = 0  # direction of the move that is running or waits for rest
        self.manner = 0
        self.fault = 0  # the application takes it
        self.claimed = 0  # the move ended at a limit that nothing has confirmed
        self.moves = 0  # changes with every start
        self.stops = 0  # changes with every stop
        self.demand_um_s = 0
        self.goal_um_s = 0
        self.cruise_um_s = 0
        self.pull = Pull()
        self.relieving = False
        self.slipping = False  # the brake does not hold, so the motor must
        self.barred = False  # a start must wait
        self.start_um = 0
        self.overrun_um = 0  # of the last safety stop,
        self.stopped_from_um_s = 0  # from this signed speed
        self.stop_was_clean = True  # no fault spoiled the speed that it began from
        self.rest_um = self.position.um
        self._inputs = drive.inputs
        self._outputs = drive.outputs
        self._target_um = self._limit_ahead = self._last_um = 0
        self._relief = Relief(self.position)
        self._to_end = self._moves_on = self._eases = False
        self._waited_ticks = self._still_ticks = 0
        self._phases = [self._idle, self._settle, self._prove] + [self._idle] * 3
        self._phases += [self._set_brake, self._relieve, self._release, self._move, self._halt]
        self.configure(settings)

    def configure(self, settings: "Settings") -> None:
        self.position.configure(settings)
        self.load = LoadProfile(settings, self.drive.variable_speed)
        self.profile = Profile(
            max(settings["open_speed_um_s"], settings["close_speed_um_s"]),
            ticks(settings, settings["ramp_ms"]),
            ticks(settings, settings["halt_ms"]),
            settings["tick_ms"],
        )
        self.ticks_per_s: int = 1000 // settings["tick_ms"]
        self.creep_um_s: int = settings["creep_speed_um_s"]
        self.slow_um_s: int = settings["slow_speed_um_s"]
        self._settings = settings
        self._slow_zone_um: int = settings["slow_zone_um"]
        self._creep_um: int = settings["creep_um"]
        self._landing_um: int = settings["landing_um"]
        self._slip_um: int = settings["slip_um"]
        self._lands_softly = settings["pull_percent"] > 0
        self._overtravel_um = 0
        self.pull.configure(settings)
        self._relief.configure(settings, self.load)
        self.magnetise_ticks = ticks(settings, settings["magnetise_ms"])
        self._release_ticks = ticks(settings, settings["release_ms"])
        self.engage_ticks = ticks(settings, settings["engage_ms"])
        self.stop_ticks = ticks(settings, settings["stop_ms"])
        self.lag_ticks = ticks(settings, _SENSOR_LAG_MS)
        self._still_limit = ticks(settings, _STILL_MS)

    # Orders

    def move(self, direction: int, target_um: int, speed_um_s: int, manner: int = 0) -> None:
        """Go to a target. An end of travel means its limit switch, unless the manner ignores that.

        Against the present direction, the axis first comes to rest on its brake.
        """
        if self.relieving:
            self._moves_on = True
        elif direction != self.direction:
            self.halt()
        self.wanted = direction
        self.cruise_um_s = speed_um_s
        self.manner = manner
        self._target_um = target_um
        end_um = self.position.travel_um if direction > 0 else 0
        self._to_end = target_um == end_um and not manner & (PAST | BLIND)
        self._limit_ahead = 0 if manner & BLIND else LIMIT_OPEN if direction > 0 else LIMIT_CLOSED
        self._waited_ticks = self.claimed = 0
        if manner & URGENT:
            self.pull.end()
        self.goal_um_s = speed_um_s if self.position.known else min(speed_um_s, self.creep_um_s)

    def relieve(self) -> None:
        """After a stall, open the brake on a motor that only carries, so that the link unwinds."""
        direction = self.direction or 1
        self._aim_relief()
        self.drop_and_go_on(direction * self.load.hold_um_s > 0)  # it may be a heavy load
        self.relieving = True
        self._moves_on = False
        self.wanted = -direction
        self.manner = self._waited_ticks = 0

    def _aim_relief(self) -> None:
        self._relief.aim(self.pull.um_s > 0 and not self.pull.wound, self.start_um)

    def halt(self) -> None:
        """Ramp down quickly and set the brake."""
        self.wanted = self.claimed = 0
        phase = self.phase
        if phase == PROVING or (phase >= RELIEVING and not self.drive.variable_speed):
            self.drop()
        elif phase == RELEASING or phase == RELIEVING:
            self.enter(SETTING)
        elif phase == MOVING:
            # A pull that is cut short must not stay in the link.
            self._eases = self.pull.is_behind
            if self._eases:
                self._aim_relief()
            self.profile.quicken()
            self.enter(HALTING)
        if phase < PROVING:
            self.relieving = False

    def drop(self) -> None:
        """The safety stop: remove torque and drop the brake in this tick."""
        self._outputs.make_safe()
        self.wanted = self.claimed = self.demand_um_s = 0
        self.relieving = False
        if self.phase > SETTLING:
            position = self.position
            self.stopped_from_um_s = self.profile.speed_um_s * self.direction
            self.stop_was_clean = not self.fault
            self.rest_um = self._last_um = position.um
            if not position.has_encoder:
                overrun_um = self.expected_overrun_um()
                position.um += overrun_um * self.direction
                position.uncertainty_um += overrun_um
            self.profile.start(0)
            self._still_ticks = 0
            self.phase = SETTLING
            self.ticks = 0

    def stop_hard(self) -> None:
        """The safety stop, with the motor's help where the axis can give that."""
        self.drop()

    def drop_and_go_on(self, helped: bool = False) -> None:
        """A safety stop after which the move that waits for rest still starts."""
        wanted = self.wanted
        if helped:
            self.stop_hard()
        else:
            self.drop()
        self.wanted = wanted

    def needs_drive(self) -> bool:
        """Whether the motor must brake or carry the load as soon as it can."""
        return False

    def has_just_dropped(self) -> bool:
        return self.phase == SETTLING and self.ticks <= 1

    def fail(self, fault: int) -> None:
        self.fault = self.fault or fault
        self.drop()

    def give_up(self, fault: int) -> None:
        """Fail because the load is too heavy."""
        self.fail(fault)

    def note_reference(self) -> None:
        """The position has jumped, and the load has not."""
        self.rest_um = self.position.um

    def bar(self, barred: bool) -> None:
        self.barred = barred

    def expected_overrun_um(self) -> int:
        """How far a sound brake lets the last safety stop run, at most."""
        settings = self._settings
        opening = self.stopped_from_um_s > 0
        full_um_s: int = settings["open_speed_um_s" if opening else "close_speed_um_s"]
        overrun_um: int = settings["open_overrun_um" if opening else "close_overrun_um"]
        return overrun_um * (abs(self.stopped_from_um_s) * 64 // full_um_s) // 64

    # The phases

    def step(self, operated: int) -> None:
        counts = self._inputs.encoder_counts
        if counts != self.position.counts:
            self.position.count(counts)
        if self.ticks < _LONGEST_TICKS:
            self.ticks += 1
        self._phases[self.phase](operated)

    def enter(self, phase: int) -> None:
        self.phase = phase
        self.ticks = 0

    def _begin(self, phase: int) -> None:
        position = self.position
        settings = self._settings
        self.direction = self.wanted
        self.moves = self.moves + 1 & 0xFFFF
        self._overtravel_um = settings[
            "open_overtravel_um" if self.wanted > 0 else "close_overtravel_um"
        ]
        position.leave()
        self.profile.start(0)
        self.load.trim_um_s = self._still_ticks = 0
        self.pull.end()
        if not self.relieving:
            self.start_um = position.um
            if self.manner & (URGENT | PLAIN):
                self.pull.note_wound(False)
            else:
                self.pull.begin(position, self.load, self.direction)
        self.enter(phase)

    def _feed(self, demand_um_s: int) -> None:
        self.demand_um_s = demand_um_s
        self.drive.run(demand_um_s, self.direction)

    def _idle(self, operated: int) -> None:
        moved_um = self.position.um - self.rest_um
        if moved_um > self._slip_um or moved_um < -self._slip_um:
            self._slipped(operated, moved_um)
        elif self.wanted:
            self._try_start(operated)

    def _try_start(self, operated: int) -> None:
        position = self.position
        direction = self.wanted
        if not self.relieving:
            there = position.end == direction and not self.manner & (PAST | BLIND)
            if there or (not self._to_end and (self._target_um - position.um) * direction <= 0):
                self.wanted = 0
                return
            if position.wary and self._to_end and operated & self._limit_ahead:
                self.wanted = 0
                self.claimed = direction
                return
        if self.barred:
            return
        # Only the brake holds a motor that a welded contactor feeds, whoever is to be freed.
        fed = not self.drive.variable_speed and self.strains()
        if fed and self.ticks > self.lag_ticks:
            self.fail(CURRENT_SENSOR)
        elif fed or not self.drive.ready(operated, self.ticks):
            self._waited_ticks += 1
            if self._waited_ticks * 1000 > self.ready_ms * self.ticks_per_s:
                self.fail(DRIVE_TRIP)
        elif self.ticks > self.lag_ticks and not self.manner & URGENT and self.current_flows():
            self.fail(CURRENT_SENSOR)  # a frozen reading would prove any torque
        else:
            if not position.known:
                self.goal_um_s = min(self.goal_um_s, self.creep_um_s)
            self._begin(PROVING)

    def strains(self) -> bool:
        stall_mA: int = self._settings["stall_mA"]
        return self.drive.current_mA() > stall_mA

    def current_flows(self) -> bool:
        proving_mA: int = self._settings["proving_mA"]
        return self.drive.current_mA() >= proving_mA

    def slow_down(self) -> None:
        """A motor that is short of voltage has its torque only at a low speed."""
        self.goal_um_s = self.creep_um_s
        self.profile.start(self.creep_um_s >> 1)

    def _prove(self, operated: int) -> None:
        # The load hangs on the brake, so the motor must carry it before the brake lets go.
        if self.ticks == 1:
            self.load.look_up(self.position, self.direction)
        self._feed(self.load.hold_um_s)
        if self.ticks > self.magnetise_ticks:
            overdue = self.ticks > self.magnetise_ticks + self.lag_ticks
            # The signal may be what has failed. A load that runs back is the real proof.
            if self.current_flows() or (overdue and self.manner & URGENT):
                self.rest_um = self.position.um
                self._relief.begin()
                self.enter(RELIEVING if self.relieving else RELEASING)
            elif overdue:
                self.fail(NO_TORQUE)

    def _release(self, operated: int) -> None:
        self._outputs.lines |= BRAKE_RELEASE
        self._feed(self.load.hold_um_s)
        if self.ticks >= self._release_ticks:
            self.enter(MOVING)

    def _relieve(self, operated: int) -> None:
        self._outputs.lines |= BRAKE_RELEASE
        relief = self._relief
        self._feed(relief.demand_um_s())
        if relief.lets_fall(self.ticks):
            self.fail(NO_TORQUE)
        elif self.ticks >= relief.full_ticks:
            self.pull.note_wound(False)
            self.wanted = self.wanted if self._moves_on else 0
            self.enter(SETTING)

    @micropython.native
    def _move(self, operated: int) -> None:
        position = self.position
        profile = self.profile
        direction = self.direction
        contact = operated & self._limit_ahead
        if (contact or position.meeting) and self._meet(contact):
            return
        goal_um_s = self.goal_um_s
        if position.known or self.manner & BLIND:
            remaining_um = (self._target_um - position.um) * direction
            if goal_um_s > self.creep_um_s:
                reach_um = profile.stopping_um + position.uncertainty_um
                if remaining_um <= reach_um + self._creep_um:
                    self.goal_um_s = self.creep_um_s
                elif (
                    direction < 0
                    and goal_um_s > self.slow_um_s
                    and position.um <= self._slow_zone_um + reach_um + (reach_um >> 2)
                ):
                    self.goal_um_s = self.slow_um_s
            if remaining_um <= self._landing_um and self._reach_target(remaining_um):
                return
        pull = self.pull
        if not pull.um_s:
            self._follow(self.goal_um_s)
        elif pull.is_stuck(
            (position.um - self.start_um) * direction, profile.speed_um_s, self.ticks
        ):
            self.fail(STALL)
        else:
            self._follow(min(self.goal_um_s, pull.um_s or self.goal_um_s))

    def _follow(self, goal_um_s: int) -> None:
        profile = self.profile
        if profile.steps or profile.speed_um_s != goal_um_s:
            profile.step(goal_um_s)
        speed_um_s = profile.speed_um_s * self.direction
        if not self.position.has_encoder:
            self.position.um += (speed_um_s - self.load.loss_um_s) // self.ticks_per_s
        demand_um_s = speed_um_s + self.load.slip_um_s
        if demand_um_s != self.demand_um_s:
            self.demand_um_s = demand_um_s
            self.drive.run(demand_um_s, self.direction)

    def _meet(self, contact: int) -> bool:
        position = self.position
        past = self.manner & PAST
        if past and position.known:
            return False
        # The filter hides most of a chatter, so the present sample has to agree.
        verdict = position.meet_limit(self.direction, contact & ~self._inputs.switches, past)
        if verdict > 0:
            self.fail(verdict)
        elif verdict and not past:
            self.halt()
            if verdict == ARRIVED:
                position.arrive(self.direction)
            elif verdict == CLAIMED:
                self.claimed = self.direction
        return self.phase != MOVING

    def _reach_target(self, remaining_um: int) -> bool:
        position = self.position
        if not self._to_end:
            # From less than creep speed it lands sooner.
            if (
                remaining_um * (self.creep_um_s >> 8)
                <= self._landing_um * (self.profile.speed_um_s >> 8)
                or not self._lands_softly
            ):
                self._arrive()
        elif position.lead_um - remaining_um > self._overtravel_um + position.uncertainty_um:
            self.fail(LIMIT_NOT_FOUND)
        return self.phase != MOVING

    def _arrive(self) -> None:
        self.halt()

    def _halt(self, operated: int) -> None:
        if self._eases:
            self.profile.start(0)
            self._feed(self._relief.return_um_s())
        else:
            self._follow(0)
        if not self.profile.speed_um_s and (
            not self._eases or self.ticks >= self._relief.brief_ticks
        ):
            self.enter(SETTING)

    def _set_brake(self, operated: int) -> None:
        self._outputs.lines &= ~BRAKE_RELEASE
        self._feed(self.demand_um_s if self.relieving else self.load.hold_um_s)
        if self.ticks > self.engage_ticks:
            self._leave_to_brake()

    def _leave_to_brake(self) -> None:
        claimed = self.claimed
        self.drop_and_go_on()
        self.claimed = claimed

    def _settle(self, operated: int) -> None:
        position = self.position
        moved_um = position.um - self._last_um
        self._last_um = position.um
        self._still_ticks = 0 if moved_um else self._still_ticks + 1
        seen_still = position.has_encoder and self._still_ticks >= self._still_limit
        braked = self.ticks >= self.engage_ticks or not self.stopped_from_um_s
        if (seen_still and braked) or self.ticks >= self.stop_ticks:
            self.stops = self.stops + 1 & 0xFFFF
            self.overrun_um = abs(position.um - self.rest_um)
            self.rest_um = position.um
            self.direction = 0
            self.enter(IDLE)
            # A single count is a leaf that still swings; the watch in IDLE judges slow slip.
            sliding = abs(moved_um) * self.ticks_per_s > 2 * self.creep_um_s
            if sliding and position.has_encoder and self.wanted <= 0:
                self._slipped(operated, moved_um)

    def _slipped(self, operated: int, moved_um: int) -> None:
        self.rest_um = self.position.um
        if not operated & SAFETY_CHAIN:  # which the hand crank opens
            self.fail(BRAKE_SLIP)
