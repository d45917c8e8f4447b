"""Sense, last step: what has happened and the facts of that moment give one event. It is pure."""

from gatefw.apps.door import words as w
from gatefw.compat import const

# Facts. Those for the way up are one bit above those for the way down.
CAUGHT_BELOW = const(1 << 0)  # the closing edge may press on someone
CAUGHT_ABOVE = const(1 << 1)
# It cannot tell: that edge is faulty where the leaf last ran, or was the first of two to trip.
SUSPECT_BELOW = const(1 << 2)
SUSPECT_ABOVE = const(1 << 3)
GUARDED_DOWN = const(1 << 4)  # a guard is tripped
GUARDED_UP = const(1 << 5)
PASSABLE_DOWN = const(1 << 6)  # a guard is faulty or the beam is blocked, and no sound edge pressed
PASSABLE_UP = const(1 << 7)
END_CLOSED = const(1 << 8)  # confirmed
END_OPEN = const(1 << 9)
CLAIM_CLOSED = const(1 << 10)  # the move has ended at that limit, unconfirmed
CLAIM_OPEN = const(1 << 11)
ABOVE_TARGET = const(1 << 12)
BELOW_TARGET = const(1 << 13)
OPENING_ON = const(1 << 14)
WENT_UP = const(1 << 15)
CLOSING_ON = const(1 << 16)
STOP_HELD = const(1 << 17)
CHAIN_OPEN = const(1 << 18)  # or the motor has just let the leaf sink: only a crank can help
OPEN_HELD = const(1 << 19)  # as by a time clock
FAULT = const(1 << 20)
RESCUABLE = const(1 << 21)  # the fault lets the held button open
HOLD_ONLY = const(1 << 22)  # and close
HELD_FAST = const(1 << 23)  # the drive has just failed, or there is someone on both sides
REOPENS = const(1 << 24)  # letting go of the close button does
EDGE_ABOVE = const(1 << 25)  # it has an opening edge, so an opening can meet someone

CAUGHT = const(CAUGHT_BELOW | CAUGHT_ABOVE)

# What has happened
PRESS_OPEN = const(0)
PRESS_CLOSE = const(1)
PRESS_STEP = const(2)
LINE_OPEN = const(3)
LINE_CLOSE = const(4)
LINE_STEP = const(5)
LINE_GOTO_UP = const(6)
LINE_GOTO_DOWN = const(7)
LINE_STAY = const(8)  # `goto`, to where it stands
LINE_GOTO_LOST = const(9)  # `goto`, while its place is unknown
LINE_LEARN = const(10)
HOLD_OPEN = const(11)  # for a second
HOLD_CLOSE = const(12)
TIMER_DUE = const(13)


def request(signal: int, facts: int) -> int:
    """Return 0 for a hold or a timer that comes to nothing."""
    steps = signal == PRESS_STEP or signal == LINE_STEP
    barred = 0 if signal >= HOLD_OPEN else w.STEP_BARRED if steps else w.BARRED
    if signal == LINE_GOTO_LOST:
        # Any move may lead away from its target, but the open contact outranks that.
        return w.BARRED if facts & (OPEN_HELD | CLOSING_ON) == OPEN_HELD else w.STEP_BARRED
    if _turns_in_vain(signal, facts):
        barred = w.STEP_BARRED
    if facts & (STOP_HELD | CHAIN_OPEN):
        return barred
    if signal == HOLD_OPEN or signal == HOLD_CLOSE:
        return _hold(signal == HOLD_OPEN, facts)
    freeing = _freeing(signal, steps, facts)
    if freeing:
        return freeing
    if facts & FAULT:
        rescues = signal == PRESS_OPEN and facts & RESCUABLE
        return w.RESCUE_UP if rescues and not facts & (GUARDED_UP | END_OPEN) else barred
    if signal == LINE_STAY or signal == LINE_LEARN:
        return w.THERE if signal == LINE_STAY else w.LEARN
    if steps:
        up = facts & END_CLOSED or not facts & (END_OPEN | WENT_UP)
    else:
        up = signal == PRESS_OPEN or signal == LINE_OPEN or signal == LINE_GOTO_UP
    if facts & (END_OPEN if up else END_CLOSED):
        return 0 if signal == TIMER_DUE else w.THERE
    if facts & (GUARDED_UP if up else GUARDED_DOWN | OPEN_HELD):
        meets = facts & (OPENING_ON | EDGE_ABOVE | OPEN_HELD) == OPENING_ON | EDGE_ABOVE
        return w.STEP_BARRED if barred and (up or meets) else barred
    if up:
        return w.STEP_UP if steps else w.GOTO_UP if signal == LINE_GOTO_UP else w.OPEN_ASKED
    if steps:
        return w.STEP_DOWN_BUTTON if signal == PRESS_STEP else w.STEP_DOWN_LINE
    if signal == TIMER_DUE:
        return w.TIMER
    if facts & CLOSING_ON:
        return w.CLOSE_ONWARD
    return w.CLOSE_BUTTON if signal == PRESS_CLOSE else w.CLOSE_LINE


