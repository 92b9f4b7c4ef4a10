"""Excel workbooks, with what their readers leave out: merges, errors and formulas without results."""

import io
import re
import struct
import warnings
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from ...messages import Message
from ..limits import MAX_CELLS, MAX_ROWS, refusal, too_many_cells
from .grid import UNCALCULATED, Merge, Sheet, filled_rows, one_file, put, sheet_of

_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# In an .xls file: the start of a sheet, a cell that holds an error, and a formula that ends in one.
_XLS_RECORDS = re.compile(
    rb"(?P<sheet>\x09\x08\x10\x00\x00\x06\x10\x00)"
    rb"|\x05\x02\x08\x00(?P<cell>...\x00)..(?P<error>.)\x01"
    rb"|\x06\x00..(?P<formula>...\x00)..\x02.(?P<result>.)...\xff\xff",
    re.DOTALL,
)


def read_xlsx(file: str, content: bytes, archive: ZipFile) -> list[Sheet]:
    import openpyxl

    def sheets(book: Any) -> Iterator[Sheet]:
        # A script that writes formulas stores 0 for each, and asks the spreadsheet to work them out.
        books = (archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
        by_script = any(re.search(rb'fullCalcOnLoad="(1|true)"', xml) for xml in books)
        for sheet in book.worksheets:
            xml = archive.read(sheet._worksheet_path)
            if xml.count(b"<row") > MAX_ROWS + 50_000 or xml.count(b"</c>") > MAX_CELLS:
                raise too_many_cells(file)
            sheet.reset_dimensions()  # some programs write wrong ones
            rows = filled_rows(file, enumerate(sheet.iter_rows(values_only=True), 1))
            for number, column in _uncalculated(xml, by_script):
                rows.setdefault(number, [None])
                put(rows, number, column, UNCALCULATED)
            rows = filled_rows(file, sorted(rows.items()))
            yield sheet_of(file, sheet.title, rows, _merges(xml), sheet.sheet_state != "visible")

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        return one_file(file, sheets(book))


def _merges(xml: bytes) -> Iterator[Merge]:
    """openpyxl leaves merges out when it streams."""
    for letters, first, last in re.findall(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)"', xml):
        yield _column(letters.decode()), int(first), int(last)


def _uncalculated(xml: bytes, by_script: bool) -> Iterator[tuple[int, int]]:
    """The row and column of each formula that has no true result."""
    if not re.search(rb"[<:]f[ >/]", xml):
        return
    number = 0
    for _, row in iterparse(io.BytesIO(xml)):
        if not row.tag.endswith("}row"):
            continue
        number, column = int(row.get("r", number + 1)), -1
        for cell in row:
            column = _column(cell.get("r", "").rstrip("0123456789")) if cell.get("r") else column + 1
            if cell.find("{*}f") is not None:
                result = cell.findtext("{*}v") or ""
                if result in ("", "0") if by_script else not result and cell.get("t") != "str":
                    yield number, column
        row.clear()


def _column(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters)) - 1


def read_xls(file: str, content: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def sheets(book: Any) -> Iterator[Sheet]:
        errors = _xls_errors(content)
        tabs = (tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet)
        for index, tab in enumerate(tabs):
            sheet = book.get_sheet_by_name(tab.name)
            rows = filled_rows(file, enumerate(sheet.to_python(skip_empty_area=False), 1))
            for row, column, error in errors.get(index, ()):
                put(rows, row + 1, column, error)
            merges = [(top[1], top[0] + 1, end[0] + 1) for top, end in sheet.merged_cell_ranges or ()]
            yield sheet_of(file, tab.name, rows, merges, tab.visible != SheetVisibleEnum.Visible)

    try:
        return one_file(file, sheets(CalamineWorkbook.from_filelike(io.BytesIO(content))))
    except CalamineError as error:
        cause = Message("This is a damaged, very old or password-protected Excel file. Save it as .xlsx.")
        raise refusal(file, cause) from error


def _xls_errors(content: bytes) -> dict[int, list[tuple[int, int, str]]]:
    """By sheet. calamine gives an error as an empty cell, which would pass for "no limit"."""
    errors: dict[int, list[tuple[int, int, str]]] = {}
    sheet = -1
    for record in _XLS_RECORDS.finditer(content):
        if record["sheet"]:
            sheet += 1
        elif error := _XLS_ERRORS.get(ord(record["error"] or record["result"])):
            row, column = struct.unpack("<HH", record["cell"] or record["formula"])
            errors.setdefault(sheet, []).append((row, column, error))
    return errors
