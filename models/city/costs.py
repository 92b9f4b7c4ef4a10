"""The daily cost (Eq. 7) as a function of the cycle, and the best cycle for given routes.

Between the cycles at which some lot needs one more truck, the cost is a/T + b·T + c plus the cost of
uncertainty. That is convex in log T, so each such stretch has one lowest point.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.watch import Clock
from .cycles import Span, spans_within
from .inputs import LONGEST_CYCLE, SHORTEST_CYCLE
from .problem import CityProblem, Cycle, Route, Solution, trucks_for
from .sourcing import Sourcing
from .stock import Uncertainty

# With smaller trucks than this many to a lot, one more hardly matters, and only some edges are tried.
MOST_EDGES = 400
# The cost of uncertainty is tabled at this many intervals, which is right to a few parts in a million.
TABLED = 2500


class Layout(NamedTuple):
    """All that the cycle's choice needs to know of sites and routes.

    Deliveries are `shortest` to `longest` days apart. `fixed` is infinite for routes that no cycle can mend.
    """

    fixed: float
    routes: float
    centre_orders: float
    site_loads: np.ndarray
    longest: float
    shortest: float = 0.0


class Costs:
    def __init__(self, problem: CityProblem, clock: Clock | None = None) -> None:
        self.problem, self.sourcing = problem, Sourcing(problem, clock)
        stock, products, settings = problem.stock, problem.products, problem.settings
        general = products.loc[stock["product"]].set_axis(stock.index)
        self.market_orders = float(stock["order_cost"].sum())
        holding = (stock["holding_cost"], general["centre_holding_cost"], general["supplier_holding_cost"])
        self.market_holding, self.centre_holding, self.supplier_holding = (
            float(h @ stock["mean"]) / 2 for h in holding
        )
        on_the_way = (stock["lead_days"], stock["lead_days"] + settings.centre_lead_days)
        self.constant = float(
            sum(h @ (days * stock["mean"]) for h, days in zip(holding[1:], on_the_way, strict=True))
        )
        self.uncertainty = Uncertainty(stock, products, settings)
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
        hours = max(route.hours for route in routes)
        return Layout(
            fixed if hours <= problem.most_hours(np.inf) else np.inf,
            sum(r.cost for r in routes),
            float(((through > 0) @ self._centre_order_cost).sum()),
            loads,
            problem.settings.vehicle_kg / max(route.load for route in routes),
            0.0 if problem.settings.shift_hours is None else hours / 24,
        )

    def total(self, layout: Layout, cycle: Cycle, supplier_cost: float) -> float:
        a, b = self._terms(layout, cycle.centre_orders, cycle.market_orders, np.array([cycle.days]))
        steady = layout.fixed + self.constant + self.uncertainty(cycle.interval)
        return float((a[0] + supplier_cost) / cycle.days + b * cycle.days + steady)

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
        for smooth, (z, e, low, high) in sorted(self._smooth_bounds(layout)):
            if smooth >= below:
                break
            edges = np.unique(
                np.clip(np.concatenate([[low, high], *self._edges(layout, z, low, high)]), low, high)
            )
            a, b = self._terms(layout, z, e, edges)
            # Each edge is the right end of a stretch on which `a` holds.
            starts = np.minimum(np.concatenate([[low], edges[:-1]]) * (1 + 1e-6), edges)
            days, costs = self._lowest(a + self.sourcing.at_least(edges), b, z * e, starts, edges)
            if (cost := float(costs[at := int(costs.argmin())]) + layout.fixed) < below:
                below, best = cost, (cost, Cycle(float(days[at]), z, e))
        return best

    def _smooth_bounds(self, layout: Layout) -> list[tuple[float, Span]]:
        """Each possible Z and E with its range of T, and a bound that leaves out part-full trucks."""
        settings = self.problem.settings
        spans = spans_within(settings, layout.shortest, layout.longest) if np.isfinite(layout.fixed) else []
        steady = layout.fixed + 2 * settings.truck_cost * layout.site_loads.sum() / settings.truck_kg
        bounds = []
        for span in spans:
            z, e, low, high = span
            a, b = self._smooth_terms(layout, z, e)
            # The cost of uncertainty is taken at its lowest in the range, wherever that is.
            days = min(max((a / max(b, 1e-300)) ** 0.5, low), high)
            calmest = min(max(self._calmest_interval, low / (z * e)), high / (z * e))
            cost = a / days + b * days + self.uncertainty(calmest) + self.constant + steady
            bounds.append((cost * (1 - 1e-5), span))
        return bounds

    def _lowest(
        self, a: np.ndarray, b: float, orders: int, starts: np.ndarray, ends: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """On each stretch, the T with the lowest cost, and that cost without the sites."""
        if len(ends) == 1:
            days, uncertainty = ends, np.array([self.uncertainty(ends[0] / orders)])
        else:
            intervals, tabled, slopes = self._table
            # The slope of the cost is 0 where a = T²·(b + the slope of uncertainty).
            cycles = intervals * orders
            turning = np.maximum.accumulate(cycles**2 * (b + slopes / orders))
            days = np.clip(np.interp(a, turning, cycles), starts, ends)
            uncertainty = np.interp(days, cycles, tabled)
        return days, a / days + b * days + uncertainty + self.constant

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Intervals, with the cost of uncertainty and its slope at each."""
        shortest = SHORTEST_CYCLE / self.problem.settings.max_orders**2
        intervals = np.geomspace(shortest / 1.01, LONGEST_CYCLE * 1.01, TABLED)
        tabled = np.array([self.uncertainty(interval) for interval in intervals])
        return intervals, tabled, np.gradient(tabled, intervals)

    @cached_property
    def _calmest_interval(self) -> float:
        intervals, tabled, _ = self._table
        return float(intervals[tabled.argmin()])

    def _smooth_terms(self, layout: Layout, z: int, e: int) -> tuple[float, float]:
        a = (layout.routes + self.market_orders) * z * e + layout.centre_orders * z
        return a, self.market_holding / (z * e) + self.centre_holding / z + self.supplier_holding

    def _terms(self, layout: Layout, z: int, e: int, days: np.ndarray) -> tuple[np.ndarray, float]:
        settings, (a, b) = self.problem.settings, self._smooth_terms(layout, z, e)
        trucks = trucks_for(np.outer(days / z, layout.site_loads), settings.truck_kg).sum(axis=1)
        return a + settings.truck_cost * z * trucks, b

    def _edges(self, layout: Layout, z: int, low: float, high: float) -> Iterator[np.ndarray]:
        settings = self.problem.settings
        if self.sourcing.trucks_cost and low < high:
            yield self.sourcing.edges
            for kg in (*(layout.site_loads[layout.site_loads > 0] / z), layout.site_loads.sum()):
                first, last = (int(days * kg / settings.truck_kg) for days in (low, high))
                yield np.arange(first, last + 1, 1 + (last - first) // MOST_EDGES) * settings.truck_kg / kg


def longest_interval(problem: CityProblem) -> float:
    """Any longer between deliveries, and the largest market's lot would not fit a vehicle."""
    return problem.intervals[1]
