"""The manual's pages on descriptions and scenarios keep up with the code."""

import re
import tomllib
from pathlib import Path

import pytest

from gatemech.description import door, parts
from gatemech.description.loading import load_description
from gatemech.files.fields import fields_of, tables_in
from gatesim.engine.scenario import Expect
from gatesim.machines.door.model import Model
from gatesim.machines.door.scenario import Event, Scenario
from gatesim.machines.lookup import make_scenario, simulate

DOCS = Path(__file__).parents[2] / "docs"
DESCRIPTIONS = (DOCS / "descriptions.md").read_text(encoding="utf-8")
SCENARIOS = (DOCS / "scenarios.md").read_text(encoding="utf-8")

SECTIONS = {
    key: tables_in(field)[0]
    for key, field in fields_of(door.Machine).items()
    if tables_in(field) and key not in (*fields_of(parts.Parts), "stage")
}


def unnamed(names, page):
    return [name for name in names if not re.search(rf'`[\["]*{name}\b', page)]


@pytest.mark.parametrize("section", SECTIONS)
def test_every_key_of_a_door_is_listed(section):
    assert unnamed([section, *fields_of(SECTIONS[section])], DESCRIPTIONS) == []


def test_every_key_state_and_column_of_a_scenario_is_listed():
    names = [key for model in (Scenario, Event, Expect) for key in fields_of(model)]
    assert unnamed([*names, *Scenario.states, *Model.trace_columns], SCENARIOS) == []


def test_the_example_passes_and_its_json_is_explained():
    description = load_description("door")
    example = tomllib.loads(re.search(r"(?s)```toml\n(.*?)```", SCENARIOS)[1])
    result = simulate(description, make_scenario(description, example))
    assert result.violations == ()
    assert unnamed(result.to_json(), SCENARIOS) == []
