"""The last seconds before a fault, in rings that are allocated once."""

from array import array

from gatefw.compat import const

SAMPLES = const(200)
FIELDS = (b" position_um=", b" demand_um_s=", b" current_mA=", b" switches=", b" lines=")

_WORDS = const(4)
_SAMPLES_AFTER = const(12)  # the stop itself is worth seeing too


class BlackBox:
    """A fault swaps the two rings, so the record outlives a reset and the next moves."""

    def __init__(self) -> None:
        self._live = array("i", range(_WORDS * SAMPLES))
        self._kept = array("i", range(_WORDS * SAMPLES))
        self.fault = 0  # the one that the kept ring belongs to
        self.kept_count = 0
        self.serial = 0  # of the newest live sample; wraps at 16 bits
        self._kept_next = self._next = self._count = self._countdown = self._coming_fault = 0

    def record(self, position_um: int, demand_um_s: int, current_mA: int, bits: int) -> None:
        """`bits` is the operated switches, with the output lines shifted 16 above them."""
        ring = self._live
        at = self._next * _WORDS
        ring[at] = position_um
        ring[at + 1] = demand_um_s
        ring[at + 2] = current_mA
        ring[at + 3] = bits
        self._next = (self._next + 1) % SAMPLES
        self.serial = self.serial + 1 & 0xFFFF
        if self._count < SAMPLES:
            self._count += 1
        if self._countdown:
            self._countdown -= 1
            if not self._countdown:
                self._keep()

    def trigger(self, fault: int) -> None:
        if not self._countdown:
            self._coming_fault = fault
            self._countdown = _SAMPLES_AFTER

    def _keep(self) -> None:
        self._live, self._kept = self._kept, self._live
        self._kept_next = self._next
        self.kept_count = self._count
        self.fault = self._coming_fault
        self._count = 0

    def value(self, index: int, field: int) -> int:
        """Return a field of a kept sample, oldest first; index -1 is the newest live sample."""
        if index < 0:
            ring = self._live if self._count else self._kept
            at = (self._next - 1) % SAMPLES * _WORDS
        else:
            ring = self._kept
            at = (self._kept_next - self.kept_count + index) % SAMPLES * _WORDS
        if field < 3:
            return ring[at + field]
        return ring[at + 3] & 0xFFFF if field == 3 else ring[at + 3] >> 16
