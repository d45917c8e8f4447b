"""Short ways to write a door's scenario, and to read its trace."""

import numpy as np

from gatemech import load_description
from gatesim import make_scenario, simulate


def at(time_s, for_s=None, **action):
    return {"at_s": time_s, **action} | ({"for_s": for_s} if for_s else {})


def below(place_mm, for_s=None, **action):
    return {"below_mm": place_mm, **action} | ({"for_s": for_s} if for_s else {})


def run(duration_s, *events, preset="door", start="open", **keys):
    description = load_description(preset)
    data = {"start": start, "duration_s": duration_s, "event": list(events), **keys}
    return simulate(description, make_scenario(description, data), keep_trace=True)


def column(result, name, from_s=0, to_s=np.inf):
    times_s = result.trace["t_s"]
    values = result.trace[name][(times_s > from_s) & (times_s < to_s)]
    assert len(values)
    return values
