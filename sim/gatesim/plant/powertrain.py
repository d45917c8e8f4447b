"""All from the board's terminals to the link, which every machine with one axis shares.

A machine's tick calls `begin_tick`, then `step_powertrain` and its own load for each step, and
then `read_switches`, `read_encoder`, `read_current` and `write_row`.
"""

import math
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from gatefw import seam
from gatemech.description.base import Actuator
from gatemech.errors import InputError
from gatesim.plant import conditions
from gatesim.plant.brake import Brake, configure_brake, step_brake
from gatesim.plant.compiled import part
from gatesim.plant.motor import Motor, configure_motor, is_hot, square, step_motor, warm_motor
from gatesim.plant.relay import Relay, step_relay
from gatesim.plant.sensors import Limit, Noise, convert, lies, read_limit
from gatesim.plant.shaft import Shaft, configure_shaft, step_shaft, stretch_link
from gatesim.plant.supply import BRIDGE, Supply, command_supply, configure_supply, step_supply

COLUMNS = (
    "t_s",
    "position_mm",
    "speed_mm_s",
    "motor_torque_Nm",
    "link_force_N",
    "brake_closed",
    "drive_on",
    "warning",
    "current_A",
    "motor_peak_Nm",
    "drive_speed_mm_s",
    "drive_direction",
    "both_directions",
    "chain_open",
    "fault_lamp",
    "brake_released",
    "open_pressed",
    "close_pressed",
    "step_pressed",
    "conditions",
)
COLUMN_COUNT = len(COLUMNS)

BUTTONS = {
    "open": seam.BUTTON_OPEN,
    "close": seam.BUTTON_CLOSE,
    "stop": seam.BUTTON_STOP,
    "step": seam.BUTTON_STEP,
    "emergency": seam.SAFETY_CHAIN,
}

LONGEST_STEP_S = 0.00025
MOST_STEPS_PER_S = 400_000
HEARTBEAT_TICKS = 6

# Past these shares of what was described, a part is no longer within its tolerance.
_SOUND_TORQUE = 0.85
_SOUND_DELAY = 1.5
_SOUND_VOLTAGE = 0.9

_STEP_ANGLE_RAD = 0.12  # of the fastest oscillation, in one step


class Powertrain:
    motor: Motor
    supply: Supply
    brake: Brake
    shaft: Shaft
    drive_relay: Relay
    brake_relay: Relay
    noise: Noise
    open_limit: Limit
    closed_limit: Limit

    tick_s: float
    steps: int
    counts_per_rad: float
    current_full_scale_A: float
    current_lag_s: float

    pressed: int  # buttons, as bits of the seam
    mains_lost: bool
    heartbeat_welded: bool
    current_frozen: bool
    phase_order: float  # 1, or -1 with two motor wires exchanged
    encoder_share: float  # of the turns that it counts; negative with its channels exchanged
    limits_swapped: bool
    conditions: int  # those that change only when an action does
    board_conditions: int

    ticks: int
    lines: int
    silent_ticks: int  # since the heartbeat last toggled
    chain_tripped: bool  # by the machine's own contacts; the load model sets it
    counted_rad: float
    encoder_rad: float
    shown_A: float
    peak_Nm: float


def configure_powertrain(
    train: Powertrain,
    description: Actuator,
    load_kg: float,
    load_stiffness_N_m: float,
    tick_ms: int,
    seed: int,
) -> None:
    """`load_stiffness_N_m` is the stiffest thing that the load can meet. It sets the step."""
    configure_motor(train.motor, description.motor)
    configure_supply(train.supply, description.drive, description.motor)
    configure_brake(train.brake, description.brake)
    configure_shaft(train.shaft, description, load_kg)
    limits = description.limits
    for limit, place_mm, direction in (
        (train.open_limit, description.travel_mm - limits.lead_mm, 1),
        (train.closed_limit, limits.lead_mm, -1),
    ):
        limit.place_m, limit.direction = place_mm / 1000, direction
        limit.bounce_s = limits.bounce_ms / 1000
    train.noise.state = (seed * 0x9E3779B97F4A7C15 + 0x330E) & 0xFFFFFFFFFFFF
    train.tick_s = tick_ms / 1000
    train.steps = _count_steps(train, description, load_kg, load_stiffness_N_m)
    encoder = description.encoder
    train.counts_per_rad = encoder.fitted * encoder.counts_per_turn / (2 * math.pi)
    drive = description.drive
    train.current_full_scale_A = train.motor.rated_A * drive.current_full_scale_percent / 100
    train.current_lag_s = drive.current_lag_ms / 1000
    train.phase_order = train.encoder_share = 1
    for relay in (train.drive_relay, train.brake_relay):
        relay.drop_out_s = description.relays.drop_out_ms / 1000
    train.silent_ticks = HEARTBEAT_TICKS


