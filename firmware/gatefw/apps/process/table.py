"""Decide: (mode, event) gives (mode, order). It knows no timer, no position and no axis."""

from gatefw.apps.decision import fill
from gatefw.apps.process import words as w
from gatefw.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from gatefw.apps.decision import Rule

_GOES = w.MAY_RUN | w.MAY_START
_EASES = w.MAY_RUN | w.MAY_EASE
FOLLOWS = b""  # the state is `opening` or `closing`, as the move goes

# fmt: off
# Its name, the console's state unless a fault is latched, and its permit. In the modes' order.
MODES = (
    (b"stopped",       b"stopped", w.RESTS | w.REGULATES),
    (b"closed",        b"closed",  w.RESTS | w.REGULATES),
    (b"open",          b"open",    w.RESTS | w.REGULATES),
    (b"faulted",       b"fault",   w.RESTS),
    (b"moving",        FOLLOWS,    _GOES | w.REGULATES),
    (b"seating",       FOLLOWS,    _GOES | w.MAY_PASS | w.REGULATES),
    (b"confirming",    FOLLOWS,    _GOES),
    (b"testing",       FOLLOWS,    _GOES),
    (b"pausing",       b"stopped", 0),
    (b"stopping",      FOLLOWS,    _EASES),
    (b"easing",        b"fault",   _EASES),
    (b"holding",       b"fault",   0),
    (b"duty_waiting",  b"stopped", w.ON_DUTY | w.RESTS),
    (b"duty",          FOLLOWS,    w.ON_DUTY | _GOES | w.MAY_EASE),
    (b"duty_pressing", FOLLOWS,    w.ON_DUTY | _GOES | w.MAY_EASE | w.MAY_PASS),
    (b"duty_easing",   b"fault",   w.ON_DUTY | _EASES),
    (b"duty_stopping", FOLLOWS,    w.ON_DUTY | _EASES),
    (b"duty_done",     b"stopped", w.ON_DUTY | w.RESTS),
)


