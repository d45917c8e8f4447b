"""Search every state of the door's table. The exit status is 1 if anything is found."""

import argparse
import sys
from collections import Counter

from gatemech import load_description
from gatesim.proof.campaign import run_campaign
from gatesim.proof.search.door import proof
from gatesim.proof.search.door.world import MACHINES


def check_rules() -> bool:
    holds = True
    for machine in MACHINES:
        world, reached = proof.searched(machine)
        print(
            f"{machine}: {len(reached.parents):,} states, {reached.transitions:,} transitions, "
            f"{len(reached.users)} of {len(world.table)} cells, "
            f"{len(reached.counterexamples)} rules broken"
        )
        for found in reached.counterexamples.values():
            print(found.tell(world))
            holds = False
    return holds


def check_mutants() -> bool:
    chosen = proof.all_mutants()
    fates = list(proof.fates(chosen))
    for rule, count in Counter(fate.rule for fate in fates if fate.rule).most_common():
        print(f"{count:4} caught by: {rule}")
    left = [fate for fate in fates if not fate.rule]
    for fate in left:
        print(f"{'harmless' if fate.excuse else 'SURVIVED'}: {fate.mutant}: {fate.excuse}")
    survivors = sum(not fate.excuse for fate in left)
    print(
        f"{len(fates)} mutants of {len({cell for cell, _ in chosen})} safety cells: "
        f"{len(fates) - len(left)} caught, {len(left) - survivors} harmless, {survivors} survived"
    )
    return not survivors


def check_campaigns(runs: int, seed: int) -> bool:
    wide_enough = True
    for machine in MACHINES:
        taken: set[tuple[int, int]] = set()
        for run in run_campaign(load_description(machine), seed, range(runs)):
            for step in proof.unvisited(machine, run.cells - taken):
                print(f"{machine}, run {run.number}: the search never visits {step}")
                wide_enough = False
            taken |= run.cells
        print(f"{machine}: {runs} simulated runs took {len(taken)} different steps")
    return wide_enough


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mutants", action="store_true", help="also change each safety cell")
    parser.add_argument("--runs", type=int, default=0, help="also check a campaign's steps")
    parser.add_argument("--seed", type=int, default=1, help="of that campaign")
    options = parser.parse_args()
    good = check_rules()
    # A rule that is broken already would catch any mutant.
    good = good and (not options.mutants or check_mutants())
    good = good and (not options.runs or check_campaigns(options.runs, options.seed))
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
