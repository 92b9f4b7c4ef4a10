"""A plan without a solver, for a large case to show while the search goes on."""

import numpy as np

from .problem import MarketProblem


def greedy_plan(problem: MarketProblem) -> tuple[np.ndarray, np.ndarray] | None:
    """Days open and households sent. None says only that this way found no plan."""
    settings, room = problem.settings, problem.room
    days = np.full(len(room), settings.days)
    if settings.max_market_days is not None:
        largest_first, spare = np.argsort(-room, kind="stable"), settings.days - settings.min_open_days
        budget = settings.max_market_days - settings.min_open_days * len(room)
        days[largest_first] = settings.min_open_days + (budget - spare * np.arange(len(room))).clip(0, spare)
    sent, waiting, left = np.zeros(problem.km.shape, int), problem.households.copy(), room * days

    def send(k: int, m: int, most: int) -> None:
        count = min(most, waiting[k], left[m])
        sent[k, m], waiting[k], left[m] = sent[k, m] + count, waiting[k] - count, left[m] - count

    if not settings.idle_days and settings.min_open_days:
        detours = problem.visit_cost - problem.visit_cost.min(axis=1, keepdims=True)
        for m in range(len(room)):
            while short := settings.min_open_days - sent[:, m].sum():
                costs = np.where(waiting > 0, detours[:, m], np.inf)
                if np.isinf(costs.min()):
                    return None
                send(int(costs.argmin()), m, short)
    # Each household also pays for its part of a full day.
    cost = problem.visit_cost + problem.day_cost.clip(min=0) / room
    for k in np.argsort(np.isfinite(cost).sum(axis=1), kind="stable").tolist():
        while waiting[k]:
            costs = np.where(left > 0, cost[k], np.inf)
            if np.isinf(costs.min()):
                return None
            send(k, int(costs.argmin()), waiting[k])
    shoppers = sent.sum(axis=0)
    rewarded = days if settings.idle_days else np.minimum(days, shoppers)
    return np.where(problem.day_cost < 0, rewarded, problem.days_needed(shoppers)), sent


def simple_bound(problem: MarketProblem) -> float:
    """No plan costs less: a household pays only for its part of a full day, and all rewards are earned."""
    cheapest = (problem.visit_cost + problem.day_cost.clip(min=0) / problem.room).min(axis=1)
    return float(cheapest @ problem.households + problem.day_cost.clip(max=0).sum() * problem.settings.days)
