"""The cells of a CSV file or a workbook, as they were saved."""

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath
from typing import Any

from ..messages import Message
from ..problems import InputError
from .limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MEGABYTE, open_zip, refusal, too_many_cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Sheet:
    """`rows` holds the rows that are not blank, by their number in the file."""

    name: str
    rows: dict[int, list[Any]]
    notices: tuple[Message, ...] = ()


def read_sheets(file: str, content: bytes) -> list[Sheet]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(
            file, Message("This is an old or password-protected Excel file. Save it as plain .xlsx.")
        )
    try:
        return list(_workbook(file, content)) if content.startswith(b"PK\x03\x04") else [_text(file, content)]
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere inside the readers
        raise refusal(file, Message("The file cannot be read. Save it again as .xlsx or CSV.")) from error


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _filled(file: str, rows: Iterable[Sequence[Any]]) -> dict[int, list[Any]]:
    filled, cells = {}, 0
    for number, row in enumerate(rows, 1):
        end = len(row)
        while end and is_blank(row[end - 1]):
            end -= 1
        cells += max(end, len(row) // 20)
        if end:
            filled[number] = list(row[:end])
        if len(filled) > MAX_ROWS or end > MAX_COLUMNS or cells > MAX_CELLS:
            raise too_many_cells(file)
    return filled


def _workbook(file: str, content: bytes) -> Iterator[Sheet]:
    import openpyxl

    with open_zip(file, content) as archive, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for sheet in sheets:
            xml = archive.read(sheet._worksheet_path)
            if xml.count(b"<row") > MAX_ROWS + 50_000 or xml.count(b"</c>") > MAX_CELLS:
                raise too_many_cells(file)
            sheet.reset_dimensions()  # some programs write wrong ones
            rows = _filled(file, sheet.iter_rows(values_only=True))
            _fill_merged(rows, xml[-MEGABYTE:])
            yield Sheet(sheet.title if len(sheets) > 1 else f"{sheet.title} {PurePath(file).stem}", rows)


def _fill_merged(rows: dict[int, list[Any]], xml: bytes) -> None:
    """A cell merged down a column holds for each of its rows. openpyxl leaves merges out when it streams."""
    from openpyxl.utils import column_index_from_string

    for letters, first, last in re.findall(rb'<mergeCell ref="([A-Z]+)(\d+):\1(\d+)"', xml):
        column, top = column_index_from_string(letters.decode()) - 1, rows.get(int(first), [])
        for number in range(int(first) + 1, min(int(last), int(first) + 10_000) + 1):
            if number in rows and column < len(top):
                rows[number] += [None] * (column + 1 - len(rows[number]))
                rows[number][column] = top[column]


def _text(file: str, content: bytes) -> Sheet:
    text, notices = _decode(file, content)
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise ValueError("not text")
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + 50_000:
        raise too_many_cells(file)
    if declared := re.match(r'"?sep=(.)"?\s*[\r\n]', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(";\t,|", key=lambda candidate: _regularity(text[:100_000], candidate))
    return Sheet(PurePath(file).stem, _filled(file, _split(text, delimiter)), notices)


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
