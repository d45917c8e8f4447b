"""What `gatedrive check` runs on a test stand, and the remedies that it tries."""

from functools import partial
from typing import Any

from gatemech.description.loading import change_description
from gatemech.description.stand import Machine
from gatesim.engine.cases import Case, Remedy
from gatesim.engine.result import RunResult
from gatesim.machines.probes import probe_cases
from gatesim.machines.remedies import scaled
from gatesim.machines.stand.efficiency import Point, read_point
from gatesim.machines.stand.scenario import SINGLE_FAULTS, START_S, Scenario, one_pass, ramp_s

EFFICIENCY_POINTS = 0.3  # between measured and true, at rated load
SPEED_SHARE = 0.005  # of a step's speed
TORQUE_SHARE = 0.02  # of the rated load

# What each fault must end in, if it strikes under full load.
_OUTCOMES = {
    "power_loss": {"state": "stopped"},
    "board_reset": {"state": "stopped"},
    "firmware_hang": {"state": "stopped"},
    "console_flood": {"state": "running"},
    "host_not_reading": {"state": "running"},
    "glitches": {"state": "running"},
    "bus_silent": {"fault": "bus"},
    "drive_trip": {"fault": "drive_trip"},
    "generator_trip": {"fault": "drive_trip"},
    "motor_hot": {"fault": "motor_hot"},
    "encoder_dead": {"fault": "encoder_dead"},
    "jam": {"fault": "over_torque"},
    "coupling_broken": {"fault": "coupling_broken"},
    "input_gauge_open": {"fault": "torque_sensor"},
    "output_gauge_open": {"fault": "torque_sensor"},
    # These can end in more than one trip, by the speed and the load.
    **{name: {"state": "fault"} for name in ("phase_loss", "tooth_broken", "runaway")},
}
_PEAKS = ("peak_input_torque_Nm", "peak_speed_rpm", "driven_after_break_s")
_GAUGE = "Check each tube against a lever and a weight before a series."
_COVERS = {
    "generator_trip": "Wire the generator's fault contact into the stop chain.",
    "jam": "Turn the shafts by hand before a run, and fit a torque-limiting coupling.",
    "tooth_broken": "Inspect the teeth between runs, or fit a vibration sensor.",
    "coupling_broken": "Inspect the couplings before a run, and keep their guards on.",
    "runaway": "Set each inverter's own top frequency, or fit an overspeed switch.",
    "input_gauge_open": _GAUGE,
    "output_gauge_open": _GAUGE,
}


def cases(stand: Machine) -> list[Case]:
    whole = one_pass(stand, "The load spectrum", {"control.stream_ms": 0})
    found = [Case("Spectrum held", Scenario.of(whole), partial(_held, stand))]
    return found + _efficiency_cases(stand) + _fault_cases(stand) + _cycle_cases(stand)


def _points(stand: Machine, result: RunResult) -> list[tuple[float, Point]]:
    return [
        (time_s, read_point(stand, dict(word.split("=") for word in line.split()[1:])))
        for time_s, line in result.console
        if line.startswith("evt result=")
    ]


def _held(stand: Machine, result: RunResult) -> list[str]:
    points = [point for _, point in _points(stand, result)]
    if len(points) != len(stand.control.spectrum):
        return [f"it measured {len(points)} of {len(stand.control.spectrum)} steps"]
    return [
        f"step {point.step} ran at {point.speed_rpm} rpm and {point.output_torque_Nm:.2f} N m"
        for point, step in zip(points, stand.control.spectrum, strict=True)
        if abs(point.speed_rpm / step.speed_rpm - 1) > SPEED_SHARE
        or abs(point.output_torque_Nm - step.torque_Nm) > TORQUE_SHARE * stand.rated_load_Nm
    ]


def efficiency_error_points(stand: Machine, result: RunResult) -> float | None:
    """The last measured efficiency less the plant's true one, over the same time."""
    points, trace = _points(stand, result), result.trace
    if not points or trace is None or points[-1][1].efficiency_percent is None:
        return None
    end_s = points[-1][0] - 0.1  # the line takes a moment to arrive
    window = (trace["t_s"] > end_s - stand.control.measure_s) & (trace["t_s"] <= end_s)
    true = trace["output_power_W"][window].sum() / trace["input_power_W"][window].sum()
    return float(points[-1][1].efficiency_percent - 100 * true)


