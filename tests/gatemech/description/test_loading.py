import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gatemech.description.loading import change_description, describe, load_description
from gatemech.errors import InputError
from gatemech.files.toml import read_toml
from gatemech.presets import preset_names, preset_path
from support.mutation import mutations

DOOR = load_description("door")
PRESETS = {name: read_toml(preset_path(name)) for name in preset_names()}


def problems(changes):
    with pytest.raises(InputError) as error:
        change_description(DOOR, changes)
    return [problem.removeprefix("door: ") for problem in error.value.problems]


def shouted(value):
    if isinstance(value, dict):
        return {key.upper(): shouted(entry) for key, entry in value.items()}
    return [shouted(entry) for entry in value] if isinstance(value, list) else value


def test_the_door_has_its_published_figures():
    assert DOOR.load.moving_mass_kg == pytest.approx(129.3, abs=0.05)
    assert DOOR.ratio == pytest.approx(49.98, abs=0.01)
    assert DOOR.rated_speed_m_s == pytest.approx(0.215, abs=0.0005)
    assert DOOR.rotor_mass_kg == pytest.approx(445, abs=1)


@pytest.mark.parametrize("name", PRESETS)
def test_keys_may_have_any_letter_case(name):
    assert describe(shouted(PRESETS[name]), name) == load_description(name)


def test_choices_and_quoted_numbers_are_forgiven():
    changes = {"format": "1", "Drive.Kind": " Inverter", "load.height_mm": "2100"}
    assert change_description(DOOR, changes) == DOOR


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("load.height_mm", 2.1, "at least 400. If that is in m, write 2100."),
        ("load.height_mm", 210, "If that is in cm, write 2100."),
        ("load.mass_kg", 129_300, "If that is in g, write 129.3."),
        ("load.density_kg_m3", 0.57, "If that is in g/cm3, write 570."),
        ("motor.power_kW", 370, "If that is in W, write 0.37."),
        ("brake.release_ms", 0.045, "If that is in s, write 45."),
        ("edge.resistance_ohm", 8.2, "If that is in kOhm, write 8200."),
        ("control.open_speed_mm_s", 0.2, "If that is in m/s, write 200."),
        ("stage[1].efficiency", 98, "If that is in percent, write 0.98."),
        ("load.mass_kg", -70, "at least 3. Check the number"),
        ("load.mass_kg", math.nan, "finite"),
        ("load.mass_kg", math.inf, "finite"),
        ("load.mass_kg", "129,3", "no quotes, comma or unit"),
        ("load.friction_N", True, "valid number"),
        ("stage[1].teeth", [0, 107], "at least 1"),
        ("stage[1].teeth", [True, 107], "valid integer"),
        ("stage[1].teeth", 17, "in brackets"),
        ("load.mas_kg", 70, "Did you mean mass_kg?"),
        ("motor.mass_kg", 70, "Move it under [load]."),
        ("load.title", "Mine", "Move it to the top"),
        ("drive.kind", "vfd", "'inverter'"),
        ("load", 70, "should be a table"),
        ("stage[4].teeth", [1, 2], "from [1] to [3]"),
        ("load.height_mm.top", 1, "height_mm has no keys"),
        ("machine", "weir", "cannot be changed"),
        ("format", 2, "newer than this gatedrive"),
    ],
)
def test_a_slip_is_named_once_with_its_key_and_cure(key, value, words):
    [problem] = problems({key: value})
    assert problem.startswith(key)
    assert words in problem


def test_the_floor_may_press_the_edge_but_not_until_it_is_solid():
    assert load_description("door").edge.floor_mm == 0
    assert change_description(load_description("door"), {"edge.floor_mm": 15}).edge.floor_mm == 15
    [problem] = problems({"edge.floor_mm": 40})
    assert "Make floor_mm < solid_mm" in problem


def test_all_errors_come_at_once_those_between_keys_too():
    changes = {
        "stage[9].teeth": [1, 2],
        "stage[2].teeth": [0, 90],
        "stage[2].centre_distance_mm": 68,
        "load.height_mm": 2.1,
        "motor.duty_percent": 0.6,
        "motor.torque_Nm": 26,
        "edge.colour": "black",
        "edge.switch_mm": 60,
    }
    assert {problem.split(":")[0].split(" =")[0] for problem in problems(changes)} == {
        *("stage[9].teeth", "stage[2].teeth[1]", "stage[2]", "load.height_mm"),
        *("motor.duty_percent", "motor", "edge.colour", "edge"),
    }


def test_a_check_between_sections_runs_though_another_section_is_bad():
    assert 'cannot feed motor.kind "induction"' in problems({"drive.kind": "dc", "link.x": 1})[1]


@pytest.mark.parametrize("key", ["motor.frequency_Hz", "motor.frequncy_Hz"])
def test_a_bad_key_is_not_judged_by_its_default(key):
    data = read_toml(preset_path("door"))
    del data["motor"]["frequency_Hz"], data["motor"]["torque_Nm"]
    data["motor"] |= {"speed_rpm": 3400, key.split(".")[1]: "sixty"}  # too fast for 50 Hz
    with pytest.raises(InputError) as error:
        describe(data, "door")
    assert len(error.value.problems) == 1


def test_a_flood_of_errors_is_cut_short():
    listed = problems({f"key{number}": 1 for number in range(500)})
    assert len(listed) == 51
    assert "more problems" in listed[-1]
    assert "limit of 500" in problems({f"key{number}": 1 for number in range(501)})[0]


def test_a_key_cannot_steer_the_terminal():
    assert problems({"load.\x1bc": 1})[0].startswith(r"load.\x1bc: unknown key")


def test_a_missing_section_and_format_say_what_to_add():
    with pytest.raises(InputError, match=r"(?s)Add format = 1 at the top.*section \[motor\]"):
        describe({"title": "Mine"}, "mine.toml")


@pytest.mark.parametrize("name", ["dor", ".", "x" * 5000], ids=lambda name: name[:3])
def test_an_unknown_name_offers_the_presets(name):
    with pytest.raises(InputError, match=r"no such file or preset.*door"):
        load_description(name)


def test_a_change_leaves_the_original_and_its_own_values_alone():
    changes = {"stage[1].teeth": [17, 107], "stage[1].teeth[2]": 100, "load": {"mass_kg": 70}}
    changed = change_description(DOOR, changes)
    assert (changed.stage[0].teeth, changed.load.mass_kg) == ((17, 100), 70)
    assert changes["stage[1].teeth"] == [17, 107]
    assert DOOR.stage[0].teeth == (17, 107)


@settings(max_examples=300)
@given(st.sampled_from(list(PRESETS.values())).flatmap(mutations))
def test_a_spoilt_preset_is_loaded_or_refused_in_plain_lines(data):
    try:
        description = describe(data, "mine.toml")
    except InputError as error:
        assert all(line.startswith("mine.toml: ") and line.isprintable() for line in error.problems)
    else:
        assert change_description(description, {"format": 1}) == description
