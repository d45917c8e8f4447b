"""The stand: zero the gauges, go through the load spectrum, and come to rest.

stopped > zeroing > running > stopping > stopped. A fault lets both motors coast.
"""

from gatefw import faults
from gatefw.apps.base import ACCEPTED, Application
from gatefw.apps.stand import tables
from gatefw.apps.stand.guard import Guard, torque_fault
from gatefw.apps.stand.regulator import Regulator
from gatefw.apps.stand.results import Results, describe_reading
from gatefw.apps.stand.sensors import Tachometer, Tube
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.control.position import CHECK_TICKS
from gatefw.seam import (
    BUTTON_OPEN,
    BUTTON_STOP,
    DRIVE_FAULT,
    ENABLE,
    SAFETY_CHAIN,
    THERMOSTAT,
    WARNING,
    Inputs,
    Outputs,
)

if TYPE_CHECKING:
    from gatefw.console.writer import Writer
    from gatefw.drives.modbus_pair import Drive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

STOPPED = b"stopped"
ZEROING = b"zeroing"
RUNNING = b"running"
STOPPING = b"stopping"

_READING = b"step="
_RESULT = b"result="
_TRIPS = SAFETY_CHAIN | THERMOSTAT
_STILL_MS = const(400)  # without a count
_ZEROING_MS = const(1000)
_SETTLE_MS = const(1000)  # within the band, before a step's time begins
_GIVE_UP_MS = const(10_000)


