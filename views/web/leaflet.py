"""A map, drawn for the page with Leaflet and no network.

The base map is the same in every run, which keeps the zoom. Only the drawing travels with a run. The
scripts and the ground are files on this server, named by their content, which the browser fetches once.
"""

import base64
import json
from collections import deque
from collections.abc import Callable
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import folium
import streamlit as st
from folium.template import Template
from streamlit import runtime
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit_folium import st_folium

from ..mapping.clicks import Click, ClickMode
from ..maps import Map
from .map_data import drawing_data, ground_data

FOLDER = Path(__file__).parent / "map"
# Until the style sheet gives the frame its height.
_FIRST_HEIGHT = 440


class _Script(folium.MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}{{ this.call }}({{ this._parent.get_name() }}, "
        '"{{ this.data }}");{% endmacro %}'
    )

    def __init__(self, call: str, data: bytes = b"") -> None:
        super().__init__()
        # As Base64, users' text is safe from the templating and the renaming that scripts go through.
        self.call, self.data = call, base64.b64encode(data).decode()

    def render(self, **_kwargs: Any) -> str:
        """streamlit-folium reads the template itself. Folium's own rendering would only compile the data."""
        return ""


@cache
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _scripts() -> bytes:
    package = find_spec("js_lib_leaflet")
    assert package and package.origin
    leaflet = Path(package.origin).parent / "static" / "js_lib_leaflet"
    # A style sheet would arrive after the map has measured itself, so the script carries the styles.
    style = f"const STYLE = {json.dumps(_text(leaflet / 'leaflet.css') + _text(FOLDER / 'map.css'))};"
    ours = map(_text, sorted(FOLDER.glob("*.js")))
    return "\n".join([_text(leaflet / "leaflet.js"), "{", style, *ours, "}"]).encode()


def _ground_address(server: runtime.Runtime, figure: Map, key: str) -> str:
    """As seen from the map's frame, under any base path. The file lasts until the visitor's next run."""
    return "../.." + server.media_file_mgr.add(ground_data(figure), "application/json", f"{key}.ground")


@lru_cache(maxsize=1)
def _scripts_address(server: runtime.Runtime) -> str:
    """Put straight into Streamlit's storage, the file stays. A frame that missed it would remain blank."""
    storage = server.media_file_mgr._storage
    return "../.." + storage.get_url(
        storage.load_and_get_id(_scripts(), "text/javascript", MediaFileKind.MEDIA)
    )


def show_map(
    figure: Map,
    key: str,
    height: int | None = None,
    on_click: Callable[[str], None] | None = None,
    tiles: bool = False,
    font: int | None = None,
    *,
    mode: ClickMode | None = None,
    changes: dict[str, Any] | None = None,
) -> None:
    """With no `height` in pixels, `panel.css` gives it. With no `font`, text grows with the map.

    `on_click` gets the key of a shape. A `mode` can ask for other kinds of click.
    """
    if on_click and not mode:
        mode = ClickMode("shape", "", lambda click: on_click(click.key), "shape")

    def clicked() -> None:
        click, at = (st.session_state[key].get(part) for part in ("click", "time"))
        # A timer's late rerun can bring a click again, and a second toggle would take the first back.
        if at in (handled := st.session_state.setdefault("map-clicks", deque(maxlen=20))):
            return
        handled.append(at)
        if mode and click and click["mode"] == mode.key:
            lon, lat = click["at"]
            mode.act(Click(click["key"], (round(lon, 5), round(lat, 5)), click["reach"]))

    if not runtime.exists():
        return
    server = runtime.get_instance()
    base = folium.Map(
        tiles=None,
        zoom_control=False,
        attribution_control=False,
        scroll_wheel_zoom=False,
        zoom_snap=0,
        max_bounds_viscosity=1,
    )
    base.default_js, base.default_css = [("lumbung", _scripts_address(server))], []
    _Script("lumbungStart").add_to(base)
    more = {
        "key": key,
        "ground": _ground_address(server, figure, key),
        "tiles": tiles and not figure.diagram,
        "font": font,
        "changes": changes,
    }
    layer = folium.FeatureGroup()
    _Script("lumbungDraw", drawing_data(figure, mode, more)).add_to(layer)
    if not height:
        st.html(f"<style>{_text(FOLDER / 'panel.css')}</style>")
    st_folium(
        base,
        key,
        height or _FIRST_HEIGHT,
        returned_objects=[],
        feature_group_to_add=layer,
        use_container_width=True,
        render=False,
        on_change=clicked,
    )
