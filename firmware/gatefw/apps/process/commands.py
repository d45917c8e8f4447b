"""Commands and buttons: each becomes an event, and the table's order gives the answer."""

from gatefw.apps.base import ACCEPTED
from gatefw.apps.process import naming, table, tables, words
from gatefw.apps.process.latching import Latching
from gatefw.apps.process.trust import limit_of
from gatefw.compat import TYPE_CHECKING
from gatefw.seam import (
    BUTTON_CLOSE,
    BUTTON_OPEN,
    BUTTON_STOP,
    SAFETY_CHAIN,
)

if TYPE_CHECKING:
    from gatefw.console.writer import Writer


class Commanded(Latching):
    def obey(self, word: bytes, number: int) -> bytes:
        if word == b"stop" or word is tables.MANUAL:
            return self.answer(words.STOP_TYPED)
        if word is tables.AUTO:
            return self._automate()
        if word is not tables.GOTO:
            return self._command(100 if word is tables.OPEN else 0)
        if not 0 <= number <= 100:
            return b"range"
        end = self.position.end
        if end and number == 50 + 50 * end and not self.trust.is_hearsay():
            # Unlike `open` and `close`, it does not press into a seat that it only remembers.
            return self.answer(naming.request(words.MOVE_ASKED, self.facts() | naming.THERE))
        return self._command(number)

    def _press(self, pressed: int) -> None:
        if pressed & BUTTON_STOP:
            self.decide(words.STOP_PRESSED)
        elif pressed & (BUTTON_OPEN | BUTTON_CLOSE):
            self._command(100 if pressed & BUTTON_OPEN else 0)
        else:
            self._automate()

    def _automate(self) -> bytes:
        if self.automatic and not self.permit & words.ON_DUTY:
            return ACCEPTED
        return self.answer(naming.request(words.AUTO_ASKED, self.facts()))

    def _command(self, percent: int) -> bytes:
        position = self.position
        stroke = self.stroke
        self._asked_um = target_um = self.percent_um(percent)
        self._asked_end = end = stroke.end_of(target_um)
        facts = self.facts()
        if end:
            there = self.is_at(end)
        else:
            # The same target again is worth no start, even if it was missed by a little.
            near_um = position.travel_um // (100 if target_um == stroke.target_um else 400)
            there = self.at_rest() and abs(stroke.load_um() - target_um) <= near_um
            facts |= 0 if position.known else naming.NOWHERE
        return self.answer(naming.request(words.MOVE_ASKED, facts | naming.THERE * there))

    def is_at(self, end: int) -> bool:
        """A seat that it only remembers, or a limit that it has only read, is worth a try."""
        seats = self.stroke.by_force() & limit_of(end)
        there = (self.trust.proved if seats else self.position.end) == end
        return there and not self.trust.is_hearsay()

    def answer(self, event: int) -> bytes:
        order = self.decide(event)
        if order < words.DECLINE:
            return ACCEPTED
        if order == words.REFUSE_MOVING:
            return b"moving"
        if order != words.REFUSE or self.is_called():
            return self.duty_name
        if self.fault:
            return self.faults[self.fault][1]
        return b"stop_pressed" if self.switches.operated & BUTTON_STOP else b"position_unknown"

    def bars_safety_settings(self) -> bytes:
        # A stroke that only pauses must end with the torque and the speed that it began with.
        undone = self.facts() & (naming.CALLED | naming.MET) == naming.CALLED
        return self.duty_name if undone else ACCEPTED

    def bars_leaving(self) -> bytes:
        # An open chain bars the duty anyway. An unwired board reads so, and must take a flash.
        return ACCEPTED if self.switches.operated & SAFETY_CHAIN else self.bars_safety_settings()

    def mode_name(self) -> bytes:
        return table.MODES[self.mode][0]

    def load_um(self) -> int:
        return self.stroke.load_um()

    def describe(self, writer: "Writer") -> None:
        super().describe(writer)
        mode = tables.AUTO if self.automatic else tables.MANUAL
        writer.field(b" mode=", b"override" if self.permit & words.ON_DUTY else mode)
