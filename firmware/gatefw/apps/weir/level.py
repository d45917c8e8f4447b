"""The pool's level: freed of waves, and judged. It takes a sample in each check."""

from gatefw.apps.weir import tables
from gatefw.compat import TYPE_CHECKING, const
from gatefw.control.current_loop import ZERO_UA, CurrentLoop, scale

if TYPE_CHECKING:
    from gatefw.settings import Settings

_PATIENCE_SAMPLES = const(8)
_TRUST_S = const(10)  # of good readings, before the level counts again
_DENIED_UM = const(120_000)  # below a float that operates
# From the float's level: where each judgement begins, and where it ends
_BRIM_UM = const(-20_000)
_YOUNG_BRIM_UM = const(-45_000)  # until the filter has settled, a trough may hide a flood
_BELOW_BRIM_UM = const(-60_000)
_FLOOD_UM = const(40_000)
_EBB_UM = const(15_000)
_DRAINED_UM = const(80_000)  # below the setpoint, or less under a low float
_FALLING_UM = const(2000)  # against the level of some seconds ago
_TREND_S = const(10)
_STIRRED_PARTS = const(16)  # of the travel; a pool must answer such a move of the flap
_ANSWER_S = const(600)  # and it has this long to do so


class Level:
    def __init__(self, settings: "Settings") -> None:
        self.loop = CurrentLoop(settings["loop_full_scale_uA"], _PATIENCE_SAMPLES, ZERO_UA)
        self.um = 0
        self.known = False
        self.alarm = 0
        self.brimming = False  # the float is about to operate
        self.flooded = False  # it should have, beyond doubt
        self.denies_float = False  # it was flooded, and the float has not operated since
        self.draining = False  # it is far below its setpoint, and falling
        self._settings = settings
        self._stirred_um = self._unanswered_s = self._past_um = 0
        self._half_um = self._anchor_um = self._still_s = self._good_s = self._age_s = 0
        self._denied = self._settled = False

    def trusted(self) -> bool:
        filter_s: int = self._settings["filter_s"]
        return self._good_s >= _TRUST_S and self._age_s >= filter_s and not self._unanswered_s

    def accept(self) -> None:
        """Believe the sensor again, wherever it stands."""
        self.denies_float = self.flooded
        if self.alarm == tables.LEVEL_IMPLAUSIBLE:
            self.known = self._denied = False

    def note_move(self, by_um: int, travel_um: int) -> None:
        """Automatic mode has moved the flap in this second."""
        self._stirred_um += by_um
        if abs(self._stirred_um) > travel_um // _STIRRED_PARTS and not self._unanswered_s:
            self._unanswered_s = 1

    def pass_second(self, floating: bool) -> None:
        mean_uA = self.loop.take_mean_uA()
        if self.loop.lost or not mean_uA:
            self.known = False
            self.alarm = tables.LEVEL_LOST
        else:
            settings = self._settings
            reading_um = scale(mean_uA - ZERO_UA, 1000 * settings["sensor_span_mm"])
            self.alarm = self._judge(reading_um + 1000 * settings["sensor_zero_mm"], floating)
        self._good_s = 0 if self.alarm else min(self._good_s + 1, _TRUST_S)
        self._check_float(floating)
        self._check_draining()

    def _present_um(self) -> int:
        """The second lag trails the first as that trails the pool."""
        return 2 * self._half_um - self.um

    def _check_draining(self) -> None:
        settings = self._settings
        setpoint_mm = settings["level_mm"]
        band_um = min(_DRAINED_UM, 400 * (settings["float_mm"] - setpoint_mm))
        low = 1000 * setpoint_mm - self._present_um() > max(band_um, 1000 * settings["deadband_mm"])
        self._past_um += (self.um - self._past_um) // (_TREND_S if self.trusted() else 1)
        falls = self._past_um - self.um > (-_FALLING_UM if self.draining else _FALLING_UM)
        self.draining = low and falls and self.trusted()

    def _check_brimming(self, above_um: int, settled: bool) -> None:
        settings = self._settings
        brim_um = _BRIM_UM if settled else _YOUNG_BRIM_UM
        # What a young filter has guessed must be found anew by the settled one.
        if self.brimming and settled == self._settled:
            brim_um = _BELOW_BRIM_UM
        self._settled = settled
        # A pool at its setpoint is no flood, however near the float that is.
        held_um = 1000 * (settings["level_mm"] + settings["deadband_mm"] - settings["float_mm"])
        doubted = self.alarm or self._unanswered_s
        self.brimming = not doubted and above_um > max(brim_um, min(0, held_um))

    def _check_float(self, floating: bool) -> None:
        settings = self._settings
        above_um = self._present_um() - 1000 * settings["float_mm"]
        settled = self._age_s >= settings["filter_s"]
        self._check_brimming(above_um, settled)
        # A pool that falls fast is lower than it reads, and a still signal may be frozen.
        lag_um = 2 * max(0, self.um - self._half_um)
        rises = above_um - lag_um > _FLOOD_UM and not self._still_s and settled
        stays = self.flooded and above_um > _EBB_UM
        self.flooded = (rises or stays) and not (self.alarm or floating)
        self.denies_float = self.flooded or (self.denies_float and not floating)

    def _judge(self, reading_um: int, floating: bool) -> int:
        settings = self._settings
        jump_um = 1000 * settings["jump_mm"]
        if not self.known:
            self.known = True
            self.um = reading_um
            self._age_s = 0
        if abs(reading_um - self.um) > jump_um:
            return tables.LEVEL_IMPLAUSIBLE
        self._filter(reading_um, settings["filter_s"])
        # A sensor that reads low would raise the flap again as soon as the float lets go.
        if floating and 1000 * settings["float_mm"] - self.um > min(jump_um >> 1, _DENIED_UM):
            self._denied = True
        if abs(reading_um - self._anchor_um) > 1000 * settings["frozen_band_mm"]:
            self._anchor_um = reading_um
            self._still_s = self._stirred_um = self._unanswered_s = 0
        elif self._still_s < settings["frozen_s"]:
            self._still_s += 1
            if self._still_s == settings["frozen_s"]:
                self._anchor_um = self.um  # from the band's middle, noise cannot end the alarm
        if 0 < self._unanswered_s < _ANSWER_S:
            self._unanswered_s += 1
        if 0 < settings["frozen_s"] <= self._still_s or self._unanswered_s == _ANSWER_S:
            return tables.LEVEL_FROZEN
        return tables.LEVEL_IMPLAUSIBLE if self._denied else 0

    def _filter(self, reading_um: int, filter_s: int) -> None:
        if self._age_s < filter_s:
            # It starts from a plain mean, since the first reading may be the top of a wave.
            self._age_s += 1
            self.um = self._half_um = self.um + (reading_um - self.um) // self._age_s
        else:
            # Two lags in a row damp waves far better than one of twice the length.
            self._half_um += (reading_um - self._half_um) // (filter_s >> 1)
            self.um += (self._half_um - self.um) // (filter_s >> 1)
