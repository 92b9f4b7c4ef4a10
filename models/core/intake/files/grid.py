"""The cells of one sheet, as they were saved."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PurePath
from typing import Any

import pandas as pd

from ...messages import Message
from ...names import tidy
from ..limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_many_cells

# Stands for a formula whose result was not saved, as "#REF!" stands for a broken one.
UNCALCULATED = "#UNCALCULATED!"
LONGEST_MERGE = 10_000

# A column, counted from 0, and the first and last row that one cell covers in it.
Merge = tuple[int, int, int]


@dataclass(frozen=True)
class Sheet:
    """`rows` holds the rows that are not blank, by their number in the file.

    `tab` is the sheet's title in a file of several. A cell that is `merged` down stands in each of its rows.
    """

    name: str
    rows: dict[int, list[Any]]
    notices: tuple[Message, ...] = ()
    file: str = ""
    tab: str = ""
    merged: tuple[Merge, ...] = ()
    hidden: bool = False
    digest: str = ""
    in_template: bool = False

    @property
    def source(self) -> str:
        """What messages and answers call the sheet."""
        return f"{self.file} [{self.tab}]" if self.tab else self.file


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def as_text(cell: Any) -> str | None:
    """None for an empty cell. Spreadsheets turn codes into floats and dates into times, which is undone."""
    if isinstance(cell, str):
        # Excel writes a control character, such as a carriage return, as _x000D_.
        return tidy(re.sub("_x00[01][0-9A-F]_", " ", cell) if "_x00" in cell else cell) or None
    if pd.isna(cell) is True:
        return None
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00")
    return str(cell).removesuffix(".0") if isinstance(cell, float) else tidy(str(cell))


def texts_of(cells: pd.Series) -> pd.Series:
    """`as_text` for a column, worked out once for each distinct cell."""
    codes, distinct = pd.factorize(cells)
    return pd.Series(pd.array([*map(as_text, distinct), None], "str")[codes], cells.index)


def filled_rows(file: str, rows: Iterable[tuple[int, Sequence[Any]]]) -> dict[int, list[Any]]:
    filled, cells = {}, 0
    for number, row in rows:
        end = len(row)
        while end and is_blank(row[end - 1]):
            end -= 1
        cells += max(end, len(row) // 20)
        if end:
            filled[number] = list(row[:end])
        if len(filled) > MAX_ROWS or end > MAX_COLUMNS or cells > MAX_CELLS:
            raise too_many_cells(file)
    return filled


def put(rows: dict[int, list[Any]], number: int, column: int, cell: Any) -> None:
    """Sets a cell in a row that is not blank."""
    if number in rows and column < MAX_COLUMNS:
        rows[number] += [None] * (column + 1 - len(rows[number]))
        rows[number][column] = cell


def sheet_of(
    file: str, title: str, rows: dict[int, list[Any]], merges: Iterable[Merge] = (), hidden: bool = False
) -> Sheet:
    merged, covered = [], 0
    for column, first, last in merges:
        top, last = rows.get(first, []), min(last, first + LONGEST_MERGE)
        if last > first and column < len(top):
            if (covered := covered + last - first) > MAX_CELLS:
                raise too_many_cells(file)
            for number in range(first + 1, last + 1):
                put(rows, number, column, top[column])
            merged.append((column, first, last))
    return Sheet(title, rows, (), file, title, tuple(merged), hidden)


def one_file(file: str, sheets: Iterable[Sheet]) -> list[Sheet]:
    """The sheets that hold anything, within one limit for all. A lone sheet goes by its file's name too."""
    kept, cells = [], 0
    for sheet in (sheet for sheet in sheets if sheet.rows):
        if (cells := cells + sum(map(len, sheet.rows.values()))) > MAX_CELLS:
            raise too_many_cells(file)
        kept.append(sheet)
    alone = sum(not sheet.hidden for sheet in kept) == 1
    return [
        replace(sheet, name=f"{sheet.name} {PurePath(file).stem}", tab="")
        if alone and not sheet.hidden
        else sheet
        for sheet in kept
    ]
