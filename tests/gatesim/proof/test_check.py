"""What `check` demands, what it advises, and which faults it finds to be latent."""

import re
from dataclasses import replace

import pytest

from gatemech import change_description, load_description
from gatesim import load_scenario, make_scenario, simulate
from gatesim.engine.cases import Case, Remedy
from gatesim.engine.faults import BOARD_FAULTS
from gatesim.machines.door import record
from gatesim.machines.door.scenario import single_faults
from gatesim.proof import advice
from gatesim.proof.check import check_cases, run_case, run_check
from gatesim.proof.replay import replay, scenario_files

DOOR = load_description("door")
WORN = "brake_worn and emergency stop at 945 mm, closing"
DIP = "Power dip at contact at 300 mm, closing, then step"
PARTED = "chain_break at 1050 mm, closing"


def named(description, *names):
    cases = {case.name: case for case in check_cases(description)}
    return [cases[name] for name in names]


def monitors(findings):
    return [finding.monitor for finding in findings]


@pytest.mark.parametrize("preset", ["door", "slider", "weir", "valve", "stand"])
def test_no_two_cases_share_a_name_and_each_lasting_fault_has_a_cycle_and_a_cover(preset):
    cases = check_cases(load_description(preset))
    assert len({case.name for case in cases}) == len(cases)
    injected = {event.fault for case in cases for event in case.scenario.event if event.fault}
    covered = {case.probe.fault for case in cases if case.probe and case.probe.cover}
    assert covered == injected - set(BOARD_FAULTS)


def test_every_single_fault_strikes_a_door_at_a_contact():
    groups = {case.group for case in check_cases(DOOR) if "at contact" in case.name}
    assert groups >= {*single_faults(DOOR), "brake_welded", "edge_deaf", "encoder_slips"}


@pytest.mark.parametrize(
    ("changes", "name", "monitor", "cure"),
    [
        ({"brake.switching": "ac"}, DIP, "force", "Switch the brake on its DC side"),
        ({"edge.fitted": False}, "Force at 300 mm", "force", "Fit a safety edge"),
        ({"fall_arrest.fitted": False}, PARTED, "fall", "Fit a fall arrest ("),
        ({"fall_arrest.trip_speed_mm_s": 3000}, PARTED, "fall", "Fit a fall arrest that trips"),
        ({"edge.fitted": False, "brake.switching": "ac"}, DIP, "force", "Fit all"),
    ],
)
def test_a_missing_device_fails_and_the_advice_names_it(changes, name, monitor, cure):
    door = change_description(DOOR, changes)
    assert run_case(DOOR, *named(DOOR, name)).result.passed
    verdict = run_case(door, *named(door, name))
    assert monitor in monitors(verdict.result.violations)
    assert verdict.advice[0].startswith(cure)


def test_each_limit_that_one_monitor_saw_exceeded_is_a_finding_of_its_own():
    door = change_description(DOOR, {"edge.fitted": False})
    failures = run_check(door, named(door, "Force at 50 mm")).failures
    messages = [failure.worst.message for failure in failures if failure.worst.monitor == "force"]
    assert [message[:24] for message in messages[1:]] == ["force stayed above 150 N"]
    assert messages[0].startswith("peak force")


@pytest.mark.parametrize("name", ["Force at 50 mm", "jam at contact at 300 mm, closing"])
def test_a_case_of_contact_that_never_touches_fails(name):
    stuck = change_description(DOOR, {"load.friction_N": 9000})
    verdict = run_case(stuck, *named(stuck, name))
    assert "never reached the meter" in str(verdict.result.violations)


