"""Road networks written as OpenStreetMap files, and a plain search on them that shares nothing with ours."""

import heapq
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import asin, cos, radians, sin, sqrt
from pathlib import Path

import numpy as np
import osmium
from osmium.osm import mutable

Nodes = Mapping[int, tuple[float, float]]
Ways = Sequence[tuple[Sequence[int], Mapping[str, str]]]
KMH = {"motorway": 70, "trunk": 45, "primary": 40, "secondary": 35, "tertiary": 30, "unclassified": 25}
KMH |= {"residential": 20, "road": 20, "living_street": 10, "service": 10, "track": 10}


def write_extract(
    path: Path, nodes: Nodes, ways: Ways, node_tags: Mapping[int, Mapping[str, str]] | None = None
) -> Path:
    """Nodes are (lon, lat) by id. The file's ending chooses its format."""
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for node, position in nodes.items():
            writer.add_node(mutable.Node(id=node, location=position, tags=(node_tags or {}).get(node, {})))
        for number, (refs, tags) in enumerate(ways, 1):
            writer.add_way(mutable.Way(id=number, nodes=refs, tags=tags))
    return path


def street_grid(
    seed: int, side: int, corner: tuple[float, float], degrees: float, bends: int = 3
) -> tuple[Nodes, Ways]:
    """`side` by `side` junctions, with bent streets of several classes: some one-way, some missing."""
    random, step = np.random.default_rng(seed), degrees / (side - 1)
    grid = np.indices((side, side)).reshape(2, -1).T * step + corner
    junctions = grid + random.uniform(-step / 5, step / 5, grid.shape)
    nodes = dict(enumerate(map(tuple, junctions.round(7).tolist()), 1))
    shares = np.linspace(0, 1, bends + 2)[1:-1, None]
    ways = []
    for start in range(side * side):
        across, up = divmod(start, side)
        for end, street, fits in ((start + 1, across, up + 1 < side), (start + side, up, across + 1 < side)):
            kind = "primary" if street % 20 == 0 else "tertiary" if street % 5 == 0 else "residential"
            draw = random.random() if kind == "residential" else 1
            if fits and draw > 0.1:
                between = junctions[start] * (1 - shares) + junctions[end] * shares
                between += random.uniform(-step / 15, step / 15, between.shape)
                ids = range(len(nodes) + 1, len(nodes) + 1 + bends)
                nodes.update(zip(ids, map(tuple, between.round(7).tolist()), strict=True))
                one_way = {"oneway": "yes" if draw < 0.17 else "-1"} if draw < 0.24 else {}
                ways.append(([start + 1, *ids, end + 1], {"highway": kind, **one_way}))
    return nodes, ways


def read_all(path: Path) -> tuple[Nodes, Ways]:
    nodes = {}
    ways = []
    for each in osmium.FileProcessor(str(path)):
        if isinstance(each, osmium.osm.Node):
            nodes[each.id] = each.lon, each.lat
        elif isinstance(each, osmium.osm.Way):
            ways.append(([node.ref for node in each.nodes], dict(each.tags)))
    return nodes, ways


def arcs_of(nodes: Nodes, ways: Ways) -> dict[int, list[tuple[int, float, float]]]:
    """From each node: the next node, and the hours and km to it. No ferries."""
    arcs: dict[int, list[tuple[int, float, float]]] = {}
    for refs, tags in ways:
        kmh = KMH.get(tags.get("highway", "").replace("_link", ""))
        access = "yes"
        for key in ("access", "vehicle", "motor_vehicle", "motorcar", "goods", "hgv"):
            access = tags.get(key, access)
        if not kmh or access in ("no", "private", "emergency", "psv", "bus") or tags.get("area") == "yes":
            continue
        kmh = min(kmh, int(tags["maxspeed"])) if tags.get("maxspeed", "").isdigit() else kmh
        one_way = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
        for a, b in (pair for pair in pairwise(refs) if pair[0] in nodes and pair[1] in nodes):
            km = _km(nodes[a], nodes[b])
            for start, end, barred_by in ((a, b, "-1"), (b, a, "yes")):
                if one_way != barred_by:
                    arcs.setdefault(start, []).append((end, km / kmh, km))
    return arcs


def quickest_from(
    arcs: Mapping[int, list[tuple[int, float, float]]], start: int
) -> dict[int, tuple[float, float]]:
    """The hours and km to each node that can be reached."""
    best: dict[int, tuple[float, float]] = {}
    waiting = [(0.0, 0.0, start)]
    while waiting:
        hours, km, node = heapq.heappop(waiting)
        if node not in best:
            best[node] = hours, km
            for end, more_hours, more_km in arcs.get(node, ()):
                heapq.heappush(waiting, (hours + more_hours, km + more_km, end))
    return best


def _km(a: tuple[float, float], b: tuple[float, float]) -> float:
    lon_a, lat_a, lon_b, lat_b = map(radians, (*a, *b))
    half_chord = sin((lat_b - lat_a) / 2) ** 2 + cos(lat_a) * cos(lat_b) * sin((lon_b - lon_a) / 2) ** 2
    return 2 * 6371.0088 * asin(sqrt(half_chord))
