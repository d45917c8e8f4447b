import os
import re
import subprocess
import sys

USERS_TESTS = """
import pytest

def test_from_a_file(run_scenario):
    assert run_scenario("door", "stays.toml").state == "open"

def test_that_fails(run_scenario):
    run_scenario("door", {"duration_s": 0.5, "expect": {"state": "open"}})

@pytest.mark.parametrize("gatedrive_rig", ["cpython"])
def test_on_its_own_rig(run_scenario):
    result = run_scenario("door", {"duration_s": 0.5, "expect": {"state": "open"}}, check=False)
    assert (result.passed, result.rig) == (False, "cpython")
"""


def test_a_user_s_scenarios_run_on_each_rig_that_is_named(tmp_path):
    (tmp_path / "checks").mkdir()
    (tmp_path / "checks/test_door.py").write_text(USERS_TESTS)
    (tmp_path / "checks/stays.toml").write_text('start = "open"\nduration_s = 0.5\n')
    options = [
        "-p",
        "gatedrive.pytest_plugin",
        "--gatedrive-on=cpython",
        "--gatedrive-on=micropython",
    ]
    output = subprocess.run(
        [sys.executable, "-m", "pytest", *options],
        cwd=tmp_path,
        env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    ).stdout
    assert "2 failed, 3 passed" in output
    assert "failed on micropython" in output
    assert "0.5 s, expect: ended in state closed, not open" in output


FALLS = """
def test_a_fall(run_scenario):
    events = [
        {"at_s": 1, "press": "close"},
        {"below_mm": 900, "fault": "brake_worn"},
        {"below_mm": 900, "press": "emergency", "for_s": 9},
    ]
    result = run_scenario("door", {"start": "open", "duration_s": 12, "event": events})
    assert (result.passed, result.verdict) == (True, "residual")
    assert "fall" in [risk.monitor for risk in result.residual_risks]
"""


def test_a_residual_risk_passes_and_is_listed_even_where_warnings_are_errors(tmp_path):
    (tmp_path / "test_door.py").write_text(FALLS)
    options = ["-p", "gatedrive.pytest_plugin", "-W", "error", "--junitxml=j.xml"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options],
        cwd=tmp_path,
        env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
    summary = done.stdout.split("gatedrive: residual risks")[1]
    assert len(re.findall(r"test_door.py::test_a_fall: .* fall: .*\d{3} mm", summary)) == 1
    assert 'name="residual_risk"' in (tmp_path / "j.xml").read_text()


def test_loading_the_plugin_loads_no_simulator():
    code = "import sys, gatedrive.pytest_plugin; print({'pydantic', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
