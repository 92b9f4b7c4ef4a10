"""An axis's range and ticks, worked out once so that the page and the pictures agree."""

from collections.abc import Iterable
from math import ceil, floor, isfinite, log10
from typing import NamedTuple

from lumbung.models.core.messages import N_

from .blocks import Axis, Chart
from .i18n import _, say

_UNITS = ((1e12, N_("trillion")), (1e9, N_("billion")), (1e6, N_("million")))


class Scale(NamedTuple):
    title: str
    low: float
    high: float
    ticks: list[float]
    labels: list[str]
    log: bool = False
    # What the labels count in, such as millions, and the least value drawn.
    unit: float = 1
    least: float = 0


def round_step(rough: float, whole: bool = False) -> float:
    """The first of 1, 2, 5, 10, 20... that is at least this."""
    power = 10.0 ** floor(log10(rough))
    return max(
        next(step * power for step in (1, 2, 5, 10) if step * power >= rough * (1 - 1e-9)), 1 if whole else 0
    )


def scales(chart: Chart) -> tuple[Scale, Scale, Scale | None]:
    """For x, y and the right-hand axis. Names on x stand at 0, 1, 2..."""
    bars = any(series.kind == "bar" for series in chart.series)

    def heights(right: bool) -> list[float]:
        own = [series for series in chart.series if series.right == right]
        return [
            y + start
            for series in own
            for y, start in zip(series.y, series.starts or [0] * len(series.y), strict=True)
        ]

    if names := chart.categories:
        x = Scale(
            chart.x.title, -0.6, len(names) - 0.4, list(range(len(names))), [say(name) for name in names]
        )
    else:
        x = _scale(chart.x, [x for series in chart.series for x in series.x], 7)
        if bars:
            gap = (x.high - x.low) / max(len(series.x) for series in chart.series if series.kind == "bar") / 2
            x = x._replace(low=x.low - gap, high=x.high + gap)
    labelled = any(series.texts and not series.starts for series in chart.series)
    y = _scale(chart.y, heights(False), 5, from_zero=bars, headroom=0.15 if labelled else 0.05)
    return x, y, _scale(chart.right, heights(True), 5) if chart.right else None


def _scale(
    axis: Axis, values: Iterable[float], count: int, from_zero: bool = False, headroom: float = 0.05
) -> Scale:
    known = [value for value in values if isfinite(value) and (value > 0 or not axis.log)] or [1]
    if axis.log:
        low, high = min(known) / 1.3, max(known) * 1.3
        within = (1,) if high / low > 200 else (1, 2, 5)
        marks = [
            step * 10.0**power for power in range(floor(log10(low)), ceil(log10(high)) + 1) for step in within
        ]
        marks = [mark for mark in marks if low <= mark <= high]
        return Scale(axis.title, low, high, marks, [say(mark) for mark in marks], log=True)
    known += [0] if from_zero or axis.zero else []
    low, high = min(known), max(known)
    span = max(high - low, 1e-4 * abs(high)) or 1
    low, high = low - (0 if low == 0 and from_zero else 0.05 * span), high + headroom * span
    step = round_step(span / count, axis.spec == "d")
    ticks = [index * step for index in range(ceil(low / step), floor(high / step) + 1)]
    if axis.spec == "%":
        ticks = [tick for tick in ticks if tick <= max(1, *known) + 1e-9]
        return Scale(
            axis.title,
            low,
            high,
            ticks,
            [say(tick, f".{max(0, -floor(log10(step * 100) + 1e-9))}%") for tick in ticks],
        )
    unit, word = next(((unit, _(word)) for unit, word in _UNITS if max(-low, high) >= 2 * unit), (1, ""))
    suffix = " ".join(filter(None, ("Rp" if axis.spec == "rp" else "", word)))
    labels = [say(tick / unit, f",.{max(0, -floor(log10(step / unit) + 1e-9))}f") for tick in ticks]
    return Scale(
        f"{axis.title} ({suffix})" if suffix else axis.title,
        low,
        high,
        ticks,
        labels,
        False,
        unit,
        min(known),
    )
