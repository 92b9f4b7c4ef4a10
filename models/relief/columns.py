"""The columns of `Groups`: whole ways to serve a few shelters, by direct trips and trips that they share.

A column is a sparse vector over the `Layout`. It is put together from sides. A side serves its shelters
but for a `rest` at one of them, which is left to a shared trip; two sides whose rests fit one vehicle
make a column.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, islice

import numpy as np
from scipy import sparse

from .problem import ReliefProblem

MOST_PATTERNS = 80
NO_SHARED_TRIP = -1


class Layout:
    """What each entry of a column counts. Room has two entries, in parts of the largest hold.

    `spare` is room at a shelter beyond its need. `stops` and `pooled` are for junctions.
    """

    def __init__(self, problem: ReliefProblem) -> None:
        self.size = 0
        shelters, routes = len(problem.shelters), len(problem.routes)
        self.served, self.stops = self._take(shelters), self._take(shelters)
        self.spare, self.pooled = self._take(shelters, 2), self._take(shelters, 2)
        self.supply = self._take(len(problem.items))
        self.trips = self._take(len(problem.types), routes)

    def columns(self, entries: np.ndarray, values: np.ndarray | float = 1.0) -> sparse.csc_array:
        """A column for each line of `entries`."""
        cells = entries.ravel(), np.indices(entries.shape)[0].ravel()
        return sparse.csc_array(
            (np.broadcast_to(values, entries.shape).ravel(), cells), (self.size, len(entries)), float
        )

    def _take(self, *shape: int) -> np.ndarray:
        start, self.size = self.size, self.size + int(np.prod(shape))
        return np.arange(start, self.size).reshape(shape)


@dataclass(frozen=True)
class Sides:
    """`kind` is the type of the shared trip. `members` has a bit for each shelter, by number modulo 63."""

    shelter: np.ndarray
    kind: np.ndarray
    junction: np.ndarray
    rest: np.ndarray
    members: np.ndarray
    content: sparse.csc_array

    def __getitem__(self, chosen: np.ndarray) -> "Sides":
        arrays = {name: array[chosen] for name, array in vars(self).items() if name != "content"}
        return Sides(**arrays, content=self.content[:, chosen])

    def __add__(self, other: "Sides") -> "Sides":
        names = vars(self).keys() - {"content"}
        arrays = {name: np.concatenate([getattr(self, name), getattr(other, name)]) for name in names}
        return Sides(**arrays, content=sparse.hstack([self.content, other.content], "csc"))


@dataclass(frozen=True)
class Pairs:
    """Each two sides that fit one `trip` (an entry of the layout), and the room that it has `left`."""

    first: np.ndarray
    second: np.ndarray
    trip: np.ndarray
    left: np.ndarray


class Columns:
    """`need` is each shelter's kg and m³. Those `visited` need a trip, whatever their load."""

    def __init__(self, problem: ReliefProblem, need: np.ndarray, visited: np.ndarray) -> None:
        unit = problem.hold.max(axis=0)
        self.problem, self.layout, self.visited = problem, Layout(problem), np.flatnonzero(visited)
        self.hold, self.need, self.size = problem.hold / unit, need / unit, problem.size / unit
        self._main = int(self.hold[:, 0].argmax())
        most = np.ceil((self.need[:, None] / self.hold).max(axis=2) - 1e-9).clip(min=1).astype(int)
        self._patterns = [
            np.array(list(islice(_patterns(own, self._main), MOST_PATTERNS + 1))) for own in most
        ]
        self.complete = all(len(own) <= MOST_PATTERNS for own in self._patterns)

    def leaves(self) -> Sides:
        """Each shelter by itself, with at most one shared trip."""
        return self._sides(self.visited, self.need[self.visited])[0]

    def junctions(self) -> Sides:
        """The side of a shelter that takes what room it is given, on any number of trips."""
        shelter, kind = np.nonzero(np.outer(self.problem.reachable, np.ones(len(self.hold))))
        stops = self.layout.columns(self.layout.stops[shelter, None])
        return Sides(shelter, kind, shelter >= 0, np.zeros((len(kind), 2)), 0 * shelter, stops)

    def grown(self, sides: Sides, shelter: np.ndarray, route: np.ndarray) -> Sides:
        """Each side, whose shared trip goes on `route` to a further `shelter` with the room left."""
        new, source = self._sides(shelter, self.need[shelter] - (self.hold[sides.kind] - sides.rest))
        before = sides.content + self.layout.columns(self.layout.trips[sides.kind, route][:, None])
        members = new.members | sides.members[source]
        return Sides(new.shelter, new.kind, new.junction, new.rest, members, new.content + before[:, source])

    def pairs(self, sides: Sides, routes: np.ndarray) -> Pairs:
        """On the given routes of two stops."""
        ends, count = np.array([self.problem.routes[r] for r in routes], int).reshape(-1, 2), len(self.need)
        between, found = sparse.csr_array((routes, tuple(ends.T)), (count, count)), []
        for v in range(len(self.hold)):
            own = np.flatnonzero(sides.kind == v)
            at = sparse.csr_array(
                (np.ones(len(own), int), (own, sides.shelter[own])), (len(sides.kind), count)
            )
            joined = (at @ between @ at.T).tocoo()
            found.append((joined.row, joined.col, joined.data))
        first, second, route = map(np.concatenate, zip(*found, strict=True))
        left = self.hold[sides.kind[first]] - sides.rest[first] - sides.rest[second]
        fit = (np.minimum(*left.T) >= -1e-9) & (sides.members[first] & sides.members[second] == 0)
        first, route = first[fit], route[fit].astype(int)
        return Pairs(first, second[fit], self.layout.trips[sides.kind[first], route], left[fit].clip(min=0))

    def _sides(self, shelter: np.ndarray, need: np.ndarray) -> tuple[Sides, np.ndarray]:
        """All ways to carry each need with no trip to spare, and the need that each way is for."""
        hold, layout, main = self.hold, self.layout, self._main
        source = np.repeat(np.arange(len(shelter)), [len(self._patterns[j]) for j in shelter])
        others = np.concatenate([np.zeros((0, len(hold)), int), *(self._patterns[j] for j in shelter)])
        short = need[source] - others @ hold

        def main_trips(room: np.ndarray) -> np.ndarray:
            return np.asarray(np.ceil((room / hold[main]).max(axis=1) - 1e-9).clip(min=0), int)

        enough = main_trips(short)
        unvisited = ~others.any(axis=1) & (need[source] == self.need[shelter[source]]).all(axis=1)
        ways = [(np.arange(len(source)), NO_SHARED_TRIP, np.maximum(enough, unvisited))]
        for v in range(len(hold)) if self.problem.shared else ():
            fewest = main_trips(short - hold[v])
            for more in range((enough - fewest).max(initial=0) + 1):
                ways.append((own := np.flatnonzero(fewest + more <= enough), v, fewest[own] + more))
        way = np.concatenate([own for own, _, _ in ways])
        kind = np.concatenate([np.full(len(own), v) for own, v, _ in ways])
        trips, source = others[way], source[way]
        trips[:, main] = np.concatenate([count for _, _, count in ways])
        at, short = shelter[source], need[source] - trips @ hold
        rest = self._as_items(short.clip(min=0))
        content = layout.columns(
            np.c_[layout.served[at], layout.spare[at], layout.trips[:, at].T],
            np.c_[np.ones(len(at)), rest - short, trips],
        )
        return Sides(at, kind, at < 0, rest, 1 << at % 63, content), source

    def _as_items(self, room: np.ndarray) -> np.ndarray:
        """A load is made of items, so it cannot be all weight or all volume."""
        ratios = [self.size[:, m][other > 0] / other[other > 0] for m, other in enumerate(self.size.T[::-1])]
        return np.asarray(np.maximum(room, room[:, ::-1] * [own.min() if len(own) else 0 for own in ratios]))


def _patterns(most: np.ndarray, main: int) -> Iterator[np.ndarray]:
    """Numbers of trips by all types but the main one: first each type alone, then the smallest mixes."""
    others = [v for v in range(len(most)) if v != main]
    alone = [most * (np.arange(len(most)) == v) for v in others]
    yield from alone
    for total in range(int(most[others].max(initial=0)) + 1):
        for mix in combinations_with_replacement(others, total):
            trips = np.bincount(np.array(mix, int), minlength=len(most))
            if not any((trips >= own).all() for own in alone):
                yield trips
