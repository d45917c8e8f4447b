"""What the weir's and the valve's plants share: 4-20 mA transmitters, and resting cheaply."""

from gatesim.plant import conditions
from gatesim.plant.compiled import part
from gatesim.plant.powertrain import Powertrain
from gatesim.plant.sensors import Noise, convert
from gatesim.plant.supply import CONTACTORS

_SLOW_SHARE = 1 / 3  # of the mains frequency


class Transmitter:
    full_scale_mA: float

    wire_open: bool
    frozen: bool

    sent_mA: float


@part
def measured_mA(share: float) -> float:
    """A transmitter saturates short of the currents that mean a failure (NAMUR NE 43)."""
    return max(3.8, min(20.5, 4 + 16 * share))


@part
def send(transmitter: Transmitter, current_mA: float) -> float:
    """Return the current in its loop."""
    if not (transmitter.frozen and transmitter.sent_mA):
        transmitter.sent_mA = current_mA
    return 0.0 if transmitter.wire_open else transmitter.sent_mA


@part
def read_loop(transmitter: Transmitter, noise: Noise, current_mA: float, flipped: int) -> int:
    """Return the ADC's code. `flipped` comes from `spike`."""
    share = send(transmitter, current_mA) / transmitter.full_scale_mA
    if flipped & 0x1000:
        share = 1.0 if flipped & 0x2000 else 0.0
    return convert(noise, share)


@part
def own_conditions(train: Powertrain, bits: int, stiff: bool) -> int:
    """The powertrain's conditions, as they hold for a machine that may take its time."""
    supply = train.supply
    # An inverter needs less voltage at less speed, so a sag bars only a move that is slow already.
    if supply.kind < CONTACTORS and abs(supply.reference) > _SLOW_SHARE * supply.mains_rad_s:
        bits &= ~conditions.LOW_VOLTAGE
    return bits | stiff * conditions.LOAD_STIFF


@part
def is_parked(train: Powertrain) -> bool:
    """Whether the tick's other steps would change nothing, as long as the load stands too."""
    brake = train.brake
    idle = not (
        train.supply.wanted or train.supply.on or brake.energised or train.brake_relay.closed
    )
    faded = abs(train.motor.rotor_Wb) <= 1e-6
    return idle and faded and brake.grip == 1 and train.shaft.speed_rad_s == 0
