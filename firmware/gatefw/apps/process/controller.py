"""The weir's and the valve's tick: it senses, lets the table decide, and runs the interlock last.

Each class adds one job to the one before: `Deciding`, `Latching`, `Commanded`, `ProcessActuator`.
"""

from gatefw import faults
from gatefw.apps.process import naming, tables, words
from gatefw.apps.process.commands import Commanded
from gatefw.apps.process.interlock import forbids
from gatefw.apps.process.trust import limit_of
from gatefw.compat import TYPE_CHECKING, micropython
from gatefw.control.axis import IDLE, MOVING, SETTLING
from gatefw.seam import (
    BRAKE_RELEASE,
    BUTTON_STOP,
    DRIVE_FAULT,
    LIMITS,
    OVERRIDE,
    SAFETY_CHAIN,
    Inputs,
    Outputs,
)
from gatefw.storage.state import UNRECORDED

if TYPE_CHECKING:
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal


class ProcessActuator(Commanded):
    """A subclass's `step` reads its signals and then calls `step_process`."""

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        super().__init__(settings, inputs, outputs, journal, drive)
        self._released = self._unready_ms = self._shown = 0
        self._seen = 0  # the end, when the table last heard where the load stands
        self.schedule(
            [
                self.supervisor.measure,
                self._check_force,
                self._check_travel,
                self._steer,
                self._watch,
                self._serve_duty,
                self._keep_house,
            ]
        )

    # What a machine fills in

    def watch_signals(self) -> None:
        """Once in each round of slow checks."""

    def standing_notice(self) -> int:
        return 0

    def advice(self) -> int:
        """The notice to show while no alarm stands."""
        return 0

    def regulate(self) -> None:
        """Automatic mode's work in each check. It may call `step_to`."""

    def confirms(self) -> bool:
        """Whether the present move is worth two more starts to confirm its limit."""
        return not self.automatic

    # The tick

    @micropython.native
    def step_process(self, operated: int) -> None:
        axis = self.axis
        trust = self.trust
        if operated & LIMITS != trust.limits:
            trust.note_limits(operated & LIMITS)
        if operated & SAFETY_CHAIN:
            self.locked = True  # also behind an earlier fault, which hides this one
        if self.switches.pressed:
            self._press(self.switches.pressed)
        if trust.limits and axis.wanted and not self.permit & words.MAY_PASS:
            self._meet_limit()
        self.step_axis(operated)
        if axis.phase != IDLE:
            self._unsettled = True
        elif self._unsettled and not axis.wanted:
            self.come_to_rest()
        released = self.outputs.lines & BRAKE_RELEASE
        if released:
            way = 0 if axis.easing else axis.direction
            if forbids(
                self.permit, operated & ~trust.liars, way, self.duty.way, not self._released
            ):
                self.latch(tables.INTERLOCK)
        self._released = released

    def _meet_limit(self) -> None:
        trust = self.trust
        stroke = self.stroke
        way = self.axis.wanted
        if not trust.limits & ~trust.liars & limit_of(way):
            return
        fault = trust.meet(way, stroke.near_um(), not stroke.urgent)
        if fault:
            self.latch(fault)
            return
        facts = naming.CALLED if stroke.urgent else 0
        if stroke.end == way and stroke.by_force() & limit_of(way):
            facts |= naming.BY_FORCE
        if trust.doubts() or (stroke.urgent and stroke.vouched):
            facts |= naming.DOUBTED
        self.decide(naming.limit(facts))

    # Slow checks

    def _check_force(self) -> None:
        if self.stroke.is_patient() and self.never_turned():
            return
        self.supervisor.check_stall()
        self.supervisor.check_load()
        if self.stroke.is_strained():
            self.meet_strain()

    def _check_travel(self) -> None:
        axis = self.axis
        self.supervisor.check_travel()
        if axis.phase == IDLE and not axis.wanted:
            self._watch_rest()
        fault = self.trust.watch()
        if fault:
            self.latch(fault)

    def _watch_rest(self) -> None:
        trust = self.trust
        stored = self.journal.state
        # The end at which it was left stands, even if that limit is known to lie.
        new = stored.end == UNRECORDED
        recalled = self._memory.recall(trust.limits | (0 if new else trust.liars))
        if recalled and not (new or stored.flags & tables.HEARSAY):
            trust.note_recalled()
        if self._memory.has_recalled():
            self.stroke.settle()
        fault = trust.follow_end(self.stroke.by_force())
        if fault:
            self.latch(fault)
        end = self.position.end
        self.note_end(end)
        if end != self._seen:
            self._unsettled = True
        if self.permit & words.RESTS:
            self._memory.note_rest(0)
            self._store_flags()

    def watch_limits(self) -> None:
        """`_watch_rest` does that."""

    def _steer(self) -> None:
        self.supervisor.follow_load()
        self.stroke.steer()
        if self.mode == words.CONFIRMING:
            verdict = self.stroke.follow_confirming(self.check_ms)
            if verdict > 0:
                self.latch(verdict)
            elif verdict:
                self.decide(words.DONE)

    def _watch(self) -> None:
        self._record()
        self.watch_signals()

    def _serve_duty(self) -> None:
        duty = self.duty
        axis = self.axis
        operated = self.switches.operated
        running = axis.phase == MOVING and not self.stroke.obstructed
        duty.pass_check(operated & OVERRIDE, running, self.trust.proved == duty.way)
        self._store_flags()
        facts = self.facts()
        if facts & naming.CALLED:
            if self.duty_latches:
                self.select(False)  # it must not undo the duty by itself
            tripped = self.drive.fault or operated & DRIVE_FAULT
            if tripped and not (facts & (naming.MET | naming.LOCKED) or self._reset_ms):
                self._reset_drive()
            ready = axis.phase > SETTLING or self.drive.ready(operated, axis.ticks)
            if tripped or duty.wait_ms > 0 or not ready or (axis.easing and duty.awaits_rest()):
                facts |= naming.UNREADY
        elif not self.permit & words.ON_DUTY:
            duty.begin_anew()
            return
        self.decide(naming.duty(facts))

    def keep_house(self) -> None:
        self.starts.pass_check(self.axis.moves)
        held = self.switches.operated & BUTTON_STOP or self._unready_ms or self.is_called()
        if self.automatic and self.permit & words.REGULATES and not held:
            self.regulate()
        self._show_notice()

    def step_to(self, target_um: int, end: int) -> None:
        """For automatic mode."""
        self._asked_um = target_um
        self._asked_end = end
        self.decide(words.STEP_DUE)

    def _show_notice(self) -> None:
        axis = self.axis
        missing = ~self.switches.operated & self.drive.ready_switches
        self._unready_ms = min(self._unready_ms + self.check_ms, axis.ready_ms) if missing else 0
        notice = self.standing_notice()
        if not notice and self._unready_ms == axis.ready_ms and not self.fault:
            notice = tables.DRIVE_NOT_READY
        elif not notice and self.trust.is_deserted():
            notice = tables.END_UNCONFIRMED
        elif not notice and self.trust.is_in_doubt():
            begins = self.mode == words.STOPPED or self._shown == tables.END_UNCONFIRMED
            notice = tables.END_UNCONFIRMED if begins or self.trust.is_overdue() else 0
        notice = notice or self.advice()
        if self._shown != notice:
            self.withdraw(self._shown)
        self._shown = notice
        if notice:
            self.note(notice)

    # Where a move ends

    def come_to_rest(self) -> None:
        axis = self.axis
        trust = self.trust
        stroke = self.stroke
        if axis.arrived and stroke.end == stroke.way:
            self._overrun()
            return
        stroke.settle()
        facts = self.facts()
        if stroke.corrections:
            if stroke.end and trust.claim() == stroke.end and self.confirms():
                facts |= naming.CLAIM
            elif trust.sure and (stroke.end or stroke.is_off_target()):
                facts |= naming.OFF_TARGET
        self._seen = self.position.end
        self.decide(naming.place(facts))
        self._unsettled = axis.wanted != 0

    def _overrun(self) -> None:
        """The count has passed the place of the end, which nothing has shown."""
        stroke = self.stroke
        if stroke.pressing:
            stroke.note_missed_end()
        else:
            stroke.note_missed_limit()
        self.latch(stroke.lost_fault if stroke.pressing else faults.LIMIT_NOT_FOUND)
