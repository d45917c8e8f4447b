"""Relief: with the brake open, the motor lets the link of a stuck load unwind."""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.pull import UNWIND_UM
from gatefw.settings import ticks

if TYPE_CHECKING:
    from gatefw.control.load import LoadProfile
    from gatefw.control.position import Position
    from gatefw.settings import Settings

_RETURN_GAIN_PER_S = const(12)
_BRIEF_MS = const(150)  # so that a stop still keeps its time


class Relief:
    def __init__(self, position: "Position") -> None:
        self._position = position
        self._returns = self._lifted = False
        self._ease_um = self._from_um = self._last_um = 0

    def configure(self, settings: "Settings", load: "LoadProfile") -> None:
        self._load = load
        self._ticks_per_s: int = 1000 // settings["tick_ms"]
        self._fall_um_s: int = 3 * settings["creep_speed_um_s"]
        self._most_um_s: int = settings["creep_speed_um_s"] >> 1
        self.brief_ticks = ticks(settings, _BRIEF_MS)
        self.full_ticks = ticks(settings, settings["release_ms"] + 100 + 4 * settings["link_ms"])

    def aim(self, returns: bool, ease_um: int) -> None:
        """`returns`: the load has not moved since the link was at ease, with the motor here."""
        self._returns = returns
        self._ease_um = ease_um
        # The leaf may have moved a little, so to return upward could strain the link.
        self._lifted = returns and ease_um < self._position.um

    def begin(self) -> None:
        self._from_um = self._last_um = self._position.um

    def return_um_s(self) -> int:
        """The demand that takes the motor back to where the link was at ease, if that is known."""
        hold_um_s = self._load.hold_um_s
        back_um_s = (self._ease_um - self._position.um) * _RETURN_GAIN_PER_S * self._returns
        back_um_s = max(-self._most_um_s, min(self._most_um_s, back_um_s))
        if hold_um_s > 0:
            return max(0, hold_um_s + back_um_s)
        return hold_um_s + back_um_s if hold_um_s else 0

    def demand_um_s(self) -> int:
        """Too little drops the weight onto the link when the jam lets go. Too much stays in it."""
        load = self._load
        if load.hold_um_s <= 0:
            return self.return_um_s() if self._returns else 0
        if load.surplus_um_s:
            return max(0, (load.hold_um_s + load.surplus_um_s) * 7 >> 3)
        if not self._position.known:
            return load.hold_um_s
        least_um_s = max(0, load.slip_um_s - (load.hold_um_s >> 2))
        return max(least_um_s, self.return_um_s()) if self._lifted else least_um_s

    def lets_fall(self, age_ticks: int) -> bool:
        if age_ticks & 3:
            return False
        um = self._position.um
        sunk_um_s = (self._last_um - um) * self._ticks_per_s >> 2
        self._last_um = um
        falls = self._load.hold_um_s > 0 and sunk_um_s > self._fall_um_s
        return falls or abs(um - self._from_um) > UNWIND_UM
