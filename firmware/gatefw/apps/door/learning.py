"""Commissioning. It runs only while the installer holds a wired button.

Short probes name wiring mistakes before the door has gone 20 mm. Then it finds both limits at
creep speed, and runs once each way at full speed with one safety stop on the way.

Each stage is a generator that yields once a tick. All are made at rest, as making one allocates.
"""

from gatefw import faults
from gatefw.apps.door import tables, words
from gatefw.apps.door.guards import CLOSING_EDGE
from gatefw.apps.door.jobs import Job
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import BLIND, IDLE, MOVING, PLAIN
from gatefw.control.load import slip_names
from gatefw.seam import BUTTON_STOP, BUTTONS, LIMIT_CLOSED, LIMIT_OPEN, LIMITS
from gatefw.settings import PROFILE_POINTS

if TYPE_CHECKING:
    from collections.abc import Iterator

    from gatefw.apps.door.senses import Senses
    from gatefw.control.catch import CatchingAxis
    from gatefw.control.supervisor import Supervisor
    from gatefw.control.switches import Switches
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_WAIT_MS = const(60_000)
_PROBE_MS = const(1500)
_SINK_UM = const(4000)
_CLEAR_UM = const(1000)  # less than this says nothing about a direction
_UP_UM = const(10_000)
_DOWN_UM = const(7000)
_RUNAWAY_UM = const(30_000)
_FAR_UM = const(1_000_000)
_LEAST_SAMPLES = const(24)


