"""The monitors that the weir and the valve take as they are."""

from gatemech.description.process import ProcessActuator
from gatesim.monitors.answer import Unanswered
from gatesim.monitors.axis import axis_monitors
from gatesim.monitors.base import Monitor
from gatesim.monitors.damage import Damage
from gatesim.monitors.ends import TrueEnd
from gatesim.monitors.process.alarm import DARK_S

_END_SHARE = 0.005  # of the travel, short of the limit's own place


def common_monitors(
    described: ProcessActuator, actual: ProcessActuator, tick_s: float
) -> list[Monitor]:
    within_mm = actual.limits.lead_mm + _END_SHARE * actual.travel_mm
    return [
        TrueEnd(actual, tick_s, within_mm),
        Damage(tick_s),
        Unanswered(actual, tick_s, DARK_S),
        *axis_monitors(described, tick_s),
    ]
