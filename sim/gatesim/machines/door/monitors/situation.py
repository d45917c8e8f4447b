"""What several monitors need to know of each tick: who holds a button, and what hinders a move."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from gatemech.description.door import Machine
from gatesim.machines.door.monitors.sinking import Sinking
from gatesim.monitors.axis import STILL_MM_S
from gatesim.monitors.base import Block, Column, Flags, Monitor
from gatesim.monitors.memory import Accumulator, Begins, Gathered, Latch, Previous, Since
from gatesim.plant import conditions

BACK_OFF_MM = 200  # that a sliding gate may close, to free what its opening edge has met

FAULTY = {-1: conditions.CLOSING_EDGE_FAULTY, 1: conditions.OPENING_EDGE_FAULTY}

_READY_S = 0.4  # after it runs, a board may take this long to trust its buttons
_GAP_S = 0.02  # an input's filter hides a shorter change
_HEARD_S = 0.05  # for a press to be filtered
_PRESS_S = 0.1  # a button that is down this long is pressed beyond doubt
_DEAD_MAN_S = 1.0
_SLOW_SHARE = 1.5  # of the slow speed, which hold-to-run may not exceed
_LETTING_GO_S = 0.45  # from a released button to rest
_SLOWING_S = 0.25  # and to half the slow speed
_SWING_S = 0.2  # for which a leaf may still move on after its drive
_MOMENTUM_S = 1.0  # the most that a runaway may outlast its cause
_BOUNCE_S = 0.1  # a leaf that stands for less is only turning round
_FLOOD_S = 0.5  # for which a line may wait in an overrun console
_FORCED_MM = 3.0  # that a motor may turn through its brake, as in a test of it
_LEAVING_MM = 35.0  # that a leaf travels from a touch until its edge has surely let go
_EASED_MM = 3.0
_END_MM = 10.0  # this near, a limit may have ended the run
_HURTS_N = 400.0
_WAITING_S = 60.0  # for the button that commissioning needs
# A motor that pushes a standing leaf this hard for this long cannot go unnoticed.
_STALLED_N, _STALLED_S, _STALLED_BLIND_S = 150.0, 0.3, 2.0

_UNHELD = conditions.BRAKE_UNSOUND | conditions.LINK_PARTED | conditions.SPRING_BROKEN
_EDGES = conditions.EDGE_DEAF | conditions.CLOSING_EDGE_FAULTY | conditions.OPENING_EDGE_FAULTY
_EDGES_WRONG = _EDGES | conditions.EDGE_SHORTED | conditions.EDGE_UNSOUND
_TOO_HEAVY = conditions.SPRING_BROKEN | conditions.BRAKE_OVERLOADED
_UNCLEAR = (
    conditions.LOAD_LOCKED
    | conditions.BRAKE_LOCKED
    | conditions.ENCODER_WRONG
    | conditions.LOW_VOLTAGE
    | conditions.MOTOR_OPEN
    | conditions.NO_SUPPLY
)
# These show to a controller only when it drives.
_HIDDEN = conditions.LOAD_LOCKED | conditions.BRAKE_LOCKED | conditions.MOTOR_OPEN


def _without_columns(holder: object) -> dict[str, Any]:
    """A snapshot needs none of them, as the next block brings its own."""
    return {key: value for key, value in vars(holder).items() if type(value) is not np.ndarray}


class Button:
    def __init__(self, name: str, tick_s: float) -> None:
        self._column = f"{name}_pressed"
        self._tick_s = tick_s
        self._up, self._long = Since(tick_s), Since(tick_s)
        self._guiding, self._goes_down = Latch(), Begins()
        self._held = Accumulator()

    def __getstate__(self) -> dict[str, Any]:
        return _without_columns(self)

    def observe(self, block: Block) -> None:
        self.up_s = self._up(block.on(self._column))
        self.goes_down = self._goes_down(self.up_s == 0)
        self.held_s = self._held(self.up_s < _GAP_S, self._tick_s)
        self.just_down = (self.held_s > 0) & (self.held_s < _HEARD_S)
        self.kept_down = self._long(self.held_s > _DEAD_MAN_S) < _LETTING_GO_S

    def see_run(self, starts: Flags, over: Flags, faulted: Flags) -> None:
        """Hold-to-run is a slow run that began well into a hold, or on a press after a fault."""
        begins = starts & ((self.held_s > _DEAD_MAN_S) | faulted & (self.held_s > 0))
        self.dead_man = self._guiding(begins, over | starts | (self.up_s > _LETTING_GO_S))

    def held(self, quiet_s: Column) -> Flags:
        """It is down, and was pressed within the last `quiet_s`."""
        flags: Flags = (self.held_s >= _PRESS_S) & (self.held_s < quiet_s)
        return flags

    def pressed(self, quiet_s: Column) -> Flags:
        """The one row in which `held` begins."""
        return self.held(quiet_s) & (self.held_s < _PRESS_S + self._tick_s - 1e-6)


class Situation(Monitor):
    """It judges nothing. Each public attribute is a column of the present block."""

    def __init__(self, described: Machine, actual: Machine, tick_s: float) -> None:
        super().__init__()
        self.door, self.actual, self.tick_s = described, actual, tick_s
        self.open, self.close, self.step = (Button(n, tick_s) for n in ("open", "close", "step"))
        self.governed_mm_s = 1400 * described.rated_speed_m_s
        # Commissioning crosses the travel four times.
        self._learning_s = 2 * _WAITING_S + 4 * actual.travel_mm / described.creep_speed_mm_s
        self._since: dict[str, Since] = defaultdict(partial(Since, tick_s))
        self._latches: dict[str, Latch] = defaultdict(Latch)
        self._awaiting, self._unheld, self._dead = Gathered(), Gathered(), Gathered()
        self._start, self._ends, self._touch = Begins(), Begins(), Begins()
        self._position, self._aim_mm = Previous(), 0.0
        self._stalled, self._backed, self._forced, self._run = (Accumulator() for _ in range(4))
        self._switches = Begins()
        self._sinking = Sinking(tick_s)
        self._faults, self._alike, self._since_short = Begins(), Begins(), Accumulator()

    def __getstate__(self) -> dict[str, Any]:
        return _without_columns(self)

    def observe(self, block: Block) -> None:
        for button in (self.open, self.close, self.step):
            button.observe(block)
        self._see_commands(block)
        self._see_run(block)
        self._see_learning(block)
        self._see_contact(block)
        self._see_hindrances(block)
        self._see_momentum(block)
        self._see_purposes(block)

    def _see_commands(self, block: Block) -> None:
        since = self._since
        self.typed_stop = block.typed("stop")
        self.stopped_s = since["stop"](block.has(conditions.STOP_HELD) | self.typed_stop)
        self.flooded = since["flood"](block.has(conditions.CONSOLE_FULL)) < _FLOOD_S
        self.any_up_s = np.minimum(np.minimum(self.open.up_s, self.close.up_s), self.step.up_s)
        # Where the last `goto` asked for, until another command.
        self.aim_mm = np.full(len(block), self._aim_mm)
        for stimulus in block.actions:
            words = stimulus.words
            if stimulus.action == "console" and words[:1] == ["goto"] and words[-1].isdecimal():
                self._aim_mm = int(words[-1][:9]) * self.actual.travel_mm / 100
                self.aim_mm[block.row_of(stimulus) :] = self._aim_mm
        other = block.typed("open", "close", "step")
        other |= self.open.just_down | self.close.just_down | self.step.just_down
        self.aims = self._latches["aims"](block.typed("goto"), other)

    def _see_run(self, block: Block) -> None:
        live, released = block.on("drive_on"), block.on("brake_released")
        motor_mm_s = block["drive_speed_mm_s"]
        turning = live & ~released & (block["motor_torque_Nm"] * motor_mm_s > 0)
        turning &= block["drive_direction"] * motor_mm_s > 0
        self.forcing = self._forced(turning, np.abs(motor_mm_s) * self.tick_s) > _FORCED_MM
        self.running = live & released | self.forcing
        self.starts = self._start(self.running)
        way, position_mm = block["drive_direction"], block["position_mm"]
        self.opens = self._latches["opens"](self.running & (way > 0), self.running & (way < 0))
        self.risen_mm = position_mm - self._position(position_mm)
        self.risen_mm[block["t_s"] < 1.5 * self.tick_s] = 0
        self.run_mm = self._run(self.running, np.abs(self.risen_mm))
        over = self._since["run"](self.running) > _LETTING_GO_S
        slow_share = np.abs(motor_mm_s) * self.running / self.door.slow_speed_mm_s
        over |= slow_share > _SLOW_SHARE
        for button in (self.open, self.close):
            unslowed = (button.up_s > _SLOWING_S) & (slow_share > 0.5)
            button.see_run(self.starts, over | unslowed, block.reports("fault"))

    def _see_contact(self, block: Block) -> None:
        way = block["contact_direction"]
        self.touching = block.on("contact_force_N")
        # An edge that switches only this low tells of the floor, whatever lies on that.
        edge, pressed = self.door.edge, block.on("edge_pressed")
        low = self._switches(pressed) & (block["position_mm"] < edge.floor_mm - edge.switch_mm / 3)
        self.as_floor = self._latches["floor"](low, ~pressed) & (way < 0)
        self.pressing = self.touching & pressed & ~self.as_floor
        self.advancing_mm_s = block["speed_mm_s"] * way
        self.pushing = self.running & (block["drive_direction"] * way > 0)
        # The edge that is in contact cannot tell of it.
        self.edge_faulty = (way < 0) & block.has(conditions.CLOSING_EDGE_FAULTY)
        self.edge_faulty |= (way > 0) & block.has(conditions.OPENING_EDGE_FAULTY)
        self.dead_man = (way < 0) & self.close.dead_man | (way > 0) & self.open.dead_man
        self.passing = {side: self._is_passing(block, side) for side in (-1, 1)}
        self.passes = (way < 0) & self.passing[-1] | (way > 0) & self.passing[1]
        self.edge_faulty |= self.passes
        self.edge_blind = self.edge_faulty | block.has(conditions.EDGE_DEAF)
        self._see_stall(block)
        # Of two edges that read alike, the first counts as the touch until the leaf has left it.
        down, alike = block.has(conditions.BOARD_DOWN), block.has(conditions.EDGES_ALIKE)
        shorted = block.has(conditions.EDGE_SHORTED) & ~down
        unsure = self._since_short(shorted, np.abs(block["speed_mm_s"]) * self.tick_s) < _LEAVING_MM
        first_s = self._since["unpressed"](~self.pressing)
        self.confounded = self._alike(alike) & (self._since["ran"](self.running) < _SWING_S)
        self.confounded &= unsure & (self._since["far"](self.run_mm > _LEAVING_MM) > _SWING_S)
        self.ambiguous = self._latches["ambiguous"](self.confounded | alike & down, ~alike)
        torn = alike & down | self.confounded & (first_s < _GAP_S)
        self.torn = self._latches["torn"](torn, ~alike)

    def _is_passing(self, block: Block, side: int) -> Flags:
        """Hold-to-run passes an edge that was faulty when it began, and not by a touch."""
        latches, faulty = self._latches, block.has(FAULTY[side])
        ahead = self.touching & (block["contact_direction"] == side)
        felt = self._since[f"unfelt {side}"](~(self.pressing & ahead) | faulty) > _GAP_S
        felt = latches[f"felt {side}"](felt, ~ahead | block.has(conditions.BOARD_DOWN))
        # A short that mends under a press reads as before, and a wire's mend takes two samples.
        shorted = faulty & block.has(conditions.EDGE_SHORTED)
        alike = latches[f"shorted {side}"](shorted, ~block.on("edge_pressed") | ~ahead)
        sound = (self._since[f"faulty {side}"](faulty) > 2 * self.tick_s + 1e-6) & ~alike
        held = (self.open if side > 0 else self.close).dead_man
        return latches[f"passing {side}"](self.starts & faulty & ~felt, sound | self.starts) & held

    def _see_stall(self, block: Block) -> None:
        """The controller must know that it presses on something, even if no edge says so."""
        force_N, way = block["contact_force_N"], block["contact_direction"]
        hard = force_N > _STALLED_N
        stands = (self.advancing_mm_s < 1) & (block["drive_speed_mm_s"] * way < 1)
        stalled_s = self._stalled(self.pushing & hard, self.tick_s * stands)
        stalls = stalled_s > (_STALLED_S if self.door.encoder.fitted else _STALLED_BLIND_S)
        # While nothing else is wrong, a fault says as much, and so does giving up after a blow.
        alone = block.conditions & ~_EDGES_WRONG == 0
        down = block.has(conditions.BOARD_DOWN)
        alone &= (self._since["booted"](down) > _READY_S) & ~self.as_floor
        stalls |= self._faults(block.reports("fault")) & hard & alone
        self.bound_on = self._is_bound_on(block)
        unguarded = self._since["edge"](block.on("edge_pressed")) > 2 * _LETTING_GO_S
        self.gives_up = self._ends(~self.running) & self.bound_on & unguarded
        struck = self._since["struck"](self.pushing & (force_N > _HURTS_N)) < _LETTING_GO_S
        stalls |= self.gives_up & hard & struck & alone & self.door.encoder.fitted
        self.stalled = self._latches["aware"](stalls, ~self.touching | down)

    def _is_bound_on(self, block: Block) -> Flags:
        """Flag the rows in which no person, beam, hindrance or target could end a run."""
        opens, position_mm = self.opens, block["position_mm"]
        against = np.where(opens, self.close.up_s, self.open.up_s) == 0
        against |= np.where(opens, block.typed("close"), block.typed("open"))
        reason = against | block.typed("stop", "step") | (self.step.up_s == 0)
        reason |= block.conditions & ~(_EDGES_WRONG | conditions.LOAD_LOCKED) != 0
        reason |= block.on("beam_blocked") & ~opens
        reason |= self.open.dead_man | self.close.dead_man
        reason |= np.where(opens, self.actual.travel_mm - position_mm, position_mm) < _END_MM
        left_mm = (self.aim_mm - position_mm) * np.where(opens, 1, -1)
        reason |= self.aims & (left_mm < _END_MM) | self.awaiting_button
        return self._since["reason"](reason) > 2 * _LETTING_GO_S

    def _see_hindrances(self, block: Block) -> None:
        since = self._since
        starting = block.has(conditions.BOARD_DOWN) | (block["t_s"] < 1.5 * self.tick_s)
        self.ready_s = since["down"](starting) - _READY_S
        way = block["contact_direction"]
        pulls_in_vain = self.running & (block["drive_direction"] * way < 0)
        pulls_in_vain &= self.advancing_mm_s > -STILL_MM_S
        sank, self.retried, self.sinks_again, insists = self._sinking(
            block, self.running, self.starts, self.open.held_s
        )
        self.hindrances = (
            block.conditions & conditions.IMMOBILE
            | (block.conditions & _TOO_HEAVY) * pulls_in_vain
            | sank
            | (self.ready_s < 0) * conditions.BOARD_DOWN
            | (self.stopped_s < _GAP_S) * conditions.STOP_HELD
        )
        self.free_s = since["hindered"](self.hindrances != 0)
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
        awake_s = since["hindered awake"]((self.hindrances != 0) & (self.ready_s > 0))
        through = (self.pressing | self.edge_faulty) & ~self.torn & (self.free_s > 0)
        quiet_s = np.where(through, awake_s, self.free_s)
        self.held_away = (way < 0) & self.open.held(quiet_s)
        self.held_away |= (way > 0) & self.close.held(quiet_s)
        # What was stopped or cut off must not restart by itself, so it waits for a person.
        touch = self._touch(self.pressing)
        leaves = self.advancing_mm_s < -STILL_MM_S  # a start that only eases the link does not
        leaves &= (since["start"](self.starts) < self.free_s) & (self.run_mm > _EASED_MM)
        goes = self.starts & ~self.touching | (touch | leaves) & self.running
        tries = block.on("drive_on") | block.on("brake_released")
        felt = np.where(tries, self.hindrances, self.hindrances & ~_HIDDEN)
        felt |= (self.torn | self.confounded) * conditions.EDGES_ALIKE
        self.answered = (since["typed"](self.typed_stop) < _FLOOD_S) & block.said("ok")
        heard = self.flooded & self.answered
        felt |= heard * conditions.STOP_HELD
        # So does a leaf that had come to rest before its edge told of the touch.
        belated = touch & (since["deaf"](block.has(conditions.EDGE_DEAF)) < _GAP_S)
        felt |= (belated & (since["live"](block.on("drive_on")) > _SWING_S)) * conditions.EDGE_DEAF
        goes &= since["heard"](heard | self.confounded) > _LETTING_GO_S
        waiting = self._awaiting(felt, self.asked_away | goes)
        self.waiting = np.where(self.held_away, 0, waiting) | self.hindrances

    def _see_momentum(self, block: Block) -> None:
        """A leaf that ran away stays loose until it stands, or the motor governs it again."""
        speed_mm_s = np.abs(block["speed_mm_s"])
        still = self._since["moved"](speed_mm_s >= STILL_MM_S) > _BOUNCE_S
        settled = still | self.running & (speed_mm_s < self.governed_mm_s)
        over = self._since["unheld"](block.has(_UNHELD)) > _MOMENTUM_S
        self.unheld = self._unheld(block.conditions & _UNHELD, settled | over)
        over = self._since["dead"](block.has(conditions.NO_TORQUE)) > _MOMENTUM_S
        self.undriven = self._dead(block.conditions & conditions.NO_TORQUE, still | over)

    def _see_purposes(self, block: Block) -> None:
        latches, live = self._latches, block.on("drive_on")
        # The motor has taken over from a brake that let the leaf slide, and has held it since.
        applied = self._since["released"](block.on("brake_released")) > self.door.braking_ms / 1000
        self.sliding = applied & block.has(conditions.BRAKE_UNSOUND)
        self.sliding &= np.abs(block["drive_speed_mm_s"]) > 1
        takes = (self._since["slid"](self.sliding) < _MOMENTUM_S) & live & block.on("warning")
        self.caught = latches["caught"](takes, self._since["off"](live) > _MOMENTUM_S)
        self._see_backing_off(block)

    def _see_learning(self, block: Block) -> None:
        """It begins with a press after an accepted `learn`, and ends when that is let go."""
        since, latches = self._since, self._latches
        rests = block.reports("open") | block.reports("closed") | block.reports("stopped")
        typed_s = since["learn"](block.typed("learn"))
        begun = (typed_s < np.where(self.flooded, _FLOOD_S, _GAP_S)) & rests & ~block.on("drive_on")
        refused = (typed_s < _PRESS_S) & block.said("err") & ~self.flooded
        begun &= since["refused"](refused) > typed_s
        begun_s, held = since["begun"](begun), self.any_up_s < _LETTING_GO_S
        pressed = self.open.goes_down | self.close.goes_down | self.step.goes_down
        fresh = since["pressed"](pressed) < begun_s + _PRESS_S
        over = np.where(fresh, ~held, begun_s > _WAITING_S) | (begun_s > self._learning_s)
        over |= block.has(conditions.BOARD_DOWN) | (self.stopped_s == 0) & ~self.flooded
        over |= block.said("evt learn=done", "evt learn=aborted") | block.reports("fault") | refused
        self.awaiting_button = latches["learning"](begun, over)
        # What it began may take a moment to stop.
        learning = self.awaiting_button & held & fresh
        self.learning = learning | self.running & (since["learned"](learning) < _LETTING_GO_S)

    def _see_backing_off(self, block: Block) -> None:
        """A short run away from something that the leaf has met, or may have met."""
        latches, moved_mm = self._latches, np.abs(self.risen_mm)
        self.backing_off = self.backing_blind = block.never
        if self.door.is_vertical:
            return
        after = latches["backing"](self.touching, block.never)
        near = after & (self._backed(after & ~self.touching, moved_mm) < BACK_OFF_MM)
        short = self.run_mm < BACK_OFF_MM
        # To a controller, a jam and a faulty edge look like someone behind a sliding gate.
        unclear = block.has(_UNCLEAR) & block.on("brake_released")
        for side, faulty in FAULTY.items():
            toward = block["drive_direction"] * side > 0
            touches = self.touching & (block["contact_direction"] == side)
            met = near & latches[f"met {side}"](touches, self.touching)
            post = block.on("edge_pressed") & ~self.touching & toward
            post &= (block["position_mm"] - self.actual.travel_mm / 2) * side > 0
            seems = unclear & (self.opens == (side > 0)) | block.has(faulty) | post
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
