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


class Level:
    def __init__(self, settings: "Settings") -> None:
        self.loop = CurrentLoop(settings["loop_full_scale_uA"], _PATIENCE_SAMPLES, ZERO_UA)
        self.um = 0
        self.known = False
        self.alarm = 0
        self.brimming = False  # the float is about to operate
        self.flooded = False  # it should have, beyond doubt
        self.denies_float = False  # it was flooded, and the float has not operated since
        self._settings = settings
        self._half_um = self._anchor_um = self._still_s = self._good_s = self._age_s = 0
        self._denied = False

    def trusted(self) -> bool:
        filter_s: int = self._settings["filter_s"]
        return self._good_s >= _TRUST_S and self._age_s >= filter_s

    def accept(self) -> None:
        """Believe the sensor again, wherever it stands."""
        self.denies_float = self.flooded
        if self.alarm == tables.LEVEL_IMPLAUSIBLE:
            self.known = self._denied = False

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

    def _present_um(self) -> int:
        """The second lag trails the first as that trails the pool."""
        return 2 * self._half_um - self.um

    def _check_float(self, floating: bool) -> None:
        settings = self._settings
        above_um = self._present_um() - 1000 * settings["float_mm"]
        settled = self._age_s >= settings["filter_s"]
        brim_um = _BRIM_UM if settled else _YOUNG_BRIM_UM
        self.brimming = not self.alarm and above_um > (_BELOW_BRIM_UM if self.brimming else brim_um)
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
            self._still_s = 0
        elif self._still_s < settings["frozen_s"]:
            self._still_s += 1
            if self._still_s == settings["frozen_s"]:
                self._anchor_um = self.um  # from the band's middle, noise cannot end the alarm
        if 0 < settings["frozen_s"] <= self._still_s:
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
