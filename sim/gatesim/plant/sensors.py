"""Seeded noise, limit switches that bounce, and input spikes."""

from gatefw.seam import FULL_SCALE_CODE
from gatesim.plant.compiled import part

CHATTER_M = 0.030
SPIKE_S = 0.002

_ADC_NOISE = 0.002  # of full scale, either way
_ADC_STEP = 16  # 12 bits


class Noise:
    state: int

    spiking: bool
    next_spike_s: float
    flipped: int  # in the last sample


class Limit:
    place_m: float
    direction: float  # 1 if it operates above its place
    bounce_s: float

    dead: bool
    stuck: bool
    chatters: bool
    normally_open: bool

    pressed: bool
    bouncing_s: float


@part
def draw(noise: Noise) -> float:
    """Return the next number in [0, 1). The generator is the 48-bit one of POSIX drand48."""
    noise.state = (noise.state * 0x5DEECE66D + 11) & 0xFFFFFFFFFFFF
    return noise.state / 0x1000000000000


@part
def convert(noise: Noise, share: float) -> int:
    """Return an ADC's code for this share of its full scale."""
    code = int((share + _ADC_NOISE * (2 * draw(noise) - 1)) * FULL_SCALE_CODE)
    return max(0, min(FULL_SCALE_CODE, code)) // _ADC_STEP * _ADC_STEP


@part
def read_limit(limit: Limit, noise: Noise, position_m: float, tick_s: float) -> bool:
    """Return whether its contact is closed."""
    past_m = (position_m - limit.place_m) * limit.direction
    if (past_m >= 0) != limit.pressed:
        limit.pressed = past_m >= 0
        limit.bouncing_s = limit.bounce_s + tick_s * draw(noise)
    limit.bouncing_s = max(0.0, limit.bouncing_s - tick_s)
    operated = limit.pressed
    if limit.bouncing_s > 0 or (limit.chatters and abs(past_m) <= CHATTER_M):
        operated = draw(noise) < 0.5
    operated = (operated and not limit.dead) or limit.stuck
    return operated == limit.normally_open


@part
def lies(limit: Limit, position_m: float) -> bool:
    """Whether its contact may say otherwise than where the load is, apart from its bounce."""
    chatters = limit.chatters and abs(position_m - limit.place_m) <= CHATTER_M
    wrong = limit.dead if limit.pressed else limit.stuck
    return chatters or wrong or limit.normally_open


@part
def spike(noise: Noise, time_s: float) -> int:
    """Return the inputs that a spike flips at this instant. Spikes come 10 to 40 ms apart."""
    noise.flipped = 0
    if not noise.spiking:
        noise.next_spike_s = time_s
        return 0
    while noise.next_spike_s <= time_s:
        if time_s - noise.next_spike_s < SPIKE_S:
            noise.flipped = int(draw(noise) * 0x10000)
        noise.next_spike_s += 0.010 + 0.030 * draw(noise)
    return noise.flipped
