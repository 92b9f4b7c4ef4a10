"""Quick first plans: markets to the nearest site with room, then nearest-neighbour routes."""

from collections.abc import Sequence
from random import Random

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise, values_of
from ..core.watch import Clock
from .cycles import cycle_near
from .inputs import LONGEST_CYCLE
from .mending import mended
from .problem import CityProblem, Route

MENDING_ATTEMPTS = 12


def assign(problem: CityProblem, capacity: np.ndarray, interval: float | None = None) -> np.ndarray | None:
    """A site in reach for each market: first those with few such sites, and then the largest.

    A capacity of 0 is a shut site. None if one is left over.
    """
    room, site = np.where(capacity > 0, capacity * (1 + 1e-12), -1), np.zeros(len(problem.markets), int)
    reach = problem.in_reach(interval or _slowest_interval(problem)) & (capacity > 0)[:, None]
    for market in np.lexsort((-problem.load, reach.sum(axis=0))):
        cost = np.where(
            (room >= problem.load[market]) & reach[:, market], problem.round_trip[:, market], np.inf
        )
        site[market] = cost.argmin()
        if np.isinf(cost[site[market]]):
            return None
        room[site[market]] -= problem.load[market]
    return site


def assign_exactly(problem: CityProblem, seconds: float) -> tuple[str, np.ndarray]:
    """For when room is so tight that `assign` fails with every site at its largest. Gives the status too."""
    reach, load = problem.in_reach(_slowest_interval(problem)), problem.load.tolist()
    model = pyo.ConcreteModel()
    pairs = [(j, k) for j, k in np.argwhere(reach).tolist()]
    model.serves, model.rules = pyo.Var(pairs, domain=pyo.Binary), pyo.ConstraintList()
    for k, sites in enumerate(reach.T):
        model.rules.add(sum(model.serves[j, k] for j in np.flatnonzero(sites).tolist()) == 1)
    for j in np.flatnonzero(reach.any(axis=1)).tolist():
        served = sum(load[k] * model.serves[j, k] for k in np.flatnonzero(reach[j]).tolist())
        model.rules.add(served <= float(min(problem.largest[j], sum(load))))
    model.nothing = pyo.Objective(expr=0)
    status = optimise(model, seconds, options={"mip_feasibility_tolerance": 1e-9}).status
    serves = np.zeros(reach.shape)
    serves[reach] = values_of(model.serves)
    return status, serves.argmax(axis=0)


def nearest_neighbour(
    problem: CityProblem, site_of: Sequence[int] | np.ndarray, interval: float
) -> list[Route]:
    """Markets whose site is -1 are left out. One that fits no route is alone on one that does not fit."""
    first, legs, routes = len(problem.sites), problem.arc_hours, []
    for site in range(first):
        waiting = np.flatnonzero(np.equal(site_of, site))
        while len(waiting):
            stops: list[int] = []
            here, room, hours = site, problem.most_load(interval), problem.most_hours(interval)
            while len(waiting):
                home_in_time = legs[here, first + waiting] + legs[first + waiting, site] <= hours
                if not len(fitting := waiting[(problem.load[waiting] <= room) & home_in_time]):
                    break
                stops.append(stop := int(fitting[problem.arc_cost[here, first + fitting].argmin()]))
                room, hours = room - problem.load[stop], hours - legs[here, first + stop]
                here, waiting = first + stop, waiting[waiting != stop]
            if not stops:
                stops, waiting = [int(waiting[0])], waiting[1:]
            routes.append(problem.route(site, tuple(stops)))
    return routes


def first_routes(
    problem: CityProblem, site_of: np.ndarray, interval: float, clock: Clock
) -> tuple[list[Route], float] | None:
    """Routes that keep every rule, with their τ, which is `interval` if it can be. None if none are found."""
    rng, slowest = Random(problem.settings.seed), _slowest_interval(problem)
    for attempt in range(MENDING_ATTEMPTS):
        routes = nearest_neighbour(problem, site_of, interval)
        if all(problem.fits(route, interval) for route in routes):
            return routes, interval
        if found := mended(problem, routes, interval, rng, clock):
            return found, interval
        if attempt and not clock.left:
            break
        # A long interval leaves more time for a route, and a short one more room in the vehicle.
        wanted = slowest if attempt % 3 == 0 else slowest * 0.05 ** rng.random()
        cycle = cycle_near(problem.settings, wanted, *problem.intervals)
        interval = cycle.interval if cycle else interval
    return None


def _slowest_interval(problem: CityProblem) -> float:
    return problem.slowest_cycle.interval if problem.slowest_cycle else LONGEST_CYCLE
