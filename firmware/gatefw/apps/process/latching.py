"""Faults: which event each one is, what is stored of it, and what a reset clears."""

from gatefw import faults
from gatefw.apps.actuator import Actuator
from gatefw.apps.process import naming, words
from gatefw.apps.process.deciding import Deciding
from gatefw.compat import TYPE_CHECKING, const
from gatefw.seam import (
    LIMITS,
    SAFETY_CHAIN,
    THERMOSTAT,
)

if TYPE_CHECKING:
    pass

_TURNED_UM = const(50)
_FORCES = (faults.STALL, faults.OVERLOAD, faults.BRAKE_STUCK)
_COUNT_LOST = (faults.WRONG_DIRECTION, faults.OPEN_TIME, faults.CLOSE_TIME)
_TOO_FAST = (faults.OVERSPEED, faults.NO_TORQUE, faults.BRAKE_SLIP)


class Latching(Deciding):
    # Force

    def meet_force(self, fault: int) -> None:
        """The load has reached the most that this part of the move may have."""
        if self.stroke.feels_end():
            self.decide(words.END_FELT)
        else:
            self.latch(fault)

    def meet_strain(self) -> None:
        strain = self.strain
        if not strain.by_current and strain.current_denies(self.stroke.strain_percent()):
            fault = faults.ENCODER_DEAD if strain.current_is_alive() else faults.STALL
            backward = self.supervisor.speed_um_s < -(self.axis.profile.speed_um_s >> 1)
            self.latch(faults.WRONG_DIRECTION if backward else fault)
        else:
            self.meet_force(faults.BRAKE_STUCK if self.never_turned() else faults.OVERLOAD)

    def never_turned(self) -> bool:
        """A jam lets the motor wind the link up, and a closed brake does not."""
        return abs(self.position.um - self.axis.start_um) < _TURNED_UM and not self.trust.blind

    # Latch

    def _heeded(self, operated: int) -> int:
        # The motor is worth less than what the duty protects, or than a load that it holds.
        spared = self.permit & words.ON_DUTY or self.mode == words.HOLDING
        return operated & ~(THERMOSTAT | LIMITS) if spared else operated

    def standing_fault(self, operated: int) -> int:
        return Actuator.standing_fault(self, self._heeded(operated))

    def _trip(self, operated: int) -> None:
        operated = self._heeded(operated)
        if operated & self.trip_switches or operated & LIMITS == LIMITS or self.drive.fault:
            Actuator._trip(self, operated)

    def latch(self, fault: int) -> None:
        stroke = self.stroke
        tried = self.mode == words.DUTY or self.mode == words.DUTY_PRESSING
        event = words.FAULT
        unwound = fault == faults.BRAKE_STUCK and self.never_turned()  # so there is nothing to ease
        if (fault in _FORCES or fault == stroke.force_fault) and not unwound:
            stroke.note_block()
            event = naming.block(self.facts())
        elif fault == faults.BRAKE_SLIP and self._can_catch():
            event = words.SLIP
        elif fault == faults.BRAKE_SLIP and fault != self.last_fault:
            self.duty.put_off()  # the catch comes first, since a start cannot stop a fall
        if tried and fault in _TOO_FAST:
            stroke.slow_down()
        if self.fault and fault != self.last_fault:
            self.journal.log(fault, self.state, self.position_mm())
        self.last_fault = fault
        Actuator.latch(self, fault)
        self._store_fault(fault)
        if tried and self.duty.note_failure(fault, event == words.BLOCKED):
            self.locked = True
        self.select(False)
        self.abandon()
        self.decide(event)

    def _store_fault(self, fault: int) -> None:
        state = self.journal.state
        if state.fault in self.passing_faults and fault not in self.passing_faults:
            state.keep(state.end, 0)  # damage takes its place
        self._memory.note_fault(fault)
        if self.automatic and not state.fault:
            # Manual mode outlives a restart, so the alarm that explains it must too.
            state.keep(state.end, fault)

    def _can_catch(self) -> bool:
        drive = self.drive
        operated = self.switches.operated
        # The first slip goes into flash, which cannot be written while the motor holds the load.
        if self.journal.state.fault != faults.BRAKE_SLIP:
            return False
        able = drive.variable_speed and drive.ready(operated, self.axis.ticks)
        return bool(able and self.settings["catch_slip"] and not operated & SAFETY_CHAIN)

    def _distrust(self, fault: int) -> None:
        if fault == faults.ENCODER_DEAD:
            self.trust.blame_encoder()
        elif fault in _COUNT_LOST:
            self.trust.forget()
        if fault == faults.WRONG_DIRECTION and self.permit & words.ON_DUTY:
            turn = self.find_turn()
            if turn > 0:
                self.trust.blame_encoder()
            elif turn and self.drive.variable_speed:
                self.axis.backward = not self.axis.backward

    def find_turn(self) -> int:
        """The count ran backward. Return 1 if the motor did not, -1 if it did, or 0 if unknown."""
        raise NotImplementedError

    # Reset

    def reset(self) -> bytes:
        if not self.switches.operated & SAFETY_CHAIN:
            self.locked = False  # even if another fault still stands, which must not bar the duty
            self.duty.begin_anew()
        if self.mode == words.HOLDING:
            self.decide(words.STOP_TYPED)
        return Actuator.reset(self)

    def _clear_fault(self) -> None:
        self.last_fault = 0
        self.axis.backward = self.axis.backward and self.is_called()
        self.trust.forgive(self.stroke.by_force())
        self.journal.state.keep(self.journal.state.end, 0)
        self._show_state()
