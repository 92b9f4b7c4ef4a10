"""A road network: the stretches of road between junctions, and the point on them nearest to a place."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .lines import METRES_PER_DEGREE, UNITS_PER_DEGREE, Lines, as_text, from_text
from .tags import FERRY, MOTORWAY

# A connected part shorter than this is a yard, or a scrap that the extract's edge cut off.
SCRAP_METRES = 2000
# A place this near to a well-connected road uses it, even where a scrap is nearer.
PREFER_CONNECTED_METRES = 500
_SAMPLE_METRES = 100


class Spot(NamedTuple):
    """A point `along` metres into a stretch, and `away` metres from the position that was asked about."""

    stretch: int
    along: float
    away: float


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Each array has an entry for each stretch. A one-way stretch runs from its tail to its head.

    `connected` marks the stretches from which a truck can reach a sizeable network, and come back.
    """

    lines: Lines
    tail: np.ndarray
    head: np.ndarray
    road_class: np.ndarray
    one_way: np.ndarray
    kmh: np.ndarray
    connected: np.ndarray

    @property
    def junctions(self) -> int:
        return int(max(self.tail.max(), self.head.max())) + 1

    def only(self, wanted: np.ndarray) -> "RoadNetwork":
        kept = {name: getattr(self, name)[wanted] for name in _ARRAYS}
        ends = np.unique([kept["tail"], kept["head"]], return_inverse=True)[1].astype(np.int32)
        kept["tail"], kept["head"] = ends.reshape(2, -1)
        return RoadNetwork(self.lines.only(wanted), **kept)

    def entrance(self, position: np.ndarray) -> Spot:
        """Where a place at this longitude and latitude joins the roads: not on a ferry or a motorway."""
        well_connected, at_all = self._entrances
        spot = self.nearest(position, well_connected, PREFER_CONNECTED_METRES)
        return spot or self.nearest(position, at_all) or Spot(0, 0, np.inf)

    def nearest(
        self, position: np.ndarray, among: np.ndarray | None = None, within: float = 5e4
    ) -> Spot | None:
        """The nearest point on the stretches that `among` marks, if there is one `within` these metres."""
        radius = float(_SAMPLE_METRES)
        while True:
            radius = min(3 * radius, within)
            spots = self.spots_within(position, radius, among)
            if spots or radius == within:
                return spots[0] if spots else None

    def spots_within(
        self, position: np.ndarray, metres: float, among: np.ndarray | None = None
    ) -> list[Spot]:
        """The nearest point of each stretch that comes this near, the nearest first."""
        tree, segment_of = self._samples
        found = tree.query_ball_point(_in_space(position[None])[0], metres + _SAMPLE_METRES)
        segments = np.unique(segment_of[found])
        if among is not None:
            segments = segments[among[self.lines.owner[segments]]]
        scale = METRES_PER_DEGREE * np.array([np.cos(np.radians(position[1])), 1])
        start, end = ((self.lines.points[segments + i] / UNITS_PER_DEGREE - position) * scale for i in (0, 1))
        run = end - start
        share = np.clip(-(start * run).sum(axis=1) / np.maximum((run * run).sum(axis=1), 1e-12), 0, 1)
        away = np.hypot(*(start + share[:, None] * run).T)
        along = self.lines.along[segments] * (1 - share) + self.lines.along[segments + 1] * share
        spots: dict[int, Spot] = {}
        for at in np.argsort(away, kind="stable")[: np.count_nonzero(away <= metres)][:200]:
            stretch = int(self.lines.owner[segments[at]])
            spots.setdefault(stretch, Spot(stretch, float(along[at]), float(away[at])))
        return list(spots.values())

    def position_of(self, spot: Spot) -> np.ndarray:
        position: np.ndarray = self.lines.stretch(spot.stretch, spot.along, spot.along)[0]
        return position

    @cached_property
    def _entrances(self) -> tuple[np.ndarray, np.ndarray]:
        open_to_all = ~np.isin(self.road_class, (FERRY, MOTORWAY))
        joinable = open_to_all if open_to_all.any() else self.road_class != FERRY
        # A one-way dead end of a larger network is no place to start from. An island's only road is.
        links = coo_array((np.ones(len(self.tail)), (self.tail, self.head)), (self.junctions,) * 2)
        part = connected_components(links, directed=False)[1][self.tail]
        well_connected = joinable & self.connected
        return well_connected, well_connected | (joinable & ~np.isin(part, part[well_connected]))

    @cached_property
    def _samples(self) -> tuple[KDTree, np.ndarray]:
        """Points all along the roads, each with the index of the point that starts its segment."""
        segments = np.flatnonzero(np.diff(self.lines.owner) == 0).astype(np.int32)
        counts = (np.diff(self.lines.along)[segments] // _SAMPLE_METRES).astype(int) + 1
        segment_of = np.repeat(segments, counts)
        number = np.arange(len(segment_of)) - np.repeat(np.cumsum(counts) - counts, counts)
        share = ((number + 0.5) / np.repeat(counts, counts))[:, None]
        points = self.lines.points[segment_of] * (1 - share) + self.lines.points[segment_of + 1] * share
        return KDTree(_in_space(points / UNITS_PER_DEGREE), 64, balanced_tree=False), segment_of

    def packed(self) -> dict[str, Any]:
        return {"lines": self.lines.packed(), **{name: as_text(getattr(self, name)) for name in _ARRAYS}}

    @classmethod
    def unpacked(cls, packed: dict[str, Any]) -> "RoadNetwork":
        """Raises `ValueError` or `KeyError` where it is damaged."""
        network = cls(Lines.unpacked(packed["lines"]), **{name: from_text(packed[name]) for name in _ARRAYS})
        whole = all(getattr(network, name).shape == network.lines.counts.shape for name in _ARRAYS)
        if not whole or network.junctions > 2 * len(network.tail) or not (network.kmh > 0).all():
            raise ValueError("the network is damaged")
        return network


_ARRAYS = [field.name for field in fields(RoadNetwork) if field.name != "lines"]


def network_of(
    ways: Lines, nodes: np.ndarray, road_class: np.ndarray, one_way: np.ndarray, kmh: np.ndarray
) -> RoadNetwork:
    """Cuts ways where they share a node. `nodes` has the id of each point, the rest an entry for each way."""
    _ids, node, uses = np.unique(nodes, return_inverse=True, return_counts=True)
    is_cut = uses[node] > 1
    is_cut[ways.starts[:-1]] = is_cut[ways.starts[1:] - 1] = True
    cuts = np.flatnonzero(is_cut)
    same_way = np.diff(ways.owner[cuts]) == 0
    first, last = cuts[:-1][same_way], cuts[1:][same_way]
    counts = (last - first + 1).astype(np.int32)
    points = np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    lines, way = Lines(ways.points[points], counts), ways.owner[first]
    tail, head = np.unique([node[first], node[last]], return_inverse=True)[1].astype(np.int32).reshape(2, -1)
    connected = _connected(tail, head, one_way[way], lines.metres)
    return RoadNetwork(lines, tail, head, road_class[way], one_way[way], kmh[way], connected)


def _connected(tail: np.ndarray, head: np.ndarray, one_way: np.ndarray, metres: np.ndarray) -> np.ndarray:
    ends = np.concatenate([tail, head[~one_way]]), np.concatenate([head, tail[~one_way]])
    size = max(tail.max(), head.max()) + 1
    part = connected_components(coo_array((np.ones(len(ends[0])), ends), (size, size)), connection="strong")[
        1
    ]
    inside = part[tail] == part[head]
    length = np.bincount(part[tail], metres * inside)
    sizeable: np.ndarray = inside & (length >= min(SCRAP_METRES, length.max() / 10))[part[tail]]
    return sizeable


def _in_space(degrees: np.ndarray) -> np.ndarray:
    """Metres from the centre of the earth, in which nearness needs no projection."""
    lon, lat = np.radians(degrees).T
    unit = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return unit * np.degrees(METRES_PER_DEGREE)
