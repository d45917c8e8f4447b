"""Rare meetings of faults, buttons and cuts, of the kind that only long campaigns draw."""

import tomllib
from pathlib import Path

import pytest

from gatemech import load_description
from gatesim import make_scenario, simulate

RUNS = [
    pytest.param(path.stem, keys, id=keys["title"])
    for path in sorted((Path(__file__).parent / "corners").glob("*.toml"))
    for keys in tomllib.loads(path.read_text(encoding="utf-8"))["run"]
]


@pytest.mark.parametrize(("preset", "keys"), RUNS)
def test_no_limit_is_exceeded_that_could_be_kept(preset, keys):
    description = load_description(preset)
    assert simulate(description, make_scenario(description, keys)).violations == ()
