"""Descriptions and scenarios as users write them, all the way into a run."""

import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings

from gatemech.description.loading import change_description, describe, load_description
from gatemech.errors import InputError
from gatemech.files.toml import read_toml
from gatemech.presets import preset_path
from gatesim.machines.lookup import load_scenario, make_scenario, simulate, start_simulation
from support.mutation import mutations

SAMPLES = Path(__file__).parents[1] / "samples" / "v1"
SCENARIO = SAMPLES / "scenario.toml"
DOOR = load_description("door")


def refusal(tmp_path, text):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(InputError) as error:
        load_scenario(path, DOOR)
    return [problem.removeprefix(f"{path}: ") for problem in error.value.problems]


def test_the_version_1_samples_still_run():
    description = load_description(SAMPLES / "description.toml")
    result = simulate(description, load_scenario(SCENARIO, description))
    assert (description.ratio, description.load.moving_mass_kg) == (50, 110)
    assert result.violations == ()
    assert result.figures["peak_contact_force_N"] > 48  # the edge switched
    assert any(line.startswith("ok state=opening") for _, line in result.console)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("# mass_kg = 129.3", "mass_kg = 20"),
        ("# mass_kg = 129.3", "mass_kg = 70"),
        ("# mass_kg = 129.3", "mass_kg = 165"),
        ("teeth = [17, 107]", "teeth = [17, 85]"),
        ("teeth = [17, 90]", "teeth = [13, 90]"),
        ("teeth = [20, 30]", "teeth = [20, 60]"),
        ("height_mm = 2100", "height_mm = 2600"),
        ("diameter_mm = 150", "diameter_mm = 100"),
    ],
)
def test_a_user_who_changes_one_number_changes_nothing_else(tmp_path, old, new):
    text = preset_path("door").read_text()
    assert old in text
    (tmp_path / "mine.toml").write_text(text.replace(old, new))
    result = simulate(load_description(tmp_path / "mine.toml"))
    assert result.violations == ()
    assert {"opening_s", "closing_s"} <= set(result.figures)
    assert result.figures["stop_error_mm"] <= 3
    assert result.figures["rollback_mm"] <= 2


def test_a_scenario_from_notepad_in_capitals_is_the_same(tmp_path):
    text = SCENARIO.read_text()
    for word in ("[[event]]", "at_s", "press", '"close"', "host_not_reading", '"blocked"', "start"):
        text = text.replace(word, word.upper())
    (tmp_path / "mine.toml").write_text(text, encoding="utf-16", newline="\r\n")
    saved, clean = (load_scenario(path, DOOR) for path in (tmp_path / "mine.toml", SCENARIO))
    assert saved.model_dump() == clean.model_dump()


def test_a_written_scenario_reads_back():
    scenario = load_scenario(SCENARIO, DOOR)
    again = make_scenario(DOOR, tomllib.loads(scenario.to_toml()))
    assert again.model_dump() == scenario.model_dump()


def test_a_changed_key_needs_no_quotes():
    bare = tomllib.loads("load.mass_kg = 145")
    assert change_description(DOOR, bare) == change_description(DOOR, {"load.mass_kg": 145})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[event]\nat_s = 1", "Write [[event]] with double brackets"),
        ("[[event]]\nat_s = 1", "event[1]: give exactly one of console"),
        ("[[event]]\nat_s = 1\nfault = 'jamm'", "Did you mean jam?"),
        ("[[event]]\nat_s = 1\npress = 'open'\nseed = 1", "Move it to the top"),
        ("[expect]\nstate = 'opened'", "Did you mean open"),
        ("start = 'half'", '"closed", "open" or a position'),
        ("start = nan", '"closed", "open" or a position'),
        ("start = 2500", "Give 0 to 2100 mm"),
        ("format = 2", "newer than this gatedrive"),
        ("[[event]]\nat_s = 1\npress = 'open'\n" * 10_001, "limit of 10,000"),
    ],
    ids=lambda text: text[:30],
)
def test_a_slip_is_named_with_its_cure(tmp_path, text, words):
    [problem] = refusal(tmp_path, f"duration_s = 10\n{text}\n")
    assert words in problem


def test_all_errors_of_a_scenario_come_at_once(tmp_path):
    text = "duration_s = 1e9\n[[event]]\nat_s = 1\nbelow_mm = 5\npress = 'open'\nfor_s = -1\n"
    text += "[set]\nload.height_mm = 2.1\n[ACTUAL]\nload.mas_kg = 140\n"
    duration, length, triggers, known, actual = refusal(tmp_path, text)
    assert known.startswith("[set]: load.height_mm = 2.1")
    assert actual == "[actual]: load.mas_kg: unknown key. Did you mean mass_kg?"
    assert "at most 604800" in duration
    assert length.startswith("event[1].for_s = -1")
    assert "exactly one of at_s" in triggers


def runs_or_is_refused(build):
    try:
        simulation = build()
    except InputError as error:
        assert all(problem.isprintable() for problem in error.problems)
        return
    with simulation:
        simulation.advance(0.7)
        simulation.act(press="step")
        simulation.advance(1.5)
        assert "exception" not in [violation.monitor for violation in simulation.finish()]


@settings(max_examples=150)
@given(mutations(read_toml(SAMPLES / "description.toml")))
def test_a_spoilt_description_runs_or_is_refused(data):
    runs_or_is_refused(lambda: start_simulation(describe(data, "mine.toml")))


@settings(max_examples=150)
@given(mutations(read_toml(SCENARIO)))
def test_a_spoilt_scenario_runs_or_is_refused(data):
    runs_or_is_refused(lambda: start_simulation(DOOR, make_scenario(DOOR, data)))
