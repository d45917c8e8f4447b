"""The weir's own settings and faults."""

from gatefw.apps.process import tables as process
from gatefw.compat import TYPE_CHECKING
from gatefw.faults import NOTICE
from gatefw.settings import FIXED, FREE, SAFETY

if TYPE_CHECKING:
    from gatefw.faults import Fault
    from gatefw.settings import Row

SETTINGS: "tuple[Row, ...]" = process.SETTINGS + (
    ("level_mm", "mm", 100, 20_000, None, FREE, "level to hold, above the hinge"),
    ("deadband_mm", "mm", 1, 500, None, FREE, "error that moves nothing"),
    ("filter_s", "s", 2, 600, None, FREE, "delay of the wave filter"),
    ("settle_s", "s", 0, 3600, None, FREE, "rest after each move"),
    ("gain_percent", "%", 0, 2000, None, FREE, "crest's move for a change of level"),
    ("integral_s", "s", 10, 36_000, None, FREE, "time to move the crest by the error"),
    ("least_step_mm", "mm", 1, 200, None, FREE, "smallest move of the crest"),
    ("most_step_mm", "mm", 10, 2000, None, FREE, "largest move of the crest"),
    ("frozen_s", "s", 0, 86_400, None, FREE, "a reading this still is frozen; 0: off"),
    ("frozen_band_mm", "mm", 1, 200, None, FREE, "what counts as still"),
    ("jump_mm", "mm", 20, 30_000, None, FREE, "a reading that jumps so is implausible"),
    ("overload_slip_um_s", "um/s", 10, 500_000, None, SAFETY, "whole slip that is an overload"),
    ("hard_stop_um", "um", 0, 1_100_000, 50_000, FIXED, "from a limit to its hard stop"),
    ("sensor_zero_mm", "mm", -20_000, 20_000, None, SAFETY, "level at 4 mA"),
    ("sensor_span_mm", "mm", 200, 30_000, None, SAFETY, "from 4 to 20 mA"),
    ("float_mm", "mm", 100, 25_000, None, SAFETY, "level at which the float operates"),
    ("raised_rack_percent", "%", 1, 20_000, None, FIXED, "rack's travel over the crest's"),
    ("lowered_rack_percent", "%", 1, 20_000, None, FIXED, "the same, fully lowered"),
)

LEVEL_LOST = 40
LEVEL_FROZEN = 41
LEVEL_IMPLAUSIBLE = 42
HIGH_LEVEL = 43
FLOAT_STUCK = 44

# fmt: off
FAULTS: "tuple[Fault, ...]" = process.FAULTS + (
    (LEVEL_LOST, b"level_lost", NOTICE,
     "The level signal is outside 3.6 to 21 mA.", "Sensor, its supply, cable and shunt."),
    (LEVEL_FROZEN, b"level_frozen", NOTICE,
     "The level signal ignores waves or the flap.", "Sensor, its vent, ice or silt around it."),
    (LEVEL_IMPLAUSIBLE, b"level_implausible", NOTICE,
     "The level jumped, or the float denies it.", "Sensor and float; then send `reset`."),
    (HIGH_LEVEL, b"high_level", NOTICE,
     "The high-level float operated.", "The pool's level; the float and its cable."),
    (FLOAT_STUCK, b"float_stuck", NOTICE,
     "The sensor shows the pool above an idle float.", "Float and sensor; then send `reset`."),
)
# fmt: on
