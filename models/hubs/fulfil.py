"""The first of the two goals: the most that can be delivered, and for `fair` how it is shared."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.solver import JUST_BRANCH, Outcome, optimise, values_of
from ..core.watch import Clock
from .formulation import Fulfilment, fulfilment, reach, sum_of_lowest_shares
from .problem import HubProblem

SAME_SHARE = 1e-5


def best_fulfilment(problem: HubProblem, clock: Clock) -> tuple[Fulfilment, pyo.ConcreteModel] | None:
    """With the `reach` model that holds one way to achieve it. None if time ran out first."""
    model = reach(problem)
    best = _maximise(model, problem, fulfilment(model, problem), clock)
    if not best.found:
        return None
    tonnes, proven = float(values_of(model.supplied).sum()), best.status == "optimal"
    if problem.settings.priority != "fair":
        return Fulfilment(best.objective, tonnes, proven), model
    model.tonnes_are_kept = pyo.Constraint(expr=fulfilment(model, problem) >= best.objective * (1 - 1e-12))
    cells = problem.demand > 0
    if _has_whole_choices(problem):
        levels, finished = _raise_lowest_shares(model, problem, cells, clock)
        return Fulfilment(best.objective, tonnes, proven and finished, lowest_shares=levels), model
    # A sealed district with room in its hub gets what it grows, whatever the others get.
    settled = ~problem.may_receive & np.isinf(problem.hub_capacity)
    _, finished = _raise_lowest_shares(model, problem, cells & ~settled, clock)
    return Fulfilment(best.objective, tonnes, proven and finished, exact=_supplied(model, problem)), model


def most_tonnes(problem: HubProblem, built: np.ndarray | None = None) -> float:
    """What can be delivered at most, through the hubs as `built` or through any."""
    model = reach(problem, built)
    return _maximise(
        model, problem, sum(model.supplied.values()), Clock(problem.settings.time_limit)
    ).objective


def _raise_lowest_shares(
    model: pyo.ConcreteModel, problem: HubProblem, cells: np.ndarray, clock: Clock
) -> tuple[list[tuple[int, float]], bool]:
    """Leximin, as the highest sum of the lowest 1, 2, 3... shares, which is exact with integers too.

    A run of equal shares is passed in one step, by showing that its sum cannot be raised.
    """
    levels: list[tuple[int, float]] = []
    model.fairness_is_kept = pyo.ConstraintList()
    done, count = 0, 1
    while done < cells.sum():
        lowest = sum_of_lowest_shares(model, problem, cells, count)
        outcome = _maximise(model, problem, lowest, clock)
        if outcome.status != "optimal":
            return levels, False
        shares = np.sort(_supplied(model, problem)[cells] / problem.demand[cells])
        if count == done + 1 or shares[count - 1] <= shares[done - 1] + SAME_SHARE:
            total = min(outcome.objective, float(shares[:count].sum()))
            model.fairness_is_kept.add(lowest >= total - 1e-7)
            levels.append((count, total))
            done = count
        else:
            model.del_component(f"lowest_{count}")
        if shares[done - 1] >= 1 - SAME_SHARE:
            break
        count = max(done + 1, int((shares <= shares[done - 1] + SAME_SHARE).sum()))
    return levels, True


def _maximise(model: pyo.ConcreteModel, problem: HubProblem, goal: Any, clock: Clock) -> Outcome:
    model.del_component("goal")
    model.goal = pyo.Objective(expr=goal, sense=pyo.maximize)
    if not _has_whole_choices(problem):
        return optimise(model, clock.left, relax=True)
    outcome = optimise(
        model,
        clock.left,
        gap=1e-9,
        warm_start=True,
        options={**JUST_BRANCH, "mip_feasibility_tolerance": 1e-7},
    )
    if not outcome.found:
        return outcome
    # Solving again with the integers rounded leaves a value that the next model can really reach.
    whole = [
        variable for variable in (*model.build.values(), *model.trips.values()) if variable.value is not None
    ]
    for variable in whole:
        variable.fix()
    clean = optimise(model, 5, relax=True)
    for variable in whole:
        variable.unfix()
    return Outcome(outcome.status, clean.objective, outcome.bound) if clean.found else outcome


def _has_whole_choices(problem: HubProblem) -> bool:
    settings = problem.settings
    return settings.max_hubs is not None or (settings.max_trips is not None and bool(problem.red.any()))


def _supplied(model: pyo.ConcreteModel, problem: HubProblem) -> np.ndarray:
    return values_of(model.supplied).reshape(problem.demand.shape)
