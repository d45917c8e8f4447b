"""Builds the door's plant from its description, and carries out a scenario's actions on it."""

import math
from collections.abc import Sequence

from gatemech.description.door import Machine
from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatesim.engine.machine import Setup, values_of
from gatesim.machines.axis import AxisModel
from gatesim.machines.door import plant
from gatesim.machines.door.monitors import door_monitors
from gatesim.monitors.base import Stimulus
from gatesim.plant import conditions
from gatesim.plant.compiled import new_record, unchecked

_SOUND_SWITCHING = 1.5  # an edge that needs more than this share of its described travel is deaf

_FIXED_COLUMNS = (
    "t_s",
    "position_mm",
    "speed_mm_s",
    "motor_torque_Nm",
    "link_force_N",
    "contact_force_N",
    "brake_closed",
    "drive_on",
    "warning",
    "state",
)


class Model(AxisModel):
    columns = plant.COLUMNS
    trace_columns = tuple(dict.fromkeys(_FIXED_COLUMNS + plant.COLUMNS))
    plots = (
        ("position, mm", ("position_mm",)),
        ("speed, mm/s", ("speed_mm_s",)),
        ("motor torque, N m", ("motor_torque_Nm",)),
        ("force, N", ("link_force_N", "contact_force_N")),
        ("current, A", ("current_A",)),
        ("on or off", ("brake_closed", "drive_on", "warning")),
    )

    def __init__(self, setup: Setup) -> None:
        self.records, self.door = new_record(plant.Door)
        self.tick = unchecked(plant.tick_door, plant.Door)
        actual: Machine = setup.actual
        super().__init__(setup, self.door.train, actual.load.moving_mass_kg, plant.SOLID_N_M)
        self._actual = actual
        self.door.train.shaft.pulls_only = actual.output.kind == "drum"
        self._build_leaf()
        self._build_guards()
        self._place(setup.scenario.start_mm(actual))
        self.monitors = door_monitors(setup.described, actual, setup.tick_s)

    def _build_leaf(self) -> None:
        actual, leaf = self._actual, self.door.leaf
        leaf.mass_kg = actual.load.moving_mass_kg
        leaf.weight_N = leaf.mass_kg * GRAVITY_M_S2 * actual.is_vertical
        leaf.length_m = actual.load.height_mm / 1000
        leaf.track_radius_m = (actual.load.track_radius_mm or 0) / 1000
        leaf.spring_closed_N = actual.counterbalance.closed_force_N
        leaf.spring_open_N = actual.counterbalance.open_force_N
        leaf.friction_N = actual.load.friction_N
        leaf.stiction_ratio = actual.load.stiction_ratio
        leaf.travel_m = actual.travel_mm / 1000
        leaf.hard_stop_m = (actual.travel_mm + actual.limits.hard_stop_mm) / 1000
        leaf.arrest_m_s = actual.fall_arrest.fitted * actual.fall_arrest.trip_speed_mm_s / 1000
        leaf.slack_switch_m = actual.output.slack_switch_mm / 1000
        leaf.catch_m = actual.fall_arrest.catch_mm / 1000

    def _build_guards(self) -> None:
        actual, door = self._actual, self.door
        for edge, fitted in (
            (door.closing_edge, actual.edge.fitted),
            (door.opening_edge, actual.edge.fitted and not actual.is_vertical),
        ):
            edge.fitted = fitted
            edge.switch_m = actual.edge.switch_mm / 1000
            edge.sound_m = _SOUND_SWITCHING * self._described.edge.switch_mm / 1000
            edge.solid_m = fitted * actual.edge.solid_mm / 1000
            edge.stiffness_N_m = 1000 * actual.edge.stiffness_N_mm
            edge.resistance_ohm = actual.edge.resistance_ohm
            edge.pull_up_ohm = actual.edge.pull_up_ohm
        door.closing_edge.floor_m = actual.edge.fitted * actual.edge.floor_mm / 1000
        door.photocell.fitted = actual.photocell.fitted
        door.photocell.response_s = actual.photocell.response_ms / 1000
        door.photocell.wake_s = actual.photocell.wake_ms / 1000

    def _place(self, position_mm: float) -> None:
        self.door.leaf.position_m = position_mm / 1000
        self._hang(position_mm, self._actual.hanging_force_N(position_mm))

    def _apply_to_load(self, standing: Sequence[Stimulus], faults: dict[str, float]) -> int:
        door, leaf = self.door, self.door.leaf
        if (door.train.shaft.broken and "chain_break" not in faults) or (
            leaf.spring_broken and "spring_break" not in faults
        ):
            # Whoever mends it also frees the fall arrest.
            leaf.arrested = False
            self._place(1000 * leaf.position_m)
        leaf.jammed = "jam" in faults
        leaf.spring_broken = "spring_break" in faults
        leaf.extra_kg = sum(values_of(standing, "extra_load_kg"))
        leaf.extra_N = leaf.extra_kg * GRAVITY_M_S2 * self._actual.is_vertical
        door.photocell.stuck_clear = "beam_stuck_clear" in faults
        door.photocell.blocked = bool(values_of(standing, "beam"))
        # Each edge measures along its own way, so the closing edge's places are negative.
        for edge, name, places_mm in (
            (door.closing_edge, "edge", [-place for place in values_of(standing, "obstacle_mm")]),
            (door.opening_edge, "opening_edge", values_of(standing, "opening_obstacle_mm")),
        ):
            edge.wire_open = f"{name}_wire_open" in faults
            edge.shorted = f"{name}_shorted" in faults
            edge.deaf = f"{name}_deaf" in faults
            place_m = min(places_mm, default=math.inf) / 1000
            edge.obstacle_placed = edge.obstacle_placed and place_m >= edge.obstacle_m
            edge.obstacle_wanted, edge.obstacle_m = bool(places_mm), place_m
        return (
            leaf.jammed * conditions.LOAD_LOCKED
            | (leaf.spring_broken and leaf.spring_closed_N > 0) * conditions.SPRING_BROKEN
            | (door.photocell.stuck_clear and door.photocell.fitted) * conditions.BEAM_BLIND
        )

    def crank_to(self, position_mm: float) -> None:
        """Move the leaf by hand, and the motor with it."""
        shaft = self.door.train.shaft
        shaft.angle_rad += (position_mm / 1000 - self.door.leaf.position_m) / shaft.lever_m
        self._place(position_mm)
