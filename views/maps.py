"""A map, described once for the page, for pictures and for GeoJSON. Positions are (lon, lat)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from .i18n import _, say
from .theme import BLUES, INK, SHARE_COLOURS, SHARE_EDGES

Geometry = Mapping[str, Any]
Position = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Shape:
    """`tip` is the tooltip's lines under the name. A click sends `key`. `data` goes into GeoJSON."""

    name: str
    colour: str
    tip: Sequence[str] = ()
    key: str | None = None
    data: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Area(Shape):
    geometry: Geometry
    red_zone: bool = False


@dataclass(frozen=True, kw_only=True)
class Line(Shape):
    path: Sequence[Position]
    width: float = 1.5
    arrow: bool = False
    faint: bool = False


@dataclass(frozen=True, kw_only=True)
class Dot(Shape):
    """Sizes are screen pixels.

    Where labels would collide, the larger dot's wins. A radius of 0 is a label alone.
    """

    at: Position
    radius: float
    form: Literal["disc", "ring", "square", "cross"] = "disc"
    label: str = ""
    red_zone: bool = False


class Key(NamedTuple):
    """A line of the legend. The form "title" heads a group."""

    form: Literal["title", "area", "red_zone", "line", "disc", "ring", "square", "cross"]
    label: str
    colour: str = INK


@dataclass(frozen=True)
class Map:
    """`frame` is (west, south, east, north); the view is kept for as long as it stays the same.

    A `diagram` is not geography, and has no scale.
    """

    key: str
    title: str
    frame: tuple[float, float, float, float]
    background: Sequence[Geometry] = ()
    areas: Sequence[Area] = ()
    lines: Sequence[Line] = ()
    dots: Sequence[Dot] = ()
    legend: Sequence[Key] = ()
    credit: str = ""
    diagram: bool = False


def radius_for(value: float, largest: float, most: float = 17, least: float = 4) -> float:
    """Area in proportion to the value, but never too small to see."""
    return max(least, most * (value / largest) ** 0.5) if largest > 0 else least


def share_legend(title: str) -> list[Key]:
    labels = [
        _("all"),
        *(_("{low:.0%} or more", low=edge) for edge in SHARE_EDGES[-2::-1]),
        _("under {high:.0%}", high=SHARE_EDGES[0]),
    ]
    return [
        Key("title", title),
        *(Key("area", *pair) for pair in zip(labels, SHARE_COLOURS[::-1], strict=True)),
    ]


def band_legend(title: str, edges: Iterable[float]) -> list[Key]:
    ends = [say(edge) for edge in edges]
    between = [f"{low} – {high}" for low, high in pairwise(ends)]
    labels = [_("under {high}", high=ends[0]), *between, _("{low} or more", low=ends[-1])]
    return [Key("title", title), *(Key("area", *pair) for pair in zip(labels, BLUES, strict=True))]
