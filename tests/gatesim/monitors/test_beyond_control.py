"""Limits that no controller could have kept. Each run is residual, and names its cause."""

import pytest

from support.runs import at, run

CLOSES = at(1, press="close")

CASES = {
    "a limit that sits far from its end": (
        14,
        {"start": 400, "actual": {"limits.lead_mm": 50}},
        (CLOSES,),
        (),
        "further from its end",
    ),
    "a load that a light leaf hides": (
        8,
        {"start": "closed", "actual": {"load.mass_kg": 110}},
        (at(1, press="open"),),
        (at(0, extra_load_kg=42),),
        "lighter than described",
    ),
    "a step that a flood of the console loses": (
        7,
        {"seed": 6},
        (CLOSES, at(2, fault="console_flood")),
        (at(4.21, console="step"),),
        "console",
    ),
    "a goto that a slipping encoder misses": (
        20,
        {"preset": "slider", "start": "closed"},
        (at(1, console="goto 75"),),
        (at(0.5, fault="encoder_slips", size_percent=88),),
        "the encoder did not count truly",
    ),
    "a stop that an overrun console delivers late": (
        22,
        {},
        (at(0.5, obstacle_mm=49.6), CLOSES, at(1.67, fault="console_flood")),
        (at(15.7, console="stop"),),
        "a person had stopped it",
    ),
    "a brake that closes on a link that a fall has wound up": (
        18,
        {"actual": {"load.mass_kg": 144.2}},
        (at(0.5, obstacle_mm=49.3), CLOSES, at(15.5, 1.798, fault="brake_late", size_ms=261)),
        (at(15.745, 0.972, fault="power_loss"),),
        "over the 2000 N that its pin allows",
    ),
    "a jam that lets go of a wound link": (
        18,
        {"actual": {"load.mass_kg": 113.1}},
        (at(1, press="step"),),
        (at(15.68, 0.33, fault="jam"),),
        "over the 2000 N that its pin allows",
    ),
    "a slipping leaf that is set down on a thin object": (
        21,
        {"actual": {"edge.switch_mm": 7.8}},
        (at(0.5, obstacle_mm=4), CLOSES),
        (at(16.216, fault="brake_welded"),),
        "could not tell them from the floor",
    ),
    "a short circuit that cuts freeing short": (
        14,
        {"preset": "slider"},
        (at(0.5, obstacle_mm=3052), CLOSES, at(6.792, press="open")),
        (at(7.15, fault="opening_edge_shorted"),),
        "both edges read as pressed",
    ),
    "an open command toward a shorted edge, from a touch that no edge has felt": (
        31,
        {"preset": "slider", "actual": {"edge.switch_mm": 6.878}},
        (at(0.5, obstacle_mm=24), CLOSES, at(1.068, fault="opening_edge_shorted")),
        (at(24.684, press="step"), at(25.491, console="open")),
        "not pressed far enough",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_is_residual(name):
    duration_s, keys, approach, trouble, cause = CASES[name]
    result = run(duration_s, *approach, *trouble, **keys)
    assert result.verdict == "residual"
    assert any(cause in risk.message for risk in result.residual_risks)
