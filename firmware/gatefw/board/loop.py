"""The timed loop: read, step, write, feed the watchdog, then use the time that is left."""

import gc
from time import sleep_us, ticks_add, ticks_diff, ticks_us

from gatefw.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable

    from gatefw.board.bus import Bus
    from gatefw.board.pins import Pins
    from gatefw.firmware import Firmware

_EXACT_SLEEP_US = const(1000)  # on the RP2040, a longer sleep can overshoot by a millisecond


def run_ticks(
    firmware: "Firmware", pins: "Pins", bus: "Bus | None", feed_watchdog: "Callable[[], None]"
) -> None:
    """Return when the console has asked for something that ends normal running."""
    inputs = firmware.inputs
    outputs = firmware.outputs
    period_us = firmware.tick_ms * 1000
    # Looking a method up takes as long as calling it.
    read_pins, tick, write_pins = pins.read, firmware.tick, pins.write
    read_bus = bus.read if bus else None
    write_bus = bus.write if bus else None
    may_collect = True
    due_us = previous_us = ticks_us()
    while firmware.request is None:
        start_us = ticks_us()
        read_pins(inputs)
        if read_bus is not None:
            read_bus(inputs)
        tick()
        write_pins(outputs)
        if write_bus is not None and outputs.bus_count:
            write_bus(outputs)
        feed_watchdog()
        firmware.note_tick_time(ticks_diff(ticks_us(), start_us), ticks_diff(start_us, previous_us))
        previous_us = start_us

        # Nothing should allocate while moving. If something does, it must not stall the loop.
        if firmware.at_rest != may_collect:
            may_collect = firmware.at_rest
            if may_collect:
                gc.enable()
            else:
                gc.disable()

        # The drive answers 2 ms after a frame, so the bus comes before the console.
        due_us = ticks_add(due_us, period_us)
        if bus is None or bus.release(due_us):
            firmware.spare()
        due_us = _wait_until(due_us)


def _wait_until(due_us: int) -> int:
    """Return the next tick's start."""
    now_us = ticks_us()
    wait_us = ticks_diff(due_us, now_us)
    if wait_us < 0:
        return now_us  # lost time stays lost: a burst of ticks would read as a stall
    while wait_us > 0:
        sleep_us(min(wait_us, _EXACT_SLEEP_US))
        wait_us = ticks_diff(due_us, ticks_us())
    return due_us
