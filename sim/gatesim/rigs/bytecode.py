"""Compile firmware with mpy-cross, for a board or for MicroPython's unix port."""

import ast
import gzip
import json
import re
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import mpy_cross

import gatefw
from gatesim.cache import cache_folder
from gatesim.errors import RigError
from gatesim.rigs.shrink import shrink

FIRMWARE_ROOT = Path(gatefw.__file__).parents[1]

_MACHINE_CODE = re.compile(r"@micropython\.(native|viper)")


def firmware_sources() -> list[str]:
    """Every module of the package, as `gatefw/seam.py`."""
    paths = (FIRMWARE_ROOT / "gatefw").rglob("*.py")
    return sorted(path.relative_to(FIRMWARE_ROOT).as_posix() for path in paths)


def board_tree(source: str) -> ast.Module:
    """Return a module as a board gets it."""
    return ast.parse(_board_texts(FIRMWARE_ROOT)[_module_name(source)])


@cache
def _board_texts(root: Path) -> dict[str, str]:
    """Shrinking takes seconds, so its result is kept under the name of all that goes into it."""
    texts = {
        _module_name(source): (root / source).read_text(encoding="utf-8")
        for source in firmware_sources()
    }
    tools = sorted(Path(__file__).with_name("shrink").glob("*.py"))
    key = [repr((sys.version, texts)).encode(), *(path.read_bytes() for path in tools)]
    kept = cache_folder(key) / "firmware.json.gz"
    # What is half written or damaged fails gzip's checksum.
    with suppress(OSError, EOFError, ValueError, zlib.error):
        return dict(json.loads(gzip.decompress(kept.read_bytes())))
    shrunk = {name: ast.unparse(tree) for name, tree in shrink(texts).items()}
    with suppress(OSError):
        kept.write_bytes(gzip.compress(json.dumps(shrunk).encode()))
    return shrunk


def _module_name(source: str) -> str:
    return source.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def compile_firmware(sources: Iterable[str], architecture: str | None) -> dict[str, bytes]:
    """Return each module's .mpy by its path. With no architecture, all of it stays bytecode."""
    compiled = {}
    with tempfile.TemporaryDirectory() as folder:
        source_path, output_path = Path(folder, "module.py"), Path(folder, "module.mpy")
        for source in sources:
            text = _board_texts(FIRMWARE_ROOT)[_module_name(source)]
            source_path.write_bytes(
                (text if architecture else _MACHINE_CODE.sub("", text)).encode()
            )
            options = [f"-march={architecture}"] if architecture else []
            # -O3 leaves out line numbers, which take heap.
            # The last part of the module's name is in memory anyway, so a traceback shows that.
            name = _module_name(source).rpartition(".")[2]
            options += ["-O3", "-s", name, "-o", str(output_path), str(source_path)]
            process = mpy_cross.run(*options, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            messages = process.communicate()[0].decode(errors="replace")
            if process.returncode:
                raise RigError(f"mpy-cross cannot compile {source}: {messages}")
            compiled[source.removesuffix(".py") + ".mpy"] = output_path.read_bytes()
    return compiled


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
