"""Our search. Promising choices of sites and delivery interval race each other, with PyVRP routing each.

The slower half drops out after each round, and HiGHS combines the routes that any of them has found.
"""

from bisect import insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from random import Random

import numpy as np

from ..core.solver import optimise, values_of
from ..core.watch import Clock
from .construct import assign, nearest_neighbour
from .costs import Costs, longest_interval
from .formulation import partition
from .problem import Route, Solution
from .routing import Routing, Stops, Way
from .sites import Choice, promising_choices

MOST_ROUTES = 3000
# A turn is over after this many iterations for each pair of markets, so that small cases end early.
ITERATIONS_PER_PAIR = 4


@dataclass
class Runner:
    choice: Choice
    interval: float
    cost: float = np.inf
    routes: Sequence[Route] = ()
    ways: dict[Way, Routing] = field(default_factory=dict)
    tight: bool = False
    turns: int = 0


class Race:
    def __init__(self, costs: Costs, clock: Clock) -> None:
        self._costs, self._problem, self._clock = costs, costs.problem, clock
        self._rng = Random(costs.problem.settings.seed)
        self._best: Solution | None = None
        # For each site and set of markets: the best order, and the cost of the best solution that had it.
        self._pool: dict[tuple[int, frozenset[int]], tuple[Route, float]] = {}

    def run(self, fitting: np.ndarray) -> Iterator[Solution]:
        """Yields each better plan. `fitting` is an assignment of markets to sites that has room."""
        problem, clock = self._problem, self._clock
        yield from self._offer(nearest_neighbour(problem, fitting, self._first_interval(fitting)))
        # How many can race depends on how long one takes to show its worth.
        field_size = int(np.clip(70 * clock.seconds / len(problem.markets), 2, 24))
        leader = self._leader
        ordering = self._costs.layout(leader.routes).centre_orders / len(
            {route.site for route in leader.routes}
        )
        ordering *= leader.cycle.centre_orders / leader.cycle.days
        choices = promising_choices(
            problem, leader.cycle.interval, ordering, field_size, Clock(0.06 * clock.left)
        )
        interval = self._intervals(choices[0], 1)[0]
        runners = [Runner(choice, interval) for choice in choices]
        yield from self._round(runners, 0.22)

        runners = _leading(runners, field_size // 2)
        intervals = self._intervals(runners[0].choice, field_size // 2 + 1)
        rivals = product(runners[: field_size // max(len(intervals), 4)] or runners[:1], intervals)
        runners += [
            Runner(r.choice, tau, routes=r.routes, tight=r.tight)
            for r, tau in rivals
            if abs(tau / interval - 1) > 1e-3
        ]
        for share in (0.25, 0.3, 0.4):
            yield from self._round(runners, share)
            yield from self._combine(runners)
            runners = _leading(runners, len(runners) // 2 if share < 0.4 else 1)
        for share in (0.45, 0.8):
            yield from self._round(runners, share)
            yield from self._combine(runners)
        yield from self._offer(self._leader.routes, max(0, clock.left - 0.15))

    @property
    def _leader(self) -> Solution:
        assert self._best is not None
        return self._best

    def _first_interval(self, fitting: np.ndarray) -> float:
        alone = self._costs.layout(
            self._problem.route(site, (market,)) for market, site in enumerate(fitting.tolist())
        )
        stops = min(len(fitting), 8)
        guess = self._costs.lowest_bound(alone._replace(routes=alone.routes / stops))
        assert guess is not None
        return guess[1].interval

    def _intervals(self, choice: Choice, count: int) -> list[float]:
        """The most promising delivery intervals, one from each band, with routes costed from the leader's."""
        problem, settings, leader = self._problem, self._problem.settings, self._leader
        layout, now = self._costs.layout(leader.routes), leader.cycle.interval
        # Trips out and back grow in number with the lots. The driving between markets stays about the same.
        radial = sum(
            problem.round_trip[r.site, list(r.stops)] @ problem.load[list(r.stops)] for r in leader.routes
        )
        radial = min(radial / settings.vehicle_kg, 0.9 * layout.routes / now)
        # The trucks into a site can be as many as now, and are never more than when it is full.
        loads = (layout.site_loads, np.minimum(choice, problem.load.sum()))
        edges = np.minimum(now * 1.1 ** np.arange(-20.5, 21), longest_interval(problem))
        bands = [
            layout._replace(routes=layout.routes - radial * now, site_loads=each, shortest=low, longest=high)
            for low, high in pairwise([0, *np.unique(edges), longest_interval(problem)])
            for each in loads
        ]
        bounded = [(bound[0], band) for band in bands if (bound := self._costs.lowest_bound(band))]
        patience = Clock(0.05 * self._clock.left)
        found: list[tuple[float, float]] = []
        for lowest, band in sorted(bounded, key=lambda entry: entry[0]):
            if len(found) >= count and lowest >= found[count - 1][0]:
                break
            if (best := self._costs.best_cycle(band, patience)) and all(
                best[1].interval != tau for _, tau in found
            ):
                insort(found, (best[0], best[1].interval))
        return [interval for _, interval in found[:count]]

    def _round(self, runners: list[Runner], share: float) -> Iterator[Solution]:
        """Gives each runner an equal part of this share of the time left."""
        clock = Clock(share * self._clock.left)
        for index, runner in enumerate(runners):
            turn = Clock(clock.left / (len(runners) - index))
            routes = self._turn(runner, turn) if self._clock.left else None
            if routes and (solution := self._costs.solution(routes, Clock(0.15 * turn.seconds), runner.cost)):
                runner.cost, runner.routes = solution.cost, routes
                self._remember([(route.site, route.stops) for route in routes], runner.interval)
                yield from self._offer(routes)

    def _turn(self, runner: Runner, turn: Clock) -> list[Route] | None:
        problem = self._problem
        if not runner.tight:
            routes = self._route(runner, "free", turn.left * (0.3 if runner.turns == 0 else 1))
            loads = np.bincount(
                [r.site for r in routes or ()], [r.load for r in routes or ()], len(problem.sites)
            )
            runner.tight = routes is None or bool((loads > np.array(runner.choice) * (1 + 1e-9)).any())
            runner.turns += 1
            if not runner.tight:
                return self._route(runner, "free", turn.left) if runner.turns == 1 else routes
            runner.routes = runner.routes or routes or ()
        runner.turns += 1
        first = self._route(runner, "fleet", turn.left / 2)
        cheaper = first and (not np.isfinite(runner.cost) or _driving(first) < _driving(runner.routes))
        second = self._route(runner, "shift", turn.left, first if cheaper else None)
        if not (first or second) and (site_of := assign(problem, np.array(runner.choice))) is not None:
            return nearest_neighbour(problem, site_of, runner.interval)
        return min(filter(None, (first, second)), key=_driving, default=None)

    def _route(
        self, runner: Runner, way: Way, seconds: float, start: Sequence[Route] | None = None
    ) -> list[Route] | None:
        clock = Clock(seconds)
        if new := way not in runner.ways:
            runner.ways[way] = Routing(
                self._problem, runner.choice, runner.interval, way, self._rng.randrange(2**31)
            )
        if new or start or (way != "fleet" and np.isfinite(runner.cost)):
            runner.ways[way].start_from(start or runner.routes)
        iterations = 30 + ITERATIONS_PER_PAIR * len(self._problem.markets) ** 2
        return runner.ways[way].run(
            clock.left, iterations, lambda stops: self._remember(stops, runner.interval)
        )

    def _remember(self, solution: list[Stops], interval: float) -> None:
        keys = [(site, frozenset(stops)) for site, stops in solution]
        known = [self._pool.get(key) for key in keys]
        routes = [
            old[0] if old and old[0].stops == stops[1] else self._problem.route(*stops)
            for old, stops in zip(known, solution, strict=True)
        ]
        worth = _driving(routes) / interval + sum(
            self._problem.sizes[site][0][1] for site in {r.site for r in routes}
        )
        for key, old, route in zip(keys, known, routes, strict=True):
            self._pool[key] = (
                (min(old[0], route, key=lambda r: r.cost), min(old[1], worth)) if old else (route, worth)
            )

    def _combine(self, runners: list[Runner]) -> Iterator[Solution]:
        problem, leader = self._problem, self._leader
        if not self._clock.left:
            return
        sites = {route.site for route in leader.routes}
        room = problem.settings.vehicle_kg / leader.cycle.interval * (1 + 1e-10)
        ranked = sorted(self._pool.values(), key=lambda entry: entry[1])
        known = [route for route, _ in ranked if route.load <= room and route.site in sites][:MOST_ROUTES]
        routes = list(dict.fromkeys([*leader.routes, *known]))
        model = partition(problem, routes, leader.cycle, leader.cost / 1e5 or 1)
        model.driven.set_values({index: int(index < len(leader.routes)) for index in model.driven})
        seconds = min(0.03 * self._clock.seconds, 0.7 * self._clock.left)
        if optimise(model, seconds, gap=1e-5, warm_start=True).found:
            chosen = [route for route, driven in zip(routes, values_of(model.driven), strict=True) if driven]
            for better in self._offer(chosen):
                front = min(runners, key=lambda runner: runner.cost)
                loads = self._costs.layout(chosen).site_loads
                if (loads <= np.array(front.choice) * (1 + 1e-9)).all():
                    front.cost, front.routes = better.cost, chosen
                yield better

    def _offer(self, routes: Sequence[Route], seconds: float | None = None) -> Iterator[Solution]:
        patience = Clock(0.02 * self._clock.left if seconds is None else seconds)
        if solution := self._costs.solution(
            routes, patience, self._best.cost * (1 - 1e-10) if self._best else np.inf
        ):
            self._best = solution
            yield solution


def _leading(runners: list[Runner], count: int) -> list[Runner]:
    return sorted(runners, key=lambda runner: runner.cost)[: max(1, count)]


def _driving(routes: Sequence[Route]) -> float:
    return sum(route.cost for route in routes)
