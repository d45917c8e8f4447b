"""Compile firmware with mpy-cross, for a board or for MicroPython's unix port."""

import ast
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import mpy_cross

import gatefw
from gatesim.errors import RigError

FIRMWARE_ROOT = Path(gatefw.__file__).parents[1]

_ROW_LENGTHS = (5, 7)  # of a fault, and of a setting
_NATIVE = b"@micropython.native"


def firmware_sources() -> list[str]:
    """Every module of the package, as `gatefw/seam.py`."""
    paths = (FIRMWARE_ROOT / "gatefw").rglob("*.py")
    return sorted(path.relative_to(FIRMWARE_ROOT).as_posix() for path in paths)


def compile_firmware(sources: Iterable[str], architecture: str | None) -> dict[str, bytes]:
    """Return each module's .mpy by its path. With no architecture, all of it stays bytecode."""
    compiled = {}
    with tempfile.TemporaryDirectory() as folder:
        source_path, output_path = Path(folder, "module.py"), Path(folder, "module.mpy")
        for source in sources:
            text = _without_prose((FIRMWARE_ROOT / source).read_bytes())
            source_path.write_bytes(text if architecture else text.replace(_NATIVE, b""))
            options = [f"-march={architecture}"] if architecture else []
            # -O3 leaves out line numbers, which take heap.
            options += ["-O3", "-s", source, "-o", str(output_path), str(source_path)]
            process = mpy_cross.run(*options, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            messages = process.communicate()[0].decode(errors="replace")
            if process.returncode:
                raise RigError(f"mpy-cross cannot compile {source}: {messages}")
            compiled[source.removesuffix(".py") + ".mpy"] = output_path.read_bytes()
    return compiled


def _without_prose(source: bytes) -> bytes:
    """Blank the sentences in rows of settings and faults. A board never shows them."""
    lines = source.splitlines(keepends=True)
    tuples = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Tuple))
    rows = (row for row in tuples if len(row.elts) in _ROW_LENGTHS)
    for cell in (cell for row in rows for cell in row.elts[3:]):
        if isinstance(cell, ast.Constant) and isinstance(cell.value, str) and " " in cell.value:
            line, start, end = lines[cell.lineno - 1], cell.col_offset, cell.end_col_offset
            if end and cell.end_lineno == cell.lineno:
                lines[cell.lineno - 1] = line[:start] + b'""'.ljust(end - start) + line[end:]
    return b"".join(lines)


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
