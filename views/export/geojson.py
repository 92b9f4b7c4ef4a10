"""A map's shapes as GeoJSON."""

import json
from typing import Any

import numpy as np

from ..maps import Map, Shape
from ..scene import Scene
from .captions import credit


def to_geojson(figure: Map, scene: Scene[Any]) -> bytes:
    """A diagram's positions are made up, so its features have no geometry."""

    def feature(shape: Shape, kind: str, geometry: Any) -> dict[str, Any]:
        properties = {
            "kind": kind,
            "name": shape.name,
            **{name: np.asarray(value).item() for name, value in shape.data.items()},
        }
        return {"type": "Feature", "properties": properties, "geometry": None if figure.diagram else geometry}

    features = [
        *(feature(area, "area", area.geometry) for area in figure.areas),
        *(feature(line, "link", {"type": "LineString", "coordinates": line.path}) for line in figure.lines),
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
