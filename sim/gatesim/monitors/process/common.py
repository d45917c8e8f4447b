"""The monitors that the weir and the valve take as they are."""

from gatemech.description.process import ProcessActuator
from gatesim.monitors.axis import STILL_MM_S, axis_monitors
from gatesim.monitors.base import Monitor
from gatesim.monitors.damage import Damage
from gatesim.monitors.ends import TrueEnd
from gatesim.monitors.process.alarm import Abandoned, Faulted, Unable
from gatesim.monitors.process.duty import Duty
from gatesim.monitors.process.early import EarlyChoice, EarlyPress
from gatesim.monitors.process.obedience import END_SHARE, NeedlessStart, Stuck, Unfinished, WrongWay
from gatesim.monitors.process.orders import Orders
from gatesim.monitors.process.retreat import Retreat
from gatesim.monitors.process.runaway import Runaway
from gatesim.monitors.process.slide import Slide, SlideAlarm
from gatesim.monitors.process.wear import Dragging, Overheating
from gatesim.monitors.process.witness import HotMotor, LostCount, StrayLimit
from gatesim.monitors.process.yardstick import Yardstick

_STILL_SHARE = 0.02  # of the rated speed; a valve seats at several times this


def common_monitors(
    described: ProcessActuator, actual: ProcessActuator, tick_s: float, duty: Duty, orders: Orders
) -> list[Monitor]:
    yardstick = Yardstick.of(described, actual)
    within_mm = yardstick.lead_mm + END_SHARE * yardstick.travel_mm
    still_mm_s = min(STILL_MM_S, _STILL_SHARE * yardstick.rated_mm_s)
    return [
        Retreat(yardstick, tick_s, duty, orders),
        Unable(described, tick_s, duty),
        Faulted(tick_s),
        Abandoned(tick_s, orders),
        TrueEnd(actual, tick_s, within_mm, displaced_mm=yardstick.displaced_mm),
        Damage(tick_s),
        Stuck(actual, tick_s),
        Unfinished(yardstick, tick_s, orders),
        EarlyPress(tick_s, orders),
        EarlyChoice(tick_s, orders),
        WrongWay(yardstick, tick_s, duty, orders),
        NeedlessStart(yardstick, tick_s, orders),
        Slide(yardstick, tick_s, duty),
        Runaway(yardstick, tick_s),
        SlideAlarm(yardstick, tick_s, duty),
        *(StrayLimit(yardstick, tick_s, orders, way) for way in (-1, 1)),
        LostCount(yardstick, tick_s, orders),
        HotMotor(tick_s),
        Overheating(yardstick, tick_s, duty, orders),
        Dragging(yardstick, tick_s, orders),
        *axis_monitors(described, tick_s, still_mm_s),
    ]
