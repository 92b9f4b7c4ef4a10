"""One choice of sites and one delivery interval, put to PyVRP.

PyVRP knows no site capacities. They are put to it in one of four ways:

- `free`: not at all, which is enough while none binds.
- `fleet`: a site's capacity is dealt out among its vehicles, again and again as the routes change.
- `shift`: a site has one vehicle that reloads, and a market takes as much of its working time as it has
  demand. That is exact, but leaves no way to limit the hours of a route.
- `mixed`: as `shift` for a site's last two loads, and ordinary vehicles for the rest. Those can swap the ends
  of their routes, but any room that they leave is lost to the site.
"""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import Any, Literal

import numpy as np
import pyvrp

from .problem import CityProblem
from .sites import Choice

Way = Literal["free", "fleet", "shift", "mixed"]
Stops = tuple[int, tuple[int, ...]]

# PyVRP counts in integers: a vehicle holds HOLD, a typical short leg costs ARC, and an hour has TICKS.
HOLD = 100_000_000
ARC = 100_000
TICKS = 360_000
DEAREST_LEG = 100_000 * ARC


class Fleet:
    """`data` is the problem in PyVRP's terms. `stop_load` and `stop_time` are what a typical stop uses."""

    def __init__(self, problem: CityProblem, choice: Choice, interval: float, way: Way) -> None:
        self._way, self._reloads = way, way in ("shift", "mixed")
        self._sites = sites = [site for site, capacity in enumerate(choice) if capacity]
        full = problem.settings.vehicle_kg / interval
        # Whole kilograms stay whole, so that a vehicle can be filled exactly. Other loads are rounded up.
        per_kg = HOLD // full if full <= HOLD and not (problem.load % 1).any() else HOLD / full
        self._hold = int(full * per_kg + 1e-4)
        self._loads = np.clip(np.ceil(problem.load * per_kg - 1e-4), 1, self._hold).astype(np.int64).tolist()
        self._rooms = [int(min(choice[site] * per_kg + 1e-4, sum(self._loads))) for site in sites]
        self.stop_load = self.stop_time = sum(self._loads) / len(self._loads)

        nodes = [*sites, *range(len(problem.sites), len(problem.arc_cost))]
        cost = problem.arc_cost[np.ix_(nodes, nodes)]
        distance = (
            np.minimum(cost * (ARC / _short_leg(cost, len(sites))), DEAREST_LEG).round().astype(np.int64)
        )
        duration = np.zeros_like(distance)
        self._limit: dict[str, Any] = {}
        self._enough = (
            int(sum(self._loads) / self._hold * 1.3) + 3 + sum(2 * kg > self._hold for kg in self._loads)
        )
        if problem.settings.shift_hours is not None:
            hours, most = problem.arc_hours[np.ix_(nodes, nodes)], problem.most_hours(interval)
            duration = np.ceil(np.minimum(hours, 2 * most) * TICKS - 1e-4).astype(np.int64)
            self._limit = {"shift_duration": int(most * TICKS)}
            self.stop_time = min(_short_leg(hours, len(sites)), most) * TICKS + 1
            spare = np.maximum(most - problem.least_hours[sites].min(axis=0), 1e-9) * TICKS
            self._enough += int(np.minimum(1, self.stop_time / spare).sum() * 1.3)
        clients = [
            pyvrp.Client(len(sites) + market, [load], service_duration=load if self._reloads else 0)
            for market, load in enumerate(self._loads)
        ]
        self._visits = [pyvrp.Activity(pyvrp.ActivityType.CLIENT, market) for market in range(len(clients))]
        depots = [pyvrp.Depot(depot) for depot in range(len(sites))]
        places = [pyvrp.Location(0, 0) for _ in nodes]
        kinds = [kind for depot in range(len(sites)) for kind in self._vehicles(depot)]
        self.data = pyvrp.ProblemData(places, clients, depots, kinds, [distance], [duration])

    def solution(self, routes: Sequence[Stops], rng: Random) -> pyvrp.Solution:
        """The routes in PyVRP's terms. One with no vehicle is dropped, and the search puts its markets back.

        In the `fleet` way this deals the capacity anew, which replaces `data`.
        """
        own = [
            sorted((stops for at, stops in routes if at == site), key=self._load, reverse=True)
            for site in self._sites
        ]
        if self._way == "fleet":
            dealt = [self._dealt(depot, list(map(self._load, trips)), rng) for depot, trips in enumerate(own)]
            self.data = self.data.replace(vehicle_types=[kind for kinds in dealt for kind in kinds])
        planned = []
        for number, kind in enumerate(self.data.vehicle_types()):
            trips = own[kind.start_depot]
            if not kind.reload_depots:
                planned += [
                    pyvrp.Route(self.data, list(stops), number) for stops in trips[: kind.num_available]
                ]
                del trips[: kind.num_available]
            elif trips:
                # PyVRP swaps the ends of last trips only, so each trip gets its turn at being last.
                reload = pyvrp.Activity(pyvrp.ActivityType.DEPOT, kind.start_depot)
                visits = [
                    visit
                    for stops in rng.sample(trips, len(trips))
                    for visit in (reload, *(self._visits[stop] for stop in stops))
                ]
                planned.append(pyvrp.Route(self.data, visits[1:], number))
        return pyvrp.Solution(self.data, planned)

    def routes(self, solution: pyvrp.Solution) -> list[Stops]:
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

    def _load(self, stops: tuple[int, ...]) -> int:
        return sum([self._loads[stop] for stop in stops])

    def _kind(self, depot: int, count: int, size: int, **more: Any) -> pyvrp.VehicleType:
        return pyvrp.VehicleType(count, [size], start_depot=depot, end_depot=depot, **self._limit, **more)

    def _vehicles(self, depot: int) -> list[pyvrp.VehicleType]:
        room, hold = self._rooms[depot], self._hold
        if not self._reloads or room == sum(self._loads):
            return [self._kind(depot, min(len(self._loads), self._enough), hold)]
        ordinary = max(0, room // hold - 2) if self._way == "mixed" else 0
        reloading = self._kind(depot, 1, hold, shift_duration=room - ordinary * hold, reload_depots=[depot])
        return [self._kind(depot, ordinary, hold), reloading] if ordinary else [reloading]

    def _dealt(self, depot: int, loads: list[int], rng: Random) -> list[pyvrp.VehicleType]:
        """Vehicles that together hold no more than the site, largest first.

        Each route has room for its load while the site's capacity lasts. What is left tops them up, in a
        random order, or makes new vehicles.
        """
        left, sizes = self._rooms[depot], []
        for load in loads:
            sizes.append(min(load, self._hold, left))
            left -= sizes[-1]
        order = rng.sample(range(len(sizes)), len(sizes))
        order.insert(rng.choice((0, *[len(order)] * 3)), len(sizes))
        sizes.append(0)
        for vehicle in order:
            more = min(self._hold - sizes[vehicle], left)
            sizes[vehicle], left = sizes[vehicle] + more, left - more
        counts = Counter(sizes) + Counter({self._hold: min(left // self._hold, self._enough)})
        counts[left % self._hold] += 1
        kinds = [self._kind(depot, counts[size], size) for size in sorted(counts, reverse=True) if size]
        return kinds or [self._kind(depot, 1, 0)]


def _short_leg(legs: np.ndarray, sites: int) -> float:
    """The typical leg into a market from its third nearest place. A few huge ones do not sway it."""
    nearest = np.partition(legs, range(min(4, len(legs))), axis=0)[1:4, sites:]
    usable = nearest[np.isfinite(nearest) & (nearest > 0)]
    if not len(usable):
        return float(legs[np.isfinite(legs)].max()) or 1.0
    return float(np.minimum(nearest[-1], 5 * np.median(usable)).mean())
