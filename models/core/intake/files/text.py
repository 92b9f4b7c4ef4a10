"""CSV and its kin, in any character set and with any separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import PurePath

from ...messages import Message
from ..limits import MAX_ROWS, MEGABYTE, too_many_cells
from .grid import Sheet, filled_rows
from .html import read_html

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(file: str, content: bytes) -> list[Sheet]:
    text, notices = _decode(file, content)
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise ValueError("not text")
    if text.lstrip()[:1] == "<" and re.search(r"(?i)<tr[ >]", text):
        return [replace(sheet, notices=notices) for sheet in read_html(file, text)]
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + 50_000:
        raise too_many_cells(file)
    if declared := re.match(r'"?sep=(.)"?\s*[\r\n]', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(";\t,|", key=lambda candidate: _regularity(text[:100_000], candidate))
    rows = filled_rows(file, enumerate(_split(text, delimiter), 1))
    return [Sheet(PurePath(file).stem, rows, notices, file)]


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """How many rows this delimiter cuts into the same number of cells, and that number."""
    widths = Counter(len(row) for row in islice(_split(text, delimiter), 200) if len(row) > 1)
    return max(((rows, width) for width, rows in widths.items()), default=(0, 0))


def _decode(file: str, content: bytes) -> tuple[str, tuple[Message, ...]]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding).lstrip("\ufeff"), ()
    if content[:400].count(0) > len(content[:400]) // 4:
        return content.decode(
            "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
        ), ()
    try:
        return content.decode(), ()
    except UnicodeDecodeError:
        lenient = content.decode(errors="replace")
    # Letters of a code page seldom form valid UTF-8, so a file with mostly such letters is UTF-8 with a flaw.
    flaws = lenient.count("\ufffd")
    encoding = "utf-8" if len(re.findall(r"[^\x00-\x7f]", lenient)) > 4 * flaws else "cp1252"
    # Detection is unreliable for a few accented letters, but sound for whole words in another script.
    if encoding == "cp1252" and re.search(rb"[\x80-\xff]{4}", content):
        from charset_normalizer import from_bytes

        encoding = getattr(from_bytes(content[:MEGABYTE]).best(), "encoding", encoding)
    text = content.decode(encoding, "replace")
    example = re.search(
        r"\w{0,20}\ufffd\w{0,20}" if "\ufffd" in text else r"\w{0,20}[^\x00-\x7f]\w{0,20}", text
    )
    notice = Message(
        "{file:raw} does not say its character set. It was read as {encoding:raw}, which gives "
        "“{example:raw}”. "
        "If that is wrong, save it as CSV UTF-8.",
        file=file,
        encoding=encoding,
        example=example[0] if example else "",
    )
    return text, (notice,)
