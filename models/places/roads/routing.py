"""The quickest ways between places, on a network in which some roads may be closed."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from .lines import UNITS_PER_DEGREE
from .network import RoadNetwork, Spot
from .tags import SECONDARY, TERTIARY

# Between a place and its road, a truck is taken to go straight at this speed, for at most this far.
OFF_ROAD_KMH, OFF_ROAD_METRES = 10, 10_000
# The other half of a divided road lies within this.
CARRIAGEWAY_METRES = 35
# An arc's weight is its tenths of a second times this, plus its tenths of a metre. Sums stay exact in a
# float, so that one search gives both the least time and the length of that way.
_TIME = 2.0**27


class Way(NamedTuple):
    """`stretches` are the network's, and `positions` the longitudes and latitudes along them."""

    stretches: list[int]
    positions: np.ndarray


class Router:
    """`places` and `closed` are rows of longitude and latitude. Place i is the graph's node `first + i`."""

    def __init__(
        self, network: RoadNetwork, places: np.ndarray, closed: Sequence[Sequence[float]] = ()
    ) -> None:
        self.network, self.places, self._first = network, places, network.junctions
        self.entrances = [network.entrance(position) for position in places]
        self.off_road_metres = np.array([spot.away for spot in self.entrances])
        blocks = [spot for position in closed for spot in blocked_by(network, np.array(position))]
        stretch, start, end, tail, head = self._pieces(blocks)
        # A place on a junction may leave it by any road, also where it was put on a one-way one.
        back = ~network.one_way[stretch] | ((end - start < 1) & (np.maximum(tail, head) >= self._first))
        arcs = (
            np.concatenate([forward, backward[back]])
            for forward, backward in (
                (stretch, stretch),
                (start, end),
                (end, start),
                (tail, head),
                (head, tail),
            )
        )
        stretch, start, end, tail, head = arcs
        metres = np.abs(end - start)
        weight = np.round(36 * metres / network.kmh[stretch]) * _TIME + np.round(10 * metres)
        # SciPy would add up parallel arcs, so only the quickest of them is kept.
        size = self._first + len(places)
        order = np.lexsort((weight, head, tail))
        self._keys, quickest = np.unique(tail[order].astype(np.int64) * size + head[order], return_index=True)
        kept = order[quickest]
        self._arcs = stretch[kept], start[kept], end[kept]
        rows = np.searchsorted(tail[kept], np.arange(size + 1)).astype(np.int32)
        self._graph = csr_array((weight[kept], head[kept].astype(np.int32), rows), (size, size))

    def table(
        self,
        origins: np.ndarray,
        destinations: np.ndarray,
        progress: Callable[[float], None] = lambda _share: None,
        passed: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Kilometres and hours from each origin to each destination, infinite where no road leads.

        `passed` has an entry for each junction, and gets those on any of the ways marked.
        """
        backwards = len(destinations) < len(origins)
        graph = self._graph.T.tocsr() if backwards else self._graph
        sources, targets = (destinations, origins) if backwards else (origins, destinations)
        weights = np.empty((len(sources), len(targets)))
        for row, source in enumerate(sources):
            progress(row / len(sources))
            reached, before = dijkstra(graph, indices=self._first + source, return_predecessors=True)
            weights[row] = reached[self._first + targets]
            nodes = self._first + targets
            while passed is not None and len(nodes):
                nodes = before[nodes]
                nodes = nodes[nodes >= 0]
                passed[nodes[nodes < self._first]] = True
        weights = weights.T if backwards else weights
        tenths, decimetres = np.divmod(np.where(np.isfinite(weights), weights, 0), _TIME)
        off_road = np.where(self.off_road_metres > OFF_ROAD_METRES, np.inf, self.off_road_metres / 1000)
        extra = off_road[origins, None] + off_road[destinations] + np.where(np.isfinite(weights), 0, np.inf)
        km, hours = decimetres / 1e4 + extra, tenths / 36_000 + extra / OFF_ROAD_KMH
        together = (self.places[origins, None] == self.places[destinations]).all(axis=2)
        return np.where(together, 0, km), np.where(together, 0, hours)

    def way(self, origin: int, destination: int, hours: float = np.inf) -> Way | None:
        """The quickest way. Knowing the `hours` that it takes at most shortens the search."""
        limit = (36_000 * hours + 100) * _TIME
        before = dijkstra(self._graph, indices=self._first + origin, return_predecessors=True, limit=limit)[1]
        nodes = [self._first + destination]
        while (previous := int(before[nodes[-1]])) >= 0:
            nodes.append(previous)
        if len(nodes) == 1:
            return None
        arcs = np.searchsorted(self._keys, [a * len(before) + b for a, b in pairwise(nodes[::-1])])
        pieces = list(zip(*(column[arcs].tolist() for column in self._arcs), strict=True))
        on_road = (self.network.lines.stretch(*piece) for piece in pieces)
        positions = np.vstack([self.places[origin], *on_road, self.places[destination]])
        return Way([stretch for stretch, _start, _end in pieces], positions)

    def _pieces(self, blocks: Sequence[Spot]) -> Iterator[np.ndarray]:
        """The stretches, cut at places and closures: columns of stretch, start, end, tail and head."""
        network, metres = self.network, self.network.lines.metres
        stops: dict[int, list[tuple[float, int]]] = {}
        for node, spot in (*enumerate(self.entrances, self._first), *((-1, spot) for spot in blocks)):
            stops.setdefault(spot.stretch, []).append((spot.along, node))
        cut = []
        for stretch, own in stops.items():
            chain = [(0.0, network.tail[stretch]), *sorted(own), (metres[stretch], network.head[stretch])]
            cut += [(stretch, a, b, u, v) for (a, u), (b, v) in pairwise(chain) if min(u, v) >= 0]
        whole = np.setdiff1d(np.arange(len(metres)), list(stops), assume_unique=True)
        columns = (whole, np.zeros(len(whole)), metres[whole], network.tail[whole], network.head[whole])
        for at, column in enumerate(columns):
            yield np.concatenate([column, np.array([piece[at] for piece in cut], column.dtype)])


def blocked_by(network: RoadNetwork, position: np.ndarray) -> list[Spot]:
    """The road at a closure and, where that is one half of a divided road, the other half."""
    if not (spots := network.spots_within(position, CARRIAGEWAY_METRES)):
        return []

    def heading(spot: Spot) -> np.ndarray:
        run = np.diff(network.lines.stretch(spot.stretch, spot.along - 5, spot.along + 5)[[0, -1]], axis=0)[0]
        return run / max(float(np.hypot(*run)), 1e-12)

    first, *others = spots
    opposite = [
        spot
        for spot in others
        if network.one_way[[first.stretch, spot.stretch]].all()
        and network.road_class[first.stretch] == network.road_class[spot.stretch]
        and heading(first) @ heading(spot) < -0.9
    ]
    return [first, *opposite[:1]]


def worth_keeping(router: Router, passed: np.ndarray, most_points: int) -> np.ndarray:
    """The stretches on the ways between places, then main roads and those near the ways, while they fit."""
    network, lines = router.network, router.network.lines
    used = passed[network.tail] & passed[network.head]
    used[[spot.stretch for spot in router.entrances]] = True
    starts = lines.points[lines.starts[:-1]] / UNITS_PER_DEGREE
    remoteness = KDTree(starts[used]).query(starts)[0] + 1e-3
    smallness = np.select([network.road_class <= SECONDARY, network.road_class == TERTIARY], [1e-3, 0.05], 1)
    order = np.argsort(np.where(used, 0, remoteness * smallness), kind="stable")
    used[order[np.cumsum(lines.counts[order]) <= most_points]] = True
    kept: np.ndarray = used
    return kept
