"""The plan, or one table of a page, as a workbook."""

from typing import Any

import pandas as pd

from ..blocks import Field, Table
from ..i18n import _, say
from ..scene import Scene
from ..topic import ResultLabels, topic_for
from ..wording import setting_lines, standing
from .captions import credit
from .sheets import Book


def plan_workbook(scene: Scene[Any]) -> bytes:
    book, topic = Book(), topic_for(scene.case.model)
    _summary(book, scene)
    _add(book, _("Overview"), topic.handout(scene.detached()))
    for name, rows in scene.plan.tables.items():
        fields = [_field(topic.result_labels, column, rows[column]) for column in rows]
        _add(book, _(topic.result_labels.tables.get(name, name)), Table(name, "", fields))
    return book.close()


def table_workbook(table: Table, scene: Scene[Any]) -> bytes:
    book = Book()
    _add(book, _("Table"), table)
    _summary(book, scene, say(table.title))
    return book.close()


def _field(labels: ResultLabels, column: str, values: pd.Series) -> Field:
    spec = ".1%" if column in labels.shares else ",.2f" if values.dtype.kind == "f" else ",.0f"
    words = labels.codes.get(column)
    shown = [_(words[code]) for code in values] if words else values
    return Field(_(labels.columns.get(column, column)), shown, spec)


def _add(book: Book, name: str, table: Table) -> None:
    columns = [
        [say(value) if isinstance(value, str) else value for value in field.values] for field in table.fields
    ]
    book.table(
        name, [field.label for field in table.fields], columns, [field.specs for field in table.fields]
    )


def _summary(book: Book, scene: Scene[Any], title: str = "") -> None:
    topic = topic_for(scene.case.model)
    rows: list[Any] = [_(topic.question), *([[title]] if title else [])]
    if scene.plan.found:
        figures = [(f.label, f.text(f.value), f.against) for f in topic.figures(scene)]
        rows += [
            [topic.answer(scene)],
            [standing(scene.plan)],
            "",
            *figures,
            [_("Baseline: {baseline}.", baseline=_(topic.baseline))],
        ]
    rows += [
        "",
        _("Settings"),
        *setting_lines(scene.settings, dict(scene.settings)),
        "",
        _("Data"),
        [credit(scene)],
    ]
    book.page(_("Summary"), rows, (38, 34, 30))
