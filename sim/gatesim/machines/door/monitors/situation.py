"""What several monitors need to know of each tick. This last layer is what hinders a move."""

import numpy as np

from gatemech.description.door import Machine
from gatesim.machines.door.monitors.commands import GAP_S, LETTING_GO_S, MOMENTUM_S
from gatesim.machines.door.monitors.contact import FAULTY, READY_S, SWING_S, Contact
from gatesim.machines.door.monitors.sinking import Sinking
from gatesim.monitors.axis import STILL_MM_S
from gatesim.monitors.base import Block, Monitor
from gatesim.monitors.memory import Accumulator, Begins, Gathered
from gatesim.plant import conditions

BACK_OFF_MM = 200  # that a sliding gate may close, to free what its opening edge has met
_BOUNCE_S = 0.1  # a leaf that stands for less is only turning round
_RIDDEN_S = 0.15  # a drive that still runs this long after a trouble has ridden through it
_EASED_MM = 3.0  # that a leaf may move while its link is only eased
_UNHELD = conditions.BRAKE_UNSOUND | conditions.LINK_PARTED | conditions.SPRING_BROKEN
_TOO_HEAVY = conditions.SPRING_BROKEN | conditions.BRAKE_OVERLOADED
UNCLEAR = (
    conditions.LOAD_LOCKED
    | conditions.BRAKE_LOCKED
    | conditions.ENCODER_WRONG
    | conditions.LOW_VOLTAGE
    | conditions.MOTOR_OPEN
    | conditions.NO_SUPPLY
)
# These show to a controller only when it drives.
_HIDDEN = conditions.LOAD_LOCKED | conditions.BRAKE_LOCKED | conditions.MOTOR_OPEN


