"""Draws a fault's size, and a power cut, for a random scenario."""

from random import Random

from gatesim.engine.faults import SIZES
from gatesim.engine.scenario import Keys

POWER_CUT_SHARE = 0.3  # of the runs

_RANGES = {
    "brake_worn": (0, 80),
    "brake_late": (50, 1000),
    "mains_sag": (40, 90),
    "encoder_slips": (20, 98),
}


def draw_fault(names: list[str], random: Random) -> Keys:
    """One of these, with its size. A power cut is ordinary use, so it is never the one fault."""
    name = random.choice([name for name in names if name != "power_loss"])
    size = {SIZES[name].key: random.randint(*_RANGES[name])} if name in SIZES else {}
    return {"fault": name, **size}


def draw_power_cut(trigger: Keys, random: Random) -> list[Keys]:
    """At most one, and the supply returns, since what follows the restart matters most."""
    cut = trigger | {"fault": "power_loss", "for_s": round(0.02 * 250 ** random.random(), 3)}
    return [cut] if random.random() < POWER_CUT_SHARE else []
