"""From a description to a running controller: stop the old firmware, copy, reboot, confirm."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from gatedrive.client import Reply, connect
from gatedrive.client.client import NoFirmwareError, ReplError
from gatedrive.errors import BoardError
from gatedrive.flashing import interpreter
from gatedrive.flashing.files import install
from gatedrive.flashing.ports import find_port
from gatedrive.flashing.repl import Interpreter, NoReplError, open_repl
from gatefw import VERSION
from gatemech.boards import Board, Wiring
from gatemech.boards.chips import Chip
from gatemech.description.base import Description
from gatesim.machines.lookup import settings_files
from gatesim.rigs.bundle import UNIX_ARCHITECTURE, program_files

Found = TypeVar("Found")
Report = Callable[[str], None]

_GREETING_S = 3.0
_REBOOT_S = 30.0
_GONE_S = 0.4  # a Pico's port outlives its last reply, and returns under its name only if closed
_NATIVE_FLAGS = 2  # of a .mpy file's header: the sub-version, and above it the architecture


def flash(
    description: Description,
    board: Board,
    port: str | None = None,
    *,
    micropython: Path | None = None,
    report: Report = lambda _: None,
) -> Reply:
    """Install the firmware and the settings, and return the `info` of the rebooted board.

    Raises InputError before it touches the board, and BoardError after.
    """
    wiring = board.wire(description)
    chip = wiring.chip
    settings = settings_files(description)
    program = program_files(wiring, chip.mpy_arch)
    if micropython:
        port = _install_interpreter(micropython, chip, port, report)
    port = port or find_port(chip)
    if not port:
        raise BoardError(
            f"No {chip.name} found. Plug it in, or name its port with --port.\n"
            + interpreter.steps(chip)
        )
    _stop_firmware(port, chip, report)
    touched = False
    try:
        with open_repl(port) as repl:
            found = repl.identify()
            if found.stands_in_for:
                program = program_files(wiring, UNIX_ARCHITECTURE)
            if refusal := misfit(found, chip, program):
                repl.leave()
                raise BoardError(f"{port}: {refusal}")
            touched = True
            install(repl, program | settings, report)
            repl.leave()
    except NoReplError as error:
        raise BoardError(f"{error} Check the port.\n{interpreter.steps(chip)}") from None
    except BoardError as error:
        cure = " The board may be left without firmware, and then moves nothing. Flash it again."
        raise BoardError(f"{error}{cure * touched}") from None
    report("Rebooting")
    return _confirm(port, wiring, report)


def misfit(found: Interpreter, chip: Chip, program: dict[str, bytes]) -> str | None:
    """Say why these files cannot run on that interpreter."""
    version = ".".join(map(str, found.version))
    if found.chip != chip.name:
        return _wrong_chip(found.chip, chip)
    if found.version < interpreter.OLDEST:
        return f"MicroPython {version} is too old. {interpreter.steps(chip)}"
    for path, data in program.items():
        if path.endswith(".mpy"):
            flags = data[_NATIVE_FLAGS]
            if data[1] != found.mpy & 0xFF or (flags >> 2 and flags & 3 != found.mpy >> 8 & 3):
                return (
                    f"MicroPython {version} cannot load what this mpy-cross compiles. "
                    f'Run: pip install "mpy-cross=={version}.*"'
                )
            if flags >> 2 and not found.mpy >> 10:
                return f"this build of MicroPython runs no native code. {interpreter.steps(chip)}"
    return None


def _wrong_chip(found: str, chip: Chip) -> str:
    return f"the board's chip is {found!r}, not {chip.name!r}. Check --board and --port."


def _stop_firmware(port: str, chip: Chip, report: Report) -> bool:
    """Get past the watchdog and the disabled Ctrl-C. Return False if no firmware is running."""
    with connect(port, _GREETING_S) as client:
        try:
            info = client.command("info")
        except NoFirmwareError:
            return False
        if info.fields.get("chip", chip.name) != chip.name:
            raise BoardError(f"{port}: {_wrong_chip(info.fields['chip'], chip)}")
        reply = client.command("maintenance")
    if not reply.ok:
        raise BoardError(
            f"{port}: the board refuses maintenance: {reply.reason}. "
            "Nothing was changed. Stop the machine, and flash again."
        )
    report("Stopping the firmware")

    def in_repl() -> bool:
        with suppress(BoardError):
            try:
                _ask(port, "info")
            except ReplError:
                return True
        return False

    return _await(in_repl, f"{port}: the board did not reach its REPL. Flash again.")


def _confirm(port: str, wiring: Wiring, report: Report) -> Reply:
    def answer() -> Reply | None:
        with suppress(BoardError):
            return _ask(port, "info")
        return None

    info = _await(
        answer,
        f"{port}: the files are in place, but the firmware does not answer. "
        f"To see why, run mpremote connect {port} repl and press Ctrl-D.",
    )
    expected = {
        "version": VERSION,
        "application": wiring.application,
        "drive": wiring.drive,
        "board": wiring.board_name,
    }
    if info.fields.get("application") == "none":
        raise BoardError(
            f"{port}: the firmware runs, but refuses its stored values: {info.text}\n"
            "The learned values are damaged, or no longer fit. To forget them, run:\n"
            f"  gatedrive console --port {port} maintenance\n"
            f"  mpremote connect {port} fs rm learned.dat + reset"
        )
    if not expected.items() <= info.fields.items():
        raise BoardError(f"{port}: another firmware answers: {info.text}. Flash again.")
    fault = _ask(port, "status").fields.get("fault", "none")
    if fault != "none":
        report(f"The board shows the fault {fault}. Before it is wired, that is to be expected.")
    return info


def _install_interpreter(path: Path, chip: Chip, port: str | None, report: Report) -> str:
    """Return the port, once MicroPython has started."""
    image = interpreter.read_image(path, chip)
    rp2 = chip.platform == "rp2"
    # A board in its bootloader has no port, so any that is there now belongs to another.
    drive = interpreter.find_boot_drive() if rp2 else None
    has_files = False
    if not drive:
        port = port or find_port(chip)
        if not port:
            raise BoardError(f"No {chip.name} found.\n{interpreter.steps(chip)}")
        _stop_firmware(port, chip, report)
        with suppress(NoReplError), open_repl(port) as repl:
            found, has_files = repl.identify(), True
            if found.stands_in_for or found.chip != chip.name:
                repl.leave()
                virtual = "a virtual board keeps its MicroPython. Leave out --micropython."
                reason = virtual if found.stands_in_for else _wrong_chip(found.chip, chip)
                raise BoardError(f"{port}: {reason}")
            if rp2:
                repl.leave("bootloader")
        # A firmware that was still booting has been silent so far, and must not be erased.
        has_files = has_files or _stop_firmware(port, chip, report)
    report(f"Installing {path.name}")
    if rp2:
        cure = (
            "No RPI-RP2 drive is mounted. Hold BOOTSEL while you plug the board in, and mount it."
        )
        interpreter.copy_uf2(image, drive or _await(interpreter.find_boot_drive, cure))
    else:
        # What the factory left in the flash would read as a damaged file system.
        interpreter.run_esptool(path, chip, port or "", erase=not has_files)

    def started() -> str | None:
        name = port or find_port(chip)
        with suppress(BoardError):
            try:
                return name if name and _ask(name, "info") else None
            except ReplError:
                return name
        return None

    return _await(started, "MicroPython does not answer. Replug the board, and flash again.")


def _ask(port: str, line: str) -> Reply:
    with connect(port, _GREETING_S) as client:
        return client.command(line)


def _await(find: Callable[[], Found | None], failure: str) -> Found:
    deadline_s = time.monotonic() + _REBOOT_S
    while time.monotonic() < deadline_s:
        time.sleep(_GONE_S)
        if found := find():
            return found
    raise BoardError(failure)
