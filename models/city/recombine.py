"""The routes that the search has met, and the cheapest set of them that visits each market once."""

from collections.abc import Sequence

from ..core.solver import JUST_BRANCH, optimise, values_of
from .formulation import partition
from .problem import CityProblem, Route, Solution

FEWEST_ROUTES, MOST_ROUTES = 150, 3000


class RoutePool:
    def __init__(self, problem: CityProblem) -> None:
        self._problem, self._size = problem, 4 * FEWEST_ROUTES
        # For each site and set of markets: the best order, and the cost of the best solution that had it.
        self._known: dict[tuple[int, frozenset[int]], tuple[Route, float]] = {}

    def add(
        self, solution: Sequence[tuple[int, tuple[int, ...]]], interval: float, final: bool = False
    ) -> None:
        """The routes of a `final` solution come before all others, as they differ the most."""
        problem = self._problem
        keys = [(site, frozenset(stops)) for site, stops in solution]
        known = [self._known.get(key) for key in keys]
        routes = [
            old[0] if old and old[0].stops == stops[1] else problem.route(*stops)
            for old, stops in zip(known, solution, strict=True)
        ]
        sites = sum(problem.sizes[site][0][1] for site in {route.site for route in routes})
        worth = (sum(route.cost for route in routes) / interval + sites) * (0.97 if final else 1)
        for key, old, route in zip(keys, known, routes, strict=True):
            self._known[key] = (
                (min(old[0], route, key=lambda r: r.cost), min(old[1], worth)) if old else (route, worth)
            )

    def combine(self, leader: Solution, seconds: float) -> list[Route] | None:
        """Routes from the leader's sites, for its cycle.

        Full sites make the model far harder, so the number of routes offered follows how the last try went.
        """
        problem, interval = self._problem, leader.cycle.interval
        sites = {route.site for route in leader.routes}
        # Routing knows nothing of the trucks into a site, which a route at another site can save.
        moved = [problem.route(site, route.stops) for route in leader.routes for site in sites - {route.site}]
        ranked = [route for route, _ in sorted(self._known.values(), key=lambda entry: entry[1])]
        alone = (
            [problem.route(site, (k,)) for site in sites for k in range(len(problem.markets))]
            if len(ranked) < self._size
            else []
        )
        usable = [
            route
            for route in (*ranked, *moved, *alone)
            if route.site in sites and problem.fits(route, interval) and route.cost / interval <= leader.cost
        ]
        routes = list(dict.fromkeys([*leader.routes, *usable[: self._size]]))
        model = partition(problem, routes, leader.cycle, leader.cost / 1e5 or 1)
        model.driven.set_values({index: int(index < len(leader.routes)) for index in model.driven})
        outcome = optimise(model, seconds, gap=1e-5, warm_start=True, options=JUST_BRANCH)
        size = self._size * 2 if outcome.status == "optimal" else self._size // 2
        self._size = min(max(size, FEWEST_ROUTES), MOST_ROUTES)
        if not outcome.found:
            return None
        return [route for route, driven in zip(routes, values_of(model.driven), strict=True) if driven]
