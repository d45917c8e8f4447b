"""Why a controller could not keep a limit, and what would help. The manual lists them."""

from typing import NamedTuple

from gatesim.plant import conditions


class Cause(NamedTuple):
    state: str
    cure: str


_BY_HAND = "Only a hand release or a crank can move it then."
_SECOND_BRAKE = "A second brake would help. Inspect this one at each service."

# Where several stand at once, the first is named.
CAUSES = {
    conditions.LINK_PARTED: Cause(
        "the link had parted", "Only a catch on the load itself can hold it. Inspect the link."
    ),
    conditions.SPRING_BROKEN: Cause("the spring had broken", "Fit a spring-break device."),
    conditions.BRAKE_HELD_OPEN: Cause(
        "a welded contact held the brake open", "Switch the brake through two contacts in series."
    ),
    conditions.BRAKE_WEAK: Cause("the brake was weaker than described", _SECOND_BRAKE),
    conditions.BRAKE_LATE: Cause("the brake closed later than described", _SECOND_BRAKE),
    conditions.BRAKE_OVERLOADED: Cause("the load was more than the brake holds", _SECOND_BRAKE),
    conditions.CONTACTOR_HELD: Cause(
        "a contactor had welded", "Put a second contactor in series, in the stop chain."
    ),
    conditions.NO_SUPPLY: Cause("the drive had no supply", _BY_HAND),
    conditions.LOW_VOLTAGE: Cause("the drive's supply had sagged", _BY_HAND),
    conditions.BOARD_DOWN: Cause("the board was not running", _BY_HAND),
    conditions.CHAIN_OPEN: Cause("the safety chain had cut the drive", _BY_HAND),
    conditions.DRIVE_TRIPPING: Cause("the drive had tripped", _BY_HAND),
    conditions.BUS_CUT: Cause("the inverter's bus was cut", _BY_HAND),
    conditions.MOTOR_OPEN: Cause("a motor lead was open", _BY_HAND),
    conditions.MOTOR_BACKWARD: Cause("the motor was wired backward", "Run `learn` after rewiring."),
    conditions.BRAKE_LOCKED: Cause("the brake could not open", "Fit a brake with a release lever."),
    conditions.LOAD_LOCKED: Cause("the load was jammed", "Keep the track or guides clear."),
    conditions.LOAD_STIFF: Cause("friction was more than the drive may overcome", "Clear it."),
    conditions.MOTOR_HOT: Cause("the motor's thermostat was open", "Check its load and its fan."),
    conditions.STOP_HELD: Cause(
        "a person had stopped it", "Put the buttons where the whole machine can be seen."
    ),
    conditions.ENCODER_WRONG: Cause("the encoder did not count truly", "Inspect its coupling."),
    conditions.OPEN_LIMIT_WRONG: Cause("the open limit was wrong", "Inspect it and its cable."),
    conditions.CLOSED_LIMIT_WRONG: Cause("the closed limit was wrong", "Inspect it and its cable."),
    conditions.CURRENT_WRONG: Cause("the current signal was wrong", "Inspect it and its cable."),
    conditions.SPIKE: Cause("a spike spoiled a sample", "Screen the cables."),
    conditions.CONSOLE_FULL: Cause("the console's input was overrun", "Use the wired stop button."),
    conditions.EDGES_ALIKE: Cause(
        "a short circuit made both edges read as pressed", "Hold the button that leads away."
    ),
    conditions.EDGE_SHORTED: Cause("a short circuit read as a touch", "Inspect the edge's cable."),
    conditions.EDGE_DEAF: Cause("the edge did not switch", "Press it by hand at each inspection."),
    conditions.BEAM_BLIND: Cause("the photocell had failed since its test", "Fit a second one."),
    conditions.SENSOR_WRONG: Cause("the sensor's signal was wrong", "Fit a second sensor."),
    conditions.OVERRIDE_DEAF: Cause("the float did not operate", "Lift it at each inspection."),
}
