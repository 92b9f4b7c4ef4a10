"""Makes first routes fit, where closed roads or the shift leave some markets no direct trip."""

from itertools import pairwise
from random import Random

import numpy as np

from ..core.watch import Clock, stop_if_cancelled
from .problem import CityProblem, Route

# It gives up after this many steps in a row that gain nothing.
PATIENCE = 80


def mended(
    problem: CityProblem, routes: list[Route], interval: float, rng: Random, clock: Clock
) -> list[Route] | None:
    """Takes a few markets off a route that does not fit and off others, and puts them back where they do."""
    overtime = _Overtime(problem, interval)
    excess, idle, first = overtime.of(routes), 0, len(problem.sites)
    while unfit := [route for route in routes if not problem.fits(route, interval)]:
        stop_if_cancelled()
        if idle > PATIENCE or not clock.left:
            return None
        stops = rng.choice(unfit).stops
        taken = set(rng.sample(stops, rng.randint(1, min(3, len(stops)))))
        node = first + min(taken)
        near = np.minimum(overtime.legs[node, first:], overtime.legs[first:, node]).argsort()[:12].tolist()
        taken |= set(rng.sample(near, rng.randint(0, min(4, len(near)))))
        trial: list[Route] | None = [
            problem.route(route.site, rest) if len(rest) < len(route.stops) else route
            for route in routes
            if (rest := tuple(stop for stop in route.stops if stop not in taken))
        ]
        for market in rng.sample(sorted(taken), len(taken)):
            trial = None if trial is None else overtime.insert(trial, market, rng)
        idle += 1
        if trial and (after := overtime.of(trial)) <= excess * (1 + 1e-9):
            routes, excess, idle = trial, after, 0 if after < excess * (1 - 1e-9) else idle
    return routes


class _Overtime:
    """The hours by which routes overrun. A closed road counts as a leg of twice the time allowed."""

    def __init__(self, problem: CityProblem, interval: float) -> None:
        self._problem, self._room = problem, problem.most_load(interval)
        closed = np.isinf(problem.arc_hours)
        every_leg = np.where(closed, 0, problem.arc_hours).max(axis=1).sum()
        self._limit = min(problem.most_hours(interval), every_leg + 1)
        self.legs = np.where(closed, 2 * self._limit, problem.arc_hours)

    def of(self, routes: list[Route]) -> float:
        return sum(max(0.0, self._hours(route) - self._limit) for route in routes)

    def insert(self, routes: list[Route], market: int, rng: Random) -> list[Route] | None:
        """The routes with the market where it adds the least overtime. None if no site has room."""
        problem, load, node = self._problem, self._problem.load[market], len(self._problem.sites) + market
        used = np.bincount([r.site for r in routes], [r.load for r in routes], len(problem.sites))
        has_room = used + load <= problem.largest * (1 + 1e-12)
        options = [*routes, *(Route(site, (), 0, 0) for site in range(len(problem.sites)))]
        gaps = [
            (index, at, *leg)
            for index, route in enumerate(options)
            if has_room[route.site] and route.load + load <= self._room
            for at, leg in enumerate(self._legs_of(route))
        ]
        if not gaps:
            return None
        owner, position, before, after = np.array(gaps).T
        added = self.legs[before, node] + self.legs[node, after] - self.legs[before, after]
        over = np.array([self._hours(route) - self._limit for route in options])[owner]
        noise = np.random.default_rng(rng.randrange(2**31)).uniform(0, 1e-3 * self._limit, len(gaps))
        best = (np.maximum(over + added, 0) - np.maximum(over, 0) + 1e-3 * added + noise).argmin()
        old, at = options[owner[best]], position[best]
        new = problem.route(old.site, (*old.stops[:at], market, *old.stops[at:]))
        return [*(route for route in routes if route is not old), new]

    def _hours(self, route: Route) -> float:
        return (
            route.hours if route.hours < np.inf else sum(self.legs.item(leg) for leg in self._legs_of(route))
        )

    def _legs_of(self, route: Route) -> list[tuple[int, int]]:
        first = len(self._problem.sites)
        return list(pairwise((route.site, *(first + stop for stop in route.stops), route.site)))
