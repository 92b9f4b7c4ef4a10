"""The goals of a relief plan, solved in their order: over the whole period, or day by day."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core.solver import relative_gap
from ..core.watch import Clock
from .bounds import plain_bound
from .dispatch import first_solution
from .loading import best_loads, seconds_to_build
from .mixes import list_mixes
from .problem import ReliefProblem, even_shares
from .search import Search
from .solution import Solution, join_days, topped_up, value_of
from .turns import whose_turn

# The seconds that the dispatcher may take for a first plan.
FIRST_SECONDS = 2.5


@dataclass(frozen=True)
class Found:
    """`gap` is the distance from the best; `settled` is false if a further goal or choice is unproven."""

    solution: Solution | None
    gap: float = np.inf
    settled: bool = False
    infeasible: bool = False


Report = Callable[[Found], None]


def solve_goals(problem: ReliefProblem, clock: Clock, report: Report = lambda _: None) -> Found:
    if not problem.types or not problem.shared_demand.any():
        if problem.least.any():
            return Found(None, infeasible=True)
        return Found(Solution(0, problem.no_units(), {}), 0, True)
    if floor_is_hopeless(problem):
        return Found(None, infeasible=True)
    first = first_solution(problem, Clock(min(FIRST_SECONDS, clock.left / 3)))
    solve = _over_the_period if problem.settings.fairness == "period" else _day_by_day
    return solve(problem, first, clock, report)


def floor_is_hopeless(problem: ReliefProblem) -> bool:
    """Whether plain totals already rule the daily floor out."""
    settings, least = problem.settings, problem.least
    too_much = (least.sum(axis=1) > problem.supply * (1 + 1e-12)).any()
    too_heavy = (
        least.sum(axis=1) @ problem.size > problem.count @ problem.hold * settings.max_trips + 1e-6
    ).any()
    too_many = problem.fewest_trips(least).sum(axis=1).max() > (
        problem.count.sum() * settings.max_trips * settings.max_stops
    )
    return bool(too_much or too_heavy or too_many or least[:, ~problem.reachable].any())


def _over_the_period(problem: ReliefProblem, first: Solution | None, clock: Clock, report: Report) -> Found:
    settings, rupiah = problem.settings, problem.rupiah
    # Everyone can be cut back to the same share, so the least gap is 0 and fair first needs one solve.
    fair = settings.order == "fair_first"
    cheapest = Search(problem, {}, rupiah, "cost", {"service_gap": settings.max_gap} if fair else {})
    cheapest.on_progress = lambda: report(Found(cheapest.best, cheapest.gap))
    cheapest.offer(first)
    if len(problem.items) * len(problem.types) <= 10 * max(clock.left, 3):
        cheapest.mixes = list_mixes(problem)
    cheapest.run(Clock(clock.left * (0.95 if fair else 0.6)))
    if fair or cheapest.best is None:
        return Found(cheapest.best, cheapest.gap, True, cheapest.infeasible)
    report(Found(cheapest.best, cheapest.gap))
    fairest = Search(problem, cheapest.mixes, rupiah, "service_gap", {"cost": cheapest.best.value + 1e-7})
    fairest.offer(cheapest.best)
    fairest.run(Clock(0.5 * clock.left))
    return Found(fairest.best, cheapest.gap, fairest.gap <= settings.gap + 1e-6)


@dataclass(frozen=True)
class _Day:
    """`proofs` has a value and a bound in Rp for each goal whose distance from the best is reported."""

    solution: Solution
    proofs: np.ndarray
    settled: bool = False


def _day_by_day(problem: ReliefProblem, first: Solution | None, clock: Clock, report: Report) -> Found:
    """Days are tied only by whose turn it is, so each kind of day is solved once."""
    settings, fair = problem.settings, problem.settings.order == "fair_first"
    group_of = {day: group for group, days in enumerate(problem.alike_days) for day in days}
    planned: dict[int, _Day] = {}
    if first:
        for days in problem.alike_days:
            planned |= dict.fromkeys(days, _unproven(problem.on_day(days[0]), first.on_day(days[0])))

    def so_far() -> Found:
        if len(planned) < settings.days:
            return Found(None)
        days = [planned[day] for day in range(settings.days)]
        totals = np.sum([day.proofs for day in days], axis=0)
        gap = max(relative_gap(value, min(bound, value), 1e-3 * problem.rupiah) for value, bound in totals)
        return Found(join_days([day.solution for day in days]), gap, all(day.settled for day in days))

    report(so_far())
    solved: dict[tuple[int, bytes], _Day] = {}
    received = np.zeros(len(problem.shelters))
    for day in range(settings.days):
        if day in planned and not clock.left and group_of[day] not in {group for group, _ in solved}:
            continue
        today, sure = problem.on_day(day), True
        had = received / np.maximum(problem.demand[:day].sum(axis=(0, 2)), 1e-9)
        turn = (today.shared_demand[0] * (today.daily_supply > 0)).any(axis=1)
        later = [d for d in range(day, settings.days) if (group_of[d], turn.tobytes()) not in solved]
        kinds_left = len({group_of[d] for d in later})
        if fair and day in later:
            everyone = turn
            turn, sure = whose_turn(today, had, min(2, clock.left / len(later) / 3))
            kinds_left = kinds_left if (turn == everyone).all() else len(later)
        key = group_of[day], turn.tobytes()
        if key not in solved:

            def improved(better: _Day, day: int = day) -> None:
                planned.update({d: better for d in problem.alike_days[group_of[day]] if d >= day})
                report(so_far())

            start = planned[day].solution if day in planned else None
            result = _solve_day(
                replace(today, turn=turn), start, Clock(0.93 * clock.left / kinds_left), improved
            )
            if isinstance(result, Found):
                return result
            solved[key] = result
        planned[day] = replace(solved[key], settled=solved[key].settled and sure)
        received += today.delivered(planned[day].solution.units).sum(axis=(0, 2))
    return so_far()


def _unproven(problem: ReliefProblem, solution: Solution, first_bound: float = 0) -> _Day:
    goals = ("even_cost", "cost") if problem.settings.order == "fair_first" else ("cost", "cost")
    solution = topped_up(problem, solution)
    if problem.settings.order == "fair_first":
        shares = even_shares(problem.shared_demand, problem.delivered(solution.units))[0]
        problem = replace(problem, promised=(shares - problem.settings.max_gap).clip(min=0))
    proofs = np.array(
        [(value_of(problem, solution.units, goal, 1), plain_bound(problem, goal)) for goal in goals]
    )
    proofs[[goal == goals[0] for goal in goals], 1] = max(proofs[0, 1], first_bound)
    return _Day(solution, proofs)


def _solve_day(
    problem: ReliefProblem, start: Solution | None, clock: Clock, improved: Callable[[_Day], None]
) -> _Day | Found:
    """The day's plan, or why there is none."""
    settings, rupiah, fair = problem.settings, problem.rupiah, problem.settings.order == "fair_first"
    leading = Search(problem, {}, rupiah, "even_cost" if fair else "cost", {})
    leading.offer(start)
    if (problem.shared_demand != problem.demand).any():
        leading.offer(first_solution(problem, Clock(clock.left / 4)))

    def progress() -> None:
        if leading.best:
            improved(_unproven(problem, leading.best, leading.bound * rupiah))

    leading.on_progress = progress
    leading.run(Clock(0.6 * clock.left))
    if leading.best is None:
        return Found(None, infeasible=leading.infeasible)
    if fair:
        even = _evened_out(problem, leading.best, "even_cost", clock)
        shares = even_shares(problem.shared_demand, problem.delivered(even.units))[0]
        problem = replace(problem, promised=(shares - settings.max_gap - 1e-9).clip(min=0))
        second = Search(problem, {}, rupiah, "cost", {})
        second.offer(topped_up(problem, even))
        second.reload(clock)
    else:
        second = Search(problem, {}, rupiah, "even_cost", {"cost": leading.best.value + 1e-7})
        second.offer(leading.best)
    second.run(clock)
    assert second.best is not None
    if not fair:
        shares = even_shares(problem.shared_demand, problem.delivered(second.best.units))[0]
        problem = replace(problem, promised=(shares - 1e-9).clip(min=0))
    solution = topped_up(problem, _evened_out(problem, topped_up(problem, second.best), "cost", clock))
    cost = value_of(problem, solution.units, "cost", rupiah)
    proofs = [(leading.best.value, leading.bound), (cost, (second if fair else leading).bound)]
    return _Day(solution, rupiah * np.array(proofs), second.gap <= settings.gap + 1e-6)


def _evened_out(problem: ReliefProblem, solution: Solution, goal: str, clock: Clock) -> Solution:
    """The same trips, loaded as evenly as is possible at no loss to the goal."""
    if seconds_to_build(problem, 1) > 5 * max(clock.left, 0.2):
        return solution
    limit = {goal: value_of(problem, solution.units, goal, problem.rupiah) + 1e-9}
    units = best_loads(problem, problem.rupiah, "unevenness", limit, problem.trips_in(solution.units))
    return solution if units is None else replace(solution, units=units)
