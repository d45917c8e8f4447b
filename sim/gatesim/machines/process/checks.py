"""What the weir's and the valve's checks share: every single fault, and the cycles that show it."""

from collections.abc import Callable, Mapping
from functools import partial

from gatemech.description.process import ProcessActuator
from gatesim.engine.cases import Case
from gatesim.engine.result import RunResult
from gatesim.machines.probes import REST_S, probe_cases
from gatesim.machines.process.scenario import full_cycle, single_faults, story, stroke_s

Judge = Callable[[RunResult], list[str]]

_SHORT_S = 35
_FAULTS_OF_THE_ENDS = ("limit_open_dead", "limit_closed_dead", "limit_chatter", "chain_break")


def _said(text: str, wanted: bool, result: RunResult) -> list[str]:
    if any(text in line for _, line in result.console) == wanted:
        return []
    return [f"the console {'never said' if wanted else 'said'} {text}"]


def says(text: str) -> Judge:
    """A judge that demands this text on the console."""
    return partial(_said, text, True)


def never_says(text: str) -> Judge:
    return partial(_said, text, False)


def fault_cases(
    description: ProcessActuator, own: Mapping[str, str], figures: tuple[str, ...]
) -> list[Case]:
    """Each fault strikes before a stroke and during one, in both directions.

    A long stroke is cut short, unless the fault can show only at its end.
    """
    travel_mm = description.travel_mm
    way_mm = min(travel_mm / 2, 1000 * description.rated_speed_m_s * _SHORT_S / 3)
    found = []
    for fault in single_faults(description, own):
        duration_s = stroke_s(description) + 3
        if fault not in _FAULTS_OF_THE_ENDS:
            duration_s = min(duration_s, _SHORT_S)
        for way, start, midway in (
            ("open", "closed", {"above_mm": way_mm}),
            ("close", "open", {"below_mm": travel_mm - way_mm}),
        ):
            for place, when in (("before", {"at_s": 0.5}), ("while", midway)):
                title = f"{fault} {place} {'opening' if way == 'open' else 'closing'}"
                events = ({"at_s": 1, "press": way}, {**when, "fault": fault})
                scenario = story(description, title, duration_s, *events, start=start)
                found.append(Case(fault, scenario, figures=figures))
    return found


def cycle_cases(
    description: ProcessActuator, own_covers: Mapping[str, str], rest_s: float = REST_S
) -> list[Case]:
    cycle = full_cycle(description, "")
    return probe_cases(cycle, single_faults(description, own_covers), own_covers, rest_s)