def _accurate(stand: Machine, result: RunResult) -> list[str]:
    error = efficiency_error_points(stand, result)
    if error is None:
        return ["it measured no efficiency"]
    result.figures["efficiency_error_points"] = round(abs(error), 3)
    return [f"the efficiency is off by {error:+.2f} points"] * (abs(error) > EFFICIENCY_POINTS)


def _full_load(stand: Machine, duration_s: int) -> dict[str, Any]:
    """The highest speed and the highest load of the spectrum, as its only step."""
    steps = stand.control.spectrum
    step = {
        "speed_rpm": max(step.speed_rpm for step in steps),
        "torque_Nm": max(step.torque_Nm for step in steps),
        "duration_s": duration_s,
    }
    return {"control.spectrum": [step], "control.stream_ms": 0, "control.repeats": 1}


def _top_ramp_s(stand: Machine) -> float:
    return ramp_s(stand, 0, max(step.speed_rpm for step in stand.control.spectrum))


def _efficiency_cases(stand: Machine) -> list[Case]:
    step_s = round(stand.control.measure_s + 1)
    tube = stand.input_tube
    drifted = tube.offset_microstrain + 0.02 * tube.range_microstrain
    found = []
    for title, actual in (
        ("At full load", {}),
        ("With gears that lose 3 points more", {"stage[1].efficiency": stand.efficiency - 0.03}),
        ("With a zero that has drifted by 2 %", {"input_tube.offset_microstrain": drifted}),
    ):
        data = one_pass(stand, title, _full_load(stand, step_s)) | {"actual": actual}
        data["duration_s"] = 2 * _top_ramp_s(stand) + step_s + 12
        scenario, figures = Scenario.of(data), ("efficiency_error_points",)
        found.append(Case("Efficiency", scenario, partial(_accurate, stand), True, figures))
    return found


def _fault_cases(stand: Machine) -> list[Case]:
    loaded_s = round(_top_ramp_s(stand) + 7, 1)
    moments = {"before the start": 0.5, "speeding up": round(loaded_s / 2, 1), "loaded": loaded_s}
    found = []

    def add(group: str, title: str, event: dict[str, Any], after_s: float, expect: Any) -> None:
        data = {
            "title": title,
            "duration_s": loaded_s + after_s,
            "set": _full_load(stand, 3600),
            "event": [{"at_s": START_S, "press": "open"}, event],
            "expect": expect,
        }
        found.append(Case(group, Scenario.of(data), figures=_PEAKS))

    for button, after_s, expect in (
        ("stop", _top_ramp_s(stand) + 3, {"state": "stopped"}),
        ("emergency", 1, {"fault": "safety_chain"}),
    ):
        add("Stops", f"{button} under load", {"at_s": loaded_s, "press": button}, after_s, expect)
    for fault in SINGLE_FAULTS:
        for name, at_s in moments.items():
            event = {"at_s": at_s, "fault": fault} | ({"for_s": 1} if fault == "power_loss" else {})
            outcome = _OUTCOMES.get(fault, {}) if name == "loaded" else {}
            add(fault, f"{fault}, {name}", event, 3, outcome)
    return found


def _cycle_cases(stand: Machine) -> list[Case]:
    """A spectrum can last for days, so here each step lasts only as long as its measurement."""
    step_s = round(stand.control.measure_s + 1)
    spectrum = [
        step.model_dump() | {"duration_s": min(step.duration_s, step_s)}
        for step in stand.control.spectrum
    ]
    changes = {"control.spectrum": spectrum, "control.stream_ms": 0}
    cycle = one_pass(change_description(stand, changes), "", changes)
    return probe_cases(Scenario.of(cycle), SINGLE_FAULTS, _COVERS)


def remedies(stand: Machine) -> list[Remedy]:
    narrower = tuple(
        {
            "input_tube.range_microstrain": share * stand.input_tube.range_microstrain,
            "output_tube.range_microstrain": share * stand.output_tube.range_microstrain,
        }
        for share in (0.5, 0.25)
    )
    return [
        scaled("Measure for longer", stand, "control.measure_s", (2, 4), ("check",)),
        Remedy("Narrow the tubes' ranges", narrower, ("check",)),
        scaled("Ramp more slowly", stand, "control.ramp_rpm_s", (0.5, 0.25), ("check", "expect")),
        Remedy("Speed up the bus", ({"drive.modbus.baud": 115200},)),
        scaled("Trip on less ripple", stand, "control.ripple_percent", (0.6, 0.3)),
        scaled("Trip on less torque", stand, "control.over_torque_percent", (0.85, 0.7)),
    ]
