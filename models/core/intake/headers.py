"""Finds a table in a sheet: its header row, which column is which, and the rows that hold data."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import islice
from typing import Any

import pandas as pd

from ..messages import Message
from ..schema import Column, Table
from .sheets import Sheet, is_blank

HEADER_WITHIN = 40
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_TOTAL = re.compile(r"(grand |sub ?)?(total|totals|jumlah|sum)( keseluruhan| total)?")
_NOTE = re.compile(r"\s*([*#`]|(sources?|sumber|notes?|catatan|keterangan)\b)", re.IGNORECASE)


def words(text: Any) -> str:
    """Lower-case words without accents, punctuation or a unit in brackets."""
    plain = unicodedata.normalize("NFKD", _BRACKETS.sub(" ", str(text))).casefold()
    return " ".join(re.sub(r"[\W_]+", " ", re.sub("[\u0300-\u036f]", "", plain)).split())


def bracketed(header: str) -> str:
    found = _BRACKETS.search(header)
    return found[1].strip() if found else ""


@cache
def _spellings(column: Column) -> list[str]:
    return [words(spelling).replace(" ", "") for spelling in (column.name, column.label, *column.aliases)]


def match_columns(
    table: Table, headers: Sequence[Any], picked: Mapping[str, str] | None = None
) -> dict[str, list[int]]:
    """For each column found, the positions of the headers that fit it best.

    `picked` is the user's own choice.
    """
    keys = [words(header).replace(" ", "") for header in headers]
    # "weight (kg)" may also be the whole name of a column.
    whole = [
        re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(header)).casefold()) for header in headers
    ]
    found = {
        name: [list(headers).index(header)] for name, header in (picked or {}).items() if header in headers
    }
    for rank in range(max(len(_spellings(column)) for column in table.columns)):
        for column in (column for column in table.columns if column.name not in found):
            taken, spelling = (
                {at for places in found.values() for at in places},
                _spellings(column)[rank : rank + 1],
            )
            if places := [
                at for at in range(len(keys)) if at not in taken and spelling in ([keys[at]], [whole[at]])
            ]:
                found[column.name] = places
    return found


def header_row(table: Table, sheet: Sheet) -> tuple[int, set[str]]:
    """The number of the row that names most columns, and those columns. Failing that, the first wide row."""
    top = dict(islice(sheet.rows.items(), HEADER_WITHIN))
    matches = {number: set(match_columns(table, row)) for number, row in top.items()}
    widest = max(sum(not is_blank(cell) for cell in row) for row in top.values())
    wide = [number for number, row in top.items() if 2 * sum(not is_blank(cell) for cell in row) > widest]
    number = max([wide[0], *(n for n in top if len(matches[n]) > 1)], key=lambda n: len(matches[n]))
    return number, matches[number]


def tables_for(tables: Sequence[Table], sheet: Sheet) -> tuple[list[Table], bool]:
    """The tables that the sheet may be, and whether its name says so rather than its headers."""
    title = f" {words(sheet.name)} "
    found = {table.name: header_row(table, sheet)[1] for table in tables}
    complete = [
        t for t in tables if found[t.name] >= {column.name for column in t.columns if column.required}
    ]
    if exact := [table for table in tables if words(sheet.name) == words(table.name)]:
        return exact, True
    named = [t for t in tables if any(f" {words(name)} " in title for name in (t.name, t.label, *t.aliases))]
    likely = [table for table in named if table in complete] or complete or named
    most = max((len(found[table.name]) for table in likely), default=0)
    likely = [table for table in likely if len(found[table.name]) == most]
    return likely, bool(likely) and likely[0] in named


def data_rows(table: Table, sheet: Sheet) -> tuple[pd.DataFrame, list[Message]]:
    """The rows under the header, indexed by their number in the file, and a notice of those left out."""
    at, _ = header_row(table, sheet)
    header = sheet.rows[at]
    found = {name: places[0] for name, places in match_columns(table, header).items()}
    needed = [found[column.name] for column in table.columns if column.required and column.name in found]
    rows = {number: row for number, row in sheet.rows.items() if number > at}
    last_full = max(
        (number for number, row in rows.items() if _has_all(row, needed) and len(row) > 1), default=at
    )
    numbering = [f"({count})" for count in range(1, len(header) + 1)]
    numeric = [
        found[column.name] for column in table.columns if column.kind != "text" and column.name in found
    ]
    left_out = [number for number, row in islice(rows.items(), 1) if _is_units(row, numeric, needed)]
    for number, row in rows.items():
        if number == last_full or not _has_all(row, needed) or len(row) == 1:
            cells = [cell for cell in row if not is_blank(cell)]
            label = next(
                (words(cell) for cell in cells if isinstance(cell, str) and words(cell)[:1].isalpha()), ""
            )
            total = _TOTAL.fullmatch(label) or (
                not _has_all(row, needed) and _TOTAL.fullmatch(label.split(" ")[0])
            )
            after_a_gap = number > last_full and any(
                n not in rows for n in range(max(last_full + 1, number - 20), number)
            )
            if total or (len(cells) == 1 and (after_a_gap or _NOTE.match(str(cells[0])))):
                left_out.append(number)
        elif row in (header, numbering):
            left_out.append(number)
    for number in set(left_out):
        del rows[number]
    lines = [header, *rows.values()]
    width = max(map(len, lines))
    frame = pd.DataFrame(
        [[*line, *[None] * (width - len(line))] for line in lines], [at, *rows], dtype=object
    )
    frame = frame.iloc[1:].set_axis(_distinct(frame.iloc[0].tolist()), axis=1)
    notice = Message(
        "Rows {rows:raw} of {sheet:raw} were left out as totals or notes.",
        rows=", ".join(map(str, left_out[:20])),
        sheet=table.name,
    )
    return frame, [notice] if left_out else []


def _is_units(row: list[Any], numeric: list[int], needed: list[int]) -> bool:
    """A row under the header with words where numbers belong, and no name of its own."""
    cells = [str(row[at]) for at in numeric if at < len(row) and not is_blank(row[at])]
    names = [str(row[at]) for at in needed if at not in numeric and at < len(row) and not is_blank(row[at])]
    wordy = all(not re.search(r"(?<![a-z^])\d", cell) for cell in cells)
    return bool(cells) and wordy and all(not words(name) for name in names)


def _has_all(row: list[Any], places: list[int]) -> bool:
    return all(at < len(row) and not is_blank(row[at]) for at in places)


def _distinct(header: list[Any]) -> list[str]:
    """A column without a header is named by its number, in brackets."""
    names: list[str] = []
    for at, cell in enumerate(header, 1):
        name = f"[{at}]" if is_blank(cell) or pd.isna(cell) else " ".join(str(cell).split())
        names.append(f"{name} [{at}]" if name in names else name)
    return names
