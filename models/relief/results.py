"""Turns a solution into a plan's tables and metrics."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan, Status
from .inputs import ReliefSettings
from .problem import MOMENT, ReliefProblem, even_shares, measure, service_table
from .routes import Route, route_hours
from .sheets import keep_floor, whole_units
from .shifts import pack
from .solution import Solution
from .travel import DEPOT

TRIP = ["day", "vehicle", "trip"]
# Levelling the work of more vehicles than this takes too long.
MOST_LEVELLED = 60


class Run(NamedTuple):
    """One trip of one vehicle. `units` is by stop and item."""

    day: int
    vehicle: str
    trip: int
    kind: int
    start: float
    route: Route
    units: np.ndarray


def read_plan(problem: ReliefProblem, solution: Solution, status: Status, gap: float) -> Plan:
    runs = list(_runs(problem, solution))
    stops = _stops(problem, runs)
    run = np.repeat(np.arange(len(runs)), [len(each.route) for each in runs])
    units = np.concatenate([np.zeros((0, len(problem.items))), *(each.units for each in runs)])
    kinds = np.array([each.kind for each in runs], int)
    day, shelter = stops["day"].to_numpy(int) - 1, pd.Index(problem.shelters).get_indexer(stops["shelter"])
    whole = whole_units(problem, units, day, shelter, kinds[run], run)
    whole = keep_floor(problem, whole, day, shelter, kinds[run], run)
    fill = (
        np.array([each.units.sum(axis=0) @ problem.size for each in runs]).reshape(-1, 2)
        / problem.hold[kinds]
    )
    trips = stops.loc[stops["stop"] == 1, [*TRIP, "shelter"]].reset_index(drop=True)
    trips = trips.assign(
        type=np.array(problem.types, object)[kinds],
        start=[each.start for each in runs],
        end=[each.start + _hours(problem, each.route) for each in runs],
        weight_fill=fill[:, 0],
        volume_fill=fill[:, 1],
    )

    def by_item(amounts: np.ndarray) -> pd.DataFrame:
        stop, item = np.nonzero(amounts)
        rows = stops.loc[stop, [*TRIP, "shelter"]].reset_index(drop=True)
        return rows.assign(item=np.array(problem.items, object)[item], quantity=amounts[stop, item])

    tables = {"loads": by_item(units), "trips": trips, "sheets": by_item(whole), "stops": stops}
    return _summed_up(problem, Plan(status, gap=gap, tables=tables))


def complete_plan(case: Case, settings: ReliefSettings, plan: Plan) -> Plan:
    """A stored plan from before trips had stops, with the tables and metrics that it lacks."""
    if "stops" in plan.tables:
        return plan
    problem, trips = ReliefProblem.of(case, settings), plan["trips"]
    shelters = pd.Index(problem.shelters).get_indexer(trips["shelter"]).tolist()
    runs = [
        Run(row.day, row.vehicle, row.trip, 0, row.start, (j,), np.empty(0))
        for row, j in zip(trips.itertuples(), shelters, strict=True)
    ]
    fresh = _summed_up(problem, replace(plan, tables={**plan.tables, "stops": _stops(problem, runs)}))
    # What was stored stays for the check to judge, but for the gap, which now leaves out those out of reach.
    stored = {name: value for name, value in plan.metrics.items() if name != "service_gap"}
    service = fresh["service"].drop(columns=["demand", "delivered", "share"])
    tables = {**fresh.tables, **plan.tables, "service": plan["service"].merge(service, "left", "shelter")}
    return replace(plan, metrics={**fresh.metrics, **stored}, tables=tables)


def _summed_up(problem: ReliefProblem, plan: Plan) -> Plan:
    """The plan with its objective, metrics and summary tables, from its loads, sheets and stops."""
    shelters, items = np.array(problem.shelters, object), np.array(problem.items, object)
    delivered, on_sheets = (_by_cell(problem, plan[table]) for table in ("loads", "sheets"))
    visits = plan["stops"]["shelter"].value_counts().reindex(problem.shelters, fill_value=0).to_numpy()
    missed = problem.settings.daily_floor * problem.demand - on_sheets
    metrics = measure(problem, delivered, visits) | {
        "trips": len(plan["trips"]),
        "shared_trips": int((plan["stops"]["stop"] == 2).sum()),
        "rounding_units": delivered.sum() - on_sheets.sum(),
        "rounding_cost": (delivered - on_sheets).sum(axis=(0, 1)) @ problem.penalty,
        "floor_missed_by": missed.max(initial=0, where=missed > 1e-6),
    }
    day, place, item = np.nonzero(problem.demand)
    daily = pd.DataFrame({"day": day + 1, "shelter": shelters[place], "item": items[item]})
    daily = daily.assign(demand=problem.demand[day, place, item], delivered=delivered[day, place, item])
    served = problem.demand * delivered.any(axis=2, keepdims=True)
    needed, given = problem.demand.sum(axis=1), delivered.sum(axis=1)
    day, item = np.nonzero(needed)
    by_item = pd.DataFrame({"day": day + 1, "item": items[item]}).assign(
        demand=needed[day, item],
        delivered=given[day, item],
        share=given[day, item] / needed[day, item],
        even_share=(even_shares(served, delivered) * served.any(axis=1))[day, item],
        tonnes=(given * problem.size[:, 0])[day, item] / 1000,
    )
    tables = {"loads": plan["loads"], "service": service_table(problem, delivered), **plan.tables}
    return replace(
        plan,
        objective=metrics["penalty_cost"] + metrics["trip_cost"],
        metrics=metrics,
        tables={**tables, "daily": daily, "by_item": by_item},
    )


def _by_cell(problem: ReliefProblem, rows: pd.DataFrame) -> np.ndarray:
    total = np.zeros(problem.demand.shape)
    shelter, item = pd.Index(problem.shelters), pd.Index(problem.items)
    cells = (
        rows["day"].to_numpy(int) - 1,
        shelter.get_indexer(rows["shelter"]),
        item.get_indexer(rows["item"]),
    )
    np.add.at(total, cells, rows["quantity"].to_numpy(float))
    return total


def _hours(problem: ReliefProblem, route: Route) -> float:
    assert problem.legs is not None
    return route_hours(route, problem.legs, problem.settings)


def _stops(problem: ReliefProblem, runs: list[Run]) -> pd.DataFrame:
    """A row for each stop. Half of the handling time is taken as loading, and half as the first unloading."""
    assert problem.legs is not None
    settings, rows = problem.settings, []
    for run in runs:
        hour, last = run.start + settings.handling_hours / 2, DEPOT
        for number, j in enumerate(run.route, 1):
            arrive = hour + problem.legs[last, j]
            hour, last = arrive + (settings.stop_hours if number > 1 else settings.handling_hours / 2), j
            rows.append((run.day, run.vehicle, run.trip, number, problem.shelters[j], arrive, hour))
    return pd.DataFrame(rows, columns=[*TRIP, "stop", "shelter", "arrive", "leave"])


def _runs(problem: ReliefProblem, solution: Solution) -> Iterator[Run]:
    """The trips on a route share its load evenly."""
    settings, hours = problem.settings, problem.trip_hours.tolist()
    trips = problem.trips_in(solution.units)

    @cache
    def levelled(lengths: tuple[float, ...], vehicles: int) -> list[list[float]] | None:
        return (
            pack(lengths, vehicles, settings.hours, settings.max_trips) if vehicles <= MOST_LEVELLED else None
        )

    for day, v in np.ndindex(settings.days, len(problem.types)):
        count = trips[v, day]
        waiting = sorted(np.repeat(np.arange(len(count)), count).tolist(), key=lambda r: -hours[r])
        level = levelled(tuple(hours[r] for r in waiting), int(problem.count[v]))
        shifts = solution.roster.get((v, day), []) if level is None else level
        places = sorted(
            (-length, turn, n) for n, shift in enumerate(shifts) for turn, length in enumerate(shift)
        )
        routes_of: list[list[int]] = [[] for _ in shifts]
        for r, (_, _, n) in zip(waiting, places[: len(waiting)], strict=True):
            routes_of[n].append(r)
        for n, routes in enumerate(routes_of, 1):
            start = 0.0
            for trip, r in enumerate(routes, 1):
                route, units = _needed_stops(
                    problem, r, solution.units[v, day, problem.stops_of(r)] / count[r]
                )
                yield Run(day + 1, f"{problem.types[v]} #{n}", trip, v, start, route, units)
                start += _hours(problem, route)


def _needed_stops(problem: ReliefProblem, r: int, units: np.ndarray) -> tuple[Route, np.ndarray]:
    """Leaves out stops with nothing to unload, unless the way past them is the quicker one."""
    loaded = units.sum(axis=1) > 0
    shorter = tuple(j for j, needed in zip(problem.routes[r], loaded, strict=True) if needed)
    if loaded.all() or _hours(problem, shorter) > problem.trip_hours[r] + MOMENT:
        return problem.routes[r], units
    return shorter, units[loaded]
