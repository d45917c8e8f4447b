"""Scenario files: what happens, when, and what is expected. Each machine adds its own actions."""

import os
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Literal, Self, get_args

from pydantic import Field, PrivateAttr, field_validator, model_validator

from gatemech.description.base import Actuator, Description
from gatemech.description.loading import change_description
from gatemech.errors import InputError
from gatemech.files.section import Section, suggest, validate
from gatemech.files.toml import read_toml
from gatesim.engine.faults import AXIS_FAULTS, BOARD_FAULTS, BUS_FAULTS, SIZES, WIRING_FAULTS

MAXIMUM_EVENTS = 10_000
MAXIMUM_DURATION_S = 7 * 24 * 3600

Keys = dict[str, Any]  # of a scenario or an event, as a file would give them

_TRIGGERS = ("at_s", "below_mm", "above_mm")
_SIZES = ("size_percent", "size_ms")


class Event(Section):
    """One trigger and one action. Every field but the triggers, sizes and `for_s` is an action."""

    faults: ClassVar[dict[str, str]] = BOARD_FAULTS | AXIS_FAULTS | WIRING_FAULTS | BUS_FAULTS

    at_s: float | None = Field(None, ge=0, le=MAXIMUM_DURATION_S)
    below_mm: float | None = None
    above_mm: float | None = None
    for_s: float | None = Field(None, gt=0, le=MAXIMUM_DURATION_S)
    size_percent: float | None = Field(None, ge=0, le=100)
    size_ms: float | None = Field(None, gt=0, le=5000)

    console: str | None = Field(None, max_length=400)
    press: Literal["open", "close", "stop", "step", "emergency"] | None = None
    fault: str | None = None

    @field_validator("fault")
    @classmethod
    def _known_fault(cls, name: str | None) -> str | None:
        if name is not None and name.strip().lower() not in cls.faults:
            raise ValueError(f"{name!r} is unknown. {suggest(name, cls.faults)}")
        return name and name.strip().lower()

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        for names in (_TRIGGERS, self._action_names()):
            if sum(getattr(self, name) is not None for name in names) != 1:
                raise ValueError(f"give exactly one of {', '.join(names)}")
        size = SIZES.get(self.fault or "")
        for key in _SIZES:
            if getattr(self, key) is not None and not (size and size.key == key):
                sized = ", ".join(name for name, other in SIZES.items() if other.key == key)
                cure = f"Give {size.key}" if size else "Take it out"
                raise ValueError(f"{key} goes only with the faults {sized}. {cure}")
        return self

    @classmethod
    @cache
    def _action_names(cls) -> list[str]:
        return [name for name in cls.model_fields if name not in (*_TRIGGERS, *_SIZES, "for_s")]

    @property
    def action(self) -> tuple[str, Any]:
        name = next(name for name in self._action_names() if getattr(self, name) is not None)
        return name, getattr(self, name)

    @property
    def kind(self) -> str:
        """The action without its amounts, such as "console goto" or "obstacle_mm"."""
        name, value = self.action
        words = value.lower().split() if isinstance(value, str) else []
        return " ".join([name, *words[:1]])

    @property
    def size(self) -> float:
        """Of its fault; 0 for one that has no size."""
        size = SIZES.get(self.fault or "")
        given: float | None = getattr(self, size.key) if size else 0
        return size.usual if size and given is None else given or 0

    @property
    def place_mm(self) -> float:
        """Of a trigger by position."""
        return (self.above_mm if self.below_mm is None else self.below_mm) or 0


class Expect(Section):
    """What must hold when the run ends."""

    state: str | None = None
    fault: str | None = None  # the latched fault's name, or "none"
    position_mm: float | None = None
    within_mm: float = Field(3, gt=0)


class Scenario(Section):
    states: ClassVar[tuple[str, ...]] = ()

    format: Literal[1] = 1
    title: str = Field("", max_length=200)
    start: Literal["closed", "open"] | float = "closed"
    duration_s: float = Field(gt=0, le=MAXIMUM_DURATION_S)
    seed: int = Field(0, ge=0, lt=2**63)
    set: dict[str, Any] = Field(default_factory=dict)
    actual: dict[str, Any] = Field(default_factory=dict)
    event: tuple[Event, ...] = Field((), max_length=MAXIMUM_EVENTS)
    expect: Expect = Field(default_factory=Expect)

    _path: Path | None = PrivateAttr(None)

    @field_validator("start", mode="wrap")
    @classmethod
    def _one_message(cls, value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except ValueError:
            raise ValueError('give "closed", "open" or a position in mm') from None

    @field_validator("expect")
    @classmethod
    def _known_state(cls, expect: Expect) -> Expect:
        if expect.state is not None and expect.state.lower() not in (*cls.states, "off"):
            raise ValueError(
                f"state {expect.state!r} is unknown. {suggest(expect.state, cls.states)}"
            )
        return expect

    @classmethod
    def of(cls, data: Keys) -> Self:
        return validate(cls, data, "scenario")

    @classmethod
    def event_type(cls) -> type[Event]:
        kind: type[Event] = get_args(cls.model_fields["event"].annotation)[0]
        return kind

    @property
    def path(self) -> Path | None:
        """The file that it came from. Paths inside it are relative to that."""
        return self._path

    @property
    def name(self) -> str:
        return self.title or (self._path.stem if self._path else "scenario")

    @property
    def source(self) -> str:
        return str(self._path or self.name)

    def apply_set(self, description: Description) -> Description:
        """Return the description that plant and firmware both know in this scenario."""
        return change_description(description, self.set, f"{self.source}: [set]")

    def start_mm(self, description: Actuator) -> float:
        if isinstance(self.start, str):
            return description.travel_mm if self.start == "open" else 0.0
        if not 0 <= self.start <= description.travel_mm:
            raise InputError(
                f"{self.source}: start = {self.start:g} is outside the travel. "
                f"Give 0 to {description.travel_mm:g} mm."
            )
        return self.start

    def to_toml(self) -> str:
        import tomli_w

        data = {"format": 1, **self.model_dump(exclude_defaults=True)}
        events = data.pop("event", ())
        tables = (f"\n[[event]]\n{tomli_w.dumps(event)}" for event in events)
        return tomli_w.dumps(data) + "".join(tables)


def read_scenario(
    path: str | os.PathLike[str], model: type[Scenario], description: Description
) -> Scenario:
    data, source = read_toml(path), os.fspath(path)
    problems: list[str] = []
    try:
        scenario = validate(model, data, source)
    except InputError as error:
        problems += error.problems
    tables = {key.lower(): value for key, value in data.items() if isinstance(value, dict)}
    for name in ("set", "actual"):
        try:
            changes = tables.get(name, {})
            description = change_description(description, changes, f"{source}: [{name}]")
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    scenario._path = Path(path)
    if isinstance(description, Actuator):
        scenario.start_mm(description)
    return scenario
