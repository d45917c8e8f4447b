"""The flap's move. Its force shows in the motor's slip, and an end is a hard stop."""

from gatefw.apps.process.stroke import Stroke
from gatefw.compat import const
from gatefw.control.axis import MOVING

_FORCING_PERCENT = const(106)  # a flood must not be stopped by a load just below the overload
_SURGING_PERCENT = const(90)  # the filter lags, and the rotor winds the rack up further
_PROBING_PERCENT = const(30)  # contactors meet the hard stop at full speed
_DOWNWARD_EASE_PERCENT = const(175)  # going down, the water's force winds the rack up too


class FlapStroke(Stroke):
    def drags(self) -> bool:
        full_um_s: int = self._settings["overload_slip_um_s"]
        return self._supervisor.steady and self._supervisor.extra_um_s > full_um_s >> 3

    def note_block(self) -> None:
        self.obstructed = self._axis.drive.variable_speed
        Stroke.note_block(self)

    def steer(self) -> None:
        axis = self._axis
        if self.obstructed and axis.phase == MOVING:
            clear_um = 2 * self._settings["ease_um"] + self._position.travel_um // 200
            self.obstructed = (self._position.um - axis.start_um) * axis.direction < clear_um
        Stroke.steer(self)

    def _choose_speed_um_s(self) -> int:
        if not self.obstructed:
            return Stroke._choose_speed_um_s(self)
        # A stiff rack winds up sooner than a trip acts, so the motor's slip must bound the force.
        settings = self._settings
        speed_um_s: int = max(settings["ease_um"] // 3, 2 * settings["overload_slip_um_s"])
        return min(speed_um_s, self._axis.creep_um_s)

    def strain_percent(self) -> int:
        if self.pressing and not self._axis.drive.variable_speed:
            return _PROBING_PERCENT
        if self.urgent:
            return _FORCING_PERCENT
        # A power cut may prevent the easing, so the peak must be one that can stay in the rack.
        return _SURGING_PERCENT if self._strain.surges() else 100

    def is_strained(self) -> bool:
        # An obstacle or a power cut may have left the rack wound up, so the ramp is judged too.
        axis = self._axis
        wound = self.obstructed or (axis.moves == 1 and not self._trust.sure)
        doubtful = wound and axis.drive.variable_speed
        full_um_s: int = self._settings["overload_slip_um_s"]
        return self._strain.exceeds(
            self.strain_percent(), full_um_s, axis.creep_um_s if doubtful else 0
        )

    def feels_end(self) -> bool:
        trust = self._trust
        stop_um: int = self._settings["hard_stop_um"]
        return self.pressing and (not trust.contact or trust.depth_um() > stop_um)

    def ease(self) -> None:
        # A flood pushes again soon, and its motor needs the rest.
        jammed_down = self.way > 0 and self.obstructed and not (self.urgent or self.pressing)
        self._axis.ease(_DOWNWARD_EASE_PERCENT if jammed_down else 100)

    def take_end(self) -> None:
        Stroke.take_end(self)
        self.ease()

    def note_missed_limit(self) -> None:
        # A link that had parted would have let the flap fall, so the count can be believed.
        self._trust.blame_limit(self.way, True)
        if self._trust.sure:
            self._trust.reach(self.way)

    def _search_um(self) -> int:
        settings = self._settings
        search_um: int = settings["hard_stop_um"] + 3 * settings["open_overtravel_um"]
        return search_um
