"""The study's Eq. 1-17, with trips counted for each type of vehicle instead of numbered one by one.

Loads are continuous, so n trips carry exactly what fits in n holds. Whether those trips also fit into the
vehicles' days is added by `fit_fleet` or `fit_vehicles`.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from .mixes import Mixes
from .problem import ReliefProblem
from .shifts import Roster, Shift


def build(problem: ReliefProblem, rupiah: float, merge_days: bool = False) -> pyo.ConcreteModel:
    """With the expressions `cost` (in units of `rupiah`) and `service_gap`. The caller adds the objective.

    `merge_days` sums every constraint over days with the same demand, which gives a small relaxation.
    """
    settings, size = problem.settings, problem.size.tolist()
    groups = problem.alike_days if merge_days else [[day] for day in range(settings.days)]
    daily, repeats = problem.demand[[days[0] for days in groups]], np.array([len(days) for days in groups])
    demand, per_trip = (daily * repeats[:, None, None]).tolist(), daily.tolist()
    model = pyo.ConcreteModel()
    model.types = pyo.Set(initialize=range(len(problem.types)))
    model.days = pyo.RangeSet(0, len(demand) - 1)
    model.repeats, model.vehicle_days = repeats.tolist(), np.outer(problem.count, repeats).tolist()
    model.shelters = pyo.RangeSet(0, len(problem.shelters) - 1)
    model.items_ = pyo.RangeSet(0, len(problem.items) - 1)
    most = [problem.trips_for(daily, v) * repeats[:, None] * problem.reachable for v in model.types]
    trips = model.trips = pyo.Var(
        model.types,
        model.days,
        model.shelters,
        domain=pyo.Integers,
        bounds=lambda _, v, t, j: (0, int(most[v][t, j])),
    )
    load = model.carried = pyo.Var(
        trips.index_set(), model.items_, bounds=lambda _, v, t, j, i: (0, demand[t][j][i])
    )
    wanted = [tuple(cell) for cell in np.argwhere(demand).tolist()]
    model.lowest, model.highest = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 1))

    @model.Constraint(wanted)
    def deliveries_are_within_demand(_: pyo.Model, t: int, j: int, i: int) -> object:  # Eq. 5
        return (
            settings.daily_floor * demand[t][j][i],
            sum(load[v, t, j, i] for v in model.types),
            demand[t][j][i],
        )

    @model.Constraint(model.types, wanted)
    def loads_need_a_trip(_: pyo.Model, v: int, t: int, j: int, i: int) -> object:  # Eq. 6
        return load[v, t, j, i] <= per_trip[t][j][i] * trips[v, t, j]

    @model.Constraint(trips.index_set(), (0, 1))
    def loads_fit(_: pyo.Model, v: int, t: int, j: int, measure: int) -> object:  # Eq. 8 and 9
        hold = float(problem.hold[v, measure])
        return sum(size[i][measure] / hold * load[v, t, j, i] for i in model.items_) <= trips[v, t, j]

    fewest = problem.fewest_trips(settings.daily_floor * daily) * repeats[:, None]

    @model.Constraint([tuple(cell) for cell in np.argwhere(fewest).tolist()])
    def the_floor_takes_whole_trips(_: pyo.Model, t: int, j: int) -> object:
        return sum(trips[v, t, j] for v in model.types) >= int(fewest[t, j])

    totals = problem.demand.sum(axis=(0, 2)).tolist()

    @model.Constraint(np.flatnonzero(totals).tolist(), ("lowest", "highest"))
    def service_is_in_range(_: pyo.Model, j: int, end: str) -> object:  # Eq. 3, 4 and 14
        units = sum(load[v, t, j, i] for v in model.types for t in model.days for i in model.items_)
        return units >= totals[j] * model.lowest if end == "lowest" else units <= totals[j] * model.highest

    penalty, trip_cost = (problem.penalty / rupiah).tolist(), (problem.trip_cost / rupiah).tolist()
    model.cost = pyo.Expression(  # Eq. 1
        expr=float((problem.demand @ penalty).sum())
        - sum(penalty[i] * units for (_, _, _, i), units in load.items())
        + sum(trip_cost[j] * count for (_, _, j), count in trips.items())
    )
    model.service_gap = pyo.Expression(expr=model.highest - model.lowest)  # Eq. 2
    return model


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
        units = [sum(model.carried[v, t, j, i] for v in model.types) for i in model.items_]
        rules.add(sum(units) <= sum(mix.units * days for mix, days in chosen))
        if np.ptp(problem.penalty):
            value = sum(
                float(penalty / dearest) * amount
                for penalty, amount in zip(problem.penalty, units, strict=True)
            )
            rules.add(value <= sum(mix.value / dearest * days for mix, days in chosen))


def fit_fleet(
    model: pyo.ConcreteModel, problem: ReliefProblem, shifts: Sequence[Shift] | None, spare: float = 0
) -> None:
    if shifts is None:
        _fit_pooled(model, problem, spare)
    else:
        _fit_shifts(model, problem, shifts)


def _fit_pooled(model: pyo.ConcreteModel, problem: ReliefProblem, spare: float) -> None:
    """Eq. 7 for a whole type at once, with a `spare` share of its hours unused.

    With none spare it is a relaxation.
    """
    settings, fit = problem.settings, _new_block(model)
    part = problem.trip_hours / settings.hours
    # Ways to weigh a trip such that no vehicle's day weighs more than 1. The last are Fekete and Schepers's.
    weights = [part / (1 - spare), np.full(len(part), 1 / settings.max_trips / (1 - spare))]
    weights += [1 / np.clip(1 + (1 + 1e-6 - part) // max(part.min(), 1e-9), 1, settings.max_trips)]
    weights += [np.floor((k + 1) * part - 1e-6).clip(min=0) / k for k in range(1, 13)]

    @fit.Constraint(model.types, model.days, range(len(weights)))
    def trips_fit_the_fleet(_: pyo.Block, v: int, t: int, way: int) -> object:
        weight = sum(float(weights[way][j]) * model.trips[v, t, j] for j in model.shelters)
        return weight <= model.vehicle_days[v][t]


def _fit_shifts(model: pyo.ConcreteModel, problem: ReliefProblem, shifts: Sequence[Shift]) -> None:
    """Eq. 7, with each vehicle on one of the shifts and each trip in a place in one.

    Exact with all full shifts.
    """
    fit, hours = _new_block(model), problem.trip_hours.tolist()
    fit.working = pyo.Var(model.types, model.days, range(len(shifts)), domain=pyo.NonNegativeIntegers)
    places_for = {
        length: [sum(trip >= length for trip in shift) for shift in shifts] for length in _lengths(problem)
    }

    @fit.Constraint(model.types, model.days)
    def one_shift_each(_: pyo.Block, v: int, t: int) -> object:
        return sum(fit.working[v, t, s] for s in range(len(shifts))) <= model.vehicle_days[v][t]

    @fit.Constraint(model.types, model.days, _lengths(problem))
    def trips_have_places(_: pyo.Block, v: int, t: int, length: float) -> object:
        places = sum(n * fit.working[v, t, s] for s, n in enumerate(places_for[length]) if n)
        return sum(model.trips[v, t, j] for j in model.shelters if hours[j] >= length) <= places


def fit_vehicles(model: pyo.ConcreteModel, problem: ReliefProblem) -> None:
    """Eq. 7, exactly, for each vehicle on its own. For when there are too many shifts to list."""
    fit, hours, lengths = _new_block(model), problem.trip_hours.tolist(), _lengths(problem)
    days = [(v, t, n) for v in model.types for t in model.days for n in range(problem.count[v])]
    made = fit.made = pyo.Var(days, lengths, domain=pyo.NonNegativeIntegers)

    @fit.Constraint(days)
    def hours_hold(_: pyo.Block, v: int, t: int, n: int) -> object:
        return sum(length * made[v, t, n, length] for length in lengths) <= problem.settings.hours

    @fit.Constraint(days)
    def trips_are_few_enough(_: pyo.Block, v: int, t: int, n: int) -> object:
        return sum(made[v, t, n, length] for length in lengths) <= problem.settings.max_trips

    @fit.Constraint(model.types, model.days, lengths)
    def trips_have_vehicles(_: pyo.Block, v: int, t: int, length: float) -> object:
        places = sum(made[v, t, n, length] for n in range(problem.count[v]))
        return sum(model.trips[v, t, j] for j in model.shelters if hours[j] == length) <= places


def shifts_worked(model: pyo.ConcreteModel, shifts: Sequence[Shift] | None) -> Roster:
    """Shifts by type and day, from a solution of `fit_fleet` with shifts, or of `fit_vehicles`."""
    worked: Roster = defaultdict(list)
    if shifts is not None:
        for (v, t, s), vehicles in model.fit.working.items():
            worked[v, t] += [list(shifts[s])] * round(vehicles.value or 0)
        return worked
    by_vehicle: dict[tuple[int, int, int], list[float]] = defaultdict(list)
    for (v, t, n, length), count in model.fit.made.items():
        by_vehicle[v, t, n] += [length] * round(count.value or 0)
    for (v, t, _), shift in by_vehicle.items():
        worked[v, t].append(shift)
    return worked


def _lengths(problem: ReliefProblem) -> list[float]:
    return sorted(set(problem.trip_hours[problem.reachable].tolist()))


def _new_block(model: pyo.ConcreteModel) -> pyo.Block:
    model.del_component("fit")
    model.fit = pyo.Block()
    return model.fit
