"""A map, drawn with Matplotlib: its data on its ground, with a legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects, rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely.ops import substring

from ..maps import Dot, Key, Line, Map
from ..theme import BORDER, INK, RED
from .canvas import canvas, saved, wrapped
from .chart_picture import Box
from .map_ground import KM_PER_DEGREE as KM_PER_DEGREE
from .map_ground import Sheet, draw_ground, draw_locator, draw_scale_bar, name_surroundings
from .map_labels import CROWD, Room

_MARKERS = {"disc": "o", "ring": "o", "square": "s", "cross": "X"}
_RED_ZONE: dict[str, Any] = {"facecolor": "none", "edgecolor": RED, "hatch": "////"}


def draw_map(figure: Figure, box: Box, drawing: Map) -> None:
    """The legend and the locator stand to the right of the map."""
    font, (left, bottom, full_width, height) = rcParams["font.size"], box
    width, size = full_width - 15.5 * font, figure.get_size_inches() * 72
    axes = figure.add_axes((left / size[0], bottom / size[1], width / size[0], height / size[1]))
    sheet, room = Sheet(axes, drawing.frame, width, height), Room(width, height)
    _shapes(sheet, drawing, room)
    if not drawing.diagram:
        draw_scale_bar(sheet, room)
    _labels(sheet, drawing, room)
    if around := drawing.surroundings:
        name_surroundings(sheet, around, room, {dot.label for dot in drawing.dots})
    if around and around.locator:
        height -= draw_locator(axes, around.locator, drawing.frame, width + 0.9 * font, 10 * font)
    _legend(axes, drawing.legend, height)


def thumbnail(drawing: Map, width: int = 640, height: int = 400) -> bytes:
    """A PNG of so many pixels, with no text: the same in every language. Show it at half that size."""
    with canvas(width / 144, height / 144, 7) as figure:
        sheet = Sheet(figure.add_axes((0, 0, 1, 1)), drawing.frame, width / 2, height / 2)
        sheet.axes.spines[:].set_visible(False)
        _shapes(sheet, drawing, Room(0, 0))
        return saved(figure, "png", 144)


def _shapes(sheet: Sheet, drawing: Map, room: Room) -> None:
    draw_ground(sheet, drawing)
    areas, pixel = drawing.areas, sheet.pixel
    thin = 0.5 if len(areas) > 300 else 1
    fills = [area.colour for area in areas]
    sheet.polygons(
        (each.geometry for each in areas), facecolor=fills, edgecolor="white", linewidth=0.6 * thin * pixel
    )
    red = (area.geometry for area in areas if area.red_zone)
    sheet.polygons(red, linewidth=1.6 * thin * pixel, zorder=1.5, **_RED_ZONE)
    dots = sorted(drawing.dots, key=lambda dot: -dot.radius)
    points = sheet.project(np.reshape([dot.at for dot in dots], (-1, 2)))
    radii = {tuple(dot.at): dot.radius * pixel for dot in reversed(dots)}
    for faint in (True, False):
        _lines(
            sheet,
            [line for line in drawing.lines if line.faint == faint],
            radii,
            room,
            0.35 if faint else 0.9,
        )
    _dots(sheet.axes, dots, points, pixel)
    for dot, (x, y) in zip(dots, points, strict=True):
        if radius := dot.radius * pixel:
            room.take((x - radius, y - radius, x + radius, y + radius), np.inf if dot.radius > 4.2 else 3)


def _lines(sheet: Sheet, lines: Sequence[Line], radii: dict[Any, float], room: Room, alpha: float) -> None:
    """An arrow stops short of the dot that it points to, and takes its direction from its last stretch."""
    paths, heads, head_colours = [], [], []
    for line in lines:
        path, width = sheet.project(line.path), line.width * sheet.pixel
        if line.arrow and (length := (whole := shapely.LineString(path)).length) > 3:
            end = length - min(1.2 * radii.get(tuple(line.path[-1]), 0) + 1, length / 3)
            size = min(6 * sheet.pixel + 1.6 * width, length / 2)
            path = shapely.get_coordinates(substring(whole, 0, end - 0.8 * size))
            tip = shapely.get_coordinates(whole.interpolate(end))[0]
            along = (tip - path[-1]) / 0.8
            side = 0.45 * np.array([-along[1], along[0]])
            heads.append(head := np.array([tip, tip - along + side, tip - along - side]))
            head_colours.append(line.colour)
            room.take((*head.min(axis=0), *head.max(axis=0)))
        if not line.faint:
            room.trace(path, width if line.arrow else 0, np.inf if line.arrow else 1)
        paths.append(path)
    drawn = LineCollection(
        paths,
        colors=[line.colour for line in lines],
        linewidths=[line.width * sheet.pixel for line in lines],
        linestyles=[(0, (1.5 + 4 / line.width, 1 + 3 / line.width)) if line.dashed else "-" for line in lines]
        or "-",
        alpha=alpha,
        joinstyle="round",
    )
    tips = PolyCollection(heads, facecolors=head_colours, linewidths=0, alpha=min(1, alpha / 0.9), zorder=2.5)
    for collection in (drawn, tips):
        sheet.axes.add_collection(collection, autolim=False)


def _dots(axes: Axes, dots: Sequence[Dot], points: np.ndarray, pixel: float) -> None:
    for form, marker in _MARKERS.items():
        own = [at for at, dot in enumerate(dots) if dot.form == form and dot.radius]
        colours, sizes = [dots[at].colour for at in own], [(2 * dots[at].radius * pixel) ** 2 for at in own]
        rims = [INK if form == "disc" and dots[at].radius > 4.5 else "white" for at in own]
        fills, edges = ("white", colours) if form == "ring" else (colours, rims)
        if own:
            axes.scatter(
                points[own, 0],
                points[own, 1],
                sizes,
                marker=marker,
                facecolors=fills,
                edgecolors=edges,
                linewidths=(1.5 if form == "ring" else 0.7) * pixel,
                zorder=3,
            )
    if red := [at for at, dot in enumerate(dots) if dot.red_zone]:
        axes.scatter(
            points[red, 0],
            points[red, 1],
            [(2 * dots[at].radius * pixel) ** 2 for at in red],
            linewidths=1.6 * pixel,
            zorder=3,
            **_RED_ZONE,
        )


def _labels(sheet: Sheet, drawing: Map, room: Room) -> None:
    """Red zones choose first, and then the larger dots."""
    red = {area.name: area.geometry for area in drawing.areas if area.red_zone}
    named = [dot for dot in drawing.dots if dot.label]
    named.sort(key=lambda dot: (dot.name not in red, -dot.radius))
    zones = [sheet.seen(geometry) for geometry in red.values()]
    room.unmarked = sheet.project(np.reshape([dot.at for dot in named if not dot.radius], (-1, 2)))
    halo = [patheffects.withStroke(linewidth=2.2 * sheet.pixel, foreground="white", alpha=0.85)]
    for dot in named:
        size = rcParams["font.size"] * (0.85 if dot.radius > 5 else 0.72)
        at, radius = sheet.project(dot.at), dot.radius * sheet.pixel
        crowded, urgent = len(named) > CROWD, dot.name in red
        room.reserved = () if urgent else zones
        tries = (room.beside(dot.label, at, radius, share * size, crowded, urgent) for share in (1, 0.85))
        if label := next(tries) or (not crowded and next(tries)):
            sheet.write(label, color=INK if radius else "#34424b", path_effects=halo, zorder=4)


def _legend(axes: Axes, keys: Sequence[Key], height: float) -> None:
    font = min(rcParams["font.size"] * 0.92, height / (1.7 * len(keys) + 2))

    def handle(key: Key) -> Any:
        if key.form in _MARKERS:
            fill = "white" if key.form == "ring" else key.colour
            return Line2D(
                [],
                [],
                linestyle="",
                marker=_MARKERS[key.form],
                markersize=0.85 * font,
                color=key.colour,
                markerfacecolor=fill,
            )
        if key.form in ("line", "dashed"):
            dashes = (2, 1.2) if key.form == "dashed" else ()
            return Line2D([], [], color=key.colour, linewidth=font / 5, dashes=dashes)
        styles: dict[str, Any] = {
            "area": {"facecolor": key.colour, "edgecolor": BORDER},
            "red_zone": _RED_ZONE,
            "title": {"visible": False},
        }
        return Patch(**styles[key.form])

    labels = [
        "\u2060" + "\n".join(wrapped(key.label, font, 12 * rcParams["font.size"], key.form == "title"))
        for key in keys
    ]
    legend = axes.legend(
        [handle(key) for key in keys],
        labels,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=font,
        handlelength=1.3,
    )
    for text, key in zip(legend.get_texts(), keys, strict=True):
        if key.form == "title":
            text.set(weight="bold", x=-2.1 * font * axes.figure.dpi / 72)
