"""Change a board's files in an order that is safe to cut off anywhere.

Without main.py nothing runs, so it goes first and comes back last. Every file arrives under a
draft name, and takes its own by a rename, which littlefs makes atomic.
"""

import hashlib
import posixpath
from collections.abc import Callable, Mapping
from typing import Protocol

from gatedrive.errors import BoardError
from gatemech.boards import PIN_FILE
from gatesim.rigs.bundle import SCRIPTS

PACKAGE = "gatefw"
FOLDER = ""  # in a survey, in place of a hash

_MAIN = "main.py"
_DRAFT = "flashing.new"
_MAINTENANCE_MARKER = "maintenance"


class BoardFiles(Protocol):
    def survey(self) -> dict[str, str]:
        """The SHA-256 of each file in the root and in PACKAGE, by path; FOLDER for a folder."""

    def write(self, path: str, data: bytes) -> None: ...

    def rename(self, old: str, new: str) -> None: ...

    def remove(self, path: str) -> None: ...

    def make_folder(self, path: str) -> None: ...

    def remove_folder(self, path: str) -> None: ...


def install(board: BoardFiles, files: Mapping[str, bytes], report: Callable[[str], None]) -> None:
    """Make the board hold these files. In the root, no others are touched."""
    present = board.survey()
    _disable(board, present, report)
    folders = {folder for path in files for folder in _folders_of(path)}
    # Deepest first. A stale module takes room, and a stale .py would be imported before its .mpy.
    for path in sorted(present, reverse=True):
        ours = path.partition("/")[0] in (PACKAGE, _MAINTENANCE_MARKER)
        if ours and present[path] == FOLDER and path not in folders:
            board.remove_folder(path)
        elif ours and present[path] != FOLDER and path not in files:
            board.remove(path)
    for folder in sorted(folders):
        if present.get(folder) != FOLDER:
            board.make_folder(folder)

    hashes = {path: hashlib.sha256(data).hexdigest() for path, data in files.items()}
    hashes[_DRAFT] = hashes.pop(_MAIN)
    changed = [path for path in files if path != _MAIN and present.get(path) != hashes[path]]
    # The pin file first: it marks the scripts beside it as ours.
    changed.sort(key=lambda path: (path != PIN_FILE, path in SCRIPTS))
    for number, path in enumerate(changed, start=1):
        report(f"Copying {path} ({number} of {len(changed)})")
        board.write(_DRAFT, files[path])
        board.rename(_DRAFT, path)
    board.write(_DRAFT, files[_MAIN])

    present = board.survey()
    damaged = [path.replace(_DRAFT, _MAIN) for path in hashes if present.get(path) != hashes[path]]
    if damaged:
        raise BoardError(f"{', '.join(damaged)} arrived damaged.")
    report(f"Verified {len(files)} files")
    board.rename(_DRAFT, _MAIN)


def _disable(board: BoardFiles, present: dict[str, str], report: Callable[[str], None]) -> None:
    if PIN_FILE in present:
        if _MAIN in present:
            board.remove(_MAIN)
        return
    for script in reversed(SCRIPTS):
        if present.pop(script, None):
            report(f"Keeping the board's own {script} as {script}.bak")
            board.rename(script, f"{script}.bak")


def _folders_of(path: str) -> list[str]:
    folder = posixpath.dirname(path)
    return [*_folders_of(folder), folder] if folder else []
