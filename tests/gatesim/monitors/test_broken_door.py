"""The judge must fail a door whose firmware has been broken, and pass the sound one."""

import pytest

from gatefw.apps.door import memory, senses, table, words
from gatefw.control.axis import Axis
from gatefw.control.catch import CatchingAxis
from gatefw.control.pull import Pull
from gatefw.control.supervisor import Supervisor
from support.runs import at, below, run

CLOSES_ON_SOMEONE = at(0.5, obstacle_mm=1900), at(1, press="close")


def ignoring(mode, *events):
    next_modes, orders = bytearray(table.NEXT_MODES), bytearray(table.ORDERS)
    for event in events:
        cell = mode * words.EVENT_COUNT + event
        next_modes[cell], orders[cell] = mode, words.IGNORE
    return (table, "NEXT_MODES", next_modes), (table, "ORDERS", orders)


def nothing(*arguments):
    return False


BREAKS = {
    "no bounded pull on a laden leaf": (
        [(Pull, "begin", nothing)],
        (5, "closed", at(0.2, extra_load_kg=45), at(0.5, fault="jam"), at(2, press="open")),
        "jam",
    ),
    "no overload check, and open is repeated": (
        [(Supervisor, "check_load", nothing)],
        (8, "closed", at(0, extra_load_kg=60), *(at(t, console="open") for t in (1, 3, 5, 7))),
        "overload",
    ),
    "a dead encoder is forgotten": (
        [(memory.Memory, "note_fault", nothing)],
        (
            10,
            "open",
            at(1, press="close"),
            at(3, fault="encoder_dead"),
            at(6, 1, fault="power_loss"),
        ),
        "damage_forgotten",
    ),
    "no test of the brake": (
        [(CatchingAxis, "_leave_to_brake", Axis._leave_to_brake)],
        (
            17,
            "closed",
            at(0, fault="brake_worn", size_percent=45),
            at(1, press="open"),
            at(15, press="close"),
        ),
        "known_defect",
    ),
    "it tries again on a motor that let the leaf sink": (
        [(senses.Senses, "has_sunk", nothing)],
        (
            26,
            "open",
            *CLOSES_ON_SOMEONE,
            below(1893, 1, fault="power_loss"),
            at(6, fault="phase_loss"),
            *(at(t, press="step") for t in range(7, 26, 2)),
        ),
        "force",
    ),
    "step is ignored under a deaf edge": (
        ignoring(words.STOPPED, words.STEP_UP),
        (
            10,
            "open",
            *CLOSES_ON_SOMEONE,
            at(0.5, fault="edge_deaf"),
            below(1862, 1, fault="power_loss"),
            at(6, press="step"),
        ),
        "trapped",
    ),
    "close is ignored": (
        ignoring(words.OPEN, words.CLOSE_BUTTON),
        (16, "open", at(1, press="close")),
        "unanswered",
    ),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_firmware_fails(monkeypatch, name):
    patches, (duration_s, start, *events), monitor = BREAKS[name]
    assert run(duration_s, *events, start=start).passed
    for patch in patches:
        monkeypatch.setattr(*patch)
    result = run(duration_s, *events, start=start)
    assert monitor in [violation.monitor for violation in result.violations]


def test_a_link_that_takes_more_than_its_pin_allows_is_never_a_plain_pass():
    hangs_on = {"above_mm": 100, "extra_load_kg": 100}
    result = run(7, at(1, press="open"), hangs_on, start="closed")
    assert result.verdict == "residual"
    assert [risk.monitor for risk in result.residual_risks] == ["jam"]
