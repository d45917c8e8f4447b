"""The door's parts, as the engine takes them."""

from gatefw.apps.door.table import MODES
from gatefw.storage import records
from gatesim.engine.machine import BaseModel, Machine, Setup
from gatesim.machines.door import checks, draw, remedies, scenario, settings


def _model(setup: Setup) -> BaseModel:
    # Imported here, so that flashing a board does not wait for Numba.
    from gatesim.machines.door.model import Model

    return Model(setup)


def _stored(setup: Setup) -> dict[str, bytes]:
    """A door that stands between its ends was cut off there, and its board knows that it left."""
    actual = setup.actual
    start_mm, lead_mm = setup.scenario.start_mm(actual), actual.limits.lead_mm
    between = lead_mm < start_mm < actual.travel_mm - lead_mm
    return {records.STATE_FILE: records.encode({"end": 0, "fault": 0})} if between else {}


MACHINE = Machine(
    scenario.Scenario,
    settings.derive,
    scenario.default_scenario,
    _model,
    checks.cases,
    remedies.remedies,
    draw.draw_family,
    draw.BRANCHES,
    stored=_stored,
    modes=[row[0].decode() for row in MODES],
    stimuli=draw.stimuli,
)
