"""The firmware on a rig and the plant, advanced together tick by tick."""

import math
from collections.abc import Iterable
from typing import Any, Self

from gatefw.firmware import fault_table
from gatefw.storage import records
from gatemech.description.base import Description
from gatemech.description.loading import change_description
from gatemech.files.section import validate
from gatesim.engine.board import BOOT_S, WATCHDOG_S, Board
from gatesim.engine.judge import BLOCK_ROWS, Judge
from gatesim.engine.machine import Machine, Setup, values_of
from gatesim.engine.result import RunResult, check_expected_fault, unmet_expectations
from gatesim.engine.scenario import Event, Scenario
from gatesim.engine.schedule import Schedule
from gatesim.engine.trace import Trace
from gatesim.monitors.base import Stimulus, Violation
from gatesim.rigs.base import Rig
from gatesim.rigs.cpython import CPythonRig

PRESS_S = 0.2
OFF = b"off"

_ANYWHERE = (-math.inf, math.inf)


class Simulation:
    """Runs a scenario in steps of any length. More actions can be added on the way with `act`."""

    def __init__(
        self, machine: Machine, description: Description, scenario: Scenario, rig: Rig
    ) -> None:
        self.rig = rig
        self.scenario = scenario
        try:
            self._prepare(machine, description)
        except BaseException:
            rig.close()
            raise

    def _prepare(self, machine: Machine, description: Description) -> None:
        scenario = self.scenario
        self.description = scenario.apply_set(description)
        self.actual = change_description(
            self.description, scenario.actual, f"{scenario.source}: [actual]"
        )
        self.settings = machine.settings(self.description)
        self._fault_names = {row[0]: row[1].decode() for row in fault_table(self.settings)}
        check_expected_fault(scenario, self._fault_names.values())
        setup = Setup(self.description, self.actual, scenario, self.settings["tick_ms"])
        self.tick_s = setup.tick_s
        self.ticks = 0
        self.model = model = machine.model(setup)
        self.judge = Judge(model.columns, model.monitors, scenario.source)
        self.observers = self.judge.observers
        self.met: set[tuple[str, str]] = set()  # each kind of action, with the mode that it met
        self._board = Board(self.rig, self.tick_s, scenario.seed)
        self.lines = self._board.lines
        self._crash: list[Violation] = []
        self._schedule = Schedule()
        self._schedule.add(scenario.event)
        stored = machine.stored(setup) if machine.stored else {}
        self.rig.load({records.SETTINGS_FILE: records.encode(self.settings), **stored})
        self._apply()
        self._catch_up()
        # One tick before time 0 gives the sensors their first reading.
        before = model.records.copy()
        self._sensed, self.position_mm = model.tick(model.records, 0, 0, self.judge.rows, 0)
        model.records[:] = before

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.rig.close()

    @property
    def time_s(self) -> float:
        return self.ticks * self.tick_s

    @property
    def state(self) -> str:
        """The firmware's state, or "off"."""
        return (self.rig.state if self._board.running else OFF).decode()

    @property
    def standing(self) -> list[Stimulus]:
        return [one for one in self._schedule.standing if one.end_s > self.time_s]

    @property
    def truth(self) -> dict[str, float]:
        """The plant's columns after the last tick."""
        return self.judge.truth

    @property
    def violations(self) -> list[Violation]:
        return sorted(self.judge.violations + self._crash, key=lambda one: one.time_s)

    @property
    def figures(self) -> dict[str, float]:
        figures = self.judge.figures | self.rig.figures
        return {name: round(value, 3) for name, value in figures.items()}

    def plan(self, events: Iterable[Event]) -> None:
        """Add events to the scenario's."""
        self._schedule.add(events)

    def act(self, **keys: Any) -> None:
        """Begin an action now, with a scenario's keys: `act(press="open", for_s=2)`."""
        data = {"duration_s": 1, "event": [{"at_s": 0, **keys}]}
        self._begin(validate(type(self.scenario), data, "action").event[0])
        self._apply()

    def end(self, action: str, value: Any = None) -> None:
        """End the standing actions of this kind, or only those with this value."""
        for stimulus in self._schedule.standing:
            if stimulus.action == action and value in (None, stimulus.value):
                stimulus.end_s = self.time_s
        self._catch_up()

    def send(self, data: bytes) -> None:
        """Put raw bytes on the console. Unlike `act(console=...)`, it tells no monitor."""
        self._board.send(data)

    def advance(self, duration_s: float, within_mm: tuple[float, float] = _ANYWHERE) -> None:
        """Run on for so long, or until the load leaves these bounds."""
        goal = self.ticks + max(1, round(duration_s / self.tick_s))
        while self.ticks < goal and within_mm[0] <= self.position_mm <= within_mm[1]:
            self._catch_up()
            due_s = min(self._schedule.next_s, self._board.next_s)
            count = min(goal, math.ceil(min(due_s / self.tick_s - 1e-6, 1e15))) - self.ticks
            low_mm, high_mm = self._schedule.quiet_band_mm(self.position_mm)
            count = min(max(1, count), BLOCK_ROWS - len(self.judge.states))
            self._run(count, max(low_mm, within_mm[0]), min(high_mm, within_mm[1]))
            if len(self.judge.states) == BLOCK_ROWS:
                self.judge.flush()

    def finish(self) -> list[Violation]:
        """End the run, and return its violations."""
        self.judge.finish()
        return self.violations

    def result(self, trace: Trace | None = None) -> RunResult:
        """End the run, and judge it."""
        state = self.state
        fault = "none" if state == "off" else self._fault_names.get(self.rig.fault, "none")
        unmet = unmet_expectations(self.scenario.expect, state, fault, self.position_mm)
        now_s = round(self.time_s, 3)
        return RunResult(
            self.scenario.name,
            self.rig.name,
            self.scenario.duration_s,
            (*self.finish(), *(Violation("expect", now_s, problem) for problem in unmet)),
            state,
            fault,
            round(self.position_mm, 2) if "position_mm" in self.model.columns else None,
            self.figures,
            self._schedule.unfired,
            tuple(self.lines),
            trace,
            tuple(self.judge.residual_risks),
        )

    def skip_idle(self, duration_s: float) -> None:
        """Let a machine at rest cool for a while, without ticks. Only on the cpython rig."""
        assert isinstance(self.rig, CPythonRig)
        assert self.rig.firmware.at_rest
        self.model.skip_idle(duration_s)
        for _ in range(int(min(duration_s, 4 * self.settings.get("thermal_time_s", 0)))):
            self.rig.firmware.application.pass_second()

    def _catch_up(self) -> None:
        """Begin and end all that is due."""
        ended = self._schedule.take_ended(self.time_s)
        due = self._schedule.take_due(self.time_s)
        if not self.ticks:
            self._board.catch_up(0)  # so that it hears a line that is typed at time 0
        for event in due:
            self._begin(event)
        if ended or due:
            self._apply()
        self._board.catch_up(self.time_s)
        self.model.show_board(self._board.conditions)

    def _begin(self, event: Event) -> None:
        (action, value), now_s = event.action, self.time_s
        self.met.add((self.rig.mode if self._board.running else "off", event.kind))
        lasts_s = event.for_s or (PRESS_S if action == "press" else math.inf)
        if action == "console":
            lasts_s = 0
            self._board.type_line(value)
        elif value == "board_reset":
            lasts_s = event.for_s or BOOT_S
            self._board.reset(now_s, lasts_s)
        elif value == "firmware_hang":
            lasts_s = WATCHDOG_S + BOOT_S
            self._board.hang(now_s)
        stimulus = Stimulus(action, value, now_s, now_s + lasts_s, event.size)
        self.judge.note(stimulus)
        if lasts_s:
            self._schedule.standing.append(stimulus)

    def _apply(self) -> None:
        standing = self._schedule.standing
        self._board.apply(self.time_s, values_of(standing, "fault"))
        self.model.apply(standing)

    def _run(self, count: int, low_mm: float, high_mm: float) -> None:
        """The hot loop. It ends early if the load leaves these bounds."""
        rig, board, bus, states = self.rig, self._board, self.model.bus, self.judge.states
        tick_rig, tick_plant = rig.tick, self.model.tick
        plant, rows, console = self.model.records, self.judge.rows, rig.console
        running, flooding = board.running, board.flooding
        sensed, (lines, speed_code) = self._sensed, board.driven
        before_mm = position_mm = self.position_mm
        first = len(states)
        for index in range(first, first + count):
            if running:
                if flooding:
                    board.flood()
                lines, speed_code = tick_rig(sensed)
            states.append(rig.state if running else OFF)
            if bus:
                rig.bus_received = bus.exchange(rig.bus_sent if running else b"")
            before_mm = position_mm
            sensed, position_mm = tick_plant(plant, lines, speed_code, rows, index)
            if console and 10 in console:
                self.judge.lines += board.take_lines(self.ticks + index + 1 - first)
            if not low_mm <= position_mm <= high_mm:
                break
        self.judge.last_row = len(states) - 1
        self.ticks += len(states) - first
        self._sensed, board.driven, self.position_mm = sensed, (lines, speed_code), position_mm
        for event in self._schedule.take_crossed(before_mm, position_mm):
            self._begin(event)
            self._apply()
        if rig.errors and not self._crash:
            now_s = round(self.time_s, 3)
            self._crash = [Violation("exception", now_s, "the firmware raised an exception")]
