"""Sense: the edges and the photocell, and whether a tripped edge means that someone is caught."""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.seam import BEAM, LIMIT_CLOSED, Inputs

if TYPE_CHECKING:
    from gatefw.console.writer import Writer
    from gatefw.control.position import Position
    from gatefw.settings import Settings

# The edges join the switches' word above the real switches, and are filtered with them.
CLOSING_EDGE = const(0x1000)
OPENING_EDGE = const(0x2000)
EDGES = const(0x3000)

PAST_EDGE_UM = const(10_000)  # an edge lets go while it still presses with 50 N
FEEL_PERCENT = const(200)

_LINK_UM = const(9000)
_FLOOR_MARGIN_UM = const(3000)
_FELT_MARGIN_UM = const(2000)
_CLEAR = b"clear"
_BROKEN = b"broken"
_NONE = b"none"


def edge_ahead(way: int) -> int:
    return OPENING_EDGE if way > 0 else CLOSING_EDGE


class Guards:
    def __init__(self, settings: "Settings", inputs: Inputs, position: "Position") -> None:
        self._inputs = inputs
        self._position = position
        self._edges: int = settings["edges"]
        self._low_code: int = settings["edge_low_code"]
        self._high_code: int = settings["edge_high_code"]
        # An edge that stays tripped this far from where it did touches nothing.
        self.depth_um: int = settings["edge_depth_um"]
        self._floor_um: int = settings["floor_um"]
        self.closing = (CLOSING_EDGE if self._edges else 0) | (BEAM if settings["photocell"] else 0)
        self.opening = OPENING_EDGE if self._edges > 1 else 0
        self.beam_faulty = False
        self._booting = True
        self.tripped = 0  # the edges that are outside their healthy band
        self.on_floor = 0  # the closing edge, while it is the floor that presses it
        self.passed = 0  # the guards that the present move goes past
        self.first = 0  # of two edges that may both press on someone
        self.doubted = 0  # the edges that a move has gone past since they tripped
        self._pressed = 0  # it tripped by a press, whatever its wire has done since
        self._idle = 0  # it is tripped, and known to touch nothing
        self._met = 0  # the leaf ran into it, so it counts for more than the other
        self.blocked = 0  # the leaf stalled on that side, and has not left since
        self._near = 0  # it let go as the leaf moved, and the leaf has not gone on since
        self._unproven = EDGES  # it has been tripped since the boot
        self._closing_um = self._opening_um = 0  # where each last tripped or let go

    def read_edges(self) -> int:
        """Return the edges that are outside their healthy band, be it pressed or broken."""
        inputs = self._inputs
        tripped = 0
        if self._edges and not self._low_code <= inputs.first_sensor_code <= self._high_code:
            tripped = CLOSING_EDGE
        if self.opening and not self._low_code <= inputs.second_sensor_code <= self._high_code:
            tripped |= OPENING_EDGE
        return tripped

    def note_edges(self, operated: int, moving: bool) -> int:
        """Take up a change, and return the edges that have just tripped."""
        position = self._position
        tripped = operated & EDGES
        new = tripped & ~self.tripped
        changed = tripped ^ self.tripped
        let_go = self._pressed & ~(tripped | self._idle | self.on_floor)
        self._near = self._near & ~changed | (let_go if moving else 0)
        self.tripped = tripped
        self._pressed = self._pressed & tripped | new & ~self.broken()
        self._idle &= tripped
        self.doubted &= tripped
        self._unproven &= ~changed | (new if self._booting else 0)
        self._met &= tripped | self._near
        if tripped | self._near != EDGES:
            self.first = 0
        if tripped == EDGES and not (self._met or moving):
            self._met = self._pressed & ~(new | self._idle | self.on_floor)  # the first counts
        self.on_floor &= tripped
        if changed & OPENING_EDGE:
            self._opening_um = position.um
        if changed & CLOSING_EDGE:
            self._closing_um = position.um
        if new & CLOSING_EDGE:
            # Where the floor presses it only past the limit, both must say that it is the floor.
            floor_um = self._floor_um + _FLOOR_MARGIN_UM
            limit_agrees = operated & LIMIT_CLOSED or floor_um > position.lead_um
            if position.known and position.um < floor_um and limit_agrees:
                self.on_floor = CLOSING_EDGE
        return new

    def watch(self, end: int) -> None:
        """Find the edges that touch nothing: at the far end, or far from where they tripped."""
        self._clear(CLOSING_EDGE, self.left_um(-1), end > 0)
        if self.opening:
            self._clear(OPENING_EDGE, self.left_um(1), end < 0)

    def left_um(self, way: int) -> int:
        """How far the leaf has gone back from where the edge of that way last switched."""
        um = self._position.um
        return self._opening_um - um if way > 0 else um - self._closing_um

    def _clear(self, edge: int, away_um: int, at_far_end: bool) -> None:
        # The count also takes in the link, as that goes from pushing to carrying.
        left = away_um > self.depth_um + _LINK_UM and self._position.has_encoder
        if at_far_end or left:
            self._idle |= self.tripped & edge
        if at_far_end or away_um > PAST_EDGE_UM:
            self._near &= ~edge

    def note_free(self, edge: int, at_far_end: bool) -> None:
        """The leaf has left this side, as far as it can."""
        self.blocked = 0
        self._near &= ~edge
        if at_far_end:
            self._idle |= self.tripped & edge

    @property
    def is_busy(self) -> int:
        return self.tripped | self._near | self.blocked

    def shift(self, change_um: int) -> None:
        """The position was given a new reference."""
        self._closing_um += change_um
        self._opening_um += change_um

    def rest_on_floor(self) -> None:
        self.on_floor = self.tripped & CLOSING_EDGE

    def floor_was_felt(self, doubt_um: int) -> bool:
        """False if the floor presses the edge beyond doubt, and it has not switched."""
        pressing = self._position.um + doubt_um < self._floor_um - _FELT_MARGIN_UM
        return bool(self.tripped & CLOSING_EDGE or not (pressing and self._edges))

    def note_touch(self, edge: int, first: int) -> None:
        self._met = edge
        self.first = first
        self.blocked = 0

    def note_block(self, edge: int) -> None:
        """Pass 0 if it turns out to be a jam."""
        self.blocked = edge

    def note_beam(self, faulty: bool) -> None:
        self.beam_faulty = faulty

    def go_past(self, guards: int) -> None:
        self.passed = guards
        self.doubted |= guards & self.tripped

    def ahead(self, way: int) -> int:
        return self.opening if way > 0 else self.closing

    def feel_percent(self, way: int) -> int:
        """Of an overload: a move that way feels for what a deaf edge has missed."""
        return FEEL_PERCENT if way < 0 or self.opening else 0

    def broken(self) -> int:
        """Return the tripped edges whose circuit is open."""
        inputs = self._inputs
        high = CLOSING_EDGE if inputs.first_sensor_code > self._high_code else 0
        high |= OPENING_EDGE if inputs.second_sensor_code > self._high_code else 0
        return high & self.tripped

    def faulty(self) -> int:
        """Return the tripped edges that cannot tell of a touch."""
        unpressed = self.tripped & ~self._pressed
        return ((unpressed and unpressed & self.broken()) | self._idle) & ~self.on_floor

    def caught(self) -> int:
        """Return the edges that may press on someone."""
        caught = self.tripped & ~self.faulty() & ~self.on_floor | self._near | self.blocked
        return caught & (self._met | self.blocked) or caught

    def note_false(self, edges: int) -> None:
        self._idle |= self.tripped & edges

    def was_met(self, edge: int) -> bool:
        return self._met == edge

    def outlasts(self, way: int) -> bool:
        """Whether that edge stays pressed, though the leaf is well back from where it tripped."""
        seen_to_trip = self.tripped & edge_ahead(way) & ~self._unproven
        return bool(seen_to_trip) and self.left_um(way) > PAST_EDGE_UM

    def note_booted(self) -> None:
        self._booting = False
        self._unproven &= self.tripped

    def may_hide(self) -> int:
        """Return the edges that were broken at the boot, and that the leaf has not left since."""
        return 0 if self._position.end else self.tripped & self._unproven & ~self._idle

    def refusal(self, way: int, operated: int) -> bytes:
        tripped = operated & self.ahead(way)
        if tripped & EDGES:
            return b"edge_broken" if self.broken() & tripped else b"edge_pressed"
        return b"beam_blocked" if tripped else b""

    def describe(self, writer: "Writer", operated: int) -> None:
        writer.field(b" edge=", self._edge(CLOSING_EDGE) if self._edges else _NONE)
        if self.opening:
            writer.field(b" opening_edge=", self._edge(OPENING_EDGE))
        beam = b"blocked" if operated & BEAM else b"faulty" if self.beam_faulty else _CLEAR
        writer.field(b" beam=", beam if self.closing & BEAM else _NONE)

    def _edge(self, edge: int) -> bytes:
        if not self.tripped & edge:
            return _CLEAR
        return _BROKEN if self.broken() & edge else b"pressed"
