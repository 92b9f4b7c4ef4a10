"""The floor: a bare Streamlit page with one slider and one map. Leaflet is inlined, to work offline."""

import base64
from importlib.util import find_spec
from pathlib import Path

import folium
import streamlit as st
from streamlit_folium import st_folium

radius = st.slider("Radius", 5, 50, 10)
st.html(f'<p class="answer figures">{radius}</p>')
package = find_spec("js_lib_leaflet")
assert package and package.origin
leaflet = (Path(package.origin).parent / "static" / "js_lib_leaflet" / "leaflet.js").read_bytes()
base = folium.Map((-6.9, 107.6), tiles=None)
base.default_js = [("leaflet", f"data:text/javascript;base64,{base64.b64encode(leaflet).decode()}")]
base.default_css = []
layer = folium.FeatureGroup()
folium.CircleMarker((-6.9, 107.6), radius).add_to(layer)
st_folium(base, "map", returned_objects=[], feature_group_to_add=layer)
