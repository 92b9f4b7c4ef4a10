"""OpenDocument spreadsheets.

The libraries give an error as an empty cell, and unfold a repeated row however often the file says.
"""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from ..limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, too_many_cells
from .grid import UNCALCULATED, Merge, Sheet, is_blank, one_file, sheet_of

_TABLE, _OFFICE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style", "text")
)


def read_ods(file: str, archive: ZipFile) -> list[Sheet]:
    return one_file(file, _sheets(file, archive))


def _sheets(file: str, archive: ZipFile) -> Iterator[Sheet]:
    hiding: set[str | None] = set()
    rows: dict[int, list[Any]] = {}
    merges: list[Merge] = []
    number, size = 1, 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == _STYLE + "style":
            if any(part.get(_TABLE + "display") == "false" for part in element):
                hiding.add(element.get(_STYLE + "name"))
        elif element.tag == _TABLE + "table-row":
            cells, repeats = _cells(file, element, number, merges), _count(element, "rows-repeated")
            if cells:
                if (size := size + len(cells) * repeats) > MAX_CELLS or len(rows) + repeats > MAX_ROWS:
                    raise too_many_cells(file)
                rows.update({number + step: list(cells) for step in range(repeats)})
            number += repeats
            element.clear()
        elif element.tag == _TABLE + "table":
            hidden = element.get(_TABLE + "style-name") in hiding
            yield sheet_of(file, element.get(_TABLE + "name", ""), rows, merges, hidden)
            rows, merges, number = {}, [], 1


def _cells(file: str, row: Element, number: int, merges: list[Merge]) -> list[Any]:
    cells: list[Any] = []
    column = 0
    for cell in row:
        repeats = _count(cell, "columns-repeated")
        if cell.tag == _TABLE + "table-cell" and not is_blank(value := _value(cell)):
            if column + repeats > MAX_COLUMNS:
                raise too_many_cells(file)
            cells += [None] * (column - len(cells)) + [value] * repeats
            if (down := _count(cell, "rows-spanned")) > 1:
                merges.append((column, number, number + down - 1))
        column += repeats
    return cells


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _value(cell: Element) -> Any:
    kind, lines = cell.get(_OFFICE + "value-type"), cell.findall(_TEXT + "p")
    for space in cell.iter(_TEXT + "s"):
        space.text = " "
    text = " ".join("".join(line.itertext()) for line in lines)
    if text.startswith(("#", "Err:")) and cell.get(_TABLE + "formula"):
        return text
    if kind in ("float", "percentage", "currency"):
        return float(cell.get(_OFFICE + "value", "nan"))
    if kind == "date":
        return cell.get(_OFFICE + "date-value", "").removesuffix("T00:00:00")
    if kind is None and not lines and cell.get(_TABLE + "formula"):
        return UNCALCULATED
    return text or cell.get(_OFFICE + "string-value")
