"""The study's method: random sites, nearest-neighbour routes and an EOQ cycle, then simulated annealing.

At each temperature there is a location phase, an inventory phase and a routing phase. The study does not
print its moves or its cooling, so these are the usual ones, cooled over the time allowed.
"""

import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from ..core.watch import Clock, stop_if_cancelled
from .construct import assign, nearest_neighbour
from .costs import Costs, longest_interval
from .inputs import LONGEST_CYCLE, SHORTEST_CYCLE
from .problem import Cycle, Route, Solution

# A small case is done after this many moves for each pair of markets.
MOVES_PER_PAIR = 600
NEIGHBOURS = 15


class State(NamedTuple):
    cost: float
    routes: list[Route]
    cycle: Cycle
    # All of the cost but the driving, which stays the same while no market changes site.
    overhead: float


class Annealing:
    def __init__(self, costs: Costs) -> None:
        self._costs, self._problem = costs, costs.problem
        self._settings, self._rng = costs.problem.settings, Random(costs.problem.settings.seed)
        first = len(self._problem.sites)
        self._near = self._problem.arc_cost[first:, first:].argsort(axis=1)[:, : NEIGHBOURS + 1].tolist()

    def run(self, fallback: np.ndarray, clock: Clock) -> Iterator[Solution]:
        """Yields each better plan. `fallback` is an assignment that fits, for when random sites give none."""
        state = best = self._construct(fallback)
        markets = len(self._problem.markets)
        hot = 0.5 * sum(route.cost for route in state.routes) / state.cycle.interval / markets + 1e-9
        hot = max(hot, state.cost / markets**2 / 5)
        phases = ((self._location, 2), (self._inventory, 6), (self._routing, 4 * markets))
        moves, shown, shown_at, sourced = 0, np.inf, -np.inf, 0
        while (progress := max(clock.elapsed / clock.seconds, moves / (MOVES_PER_PAIR * markets**2))) < 1:
            stop_if_cancelled()
            if best.cost < shown and clock.elapsed > shown_at + 0.5:
                shown, shown_at = best.cost, clock.elapsed
                yield self._solution(best)
            temperature = hot * 0.003**progress
            for move, count in phases:
                moves += count
                for _ in range(count):
                    new = move(state)
                    if new and new.cost < state.cost - temperature * math.log(1 - self._rng.random()):
                        state = new
                        best = state if state.cost < best.cost else best
            # Suppliers are chosen again for the cycle that the search has come to.
            if int(progress * 10) > sourced:
                sourced += 1
                self._costs.sourcing.best(state.cycle.days)
                state = self._state(state.routes, state.cycle)
        self._costs.sourcing.best(best.cycle.days)
        yield self._solution(best)

    def _solution(self, state: State) -> Solution:
        step = self._costs.sourcing.best(state.cycle.days, learn=False)
        cost = self._costs.total(self._costs.layout(state.routes), state.cycle, step.cost)
        return Solution(cost, tuple(state.routes), state.cycle, step.kg)

    def _state(self, routes: list[Route], cycle: Cycle) -> State:
        cost = self._solution(State(0, routes, cycle, 0)).cost
        return State(cost, routes, cycle, cost - sum(route.cost for route in routes) / cycle.interval)

    def _construct(self, fallback: np.ndarray) -> State:
        problem, settings, costs = self._problem, self._settings, self._costs
        capacity, site_of = problem.largest * problem.forced, None
        for site in self._rng.sample(range(len(capacity)), len(capacity)):
            capacity[site] = problem.largest[site]
            if (site_of := assign(problem, capacity)) is not None:
                break
        ordering = float(problem.products["supplier_order_cost"].to_numpy() @ problem.demand.any(axis=0))
        eoq = (
            math.sqrt(ordering / costs.supplier_holding) if costs.supplier_holding else LONGEST_CYCLE
        )  # Eq. 1-2
        days = settings.cycle_days or max(SHORTEST_CYCLE, min(eoq, LONGEST_CYCLE, longest_interval(problem)))
        counts = range(1, settings.max_orders + 1)
        cycles = (Cycle(days, z, e) for z in counts for e in counts)
        cycle = next(c for c in cycles if c.interval <= longest_interval(problem) * (1 + 1e-10))
        return self._state(
            nearest_neighbour(problem, fallback if site_of is None else site_of, cycle.interval), cycle
        )

    def _location(self, state: State) -> State | None:
        """Opens a site, shuts one, or swaps two. Each route then goes to the nearest open site with room."""
        problem, rng = self._problem, self._rng
        opened = {route.site for route in state.routes}
        for _ in range(rng.choice((1, 2))):
            opened ^= {rng.randrange(len(problem.sites))}
        room = {site: rng.choice(problem.sizes[site])[0] for site in sorted(opened)}
        routes = []
        for route in rng.sample(state.routes, len(state.routes)):
            fitting = [site for site in room if room[site] >= route.load]
            if not fitting:
                return None
            routes.append(min((problem.route(site, route.stops) for site in fitting), key=lambda r: r.cost))
            room[routes[-1].site] -= route.load
        return self._state(routes, state.cycle)

    def _inventory(self, state: State) -> State | None:
        """Changes the cycle or an order count. Routes that no longer fit are cut."""
        rng, settings, (days, z, e) = self._rng, self._settings, state.cycle
        if rng.random() < 0.3:
            z, e = (min(max(count + rng.choice((-1, 0, 1)), 1), settings.max_orders) for count in (z, e))
            days = state.cycle.interval * z * e
        days *= math.exp(rng.gauss(0, rng.choice((0.02, 0.2))))
        cycle = Cycle(settings.cycle_days or min(max(days, SHORTEST_CYCLE), LONGEST_CYCLE), z, e)
        if cycle.interval > longest_interval(self._problem) * (1 + 1e-10):
            return None
        routes = [route for route in state.routes if self._fits(route, cycle)]
        site_of = np.full(len(self._problem.markets), -1)
        for route in (route for route in state.routes if not self._fits(route, cycle)):
            site_of[list(route.stops)] = route.site
        return self._state(routes + nearest_neighbour(self._problem, site_of, cycle.interval), cycle)

    def _routing(self, state: State) -> State | None:
        """Moves a market beside a near one, swaps the two, joins their routes (2-opt), or starts one."""
        rng, route_of = self._rng, self._problem.route
        a = rng.choice(state.routes)
        i = rng.randrange(len(a.stops))
        market, near = a.stops[i], rng.choice(self._near[a.stops[i]])
        without = a.stops[:i] + a.stops[i + 1 :]
        b = next(route for route in state.routes if near in route.stops)
        j, kind = b.stops.index(near), rng.randrange(3)
        if near == market:
            new = [(a.site, without), (rng.choice(state.routes).site, (market,))]
        elif a is b and kind == 0:
            at = without.index(near) + rng.randrange(2)
            new = [(a.site, (*without[:at], market, *without[at:]))]
        elif a is b:
            low, high = min(i, j) + kind - 1, max(i, j) + 1
            new = [(a.site, a.stops[:low] + a.stops[low:high][::-1] + a.stops[high:])]
        elif kind == 0:
            at = j + rng.randrange(2)
            new = [(a.site, without), (b.site, (*b.stops[:at], market, *b.stops[at:]))]
        elif kind == 1:
            new = [
                (a.site, (*a.stops[:i], near, *a.stops[i + 1 :])),
                (b.site, (*b.stops[:j], market, *b.stops[j + 1 :])),
            ]
        else:
            new = [(a.site, a.stops[: i + 1] + b.stops[j:]), (b.site, b.stops[:j] + a.stops[i + 1 :])]
        changed = [route_of(site, stops) for site, stops in new if stops]
        if not all(self._fits(route, state.cycle) for route in changed):
            return None
        routes = [route for route in state.routes if route is not a and route is not b] + changed
        if any(site != a.site for site, _ in new):
            return self._state(routes, state.cycle)
        driving = sum([route.cost for route in routes]) / state.cycle.interval
        return State(state.overhead + driving, routes, state.cycle, state.overhead)

    def _fits(self, route: Route, cycle: Cycle) -> bool:
        return route.load * cycle.interval <= self._settings.vehicle_kg * (1 + 1e-10)
