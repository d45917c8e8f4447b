"""The words that sense, decide, act and the interlock share. `table.py` says what a mode does."""

from gatefw.apps import decision
from gatefw.compat import const

# Modes. At rest:
STOPPED = const(0)
CLOSED = const(1)
OPEN = const(2)
FAULTED = const(3)
# On the way:
MOVING = const(4)
SEATING = const(5)  # past its limit, until the torque is there
CONFIRMING = const(6)  # it backs off a limit, to see that it is no broken wire
TESTING = const(7)  # the way out of a partial stroke
PAUSING = const(8)  # before the way back
STOPPING = const(9)
EASING = const(10)  # it takes the force of a jam off
HOLDING = const(11)  # the brake has failed, and the motor has the load
# The emergency duty:
DUTY_WAITING = const(12)  # until it may start, or try again
DUTY = const(13)
DUTY_PRESSING = const(14)  # past its limit, until it feels the end
DUTY_EASING = const(15)
DUTY_STOPPING = const(16)
DUTY_DONE = const(17)
MODE_COUNT = const(18)
SAME = decision.SAME

# Events. A person asks:
STOP_PRESSED = const(1)
STOP_TYPED = const(2)  # or `manual`
MOVE_ASKED = const(3)
THERE = const(4)  # for a move to where it stands
AUTO_ASKED = const(5)
TEST_ASKED = const(6)
BARRED = const(7)  # by a fault, the stop button or an unknown place
# Automatic mode:
STEP_DUE = const(8)
SIGNAL_GONE = const(9)
# The duty, in each round of slow checks:
DUTY_DUE = const(10)
DUTY_BARRED = const(11)
DUTY_MET = const(12)
DUTY_OVER = const(13)
# What happens to a move:
AT_LIMIT = const(14)
AT_SEAT_LIMIT = const(15)  # and only force can show the end
END_FELT = const(16)
BLOCKED = const(17)  # by any other force
FAULT = const(18)
SLIP = const(19)
DONE = const(20)  # the limit has let go, or the pause is over
# Where the load is, whenever it stands:
AT_OPEN = const(21)
AT_CLOSED = const(22)
MIDWAY = const(23)
AT_CLAIM = const(24)  # the limit that it was sent to is operated, and nothing bears it out
OFF_TARGET = const(25)
IN_FAULT = const(26)
EVENT_COUNT = const(27)

# Orders
IGNORE = const(0)
HALT = const(1)
HALT_BY_HAND = const(2)  # and select manual mode
LET_GO = const(3)  # drop the brake, and select manual mode
GO_BY_HAND = const(4)
GO = const(5)
CORRECT = const(6)
AUTOMATE = const(7)
BEGIN_TEST = const(8)
PAUSE = const(9)
RETURN = const(10)
END_MOVE = const(11)
STOP_AT_LIMIT = const(12)
PRESS = const(13)
TAKE_END = const(14)
CONFIRM = const(15)
EASE = const(16)
CATCH = const(17)
PURSUE = const(18)
STAND_BY = const(19)  # halt, and give up whatever else was under way
DECLINE = const(20)  # refuse for the duty's sake, but select manual mode
# These do nothing but answer.
REFUSE = const(21)  # with what bars it
REFUSE_DUTY = const(22)
REFUSE_MOVING = const(23)

# A mode's permit
MAY_RUN = const(0x01)  # the brake may stay open
MAY_START = const(0x02)  # it may be opened, for a move
MAY_EASE = const(0x04)  # or to unwind the link
MAY_PASS = const(0x08)  # a move may start into an operated limit
ON_DUTY = const(0x10)  # only the duty's way; neither heat nor both limits at once stop it
# And what else its row says
RESTS = const(0x20)  # flash may be written, while the axis stands
REGULATES = const(0x40)  # automatic mode is heard
