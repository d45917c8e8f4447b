"""The lines that the console sends, apart from `ok` and `err` themselves."""

from gatefw import VERSION, heap, seam
from gatefw.compat import TYPE_CHECKING
from gatefw.control.blackbox import FIELDS

if TYPE_CHECKING:
    from gatefw.apps.base import Application
    from gatefw.console.served import Served
    from gatefw.console.writer import Writer
    from gatefw.control.blackbox import BlackBox

_VERSION = VERSION.encode()
_SWITCHES = (
    (b" open=", seam.BUTTON_OPEN),
    (b" close=", seam.BUTTON_CLOSE),
    (b" stop=", seam.BUTTON_STOP),
    (b" step=", seam.BUTTON_STEP),
    (b" limit_open=", seam.LIMIT_OPEN),
    (b" limit_closed=", seam.LIMIT_CLOSED),
    (b" chain_open=", seam.SAFETY_CHAIN),
    (b" drive_ready=", seam.DRIVE_READY),
    (b" drive_fault=", seam.DRIVE_FAULT),
    (b" thermostat=", seam.THERMOSTAT),
)


def fault_name(application: "Application", number: int) -> bytes | int:
    row = application.faults.get(number)
    return row[1] if row else number or b"none"


def whereabouts(writer: "Writer", position_mm: int | None) -> None:
    writer.field(b" position_mm=", b"unknown" if position_mm is None else position_mm)


def status(writer: "Writer", application: "Application") -> None:
    writer.field(b" state=", application.state)
    whereabouts(writer, application.position_mm())
    application.describe(writer)
    writer.field(b" fault=", fault_name(application, application.fault))
    writer.field(b" notice=", fault_name(application, application.notice))
    writer.field(b" cycles=", application.journal.counters["cycles"])


def inputs(writer: "Writer", application: "Application") -> None:
    for label, switch in _SWITCHES:
        writer.field(label, 1 if application.switches.operated & switch else 0)
    writer.field(b" encoder=", application.inputs.encoder_counts)
    application.describe_inputs(writer)


def info(writer: "Writer", firmware: "Served") -> None:
    writer.field(b" firmware=gatedrive version=", _VERSION)
    writer.put(firmware.summary)
    writer.put(firmware.identity)
    writer.field(b" tick_ms=", firmware.tick_ms)
    writer.field(b" worst_tick_us=", firmware.worst_tick_us)
    writer.field(b" worst_gap_us=", firmware.worst_gap_us)
    writer.field(b" heap_free_bytes=", heap.free_bytes)


def log_entry(writer: "Writer", application: "Application", label: bytes, age: int) -> None:
    entry = application.journal.entry(age)
    writer.field(label, fault_name(application, entry[0]))
    writer.field(b" number=", entry[0])
    writer.field(b" during=", entry[1])
    whereabouts(writer, entry[2])
    writer.field(b" cycle=", entry[3])
    writer.end()


def sample(writer: "Writer", blackbox: "BlackBox", index: int) -> None:
    for field in range(len(FIELDS)):
        writer.field(FIELDS[field], blackbox.value(index, field))
    writer.end()
