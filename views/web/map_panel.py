"""A page's main map, with its legend and what a click on it does."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from uuid import uuid4

import streamlit as st

from ..i18n import _
from ..mapping.changes import changes_between
from ..mapping.clicks import ClickMode
from ..mapping.finishing import finished
from ..maps import Map
from ..placing.sites import Tables
from ..placing.sites_map import sites_map
from ..scene import Scene
from .desk import Desk
from .leaflet import show_map
from .markup import legend_html
from .render import Renderer
from .site_clicks import desk_tables, new_place_form, site_modes
from .state import bound, visitor


class _Shown(NamedTuple):
    """The map that this visitor saw last, the plan and choices behind it, and what was marked on it."""

    figure: Map
    plan: Any
    choices: Mapping[str, Any]
    marks: dict[str, Any] | None


def map_panel(desk: Desk, scene: Scene[Any], more: Sequence[ClickMode] = ()) -> Map:
    """The plan's map. `more` are further things that a click can do."""
    renderer, tables = Renderer(desk, scene), desk_tables(desk)
    main, side = _columns(desk)
    with side:
        figure = desk.topic.map(replace(scene, ask=partial(renderer.ask, narrow=True)))
        mode = _click_mode(desk, tables, more)
        # A diagram has no positions to click, and the plan's map does not show a draft that has faults.
        if mode and mode.takes != "shape" and (figure.diagram or desk.problems):
            figure = _places(desk, tables)
        figure = finished(figure, scene.case)
        st.html(legend_html(figure.legend))
        st.space("xsmall")
        renderer.picture_buttons(figure)
    with main:
        _show(desk, figure, mode, _marks(desk, scene, figure))
    return figure


def sites_panel(desk: Desk, more: Sequence[ClickMode] = (), bare: bool = False) -> Map:
    """The places alone, which needs no plan and no valid case. With `bare`, a new one gets no figures."""
    tables = desk_tables(desk)
    main, side = _columns(desk)
    # Until the draft is valid, the case and its roads are still those of the data before.
    figure = finished(_places(desk, tables), replace(desk.case, roads=None) if desk.problems else desk.case)
    with side:
        mode = _click_mode(desk, tables, more, bare)
        st.html(legend_html(figure.legend))
    with main:
        _show(desk, figure, mode, None)
    return figure


def _columns(desk: Desk) -> tuple[Any, Any]:
    presented = "-presented" if desk.presenting else ""
    main, side = st.container(key=f"map-row{presented}").columns((4, 1))
    return main.container(key=f"main-map{presented}"), side.container(key="beside-map")


def _show(desk: Desk, figure: Map, mode: ClickMode | None, marks: dict[str, Any] | None) -> None:
    show_map(figure, f"{desk.topic.model.name}.map", tiles=visitor().street_tiles, mode=mode, changes=marks)
    new_place_form(desk)


def _places(desk: Desk, tables: Tables) -> Map:
    topic = desk.topic
    near = next((each.near for each in topic.placed if each.near), "")
    is_home = not desk.problems and topic.model.is_home(desk.case)
    listed = getattr(desk.settings, topic.toggles) if topic.toggles and not desk.problems else None
    return sites_map(topic, tables, desk.draft.region or (near if is_home else ""), listed)


def _click_mode(
    desk: Desk, tables: Tables, more: Sequence[ClickMode], bare: bool = False
) -> ClickMode | None:
    """Draws the choice, except in the presentation view, where a click changes no data."""
    topic, slot = desk.topic, f"click.{desk.topic.model.name}"
    usual = None
    if topic.toggles and not desk.problems:
        title = _("Change {setting:raw}", setting=_(desk.settings.control(topic.toggles).label).lower())
        usual = ClickMode("", title, lambda click: desk.toggle(click.key), "shape")
    if desk.presenting:
        return next((mode for mode in more if mode.key == st.session_state.get(slot)), usual)
    modes = {mode.key: mode for mode in (*more, *site_modes(desk, tables, bare))}
    chosen = st.session_state.get(slot, "")
    if chosen not in modes:
        # One place without a position leads on to the next, and an empty table asks for its first row.
        following = [key for key in modes if key.startswith("place:") and chosen.startswith("place:")]
        empty = [f"add:{name}" for name, rows in tables.items() if rows.empty and f"add:{name}" in modes]
        chosen = st.session_state[slot] = [*following, *empty, ""][0]
    if modes:
        labels = {
            "": usual.label if usual else _("Nothing"),
            **{key: each.label for key, each in modes.items()},
        }
        choose = partial(st.session_state.__setitem__, slot)
        st.selectbox(_("A click on the map"), **bound(f"{slot}.box", chosen, choose, "index", labels))
    return modes.get(chosen, usual)


def _marks(desk: Desk, scene: Scene[Any], figure: Map) -> dict[str, Any] | None:
    """What differs from the map before, if that was of other settings or data, seen in the same way."""
    slot, plan = f"shown.{desk.topic.model.name}", (scene.case.fingerprint, scene.settings)
    last: _Shown | None = st.session_state.get(slot)
    marks = None
    if last and (last.figure.key, last.figure.diagram, last.choices) == (
        figure.key,
        figure.diagram,
        desk.choices,
    ):
        if last.plan == plan:
            marks = last.marks if len(last.figure.areas) == len(figure.areas) else None
        elif any(changes := changes_between(last.figure, figure)):
            marks = {"id": uuid4().hex, **changes._asdict()}
    st.session_state[slot] = _Shown(figure, plan, dict(desk.choices), marks)
    return marks
