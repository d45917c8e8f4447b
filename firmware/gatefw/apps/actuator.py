"""What every application with one axis has: its supervision, wear, black box and status."""

from gatefw import faults
from gatefw.apps.base import ACCEPTED, Application
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.control.axis import IDLE, PROVING, SETTLING, Axis
from gatefw.control.blackbox import BlackBox
from gatefw.control.position import CHECK_TICKS
from gatefw.control.supervisor import Supervisor
from gatefw.control.thermal import Thermal
from gatefw.control.wear import Wear
from gatefw.seam import (
    BUTTONS,
    DRIVE_FAULT,
    DRIVE_READY,
    LIMITS,
    SAFETY_CHAIN,
    THERMOSTAT,
    Inputs,
    Outputs,
)
from gatefw.settings import travel_ms

if TYPE_CHECKING:
    from gatefw.console.writer import Writer
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

UNKNOWN = b"unknown"

_RESET_PULSE_MS = const(240)
_RESET_GRACE_MS = const(600)  # for the drive to drop its fault contact
_MOST_HURRIED_TICKS = const(2)  # in a row
_COOLED_PERCENT = const(80)
HEAT = (faults.MOTOR_HOT, faults.MOTOR_DUTY)
POSITION_LOST = (
    faults.ENCODER_DEAD,
    faults.WRONG_DIRECTION,
    faults.BOTH_LIMITS,
    faults.LIMIT_NOT_RELEASED,
    faults.LIMIT_NOT_FOUND,
    faults.LIMIT_MISPLACED,
    faults.OPEN_TIME,
    faults.CLOSE_TIME,
)


