"""A map's shapes as GeoJSON, after RFC 7946."""

import json
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping
from shapely.geometry import shape as from_geojson

from ..mapping.finishing import finished
from ..maps import Geometry, Map, Shape
from ..scene import Scene
from .captions import credit


def to_geojson(figure: Map, scene: Scene[Any]) -> bytes:
    """A diagram's positions are made up, so its features have no geometry."""
    figure = finished(figure, scene.case)

    def feature(shape: Shape, kind: str, geometry: Any) -> dict[str, Any]:
        properties = {
            "kind": kind,
            "name": shape.name,
            **{name: _plain(value) for name, value in shape.data.items()},
        }
        return {"type": "Feature", "properties": properties, "geometry": None if figure.diagram else geometry}

    features = [
        *(feature(area, "area", _oriented(area.geometry)) for area in figure.areas),
        *(
            feature(line, "link", {"type": "LineString", "coordinates": np.round(line.path, 6).tolist()})
            for line in figure.lines
        ),
        *(
            feature(dot, "place", {"type": "Point", "coordinates": dot.at})
            for dot in figure.dots
            if dot.radius
        ),
    ]
    about = {"credit": f"{credit(scene)} {figure.credit}".strip(), "settings": dict(scene.plan.settings)}
    return json.dumps(
        {"type": "FeatureCollection", **about, "features": features}, ensure_ascii=False
    ).encode()


def _oriented(geometry: Geometry) -> Any:
    """Outer rings run counter-clockwise, and holes clockwise."""
    return mapping(shapely.orient_polygons(from_geojson(geometry)))


def _plain(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    plain = np.asarray(value).item()
    return None if isinstance(plain, float) and not np.isfinite(plain) else plain
