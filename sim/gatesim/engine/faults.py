"""The faults that a scenario can inject, and their sizes."""

from typing import NamedTuple


class Size(NamedTuple):
    key: str  # the event's key that sets it
    usual: float
    meaning: str


# These strike the board, so every machine has them.
BOARD_FAULTS = {
    "power_loss": "board, drive and brake lose their supply; it boots 0.3 s after that returns",
    "board_reset": "the board restarts, and runs again after 0.3 s (or after `for_s`)",
    "firmware_hang": "the outputs freeze until the watchdog resets the board, 1 s later",
    "console_flood": "random bytes arrive at 115200 baud, Ctrl-C among them",
    "host_not_reading": "the console's output is not taken",
    "glitches": "spikes of 2 ms flip inputs at random, 10 to 40 ms apart",
}

AXIS_FAULTS = {
    "drive_trip": "the drive trips; an inverter stays tripped until it is reset",
    "drive_dead": "the drive has no supply, so it neither runs nor closes a contact",
    "mains_sag": "the drive's supply voltage falls",
    "contactor_welded": "the reversing contactor that is closed, or closes next, stays closed",
    "heartbeat_welded": "the heartbeat relay no longer drops when the board stops",
    "phase_loss": "one motor phase opens (a DC motor's only circuit)",
    "motor_hot": "the motor's thermostat opens",
    "current_frozen": "the current signal keeps its value",
    "brake_worn": "the brake loses torque",
    "brake_late": "the brake closes late",
    "brake_welded": "the brake relay's contact stays closed, once it has closed",
    "brake_stuck": "the brake's coil is open: it closes and stays closed",
    "chain_break": "the link between drive and load parts",
    "jam": "the load locks where it is",
    "encoder_dead": "the count stops",
    "encoder_slips": "the encoder's coupling slips",
    "limit_open_dead": "the open limit never operates",
    "limit_closed_dead": "the closed limit never operates",
    "limit_open_stuck": "the open limit is always operated",
    "limit_closed_stuck": "the closed limit is always operated",
    "limit_chatter": "a limit bounces while the load is within 30 mm of it",
}

SIZES = {
    "brake_worn": Size("size_percent", 30, "of its torque is left"),
    "brake_late": Size("size_ms", 200, "later than it should"),
    "mains_sag": Size("size_percent", 70, "of the voltage is left"),
    "encoder_slips": Size("size_percent", 80, "of the turns are counted"),
}

# Mistakes of installation, which `learn` names. They are not among the single faults of `check`.
WIRING_FAULTS = {
    "phases_swapped": "two motor wires are exchanged",
    "encoder_swapped": "the encoder's channels are exchanged",
    "limits_swapped": "the two limits' inputs are exchanged",
    "limit_open_inverted": "the open limit is wired to its normally open contact",
    "limit_closed_inverted": "the closed limit is wired to its normally open contact",
}

BUS_FAULTS = {
    "bus_silent": "the RS-485 cable is cut",
    "bus_noise": "one Modbus reply in ten is damaged",
}


def can_strike(fault: str, drive_kind: str) -> bool:
    """Whether a machine with this kind of drive has the part that fails."""
    if fault in BUS_FAULTS:
        return drive_kind == "modbus"
    if fault == "contactor_welded":
        return drive_kind == "contactors"
    return fault != "drive_trip" or drive_kind != "dc"
