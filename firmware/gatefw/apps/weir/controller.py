"""The weir: it holds the pool's level by moving and settling. Opening lowers the flap."""

from gatefw.apps.actuator import UNKNOWN
from gatefw.apps.base import ACCEPTED
from gatefw.apps.process import words
from gatefw.apps.process.controller import ProcessActuator
from gatefw.apps.process.tables import COMMANDS
from gatefw.apps.weir import tables
from gatefw.apps.weir.level import Level
from gatefw.apps.weir.regulator import Regulator
from gatefw.apps.weir.stroke import FlapStroke
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.seam import OVERRIDE, Inputs, Outputs

if TYPE_CHECKING:
    from gatefw.console.writer import Writer
    from gatefw.drives.base import BaseDrive
    from gatefw.settings import Settings
    from gatefw.storage.journal import Journal

_LONGEST_REST_S = const(86_400)


class Controller(ProcessActuator):
    commands = COMMANDS
    own_faults = tables.FAULTS
    stroke_type = FlapStroke
    duty_name = b"high_level"

    def __init__(
        self,
        settings: "Settings",
        inputs: Inputs,
        outputs: Outputs,
        journal: "Journal",
        drive: "BaseDrive",
    ) -> None:
        super().__init__(settings, inputs, outputs, journal, drive)
        self._level = Level(settings)
        self._regulator = Regulator(settings)
        self._level_ms = self._rested_s = self._last_um = 0
        self._rushing = 0  # the way that automatic mode moves the flap without a rest

    @micropython.native
    def step(self) -> None:
        self.step_process(self.switches.update(self.inputs.switches, 0))

    def stop_um(self) -> int:
        stop_um: int = self.settings["hard_stop_um"]
        return stop_um

    def is_called(self) -> bool:
        return self.duty.standing or self._level.flooded

    def find_turn(self) -> int:
        # Only the water shows which way is down, so the next try lets it take the flap.
        return -self.axis.take_sinking()

    def abandon(self) -> None:
        self._rushing = 0
        self._regulator.restart()

    def reset(self) -> bytes:
        refusal = super().reset()
        if refusal == ACCEPTED:
            self._level.accept()
        return refusal

    def watch_signals(self) -> None:
        level = self._level
        level.loop.read(self.inputs.first_sensor_code)
        self._level_ms += self.check_ms
        if self._level_ms < 1000:
            return
        self._level_ms -= 1000
        level.pass_second(self.duty.standing and bool(self.switches.operated & OVERRIDE))
        self._rested_s = min(self._rested_s + 1, _LONGEST_REST_S) if self.at_rest() else 0
        position = self.position
        if self.automatic and not self.is_called():
            if not self._rested_s:
                level.note_move(position.um - self._last_um, position.travel_um)
            if level.trusted() and not self._rushing:
                self._regulator.pass_second(level.um, self._barred_way())
        self._last_um = position.um

    def _barred_way(self) -> int:
        """The end that it stands at. A step at a limit that it has only read puts that in doubt."""
        return 0 if self.trust.is_hearsay() else self.position.end or self.trust.claim()

    def standing_notice(self) -> int:
        level = self._level
        if self.duty.standing:
            return tables.HIGH_LEVEL
        return level.alarm or (tables.FLOAT_STUCK if level.denies_float else 0)

    def _hold_back_s(self) -> int:
        settling_s: int = self.settings["settle_s"] - self._rested_s
        return max(settling_s, (self.starts.wait_ms() + 999) // 1000)

    def regulate(self) -> None:
        level = self._level
        # The float is about to operate and may be stuck, or the pool runs out.
        way = 1 if level.brimming else -1 if level.draining else 0
        if way and self._rushing != -way:
            due = way > 0 or self.axis.wanted < 0 or not self.starts.wait_ms()
            if due and not self._rushing and self._barred_way() != way:
                self._rushing = way
                self.step_to(self.position.travel_um if way > 0 else 0, way)
        elif self._rushing or not level.trusted():
            self.decide(words.SIGNAL_GONE)
            self.abandon()
        # Once a second is enough, as the level is no fresher.
        elif self._level_ms < self.check_ms and self.at_rest() and not self._hold_back_s():
            self._take_step(self._regulator.take_step_um())

    def _take_step(self, crest_um: int) -> None:
        if not crest_um:
            return
        position = self.position
        raised: int = self.settings["raised_rack_percent"]
        lowered: int = self.settings["lowered_rack_percent"]
        sixteenths = 5  # where a flap spends most of its time
        if position.known:
            sixteenths = max(0, min(16, position.um // (position.travel_um >> 4)))
        # The crest's slope, which is the inverse of these, changes almost evenly with the angle.
        slope = (16 - sixteenths) * lowered + sixteenths * raised
        target_um = position.um + crest_um // 100 * (raised * lowered // (slope + 15 >> 4))
        if position.known:
            target_um = max(0, min(position.travel_um, target_um))
        self.step_to(target_um, self.stroke.end_of(target_um) if position.known else 0)

    def describe(self, writer: "Writer") -> None:
        super().describe(writer)
        level = self._level
        writer.field(b" level_mm=", (level.um + 500) // 1000 if level.known else UNKNOWN)
        writer.field(b" setpoint_mm=", self.settings["level_mm"])
        writer.field(b" float=", int(self.duty.standing))
        writer.field(b" wait_s=", self._hold_back_s())

    def describe_inputs(self, writer: "Writer") -> None:
        super().describe_inputs(writer)
        writer.field(b" level_uA=", self._level.loop.raw_uA)
        writer.field(b" float=", 1 if self.switches.operated & OVERRIDE else 0)
