"""The first of the two goals: the most that can be delivered, and for `fair` how it is shared."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.solver import JUST_BRANCH, Compiled, Outcome, optimise, values_of
from ..core.watch import Clock
from .formulation import (
    Fulfilment,
    fulfilment,
    reach,
    shared_cells,
    sum_of_lowest_shares,
)
from .most import most_tonnes
from .problem import HubProblem

__all__ = ["best_fulfilment", "most_tonnes", "solve_whole"]

SAME_SHARE = 1e-5
EXACTLY = {**JUST_BRANCH, "mip_feasibility_tolerance": 1e-7}


def best_fulfilment(problem: HubProblem, clock: Clock) -> tuple[Fulfilment, pyo.ConcreteModel] | None:
    """With the `reach` model that holds one way to achieve it. None if time ran out first."""
    model = reach(problem)
    best = _maximise(model, problem, fulfilment(model, problem), clock)
    if not best.found:
        return None
    tonnes, proven = float(values_of(model.supplied).sum()), best.status == "optimal"
    if problem.settings.priority != "fair" or not len(model.passing):
        return Fulfilment(best.objective, tonnes, proven), model
    model.tonnes_are_kept = pyo.Constraint(expr=sum(model.passing.values()) >= best.objective * (1 - 1e-12))
    if not _has_whole_choices(problem):
        finished = _fill_evenly(model, problem, clock)
        return Fulfilment(best.objective, tonnes, finished, exact=_supplied(model, problem)), model
    # The limits on hubs and trips seldom stand in the way of the shares that are fairest without them.
    unlimited = best_fulfilment(problem.with_settings(max_hubs=None, max_trips=None), clock)
    if unlimited and (fairest := unlimited[0].exact) is not None:
        for cell, supplied in model.supplied.items():
            supplied.setlb(max(0.0, float(fairest[cell]) * (1 - 1e-12) - 1e-9))
        if (
            unlimited[0].tonnes <= tonnes * (1 + 1e-9)
            and _maximise(model, problem, model.goal.expr, clock).found
        ):
            return Fulfilment(
                best.objective, tonnes, unlimited[0].proven, exact=_supplied(model, problem)
            ), model
        model.supplied.setlb(0)
    levels, finished = _raise_lowest_shares(model, problem, shared_cells(problem), clock)
    return Fulfilment(best.objective, tonnes, proven and finished, lowest_shares=levels), model


def _fill_evenly(model: pyo.ConcreteModel, problem: HubProblem, clock: Clock) -> bool:
    """Leximin: raises the lowest share, settles the groups that prices show to be spent, and goes on."""
    # A sealed district with room in its hub gets what it grows, whatever the others get.
    cells = shared_cells(problem) & (problem.may_receive | np.isfinite(problem.hub_capacity))
    rising = [tuple(cell) for cell in np.argwhere(cells).tolist()]
    level = model.level = pyo.Var(bounds=(0, 1))

    @model.Constraint(rising)
    def reaches_the_level(_: pyo.Model, c: int, d: int) -> object:
        return model.supplied[c, d] - float(problem.demand[c, d]) * level >= -float(problem.own[c, d])

    # Counted in tonnes, so that the prices are near 1 whatever the size of the case.
    model.goal.set_value(float(problem.demand.sum()) * level)
    compiled, group_of = Compiled(model), problem.groups.members.argmax(axis=0).tolist()
    while rising:
        outcome = compiled.solve(clock.left, relax=True)
        if outcome.status != "optimal":
            return False
        if level.value >= 1 - 1e-9:
            break
        spent = {
            (c, d) for c, d in rising if abs(outcome.duals[model.deliveries_add_up[c, group_of[d]]]) > 1e-6
        }
        if not spent:
            return False
        for cell in spent:
            supplied = model.supplied[cell]
            compiled.set_limits(model.reaches_the_level[cell])
            compiled.set_bounds([supplied], max(0, supplied.value * (1 - 1e-12) - 1e-9), supplied.ub)
        rising = [cell for cell in rising if cell not in spent]
    return True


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
        shares = np.sort((problem.own + _supplied(model, problem))[cells] / problem.demand[cells])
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
    return solve_whole(model, clock.left)


def solve_whole(model: pyo.ConcreteModel, seconds: float, gap: float = 1e-9) -> Outcome:
    """Solving again with the integers rounded leaves a value that the next model can really reach."""
    compiled = Compiled(model)
    outcome = compiled.solve(seconds, gap=gap, warm_start=True, options=EXACTLY)
    if not outcome.found:
        return outcome
    whole = [
        each for each in model.component_data_objects(pyo.Var) if each.is_integer() and each.value is not None
    ]
    values = [variable.value for variable in whole]
    compiled.set_bounds(whole, values, values)
    clean = compiled.solve(5, relax=True)
    return Outcome(outcome.status, clean.objective, outcome.bound) if clean.found else outcome


def _has_whole_choices(problem: HubProblem) -> bool:
    return problem.settings.max_hubs is not None or bool(problem.limited.any())


def _supplied(model: pyo.ConcreteModel, problem: HubProblem) -> np.ndarray:
    return np.asarray(values_of(model.supplied).reshape(problem.demand.shape).clip(0, problem.need))
