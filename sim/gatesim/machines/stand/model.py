"""Builds the stand's plant from its description, and carries out a scenario's actions on it."""

import math
from collections.abc import Sequence

from gatemech.description.base import Actuator, Encoder, Link
from gatemech.description.motor import Brake, Motor
from gatemech.description.stages import Stage
from gatemech.description.stand import Machine
from gatesim.engine.machine import BaseModel, Setup, faults_of, values_of
from gatesim.machines.stand import plant
from gatesim.machines.stand.monitors import stand_monitors
from gatesim.monitors.base import Stimulus
from gatesim.plant import conditions
from gatesim.plant.compiled import new_record
from gatesim.plant.modbus.bus import Line, connect
from gatesim.plant.powertrain import configure_powertrain, inject, standing_conditions

_FAN_SHARE = 0.005  # assumed: of the generator's rated torque, at its rated speed
_SEIZURE_SHARE = 3.0  # of the motor's rated torque
_COMMON = ("power_loss", "drive_dead", "mains_sag", "heartbeat_welded")  # to both inverters


class _Side(Actuator):
    """A motor and its stages, as an actuator that turns the output shaft and has no brake."""

    @property
    def travel_mm(self) -> float:
        return 0.0

    @property
    def output_lever_m(self) -> float:
        return 1.0


def _side(stand: Machine, motor: Motor, stages: tuple[Stage, ...]) -> _Side:
    side = _Side.model_construct(
        format=1,
        machine=stand.machine,
        stage=stages,
        motor=motor,
        brake=Brake.model_construct(torque_Nm=0),
        drive=stand.drive.each,
        link=Link.model_construct(
            stiffness_N_mm=stand.drivetrain.stiffness_Nm_rad / 1000,
            backlash_mm=1000 * math.radians(stand.drivetrain.backlash_deg),
        ),
        encoder=Encoder(counts_per_turn=stand.encoder.counts_per_turn),
    )
    side._source = stand.source
    return side


class Model(BaseModel):
    bus: Line
    columns = plant.COLUMNS
    trace_columns = (*plant.COLUMNS, "state")
    plots = (
        ("speed, rpm", ("speed_rpm", "output_speed_rpm")),
        ("torque, N m", ("input_torque_Nm", "output_torque_Nm")),
        ("power, W", ("supplied_power_W", "returned_power_W")),
        ("on or off", ("drive_on", "warning")),
    )

    def __init__(self, setup: Setup) -> None:
        actual: Machine = setup.actual
        self.records, stand = new_record(plant.Stand)
        self.stand = stand
        self.tick = plant.tick_stand
        self._actual = actual
        self._trains = stand.motor, stand.generator
        sides = _side(actual, actual.motor, actual.stage), _side(actual, actual.generator, ())
        self._driving_side = sides[0]
        reduced_kg_m2 = 1 / sum(1 / side.rotor_mass_kg for side in sides)
        for train, side in zip(self._trains, sides, strict=True):
            configure_powertrain(train, side, reduced_kg_m2, 0, setup.tick_ms, setup.scenario.seed)
        stand.motor.steps = max(train.steps for train in self._trains)
        stand.drag_Nm = actual.drivetrain.drag_Nm
        stand.churning_Nm_s = actual.drivetrain.churning_Nm / actual.motor.speed_rad_s
        stand.fan_Nm_s = (
            _FAN_SHARE * actual.generator.rated_torque_Nm / actual.generator.speed_rad_s
        )
        stand.tooth_rad = 2 * math.pi / actual.stage[0].teeth[0]
        for gauge, tube in (
            (stand.input_gauge, actual.input_tube),
            (stand.output_gauge, actual.output_tube),
        ):
            gauge.share_per_Nm = 0.5 / tube.full_scale_Nm
            gauge.zero_share = 0.5 + 0.5 * tube.offset_microstrain / tube.range_microstrain
        stations = actual.drive.modbus.address, actual.drive.generator_address
        self.bus = connect(actual.drive.modbus, dict(zip(stations, self._trains, strict=True)))
        self.monitors = stand_monitors(setup.described, setup.tick_s)

    def apply(self, standing: Sequence[Stimulus]) -> None:
        stand = self.stand
        faults, buttons = faults_of(standing), values_of(standing, "press")
        inject(stand.motor, faults, buttons)
        inject(stand.generator, {name: faults[name] for name in _COMMON if name in faults}, buttons)
        self.bus.apply(set(faults))
        stand.generator.supply.trip_cause = "generator_trip" in faults
        if stand.coupling_broken and "coupling_broken" not in faults:
            # Whoever mends it stops both shafts first.
            driving, driven = stand.motor.shaft, stand.generator.shaft
            driving.speed_rad_s = driven.speed_rad_s = 0
            driven.angle_rad = driving.angle_rad * driving.lever_m
        stand.coupling_broken = "coupling_broken" in faults
        stand.tooth_broken = "tooth_broken" in faults
        stand.runs_away = "runaway" in faults
        stand.seizure_Nm = _SEIZURE_SHARE * self._actual.motor.rated_torque_Nm * ("jam" in faults)
        stand.input_gauge.wire_open = "input_gauge_open" in faults
        stand.output_gauge.wire_open = "output_gauge_open" in faults
        stand.motor.conditions = (
            standing_conditions(stand.motor, self._driving_side)
            | stand.generator.supply.trip_cause * conditions.DRIVE_TRIPPING
            | self.bus.is_cut * conditions.BUS_CUT
            | stand.coupling_broken * conditions.LINK_PARTED
            | (stand.seizure_Nm > 0) * conditions.LOAD_LOCKED
            | (stand.input_gauge.wire_open or stand.output_gauge.wire_open)
            * conditions.SENSOR_WRONG
        )

    def show_board(self, conditions: int) -> None:
        self.stand.motor.board_conditions = conditions

    def skip_idle(self, duration_s: float) -> None:
        for train in self._trains:
            train.motor.heat *= math.exp(-duration_s / train.motor.thermal_time_s)
