"""The real firmware, broken at its seam, so that a test needs nothing of its insides."""

from gatefw.seam import BRAKE_RELEASE, ENABLE, FAULT_LAMP, FORWARD, HEARTBEAT, REVERSE
from gatemech import load_description
from gatesim.machines.lookup import make_scenario, start_simulation
from gatesim.rigs.cpython import CPythonRig

MACHINES = {name: load_description(name) for name in ("weir", "valve")}

OPENS = ENABLE | FORWARD | BRAKE_RELEASE
CLOSES = OPENS | REVERSE


class Meddled(CPythonRig):
    """`drives(time_s)` gives the lines that replace its own, or None. `flips` spoils contacts."""

    def __init__(self, drives=None, flips=None, dark=False, speed_code=15000):
        super().__init__()
        self._drives, self._flips, self._dark, self._speed_code = drives, flips, dark, speed_code
        self._ticks = 0

    def tick(self, sensed):
        self._ticks += 1
        time_s = self._ticks * self.firmware.tick_ms / 1000
        flipped = self._flips(time_s) if self._flips else 0
        lines, speed_code = super().tick((sensed[0] ^ flipped, *sensed[1:]))
        if self._drives and (scripted := self._drives(time_s)) is not None:
            lines, speed_code = scripted | HEARTBEAT * (self._ticks % 2), self._speed_code
        return lines & ~(FAULT_LAMP * self._dark), speed_code


def run(name, rig, duration_s, *events, **keys):
    data = {"duration_s": duration_s, "event": list(events), **keys}
    simulation = start_simulation(MACHINES[name], make_scenario(MACHINES[name], data), rig)
    simulation.advance(duration_s)
    return simulation.result()


def says(findings, words):
    return any(words in finding.message for finding in findings)


def verdict_of_moves(result):
    """The verdict without the fault that a firmware latches when a script moves its load."""
    if any(violation.monitor != "false_fault" for violation in result.violations):
        return "fail"
    return "residual" if result.residual_risks else "pass"
