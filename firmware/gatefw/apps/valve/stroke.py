"""The gate's move. It has up to three legs, each with its own speed and torque:

breakaway (until the limit behind lets go) > travel > seating (from the limit ahead)

A shutdown that is blocked tries again with care, and then with the breakaway torque.
"""

from gatefw.apps.process.stroke import Stroke
from gatefw.apps.process.trust import limit_of
from gatefw.apps.valve import tables
from gatefw.apps.valve.seat import LEVEL_PERCENT, Seat
from gatefw.apps.valve.stem import Stem
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.axis import MOVING
from gatefw.seam import LIMIT_CLOSED, LIMIT_OPEN

if TYPE_CHECKING:
    from gatefw.apps.valve.torque import Torque

_CAREFUL_PERCENT = const(93)  # of the seat's torque, which leaves room to stop from creep speed
_UNANNOUNCED_PERCENT = const(85)
_FORCING_PERCENT = const(104)  # so that a load just below the breakaway torque still moves
_DEEP_EASE_PERCENT = const(160)
_PROBE_PERCENT = const(320)  # of the easing that suits the back seat's torque
_ELASTIC_PERCENT = const(45)  # the least wind-up, as a share of the most that a sound seat shows
_BACKUP_PERCENT = const(115)  # the motor's slip stands behind the sensor


