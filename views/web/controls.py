"""Presets, and a widget for each setting, made from its declaration."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from lumbung.models import InputError

from ..i18n import _, say
from ..wording import value_text
from .desk import Desk
from .markup import label
from .state import bound

# Beyond this many rows, a table is edited as a table.
MOST_INPUTS = 12


def rules_switch(desk: Desk) -> None:
    declared = desk.settings.control("rules")
    choices = {choice: _(text) for choice, text in (declared.choices or {}).items()}
    kept = bound(
        f"{desk.topic.model.name}.rules",
        desk.settings.rules,
        lambda rules: desk.change({"rules": rules}),
        "default",
        choices,
    )
    st.segmented_control(
        _(declared.label), required=True, width="stretch", label_visibility="collapsed", **kept
    )


def presets(desk: Desk) -> None:
    offered, model = desk.topic.presets(desk.case), desk.topic.model
    offered = {name: {"rules": desk.settings.rules, **changes} for name, changes in offered.items()}

    def is_on(name: str) -> bool:
        try:
            return dict(model.configure(desk.case, offered[name])) == dict(desk.settings)
        except InputError:
            return False

    current = next((name for name in offered if is_on(name)), "")
    names = ({} if current else {"": _("Your own settings")}) | {name: name for name in offered}

    def apply(name: str) -> None:
        if name:
            desk.change(offered[name], afresh=True)

    st.selectbox(_("Start from"), **bound(f"{model.name}.preset", current, apply, "index", names))


def control(desk: Desk, name: str) -> None:
    if name in desk.topic.hidden_settings(desk.case, desk.settings):
        return
    declared, value = desk.settings.control(name), getattr(desk.settings, name)
    title, about, key = label(_(declared.label)), label(_(declared.help)), f"{desk.topic.model.name}.{name}"

    def change(new: Any) -> None:
        desk.change({name: new})
        st.session_state[f"moved.{desk.topic.model.name}"] = name, _step(_stops(desk, name), value, new)

    if isinstance(value, bool):
        st.toggle(title, help=about, **bound(key, value, change))
    elif declared.choices:
        choices = {choice: label(_(text)) for choice, text in declared.choices.items()}
        st.radio(title, help=about, horizontal=desk.presenting, **bound(key, value, change, "index", choices))
    elif isinstance(value, str):
        st.text_input(title, help=about, **bound(key, value, change))
    elif declared.names_from:
        table, column = declared.names_from.split(".")
        names = {each: say(each) for each in sorted(desk.case[table][column].unique(), key=say)}
        kept = bound(key, list(value), change, "default", names)
        st.multiselect(title, placeholder=_("none"), select_all=False, wrap=True, help=about, **kept)
    elif ordered := _stops(desk, name):
        labels = {stop: value_text(declared, stop, with_unit=False) for stop in ordered}
        unit = f" ({label(_(declared.unit))})" if declared.unit else ""
        if len(labels) > 1:
            st.select_slider(title + unit, help=about, **bound(key, value, change, labels=labels))
    else:
        bounds = desk.settings.bounds(name)
        st.number_input(
            title, int(bounds["ge"]), int(bounds["le"]), step=1, help=about, **bound(key, value, change)
        )


def presented(desk: Desk) -> None:
    """The few settings that a presenter moves, in one row."""
    topic = desk.topic
    plain = [name for name in topic.main_settings if not desk.settings.control(name).names_from]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large", key="stage-controls"):
        for name in topic.presented_settings or plain[:3]:
            control(desk, name)


def neighbours(desk: Desk) -> list[dict[str, Any]]:
    """The changes that more moves of the slider last moved would make, the likeliest first."""
    name, step = st.session_state.get(f"moved.{desk.topic.model.name}", ("", 0))
    if not step or not (stops := _stops(desk, name)):
        return []
    at = stops.index(getattr(desk.settings, name))
    return [{name: stops[to]} for to in (at + step, at - step, at + 2 * step) if 0 <= to < len(stops)]


def _stops(desk: Desk, name: str) -> list[float | None]:
    """None of them for a setting that is no slider."""
    declared, value = desk.settings.control(name), getattr(desk.settings, name)
    if declared.choices or not (stops := list(desk.topic.stops(desk.case).get(name, declared.stops))):
        return []
    # A value from a link or a file need not be one of the stops.
    numbers = sorted({stop for stop in (*stops, value) if stop is not None})
    return [None, *numbers] if stops[0] is None else [*numbers, *[None] * (None in (*stops, value))]


def _step(stops: list[float | None], old: Any, new: Any) -> int:
    if new not in stops:
        return 0
    return -1 if old in stops and stops.index(old) > stops.index(new) else 1


def cell_inputs(desk: Desk, table: str, column: str, title: Callable[[str], str], step: int) -> None:
    """A number box for one column of each row of a small table."""
    rows = desk.case[table]

    def change(row: int, value: float) -> None:
        edited = rows.assign(**{column: rows[column].mask(rows.index == row, value)})
        desk.edit(table, edited.set_axis(edited.index + 2))

    for row, (name, value) in enumerate(zip(rows["name"][:MOST_INPUTS], rows[column], strict=False)):
        kept = bound(f"{table}.{column}.{row}", float(value), partial(change, row))
        st.number_input(label(title(name)), 0.0, step=float(step), format="%.0f", **kept)
