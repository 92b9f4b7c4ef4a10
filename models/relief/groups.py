"""One day's trips for given loads, chosen group by group, by column generation.

In the exact model's relaxation each shelter gets a fraction of a last trip, which with many shelters gives
neither good plans nor a close bound. Here each shelter is in one column of whole trips (see `columns.py`).
For plans, columns grow into chains of shelters. For a bound, a shelter on several shared trips is a junction,
whose room is only added up; that covers every plan with at most two stops a trip.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from ..core.watch import Clock, stop_if_cancelled
from .columns import NO_SHARED_TRIP, Columns
from .fitting import trip_weights
from .problem import ReliefProblem

COLUMNS_ADDED = 300
# For each shelter, and at most.
WHOLE_COLUMNS = (40, 1500)
# For each shelter: the partners that its chains may run to, and the chains that are followed further.
NEIGHBOURS = 10
CHAINS = 16
# The price of a fleet that is too small, so that the linear program always has a solution.
DEAR = 1e7


class Groups:
    """The goal is the share of the fleet that the loads take.

    With `by_cost` it is the cost in the problem's `rupiah`. Then `need` must be that of its least loads,
    and spare room is filled with more.
    """

    def __init__(
        self,
        problem: ReliefProblem,
        need: np.ndarray,
        visited: np.ndarray,
        by_cost: bool,
        bounding: bool = False,
    ) -> None:
        self._problem, self._by_cost, self._bounding = problem, by_cost, bounding
        self._columns = columns = Columns(problem, need, visited)
        self._layout = layout = columns.layout
        self.is_bound = (
            bounding and columns.complete and problem.all_routes and problem.settings.max_stops <= 2
        )
        # Every row is "at least". They are the layout's entries before the trips, then the fleet's limits.
        fleet = sparse.kron(
            sparse.diags(-1 / problem.count), np.array(trip_weights(problem, 0)) * problem.usable
        )
        self._rows = sparse.block_diag([sparse.eye(layout.trips.min()), fleet], "csr")
        self._fleet = np.arange(layout.trips.min(), self._rows.shape[0]).reshape(len(problem.types), -1)
        self._least, self._cost = np.zeros(self._rows.shape[0]), np.zeros(layout.size)
        self._least[layout.served], self._least[layout.supply], self._least[self._fleet] = (
            visited,
            -1,
            -1 * by_cost,
        )
        self._cost[layout.trips] = problem.trip_cost / problem.rupiah * by_cost
        self._constant = by_cost * ((problem.demand - problem.least) @ problem.penalty).sum() / problem.rupiah
        self._price = np.zeros(layout.size)
        leaves = columns.leaves()
        self._pool = leaves[np.flatnonzero(leaves.kind == NO_SHARED_TRIP)].content
        self._leaves = self._sides = leaves[np.flatnonzero(leaves.kind != NO_SHARED_TRIP)]
        self._routes = self._two_stop_routes()
        if bounding:
            self._sides += columns.junctions()
        self._pairs = columns.pairs(self._sides, self._routes)
        self._list_others()

    def relaxed(self, clock: Clock, growths: int = 0) -> float | None:
        """The goal's value with fractions allowed, after chains have grown so often. None if out of time."""
        while clock.left:
            stop_if_cancelled()
            cost, rows, bounds = self._program(self._pool)
            used = np.flatnonzero(rows.count_nonzero(axis=1))
            solved = linprog(
                cost, -rows[used], -self._least[used], bounds=bounds, options={"presolve": False}
            )
            if solved.status:
                return None
            self._price = self._cost + solved.ineqlin.marginals @ self._rows[used]
            best, reduced = self._best_pairs(COLUMNS_ADDED)
            gain = -reduced.min(initial=0) / (1e4 if self._by_cost else 1)
            if growths and gain < 5e-4 and len(self._routes):
                growths -= 1
                self._grow()
                best = self._best_pairs(COLUMNS_ADDED)[0]
            elif gain < (1e-7 if self._bounding else 1e-4):
                return float(solved.fun + self._constant)
            self._pool = sparse.hstack([self._pool, best], "csc")
        return None

    def whole(self, seconds: float, spare: float = 0) -> tuple[float, np.ndarray] | None:
        """The goal's value, and whole trips by type and route, which leave a `spare` share of the hours.

        Only the columns that did best in `relaxed` take part.
        """
        stop_if_cancelled()
        count = min(WHOLE_COLUMNS[0] * len(self._problem.shelters), WHOLE_COLUMNS[1])
        alone = self._pool[self._layout.served].sum(axis=0) == 1
        joined = sparse.hstack([self._pool[:, ~alone], self._best_pairs(count)[0]], "csc")
        _, distinct = np.unique((np.sin(np.arange(self._layout.size)) @ joined).round(9), return_index=True)
        best = distinct[np.argsort((self._price @ joined)[distinct])[:count]]
        chosen = sparse.hstack([self._pool[:, alone], joined[:, best]], "csc")
        cost, rows, bounds = self._program(chosen)
        least = self._least.copy()
        least[self._fleet[:, 0]] += spare
        bounds[: chosen.shape[1], 1], bounds[-1, 1] = 1, 0 if self._by_cost else np.inf
        solved = milp(
            cost,
            constraints=LinearConstraint(rows, least),
            integrality=np.r_[np.ones(chosen.shape[1]), self._whole, 0],
            bounds=Bounds(*bounds.T),
            options={"time_limit": max(seconds, 0.05), "mip_rel_gap": 1e-3},
        )
        if solved.x is None:
            return None
        content = sparse.hstack([chosen, self._others]) @ solved.x[:-1]
        return float(solved.fun + self._constant), content[self._layout.trips].round().astype(int)

    def _program(self, pool: sparse.csc_array) -> tuple[np.ndarray, sparse.csr_array, np.ndarray]:
        """Costs, rows and bounds: of the pool's columns, the others, and one that stretches the fleet."""
        content, count = sparse.hstack([pool, self._others], "csc"), pool.shape[1]
        stretch = np.isin(np.arange(len(self._least)), self._fleet)[:, None]
        cost = self._cost @ content - np.r_[np.zeros(count), self._saved]
        most = np.r_[np.full(count, np.inf), np.where(self._saved > 0, 1, np.inf), np.inf]
        rows = sparse.csr_array(sparse.hstack([self._rows @ content, stretch]))
        return np.r_[cost, DEAR if self._by_cost else 1], rows, np.c_[np.zeros(len(most)), most]

    def _list_others(self) -> None:
        """The columns that are not groups: further direct trips, further loads, and what junctions need."""
        problem, layout, columns = self._problem, self._layout, self._columns
        shelter, kind = np.nonzero(np.outer(problem.reachable, problem.count))
        room = layout.pooled if self._bounding else layout.spare
        blocks = [
            layout.columns(
                np.c_[layout.trips[kind, shelter], room[shelter]],
                np.c_[np.ones(len(kind)), columns.hold[kind]],
            )
        ]
        left = problem.daily_supply - problem.least[0].sum(axis=0)
        unmet = (problem.demand - problem.least)[0] * problem.reachable[:, None] * (left > 0) * self._by_cost
        j, i = np.nonzero(unmet * problem.penalty > 0)
        use = unmet[j, i][:, None] * np.c_[columns.size[i], 1 / left[i]]
        blocks.append(layout.columns(np.c_[layout.spare[j], layout.supply[i]], -use))
        if self._bounding:
            blocks += [
                layout.columns(np.c_[layout.pooled.ravel(), layout.spare.ravel()], np.array([-1, 1])),
                self._junctions(),
            ]
        self._others = sparse.hstack(blocks, "csc")
        self._whole = np.arange(self._others.shape[1]) < len(shelter)
        self._saved = np.zeros(len(self._whole))
        self._saved[len(shelter) : len(shelter) + len(j)] = unmet[j, i] * problem.penalty[i] / problem.rupiah

    def _junctions(self) -> sparse.csc_array:
        """A junction takes two stops of shared trips, and the room for its need."""
        layout, j = self._layout, self._columns.visited
        entries = np.c_[layout.served[j], layout.stops[j], layout.pooled[j]]
        return layout.columns(entries, np.c_[np.tile([1, -2], (len(j), 1)), -self._columns.need[j]])

    def _best_pairs(self, count: int) -> tuple[sparse.csc_array, np.ndarray]:
        """The columns with the lowest reduced costs, and those. Room left goes where it is worth more."""
        sides, pairs, layout, price = self._sides, self._pairs, self._layout, self._price
        room = np.where(sides.junction[:, None], layout.pooled[sides.shelter], layout.spare[sides.shelter])
        side, room_price = price @ sides.content, price[room]
        reduced = side[pairs.first] + side[pairs.second] + price[pairs.trip]
        reduced += (np.minimum(room_price[pairs.first], room_price[pairs.second]) * pairs.left).sum(axis=1)
        best = np.argpartition(reduced, count)[:count] if len(reduced) > count else np.arange(len(reduced))
        first, second = pairs.first[best], pairs.second[best]
        taker = np.where(room_price[first] <= room_price[second], room[first], room[second])
        own = layout.columns(np.c_[taker, pairs.trip[best]], np.c_[pairs.left[best], np.ones(len(best))])
        return sides.content[:, first] + sides.content[:, second] + own, reduced[best]

    def _grow(self) -> None:
        """Lengthens the most promising sides by a shelter. Room is valued at the price of direct trips."""
        columns, price, sides = self._columns, self._price, self._sides
        per_kg = (price[self._layout.trips[:, : len(columns.need)]] / columns.hold[:, :1]).min(axis=0)
        ends = np.r_[self._ends(self._routes), self._ends(self._routes)[:, ::-1]]
        side, link = np.nonzero(sides.shelter[:, None] == ends[:, 0])
        to, route, kind = ends[link, 1], np.tile(self._routes, 2)[link], sides.kind[side]
        score = (price @ sides.content)[side] + price[self._layout.trips[kind, route]]
        score -= per_kg[to] * (columns.hold[kind, 0] - sides.rest[side, 0])
        free = np.flatnonzero(sides.members[side] & 1 << to % 63 == 0)
        best = free[_lowest_of_each(to[free], score[free], CHAINS)]
        grown = columns.grown(sides[side[best]], to[best], route[best])
        grown = grown[np.flatnonzero(grown.kind != NO_SHARED_TRIP)]
        score = price @ grown.content + per_kg[grown.shelter] * grown.rest[:, 0]
        self._sides = self._leaves + grown[_lowest_of_each(grown.shelter, score, 2 * CHAINS)]
        self._pairs = columns.pairs(self._sides, self._routes)

    def _two_stop_routes(self) -> np.ndarray:
        """All for a bound. For plans, each shelter's few with the least detour."""
        problem = self._problem
        routes = np.flatnonzero(np.diff(problem.first_stop) == 2)
        if self._bounding:
            return routes
        routes = routes[np.isin(self._ends(routes), self._columns.visited).all(axis=1)]
        ends = self._ends(routes)
        detour = problem.trip_hours[routes] - problem.trip_hours[ends].mean(axis=1)
        return np.unique(routes[_lowest_of_each(ends.ravel(), np.repeat(detour, 2), NEIGHBOURS) // 2])

    def _ends(self, routes: np.ndarray) -> np.ndarray:
        return np.asarray(self._problem.stop_shelter[self._problem.first_stop[routes, None] + [0, 1]])


def _lowest_of_each(group: np.ndarray, score: np.ndarray, count: int) -> np.ndarray:
    order = np.lexsort((score, group))
    return np.asarray(order[np.arange(len(order)) - np.searchsorted(group[order], group[order]) < count])
