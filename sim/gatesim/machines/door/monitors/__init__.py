"""The monitors of a door or a sliding gate."""

from gatemech.description.door import Machine
from gatesim.machines.door.monitors.countermand import Countermand
from gatesim.machines.door.monitors.duty import DoorDamage, DoorUnanswered, Duty, Trapped
from gatesim.machines.door.monitors.force import (
    DYNAMIC_N,
    DYNAMIC_S,
    PEAK_N,
    STATIC_N,
    TOTAL_S,
    Force,
)
from gatesim.machines.door.monitors.guards import KnownDefect, Reaction
from gatesim.machines.door.monitors.link import Jam
from gatesim.machines.door.monitors.loads import Fall, LooseHardStop
from gatesim.machines.door.monitors.moves import Moves
from gatesim.machines.door.monitors.overload import Overload
from gatesim.machines.door.monitors.permits import Permits
from gatesim.machines.door.monitors.situation import Situation
from gatesim.monitors.axis import axis_monitors
from gatesim.monitors.base import Monitor
from gatesim.monitors.ends import TrueEnd

__all__ = ["DYNAMIC_N", "DYNAMIC_S", "PEAK_N", "STATIC_N", "TOTAL_S", "door_monitors"]

_END_MM = 10  # before the place where its limit should operate, a door is not at its end
_LEAVING_MM = 50  # and this much further, it must have noticed that it slides


def door_monitors(described: Machine, actual: Machine, tick_s: float) -> list[Monitor]:
    situation = Situation(described, actual, tick_s)
    lead_mm = described.limits.lead_mm
    displaced_mm = actual.limits.lead_mm - lead_mm
    kinds = [
        Permits,
        Countermand,
        Force,
        Reaction,
        Trapped,
        Duty,
        DoorUnanswered,
        KnownDefect,
        Jam,
        LooseHardStop,
    ]
    kinds += [Fall, Overload] if described.is_vertical else []
    return [
        situation,  # first, as the others read it
        *(kind(situation) for kind in kinds),
        TrueEnd(actual, tick_s, lead_mm + _END_MM, True, displaced_mm, _LEAVING_MM),
        DoorDamage(situation),
        Moves(actual),
        *axis_monitors(described, tick_s),
    ]
