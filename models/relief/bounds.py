"""Costs that no plan can beat, for when the exact model is too large to say."""

import numpy as np

from .problem import ReliefProblem


def plain_bound(problem: ReliefProblem, goal: str) -> float:
    """In Rp: the penalties that are left if supply, or one of the fleet's totals, were the only limit."""
    if goal == "service_gap":
        return 0.0
    settings, bound = problem.settings, 0.0
    hours = _quickest_visits(problem)
    capacity = problem.count @ problem.hold
    for days in problem.alike_days:
        demand = problem.demand[days[0]] * problem.reachable[:, None]
        if goal == "even_cost":
            demand = problem.shared_demand[days[0]]
        saved = [np.minimum(demand.sum(axis=0), problem.supply) @ problem.penalty]
        for per_trip, most in ((hours[:, None], settings.hours), (1, settings.max_trips)):
            for measure in (0, 1):
                worth, use = demand * problem.penalty, demand * per_trip * problem.size[:, measure]
                if goal == "even_cost":
                    worth, use = worth.sum(axis=0), use.sum(axis=0)
                saved.append(_knapsack(worth.ravel(), use.ravel(), capacity[measure] * most))
        bound += len(days) * ((problem.demand[days[0]] @ problem.penalty).sum() - min(saved))
    return max(0.0, float(bound))


def _quickest_visits(problem: ReliefProblem) -> np.ndarray:
    """No trip that stops at a shelter is shorter. A road table may make a way round the quicker one."""
    direct = problem.trip_hours[: len(problem.shelters)]
    if problem.legs is None or problem.settings.max_stops == 1:
        return direct
    legs, out, back = problem.legs, problem.legs[-1], problem.legs[:, -1]
    for _ in range(problem.settings.max_stops - 1):
        out, back = (out[:, None] + legs).min(axis=0), (legs + back[None, :]).min(axis=1)
    return np.asarray(np.minimum(direct, (out + back)[:-1] + problem.settings.handling_hours))


def _knapsack(worth: np.ndarray, use: np.ndarray, capacity: float) -> float:
    """The most worth that fits, where parts may be taken."""
    order = np.argsort(-worth / np.maximum(use, 1e-12))
    return float(np.interp(capacity, np.cumsum([0, *use[order]]), np.cumsum([0, *worth[order]])))
