"""Costs that no plan can beat, for when the exact model is too large to say."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..core.solver import optimise
from .fitting import fit_fleet
from .loading import goal_model
from .problem import ReliefProblem


def plain_bound(problem: ReliefProblem, goal: str) -> float:
    """In Rp: the penalties that are left if supply, or one of the fleet's totals, were the only limit."""
    if goal == "service_gap":
        return 0.0
    settings, bound = problem.settings, 0.0
    hours = _quickest_visits(problem)
    capacity = problem.count @ problem.hold
    for days in problem.alike_days:
        demand, least = problem.demand[days[0]] * problem.reachable[:, None], problem.least[days[0]]
        if goal == "even_cost":
            demand, least = problem.shared_demand[days[0]], 0 * least
        saved = [np.minimum(demand.sum(axis=0), problem.supply) @ problem.penalty]
        for per_trip, most in ((hours[:, None], settings.hours), (1, settings.max_trips)):
            for size, hold in zip(problem.size.T, capacity, strict=True):
                worth, use = (demand - least) * problem.penalty, (demand - least) * per_trip * size
                if goal == "even_cost":
                    worth, use = worth.sum(axis=0), use.sum(axis=0)
                room = hold * most - (least * per_trip * size).sum()
                saved.append((least @ problem.penalty).sum() + _knapsack(worth.ravel(), use.ravel(), room))
        bound += len(days) * ((problem.demand[days[0]] @ problem.penalty).sum() - min(saved))
    return max(0.0, float(bound))


def fluid_bound(problem: ReliefProblem, goal: str, limits: Mapping[str, float], seconds: float) -> float:
    """In Rp: the goal if a shelter could have any part of a trip, at no extra time.

    Only one of weight and volume counts at a time, since shelters that share a trip can make up for each
    other's bulk.
    """
    direct, bound = problem.direct(), 0.0
    for measure in np.eye(2):
        fluid = replace(direct, trip_hours=_quickest_visits(problem), size=problem.size * measure)
        model = goal_model(fluid, problem.rupiah, goal, limits, merge_days=True)
        fit_fleet(model, fluid, None)
        for rule in ("loads_need_a_trip", "the_floor_takes_whole_trips", "all_are_visited"):
            model.del_component(rule)
        bound = max(bound, optimise(model, seconds / 2, relax=True).bound)
    return bound * problem.rupiah


def _quickest_visits(problem: ReliefProblem) -> np.ndarray:
    """No trip that stops at a shelter is shorter. A road table may make a way round the quicker one."""
    direct = problem.trip_hours[: len(problem.shelters)]
    if problem.legs is None or problem.settings.max_stops == 1:
        return direct
    legs, out, back = problem.legs, problem.legs[-1], problem.legs[:, -1]
    for _ in range(problem.settings.max_stops - 1):
        out, back = (out[:, None] + legs).min(axis=0), (legs + back[None, :]).min(axis=1)
    return np.asarray(
        np.where(
            problem.reachable, np.minimum(direct, (out + back)[:-1] + problem.settings.handling_hours), direct
        )
    )


def _knapsack(worth: np.ndarray, use: np.ndarray, capacity: float) -> float:
    """The most worth that fits, where parts may be taken."""
    order = np.argsort(-worth / np.maximum(use, 1e-12))
    return float(np.interp(capacity, np.cumsum([0, *use[order]]), np.cumsum([0, *worth[order]])))
