"""The proven optimum of a very small case, by trying every assignment of markets to sites.

For each load that the fullest route could have, dynamic programming gives each site's cheapest routes.
"""

from functools import cache
from itertools import permutations, product

import numpy as np

from ..core.watch import Clock, stop_if_cancelled
from .costs import Costs
from .problem import Route, Solution


def solve_exactly(costs: Costs, clock: Clock) -> tuple[Solution | None, bool]:
    """With whether the search was complete."""
    problem = costs.problem
    markets, sites = range(len(problem.markets)), range(len(problem.sites))

    @cache
    def tour(site: int, group: int) -> Route:
        stops = [k for k in markets if group >> k & 1]
        return min(
            (problem.route(site, order) for order in permutations(stops)), key=lambda route: route.cost
        )

    @cache
    def efficient(site: int, group: int) -> list[tuple[float, float, tuple[Route, ...]]]:
        """(fullest load, cost, routes) for the ways to serve a group that no other beats on both."""
        if not group:
            return [(0.0, 0.0, ())]
        lowest = group & -group
        firsts = [tour(site, part) for part in range(1, group + 1) if part & lowest and part & group == part]
        rests = ((route, efficient(site, group - sum(1 << k for k in route.stops))) for route in firsts)
        return _undominated(
            [(max(load, r.load), cost + r.cost, (r, *more)) for r, rest in rests for load, cost, more in rest]
        )

    best: Solution | None = None
    for assignment in product(sites, repeat=len(markets)):
        stop_if_cancelled()
        if not clock.left:
            return best, False
        if (np.bincount(assignment, problem.load, len(sites)) > problem.largest * (1 + 1e-9)).any():
            continue
        ways = efficient(0, 0)
        for site in set(assignment):
            own = efficient(site, sum(1 << k for k in markets if assignment[k] == site))
            ways = _undominated([(max(a[0], b[0]), a[1] + b[1], a[2] + b[2]) for a in ways for b in own])
        for _, _, routes in ways:
            best = costs.solution(routes, clock, best.cost if best else np.inf) or best
    return best, clock.left > 0 and costs.sourcing.proven


def _undominated(
    ways: list[tuple[float, float, tuple[Route, ...]]],
) -> list[tuple[float, float, tuple[Route, ...]]]:
    kept: list[tuple[float, float, tuple[Route, ...]]] = []
    for way in sorted(ways, key=lambda way: way[:2]):
        if not kept or way[1] < kept[-1][1]:
            kept.append(way)
    return kept
