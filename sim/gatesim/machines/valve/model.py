"""Builds the valve's plant from its description, and carries out a scenario's actions on it."""

from collections.abc import Sequence

from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatesim.engine.machine import Setup, values_of
from gatesim.machines.axis import AxisModel
from gatesim.machines.valve import plant
from gatesim.machines.valve.monitors import valve_monitors
from gatesim.machines.valve.scenario import Scenario
from gatesim.monitors.base import Stimulus
from gatesim.plant import conditions
from gatesim.plant.compiled import new_record, unchecked
from gatesim.plant.shaft import hang

_FIRST_COLUMNS = (
    "t_s",
    "position_mm",
    "speed_mm_s",
    "stem_torque_Nm",
    "link_force_N",
    "seat_force_N",
    "setpoint_mA",
    "override",
    "drive_on",
    "state",
)


class Model(AxisModel):
    columns = plant.COLUMNS
    trace_columns = tuple(dict.fromkeys(_FIRST_COLUMNS + plant.COLUMNS))
    plots = (
        ("position, mm", ("position_mm",)),
        ("speed, mm/s", ("speed_mm_s",)),
        ("nut's torque, N m", ("stem_torque_Nm",)),
        ("force, N", ("link_force_N", "seat_force_N")),
        ("setpoint, mA", ("setpoint_mA",)),
        ("on or off", ("drive_on", "override")),
    )

    def __init__(self, setup: Setup) -> None:
        actual: Machine = setup.actual
        described: Machine = setup.described
        scenario: Scenario = setup.scenario
        self.records, self.valve = new_record(plant.Valve)
        self.tick = unchecked(plant.tick_valve, plant.Valve)
        seat_N_m = 1000 * actual.seat.stiffness_N_mm
        super().__init__(setup, self.valve.train, actual.load.mass_kg, seat_N_m)
        self._build_gate(actual)
        self._bound_thrust(actual, described)
        self._build_nut(actual, described)
        position_mm, force_N = scenario.start_mm(actual), 0.0
        self._resting_mA = 4 + 16 * position_mm / actual.travel_mm
        self.valve.setpoint_mA = self._resting_mA
        if scenario.start == "closed" and described.control.close_seating == "torque":
            # As its last closing left it: wedged into the seat.
            force_N = -actual.screw.thread.thrust_N(described.close_torque_Nm)
            position_mm = min(0, force_N - actual.stem_force_N(0, -1)) / actual.seat.stiffness_N_mm
        self.valve.gate.position_m = position_mm / 1000
        self._hang(position_mm, force_N)
        self.monitors = valve_monitors(described, actual, setup.tick_s)

    def _build_gate(self, actual: Machine) -> None:
        gate = self.valve.gate
        gate.mass_kg = actual.load.mass_kg
        gate.travel_m = actual.travel_mm / 1000
        gate.back_seat_m = (actual.travel_mm + actual.limits.hard_stop_mm) / 1000
        gate.packing_N = actual.load.packing_N
        gate.stiction_ratio = actual.load.stiction_ratio
        gate.guide_N = actual.guide_N
        gate.ejection_N = actual.ejection_N
        gate.seat_N_m = 1000 * actual.seat.stiffness_N_mm
        gate.breakaway_ratio = actual.seat.breakaway_ratio

    def _bound_thrust(self, actual: Machine, described: Machine) -> None:
        gate, thread = self.valve.gate, actual.screw.thread
        opens = described.control.shutdown == "open"
        gate.duty_way = 1 if opens else -1
        stem_Nm = described.screw.allowed_torque_Nm / (1 + SEATING_TOLERANCE)
        gate.forcing_N = thread.thrust_N(min(described.bypass_torque_Nm, stem_Nm))
        gate.seating_N = thread.thrust_N(described.close_torque_Nm)

    def _build_nut(self, actual: Machine, described: Machine) -> None:
        valve, thread = self.valve, actual.screw.thread
        valve.nut.raising_m = thread.raise_torque_Nm(1)
        valve.nut.lowering_m = thread.lower_torque_Nm(1)
        valve.nut.gearing = actual.ratio * actual.efficiency
        # A sensor that the description leaves out is the one that the firmware was told of.
        told_Nm = described.sensor_range_Nm
        valve.nut.range_Nm = actual.sensor_range_Nm if actual.torque_sensor.range_Nm else told_Nm
        valve.torque_sensor.full_scale_mA = actual.loops.full_scale_mA
        valve.setpoint.full_scale_mA = actual.loops.full_scale_mA
        # To the shaft, the thread is one more stage, and one that may lock itself.
        shaft = valve.train.shaft
        shaft.efficiency = actual.lever_m / actual.motor_torque_Nm(1, 1)
        shaft.back_efficiency = actual.motor_torque_Nm(1, -1) / actual.lever_m

    def _apply_to_load(self, standing: Sequence[Stimulus], faults: dict[str, float]) -> int:
        valve = self.valve
        if self._train.shaft.broken and "chain_break" not in faults:
            hang(self._train.shaft, valve.gate.position_m, 0)  # it is mended where the gate stands
        valve.gate.jammed = "jam" in faults
        valve.gate.extra_friction_N = sum(values_of(standing, "extra_friction_N"))
        valve.setpoint_mA = [self._resting_mA, *values_of(standing, "setpoint_mA")][-1]
        valve.shutdown = bool(values_of(standing, "shutdown")) or "shutdown_wire_open" in faults
        valve.setpoint.wire_open = "setpoint_wire_open" in faults
        valve.torque_sensor.wire_open = "torque_wire_open" in faults
        valve.torque_sensor.frozen = "torque_frozen" in faults
        wrong = valve.torque_sensor.wire_open or valve.torque_sensor.frozen
        return valve.gate.jammed * conditions.LOAD_LOCKED | wrong * conditions.SENSOR_WRONG