def _count_steps(
    train: Powertrain, description: Actuator, load_kg: float, load_stiffness_N_m: float
) -> int:
    motor, shaft, supply = train.motor, train.shaft, train.supply
    reduced_kg = 1 / (1 / load_kg + 1 / description.rotor_mass_kg)
    coupling = motor.constant_Nm_A + 1.5 * motor.pole_pairs * supply.flux_Wb
    rates = {
        "link.stiffness_N_mm": math.sqrt(shaft.stiffness_N_m / reduced_kg),
        "link.damping_ratio": shaft.damping_N_s_m / reduced_kg,
        "load": math.sqrt(load_stiffness_N_m / load_kg),
        "motor.inertia_kg_m2": coupling / math.sqrt(motor.leakage_H * shaft.inertia_kg_m2),
        "motor": (motor.stator_ohm + motor.rotor_ohm) / motor.leakage_H / 2,
        "motor.frequency_Hz": supply.mains_rad_s,
        "drive.maximum_frequency_Hz": supply.maximum_rad_s,
    }
    key = max(rates, key=rates.__getitem__)
    steps_per_s = max(1 / LONGEST_STEP_S, rates[key] / _STEP_ANGLE_RAD)
    if steps_per_s > MOST_STEPS_PER_S:
        raise InputError(
            f"{description.source}: {key}: it would oscillate at {rates[key] / 6.283:,.0f} Hz, "
            "too fast to simulate. Check it and its unit against the masses and the ratio."
        )
    return math.ceil(steps_per_s * train.tick_s - 1e-9)


def inject(train: Powertrain, faults: Mapping[str, float], buttons: Collection[str]) -> None:
    """Set the faults that stand now, each with its size, and the buttons that are down."""
    train.pressed = sum(BUTTONS[name] for name in set(buttons))
    train.mains_lost = "power_loss" in faults
    train.supply.trip_cause = "drive_trip" in faults
    train.motor.phase_open = "phase_loss" in faults
    train.motor.overheated = "motor_hot" in faults
    train.supply.dead = "drive_dead" in faults
    train.supply.welded = "contactor_welded" in faults
    train.supply.voltage_share = faults.get("mains_sag", 100) / 100
    train.heartbeat_welded = "heartbeat_welded" in faults
    train.brake_relay.welded = "brake_welded" in faults
    train.brake.torque_share = faults.get("brake_worn", 100) / 100
    train.brake.late_s = faults.get("brake_late", 0) / 1000
    train.brake.stuck = "brake_stuck" in faults
    train.shaft.broken = "chain_break" in faults
    train.current_frozen = "current_frozen" in faults
    train.noise.spiking = "glitches" in faults
    train.phase_order = -1 if "phases_swapped" in faults else 1
    counted = 0 if "encoder_dead" in faults else faults.get("encoder_slips", 100) / 100
    train.encoder_share = -counted if "encoder_swapped" in faults else counted
    train.limits_swapped = "limits_swapped" in faults
    for limit, name in ((train.open_limit, "limit_open"), (train.closed_limit, "limit_closed")):
        limit.dead = f"{name}_dead" in faults
        limit.stuck = f"{name}_stuck" in faults
        limit.normally_open = f"{name}_inverted" in faults
        limit.chatters = "limit_chatter" in faults


