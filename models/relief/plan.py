"""Solves the relief model, goal by goal, and turns the solution into tables."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan, Status
from ..core.solver import status_at
from ..core.watch import Clock
from .inputs import ReliefSettings
from .mixes import list_mixes
from .problem import ReliefProblem, measure, service_table
from .reasons import reasons_for_no_plan
from .search import Search, Solution
from .sheets import whole_units
from .shifts import pack


def find_plan(case: Case, settings: ReliefSettings, clock: Clock) -> Plan:
    problem = ReliefProblem.of(case, settings)
    if not problem.types or not problem.reachable.any():
        if settings.daily_floor > 0:
            return Plan.infeasible(*reasons_for_no_plan(problem, has_plan))
        return _read(problem, Solution(0, np.zeros((0, *problem.demand.shape)), {}), "optimal", 0)
    # HiGHS is most exact with an objective in the thousands.
    rupiah = max(float((problem.demand @ problem.penalty).sum()), problem.trip_cost.max(), 1) / 1e5
    mixes = list_mixes(problem)
    # Everyone can be cut back to the same share, so the least gap is 0 and fair first needs one solve.
    fair = settings.order == "fair_first"
    cheapest = Search(problem, mixes, rupiah, "cost", {"service_gap": settings.max_gap} if fair else {})
    cheapest.run(Clock(clock.left * (0.95 if fair else 0.6)))
    if cheapest.best is None:
        if cheapest.infeasible:
            return Plan.infeasible(*reasons_for_no_plan(problem, has_plan))
        return Plan.timeout()
    solution, status = cheapest.best, status_at(cheapest.gap, settings.gap)
    if not fair:
        fairest = Search(problem, mixes, rupiah, "service_gap", {"cost": solution.value + 1e-7})
        level = service_table(problem, solution.units.sum(axis=0))["share"]
        fairest.best = Solution(level.max() - level.min(), solution.units, solution.roster)
        fairest.run(Clock(0.5 * clock.left))
        solution, status = fairest.best, status if fairest.gap <= settings.gap + 1e-6 else "feasible"
    return _read(problem, solution, status, cheapest.gap)


def has_plan(problem: ReliefProblem) -> bool:
    """Whether a quick search finds any plan."""
    if not problem.types or not problem.reachable.any():
        return problem.settings.daily_floor == 0
    anything = replace(problem, settings=problem.settings.model_copy(update={"gap": 1}))
    search = Search(anything, list_mixes(anything), 1, "service_gap", {})
    search.run(Clock(1.5))
    return search.best is not None


def _read(problem: ReliefProblem, solution: Solution, status: Status, gap: float) -> Plan:
    runs = list(_trips(problem, solution))
    trips = pd.DataFrame(
        [run[:-1] for run in runs], columns=["day", "vehicle", "trip", "shelter", "type", "start", "end"]
    )
    units = np.array([run[-1] for run in runs]).reshape(len(runs), len(problem.items))
    shelter, kind = (
        pd.Index(names).get_indexer(trips[key])
        for key, names in (("shelter", problem.shelters), ("type", problem.types))
    )
    fill = units @ problem.size / problem.hold[kind]
    whole = whole_units(problem, units, trips["day"].to_numpy(int) - 1, shelter, kind)

    def by_item(amounts: np.ndarray) -> pd.DataFrame:
        run, item = np.nonzero(amounts)
        rows = trips.loc[run, ["day", "vehicle", "trip", "shelter"]].reset_index(drop=True)
        return rows.assign(item=np.array(problem.items, object)[item], quantity=amounts[run, item])

    delivered = solution.units.sum(axis=0)
    metrics = measure(problem, delivered, np.bincount(shelter, minlength=len(problem.shelters)))
    metrics["rounding_units"] = units.sum() - whole.sum()
    metrics["rounding_cost"] = (units - whole).sum(axis=0) @ problem.penalty
    day, place, item = np.nonzero(problem.demand)
    daily = {
        "day": day + 1,
        "shelter": np.array(problem.shelters, object)[place],
        "item": np.array(problem.items, object)[item],
        "demand": problem.demand[day, place, item],
        "delivered": delivered[day, place, item],
    }
    tables = {
        "loads": by_item(units),
        "service": service_table(problem, delivered),
        "trips": trips.assign(weight_fill=fill[:, 0], volume_fill=fill[:, 1]),
        "sheets": by_item(whole),
        "daily": pd.DataFrame(daily),
    }
    return Plan(status, metrics["penalty_cost"] + metrics["trip_cost"], gap, metrics, tables)


def _trips(problem: ReliefProblem, solution: Solution) -> Iterator[tuple]:
    """Day, vehicle, trip, shelter, type, start and end hour, and units.

    A shelter's trips share its load evenly.
    """
    settings, hours = problem.settings, problem.trip_hours.tolist()
    for day in range(settings.days):
        for v, units in enumerate(solution.units[:, day]):
            count = problem.trips_for(units, v)
            waiting = sorted(np.repeat(np.arange(len(count)), count).tolist(), key=lambda j: -hours[j])
            level = pack([hours[j] for j in waiting], problem.count[v], settings.hours, settings.max_trips)
            shifts = solution.roster[v, day] if level is None else level
            places = sorted(
                (-length, turn, n) for n, shift in enumerate(shifts) for turn, length in enumerate(shift)
            )
            for n in range(len(shifts)):
                start = 0.0
                for trip, j in enumerate(
                    (j for j, place in zip(waiting, places, strict=False) if place[2] == n), 1
                ):
                    name = problem.types[v]
                    yield (
                        day + 1,
                        f"{name} #{n + 1}",
                        trip,
                        problem.shelters[j],
                        name,
                        start,
                        start + hours[j],
                        units[j] / count[j],
                    )
                    start += hours[j]
