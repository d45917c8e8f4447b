"""The weir's parts, as the engine takes them."""

from gatefw.apps.process.table import MODES
from gatesim.engine.cases import Family
from gatesim.engine.machine import BaseModel, Machine, Setup
from gatesim.machines.weir import checks, scenario, settings


def _model(setup: Setup) -> BaseModel:
    # Imported here, so that flashing a board does not wait for Numba.
    from gatesim.machines.weir.model import Model

    return Model(setup)


MACHINE = Machine(
    scenario.Scenario,
    settings.derive,
    scenario.default_scenario,
    _model,
    checks.cases,
    checks.remedies,
    lambda description, random: Family(scenario.random_scenario(description, random)),
    modes=[row[0].decode() for row in MODES],
)
