"""Commands and events. A command is carried out or refused at once; none is kept for later."""

from gatefw.apps.base import ACCEPTED, NO_NUMBER
from gatefw.compat import TYPE_CHECKING, const
from gatefw.console import replies
from gatefw.console.reader import LINE_BYTES, Reader, Words
from gatefw.console.writer import Writer
from gatefw.faults import NOTICE
from gatefw.heap import bytes_of
from gatefw.seam import BUTTON_STOP, SAFETY_CHAIN
from gatefw.settings import FIXED, FREE, misfit

if TYPE_CHECKING:
    from collections.abc import Callable

    from gatefw.console.served import Served
    from gatefw.seam import Port

_REPLIED = b"replied"  # the handler has sent the reply, or has begun a listing
_MOVING = b"moving"
_ARGUMENTS = b"arguments"
_STOP = b"stop"
_STOPS = BUTTON_STOP | SAFETY_CHAIN
_GUARDS = (b"free", b"safety", b"fixed")
_MOST_HELD_TICKS = const(300)
_MOST_DROPPED = const(1_000_000)


class Console:
    def __init__(self, firmware: "Served", port: "Port") -> None:
        self._firmware = firmware
        self._reader = Reader(port)
        self.writer = Writer(port)
        # The word, the least and most arguments, the handler and the help.
        self._general = (
            (_STOP, 0, LINE_BYTES, self._obey, b"stop, or cancel a warning"),
            (b"status", 0, 0, self._status, b"state, position and fault"),
            (b"inputs", 0, 0, self._inputs, b"every input; 1 is operated"),
            (b"reset", 0, 0, self._reset, b"clear a fault"),
            (b"get", 0, 1, self._get, b"[NAME]: one setting, or all"),
            (b"set", 2, 2, self._set, b"NAME VALUE: change a setting"),
            (b"save", 0, 0, self._save, b"store the settings"),
            (b"faults", 0, 0, self._faults, b"the log, newest first"),
            (b"blackbox", 0, 0, self._blackbox, b"the seconds before the last fault"),
            (b"record", 1, 1, self._record, b"1 or 0: stream samples"),
            (b"serviced", 0, 0, self._serviced, b"restart the service interval"),
            (b"info", 0, 0, self._info, b"version and timing"),
            (b"maintenance", 0, 0, self._leave, b"reboot to the REPL, for flashing"),
            (b"link", 0, 0, self._leave, b"start the lock-step link"),
            (b"help", 0, 0, self._help, b"this list"),
        )
        # Taking a bound method allocates, so each is taken once.
        self._list_settings = self._setting_line
        self._list_faults = self._fault_line
        self._list_samples = self._sample_line
        self._list_help = self._help_line
        self._listing: Callable[[int], bool] | None = None
        self._listed = self._dropped = self._held_ticks = 0
        self._overruled = False  # a wired stop came while input was waiting
        self._recorded = -1  # serial of the last streamed sample; -1 while off
        self._state = self._word = b""

    def attach(self) -> None:
        """Take up the firmware's present application and its settings."""
        firmware = self._firmware
        obey = self._obey
        self._commands = (
            tuple(
                (word, int(numbered), int(numbered), obey, text)
                for word, numbered, text in firmware.application.commands
            )
            + self._general
        )
        self._command_words = Words([command[0] for command in self._commands])
        self._setting_words = Words([bytes_of(row[0]) for row in firmware.table])
        self._listing = None

    def poll(self) -> None:
        """Do one bounded piece of work: a command, an event or a listed line, and some sending."""
        reader = self._reader
        writer = self.writer
        application = self._firmware.application
        if reader.drained:
            self._overruled = False
        elif application.switches.operated & _STOPS:
            self._overruled = True
        if (self._held_ticks or reader.read()) and not self._holds_line():
            self._dispatch()
            reader.clear()
            return
        if (
            application.state != self._state
            or application.journal.unannounced
            or application.event
            or self._listing
            or self._dropped
            or self._recorded >= 0
        ) and writer.has_room(3):
            self._volunteer()
        if writer.count:
            writer.send()

    def _holds_line(self) -> bool:
        """A pasted line waits briefly for the listing before it, but only at rest."""
        waits = self._listing and self._held_ticks < _MOST_HELD_TICKS and self._firmware.at_rest
        self._held_ticks = self._held_ticks + 1 if waits else 0
        return self._held_ticks > 0

    def _volunteer(self) -> None:
        writer = self.writer
        application = self._firmware.application
        journal = application.journal
        blackbox = application.blackbox
        if journal.unannounced:
            journal.unannounced -= 1
            number = journal.entry(journal.unannounced)[0]
            row = application.faults.get(number)
            latched = row and row[2] != NOTICE and application.fault
            label = b"evt fault=" if latched else b"evt notice="
            replies.log_entry(writer, application, label, journal.unannounced)
        elif application.state != self._state:
            self._state = application.state
            writer.field(b"evt state=", self._state)
            replies.whereabouts(writer, application.position_mm())
            writer.end()
        elif application.event:
            writer.field(b"evt ", application.event)
            application.describe_event(writer)
            writer.end()
            application.event = b""
        elif self._dropped:
            writer.field(b"evt dropped_lines=", self._dropped)
            writer.end()
            self._dropped = 0
        elif blackbox and self._recorded >= 0 and self._recorded != blackbox.serial:
            self._recorded = blackbox.serial
            writer.field(b"evt sample=", self._recorded)
            replies.sample(writer, blackbox, -1)
        elif self._listing and writer.has_room(4):
            if self._listing(self._listed):
                self._listed += 1
            else:
                self._listing = None
                writer.end()

    def _dispatch(self) -> None:
        reader = self._reader
        writer = self.writer
        index = -1 if reader.too_long else reader.find(0, self._command_words)
        word = self._commands[index][0] if index >= 0 else b""
        if word is _STOP:
            self._firmware.application.switches.void_presses()
        if not writer.has_room(2):
            # Nobody reads the replies. A stop still counts; nothing else happens unanswered.
            if word is _STOP:
                self._firmware.application.obey(word, NO_NUMBER)
            self._dropped = min(self._dropped + 1, _MOST_DROPPED)
            return
        if self._listing:
            self._listing = None
            writer.put(b"err reason=interrupted\r\n")
        if word:
            command = self._commands[index]
            self._word = word
            reason = command[3]() if command[1] < reader.words <= command[2] + 1 else _ARGUMENTS
        else:
            reason = b"line_too_long" if reader.too_long else b"unknown_command try=help"
        if not reason:
            writer.put(b"ok\r\n")
        elif reason is not _REPLIED:
            writer.field(b"err reason=", reason)
            writer.end()

    def _begin_listing(self, listing: "Callable[[int], bool]") -> bytes:
        """The listing sends line `index` and returns True, or begins its `ok` and returns False."""
        self._listing = listing
        self._listed = 0
        return _REPLIED

    def _replied(self) -> bytes:
        self.writer.end()
        return _REPLIED

    def _obey(self) -> bytes:
        number = NO_NUMBER
        if self._reader.words > 1 and self._word is not _STOP:
            number = self._reader.number(1)
            if number == NO_NUMBER:
                return b"not_a_whole_number"
        application = self._firmware.application
        if (
            self._overruled
            and self._word is not _STOP
            and not application.switches.operated & _STOPS
        ):
            return b"stop_pressed"
        return application.obey(self._word, number)

    def _status(self) -> bytes:
        self.writer.put(b"ok")
        replies.status(self.writer, self._firmware.application)
        return self._replied()

    def _inputs(self) -> bytes:
        self.writer.put(b"ok")
        replies.inputs(self.writer, self._firmware.application)
        return self._replied()

    def _info(self) -> bytes:
        self.writer.put(b"ok")
        replies.info(self.writer, self._firmware)
        return self._replied()

    def _reset(self) -> bytes:
        locked = self._firmware.application.locked
        reason = self._firmware.reset()
        if not (reason and locked) or self._firmware.application.locked:
            return reason
        # The fault stays, and yet an emergency duty may start the drive now.
        self.writer.field(b"err reason=", reason)
        self.writer.put(b" unlocked=1")
        return self._replied()

    def _get(self) -> bytes:
        if self._reader.words == 1:
            return self._begin_listing(self._list_settings)
        index = self._reader.find(1, self._setting_words)
        if index < 0:
            return b"unknown_setting try=get"
        self.writer.field(b"ok ", self._setting_words.words[index])
        self.writer.field(b"=", self._firmware.settings[self._firmware.table[index][0]])
        return self._replied()

    def _set(self) -> bytes:
        firmware = self._firmware
        index = self._reader.find(1, self._setting_words)
        value = self._reader.number(2)
        if index < 0:
            return b"unknown_setting try=get"
        row = firmware.table[index]
        if value == NO_NUMBER:
            return b"not_a_whole_number"
        if row[5] == FIXED:
            return b"fixed try=flash"
        if row[5] != FREE and not firmware.at_rest:
            return _MOVING
        refusal = ACCEPTED if row[5] == FREE else firmware.application.bars_safety_settings()
        if refusal:
            return refusal
        if not row[2] <= value <= row[3]:
            self.writer.field(b"err reason=range minimum=", row[2])
            self.writer.field(b" maximum=", row[3])
            return self._replied()
        before = firmware.settings[row[0]]
        firmware.settings[row[0]] = value
        if row[5] != FREE:
            if misfit(firmware.settings, firmware.table):
                firmware.settings[row[0]] = before
                return b"speed_order"
            firmware.application.configure()
        firmware.note_setting(row[0], before)
        return self._get()

    def _save(self) -> bytes:
        return self._firmware.save_settings() if self._firmware.at_rest else _MOVING

    def _faults(self) -> bytes:
        return self._begin_listing(self._list_faults)

    def _blackbox(self) -> bytes:
        return self._begin_listing(self._list_samples)

    def _help(self) -> bytes:
        return self._begin_listing(self._list_help)

    def _record(self) -> bytes:
        wanted = self._reader.number(1)
        blackbox = self._firmware.application.blackbox
        if not blackbox or wanted not in (0, 1):
            return _ARGUMENTS
        self._recorded = blackbox.serial if wanted else -1
        self.writer.field(b"ok period_ms=", self._firmware.application.check_ms)
        return self._replied()

    def _serviced(self) -> bytes:
        application = self._firmware.application
        journal = application.journal
        journal.counters["serviced_cycle"] = journal.counters["cycles"]
        journal.changed = True
        application.notice = 0
        return ACCEPTED

    def _leave(self) -> bytes:
        if not self._firmware.at_rest:
            return _MOVING
        refusal = self._firmware.application.bars_leaving()
        if refusal:
            return refusal
        self._firmware.leave(self._word.decode())
        self.writer.field(b"ok ", self._word)
        return self._replied()

    def _setting_line(self, index: int) -> bool:
        writer = self.writer
        if index == len(self._firmware.table):
            writer.field(b"ok count=", index)
            return False
        row = self._firmware.table[index]
        writer.field(b"setting name=", self._setting_words.words[index])
        writer.field(b" value=", self._firmware.settings[row[0]])
        writer.field(b" minimum=", row[2])
        writer.field(b" maximum=", row[3])
        writer.field(b" guard=", _GUARDS[row[5]])
        writer.end()
        return True

    def _fault_line(self, index: int) -> bool:
        application = self._firmware.application
        if index >= application.journal.count:
            self.writer.field(b"ok count=", index)
            if application.journal.error:
                self.writer.field(b" last_error=", application.journal.error)
            return False
        replies.log_entry(self.writer, application, b"fault name=", index)
        return True

    def _sample_line(self, index: int) -> bool:
        application = self._firmware.application
        blackbox = application.blackbox
        if not blackbox or index >= blackbox.kept_count:
            self.writer.field(b"ok count=", index)
            self.writer.field(b" period_ms=", application.check_ms)
            self.writer.field(
                b" fault=", replies.fault_name(application, blackbox.fault if blackbox else 0)
            )
            return False
        self.writer.field(b"sample index=", index)
        replies.sample(self.writer, blackbox, index)
        return True

    def _help_line(self, index: int) -> bool:
        if index == len(self._commands):
            self.writer.put(b"ok")
            return False
        self.writer.field(b"  ", self._commands[index][0])
        self.writer.field(b" - ", self._commands[index][4])
        self.writer.end()
        return True
