"""What the monitors measure by. Demands come from the description, so no defect can shrink them."""

from typing import NamedTuple, Self

from gatemech.description.process import ProcessActuator


class Yardstick(NamedTuple):
    # As described
    lead_mm: float
    rated_mm_s: float
    creeps: bool
    limps: bool  # its motor can still run with one lead open
    # As built: where the ends are, and by how much sooner than described the limits operate
    travel_mm: float
    displaced_mm: float
    deepened_mm: float  # by how much further than described the hard stops are
    lever_m: float

    @classmethod
    def of(cls, described: ProcessActuator, actual: ProcessActuator) -> Self:
        return cls(
            described.limits.lead_mm,
            1000 * described.rated_speed_m_s,
            described.drive.kind != "contactors",
            described.motor.kind != "dc",
            actual.travel_mm,
            actual.limits.lead_mm - described.limits.lead_mm,
            actual.limits.hard_stop_mm - described.limits.hard_stop_mm,
            actual.lever_m,
        )

    @property
    def limits_mm(self) -> tuple[float, float]:
        """Where the closed and the open limit truly operate."""
        lead_mm = self.lead_mm + self.displaced_mm
        return lead_mm, self.travel_mm - lead_mm
