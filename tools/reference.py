"""Write docs/reference.md from the tables that the firmware and the simulator run on."""

import importlib
import re
from collections.abc import Iterable
from pathlib import Path

from gatefw import faults, settings
from gatemech import load_description
from gatesim.engine import faults as injected
from gatesim.machines.lookup import machine_of
from gatesim.monitors.causes import CAUSES
from gatesim.plant import conditions

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
MACHINES = ("door", "weir", "valve", "stand")
DRIVES = ("contactors", "dc", "modbus", "modbus_pair")

_KINDS = {
    faults.LATCHES: "latches",
    faults.RESCUE: "rescue",
    faults.HOLD_ONLY: "hold only",
    faults.NOTICE: "notice",
}
_GUARDS = {settings.FREE: "free", settings.SAFETY: "safety", settings.FIXED: "fixed"}

_HEAD = """\
# Reference

`make docs` writes this page from the tables in the code.

## Faults

The lamp blinks the number: a long flash for each ten, then a short one for each one. `reset`, or
the wired stop button held for 3 s, clears a fault and moves nothing.

| Kind | Meaning |
|---|---|
| latches | nothing moves until a reset |
| rescue | latches, but the door's wired open button still opens it, hold-to-run at creep speed |
| hold only | latches; the wired buttons still move the door either way, hold-to-run at creep |
| notice | logged and shown; it stops nothing by itself |

The other machines have no rescue. The [weir's](weir.md) float and the [valve's](valve.md)
shutdown input override every fault but the safety chain.
"""

_SETTINGS = """
## Settings

All are whole numbers, read with `get NAME` and changed with `set NAME VALUE`. `gatedrive flash`
derives them from the description. A *free* one may change at any time, a *safety* one only at
rest, and a *fixed* one only by flashing. Speeds keep their order: creep, slow, closing, and
`top_close_speed_um_s`, so the console cannot close faster than `check` has tested.
"""

_INJECTED = """
## Faults that a scenario can inject

Each is the value of `fault` in a [scenario's](scenarios.md) event. One that has a size takes the
usual one, unless the event gives another.
"""

_CONDITIONS = """
## Conditions

The trace's column `conditions` is the sum of the values whose states hold in that tick. An exceeded
limit is a [residual risk](proof.md#three-verdicts) only while one of them kept the controller
from keeping it.
"""


# No result names these. Each narrows another condition, or is judged by a monitor of its own.
_NARROWER = {
    conditions.BRAKE_FEEBLE: ("the brake has under half its torque", "Mend the brake."),
    conditions.BRAKE_YIELDS: ("half the motor's strength would turn it too", "Mend the brake."),
    conditions.ENCODER_BLIND: ("the encoder counts nothing, or backward", "Mend the encoder."),
    conditions.CLOSING_EDGE_FAULTY: ("that edge is open or shorted", "Mend the edge."),
    conditions.OPENING_EDGE_FAULTY: ("that edge is open or shorted", "Mend the edge."),
    conditions.EDGE_UNSOUND: ("an edge would be deaf to a touch", "Mend the edge."),
}


def _table(title: str, head: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [head, "---|" * head.count("|") + "---"]
    lines += [" | ".join(map(str, row)) for row in rows]
    return f"\n### {title}\n" * bool(title) + "\n" + "".join(f"| {line} |\n" for line in lines)


def _faults(title: str, rows: Iterable[tuple[int, bytes, int, str, str]]) -> str:
    cells = (
        (number, f"`{name.decode()}`", _KINDS[kind], *rest) for number, name, kind, *rest in rows
    )
    return _table(title, "No. | Name | Kind | Cause | What to check", cells)


def _settings(title: str, rows: Iterable["settings.Row"]) -> str:
    cells = {}
    for name, _, low, high, default, guard, meaning in rows:
        # The load profile's points differ only in their number.
        name = re.sub(r"\d+", "N", name)
        shown = "derived" if default is None else default
        cells[name] = (f"`{name}`", f"{low} to {high}", shown, _GUARDS[guard], meaning)
    return _table(title, "Name | Range | Default | Guard | Meaning", cells.values())


def _injected(title: str, table: dict[str, str]) -> str:
    sizes = {name: f"`{s.key} = {s.usual}`: {s.meaning}" for name, s in injected.SIZES.items()}
    rows = ((f"`{name}`", text, sizes.get(name, "")) for name, text in table.items())
    return _table(title, "Name | What happens | Usual size", rows)


def render() -> str:
    applications = {name: importlib.import_module(f"gatefw.apps.{name}") for name in MACHINES}
    page = _HEAD + _faults("All machines", faults.GENERAL)
    for name, module in applications.items():
        page += _faults(name.title(), module.Controller.own_faults)

    page += _SETTINGS + _settings("Every axis", settings.GENERAL + settings.AXIS)
    for name, module in applications.items():
        page += _settings(
            name.title(), (row for row in module.SETTINGS if row not in settings.AXIS)
        )
    listed: list[settings.Row] = []
    for name in DRIVES:
        rows = importlib.import_module(f"gatefw.drives.{name}").SETTINGS
        page += _settings(f"Drive `{name}`", [row for row in rows if row not in listed])
        listed += rows

    shared = {
        "The board": injected.BOARD_FAULTS,
        "The drivetrain": injected.AXIS_FAULTS,
        "Wiring mistakes": injected.WIRING_FAULTS,
        "Modbus": injected.BUS_FAULTS,
    }
    page += _INJECTED + "".join(_injected(title, table) for title, table in shared.items())
    common = {name for table in shared.values() for name in table}
    for name in MACHINES:
        known = machine_of(load_description(name)).scenario.event_type().faults
        page += _injected(name.title(), {key: known[key] for key in known if key not in common})

    states = (
        (value, f"`{name}`", *(CAUSES | _NARROWER)[value])
        for name, value in sorted(vars(conditions).items(), key=lambda item: str(item[1]).zfill(12))
        if name.isupper() and value.bit_count() == 1
    )
    return page + _CONDITIONS + _table("", "Value | Name | What a result says | What helps", states)


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
