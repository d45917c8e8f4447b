"""Decide: (mode, event) gives (mode, order). It knows no timer, no position and no axis.

The first rule that names a cell fills it. A cell that no rule names is an error at import.
"""

from gatefw.apps.decision import fill
from gatefw.apps.door import words as w

_PASSES = w.MAY_PASS | w.PAST_LIMITS
_ANYHOW = _PASSES | w.PAST_HEAT
_UP = w.MAY_RUN | w.MAY_OPEN
_DOWN = w.MAY_RUN | w.MAY_CLOSE
_BUTTON = w.NEEDS_BUTTON | _PASSES
FOLLOWS = b""  # the state is `opening` or `closing`, as the leaf last moved

# fmt: off
# Its name, the console's state unless a fault is latched, and its permit. In the modes' order.
MODES = (
    (b"stopped",           b"stopped", w.RESTS | w.TIMED),
    (b"closed",            b"closed",  w.RESTS),
    (b"open",              b"open",    w.RESTS | w.TIMED),
    (b"faulted",           b"fault",   w.RESTS),
    (b"pinned",            b"stopped", w.RESTS | w.WARNS),
    (b"opening",           b"opening", _UP),
    (b"testing",           b"closing", w.MAY_RUN),
    (b"closing",           b"closing", _DOWN),
    (b"testing_warned",    b"warning", w.MAY_RUN | w.WARNS),
    (b"warning",           b"warning", w.WARNS),
    (b"closing_warned",    b"closing", _DOWN | w.WARNS),
    (b"stopping",          FOLLOWS,    w.MAY_RUN | w.MAY_PASS | w.ENDS),
    (b"confirming_open",   b"opening", _UP | _DOWN),
    (b"confirming_closed", b"closing", _UP | _DOWN),
    (b"freeing_up",        b"opening", _UP | _ANYHOW),
    (b"freeing_down",      b"closing", _DOWN | _ANYHOW),
    (b"relieving",         FOLLOWS,    w.MAY_RUN | w.MAY_RELIEVE | _ANYHOW),
    (b"hold_opening",      b"opening", _UP | _BUTTON),
    (b"hold_closing",      b"closing", _DOWN | _BUTTON),
    (b"rescue_opening",    b"opening", _UP | _BUTTON),
    (b"rescue_closing",    b"closing", _DOWN | _BUTTON),
    (b"learn_waiting",     b"stopped", w.RESTS),
    (b"learning",          FOLLOWS,    _UP | _DOWN | w.NEEDS_BUTTON | w.RESTS),
    (b"caught",            b"stopped", w.MAY_RUN | _ANYHOW | w.WARNS),
    (b"lowering",          b"closing", _DOWN | w.PAST_LIMITS | w.PAST_HEAT | w.WARNS),
    (b"lifting",           b"opening", _UP | _ANYHOW | w.WARNS),
    (b"suspended",         b"stopped", w.MAY_RUN | _ANYHOW | w.WARNS),
)


