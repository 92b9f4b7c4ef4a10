"""A case's roads on its maps: lines bent onto them, main roads and rivers beneath, and the closures."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import shapely

from lumbung.models import Case
from lumbung.models.core.roads import road_map_of

from ..i18n import _
from ..maps import Dot, Frame, Key, Line, Map, Position
from ..theme import INK
from .clicks import Click

if TYPE_CHECKING:
    from lumbung.models.places.roads.lines import Lines
    from lumbung.models.places.roads.network import RoadNetwork
    from lumbung.models.places.roads.roadmap import RoadMap
    from lumbung.models.places.roads.routing import Router, Way

# As many classes of road are drawn as have at most this many stretches in view.
MOST_STRETCHES = 9000
# How far a drawn line may stray from its road, as a share of the map's size.
_DETAIL = 1 / 5000


def on_roads(figure: Map, case: Case) -> Map:
    if not case.roads or figure.diagram:
        return figure
    road_map = road_map_of(case.roads)
    ways, tolerance = _Ways(road_map), _size(figure.frame) * _DETAIL
    crosses = [
        Dot(name=_("Road closed"), at=at, radius=8, colour=INK, form="cross", label=_("closed"))
        for at in road_map.closed
    ]
    credit = _("Roads and rivers: © OpenStreetMap contributors, ODbL (openstreetmap.org/copyright).")
    return replace(
        figure,
        lines=[ways.bent(line, tolerance) for line in figure.lines],
        dots=[*figure.dots, *crosses],
        legend=[*figure.legend, *([Key("cross", _("road closed"))] if crosses else [])],
        roads=_main_roads(road_map.network, figure.frame),
        rivers=_rivers(road_map.rivers, figure.frame),
        credit=f"{figure.credit} {credit}".strip(),
    )


def closures_after_click(figure: Map, road_map: "RoadMap", click: Click) -> tuple[Position, ...] | None:
    """A click closes the nearest road on show, or opens a closed one. None where it hit neither.

    `figure` is the topic's own map, with its lines still straight.
    """
    from lumbung.models.places.roads.lines import METRES_PER_DEGREE

    network, at, reach = road_map.network, click.at, click.reach
    apart = [np.hypot(*np.subtract(at, closed)) for closed in road_map.closed]
    if apart and min(apart) < reach:
        return tuple(closed for number, closed in enumerate(road_map.closed) if number != np.argmin(apart))
    shown, ways = _shown(network, figure.frame), _Ways(road_map)
    for line in figure.lines:
        for way in filter(None, (ways.between(*leg) for leg in pairwise(line.path))):
            shown[way.stretches] = True
    spot = network.nearest(np.array(at), shown, reach * METRES_PER_DEGREE)
    return (*road_map.closed, tuple(network.position_of(spot).tolist())) if spot else None


class _Ways:
    """Finds the road between two positions that are places of the case."""

    def __init__(self, road_map: "RoadMap") -> None:
        self._router, self._hours = road_map.router, road_map.survey.hours
        self._numbers = road_map.survey.ends.numbers
        self._origins, self._destinations = (
            {_rounded((place.lon, place.lat)): at for at, place in enumerate(side)}
            for side in road_map.survey.ends
        )

    def between(self, start: Position, end: Position) -> "Way | None":
        for one, other, step in ((start, end, 1), (end, start, -1)):
            pair = self._origins.get(_rounded(one)), self._destinations.get(_rounded(other))
            if None not in pair and np.isfinite(hours := self._hours[pair]) and hours:
                origin, destination = (int(side[at]) for side, at in zip(self._numbers, pair, strict=True))
                way = _way(self._router, origin, destination, float(hours))
                return way and way._replace(positions=way.positions[::step])
        return None

    def bent(self, line: Line, tolerance: float) -> Line:
        legs = [(leg, self.between(*leg)) for leg in pairwise(line.path)]
        if not any(way for _leg, way in legs):
            return line
        path = shapely.linestrings(np.vstack([way.positions if way else leg for leg, way in legs]))
        return replace(line, path=_positions(shapely.simplify(path, tolerance, preserve_topology=False)))


@lru_cache(maxsize=4096)
def _way(router: "Router", origin: int, destination: int, hours: float) -> "Way | None":
    return router.way(origin, destination, hours)


def _rounded(position: Position) -> Position:
    return round(position[0], 6), round(position[1], 6)


def _size(frame: Frame) -> float:
    return max(frame[2] - frame[0], frame[3] - frame[1])


def _positions(line: shapely.Geometry) -> list[Position]:
    return [(lon, lat) for lon, lat in shapely.get_coordinates(line).round(6).tolist()]


def _around(lines: "Lines", frame: Frame) -> np.ndarray:
    """The lines in or beside the frame, since a window is seldom its very shape."""
    room = _size(frame) * 0.7
    return lines.touching((frame[0] - room, frame[1] - room / 3, frame[2] + room, frame[3] + room / 3))


def _shown(network: "RoadNetwork", frame: Frame) -> np.ndarray:
    near = _around(network.lines, frame)
    fitting = np.count_nonzero(np.cumsum(np.bincount(network.road_class[near])) <= MOST_STRETCHES)
    # Ferries, motorways and trunk roads are always drawn.
    shown: np.ndarray = near & (network.road_class < max(fitting, 3))
    return shown


@lru_cache(maxsize=6)
def _main_roads(network: "RoadNetwork", frame: Frame) -> Sequence[Sequence[Position]]:
    return _paths(network.lines.only(_shown(network, frame)), frame)


@lru_cache(maxsize=6)
def _rivers(rivers: "Lines", frame: Frame) -> Sequence[Sequence[Position]]:
    return _paths(rivers.only(_around(rivers, frame)), frame)


def _paths(lines: "Lines", frame: Frame) -> Sequence[Sequence[Position]]:
    if not len(lines.counts):
        return ()
    joined = shapely.line_merge(
        shapely.multilinestrings(shapely.linestrings(lines.positions, indices=lines.owner))
    )
    simple = shapely.simplify(shapely.get_parts(joined), _size(frame) * _DETAIL, preserve_topology=False)
    return tuple(map(_positions, simple))
