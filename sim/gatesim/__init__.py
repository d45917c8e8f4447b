"""The machine in motion: plant, scenarios, rigs, monitors and campaigns.

Only the names in `__all__` are public. Every other module and name is internal.
"""

from typing import TYPE_CHECKING

from gatemech.lazy import lazy_exports

if TYPE_CHECKING:
    from gatesim.engine.result import RunResult
    from gatesim.engine.scenario import Scenario
    from gatesim.errors import RigError
    from gatesim.machines.lookup import load_scenario, make_scenario, simulate
    from gatesim.monitors.base import ResidualRisk, Violation

__all__ = [
    "ResidualRisk",
    "RigError",
    "RunResult",
    "Scenario",
    "Violation",
    "load_scenario",
    "make_scenario",
    "simulate",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "errors": "RigError",
        "monitors.base": "ResidualRisk Violation",
        "engine.result": "RunResult",
        "engine.scenario": "Scenario",
        "machines.lookup": "load_scenario make_scenario simulate",
    },
)
