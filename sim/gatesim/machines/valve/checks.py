"""What `gatedrive check` runs on a valve, and the remedies that it tries."""

from functools import partial

import numpy as np

from gatemech.description.valve import SEATING_TOLERANCE, Machine
from gatesim.engine.cases import Case, Remedy
from gatesim.engine.result import RunResult
from gatesim.machines.process.checks import cycle_cases, fault_cases, never_says, says
from gatesim.machines.process.scenario import Keys, full_cycle, story, stroke_s
from gatesim.machines.remedies import axis_remedies, scaled
from gatesim.machines.valve.scenario import VALVE_FAULTS

POSITION_PERCENT = 0.5
SETPOINTS_PERCENT = (3, 10, 11, 10, 50, 49, 90, 97, 30)

_PEAK = ("peak_stem_torque_Nm",)
_TORQUE = "Fit a mechanical torque switch in the stop chain; compare the reading at each service."
_COVERS = {
    "torque_wire_open": _TORQUE,
    "torque_frozen": _TORQUE,
    "setpoint_wire_open": "Let the control system alarm on an open loop.",
    "shutdown_wire_open": "Test the shutdown input at each proof test.",
}


def cases(valve: Machine) -> list[Case]:
    return [
        *_seating_cases(valve),
        *_position_cases(valve),
        *_wear_cases(valve),
        *_shutdown_cases(valve),
        *fault_cases(valve, VALVE_FAULTS, _PEAK),
        *cycle_cases(valve, _COVERS),
    ]


def _seated(wanted_Nm: dict[str, float], result: RunResult) -> list[str]:
    problems = says("state=open ")(result)
    for figure, setting_Nm in wanted_Nm.items():
        torque_Nm = result.figures.get(figure, 0)
        if torque_Nm < (1 - SEATING_TOLERANCE) * setting_Nm:
            problems.append(f"it seated with {torque_Nm:.0f} N m, not {setting_Nm:.0f}")
    return problems


def _seating_cases(valve: Machine) -> list[Case]:
    control, wanted_Nm = valve.control, {}
    if control.close_seating == "torque":
        wanted_Nm["seating_torque_Nm"] = valve.close_torque_Nm
    if control.open_seating == "torque":
        wanted_Nm["back_seating_torque_Nm"] = valve.open_torque_Nm
    stiff_N_mm = min(2e6, 2 * valve.seat.stiffness_N_mm)
    scenarios = (
        full_cycle(valve, "A full cycle"),
        full_cycle(valve, "No pressure", actual={"line.pressure_MPa": 0}),
        full_cycle(valve, "A seat twice as stiff", actual={"seat.stiffness_N_mm": stiff_N_mm}),
        full_cycle(valve, "Input spikes", {"at_s": 0, "fault": "glitches"}),
    )
    judge = partial(_seated, wanted_Nm)
    return [
        Case("Seating", scenario, judge, not index, (*wanted_Nm, *_PEAK))
        for index, scenario in enumerate(scenarios)
    ]


def position_errors_percent(travel_mm: float, step_s: float, result: RunResult) -> list[float]:
    """At the end of each step of SETPOINTS_PERCENT."""
    assert result.trace
    times_s = [step_s * (step + 1) for step in range(len(SETPOINTS_PERCENT))]
    places_mm = np.interp(times_s, result.trace["t_s"], result.trace["position_mm"])
    return list(100 * places_mm / travel_mm - np.array(SETPOINTS_PERCENT))


def _positioned(valve: Machine, allowed_percent: float, result: RunResult) -> list[str]:
    worst = max(map(abs, position_errors_percent(valve.travel_mm, stroke_s(valve), result)))
    result.figures["position_error_percent"] = round(float(worst), 3)
    return [f"it stood {worst:.2f} % from its setpoint"] if worst > allowed_percent else []


