"""Our search. Promising choices of sites and delivery interval race each other, with PyVRP routing each.

The slower ones drop out after each round, and HiGHS combines the routes that any of them has found. Where
sites are full, one search often settles on a poor split of the markets, so the leaders also start afresh.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, islice, product
from random import Random

import numpy as np

from ..core.watch import Clock
from .construct import assign, first_routes, nearest_neighbour
from .costs import Costs
from .fleets import Way
from .intervals import first_interval, promising_intervals
from .problem import Route, Solution
from .recombine import RoutePool
from .routing import HOT, Routing
from .sites import Choice, Estimate, promising_choices

# A turn is over after this many iterations for each pair of markets, so that small cases end early.
ITERATIONS_PER_PAIR = 4
# With this many stops, a vehicle can be filled to the brim at little cost.
MANY_STOPS = 7
# A heat is short, and can go badly by luck. So many of the best by the estimate go on whatever it gave.
FAVOURITES = 4


@dataclass
class Runner:
    """`tight` says that the capacity of its sites binds."""

    choice: Choice
    interval: float
    cost: float = np.inf
    routes: Sequence[Route] = ()
    # Only for callers of the first release: each turn now starts a search of its own.
    ways: dict[Way, Routing] = field(default_factory=dict)
    tight: bool = False
    turns: int = 0


class Race:
    def __init__(self, costs: Costs, clock: Clock) -> None:
        self._costs, self._problem, self._clock = costs, costs.problem, clock
        self._rng, self._pool = Random(costs.problem.settings.seed), RoutePool(costs.problem)
        self._best: Solution | None = None
        # About the seconds that one search from scratch needs to settle.
        self._settling = (len(costs.problem.markets) / 85) ** 1.5
        # About the seconds that PyVRP needs to set up and to improve routes once, which cannot be cut short.
        self._starting = (len(costs.problem.markets) / 1500) ** 2
        # With time for all, no runner is dropped just for being far behind.
        self._leniency = 1.0 if 200 * self._settling > clock.seconds else 1e6

    def run(self, fitting: np.ndarray) -> Iterator[Solution]:
        """Yields each better plan, or none. `fitting` is an assignment of markets to sites that has room."""
        costs, problem, clock = self._costs, self._problem, self._clock
        if not (first := first_routes(problem, fitting, first_interval(costs, fitting), clock)):
            return
        yield from self._offer(first[0], 0)
        if not clock.left:
            return
        # How many can race depends on how long one takes to show its worth.
        field_size = int(np.clip(70 * clock.seconds / len(problem.markets), 2, 24))
        runners: list[Runner] = []
        yield from self._heats(runners, field_size)

        favourites = runners[: min(FAVOURITES, field_size // 4)]
        runners = self._leading(runners, field_size // 2, 0.1)
        runners += [each for each in favourites if each not in runners]
        intervals = self._intervals(runners[0].choice, field_size // 2 + 1)
        rivals = product(runners[: field_size // max(len(intervals), 4)] or runners[:1], intervals)
        ample = 0.1 * clock.left > self._starting
        runners += [
            replace(runner, interval=interval, cost=np.inf, routes=runner.routes if ample else ())
            for runner, interval in rivals
            if abs(interval / runner.interval - 1) > 1e-3
        ]
        yield from self._round(runners, 0.18, HOT)

        places = int(np.clip(0.5 * clock.left / self._settling, 2, 12))
        runners = self._leading(runners, places * 2 // 3, 0.04)
        fresh = islice(cycle([runners[0], *runners[:3]]), places - len(runners) if places > 3 else 0)
        runners += [replace(runner, cost=np.inf, routes=(), turns=n + 1) for n, runner in enumerate(fresh)]
        for share, heat, kept in ((0.5, HOT, places // 2), (0.45, 0.6, 2), (0.5, 0.5, 1), (0.85, 0.4, 1)):
            yield from self._round(runners, share, heat)
            yield from self._combine(runners)
            runners = self._leading(runners, min(kept, 4), 0.03)
        yield from self._offer(self._leader.routes, max(0, clock.left - 0.15))

    @property
    def _leader(self) -> Solution:
        assert self._best is not None
        return self._best

    @property
    def _driving(self) -> float:
        """The leader's daily cost of routes, which is the measure of what better routing can gain."""
        return _cost(self._leader.routes) / self._leader.cycle.interval

    def _heats(self, runners: list[Runner], count: int) -> Iterator[Solution]:
        """The first round, which fills `runners`. It leaves out choices whose estimate is far behind."""
        problem, leader = self._problem, self._leader
        ordering = self._costs.layout(leader.routes).centre_orders / len({r.site for r in leader.routes})
        ordering *= leader.cycle.centre_orders / leader.cycle.days
        choices = promising_choices(
            problem, leader.cycle.interval, ordering, count, Clock(0.06 * self._clock.left)
        )
        estimates = np.array(list(map(Estimate(problem, leader.cycle.interval, ordering), choices)))
        interval, clock = self._intervals(choices[0], 1)[0], Clock(0.17 * self._clock.left)
        for index, choice in enumerate(choices):
            first_routed = next((n for n, runner in enumerate(runners) if np.isfinite(runner.cost)), index)
            margin = 0.2 * self._leniency * min(self._driving, estimates[first_routed])
            if not (waiting := np.sum(estimates[index:] <= estimates[first_routed] + margin)):
                break
            runners.append(Runner(choice, interval))
            yield from self._turn(runners[-1], Clock(clock.left / (waiting + 1)), HOT)
        if self._leader is leader:
            loads = self._costs.layout(leader.routes).site_loads
            own = tuple(problem.size_for(j, kg)[0] if kg else 0.0 for j, kg in enumerate(loads))
            runners.append(Runner(own, leader.cycle.interval, leader.cost, leader.routes, tight=True))

    def _intervals(self, choice: Choice, count: int) -> list[float]:
        return promising_intervals(self._costs, self._leader, choice, count, Clock(0.05 * self._clock.left))

    def _leading(self, runners: list[Runner], count: int, margin: float) -> list[Runner]:
        """The cheapest few, but none that is behind by more than this share of the driving."""
        ranked = sorted(runners, key=lambda runner: runner.cost)[: max(1, count)]
        return [
            runner
            for runner in ranked
            if runner.cost <= ranked[0].cost + margin * self._leniency * self._driving
        ]

    def _round(self, runners: list[Runner], share: float, heat: float) -> Iterator[Solution]:
        """Gives each runner an equal part of this share of the time left."""
        clock = Clock(share * self._clock.left)
        for index, runner in enumerate(runners):
            yield from self._turn(runner, Clock(clock.left / (len(runners) - index)), heat)

    def _turn(self, runner: Runner, turn: Clock, heat: float) -> Iterator[Solution]:
        if self._clock.left <= self._starting / 4:
            return
        if turn.seconds < self._starting and not runner.routes:
            runner.routes, runner.tight = self._quick_routes(runner) or (), True
            if not runner.routes:
                return
        # A search that has too little time to settle must not be shaken as hard.
        heat *= min(1, turn.seconds / self._settling) ** 0.5
        routes = None
        if not runner.tight:
            routes = self._route(
                runner, "free", turn.left * (1 if runner.turns else 0.25), heat, runner.routes
            )
            if routes and not runner.turns and self._has_room(runner, routes):
                routes = self._route(runner, "free", turn.left, heat, routes) or routes
            runner.tight = bool(routes) and not self._has_room(runner, routes or ())
            runner.routes = runner.routes or routes or ()
        if runner.tight:
            routes = self._tight_turn(runner, turn, heat)
        runner.turns += 1
        if routes:
            self._pool.add([(route.site, route.stops) for route in routes], runner.interval, final=True)
            if solution := self._costs.solution(routes, Clock(0.15 * turn.seconds), runner.cost):
                runner.cost, runner.routes = solution.cost, routes
                yield from self._offer(routes)

    def _tight_turn(self, runner: Runner, turn: Clock, heat: float) -> list[Route] | None:
        problem, start = self._problem, runner.routes
        full, way = problem.most_load(runner.interval), self._way(runner, turn.seconds)
        if way == "mixed" and np.isfinite(runner.cost) and sum(runner.choice) - problem.load.sum() < full:
            # Few routes that fill the sites suit this way, so it only has half the turn to find better ones.
            found = self._route(runner, way, turn.left / 2, heat, start)
            start, way = min(found or start, start, key=_cost), "shift"
        routes = self._route(runner, way, turn.left, heat, start)
        return self._quick_routes(runner) if routes is None and np.isinf(runner.cost) else routes

    def _quick_routes(self, runner: Runner) -> list[Route] | None:
        site_of = assign(self._problem, np.array(runner.choice), runner.interval)
        return None if site_of is None else nearest_neighbour(self._problem, site_of, runner.interval)

    def _way(self, runner: Runner, seconds: float) -> Way:
        """The ways that suit a runner take turns, as each gets past what holds up another."""
        problem = self._problem
        if problem.settings.shift_hours is not None or seconds < len(problem.markets) / 1000:
            return "fleet"
        full = problem.most_load(runner.interval)
        ways: list[Way] = ["shift"]
        ways += ["mixed"] if full >= MANY_STOPS * problem.load.mean() else []
        ways += ["fleet"] if sum(runner.choice) - problem.load.sum() >= full / 2 else []
        return ways[-runner.turns % len(ways)]

    def _route(
        self, runner: Runner, way: Way, seconds: float, heat: float, start: Sequence[Route]
    ) -> list[Route] | None:
        clock = Clock(seconds)
        routing = Routing(self._problem, runner.choice, runner.interval, way, self._rng.randrange(2**31))
        routing.start_from(start)
        iterations = 60 + ITERATIONS_PER_PAIR * len(self._problem.markets) ** 2
        return routing.run(clock.left, iterations, lambda stops: self._pool.add(stops, runner.interval), heat)

    def _has_room(self, runner: Runner, routes: Sequence[Route]) -> bool:
        loads = np.bincount([r.site for r in routes], [r.load for r in routes], len(runner.choice))
        return bool((loads <= np.array(runner.choice) * (1 + 1e-9)).all())

    def _combine(self, runners: list[Runner]) -> Iterator[Solution]:
        seconds = min(0.02 * self._clock.seconds, 0.7 * self._clock.left)
        if seconds > 0.03 + self._starting / 4 and (routes := self._pool.combine(self._leader, seconds)):
            for better in self._offer(routes):
                if self._has_room(front := min(runners, key=lambda runner: runner.cost), routes):
                    front.cost, front.routes = better.cost, routes
                yield better

    def _offer(self, routes: Sequence[Route], seconds: float | None = None) -> Iterator[Solution]:
        patience = Clock(0.02 * self._clock.left if seconds is None else seconds)
        below = self._best.cost * (1 - 1e-10) if self._best else np.inf
        if solution := self._costs.solution(routes, patience, below):
            self._best = solution
            yield solution


def _cost(routes: Sequence[Route]) -> float:
    return sum(route.cost for route in routes)
