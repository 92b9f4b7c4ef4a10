"""The model for one goal, and the best loads for trips that are already chosen."""

from collections.abc import Mapping

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise
from .formulation import add_unevenness, build
from .problem import ReliefProblem

SECONDS_PER_LOAD = 6e-5


def seconds_to_build(problem: ReliefProblem, days: int) -> float:
    """A rough guess, since building a model cannot be cut short once it has begun."""
    return SECONDS_PER_LOAD * len(problem.types) * days * len(problem.stop_shelter) * len(problem.items)


def goal_model(
    problem: ReliefProblem,
    rupiah: float,
    goal: str,
    limits: Mapping[str, float],
    merge_days: bool = False,
    fixed: np.ndarray | None = None,
) -> pyo.ConcreteModel:
    model = build(problem, rupiah, merge_days, fixed)
    if goal == "unevenness":
        add_unevenness(model, problem)
    model.goal = pyo.Objective(expr=model.component(goal))
    model.limits = pyo.ConstraintList()
    for name, limit in limits.items():
        model.limits.add(model.component(name) + model.zero <= limit)
    return model


def best_loads(
    problem: ReliefProblem, rupiah: float, goal: str, limits: Mapping[str, float], trips: np.ndarray
) -> np.ndarray | None:
    """Units by type, day, stop and item. None if these trips cannot keep the floor and the limits."""
    model = goal_model(problem, rupiah, goal, limits, fixed=trips)
    if not optimise(model, 5, relax=True).found:
        return None
    units = problem.no_units()
    for cell, variable in model.carried.items():
        units[cell] = variable.value or 0
    return np.where(units > 1e-7, units, 0)
