"""A chart, drawn for the page with Plotly."""

from html import escape
from math import log10
from textwrap import wrap
from typing import Any

import plotly.graph_objects as go

from ..axes import Scale, scales
from ..blocks import Axis, Chart, Series
from ..i18n import say
from ..theme import INK, MUTED, RULE

_MARKERS: dict[str, dict[str, Any]] = {
    "dots": {"size": 9},
    "diamonds": {"size": 11, "symbol": "diamond"},
    "ring": {"size": 17, "symbol": "circle-open", "line": {"width": 2.5}},
}


def to_plotly(chart: Chart, font: int = 13) -> go.Figure:
    x, y, right = scales(chart)
    across, up = (y, x) if chart.horizontal else (x, y)
    height = max(370, 110 + 26 * len(chart.categories)) if chart.horizontal else 370
    # On a phone, the number at the end of a long bar reaches into the margin.
    margin = 30 if chart.horizontal else 16
    layout = {
        "template": "none",
        "height": height * font // 13,
        "margin": {"l": 10, "r": margin, "t": 8, "b": 10},
        "font": {"family": "Source Sans, sans-serif", "size": font, "color": INK},
        "showlegend": len([series for series in chart.series if series.label]) > 1,
        "legend": {"orientation": "h", "y": 1.01, "yanchor": "bottom", "x": 0},
        "barmode": "overlay" if chart.overlaid else "group",
        "dragmode": False,
        "hovermode": "closest",
        "uniformtext": {"minsize": font - 4, "mode": "hide"},
        "xaxis": _axis(across, grid=chart.horizontal),
        "yaxis": _axis(up, grid=not chart.horizontal, reverse=chart.horizontal),
    }
    if right:
        layout["yaxis2"] = {**_axis(right, grid=False), "overlaying": "y", "side": "right"}
    return go.Figure([_trace(chart, series) for series in chart.series], layout)


def _axis(scale: Scale, grid: bool, reverse: bool = False) -> dict[str, Any]:
    ends = [log10(end) if scale.log else end for end in (scale.low, scale.high)]
    return {
        "title": {"text": _text(scale.title), "font": {"color": MUTED}, "standoff": 8},
        "type": "log" if scale.log else "linear",
        "range": ends[::-1] if reverse else ends,
        "tickvals": scale.ticks,
        "ticktext": ["<br>".join(map(_text, wrap(text, 34))) for text in scale.labels],
        "ticklabelstandoff": 5,
        "showgrid": grid,
        "gridcolor": RULE,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    }


def _trace(chart: Chart, series: Series) -> go.Bar | go.Scatter:
    names, y_axis = chart.categories, chart.right if series.right and chart.right else chart.y
    x = [names.index(name) for name in series.x] if names else list(series.x)
    tips = [_text(tip) for tip in series.tips] or [
        "<br>".join(filter(None, (_text(say(series.label)), _reading(chart.x, a), _reading(y_axis, b))))
        for a, b in zip(series.x, series.y, strict=True)
    ]
    common = {
        "name": _text(say(series.label)),
        "showlegend": bool(series.label),
        "hovertext": tips,
        "hoverinfo": "text",
    }
    common |= {"x": list(series.y), "y": x} if chart.horizontal else {"x": x, "y": list(series.y)}
    if series.kind == "bar":
        return go.Bar(
            **common,
            orientation="h" if chart.horizontal else "v",
            base=list(series.starts) or None,
            width=0.75 if chart.overlaid else None,
            marker={"color": list(series.fills) or series.colour, "line": {"color": "white", "width": 1}},
            text=list(series.texts) or None,
            textposition="inside" if series.starts else "outside",
            textfont={"color": INK},
            insidetextanchor="middle",
            cliponaxis=False,
        )
    mode = (
        "markers"
        if series.kind in _MARKERS
        else "lines+markers"
        if series.applies or len(x) <= 15
        else "lines"
    )
    return go.Scatter(
        **common,
        mode=mode,
        yaxis="y2" if series.right else "y",
        marker={"color": series.colour, **_MARKERS.get(series.kind, {"size": 8 if series.applies else 5})},
        line={"color": series.colour, "width": 2.2, "dash": "dash" if series.kind == "dashed" else "solid"},
        unselected={"marker": {"opacity": 1}},
    )


def _reading(axis: Axis, value: Any) -> str:
    text = say(value, {"%": ".1%", "rp": "rp"}.get(axis.spec, ""))
    return _text(f"{axis.title}: {text}" if axis.title else text)


def _text(text: str) -> str:
    """Plotly reads some HTML, and would read dollars as LaTeX."""
    return escape(text, quote=False).replace("$", "&#36;")
