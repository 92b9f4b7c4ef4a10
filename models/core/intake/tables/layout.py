"""Cuts a table out of its sheet: the titles above it, a header of one row or several, and the notes below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import Any

import pandas as pd

from ....places.lookup import bearers, kind_of, name_of
from ...messages import Message
from ...schema import Table
from ..files.grid import Sheet, as_text, is_blank
from .headers import STACKED, match_columns
from .vocabulary import YEAR, words

HEADER_WITHIN = 40
_NOTE = re.compile(r"\s*([*#`]|(sources?|sumber|notes?|catatan|keterangan|ket)\b)", re.IGNORECASE)
_SOURCE = re.compile(r"\s*(sources?|sumber|notes?|catatan|keterangan)(/\w+| data)? ?(:|$)", re.IGNORECASE)
_SECTION = re.compile(r"kabupaten( regency)?|regency|(?P<city>kota( municipality| city)?|municipality)")
_NUMBER = re.compile(r"[-−+(]?(rp\.? ?)?\d[\d.,' ]*(e[-+]?\d+)?\)?", re.IGNORECASE)

Row = list[Any]


@dataclass(frozen=True)
class Origin:
    """Where a draft's table came from, and what stood around it.

    `title` holds the lines above and below the table. `merged` has a header and the rows of one cell under
    it. `digest` tells a file from another of its name. `in_template` is for Lumbung's own workbook.
    """

    source: str = ""
    name: str = ""
    title: str = ""
    left_out: tuple[int, ...] = ()
    merged: tuple[tuple[str, int, int], ...] = ()
    notices: tuple[Message, ...] = ()
    digest: str = ""
    in_template: bool = False


def cut_out(table: Table, sheet: Sheet, most: int | None = None) -> tuple[pd.DataFrame, Origin]:
    """The rows under the header, or the first `most`, indexed by their number in the file."""
    top = dict(islice(sheet.rows.items(), HEADER_WITHIN))
    block, first = _header_block(table, top)
    rows = dict(islice(((number, row) for number, row in sheet.rows.items() if number >= first), most))
    above = [row for number, row in top.items() if number < first and (number not in block or _size(row) < 2)]
    sections = _take_sections(rows, [top[number] for number in block])
    notes, repeats = _notes(rows), [top[number] for number in block]
    below = [rows[number] for number in notes[-10:]]
    left_out = [number for number in top if block and block[-1] < number < first] + sections
    left_out += sorted({*notes, *(number for number, row in rows.items() if row in repeats)})
    for number in left_out:
        rows.pop(number, None)
    width = max(map(len, [*repeats, *rows.values()]), default=0)
    headers = _distinct(_stacked(repeats, width))
    lines = [row if len(row) == width else [*row, *[None] * (width - len(row))] for row in rows.values()]
    title = "\n".join(" ".join(filter(None, map(as_text, row)))[:400] for row in (*above, *below))
    merged = tuple((headers[at], start, end) for at, start, end in sheet.merged if start in rows)
    origin = Origin(
        sheet.source,
        sheet.name,
        title,
        tuple(left_out),
        merged,
        sheet.notices,
        sheet.digest,
        sheet.in_template,
    )
    return pd.DataFrame(lines, list(rows), headers, dtype=object), origin


def header_row(table: Table, sheet: Sheet) -> tuple[int, set[str]]:
    """The number of the header's last row, and the columns that the header names outright."""
    block, first = _header_block(table, dict(islice(sheet.rows.items(), HEADER_WITHIN)))
    headers = list(cut_out(table, sheet, 1)[0])
    return block[-1] if block else first, set(match_columns(table, headers))


def looks_numeric(cell: Any) -> bool:
    return isinstance(cell, Real) or (isinstance(cell, str) and bool(_NUMBER.fullmatch(cell.strip()[:60])))


def _header_block(table: Table, top: dict[int, Row]) -> tuple[list[int], int]:
    """The numbers of the header's rows, and that of the first row below them that may hold data."""
    widest = max(map(_size, top.values()))
    wide = [number for number, row in top.items() if 2 * _size(row) > widest]
    left = min(next(at for at, cell in enumerate(top[n]) if not is_blank(cell)) for n in wide)
    anchor = _named_row(table, top) or _row_over_the_figures(top, wide, left)
    if anchor is None:
        return [], wide[0]
    texts = {column.name for column in table.columns if column.kind == "text"}
    keys = [left, *(places[0] for name, places in match_columns(table, top[anchor]).items() if name in texts)]
    block, first = [anchor], anchor + 1
    for number in (number for number in top if number > anchor):
        if not _is_marker(top[number]):
            if len(block) > 4 or not _continues(top[number], top[block[-1]], keys):
                break
            block.append(number)
        first = number + 1
    while (
        len(block) < 6 and block[0] - 1 in top and _crowns(top[block[0] - 1], [top[n] for n in block], left)
    ):
        block.insert(0, block[0] - 1)
    return block, first


def _named_row(table: Table, top: dict[int, Row]) -> int | None:
    """The row that names most columns, if it names two."""
    named = {number: len(match_columns(table, row)) for number, row in top.items() if not _is_marker(row)}
    best = max(named, key=named.__getitem__, default=None)
    return best if best and named[best] > 1 else None


