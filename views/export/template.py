"""A case as a workbook to change and hand back in: a guide, then one sheet for each table."""

from collections.abc import Iterator
from math import inf
from typing import Any

from lumbung import models
from lumbung.models import Case
from lumbung.models.core.schema import Column

from ..i18n import _
from ..wording import data_note
from .sheets import Book


def template(case: Case) -> bytes:
    book = Book()
    book.page(_("Guide"), _guide(case), (26, 34, 26, 50))
    for table in models.get(case.model).tables:
        rows, about = case.get(table.name), {column.name: _about(column) for column in table.columns}
        headers = list(about if rows is None else rows)
        columns: list[list[Any]] = [[] if rows is None else rows[header].tolist() for header in headers]
        columns = [[_("no road") if cell == inf else cell for cell in cells] for cells in columns]
        book.table(table.name, headers, columns, notes=[about.get(header, "") for header in headers])
    return book.close()


def rule_for(column: Column) -> str:
    rules = [_("required") if column.required else _("may be empty")]
    if column.kind == "whole":
        rules.append(_("a whole number"))
    if column.positive:
        rules.append(_("above {x}", x=0))
    if column.closable:
        rules.append(_("or the words “no road”"))
    if column.refers_to:
        rules.append(
            _("a name from {tables}", tables=" / ".join(source.split(".")[0] for source in column.refers_to))
        )
    return ", ".join(rules)


def _about(column: Column) -> str:
    return f"{_(column.label)}{f' ({_(column.unit)})' if column.unit else ''}: {rule_for(column)}"


def _guide(case: Case) -> Iterator[Any]:
    yield _("Your region's data for Lumbung")
    yield [
        _(
            "Replace the rows on each sheet with your own, keep the sheet names and headers, and upload "
            "this file."
        )
    ]
    yield [
        _(
            "Spell a name the same way on every sheet. Other columns are ignored. Leave an optional sheet "
            "empty if you do not need it."
        )
    ]
    yield [
        _("In a column named basis, the word estimated marks a row as an estimate, and Lumbung then says so.")
    ]
    yield [data_note(case)]
    for table in models.get(case.model).tables:
        yield ""
        yield f"{table.name}: {_(table.label)}" + ("" if table.required else f" ({_('optional')})")
        yield from (
            (column.name, _(column.label), _(column.unit), rule_for(column)) for column in table.columns
        )
