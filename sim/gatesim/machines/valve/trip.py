"""The torque trip, whichever way the nut turns."""

import numpy as np

from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatesim.monitors.base import Block, Monitor
from gatesim.monitors.memory import Since
from gatesim.monitors.process.deadline import Deadline
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.orders import RELEASE_S, TARGET_SHARE, Orders
from gatesim.monitors.process.yardstick import Yardstick
from gatesim.plant import conditions

_TRIP_S = 0.5
_LIMITS_WRONG = conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG
_UNTRIPPABLE = conditions.BOARD_DOWN | conditions.CONTACTOR_HELD
_UNSENSED_SHARE = 0.3  # of the closing torque


def unsensed_margin_Nm(described: Machine) -> float:
    """By how much a torque may be missed when only the motor's slip and current show it."""
    return _UNSENSED_SHARE * described.close_torque_Nm


class TorqueTrip(Monitor):
    """The drive does not push on above its trip. A breakaway and a shutdown have a higher one."""

    name = "stem_torque"

    def __init__(
        self, described: Machine, yardstick: Yardstick, tick_s: float, duty: Duty, orders: Orders
    ) -> None:
        super().__init__()
        self._orders = orders
        self._tick_s, self._duty, self._travel_mm = tick_s, duty, yardstick.travel_mm
        self._end_mm = yardstick.lead_mm + TARGET_SHARE * yardstick.travel_mm
        self._trip_Nm, self._bypass_Nm = described.trip_torque_Nm, described.bypass_torque_Nm
        self._unsensed_Nm = unsensed_margin_Nm(described)
        self._called, self._deadline = Since(tick_s), Deadline(_TRIP_S)

    def observe(self, block: Block) -> None:
        position_mm, torque_Nm = block["position_mm"], np.abs(block["stem_torque_Nm"])
        forcing = np.minimum(position_mm, self._travel_mm - position_mm) < self._end_mm
        forcing |= block.has(_LIMITS_WRONG) & (self._orders.misled != 0)
        forcing |= self._called(self._duty.called) <= RELEASE_S
        trip_Nm = np.maximum(self._trip_Nm, self._bypass_Nm * forcing)
        over = block.on("drive_on") & (torque_Nm > (1 + SEATING_TOLERANCE) * trip_Nm)
        over &= block["seat_force_N"] * block["stem_torque_Nm"] >= 0  # `Seating` judges a seat
        unsensed = conditions.SENSOR_WRONG * (torque_Nm <= trip_Nm + self._unsensed_Nm)
        hindrances = block.conditions & (_UNTRIPPABLE | unsensed)
        late, _, unless = self._deadline(over, self._tick_s, hindrances)
        message = f"the drive pushed on with {{:.0f}} N m, above its trip, for over {_TRIP_S} s"
        self.forbid(block, late, message, torque_Nm, unless)
