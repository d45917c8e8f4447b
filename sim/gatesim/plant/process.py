"""What the weir's and the valve's plants share: 4-20 mA transmitters, and resting cheaply."""

from gatesim.plant.compiled import part
from gatesim.plant.powertrain import Powertrain
from gatesim.plant.sensors import Noise, convert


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
def read_loop(transmitter: Transmitter, noise: Noise, current_mA: float, flipped: int) -> int:
    """Return the ADC's code. `flipped` comes from `spike`."""
    if not (transmitter.frozen and transmitter.sent_mA):
        transmitter.sent_mA = current_mA
    share = 0.0 if transmitter.wire_open else transmitter.sent_mA / transmitter.full_scale_mA
    if flipped & 0x1000:
        share = 1.0 if flipped & 0x2000 else 0.0
    return convert(noise, share)


@part
def is_parked(train: Powertrain) -> bool:
    """Whether the tick's other steps would change nothing, as long as the load stands too."""
    brake = train.brake
    idle = not (
        train.supply.wanted or train.supply.on or brake.energised or train.brake_relay.closed
    )
    faded = abs(train.motor.rotor_Wb) <= 1e-6
    return idle and faded and brake.grip == 1 and train.shaft.speed_rad_s == 0