def _rules() -> "tuple[tuple[tuple[int, ...], tuple[int, ...], int, int], ...]":
    every = tuple(range(w.MODE_COUNT))
    idle = (w.STOPPED, w.CLOSED, w.OPEN)
    resting = idle + (w.FAULTED, w.PINNED)
    closing = (w.CLOSING, w.CLOSING_WARNED)
    warning = (w.TESTING_WARNED, w.WARNING)
    confirming = (w.CONFIRMING_OPEN, w.CONFIRMING_CLOSED)
    preparing = warning + (w.TESTING,)
    busy = (w.OPENING, w.STOPPING) + closing + preparing + confirming
    freeing = (w.FREEING_UP, w.FREEING_DOWN)
    held = (w.HOLD_OPENING, w.HOLD_CLOSING, w.RESCUE_OPENING, w.RESCUE_CLOSING)
    learning = (w.LEARN_WAITING, w.LEARNING)
    hanging = (w.CAUGHT, w.SUSPENDED)
    slipping = hanging + (w.LOWERING, w.LIFTING)

    opens = (w.OPEN_ASKED, w.GOTO_UP, w.STEP_UP)
    by_button = (w.CLOSE_BUTTON, w.STEP_DOWN_BUTTON)
    by_line = (w.CLOSE_LINE, w.STEP_DOWN_LINE)
    steps = (w.STEP_UP, w.STEP_DOWN_BUTTON, w.STEP_DOWN_LINE, w.STEP_BARRED)
    requests = tuple(range(w.FREE_UP, w.TIMER))
    holds = (w.STOP, w.TOUCH_HELD, w.TOUCH_ABOVE, w.BEAM, w.BEAM_LATE)
    stalls = (w.BLOCKED_BELOW, w.BLOCKED_ABOVE, w.STUCK)
    midway = (w.MIDWAY, w.AT_CLAIM, w.BELOW_TARGET, w.ABOVE_TARGET)
    places = midway + (w.AT_OPEN, w.AT_CLOSED)
    quiet = (w.TIMER, w.LET_GO, w.LET_GO_REOPENS, w.SLIP, w.DONE, w.FAILED)

    # modes                     events                      next mode          order
    return (
        # The motor has the leaf. It never lets go by choice, and takes it to the floor.
        (slipping,              (w.FAULT,) + stalls,        w.FAULTED,         w.DROP),
        ((w.LIFTING, w.SUSPENDED), holds,                   w.SUSPENDED,       w.STOP_HARD),
        (slipping,              holds,                      w.CAUGHT,          w.PAUSE_LONG),
        ((w.LIFTING,),          (w.FREE_UP,),               w.SAME,            w.IGNORE),
        (slipping,              (w.TOUCH_BELOW, w.FREE_UP), w.LIFTING,         w.AWAY_UP),
        ((w.CAUGHT, w.LOWERING), (w.OPEN_ASKED, w.RESCUE_UP),
                                                            w.LIFTING,         w.AWAY_UP),
        ((w.CAUGHT,),           (w.STEP_UP,),               w.LIFTING,         w.AWAY_UP),
        ((w.CAUGHT,),           (w.DONE,),                  w.LOWERING,        w.LOWER),
        ((w.LIFTING,),          (w.DONE, w.FAILED),         w.SUSPENDED,       w.HALT),
        ((w.SUSPENDED,),        (w.CLOSE_BUTTON, w.STEP_DOWN_BUTTON, w.RESCUE_DOWN),
                                                            w.CAUGHT,          w.PAUSE),
        ((w.CAUGHT, w.LOWERING), steps + (w.GOTO_UP, w.BARRED),
                                                            w.CAUGHT,         w.PAUSE_AND_REFUSE),
        (slipping,              requests,                   w.SAME,            w.REFUSE_BRAKE_SLIP),
        (slipping,              (w.SLIP,),                  w.SAME,            w.IGNORE),
        (every,                 (w.SLIP,),                  w.CAUGHT,          w.PAUSE),

        # Whatever else it is doing: a touch, a stall or a fault.
        (every,                 (w.TOUCH_HELD,),            w.PINNED,          w.STOP_HARD),
        (every,                 (w.TOUCH_BELOW,),           w.FREEING_UP,      w.AWAY_UP),
        (every,                 (w.TOUCH_ABOVE,),           w.FREEING_DOWN,    w.AWAY_DOWN),
        (freeing,               stalls,                     w.RELIEVING,       w.RELIEVE),
        (every,                 (w.BLOCKED_BELOW,),         w.FREEING_UP,      w.BACK_OFF_UP),
        (every,                 (w.BLOCKED_ABOVE,),         w.FREEING_DOWN,    w.BACK_OFF_DOWN),
        (every,                 (w.STUCK,),                 w.RELIEVING,       w.RELIEVE),
        (every,                 (w.FAULT,),                 w.FAULTED,         w.DROP),

        # The beam.
        (closing + (w.HOLD_CLOSING, w.LEARNING),
                                (w.BEAM,),                  w.OPENING,         w.DROP_THEN_OPEN),
        (resting,               (w.BEAM, w.BEAM_LATE),      w.SAME,            w.DROP),
        (every,                 (w.BEAM,),                  w.STOPPING,        w.STOP_HARD),
        (every,                 (w.BEAM_LATE,),             w.SAME,            w.DROP_AND_GO_ON),

        # Stop. Nothing else cuts freeing short.
        (resting,               (w.STOP,),                  w.SAME,            w.HALT),
        (every,                 (w.STOP,),                  w.STOPPING,        w.HALT),
        ((w.FREEING_UP,),       (w.FREE_UP, w.OPEN_ASKED),  w.SAME,            w.IGNORE),
        ((w.FREEING_DOWN,),     (w.FREE_DOWN,),             w.SAME,            w.IGNORE),
        (freeing,               requests,                   w.SAME,            w.REFUSE_REVERSING),
        ((w.FREEING_UP,),       (w.DONE,),                  w.OPENING,         w.OPEN_ON),
        (freeing,               (w.DONE, w.FAILED),         w.STOPPING,        w.HALT),

        # Whoever is caught is freed by any start button.
        ((w.OPENING, w.HOLD_OPENING, w.RESCUE_OPENING),
                                (w.FREE_UP,),               w.SAME,            w.IGNORE),
        (closing + (w.HOLD_CLOSING, w.RESCUE_CLOSING),
                                (w.FREE_DOWN,),             w.SAME,            w.IGNORE),
        (every,                 (w.FREE_UP,),               w.FREEING_UP,      w.AWAY_UP),
        (every,                 (w.FREE_DOWN,),             w.FREEING_DOWN,    w.AWAY_DOWN),

        # Only while a button is held.
        ((w.HOLD_CLOSING,),     (w.LET_GO_REOPENS,),        w.OPENING,         w.OPEN_ON),
        ((w.RESCUE_CLOSING,),   (w.LET_GO_REOPENS,),        w.FREEING_UP,      w.AWAY_UP),
        (held,                  (w.LET_GO, w.LET_GO_REOPENS),
                                                            w.STOPPING,        w.HALT),
        (held,                  steps,                      w.STOPPING,        w.HALT_AND_REFUSE),
        ((w.HOLD_CLOSING, w.RESCUE_CLOSING),
                                opens + (w.RESCUE_UP,),     w.STOPPING,        w.HALT_AND_REFUSE),
        (held,                  requests,                   w.SAME,           w.REFUSE_HOLD_TO_RUN),
        (idle + (w.PINNED,),    (w.HELD_UP,),               w.HOLD_OPENING,    w.HOLD_UP),
        (idle + (w.PINNED,),    (w.HELD_DOWN,),             w.HOLD_CLOSING,    w.HOLD_DOWN),
        ((w.FAULTED, w.PINNED), (w.RESCUE_UP,),             w.RESCUE_OPENING,  w.HOLD_UP),
        ((w.FAULTED, w.PINNED), (w.RESCUE_DOWN,),           w.RESCUE_CLOSING,  w.HOLD_DOWN),
        (idle,                  (w.LEARN,),                 w.LEARN_WAITING,   w.AWAIT_BUTTON),
        ((w.LEARN_WAITING,),    (w.DONE,),                  w.LEARNING,        w.MEASURE),
        (learning,              (w.DONE, w.FAILED),         w.STOPPING,        w.HALT),
        (learning,              requests,                   w.SAME,            w.REFUSE_LEARNING),

        # Daily use.
        (warning,               (w.CLOSE_BUTTON,),          w.STOPPING,        w.HALT),
        (busy,                  steps,                      w.STOPPING,        w.HALT),
        (idle,                  (w.THERE,),                 w.SAME,            w.CANCEL),
        (busy,                  (w.THERE,),                 w.STOPPING,        w.CANCEL),
        (idle + busy,           opens,                      w.OPENING,         w.OPEN_UP),
        (closing,               (w.CLOSE_ONWARD,),          w.SAME,            w.CLOSE_ON),
        (preparing,             (w.CLOSE_LINE,),            w.SAME,            w.AIM),
        ((w.TESTING,),          (w.CLOSE_BUTTON,),          w.SAME,            w.AIM),
        (idle + busy,           by_button,                  w.TESTING,         w.TEST_BEAM),
        (idle + busy,           by_line + (w.CLOSE_ONWARD,),
                                                            w.TESTING_WARNED,  w.TEST_AND_WARN),
        ((w.STOPPED, w.OPEN),   (w.TIMER,),                 w.TESTING_WARNED,  w.TEST_FOR_TIMER),
        ((w.TESTING,),          (w.DONE,),                  w.CLOSING,         w.CLOSE_DOWN),
        ((w.TESTING_WARNED,),   (w.DONE,),                  w.WARNING,         w.WARN),
        ((w.WARNING,),          (w.DONE,),                  w.CLOSING_WARNED,  w.CLOSE_DOWN),
        (preparing + confirming, (w.DONE, w.FAILED),        w.STOPPING,        w.IGNORE),
        (busy,                  (w.LEARN,),                 w.SAME,            w.REFUSE_MOVING),
        (every,                 requests,                   w.SAME,            w.REFUSE),

        # Where it stands. A mode that waits between two moves keeps waiting.
        ((w.LEARNING,),         (w.ON_SOMEONE,),            w.SAME,            w.IGNORE),
        (every,                 (w.ON_SOMEONE,),            w.PINNED,          w.HALT),
        (every,                 (w.IN_FAULT,),              w.FAULTED,         w.HALT),
        (preparing + confirming + learning,
                                places,                     w.SAME,            w.IGNORE),
        ((w.OPENING,),          (w.AT_CLAIM,),              w.CONFIRMING_OPEN, w.CONFIRM),
        (closing,               (w.AT_CLAIM,),              w.CONFIRMING_CLOSED, w.CONFIRM),
        (closing + (w.OPENING,), (w.BELOW_TARGET,),         w.OPENING,         w.CORRECT_UP),
        (closing + (w.OPENING,), (w.ABOVE_TARGET,),         w.TESTING_WARNED,  w.CORRECT_DOWN),
        (every,                 midway,                     w.STOPPED,         w.IGNORE),
        (every,                 (w.AT_OPEN,),               w.OPEN,            w.IGNORE),
        (every,                 (w.AT_CLOSED,),             w.CLOSED,          w.SHUT),
        (every,                 quiet,                      w.SAME,            w.IGNORE),
    )
# fmt: on


NEXT_MODES, ORDERS = fill(_rules(), w.MODE_COUNT, w.EVENT_COUNT)
