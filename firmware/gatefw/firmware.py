"""The whole firmware, short of its pins: `tick` controls, and `spare` does the rest."""

from gatefw import faults, heap
from gatefw.apps.base import ACCEPTED, Application
from gatefw.compat import TYPE_CHECKING, const, micropython
from gatefw.console.commands import Console
from gatefw.control.position import CHECK_TICKS
from gatefw.seam import BRAKE_RELEASE, HEARTBEAT, Inputs, Outputs, Port
from gatefw.settings import GENERAL, SAFETY, is_looser, misfit
from gatefw.storage import records
from gatefw.storage.journal import Journal

if TYPE_CHECKING:
    from typing import Any

    from gatefw.faults import Fault
    from gatefw.settings import Row, Settings
    from gatefw.storage.files import MemoryFiles

_SAVE_DELAY_MS = const(500)  # a brake that slips shows it by then
_SAVE_INTERVAL_MS = const(2000)  # a flickering fault must not wear the flash out
_LATE_TICKS = const(5)
_FLUSH_TICKS = const(40)
# Learned values hold only for the machine that they were measured on.
_LEARNED_FOR = ("application", "count_nm", "full_scale_um_s")


def _module(name: str) -> "Any":
    return __import__(name, None, None, ("__name__",))  # with names, it returns no parent


def settings_table(settings: "Settings") -> "tuple[Row, ...]":
    """Return the rows for the application and the drive that these settings name."""
    application = _module("gatefw.apps." + settings["application"])
    table: tuple[Row, ...] = GENERAL + application.SETTINGS
    return table + tuple(_module("gatefw.drives." + settings["drive"]).SETTINGS)


def fault_table(settings: "Settings") -> "tuple[Fault, ...]":
    application = _module("gatefw.apps." + settings["application"])
    return faults.GENERAL + tuple(application.Controller.own_faults)


