"""What lies under a picture's data: sea, land, borders and names, with the locator and the scale bar."""

from collections.abc import Iterable
from math import cos, radians
from typing import Any

import numpy as np
import shapely
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from shapely.geometry import shape

from ..axes import round_step
from ..i18n import say
from ..mapping.surroundings import place_name
from ..maps import Frame, Locator, Map, Surroundings
from ..theme import GROUND, INK, MUTED, RULE
from .canvas import text_width, wrapped
from .map_labels import Label, Room

KM_PER_DEGREE = 111.195


class Sheet:
    """Axes that count in points, with a frame fitted into them. `pixel` is the size of a screen's pixel."""

    def __init__(self, axes: Axes, frame: Frame, width: float, height: float) -> None:
        self.axes, self.width, self.height = axes, width, height
        axes.set(xlim=(0, width), ylim=(0, height), xticks=[], yticks=[])
        axes.spines[:].set(color=RULE, zorder=9)
        west, south, east, north = frame
        self._centre = np.array([west + east, south + north]) / 2
        self._stretch = np.array([cos(radians(self._centre[1])), 1])
        self.zoom = min(width / ((east - west) * self._stretch[0]), height / (north - south))
        self.pixel = min(1.25, max(height / 440, 0.45))

    def project(self, positions: Any) -> np.ndarray:
        shifted = np.asarray(positions, float)[..., :2] - self._centre
        return np.asarray(shifted * self._stretch * self.zoom + [self.width / 2, self.height / 2])

    def polygons(self, geometries: Iterable[Any], **style: Any) -> None:
        """From GeoJSON or Shapely. What is out of view is cut off, or an SVG would carry all of it."""
        paths = []
        for geometry in geometries:
            parts = shapely.get_parts(shapely.get_parts(shapely.orient_polygons(self.seen(geometry))))
            rings = (Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(parts))
            paths.append(Path.make_compound_path(*rings))
        self.axes.add_collection(PathCollection(paths, joinstyle="round", **style), autolim=False)

    def lines(self, geometry: shapely.Geometry, **style: Any) -> None:
        paths = [shapely.get_coordinates(part) for part in shapely.get_parts(self.seen(geometry))]
        self.axes.add_collection(LineCollection(paths, joinstyle="round", **style), autolim=False)

    def write(self, label: Label, **style: Any) -> None:
        self.axes.text(
            label.x, label.y, label.text, size=label.size, ha="center", va="center_baseline", **style
        )

    def seen(self, geometry: Any) -> shapely.Geometry:
        flat = shapely.transform(
            geometry if isinstance(geometry, shapely.Geometry) else shape(geometry), self.project
        )
        return shapely.clip_by_rect(flat, -9, -9, self.width + 9, self.height + 9)


def draw_ground(sheet: Sheet, drawing: Map) -> None:
    around, pixel = drawing.surroundings, sheet.pixel
    sheet.axes.set_facecolor(GROUND["sea" if around else "region"])
    if around:
        coast: dict[str, Any] = {"edgecolor": GROUND["coast"], "linewidth": 0.7 * pixel, "zorder": 0.1}
        sheet.polygons([around.abroad], facecolor=GROUND["abroad"], **coast)
        sheet.polygons([around.land], facecolor=GROUND["land"], **coast)
        sheet.lines(around.district_borders, color=GROUND["district"], linewidth=0.8 * pixel, zorder=0.4)
        sheet.lines(around.province_borders, color=GROUND["province"], linewidth=pixel, zorder=1.1)
    # Every outline gets a rim, and is then filled over it. What is left is the rim of the whole.
    shaded = {id(area.geometry): area.geometry for area in drawing.areas}
    region = [geometry for geometry in drawing.background if id(geometry) not in shaded]
    rim = (2.2 if drawing.frame[2] - drawing.frame[0] < 10 else 1.1) * pixel
    sheet.polygons(
        [*region, *shaded.values()], facecolor="none", edgecolor=GROUND["rim"], linewidth=rim, zorder=0.2
    )
    sheet.polygons(
        region, facecolor=GROUND["region"], edgecolor=GROUND["district"], linewidth=0.6 * pixel, zorder=0.3
    )
    for paths, kind, width in ((drawing.rivers, "river", 1.2), (drawing.roads, "road", 0.8)):
        lines = shapely.MultiLineString([np.asarray(path) for path in paths])
        sheet.lines(lines, color=GROUND[kind], linewidth=width * pixel, alpha=0.75, zorder=1.2)


def name_surroundings(sheet: Sheet, around: Surroundings, room: Room, said: set[str]) -> None:
    for name, level, spots in (each for each in around.names if each.text not in said):
        is_small = level == "subdistrict"
        text, size = name if is_small else place_name(name).upper(), 0.62 * rcParams["font.size"]
        for *at, reach in spots:
            x, y = sheet.project(at)
            roomy = reach * sheet.zoom > text_width(text, size) / (7 if level == "province" else 4)
            if roomy and (label := room.exactly(Label(text, x, y, size), 1.6 * size if is_small else 4)):
                style = {"style": "italic", "alpha": 0.8} if is_small else {}
                sheet.write(label, color=GROUND["name"], zorder=1.3, **style)
                break


def draw_locator(axes: Axes, locator: Locator, frame: Frame, left: float, widest: float) -> float:
    """Draws it at the foot of the axes, from `left`, and gives its height with its name."""
    (west, south, east, north), size = locator.window, 0.62 * rcParams["font.size"]
    aspect = (north - south) / ((east - west) * cos(radians((south + north) / 2)))
    width = min(widest, 0.55 * widest / aspect)
    inset = axes.inset_axes((left, 0, width, width * aspect), transform=axes.transData)
    sheet = Sheet(inset, locator.window, width, width * aspect)
    inset.set_facecolor(GROUND["sea"])
    for geometry, colour in ((locator.land, GROUND["land"]), (locator.home, GROUND["province"])):
        sheet.polygons([geometry], color=colour, linewidth=0.4)
    low, high = sheet.project(np.reshape(frame, (2, 2)))
    across, up = np.maximum(high - low, widest / 30)
    corner = (low + high) / 2 - (across / 2, up / 2)
    inset.add_patch(Rectangle(tuple(corner), across, up, fill=False, edgecolor=INK, linewidth=size / 9))
    lines = wrapped(place_name(locator.name), size, widest)
    inset.set_title("\n".join(lines), size=size, color=MUTED, loc="left", pad=size / 3)
    return width * aspect + 1.4 * size * len(lines)


def draw_scale_bar(sheet: Sheet, room: Room) -> None:
    font, km_per_point = rcParams["font.size"], KM_PER_DEGREE / sheet.zoom
    km = round_step(sheet.width * km_per_point / 14)
    length = km / km_per_point
    across, up = [font, font, font + length, font + length], [1.4 * font, font, font, 1.4 * font]
    sheet.axes.plot(across, up, color=MUTED, linewidth=font / 14, zorder=5)
    sheet.write(Label(f"{say(km)} km", font + length / 2, 1.6 * font, 0.7 * font), color=MUTED, zorder=5)
    room.take((0, 0, 2 * font + length, 2.4 * font))
