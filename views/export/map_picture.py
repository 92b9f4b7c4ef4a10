"""A map, drawn with Matplotlib, with a legend, a scale bar and labels that do not collide."""

from collections.abc import Iterable, Sequence
from math import cos, radians
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects, rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from shapely.geometry import shape

from ..axes import round_step
from ..i18n import say
from ..maps import Dot, Geometry, Key, Map
from ..theme import BORDER, INK, LAND, MUTED, RED, RULE
from .canvas import text_width, wrapped
from .chart_picture import Box

KM_PER_DEGREE = 111.195
_MARKERS = {"disc": "o", "ring": "o", "square": "s", "cross": "X"}
_RED_ZONE: dict[str, Any] = {"facecolor": "none", "edgecolor": RED, "hatch": "////"}


def draw_map(figure: Figure, box: Box, drawing: Map) -> None:
    """The axes count in points, so that sizes and labels can be worked out directly."""
    font, (left, bottom, full_width, height) = rcParams["font.size"], box
    width, size = full_width - 15.5 * font, figure.get_size_inches() * 72
    axes = figure.add_axes((left / size[0], bottom / size[1], width / size[0], height / size[1]))
    axes.set(xlim=(0, width), ylim=(0, height), xticks=[], yticks=[], facecolor="#fbfcfc")
    axes.spines[:].set_color(RULE)
    west, south, east, north = drawing.frame
    stretch = np.array([cos(radians((south + north) / 2)), 1])
    zoom = min(width / ((east - west) * stretch[0]), height / (north - south))
    pixel = min(1.25, max(height / 440, 0.6))

    def project(positions: Any) -> np.ndarray:
        return np.asarray(
            (np.asarray(positions)[..., :2] - [(west + east) / 2, (south + north) / 2]) * stretch * zoom
            + [width / 2, height / 2]
        )

    def polygons(geometries: Iterable[Geometry], **style: Any) -> None:
        paths = []
        for geometry in geometries:
            rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape(geometry))))
            paths.append(
                Path.make_compound_path(*(Path(project(ring.coords), closed=True) for ring in rings))
            )
        axes.add_collection(PathCollection(paths, **style), autolim=False)

    polygons(drawing.background, facecolor=LAND, edgecolor=BORDER, linewidth=0.7 * pixel)
    polygons(
        (area.geometry for area in drawing.areas),
        facecolor=[area.colour for area in drawing.areas],
        edgecolor="white",
        linewidth=0.6 * pixel,
    )
    polygons((area.geometry for area in drawing.areas if area.red_zone), linewidth=1.6 * pixel, **_RED_ZONE)
    for faint in (True, False):
        lines = [line for line in drawing.lines if line.faint == faint]
        style: dict[str, Any] = {
            "colors": [line.colour for line in lines],
            "linewidths": [line.width * pixel for line in lines],
        }
        axes.add_collection(
            LineCollection([project(line.path) for line in lines], alpha=0.35 if faint else 0.9, **style),
            autolim=False,
        )
    for line in (line for line in drawing.lines if line.arrow):
        before, tip = project(line.path[-2:])
        along = (tip - before) / (np.hypot(*(tip - before)) or 1) * (7 + line.width) * pixel
        side = np.array([-along[1], along[0]]) / 2
        axes.fill(
            *np.transpose([tip, tip - along + side, tip - along - side]),
            color=line.colour,
            linewidth=0,
            zorder=2.5,
        )

    dots = sorted(drawing.dots, key=lambda dot: -dot.radius)
    points = project([dot.at for dot in dots]) if dots else np.empty((0, 2))
    _dots(axes, dots, points, pixel)
    taken = [] if drawing.diagram else [_scale_bar(axes, KM_PER_DEGREE / zoom, width)]
    _labels(axes, dots, points, pixel, taken)
    _legend(axes, drawing.legend)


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


def _labels(axes: Axes, dots: Sequence[Dot], points: np.ndarray, pixel: float, taken: list[Box]) -> None:
    """Larger dots choose first. A label with no free spot is left out."""
    width, height = axes.get_xlim()[1], axes.get_ylim()[1]
    radii = np.array([dot.radius * pixel for dot in dots])
    covered = np.array(
        [*taken, *np.c_[points - radii[:, None], points + radii[:, None]][radii > 4 * pixel]]
    ).reshape(-1, 4)
    halo = [patheffects.withStroke(linewidth=2.2 * pixel, foreground="white")]
    for dot, (x, y), radius in zip(dots, points, radii, strict=True):
        size = rcParams["font.size"] * (0.85 if dot.radius > 5 else 0.75)
        w, h, gap = text_width(dot.label, size) + 2, 1.2 * size, radius + 2
        spots = [(gap, -h / 2), (-gap - w, -h / 2), (-w / 2, gap), (-w / 2, -gap - h)]
        corners = [(dx, dy - h / 2) for dx in (gap, -gap - w) for dy in (gap, -gap)]
        for dx, dy in ([*spots, *corners] if radius else [(-w / 2, -h / 2), *spots]) if dot.label else ():
            box = np.array([x + dx, y + dy, x + dx + w, y + dy + h])
            inside = box[0] > 0 and box[1] > 0 and box[2] < width and box[3] < height
            if inside and not ((box[:2] < covered[:, 2:]) & (box[2:] > covered[:, :2])).all(axis=1).any():
                covered = np.vstack([covered, box])
                colour = INK if radius else MUTED
                axes.text(
                    box[0] + w / 2,
                    box[1] + h / 2,
                    dot.label,
                    size=size,
                    color=colour,
                    ha="center",
                    va="center",
                    path_effects=halo,
                    zorder=4,
                )
                break


def _scale_bar(axes: Axes, km_per_point: float, width: float) -> Box:
    font = rcParams["font.size"]
    km = round_step(width * km_per_point / 14)
    length = km / km_per_point
    axes.plot(
        [font, font, font + length, font + length],
        [1.4 * font, font, font, 1.4 * font],
        color=INK,
        linewidth=font / 10,
        zorder=5,
    )
    axes.text(font + length / 2, 1.35 * font, f"{say(km)} km", size=0.8 * font, ha="center", zorder=5)
    return 0, 0, 2 * font + length, 2.6 * font


def _legend(axes: Axes, keys: Sequence[Key]) -> None:
    font = min(rcParams["font.size"] * 0.92, axes.get_ylim()[1] / (1.9 * len(keys) + 1))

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
        if key.form == "line":
            return Line2D([], [], color=key.colour, linewidth=font / 5)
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
