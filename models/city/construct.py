"""Quick first plans: markets to the nearest site with room, then nearest-neighbour routes."""

from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise, values_of
from .problem import CityProblem, Route


def assign(problem: CityProblem, capacity: np.ndarray) -> np.ndarray | None:
    """A site for each market, the largest markets first.

    A capacity of 0 is a shut site. None if one is left over.
    """
    room, site = np.where(capacity > 0, capacity * (1 + 1e-12), -1), np.zeros(len(problem.markets), int)
    for market in np.argsort(-problem.load, kind="stable"):
        cost = np.where(room >= problem.load[market], problem.round_trip[:, market], np.inf)
        site[market] = cost.argmin()
        if np.isinf(cost[site[market]]):
            return None
        room[site[market]] -= problem.load[market]
    return site


def assign_exactly(problem: CityProblem, seconds: float) -> tuple[str, np.ndarray]:
    """For when room is so tight that `assign` fails with every site at its largest. Gives the status too."""
    model = pyo.ConcreteModel()
    sites, markets = range(len(problem.sites)), range(len(problem.markets))
    model.serves, model.rules = pyo.Var(sites, markets, domain=pyo.Binary), pyo.ConstraintList()
    for k in markets:
        model.rules.add(sum(model.serves[j, k] for j in sites) == 1)
    for j in sites:
        model.rules.add(
            sum(float(problem.load[k]) * model.serves[j, k] for k in markets) <= float(problem.largest[j])
        )
    model.nothing = pyo.Objective(expr=0)
    status = optimise(model, seconds, options={"mip_feasibility_tolerance": 1e-9}).status
    return status, values_of(model.serves).reshape(len(sites), -1).argmax(axis=0)


def nearest_neighbour(
    problem: CityProblem, site_of: Sequence[int] | np.ndarray, interval: float
) -> list[Route]:
    """Markets whose site is -1 are left out."""
    first, routes = len(problem.sites), []
    for site in range(first):
        waiting = np.flatnonzero(np.equal(site_of, site))
        while len(waiting):
            stops: list[int] = []
            room = problem.settings.vehicle_kg / interval * (1 + 1e-10)
            while len(fitting := waiting[problem.load[waiting] <= room] if stops else waiting):
                here = first + stops[-1] if stops else site
                stops.append(int(fitting[problem.arc_cost[here, first + fitting].argmin()]))
                room, waiting = room - problem.load[stops[-1]], waiting[waiting != stops[-1]]
            routes.append(problem.route(site, tuple(stops)))
    return routes
