"""The interlock runs last in every tick, and can only switch off.

If the table and the axis are right, it never does. It knows nothing of either: only the inputs,
the outputs and the present mode's permit.
"""

from gatefw.apps.door.guards import CLOSING_EDGE, OPENING_EDGE
from gatefw.apps.door.words import (
    MAY_CLOSE,
    MAY_OPEN,
    MAY_PASS,
    MAY_RELIEVE,
    MAY_RUN,
    NEEDS_BUTTON,
)
from gatefw.seam import BEAM, BUTTON_CLOSE, BUTTON_OPEN, BUTTON_STEP, BUTTON_STOP, SAFETY_CHAIN


def forbids(permit: int, operated: int, faulty: int, way: int, opening_now: int) -> int:
    """Whether the brake must not be open, for a move this way.

    `faulty` are the guards that this move passes. `opening_now`: the brake was closed a tick ago.
    """
    if operated & SAFETY_CHAIN or not permit & MAY_RUN:
        return True
    if permit & NEEDS_BUTTON and not operated & (BUTTON_OPEN | BUTTON_CLOSE | BUTTON_STEP):
        return True
    if opening_now:
        needed = MAY_OPEN if way > 0 else MAY_CLOSE if way < 0 else MAY_RELIEVE
        if operated & BUTTON_STOP or not permit & needed:
            return True
    if permit & MAY_PASS:
        operated &= ~faulty
    return operated & (OPENING_EDGE if way > 0 else CLOSING_EDGE | BEAM if way < 0 else 0)
