"""The cycles by which `check` finds latent faults, and what covers each fault that may be one."""

from collections.abc import Iterable, Mapping

from gatesim.engine.cases import Case, Probe
from gatesim.engine.faults import BOARD_FAULTS
from gatesim.engine.scenario import Scenario

REST_S = 10

_STRIKES_S = 0.5
_SHOWS_S = 2  # after the cycle, for what is judged once a move is over

_TRIAL = "Run it once at fixed intervals."
_SUPPLY = "Fit a phase and voltage monitor relay."
_ENCODER = "Inspect the encoder's coupling and cable."
_LIMIT = "Operate the switch by hand at each inspection, and watch its input."
_BUS = "Set the inverter's own link timeout, and inspect the cable and its terminators."
_COVERS = {
    "drive_trip": "Wire the drive's fault contact to a lamp or an alarm.",
    "drive_dead": _SUPPLY,
    "mains_sag": _SUPPLY,
    "contactor_welded": "Put a second contactor in series, and monitor both by mirror contacts.",
    "heartbeat_welded": "Use a force-guided relay. At each inspection, see it drop in a reset.",
    "phase_loss": "Measure the current of each motor lead at each inspection.",
    "motor_hot": "Wire the thermostat into the stop chain.",
    "current_frozen": "Compare the current reading with a clamp meter at each inspection.",
    "brake_worn": "Measure the brake's air gap and holding torque at each inspection.",
    "brake_late": "Measure the stopping distance of an emergency stop at each inspection.",
    "brake_welded": "Switch the brake through two contacts in series, and test each.",
    "brake_stuck": f"Fit a brake with a release lever. {_TRIAL}",
    "chain_break": "Inspect the link, or fit a switch that sees it part.",
    "jam": f"Keep the track or guides clear. {_TRIAL}",
    "encoder_dead": f"{_ENCODER} At rest, nothing else sees the load slip.",
    "encoder_slips": _ENCODER,
    "limit_open_dead": _LIMIT,
    "limit_closed_dead": _LIMIT,
    "limit_open_stuck": _LIMIT,
    "limit_closed_stuck": _LIMIT,
    "limit_chatter": "Inspect the switches' mounting and cams.",
    "bus_silent": _BUS,
    "bus_noise": _BUS,
}


def probe_cases(
    cycle: Scenario, faults: Iterable[str], own_covers: Mapping[str, str], rest_s: float = REST_S
) -> list[Case]:
    """The cycle after a rest: once healthy, and once with each fault striking in that rest."""
    # What strikes the board passes, and leaves no damaged part behind that could hide.
    lasting = [fault for fault in faults if fault not in BOARD_FAULTS]
    covers = {"": "", **_COVERS, **own_covers}
    data = cycle.model_dump(exclude_defaults=True, exclude={"expect"})
    moves = [event | {"at_s": event["at_s"] + rest_s} for event in data["event"]]
    data["duration_s"] += rest_s + _SHOWS_S
    found = []
    for fault in ("", *lasting):
        events = [{"at_s": _STRIKES_S, "fault": fault}, *moves] if fault else moves
        title = f"{fault or 'No fault'} at rest, then a full cycle"
        scenario = cycle.of(data | {"title": title, "event": events})
        found.append(Case(fault or "No fault", scenario, probe=Probe(fault, covers[fault], rest_s)))
    return found
