"""Tells a seat from a jam with no limit and no known place: a seat yields, and a jam does not.

A push passes two thirds of the seating torque at some count. After the stem has been eased, the
next push passes it further on, by as much as the wedge has taken the gate in.

The back seat is no wedge, and gives nothing for good. But it lets the gate go back freely, where a
jam or friction holds it both ways.
"""

from gatefw.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from gatefw.control.position import Position
    from gatefw.settings import Settings

LEVEL_PERCENT = const(68)


class Seat:
    def __init__(self, settings: "Settings", position: "Position") -> None:
        self._settings = settings
        self._position = position
        self.found = False
        self.was_forced = False  # the last push that was stopped
        self.probing = False  # the easing is to show whether this is the back seat
        self._let_go = False
        self._way = 0  # of the push that is remembered
        self._from_um = self._below_um = self._met_um = self._least_um = 0

    def note_block(self, way: int, forced: bool) -> None:
        """A slow push this way was stopped. 0 forgets it."""
        give_um: int = self._settings["seat_give_um"]
        # Careful pushes add up, as each may have gained too little to show.
        if forced or way != self._way or abs(self._below_um - self._met_um) > give_um:
            self._met_um = self._below_um
        # Friction just short of the trip lets the gate slide on a little.
        self._least_um = give_um // (4 if forced else 9)
        self._way = way
        self.was_forced = forced
        self._from_um = self._position.um
        self.found = self.probing = self._let_go = False

    def note_easing(self, turns: bool, slack: bool) -> None:
        """Call it in every tick of an easing. The torque is highest as the rotor runs out."""
        self._let_go = slack and (self.probing if turns else self._let_go)

    def shift(self, by_um: int) -> None:
        """The count was corrected, and the gate has not moved."""
        self._from_um += by_um
        self._below_um += by_um
        self._met_um += by_um

    def follow(self, way: int, above: bool, eased: bool) -> bool:
        """Call it in every tick of a move. Return whether `found` has changed."""
        um = self._position.um
        give_um: int = self._settings["seat_give_um"]
        if (um - self._from_um) * way < 0:
            self._from_um = um
        if not above:
            self._below_um = um
        if (um - self._met_um) * way > 2 * give_um or way != self._way or not eased:
            self._let_go = False
        # A stem that was still wound up passes the level before it turns.
        eased = eased and (self._below_um - self._from_um) * way > give_um >> 3
        gained_um = (self._below_um - self._met_um) * way
        found = above and eased and way == self._way and self._least_um < gained_um < give_um
        found = self._let_go or (found and (um - self._met_um) * way < 3 * give_um)
        changed = found != self.found
        self.found = found
        return changed
