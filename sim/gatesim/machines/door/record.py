"""The door's parts, as the engine takes them."""

from gatesim.engine.machine import BaseModel, Machine, Setup
from gatesim.machines.door import checks, draw, remedies, scenario, settings


def _model(setup: Setup) -> BaseModel:
    # Imported here, so that flashing a board does not wait for Numba.
    from gatesim.machines.door.model import Model

    return Model(setup)


MACHINE = Machine(
    scenario.Scenario,
    settings.derive,
    scenario.default_scenario,
    _model,
    checks.cases,
    remedies.remedies,
    draw.draw_family,
    draw.BRANCHES,
    stimuli=draw.stimuli,
)
