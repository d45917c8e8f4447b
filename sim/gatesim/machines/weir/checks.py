"""What `gatedrive check` runs on a weir, and the remedies that it tries."""

from functools import partial

from gatemech.description.weir import Machine
from gatesim.engine.cases import Case, Remedy
from gatesim.engine.result import RunResult
from gatesim.machines.probes import REST_S
from gatesim.machines.process.checks import cycle_cases, fault_cases, never_says, says
from gatesim.machines.process.scenario import full_cycle, story
from gatesim.machines.remedies import axis_remedies, scaled
from gatesim.machines.weir.scenario import WEIR_FAULTS

STEADY_MM = 20
FLOOD_MM = 50

_AUTO = {"at_s": 1, "console": "auto"}
_LEVEL_FIGURES = ("level_error_mm", "starts_per_hour")
_SLICE_S = 2400  # of the flood; the control has reached its full lag by then

_GAUGE = "Compare the reading with a staff gauge at each visit; the float guards the high level."
_COVERS = {
    "level_wire_open": _GAUGE,
    "level_frozen": _GAUGE,
    "level_jump": _GAUGE,
    "float_wire_open": "Lift the float by hand at each inspection, and watch its input.",
    "float_stuck": "Lift the float by hand at each inspection, or fit a second one.",
}


def cases(weir: Machine) -> list[Case]:
    return [
        *_level_cases(weir),
        *_sensor_cases(weir),
        *_drive_cases(weir),
        *fault_cases(weir, {}, ("peak_link_force_N",)),
        *cycle_cases(weir, _COVERS, REST_S + weir.control.frozen_s),
    ]


def _level_cases(weir: Machine) -> list[Case]:
    pool, level_mm = weir.pool, weir.load.level_mm
    usual, flood = pool.inflow_m3_s, pool.flood_m3_s
    found = [
        story(
            weir,
            f"Steady at {flow:g} m³/s, from {FLOOD_MM} mm too high",
            1800,
            _AUTO,
            start=weir.balanced_mm(flow, level_mm + FLOOD_MM),
            level_mm=level_mm + FLOOD_MM,
            inflow_m3_s=flow,
            expect={"level_within_mm": STEADY_MM, "level_from_s": 1200},
        )
        for flow in (usual, flood)
    ]
    # The crest has to move fastest at low flow, and the loop is least damped at the peak.
    change = (flood - usual) * min(1.0, _SLICE_S / (3600 * pool.flood_rise_h))
    found += [
        story(
            weir,
            title,
            inflow[-1][0],
            _AUTO,
            inflow_m3_s=inflow,
            expect={"level_within_mm": FLOOD_MM},
        )
        for title, inflow in (
            ("The flood's start", [(0, usual), (_SLICE_S, usual + change)]),
            ("Its peak", [(0, flood - change), (_SLICE_S, flood), (2 * _SLICE_S, flood - change)]),
            ("Its end", [(0, usual + change), (_SLICE_S, usual)]),
        )
    ]
    return [
        Case("Flood" if index > 1 else "Steady level", scenario, None, True, _LEVEL_FIGURES)
        for index, scenario in enumerate(found)
    ]


def _holds(notice: str, result: RunResult) -> list[str]:
    times_s = [time_s for time_s, line in result.console if f"notice={notice}" in line]
    if not times_s:
        return [f"there was no alarm {notice}"]
    moves = [line for at_s, line in result.console if at_s > times_s[0] and "state=" in line]
    return ["it moved after the alarm"] if any("ing " in line for line in moves) else []


def _sensor_cases(weir: Machine) -> list[Case]:
    control = weir.control
    alarms = {"level_wire_open": "level_lost", "level_jump": "level_implausible"}
    if control.frozen_s:
        alarms["level_frozen"] = "level_frozen"
    duration_s = 60 + control.frozen_s + 2 * 3600 / control.starts_per_hour
    level_mm = (weir.load.level_mm + weir.float_mm) / 2
    found = [
        Case(
            "Sensor faults hold and alarm",
            story(weir, fault, duration_s, _AUTO, {"at_s": 30, "fault": fault}, level_mm=level_mm),
            partial(_holds, notice),
        )
        for fault, notice in alarms.items()
    ]
    for fault in ("", *(name for name in WEIR_FAULTS if name != "float_stuck"), "motor_hot"):
        events = [{"at_s": 2, "fault": fault}] if fault else []
        scenario = story(
            weir,
            f"High level with {fault or 'no fault'}",
            30,
            *events,
            start="closed",
            level_mm=weir.float_mm + 1,
            inflow_m3_s=weir.pool.flood_m3_s,
        )
        found.append(Case("The float lowers the flap", scenario, says("state=opening")))
    return found


def _drive_cases(weir: Machine) -> list[Case]:
    flap = weir.load
    found = [
        Case(
            "No false trips",
            full_cycle(weir, title, *events, **keys),
            says("state=open "),
            figures=("peak_link_force_N",),
        )
        for title, events, keys in (
            ("A full cycle", (), {}),
            ("An empty pool", (), {"level_mm": 0, "inflow_m3_s": 0}),
            (
                "Three times the friction",
                ({"at_s": 0, "extra_friction_N": 2 * flap.friction_N},),
                {},
            ),
            ("Input spikes", ({"at_s": 0, "fault": "glitches"},), {}),
        )
    ]
    healthy = story(weir, "No false alarm", 600, _AUTO, {"at_s": 0, "fault": "glitches"})
    found.append(Case("No false trips", healthy, never_says("notice=")))
    for way, start, sign in (("open", "closed", 1), ("close", "open", -1)):
        # Just enough to pass the limit by a fifth. It is judged where the stroke begins.
        water_N = weir.water_force_N((1 - sign) / 2 * weir.travel_mm, flap.level_mm)
        ice = {"at_s": 5, "extra_friction_N": 1.2 * weir.overload_N + sign * water_N}
        title = f"Ice while {'lowering' if sign > 0 else 'raising'}"
        events = ({"at_s": 1, "press": way}, ice)
        scenario = story(weir, title, 12, *events, start=start, expect={"state": "fault"})
        found.append(Case("Overload", scenario, figures=("peak_link_force_N",)))
    return found


def remedies(weir: Machine) -> list[Remedy]:
    level, check, unnoticed = ("level",), ("check",), ("check", "alarm")
    return [
        *axis_remedies(weir),
        scaled("Narrow the deadband", weir, "control.deadband_mm", (0.5, 0.2), level),
        scaled("Allow more starts", weir, "control.starts_per_hour", (2, 4), level),
        scaled("Wait less after a move", weir, "control.settle_s", (0.5, 0.2), level),
        scaled("Trust the level sensor less", weir, "control.jump_mm", (0.5, 0.25), unnoticed),
        scaled("Allow for higher waves", weir, "control.jump_mm", (1.5, 2), check),
        Remedy("Allow for calm water", ({"control.frozen_s": 0},), check),
    ]
