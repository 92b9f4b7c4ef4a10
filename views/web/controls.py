"""The sidebar: presets, and a widget for each setting, made from its declaration."""

from collections.abc import Callable
from typing import get_args

import streamlit as st

from ..i18n import _, say
from ..wording import value_text
from .desk import Desk
from .markup import label
from .state import bound

# Beyond this many rows, a table is edited as a table.
MOST_INPUTS = 12


def presets(desk: Desk) -> None:
    offered, model = desk.topic.presets(desk.case), desk.topic.model
    defaults = dict(model.configure(desk.case, {}))

    def is_on(name: str) -> bool:
        wanted = {**defaults, **offered[name]}
        return all(
            set(value) == set(wanted[key]) if isinstance(value, tuple) else value == wanted[key]
            for key, value in desk.settings
        )

    names = list(offered)
    current = next((index for index, name in enumerate(names) if is_on(name)), None)
    chosen = bound(
        f"{model.name}.preset", current, lambda at: at is None or desk.change(offered[names[at]], afresh=True)
    )
    st.selectbox(
        _("Start from"),
        range(len(names)),
        None,
        names.__getitem__,
        placeholder=_("Your own settings"),
        **chosen,
    )


def control(desk: Desk, name: str) -> None:
    settings = desk.settings
    declared, value = settings.control(name), getattr(settings, name)
    title, about = label(_(declared.label)), label(_(declared.help))
    key = f"{desk.topic.model.name}.{name}"
    kept = bound(
        key, list(value) if isinstance(value, tuple) else value, lambda new: desk.change({name: new})
    )
    if isinstance(value, bool):
        st.toggle(title, help=about, **kept)
    elif declared.choices:
        st.radio(
            title,
            list(declared.choices),
            format_func=lambda choice: value_text(declared, choice),
            help=about,
            **kept,
        )
    elif declared.names_from:
        table, column = declared.names_from.split(".")
        names = sorted(desk.case[table][column].unique())
        st.multiselect(
            title,
            names,
            format_func=say,
            placeholder=_("none"),
            select_all=False,
            wrap=True,
            help=about,
            **kept,
        )
    elif stops := list(desk.topic.stops(desk.case).get(name, declared.stops)):
        unit = f" ({label(_(declared.unit))})" if declared.unit else ""
        st.select_slider(
            title + unit,
            _with(stops, value),
            format_func=_distinct(lambda stop: value_text(declared, stop, False)),
            help=about,
            **kept,
        )
    else:
        bounds, optional = (
            settings.bounds(name),
            type(None) in get_args(type(settings).model_fields[name].annotation),
        )
        empty = {"value": None, "placeholder": _(declared.unset_label)} if optional else {}
        st.number_input(title, int(bounds["ge"]), int(bounds["le"]), step=1, help=about, **empty, **kept)


def _with(stops: list[float | None], value: float | None) -> list[float | None]:
    """A value from a link or a file need not be one of the stops."""
    numbers = sorted({stop for stop in (*stops, value) if stop is not None})
    ordered: list[float | None] = (
        [None, *numbers] if stops[0] is None else [*numbers, *[None] * (None in stops)]
    )
    return ordered if len(ordered) > 1 else ordered * 2


def _distinct(text: Callable[[float | None], str]) -> Callable[[float | None], str]:
    """The slider tells its stops apart by their labels, so two that round alike must differ unseen."""
    seen: dict[str, list[float | None]] = {}

    def distinct(stop: float | None) -> str:
        alike = seen.setdefault(text(stop), [])
        alike += [] if stop in alike else [stop]
        return text(stop) + "\u2060" * alike.index(stop)

    return distinct


def cell_inputs(desk: Desk, table: str, column: str, title: Callable[[str], str], step: int) -> None:
    """A number box for one column of each row of a small table."""
    rows = desk.case[table]

    def change(row: int, value: float) -> None:
        edited = rows.assign(**{column: rows[column].mask(rows.index == row, value)})
        desk.edit(table, edited.set_axis(edited.index + 2))

    for row, (name, value) in enumerate(zip(rows["name"][:MOST_INPUTS], rows[column], strict=False)):
        kept = bound(f"{table}.{column}.{row}", float(value), lambda new, row=row: change(row, new))
        st.number_input(label(title(name)), 0.0, step=float(step), format="%.0f", **kept)