class Firmware:
    def __init__(self, files: "MemoryFiles", port: Port) -> None:
        self.inputs = Inputs()
        self.outputs = Outputs()
        self.identity = b""  # fields that the board adds to `info`
        self.request: str | None = None  # "maintenance" or "link": the caller's loop must end
        self.worst_tick_us = self.worst_gap_us = 0
        self.errors = 0
        self._boot_ticks = CHECK_TICKS
        self._files = files
        self._journal = Journal(files)
        self._leaving: str | None = None
        self._leaving_ticks = self._save_ms = 0
        self.console = Console(self, port)
        self._load()

    @property
    def at_rest(self) -> bool:
        return self.application.at_rest()

    @micropython.native
    def tick(self) -> None:
        """Step the controller once, from `inputs` to `outputs`."""
        outputs = self.outputs
        outputs.bus_count = 0
        try:
            self.application.step()
        except BaseException as error:
            self._crash(error)
        outputs.lines ^= HEARTBEAT

    def spare(self) -> None:
        """Serve the console and the storage. While moving, it is short and allocates nothing."""
        if self._boot_ticks:
            self._boot_ticks -= 1  # the first answer waits until every input has been judged
            return
        try:
            # Storing comes first: it allocates, and a command may end the rest that allows it.
            journal = self._journal
            if (
                journal.changed
                or journal.state.changed
                or self._leaving
                or self.application.unsaved
            ):
                self._store()
            if self._leaving:
                self.console.writer.send()  # what arrives now is for whatever runs next
            else:
                self.console.poll()
            if not self.table and not self.application.fault:
                self._load()  # the stand-in was reset by the wired button
        except BaseException as error:
            self._crash(error)

    def note_tick_time(self, duration_us: int, gap_us: int) -> None:
        if duration_us > self.worst_tick_us:
            self.worst_tick_us = duration_us
        # Flash is written at rest, and stalls the loop there on purpose.
        if self.outputs.lines & BRAKE_RELEASE:
            if gap_us > self.worst_gap_us:
                self.worst_gap_us = gap_us
            if gap_us > _LATE_TICKS * 1000 * self.tick_ms:
                # The heartbeat relay has dropped the drive. It must not cut in again at speed.
                self.application.latch(faults.TICK_LATE)

    def _load(self) -> None:
        settings = records.decode(self._files.read(records.SETTINGS_FILE))
        learned_data = self._files.read(records.LEARNED_FILE)
        learned = {} if learned_data is None else records.decode(learned_data)
        try:
            if settings is None or learned is None:
                raise ValueError("unreadable")
            if all(learned.get(name) == settings.get(name) for name in _LEARNED_FOR):
                settings.update(learned)
            else:
                learned = {}
            table = settings_table(settings)
            if misfit(settings, table):
                raise ValueError("out of range")
        except (ValueError, KeyError, TypeError, ImportError, AttributeError):
            self._stand_in(faults.SETTINGS, b"off", None)
            return
        settings = {heap.interned(name): value for name, value in settings.items()}
        drive = _module("gatefw.drives." + settings["drive"]).Drive
        self._learned = learned
        self._adopt(
            _module("gatefw.apps." + settings["application"]).Controller(
                settings,
                self.inputs,
                self.outputs,
                self._journal,
                drive(settings, self.inputs, self.outputs),
            ),
            table,
        )
        self._judge_settings()
        self.summary = (" application=%(application)s drive=%(drive)s" % settings).encode()

    def _adopt(self, application: Application, table: "tuple[Row, ...]") -> None:
        self.application = application
        self.settings = application.settings
        self.tick_ms: int = self.settings["tick_ms"]
        self.table = table
        self.console.attach()
        heap.collect()

    def _stand_in(self, fault: int, state: bytes, position_mm: int | None) -> None:
        """Replace the application with one that moves nothing."""
        self.outputs.lines &= HEARTBEAT
        settings = {"tick_ms": getattr(self, "tick_ms", 5)}
        application = Application(settings, self.inputs, self.outputs, self._journal)
        application.fault = fault
        self._journal.log(fault, state, position_mm)
        self.summary = b" application=none drive=none"
        self._adopt(application, ())

    def _crash(self, error: BaseException) -> None:
        self.outputs.make_safe()
        self.errors += 1
        heap.unlock()
        text = "%s:%s" % (type(error).__name__, error)
        word = "".join(letter if " " < letter < "~" else "_" for letter in text[:80])
        self._journal.error = word.encode()
        # The application's state is unknown now, so it is not run again until a reset.
        self._stand_in(
            faults.INTERNAL_ERROR, self.application.state, self.application.position_mm()
        )

    def reset(self) -> bytes:
        refusal = self.application.reset()
        if not refusal and not self.table:
            self._load()
            return b"settings try=flash" if self.application.fault else ACCEPTED
        return refusal

    def leave(self, request: str) -> None:
        """End the loop once the reply is sent. A move that starts before then calls it off."""
        self._leaving = request
        self._leaving_ticks = _FLUSH_TICKS

    def dismantle(self) -> None:
        """Free the heap for another firmware, whoever still points at this one."""
        # Not `del`: MicroPython leaves a deleted attribute's value where its collector finds it.
        for name in ("application", "console", "settings", "table", "_journal"):
            setattr(self, name, None)
        heap.collect()

    def note_setting(self, name: str, before: int) -> None:
        """Remember what was flashed. It is saved with the settings, until the next flash."""
        for row in self.table:
            if row[0] == name and row[5] == SAFETY:
                flashed = self.settings.setdefault("flashed", {}).setdefault(name, before)
                self._judge_settings()
                if is_looser(name, self.settings[name], flashed):
                    self.application.note_anew(faults.PROTECTION_LOOSENED)

    def _judge_settings(self) -> None:
        settings = self.settings
        self.application.stand_by(
            faults.PROTECTION_LOOSENED,
            any(is_looser(name, settings[name], was) for name, was in self._flashed().items()),
        )

    def _flashed(self) -> "dict[str, int]":
        flashed: dict[str, int] = self.settings.get("flashed", {})
        return flashed

    def save_settings(self) -> bytes:
        if not self.table:
            return b"settings try=flash"
        try:
            if self._learned:
                self._learned = {name: self.settings[name] for name in self._learned}
                self._files.replace(records.LEARNED_FILE, records.encode(self._learned))
            self._files.replace(records.SETTINGS_FILE, records.encode(self.settings))
        except OSError:
            return b"storage"
        return ACCEPTED

    def _store(self) -> None:
        application = self.application
        if not application.at_rest():
            self._save_ms = _SAVE_DELAY_MS
            self._leaving = None
            return
        if application.unsaved:
            self._keep_learned(application.unsaved)
            application.unsaved = None
        state = self._journal.state
        if state.changed:
            try:
                state.save()
            except OSError:
                application.note(faults.STORAGE)
            application.note_stored()
        self._save_ms -= self.tick_ms
        if self._journal.changed and (self._save_ms <= 0 or self._leaving):
            self._save_ms = _SAVE_INTERVAL_MS
            try:
                self._journal.save()
            except OSError:
                application.note(faults.STORAGE)
            heap.collect()
        if self._leaving:
            self._leaving_ticks -= 1
            if not self.console.writer.count or self._leaving_ticks <= 0:
                self.request = self._leaving

    def _keep_learned(self, values: "dict[str, int]") -> None:
        self.settings.update(values)
        for name in values:
            self._flashed().pop(name, None)  # what was measured takes the place of what was flashed
        self._judge_settings()
        self._learned.update(values)
        for name in _LEARNED_FOR:
            self._learned[name] = self.settings[name]
        self.application.configure()
        try:
            self._files.replace(records.LEARNED_FILE, records.encode(self._learned))
        except OSError:
            self.application.note(faults.STORAGE)
