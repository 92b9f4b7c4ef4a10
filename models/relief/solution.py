"""A plan as the searches hand it around, and what it is worth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .problem import ReliefProblem, even_shares, service_gap
from .shifts import Roster


@dataclass(frozen=True)
class Solution:
    """`units` is by type, day, stop and item, and implies the trips. `value` is of the goal searched for."""

    value: float
    units: np.ndarray
    roster: Roster

    def on_day(self, day: int) -> "Solution":
        roster = {(v, 0): shifts for (v, t), shifts in self.roster.items() if t == day}
        return Solution(0, self.units[:, day : day + 1], roster)


def join_days(days: Sequence[Solution]) -> Solution:
    roster = {(v, day): shifts for day, one in enumerate(days) for (v, _), shifts in one.roster.items()}
    return Solution(sum(one.value for one in days), np.concatenate([one.units for one in days], 1), roster)


def value_of(problem: ReliefProblem, units: np.ndarray, goal: str, rupiah: float) -> float:
    delivered = problem.delivered(units)
    if goal == "service_gap":
        return service_gap(problem, delivered)
    if goal == "even_cost":
        delivered = even_shares(problem.shared_demand, delivered)[:, None] * problem.shared_demand
    penalties = ((problem.demand - delivered) @ problem.penalty).sum()
    return max(0.0, float(penalties + (problem.trips_in(units) @ problem.trip_cost).sum()) / rupiah)


def topped_up(problem: ReliefProblem, solution: Solution) -> Solution:
    """The same trips, also loaded with whatever their stops still lack, as far as room and supply go."""
    units, trips = solution.units.copy(), problem.trips_in(solution.units)
    delivered = problem.delivered(units)
    unmet, left = problem.demand - delivered, problem.supply - delivered.sum(axis=1)
    rooms = trips[..., None] * problem.hold[:, None, None] - problem.by_route(units) @ problem.size
    order = np.array(problem.best_first)
    for v, t, r in np.argwhere(trips).tolist():
        room, stops = rooms[v, t, r], problem.stops_of(r)
        if (room <= 1e-9).any() and problem.size.all():
            continue
        for i in order[(unmet[t, list(problem.routes[r])] > 1e-9).any(axis=0)[order]]:
            for s, j in zip(stops, problem.routes[r], strict=True):
                fits = [free / size for free, size in zip(room, problem.size[i], strict=True) if size]
                if (more := min(unmet[t, j, i], left[t, i], *fits)) > 1e-9:
                    units[v, t, s, i] += more
                    unmet[t, j, i] -= more
                    left[t, i] -= more
                    room -= more * problem.size[i]
    return replace(solution, units=units)
