"""How far the position is trusted. A broken wire reads as an operated limit, so it has three steps.

unknown    `position.known` is false
claimed    the count rests on a limit's word alone, or a limit has come before the count expected
confirmed  `sure`: a limit came where the count expected it, or it was seen to let go, or the end
           was felt, or the machine was at rest there when the power went

Apart from that, a limit may be known to lie, or the encoder. The count is corrected only at rest.
"""

from gatefw import faults
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import IDLE, MOVING
from gatefw.seam import LIMIT_CLOSED, LIMIT_OPEN, LIMITS

if TYPE_CHECKING:
    from gatefw.control.axis import Axis

_BOUNCE_MS = const(600)  # longer than the worst reed switch bounces
_STIRRED_UM = const(50)
_LONGEST_MS = const(60_000)


def limit_of(way: int) -> int:
    return LIMIT_OPEN if way > 0 else LIMIT_CLOSED


class Trust:
    def __init__(self, axis: "Axis", check_ms: int, liars: int, stop_um: int) -> None:
        """`stop_um` is how deep the load can stand inside a limit."""
        self._axis = axis
        self._position = axis.position
        self._check_ms = check_ms
        self._stop_um = stop_um
        self.sure = False
        self.liars = liars  # the bits of limits that are known to lie
        self.blind = False  # the encoder is known to lie, so a limit's word is all there is
        self.proved = 0  # the end that a move has proved since the boot
        self.limits = 0  # those that are operated
        self.steady_ms = 0  # since that changed
        self.contact = 0  # the end whose limit operated under way,
        self.contact_um = 0  # at this count
        self._shift_um = self._reached = self._absent_ms = 0
        self._left = self._left_um = 0  # the end that the last move began at
        self._placing = False
        self._deserted = 0  # the end whose limit has let go while the motor stood

    # What it is told

    def note_limits(self, limits: int) -> None:
        released = self.limits & ~limits & ~self.liars
        self.limits = limits
        self.steady_ms = self._left = 0
        axis = self._axis
        position = self._position
        way = axis.direction
        if released & limit_of(-way) and axis.phase >= MOVING and position.known:
            if self.contact == -way:
                self.contact = 0
            off_um = position.limit_um(-way) - position.um
            if not (self.sure or self._is_far(-way)):
                self.sure = True
                # Lost motion explains a small difference.
                self._shift_um = off_um if abs(off_um) > position.window_um >> 2 else 0

    def note_start(self, way: int) -> None:
        position = self._position
        if position.end and (self.sure or way == position.end):
            self._left = position.end
            self._left_um = position.um
        self.proved = self._reached = self._deserted = 0

    def note_recalled(self) -> None:
        self.sure = True

    def question(self, end: int, by_force: int) -> None:
        """It is sent to this end. If only the limit says that it is there, that is a claim."""
        if end == self._position.end and self.is_hearsay() and not by_force & limit_of(end):
            self._position.end = 0

    def forget(self) -> None:
        self._position.forget()
        self.sure = self._placing = False
        self.contact = self.proved = self._shift_um = self._reached = self._left = 0

    def blame_encoder(self) -> None:
        self.forget()
        self.blind = True

    def blame_limit(self, way: int, keeps_count: bool) -> None:
        self.liars |= limit_of(way)
        self.contact = 0
        if not (keeps_count and self.sure):
            self.forget()

    def forgive(self, by_force: int) -> None:
        """A person has reset it. An end without its limit goes too, unless it is a seat."""
        position = self._position
        if position.end and not (self.limits | by_force) & limit_of(position.end):
            position.end = self.proved = 0
        self.liars = self._deserted = 0
        self.forgive_encoder()

    def forgive_encoder(self) -> None:
        self.blind = False

    def reach(self, way: int) -> None:
        """This end is proved, as soon as the load stands."""
        self._reached = way

    def has_come_to(self, way: int) -> bool:
        """For a load that the motor holds, which never stands so that its end could be proved."""
        at_limit = self.sure and self.limits & ~self.liars & limit_of(way) != 0
        return self._reached == way or at_limit

    # A limit ahead

    def meet(self, way: int, near_um: int, strict: bool) -> int:
        """Judge it against the count. Return a fault or 0. `strict`: a doubt is a fault too."""
        position = self._position
        axis = self._axis
        early_um = self._early_um(way)
        if self.sure and early_um > near_um:
            # An encoder that slips by more than this is found by its speed.
            lies = early_um > position.window_um + (position.travel_um >> 2)
            if lies or (early_um > position.window_um and axis.phase < MOVING):
                self.blame_limit(way, True)
                return faults.LIMIT_MISPLACED
            self.sure = False
            if strict and early_um > position.window_um:
                self.forget()
                return faults.LIMIT_MISPLACED
        under_way = axis.phase == MOVING and axis.direction == way
        if under_way and self.contact != way and self.steady_ms == 0:
            self.contact = way
            self.contact_um = position.um
            self._shift_um = position.limit_um(way) - position.um
            self._placing = True
        return 0

    def doubts(self) -> bool:
        return not (self.sure or self.blind)

    def is_hearsay(self) -> bool:
        """A new board has taken a limit for its end, and no move has borne that out."""
        return self._position.end != 0 and self.doubts()

    def depth_um(self) -> int:
        """How far the motor has gone since the limit operated."""
        return (self._position.um - self.contact_um) * self.contact

    def claim(self) -> int:
        """The end whose limit is operated, or was just now, if nothing bears it out."""
        limits = self.limits & ~self.liars
        if self.sure or self._position.end or limits == LIMITS:
            return 0
        return 1 if limits == LIMIT_OPEN else -1 if limits else self.contact

    def is_in_doubt(self) -> bool:
        return self.claim() != 0 and (self.contact != 0 or self.steady_ms > _BOUNCE_MS)

    def is_deserted(self) -> bool:
        return self._deserted != 0 and not self.limits & limit_of(self._deserted)

    def is_overdue(self) -> bool:
        """Whether the claimed limit should have let go, unless the load stood deep inside it."""
        return self._position.known and self._early_um(self.claim()) > self._position.window_um

    def _early_um(self, way: int) -> int:
        position = self._position
        return (position.limit_um(way) - position.um - self._shift_um) * way

    def _is_far(self, way: int) -> bool:
        return self._early_um(way) > self._position.window_um + self._stop_um

    # Slow work

    def watch(self) -> int:
        """Look for a limit that is operated far from its place. Return a fault or 0."""
        if self.steady_ms < _LONGEST_MS:
            self.steady_ms += self._check_ms
        if self.depth_um() < -self._position.window_um:
            self.contact = 0
        limits = self.limits & ~self.liars
        if not (limits and self._position.known):
            return 0
        axis = self._axis
        way = 1 if limits == LIMIT_OPEN else -1
        if limits == LIMITS:
            way = -(axis.wanted or axis.direction) or (1 if self._is_far(1) else -1)
        if way == axis.wanted or not self._is_far(way):
            return 0
        self.blame_limit(way, True)
        stayed = self.steady_ms > _BOUNCE_MS and axis.phase != IDLE
        return faults.LIMIT_NOT_RELEASED if stayed else faults.LIMIT_MISPLACED

    def settle(self, near_um: int, by_force: int) -> None:
        """The load stands. `by_force` has the limits of the ends that only their seat can show."""
        position = self._position
        limits = self.limits & ~self.liars
        way = 1 if limits == LIMIT_OPEN else -1 if limits == LIMIT_CLOSED else 0
        reached = self._reached
        if limits & by_force and not self.sure:
            self._left = 0  # a push that was cut short shows no seat
        before_um = position.um
        if self._placing or position.known:
            position.reference(position.um + self._shift_um)
            self.contact_um += self._shift_um
        elif reached or way:
            position.reference(position.travel_um if (reached or way) > 0 else 0)
        self._shift_um = self._reached = 0
        self._placing = False
        if way and self.sure and not position.end and self._early_um(way) > near_um:
            self.sure = self._early_um(way) > position.window_um  # which `watch` will name
        elif way and not (reached or position.end or limits & by_force or self.doubts()):
            reached = way
        if reached:
            if not (self.sure or self.contact or limits):
                position.take_limit(reached)
            position.arrive(reached)
            self._left_um = position.um
            self.proved = reached
            self.sure = True
        elif way and way == self._left and abs(self._left_um - position.um) < _STIRRED_UM:
            position.arrive(way)  # the move never took it out
        self._left = 0
        if self.blind:
            position.known = self.sure = False
        self._axis.rest_um += position.um - before_um

    def follow_end(self, by_force: int) -> int:
        """A crank or the water can take the load off its limit. Return a fault or 0."""
        position = self._position
        end = position.end
        absent = end and not (self.limits | self.liars) & limit_of(end)
        if not absent:
            self._absent_ms = 0
            self._left_um = position.um
            return 0
        self._absent_ms += self._check_ms
        if self._absent_ms < _BOUNCE_MS:
            return 0
        if abs(position.um - self._left_um) < _STIRRED_UM:
            if by_force & limit_of(end):
                self.liars |= limit_of(end)  # nothing but the motor takes a gate out of its seat
                return faults.LIMIT_NOT_FOUND
            self._deserted = end  # the link may have parted, or only have stretched
        position.end = self.proved = self.contact = 0
        return 0
