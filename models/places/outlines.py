"""The outlines of a case's places, which of them share a border, and the sea gaps between the others."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from . import atlas
from .distance import great_circle
from .matching import match_names

Outlines = Mapping[str, shapely.Geometry]
# In degrees. Outlines that were simplified one by one leave gaps of this width between neighbours.
SLIVER = 0.003
# In degrees: how far outside a district its position may be. A regency's seat can lie in the next city.
_OUTSIDE = 0.15


class SeaGap(NamedTuple):
    """The shortest way over water between two places. `start` and `end` are (lon, lat) on their coasts."""

    one: str
    other: str
    km: float
    start: tuple[float, float]
    end: tuple[float, float]


def outlines_of(places: pd.DataFrame, boundaries: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """By name, for the places that have one: from the user's `boundaries` if given, else from the atlas."""
    if not boundaries:
        return {name: atlas.district_outlines()[code] for name, code in district_codes(places).items()}
    parts: dict[str, list[shapely.Geometry]] = {}
    for feature in boundaries["features"]:
        parts.setdefault(feature["properties"]["name"], []).append(shape(feature["geometry"]))
    return {
        name: shapely.union_all(shapely.make_valid(parts[name])) for name in places["name"] if name in parts
    }


def district_codes(places: pd.DataFrame) -> dict[str, str]:
    """The atlas's code for each place that is a district. Empty unless most of them are.

    The position has to agree with the name or with the `code`, so a case need not carry its outlines.
    """
    rows = places.reindex(columns=["name", "lat", "lon", "code"]).dropna(subset=["lat", "lon"])
    rows["code"] = [code if pd.notna(code) else "" for code in rows["code"]]
    return dict(_district_codes(tuple(rows.itertuples(index=False, name=None))))


@lru_cache(maxsize=16)
def _district_codes(rows: tuple[tuple[str, float, float, Any], ...]) -> dict[str, str]:
    outlines, fits = atlas.district_outlines(), []
    names = [name for name, *_ in rows]
    for (name, lat, lon, code), match in zip(
        rows, match_names(names, "district", together=False), strict=True
    ):
        point, digits = shapely.Point(lon, lat), str(code).replace(".", "")
        if named := [match.code] if match.code else match.candidates:
            fits += [(outlines[each].distance(point), each, name) for each in named]
        elif digits in outlines and outlines[digits].contains(point):
            fits.append((0.0, digits, name))
    found: dict[str, str] = {}
    taken = set()
    for away, code, name in sorted(fits):
        if away <= _OUTSIDE and name not in found and code not in taken:
            found[name] = code
            taken.add(code)
    return {name: found[name] for name in names if name in found} if len(found) > len(rows) / 2 else {}


def districts_holding(places: pd.DataFrame) -> list[str]:
    """The codes of the districts that small places lie in, less those that a few points only stray into."""
    codes = pd.Series(atlas.district_at(places["lon"].to_numpy(float), places["lat"].to_numpy(float)))
    counts = codes.value_counts()
    return sorted(counts.index[counts >= 0.15 * counts.max()])


def neighbours(outlines: Outlines) -> list[tuple[str, str]]:
    """The pairs that share a border, each once, in the order of the outlines."""
    names, shapes = list(outlines), np.array(list(outlines.values()))
    if len(names) < 2:
        return []
    tree = shapely.STRtree(shapes)
    is_exact = set(map(id, shapes)) <= set(map(id, atlas.district_outlines()))
    pairs = tree.query(shapes, "intersects") if is_exact else tree.query(shapes, "dwithin", SLIVER)
    return [(names[one], names[other]) for one, other in sorted(pairs.T.tolist()) if one < other]


def sea_gaps(outlines: Outlines, detour: float = 2.0) -> list[SeaGap]:
    """The shortest crossings that join all the islands, shortest first.

    An island is a group of places that borders join. Two islands get the shortest crossing between them
    unless the crossings before it already give a way within `detour` times as long.
    """
    return list(_sea_gaps(tuple(outlines.items()), detour))


@lru_cache(maxsize=4)
def _sea_gaps(outlines: tuple[tuple[str, shapely.Geometry], ...], detour: float) -> list[SeaGap]:
    from scipy.sparse.csgraph import connected_components, shortest_path

    if len(outlines) < 2:
        return []
    names = [name for name, _ in outlines]
    lands = np.array([_main_land(outline) for _, outline in outlines])
    middles = pd.DataFrame(shapely.get_coordinates(shapely.centroid(lands)), columns=["lon", "lat"])
    straight = great_circle(middles, middles) + 1e-9
    borders = np.zeros_like(straight)
    for one, other in (map(names.index, pair) for pair in neighbours(dict(outlines))):
        borders[one, other] = straight[one, other]
    way = shortest_path(borders, directed=False)
    gaps = []
    for km, one, other, start, end in sorted(_crossings(lands, connected_components(borders)[1])):
        if way[one, other] > detour * straight[one, other]:
            gaps.append(SeaGap(names[one], names[other], km, start, end))
            across = way[:, [one]] + straight[one, other] + way[[other], :]
            way = np.minimum(way, np.minimum(across, across.T))
    return gaps


def _main_land(outline: shapely.Geometry) -> shapely.Geometry:
    """Without its islets, which may lie hundreds of kilometres out and are no port for the rest."""
    parts = shapely.get_parts(outline)
    return shapely.multipolygons(parts[shapely.area(parts) >= 0.1 * shapely.area(parts).max()])


def _crossings(lands: np.ndarray, island: np.ndarray) -> Iterator[tuple[float, int, int, Any, Any]]:
    """For each two islands, the shortest line between them: its km, its two places and its two ends."""
    members = sorted((np.flatnonzero(island == each) for each in set(island)), key=len, reverse=True)
    coasts = np.array([shapely.multipolygons(shapely.get_parts(lands[rows])) for rows in members])
    trees = [shapely.STRtree(lands[rows]) for rows in members]
    shapely.prepare(coasts)
    for pair in combinations(range(len(members)), 2):
        ends = shapely.get_coordinates(shapely.shortest_line(*coasts[list(pair)]))
        one, other = (
            int(members[i][trees[i].nearest(shapely.Point(at))]) for i, at in zip(pair, ends, strict=True)
        )
        both = pd.DataFrame(ends, columns=["lon", "lat"])
        yield (
            float(great_circle(both, both)[0, 1]),
            one,
            other,
            tuple(ends[0].tolist()),
            tuple(ends[1].tolist()),
        )
