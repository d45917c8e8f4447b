"""The door's plant with no firmware: a test works its terminals by hand."""

import numpy as np

from gatefw import seam
from gatemech.description.loading import change_description, load_description
from gatesim.engine.machine import Setup
from gatesim.machines.door.model import Model
from gatesim.machines.door.scenario import Event
from gatesim.machines.lookup import make_scenario
from gatesim.monitors.base import Stimulus

TICK_S = 0.005
UP = seam.ENABLE | seam.FORWARD | seam.BRAKE_RELEASE
DOWN = seam.ENABLE | seam.REVERSE | seam.BRAKE_RELEASE  # for contactors and the bridge
INVERTER_DOWN = UP | seam.REVERSE

# The reference door's figures, worked out here so that the tests do not take them from the product.
MASS_KG = 3.6 * 2.1 * 0.03 * 570
WEIGHT_N = MASS_KG * 9.81
LEVER_M = 0.075 / (107 / 17 * 90 / 17 * 1.5)
ROTOR_KG = 0.001 / LEVER_M**2
LINK_N_M = 300_000

STRAIGHT = {"load.track_radius_mm": None}
CONTACTORS = {"drive.kind": "contactors"}
NO_RELAYS = {"relays.drop_out_ms": 0}
NO_BRAKE = {"brake.torque_Nm": 1e-9, "fall_arrest.fitted": False}
LOSSLESS = {
    **{f"stage[{number}].efficiency": 1 for number in (1, 2, 3)},
    "load.friction_N": 0,
    "link.backlash_mm": 0,
}
DC_MOTOR = {
    "drive.kind": "dc",
    "motor.kind": "dc",
    "motor.voltage_V": 24,
    "motor.current_A": 20,
    "motor.starting_current_ratio": 8,
}


class Plant:
    def __init__(self, changes=None, start_mm=0, weightless=False, finer=1):
        reference = load_description("door")
        self.description = change_description(reference, changes or {})
        scenario = make_scenario(reference, {"duration_s": 1, "start": start_mm})
        self.model = Model(Setup(self.description, self.description, scenario, 5))
        self.door = self.model.door
        self.train, self.leaf = self.door.train, self.door.leaf
        self.train.steps *= finer
        if weightless:
            self.leaf.weight_N = 0
            self.train.shaft.offset_m = self.leaf.position_m
        self.sensed = []
        self._rows = []

    def __getitem__(self, name):
        return np.concatenate(self._rows)[:, self.model.columns.index(name)]

    def last(self, name):
        return self[name][-1]

    def watch_every_step(self):
        """Make each step a tick of its own, so that the rows miss no peak."""
        self.train.tick_s /= self.train.steps
        self.train.steps = 1
        return self

    def set(self, **actions):
        """Let just these actions of a scenario stand."""
        events = (Event(at_s=0, **{action: value}) for action, value in actions.items() if value)
        self.model.apply([Stimulus(*event.action, 0, size=event.size) for event in events])
        return self

    def push(self, speed_m_s, rotor_too=True):
        self.leaf.speed_m_s = speed_m_s
        self.train.shaft.speed_rad_s = rotor_too * speed_m_s / self.train.shaft.lever_m
        return self

    def run(self, duration_s, lines=0, share=1.0, heartbeat=True):
        """`share` is the speed output: a number, or a function of the time since this call."""
        tick_s = self.train.tick_s
        rows = np.zeros((round(duration_s / tick_s), len(self.model.columns)))
        beat = self.train.lines & seam.HEARTBEAT
        for index in range(len(rows)):
            beat ^= seam.HEARTBEAT * heartbeat
            code = round(65535 * (share(index * tick_s) if callable(share) else share))
            sensed, _ = self.model.tick(self.model.records, lines | beat, code, rows, index)
            self.sensed.append(sensed)
        self._rows.append(rows)
        return self

    def soft_start(self, duration_s, lines=UP, share=50 / 60):
        """Magnetise against the brake, then ramp up in a second."""
        self.run(0.3, lines & ~seam.BRAKE_RELEASE, 0)
        return self.run(duration_s, lines, lambda time_s: share * min(1, 0.08 + time_s))
