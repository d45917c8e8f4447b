"""The cables between a chip's pins and the plant: contacts, pull resistors and polarity."""

from dataclasses import dataclass, field
from typing import Protocol

from gatefw import seam
from gatefw.seam import BUS_BUFFER_BYTES, ENCODER_MASK, FULL_SCALE_CODE, Inputs, Outputs
from gatemech.boards import Wiring


@dataclass
class Applied:
    """What the outside puts on the pins. A mask has one bit per GPIO number."""

    held: int = 0  # the other pins float, and follow the chip's own pull
    high: int = 0
    analog_codes: dict[int, int] = field(default_factory=dict)
    encoder_pins: tuple[int, ...] = ()
    encoder_steps: int = 0  # edges since the last run; positive while the first pin leads
    bus_bytes: bytes = b""
    bus_direction: tuple[int, int] | None = None  # the pin, and the level that sends


@dataclass
class Driven:
    """What the chip did with its pins during one run."""

    elapsed_us: int
    high: int = 0  # at the end; a pin in neither mask is undriven
    low: int = 0
    ever_high: int = 0  # at any moment, however briefly
    ever_low: int = 0
    duty_codes: dict[int, int] = field(default_factory=dict)
    bus_bytes: bytes = b""


class PinChip(Protocol):
    """A chip that runs the flashed files, with a console."""

    host_reading: bool

    def run(self, applied: Applied, at_least_us: int, at_most_us: int) -> Driven:
        """Run until the watchdog is fed, within these bounds of the chip's own time."""

    def send(self, data: bytes) -> int:
        """Offer bytes to the console, and return how many were taken."""

    def receive(self) -> bytes: ...

    def reset(self) -> None: ...

    def hang(self) -> None:
        """Stop the program where it is, with its outputs and the watchdog left running."""

    def close(self) -> None: ...


class Harness:
    """Turns the seam's records into pin levels and back, as the board file describes."""

    def __init__(self, wiring: Wiring, chip: PinChip) -> None:
        self.chip = chip
        self.ever_active: set[str] = set()  # outputs that have been on, however briefly
        contacts = {signal: _bit(signal) for signal in wiring.switches}
        contacts["safety_chain"] |= sum(map(_bit, wiring.in_chain))
        self._switches = [(contacts[signal], pin) for signal, pin in wiring.switches.items()]
        self._outputs = wiring.outputs
        self._analog = wiring.analog
        self._encoder_pins = tuple(pin.pin for pin in wiring.encoder)
        self._encoder_counts: int | None = None
        self._ahead_us = 0
        self._bus_direction = None
        if direction := self._outputs.get("bus_direction"):
            self._bus_direction = direction.pin, int(direction.active == "high")

    def step(self, inputs: Inputs, outputs: Outputs, period_us: int) -> None:
        """Let one period pass on the chip.

        A step ends with the firmware's tick, so that the two do not beat against each other.
        The chip's clock stays within one period of the plant's, so lost time is never hidden.
        """
        ahead_us = self._ahead_us
        driven = self.chip.run(self._apply(inputs), max(0, -ahead_us), 2 * period_us - ahead_us)
        self._ahead_us += driven.elapsed_us - period_us
        self.observe(driven, outputs)

    def align_clocks(self) -> None:
        """Forget the boot's odd time. Near a whole period, it would cut each long tick in two."""
        self._ahead_us = 0

    def _apply(self, inputs: Inputs) -> Applied:
        applied = Applied(encoder_pins=self._encoder_pins, bus_direction=self._bus_direction)
        for contacts, pin in self._switches:
            closed = inputs.switches & contacts == contacts
            if closed or pin.pull == "external":
                applied.held |= 1 << pin.pin
                applied.high |= (closed == (pin.active == "high")) << pin.pin
        for signal, number in self._analog.items():
            applied.analog_codes[number] = getattr(inputs, f"{signal}_code")
        if self._encoder_counts is not None:
            half = ENCODER_MASK // 2
            steps = inputs.encoder_counts - self._encoder_counts
            applied.encoder_steps = ((steps + half) & ENCODER_MASK) - half
        self._encoder_counts = inputs.encoder_counts
        applied.bus_bytes = bytes(inputs.bus_bytes[: inputs.bus_count])
        return applied

    def observe(self, driven: Driven, outputs: Outputs) -> None:
        """Fill `outputs` with what the loads feel. `Driven(0)` is a chip held in reset."""
        outputs.lines = outputs.speed_code = 0
        for signal, pin in self._outputs.items():
            mask, active_high = 1 << pin.pin, pin.active == "high"
            if pin.pin in driven.duty_codes:
                high_code = driven.duty_codes[pin.pin]
            elif (driven.high | driven.low) & mask:
                high_code = FULL_SCALE_CODE if driven.high & mask else 0
            else:
                high_code = FULL_SCALE_CODE if pin.pull == "up" else 0
            code = high_code if active_high else FULL_SCALE_CODE - high_code
            if code or (driven.ever_high if active_high else driven.ever_low) & mask:
                self.ever_active.add(signal)
            if signal == "speed":
                outputs.speed_code = code
            elif code and signal != "bus_direction":
                outputs.lines |= _bit(signal)
        sent = driven.bus_bytes[:BUS_BUFFER_BYTES]
        outputs.bus_bytes[: len(sent)] = sent
        outputs.bus_count = len(sent)


def _bit(signal: str) -> int:
    return int(getattr(seam, signal.upper()))
