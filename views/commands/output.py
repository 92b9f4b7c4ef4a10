"""Printing and writing files so that it also works on Windows."""

import io
import sys
from itertools import count
from pathlib import Path


def print_in_utf8() -> None:
    """Redirected output would be in the system's code page, which has no letters for most users' names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")


def replace_file(path: Path, content: bytes) -> None:
    """Written beside it and then renamed, so that the file is whole at every moment."""
    partial = path.with_name(f".{path.name}.part")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_beside(path: Path, content: bytes) -> OSError:
    """For a file that another program holds, as Excel does. Gives the error that tells the user."""
    names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    spare = next(name for name in names if not name.exists())
    spare.write_bytes(content)
    return OSError(f"{path} is read-only, or open in another program. The result is in {spare} instead.")
