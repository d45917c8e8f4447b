"""The bounded pull. A motor's force follows its slip, so a slow start cannot tear a stuck link."""

from gatefw.compat import TYPE_CHECKING, const
from gatefw.settings import ticks

if TYPE_CHECKING:
    from gatefw.control.load import LoadProfile
    from gatefw.control.position import Position
    from gatefw.settings import Settings

UNWIND_UM = const(25_000)  # no link stretches further

_STUCK_MS = const(350)
_CRAWL_MS = const(3000)
_PACE_MS = const(250)
_PROGRESS_UM = const(250)
_SINK_UM = const(2500)
_LEAD_UM = const(2000)
_LAG_UM = const(600)
_SLOWS_SHARE = const(5)
_STANDS_SHARE = const(11)
_TRIES = const(2)


class Pull:
    def __init__(self) -> None:
        self.um_s = 0  # the most speed, until the load has shown that it follows
        self.wound = False  # the link may not have been at ease when the move began
        self._lifts = self._lowers = self._light = False
        self._lost_share = 0  # of the speed, in sixteenths
        self._earlier_um = self._recent_um = 0  # how far ahead it was, at the last two looks
        self._tries = self._still_ticks = self._pulled_um = self._asked_um = 0
        self._ahead_um = self._window_um = self._taut_um = self._free_um = 0
        self._unsure_um = self._unsure_step_um = 0  # the lag that an unknown weight can explain
        self._pace_ticks = self._pace_um = self._pace_um_s = self._gained_um = 0

    def configure(self, settings: "Settings") -> None:
        self._settings = settings
        self._step_um_s: int = settings["overload_um_s"] * settings["pull_percent"] // 100
        self._ticks_per_s: int = 1000 // settings["tick_ms"]
        self.backlash_um: int = settings["backlash_um"]
        self._stuck_ticks = ticks(settings, _STUCK_MS)
        self._crawl_ticks = ticks(settings, _CRAWL_MS)
        self._link_ticks = ticks(settings, max(_PACE_MS, settings["link_ms"]))
        self._crawl_um: int = max(_PROGRESS_UM, settings["count_nm"] // 400)  # beyond its rounding

    @property
    def is_behind(self) -> bool:
        """Whether the motor has fallen behind, so that the link may be taking the pull."""
        return self.um_s > 0 and self._ahead_um + self._unsure_um < -_LAG_UM

    @property
    def presses(self) -> bool:
        """Whether the motor all but stands, and not for a weight that it has yet to lift."""
        stands = self._lost_share > _STANDS_SHARE and self._ahead_um < -_LEAD_UM
        return self.um_s > 0 and stands and (not self._lifts or self._pulled_um > _LEAD_UM)

    @property
    def has_grown(self) -> bool:
        """Whether the load did not move at the first try."""
        return self.um_s > 0 and self._tries > 0

    def begin(self, position: "Position", load: "LoadProfile", direction: int) -> None:
        step_um_s = self._step_um_s
        if not step_um_s:
            return
        settings = self._settings
        # Where the place is unknown, so is the weight that the motor must add.
        spread_um_s = 0 if position.known else load.spread_um_s
        self.um_s = step_um_s + spread_um_s
        stretch_um = (self.um_s + spread_um_s >> 3) * settings["link_ms"] // 90
        self._free_um = stretch_um + self.backlash_um
        self._lifts = direction * load.middle_closing_um_s > 0
        self._lowers = load.middle_closing_um_s > 0 > direction
        if self._lowers:
            self._free_um += _LEAD_UM >> 1  # a link that goes slack hides a jam for a while
        self._tries = self._still_ticks = self._pulled_um = self._asked_um = 0
        self._ahead_um = self._window_um = self._taut_um = self._unsure_um = 0
        self._earlier_um = self._recent_um = self._lost_share = 0
        self._pace_um_s = -1
        self._unsure_step_um = (spread_um_s * 3 >> 1) // self._ticks_per_s
        self._light = load.surplus_um_s != 0 and load.surplus_um_s < step_um_s >> 1
        if self._lifts and load.surplus_um_s > 0:
            self._allow_for(load.surplus_um_s, load.room_um_s(position) + step_um_s)

    def _allow_for(self, surplus_um_s: int, room_um_s: int) -> None:
        """A load that was just weighed must rise, unless that pull would break the pin."""
        wanted_um_s = surplus_um_s + self._step_um_s
        broken = surplus_um_s > room_um_s + (self._step_um_s >> 2)
        self.um_s = max(self.um_s, wanted_um_s if broken else min(wanted_um_s, room_um_s))

    def end(self) -> None:
        self.um_s = 0

    def note_wound(self, wound: bool) -> None:
        self.wound = wound

    def is_stuck(self, moved_um: int, speed_um_s: int, age_ticks: int) -> bool:
        """Follow one tick of the pull, and end it once the load has shown what it does."""
        self._still_ticks += 1
        if abs(moved_um - self._pulled_um) > _PROGRESS_UM:
            self._pulled_um = moved_um or 1
            self._still_ticks = 0
        if self._still_ticks > self._stuck_ticks:
            # A jam lets the link stretch, and then holds. A heavy load may need more to move.
            if self._pulled_um > 0 or self._light or (self._pulled_um and not self._lifts):
                return True
            self._still_ticks = 0
            self._tries += 1
            self.um_s += self._step_um_s
        self._asked_um += speed_um_s // self._ticks_per_s
        self._ahead_um = moved_um - self._asked_um
        self._unsure_um += self._unsure_step_um
        if moved_um < -_SINK_UM and not self._lifts and self._asked_um < _LAG_UM:
            return True  # what it was last stopped on has pushed it back
        if not age_ticks & 15:
            lost_um = self._earlier_um - self._ahead_um
            self._lost_share = lost_um * self._ticks_per_s // (2 * speed_um_s + 1)
            self._earlier_um, self._recent_um = self._recent_um, self._ahead_um
            if self._lowers and self._lost_share > _STANDS_SHARE and moved_um > self._free_um:
                return True  # it has come down on something
        free_um = self._free_um
        if self._lost_share > _SLOWS_SHARE or self.is_behind:
            # It may have jammed on the way, or be coming down on something.
            free_um += UNWIND_UM if self._lowers and self._unsure_um else _LEAD_UM
        if self.wound or self._ahead_um > _LEAD_UM:
            free_um += free_um + self._unwind(moved_um, age_ticks)
        # What sinks, crawls or does not move at all is for the supervisor to name.
        over = age_ticks > self._crawl_ticks or self._tries == _TRIES
        over = over or (self._lifts and self._keeps_pace(moved_um, speed_um_s))
        if over or not -_SINK_UM < moved_um < free_um:
            self.um_s = 0
            self.wound = False
        return False

    def _keeps_pace(self, moved_um: int, speed_um_s: int) -> bool:
        """On a jam the motor slows by two thirds in `link_ms`. A load that crawls does not."""
        self._pace_ticks += 1
        gained_um = moved_um - self._pace_um
        if speed_um_s != self._pace_um_s:
            self._pace_um_s = speed_um_s
            gained_um = UNWIND_UM
        elif self._pace_ticks < self._link_ticks:
            return False
        keeps = self._crawl_um < self._gained_um < gained_um + (gained_um >> 2) < UNWIND_UM
        self._pace_ticks = 0
        self._pace_um = moved_um
        self._gained_um = gained_um
        return keeps

    def _unwind(self, moved_um: int, age_ticks: int) -> int:
        """Return how far the motor has run free, as it does while it only takes up the link."""
        self.wound = True
        if not age_ticks & 7:
            gained_um = self._ahead_um - self._window_um
            self._window_um = self._ahead_um
            if gained_um * self._ticks_per_s > 8 * self._step_um_s:
                self._taut_um = min(moved_um, UNWIND_UM)
        return self._taut_um
