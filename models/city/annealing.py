"""The study's method: random sites, nearest-neighbour routes and an EOQ cycle, then simulated annealing.

At each temperature there is a location phase, an inventory phase and a routing phase. The study does not
print its moves or its cooling, so these are the usual ones, cooled over the time allowed.
"""

import math
from collections.abc import Iterator
from itertools import takewhile
from random import Random
from typing import NamedTuple

import numpy as np

from ..core.watch import Clock, stop_if_cancelled
from .construct import assign, first_routes, nearest_neighbour
from .costs import Costs
from .cycles import cycle_near, spans_within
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
        """Yields each better plan, or none. `fallback` is an assignment that fits, if random sites do not."""
        if (start := self._construct(fallback, clock)) is None:
            return
        yield self._solution(state := start)
        best, markets = state, len(self._problem.markets)
        # A first plan that takes a huge leg says nothing of what a move is worth.
        alone = sum(self._problem.round_trip[r.site, list(r.stops)].sum() for r in state.routes)
        driving = min(sum(route.cost for route in state.routes), 2 * alone) / state.cycle.interval
        hot = max(0.5 * driving / markets + 1e-9, (state.overhead + driving) / markets**2 / 5)
        phases = ((self._location, 2), (self._inventory, 6), (self._routing, 4 * markets))
        moves, shown, shown_at, sourced = 0, state.cost, -np.inf, 0
        while (progress := max(clock.elapsed / clock.seconds, moves / (MOVES_PER_PAIR * markets**2))) < 1:
            stop_if_cancelled()
            if best.cost < shown and clock.elapsed > shown_at + 0.5:
                shown, shown_at = best.cost, clock.elapsed
                yield self._solution(best)
            temperature = hot * 0.003**progress
            for move, count in phases:
                moves += count
                for _ in takewhile(lambda _: clock.left, range(count)):
                    new = move(state)
                    if new and new.cost < state.cost - temperature * math.log(1 - self._rng.random()):
                        state = new
                        best = state if state.cost < best.cost else best
            # Suppliers are chosen again for the cycle that the search has come to.
            if int(progress * 10) > sourced:
                sourced += 1
                self._costs.sourcing.best(state.cycle.days, learn=clock.left > 0)
                state = self._state(state.routes, state.cycle)
        self._costs.sourcing.best(best.cycle.days, learn=clock.left > 0)
        yield self._solution(best)

    def _solution(self, state: State) -> Solution:
        step = self._costs.sourcing.best(state.cycle.days, learn=False)
        cost = self._costs.total(self._costs.layout(state.routes), state.cycle, step.cost)
        return Solution(cost, tuple(state.routes), state.cycle, step.kg)

    def _state(self, routes: list[Route], cycle: Cycle) -> State:
        cost = self._solution(State(0, routes, cycle, 0)).cost
        return State(cost, routes, cycle, cost - sum(route.cost for route in routes) / cycle.interval)

    def _construct(self, fallback: np.ndarray, clock: Clock) -> State | None:
        problem, settings, costs = self._problem, self._settings, self._costs
        ordering = float(problem.products["supplier_order_cost"].to_numpy() @ problem.demand.any(axis=0))
        eoq = math.sqrt(ordering / costs.supplier_holding) if costs.supplier_holding else math.inf  # Eq. 1-2
        cycle = cycle_near(settings, min(max(eoq, SHORTEST_CYCLE), LONGEST_CYCLE), *problem.intervals)
        assert cycle is not None
        capacity, site_of = problem.largest * problem.forced, None
        for site in self._rng.sample(range(len(capacity)), len(capacity)):
            capacity[site] = problem.largest[site]
            roomy = capacity.sum() >= problem.load.sum() * (1 - 1e-9)
            if roomy and (site_of := assign(problem, capacity, cycle.interval)) is not None:
                break
        if not (
            found := first_routes(problem, fallback if site_of is None else site_of, cycle.interval, clock)
        ):
            return None
        cycle = cycle_near(settings, found[1], *problem.intervals) or cycle
        costs.sourcing.best(cycle.days, learn=clock.left > 0)
        return self._state(found[0], cycle)

    def _location(self, state: State) -> State | None:
        """Opens a site, shuts one, or swaps two. Each route then goes to the nearest open site with room."""
        problem, rng = self._problem, self._rng
        opened = {route.site for route in state.routes}
        for _ in range(rng.choice((1, 2))):
            opened ^= {rng.randrange(len(problem.sites))}
        room = {site: rng.choice(problem.sizes[site])[0] for site in sorted(opened)}
        routes = []
        for route in rng.sample(state.routes, len(state.routes)):
            moved = (problem.route(site, route.stops) for site in room if room[site] >= route.load)
            if not (fitting := [each for each in moved if self._fits(each, state.cycle)]):
                return None
            routes.append(min(fitting, key=lambda r: r.cost))
            room[routes[-1].site] -= route.load
        return self._state(routes, state.cycle)

    def _inventory(self, state: State) -> State | None:
        """Changes the cycle or an order count. Routes that no longer fit are cut."""
        rng, settings, (days, z, e) = self._rng, self._settings, state.cycle
        if rng.random() < 0.3:
            z, e = (min(max(count + rng.choice((-1, 0, 1)), 1), settings.max_orders) for count in (z, e))
            days = state.cycle.interval * z * e
        days *= math.exp(rng.gauss(0, rng.choice((0.02, 0.2))))
        spans = spans_within(settings, *self._problem.intervals)
        if settings.on_the_clock and rng.random() < 0.5:
            # The allowed cycles are few and far apart, so a small change seldom leads to another.
            z, e, days, _ = rng.choice(spans)
        allowed = [min(max(days, span.shortest), span.longest) for span in spans if span[:2] == (z, e)]
        if not allowed:
            return None
        cycle = Cycle(min(allowed, key=lambda each: abs(each - days)), z, e)
        routes = [route for route in state.routes if self._fits(route, cycle)]
        site_of = np.full(len(self._problem.markets), -1)
        for route in (route for route in state.routes if not self._fits(route, cycle)):
            site_of[list(route.stops)] = route.site
        routes += nearest_neighbour(self._problem, site_of, cycle.interval)
        return self._state(routes, cycle) if all(self._fits(route, cycle) for route in routes) else None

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
        elif a is b and not self._problem.straight and rng.random() < 0.3:
            # Between two good orders there may be none on open roads that is one simple move from both.
            low, mixed = min(i, j), a.stops[min(i, j) :][:5]
            new = [(a.site, (*a.stops[:low], *rng.sample(mixed, len(mixed)), *a.stops[low + 5 :]))]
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
        return self._problem.fits(route, cycle.interval)
