"""Act: one move, with the speed and the force that each part of it may have."""

from gatefw import faults
from gatefw.apps.process.trust import limit_of
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import IDLE, MOVING, RELEASING, URGENT

if TYPE_CHECKING:
    from gatefw.apps.process.axis import EasingAxis
    from gatefw.apps.process.strain import Strain
    from gatefw.apps.process.trust import Trust
    from gatefw.control.supervisor import Supervisor
    from gatefw.settings import Settings

_CORRECTIONS = const(2)
_STEADY_MS = const(400)  # no contact that chatters stays operated this long
_PATIENCE_MS = const(1500)
_BACK_OFF_MS = const(850)
_START_MS = const(1300)
_FREED_PARTS = const(20)  # of the travel; one with ease leaves an obstacle behind
_LIGHT_PERCENT = const(88)


class Stroke:
    """A machine's own kind says how fast and how hard, and what proves an end."""

    lost_fault = faults.LIMIT_MISPLACED  # when no end is felt past a limit
    force_fault = faults.OVERLOAD

    def __init__(
        self,
        settings: "Settings",
        axis: "EasingAxis",
        supervisor: "Supervisor",
        trust: "Trust",
        strain: "Strain",
    ) -> None:
        self._settings = settings
        self._axis = axis
        self._position = axis.position
        self._supervisor = supervisor
        self._trust = trust
        self._strain = strain
        self.way = 0
        self.end = 0  # that it is sent to
        self.target_um = 0
        self.urgent = False
        self.pressing = False
        self.corrections = 0  # that it may still make
        self.wary = False  # the duty has met trouble that speed would make worse
        self._raced = False  # that trouble was its speed, which no easy stretch disproves
        self._heavy_um = 0  # where the load last was heavy
        self.obstructed = False  # it creeps onto what has stopped it, which is no progress
        self.vouched = False  # it was believed to be at that end already
        self._speed_um_s = self._aim_um = self._beyond_um = self._waited_ms = 0
        self._dragged = False  # at the limit
        self._move = axis.moves
        self._counts = False  # the aim rests on a confirmed position

    # What a machine fills in

    def by_force(self) -> int:
        """The limits of the ends that seat by torque."""
        return 0

    def load_um(self) -> int:
        return self._position.um

    def is_off_target(self) -> bool:
        return False

    def is_strained(self) -> bool:
        """Once in each round of slow checks."""
        raise NotImplementedError

    def strain_percent(self) -> int:
        raise NotImplementedError

    def feels_end(self) -> bool:
        """Whether the force that has just stopped it is the end's."""
        raise NotImplementedError

    def drags(self) -> bool:
        """Whether friction has wound the link up so far that a short way back moves nothing."""
        return False

    def _bears_a_blind_start(self) -> bool:
        """Whether the link is safe through a start, should it be the encoder that stands."""
        return bool(self._axis.drive.variable_speed)

    def is_patient(self) -> bool:
        """The duty gives a motor that has not turned yet a whole start, as a weak one needs it."""
        axis = self._axis
        early = axis.phase == MOVING and axis.ticks < _START_MS * axis.ticks_per_s // 1000
        return self.urgent and early and self._bears_a_blind_start()

    def is_light(self) -> bool:
        return self._strain.percent < _LIGHT_PERCENT

    def note_block(self) -> None:
        self.wary = self.urgent
        self._heavy_um = self._position.um

    def slow_down(self) -> None:
        self.wary = self._raced = True

    def take_end(self) -> None:
        self._axis.drop()
        self._trust.reach(self.way)

    def ease(self) -> None:
        self._axis.ease(100)

    def note_missed_limit(self) -> None:
        self._trust.blame_limit(self.way, False)

    def note_missed_end(self) -> None:
        """Nothing was felt past the limit."""
        self.vouched = False
        self._trust.blame_limit(self.way, self._trust.contact == self.way)

    def _search_um(self) -> int:
        """How far past its limit an end must have been felt."""
        raise NotImplementedError

    def _motor_um(self) -> int:
        return self.target_um

    def _choose_speed_um_s(self) -> int:
        if self.pressing or self.wary or not self._trust.sure:
            return self._axis.creep_um_s
        speed_um_s: int = self._settings["open_speed_um_s" if self.way > 0 else "close_speed_um_s"]
        return speed_um_s

    # Orders

    def end_of(self, target_um: int) -> int:
        return 1 if target_um == self._position.travel_um else 0 if target_um else -1

    def near_um(self) -> int:
        """A limit that operates this much before its place is still borne out."""
        position = self._position
        return max(position.lead_um, position.travel_um // (600 if self.urgent else 250))

    def go(self, target_um: int, end: int, urgent: bool) -> None:
        self.wary = self.wary and urgent
        self._raced = self._raced and self.wary
        trust = self._trust
        # A try that has failed takes nothing from that belief, while the limit does not deny it.
        stays = self.vouched and end == self.end and (trust.limits | trust.liars) & limit_of(end)
        self.vouched = end != 0 and (self._position.end == end or bool(stays))
        self.target_um = target_um
        self.end = end
        self.urgent = urgent
        self._dragged = False
        self.corrections = 0 if urgent else _CORRECTIONS if end else 1
        self._start()

    def settle(self) -> None:
        """The load stands, so the count may be corrected."""
        self._trust.settle(self.near_um(), self.by_force())

    def correct(self) -> None:
        self.corrections -= 1
        self._start()

    def press(self) -> None:
        trust = self._trust
        self.pressing = True
        self._aim_um = trust.contact_um if trust.contact == self.way else self._position.um
        self._aim_um += self.way * self._search_um()
        self._beyond_um = 0
        self._run()
        self._axis.profile.quicken()

    def stop_at_limit(self) -> None:
        axis = self._axis
        self._dragged = self._dragged or self.drags()
        if self.is_too_fast():
            axis.drop()
        else:
            axis.halt()

    def is_too_fast(self) -> bool:
        """For a halt within the limit's lead."""
        axis = self._axis
        halt_um: int = (axis.profile.speed_um_s >> 3) * self._settings["halt_ms"] // 250
        return halt_um > self._position.lead_um and axis.direction == self.way

    def confirm(self) -> None:
        self._waited_ms = 0

    def follow_confirming(self, check_ms: int) -> int:
        """Back off once the contact is steady. Return a fault, 0, or -1 once it is done."""
        axis = self._axis
        trust = self._trust
        end = self.end
        if self._waited_ms < 0:
            if trust.sure:
                return -1
            self._dragged = self._dragged or self.drags()
            if not axis.wanted and axis.phase == IDLE:
                if self._dragged:
                    self.corrections = 0  # that proves nothing, so the limit stays a claim
                    return -1
                trust.blame_limit(end, False)
                return faults.LIMIT_NOT_RELEASED
            return 0
        self._waited_ms += check_ms
        if trust.limits & limit_of(end) and trust.steady_ms >= _STEADY_MS:
            self._waited_ms = -1
            self.way = -end
            self._aim_um = self._position.um - end * (axis.creep_um_s * _BACK_OFF_MS // 1000)
            self._beyond_um = 0
            self._run()
        elif self._waited_ms > _PATIENCE_MS:
            trust.blame_limit(end, False)
            return faults.LIMIT_MISPLACED
        return 0

    def steer(self) -> None:
        """Once in each round of slow checks."""
        axis = self._axis
        trust = self._trust
        if axis.phase >= RELEASING and axis.moves != self._move:
            self._move = axis.moves
            if trust.blind and not self._strain.current_is_alive():
                trust.forgive_encoder()
            self._strain.do_without_encoder(trust.blind)
            self._supervisor.excuse(faults.ENCODER_DEAD if trust.blind else 0)
        if self.wary and not self._raced:
            self._leave_obstacle()
        if (
            axis.wanted
            and axis.wanted == self.end
            and trust.sure != self._counts
            and not self.pressing
        ):
            self._aim()
            self._run()
        elif axis.wanted and self._choose_speed_um_s() != self._speed_um_s:
            self._run()

    def _leave_obstacle(self) -> None:
        position = self._position
        if not self.is_light() or self._trust.blind:
            self._heavy_um = position.um
        self.wary = (position.um - self._heavy_um) * self.way < position.travel_um // _FREED_PARTS

    def _start(self) -> None:
        self.way = self.end or (1 if self.target_um > self.load_um() else -1)
        self.pressing = False
        self._aim()
        self._trust.note_start(self.way)
        self._run()

    def _aim(self) -> None:
        position = self._position
        end = self.end
        self._counts = self._trust.sure
        self._beyond_um = 0
        if not end:
            self._aim_um = self._motor_um()
        elif self._counts:
            self._aim_um = self.target_um
            name = "open_overtravel_um" if end > 0 else "close_overtravel_um"
            self._beyond_um = self._settings[name]
        else:
            self._aim_um = position.um + end * 2 * position.travel_um  # its time runs out first

    def _run(self) -> None:
        self._speed_um_s = speed_um_s = self._choose_speed_um_s()
        manner = URGENT if self.urgent else 0
        self._axis.run_to(self.way, self._aim_um, self._beyond_um, speed_um_s, manner)
