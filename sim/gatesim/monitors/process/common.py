"""The monitors that the weir and the valve take as they are."""

from gatemech.description.process import ProcessActuator
from gatesim.monitors.answer import Unanswered
from gatesim.monitors.axis import STILL_MM_S, axis_monitors
from gatesim.monitors.base import Monitor
from gatesim.monitors.damage import Damage
from gatesim.monitors.ends import TrueEnd
from gatesim.monitors.process.alarm import DARK_S, Abandoned, Faulted, Unable
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.obedience import END_SHARE, NeedlessStart, Unfinished, WrongWay
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.retreat import Retreat
from gatesim.monitors.process.slide import Slide, SlideAlarm
from gatesim.monitors.process.wear import Dragging, Overheating

_STILL_SHARE = 0.02  # of the rated speed; a valve seats at several times this


def common_monitors(
    described: ProcessActuator, actual: ProcessActuator, tick_s: float, duty: Duty, orders: Orders
) -> list[Monitor]:
    within_mm = actual.limits.lead_mm + END_SHARE * actual.travel_mm
    still_mm_s = min(STILL_MM_S, _STILL_SHARE * 1000 * actual.rated_speed_m_s)
    return [
        Retreat(actual, tick_s, duty, orders),
        Unable(described, tick_s, duty),
        Faulted(tick_s),
        Abandoned(tick_s, orders),
        TrueEnd(actual, tick_s, within_mm),
        Damage(tick_s),
        Unanswered(actual, tick_s, DARK_S),
        Unfinished(actual, tick_s, orders),
        WrongWay(actual, tick_s, duty, orders),
        NeedlessStart(actual, tick_s, orders),
        Slide(actual, tick_s, duty),
        SlideAlarm(actual, tick_s),
        Overheating(actual, tick_s, duty, orders),
        Dragging(actual, tick_s, orders),
        *axis_monitors(described, tick_s, still_mm_s),
    ]
