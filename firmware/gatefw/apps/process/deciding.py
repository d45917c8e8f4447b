"""Decide and act: the parts of a weir or valve, its mode, and the orders of its table."""

from gatefw import faults
from gatefw.apps.actuator import Actuator
from gatefw.apps.base import FAULT
from gatefw.apps.decision import look_up
from gatefw.apps.memory import Memory
from gatefw.apps.process import naming, table, tables, words
from gatefw.apps.process.axis import EasingAxis
from gatefw.apps.process.duty import Duty
from gatefw.apps.process.starts import Starts
from gatefw.apps.process.strain import Strain
from gatefw.apps.process.stroke import Stroke
from gatefw.apps.process.trust import Trust
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import IDLE
from gatefw.seam import (
    BUTTON_STOP,
    LIMITS,
    OVERRIDE,
    Inputs,
    Outputs,
)

if TYPE_CHECKING:
    from collections.abc import Callable

    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_RECALL_CHECKS = const(2)


class Deciding(Actuator):
    axis: EasingAxis
    axis_type = EasingAxis
    stroke_type = Stroke
    fitted_switches = Actuator.fitted_switches | OVERRIDE
    duty_name = b""
    duty_latches = False
    passing_faults: "tuple[int, ...]" = tables.PASSING

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        super().__init__(settings, inputs, outputs, journal, drive)
        axis, stored, supervisor = self.axis, journal.state, self.supervisor
        self.trust = Trust(axis, self.check_ms, stored.flags & LIMITS, self.stop_um())
        self.strain = Strain(settings, axis, supervisor)
        self.stroke = self.stroke_type(settings, axis, supervisor, self.trust, self.strain)
        owed = bool(stored.flags & tables.OWED)
        self.duty = Duty(self.duty_way(), self.duty_latches, owed, self.check_ms)
        self.starts = Starts(settings, self.check_ms)
        self._memory = Memory(stored, axis, _RECALL_CHECKS, self.passing_faults, tables.GRAVEST)
        self.locked = bool(stored.flags & tables.LOCKED)
        # A stored fault is in the log already.
        self.fault = stored.fault if stored.fault in self.faults else 0
        self.fault = self.fault or (faults.SAFETY_CHAIN_OPEN if self.locked else 0)
        self.last_fault = self.fault  # `fault` keeps the first one
        self.mode = words.FAULTED if self.fault else words.STOPPED
        self.permit: int = table.MODES[self.mode][2]
        self.state = table.MODES[self.mode][1]
        self.automatic = bool(journal.counters.setdefault("automatic", 0))
        resumes = settings["resume_auto"] and not (self.fault or stored.flags & tables.LEFT_AUTO)
        self.select(self.automatic and bool(resumes))
        self._asked_um = self._asked_end = 0
        self._unsettled = False
        self._orders = self._list_orders()

    # What a machine fills in

    def duty_way(self) -> int:
        return 1

    def stop_um(self) -> int:
        """How deep the load can stand inside a limit."""
        raise NotImplementedError

    def is_called(self) -> bool:
        return self.duty.standing or self.duty.owed

    def abandon(self) -> None:
        """Forget whatever was under way."""

    def begin_test(self) -> None:
        pass

    def pause(self) -> None:
        pass

    def go_back(self) -> None:
        pass

    def end_move(self) -> None:
        pass

    # Decide

    def facts(self) -> int:
        end = self.position.end
        duty = self.duty
        facts = naming.END_OPEN if end > 0 else naming.END_CLOSED if end else 0
        if self.fault:
            facts |= naming.FAULT
        if self.switches.operated & BUTTON_STOP:
            facts |= naming.STOP_HELD
        if self.locked:
            facts |= naming.LOCKED
        if self.is_called():
            facts |= naming.CALLED
        held_there = self.mode == words.HOLDING and self.trust.has_come_to(duty.way)
        if self.trust.proved == duty.way or held_there or not duty.way:
            facts |= naming.MET
        return facts

    def decide(self, event: int) -> int:
        """Look the event up in the table, carry out the order, and return it."""
        mode = look_up(table.NEXT_MODES, words.EVENT_COUNT, self.mode, event)
        order = look_up(table.ORDERS, words.EVENT_COUNT, self.mode, event)
        if order >= words.REFUSE or (mode == self.mode and not order):
            return order
        self.mode = mode
        self.permit = table.MODES[mode][2]
        self._orders[order]()
        axis = self.axis
        if axis.wanted:
            self._memory.note_start(0)
            self._store_flags()
            if self.journal.state.changed:
                axis.bar(True)
        self._unsettled = True
        self._show_state()
        return order

    def at_rest(self) -> bool:
        axis = self.axis
        rests = not axis.wanted and self.permit & words.RESTS != 0
        return axis.phase == IDLE and (rests or (axis.barred and axis.wanted != 0))

    def _show_state(self) -> None:
        state = table.MODES[self.mode][1]
        stroke = self.stroke
        end = self.position.end
        if self.fault and not (self.permit & words.ON_DUTY and self.permit & words.MAY_START):
            self.state = FAULT
        elif not state:
            if self.permit & words.MAY_START:
                self.state = tables.OPENING if (stroke.end or stroke.way) > 0 else tables.CLOSING
        elif self.permit & words.RESTS and end:
            self.state = tables.OPEN if end > 0 else tables.CLOSED
        else:
            self.state = state

    # Act

    def _list_orders(self) -> "list[Callable[[], None]]":
        """By their numbers."""
        stroke = self.stroke
        return [
            self.nothing,
            self.axis.halt,
            self._halt_by_hand,
            self._let_go,
            self._go_by_hand,
            self._go,
            stroke.correct,
            self._select_automatic,
            self.begin_test,
            self.pause,
            self.go_back,
            self._end_move,
            stroke.stop_at_limit,
            stroke.press,
            stroke.take_end,
            stroke.confirm,
            stroke.ease,
            self.axis.catch,
            self._pursue,
            self._stand_by,
            self._select_manual,
        ]

    def _end_move(self) -> None:
        self.stroke.corrections = 0
        self.end_move()

    def _stand_by(self) -> None:
        self.axis.halt()
        self.abandon()

    def _halt_by_hand(self) -> None:
        self.select(False)
        self._stand_by()

    def _let_go(self) -> None:
        self.axis.drop()
        self._halt_by_hand()

    def _go_by_hand(self) -> None:
        if self.automatic:
            self.axis.halt()  # flash is written at rest, and a restart must not undo this order
        self.select(False)
        self.abandon()
        self._go()

    def _go(self) -> None:
        self.trust.question(self._asked_end, self.stroke.by_force())
        self.stroke.go(self._asked_um, self._asked_end, False)

    def _select_automatic(self) -> None:
        self._stand_by()
        self.select(True)

    def _select_manual(self) -> None:
        self.select(False)

    def _pursue(self) -> None:
        self.abandon()
        if self.duty.awaits_flash():
            self.axis.halt()  # flash is written at rest, and a restart must not lose a pulse
        self.stroke.go(self.end_um(self.duty.way), self.duty.way, True)

    def select(self, automatic: bool) -> None:
        if automatic != self.automatic:
            state = self.journal.state
            state.keep_flags(
                state.flags & ~tables.LEFT_AUTO | (0 if automatic else tables.LEFT_AUTO)
            )
        self.automatic = automatic
        if self.journal.counters["automatic"] != automatic:
            self.journal.counters["automatic"] = int(automatic)
            self.journal.changed = True

    # Flash

    def _store_flags(self) -> None:
        flags = self.trust.liars | (tables.LOCKED if self.locked else 0)
        state = self.journal.state
        flags |= state.flags & tables.LEFT_AUTO
        if not self._memory.has_recalled():
            flags |= state.flags & tables.HEARSAY
        elif self.trust.is_hearsay():
            flags |= tables.HEARSAY
        state.keep_flags(flags | (tables.OWED if self.duty.owed else 0))

    def note_stored(self) -> None:
        self.duty.note_stored(self.journal.state.flags & tables.OWED != 0)
        self.axis.bar(False)
