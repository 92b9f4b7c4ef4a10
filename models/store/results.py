"""Results that outlast the server: a file for each, named by the task and by the version of the code.

Any of them can be worked out again. So a file that cannot be written or read is only a miss.
"""

import hashlib
import json
import logging
import os
import secrets
import threading
import time
import zlib
from collections.abc import Hashable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from .codec import decode, encode

KEPT_DAYS = 30
_ROOT = Path(__file__).resolve().parents[2]
_LIBRARIES = ("highspy", "numpy", "pandas", "pyomo", "pyvrp", "scipy")

_log = logging.getLogger(__name__)


@cache
def code_version() -> str:
    """Changes with any file of the code or its data, and with the libraries that work out results."""
    digest = hashlib.sha256()
    files = [*_ROOT.glob("models/**/*.py"), *_ROOT.glob("views/**/*.py"), *_ROOT.glob("data/**/*.*")]
    for path in sorted(files):
        status = path.stat()
        digest.update(f"{path.relative_to(_ROOT)} {status.st_size} {status.st_mtime_ns}".encode())
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            digest.update(f"{library} {metadata.version(library)}".encode())
    return digest.hexdigest()


class Results:
    """A pool's archive. When it outgrows `most_bytes`, the results that were used longest ago go."""

    def __init__(self, folder: Path, most_bytes: int, version: str | None = None) -> None:
        self._folder, self._most_bytes = folder / "results", most_bytes
        self._version = version or code_version()
        self._trimming = threading.Lock()
        # The bytes that may be written before the folder is measured again.
        self._room = 0

    def get(self, key: Hashable) -> tuple[Any, int] | None:
        path = self._path(key)
        try:
            text = zlib.decompress(path.read_bytes())
            value = decode(json.loads(text))
        except FileNotFoundError:
            return None
        except Exception as error:
            _log.info("%s cannot be read: %r", path, error)
            return None
        with suppress(OSError):
            os.utime(path)
        return value, len(text)

    def put(self, key: Hashable, value: Any) -> None:
        # Written beside its place and then renamed, so that no server ever reads half of it.
        draft = self._folder / f"{secrets.token_hex(8)}.result"
        try:
            content = zlib.compress(json.dumps(encode(value), separators=(",", ":")).encode(), 1)
            if len(content) <= self._most_bytes / 10:
                self._folder.parent.mkdir(0o700, parents=True, exist_ok=True)
                self._folder.mkdir(exist_ok=True)
                draft.write_bytes(content)
                draft.replace(self._path(key))
                self._room -= len(content)
        except (TypeError, OSError) as error:
            # A kind of result that is not data is a fault in the code, which a developer should see.
            _log.log(logging.WARNING if isinstance(error, TypeError) else logging.INFO, "Not kept: %r", error)
            with suppress(OSError):
                draft.unlink()
        if self._room <= 0:
            self.trim()

    def trim(self) -> None:
        """Leaves a tenth free, and looks again after half of that, since another server may write too."""
        with self._trimming:
            files = []
            for path in self._folder.glob("*.result"):
                with suppress(OSError):
                    status = path.stat()
                    files.append((status.st_mtime, status.st_size, path))
            total, oldest = 0, time.time() - KEPT_DAYS * 86_400
            for used, size, path in sorted(files, reverse=True):
                total += size
                if total > 0.9 * self._most_bytes or used < oldest:
                    with suppress(OSError):
                        path.unlink()
            self._room = self._most_bytes // 20

    def _path(self, key: Hashable) -> Path:
        return self._folder / f"{hashlib.sha256(ascii((self._version, key)).encode()).hexdigest()}.result"
