"""The page between picking a region and its first plan. It asks for what the atlas cannot know."""

from functools import partial

import streamlit as st

from lumbung.models import Case
from lumbung.models.core.region import Figure, Tables, starter
from lumbung.models.places.regions import Region

from ..export.template import template
from ..i18n import _, say
from ..wording import problem_text
from . import own_data, road_panel
from .desk import Desk
from .downloads import download
from .editor import table_editor
from .map_panel import sites_panel
from .markup import label, tag, write
from .region import change_tables, draft_tables, go_back, per_head_inputs, region_picker, slot
from .state import bound, language_switch

PROBLEMS_LISTED = 8


def setup_page(desk: Desk) -> None:
    """Stands in for the whole page, since the last plan is about another place."""
    region, how, tables = Region(desk.draft.region), starter(desk.topic.model), draft_tables(desk)
    with st.sidebar:
        language_switch()
        region_picker(desk, "setup")
        per_head_inputs(desk, "setup")
        _asked_figures(desk, region, tables)
        st.button(_("Go back"), icon=":material/undo:", type="tertiary", on_click=go_back, args=(desk,))
    write("h1", _(desk.topic.question), "title")
    write("p", f"{region.name}. {say(how.request)}", "answer")
    with st.container():
        _messages(desk, tables)
        road_panel.road_messages(desk)
    files, missing = st.columns((3, 2))
    with files:
        own_data.file_box(desk, "setup")
    with missing, st.container(gap="xsmall"):
        write("p", " ".join(_still_needed(desk, tables)), "plain")
        file = f"lumbung-{desk.topic.model.name}-data.xlsx"
        prefilled = Case(desk.topic.model.name, tables, region=region.code)
        download(_("Download the workbook"), partial(template, prefilled), file, "template.setup")
    # A table that grows with each click stands below the map, which would otherwise move away.
    above, credit, below = st.container(), sites_panel(desk, bare=True).credit, st.container()
    for name in (name for name in how.wanted if len(tables[name])):
        with below if name in how.sites else above, st.expander(_("Or type the figures in")):
            table_editor(desk, name, "setup")
    write("p", credit, "quiet")


def _still_needed(desk: Desk, tables: Tables) -> list[str]:
    model, how = desk.topic.model, starter(desk.topic.model)
    said = []
    for name, column in how.wanted.items():
        rows = how.usable(tables)[0][name]
        title = _(next(each.label for each in model.table(name).columns if each.name == column))
        if len(rows) and name not in how.sites:
            given = int(rows[column].notna().sum())
            said.append(_("{what:raw}: {given} of {rows} given.", what=title, given=given, rows=len(rows)))
    nouns = {placed.table: placed.noun for placed in desk.topic.placed}
    for name in how.sites:
        if count := len(tables[name]):
            said.append(_("{what:raw}: {count} on the map.", what=_(model.table(name).label), count=count))
        else:
            mode = _("Add a {noun:raw}", noun=_(nouns[name]))
            said.append(_("With “{mode:raw}” chosen beside the map, click on it.", mode=mode))
    return said


def _messages(desk: Desk, tables: Tables) -> None:
    """Empty cells are what this page is about, so only other faults are listed."""
    model = desk.topic.model
    awaited = {
        (name, column.name)
        for name, rows in tables.items()
        for column in model.table(name).columns
        if column.name not in rows or rows[column.name].isna().any()
    }
    faults = [
        problem
        for problem in desk.problems
        if not (problem.question or problem.ask == "file")
        and (problem.value or problem.table not in tables or len(tables[str(problem.table)]))
        and (problem.value or (problem.table, problem.column) not in awaited)
    ]
    reported = {note for reading in desk.readings for note in reading.notes}
    notices = [notice for notice in desk.notices if notice not in reported]
    lines = [*map(problem_text, [*desk.refused, *faults][:PROBLEMS_LISTED]), *map(say, notices[:10])]
    if lines:
        st.html(f'<div class="alert">{"".join(tag("p", line) for line in lines)}</div>')
    own_data.questions(desk)


def _asked_figures(desk: Desk, region: Region, tables: Tables) -> None:
    how = starter(desk.topic.model)
    if not (figures := how.figures(region, tables)):
        return
    values = {figure.key: _number(desk, figure) for figure in figures}
    given = {key: value for key, value in values.items() if value is not None}
    ready = len(given) == len(values) and all(len(tables[name]) for name in how.sites)

    def apply() -> None:
        change_tables(desk, lambda tables: how.fill(region, tables, given))
        if not desk.problems:
            # On the plan's map a click does what it usually does, and adds no more sites.
            st.session_state.pop(f"click.{desk.topic.model.name}", None)

    st.button(
        _("Make the plan") if how.sites else _("Use these figures"),
        type="primary",
        disabled=not ready,
        on_click=apply,
    )


def _number(desk: Desk, figure: Figure) -> float | None:
    typed = st.session_state.setdefault(slot(desk, f"{desk.draft.region}.figures"), {})
    value = typed.get(figure.key, None if figure.start is None else float(figure.start))
    widget = bound(slot(desk, figure.key), value, partial(typed.__setitem__, figure.key))
    help = figure.help and label(say(figure.help))
    st.number_input(
        label(say(figure.label)),
        0.0,
        1e12,
        step=0.01 if 0 < (figure.start or 0) < 1 else 1.0,
        format="%.10g",
        help=help,
        **widget,
    )
    return value
