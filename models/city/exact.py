"""The proven optimum of a very small case, by trying every assignment of markets to sites.

Dynamic programming gives each site's cheapest routes, for each load that the fullest route could have and
each time that the longest could take. Those two are all that ties routes to the cycle.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import permutations, product

import numpy as np

from ..core.watch import Clock, stop_if_cancelled
from .costs import Costs
from .problem import CityProblem, Route, Solution

# The fullest load, the longest hours and the cost of some routes, and those routes.
Way = tuple[float, float, float, tuple[Route, ...]]
_NO_ROUTES: Way = (0.0, 0.0, 0.0, ())


def solve_exactly(costs: Costs, clock: Clock) -> tuple[Solution | None, bool]:
    """With whether the search was complete."""
    best: Solution | None = None
    for routes in efficient_routes(costs.problem, clock):
        best = costs.solution(routes, clock, best.cost if best else np.inf) or best
    return best, clock.left > 0 and costs.sourcing.proven


def efficient_routes(problem: CityProblem, clock: Clock) -> Iterator[tuple[Route, ...]]:
    """Every set of routes that could be the best under some cycle, while there is time."""
    markets, sites = range(len(problem.markets)), range(len(problem.sites))
    timed, most_hours = problem.settings.shift_hours is not None, problem.most_hours(np.inf)

    @cache
    def tours(site: int, group: int) -> list[Way]:
        routes = (problem.route(site, order) for order in permutations(k for k in markets if group >> k & 1))
        return _undominated(
            (r.load, r.hours if timed else 0.0, r.cost, (r,)) for r in routes if r.hours <= most_hours
        )

    @cache
    def efficient(site: int, group: int) -> list[Way]:
        if not group:
            return [_NO_ROUTES]
        firsts = (part for part in range(1, group + 1) if part & group & -group and part & group == part)
        return _undominated(
            way for part in firsts for way in _joined(tours(site, part), efficient(site, group - part))
        )

    for assignment in product(sites, repeat=len(markets)):
        stop_if_cancelled()
        if not clock.left:
            return
        if (np.bincount(assignment, problem.load, len(sites)) > problem.largest * (1 + 1e-9)).any():
            continue
        ways = [_NO_ROUTES]
        for site in set(assignment):
            own = efficient(site, sum(1 << k for k in markets if assignment[k] == site))
            ways = _undominated(_joined(ways, own))
        yield from (way[3] for way in ways)


def _joined(some: list[Way], others: list[Way]) -> Iterator[Way]:
    return ((max(a[0], b[0]), max(a[1], b[1]), a[2] + b[2], a[3] + b[3]) for a in some for b in others)


def _undominated(ways: Iterable[Way]) -> list[Way]:
    kept: list[Way] = []
    # Rounding, since the same load added up in another order is not quite the same number.
    for way in sorted(ways, key=lambda way: (round(way[0], 9), way[1], way[2])):
        if not any(other[1] <= way[1] and other[2] <= way[2] for other in reversed(kept)):
            kept.append(way)
    return kept
