"""The tabs below the map. Only the open one is built."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from lumbung.models.core.jobs import Job

from ..i18n import _
from ..scene import Scene
from ..topic import Section
from . import own_data
from .compare import compare_tab
from .desk import Desk
from .filling import filling
from .markup import label
from .render import Renderer
from .state import bound


def show_tabs(desk: Desk, scene: Scene[Any]) -> None:
    sections = [s for s in desk.topic.sections if (not desk.presenting if s.technical else scene.plan.found)]
    tabs: dict[str, tuple[str, Callable[[], None]]] = {
        section.key: (
            _(section.title),
            partial(filling, "tab", desk, scene, partial(_section, desk, section), progress=True),
        )
        for section in sections
    }
    method = tabs.pop("method", None)
    tabs["compare"] = _("Compare"), partial(filling, "tab", desk, scene, partial(_compare, desk))
    if method:
        tabs |= {"data": (_("Data"), partial(own_data.data_tab, desk)), "method": method}
    first = next(iter(tabs)) if scene.plan.found or not method else "data"
    current = desk.tab if desk.tab in tabs else first
    titles = {key: label(title) for key, (title, _draw) in tabs.items()}
    kept = bound(f"{desk.topic.model.name}.tab", current, partial(setattr, desk, "tab"), "default", titles)
    with st.tabs(kept.pop("options"), **kept)[list(tabs).index(current)]:
        tabs[current][1]()


def _section(desk: Desk, section: Section, scene: Scene[Any]) -> list[Job]:
    """Gives the jobs that its first unfinished block waits for."""
    renderer, first = Renderer(desk, scene), list[Job]()
    scene.ask = renderer.ask
    for block in section.build(scene):
        first = first or list(scene.unfinished)
        renderer.draw([block])
    return first


def _compare(desk: Desk, scene: Scene[Any]) -> None:
    renderer = Renderer(desk, scene)
    scene.ask = renderer.ask
    compare_tab(desk, scene, renderer)
