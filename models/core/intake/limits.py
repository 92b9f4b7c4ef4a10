"""How much is read at most. Each table's own limit on rows stands in its schema."""

import io
import zipfile

from ..messages import Message
from ..problems import InputError, Problem

MEGABYTE = 2**20
MAX_FILE = 50 * MEGABYTE
MAX_UNPACKED = 200 * MEGABYTE
MAX_ROWS = 1_000_100
MAX_COLUMNS = 200
MAX_CELLS = 6_000_000
MAX_TEXT = 200


def refusal(file: str, cause: Message) -> InputError:
    return InputError([Problem(Message("{file:raw}: {cause}", file=file, cause=cause))])


def check_size(file: str, size: int) -> None:
    if size > MAX_FILE:
        cause = Message(
            "The file is larger than {most} MB. Remove what is not needed.", most=MAX_FILE // MEGABYTE
        )
        raise refusal(file, cause)


def open_zip(file: str, content: bytes) -> zipfile.ZipFile:
    """Python never unpacks more than an entry declares, so the declared sizes are a true limit."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
        cause = Message(
            "The file unpacks to more than {most} MB. Remove what is not needed.",
            most=MAX_UNPACKED // MEGABYTE,
        )
        raise refusal(file, cause)
    return archive


def too_many_cells(file: str) -> InputError:
    cause = Message(
        "The file has more than {rows} rows, {columns} columns or {cells} cells. Remove what is not needed.",
        rows=MAX_ROWS - 100,
        columns=MAX_COLUMNS,
        cells=MAX_CELLS,
    )
    return refusal(file, cause)