class Actuator(Application):
    """A subclass's `step` conditions its inputs, decides, and then calls `step_axis`."""

    fitted_switches = BUTTONS | LIMITS | SAFETY_CHAIN | DRIVE_READY | DRIVE_FAULT | THERMOSTAT

    axis_type = Axis
    trusts_limits = True

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        super().__init__(settings, inputs, outputs, journal)
        self.drive = drive
        self.axis = self.axis_type(settings, drive)
        self.position = self.axis.position
        self.supervisor = supervisor = Supervisor(settings, self.axis, self.switches)
        self.thermal = Thermal(settings)
        self.wear = Wear(settings, self.axis, supervisor, journal)
        self.blackbox = self._blackbox = BlackBox()
        self.trip_switches = SAFETY_CHAIN | THERMOSTAT | drive.trip_switches
        self._ready_switches = drive.ready_switches  # a class's attribute is slow to read
        self.parted_um = 0  # how far the load can move without the motor, if its link parts
        # Set in a tick that has decided something. A start, housekeeping and the bus then wait.
        self.hurried = self._house_waits = False
        self._hurried_ticks = 0
        self._travel_ms = [travel_ms(settings, -1), travel_ms(settings, 1)]
        self._second_ms = self._reset_ms = self._last_end = 0
        self.schedule(
            [
                supervisor.measure,
                supervisor.check_stall,
                supervisor.check_load,
                self._check_travel,
                supervisor.follow_load,
                self._record,
                self._keep_house,
            ]
        )

    @micropython.native
    def step_axis(self, operated: int) -> None:
        axis = self.axis
        drive = self.drive
        if operated & self.trip_switches or operated & LIMITS == LIMITS or drive.fault:
            if axis.phase >= PROVING or axis.wanted or not self.fault:
                self._trip(operated)
        elif ~operated & self._ready_switches and axis.phase >= PROVING:
            axis.fail(faults.DRIVE_TRIP)
        hurried = self.hurried
        if hurried or self._hurried_ticks:
            waited_ticks = self._hurried_ticks + 1
            hurried = self.hurried = hurried and waited_ticks <= _MOST_HURRIED_TICKS
            self._hurried_ticks = waited_ticks if hurried else 0
        if not hurried or axis.phase != IDLE:
            axis.step(operated)
        # After a safety stop there is no speed to measure, so the round of checks may slip.
        if not (axis.fault or (hurried and axis.phase == SETTLING)):
            if self._house_waits and not hurried:
                self._keep_house()
                self.hurried = True
            slot = (self.slot + 1) % CHECK_TICKS
            self.slot = slot
            self.checks[slot]()
        if axis.fault:
            self.take_fault()
        service = drive.service
        if service:
            service(self.hurried and not axis.needs_drive())

    def take_fault(self) -> None:
        """Latch the axis's fault, now or before anything else happens."""
        self.latch(self.axis.fault)

    def standing_fault(self, operated: int) -> int:
        """Return the fault that a switch shows right now, or 0."""
        if operated & SAFETY_CHAIN:
            return faults.SAFETY_CHAIN_OPEN
        if operated & self.trip_switches & THERMOSTAT:
            return faults.MOTOR_HOT
        return faults.BOTH_LIMITS if operated & LIMITS == LIMITS else 0

    def _trip(self, operated: int) -> None:
        fault = self.standing_fault(operated)
        axis = self.axis
        if not fault and (axis.phase >= PROVING or not self._reset_ms):
            fault = self.drive.fault or faults.DRIVE_TRIP
        if fault:
            axis.fail(fault)

    def latch(self, fault: int) -> None:
        axis = self.axis
        if axis.wanted or not (axis.fault and axis.has_just_dropped()):
            axis.fail(fault)
        axis.fault = 0
        self.supervisor.excuse(0)
        super().latch(fault)
        self._distrust(fault)

    def _distrust(self, fault: int) -> None:
        if fault in POSITION_LOST or not (self.position.has_encoder or self.position.end):
            self.position.forget()
        elif fault == faults.SAFETY_CHAIN_OPEN:
            # A broken or slack chain parts the leaf from the encoder.
            self.position.doubt()
            self.position.uncertainty_um = max(self.position.uncertainty_um, self.parted_um)

    def reset(self) -> bytes:
        if not self.at_rest():
            return b"moving"
        standing = self.standing_fault(self.switches.operated)
        if not standing and self.fault in HEAT:
            standing = self.thermal.fault(_COOLED_PERCENT)
        if standing:
            return self.faults[standing][1]
        if self.fault:
            self._reset_drive()
        super().reset()
        self.supervisor.excuse(0)
        self._clear_fault()
        self.watch_limits()
        self.come_to_rest()
        return ACCEPTED

    def _clear_fault(self) -> None:
        """The subclass's own part of a reset."""

    def _reset_drive(self) -> None:
        self.drive.reset(True)
        self._reset_ms = _RESET_GRACE_MS

    def come_to_rest(self) -> None:
        """Set the state of a machine that stands still without a fault."""
        raise NotImplementedError

    def keep_house(self) -> None:
        """The subclass's own slow work, once in CHECK_TICKS."""

    def at_rest(self) -> bool:
        return self.axis.phase == IDLE and not self.axis.wanted

    def configure(self) -> None:
        # A slower speed must not turn into a fault of travel time, nor a faster one hide it.
        for way, name in enumerate(("close_timeout_ms", "open_timeout_ms")):
            now_ms = travel_ms(self.settings, 2 * way - 1)
            timeout_ms = self.settings[name] + (now_ms - self._travel_ms[way]) * 5 // 4
            self.settings[name] = max(500, min(3_600_000, timeout_ms))
            self._travel_ms[way] = now_ms
        self.axis.configure(self.settings)
        self.supervisor.configure(self.settings)

    def pass_second(self) -> None:
        self.thermal.pass_second()
        # A move under way may finish: it could be the one that frees somebody.
        if not self.fault and self.at_rest():
            self.axis.fault = self.axis.fault or self.thermal.fault(100)
            if not self.notice and self.wear.service_due():
                self.note(faults.SERVICE_DUE)

    def watch_limits(self) -> None:
        axis = self.axis
        if not (axis.wanted or (self.fault and self.trusts_limits)):
            before_um = self.position.um
            operated, contacts = self.switches.operated, self.inputs.switches
            fault = self.position.watch_at_rest(operated, contacts, self.trusts_limits)
            axis.rest_um += self.position.um - before_um
            if fault and not self.fault:
                axis.fail(fault)

    def _check_travel(self) -> None:
        if self.axis.phase != IDLE:
            self.supervisor.check_travel()
            return
        self.watch_limits()
        self.note_end(self.position.end)

    def note_end(self, end: int) -> None:
        if end and end != self._last_end:
            if end < 0 < self._last_end:
                self.journal.count_cycle()
            self._last_end = end

    def _record(self) -> None:
        axis = self.axis
        current_mA = self.drive.current_mA()
        if axis.phase >= PROVING:
            self.thermal.sample(current_mA)
        bits = self.switches.operated | self.outputs.lines << 16
        self._blackbox.record(self.position.um, axis.demand_um_s, current_mA, bits)

    def _keep_house(self) -> None:
        self._house_waits = self.hurried
        if self.hurried:
            return
        if self._reset_ms:
            self._reset_ms = max(0, self._reset_ms - self.check_ms)
            if self._reset_ms <= _RESET_GRACE_MS - _RESET_PULSE_MS:
                self.drive.reset(False)
        notice = self.wear.check()
        if notice and not self.fault and not self.notice:
            self.note(notice)
        self.keep_house()

    def _serve_panel(self) -> None:
        Application._serve_panel(self)
        self._second_ms += self.check_ms
        if self._second_ms >= 1000:
            self._second_ms -= 1000
            self.pass_second()

    def load_um(self) -> int:
        """Where the load is. A subclass may allow for play."""
        return self.position.um

    def position_mm(self) -> int | None:
        position = self.position
        if not position.known:
            return None
        um = self.load_um()
        end_um = position.travel_um if position.end > 0 else 0
        if position.end and abs(um - end_um) <= position.lead_um:
            um = end_um
        # The encoder sits on the motor, and the link's stretch changes along the way.
        sixteenths = max(0, min(16, um // (position.travel_um >> 4)))
        stretch_um: int = self.settings["stretch_um"] * sixteenths >> 4
        return (um + stretch_um + 500) // 1000

    def end_um(self, direction: int) -> int:
        return self.position.travel_um if direction > 0 else 0

    def percent_um(self, percent: int) -> int:
        travel_um = self.position.travel_um
        return travel_um // 100 * percent + travel_um % 100 * percent // 100

    def describe(self, writer: "Writer") -> None:
        position = self.position
        percent = (self.load_um() + position.travel_um // 200) // (position.travel_um // 100)
        percent = 50 + 50 * position.end if position.end else max(1, min(99, percent))
        writer.field(b" percent=", percent if position.known else UNKNOWN)

    def describe_inputs(self, writer: "Writer") -> None:
        writer.field(b" current_mA=", self.drive.current_mA())
        self.drive.describe(writer)
