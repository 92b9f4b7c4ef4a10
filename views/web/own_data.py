"""Bringing one's own data: the upload, the list of problems with ways to mend them, and the data tab."""

from dataclasses import replace
from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st

from lumbung.models.core.intake import Upload
from lumbung.models.core.intake.boundaries import SUFFIXES
from lumbung.models.core.intake.draft import TABLE_SUFFIXES
from lumbung.models.core.problems import Problem

from ..export.template import template
from ..i18n import _, say
from ..wording import data_note, problem_text
from .desk import Desk
from .downloads import download
from .editor import table_editor
from .markup import tag, write
from .state import bound

# Each of the first problems gets a way to mend it on the spot. The rest are listed.
MENDED_HERE = 8
LISTED = 300


def uploader(desk: Desk, where: str) -> None:
    model = desk.topic.model
    write(
        "p",
        _(
            "Download the workbook, put in your region's figures, and upload it. A CSV file of one table "
            "works too, and so do boundaries."
        ),
        "quiet",
    )
    download(
        _("Download the workbook"),
        partial(template, desk.case),
        f"lumbung-{model.name}-data.xlsx",
        f"template.{where}",
        "secondary",
    )
    # A new key empties the uploader, so that the same file can be sent again after it is mended.
    key = st.session_state.setdefault(f"uploader.{where}", uuid4().hex)

    def take() -> None:
        desk.upload([Upload(file.name, file.getvalue()) for file in st.session_state[key]])
        del st.session_state[f"uploader.{where}"]

    types = [*TABLE_SUFFIXES, ".xls", *SUFFIXES]
    st.file_uploader(
        _("Upload tables or boundaries"), types, accept_multiple_files=True, key=key, on_change=take
    )
    if desk.draft.tables or desk.draft.boundaries or desk.problems:
        st.button(_("Go back to the bundled data"), key=f"reset.{where}", on_click=desk.reset_data)


def messages(desk: Desk) -> None:
    if desk.refused:
        lines = [
            _("That could not be used, so nothing was changed."),
            *map(problem_text, desk.refused[:LISTED]),
        ]
        st.html(f'<div class="alert">{"".join(tag("p", line) for line in lines)}</div>')
    if desk.problems:
        with st.container(border=True, key="problems"):
            _problems(desk)
    for notice in desk.notices[:10]:
        write("p", say(notice), "alert")


def _problems(desk: Desk) -> None:
    write("p", _("Your data needs mending. Until then, the plan below is for the last good data."), "alert")
    for number, problem in enumerate(desk.problems[:MENDED_HERE]):
        said, mend = st.columns((3, 2), vertical_alignment="center")
        said.html(tag("p", problem_text(problem), "problem"))
        with mend:
            _mend(desk, problem, f"mend.{id(desk.draft)}.{number}")
    if rest := desk.problems[MENDED_HERE:LISTED]:
        with st.container(height=160 if len(rest) > 4 else "content", border=False):
            st.html("".join(tag("p", problem_text(problem), "problem") for problem in rest))
    st.button(
        _("Go back to the bundled data"), key="reset.problems", on_click=desk.reset_data, type="tertiary"
    )
    if desk.draft.problems and desk.draft.tables:
        st.button(
            _("Carry on without those files"), on_click=desk.use, args=(replace(desk.draft, problems=()),)
        )


def _mend(desk: Desk, problem: Problem, key: str) -> None:
    draft, model, table, column = desk.draft, desk.topic.model, problem.table or "", problem.column or ""
    rows = draft.tables.get(table)
    hidden: dict[str, Any] = {"label_visibility": "collapsed", "key": key}

    def answered(**answers: Any) -> None:
        desk.use(replace(draft, **answers))

    if problem.ask == "table" and desk.unplaced:
        labels = {each.name: _(each.label) for each in model.tables}

        def place() -> None:
            desk.upload([desk.unplaced[0]._replace(table=st.session_state[key]), *desk.unplaced[1:]])

        st.selectbox(
            _("Table"),
            labels,
            None,
            labels.__getitem__,
            placeholder=_("Pick the table"),
            on_change=place,
            **hidden,
        )
    elif rows is None:
        return
    elif problem.ask == "column":

        def pick() -> None:
            answered(
                columns={
                    **draft.columns,
                    table: {**draft.columns.get(table, {}), column: st.session_state[key]},
                }
            )

        st.selectbox(
            _("Column"), list(rows), None, placeholder=_("Pick the column"), on_change=pick, **hidden
        )
    elif problem.ask == "decimal":
        marks = {".": _("The point is the decimal mark"), ",": _("The comma is the decimal mark")}

        def settle() -> None:
            answered(
                decimal={
                    **draft.decimal,
                    table: {**draft.decimal.get(table, {}), column: st.session_state[key]},
                }
            )

        st.selectbox(
            _("Decimal mark"),
            marks,
            None,
            marks.__getitem__,
            placeholder=_("Decimal mark"),
            on_change=settle,
            **hidden,
        )
    elif problem.row in rows.index:

        def retype() -> None:
            edited = rows.astype(object)
            edited.loc[problem.row, column] = st.session_state[key]
            desk.edit(table, edited)

        with st.container(horizontal=True, vertical_alignment="center"):
            if column in rows:
                st.text_input(_("Right value"), placeholder=_("Right value"), on_change=retype, **hidden)
            st.button(
                _("Remove the row"),
                key=f"{key}.remove",
                on_click=lambda: desk.edit(table, rows.drop(problem.row)),
            )


def data_tab(desk: Desk) -> None:
    model = desk.topic.model
    write("p", data_note(desk.case), "plain")
    labels = {table.name: _(table.label) for table in model.tables}
    faulty = next((problem.table for problem in desk.problems if problem.table in labels), None)
    name = desk.choices.get("table") or faulty or next(iter(labels))
    picked = bound(f"{model.name}.table", name, lambda new: desk.choices.update(table=new), "index", labels)
    st.selectbox(_("Table"), width=280, **picked)
    table_editor(desk, name, "tab")
    units = [f"{_(column.label)}: {_(column.unit)}." for column in model.table(name).columns if column.unit]
    write("p", " ".join([_("Double-click a cell to change it. The plan follows at once."), *units]), "quiet")
    with st.container(width=560):
        uploader(desk, "tab")
