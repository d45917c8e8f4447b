"""How long things take on a Modbus RTU line."""

from gatemech.description.drive import Modbus

SEND_DELAY_S = 0.002  # from the start of a tick to its request: the tick's whole budget


def character_s(link: Modbus) -> float:
    return (10 if link.parity == "none" else 11) / link.baud


def silence_s(link: Modbus) -> float:
    """The pause that ends a frame. Above 19200 baud the standard fixes it."""
    return max(3.5 * character_s(link), 0.00175)


def reply_delay_s(link: Modbus) -> float:
    return max(silence_s(link), link.reply_ms / 1000)
