"""The sidebar: the rules, the presets and the few settings that matter, with the rest folded away."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ..i18n import _
from ..rules import rules_effect
from ..scene import Scene
from . import controls, own_data
from .desk import Desk
from .filling import filling
from .markup import write
from .state import bound, language_switch, visitor


def show_sidebar(desk: Desk, more_controls: Callable[[Desk], None] | None) -> Callable[[Scene[Any]], None]:
    """Gives the function that adds the line on what the rules change, once the plan is there."""
    if desk.presenting:
        return lambda _scene: None
    with st.sidebar:
        return _controls(desk, more_controls)


def _controls(desk: Desk, more_controls: Callable[[Desk], None] | None) -> Callable[[Scene[Any]], None]:
    language_switch()
    controls.rules_switch(desk)
    effect = st.container(key="rules-effect")
    controls.presets(desk)
    for name in desk.topic.main_settings:
        controls.control(desk, name)
    if more_controls:
        more_controls(desk)
    # Every widget costs time on every change, so these exist only while they are in sight.
    with (more := st.expander(_("More settings"), key="more-settings", on_change="rerun")):
        if more.open:
            _more_settings(desk)
    with (own := st.expander(_("Use your own data"), key="own-data", on_change="rerun")):
        if own.open:
            own_data.uploader(desk, "sidebar")

    def say_effect(scene: Scene[Any]) -> None:
        with effect:
            filling("rules", desk, scene, lambda own: write("p", rules_effect(desk.topic, own), "quiet"))

    return say_effect


def _more_settings(desk: Desk) -> None:
    rest = [name for name, _value in desk.settings if name not in ("rules", *desk.topic.main_settings)]
    for name in sorted(rest, key=lambda name: name in ("gap", "time_limit", "seed")):
        controls.control(desk, name)
    tiles = bound("tiles", visitor().street_tiles, partial(setattr, visitor(), "street_tiles"))
    st.toggle(
        _("Street map"), help=_("Loads map tiles from OpenStreetMap, so it needs the internet."), **tiles
    )
