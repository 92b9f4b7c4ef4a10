"""Writes rows as the files that people have, and reads them back in."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf import opendocument, style, table, text

from lumbung import models
from lumbung.models.core.intake import Draft, Upload, add_uploads

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"


def load(model, files, answers=None, onto=None):
    """`files` has each file's content by its name, as text or bytes."""
    model = models.get(model)
    uploads = [Upload(name, each.encode() if isinstance(each, str) else each) for name, each in files.items()]
    return model.load(add_uploads(model, onto or Draft(), uploads), answers)


def problems(model, files, answers=None):
    with pytest.raises(models.InputError) as raised:
        load(model, files, answers)
    return raised.value.problems


def asked(model, files, answers=None):
    """The likely answer to each question. There must be no other problem."""
    found = problems(model, files, answers)
    assert [str(problem) for problem in found if not problem.question] == []
    return {problem.question.key: problem.question.likely for problem in found}


def folder(name):
    return {path.name: path.read_bytes() for path in sorted((INPUTS / name).iterdir())}


def as_csv(rows, delimiter=","):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(rows)
    return file.getvalue().encode()


def as_xlsx(sheets, hidden=(), merged=()):
    """`merged` has the first row, last row and column of a merge, each counted from 0."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for first, last, column in merged:
            sheet.merge_cells(None, first + 1, column + 1, last + 1, column + 1)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
    book.save(file)
    return file.getvalue()


def as_xls(sheets, hidden=(), merged=()):
    book, file = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == "#N/A":
                    sheet.row(number).set_cell_error(column, "#N/A!")
                elif cell is not None:
                    sheet.write(number, column, cell)
        for first, last, column in merged:
            sheet.merge(first, last, column, column)
        sheet.visibility = int(name in hidden)
    book.save(file)
    return file.getvalue()


def as_ods(sheets, hidden=(), merged=()):
    book, file = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    spans = {(first, column): last - first + 1 for first, last, column in merged}
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        if name in hidden:
            sheet.setAttribute("stylename", unseen)
        for number, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for column, value in enumerate(row):
                line.addElement(_ods_cell(value, spans.get((number, column), 1)))
    book.write(file)
    return file.getvalue()


def _ods_cell(value, span):
    if value is None:
        return table.TableCell()
    kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
    cell = table.TableCell(
        numberrowsspanned=span, **kind, **({"formula": "of:=NA()"} if value == "#N/A" else {})
    )
    cell.addElement(text.P(text=str(value)))
    return cell


WORKBOOKS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}
