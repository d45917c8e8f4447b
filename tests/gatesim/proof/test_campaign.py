"""Campaigns: what they draw, that a branch equals a plain run, and what they report."""

import json
from functools import cache
from pathlib import Path

from gatemech import load_description
from gatesim import make_scenario, simulate
from gatesim.machines.lookup import start_simulation
from gatesim.proof.campaign import run_campaign

RUNS = {"door": 360, "slider": 180}


@cache
def campaign(preset):
    return list(run_campaign(load_description(preset), 1, range(RUNS[preset]), 1))


def test_a_campaign_finds_no_failure():
    for preset in RUNS:
        assert [run.violations for run in campaign(preset) if run.violations] == []


def test_it_aims_and_draws_a_power_cut_on_top_of_one_fault():
    for preset in RUNS:
        runs = campaign(preset)
        assert sum(run.made_contact for run in runs) >= len(runs) / 2
        faults = [[e["fault"] for e in run.keys["event"] if "fault" in e] for run in runs]
        assert max(len([name for name in names if name != "power_loss"]) for names in faults) == 1
        assert sum(len(names) == 2 for names in faults) > len(runs) / 10


def test_a_branch_replays_from_a_plain_scenario_wherever_the_blocks_are_cut():
    for preset in RUNS:
        description = load_description(preset)
        for run in campaign(preset)[::11]:
            scenario = make_scenario(description, run.keys)
            whole, cut = simulate(description, scenario), start_simulation(description, scenario)
            while (left_s := scenario.duration_s - cut.time_s) > 1e-6:
                cut.advance(min(left_s, 0.735))
                cut.judge.flush()
            for result in (whole, cut.result()):
                assert (result.violations, result.residual_risks) == (
                    run.violations,
                    run.residual_risks,
                )


def test_a_failure_is_shrunk_replays_and_lies_in_one_shard(gatedrive, tmp_path):
    door = tmp_path / "door.toml"
    door.write_text(
        gatedrive("new", "door").stdout.replace("true\nresistance", "false\nresistance")
    )

    def summary(*options):
        done = gatedrive("campaign", door, "--runs=16", "--json", "--out", tmp_path, *options)
        return json.loads(done.stdout)

    whole = summary("--jobs=2", "--report", tmp_path / "c.html")
    parts = [summary("--jobs=1", f"--shard={part}/2")["failures"] for part in (1, 2)]
    assert [f["violations"] for f in parts[0] + parts[1]] == [
        f["violations"] for f in whole["failures"]
    ]
    assert (whole["passed"], whole["verdict"]) == (False, "fail")
    replay = Path(whole["failure_kinds"][0]["file"])
    assert replay.read_text().count("[[event]]") == 2
    done = gatedrive("sim", door, replay)
    assert (done.returncode, "above 400 N" in done.stdout) == (1, True)
    assert "Never met" in (tmp_path / "c.html").read_text()


def test_it_counts_residual_risks_by_kind_and_says_what_it_never_met(gatedrive, tmp_path):
    done = gatedrive("campaign", "door", "--runs=48", "--json", "--residuals", "--out", tmp_path)
    summary = json.loads(done.stdout)
    kind, coverage = summary["residual_risks"][0], summary["coverage"]
    path = tmp_path / f"door-seed0-run{kind['run']}-residual.toml"
    replay = gatedrive("sim", "door", path, "--json")
    assert kind["monitor"] in str(json.loads(replay.stdout)["runs"][0]["residual_risks"])
    assert kind["runs"] >= 1
    never = sum(map(len, coverage["never_met"].values()))
    assert 0 < coverage["pairs_met"] == coverage["pairs"] - never < coverage["pairs"]
