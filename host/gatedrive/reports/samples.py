"""Reports of what a board recorded: its black box, and a fitted cycle."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gatedrive.client.samples import Samples
from gatedrive.reports.page import inline_svg, new_figure, write_page
from gatedrive.reports.plots import draw_lanes
from gatefw import seam
from gatefw.apps.door.guards import EDGES

if TYPE_CHECKING:
    from gatemech.description.door import Machine
    from gatesim.machines.fitting import Fit

_LANES = (
    ("drive enabled", "lines", seam.ENABLE),
    ("brake released", "lines", seam.BRAKE_RELEASE),
    ("open limit", "switches", seam.LIMIT_OPEN),
    ("closed limit", "switches", seam.LIMIT_CLOSED),
    ("chain open", "switches", seam.SAFETY_CHAIN),
    ("beam", "switches", seam.BEAM),
    ("edge", "switches", EDGES),
    ("drive fault", "switches", seam.DRIVE_FAULT),
    ("a button", "switches", seam.BUTTONS),
)


def write_black_box(path: Path, samples: Samples) -> None:
    times_s = np.array(samples.times_s)
    position_mm = np.array(samples.column("position_um")) / 1000
    figure = new_figure(8)
    place, speed, current, lanes = figure.subplots(4, sharex=True, height_ratios=(1, 1, 1, 1.4))
    place.plot(times_s, position_mm)
    speed.plot(times_s, np.array(samples.column("demand_um_s")) / 1000, label="asked, with slip")
    speed.plot(times_s[1:], np.diff(position_mm) / samples.period_s, label="measured")
    speed.legend()
    current.plot(times_s, np.array(samples.column("current_mA")) / 1000)
    for axes, label in ((place, "position, mm"), (speed, "speed, mm/s"), (current, "current, A")):
        axes.set_ylabel(label)
        axes.grid(alpha=0.3)
    flags = {name: np.array(samples.column(word)) & bits > 0 for name, word, bits in _LANES}
    draw_lanes(lanes, times_s, flags)
    lanes.set_xlabel("time, s")
    text = "The board's own readings. The fault latched about half a second before the end."
    title = f"Black box: {samples.fault}"
    write_page(path, "figure.html", title=title, passed=None, text=text, plot=inline_svg(figure))


def write_fit(path: Path, door: "Machine", fit: "Fit") -> None:
    figure = new_figure(4)
    axes = figure.subplots()
    for direction, name, colour in ((1, "opening", "C0"), (-1, "closing", "C1")):
        chosen = np.array(fit.directions) == direction
        places_mm = np.array(fit.positions_mm)[chosen]
        axes.plot(places_mm, np.array(fit.measured_mm_s)[chosen], "o", color=colour, label=name)
        axes.plot(places_mm, np.array(fit.fitted_mm_s)[chosen], color=colour, label="fitted")
    axes.set(xlabel="position, mm", ylabel="motor's slip, mm/s")
    axes.grid(alpha=0.3)
    axes.legend()
    text = f"Friction {fit.friction_N:g} N, described as {door.load.friction_N:g} N."
    if fit.mass_kg:
        text += f" Mass {fit.mass_kg:g} kg, described as {door.load.moving_mass_kg:.1f} kg."
    title = f"Fit: {door.title or door.source}"
    write_page(path, "figure.html", title=title, passed=None, text=text, plot=inline_svg(figure))
