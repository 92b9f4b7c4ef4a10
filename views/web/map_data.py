"""A map as the data that the scripts in `map/` draw: its ground, and the drawing on it."""

import json
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from ..i18n import _, language, say
from ..mapping.clicks import ClickMode
from ..mapping.surroundings import place_name
from ..maps import Frame, Map, Same, Shape, Surroundings
from ..theme import GROUND, INK, PURPLE, RED

# Outlines with more vertices than this are thinned out, or the browser would take seconds over each zoom.
MOST_VERTICES = 90_000


def ground_data(figure: Map) -> bytes:
    """As JSON: all that stays the same from one plan to the next."""
    outlines = Same(area.geometry for area in figure.areas)
    ways = Same((figure.roads or (), figure.rivers or ()))
    return _ground(figure.frame, figure.surroundings, Same(figure.background), outlines, ways, language())


@lru_cache(maxsize=16)
def _ground(
    frame: Frame, around: Surroundings | None, region: Same, areas: Same, ways: Same, _code: str
) -> bytes:
    span = max(frame[2] - frame[0], frame[3] - frame[1])
    per_degree = 10**5 if span < 1 else 10**4 if span < 20 else 10**3

    def packed(geometry: shapely.Geometry) -> list[list[int]]:
        parts = shapely.get_parts(shapely.get_parts(geometry))
        lines = [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]]
        return [_steps(shapely.get_coordinates(line), per_degree) for line in lines]

    def outlines(geometries: Iterable[Any]) -> list[list[list[int]]]:
        shapes = np.array([shape(geometry) for geometry in geometries], object)
        if shapely.get_num_coordinates(shapes).sum() > MOST_VERTICES:
            shapes = shapely.simplify(shapes, span / 4000)
        return [packed(each) for each in shapes]

    shaded = set(map(id, areas))
    data: dict[str, Any] = {
        "frame": frame,
        "perDegree": per_degree,
        "areas": outlines(areas),
        "region": outlines(geometry for geometry in region if id(geometry) not in shaded),
        "rim": 2.4 if span < 10 else 1.2,
        "roads": [_steps(path, per_degree) for path in ways[0]],
        "rivers": [_steps(path, per_degree) for path in ways[1]],
        "colours": {**GROUND, "ink": INK, "red": RED, "changed": PURPLE},
        "words": {
            "zoomIn": _("Zoom in"),
            "zoomOut": _("Zoom out"),
            "showAll": _("Show the whole map"),
            "keys": _("Arrow keys move the map, + and - zoom, and Enter clicks in the middle."),
            "moveTo": _("Now click the new position of {name:raw}.", name="{name}"),
            "changed": _("changed"),
        },
        **{name: [] for name in ("land", "abroad", "districtBorders", "provinceBorders", "names")},
    }
    if around:
        data |= {
            "extent": around.extent,
            "land": packed(around.land),
            "abroad": [packed(part) for part in shapely.get_parts(around.abroad)],
            "districtBorders": packed(around.district_borders),
            "provinceBorders": packed(around.province_borders),
            "names": [
                (place_name(name), level, np.round(spots, 4).tolist()) for name, level, spots in around.names
            ],
        }
    if around and (small := around.locator):
        data["locator"] = {
            "window": small.window,
            "land": packed(small.land),
            "home": packed(small.home),
            "name": place_name(small.name),
        }
    return _json(data)


def drawing_data(figure: Map, mode: ClickMode | None, more: dict[str, Any]) -> bytes:
    """As JSON: the colours of the areas, the lines and the dots, and what a click does."""
    clickable, advice = mode is not None and mode.takes == "shape", _("Click")

    def plain(each: Shape, **own: Any) -> dict[str, Any]:
        """Without the advice on clicking where a click does something else, and without empty fields."""
        tip = [line for line in each.tip if clickable or not (each.key and line.startswith(advice))]
        fields = {**vars(each), "name": say(each.name), "tip": tip, "key": clickable and each.key, **own}
        return {name: value for name, value in fields.items() if value and name not in ("data", "geometry")}

    drawing = {
        **more,
        "title": figure.title,
        "areas": [plain(area) for area in figure.areas],
        "lines": [
            plain(
                line,
                path=_steps(line.path, 10**5),
                width=round(line.width, 2),
                name=line.tip and say(line.name),
            )
            for line in figure.lines
        ],
        "dots": [
            {
                **plain(dot, at=[round(float(each), 5) for each in dot.at]),
                "radius": round(float(dot.radius), 1),
            }
            for dot in sorted(figure.dots, key=lambda dot: (dot.form == "square", -dot.radius))
        ],
        "click": mode
        and {
            "key": mode.key,
            "takes": mode.takes,
            "hint": mode.hint,
            "handles": [handle._asdict() for handle in mode.handles],
        },
    }
    return _json(drawing)


def _steps(path: Sequence[Sequence[float]] | np.ndarray, per_degree: int) -> list[int]:
    """Whole steps from the vertex before, which take a third of the digits."""
    whole = np.rint(np.asarray(path, float)[:, :2] * per_degree).astype(int)
    whole[1:] -= whole[:-1].copy()
    steps: list[int] = whole.ravel().tolist()
    return steps


def _json(data: Any) -> bytes:
    return json.dumps(data, separators=(",", ":"), default=lambda value: value.item()).encode()
