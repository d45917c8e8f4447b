"""The spring-applied brake, with its delays."""

from gatemech.description import motor as described
from gatesim.plant.compiled import part


class Brake:
    torque_Nm: float
    release_s: float
    delay_s: float
    rise_s: float

    torque_share: float  # 1 while it is not worn
    late_s: float
    stuck: bool

    energised: bool
    since_s: float  # since the coil last switched
    grip: float  # 0 is open, 1 is closed


def configure_brake(brake: Brake, data: described.Brake) -> None:
    brake.torque_Nm = data.torque_Nm
    brake.release_s = data.release_ms / 1000
    brake.delay_s = data.delay_ms / 1000
    brake.rise_s = data.rise_ms / 1000
    brake.grip = brake.torque_share = 1


@part
def step_brake(brake: Brake, energised: bool, step_s: float) -> float:
    """Return the most torque that it can take now."""
    energised = energised and not brake.stuck
    if energised != brake.energised:
        brake.energised = energised
        brake.since_s = 0.0
    brake.since_s += step_s
    if energised:
        # The torque fades as it rose, and is gone at the release time.
        fade_s = min(brake.rise_s, brake.release_s)
        brake.grip = max(0.0, min(brake.grip, (brake.release_s - brake.since_s) / fade_s))
    else:
        closing_s = brake.since_s - brake.delay_s - brake.late_s
        brake.grip = min(1.0, max(brake.grip, closing_s / brake.rise_s))
    return brake.grip * brake.torque_Nm * brake.torque_share
