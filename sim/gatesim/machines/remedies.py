"""The remedies that `check` tries on every machine with one axis."""

from collections.abc import Iterable
from operator import attrgetter

from gatemech.description.base import Actuator, Description
from gatesim.engine.cases import EVERY_MONITOR, Remedy


def scaled(
    text: str,
    description: Description,
    key: str,
    factors: Iterable[float],
    monitors: tuple[str, ...] = (EVERY_MONITOR,),
) -> Remedy:
    """A remedy that multiplies one number of the description."""
    now = attrgetter(key)(description)
    values = (round(now * factor, None if isinstance(now, int) else 2) for factor in factors)
    return Remedy(text, tuple({key: value} for value in values), monitors)


def missing_parts(description: Actuator) -> list[Remedy]:
    """The usual parts that this machine lacks."""
    found = []
    if description.brake.switching == "ac":
        found.append(Remedy("Switch the brake on its DC side", ({"brake.switching": "dc"},)))
    if description.drive.kind == "contactors":
        found.append(Remedy("Use an inverter", ({"drive.kind": "inverter"},)))
    if not description.encoder.fitted:
        found.append(Remedy("Fit an encoder", ({"encoder.fitted": True},)))
    return found


def larger_parts(description: Actuator) -> list[Remedy]:
    braked, counted = ("fall", "force", "hard_stop"), ("overload", "expect")
    return [
        scaled("Leave more room", description, "limits.hard_stop_mm", (2, 4), ("hard_stop",)),
        scaled("Fit a stronger brake", description, "brake.torque_Nm", (1.5, 2, 3), braked),
        scaled("Fit a finer encoder", description, "encoder.counts_per_turn", (2, 8), counted),
    ]


def axis_remedies(description: Actuator) -> list[Remedy]:
    return missing_parts(description) + larger_parts(description)