def standing_conditions(train: Powertrain, described: Actuator) -> int:
    """Read from the parts what `inject` has done to them, and how they differ from their sheets."""
    brake, supply = train.brake, train.supply
    closing_s = train.brake_relay.drop_out_s + brake.delay_s + brake.late_s + brake.rise_s
    left_Nm, rated_Nm = brake.torque_Nm * brake.torque_share, described.brake.torque_Nm
    strongest_Nm = described.motor.rated_torque_Nm * described.drive.current_limit_percent / 100
    late = closing_s > _SOUND_DELAY * described.braking_ms / 1000
    states = {
        conditions.NO_SUPPLY: train.mains_lost or supply.dead,
        conditions.DRIVE_TRIPPING: supply.trip_cause,
        conditions.MOTOR_OPEN: train.motor.phase_open,
        conditions.MOTOR_BACKWARD: train.phase_order < 0,
        conditions.BRAKE_LOCKED: brake.stuck,
        conditions.BRAKE_WEAK: left_Nm < _SOUND_TORQUE * rated_Nm,
        conditions.BRAKE_FEEBLE: left_Nm < rated_Nm / 2,
        conditions.BRAKE_YIELDS: left_Nm < min(rated_Nm, strongest_Nm) / 2,
        conditions.BRAKE_LATE: late,
        conditions.LINK_PARTED: train.shaft.broken,
        conditions.STOP_HELD: train.pressed & seam.BUTTON_STOP,
        conditions.ENCODER_WRONG: train.encoder_share != 1 and train.counts_per_rad,
        conditions.ENCODER_BLIND: train.encoder_share <= 0 and train.counts_per_rad,
        conditions.CURRENT_WRONG: train.current_frozen,
    }
    return sum(condition for condition, stands in states.items() if stands)


@part
def begin_tick(train: Powertrain, lines: int, speed_code: int) -> None:
    toggled = (lines ^ train.lines) & seam.HEARTBEAT
    train.silent_ticks = 0 if toggled else train.silent_ticks + 1
    train.lines = lines
    train.ticks += 1
    train.peak_Nm = 0.0
    command_supply(train.supply, lines, speed_code)
    if train.mains_lost or train.supply.dead:
        train.supply.tripped = False


@part
def chain_open(train: Powertrain) -> bool:
    return train.chain_tripped or train.pressed & seam.SAFETY_CHAIN != 0


@part
def step_powertrain(train: Powertrain, position_m: float, speed_m_s: float, step_s: float) -> float:
    """Advance one step, and return the link's force on the load."""
    # The wired chain and the heartbeat relay cut both supplies, whatever the firmware says.
    beating = train.silent_ticks < HEARTBEAT_TICKS or train.heartbeat_welded
    fed = beating and not (train.mains_lost or chain_open(train))
    motor, shaft = train.motor, train.shaft
    enabled = step_relay(train.drive_relay, fed, step_s) and not train.mains_lost
    voltage_V = step_supply(train.supply, motor, enabled, step_s)
    live = train.supply.on and not train.mains_lost  # contactors stay closed a little longer
    step_motor(motor, live, voltage_V, shaft.speed_rad_s * train.phase_order, step_s)
    released = step_relay(train.brake_relay, fed and train.lines & seam.BRAKE_RELEASE != 0, step_s)
    brake_Nm = step_brake(train.brake, released and not train.mains_lost, step_s)
    force_N = stretch_link(shaft, position_m, speed_m_s, step_s)
    step_shaft(shaft, motor.torque_Nm * train.phase_order, brake_Nm, step_s)
    train.peak_Nm = max(train.peak_Nm, abs(motor.torque_Nm))
    return force_N


@part
def drive_direction(train: Powertrain) -> float:
    """The way that the drive is told to turn: -1, 1, or 0 while it is told to be off."""
    supply = train.supply
    turning = supply.wanted and supply.on and supply.reference != 0
    return math.copysign(1.0, supply.reference) if turning else 0.0


