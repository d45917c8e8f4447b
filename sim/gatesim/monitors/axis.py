"""The monitors that hold for every machine with one axis."""

import numpy as np

from gatemech.description.base import Actuator
from gatesim.monitors.base import Block, Excuse, Monitor, excuses
from gatesim.monitors.memory import Accumulator, Gathered
from gatesim.plant import conditions

STILL_MM_S = 5.0
STOP_S = 0.6  # from a stop command to rest: the halt, with time for the console line


class BrakeWithoutTorque(Monitor):
    name = "brake_without_torque"

    def __init__(self, description: Actuator, tick_s: float) -> None:
        super().__init__()
        self._tick_s = tick_s
        # Two samples to see a trip, one to act, and the time that relay and brake take to close.
        self._allowed_s = 3 * tick_s + description.braking_ms / 1000
        # These drives have no contact that says they are gone.
        silent = description.drive.kind != "inverter"
        self._unseen = silent * conditions.NO_SUPPLY | conditions.SPIKE | conditions.BUS_CUT
        self._open, self._met = Accumulator(), Gathered()

    def observe(self, block: Block) -> None:
        unheld = (block["brake_closed"] == 0) & (block["drive_on"] == 0)
        open_s = self._open(unheld, self._tick_s)
        late = conditions.BRAKE_LATE | conditions.BRAKE_HELD_OPEN
        # A hung board cannot see a drive that trips.
        met = self._met(block.conditions & (late | self._unseen | conditions.BOARD_DOWN), ~unheld)
        message = "the brake stood open for {:.3f} s with the drive off"
        self.forbid(block, open_s > self._allowed_s + 1e-9, message, open_s, excuses(met))


class BothDirections(Monitor):
    name = "both_directions"

    def observe(self, block: Block) -> None:
        self.forbid(block, block.on("both_directions"), "both directions were switched on")


class HardStop(Monitor):
    name = "hard_stop"

    def __init__(self, creep_mm_s: float) -> None:
        super().__init__()
        self._allowed_mm_s = 1.25 * creep_mm_s  # an open-loop drive holds creep no better

    def observe(self, block: Block) -> None:
        hit_mm_s = block["hard_stop_mm_s"]
        self.keep_largest("hard_stop_mm_s", hit_mm_s)
        message = "hit a hard stop at {:.0f} mm/s, above creep speed"
        self.forbid(block, hit_mm_s > self._allowed_mm_s, message, hit_mm_s, self._loose(block))

    def _loose(self, block: Block) -> list[Excuse]:
        """Where neither motor nor brake could slow the load."""
        beyond_control = conditions.LINK_PARTED | conditions.CONTACTOR_HELD
        unbraked = block.excuses(conditions.BRAKE_UNSOUND, block.has(conditions.NO_TORQUE))
        return block.excuses(beyond_control) + unbraked


class StopDeadline(Monitor):
    """The stop button and the wired chain each bring the motor to rest."""

    name = "stop_deadline"

    def __init__(self, description: Actuator, tick_s: float, still_mm_s: float) -> None:
        super().__init__()
        self._tick_s, self._still_mm_s = tick_s, still_mm_s
        self._allowed_s = STOP_S + description.braking_ms / 1000 + 2 * tick_s
        delay_ms = description.drive.contactor_delay_ms + description.relays.drop_out_ms
        self._cut_s = 2 * tick_s + delay_ms / 1000
        self._held, self._cut = Accumulator(), Accumulator()

    def observe(self, block: Block) -> None:
        held_s = self._held(block.has(conditions.STOP_HELD), self._tick_s)
        cut_s = self._cut(block.on("chain_open"), self._tick_s)
        if not block.present & (conditions.STOP_HELD | conditions.CHAIN_OPEN):
            return
        live = block.on("drive_on")
        driven = live & (np.abs(block["drive_speed_mm_s"]) > self._still_mm_s)
        welded = block.excuses(conditions.CONTACTOR_HELD)
        # With its brake applied and not holding, the motor is all that slows the load.
        catching = block.excuses(conditions.BRAKE_UNSOUND, ~block.on("brake_released"))
        unless = welded + catching + block.excuses(conditions.BOARD_DOWN)
        late = driven & (held_s > self._allowed_s)
        self.forbid(block, late, "still driven after stop was held for {:.1f} s", held_s, unless)
        message = "the drive was on with the safety chain open"
        self.forbid(block, live & (cut_s > self._cut_s), message, None, welded)


class Peaks(Monitor):
    """It only measures."""

    name = "peaks"

    def observe(self, block: Block) -> None:
        self.keep_largest("peak_motor_torque_Nm", block["motor_peak_Nm"])
        self.keep_largest("peak_link_force_N", np.abs(block["link_force_N"]))
        self.keep_largest("peak_current_A", block["current_A"])


def axis_monitors(
    description: Actuator, tick_s: float, still_mm_s: float = STILL_MM_S
) -> list[Monitor]:
    return [
        BrakeWithoutTorque(description, tick_s),
        BothDirections(),
        StopDeadline(description, tick_s, still_mm_s),
        Peaks(),
    ]
