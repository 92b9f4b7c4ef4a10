"""Whose turn it is, on a day when the fleet cannot stop at every shelter."""

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise, values_of
from .dispatch import Dispatcher
from .fitting import fit_fleet, fit_vehicles
from .problem import ReliefProblem
from .shifts import full_shifts

# Beyond this many vehicles times routes, the dispatcher's choice stands.
MOST_CHOICES = 5000


def whose_turn(problem: ReliefProblem, had: np.ndarray, seconds: float) -> tuple[np.ndarray, bool]:
    """The shelters that share the day's loads, and whether that choice is proven.

    It is all that can be served, if possible. Otherwise, the less of its demand a shelter has `had` so far,
    the more it counts; among equals, the larger need goes first.
    """
    need = (problem.shared_demand[0] * (problem.daily_supply > 0)).sum(axis=1)
    if problem.settings.daily_floor or not need.any():
        return need > 0, True
    claim = (need > 0) * (1 + 1e-3 * need / need.max()) / (had + 0.01)
    dispatcher, turn = Dispatcher(problem), np.zeros(len(need), bool)
    for j in np.argsort(-claim, kind="stable")[: np.count_nonzero(need)].tolist():
        turn[j] = dispatcher.send(j, np.zeros(len(problem.items)))
    if turn.sum() == np.count_nonzero(need):
        return turn, True
    if problem.count.sum() * len(problem.routes) > MOST_CHOICES:
        return turn, False
    model = _visits(problem, claim)
    outcome = optimise(model, seconds)
    if outcome.found and outcome.objective > claim @ turn:
        turn = (values_of(model.visited) > 0.5) & (need > 0)
    return turn, outcome.status == "optimal" and (problem.all_routes or turn[need > 0].all())


def _visits(problem: ReliefProblem, claim: np.ndarray) -> pyo.ConcreteModel:
    settings, usable, model = problem.settings, problem.usable, pyo.ConcreteModel()
    model.types, model.days = pyo.Set(initialize=range(len(problem.types))), pyo.Set(initialize=[0])
    model.routes = pyo.Set(initialize=range(len(problem.routes)))
    model.vehicle_days = problem.count[:, None].tolist()
    model.trips = pyo.Var(
        model.types,
        model.days,
        model.routes,
        domain=pyo.Integers,
        bounds=lambda _, v, t, r: (0, int(usable[r])),
    )
    model.visited = pyo.Var(range(len(claim)), domain=pyo.Binary)

    @model.Constraint(range(len(claim)))
    def a_visit_takes_a_trip(_: pyo.Model, j: int) -> object:
        routes = [r for r, route in enumerate(problem.routes) if j in route]
        return model.visited[j] <= sum(model.trips[v, 0, r] for v in model.types for r in routes)

    if (
        shifts := full_shifts(problem.trip_hours[usable].tolist(), settings.hours, settings.max_trips)
    ) is None:
        fit_vehicles(model, problem)
    else:
        fit_fleet(model, problem, shifts)
    claims = sum(weight * model.visited[j] for j, weight in enumerate(claim.tolist()))
    model.claims = pyo.Objective(expr=claims, sense=pyo.maximize)
    return model
