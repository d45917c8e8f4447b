"""The words that the door's four steps share. `table.py` says what each mode does."""

from gatefw.apps import decision
from gatefw.compat import const

# Modes. At rest:
STOPPED = const(0)
CLOSED = const(1)
OPEN = const(2)
FAULTED = const(3)
PINNED = const(4)  # an edge is pressed, and it waits for a person
# On the way:
OPENING = const(5)
TESTING = const(6)  # the photocell, before a close by button
CLOSING = const(7)
TESTING_WARNED = const(8)  # the same for an unattended close, with most of its warning
WARNING = const(9)
CLOSING_WARNED = const(10)
STOPPING = const(11)
CONFIRMING_OPEN = const(12)  # it leaves a limit and comes back, to see that it is no broken wire
CONFIRMING_CLOSED = const(13)
# After a touch or a stall:
FREEING_UP = const(14)
FREEING_DOWN = const(15)
RELIEVING = const(16)
# Only while a button is held:
HOLD_OPENING = const(17)
HOLD_CLOSING = const(18)
RESCUE_OPENING = const(19)
RESCUE_CLOSING = const(20)
LEARN_WAITING = const(21)
LEARNING = const(22)
# The brake has failed, and the motor has the leaf:
CAUGHT = const(23)  # it will lower it after a pause
LOWERING = const(24)
LIFTING = const(25)  # off what it met
SUSPENDED = const(26)  # clear of that, until a button says what to do
MODE_COUNT = const(27)
SAME = decision.SAME

# Events. Requests, by what the door can do about them:
STOP = const(1)
FREE_UP = const(2)  # any start button, while someone may be caught
FREE_DOWN = const(3)
OPEN_ASKED = const(4)
GOTO_UP = const(5)
CLOSE_BUTTON = const(6)
CLOSE_LINE = const(7)  # unattended
CLOSE_ONWARD = const(8)  # it is closing already
STEP_UP = const(9)
STEP_DOWN_BUTTON = const(10)
STEP_DOWN_LINE = const(11)
STEP_BARRED = const(12)
BARRED = const(13)  # by a fault, a guard, the stop button or the open contact
THERE = const(14)
LEARN = const(15)
RESCUE_UP = const(16)
RESCUE_DOWN = const(17)
HELD_UP = const(18)  # for a second, with only faulty guards in the way
HELD_DOWN = const(19)
TIMER = const(20)
LET_GO = const(21)
LET_GO_REOPENS = const(22)
# What happens to a move:
TOUCH_BELOW = const(23)
TOUCH_ABOVE = const(24)
TOUCH_HELD = const(25)  # and the leaf may not, or cannot, reverse
BEAM = const(26)
BEAM_LATE = const(27)  # the leaf was stopping or turning anyway
BLOCKED_BELOW = const(28)  # a stall that may be a person
BLOCKED_ABOVE = const(29)
STUCK = const(30)  # any other stall
FAULT = const(31)
SLIP = const(32)
# How the mode's job ends:
DONE = const(33)
FAILED = const(34)
# Where the leaf is, whenever it stands:
AT_OPEN = const(35)
AT_CLOSED = const(36)
MIDWAY = const(37)
AT_CLAIM = const(38)  # the limit ahead is operated, and nothing bears it out
BELOW_TARGET = const(39)
ABOVE_TARGET = const(40)
IN_FAULT = const(41)
ON_SOMEONE = const(42)
EVENT_COUNT = const(43)

# Orders
IGNORE = const(0)
HALT = const(1)  # and suspend the auto-close timer
CANCEL = const(2)  # halt, and let that timer start anew
DROP = const(3)
DROP_AND_GO_ON = const(4)
STOP_HARD = const(5)
OPEN_UP = const(6)
DROP_THEN_OPEN = const(7)
OPEN_ON = const(8)
TEST_BEAM = const(9)
TEST_AND_WARN = const(10)
TEST_FOR_TIMER = const(11)
AIM = const(12)
WARN = const(13)
CLOSE_DOWN = const(14)
CLOSE_ON = const(15)
CORRECT_UP = const(16)
CORRECT_DOWN = const(17)
CONFIRM = const(18)
AWAY_UP = const(19)
AWAY_DOWN = const(20)
RELIEVE = const(21)
BACK_OFF_UP = const(22)
BACK_OFF_DOWN = const(23)
HOLD_UP = const(24)
HOLD_DOWN = const(25)
AWAIT_BUTTON = const(26)
MEASURE = const(27)
PAUSE = const(28)
PAUSE_LONG = const(29)
LOWER = const(30)
SHUT = const(31)  # it has closed: forget the reversals
# These stop, and the reply says why they do no more.
HALT_AND_REFUSE = const(32)
PAUSE_AND_REFUSE = const(33)
# These do nothing but answer.
REFUSE = const(34)  # with what bars it
REFUSE_REVERSING = const(35)
REFUSE_HOLD_TO_RUN = const(36)
REFUSE_LEARNING = const(37)
REFUSE_BRAKE_SLIP = const(38)
REFUSE_MOVING = const(39)

# A mode's permit
MAY_RUN = const(0x01)  # the brake may stay open
MAY_OPEN = const(0x02)  # it may be opened, for a move that way
MAY_CLOSE = const(0x04)
MAY_RELIEVE = const(0x08)  # or for no move
MAY_PASS = const(0x10)  # guards that are known to be faulty do not count
NEEDS_BUTTON = const(0x20)
PAST_LIMITS = const(0x40)  # both limits at once stop nothing
PAST_HEAT = const(0x80)  # nor does the thermostat
# And what else its row says
WARNS = const(0x100)
RESTS = const(0x200)  # flash may be written, while the axis stands
TIMED = const(0x400)  # the auto-close timer runs
ENDS = const(0x800)  # the table has yet to hear where the leaf stands