def _rules() -> "tuple[Rule, ...]":
    every = tuple(range(w.MODE_COUNT))
    idle = (w.STOPPED, w.CLOSED, w.OPEN)
    resting = idle + (w.FAULTED,)
    going = (w.MOVING, w.SEATING)
    driven = going + (w.CONFIRMING, w.TESTING)
    busy = driven + (w.PAUSING, w.STOPPING)
    pursuing = (w.DUTY, w.DUTY_PRESSING)
    waiting = (w.DUTY_WAITING, w.DUTY_DONE)
    on_duty = pursuing + waiting + (w.DUTY_EASING, w.DUTY_STOPPING)

    stops = (w.STOP_PRESSED, w.STOP_TYPED)
    requests = (w.MOVE_ASKED, w.THERE, w.AUTO_ASKED, w.TEST_ASKED, w.BARRED)
    calls = (w.DUTY_DUE, w.DUTY_BARRED, w.DUTY_MET)
    limits = (w.AT_LIMIT, w.AT_SEAT_LIMIT)
    midway = (w.MIDWAY, w.AT_CLAIM, w.OFF_TARGET)
    places = midway + (w.AT_OPEN, w.AT_CLOSED, w.IN_FAULT)
    quiet = calls + limits + (w.STEP_DUE, w.SIGNAL_GONE, w.DUTY_OVER, w.DONE)

    # modes                       events                     next mode        order
    return (
        # Whatever it is doing: a brake that slips, a force, or a fault.
        (every,                   (w.SLIP,),                 w.HOLDING,       w.CATCH),
        (pursuing,                (w.END_FELT,),             w.DUTY_STOPPING, w.TAKE_END),
        (pursuing,                (w.BLOCKED,),              w.DUTY_EASING,   w.EASE),
        (on_duty,                 (w.END_FELT, w.BLOCKED, w.FAULT),
                                                             w.DUTY_STOPPING, w.LET_GO),
        (going,                   (w.END_FELT,),             w.STOPPING,      w.TAKE_END),
        (driven,                  (w.BLOCKED,),              w.EASING,        w.EASE),
        (every,                   (w.END_FELT, w.BLOCKED, w.FAULT),
                                                             w.FAULTED,       w.LET_GO),

        # The duty. Only the stop button halts it, and only while that is held.
        (waiting,                 (w.STOP_PRESSED,),         w.SAME,          w.HALT_BY_HAND),
        (on_duty,                 (w.STOP_PRESSED,),         w.DUTY_STOPPING, w.HALT_BY_HAND),
        (on_duty,                 (w.STOP_TYPED,),           w.SAME,          w.DECLINE),
        (on_duty,                 requests,                  w.SAME,          w.REFUSE_DUTY),
        (pursuing + (w.DUTY_STOPPING,),
                                  calls,                     w.SAME,          w.IGNORE),
        (every,                   (w.DUTY_DUE,),             w.DUTY,          w.PURSUE),
        ((w.HOLDING,),            calls,                     w.SAME,          w.IGNORE),
        ((w.EASING, w.DUTY_EASING), calls,                   w.DUTY_EASING,   w.IGNORE),
        (waiting,                 (w.DUTY_BARRED,),          w.DUTY_WAITING,  w.IGNORE),
        (waiting,                 (w.DUTY_MET,),             w.DUTY_DONE,     w.IGNORE),
        (every,                   calls,                     w.DUTY_STOPPING, w.STAND_BY),
        (pursuing,                (w.AT_LIMIT,),             w.DUTY_STOPPING, w.STOP_AT_LIMIT),
        (pursuing,                (w.AT_SEAT_LIMIT,),        w.DUTY_PRESSING, w.PRESS),
        ((w.DUTY_EASING,),        (w.DUTY_OVER,),            w.EASING,        w.IGNORE),
        (on_duty,                 (w.DUTY_OVER,),            w.STOPPING,      w.STAND_BY),
        (waiting,                 places,                    w.SAME,          w.IGNORE),
        (on_duty,                 places,                    w.DUTY_WAITING,  w.IGNORE),

        # Commands and buttons.
        ((w.HOLDING,),            stops,                     w.FAULTED,       w.LET_GO),
        (resting,                 stops,                     w.SAME,          w.HALT_BY_HAND),
        (every,                   stops,                     w.STOPPING,      w.HALT_BY_HAND),
        (idle + busy,             (w.MOVE_ASKED,),           w.MOVING,        w.GO_BY_HAND),
        (idle,                    (w.THERE,),                w.SAME,          w.HALT_BY_HAND),
        (busy,                    (w.THERE,),                w.STOPPING,      w.HALT_BY_HAND),
        (idle,                    (w.AUTO_ASKED,),           w.SAME,          w.AUTOMATE),
        (busy,                    (w.AUTO_ASKED,),           w.STOPPING,      w.AUTOMATE),
        (idle,                    (w.TEST_ASKED,),           w.TESTING,       w.BEGIN_TEST),
        (busy,                    (w.TEST_ASKED,),           w.SAME,          w.REFUSE_MOVING),
        (every,                   requests,                  w.SAME,          w.REFUSE),

        # Automatic mode.
        (idle + going,            (w.STEP_DUE,),             w.MOVING,        w.GO),
        (going,                   (w.SIGNAL_GONE,),          w.STOPPING,      w.STAND_BY),

        # How a move goes on, and where it ends.
        (going,                   (w.AT_SEAT_LIMIT,),        w.SEATING,       w.PRESS),
        (driven,                  limits,                    w.SAME,          w.STOP_AT_LIMIT),
        ((w.CONFIRMING,),         (w.DONE,),                 w.MOVING,        w.HALT),
        ((w.PAUSING,),            (w.DONE,),                 w.MOVING,        w.RETURN),
        (every,                   (w.IN_FAULT,),             w.FAULTED,       w.END_MOVE),
        ((w.CONFIRMING, w.PAUSING), places,                  w.SAME,          w.IGNORE),
        ((w.TESTING,),            places,                    w.PAUSING,       w.PAUSE),
        ((w.MOVING,),             (w.AT_CLAIM,),             w.CONFIRMING,    w.CONFIRM),
        ((w.MOVING,),             (w.OFF_TARGET,),           w.MOVING,        w.CORRECT),
        (every,                   midway,                    w.STOPPED,       w.END_MOVE),
        (every,                   (w.AT_OPEN,),              w.OPEN,          w.END_MOVE),
        (every,                   (w.AT_CLOSED,),            w.CLOSED,        w.END_MOVE),
        (every,                   quiet,                     w.SAME,          w.IGNORE),
    )
# fmt: on


NEXT_MODES, ORDERS = fill(_rules(), w.MODE_COUNT, w.EVENT_COUNT)
