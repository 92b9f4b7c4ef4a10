"""Routes for one choice of sites and one delivery interval, by PyVRP.

PyVRP knows no site capacities. They are put to it in one of three ways:

- `free`: not at all, which is enough while none binds.
- `fleet`: a site gets only the vehicles that its capacity fills. Quick, but it wants every vehicle full.
- `shift`: a site has one vehicle that reloads, and a market takes as much of its working time as it has
  demand. That is exact, but slower to search.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import pyvrp
from pyvrp.search import OPERATORS, LocalSearch, PerturbationManager, compute_neighbours

from ..core.watch import stop_if_cancelled
from .problem import CityProblem, Route
from .sites import Choice

Way = Literal["free", "fleet", "shift"]
Stops = tuple[int, tuple[int, ...]]

# PyVRP counts in integers: a vehicle holds this many, and a typical short arc costs about as many.
HOLD = 100_000
ARC = 100_000
# Routes of solutions this close to the best are handed on, for others to combine.
NEARLY_BEST = 1.01


class Routing:
    """A search that can be run a little at a time. `seen` gets each good solution's (site, stops) pairs."""

    def __init__(self, problem: CityProblem, choice: Choice, interval: float, way: Way, seed: int) -> None:
        self._problem, self._way = problem, way
        self._sites = [site for site, capacity in enumerate(choice) if capacity]
        self._data = _problem_data(problem, self._sites, choice, interval, way)
        self._rng = pyvrp.RandomNumberGenerator(seed=seed)
        self._search = LocalSearch(
            self._data, self._rng, compute_neighbours(self._data), PerturbationManager()
        )
        for operator in OPERATORS:
            if operator.supports(self._data):
                self._search.add_operator(operator(self._data))
        typical = np.mean([client.delivery[0] for client in self._data.clients()]) + 1
        penalty = 10 * ARC / typical
        limits = pyvrp.PenaltyParams(
            solutions_between_updates=40, min_penalty=penalty / 100, max_penalty=penalty * 1e4
        )
        self._penalties = pyvrp.PenaltyManager(([penalty], penalty, penalty), limits)
        self._current: pyvrp.Solution | None = None

    def start_from(self, routes: Sequence[Route]) -> None:
        data, planned = self._data, []
        if self._way == "shift":
            for depot, site in enumerate(self._sites):
                visits: list[pyvrp.Activity] = []
                for route in (route for route in routes if route.site == site):
                    visits += [pyvrp.Activity(pyvrp.ActivityType.DEPOT, depot)] if visits else []
                    visits += [pyvrp.Activity(pyvrp.ActivityType.CLIENT, stop) for stop in route.stops]
                planned += [pyvrp.Route(data, visits, depot)] if visits else []
        else:
            free = [kind.num_available for kind in data.vehicle_types()]
            depots = [self._sites[kind.start_depot] for kind in data.vehicle_types()]
            for route in sorted(routes, key=lambda route: -route.load):
                # A route with no vehicle left is dropped, and the search puts its markets back.
                for kind in [kind for kind, site in enumerate(depots) if site == route.site and free[kind]][
                    :1
                ]:
                    free[kind] -= 1
                    planned.append(pyvrp.Route(data, list(route.stops), kind))
        self._current = pyvrp.Solution(data, planned)

    def run(self, seconds: float, iterations: int, seen: Callable[[list[Stops]], None]) -> list[Route] | None:
        """The best routes so far, or None if they are not feasible yet."""
        deadline, left = time.monotonic() + seconds, iter(range(iterations))
        start = self._current or pyvrp.Solution(self._data, [])
        if not start.is_complete():
            start = self._search(start, self._penalties.cost_evaluator(), exhaustive=True)

        def stop(best_cost: int) -> bool:
            stop_if_cancelled()
            return next(left, None) is None or time.monotonic() > deadline

        watch = _Watch(lambda solution: seen(self._stops(solution)))
        history = int(np.clip(seconds * 60, 15, 300))
        params = pyvrp.IteratedLocalSearchParams(history_length=history, callbacks=watch)
        best = (
            pyvrp.IteratedLocalSearch(self._data, self._penalties, self._search, start, params)
            .run(stop, False)
            .best
        )
        self._current = best if best.is_feasible() else watch.latest or start
        return [self._problem.route(*stops) for stops in self._stops(best)] if best.is_feasible() else None

    def _stops(self, solution: pyvrp.Solution) -> list[Stops]:
        found = []
        for route in solution.routes():
            site, stops = self._sites[route.start_depot()], []
            for activity in route:
                if activity.is_client():
                    stops.append(activity.idx)
                elif stops:
                    found.append((site, tuple(stops)))
                    stops = []
        return found


class _Watch(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self, on_good: Callable[[pyvrp.Solution], None]) -> None:
        self._on_good, self._cost, self._due = on_good, 0, 0.0
        self.latest: pyvrp.Solution | None = None

    def on_iteration(
        self,
        current: pyvrp.Solution,
        candidate: pyvrp.Solution,
        best: pyvrp.Solution,
        costs: pyvrp.CostEvaluator,
    ) -> None:
        self.latest, cost = current, costs.penalised_cost(current)
        if (
            cost != self._cost
            and cost <= NEARLY_BEST * costs.cost(best)
            and (now := time.monotonic()) > self._due
        ):
            self._on_good(current)
            # Reading routes out is slow, so it gets about a tenth of the time.
            self._cost, self._due = cost, now + 10 * (time.monotonic() - now)


def _problem_data(
    problem: CityProblem, sites: list[int], choice: Choice, interval: float, way: Way
) -> pyvrp.ProblemData:
    nodes = [*sites, *range(len(problem.sites), len(problem.arc_cost))]
    cost = problem.arc_cost[np.ix_(nodes, nodes)]
    typical = np.partition(cost, min(3, len(cost) - 1), axis=0)[min(3, len(cost) - 1), len(sites) :].mean()
    distance = (cost * ARC / max(typical, cost.max() / 1e4, 1e-12)).round().astype(np.int64)
    full = problem.settings.vehicle_kg / interval
    # Whole kilograms stay whole, so that a vehicle can be filled exactly. Other loads are rounded up.
    per_kg = HOLD // full if full <= HOLD and not (problem.load % 1).any() else HOLD / full
    hold = int(full * per_kg + 1e-4)
    loads = np.minimum(np.ceil(problem.load * per_kg - 1e-4), hold).astype(np.int64).tolist()
    kinds = []
    for depot, site in enumerate(sites):
        room = int(min(choice[site] * per_kg + 1e-4, sum(loads)))
        ends: dict[str, Any] = {"start_depot": depot, "end_depot": depot}
        enough = min(len(loads), int(sum(loads) / hold * 1.3) + 3)
        if way == "shift":
            kinds.append(pyvrp.VehicleType(1, [hold], shift_duration=room, reload_depots=[depot], **ends))
        elif way == "free" or room == sum(loads):
            kinds.append(
                pyvrp.VehicleType(
                    min(len(loads), enough + sum(2 * load > hold for load in loads)), [hold], **ends
                )
            )
        else:
            fleet = ((room // hold, hold), (1, room % hold))
            kinds += [pyvrp.VehicleType(count, [size], **ends) for count, size in fleet if count and size]
    clients = [
        pyvrp.Client(len(sites) + market, [load], service_duration=load if way == "shift" else 0)
        for market, load in enumerate(loads)
    ]
    depots = [pyvrp.Depot(depot) for depot in range(len(sites))]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in nodes], clients, depots, kinds, [distance], [np.zeros_like(distance)]
    )
