"""The study's Eq. 1-17, with trips counted for each type of vehicle and route, not numbered one by one.

Loads are continuous, so n trips carry exactly what fits in n holds. Whether those trips also fit into the
vehicles' days is added by `fit_fleet` or `fit_vehicles`.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from .fitting import fit_fleet, fit_vehicles, shifts_worked
from .mixes import Mixes
from .problem import ReliefProblem

__all__ = ["add_mixes", "build", "fit_fleet", "fit_vehicles", "shifts_worked"]


def build(
    problem: ReliefProblem, rupiah: float, merge_days: bool = False, fixed: np.ndarray | None = None
) -> pyo.ConcreteModel:
    """With the expression `cost`, in units of `rupiah`, and those of the fairness in use.

    The caller adds the objective. `merge_days` sums every constraint over days with the same demand, which
    gives a small relaxation. With `fixed` trips, by type, day and route, only the loads are left to choose.
    """
    groups = problem.alike_days if merge_days else [[day] for day in range(problem.settings.days)]
    firsts, repeats = [days[0] for days in groups], np.array([len(days) for days in groups])
    daily, size, shelter = problem.demand[firsts], problem.size.tolist(), problem.stop_shelter.tolist()
    demand, least = (units[firsts] * repeats[:, None, None] for units in (problem.demand, problem.least))
    model = pyo.ConcreteModel()
    model.types = pyo.Set(initialize=range(len(problem.types)))
    model.days = pyo.RangeSet(0, len(demand) - 1)
    model.repeats, model.vehicle_days = repeats.tolist(), np.outer(problem.count, repeats).tolist()
    model.shelters = pyo.RangeSet(0, len(problem.shelters) - 1)
    model.routes = pyo.RangeSet(0, len(problem.routes) - 1)
    model.items_ = pyo.RangeSet(0, len(problem.items) - 1)
    on_route = problem.by_route(daily[:, shelter])
    most = np.array([problem.trips_for(on_route, v) * repeats[:, None] * problem.usable for v in model.types])
    if fixed is not None:
        most = np.minimum(most, fixed)
    trips = model.trips = pyo.Var(
        model.types,
        model.days,
        model.routes,
        domain=pyo.Integers,
        bounds=lambda _, *cell: (0 if fixed is None else int(most[cell]), int(most[cell])),
    )
    cargo = {
        (v, t, r): [
            (s, i) for s in problem.stops_of(r) for i in np.flatnonzero(daily[t, shelter[s]]).tolist()
        ]
        for v, t, r in np.argwhere(most).tolist()
    }
    load = model.carried = pyo.Var(
        [(v, t, s, i) for (v, t, _), own in cargo.items() for s, i in own],
        bounds=lambda _, v, t, s, i: (0, float(demand[t, shelter[s], i])),
    )
    # Keeps a sum of no loads an expression, which a constraint needs.
    model.zero = pyo.Var(bounds=(0, 0))
    delivered = model.delivered = defaultdict(lambda: model.zero)
    for (_, t, s, i), units in load.items():
        delivered[t, shelter[s], i] += units

    @model.Constraint(_cells(demand))
    def deliveries_are_within_demand(_: pyo.Model, *cell: int) -> object:  # Eq. 5
        return float(least[cell]), delivered[cell], float(demand[cell])

    @model.Constraint(_cells(daily.sum(axis=1) > problem.supply))
    def deliveries_are_within_supply(_: pyo.Model, t: int, i: int) -> object:
        return sum(delivered[t, j, i] for j in model.shelters) <= float(problem.daily_supply[i] * repeats[t])

    @model.Constraint([(*trip, *part) for trip, own in cargo.items() for part in own if fixed is None])
    def loads_need_a_trip(_: pyo.Model, v: int, t: int, r: int, s: int, i: int) -> object:  # Eq. 6
        return load[v, t, s, i] <= float(daily[t, shelter[s], i]) * trips[v, t, r]

    @model.Constraint(list(cargo), (0, 1))
    def loads_fit(_: pyo.Model, v: int, t: int, r: int, measure: int) -> object:  # Eq. 8 and 9
        hold = float(problem.hold[v, measure])
        return sum(size[i][measure] / hold * load[v, t, s, i] for s, i in cargo[v, t, r]) <= trips[v, t, r]

    visits = model.visits = defaultdict(lambda: model.zero)
    for v, t, r in cargo:
        for j in problem.routes[r]:
            visits[t, j] += trips[v, t, r]
    fewest = problem.fewest_trips(problem.least[firsts]) * repeats[:, None]

    @model.Constraint(_cells(fewest))
    def the_floor_takes_whole_trips(_: pyo.Model, t: int, j: int) -> object:
        return visits[t, j] >= int(fewest[t, j])

    penalty, trip_cost = (problem.penalty / rupiah).tolist(), (problem.trip_cost / rupiah).tolist()
    model.cost_with_no_load = pyo.Expression(
        expr=float((problem.demand @ penalty).sum()) + sum(trip_cost[r] * trips[v, t, r] for v, t, r in cargo)
    )
    model.cost = pyo.Expression(  # Eq. 1
        expr=model.cost_with_no_load - sum(penalty[i] * units for (_, _, _, i), units in load.items())
    )
    if problem.settings.fairness == "period":
        _share_the_period(model, problem)
    else:
        _share_each_day(model, problem, problem.shared_demand[firsts] * repeats[:, None, None], penalty)
    return model


def _share_the_period(model: pyo.ConcreteModel, problem: ReliefProblem) -> None:
    """Adds `service_gap`. A shelter out of reach is left out, or it would hold everyone at nothing."""
    model.lowest, model.highest = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 1))
    totals = problem.shared_demand.sum(axis=(0, 2)).tolist()

    @model.Constraint(np.flatnonzero(totals).tolist(), ("lowest", "highest"))
    def service_is_in_range(_: pyo.Model, j: int, end: str) -> object:  # Eq. 3, 4 and 14
        units = sum(model.delivered[t, j, i] for t in model.days for i in model.items_)
        return units >= totals[j] * model.lowest if end == "lowest" else units <= totals[j] * model.highest

    model.service_gap = pyo.Expression(expr=model.highest - model.lowest)  # Eq. 2


def _share_each_day(
    model: pyo.ConcreteModel, problem: ReliefProblem, demand: np.ndarray, penalty: list[float]
) -> None:
    """Adds `even_cost`: the cost if no more counted than the share of each item that all shelters get."""
    even = model.even = pyo.Var(model.days, model.items_, bounds=(0, 1))
    model.all_visited = pyo.Var(model.days, domain=pyo.Binary)

    @model.Constraint(_cells(demand))
    def all_get_the_even_share(_: pyo.Model, t: int, j: int, i: int) -> object:
        return model.delivered[t, j, i] >= float(demand[t, j, i]) * even[t, i]

    @model.Constraint(_cells(((demand > 0) | ~demand.any(axis=2, keepdims=True)).all(axis=1)))
    def an_item_for_all_needs_all_visited(_: pyo.Model, t: int, i: int) -> object:
        return even[t, i] <= model.all_visited[t]

    @model.Constraint(_cells(demand.any(axis=2)))
    def all_are_visited(_: pyo.Model, t: int, j: int) -> object:
        return model.visits[t, j] >= model.all_visited[t]

    worth = (demand.sum(axis=1) * penalty).tolist()
    model.even_cost = pyo.Expression(
        expr=model.cost_with_no_load - sum(worth[t][i] * share for (t, i), share in even.items())
    )


def add_unevenness(model: pyo.ConcreteModel, problem: ReliefProblem) -> None:
    """Adds `unevenness`, which settles ties: surplus is spread, and items of equal worth share alike."""
    with np.errstate(divide="ignore", invalid="ignore"):
        worth = problem.penalty[:, None] / problem.size
    tied = {
        (i, k)
        for column in worth.T
        for i, k in pairwise(np.argsort(column).tolist())
        if np.isfinite(column[i]) and np.isclose(column[i], column[k], rtol=1e-9, atol=0)
    }
    model.top = pyo.Var(model.days, model.items_, bounds=(0, 1))
    model.apart = pyo.Var(model.days, range(len(tied)), bounds=(0, 1))
    rules = model.unevenness_is_measured = pyo.ConstraintList()
    for t, j, i in _cells(problem.shared_demand):
        rules.add(model.delivered[t, j, i] <= float(problem.demand[t, j, i]) * model.top[t, i])
    for t in model.days:
        for pair, (i, k) in enumerate(sorted(tied)):
            rules.add(model.apart[t, pair] >= model.even[t, i] - model.even[t, k])
            rules.add(model.apart[t, pair] >= model.even[t, k] - model.even[t, i])
    model.unevenness = pyo.Expression(expr=sum(model.top.values()) + 2 * sum(model.apart.values()))


def add_mixes(model: pyo.ConcreteModel, problem: ReliefProblem, mixes: Mixes) -> None:
    """Tightens the model: a shelter gets one whole mix of trips a day, and no more than that can carry."""
    model.days_with = pyo.Var(
        [(*cell, k) for cell in mixes for k in range(len(mixes[cell]))], domain=pyo.NonNegativeIntegers
    )
    rules = model.mixes_add_up = pyo.ConstraintList()
    dearest = max(problem.penalty.max(), 1)
    for (t, j), options in mixes.items():
        chosen = [(mix, model.days_with[t, j, k]) for k, mix in enumerate(options)]
        rules.add(
            sum(days for _, days in chosen) == model.repeats[t] if chosen else model.trips[0, t, j] <= -1
        )
        for v in model.types:
            rules.add(model.trips[v, t, j] == sum(mix.trips[v] * days for mix, days in chosen))
        units = [model.delivered[t, j, i] for i in model.items_]
        rules.add(sum(units) <= sum(mix.units * days for mix, days in chosen))
        if np.ptp(problem.penalty):
            value = sum(
                float(penalty / dearest) * amount
                for penalty, amount in zip(problem.penalty, units, strict=True)
            )
            rules.add(value <= sum(mix.value / dearest * days for mix, days in chosen))


def _cells(array: np.ndarray | np.bool_) -> list[tuple[int, ...]]:
    return [tuple(cell) for cell in np.argwhere(array).tolist()]
