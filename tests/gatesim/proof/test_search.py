"""The search: the rules hold, they can fail, and the simulator stays inside what was searched."""

from pathlib import Path

import pytest
import states

from gatefw.apps.door import interlock, naming
from gatefw.apps.door import words as w
from gatemech import load_description
from gatesim import load_scenario
from gatesim.machines.lookup import start_simulation
from gatesim.proof.campaign import run_campaign
from gatesim.proof.search import breadth, mutants
from gatesim.proof.search.door import rules
from gatesim.proof.search.door.proof import PROOF
from gatesim.proof.search.door.world import MACHINES, DoorWorld

pytestmark = pytest.mark.xdist_group("door search")  # so that one worker searches, once

ROOT = Path(__file__).parents[3]
# `make prove` searches the sliding gate in CI.
QUICK_FIRST = ["door", pytest.param("slider", marks=pytest.mark.long)]
SCENARIOS = sorted((ROOT / "tests" / "gatesim" / "scenarios" / "door").glob("*.toml"))


class Counter:
    """From 0 it adds 1 or doubles, up to 20."""

    def __init__(self, forbidden):
        self.forbidden, self.table, self.used = forbidden, {}, set()

    def starts(self):
        return [("start", 0)]

    def transitions(self, number):
        for words, after in (("add", number + 1), ("double", 2 * number)):
            if after <= 20:
                yield words, after, "never that" if after == self.forbidden else ""

    def describe(self, number):
        return str(number)


def test_it_visits_every_state_and_tells_a_shortest_counterexample():
    whole = breadth.search(Counter(None))
    assert (sorted(whole.parents), whole.transitions) == (list(range(21)), 31)
    world = Counter(12)
    found = breadth.search(world).counterexamples["never that"]
    assert [number for _, number in found.path] == [0, 1, 2, 3, 6, 12]
    assert found.tell(world).endswith("5. double: 12")


@pytest.mark.parametrize("machine", QUICK_FIRST)
def test_the_rules_hold_in_every_state(machine):
    world, reached = PROOF.searched(machine)
    assert [found.tell(world) for found in reached.counterexamples.values()] == []


@pytest.mark.long
def test_every_mode_and_every_event_is_reached():
    cells = {cell for machine in MACHINES for cell in PROOF.searched(machine)[1].users}
    assert {mode for mode, _ in cells} == set(range(w.MODE_COUNT))
    assert {event for _, event in cells} == set(range(1, w.EVENT_COUNT))


@pytest.mark.parametrize(
    ("cell", "entry", "rule"),
    [
        ((w.CLOSING, w.TOUCH_BELOW), (w.CLOSING, w.IGNORE), rules.INTO_EDGE),
        ((w.CLOSING, w.TOUCH_BELOW), (w.STOPPING, w.DROP), rules.REVERSES),
        ((w.CLOSING, w.BEAM), (w.CLOSING, w.IGNORE), rules.INTO_BEAM),
        ((w.CLOSING, w.STOP), (w.CLOSING, w.IGNORE), rules.STOPS),
        ((w.CLOSING, w.STUCK), (w.FAULTED, w.DROP), rules.RELIEVED),
        ((w.PINNED, w.FREE_UP), (w.PINNED, w.REFUSE), rules.FREED),
        ((w.FREEING_UP, w.FREE_UP), (w.STOPPING, w.HALT), rules.FREEING_GOES_ON),
        ((w.STOPPED, w.ON_SOMEONE), (w.STOPPED, w.IGNORE), rules.WARNING_SOUNDS),
        ((w.STOPPED, w.MIDWAY), (w.CLOSED, w.IGNORE), rules.TRUE_END),
        ((w.OPEN, w.TIMER), (w.TESTING, w.TEST_FOR_TIMER), rules.ASKED),
        ((w.OPEN, w.BARRED), (w.TESTING, w.TEST_BEAM), rules.HELD_OPEN),
        ((w.HOLD_CLOSING, w.LET_GO), (w.HOLD_CLOSING, w.IGNORE), rules.INTERLOCK_IDLE),
        ((w.FAULTED, w.RESCUE_UP), (w.OPENING, w.OPEN_UP), rules.HOLD_TO_RUN),
        ((w.LOWERING, w.STOP), (w.STOPPING, w.DROP), rules.NEVER_LETS_GO),
    ],
)
def test_a_wrong_cell_breaks_its_rule(cell, entry, rule):
    world, real = PROOF.searched("door")
    with mutants.changed(world, cell, entry):
        found = breadth.explore(world, breadth.Reached(dict(real.parents)), real.users[cell])
        assert rule in (one.rule for one in found)


def test_an_interlock_that_forbids_nothing_is_found(monkeypatch):
    monkeypatch.setattr(interlock, "forbids", lambda *arguments: False)
    assert rules.INTERLOCK_READY in breadth.search(DoorWorld("door")).counterexamples


def test_a_claim_that_is_taken_for_the_end_is_found(monkeypatch):
    real = naming.place
    monkeypatch.setattr(
        naming, "place", lambda facts: w.AT_OPEN if facts & naming.CLAIM_OPEN else real(facts)
    )
    assert rules.TRUE_END in breadth.search(DoorWorld("door")).counterexamples


@pytest.mark.long
def test_a_sample_of_the_safety_cells_cannot_be_changed_unnoticed():
    fates = list(PROOF.fates(PROOF.all_mutants()[::12]))
    assert [fate.mutant for fate in fates if not (fate.rule or fate.excuse)] == []
    assert sum(bool(fate.rule) for fate in fates) > len(fates) * 3 // 4


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_a_scenario_takes_only_steps_that_were_searched(path):
    description = load_description("door")
    scenario = load_scenario(path, description)
    with start_simulation(description, scenario) as simulation:
        simulation.advance(scenario.duration_s)
    assert simulation.rig.cells
    assert PROOF.unvisited("door", simulation.rig.cells) == []


@pytest.mark.parametrize("machine", QUICK_FIRST)
def test_a_campaign_takes_only_steps_that_were_searched(machine):
    runs = run_campaign(load_description(machine), 1, range(120), 1)
    cells = {cell for run in runs for cell in run.cells}
    assert len(cells) > 40
    assert PROOF.unvisited(machine, cells) == []


def test_a_step_outside_the_search_is_named():
    assert PROOF.unvisited("door", [(w.OPEN, w.FREE_DOWN)]) == ["open on free_down"]


def test_the_manual_lists_every_rule_and_exception():
    page = (ROOT / "docs" / "proof.md").read_text().lower()
    texts = [text for name, text in vars(rules).items() if name.isupper() and type(text) is str]
    assert [text for text in texts if text not in page and " " in text] == []


@pytest.mark.parametrize("page", states.PAGES, ids=lambda page: page.path.stem)
def test_the_page_of_modes_is_current(page):
    assert page.path.read_text(encoding="utf-8") == states.render(page), "run make docs"
