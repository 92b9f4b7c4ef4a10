"""The daily cost (Eq. 7) as a function of the cycle, and the best cycle for given routes.

Between the cycles at which some lot needs one more truck, the cost is a/T + b·T + c, so the best is exact.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..core.watch import Clock
from .inputs import LONGEST_CYCLE, SHORTEST_CYCLE
from .problem import CityProblem, Cycle, Route, Solution
from .sourcing import Sourcing, trucks_for

# With smaller trucks than this many to a lot, one more hardly matters, and only some edges are tried.
MOST_EDGES = 400


class Layout(NamedTuple):
    """All that the cycle's choice needs to know of sites and routes.

    Deliveries are `shortest` to `longest` days apart.
    """

    fixed: float
    routes: float
    centre_orders: float
    site_loads: np.ndarray
    longest: float
    shortest: float = 0.0


class Costs:
    def __init__(self, problem: CityProblem) -> None:
        self.problem, self.sourcing = problem, Sourcing(problem)
        stock, products = problem.stock, problem.products
        general = products.loc[stock["product"]].set_axis(stock.index)
        self.market_orders = float((stock["order_cost"] + stock["shortage_cost"] * stock["short"]).sum())
        holding = (stock["holding_cost"], general["centre_holding_cost"], general["supplier_holding_cost"])
        self.market_holding, self.centre_holding, self.supplier_holding = (
            float(h @ stock["mean"]) / 2 for h in holding
        )
        always_held = (stock["safety_stock"], stock["reorder_point"], stock["centre_reorder_point"])
        self.constant = float(sum(h @ kg for h, kg in zip(holding, always_held, strict=True)))
        self._centre_order_cost = products["centre_order_cost"].to_numpy(float)

    def layout(self, routes: Iterable[Route]) -> Layout:
        problem, routes = self.problem, list(routes)
        through = np.zeros((len(problem.sites), problem.demand.shape[1]))
        for route in routes:
            through[route.site] += problem.demand[list(route.stops)].sum(axis=0)
        loads, used = through.sum(axis=1), {route.site for route in routes}
        fixed = sum(
            problem.size_for(j, load)[1] for j, load in enumerate(loads) if j in used or problem.forced[j]
        )
        longest = problem.settings.vehicle_kg / max(route.load for route in routes)
        return Layout(
            fixed,
            sum(r.cost for r in routes),
            float(((through > 0) @ self._centre_order_cost).sum()),
            loads,
            longest,
        )

    def total(self, layout: Layout, cycle: Cycle, supplier_cost: float) -> float:
        a, b = self._terms(layout, cycle.centre_orders, cycle.market_orders, np.array([cycle.days]))
        return float((a[0] + supplier_cost) / cycle.days + b * cycle.days + layout.fixed + self.constant)

    def solution(self, routes: Sequence[Route], clock: Clock, below: float = np.inf) -> Solution | None:
        """The routes with their best cycle and suppliers.

        None if they are infeasible or cannot cost less than `below`.
        """
        found = self.best_cycle(self.layout(routes), clock, below)
        return found and Solution(found[0], tuple(routes), found[1], found[2])

    def best_cycle(
        self, layout: Layout, clock: Clock, below: float = np.inf
    ) -> tuple[float, Cycle, np.ndarray] | None:
        """Tries the cycle with the lowest bound until that bound is met.

        Out of time, it takes the best tried.
        """
        best = None
        while (lowest := self.lowest_bound(layout, below)) is not None:
            bound, cycle = lowest
            step = self.sourcing.best(cycle.days, learn=clock.left > 0)
            if (cost := self.total(layout, cycle, step.cost)) < below:
                best, below = (cost, cycle, step.kg), cost
            if cost <= bound * (1 + 2e-6) or not clock.left:
                break
        return best

    def lowest_bound(self, layout: Layout, below: float = np.inf) -> tuple[float, Cycle] | None:
        best = None
        for smooth, z, e, low, high in sorted(self._order_counts(layout)):
            if smooth >= below:
                break
            edges = np.unique(
                np.clip(np.concatenate([[low, high], *self._edges(layout, z, low, high)]), low, high)
            )
            a, b = self._terms(layout, z, e, edges)
            a = a + self.sourcing.at_least(edges)
            # Each edge is the right end of a stretch on which `a` holds.
            days = np.clip(
                np.sqrt(a / max(b, 1e-300)), np.minimum(np.r_[low, edges[:-1]] * (1 + 1e-6), edges), edges
            )
            costs = a / days + b * days + layout.fixed + self.constant
            if costs[at := int(costs.argmin())] < below:
                below = float(costs[at])
                best = below, Cycle(float(days[at]), z, e)
        return best

    def _order_counts(self, layout: Layout) -> Iterator[tuple[float, int, int, float, float]]:
        """For each possible Z and E: a bound that leaves out part-full trucks, and the range of T."""
        settings = self.problem.settings
        full_trucks = 2 * settings.truck_cost * layout.site_loads.sum() / settings.truck_kg
        for z, e in product(range(1, settings.max_orders + 1), repeat=2):
            low = max(settings.cycle_days or SHORTEST_CYCLE, layout.shortest * z * e)
            high = min(settings.cycle_days or LONGEST_CYCLE, layout.longest * z * e * (1 + 1e-10))
            if low <= high:
                a, b = self._smooth_terms(layout, z, e)
                days = min(max((a / max(b, 1e-300)) ** 0.5, low), high)
                yield (
                    (a / days + b * days + full_trucks) * (1 - 1e-6) + layout.fixed + self.constant,
                    z,
                    e,
                    low,
                    high,
                )

    def _smooth_terms(self, layout: Layout, z: int, e: int) -> tuple[float, float]:
        a = (layout.routes + self.market_orders) * z * e + layout.centre_orders * z
        return a, self.market_holding / (z * e) + self.centre_holding / z + self.supplier_holding

    def _terms(self, layout: Layout, z: int, e: int, days: np.ndarray) -> tuple[np.ndarray, float]:
        settings, (a, b) = self.problem.settings, self._smooth_terms(layout, z, e)
        trucks = trucks_for(np.outer(days / z, layout.site_loads), settings.truck_kg).sum(axis=1)
        return a + settings.truck_cost * z * trucks, b

    def _edges(self, layout: Layout, z: int, low: float, high: float) -> Iterator[np.ndarray]:
        settings = self.problem.settings
        if settings.truck_cost and low < high:
            yield self.sourcing.edges
            for kg in (*(layout.site_loads[layout.site_loads > 0] / z), layout.site_loads.sum()):
                first, last = (int(days * kg / settings.truck_kg) for days in (low, high))
                yield np.arange(first, last + 1, 1 + (last - first) // MOST_EDGES) * settings.truck_kg / kg


def longest_interval(problem: CityProblem) -> float:
    """Any longer between deliveries, and the largest market's lot would not fit a vehicle."""
    return float(problem.settings.vehicle_kg / problem.load.max())
