"""Sense, last step: what has happened and the facts of that moment give one event. It is pure."""

from gatefw.apps.process import words as w
from gatefw.compat import const

# Facts
FAULT = const(1 << 0)
STOP_HELD = const(1 << 1)
LOCKED = const(1 << 2)  # after an emergency stop, until a reset
END_CLOSED = const(1 << 3)
END_OPEN = const(1 << 4)
CALLED = const(1 << 5)  # the duty's input stands, or a pulse of it is still owed
MET = const(1 << 6)  # it has proved the duty's end since the boot, or its duty is to stay
UNREADY = const(1 << 7)  # the drive is not ready, or the next try is not due
THERE = const(1 << 8)  # it stands where it is asked to go
NOWHERE = const(1 << 9)  # that is between the ends, and the place is unknown
CLAIM = const(1 << 10)  # the move has ended at its limit, unconfirmed
OFF_TARGET = const(1 << 11)
BY_FORCE = const(1 << 12)  # the end ahead seats by torque
DOUBTED = const(1 << 13)  # nothing bears the limit ahead out


def request(asked: int, facts: int) -> int:
    """`asked` is MOVE_ASKED, AUTO_ASKED or TEST_ASKED."""
    if facts & (FAULT | STOP_HELD | LOCKED | CALLED | NOWHERE):
        return w.BARRED
    return w.THERE if facts & THERE else asked


def duty(facts: int) -> int:
    if not facts & CALLED:
        return w.DUTY_OVER
    if facts & MET:
        return w.DUTY_MET
    return w.DUTY_BARRED if facts & (STOP_HELD | LOCKED | UNREADY) else w.DUTY_DUE


def limit(facts: int) -> int:
    """The limit ahead is operated. The duty cannot back off to confirm it, so it presses on."""
    presses = facts & BY_FORCE or (facts & DOUBTED and facts & CALLED)
    return w.AT_SEAT_LIMIT if presses else w.AT_LIMIT


def block(facts: int) -> int:
    """A force has stopped the move. Easing it would keep the drive on."""
    return w.FAULT if facts & (STOP_HELD | LOCKED) else w.BLOCKED


def place(facts: int) -> int:
    """The load stands."""
    if facts & FAULT:
        return w.IN_FAULT
    if facts & (END_OPEN | END_CLOSED):
        return w.AT_OPEN if facts & END_OPEN else w.AT_CLOSED
    if facts & STOP_HELD:
        return w.MIDWAY
    return w.AT_CLAIM if facts & CLAIM else w.OFF_TARGET if facts & OFF_TARGET else w.MIDWAY
