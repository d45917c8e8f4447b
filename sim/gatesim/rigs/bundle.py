"""The files that one machine needs on one board."""

import ast
import platform
import sys
from collections.abc import Iterator
from functools import cache

from gatemech.boards import PIN_FILE, Wiring
from gatemech.shipped import shipped_path
from gatesim.rigs.bytecode import FIRMWARE_ROOT, board_tree, compile_firmware

SCRIPTS = ("boot.py", "main.py")
# Elsewhere the unix port gets plain bytecode.
UNIX_ARCHITECTURE = "x64" if (sys.platform, platform.machine()) == ("linux", "x86_64") else None


def program_files(wiring: Wiring, architecture: str | None) -> dict[str, bytes]:
    """Return all but the settings, by path on the board. Modules are compiled."""
    modules = _compiled(tuple(needed_sources(wiring)), architecture)
    return {PIN_FILE: wiring.stored(), **modules, **_scripts()}


def needed_sources(wiring: Wiring) -> list[str]:
    """Follow the imports from the scripts, those inside functions too."""
    # The board imports these only if it has that chip, or that bus.
    unused = {"gatefw.board.esp32" if wiring.chip.platform == "rp2" else "gatefw.board.rp2040"}
    if wiring.uart is None:
        unused.add("gatefw.board.bus")
    # The settings name these two, so no import statement does.
    pending = [f"gatefw.apps.{wiring.application}", f"gatefw.drives.{wiring.drive}"]
    for script in _scripts().values():
        pending += _imports(ast.parse(script))
    sources = set()
    while pending:
        name = pending.pop()
        source = _source_of(name)
        if source and source not in sources and name not in unused:
            sources.add(source)
            pending.append(name.rpartition(".")[0])
            pending += _imports(board_tree(source))
    return sorted(sources)


@cache
def _compiled(sources: tuple[str, ...], architecture: str | None) -> dict[str, bytes]:
    return compile_firmware(sources, architecture)


def _scripts() -> dict[str, bytes]:
    return {name: shipped_path(f"firmware/{name}").read_bytes() for name in SCRIPTS}


def _source_of(name: str) -> str | None:
    """None for MicroPython's own modules, and for a name that is not a module."""
    if name.partition(".")[0] != "gatefw" or not name.islower():
        return None
    stem = name.replace(".", "/")
    candidates = (f"{stem}/__init__.py", f"{stem}.py")
    return next((path for path in candidates if (FIRMWARE_ROOT / path).is_file()), None)


def _imports(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
