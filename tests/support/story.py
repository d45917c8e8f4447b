"""A machine that a test can tell a short story about."""

from gatemech.description.loading import load_description
from gatesim.engine.trace import Trace
from gatesim.machines.lookup import make_scenario, start_simulation
from gatesim.rigs import open_rig


def fields(line):
    return dict(word.split("=", 1) for word in line.split() if "=" in word)


class Story:
    """Leaving the `with` block asserts that no monitor was violated."""

    def __init__(self, preset="door", rig="cpython", board="pico", image=None, **scenario):
        description = load_description(preset)
        scenario = make_scenario(description, {"duration_s": 1, **scenario})
        rig = open_rig(rig, scenario.apply_set(description), image, board)
        self.simulation = start_simulation(description, scenario, rig)
        self.trace = Trace(())
        self._judged = True
        self.simulation.observers.append(self.trace.add)

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        self.simulation.rig.close()
        if not error and self._judged:
            violations = self.simulation.finish()
            assert violations == [], violations

    @property
    def state(self):
        return self.simulation.state

    @property
    def position_mm(self):
        return self.simulation.position_mm

    @property
    def time_s(self):
        return self.simulation.time_s

    @property
    def status(self):
        return fields(self.ask("status"))

    @property
    def fault(self):
        return self.status["fault"]

    @property
    def events(self):
        return [line for _, line in self.simulation.lines if line.startswith("evt")]

    def expect_violations(self):
        self._judged = False

    def column(self, name, since_s=0):
        assert self.simulation.figures is not None  # reading them flushes the rows
        return self.trace[name][self.trace["t_s"] > since_s]

    def run(self, duration_s):
        self.simulation.advance(duration_s)
        return self

    def act(self, **keys):
        self.simulation.act(**keys)
        return self

    def end(self, action, value=None):
        self.simulation.end(action, value)
        return self

    def press(self, button, for_s=0.2):
        return self.act(press=button, for_s=for_s).run(min(for_s, 0.2) + 0.05)

    def run_until(self, condition, within_s=120, step_s=0.02):
        deadline_s = self.time_s + within_s
        while not condition():
            assert self.time_s < deadline_s, f"still {self.state} at {self.position_mm:.0f} mm"
            self.run(step_s)
        return self

    def run_below(self, height_mm):
        return self.run_until(lambda: self.position_mm < height_mm)

    def run_above(self, height_mm):
        return self.run_until(lambda: self.position_mm > height_mm)

    def run_until_still(self):
        def still():
            busy = self.state in ("opening", "closing", "warning")
            # After a stall the drive is off for a moment, and then relieves the link.
            firmware = getattr(self.simulation.rig, "firmware", None)
            relieves = self.state == "fault" and firmware and not firmware.at_rest
            return not (busy or relieves or self.simulation.truth["drive_on"])

        return self.run(0.05).run_until(still, step_s=0.1).run(0.3)

    def listing(self, line):
        """Send a console line, and return all lines of its reply."""
        lines = self.simulation.lines
        asked_s = self.time_s

        def reply():
            return [text for at_s, text in lines if at_s > asked_s + 1e-6 and text[:3] != "evt"]

        self.act(console=line)
        self.run_until(lambda: any(text.startswith(("ok", "err")) for text in reply()), 60)
        return reply()

    def ask(self, line):
        return self.listing(line)[-1]
