"""The cases of `check` as scenario files, and how such a file is judged again."""

import re
from collections.abc import Iterator
from typing import Any

from gatemech.description.base import Description
from gatemech.files.text import printable
from gatesim.engine.result import RunResult
from gatesim.engine.scenario import Scenario
from gatesim.machines.lookup import simulate
from gatesim.proof.check import Checkup, check_cases
from gatesim.proof.verdicts import apply_demands

# A file cannot spell out all that a case demands, so its title names the case.
TITLE_PREFIX = "check: "

_LONGEST_STEM = 80


def scenario_files(checkup: Checkup) -> Iterator[tuple[str, str]]:
    """The name and the text of a file for each case that is no pass, and each latent fault."""
    latent = {one.case.name: one for one in checkup.latent_faults}
    taken: set[str] = set()
    for verdict in checkup.verdicts:
        case, result = verdict.case, verdict.result
        notes = [f"{v.monitor}: {v.message}" for v in (*result.violations, *result.residual_risks)]
        if hidden := latent.get(case.name):
            when = "at rest" if hidden.shown_as else "through a full cycle"
            notes.append(f"Latent: {hidden.fault} stays hidden {when}. {hidden.cover}")
        if not notes:
            continue
        kind = "latent" if result.verdict == "pass" else result.verdict
        stem = re.sub(r"[^a-z0-9]+", "-", f"{kind} {case.name}".lower())[:_LONGEST_STEM].strip("-")
        name, count = stem, 1
        while name in taken:
            count += 1
            name = f"{stem}-{count}"
        taken.add(name)
        lines = (f"Verdict: {result.verdict}", *notes, *verdict.advice)
        scenario = case.scenario.model_copy(update={"title": TITLE_PREFIX + case.name})
        head = "".join(f"# {printable(line)}\n" for line in lines)
        yield f"{name}.toml", head + scenario.to_toml()


def replay(
    description: Description, scenario: Scenario, *, keep_trace: bool = False, **options: Any
) -> RunResult:
    """Like `simulate`, but a scenario that is named for a case must meet its demands too."""
    cases = check_cases(description) if scenario.title.startswith(TITLE_PREFIX) else []
    case = next((one for one in cases if TITLE_PREFIX + one.name == scenario.title), None)
    keep_trace = keep_trace or bool(case and case.keep_trace)
    result = simulate(description, scenario, keep_trace=keep_trace, **options)
    return apply_demands(case, result) if case else result
