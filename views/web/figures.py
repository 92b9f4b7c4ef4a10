"""The key figures on the page, each with how the last change moved it."""

from html import escape
from math import isfinite
from typing import Any

import streamlit as st

from ..blocks import KeyFigure
from ..comparison import change_text
from ..i18n import MISSING, _
from ..scene import Scene
from ..topic import Topic
from .markup import tag


def show_figures(topic: Topic, scene: Scene[Any]) -> None:
    figures, asked = topic.figures(scene), (scene.case.fingerprint, scene.settings)
    slot = f"figures.{topic.model.name}"
    where = scene.case.region, scene.at_home
    last_where, last_asked, last, before = st.session_state.get(slot, (where, asked, (), ()))
    # Another region's figures are no earlier state of this one's.
    before = () if last_where != where else before if last_asked == asked else last
    st.session_state[slot] = where, asked, figures, before
    earlier = {figure.label: figure for figure in before}
    cards = "".join(_card(figure, earlier.get(figure.label)) for figure in figures)
    st.html(f'<div class="figures">{cards}</div>')


def _card(figure: KeyFigure, before: KeyFigure | None) -> str:
    reading = tag("p", figure.text(figure.value), "value") + _move(before, figure)
    label, against = tag("p", figure.label, "label"), tag("p", figure.against, "against")
    return f'<div class="figure">{label}<div class="reading">{reading}</div>{against}</div>'


def _move(before: KeyFigure | None, now: KeyFigure) -> str:
    if before is None or before.unit != now.unit:
        return ""
    if not isfinite(before.value - now.value) or change_text(before, now) == MISSING:
        return ""
    was = escape(_("Before the last change: {value}", value=before.text(before.value)))
    return f'<p class="move" title="{was}">{escape(change_text(before, now))}</p>'