def _row_over_the_figures(top: dict[int, Row], wide: list[int], left: int) -> int | None:
    """None for a table without a header."""
    rows = [number for number, row in top.items() if _size(row) > 1 and not _is_marker(row)]
    labelled = [n for n in rows if n in wide and any(map(looks_numeric, top[n])) and _cell(top[n], left)]
    if not labelled:
        return wide[0]
    # A title with a year in it may have been cut in two by its own comma.
    first = next((n for n in labelled if not _has_no_figures(top[n])), labelled[0])
    wordy = [
        n for n in wide if labelled[0] < n < first and n in rows and n not in labelled and _cell(top[n], left)
    ]
    if wordy:
        return wordy[0]
    first = labelled[0]
    earlier = [n for n, row in top.items() if n < first and not _is_marker(row)]
    full = [n for n in earlier if n in wide and n in rows and _cell(top[n], left)]
    if len(rows) > 1 and _has_no_figures(top[first]) and not (full and len(top[full[-1]]) >= len(top[first])):
        return first
    # Rows of nothing but "-" or words may come before the first figure, but few tables start with many.
    heads = [n for n in full if len(top[n]) >= len(top[first])] or full[-1:] or earlier[-1:]
    return heads[0] if heads and (full or len(top[heads[0]]) > left + 1) else None


def _continues(row: Row, above: Row, keys: Sequence[int]) -> bool:
    """Whether the row is a lower part of the header: it has no name of its own, and no figures."""
    unnamed = all(not words(_cell(row, at)) or _cell(row, at) == _cell(above, at) for at in keys)
    return unnamed and _has_no_figures(row) and row != above


def _crowns(row: Row, block: list[Row], left: int) -> bool:
    """Whether the row is an upper part of the header, rather than a title."""
    fills_a_gap = any(
        _cell(row, at) and not any(_cell(lower, at) for lower in block) for at in range(max(map(len, block)))
    )
    spans = _cell(row, left) in ("", _cell(block[0], left)) and len(row) > left + 1
    return (fills_a_gap or spans) and _has_no_figures(row)


def _has_no_figures(row: Row) -> bool:
    """Years, and days that count up from 1, are headers."""
    numbers = [str(as_text(cell)) for cell in row if looks_numeric(cell)]
    days = [number for number in numbers if not YEAR.fullmatch(number)]
    return not days or (len(days) > 1 and days == [str(day) for day in range(1, len(days) + 1)])


def _is_marker(row: Row) -> bool:
    """A row of HXL tags, or of column numbers such as (1), (2), (3)."""
    cells = [text for cell in row if (text := as_text(cell))]
    tags = all(re.fullmatch(r"#[a-z]\w*( ?\+\w+)*", cell) for cell in cells)
    numbers = [cell.strip("()[]-") for cell in cells] == [str(n) for n in range(1, len(cells) + 1)]
    from_the_start = not is_blank(row[0]) or not cells[:1] or not cells[0].isdecimal()
    return len(cells) > 1 and (tags or (numbers and from_the_start))


def _take_sections(rows: dict[int, Row], header: list[Row]) -> list[int]:
    """Yearbooks list the regencies under a line "Kabupaten", and the cities under "Kota" by their bare names.

    Those lines are taken out, and the cities get their title.
    """
    if not any("kota" in words(cell) for row in header for cell in row):
        return []
    lines = {
        n: words(" ".join(filter(None, map(as_text, row)))) for n, row in rows.items() if _size(row) == 1
    }
    sections = {number: found for number, line in lines.items() if (found := _SECTION.fullmatch(line))}
    in_cities = False
    for number, row in list(rows.items()) if sections else ():
        if number in sections:
            in_cities = bool(sections[number]["city"])
            del rows[number]
        elif in_cities and _size(row) > 1:
            at = next((at for at, cell in enumerate(row) if re.search("[a-z]", words(cell or ""))), 0)
            name = re.sub(r"^\d+\.? ", "", _cell(row, at))
            if cities := [each for each in bearers(name, "district") if kind_of(each) == "city"]:
                rows[number] = [*row[:at], name_of(cities[0]), *row[at + 1 :]]
    return list(sections)


def _notes(rows: dict[int, Row]) -> list[int]:
    """Lines of one cell that start like a note, or that stand below the table after a gap or a note."""
    alone = {number for number, row in rows.items() if _is_one_line(row)}
    last = max((number for number in rows if number not in alone), default=0)
    notes, ended, previous = [], False, last
    for number, row in rows.items():
        if number in alone:
            is_note = bool(_NOTE.match(str(next(cell for cell in row if not is_blank(cell)))))
            if number > last:
                ended, previous = ended or is_note or (bool(last) and number > previous + 1), number
            if is_note or ended:
                notes.append(number)
    return notes


def _is_one_line(row: Row) -> bool:
    """One cell, or a note such as "Sumber: BPS, 2024" that its own commas have cut up."""
    return (len(row) < 4 and _size(row) == 1) or bool(isinstance(row[0], str) and _SOURCE.match(row[0]))


def _stacked(block: list[Row], width: int) -> list[str]:
    """One header for each column. A label over a group of columns is written once, and holds for them all."""
    grid = [[_cell(row, at) for at in range(width)] for row in block]
    own = [list(row) for row in grid]
    for level, row in enumerate(grid[:-1]):
        for at in range(1, width):
            grouped = all(
                any(lower[each] not in ("", row[each]) for lower in own[level + 1 :]) for each in (at - 1, at)
            )
            if not row[at] and grouped and all(upper[at] == upper[at - 1] for upper in grid[:level]):
                row[at] = row[at - 1]
    parts = ([row[at] for row in grid if re.search(r"[\w%]", row[at])] for at in range(width))
    return [STACKED.join(dict.fromkeys(each)) for each in parts]


def _distinct(headers: list[str]) -> list[str]:
    """A column without a header is named by its number, in brackets."""
    names: list[str] = []
    for at, header in enumerate(headers, 1):
        name = header or f"[{at}]"
        names.append(f"{name} [{at}]" if name in names else name)
    return names


def _cell(row: Row, at: int) -> str:
    return (as_text(row[at]) or "") if at < len(row) else ""


def _size(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row)
