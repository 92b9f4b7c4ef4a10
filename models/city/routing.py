"""Routes for one choice of sites and one interval: PyVRP's local search, under simulated annealing."""

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pyvrp
from pyvrp import search

from ..core.watch import Clock, stop_if_cancelled
from .fleets import ARC, Fleet, Stops, Way
from .problem import CityProblem, Route
from .sites import Choice

NEIGHBOURS, MOST_PERTURBED = 20, 15
# Routes of solutions this close to the best are handed on, for others to combine.
NEARLY_BEST = 1.01
# The temperature, in short legs, at the start of a fresh search. Each search cools to an eighth of its start.
HOT, COOLING = 0.8, 8
ITERATIONS_BETWEEN_UPDATES = 30
REPAIRS = 3

_neighbours: WeakKeyDictionary[CityProblem, Any] = WeakKeyDictionary()


class Routing:
    """A search that can be run a little at a time."""

    def __init__(self, problem: CityProblem, choice: Choice, interval: float, way: Way, seed: int) -> None:
        self._problem, self._way, self._interval = problem, way, interval
        self._fleet, self._rng = Fleet(problem, choice, interval, way), Random(seed)
        if problem not in _neighbours:
            few = search.NeighbourhoodParams(num_neighbours=NEIGHBOURS)
            _neighbours[problem] = search.compute_neighbours(self._fleet.data, few)
        self._routes: list[Stops] = []

    def start_from(self, routes: Sequence[Route]) -> None:
        self._routes = [(route.site, route.stops) for route in routes]

    def run(
        self, seconds: float, iterations: int, seen: Callable[[list[Stops]], None], heat: float = HOT
    ) -> list[Route] | None:
        """The best routes of this run, or None if none were feasible. `seen` gets each good solution."""
        clock, fleet, rng = Clock(seconds), self._fleet, self._rng
        # A cool search is a short one, with no time to find its way back from overload.
        strictness = min(max(1, HOT / 2 / max(heat, 1e-9)) ** 2, 300)
        penalties = _Penalties(fleet, strictness, overtime_is_load=self._way in ("shift", "mixed"))
        current = fleet.solution(self._routes, rng)
        improve = self._local_search()
        if not (current.is_complete() and current.is_feasible()):
            current = improve(current, penalties.searching, exhaustive=True)
        best, due = current if current.is_feasible() else None, 0.0
        # Dealing anew copies the matrices, so large cases do it less often.
        between_deals = max(ITERATIONS_BETWEEN_UPDATES, len(self._problem.markets) // 3)
        for iteration in range(1, iterations + 1):
            if (progress := max(iteration / iterations, clock.elapsed / max(seconds, 1e-9))) >= 1:
                break
            candidate = improve(current, penalties.searching)
            cost, now = (penalties.judging.penalised_cost(each) for each in (candidate, current))
            if cost != now:
                penalties.register(candidate)
                if candidate.is_feasible() and (best is None or cost < best.distance()):
                    best = candidate
                if cost < now - ARC * heat / COOLING**progress * math.log(1 - rng.random()):
                    current = candidate
                    if best and cost <= NEARLY_BEST * best.distance() and (began := clock.elapsed) > due:
                        seen(fleet.routes(current))
                        # Reading routes out is slow, so it gets about a twentieth of the time.
                        due = began + 20 * (clock.elapsed - began)
            if iteration % ITERATIONS_BETWEEN_UPDATES == 0:
                stop_if_cancelled()
                penalties.update(current)
            if iteration % between_deals == 0 and self._way != "free":
                current = fleet.solution([self._either_way(*route) for route in fleet.routes(current)], rng)
                improve = self._local_search() if self._way == "fleet" else improve
        # A short search can end before the prices have risen enough to keep it within the limits.
        for _ in range(REPAIRS if best is None else 0):
            penalties.raise_steeply()
            if (current := improve(current, penalties.judging, exhaustive=True)).is_feasible():
                best = current
                break
        self._routes = fleet.routes(best or current)
        routes = [self._problem.route(*stops) for stops in self._routes]
        return routes if best and all(self._problem.fits(route, self._interval) for route in routes) else None

    def _local_search(self) -> search.LocalSearch:
        data, rng = self._fleet.data, pyvrp.RandomNumberGenerator(seed=self._rng.randrange(2**31))
        perturbation = search.PerturbationManager(search.PerturbationParams(1, MOST_PERTURBED))
        improve = search.LocalSearch(data, rng, _neighbours[self._problem], perturbation)
        for operator in search.OPERATORS:
            if operator.supports(data):
                improve.add_operator(operator(data))
        return improve

    def _either_way(self, site: int, stops: tuple[int, ...]) -> Stops:
        """PyVRP never turns a route round, though that opens other moves. So it is done where it is free."""
        if self._rng.random() < 0.5:
            there, back = self._problem.route(site, stops), self._problem.route(site, stops[::-1])
            if back.cost <= there.cost * (1 + 1e-9) and back.hours <= there.hours * (1 + 1e-9):
                return site, back.stops
        return site, stops


class _Penalties:
    """The prices of overload and overtime, which follow how often the search keeps to each limit.

    Moves are searched at low prices, which lets them pass through overload, and judged at higher ones.
    """

    STEP, STRICTER = 1.15, 2.5

    def __init__(self, fleet: Fleet, strictness: float, overtime_is_load: bool) -> None:
        self._usual = 8 * ARC / np.array([fleet.stop_load, fleet.stop_time])
        self._prices = strictness * self._usual
        self._targets = np.array([0.25, 0.15 if overtime_is_load else 0.25])
        self._kept: list[tuple[bool, bool]] = []
        self._set()

    def register(self, solution: pyvrp.Solution) -> None:
        self._kept.append((not solution.has_excess_load(), not solution.has_time_warp()))

    def update(self, current: pyvrp.Solution) -> None:
        if not self._kept:
            self.register(current)
        change = np.where(np.mean(self._kept, axis=0) < self._targets, self.STEP, 1 / self.STEP)
        self._prices = np.clip(self._prices * change, self._usual / 30, self._usual * 1e4)
        self._kept.clear()
        self._set()

    def raise_steeply(self) -> None:
        self._prices = np.minimum(10 * self._prices, self._usual * 1e4)
        self._set()

    def _set(self) -> None:
        self.searching, self.judging = (
            pyvrp.CostEvaluator([load], time, 0)
            for load, time in (self._prices, self.STRICTER * self._prices)
        )
