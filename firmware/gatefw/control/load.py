"""The expected load along the travel, as the speed that the motor loses to it (its slip)."""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.settings import PROFILE_POINTS

if TYPE_CHECKING:
    from gatefw.control.position import Position
    from gatefw.settings import Settings

_FINE = const(64)  # interpolation steps between two points


def slip_names(direction: int) -> list[str]:
    way = "open" if direction > 0 else "close"
    return ["%s_slip_%d_um_s" % (way, point) for point in range(PROFILE_POINTS)]


class LoadProfile:
    def __init__(self, settings: "Settings", compensated: bool) -> None:
        self._compensated = compensated
        self._opening: list[int] = [settings[name] for name in slip_names(1)]
        self._closing: list[int] = [settings[name] for name in slip_names(-1)]
        self._heaviest = [max(self._opening[point:]) for point in range(PROFILE_POINTS)]
        self._step_um: int = settings["travel_um"] // ((PROFILE_POINTS - 1) * _FINE) + 1
        # With the position unknown, the middle of the range is never wrong by more than half.
        self._middle_opening_um_s = (max(self._opening) + min(self._opening)) // 2
        self.middle_closing_um_s = (max(self._closing) + min(self._closing)) // 2
        self.spread_um_s = max(self._opening) - self._middle_opening_um_s
        self.slip_um_s = 0  # signed; added to the wanted speed
        self.loss_um_s = 0  # the same, where the drive cannot add it
        self.hold_um_s = 0  # holds the load still
        self.surplus_um_s = 0  # weight beyond the profile, as measured before a stall; 0: unknown
        self.trim_um_s = 0  # in the move's direction; set by the supervisor

    def note_surplus(self, surplus_um_s: int) -> None:
        self.surplus_um_s = surplus_um_s

    def room_um_s(self, position: "Position") -> int:
        """How much less it takes to open from here than from the heaviest place."""
        self.look_up(position, 1)
        return self._middle_opening_um_s + self.spread_um_s - self.slip_um_s

    def spread_above_um_s(self, height_um: int) -> int:
        """What `spread_um_s` shrinks to, for a load that is at least this far open."""
        return self._at(self._heaviest, height_um) - self._middle_opening_um_s

    def _at(self, table: list[int], um: int) -> int:
        place = um // self._step_um
        last = (PROFILE_POINTS - 1) * _FINE - 1
        place = 0 if place < 0 else last if place > last else place
        point = place // _FINE
        return table[point] + (table[point + 1] - table[point]) * (place % _FINE) // _FINE

    def look_up(self, position: "Position", direction: int) -> None:
        if position.known:
            opening = self._at(self._opening, position.um)
            closing = self._at(self._closing, position.um)
        else:
            opening = self._middle_opening_um_s
            closing = self.middle_closing_um_s
        self.hold_um_s = opening + closing >> 1
        self.slip_um_s = opening + self.trim_um_s if direction > 0 else closing - self.trim_um_s
        if not self._compensated:
            self.loss_um_s = self.slip_um_s
