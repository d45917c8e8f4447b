"""The machine elements that only sizing reads. A simulation needs none of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from gatemech.description.motor import Motor
from gatemech.description.shafts import Rating, Shaft, Size, Strength
from gatemech.description.stages import Chain
from gatemech.elements.joints import ClevisPin
from gatemech.elements.screws import PowerScrew
from gatemech.files.section import Section

if TYPE_CHECKING:
    from gatemech.elements.torsion import CrankThrow

Safety = Annotated[float, Field(ge=0.3, le=50)]
Torque = Annotated[float, Field(ge=0.001, le=1e6)]
Order = Annotated[float, Field(ge=0.01, le=2000)]


class Service(Section):
    """What is asked of the drivetrain. Give its life in cycles or in hours."""

    cycles_per_day: float | None = Field(default=None, ge=0.001, le=5000)  # there and back
    years: float | None = Field(default=None, ge=0.1, le=200)
    hours: float | None = Field(default=None, ge=1, le=2e6)  # of running
    application_factor: float = Field(default=1.25, ge=1, le=3)  # K_A
    speed_mm_s: float | None = Field(default=None, ge=1, le=3000)  # that the load should reach
    design_torque_Nm: Torque | None = None  # at shaft 1, in place of the rated torque
    peak_torque_Nm: Torque | None = None  # at shaft 1; rare, so checked against static limits

    @model_validator(mode="after")
    def _one_life(self) -> Self:
        if (self.cycles_per_day is None) != (self.years is None) or (self.years and self.hours):
            raise ValueError("the life is unclear. Give cycles_per_day with years, or hours alone")
        return self

    @property
    def cycles(self) -> float | None:
        return (
            self.cycles_per_day * 365 * self.years if self.cycles_per_day and self.years else None
        )


class Criteria(Section):
    """The least safeties and the largest deformations that pass."""

    flank_safety: Safety = 1.1
    root_safety: Safety = 1.3
    holding_safety: Safety = 1.5
    yield_safety: Safety = 2  # at rated torque
    peak_safety: Safety = 1.2  # against yield, slip and buckling at a peak
    fatigue_safety: Safety = 1.3
    bearing_static_safety: Safety = 1
    breaking_safety: Safety = 6  # of a chain or cable; half of it at a peak
    drum_to_cable: float = Field(default=20, ge=5, le=200)  # their diameters
    slip_safety: Safety = 2
    hub_safety: Safety = 1.5
    speed_deviation_percent: float = Field(default=5, ge=0.1, le=100)
    span_to_deflection: float = Field(default=3000, ge=100, le=100000)
    gear_deflection_modules: float = Field(default=0.03, ge=0.001, le=1)
    twist_deg: float = Field(default=0.5, ge=0.01, le=20)
    resonance_separation_percent: float = Field(default=10, ge=1, le=100)


class Coupling(Section):
    """Between the motor and the first stage."""

    rated_torque_Nm: Torque
    service_factor: float = Field(1.5, ge=1, le=5)
    peak_torque_Nm: Torque | None = None  # twice the rated torque if left out


class Resistor(Section):
    """An inverter's braking resistor."""

    resistance_ohm: float = Field(ge=0.1, le=100000)
    power_W: float = Field(ge=1, le=1e6)  # continuous
    chopper_V: float = Field(750, ge=10, le=2000)


class Cable(Section):
    breaking_load_N: float = Field(ge=100, le=1e7)  # of one
    count: int = Field(2, ge=1, le=16)
    diameter_mm: float | None = Field(None, ge=0.5, le=60)


class Pin(Section):
    """The clevis pin that joins the drive to the load."""

    diameter_mm: Size
    rod_width_mm: Size
    cheek_width_mm: Size
    allowable_shear_MPa: Strength
    allowable_pressure_MPa: Strength

    @property
    def allowed_force_N(self) -> float:
        pin = ClevisPin(self.diameter_mm, self.rod_width_mm, self.cheek_width_mm)
        pressure_MPa = max(pin.rod_pressure_MPa(1), pin.cheek_pressure_MPa(1))
        return min(
            self.allowable_shear_MPa / pin.shear_MPa(1), self.allowable_pressure_MPa / pressure_MPa
        )


