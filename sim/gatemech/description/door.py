"""A door that moves up and down, and what it shares with a sliding gate."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from gatemech.description.base import Actuator
from gatemech.description.parts import Duty, LineLoad
from gatemech.elements.hydraulics import GRAVITY_M_S2
from gatemech.files.section import Section

_CREEP_MM_S = 45.0  # a halt from it ends within 3 mm of a limit


class Leaf(Section):
    width_mm: float = Field(ge=300, le=30000)
    height_mm: float = Field(ge=400, le=15000)
    thickness_mm: float | None = Field(None, ge=0.3, le=500)
    density_kg_m3: float | None = Field(None, ge=15, le=12000)
    mass_kg: float | None = Field(None, ge=3, le=20000)
    friction_N: float = Field(40, ge=0, le=20000)
    stiction_ratio: float = Field(1.2, ge=1, le=5)
    track_radius_mm: float | None = Field(None, ge=50, le=3000)  # none: it rises straight up

    @model_validator(mode="after")
    def _has_mass(self) -> Self:
        if self.mass_kg is None and not (self.thickness_mm and self.density_kg_m3):
            raise ValueError("the mass is unknown. Give mass_kg, or thickness_mm and density_kg_m3")
        return self

    @property
    def moving_mass_kg(self) -> float:
        volume_m3 = self.width_mm * self.height_mm * (self.thickness_mm or 0) / 1e9
        return self.mass_kg or volume_m3 * (self.density_kg_m3 or 0)


class Output(Section):
    kind: Literal["sprocket", "rack", "drum"] = "sprocket"  # a drum's cable can only pull
    diameter_mm: float = Field(ge=15, le=2000)
    slack_switch_mm: float = Field(20, ge=1, le=200)  # loose cable that opens the safety chain


class Counterbalance(Section):
    """A spring that lifts the leaf, with a force that is linear in the travel."""

    closed_force_N: float = Field(0, ge=0, le=200000)
    open_force_N: float = Field(0, ge=0, le=200000)


class Edge(Section):
    fitted: bool = True
    resistance_ohm: float = Field(8200, ge=1000, le=20000)
    pull_up_ohm: float = Field(8200, ge=1000, le=20000)
    switch_mm: float = Field(6, ge=1, le=100)
    stiffness_N_mm: float = Field(8, ge=0.5, le=200)
    solid_mm: float = Field(40, ge=5, le=300)
    floor_mm: float = Field(0, ge=0, le=50)  # how far the floor presses it on a closed door

    @model_validator(mode="after")
    def _switches_before_solid(self) -> Self:
        if self.switch_mm >= self.solid_mm:
            raise ValueError("the edge is solid before it switches. Make switch_mm < solid_mm")
        if self.floor_mm >= self.solid_mm:
            raise ValueError(
                "the edge is solid before the door is closed. Make floor_mm < solid_mm"
            )
        return self


class Photocell(Section):
    fitted: bool = True
    height_mm: float = Field(150, ge=20, le=3000)
    response_ms: float = Field(2, ge=0, le=50)
    wake_ms: float = Field(20, ge=0, le=900)  # after its emitter gets power


class FallArrest(Section):
    fitted: bool = True
    trip_speed_mm_s: float = Field(500, ge=100, le=3000)
    catch_mm: float = Field(20, ge=1, le=500)  # further fall while it bites


class Control(Section):
    """Choices of behaviour. A speed that is left out follows from the drivetrain."""

    region: Literal["eu", "us"] = "eu"
    auto_close_s: int = Field(0, ge=0, le=7200)
    warning_s: float = Field(5, ge=5, le=60)
    ramp_s: float = Field(1, ge=0.3, le=10)
    slow_zone_mm: float = Field(500, ge=0, le=5000)
    open_speed_mm_s: float | None = Field(None, ge=10, le=1500)
    close_speed_mm_s: float | None = Field(None, ge=10, le=1500)
    slow_speed_mm_s: float | None = Field(None, ge=10, le=500)
    creep_speed_mm_s: float | None = Field(None, ge=5, le=100)
    overload_kg: float = Field(40, ge=10, le=400)  # extra load that must stop an opening door
    service_cycles: int = Field(5000, ge=0, le=1_000_000)


class Machine(Actuator):
    load: Leaf
    output: Output
    counterbalance: Counterbalance = Field(default_factory=Counterbalance)
    edge: Edge = Field(default_factory=lambda: Edge(fitted=False))
    photocell: Photocell = Field(default_factory=lambda: Photocell(fitted=False))
    fall_arrest: FallArrest = Field(default_factory=lambda: FallArrest(fitted=False))
    control: Control = Field(default_factory=Control)

    @model_validator(mode="after")
    def _cable_stays_taut(self) -> Self:
        if self.output.kind == "drum":
            worst_mm = min(self.places_mm, key=self.hanging_force_N)
            if self.hanging_force_N(worst_mm) <= self.load.friction_N:
                raise ValueError(
                    f"counterbalance: at {worst_mm:.0f} mm the leaf pulls down with only "
                    f"{self.hanging_force_N(worst_mm):.0f} N against {self.load.friction_N:g} N of "
                    "friction, and a cable cannot push it. Lower closed_force_N or open_force_N"
                )
        return self

    @property
    def is_vertical(self) -> bool:
        return True

    @property
    def travel_mm(self) -> float:
        return self.load.height_mm

    @property
    def output_lever_m(self) -> float:
        return self.output.diameter_mm / 2000

    @property
    def reflected_inertia_kg_m2(self) -> float:
        """Everything that moves, as the motor feels it."""
        return self.rotor_inertia_kg_m2 + self.load.moving_mass_kg * self.lever_m**2

    @property
    def close_speed_mm_s(self) -> float:
        return self.control.close_speed_mm_s or 850 * self.rated_speed_m_s

    @property
    def slow_speed_mm_s(self) -> float:
        return self.control.slow_speed_mm_s or min(
            self.close_speed_mm_s, 500 * self.rated_speed_m_s
        )

    @property
    def creep_speed_mm_s(self) -> float:
        usual_mm_s = min(_CREEP_MM_S, 400 * self.rated_speed_m_s, self.slow_speed_mm_s)
        return self.control.creep_speed_mm_s or usual_mm_s

    def weight_N(self, position_mm: float) -> float:
        """The part of the leaf's weight that pulls toward closed."""
        if not self.is_vertical:
            return 0.0
        # Like a chain on a track, the leaf pulls with the height between its two ends.
        height_mm = self.load.height_mm
        rise_mm = self._track_height_mm(position_mm + height_mm) - self._track_height_mm(
            position_mm
        )
        return self.load.moving_mass_kg * GRAVITY_M_S2 * rise_mm / height_mm

    def spring_force_N(self, position_mm: float) -> float:
        spring = self.counterbalance
        share = position_mm / self.travel_mm
        return spring.closed_force_N + share * (spring.open_force_N - spring.closed_force_N)

    def hanging_force_N(self, position_mm: float) -> float:
        """What the drive must hold at rest."""
        return self.weight_N(position_mm) - self.spring_force_N(position_mm)

    def duty(self) -> Duty:
        pulling_N = max(abs(self.hanging_force_N(place_mm)) for place_mm in self.places_mm)
        line = LineLoad(
            self.output.kind,
            resisting_N=pulling_N + self.load.friction_N,
            pulling_N=pulling_N,
            mass_kg=self.load.moving_mass_kg,
            spring_N=max(self.counterbalance.closed_force_N, self.counterbalance.open_force_N),
            stop_s=self.control.ramp_s,
        )
        return Duty(self.motor.rated_torque_Nm, self.motor.speed_rpm, line)

    def _track_height_mm(self, along_mm: float) -> float:
        radius_mm, bend_mm = self.load.track_radius_mm, along_mm - self.load.height_mm
        if radius_mm is None or bend_mm <= 0:
            return along_mm
        return self.load.height_mm + radius_mm * math.sin(min(bend_mm / radius_mm, math.pi / 2))
