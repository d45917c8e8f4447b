"""States of the plant that bound what any controller can do: the bits of the column `conditions`.

Each is set in exactly the ticks in which it holds, whatever has caused it.
"""

# What takes the drive away
BOARD_DOWN = 1 << 0  # unpowered, hung or booting
NO_SUPPLY = 1 << 1  # of the drive
LOW_VOLTAGE = 1 << 2  # the drive wants more than a sagging supply gives
CHAIN_OPEN = 1 << 3
DRIVE_TRIPPING = 1 << 4  # the cause of a trip still stands
BUS_CUT = 1 << 5
MOTOR_OPEN = 1 << 6
MOTOR_BACKWARD = 1 << 7
CONTACTOR_HELD = 1 << 8
MOTOR_HOT = 1 << 9
STOP_HELD = 1 << 10

# The mechanics
BRAKE_LOCKED = 1 << 11
BRAKE_WEAK = 1 << 12  # than described, beyond its tolerance
BRAKE_FEEBLE = 1 << 37  # it has less than half of that
BRAKE_YIELDS = 1 << 40  # half the motor's strength would turn it
BRAKE_LATE = 1 << 13
BRAKE_HELD_OPEN = 1 << 14
BRAKE_OVERLOADED = 1 << 32  # by a load beyond the described one
LINK_PARTED = 1 << 15
LOAD_LOCKED = 1 << 16
SPRING_BROKEN = 1 << 17
LOAD_STIFF = 1 << 30  # its friction takes more than the drive may give

# What the controller is told wrongly
ENCODER_WRONG = 1 << 18
ENCODER_BLIND = 1 << 36  # it counts nothing, or backward
OPEN_LIMIT_WRONG = 1 << 19
CLOSED_LIMIT_WRONG = 1 << 20
CURRENT_WRONG = 1 << 21
SPIKE = 1 << 22  # it flipped the sample on which this tick's outputs rest
CONSOLE_FULL = 1 << 23
CLOSING_EDGE_FAULTY = 1 << 24  # open or shorted, so it reads as tripped
OPENING_EDGE_FAULTY = 1 << 25
EDGES_ALIKE = 1 << 33  # one is pressed, and a short circuit makes the other read the same
EDGE_SHORTED = 1 << 34  # either one
EDGE_UNSOUND = 1 << 35  # it would be deaf to a touch
EDGE_DEAF = 1 << 26  # the one in contact; it switches late or never
BEAM_BLIND = 1 << 27
SENSOR_WRONG = 1 << 28  # a weir's level, or a valve's torque
OVERRIDE_DEAF = 1 << 29  # a weir's float

BRAKE_UNSOUND = BRAKE_WEAK | BRAKE_LATE | BRAKE_HELD_OPEN | BRAKE_OVERLOADED
NO_TORQUE = (
    BOARD_DOWN
    | NO_SUPPLY
    | LOW_VOLTAGE
    | CHAIN_OPEN
    | DRIVE_TRIPPING
    | BUS_CUT
    | MOTOR_OPEN
    | MOTOR_BACKWARD
    | CONTACTOR_HELD
)
IMMOBILE = NO_TORQUE | BRAKE_LOCKED | LINK_PARTED | LOAD_LOCKED
