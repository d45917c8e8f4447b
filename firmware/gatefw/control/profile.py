"""The speed profile: acceleration changes by at most one step of jerk in a tick."""

from gatefw.compat import micropython


def _shape(speed_um_s: int, ramp_ticks: int) -> tuple[int, int]:
    """Return the jerk and its most steps, for a ramp in thirds: rise, hold and fall."""
    most_steps = max(1, ramp_ticks // 3)
    return max(1, speed_um_s // (2 * most_steps * most_steps)), most_steps


class Profile:
    """Speeds are magnitudes. Acceleration is `steps` times the jerk, in um/s per tick."""

    def __init__(self, speed_um_s: int, ramp_ticks: int, halt_ticks: int, tick_ms: int) -> None:
        self._soft_jerk, self._soft_steps = _shape(speed_um_s, ramp_ticks)
        self._quick_jerk, self._quick_steps = _shape(speed_um_s, halt_ticks)
        self._ticks_per_s = 1000 // tick_ms
        self.start(0)

    def start(self, speed_um_s: int) -> None:
        self.speed_um_s = speed_um_s
        self.steps = 0
        self.stopping_um = 0  # at least the distance that a soft stop takes from now
        self._jerk = self._soft_jerk
        self._most_steps = self._soft_steps

    def quicken(self) -> None:
        """Change to the steeper ramp of a halt, and keep the present acceleration."""
        # Rounding toward zero keeps a falling speed from being planned below rest.
        steps = abs(self.steps) * self._jerk // self._quick_jerk
        self.steps = steps if self.steps > 0 else -steps
        self._jerk = self._quick_jerk
        self._most_steps = self._quick_steps

    @micropython.viper
    def step(self, goal_um_s: int) -> None:
        speed_um_s = int(self.speed_um_s)
        jerk = int(self._jerk)
        most_steps = int(self._most_steps)
        sign = 1 if goal_um_s >= speed_um_s else -1
        error_um_s = (goal_um_s - speed_um_s) * sign
        steps = int(self.steps) * sign + 1
        # Take the most acceleration that can still be unwound before the goal is passed.
        if steps > 0:
            if steps > most_steps or jerk * steps * (steps + 1) >> 1 > error_um_s:
                steps -= 1
            if steps > most_steps or jerk * steps * (steps + 1) >> 1 > error_um_s:
                steps -= 1
        steps *= sign
        speed_um_s += steps * jerk
        if speed_um_s < 0 or (steps == 0 and error_um_s < jerk):
            speed_um_s = goal_um_s
            steps = 0
        self.steps = steps
        self.speed_um_s = speed_um_s
        rising = steps if steps > 0 else 0
        peak_um_s = speed_um_s + (jerk * rising * rising >> 1)
        half_ticks = (peak_um_s // (jerk * most_steps) + most_steps >> 1) + 1
        self.stopping_um = (peak_um_s // int(self._ticks_per_s) + 1) * (half_ticks + rising)