@part
def read_switches(train: Powertrain, position_m: float) -> int:
    """Return the closed contacts. A machine adds its own."""
    contacts = (train.pressed & seam.BUTTONS) ^ seam.BUTTON_STOP
    upper = read_limit(train.open_limit, train.noise, position_m, train.tick_s)
    lower = read_limit(train.closed_limit, train.noise, position_m, train.tick_s)
    if train.limits_swapped:
        upper, lower = lower, upper
    contacts |= upper * seam.LIMIT_OPEN | lower * seam.LIMIT_CLOSED
    if not chain_open(train):
        contacts |= seam.SAFETY_CHAIN
    if not warm_motor(train.motor, train.tick_s):
        contacts |= seam.THERMOSTAT
    if train.supply.kind != BRIDGE and not train.supply.dead:
        contacts |= seam.DRIVE_FAULT if train.supply.tripped else seam.DRIVE_READY
    return contacts


@part
def read_encoder(train: Powertrain) -> int:
    train.encoder_rad += (train.shaft.angle_rad - train.counted_rad) * train.encoder_share
    train.counted_rad = train.shaft.angle_rad
    return math.floor(train.encoder_rad * train.counts_per_rad + 0.5) & seam.ENCODER_MASK


@part
def read_current(train: Powertrain) -> int:
    if not train.current_frozen:
        share = train.tick_s / (train.current_lag_s + train.tick_s)
        train.shown_A += (math.sqrt(square(train.motor.current_A)) - train.shown_A) * share
    return convert(train.noise, train.shown_A / train.current_full_scale_A)


@part
def read_conditions(train: Powertrain, position_m: float) -> int:
    supply, swapped = train.supply, train.limits_swapped
    starved = supply.on and supply.at_ceiling and supply.voltage_share < _SOUND_VOLTAGE
    held = supply.welded and supply.contactor != 0
    return (
        train.conditions
        | train.board_conditions
        | chain_open(train) * conditions.CHAIN_OPEN
        | (train.brake_relay.welded and train.brake_relay.closed) * conditions.BRAKE_HELD_OPEN
        | starved * conditions.LOW_VOLTAGE
        | held * conditions.CONTACTOR_HELD
        | (swapped or lies(train.open_limit, position_m)) * conditions.OPEN_LIMIT_WRONG
        | (swapped or lies(train.closed_limit, position_m)) * conditions.CLOSED_LIMIT_WRONG
        | is_hot(train.motor) * conditions.MOTOR_HOT
        | (train.noise.flipped != 0) * conditions.SPIKE
    )


@part
def overcomes_brake(train: Powertrain, force_N: float) -> bool:
    """Whether this force of the load is beyond what a sound brake is sure to hold."""
    torque_Nm = abs(force_N) * train.shaft.lever_m * train.shaft.back_efficiency
    return torque_Nm > _SOUND_TORQUE * train.brake.torque_Nm


@part
def write_row(
    train: Powertrain, position_m: float, speed_m_s: float, row: NDArray[np.float64]
) -> None:
    """Fill the first COLUMN_COUNT columns."""
    motor = train.motor
    row[0] = train.ticks * train.tick_s
    row[1] = 1000 * position_m
    row[2] = 1000 * speed_m_s
    row[3] = motor.torque_Nm * train.phase_order
    row[4] = train.shaft.force_N
    row[5] = train.brake.grip > 0.5
    row[6] = train.supply.on
    row[7] = train.lines & seam.WARNING != 0
    row[8] = math.sqrt(square(motor.current_A) * (1.0 if motor.is_dc else 0.5))
    row[9] = train.peak_Nm
    row[10] = 1000 * train.shaft.speed_rad_s * train.shaft.lever_m
    row[11] = drive_direction(train)
    row[12] = train.supply.both_directions
    row[13] = chain_open(train)
    row[14] = train.lines & seam.FAULT_LAMP != 0
    row[15] = train.lines & seam.BRAKE_RELEASE != 0
    row[16] = train.pressed & seam.BUTTON_OPEN != 0
    row[17] = train.pressed & seam.BUTTON_CLOSE != 0
    row[18] = train.pressed & seam.BUTTON_STEP != 0
    row[19] = read_conditions(train, position_m)
