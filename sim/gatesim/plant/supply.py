"""What feeds the motor: an inverter, reversing contactors or an H-bridge."""

import math

from gatefw.seam import DRIVE_RESET, ENABLE, FORWARD, FULL_SCALE_CODE, REVERSE
from gatemech.circuit import fit_circuit
from gatemech.description import motor as described
from gatemech.description.drive import Drive
from gatesim.plant.compiled import part
from gatesim.plant.motor import Motor, square

TERMINALS, BUS, CONTACTORS, BRIDGE = range(4)
_KINDS = {"inverter": TERMINALS, "modbus": BUS, "contactors": CONTACTORS, "dc": BRIDGE}

_FLUX_RATE_PER_S = 30.0  # assumed: how fast the inverter builds and corrects the stator's flux
_LIMITER_RATE_PER_S = 1500.0  # assumed: how hard its current limiter pulls the voltage back


class Supply:
    kind: int
    voltage_V: float
    mains_rad_s: float
    maximum_rad_s: float
    ramp_rad_s2: float
    flux_Wb: float
    compensation: float
    limit_A: float
    contactor_delay_s: float

    voltage_share: float  # 1 while the mains is sound
    dead: bool
    welded: bool
    trip_cause: bool
    tripped: bool
    bus_run: bool  # set by the bus model
    bus_reference_rad_s: float

    reference: float  # rad/s for an inverter; the signed share of full voltage otherwise
    wanted: bool
    both_directions: bool
    on: bool
    at_ceiling: bool  # the motor gets all the voltage that there is
    contactor: float  # -1, 0 or 1
    contactor_wait_s: float
    frequency_rad_s: float
    phasor: complex


def configure_supply(supply: Supply, drive: Drive, motor: described.Motor) -> None:
    supply.kind = _KINDS[drive.kind]
    supply.contactor_delay_s = drive.contactor_delay_ms / 1000
    supply.phasor = supply.voltage_share = 1
    if motor.kind == "dc":
        supply.voltage_V = motor.voltage_V
        return
    circuit = fit_circuit(motor)
    supply.voltage_V = circuit.voltage_V
    supply.mains_rad_s = circuit.frequency_rad_s
    supply.maximum_rad_s = 2 * math.pi * drive.maximum_frequency_Hz
    supply.ramp_rad_s2 = supply.maximum_rad_s / drive.ramp_s
    supply.flux_Wb = circuit.stator_flux_Wb(motor.rated_slip)
    supply.compensation = drive.compensation_percent / 100
    supply.limit_A = motor.current_A * math.sqrt(2) * drive.current_limit_percent / 100


@part
def command_supply(supply: Supply, lines: int, speed_code: int) -> None:
    """Take the terminals' levels for this tick."""
    if supply.trip_cause:
        supply.tripped = True
    elif lines & DRIVE_RESET or supply.kind >= CONTACTORS:
        supply.tripped = False
    forward, reverse = lines & FORWARD != 0, lines & REVERSE != 0
    share = speed_code / FULL_SCALE_CODE
    supply.both_directions = supply.kind >= CONTACTORS and forward and reverse
    if supply.kind == TERMINALS:
        run = forward
        supply.reference = supply.maximum_rad_s * (-share if reverse else share)
    elif supply.kind == BUS:
        run = supply.bus_run
        supply.reference = supply.bus_reference_rad_s
    else:
        run = forward != reverse
        supply.reference = (1.0 if forward else -1.0) * (share if supply.kind == BRIDGE else 1.0)
    supply.wanted = run and lines & ENABLE != 0 and not supply.tripped


@part
def _turn(supply: Supply, step_s: float) -> complex:
    """Advance the output's angle by one step, and return it for the middle of that step."""
    angle = 0.5 * supply.frequency_rad_s * step_s
    half = complex(1 - angle * angle / 2, angle - angle * angle * angle / 6)
    middle = supply.phasor * half
    supply.phasor = middle * half * (1.5 - 0.5 * square(middle))
    return middle


@part
def _inverter_voltage(supply: Supply, motor: Motor, step_s: float) -> complex:
    current_A = math.sqrt(square(motor.current_A))
    most_rad_s = supply.ramp_rad_s2 * step_s
    change_rad_s = max(-most_rad_s, min(most_rad_s, supply.reference - supply.frequency_rad_s))
    if current_A > supply.limit_A:
        # Stall prevention: the frequency gives way toward the rotor.
        change_rad_s = -math.copysign(2 * most_rad_s, motor.torque_Nm)
    supply.frequency_rad_s += change_rad_s
    wanted_Wb = supply.flux_Wb * supply.phasor
    turning = 1j * supply.frequency_rad_s * _turn(supply, step_s)
    # Compensation adds the stator's resistive drop, so the flux stays up at low speed. The
    # inverter finds the flux from its own voltage and current; here it finds it exactly.
    compensated_V = (
        turning * supply.flux_Wb
        + motor.stator_ohm * motor.current_A * (1 + 0.5j * supply.frequency_rad_s * step_s)
        + _FLUX_RATE_PER_S * (wanted_Wb - motor.stator_Wb)
    )
    plain_V = turning * (supply.voltage_V / supply.mains_rad_s)
    voltage_V = plain_V + supply.compensation * (compensated_V - plain_V)
    if current_A > supply.limit_A:
        excess = 1 - supply.limit_A / current_A
        voltage_V -= _LIMITER_RATE_PER_S * motor.leakage_H * excess * motor.current_A
    most_V = supply.voltage_V * supply.voltage_share
    supply.at_ceiling = square(voltage_V) > most_V**2
    if supply.at_ceiling:
        voltage_V *= most_V / math.sqrt(square(voltage_V))
    return voltage_V


@part
def step_supply(supply: Supply, motor: Motor, powered: bool, step_s: float) -> complex:
    """Return the motor's voltage. It counts only while `supply.on`."""
    wanted = supply.wanted and powered and not supply.dead
    # Contactors always give all that there is, and a bridge does at full duty.
    supply.at_ceiling = supply.kind >= CONTACTORS and abs(supply.reference) >= 1
    mains_V = supply.voltage_V * supply.voltage_share
    if supply.kind == CONTACTORS:
        position = supply.reference if wanted else 0.0
        if supply.welded and supply.contactor != 0:
            position = supply.contactor  # and their mechanical interlock keeps the other open
        supply.contactor_wait_s = (
            supply.contactor_wait_s + step_s if position != supply.contactor else 0.0
        )
        if supply.contactor_wait_s >= supply.contactor_delay_s:
            supply.contactor = position
        supply.on = supply.contactor != 0 and not supply.dead
        supply.frequency_rad_s = supply.contactor * supply.mains_rad_s
        return mains_V * _turn(supply, step_s)
    supply.on = wanted
    if not wanted:
        supply.frequency_rad_s = 0.0
        if square(motor.rotor_Wb) > 1e-4:
            # On a restart it picks up the field that is still in the rotor.
            supply.phasor = motor.rotor_Wb / math.sqrt(square(motor.rotor_Wb))
        return 0j
    if supply.kind == BRIDGE:
        return complex(supply.reference * mains_V, 0)
    return _inverter_voltage(supply, motor, step_s)