class Screw(Section):
    """A trapezoidal stem in a turning nut."""

    diameter_mm: float = Field(ge=6, le=400)
    pitch_mm: float = Field(ge=1, le=50)
    starts: int = Field(1, ge=1, le=6)
    friction: float = Field(ge=0.01, le=0.5)
    nut_length_mm: Size
    yield_MPa: Strength
    allowable_pressure_MPa: Strength = 15
    buckling_length_mm: float = Field(ge=10, le=30000)
    yield_safety: Safety = 2
    buckling_safety: Safety = 3
    thrust_C_N: Rating | None = None  # of the roller thrust bearing under the nut
    thrust_C0_N: Rating | None = None

    @model_validator(mode="after")
    def _has_core(self) -> Self:
        if 2 * self.pitch_mm > self.diameter_mm:
            raise ValueError("the thread leaves no core. Check diameter_mm and pitch_mm")
        return self

    @property
    def thread(self) -> PowerScrew:
        return PowerScrew(self.diameter_mm, self.pitch_mm, self.friction, self.starts)

    @property
    def allowed_torque_Nm(self) -> float:
        """The highest torque on the nut at which stress, thread pressure and buckling all pass."""
        thread = self.thread
        per_newton_Nm = thread.raise_torque_Nm(1)
        return per_newton_Nm * min(
            self.yield_MPa / self.yield_safety / thread.von_mises_MPa(1, per_newton_Nm),
            self.allowable_pressure_MPa / thread.thread_pressure_MPa(1, self.nut_length_mm),
            thread.buckling_load_N(self.buckling_length_mm, self.yield_MPa) / self.buckling_safety,
        )


class TorqueTube(Section):
    """A tube with strain gauges, in line with a shaft."""

    diameter_mm: float = Field(ge=4, le=500)
    wall_mm: float = Field(ge=0.2, le=250)
    allowable_shear_MPa: Strength

    @model_validator(mode="after")
    def _is_hollow(self) -> Self:
        if self.bore_mm < 0:
            raise ValueError("wall_mm is more than half of diameter_mm. Check both")
        return self

    @property
    def bore_mm(self) -> float:
        return self.diameter_mm - 2 * self.wall_mm


class Disc(Section):
    """One inertia of a torsional chain, and the spring to the next. Both at their own speed."""

    name: str = Field(max_length=60)
    inertia_kg_m2: float = Field(ge=1e-10, le=1e6)
    shaft: int = Field(1, ge=1, le=13)
    throw: bool = False  # adds the engine's rod and piston
    stiffness_Nm_rad: float | None = Field(None, ge=0.01, le=1e12)
    joint: Literal["throw", "mesh"] | None = None  # computes the stiffness instead


class Torsion(Section):
    title: str = Field("", max_length=60)
    orders: tuple[Order, ...] = Field((1,), min_length=1, max_length=50)  # a turn of shaft 1
    main_orders: tuple[Order, ...] = Field((), max_length=50)  # must miss the rated speed
    disc: tuple[Disc, ...] = Field(min_length=2, max_length=50)

    @model_validator(mode="after")
    def _is_joined(self) -> Self:
        for disc in self.disc[:-1]:
            if (disc.stiffness_Nm_rad is None) == (disc.joint is None):
                raise ValueError(f"give the disc {disc.name!r} either stiffness_Nm_rad or joint")
        if self.disc[-1].stiffness_Nm_rad or self.disc[-1].joint:
            raise ValueError("no spring follows the last disc. Take out its stiffness or joint")
        return self


@dataclass(frozen=True)
class LineLoad:
    """The load of a machine that moves along a line, each force at its worst place."""

    output: Literal["sprocket", "rack", "drum"] | Screw
    resisting_N: float
    """Against the motion, friction included."""
    pulling_N: float
    """What would drive the motor if the brake let go."""
    mass_kg: float
    spring_N: float = 0.0
    """A counterbalance's lift, which is already taken off the other forces."""
    stop_s: float = 1.0


@dataclass(frozen=True)
class Duty:
    """What sizing must know of a machine, in terms that fit every machine."""

    torque_Nm: float
    speed_rpm: float
    line: LineLoad | None = None
    thrust_N: float = 0.0
    """On the last shaft, toward the bearing that its `output_thrust` names."""
    motor: Motor | None = None
    """Of a machine that is no `Actuator`."""
    generator: Motor | None = None
    tubes: Mapping[int, TorqueTube] = field(default_factory=dict)
    """By the number of their shaft."""
    throw: "CrankThrow | None" = None


class Parts(Section):
    service: Service = Field(default_factory=Service)
    criteria: Criteria = Field(default_factory=Criteria)
    coupling: Coupling | None = None
    resistor: Resistor | None = None
    shaft: tuple[Shaft, ...] = Field((), max_length=13)
    chain: Chain | None = None  # on an output sprocket
    cable: Cable | None = None  # on an output drum
    pin: Pin | None = None
    torsion: tuple[Torsion, ...] = Field((), max_length=4)

    @field_validator("shaft")
    @classmethod
    def _each_shaft_once(cls, shafts: tuple[Shaft, ...]) -> tuple[Shaft, ...]:
        if len({shaft.number for shaft in shafts}) < len(shafts):
            raise ValueError("two shafts have one number. Count them from the motor's, which is 1")
        return shafts

    def duty(self) -> Duty:
        """Each kind of machine says here what loads its drivetrain."""
        raise NotImplementedError

    def variants(self) -> dict[str, Self]:
        """The other builds of this machine that sizing checks too, by name."""
        return {}