class Controller(Application):
    commands = tables.COMMANDS
    own_faults = tables.FAULTS
    fitted_switches = BUTTON_OPEN | BUTTON_STOP | DRIVE_FAULT | _TRIPS

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "Drive",
    ) -> None:
        super().__init__(settings, inputs, outputs, journal)
        self.state = STOPPED
        self._drive = drive
        self._tachometer = Tachometer(settings)
        self._results = Results(settings["ratio_permille"])
        self._step = self._passes = self._load = self._reported_step = self._due_step = 0
        self._timer_ms = self._held_ms = self._left_ms = self._stream_ms = 0
        self._still_ms = _STILL_MS
        self._measuring = False
        self.configure()
        self.schedule(
            [
                self._read_speed,
                self._read_torques,
                self._check_load,
                self._regulate,
                self._command,
                self._sequence,
                self._report,
            ]
        )

    def configure(self) -> None:
        settings = self.settings
        self._input = Tube(settings, "input")
        self._output = Tube(settings, "output")
        self._regulator = Regulator(settings, self._drive, self.check_ms)
        self._guard = Guard(settings, self._regulator, self._input, self._output)
        self._spectrum = [
            [settings[name] for name in tables.step_names(index + 1)]
            for index in range(settings["steps"])
        ]

    @micropython.native
    def step(self) -> None:
        inputs = self.inputs
        switches = self.switches
        operated = switches.update(inputs.switches, 0)
        self._input.sample(inputs.first_sensor_code)
        self._output.sample(inputs.second_sensor_code)
        if operated & _TRIPS or self._drive.fault:
            self.latch(self._standing_fault() or self._drive.fault)
        elif self._input.overloaded > 1:
            self.latch(torque_fault(self._input, self._output))
        elif self._output.overloaded > 1:
            self.latch(torque_fault(self._output, self._input))
        if switches.pressed:
            self.obey(b"stop" if switches.pressed & BUTTON_STOP else tables.START, 0)
        slot = (self.slot + 1) % CHECK_TICKS
        self.slot = slot
        self.checks[slot]()
        self._drive.service()

    def at_rest(self) -> bool:
        """A coasting stand counts: no stall of the loop can harm it."""
        return self.state is STOPPED or self.fault != 0

    def latch(self, fault: int) -> None:
        if not self.fault:
            self._switch_off()
            super().latch(fault)

    def reset(self) -> bytes:
        if not self.at_rest():
            return b"moving"
        standing = self._standing_fault()
        if standing:
            return self.faults[standing][1]
        if self.fault:
            self._drive.restart()
        self.state = STOPPED
        return super().reset()

    def obey(self, word: bytes, number: int) -> bytes:
        if word is tables.START:
            return self._refusal() or self._start()
        if word is tables.RESULT:
            if not 1 <= number <= self._results.count:
                return b"not_measured"
            if self._due_step:
                return b"busy"
            self._due_step = number
        elif self.state is ZEROING:
            self._switch_off()
            self.state = STOPPED
        elif self.state is RUNNING:
            self._wind_down()
        return ACCEPTED

    def describe(self, writer: "Writer") -> None:
        writer.field(b" step=", self._step)
        writer.field(b" passes=", self._passes)
        self._describe_now(writer)

    def describe_inputs(self, writer: "Writer") -> None:
        writer.field(b" input_code=", self.inputs.first_sensor_code)
        writer.field(b" output_code=", self.inputs.second_sensor_code)
        self._drive.describe(writer)

    def describe_event(self, writer: "Writer") -> None:
        if self.event is _RESULT:
            self._results.describe(writer, self._reported_step)
        else:
            writer.put(self._step)
            self._describe_now(writer)

    def _describe_now(self, writer: "Writer") -> None:
        speed_drpm = self._tachometer.speed_drpm
        describe_reading(writer, speed_drpm, self._input.torque_mNm, self._output.torque_mNm)

    def _standing_fault(self) -> int:
        operated = self.switches.operated
        if operated & SAFETY_CHAIN:
            return faults.SAFETY_CHAIN_OPEN
        return faults.MOTOR_HOT if operated & THERMOSTAT else 0

    def _refusal(self) -> bytes:
        if self.fault:
            return self.faults[self.fault][1]
        if self.switches.operated & BUTTON_STOP:
            return b"stop_pressed"
        if self.state is not STOPPED or self._still_ms < _STILL_MS:
            return b"moving"
        settings = self.settings
        for step in self._spectrum:
            if step[0] >= settings["speed_limit_rpm"] or step[1] >= settings["output_limit_mNm"]:
                return b"step_past_limit"
        return ACCEPTED

    def _start(self) -> bytes:
        self.state = ZEROING
        self.outputs.lines |= WARNING
        self._timer_ms = self._passes = self._results.count = self._due_step = 0
        self._input.begin_mean()
        self._output.begin_mean()
        return ACCEPTED

    def _wind_down(self) -> None:
        self.state = STOPPING
        self._forget_step()
        self._regulator.aim(0, 0)

    def _switch_off(self) -> None:
        self.outputs.make_safe()
        self.outputs.lines &= ~WARNING
        self._forget_step()
        self._regulator.rest()
        self._guard.rest()

    def _forget_step(self) -> None:
        self._step = self._timer_ms = self._held_ms = 0
        self._measuring = False
        self._input.drop_mean()
        self._output.drop_mean()

    # The slow checks, in their order

    def _read_speed(self) -> None:
        tachometer = self._tachometer
        tachometer.digest(self.inputs.encoder_counts)
        still_ms = min(_STILL_MS, self._still_ms + self.check_ms)
        self._still_ms = 0 if tachometer.speed_drpm else still_ms
        if self._measuring:
            tachometer.add_to_mean()
        if self.outputs.lines & ENABLE:
            fault = self._guard.check_speed(tachometer.speed_drpm)
            if fault:
                self.latch(fault)

    def _read_torques(self) -> None:
        self._input.digest()
        self._output.digest()

    def _check_load(self) -> None:
        if self.outputs.lines & ENABLE:
            self._load = self._regulator.share_of_rated(self._output.torque_mNm)
            fault = self._guard.check_load(self._load)
            if fault:
                self.latch(fault)

    def _regulate(self) -> None:
        if self._step or self.state is STOPPING:
            self._regulator.regulate(self._tachometer.speed_drpm, self._load)

    def _command(self) -> None:
        if self.outputs.lines & ENABLE:
            self._regulator.command()

    def _sequence(self) -> None:
        if self._step:
            self._follow_step()
        elif self.state is ZEROING:
            self._zero()
        elif self.state is RUNNING:
            self._timer_ms += self.check_ms
            if self._timer_ms >= self.settings["magnetise_ms"]:
                self._begin_step(1)
        elif self.state is STOPPING and self._regulator.arrived:
            self._timer_ms += self.check_ms  # the inverters brake the last turns
            if self._timer_ms >= _STILL_MS:
                self._switch_off()
                self.state = STOPPED

    def _report(self) -> None:
        period_ms = self.settings["stream_ms"]
        self._stream_ms = min(period_ms, self._stream_ms + self.check_ms)
        if self.event:
            return
        if self._due_step:
            self.event = _RESULT
            self._reported_step = self._due_step
            self._due_step = 0
        elif period_ms and self._stream_ms == period_ms and self.outputs.lines & ENABLE:
            self._stream_ms = 0
            self.event = _READING

    # The sequence

    def _zero(self) -> None:
        self._timer_ms += self.check_ms
        if self._timer_ms < _ZEROING_MS:
            return
        if not (self._input.take_zero() and self._output.take_zero()):
            self.latch(tables.TORQUE_SENSOR)
        elif self._still_ms < _STILL_MS:
            self.obey(b"stop", 0)  # a turning shaft has spoilt the zero
        elif self._drive.ready():
            self.state = RUNNING
            self.outputs.lines |= ENABLE
            self._timer_ms = 0
        else:
            self.latch(faults.DRIVE_TRIP)

    def _begin_step(self, number: int) -> None:
        step = self._spectrum[number - 1]
        self._forget_step()
        self._step = number
        self._left_ms = 1000 * step[2]
        self._regulator.aim(step[0], step[1])

    def _follow_step(self) -> None:
        regulator = self._regulator
        # The timer runs while the ramps have ended and the step is not held.
        self._timer_ms = (
            0 if regulator.holds else self._timer_ms + self.check_ms * regulator.arrived
        )
        if self._timer_ms > _GIVE_UP_MS:
            self.latch(tables.LOAD_NOT_HELD)
        elif self._held_ms < _SETTLE_MS:
            self._held_ms += self.check_ms * regulator.holds
        elif self._left_ms <= 0:
            self._end_step()
        else:
            if self._left_ms <= self.settings["measure_ms"] and not self._measuring:
                self._measuring = True
                self._tachometer.begin_mean()
                self._input.begin_mean()
                self._output.begin_mean()
            self._left_ms -= self.check_ms

    def _end_step(self) -> None:
        number = self._due_step = self._step
        self._results.keep(
            number,
            self._tachometer.mean_drpm(),
            self._input.to_mNm(self._input.end_mean()),
            self._output.to_mNm(self._output.end_mean()),
        )
        if number == len(self._spectrum):
            number = 0
            self._passes += 1
            self.journal.count_cycle()
        if self._passes < self.settings["repeats"]:
            self._begin_step(number + 1)
        else:
            self._wind_down()
