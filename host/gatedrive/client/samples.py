"""The firmware's samples of a move: from its black box, or streamed while it runs."""

from dataclasses import dataclass
from pathlib import Path

from gatedrive.client import Reply
from gatedrive.client.client import Client, connect_simulated, open_client
from gatedrive.errors import BoardError
from gatemech.errors import InputError

FIELDS = ("position_um", "demand_um_s", "current_mA", "switches", "lines")

_SERIAL_MASK = 0xFFFF


@dataclass(frozen=True)
class Samples:
    period_s: float
    numbers: list[int]  # count periods from the first sample; a lost sample leaves a gap
    rows: list[dict[str, int]]
    fault: str = "none"

    @property
    def times_s(self) -> list[float]:
        return [round(number * self.period_s, 3) for number in self.numbers]

    def column(self, name: str) -> list[int]:
        return [row[name] for row in self.rows]


def _row(fields: dict[str, str]) -> dict[str, int] | None:
    try:
        return {name: int(fields[name]) for name in FIELDS}
    except (KeyError, ValueError):
        return None


def _ask(client: Client, line: str) -> Reply:
    reply = client.command(line)
    if not reply.ok:
        raise BoardError(f"{client.name}: {line} was refused: {reply.text}")
    return reply


def open_board(
    port: str | None, drive: str | None, scenario_path: Path | None, run_scenario: bool = False
) -> Client:
    """Open a real board, or a simulated one that may have a scenario."""
    if scenario_path is None:
        return open_client(port, drive, real_time=False)
    if port or not drive:
        raise InputError("--scenario is for a simulated board. Leave out --port, and name a DRIVE.")
    from gatemech.description.loading import load_description
    from gatesim.machines.lookup import load_scenario

    description = load_description(drive)
    scenario = load_scenario(scenario_path, description)
    client = connect_simulated(description, scenario)
    with client.simulation() as simulation:
        simulation.advance(scenario.duration_s * run_scenario)
    return client


def download_black_box(client: Client) -> Samples:
    reply = _ask(client, "blackbox")
    rows = [row for line in reply.lines if (row := _row(dict(line.fields)))]
    if len(rows) != reply.number("count"):
        raise BoardError(f"{client.name}: samples were lost on the line. Try again.")
    period_s = (reply.number("period_ms") or 0) / 1000
    return Samples(period_s, list(range(len(rows))), rows, reply.fields["fault"])


def record_cycle(client: Client, commanded: bool, timeout_s: float) -> Samples:
    """Record from one end to the other and back. Unless `commanded`, somebody must drive it."""
    state = _ask(client, "status").fields["state"]
    if state not in ("closed", "open"):
        raise BoardError(f"{client.name}: it is {state}. Bring it to one end first.")
    goals = ["open", "closed"] if state == "closed" else ["closed", "open"]
    client.events()
    period_s = (_ask(client, "record 1").number("period_ms") or 0) / 1000
    samples = Samples(period_s, [], [])
    try:
        for goal in goals:
            if commanded:
                _ask(client, goal.removesuffix("d"))
            _record_until(client, goal, samples, timeout_s)
    finally:
        client.command("record 0")
    first = samples.numbers[0]
    numbers = [number - first & _SERIAL_MASK for number in samples.numbers]
    return Samples(period_s, numbers, samples.rows)


def _record_until(client: Client, goal: str, samples: Samples, timeout_s: float) -> None:
    # Samples come at the board's own pace, so they also measure the time.
    last = len(samples.rows) + timeout_s / samples.period_s
    while len(samples.rows) < last:
        events = client.events(5)
        if not events:
            break
        for event in events:
            if row := _row(dict(event.fields)):
                samples.numbers.append(int(event.fields["sample"]))
                samples.rows.append(row)
            elif "fault" in event.fields:
                raise BoardError(
                    f"{client.name}: it stopped with the fault {event.fields['fault']}."
                )
        if any(event.fields.get("state") == goal for event in events):
            return
    raise BoardError(f"{client.name}: it did not become {goal} within {timeout_s:g} s.")
