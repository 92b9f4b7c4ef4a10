"""Writing workbooks. Text is always written as text, so that a name such as =1+1 never becomes a formula."""

import io
import re
from collections.abc import Iterable, Sequence
from math import isfinite
from numbers import Real
from typing import Any

from ..i18n import say
from ..theme import TEAL

_HEADER = {"bold": True, "font_color": "white", "bg_color": TEAL, "text_wrap": True, "valign": "top"}
_NUMBER_SIDE = {"align": "right", "indent": 2}


class Book:
    def __init__(self) -> None:
        import xlsxwriter

        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def table(
        self,
        name: str,
        headers: Sequence[str],
        columns: Sequence[Sequence[Any]],
        specs: Sequence[Sequence[str]] = (),
        notes: Sequence[str] = (),
    ) -> None:
        """`specs` holds a Python format for each cell, by column. `notes` become comments on the headers."""
        sheet = self._sheet(name)
        for at, (header, values) in enumerate(zip(headers, columns, strict=True)):
            # A header stands over its values, and clear of the filter button on its right.
            numeric = any(isinstance(value, Real) for value in values[:200])
            side = _NUMBER_SIDE if numeric else {}
            sheet.write_string(0, at, header, self._format(**_HEADER, **side))
            for row, value in enumerate(values):
                self._write(sheet, row + 1, at, value, specs[at][row] if specs else "")
            longest = max((len(value) if isinstance(value, str) else 11 for value in values[:200]), default=0)
            sheet.set_column(at, at, min(60, max(longest, min(len(header), 22), 8) + 5))
            if notes and notes[at]:
                sheet.write_comment(0, at, notes[at])
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, max(map(len, columns), default=0), len(headers) - 1)
        sheet.repeat_rows(0)

    def page(self, name: str, rows: Iterable[Sequence[Any] | str], widths: Sequence[int]) -> None:
        """A row that is a string is a heading, and a row of one cell is a paragraph across the page."""
        sheet, wrapped = self._sheet(name), self._format(text_wrap=True, valign="top", align="left")
        sheet.hide_gridlines(2)
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        for number, row in enumerate(rows):
            if isinstance(row, str):
                sheet.write_string(number, 0, row, self._format(bold=True, font_size=13, font_color=TEAL))
            elif len(row) == 1:
                sheet.merge_range(number, 0, number, len(widths) - 1, "", wrapped)
                sheet.write_string(number, 0, row[0], wrapped)
                sheet.set_row(number, 15.5 * (1 + len(row[0]) // sum(widths)))
            else:
                for at, text in enumerate(row):
                    sheet.write_string(number, at, text, wrapped)

    def close(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _sheet(self, name: str) -> Any:
        name = re.sub(r"[\[\]:*?/\\']", " ", name)[:31].strip() or "1"
        taken = {sheet.name.lower() for sheet in self._book.worksheets()}
        sheet = self._book.add_worksheet(f"{name[:27]} {len(taken)}" if name.lower() in taken else name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, value: Any, spec: str) -> None:
        if isinstance(value, Real):
            if isfinite(value):
                sheet.write_number(
                    row, column, value, self._format(num_format=_number_format(spec), **_NUMBER_SIDE)
                )
        elif value is not None and value != "":
            sheet.write_string(row, column, value if isinstance(value, str) else say(value))

    def _format(self, **properties: Any) -> Any:
        if (key := tuple(properties.items())) not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]


def _number_format(spec: str) -> str:
    if spec == "rp":
        return '"Rp" #,##0'
    if not (found := re.search(r"\.(\d)([f%])", spec)):
        return "General"
    decimals = ("." + "0" * int(found[1])).rstrip(".")
    return f"0{decimals}%" if found[2] == "%" else f"#,##0{decimals}"
