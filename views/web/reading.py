"""The questions that a user's files leave open, and the account of what was read from them."""

from collections.abc import Iterator

import streamlit as st

from lumbung.models.core.case import ColumnRead, Reading
from lumbung.models.core.problems import Problem, Question
from lumbung.models.core.schema import Table

from ..i18n import _, language, say
from .desk import Desk
from .markup import label, tag, write

MOST_QUESTIONS = 24


def question_form(desk: Desk) -> None:
    """Each question starts at its likely answer, so that one click settles them all."""
    asked = [(problem, problem.question) for problem in desk.problems if problem.question][:MOST_QUESTIONS]
    if not asked:
        return
    form = f"questions.{id(desk.draft)}.{language()}"
    choices = [{say(text): answer for answer, text in question.options.items()} for _p, question in asked]
    several_files = len({question.file for _p, question in asked}) > 1

    def take() -> None:
        picked = [st.session_state[f"{form}.{number}"] for number in range(len(asked))]
        desk.answer(
            {
                question.full_key: options.get(text, text)
                for (_p, question), options, text in zip(asked, choices, picked, strict=True)
                if text
            }
        )

    with st.form(form, border=False):
        for number, ((problem, question), options) in enumerate(zip(asked, choices, strict=True)):
            said, pick = st.columns((3, 2), vertical_alignment="center")
            said.html(tag("p", _worded(problem, question, several_files), "problem"))
            pick.selectbox(
                label(say(problem.cause)),
                list(options),
                next((at for at, answer in enumerate(options.values()) if answer == question.likely), None),
                key=f"{form}.{number}",
                placeholder=_("Pick an answer"),
                label_visibility="collapsed",
                accept_new_options=question.free,
            )
        st.form_submit_button(_("Use these answers"), type="primary", on_click=take)


def _worded(problem: Problem, question: Question, with_file: bool) -> str:
    """The file is named in the account below, so a question gives only as much of its place as it needs."""
    row = _("row {number:raw}", number=problem.row) if problem.row else ""
    column = problem.column if problem.ask != "column" and question.key not in ("period", "milling") else ""
    quoted = (f"“{text}”" for text in (column, problem.value) if text)
    place = ", ".join(filter(None, [question.file * (with_file and problem.ask != "table"), row, *quoted]))
    return f"{place[:1].upper()}{place[1:]}: {say(problem.cause)}" if place else say(problem.cause)


def what_was_read(desk: Desk, where: str, unfolded: bool) -> None:
    model, readings = desk.topic.model, desk.readings
    tables = list(dict.fromkeys(_(model.table(reading.table).label) for reading in readings))
    title = _("What was read: {tables}", tables=tables)
    # The fold takes its state only when it is first drawn, so each draft has one of its own.
    with st.expander(label(title), expanded=unfolded, key=f"read.{where}.{id(desk.draft)}"):
        layers = {layer.origin.source for name in desk.draft.tables for layer in desk.draft.layers(name)}
        for number, reading in enumerate(readings):
            st.html(_account(model.table(reading.table), reading))
            prefix = f"{reading.source}:"
            given = [
                f"{k.removeprefix(prefix)} = {v}"
                for k, v in desk.draft.answers.items()
                if k.startswith(prefix)
            ]
            with st.container(horizontal=True, vertical_alignment="center"):
                if given:
                    write("p", _("Your answers: {answers:raw}.", answers="; ".join(given)), "quiet")
                if reading.source and reading.source in layers:
                    _take_back(desk, reading.source, bool(given), f"read.{where}.{number}")


def _take_back(desk: Desk, source: str, answered: bool, key: str) -> None:
    if answered:
        st.button(
            _("Answer again"),
            f"{key}.again",
            on_click=lambda: desk.use(desk.draft.forgetting(source)),
            type="tertiary",
        )
    st.button(
        _("Leave this file out"),
        f"{key}.out",
        on_click=lambda: desk.use(desk.draft.without(source)),
        type="tertiary",
    )


def _account(table: Table, reading: Reading) -> str:
    about = {"file": reading.source, "table": _(table.label), "count": reading.rows_used}
    heading = (
        _("{file:raw} updates “{table:raw}”. Rows used: {count}.", **about)
        if reading.onto
        else _("{file:raw} became “{table:raw}”. Rows used: {count}.", **about)
    )
    heads = (_("In the file"), _("Read as"), _("Total in the file"), _("Total as used"))
    styles = ("", "", "number", "number")

    def row(name: str, cells: Iterator[str] | tuple[str, ...]) -> str:
        return "<tr>" + "".join(tag(name, *each) for each in zip(cells, styles, strict=True)) + "</tr>"

    body = "".join(row("td", _cells(table, read)) for read in reading.columns)
    ignored = (
        [_("Columns not used: {headers:raw}.", headers=", ".join(reading.ignored))] if reading.ignored else []
    )
    return (
        tag("p", heading, "caption")
        + f'<div class="sheet"><table><thead>{row("th", heads)}</thead><tbody>{body}</tbody></table></div>'
        + tag("p", " ".join([*map(say, reading.notes), *ignored]), "quiet")
    )


def _cells(table: Table, read: ColumnRead) -> Iterator[str]:
    column = next(column for column in table.columns if column.name == read.column)
    unit, in_file = _(column.unit), say(read.unit) if read.unit else ""
    yield read.header or _("the headers")
    yield f"{_(column.label)} ({unit})" if unit else _(column.label)
    yield in_file if read.total_as_read is None else f"{_amount(read.total_as_read)} {in_file}"
    yield "" if read.total is None else f"{_amount(read.total)} {unit}"


def _amount(total: float) -> str:
    return say(total, ",.0f" if total >= 1000 else "")
