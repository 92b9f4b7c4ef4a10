"""The roads that a case keeps: their network, the closures, and the distances that were worked out on them.

All of it packs into plain JSON values, so that a scenario opens, draws and closes roads without the extract.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .lines import Lines, as_text, from_text
from .network import RoadNetwork
from .routing import OFF_ROAD_METRES, Router, worth_keeping

Position = tuple[float, float]
Progress = Callable[[float], None]
# Beyond this many points, only the roads that matter most are kept. That is about 5 MB of a scenario file.
MOST_POINTS = 600_000
# A place further than this from a road is named.
FAR_METRES = 500


class Place(NamedTuple):
    name: str
    lon: float
    lat: float


class Ends(NamedTuple):
    """Distances are wanted from each origin to each destination."""

    origins: tuple[Place, ...]
    destinations: tuple[Place, ...]

    @property
    def places(self) -> tuple[Place, ...]:
        return tuple(dict.fromkeys(self.origins + self.destinations))

    @property
    def are_one_set(self) -> bool:
        return self.origins == self.destinations

    @property
    def numbers(self) -> tuple[np.ndarray, np.ndarray]:
        """The origins and destinations as indices into `places`."""
        number = {place: at for at, place in enumerate(self.places)}
        return np.array([number[p] for p in self.origins]), np.array([number[p] for p in self.destinations])

    @property
    def positions(self) -> np.ndarray:
        return np.array([(place.lon, place.lat) for place in self.places])


class Survey(NamedTuple):
    """Matrices from origins to destinations. `open_km` is with no road closed, and `far` in km by name."""

    ends: Ends
    closed: tuple[Position, ...]
    km: np.ndarray
    hours: np.ndarray
    open_km: np.ndarray
    far: dict[str, float]
    # Whether these are still the places that the extract was read for.
    is_first: bool = True


class NoRoads(Exception):
    """`elsewhere` is a position on a road that the file has outside the case's area, if it has any."""

    def __init__(self, elsewhere: Position | None) -> None:
        super().__init__(elsewhere)
        self.elsewhere = elsewhere


@dataclass(frozen=True, eq=False)
class RoadMap:
    """`drawn` is what the extract gave, still packed. `closed` may be ahead of the survey's closures."""

    drawn: Mapping[str, Any]
    survey: Survey
    closed: tuple[Position, ...] = ()

    @property
    def network(self) -> RoadNetwork:
        return _network(_Packed(self.drawn["network"]))

    @property
    def rivers(self) -> Lines:
        return _rivers(_Packed(self.drawn["rivers"]))

    @property
    def router(self) -> Router:
        return _router(self.network, self.survey.ends, self.survey.closed)

    @property
    def is_elsewhere(self) -> bool:
        """Whether most of the places are beyond the reach of these roads."""
        beyond = [km for km in self.survey.far.values() if km > OFF_ROAD_METRES / 1000]
        return 2 * len(beyond) > len(self.survey.ends.places)

    def check(self) -> None:
        """Unpacks the rest, so that damage shows now and not while a map is drawn."""
        if not (len(self.network.tail) and self.rivers and self.drawn["trimmed"] in (True, False)):
            raise ValueError("the roads are damaged")
        self.marketplaces()

    def marketplaces(self) -> list[Place]:
        return [Place(str(name), float(lon), float(lat)) for name, lat, lon in self.drawn["marketplaces"]]

    def surveyed(self, ends: Ends) -> "RoadMap":
        """With distances for these places and the present closures."""
        old = self.survey
        if (ends, self.closed) == (old.ends, old.closed):
            return self
        if ends != old.ends:
            old = _survey(_router(self.network, ends, ()), ends)._replace(is_first=False)
            if not self.closed:
                return replace(self, survey=old)
        km, hours = _router(self.network, ends, self.closed).table(*ends.numbers)
        return replace(self, survey=old._replace(closed=self.closed, km=_rounded(km), hours=_rounded(hours)))

    def cut_off(self) -> list[str]:
        """The places that the closures part from the largest group that they could reach before."""
        before, after = (_groups(self.survey.ends, km) for km in (self.survey.open_km, self.survey.km))
        largest = {group: np.bincount(after[before == group]).argmax() for group in np.unique(before)}
        parted = zip(self.survey.ends.places, before, after, strict=True)
        return list(dict.fromkeys(place.name for place, was, now in parted if now != largest[was]))

    def unreached(self) -> list[str]:
        """The places that no road joins to the largest group, even with every road open."""
        groups = _groups(self.survey.ends, self.survey.open_km)
        apart = groups != np.bincount(groups).argmax()
        return list(
            dict.fromkeys(p.name for p, off in zip(self.survey.ends.places, apart, strict=True) if off)
        )

    def longest_detour(self) -> tuple[str, str, float, float] | None:
        """The origin, destination, and km before and after, of the trip that the closures lengthen most."""
        ends, km, open_km = self.survey.ends, self.survey.km, self.survey.open_km
        growth = np.subtract(km, open_km, out=np.zeros_like(km), where=np.isfinite(km))
        at = np.unravel_index(growth.argmax(), growth.shape)
        if growth[at] < 0.05:
            return None
        return ends.origins[at[0]].name, ends.destinations[at[1]].name, float(open_km[at]), float(km[at])

    def packed(self) -> dict[str, Any]:
        survey = {
            **{side: [list(place) for place in own] for side, own in self.survey.ends._asdict().items()},
            "closed": [list(position) for position in self.survey.closed],
            **{name: as_text(getattr(self.survey, name)) for name in _MATRICES},
            "far": self.survey.far,
            "is_first": self.survey.is_first,
        }
        return {"drawn": self.drawn, "survey": survey, "closed": [list(position) for position in self.closed]}

    @classmethod
    def unpacked(cls, packed: Mapping[str, Any]) -> "RoadMap":
        """Raises `ValueError`, `KeyError` or `TypeError` where it is damaged."""
        saved = packed["survey"]
        ends = Ends(*(tuple(Place(str(n), float(x), float(y)) for n, x, y in saved[s]) for s in Ends._fields))
        km, hours, open_km = (from_text(saved[name]).reshape(tuple(map(len, ends))) for name in _MATRICES)
        was, now = (tuple((float(x), float(y)) for x, y in each["closed"]) for each in (saved, packed))
        far = {str(name): float(km) for name, km in saved["far"].items()}
        return cls(packed["drawn"], Survey(ends, was, km, hours, open_km, far, bool(saved["is_first"])), now)


