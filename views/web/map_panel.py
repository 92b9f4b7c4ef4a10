"""A page's main map, with its legend and what a click on it does."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ..maps import Map
from ..scene import Scene
from .desk import Desk
from .leaflet import show_map
from .markup import legend_html
from .render import Renderer
from .state import visitor

MAP_HEIGHT = 440


def map_panel(desk: Desk, scene: Scene[Any]) -> Map:
    topic, renderer = desk.topic, Renderer(desk, scene)
    main, side = st.columns((4, 1))
    with side, st.container(key="beside-map"):
        figure = topic.map(replace(scene, ask=partial(renderer.ask, narrow=True)))
        st.html(legend_html(figure.legend))
        st.space("xsmall")
        renderer.picture_buttons(figure)
    with main:
        on_click = desk.toggle if topic.toggles else None
        height, font = (
            MAP_HEIGHT + 40 * desk.presenting - 80 * (desk.step is not None),
            16 if desk.presenting else 12,
        )
        show_map(figure, f"{topic.model.name}.map", height, on_click, visitor().street_tiles, font)
    return figure
