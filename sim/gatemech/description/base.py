"""What every description has, and what every motor-driven axis adds to it."""

import math
from typing import Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from gatemech.description.drive import Drive
from gatemech.description.motor import Brake, Motor
from gatemech.description.parts import Parts
from gatemech.description.stages import Stage
from gatemech.files.section import Section


class Description(Parts):
    """A validated machine. Each kind of machine is a subclass named `Machine` in its module."""

    format: Literal[1]
    machine: str
    title: str = Field("", max_length=200)
    stage: tuple[Stage, ...] = Field((), max_length=12)

    _source: str = PrivateAttr("description")

    @property
    def source(self) -> str:
        """The file or preset that it came from, for messages."""
        return self._source

    @property
    def ratio(self) -> float:
        return math.prod(stage.ratio for stage in self.stage)

    @property
    def efficiency(self) -> float:
        """From the motor to the output."""
        return math.prod(stage.efficiency for stage in self.stage)

    @property
    def back_efficiency(self) -> float:
        """From the output to the motor: each stage loses the same friction torque."""
        return math.prod(2 - 1 / stage.efficiency for stage in self.stage)

    @property
    def stage_inertia_kg_m2(self) -> float:
        """The stages' inertia as the motor feels it."""
        inertia_kg_m2, ratio = 0.0, 1.0
        for stage in self.stage:
            ratio *= stage.ratio
            inertia_kg_m2 += stage.inertia_kg_m2 / ratio**2
        return inertia_kg_m2


class Link(Section):
    """All the give between the motor and the load, as felt at the load."""

    stiffness_N_mm: float = Field(300, ge=10, le=1e6)
    backlash_mm: float = Field(1, ge=0, le=20)
    damping_ratio: float = Field(0.05, ge=0, le=1)


class Limits(Section):
    lead_mm: float = Field(3, ge=0, le=50)  # a switch operates this far before its end
    bounce_ms: float = Field(5, ge=0, le=1000)
    hard_stop_mm: float = Field(50, ge=1, le=1000)  # beyond fully open


class Relays(Section):
    """The two that cut the drive's enable and the brake's coil."""

    drop_out_ms: float = Field(10, ge=0, le=500)


class Encoder(Section):
    fitted: bool = True
    counts_per_turn: int = Field(64, ge=4, le=20000)


class Actuator(Description):
    """A machine whose motor moves a load along a line, between two limit switches."""

    motor: Motor
    brake: Brake
    drive: Drive = Field(default_factory=Drive)
    link: Link = Field(default_factory=Link)
    limits: Limits = Field(default_factory=Limits)
    relays: Relays = Field(default_factory=Relays)
    encoder: Encoder = Field(default_factory=lambda: Encoder(fitted=False))

    @model_validator(mode="after")
    def _drive_suits_motor(self) -> Self:
        if (self.drive.kind == "dc") != (self.motor.kind == "dc"):
            raise ValueError(
                f'drive.kind "{self.drive.kind}" cannot feed motor.kind "{self.motor.kind}". '
                'Set both to "dc", or neither'
            )
        return self

    @property
    def travel_mm(self) -> float:
        raise NotImplementedError

    @property
    def places_mm(self) -> list[float]:
        """Even steps from closed to open, at which to look for the worst load."""
        return [self.travel_mm * step / 32 for step in range(33)]

    @property
    def output_lever_m(self) -> float:
        """The load's travel for one radian of the last stage."""
        raise NotImplementedError

    @property
    def lever_m(self) -> float:
        """The load's travel for one radian of the motor."""
        return self.output_lever_m / self.ratio

    @property
    def rated_speed_m_s(self) -> float:
        return self.motor.speed_rad_s * self.lever_m

    @property
    def braking_ms(self) -> float:
        """From the board's output to the brake's full torque."""
        return self.relays.drop_out_ms + self.brake.engage_ms

    @property
    def rotor_inertia_kg_m2(self) -> float:
        return self.motor.inertia_kg_m2 + self.stage_inertia_kg_m2

    @property
    def rotor_mass_kg(self) -> float:
        """The turning parts' inertia as the load feels it."""
        return self.rotor_inertia_kg_m2 / self.lever_m**2

    def motor_torque_Nm(self, force_N: float, direction: int) -> float:
        """The steady torque that moves against `force_N` (positive pulls toward closed)."""
        driving = force_N * direction > 0
        return force_N * self.lever_m * (1 / self.efficiency if driving else self.back_efficiency)
