"""Bringing one's own data: the upload, its questions, its problems and their mends, and the data tab."""

from dataclasses import replace
from functools import partial
from uuid import uuid4

import streamlit as st

from lumbung.models import InputError
from lumbung.models.core.intake import Upload
from lumbung.models.core.intake.files.shapes import SHAPEFILE_PARTS, SUFFIXES
from lumbung.models.core.intake.limits import check_size
from lumbung.models.core.intake.uploads import TABLE_SUFFIXES
from lumbung.models.core.problems import Problem

from ..export.template import template
from ..i18n import _, say
from ..wording import data_note, problem_text
from . import road_panel
from .desk import Desk
from .downloads import download
from .editor import table_editor
from .markup import tag, write
from .reading import question_form, what_was_read
from .region import region_picker
from .state import bound

# Each of the first problems gets a way to mend it on the spot. The rest are listed.
MENDED_HERE = 8
LISTED = 300


def uploader(desk: Desk, where: str) -> None:
    region_picker(desk, where)
    write(
        "p",
        _(
            "Upload a table as it was published, even one of just names and a figure. Or fill in the "
            "workbook. Boundaries and points work too."
        ),
        "quiet",
    )
    file_box(desk, where)
    download(
        _("Download the workbook"),
        partial(template, desk.case),
        f"lumbung-{desk.topic.model.name}-data.xlsx",
        f"template.{where}",
        "secondary",
    )
    road_panel.road_tools(desk, where)
    if desk.draft.tables or desk.draft.boundaries or desk.problems:
        st.button(_("Go back to the bundled data"), key=f"reset.{where}", on_click=desk.reset_data)


def file_box(desk: Desk, where: str) -> None:
    # A new key empties the uploader, so that the same file can be sent again after it is mended.
    key = st.session_state.setdefault(f"uploader.{where}", uuid4().hex)

    def take() -> None:
        files = st.session_state[key]
        del st.session_state[f"uploader.{where}"]
        others = [file for file in files if not road_panel.is_extract(file.name)]
        try:
            for file in others:
                check_size(file.name, file.size)
        except InputError as error:
            desk.refused = error.problems
            return
        if others:
            desk.upload([Upload(file.name, file.getvalue()) for file in others])
        for file in (file for file in files if road_panel.is_extract(file.name)):
            road_panel.start_reading(desk, file)

    types = [*TABLE_SUFFIXES, *SUFFIXES, ".osm", ".pbf", *SHAPEFILE_PARTS]
    st.file_uploader(
        _("Upload tables or boundaries"), types, accept_multiple_files=True, key=key, on_change=take
    )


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
    elif desk.report and desk.readings:
        what_was_read(desk, "top", desk.report == "open")
    reported = {note for reading in desk.readings for note in reading.notes}
    if notices := [say(notice) for notice in desk.notices if notice not in reported]:
        write("p", " ".join(notices[:10]), "alert")


def questions(desk: Desk) -> None:
    """The open questions, over the account of the files that they are about."""
    question_form(desk)
    if desk.readings:
        what_was_read(desk, "top", any(problem.question for problem in desk.problems))


def _problems(desk: Desk) -> None:
    faults = [problem for problem in desk.problems if not problem.question]
    lead = (
        _("Your data needs mending. Until then, the plan below is for the last good data.")
        if faults
        else _("Your data leaves something open. Until you answer, the plan below is for the last good data.")
    )
    write("p", lead, "alert")
    for number, problem in enumerate(faults[:MENDED_HERE]):
        said, mend = st.columns((3, 2), vertical_alignment="center")
        said.html(tag("p", problem_text(problem), "problem"))
        with mend:
            _mend(desk, problem, f"mend.{id(desk.draft)}.{number}")
    if rest := faults[MENDED_HERE:LISTED]:
        with st.container(height=160 if len(rest) > 4 else "content", border=False):
            st.html("".join(tag("p", problem_text(problem), "problem") for problem in rest))
    questions(desk)
    with st.container(horizontal=True):
        if desk.draft.problems and desk.draft.tables:
            rest_of_draft = replace(desk.draft, problems=(), unplaced=())
            st.button(_("Carry on without those files"), on_click=desk.use, args=(rest_of_draft,))
        st.button(
            _("Go back to the bundled data"), key="reset.problems", on_click=desk.reset_data, type="tertiary"
        )


def _mend(desk: Desk, problem: Problem, key: str) -> None:
    table, column = problem.table or "", problem.column or ""
    rows = next(
        (layer.rows for layer in desk.draft.layers(table) if layer.origin.source == problem.file), None
    )
    if rows is None or problem.row not in rows.index:
        return

    def retype() -> None:
        edited = rows.astype(object)
        edited.loc[problem.row, column] = st.session_state[key]
        desk.mend(table, problem.file, edited)

    with st.container(horizontal=True, vertical_alignment="center"):
        if column in rows:
            st.text_input(
                _("Right value"),
                placeholder=_("Right value"),
                on_change=retype,
                label_visibility="collapsed",
                key=key,
            )
        st.button(
            _("Remove the row"),
            key=f"{key}.remove",
            on_click=lambda: desk.mend(table, problem.file, rows.drop(problem.row)),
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
    if desk.readings and not (desk.report or desk.problems):
        what_was_read(desk, "tab", False)
    with st.container(width=560):
        uploader(desk, "tab")
