"""The weir's and the valve's search: its rules hold, can fail, and cover the simulator's steps."""

from pathlib import Path

import pytest

from gatefw.apps.process import naming
from gatefw.apps.process import words as w
from gatemech import load_description
from gatesim.proof.campaign import run_campaign
from gatesim.proof.search import breadth, mutants
from gatesim.proof.search.process import rules
from gatesim.proof.search.process.proof import PROOF
from gatesim.proof.search.process.world import ProcessWorld

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("machine", PROOF.machines)
def test_the_rules_hold_in_every_state(machine):
    world, reached = PROOF.searched(machine)
    assert [found.tell(world) for found in reached.counterexamples.values()] == []


def test_every_mode_and_every_event_is_reached():
    cells = PROOF.reached_cells()
    assert {mode for mode, _ in cells} == set(range(w.MODE_COUNT))
    assert {event for _, event in cells} == set(range(1, w.EVENT_COUNT))


@pytest.mark.parametrize(
    ("cell", "entry", "rule"),
    [
        ((w.DUTY_WAITING, w.DUTY_DUE), (w.DUTY_WAITING, w.IGNORE), rules.DUTY),
        ((w.DUTY, w.AT_SEAT_LIMIT), (w.DUTY_STOPPING, w.STOP_AT_LIMIT), rules.DUTY),
        ((w.DUTY, w.STOP_TYPED), (w.DUTY_STOPPING, w.HALT_BY_HAND), rules.UNDONE),
        ((w.DUTY_WAITING, w.DUTY_BARRED), (w.DUTY, w.PURSUE), rules.LOCKED),
        ((w.MOVING, w.STOP_PRESSED), (w.MOVING, w.IGNORE), rules.STOP),
        ((w.STOPPED, w.BARRED), (w.MOVING, w.GO), rules.UNASKED),
        ((w.MOVING, w.STOP_TYPED), (w.FAULTED, w.HALT_BY_HAND), rules.INTERLOCK),
        ((w.MOVING, w.AT_LIMIT), (w.MOVING, w.IGNORE), rules.LIMIT),
        ((w.MOVING, w.AT_CLAIM), (w.OPEN, w.END_MOVE), rules.TRUE_END),
        ((w.MOVING, w.BLOCKED), (w.FAULTED, w.LET_GO), rules.EASED),
        ((w.FAULTED, w.SLIP), (w.FAULTED, w.LET_GO), rules.CAUGHT),
        ((w.OPEN, w.MOVE_ASKED), (w.OPEN, w.REFUSE), rules.OBEYED),
        ((w.STOPPING, w.MIDWAY), (w.STOPPING, w.IGNORE), rules.RESTS),
        ((w.OPEN, w.FAULT), (w.OPEN, w.IGNORE), rules.SHOWN),
    ],
)
def test_a_wrong_cell_breaks_its_rule(cell, entry, rule):
    world, real = PROOF.searched("weir")
    with mutants.changed(world, cell, entry):
        found = breadth.explore(world, breadth.Reached(dict(real.parents)), real.users[cell])
        assert rule in (one.rule for one in found)


def test_a_duty_that_believes_a_limit_is_found(monkeypatch):
    monkeypatch.setattr(naming, "limit", lambda _: w.AT_LIMIT)
    assert rules.DUTY in breadth.search(ProcessWorld("weir")).counterexamples


def test_a_sample_of_the_safety_cells_cannot_be_changed_unnoticed():
    fates = list(PROOF.fates(PROOF.all_mutants()[::6]))
    assert [fate.mutant for fate in fates if not (fate.rule or fate.excuse)] == []
    assert sum(bool(fate.rule) for fate in fates) > len(fates) * 3 // 4


@pytest.mark.parametrize("machine", ["weir", "valve"])
def test_a_campaign_takes_only_steps_that_were_searched(machine):
    runs = run_campaign(load_description(machine), 1, range(40), 1)
    cells = {cell for run in runs for cell in run.cells}
    assert len(cells) > 40
    assert PROOF.unvisited(machine, cells) == []


def test_the_manual_lists_every_rule():
    page = (ROOT / "docs" / "proof.md").read_text().lower()
    texts = [text for name, text in vars(rules).items() if name.isupper() and type(text) is str]
    assert len(texts) > 10
    assert [text for text in texts if text not in page] == []
