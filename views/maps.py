"""A map, described once for the page, for pictures and for GeoJSON. Positions are (lon, lat)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import shapely

from .i18n import _, say
from .theme import BLUES, INK, SHARE_COLOURS, SHARE_EDGES

Geometry = Mapping[str, Any]
Position = tuple[float, float]
# West, south, east and north.
Frame = tuple[float, float, float, float]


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
    dashed: bool = False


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

    form: Literal["title", "area", "red_zone", "line", "dashed", "disc", "ring", "square", "cross"]
    label: str
    colour: str = INK


class PlaceName(NamedTuple):
    """A name in the surroundings. It goes on the first of `spots` that is in view, free and roomy enough.

    A spot is a longitude, a latitude and the distance from there to the place's edge, in degrees.
    """

    text: str
    level: Literal["province", "district", "subdistrict"]
    spots: Sequence[tuple[float, float, float]]


class Locator(NamedTuple):
    """A small map of where the large one is: the `land` within `window`, with `home` picked out."""

    window: Frame
    land: shapely.Geometry
    home: shapely.Geometry
    name: str


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What lies around and under a map's data, as far out as `extent`. Whatever is not land is sea."""

    extent: Frame
    land: shapely.Geometry
    abroad: shapely.Geometry
    district_borders: shapely.Geometry
    province_borders: shapely.Geometry
    names: Sequence[PlaceName]
    locator: Locator | None


@dataclass(frozen=True)
class Map:
    """`frame` is what must be in view, and `background` is the region that the map is about.

    A `diagram` is not geography, and has no scale. `roads` and `rivers` are paths drawn quietly under the
    lines and dots. Geometries and those two are sent to a browser once, provided that they stay the very
    same objects. `finishing.finished` fills in `surroundings`.
    """

    key: str
    title: str
    frame: Frame
    background: Sequence[Geometry] = ()
    areas: Sequence[Area] = ()
    lines: Sequence[Line] = ()
    dots: Sequence[Dot] = ()
    legend: Sequence[Key] = ()
    credit: str = ""
    diagram: bool = False
    roads: Sequence[Sequence[Position]] = ()
    rivers: Sequence[Sequence[Position]] = ()
    surroundings: Surroundings | None = None


class Same(tuple[Any, ...]):
    """A cache key for geometries: equal when it holds the very same objects, which is quick to tell."""

    def __hash__(self) -> int:
        return hash(tuple(map(id, self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and list(map(id, self)) == list(map(id, other))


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
