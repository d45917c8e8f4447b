"""The firmware on real MicroPython. That rig locks the heap in every tick, and while moving."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gatefw.link import frames
from gatemech import change_description, load_description
from gatesim import load_scenario, make_scenario, simulate
from gatesim.machines.door.scenario import single_faults
from gatesim.proof.campaign import run_campaign
from gatesim.rigs import unix
from gatesim.rigs.bytecode import FIRMWARE_ROOT, compile_firmware, firmware_sources
from support.rigs import assert_identical

TESTS = Path(__file__).parents[1]
SCENARIOS = sorted((TESTS / "gatesim" / "scenarios" / "door").glob("*.toml"))
DOOR = load_description("door")


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_the_example_scenarios_pass_with_identical_traces(path):
    assert assert_identical(DOOR, load_scenario(path, DOOR))[0] == ()


@pytest.mark.parametrize(
    ("preset", "changes"),
    [("door", {}), ("door", {"drive.kind": "contactors", "encoder.fitted": False}), ("slider", {})],
)
def test_a_cycle_has_identical_traces(preset, changes):
    assert assert_identical(change_description(load_description(preset), changes), None)[0] == ()


def test_every_fault_strikes_a_moving_door_without_an_allocation():
    events = []
    for number, fault in enumerate(single_faults(DOOR)):
        at_s = 1 + 3.5 * number
        events += [
            {"at_s": at_s, "press": "close" if number % 2 else "open"},
            {"at_s": at_s + 0.8, "fault": fault, "for_s": 0.5},
            {"at_s": at_s + 1.5, "press": "stop"},
            {"at_s": at_s + 3.2, "console": "reset"},
        ]
    data = {"start": 1000, "duration_s": at_s + 4, "event": events}
    assert_identical(DOOR, make_scenario(DOOR, data))


@pytest.mark.parametrize("seed", range(3))
def test_random_scenarios_have_identical_traces(seed):
    assert_identical(DOOR, make_scenario(DOOR, next(run_campaign(DOOR, seed, range(1))).keys))


def test_the_locked_heap_does_catch_an_allocation(monkeypatch, tmp_path):
    source = "gatefw/control/switches.py"
    text = (FIRMWARE_ROOT / source).read_text()
    shutil.copytree(FIRMWARE_ROOT / "gatefw", tmp_path / "gatefw")
    (tmp_path / source).write_text(
        text.replace("return self.operated", "return [self.operated][0]")
    )
    monkeypatch.setattr("gatesim.rigs.bytecode.FIRMWARE_ROOT", tmp_path)
    monkeypatch.setattr(unix, "unix_modules", lambda: compile_firmware(firmware_sources(), None))
    result = simulate(DOOR, make_scenario(DOOR, {"duration_s": 0.02}), rig="micropython")
    assert [violation.monitor for violation in result.violations] == ["exception"]


@pytest.mark.parametrize("preset", ["door", "slider", "weir", "valve", "stand"])
def test_no_value_leaves_31_bits(preset):
    command = [sys.executable, TESTS / "support" / "narrow.py", preset]
    command += SCENARIOS if preset == "door" else []
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    checked, *wide = output.splitlines()
    assert int(checked) > 100_000
    assert wide == []


@pytest.mark.parametrize("architecture", ["armv6m", "xtensawin"])
def test_mpy_cross_compiles_all_firmware(architecture):
    sources = firmware_sources()
    assert len(compile_firmware(sources, architecture)) == len(sources) > 40


@given(st.integers(0, 65535), st.integers(0, 255), st.binary(max_size=104), st.data())
def test_a_frame_is_plain_text_and_any_damage_is_noticed(number, kind, payload, data):
    line = frames.encode(number, kind, payload)
    assert frames.decode(line) == (number, kind, payload)
    assert line[1:-1].isalnum()
    assert len(line) < 260
    at = data.draw(st.integers(0, len(line) - 2))
    other = data.draw(
        st.binary(max_size=2).filter(lambda text: text.lower().strip() != line[at : at + 1])
    )
    damaged = line[:at] + other + line[at + 1 :]
    with pytest.raises(ValueError, match=r"damaged|digit|Odd"):
        frames.decode(damaged)