_MATRICES = ("km", "hours", "open_km")


def read_road_map(path: Path, ends: Ends, progress: Progress = lambda _share: None) -> RoadMap:
    """Raises `Unreadable` or `NoRoads`. Only the part of the file around the places is kept."""
    from .extract import read_extract

    low, high = ends.positions.min(axis=0), ends.positions.max(axis=0)
    size = float((high - low).max())
    # The only way between two places may lead far round, so a missing one is looked for again, further out.
    for margin in (max(0.1, size / 4), max(0.6, size / 2)):
        area = (low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin)
        extract = read_extract(path, area, lambda share: progress(0.6 * share))
        if extract.network is None:
            raise NoRoads(extract.road_elsewhere)
        router = Router(extract.network, ends.positions)
        on_road = router.off_road_metres <= OFF_ROAD_METRES
        if on_road.mean() < 0.5:
            raise NoRoads(tuple(extract.network.lines.degrees(0)[0].tolist()))
        trimmed = len(extract.network.lines.points) > MOST_POINTS
        passed = np.zeros(extract.network.junctions, bool) if trimmed else None
        survey = _survey(router, ends, lambda share: progress(0.6 + 0.4 * share), passed)
        joined = np.isfinite(survey.km[np.ix_(*(on_road[side] for side in ends.numbers))]).all()
        if joined or extract.road_elsewhere is None:
            break
    network = (
        router.network if passed is None else router.network.only(worth_keeping(router, passed, MOST_POINTS))
    )
    drawn = {
        "network": network.packed(),
        "trimmed": trimmed,
        "rivers": extract.rivers.packed(),
        "marketplaces": [list(each) for each in extract.marketplaces],
    }
    return RoadMap(drawn, survey)


def _survey(
    router: Router, ends: Ends, progress: Progress = lambda _share: None, passed: np.ndarray | None = None
) -> Survey:
    km, hours = map(_rounded, router.table(*ends.numbers, progress, passed))
    away = zip(ends.places, np.minimum(router.off_road_metres, 1e6).tolist(), strict=True)
    far = {place.name: round(metres / 1000, 1) for place, metres in away if metres > FAR_METRES}
    return Survey(ends, (), km, hours, km, far)


def _rounded(values: np.ndarray) -> np.ndarray:
    return values.round(4)


def _groups(ends: Ends, km: np.ndarray) -> np.ndarray:
    """A number for each place, the same for those that can reach each other."""
    (origins, destinations), size = ends.numbers, len(ends.places)
    rows, columns = np.nonzero(np.isfinite(km))
    links = coo_array((np.ones(len(rows)), (origins[rows], destinations[columns])), (size, size))
    groups: np.ndarray = connected_components(links, connection="strong" if ends.are_one_set else "weak")[1]
    return groups


class _Packed(dict[str, Any]):
    """Packed lines, or a packed network, as a key, so that each is unpacked once."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self.get("lines", self)["steps"])


@lru_cache(maxsize=3)
def _network(packed: _Packed) -> RoadNetwork:
    return RoadNetwork.unpacked(packed)


@lru_cache(maxsize=3)
def _rivers(packed: _Packed) -> Lines:
    return Lines.unpacked(packed)


@lru_cache(maxsize=6)
def _router(network: RoadNetwork, ends: Ends, closed: tuple[Position, ...]) -> Router:
    return Router(network, ends.positions, closed)
