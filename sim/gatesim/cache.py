"""The user's cache folder, for what is slow to build from the sources."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

import platformdirs


def cache_folder(contents: Iterable[bytes]) -> Path:
    """A folder that is named after these. It is a passing one where the cache is read-only."""
    digest = hashlib.sha256(b"\0".join(contents))
    home = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("gatedrive")
    folder = Path(home) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="gatedrive-"))
    return folder
