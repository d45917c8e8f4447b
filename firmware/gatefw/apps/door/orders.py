"""Act: each order of the table tells the axis what to do, and starts the next mode's job."""

from gatefw.apps.door import jobs, tables
from gatefw.apps.door.guards import EDGES, FEEL_PERCENT, edge_ahead
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import BLIND, IDLE, PLAIN, RELIEVING, SETTLING, URGENT
from gatefw.faults import ENCODER_DEAD, OVERLOAD
from gatefw.seam import BEAM, BUTTON_CLOSE, BUTTON_OPEN, LIMIT_CLOSED, LIMIT_OPEN, LIMITS

if TYPE_CHECKING:
    from gatefw.apps.door.learning import Learning
    from gatefw.apps.door.senses import Senses
    from gatefw.control.catch import CatchingAxis
    from gatefw.control.supervisor import Supervisor
    from gatefw.control.switches import Switches
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_PAUSE_MS = const(1200)  # longer than the brake's second test
_LONG_PAUSE_MS = const(5000)
_LAST_WARNING_MS = const(700)  # after the last test, which hides a break of the beam
_WEIGHED_S = const(2)
_FAR_UM = const(100_000)
_ROOM_UM = const(30_000)
_HALT_UM = const(10_000)  # about what a halt adds to backing off
_BLIND_FEEL_PERCENT = const(33)  # of an overload, where no edge watches at all


