"""The interlock runs last in every tick, and can only switch off.

If the table and the axis are right, it never does. It knows nothing of either: only the inputs,
the outputs and the present mode's permit.
"""

from gatefw.apps.process.words import MAY_EASE, MAY_PASS, MAY_RUN, MAY_START, ON_DUTY
from gatefw.seam import BUTTON_STOP, LIMIT_CLOSED, LIMIT_OPEN, SAFETY_CHAIN


def forbids(permit: int, operated: int, way: int, duty_way: int, opening_now: int) -> int:
    """Whether the brake must not be open, for a move this way, or for easing if that is 0.

    `operated` lacks a limit that is known to lie. `opening_now`: the brake was closed a tick ago.
    """
    if operated & SAFETY_CHAIN or not permit & MAY_RUN:
        return True
    if not opening_now:
        return False
    if operated & BUTTON_STOP or not permit & (MAY_START if way else MAY_EASE):
        return True
    if way and permit & ON_DUTY and way != duty_way:
        return True
    return way and not permit & MAY_PASS and operated & (LIMIT_OPEN if way > 0 else LIMIT_CLOSED)
