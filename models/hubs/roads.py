"""The ways between districts: round those that trucks may not pass, and over the sea where they must."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.case import Case
from ..core.distance import listed_values

Position = tuple[float, float]
# Stands between the districts in a flow's `via`.
THEN = " → "


@dataclass(frozen=True, eq=False)
class Borders:
    """Which districts a truck can go between without entering a third, as matrices.

    `sea` marks the links that cross water, and `coasts` has their two ends. `listed` marks the pairs whose
    distance the case gives.
    """

    links: np.ndarray
    sea: np.ndarray
    coasts: Mapping[tuple[int, int], tuple[Position, Position]]
    listed: np.ndarray
    outlines: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Ways:
    """For each pair its km (infinite without a way) and sea crossings, and the district before the last."""

    km: np.ndarray
    crossings: np.ndarray
    before: np.ndarray | None = None
    # With nothing to go round, a way over land is the direct one.
    only_by_sea: bool = False

    def stops(self, origin: int, destination: int) -> list[int]:
        """The districts on the way, both ends included."""
        if self.before is None or (self.only_by_sea and not self.crossings[origin, destination]):
            return [origin, destination]
        stops = [destination]
        while self.before[origin, stops[-1]] not in (origin, stops[-1]):
            stops.append(int(self.before[origin, stops[-1]]))
        return [origin, *stops[::-1]]


@lru_cache(maxsize=8)
def borders_of(case: Case) -> Borders | None:
    """None unless most districts have an outline. One without is reached through the nearest that has."""
    import shapely

    from ..places.outlines import neighbours, outlines_of, sea_gaps

    districts, distances = case["districts"], case.get("distances")
    outlines = outlines_of(districts, case.boundaries)
    if len(outlines) <= len(districts) / 2:
        return None
    row = {name: index for index, name in enumerate(districts["name"])}
    links, sea = np.zeros((2, len(row), len(row)), bool)
    given = np.full(links.shape, np.nan)
    if distances is not None:
        given = listed_values(districts, districts, distances, "km", both_ways=True)
    for one, other in neighbours(outlines):
        links[row[one], row[other]] = True
    for place in districts[~districts["name"].isin(list(outlines))].itertuples():
        away = shapely.distance(list(outlines.values()), shapely.Point(place.lon, place.lat))
        links[row[place.name], row[list(outlines)[away.argmin()]]] = True
    coasts: dict[tuple[int, int], tuple[Position, Position]] = {}
    for gap in sea_gaps(outlines):
        pair = row[gap.one], row[gap.other]
        links[pair] = True
        # A road distance across the gap means a bridge.
        if np.isnan(given[pair]) and not _is_over_land(gap.start, gap.end):
            sea[pair] = True
            coasts |= {pair: (gap.start, gap.end), (pair[1], pair[0]): (gap.end, gap.start)}
    links = (links | links.T) & ~np.isinf(given) & ~np.isinf(given.T)
    return Borders(links, (sea | sea.T) & links, coasts, np.isfinite(given), outlines)


def joined(borders: Borders, blocked: np.ndarray) -> np.ndarray:
    """The pairs with a way between them on which only the last district may be `blocked`."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    free = csr_array(borders.links & ~blocked & ~blocked[:, None])
    count, part = connected_components(free, directed=False)
    touches = np.arange(count)[:, None] == part
    origin, destination = np.nonzero(borders.links & ~blocked[:, None])
    touches[part[origin], destination] = True
    return np.asarray(touches[part])


def ways_between(
    km: np.ndarray, borders: Borders, blocked: np.ndarray, per_km: float, per_crossing: float | None
) -> Ways:
    """The cheapest chains of neighbours that pass no `blocked` district.

    A pair keeps its own `km` unless its chain has to go round or to cross the sea. So where nothing is in
    the way, the rule changes nothing.
    """
    sea = borders.sea & (per_crossing is not None)
    price = np.where(borders.links, km, np.inf) * max(per_km, 1e-6) + sea * (per_crossing or 0) + 1e-9
    usual, before = cheapest_chains(price)
    cost = usual
    if blocked.any():
        cost, before = cheapest_chains(np.where(blocked[:, None], np.inf, price))
    chain, crossings = _along(before, np.where(borders.links, km, 0)), _along(before, sea.astype(float))
    longer = (cost > usual * (1 + 1e-9)) | ((crossings > 0) & ~borders.listed)
    found = np.where(longer, np.maximum(km, chain), km)
    if blocked.any():
        return Ways(np.where(np.isinf(cost), np.inf, found), crossings, before)
    return Ways(found, crossings, before, only_by_sea=True)


def cheapest_chains(price: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    cost, before = dijkstra(csr_array(np.where(np.isfinite(price), price, 0)), return_predecessors=True)
    return cost, np.where(before < 0, np.arange(len(price)), before)


def _along(before: np.ndarray, per_link: np.ndarray) -> np.ndarray:
    """The sum over each chain's links. Each pass doubles the stretch that is summed."""
    total = per_link[before, np.arange(len(before))]
    for _ in range(len(before).bit_length()):
        total = total + np.take_along_axis(total, before, 1)
        before = np.take_along_axis(before, before, 1)
    return np.asarray(total)


def _is_over_land(start: Position, end: Position) -> bool:
    """A gap can also be a district that the case leaves out."""
    from ..places.atlas import district_at

    lon, lat = np.linspace(start, end, 9)[1:-1].T
    return sum(code is not None for code in district_at(lon, lat, within=1e-9)) > 4
