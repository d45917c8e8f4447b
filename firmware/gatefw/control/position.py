"""Where the load is: counted by the encoder or reckoned by time, and referenced at the limits.

A broken wire reads as an operated limit. So a `wary` position trusts in three steps:

unknown    `known` is false, and no limit is operated
claimed    a limit is operated, but `end` is 0: nothing bears it out
confirmed  `end` is set: the limit operated where the count expected it, or it was seen to let go
           and operate again, or the machine was at rest there when the power went
"""

from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.faults import LIMIT_MISPLACED
from gatefw.seam import ENCODER_MASK, LIMIT_CLOSED, LIMIT_OPEN, LIMITS
from gatefw.settings import ticks

if TYPE_CHECKING:
    from gatefw.settings import Settings

CHECK_TICKS = const(8)  # each slow check runs once in this many ticks
ARRIVED = const(-1)
CLAIMED = const(-2)
SURE_UM = const(7000)  # a limit that operates this near its place is borne out

_STEADY_MS = const(80)
_RELEASED_MS = const(640)  # longer than the worst reed switch bounces
_BOUND_UM = const(400_000_000)


class Position:
    """`um` always follows the movement, but it is the true place only while `known`."""

    def __init__(self, settings: "Settings") -> None:
        self.known = False
        self.end = 0  # -1 at the closed limit, 1 at the open limit
        self.uncertainty_um = 0
        self.um: int = settings["travel_um"] // 2
        self.lowest_um = self.um  # since the place was lost, so the load is at least that far open
        self.counts = -1  # none read yet
        self.wary = False  # whether a limit's word alone is only a claim
        self.meeting = False  # the limit ahead has operated in this move
        self._contact_ticks = 0
        self.contact_um = 0  # where the limit last operated, before referencing
        self._chattered = False
        self._remainder_nm = 0
        self._released_checks = 0
        self._end_um = 0
        self.configure(settings)

    def configure(self, settings: "Settings") -> None:
        self.travel_um: int = settings["travel_um"]
        self.window_um: int = settings["limit_window_um"]
        self.lead_um: int = settings["limit_lead_um"]
        self.has_encoder = settings["count_nm"] > 0
        self._count_um, self._count_nm = divmod(settings["count_nm"], 1000)
        self._steady_ticks = ticks(settings, _STEADY_MS) + 1
        self._released_limit = ticks(settings, _RELEASED_MS) // CHECK_TICKS + 1

    @micropython.viper
    def count(self, counts: int) -> None:
        before = int(self.counts)
        change = (counts - before + 0x8000 & ENCODER_MASK) - 0x8000 if before >= 0 else 0
        self.counts = counts
        remainder_nm = int(self._remainder_nm) + change * int(self._count_nm)
        self._remainder_nm = remainder_nm % 1000
        um = int(self.um) + change * int(self._count_um) + remainder_nm // 1000
        if -_BOUND_UM < um < _BOUND_UM:
            self.um = um
        else:
            self.forget()

    def forget(self) -> None:
        self.known = False
        self.end = 0
        self.lowest_um = self.um

    def set_aside(self) -> None:
        """Go by the limits alone. What it knows of its least height still bounds its weight."""
        lowest_um = 0 if self.known else self.lowest_um
        self.forget()
        self.lowest_um = lowest_um

    def note_lowest(self) -> None:
        if self.known or self.um < self.lowest_um:
            self.lowest_um = self.um

    def leave(self) -> None:
        """A move begins."""
        self.end = self._contact_ticks = 0
        self.meeting = self._chattered = False

    def be_wary(self, wary: bool) -> None:
        self.wary = wary

    def is_exact(self) -> bool:
        """Whether an encoder counts, for a drive that can act on that."""
        return self.wary and self.has_encoder

    def limit_um(self, direction: int) -> int:
        """Where the limit switch of that direction operates."""
        return self.travel_um - self.lead_um if direction > 0 else self.lead_um

    def denies(self, direction: int) -> bool:
        """Whether the count is too far from that limit for it to be operated."""
        early_um = (self.limit_um(direction) - self.um) * direction
        return self.known and early_um > self.window_um + self.uncertainty_um

    def reference(self, um: int) -> None:
        self.um = um
        self.known = True
        self.uncertainty_um = 0

    def doubt(self) -> None:
        """Keep the position, but approach the next limit with care."""
        self.uncertainty_um = max(self.uncertainty_um, self.window_um)
        self.note_lowest()

    def arrive(self, direction: int) -> None:
        self.end = direction
        self._end_um = self.um
        self._released_checks = 0

    def meet_limit(self, direction: int, contact: int, trusting: int) -> int:
        """Judge the limit ahead once it operates. Return ARRIVED, CLAIMED, a fault or 0."""
        early_um = (self.limit_um(direction) - self.um) * direction
        if not contact:
            self._chattered = self._chattered or early_um < self.window_um + self.uncertainty_um
            self.meeting = self._chattered and self.known
            self._contact_ticks = 0
        elif self.denies(direction):
            return LIMIT_MISPLACED
        else:
            if not self._contact_ticks:
                self.contact_um = self.um
            self._contact_ticks += 1
            self.meeting = True
            # A contact that comes early counts only once it is steady, as it may be chatter.
            in_place = early_um <= self.lead_um + 1000 and not self._chattered
            trusted = in_place or self._contact_ticks >= self._steady_ticks
            if trusted or not (self.known and self.has_encoder):
                first_um = (self.limit_um(direction) - self.contact_um) * direction
                doubted = not self.known or (first_um > SURE_UM and self.has_encoder)
                if self.wary and not trusting and doubted:
                    return CLAIMED
                self.reference_at_contact(direction, self.contact_um)
                return ARRIVED
        return ARRIVED if self._chattered and self.known and early_um <= 0 else 0

    def reference_at_contact(self, direction: int, contact_um: int) -> None:
        self.reference(self.limit_um(direction) + self.um - contact_um)

    def take_limit(self, direction: int) -> None:
        """Believe that the load rests at this end."""
        self.reference(self.travel_um if direction > 0 else 0)
        self.arrive(direction)

    def watch_at_rest(self, operated: int, contacts: int, trusting: bool) -> int:
        """Follow a load that is found at a limit, or is moved by hand. Return a fault or 0."""
        limits = operated & LIMITS
        direction = 1 if limits == LIMIT_OPEN else -1 if limits == LIMIT_CLOSED else 0
        # One sample of a contact that chatters is enough to keep its end.
        if self.end and not (limits | ~contacts) & (LIMIT_OPEN if self.end > 0 else LIMIT_CLOSED):
            self.doubt()
            self._released_checks += 1
            if self._released_checks >= self._released_limit:
                # Unless the encoder saw it leave, nobody knows how far it went.
                self.known = (self._end_um - self.um) * self.end > self.lead_um
                self.end = 0
        elif self.end:
            self._released_checks = 0
        elif direction and self.known:
            if self.denies(direction):
                return LIMIT_MISPLACED
            if trusting or (self.limit_um(direction) - self.um) * direction <= SURE_UM:
                self.arrive(direction)
        elif direction and trusting:
            self.take_limit(direction)
        if self.uncertainty_um > self.window_um + self.travel_um // 6:
            self.forget()
            self.uncertainty_um = 0
        return 0
