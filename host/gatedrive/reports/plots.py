"""Plots of traces."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from gatedrive.reports.page import inline_svg, new_figure
from gatesim.engine.trace import Trace
from gatesim.machines.door.monitors.force import DYNAMIC_N, DYNAMIC_S, PEAK_N, STATIC_N, TOTAL_S

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_START_S = 1.8
_START_PLOTS = (
    ("speed_mm_s", "speed, mm/s"),
    ("motor_peak_Nm", "motor torque, N m"),
    ("link_force_N", "link force, N"),
    ("current_A", "current, A"),
)


def draw_lanes(axes: "Axes", times_s: np.ndarray, lanes: dict[str, np.ndarray]) -> None:
    """Draw a bar in each lane wherever its flag is set."""
    for lane, flags in enumerate(lanes.values()):
        edges = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0))
        edges_s = times_s[np.minimum(edges, len(times_s) - 1)]
        spans = list(zip(edges_s[::2], edges_s[1::2] - edges_s[::2], strict=True))
        axes.broken_barh(spans, (lane - 0.35, 0.7), color=f"C{lane}")
    axes.set_yticks(range(len(lanes)), [name.replace("_", " ") for name in lanes])
    axes.set_ylim(len(lanes) - 0.5, -0.5)


def plot_run(trace: Trace) -> Markup:
    """The machine's own plots over time, and the firmware's state below them."""
    figure = new_figure(1.45 * (len(trace.plots) + 1))
    *panels, bottom = figure.subplots(len(trace.plots) + 1, sharex=True)
    times_s = trace["t_s"]
    for axes, (label, names) in zip(panels, trace.plots, strict=True):
        if label == "on or off":
            draw_lanes(axes, times_s, {name: trace[name] > 0 for name in names})
            continue
        for name in names:
            axes.plot(times_s, trace[name], linewidth=1.1, label=name)
        axes.set_ylabel(label)
        axes.grid(alpha=0.3)
        if len(names) > 1:
            axes.legend(loc="best", fontsize="small")
    states = np.array(trace.states)
    draw_lanes(bottom, times_s, {state: states == state for state in dict.fromkeys(trace.states)})
    bottom.set(xlabel="time, s", ylabel="state", xlim=(0, times_s[-1]))
    return inline_svg(figure)


def plot_starts(traces: dict[str, Trace]) -> Markup:
    """The first start of each trace, side by side."""
    figure = new_figure(5)
    for axes, (name, label) in zip(figure.subplots(2, 2).flat, _START_PLOTS, strict=True):
        for title, trace in traces.items():
            since_s = trace["t_s"] - trace["t_s"][trace["drive_on"].argmax()]
            shown = (since_s > -0.1) & (since_s < _START_S)
            axes.plot(since_s[shown], trace[name][shown], linewidth=1.2, label=title)
        axes.set(xlabel="time from the start, s", ylabel=label)
        axes.grid(alpha=0.3)
    figure.axes[0].legend()
    return inline_svg(figure)


def plot_forces(curves: Sequence[tuple[str, Trace]]) -> Markup:
    """Force from the first contact on, under the limit of EN 12453."""
    figure = new_figure(4)
    axes = figure.subplots()
    for title, trace in curves:
        force_N = trace["contact_force_N"]
        since_s = trace["t_s"] - trace["t_s"][(force_N > 0).argmax()]
        shown = (since_s > -0.1) & (since_s < TOTAL_S + 1)
        axes.plot(since_s[shown], force_N[shown], linewidth=1.3, label=title)
    axes.plot(
        (0, DYNAMIC_S, DYNAMIC_S, TOTAL_S, TOTAL_S, TOTAL_S + 1),
        (PEAK_N, PEAK_N, DYNAMIC_N, DYNAMIC_N, STATIC_N, STATIC_N),
        "k--",
        label="limit (its times count from 150 N and 25 N)",
    )
    axes.set(xlabel="time from contact, s", ylabel="force on the meter, N")
    axes.grid(alpha=0.3)
    axes.legend()
    return inline_svg(figure)
