"""The bus's settings, and what its delay changes in an axis's."""

import math

from gatefw.drives.modbus.profiles import LONGEST_LINK_TIMEOUT_MS, PROFILES
from gatemech.description.base import Actuator
from gatemech.description.drive import Drive, Modbus
from gatemech.errors import InputError
from gatesim.engine.machine import Settings
from gatesim.plant.modbus.line import SEND_DELAY_S, character_s, reply_delay_s

_COMMAND_BYTES = 13
_LONGEST_EXCHANGE_BYTES = 23  # a read of five registers, and its reply
_SPARE_S = 0.008  # for an inverter that answers later than described
_SHORTEST_LINK_TIMEOUT_MS = 1000  # writing flash can stall the board for half of it


def exchange_s(link: Modbus) -> float:
    """From the tick that sends a request to the end of its reply, at most."""
    return SEND_DELAY_S + _LONGEST_EXCHANGE_BYTES * character_s(link) + reply_delay_s(link)


def turn_s(link: Modbus, tick_ms: int) -> float:
    """From one request to the next."""
    return (math.ceil(1000 * exchange_s(link) / tick_ms) + 1) * tick_ms / 1000


def bus_settings(drive: Drive, source: str) -> Settings:
    link = drive.modbus
    if not _SHORTEST_LINK_TIMEOUT_MS <= link.link_timeout_ms <= LONGEST_LINK_TIMEOUT_MS:
        raise InputError(
            f"{source}: drive.modbus.link_timeout_ms = {link.link_timeout_ms}: the inverter must "
            f"stop by itself when the link is lost. Set {_SHORTEST_LINK_TIMEOUT_MS} to "
            f"{LONGEST_LINK_TIMEOUT_MS}, here and on its keypad."
        )
    return {
        "bus_profile": [profile.name for profile in PROFILES].index(link.profile),
        "bus_address": link.address,
        "bus_baud": link.baud,
        "bus_parity": ("none", "even", "odd").index(link.parity),
        "bus_timeout_ms": round(1000 * (exchange_s(link) + _SPARE_S)),
        "bus_attempts": link.attempts,
        "bus_full_scale_mHz": round(1000 * drive.maximum_frequency_Hz),
    }


def derive(description: Actuator, settings: Settings) -> Settings:
    """Return the bus's rows, and those of the axis that must allow for its delay."""
    link = description.drive.modbus
    bus = bus_settings(description.drive, description.source)
    period_s = turn_s(link, settings["tick_ms"])
    # A new speed waits half a turn on average, and then crosses the line.
    delay_s = period_s / 2 + SEND_DELAY_S + _COMMAND_BYTES * character_s(link) + reply_delay_s(link)
    start_s = (1.5 + len(PROFILES[bus["bus_profile"]].start_words)) * period_s
    return bus | {
        "magnetise_ms": settings["magnetise_ms"] + round(1000 * start_s),
        "landing_um": settings["landing_um"] + round(settings["creep_speed_um_s"] * delay_s),
        "creep_um": settings["creep_um"] + round(settings["creep_speed_um_s"] * delay_s),
    }