def _turns_in_vain(signal: int, facts: int) -> bool:
    """If this is refused, the move the other way must still stop."""
    if signal == LINE_GOTO_DOWN:
        return facts & (OPENING_ON | OPEN_HELD) == OPENING_ON
    up = signal == LINE_OPEN or signal == LINE_GOTO_UP
    return up and facts & (FAULT | CLOSING_ON) == FAULT | CLOSING_ON


def _freeing(signal: int, steps: bool, facts: int) -> int:
    """With both edges pressed one may be shorted. Only their order or a held button says which."""
    any_button = steps or signal <= PRESS_STEP
    up = signal == PRESS_OPEN or signal == LINE_OPEN
    down = signal == PRESS_CLOSE or signal == LINE_CLOSE or signal == LINE_GOTO_DOWN
    caught = facts & CAUGHT
    if caught == CAUGHT_BELOW:
        return w.FREE_UP if any_button or up else 0
    if caught == CAUGHT_ABOVE:
        return w.FREE_DOWN if any_button or down else 0
    if caught and not facts & (SUSPECT_BELOW | SUSPECT_ABOVE):
        return 0
    if facts & SUSPECT_BELOW and (steps or up):
        return w.FREE_UP
    return w.FREE_DOWN if facts & SUSPECT_ABOVE and (steps or down) else 0


def _hold(up: bool, facts: int) -> int:
    torn = facts & CAUGHT == CAUGHT
    if facts & (END_OPEN if up else END_CLOSED if torn else END_CLOSED | OPEN_HELD):
        return 0
    passes = torn or facts & (PASSABLE_UP if up else PASSABLE_DOWN)
    if facts & (GUARDED_UP if up else GUARDED_DOWN) and not passes:
        return 0
    if facts & FAULT:
        allowed = torn or facts & (RESCUABLE if up else HOLD_ONLY)
        return (w.RESCUE_UP if up else w.RESCUE_DOWN) if allowed else 0
    return w.HELD_UP if up else w.HELD_DOWN


def release(facts: int) -> int:
    """The held button is let go."""
    return w.LET_GO_REOPENS if facts & REOPENS and not facts & GUARDED_UP else w.LET_GO


def touch(way: int, facts: int) -> int:
    """The edge on the side that the leaf moves toward has tripped."""
    if facts & (STOP_HELD | CHAIN_OPEN | HELD_FAST):
        return w.TOUCH_HELD
    return w.TOUCH_ABOVE if way > 0 else w.TOUCH_BELOW


def place(facts: int) -> int:
    """The leaf stands."""
    if facts & CAUGHT:
        return w.ON_SOMEONE
    if facts & FAULT:
        return w.IN_FAULT
    if facts & (END_OPEN | END_CLOSED):
        return w.AT_OPEN if facts & END_OPEN else w.AT_CLOSED
    if facts & STOP_HELD:
        return w.MIDWAY
    # To leave a limit and come back, both ways must be clear.
    if facts & (CLAIM_OPEN | CLAIM_CLOSED) and not facts & (GUARDED_DOWN | GUARDED_UP):
        return w.AT_CLAIM
    if facts & BELOW_TARGET and not facts & GUARDED_UP:
        return w.BELOW_TARGET
    if facts & ABOVE_TARGET and not facts & (GUARDED_DOWN | OPEN_HELD):
        return w.ABOVE_TARGET
    return w.MIDWAY