def test_the_advised_fall_arrest_holds_a_worn_brake_to_300_mm():
    (case,) = named(DOOR, WORN)
    verdict = run_case(DOOR, case)
    assert verdict.result.verdict == "residual"
    assert verdict.result.figures["fall_mm"] > 300
    speed_mm_s = re.search(r"fall_arrest.trip_speed_mm_s = (\d+)", " ".join(verdict.advice))[1]
    cured = change_description(DOOR, {"fall_arrest.trip_speed_mm_s": int(speed_mm_s)})
    assert simulate(cured, case.scenario).figures["fall_mm"] <= 300
    assert simulate(cured).verdict == "pass"


@pytest.mark.parametrize(
    "changes",
    [
        {"encoder.counts_per_turn": 128},  # changes nothing
        {"fall_arrest.trip_speed_mm_s": 100},  # ends the fall, but trips in every close
        {"fall_arrest.trip_speed_mm_s": 1},  # is no valid description
    ],
)
def test_a_remedy_that_does_not_cure_is_not_offered(monkeypatch, changes):
    machine = replace(record.MACHINE, remedies=lambda door: [Remedy("Try this", (changes,))])
    monkeypatch.setattr(advice, "machine_of", lambda description: machine)
    verdict = run_case(DOOR, *named(DOOR, WORN))
    assert verdict.advice == (f"Nothing that was tried cures it: {next(iter(changes))}.",)


def test_residual_risks_are_ranked_by_harm_and_each_shows_its_worst_case():
    stop = "Stop at contact at 300 mm, closing, then step"
    blows = [f"edge_deaf at contact at {place_mm} mm, closing" for place_mm in (300, 840)]
    checkup = run_check(DOOR, named(DOOR, stop, WORN, *blows))
    crush, fall, *others = checkup.residual_risks
    assert monitors([crush.worst, fall.worst]) == ["force", "fall"]
    assert stop in [risk.case.name for risk in others]
    peaks_N = [one.result.figures["peak_contact_force_N"] for one in checkup.verdicts[2:]]
    assert crush.worst.figure == pytest.approx(max(peaks_N), abs=0.01)
    assert len(crush.verdicts) == 2


@pytest.mark.parametrize(
    ("preset", "unseen", "seen_moving", "seen_at_once"),
    [
        ("door", "heartbeat_welded", "encoder_dead", "motor_hot"),
        ("weir", "float_stuck", "encoder_dead", "level_wire_open"),
        ("valve", "heartbeat_welded", "encoder_dead", "motor_hot"),
        ("stand", "heartbeat_welded", "coupling_broken", "motor_hot"),
    ],
)
def test_latent_faults_are_found_by_running(preset, unseen, seen_moving, seen_at_once):
    description, faults = load_description(preset), ("", seen_at_once, seen_moving, unseen)
    cases = [case for case in check_cases(description) if case.probe and case.probe.fault in faults]
    found = [latent.to_json() for latent in run_check(description, cases).latent_faults]
    assert len(cases) == len(faults)
    assert [(latent["fault"], latent["hidden"]) for latent in found] == [
        (unseen, "full_cycle"),
        (seen_moving, "at_rest"),
    ]


def test_a_file_replays_with_the_demands_of_its_case(tmp_path):
    door = change_description(DOOR, {"fall_arrest.trip_speed_mm_s": 3000})
    (case,) = named(door, PARTED)
    ((name, text),) = scenario_files(run_check(door, [case]))
    (tmp_path / name).write_text(text)
    assert simulate(door, case.scenario).verdict == "residual"
    assert replay(door, load_scenario(tmp_path / name, door)).verdict == "fail"
    assert replay(DOOR, load_scenario(tmp_path / name, DOOR)).passed


def test_file_names_are_safe_and_distinct():
    keys = {"duration_s": 0.1, "expect": {"state": "open"}}
    titles = ("../a/b", "a b", "A\\B")
    cases = [Case("x", make_scenario(DOOR, keys | {"title": title})) for title in titles]
    names = [name for name, _ in scenario_files(run_check(DOOR, cases))]
    assert names == ["fail-x-a-b.toml", "fail-x-a-b-2.toml", "fail-x-a-b-3.toml"]
