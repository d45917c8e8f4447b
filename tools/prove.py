"""Search every state of the tables of modes. The exit status is 1 if anything is found."""

import argparse
import sys
from collections import Counter

from gatemech import load_description
from gatemech.presets import preset_names
from gatesim.proof.campaign import run_campaign
from gatesim.proof.search.door import proof as door
from gatesim.proof.search.process import proof as process
from gatesim.proof.search.questions import Proof

PROOFS = {"door": door.PROOF, "process": process.PROOF}


def check_rules(proof: Proof) -> bool:
    holds = True
    for machine in proof.machines:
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


def check_mutants(proof: Proof) -> bool:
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


def check_campaigns(proof: Proof, runs: int, seed: int) -> bool:
    wide_enough = True
    for machine in (name for name in proof.machines if name in preset_names()):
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
    parser.add_argument("--table", choices=PROOFS, help="only this one")
    options = parser.parse_args()
    all_good = True
    for proof in [PROOFS[options.table]] if options.table else PROOFS.values():
        good = check_rules(proof)
        # A rule that is broken already would catch any mutant.
        good = good and (not options.mutants or check_mutants(proof))
        good = good and (not options.runs or check_campaigns(proof, options.runs, options.seed))
        all_good = all_good and good
    return 0 if all_good else 1


if __name__ == "__main__":
    sys.exit(main())
