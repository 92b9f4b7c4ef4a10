"""A chart, drawn with Matplotlib."""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from ..axes import Scale, scales
from ..blocks import Chart, Series
from ..i18n import say
from ..theme import RULE
from .canvas import text_width, wrapped

Box = tuple[float, float, float, float]
_MARKERS = {"dots": "o", "diamonds": "D", "ring": "o"}


def draw_chart(figure: Figure, box: Box, chart: Chart) -> None:
    """`box` is left, bottom, width and height in points."""
    font, (left, bottom, width, height) = rcParams["font.size"], box
    x, y, right = scales(chart)
    across, up = (y, x) if chart.horizontal else (x, y)
    small = min(font, 0.6 * height / len(up.labels)) if chart.horizontal and up.labels else font
    side = ["\n".join(wrapped(text, small, 0.35 * width)) for text in up.labels]
    under = (
        ["\n".join(wrapped(text, font, 0.8 * width / max(1, len(across.labels)))) for text in across.labels]
        if chart.categories
        else across.labels
    )
    named = [series for series in chart.series if series.label]
    columns = max(
        1,
        int(width // max((text_width(say(series.label), font) + 4.5 * font for series in named), default=1)),
    )
    margins = (
        max((text_width(line, small) for text in side for line in text.split("\n")), default=0)
        + (3 if up.title else 1) * font,
        (1 + 1.2 * max((text.count("\n") + 1 for text in under), default=1) + 2 * bool(across.title)) * font,
        max(text_width(text, font) for text in right.labels) + 3 * font if right else 2 * font,
        (-(-len(named) // columns) * 1.7 + 0.8) * font if len(named) > 1 else font / 2,
    )
    inner = (
        left + margins[0],
        bottom + margins[1],
        width - margins[0] - margins[2],
        height - margins[1] - margins[3],
    )
    axes = figure.add_axes(tuple(np.divide(inner, np.tile(figure.get_size_inches() * 72, 2))))
    second = axes.twinx() if right else axes
    handles = [
        _draw(second if series.right else axes, chart, series, inner[2] / (y.high - y.low), small)
        for series in chart.series
    ]

    axes.set_xscale("log" if across.log else "linear")
    axes.set(
        xlim=(across.low, across.high), ylim=(up.high, up.low) if chart.horizontal else (up.low, up.high)
    )
    _mark(axes.xaxis, across, under, font)
    _mark(axes.yaxis, up, side, small)
    if right:
        second.set_ylim(right.low, right.high)
        _mark(second.yaxis, right, right.labels, font)
    axes.grid(axis="x" if chart.horizontal else "y", color=RULE)
    axes.set_axisbelow(True)
    for each in (axes, second):
        each.spines[["top", "right", "left"]].set_visible(False)
    if len(named) > 1:
        shown: list[Any] = [
            handle for handle, series in zip(handles, chart.series, strict=True) if series.label
        ]
        # A label that starts with an underscore would be left out, so each gets an unseen first character.
        labels = [f"\u2060{say(series.label)}" for series in named]
        corner = np.divide((left, bottom + height), figure.get_size_inches() * 72)
        figure.legend(
            shown,
            labels,
            loc="upper left",
            bbox_to_anchor=tuple(corner),
            ncols=columns,
            frameon=False,
            borderaxespad=0,
            columnspacing=1.4,
        )


def _mark(axis: Axis, scale: Scale, labels: list[str], size: float) -> None:
    axis.set_ticks(scale.ticks, labels, fontsize=size)
    axis.set_ticks([], minor=True)
    axis.set_tick_params(length=0, pad=size / 2)
    axis.set_label_text(scale.title)


def _draw(axes: Axes, chart: Chart, series: Series, points_per_unit: float, size: float) -> object:
    names, font = chart.categories, rcParams["font.size"]
    x = np.array([names.index(name) for name in series.x] if names else series.x, float)
    if series.kind != "bar":
        ring, joined = series.kind == "ring", series.kind not in _MARKERS
        return axes.plot(
            x,
            series.y,
            color=series.colour,
            linestyle={"line": "-", "dashed": "--"}.get(series.kind, ""),
            linewidth=font / 6,
            marker=_MARKERS.get(series.kind, "o" if series.applies or len(x) <= 15 else ""),
            markersize=font * (1.4 if ring else 0.45 if joined else 0.65),
            markerfacecolor="none" if ring else series.colour,
            markeredgewidth=font / 6 if ring else 0,
        )[0]
    beside = [each for each in chart.series if each.kind == "bar"]
    count, at = (1, 0) if chart.overlaid else (len(beside), beside.index(series))
    thickness = 0.78 / count
    bar = axes.barh if chart.horizontal else axes.bar
    bars = bar(
        x + (at - (count - 1) / 2) * thickness,
        series.y,
        thickness,
        series.starts or None,
        color=series.fills or series.colour,
        edgecolor="white",
    )
    if series.starts:
        fitting = [
            text if text_width(text, 0.9 * size) < length * points_per_unit else ""
            for text, length in zip(series.texts, series.y, strict=True)
        ]
        axes.bar_label(bars, fitting, label_type="center", fontsize=0.9 * size)
    elif series.texts:
        axes.bar_label(bars, series.texts, padding=size / 4, fontsize=0.9 * size)
    return bars