def _position_cases(valve: Machine) -> list[Case]:
    step_s = stroke_s(valve)
    by_console: list[Keys] = [{"console": f"goto {percent}"} for percent in SETPOINTS_PERCENT]
    by_signal: list[Keys] = [{"setpoint_mA": 4 + 0.16 * percent} for percent in SETPOINTS_PERCENT]
    found = []
    for title, actions, actual in (
        ("From the console", by_console, {}),
        ("From the console, no pressure", by_console, {"line.pressure_MPa": 0}),
        ("By 4-20 mA", by_signal, {}),
    ):
        events = [{"at_s": 1 + step * step_s, **action} for step, action in enumerate(actions)]
        allowed_percent = POSITION_PERCENT
        if actions is by_signal:
            events.append({"at_s": 1, "console": "auto"})
            allowed_percent = max(POSITION_PERCENT, 1.5 * valve.control.deadband_percent)
        scenario = story(
            valve,
            title,
            step_s * len(actions),
            *events,
            actual=actual,
            set={"control.starts_per_hour": 1200},
        )
        judge = partial(_positioned, valve, allowed_percent)
        figures = ("position_error_percent", "starts_per_change")
        found.append(Case("Positioning", scenario, judge, True, figures))
    action = valve.control.signal_loss
    percent = {"stay": 50, "close": 0, "open": 100}.get(str(action), action)
    expect = {"position_mm": valve.travel_mm * int(percent) / 100}
    scenario = story(
        valve,
        f"The signal is lost: {action}",
        2 * step_s + valve.control.signal_loss_s,
        {"at_s": 0, "setpoint_mA": 12},
        {"at_s": 1, "console": "auto"},
        {"at_s": step_s, "fault": "setpoint_wire_open"},
        set={"control.starts_per_hour": 1200},
        expect=expect | {"within_mm": _end_mm(valve)},
    )
    return [*found, Case("Positioning", scenario, says("notice=signal_lost"))]


def _end_mm(valve: Machine) -> float:
    """How far from its end a valve may stand."""
    limits = valve.limits
    return max(limits.lead_mm, limits.hard_stop_mm) + valve.travel_mm * POSITION_PERCENT / 100


def _wear_cases(valve: Machine) -> list[Case]:
    worn = {"load.packing_N": 2 * valve.load.packing_N}
    start = "closed" if valve.control.shutdown == "open" else "open"
    test = partial(story, valve, start=start, expect={"state": start})
    command, flag = {"at_s": 1, "console": "test"}, "notice=torque_rising"
    duration_s = stroke_s(valve) + 4
    return [
        Case("Wear", full_cycle(valve, "A healthy valve"), never_says(flag)),
        Case("Wear", full_cycle(valve, "Twice the packing friction", actual=worn), says(flag)),
        Case("Partial stroke", test("A healthy valve", duration_s, command), says("test=passed")),
        Case(
            "Partial stroke",
            story(valve, "A stuck one", 9, command, {"at_s": 0, "fault": "jam"}, start=start),
            says("test=failed"),
        ),
    ]


def _shutdown_cases(valve: Machine) -> list[Case]:
    action = valve.control.shutdown
    start = "closed" if action == "open" else "open"
    expect = {"position_mm": valve.travel_mm * (action != "close"), "within_mm": _end_mm(valve)}
    found = []
    for fault in ("", "motor_hot", "torque_wire_open", "encoder_dead", "setpoint_wire_open"):
        events: list[Keys] = [{"at_s": 1, "console": "auto"}, {"at_s": 2, "shutdown": True}]
        events += [{"at_s": 5, "fault": fault}] if fault else []
        title = f"With {fault or 'no fault'}"
        scenario = story(valve, title, 4 * stroke_s(valve), *events, start=start, expect=expect)
        found.append(Case("Emergency shutdown", scenario, figures=_PEAK))
    return found


def remedies(valve: Machine) -> list[Remedy]:
    too_hard, check = ("stem_torque", "seating"), ("check", "expect")
    trips = tuple(
        {"control.trip_torque_Nm": round(k * valve.trip_torque_Nm, 1)} for k in (1.2, 1.5)
    )
    return [
        *axis_remedies(valve),
        scaled("Soften the nut's springs", valve, "link.stiffness_N_mm", (0.5, 0.25), too_hard),
        scaled("Limit the current", valve, "drive.current_limit_percent", (0.85, 0.7), too_hard),
        scaled("Lessen the play", valve, "link.backlash_mm", (0.5, 0.1), check),
        scaled("Stiffen the nut's springs", valve, "link.stiffness_N_mm", (2, 4), check),
        Remedy("Let it trip later in mid-travel", trips, check),
    ]