class GateStroke(Stroke):
    lost_fault = tables.SEAT_NOT_FOUND
    force_fault = tables.TORQUE_TRIP

    def fit(self, torque: "Torque", stored_end: int) -> None:
        self.stem = Stem(self._settings, self._position)
        self.seat = Seat(self._settings, self._position)
        self._torque = torque
        self._forcing = self._first_forced = False
        self.slid_in = False  # friction took the thrust that the seat needs
        self._blocked_um = 0  # where the last push was stopped
        self._light_um = 0  # where the torque last left enough for the seat
        # The seat that flash says it was left in, until the count has a better word.
        self._left_in = stored_end
        self._boot_um = self._position.um
        self._behind = self._start_um = self._most_mNm = self._contact_mNm = self._pressed_mNm = 0

    def by_force(self) -> int:
        settings = self._settings
        by_force: int = LIMIT_OPEN * settings["open_by_torque"]
        return by_force | (LIMIT_CLOSED if settings["close_by_torque"] else 0)

    def load_um(self) -> int:
        return self.stem.um

    def is_near(self, target_um: int) -> bool:
        return abs(self.stem.um - target_um) <= self._position.travel_um // 600

    def is_off_target(self) -> bool:
        self.stem.follow()
        return not self.is_near(self.target_um)

    # Force

    def _seat_mNm(self) -> int:
        seat_mNm: int = self._settings["open_torque_mNm" if self.way > 0 else "close_torque_mNm"]
        return seat_mNm

    def strain_percent(self) -> int:
        settings = self._settings
        most_mNm = self._most_mNm
        if self._torque.is_sound():
            most_mNm = most_mNm // 100 * _BACKUP_PERCENT
        percent: int = min(most_mNm, settings["most_torque_mNm"]) // (settings["strain_mNm"] // 100)
        return percent

    def _bears_a_blind_start(self) -> bool:
        return self._torque.is_sound()

    def is_strained(self) -> bool:
        strain = self._strain
        strained = strain.exceeds(
            self.strain_percent(), self._settings["strain_um_s"], self._axis.creep_um_s
        )
        return strained and not (strain.by_current and self._torque.is_sound())

    def feels_end(self) -> bool:
        trust = self._trust
        if self.seat.found and self.urgent:
            return not trust.limits & ~trust.liars & limit_of(-self.way)
        if not self.pressing:
            return self.urgent and (self.vouched or self._is_where_left())
        if trust.contact != self.way or trust.blind:
            return True
        # A jam or friction stops the gate sooner than its seat does.
        spare = 100 - self._contact_mNm // (self._seat_mNm() // 100)
        wind_um: int = self._settings["open_wind_um" if self.way > 0 else "close_wind_um"]
        return trust.depth_um() >= self._position.lead_um + wind_um * max(0, spare) // 100

    def _is_where_left(self) -> bool:
        """A gate that is wedged already does not yield, so only flash can tell that from a jam."""
        near = abs(self._position.um - self._boot_um) < self._search_um()
        return near and self._left_in == self.way and self.by_force() & limit_of(self.way) != 0

    def ease(self) -> None:
        if self.seat.probing:
            # Through the play, and far enough to wind the stem up the other way against a jam.
            settings = self._settings
            percent = _PROBE_PERCENT * (self._seat_mNm() >> 8) // (settings["strain_mNm"] >> 8)
            self._axis.ease(percent + 100 * settings["open_play_um"] // max(1, settings["ease_um"]))
            return
        # From the breakaway torque it is further to the level at which a seat shows its yield.
        deep = self._first_forced and not self._trust.sure
        self._axis.ease(_DEEP_EASE_PERCENT if deep else 100)

    def note_block(self) -> None:
        self._blocked_um = self._position.um
        self._first_forced = self._forcing and not self.seat.was_forced
        slow = self._axis.profile.speed_um_s <= self._axis.creep_um_s
        self.seat.note_block(self.way if slow else 0, self._forcing)
        if self.urgent and self.way > 0 and slow and not self._forcing and not self._behind:
            self.seat.probing = self._torque.above_level and self._may_meet_seat()
        self._forcing = self.urgent and (self._forcing or self._is_careful()) and slow
        Stroke.note_block(self)

    def take_end(self) -> None:
        if not self.pressing:
            self._trust.blame_limit(self.way, False)
        self.slid_in = self._has_slid_in()
        Stroke.take_end(self)
        self.seat.note_block(0, False)
        self._forcing = self.wary = False

    def _slide_percent(self) -> int:
        percent: int = self._settings[
            "open_slide_percent" if self.way > 0 else "close_slide_percent"
        ]
        return percent

    def _has_slid_in(self) -> bool:
        """Whether it went further under a high torque than the stem and the seat wind up."""
        wind_um: int = self._settings["open_wind_um" if self.way > 0 else "close_wind_um"]
        elastic_um = wind_um * (100 - self._slide_percent()) // _ELASTIC_PERCENT
        slid = 0 < elastic_um < (self._position.um - self._light_um) * self.way
        return slid and self._torque.is_sound()

    def note_missed_end(self) -> None:
        if not self._torque.runs_free:
            Stroke.note_missed_end(self)
            return
        # The stem has parted, and the limit is right. A gate that was wedged stays so.
        self._trust.forget()
        if self.vouched:
            self._trust.reach(self.way)

    def shows_no_seat(self) -> bool:
        """Whether the torque signal has failed to rise since the limit."""
        return abs(self._torque.mNm - self._pressed_mNm) < self._seat_mNm() >> 3

    def press(self) -> None:
        trust = self._trust
        self._pressed_mNm = self._torque.mNm
        if trust.contact == self.way and not trust.depth_um():
            by_slip_mNm = self._strain.percent * (self._settings["strain_mNm"] // 100)
            self._contact_mNm = max(self._torque.mNm * self.way, by_slip_mNm)
        if self.is_too_fast():
            self._axis.drop()
        Stroke.press(self)

    def settle(self) -> None:
        before_um = self._position.um
        Stroke.settle(self)
        self.seat.shift(self._position.um - before_um)
        self._blocked_um += self._position.um - before_um
        self.stem.follow()
        if self._position.known or abs(before_um - self._boot_um) > self._search_um():
            self._left_in = 0

    def note_seat(self) -> None:
        """The gate has yielded as only a seat does."""
        self._run()

    def _search_um(self) -> int:
        seat_um: int = self._settings["open_seat_um" if self.way > 0 else "close_seat_um"]
        return seat_um + self._position.lead_um

    # The legs

    def _start(self) -> None:
        self.stem.follow()
        self._forcing = self._forcing and self.urgent
        self._start_um = self._light_um = self._position.um
        way = self.end or (1 if self.target_um > self.stem.um else -1)
        self._behind = self._trust.limits & limit_of(-way)
        # With the place unknown, the first torque may be that of a gate that is nearly closed.
        self._torque.note_start(0 if self._trust.sure else self._settings["trip_torque_mNm"])
        self._most_mNm = 0
        Stroke._start(self)

    def _motor_um(self) -> int:
        return self.stem.motor_um(self.target_um, self.way)

    def break_away(self) -> None:
        """Call it in every tick of a move."""
        axis = self._axis
        if not self._behind or axis.phase != MOVING or axis.wanted != axis.direction:
            return
        if not self._trust.limits & self._behind:
            if self._trust.sure:
                self.stem.leave_limit(self.way)
                if self.way != -self.end:
                    self._aim()
        elif abs(self._position.um - self._start_um) <= self._settings["bypass_um"]:
            return
        self._behind = 0
        self._run()

    def _is_careful(self) -> bool:
        return self.wary or self._may_meet_seat()

    def _may_meet_seat(self) -> bool:
        """Whether the seat may come with no limit to announce it."""
        near = (self._aim_um - self._position.um) * self.way < self._settings["bypass_um"]
        return not self._trust.sure or (near and self.end != 0)

    def _choose_speed_um_s(self) -> int:
        settings = self._settings
        creep_um_s = self._axis.creep_um_s
        trust = self._trust
        if self.pressing or (self.seat.found and self.urgent):
            seat_um_s: int = settings["seat_speed_um_s"]
            return seat_um_s
        blind = trust.liars & limit_of(self.way) and not trust.sure
        if self._forcing or blind:
            # Less speed leaves less energy in the rotor, so the stem can take a higher trip.
            slow_um_s: int = creep_um_s + settings["seat_speed_um_s"] >> 1
            return slow_um_s
        if self._behind or not self._torque.is_sound():
            return creep_um_s
        return Stroke._choose_speed_um_s(self)

    def _choose_torque_mNm(self) -> int:
        settings = self._settings
        seat_mNm = self._seat_mNm()
        if self.pressing or (self.seat.found and self.urgent):
            return seat_mNm
        bypass_mNm: int = settings["bypass_torque_mNm"]
        if self._forcing:
            return bypass_mNm // 100 * _FORCING_PERCENT
        if self._behind:
            return bypass_mNm
        trip_mNm: int = settings["trip_torque_mNm"]
        if not self._is_careful():
            return trip_mNm
        if self.urgent:
            return seat_mNm // 100 * _CAREFUL_PERCENT
        # A seat that takes less than the trip shows by a torque that rises of a sudden.
        sudden_mNm = self._torque.usual_mNm + (seat_mNm >> 2)
        return min(trip_mNm, max(seat_mNm // 100 * _UNANNOUNCED_PERCENT, sudden_mNm))

    def _limit_torque(self) -> None:
        most_mNm = self._choose_torque_mNm()
        if most_mNm != self._most_mNm:
            self._most_mNm = most_mNm
            self._torque.limit_to(most_mNm, self._seat_mNm())

    def steer(self) -> None:
        Stroke.steer(self)
        if self._torque.mNm * self.way < self._seat_mNm() // 100 * self._slide_percent():
            self._light_um = self._position.um
        if self._forcing and self._runs_free():
            self._forcing = False  # or the seat would get the breakaway torque
        if self._axis.wanted:
            self._limit_torque()

    def _runs_free(self) -> bool:
        """Whether the gate has passed what stopped it, and takes little torque."""
        passed = (self._position.um - self._blocked_um) * self.way > self._position.lead_um
        return passed and self.is_light() and self._axis.phase == MOVING and not self._axis.easing

    def is_light(self) -> bool:
        light = self._torque.is_sound() and not self._torque.above_level
        return light and self._strain.percent < LEVEL_PERCENT  # the signal may have frozen

    def _run(self) -> None:
        Stroke._run(self)
        self._limit_torque()