class Situation(Contact):
    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        super().__init__(described, actual, tick_s)
        self._awaiting, self._unheld, self._dead = Gathered(), Gathered(), Gathered()
        self._touch, self._backed, self._sinking = Begins(), Accumulator(), Sinking(tick_s)
        self._tells, self._tears = Begins(), Begins()

    def observe(self, block: Block) -> None:
        super().observe(block)
        self._see_hindrances(block)
        self._see_momentum(block)
        self._see_backing_off(block)

    def _see_hindrances(self, block: Block) -> None:
        since = self._since
        starting = block.has(conditions.BOARD_DOWN) | (block["t_s"] < 1.5 * self.tick_s)
        self.ready_s = since["down"](starting) - READY_S
        way = block["contact_direction"]
        pulls_in_vain = self.running & (block["drive_direction"] * way < 0)
        pulls_in_vain &= self.advancing_mm_s > -STILL_MM_S
        held_s = np.where(way > 0, self.close.held_s, self.open.held_s)
        sank, self.retried, self.sinks_again, insists = self._sinking(
            block, self.running, self.starts, held_s, self.ready_s
        )
        self.hindrances = (
            block.conditions & conditions.IMMOBILE
            | (block.conditions & _TOO_HEAVY) * pulls_in_vain
            | sank
            | (self.ready_s < 0) * conditions.BOARD_DOWN
            | (self.stopped_s < GAP_S) * conditions.STOP_HELD
        )
        self.free_s = since["hindered"](self.hindrances != 0)
        unheard = conditions.BOARD_DOWN | conditions.STOP_HELD | conditions.CHAIN_OPEN
        self.attentive_s = since["unheard"](self.hindrances & unheard != 0)
        typed = block.typed("step") | np.where(way < 0, block.typed("open"), block.typed("close"))
        tapped = np.where(way < 0, self.open.pressed(self.free_s), self.close.pressed(self.free_s))
        typed &= ~self.dead_man  # whoever holds the button is in charge
        self.asked_away = typed & ~self.flooded & (self.free_s > 0) | tapped
        self.asked_away |= self.step.pressed(self.free_s)
        self.asked_away &= ~self.torn
        self.asked_away |= insists & (self.free_s > 0)
        self.asked_open = self.asked_away & (way < 0) & (block.typed("open") | tapped)
        self.asked_step = self.asked_away & (block.typed("step") | self.step.pressed(self.free_s))
        # A button may be held through a boot. After any other hindrance it must be pressed anew.
        stopped = block.has(conditions.STOP_HELD | conditions.CHAIN_OPEN) & ~starting
        awake_s = since["hindered awake"]((self.hindrances != 0) & (self.ready_s > 0) | stopped)
        through = (self.pressing | self.edge_faulty) & ~self.torn & (self.free_s > 0)
        quiet_s = np.where(through, awake_s, self.free_s)
        self.held_away = (way < 0) & self.open.held(quiet_s)
        self.held_away |= (way > 0) & self.close.held(quiet_s)
        # What was stopped or cut off must not restart by itself, so it waits for a person.
        touch = self._touch(self.pressing)
        leaves = self.advancing_mm_s < -STILL_MM_S  # a start that only eases the link does not
        leaves &= (since["start"](self.starts) < self.free_s) & (self.run_mm > _EASED_MM)
        leaves &= block.on("brake_released")  # nor does a motor that holds a slipping leaf
        goes = self.starts & ~self.touching | (touch | leaves) & self.running
        # Whoever has started it toward them again has ended the wait too.
        goes |= (
            self.pushing
            & (self.run_mm > _EASED_MM)
            & (since["begun anew"](self.starts) < self.free_s)
        )
        goes |= self.running & (self.free_s > _RIDDEN_S) & ~self.touching  # nothing has stopped it
        tries = block.on("drive_on") | block.on("brake_released")
        felt = np.where(tries, self.hindrances, self.hindrances & ~_HIDDEN)
        # A sag that nothing has failed of is no reason to wait.
        felt = np.where(
            pulls_in_vain | block.reports("fault"), felt, felt & ~conditions.LOW_VOLTAGE
        )
        felt |= (self.torn | self.confounded) * conditions.EDGES_ALIKE
        heard = self.flooded & self.answered
        # So does a leaf that had come to rest before its edge told of the touch.
        tells = self._tells(self.pressing & ~self.edge_faulty)
        tears = self._tears(self.edge_faulty) & self.pushing & ~self.passes
        tore = self._latches["tore"](tears, ~self.touching)
        belated = tells & ~tore & (since["deaf"](self.edge_blind) < GAP_S)
        felt |= (belated & (since["live"](block.on("drive_on")) > SWING_S)) * conditions.EDGE_DEAF
        goes &= since["heard"](heard | self.confounded) > LETTING_GO_S
        waiting = self._awaiting(felt, self.asked_away | goes)
        self.waiting = np.where(self.held_away, 0, waiting) | self.hindrances

    def _see_momentum(self, block: Block) -> None:
        """A leaf that ran away stays loose until it stands, or the motor governs it again."""
        speed_mm_s = np.abs(block["speed_mm_s"])
        still = self._since["moved"](speed_mm_s >= STILL_MM_S) > _BOUNCE_S
        settled = still | self.running & (speed_mm_s < self.governed_mm_s)
        over = self._since["unheld"](block.has(_UNHELD)) > MOMENTUM_S
        self.unheld = self._unheld(block.conditions & _UNHELD, settled | over)
        dead_s = self._since["dead"](block.has(conditions.NO_TORQUE))
        over = (dead_s > MOMENTUM_S) | self.running & (dead_s > _RIDDEN_S)
        self.undriven = self._dead(block.conditions & conditions.NO_TORQUE, still | over)

    def _see_backing_off(self, block: Block) -> None:
        """A short run away from something that the leaf has met, or may have met."""
        latches, moved_mm = self._latches, np.abs(self.risen_mm)
        self.backing_off = self.backing_blind = block.never
        if self.door.is_vertical:
            return
        after = latches["backing"](self.touching, block.never)
        near = after & (self._backed(after & ~self.touching, moved_mm) < BACK_OFF_MM)
        short = self.run_mm < BACK_OFF_MM
        # To a controller, a jam, a hard stop and a faulty edge look like someone behind a gate.
        unclear = block.has(UNCLEAR) & block.on("brake_released")
        middle_mm = self.actual.travel_mm / 2
        reach_mm = middle_mm + self.actual.limits.hard_stop_mm
        unmarked = block.has(conditions.OPEN_LIMIT_WRONG | conditions.CLOSED_LIMIT_WRONG)
        rests = self._since["driven"](block.on("drive_on") | (self.ready_s < 0)) > MOMENTUM_S
        for side, faulty in FAULTY.items():
            toward = block["drive_direction"] * side > 0
            touches = self.touching & (block["contact_direction"] == side)
            met = near & latches[f"met {side}"](touches, self.touching)
            post = block.on("edge_pressed") & ~self.touching & toward
            post |= toward & (np.abs(block["position_mm"] - middle_mm) > reach_mm) & unmarked
            post &= (block["position_mm"] - middle_mm) * side > 0
            # A wire that breaks after the edge has read clear at rest hides nobody.
            clear = rests & ~block.has(faulty) & ~touches
            clear = latches[f"clear {side}"](clear, toward | (self.ready_s < 0))
            hides = block.has(faulty) & (block.has(conditions.EDGE_SHORTED) | ~clear)
            seems = unclear & (self.opens == (side > 0)) | hides | post
            suspect = self._since[f"blocked {side}"](seems) < 3
            away = latches[f"away {side}"](self.starts & (met | suspect), ~self.running)
            away &= short & ~toward
            self.backing_off = self.backing_off | away
            blind = latches[f"blind {side}"](self.starts & ~met, ~self.running)
            self.backing_blind = self.backing_blind | away & blind


class DoorMonitor(Monitor):
    def __init__(self, situation: Situation) -> None:
        super().__init__()
        self.now = situation
        self.door = situation.door
        self.tick_s = situation.tick_s