class Orders:
    def __init__(
        self,
        settings: "Settings",
        senses: "Senses",
        switches: "Switches",
        axis: "CatchingAxis",
        supervisor: "Supervisor",
        journal: "Journal",
    ) -> None:
        self._settings = settings
        self._senses = senses
        self._guards = senses.guards
        self._timer = senses.auto_close
        self._switches = switches
        self._axis = axis
        self._position = axis.position
        self._supervisor = supervisor
        self._journal = journal
        self.job: jobs.Job | None = None
        self.learning: Learning | None = None  # the last run, until its results have been taken
        self.freeing = jobs.Freeing(senses, switches, axis)
        self._test = jobs.PhotocellTest(senses, switches, axis)
        self._warning = jobs.Countdown(senses, switches, axis)
        self._pause = jobs.Pause(senses, switches, axis)
        self._dead_man = jobs.DeadMan(senses, switches, axis)
        self._confirming = jobs.Confirming(senses, switches, axis)
        self._last_job: jobs.Job | None = None
        self._target_um = self._fault = 0
        self._counted = self._corrects = self._backs_off = self._reopens = False
        self.owed_way = self._owed_um = 0  # of freeing that has been ordered, and not yet begun
        self._again = self._judged = False
        # In the order of their numbers. Taking a bound method allocates, so each is taken once.
        self.by_number = (
            self._ignore,
            self._halt,
            self._cancel,
            self._drop,
            self._drop_and_go_on,
            self._stop_hard,
            self._open_up,
            self._drop_then_open,
            self._open_on,
            self._test_beam,
            self._test_and_warn,
            self._test_for_timer,
            self._aim,
            self._warn,
            self._close_down,
            self._close_on,
            self._correct_up,
            self._correct_down,
            self._confirm,
            self._away_up,
            self._away_down,
            self._relieve,
            self._back_off_up,
            self._back_off_down,
            self._hold_up,
            self._hold_down,
            self._await_button,
            self._measure,
            self._pause_briefly,
            self._pause_long,
            self._lower,
            self._timer.note_closed,
            self._halt,
            self._pause_long,
        )

    def end_job(self) -> None:
        self._last_job = self.job
        if self.job:
            self.job.end()
            self.job = None

    def forget_learning(self) -> None:
        self.learning = self._last_job = None

    def note_fault(self, fault: int, counted: bool) -> None:
        """The latched fault or 0, and whether the count still tells how far the top is."""
        self._fault = fault
        self._counted = counted

    def _ignore(self) -> None:
        pass

    # Stopping

    def _halt(self) -> None:
        self._axis.halt()
        self._timer.suspend()

    def _cancel(self) -> None:
        self._axis.halt()
        if self._senses.asked_um:
            self._timer.arm()

    def _drop(self) -> None:
        self._axis.drop()
        self._timer.suspend()

    def _drop_and_go_on(self) -> None:
        """The brake alone would jolt a heavy leaf. With a light one, it shows how worn it is."""
        light_um_s = self._settings["overload_um_s"] * 5 >> 2
        hold_um_s = self._axis.load.hold_um_s
        surplus_um_s = self._supervisor.surplus_um_s(False) or light_um_s
        self._axis.drop_and_go_on(hold_um_s > 0 and hold_um_s + surplus_um_s > light_um_s)

    def _stop_hard(self) -> None:
        self._axis.stop_hard()
        self._timer.suspend()

    # Daily moves

    def _go(self, way: int, target_um: int, held_to_it: bool, manner: int = 0) -> None:
        self._backs_off = False
        self._carry_weight_over(way)
        between = held_to_it and 0 < target_um < self._position.travel_um
        self._senses.note_move(way, target_um if between else -1)
        self._guards.go_past(0)
        self._supervisor.excuse(0, self._guards.feel_percent(way))
        speed_um_s = self._settings["open_speed_um_s" if way > 0 else "close_speed_um_s"]
        self._axis.move(way, target_um, speed_um_s, manner)

    def _carry_weight_over(self, way: int) -> None:
        """What a close has just weighed is still on a leaf that turns round."""
        axis = self._axis
        fresh = axis.phase != IDLE or axis.ticks < _WEIGHED_S * axis.ticks_per_s
        if way > 0 and fresh and self._senses.has_closed() and not axis.load.surplus_um_s:
            axis.load.note_surplus(self._supervisor.surplus_um_s(False))

    def _aim(self) -> None:
        self._target_um = self._senses.asked_um
        self._corrects = True
        self._reopens = False
        self._timer.arm()

    def _open_up(self) -> None:
        self._aim()
        self._go(1, self._target_um, True)

    def _open_on(self) -> None:
        passed = self._guards.passed if self._last_job is self._dead_man else 0
        if passed:
            self._axis.stop_hard()  # it must not run on past a faulty guard, with nobody watching
        self._go(1, self._position.travel_um, False, PLAIN if passed & EDGES else 0)

    def _drop_then_open(self) -> None:
        self._drop_and_go_on()
        self._timer.note_reversal()
        self._go(1, self._position.travel_um, False)

    def _test_beam(self) -> None:
        self._aim()
        self._begin_test(False)

    def _test_and_warn(self) -> None:
        self._aim()
        self._begin_test(True)

    def _test_for_timer(self) -> None:
        self._target_um = 0
        self._timer.begin_closing()
        self._begin_test(True)

    def _begin_test(self, warns: bool) -> None:
        self._axis.halt()
        self._guards.go_past(0)
        self._test.begin(self._settings["warning_ms"] - _LAST_WARNING_MS if warns else 0)
        self.job = self._test

    def _warn(self) -> None:
        self._warning.begin(_LAST_WARNING_MS)
        self.job = self._warning

    def _close_down(self) -> None:
        self._go(-1, self._target_um, self._corrects)

    def _close_on(self) -> None:
        self._aim()
        self._close_down()

    def _correct_up(self) -> None:
        self._go(1, self._target_um, False)

    def _correct_down(self) -> None:
        self._corrects = False
        self._begin_test(True)

    def _confirm(self) -> None:
        self._confirming.begin(self._axis.claimed)
        self.job = self._confirming

    # Freeing

    def _away_up(self) -> None:
        self._timer.note_reversal()
        self._away(1, 0)
        self._reopens = True

    def _away_down(self) -> None:
        self._timer.pause()
        self._away(-1, self._settings["back_off_um"] - _HALT_UM)

    def _away(self, way: int, distance_um: int) -> None:
        axis = self._axis
        toward = axis.direction == -way or axis.relieving
        turns = toward and axis.wanted != way
        judged = toward and axis.phase > RELIEVING and not axis.slipping
        judged = judged and self._position.is_exact()
        judged = judged and not axis.manner & URGENT  # the link still swings from that start
        if toward or axis.slipping:
            axis.stop_hard()
        elif axis.phase > SETTLING and axis.direction != way:
            axis.halt()
        own = edge_ahead(-way)
        if self._guards.blocked & own & ~self._guards.tripped and not axis.slipping:
            self._give_way(way)
            return
        if not self._guards.tripped & own and not judged:
            # It stalled there, so it may lie deep.
            distance_um = max(distance_um, 2 * self._guards.depth_um)
        if self._guards.faulty() & own:
            distance_um = min(distance_um, self._senses.room_um(way))  # there may be nobody there
        again = turns and (self._last_job is self.freeing or self._backs_off)
        # Whoever it has just left may still stand there.
        again = again or (way < 0 and self._reopens and self._guards.left_um(way) < 2 * distance_um)
        self.owed_way = way
        self._owed_um = distance_um
        self._again = again
        self._judged = judged
        if not axis.has_just_dropped():
            self.begin_freeing()

    def begin_freeing(self) -> None:
        """The second half of an order to get away. After a safety stop it waits for one tick."""
        way = self.owed_way
        self.owed_way = 0
        judged = self._judged and not self._guards.faulty() & edge_ahead(-way)
        self._free(way, self._owed_um, self._again, judged, URGENT)

    def _free(self, way: int, distance_um: int, again: bool, judged: bool, manner: int) -> None:
        axis = self._axis
        position = self._position
        target_um = position.travel_um if way > 0 else 0
        speed_um_s = self._settings["open_speed_um_s"] if way > 0 else axis.slow_um_s
        # Neither a limit's word nor a count that may be wrong can keep it from moving.
        if not position.known or (target_um - position.um) * way < _ROOM_UM or axis.slipping:
            target_um = position.um + way * (distance_um + 2 * self._guards.depth_um + _FAR_UM)
            speed_um_s = axis.creep_um_s
        self._carry_weight_over(way)
        self._senses.note_move(way, -1, not (again or self._guards.faulty() or axis.slipping))
        self._senses.note_freeing(way > 0 and manner != 0 and not axis.slipping)
        self._backs_off = way < 0
        self._supervisor.excuse(ENCODER_DEAD if self._fault == ENCODER_DEAD else OVERLOAD)
        axis.move(way, target_um, speed_um_s, BLIND | manner)
        self.freeing.begin(way, distance_um, again, judged)
        self.job = self.freeing

    def _relieve(self) -> None:
        self._timer.suspend()
        self._guards.note_block(0)
        way = self._axis.direction
        limits = self._switches.operated & LIMITS
        if way and limits & (LIMIT_OPEN if way > 0 else LIMIT_CLOSED):
            self._guards.note_free(edge_ahead(-way), True)  # the limit and the hard stop agree
        if (limits & LIMIT_OPEN if way > 0 else limits == LIMIT_OPEN) and not self._position.known:
            self._axis.load.note_surplus(-self._axis.load.spread_um_s)  # it is lightest here
        self._axis.relieve()

    def _back_off_up(self) -> None:
        self._give_way(1)

    def _back_off_down(self) -> None:
        self._give_way(-1)

    def _give_way(self, way: int) -> None:
        """Where a sound edge has felt nobody it is most likely a jam, so the pull is bounded."""
        self._timer.suspend()
        self._guards.note_block(edge_ahead(-way))
        self._axis.stop_hard()
        self._axis.pull.note_wound(True)
        manner = URGENT if self._guards.tripped & edge_ahead(-way) else 0
        distance_um = min(2 * self._guards.depth_um, self._senses.room_um(way))
        self._free(way, distance_um, False, False, manner)

    # Only while a button is held

    def _hold_up(self) -> None:
        self._hold(1, BUTTON_OPEN)

    def _hold_down(self) -> None:
        self._hold(-1, BUTTON_CLOSE)

    def _hold(self, way: int, button: int) -> None:
        axis = self._axis
        guards = self._guards
        position = self._position
        operated = self._switches.operated
        passed = (operated | BEAM * guards.beam_faulty) & guards.ahead(way)
        target_um = position.travel_um if way > 0 else 0
        manner = 0
        # Someone may be behind a gate, so no limit's word keeps it from closing either.
        limit = LIMIT_OPEN if way > 0 else LIMIT_CLOSED if guards.opening else 0
        doubted = operated & limit and position.end != way
        if doubted and (not self._fault or self._fault in tables.LIMIT_FAULTS):
            manner = BLIND
            if not (position.known or self._counted):
                # Only the hard stop bounds it, which creep allows.
                target_um = position.um + way * position.travel_um
        slow = self._fault or manner or guards.caught()
        self._timer.suspend()
        self._senses.note_move(way)
        self._senses.void_hold()
        guards.go_past(passed)
        blind = passed & EDGES or (self._fault and way < 0)
        feel_percent = _BLIND_FEEL_PERCENT if blind else self._guards.feel_percent(way)
        if manner and not feel_percent:
            feel_percent = FEEL_PERCENT  # for the hard stop
        self._supervisor.excuse(self._fault, feel_percent)
        axis.move(way, target_um, axis.creep_um_s if slow else axis.slow_um_s, manner)
        self._dead_man.begin(button)
        self.job = self._dead_man

    def _await_button(self) -> None:
        # Imported here, so that it takes no memory in daily use.
        from gatefw.apps.door.learning import Learning

        self._timer.suspend()
        self._guards.go_past(0)
        self.job = self.learning = Learning(
            self._settings,
            self._senses,
            self._switches,
            self._axis,
            self._supervisor,
            self._journal,
        )

    def _measure(self) -> None:
        if self.learning:
            self.learning.start()
        self.job = self.learning

    # The motor has the leaf

    def _pause_briefly(self) -> None:
        self._begin_pause(_PAUSE_MS, False)

    def _pause_long(self) -> None:
        self._begin_pause(_LONG_PAUSE_MS, True)

    def _begin_pause(self, duration_ms: int, stopped: bool) -> None:
        self._timer.suspend()
        self._axis.hold()
        self._pause.begin(duration_ms, stopped)
        self.job = self._pause

    def _lower(self) -> None:
        self._senses.note_move(-1)
        self._guards.go_past(0)
        self._supervisor.excuse(0)
        self._axis.lower()
