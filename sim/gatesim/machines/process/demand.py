"""How much the controller asks of its drive, so that a feeble try can be told from a stall."""

from gatesim.plant.compiled import part
from gatesim.plant.powertrain import Powertrain
from gatesim.plant.supply import CONTACTORS


@part
def demand_percent(train: Powertrain) -> float:
    """Of the mains frequency for an inverter, and of the full voltage otherwise."""
    supply = train.supply
    full = supply.mains_rad_s if supply.kind < CONTACTORS else 1.0
    return 100 * abs(supply.reference) / full * supply.on
