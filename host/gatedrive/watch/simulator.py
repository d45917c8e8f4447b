"""The simulated plant behind the page: its truth, and the actions of its scenarios."""

from collections.abc import Iterator
from typing import Any

from gatedrive.client import SimulatedClient
from gatedrive.watch.board import Fields
from gatemech.description.base import Description
from gatemech.errors import InputError
from gatesim.engine.scenario import MAXIMUM_DURATION_S
from gatesim.engine.simulation import Simulation
from gatesim.machines.lookup import machine_of
from gatesim.monitors.base import Rows

# Text would let the page name a file, or pass a line to the console unchecked.
_NOT_OFFERED = ("at_s", "below_mm", "above_mm", "for_s", "size_percent", "size_ms", "console")
_EXAMPLES = {
    "obstacle_mm": 300,
    "opening_obstacle_mm": 2000,
    "extra_load_kg": 60,
    "inflow_m3_s": 20,
    "setpoint_mA": 12,
    "extra_friction_N": 5000,
}
_PEAKED_UNITS = ("_N", "_kN", "_Nm", "_A")


def _actions(description: Description) -> Iterator[Fields]:
    event = machine_of(description).scenario.event_type()
    for name, schema in event.model_json_schema()["properties"].items():
        if name == "opening_obstacle_mm" and description.machine == "door":
            continue  # only a sliding gate has an edge there
        shape = schema.get("anyOf", [schema])[0]
        if name == "fault":
            yield {"name": name, "faults": event.faults}
        elif "enum" in shape or "const" in shape or shape.get("type") == "boolean":
            yield {"name": name, "choices": shape.get("enum", [shape.get("const", True)])}
        elif shape.get("type") in ("number", "integer") and name not in _NOT_OFFERED:
            yield {"name": name, "example": _EXAMPLES.get(name)}


def _standing(simulation: Simulation) -> list[tuple[str, Any]]:
    return [(one.action, one.value) for one in simulation.standing]


class Simulator:
    def __init__(self, client: SimulatedClient) -> None:
        self._client = client
        self._peaks: dict[str, float] = {}
        with client.simulation() as simulation:
            description, model = simulation.description, simulation.model
            simulation.observers.append(self._observe)
        self._actions = {action["name"]: action for action in _actions(description)}
        plots = [plot for plot in model.plots if plot[0] != "on or off"]
        self._plotted = [name for _, names in plots for name in names]
        self.described: Fields = {
            "kind": description.machine,
            "title": description.title or description.machine.capitalize(),
            "simulator": {"actions": list(self._actions.values()), "plots": plots},
        }
        if travel_mm := getattr(description, "travel_mm", None):
            self.described["travel_mm"] = travel_mm

    def _observe(self, rows: Rows, states: list[bytes]) -> None:
        # A blow can be over between two pictures.
        for name in self._plotted:
            if name.endswith(_PEAKED_UNITS):
                extremes = (self._peaks.get(name, 0.0), rows[name].min(), rows[name].max())
                self._peaks[name] = float(max(extremes, key=abs))

    def latest(self) -> Fields:
        with self._client.simulation() as simulation:
            violations = simulation.violations  # which also shows the new rows to `_observe`
            risks = simulation.judge.residual_risks
            truth, standing = simulation.truth, _standing(simulation)
            peaks, self._peaks = self._peaks, {}
        return {
            "truth": {name: round(value, 3) for name, value in truth.items()},
            "peaks": {name: round(peaks.get(name, truth[name]), 3) for name in self._plotted},
            "standing": standing,
            "violations": [
                f"Monitor {one.monitor}, at {one.time_s:.1f} s: {one.message}" for one in violations
            ],
            "residual_risks": [
                f"Residual risk, {one.monitor}, at {one.time_s:.1f} s: {one.message}"
                for one in risks
            ],
        }

    def obey(self, request: Fields) -> None:
        name, value = request.get("act", request.get("end")), request.get("value")
        if not isinstance(name, str) or name not in self._actions:
            raise InputError("The simulator has no such action.")
        with self._client.simulation() as simulation:
            before = [old for action, old in _standing(simulation) if action == name]
            if "end" in request:
                simulation.end(name, value)
            elif value not in before:
                held = {"for_s": MAXIMUM_DURATION_S} if request.get("hold") else {}
                simulation.act(**{name: value}, **held)
                if name not in ("fault", "press"):
                    for old in before:  # a new amount replaces the old
                        simulation.end(name, old)