class Learning(Job):
    def __init__(
        self,
        settings: "Settings",
        senses: "Senses",
        switches: "Switches",
        axis: "CatchingAxis",
        supervisor: "Supervisor",
        journal: "Journal",
    ) -> None:
        super().__init__(senses, switches, axis)
        self._position = axis.position
        self._settings = settings
        self._supervisor = supervisor
        self._journal = journal
        self.is_over = False
        self._event = b"learn=waiting hold=open"
        self._unsaved: dict[str, int] | None = None
        self._stage = self._encoder_sign = self._probe_ms = 0
        self._start_um = self._position.um
        self._first_limits = self._limits_seen = switches.operated & LIMITS
        self._stale = switches.held  # a time clock that holds its contact watches nothing
        self._high_limits = 0
        self._on_floor = self._asked = self._started = False
        self._travel = {"travel_um": 0}
        self._names = {1: slip_names(1), -1: slip_names(-1)}
        self._loads = {name: settings[name] for name in slip_names(1) + slip_names(-1)}
        self._loads.update({"open_overrun_um": 0, "close_overrun_um": 0})
        self._sums_um_s = [0] * PROFILE_POINTS
        self._samples = [0] * PROFILE_POINTS
        self._stages = (
            self._sink(),
            self._rise(),
            self._descend(),
            self._seek(False),
            self._seek(True),
            self._run(),
            self._run(),
        )

    def take_event(self) -> bytes:
        event = self._event
        self._event = b""
        return event

    def take_values(self) -> "dict[str, int] | None":
        """What it has measured since the last call, to be stored."""
        values = self._unsaved
        self._unsaved = None
        return values

    def start(self) -> None:
        self._started = True
        self._position.be_wary(False)  # it is the limits that it measures by

    def end(self) -> None:
        if self._asked and not self._started:
            return  # only the wait is over
        self.is_over = True
        self._senses.note_job(False, False, False)
        self._supervisor.excuse(0)
        self._position.be_wary(True)
        if self._stage == len(self._stages):
            self._event = b"learn=done"
            return
        self._event = b"learn=aborted"
        if self._started:
            self._position.set_aside()

    def step(self, operated: int) -> int:
        held = self._switches.held
        self._stale &= held
        if not held & BUTTONS & ~(BUTTON_STOP | self._stale):
            self._ms += self._tick_ms
            return words.FAILED if self._started or self._ms > _WAIT_MS else 0
        if not self._started:
            self._asked = True
            return words.DONE
        self._limits_seen |= operated & LIMITS
        for _ in self._stages[self._stage]:
            return 0
        if self._axis.fault:
            return 0
        self._stage += 1
        if self._stage < len(self._stages):
            return 0
        counters = self._journal.counters
        counters["open_drift_um_s"] = counters["close_drift_um_s"] = 0
        self._supervisor.follow_drift(0)
        self._unsaved = self._loads
        return words.DONE

    def _go(self, way: int, target_um: int, speed_um_s: int, excused: int, manner: int = 0) -> None:
        self._senses.note_move(way)
        self._supervisor.excuse(excused, self._guards.feel_percent(way))
        self._axis.move(way, target_um, speed_um_s, manner)

    def _end_um(self, way: int) -> int:
        return self._position.travel_um if way > 0 else 0

    def _busy(self) -> bool:
        return bool(self._axis.phase != IDLE or self._axis.wanted or self._axis.fault)

    # Probes: nothing is trusted yet, so they ignore the limits and supervise themselves

    def _begin_probe(self, way: int, speed_um_s: int, manner: int = 0) -> None:
        self._position.set_aside()
        self._probe_ms = 0
        target_um = self._position.um + way * _FAR_UM
        self._go(way, target_um, speed_um_s, faults.ENCODER_DEAD, BLIND | manner)

    def _probing(self, done: bool) -> bool:
        """Return whether the probe, or its stop, still goes on."""
        axis = self._axis
        # Near a limit, which may be the wrong one, what presses the edge is taken for the floor.
        self._senses.note_job(False, False, self._limits_seen != 0)
        if axis.phase == MOVING and not axis.pull.um_s:
            self._probe_ms += self._tick_ms
        if abs(self._position.um - self._start_um) > _RUNAWAY_UM:
            axis.fail(faults.NO_TORQUE)
        elif self._switches.operated & CLOSING_EDGE and axis.direction < 0 and self._limits_seen:
            self._on_floor = True
            if axis.wanted:
                axis.stop_hard()
        elif done or self._probe_ms > _PROBE_MS:
            axis.halt()
        return self._busy()

    def _sink(self) -> "Iterator[None]":
        # With no turning field the weight alone moves the leaf, whatever the order of the phases.
        # So its direction shows the encoder's. A level gate has no such help.
        position = self._position
        slip_um_s = self._axis.load.middle_closing_um_s
        if slip_um_s <= 0:
            return
        self._begin_probe(-1, slip_um_s, PLAIN)
        steady_um = position.um
        sunk_um = 0
        while self._probing(abs(sunk_um) > _CLEAR_UM):
            if self._axis.phase == MOVING:
                if self._axis.profile.speed_um_s < slip_um_s:
                    steady_um = position.um
                far = abs(position.um - self._start_um) > _SINK_UM
                sunk_um = position.um - (self._start_um if far else steady_um)
            yield
        if abs(sunk_um) > _CLEAR_UM:
            self._encoder_sign = 1 if sunk_um < 0 else -1
        if self._encoder_sign < 0:
            self._axis.fail(tables.ENCODER_SWAPPED)

    def _rise(self) -> "Iterator[None]":
        position = self._position
        from_um = position.um
        self._begin_probe(1, self._axis.creep_um_s)
        while self._probing(not from_um - _SINK_UM < position.um < self._start_um + _UP_UM):
            yield
        self._high_limits = self._switches.operated & LIMITS
        if abs(position.um - from_um) < _CLEAR_UM:
            self._axis.fail(faults.ENCODER_DEAD)
        elif position.um < from_um:
            self._axis.fail(self._name_reversal())

    def _name_reversal(self) -> int:
        if self._encoder_sign:
            return tables.PHASES_SWAPPED
        if not self._first_limits:
            return faults.WRONG_DIRECTION
        # Without weight, only a limit that lets go, or does not, shows the true direction.
        rose = (self._first_limits == LIMIT_CLOSED) != bool(self._high_limits)
        return tables.ENCODER_SWAPPED if rose else tables.PHASES_SWAPPED

    def _descend(self) -> "Iterator[None]":
        self._on_floor = False
        self._begin_probe(-1, self._axis.creep_um_s)
        while self._probing(self._position.um < self._start_um - _DOWN_UM):
            yield
        high = self._high_limits
        low = self._switches.operated & LIMITS
        # Only the floor tells swapped limits at one end from an inverted limit at the other.
        fault = 0
        if high & low:
            fault = tables.NORMALLY_OPEN
        elif high == LIMIT_CLOSED:
            fault = tables.NORMALLY_OPEN if self._on_floor else tables.LIMITS_SWAPPED
        elif low == LIMIT_OPEN:
            fault = tables.LIMITS_SWAPPED if self._on_floor else tables.NORMALLY_OPEN
        if self._on_floor or (low and not fault):
            # That floor may be a person. And deep in a limit, it cannot know where that operates.
            self._begin_probe(1, self._axis.creep_um_s)
            while self._probing(self._position.um > self._start_um + _UP_UM):
                yield
        if fault:
            self._axis.fail(fault)
        self._first_limits = low
        self._senses.note_job(False, False, False)

    # Measurements

    def _seek(self, measuring: bool) -> "Iterator[None]":
        position = self._position
        direction = -position.end if measuring else -1 if self._first_limits else 1
        from_um = position.limit_um(-direction)
        behind = LIMIT_CLOSED if direction > 0 else LIMIT_OPEN
        start_um = position.um
        position.set_aside()
        self._go(direction, self._end_um(direction), self._axis.creep_um_s, 0)
        while self._busy():
            far = abs(position.um - start_um) > position.window_um or not measuring
            if far and self._switches.operated & behind:
                self._axis.fail(tables.LIMITS_SWAPPED)
            yield
        if measuring:
            travel_um = abs(position.contact_um - from_um) + 2 * position.lead_um
            # Each limit is seen about a tick and a half late, which adds creep to both ends.
            travel_um -= 3 * self._axis.creep_um_s // self._axis.ticks_per_s
            change_um = travel_um - position.travel_um
            if abs(change_um) > position.travel_um // 7:
                self._axis.fail(tables.LEARN_IMPLAUSIBLE)
                return
            if direction > 0:
                position.reference(position.um + change_um)
                self._axis.note_reference()
            self._travel["travel_um"] = travel_um
            self._unsaved = self._travel
            while position.travel_um != travel_um:  # until it has been stored and taken up
                yield

    def _run(self) -> "Iterator[None]":
        axis = self._axis
        position = self._position
        direction = -position.end
        end_um = self._end_um(direction)
        speed_um_s = self._settings["open_speed_um_s" if direction > 0 else "close_speed_um_s"]
        # At full speed, and high enough that the jolt and the weight together spare the pin.
        test_um = position.travel_um // 4 * 3
        for point in range(PROFILE_POINTS):
            self._sums_um_s[point] = self._samples[point] = 0
        self._go(direction, end_um, speed_um_s, 0)
        while (test_um - position.um) * direction > 0:
            self._sample()
            yield
        axis.drop()
        while self._busy():
            yield
        share = max(1, abs(axis.stopped_from_um_s) * 64 // speed_um_s)
        name = "open_overrun_um" if direction > 0 else "close_overrun_um"
        self._loads[name] = axis.overrun_um * self._heaviest_share(direction) // share
        self._go(direction, end_um, speed_um_s, 0)
        while self._busy():
            self._sample()
            yield
        self._fit_profile(direction)

    def _heaviest_share(self, direction: int) -> int:
        """In 64ths: how much longer the last stop would be where the leaf is heaviest."""
        load = self._axis.load
        brake_um_s: int = self._settings["brake_test_um_s"] * 4 // 3
        left_um_s = brake_um_s - load.hold_um_s - load.room_um_s(self._position)
        if direction > 0 or left_um_s < brake_um_s >> 2:
            return 64
        return (brake_um_s - load.hold_um_s) * 64 // left_um_s

    def _sample(self) -> None:
        supervisor = self._supervisor
        if supervisor.steady and self._axis.phase == MOVING:
            step_um = self._position.travel_um // (PROFILE_POINTS - 1)
            point = max(0, min(PROFILE_POINTS - 1, (self._position.um + step_um // 2) // step_um))
            if self._samples[point] < 2000:
                self._sums_um_s[point] += supervisor.extra_um_s + self._axis.load.trim_um_s
                self._samples[point] += 1

    def _fit_profile(self, direction: int) -> None:
        for point in range(PROFILE_POINTS):
            # The ramps leave few steady samples at the ends, so a point may borrow a neighbour's.
            source = point
            while self._samples[source] < _LEAST_SAMPLES and source != PROFILE_POINTS // 2:
                source += 1 if source < PROFILE_POINTS // 2 else -1
            extra_um_s = self._sums_um_s[source] // max(1, self._samples[source])
            if abs(extra_um_s) > 2 * self._settings["overload_um_s"]:
                self._axis.fail(tables.LEARN_IMPLAUSIBLE)
            self._loads[self._names[direction][point]] += direction * extra_um_s
