"""The clicks that add, move and remove places, and the form for a new one."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from uuid import uuid4

import pandas as pd
import streamlit as st

from lumbung.models import InputError
from lumbung.models.core.intake import tables_of
from lumbung.models.core.messages import Message

from ..geography import positions
from ..i18n import _, say, speaking
from ..mapping.clicks import Click, ClickMode, Handle, Placed
from ..maps import Position
from ..placing.sites import Proposal, Sites, Tables, figures_of
from ..wording import has_our_names, problem_text
from .desk import Desk
from .markup import label, write
from .state import visitor

# Of the places without a position, so many are offered at a time.
MOST_UNPLACED = 8


@dataclass
class _NewPlace:
    placed: Placed
    at: Position
    proposal: Proposal
    key: str = field(default_factory=lambda: uuid4().hex)


def desk_tables(desk: Desk) -> Tables:
    """What `Desk.rows` gives, for all tables in one reading."""
    return tables_of(desk.topic.model, desk.draft) if desk.problems else dict(desk.case.tables)


def site_modes(desk: Desk, tables: Tables, bare: bool = False) -> Iterator[ClickMode]:
    """With `bare`, a new place gets no figures, since the page is going to ask for them."""
    handles: list[Handle] = []
    removable: list[Handle] = []
    for placed in desk.topic.placed:
        sites, noun = Sites(desk.topic.model, placed, tables), _(placed.noun)
        for name in sites.unplaced[:MOST_UNPLACED]:
            key = f"{placed.table}:{name}"
            hint = _("Click where {name} is.", name=name)
            yield ClickMode(
                f"place:{key}", _("Place {name}", name=name), partial(_place, desk, key), hint=hint
            )
        if not sites.is_full:
            title, hint = _("Add a {noun:raw}", noun=noun), _("Click where the {noun:raw} is.", noun=noun)
            yield ClickMode(f"add:{placed.table}", title, partial(_propose, desk, placed, bare), hint=hint)
        points = positions(sites.rows.dropna(subset="name"))
        own = {name: Handle(f"{placed.table}:{name}", say(name), at) for name, at in points.items()}
        handles += own.values()
        removable += [own[name] for name in sites.removable if name in own]
    if handles:
        nouns = [_(placed.noun) for placed in desk.topic.placed]
        noun = nouns[0] if len(nouns) == 1 else _("{one:raw} or {other:raw}", one=nouns[0], other=nouns[1])
        hint = _("Click the {noun:raw} to move.", noun=noun)
        short = nouns[0] if len(nouns) == 1 else _("place")
        title = _("Move a {noun:raw}", noun=short)
        yield ClickMode("move", title, partial(_move, desk), "move", hint, handles)
    if removable:
        title, hint = _("Remove a {noun:raw}", noun=short), _("Click the {noun:raw} to remove.", noun=noun)
        yield ClickMode("remove", title, partial(_remove, desk), "place", hint, removable)


def new_place_form(desk: Desk) -> None:
    """Open from a click until the place is added, or the user thinks better of it."""
    if new := st.session_state.get(_slot(desk)):
        title = _("Add a {noun:raw}", noun=_(new.placed.noun))
        st.dialog(title, on_dismiss=partial(st.session_state.pop, _slot(desk), None))(_form)(desk, new)


def _sites(desk: Desk, key: str) -> tuple[Sites, str]:
    table, _colon, name = key.partition(":")
    placed = next(placed for placed in desk.topic.placed if placed.table == table)
    return Sites(desk.topic.model, placed, desk_tables(desk)), name


def _place(desk: Desk, key: str, click: Click) -> None:
    sites, name = _sites(desk, key)
    _edit(desk, sites.moved(name, click.at))


def _move(desk: Desk, click: Click) -> None:
    sites, name = _sites(desk, click.key)
    # Road distances follow a move by themselves.
    stale = {} if desk.draft.roads else sites.without_distances(name)
    moved = {**sites.moved(name, click.at), **stale}
    cleared = sites.without_outdated(name, moved)
    is_outdated = any(rows is not moved.get(table) for table, rows in cleared.items())
    follows = is_outdated and not _new_problems(desk, cleared)
    _edit(desk, cleared if follows else moved)
    if stale or follows:
        desk.notices.append(
            Message(
                "{name} has moved, so its given distances and times are now estimated from positions.",
                name=name,
            )
        )
    if is_outdated and not follows:
        desk.notices.append(
            Message("{name} has moved, but its travel time stays as it was given.", name=name)
        )


def _remove(desk: Desk, click: Click) -> None:
    sites, name = _sites(desk, click.key)
    # Otherwise the whole list of closed places would no longer fit the data, and be reset.
    settings, source = desk.settings, f"{sites.table.name}.name"
    lists = {
        setting: [each for each in names if each != name]
        for setting, names in settings
        if settings.control(setting).names_from == source and isinstance(names, tuple) and name in names
    }
    if lists:
        desk.change(lists)
    _edit(desk, sites.removed(name))


def _propose(desk: Desk, placed: Placed, bare: bool, click: Click) -> None:
    sites = Sites(desk.topic.model, placed, desk_tables(desk))
    with speaking(visitor().language):
        proposal, name = sites.proposal(bare), sites.free_name()
    if bare or sites.table.max_rows == 1:
        _edit(desk, sites.added(name, click.at, proposal, proposal.rows))
        return
    # What the position can give need not be assumed.
    derived = [each.split(".")[1] for each in placed.outdates if each.startswith(f"{placed.table}.")]
    rows = {**proposal.rows, placed.table: proposal.rows[placed.table].drop(columns=derived, errors="ignore")}
    if derived and not _new_problems(desk, sites.added(name, click.at, proposal, rows)):
        proposal = proposal._replace(rows=rows)
    st.session_state[_slot(desk)] = _NewPlace(placed, click.at, proposal)


def _form(desk: Desk, new: _NewPlace) -> None:
    model, proposal = desk.topic.model, new.proposal
    sites = Sites(model, new.placed, desk_tables(desk))
    with (
        speaking(visitor().language, has_our_names(desk.case)),
        st.form(f"new-place.{new.key}", border=False),
    ):
        name = " ".join(st.text_input(_("Name"), sites.free_name(), max_chars=80).split())
        if proposal.like:
            note = _(
                "These figures are assumed: they are those of {like}, a typical one. Change any you know.",
                like=proposal.like,
            )
            write("p", note, "alert")
        rows = {table: _figures(desk, table, each, new.key) for table, each in proposal.rows.items()}
        if not st.form_submit_button(_("Add"), type="primary"):
            return
        if not name or name.casefold() in set(sites.rows["name"].astype(str).str.casefold()):
            write("p", _("Give it a name that no other has."), "alert")
            return
        changed = sites.added(name, new.at, proposal, rows)
        if not desk.problems and (problems := _new_problems(desk, changed)):
            write("p", " ".join(problems[:3]), "alert")
            return
    _edit(desk, changed)
    st.session_state.pop(_slot(desk), None)
    st.rerun()


def _figures(desk: Desk, name: str, rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """The rows as the user leaves them: a field for each figure of a single row, and otherwise a grid."""
    table = desk.topic.model.table(name)
    figures = {column.name: column for column in figures_of(table) if column.name in rows}
    rows = rows.astype(dict.fromkeys(figures, float))
    titles = {
        each.name: f"{_(each.label)} ({_(each.unit)})"
        if each.unit and each.name in figures
        else _(each.label)
        for each in table.columns
    }
    if len(rows) == 1 and len(figures) == rows.shape[1]:
        typed = {
            name: st.number_input(
                label(titles[name]),
                value=None if pd.isna(first := rows[name].iloc[0]) else first,
                step=1.0,
                format="%.12g",
            )
            for name in figures
        }
        return rows.assign(**typed)
    write("p", _(table.label), "caption")
    words = [column for column in rows if column not in figures]
    shown = rows.assign(**{column: rows[column].map(say, na_action="ignore") for column in words})
    height = min(len(rows), 6) * 35 + 38
    edited = st.data_editor(
        shown, hide_index=True, column_config=titles, disabled=words, height=height, key=f"{key}.{name}"
    )
    return rows.assign(**{column: edited[column] for column in figures})


def _new_problems(desk: Desk, changed: Tables) -> list[str]:
    tables = {name: rows for name, rows in changed.items() if len(rows) or name != "distances"}
    try:
        desk.topic.model.load(desk.draft.with_tables(tables, settled=True))
    except InputError as error:
        known = set(map(problem_text, desk.problems))
        return [text for text in map(problem_text, error.problems) if text not in known]
    return []


def _edit(desk: Desk, changed: Tables) -> None:
    (table, rows), *more = changed.items()
    desk.edit(table, rows, **dict(more))


def _slot(desk: Desk) -> str:
    return f"new-place.{desk.topic.model.name}"
