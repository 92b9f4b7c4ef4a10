"""A map, drawn for the page with Leaflet and no network.

The base map stays the same between runs, which keeps the zoom. All that changes goes to `map.js` as data.
"""

import base64
import json
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import folium
import streamlit as st
from folium.template import Template
from streamlit_folium import st_folium

from ..i18n import _, say
from ..maps import Map, Shape
from ..theme import BORDER, INK, LAND, RED

HERE = Path(__file__).parent


class _Script(folium.MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}{{ this.call }}({{ this._parent.get_name() }}, "
        "{{ this.data }});{% endmacro %}"
    )

    def __init__(self, call: str, data: Any) -> None:
        super().__init__()
        # As Base64, users' text is safe from the templating and the renaming that scripts go through.
        self.call, self.data = (
            call,
            f'JSON.parse(atob("{base64.b64encode(json.dumps(data).encode()).decode()}"))',
        )

    def render(self, **_kwargs: Any) -> str:
        """streamlit-folium reads the template itself. Folium's own rendering would only compile the data."""
        return ""


@cache
def _scripts() -> list[tuple[str, str]]:
    package = find_spec("js_lib_leaflet")
    assert package and package.origin
    folder = Path(package.origin).parent / "static" / "js_lib_leaflet"
    style = (folder / "leaflet.css").read_text(encoding="utf-8") + (HERE / "map.css").read_text(
        encoding="utf-8"
    )
    # A style sheet would arrive after the map has measured itself, so the script carries the styles.
    ours = f"const STYLE = {json.dumps(style)};\n{(HERE / 'map.js').read_text(encoding='utf-8')}"
    sources = {"leaflet": (folder / "leaflet.js").read_bytes(), "lumbung": ours.encode()}
    return [
        (name, f"data:text/javascript;base64,{base64.b64encode(source).decode()}")
        for name, source in sources.items()
    ]


def show_map(
    figure: Map,
    key: str,
    height: int,
    on_click: Callable[[str], None] | None = None,
    tiles: bool = False,
    font: int = 12,
) -> None:
    base = folium.Map(
        tiles=None, zoom_control=False, zoom_snap=0.1, scroll_wheel_zoom=False, attribution_control=False
    )
    base.default_js, base.default_css = _scripts(), []
    _Script(
        "lumbungFrame",
        {"frame": figure.frame, "diagram": figure.diagram, "zoom": [_("Zoom in"), _("Zoom out")]},
    ).add_to(base)
    layer = folium.FeatureGroup()
    _Script("lumbungDraw", _drawing(figure, on_click is not None, tiles and not figure.diagram, font)).add_to(
        layer
    )
    key = f"{key}.{height}.{hash((figure.frame, _('Zoom in')))}"

    def clicked() -> None:
        if on_click and (name := st.session_state[key].get("clicked")):
            on_click(name)

    st_folium(
        base,
        key,
        height,
        returned_objects=[],
        feature_group_to_add=layer,
        use_container_width=True,
        on_change=clicked,
    )


def _drawing(figure: Map, clickable: bool, tiles: bool, font: int) -> dict[str, Any]:
    def plain(shape: Shape) -> dict[str, Any]:
        return {**vars(shape), "name": say(shape.name), "key": shape.key if clickable else None, "data": None}

    return {
        "background": figure.background,
        "areas": [plain(area) for area in figure.areas],
        "lines": [plain(line) for line in figure.lines],
        "dots": [
            plain(dot) for dot in sorted(figure.dots, key=lambda dot: (dot.form == "square", -dot.radius))
        ],
        "colours": {"land": LAND, "border": BORDER, "ink": INK, "red": RED},
        "tiles": tiles,
        "font": font,
    }
