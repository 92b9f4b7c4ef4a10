"""Reads the roads, rivers and marketplaces of one area from an OpenStreetMap file."""

import tempfile
from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import exp
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from .lines import NOWHERE, UNITS_PER_DEGREE, Box, Lines
from .network import RoadNetwork, network_of
from .tags import FERRY, Road, road_of

# For a larger file, the positions of its nodes are indexed on disk.
IN_MEMORY_BYTES = 100 * 2**20
# A way whose ends both lie this far outside the area, in degrees, is not looked at more closely.
_LONGEST_WAY = 0.2


class Unreadable(Exception):
    """The file is cut short, or not OpenStreetMap's."""


class Marketplace(NamedTuple):
    name: str
    lat: float
    lon: float


class Extract(NamedTuple):
    """`network` is None where the area has no road. `road_elsewhere` is a position on a road outside it."""

    network: RoadNetwork | None
    rivers: Lines
    marketplaces: list[Marketplace]
    road_elsewhere: tuple[float, float] | None


class _Ways:
    """Ways as they are read, in flat arrays."""

    def __init__(self) -> None:
        self.nodes, self.points, self.counts = array("q"), array("i"), array("i")

    def add(self, way: Any, backwards: bool = False) -> None:
        nodes = [(node.ref, node.location) for node in way.nodes]
        for ref, at in reversed(nodes) if backwards else nodes:
            self.nodes.append(ref)
            self.points.extend((at.x, at.y))
        self.counts.append(len(nodes))

    def lines(self, unsaved: dict[int, tuple[int, int]]) -> Lines:
        points, nodes = np.array(self.points, np.int32).reshape(-1, 2), np.array(self.nodes)
        for at in np.flatnonzero(nodes < 0):
            points[at] = unsaved.get(nodes[at], NOWHERE)
        return Lines(points, np.array(self.counts, np.int32))


def read_extract(path: Path, area: Box, progress: Callable[[float], None] = lambda _share: None) -> Extract:
    """Raises `Unreadable`. `progress` gets a rough share of the work done."""
    with path.open("rb") as start:
        kind = "pbf" if b"OSMHeader" in start.read(64) else "osm"
    # An absolute path, since osmium would fetch a name that starts like an address.
    file, size = osmium.io.File(str(path.resolve()), kind), path.stat().st_size
    likely_ways = max(1, size / (150 if kind == "pbf" else 1500))
    roads, rivers, halls = _Ways(), _Ways(), _Ways()
    details: list[Road] = []
    hall_names: list[str] = []
    elsewhere = None
    try:
        with _node_index(size) as located:
            # Nodes get a pass of their own, since a file may list them after its ways.
            stalls = _reader(
                file, osmium.osm.NODE, located, osmium.filter.TagFilter(("amenity", "marketplace"))
            )
            markets = [
                Marketplace(n.tags.get("name", ""), n.lat, n.lon) for n in stalls if n.location.valid()
            ]
            keys = osmium.filter.KeyFilter("highway", "route", "waterway", "amenity")
            for count, way in enumerate(_reader(file, osmium.osm.WAY, keys, located)):
                if count % 2000 == 0:
                    progress(1 - 0.85 * exp(-count / likely_ways))
                if len(way.nodes) < 2:
                    continue
                if not _is_near(way, area) and way.tags.get("route") != "ferry":
                    if elsewhere is None and "highway" in way.tags:
                        elsewhere = way.nodes[0].lon, way.nodes[0].lat
                elif road := road_of(tags := dict(way.tags)):
                    roads.add(way, backwards=road.direction < 0)
                    details.append(road)
                elif tags.get("waterway") == "river":
                    rivers.add(way)
                elif tags.get("amenity") == "marketplace":
                    halls.add(way)
                    hall_names.append(tags.get("name", ""))
        unsaved = (
            _unsaved_nodes(file) if any(min(w.nodes, default=0) < 0 for w in (roads, rivers, halls)) else {}
        )
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise Unreadable from error
    outlines, outline_of, _kept = _within(halls.lines(unsaved), area)
    for at, hall in enumerate(outline_of):
        lon, lat = np.unique(outlines.degrees(at), axis=0).mean(axis=0).tolist()
        markets.append(Marketplace(hall_names[hall], lat, lon))
    ways = roads.lines(unsaved)
    outside = ways.points[~ways.touching(area)[ways.owner] & (ways.points[:, 0] != NOWHERE)]
    elsewhere = tuple((outside[0] / UNITS_PER_DEGREE).tolist()) if len(outside) else elsewhere
    return Extract(
        _network(ways, np.array(roads.nodes), details, area),
        _within(rivers.lines(unsaved), area)[0],
        [each for each in markets if area[0] <= each.lon <= area[2] and area[1] <= each.lat <= area[3]],
        elsewhere,
    )


@contextmanager
def _node_index(file_bytes: int) -> Iterator[Any]:
    # Windows will not delete the file while the index has it mapped.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        kind = (
            "sparse_mem_array"
            if file_bytes < IN_MEMORY_BYTES
            else f"sparse_file_array,{Path(folder, 'nodes')}"
        )
        located = osmium.NodeLocationsForWays(osmium.index.create_map(kind))
        located.ignore_errors()
        yield located


def _reader(file: Any, entities: Any, *steps: Any) -> Any:
    reader = osmium.FileProcessor(file, entities)
    for step in steps:
        reader = reader.with_filter(step)
    return reader


def _unsaved_nodes(file: Any) -> dict[int, tuple[int, int]]:
    """Editors give new nodes negative ids, which osmium's index does not take."""
    return {n.id: (n.location.x, n.location.y) for n in _reader(file, osmium.osm.NODE) if n.id < 0}


def _is_near(way: Any, area: Box) -> bool:
    first, last = way.nodes[0].location, way.nodes[len(way.nodes) - 1].location
    if not (first.valid() and last.valid()):
        return True
    (west, east), (south, north) = sorted((first.lon, last.lon)), sorted((first.lat, last.lat))
    return bool(max(west - area[2], south - area[3], area[0] - east, area[1] - north) <= _LONGEST_WAY)


def _within(
    ways: Lines, area: Box, anywhere: np.ndarray | None = None
) -> tuple[Lines, np.ndarray, np.ndarray]:
    """The runs of known points of the ways that touch the area, each run's way, and the points kept."""
    wanted = ways.touching(area) if anywhere is None else ways.touching(area) | anywhere
    kept = (ways.points[:, 0] != NOWHERE) & wanted[ways.owner]
    continues = np.concatenate([[False], kept[:-1] & (np.diff(ways.owner) == 0)])[: len(kept)]
    run = np.cumsum(~continues) - 1
    kept &= np.bincount(run, kept)[run] > 1
    _runs, first, counts = np.unique(run[kept], return_index=True, return_counts=True)
    return Lines(ways.points[kept], counts.astype(np.int32)), ways.owner[kept][first], kept


def _network(ways: Lines, nodes: np.ndarray, details: list[Road], area: Box) -> RoadNetwork | None:
    road_class, direction, kmh, hours = np.array(details, float).reshape(-1, 4).T
    lines, way, kept = _within(ways, area, anywhere=road_class == FERRY)
    if (road_class[way] == FERRY).all():
        return None
    crossing = np.bincount(way, lines.metres / 1000, len(details)) / hours
    kmh = np.where(crossing > 0, crossing, kmh).astype(np.float32)
    return network_of(lines, nodes[kept], road_class[way].astype(np.uint8), direction[way] != 0, kmh[way])
