"""From reset to the timed loop, and every way out of it."""

import gc
import os
import sys
from time import sleep_ms, ticks_diff, ticks_ms, ticks_us

import machine
from micropython import kbd_intr

from gatefw import heap
from gatefw.board.loop import run_ticks
from gatefw.board.safe import load_pins, make_pins_safe
from gatefw.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from gatefw.board.pins import Pins
    from gatefw.board.safe import PinFile
    from gatefw.seam import Port

_MAINTENANCE_MARKER = "maintenance"
_WATCHDOG_MS = const(1000)
_DRAIN_MS = const(50)  # for the last reply to leave before a reset
_CRASH_LOOP_MS = const(500)
_PACKING_BYTES = const(32_768)
_CONTROL_C = const(3)


def start() -> None:
    """Run the controller. It returns, to the REPL, only while the watchdog is unarmed."""
    pins = load_pins()
    try:
        if _take_maintenance_marker():
            print("evt maintenance")
        else:
            _control(pins)
    finally:
        make_pins_safe(pins)
        kbd_intr(_CONTROL_C)


def _control(pins: "PinFile") -> None:
    # What stays would else lie scattered among the imports' garbage, and leave no room for a ring.
    gc.threshold(_PACKING_BYTES)
    from gatefw.firmware import Firmware
    from gatefw.storage.files import FlashFiles

    port, driver_class = _open_chip(pins["chip"])
    firmware = Firmware(FlashFiles(), port)
    settings = firmware.settings
    firmware.identity = (" board=%s chip=%s" % (pins["board"], pins["chip"])).encode()
    bus = None
    machine_kind = settings.get("application"), settings.get("drive")
    if "drive" in settings and machine_kind != (pins["application"], pins["drive"]):
        # These pins were chosen for another machine. Left alone, they read as an open stop chain.
        firmware.identity += b" pins=mismatch"
        driver = driver_class(dict(pins, switches={}, outputs={}))
    else:
        driver = driver_class(pins)
        if pins["bus"] and "drive" in settings:
            from gatefw.board.bus import Bus

            bus = Bus(pins, settings["bus_baud"], settings["bus_parity"])
    # Only the outputs are needed again, to make them safe.
    for name in [name for name in pins if name != "outputs"]:
        pins[name] = None
    _tune(firmware.application, driver, bus)
    gc.threshold(-1)
    heap.collect()

    # From here on only a reset leads out, since a watchdog cannot be stopped.
    feed_watchdog = machine.WDT(timeout=_WATCHDOG_MS).feed
    armed_at_ms = ticks_ms()
    try:
        try:
            run_ticks(firmware, driver, bus, feed_watchdog)
        finally:
            make_pins_safe(pins)
            gc.enable()
        feed_watchdog()
        if firmware.request == "link":
            firmware.dismantle()
            from gatefw.link.server import serve

            serve(port, feed_watchdog, ticks_us)
        else:
            _leave_maintenance_marker()
    except BaseException as error:
        sys.print_exception(error)
        if 0 <= ticks_diff(ticks_ms(), armed_at_ms) < _CRASH_LOOP_MS:
            _leave_maintenance_marker()  # else it would restart for ever, and lock flashing out
    finally:
        sleep_ms(_DRAIN_MS)
        machine.reset()


def _tune(application: object, driver: object, bus: object) -> None:
    from gatefw.board.release import release_code
    from gatefw.board.spread import spread_attributes

    spread_attributes(application, driver, bus)
    release_code(driver, bus)


def _open_chip(chip: str) -> "tuple[Port, type[Pins]]":
    if chip == "rp2040":
        from gatefw.board import rp2040

        return rp2040.UsbPort(), rp2040.ChipPins
    from gatefw.board import esp32

    return (esp32.UartPort() if chip == "esp32" else esp32.UartOnlyPort()), esp32.ChipPins


def _leave_maintenance_marker() -> None:
    open(_MAINTENANCE_MARKER, "w").close()


def _take_maintenance_marker() -> bool:
    try:
        os.remove(_MAINTENANCE_MARKER)
    except OSError:
        return False
    return True
