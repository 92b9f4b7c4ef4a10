"""Eq. 7: the ways to make a model's `trips`, by type, day and route, fit into the vehicles' days."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from .problem import ReliefProblem
from .shifts import Roster, Shift


def fit_fleet(
    model: pyo.ConcreteModel, problem: ReliefProblem, shifts: Sequence[Shift] | None, spare: float = 0
) -> None:
    if shifts is None:
        _fit_pooled(model, problem, spare)
    else:
        _fit_shifts(model, problem, shifts)


def trip_weights(problem: ReliefProblem, spare: float) -> list[np.ndarray]:
    """Ways to weigh each route such that no vehicle's day weighs more than 1.

    The first is by hours, the second by number, and the last twelve are Fekete and Schepers's.
    """
    settings = problem.settings
    part = problem.trip_hours / settings.hours
    weights = [part / (1 - spare), np.full(len(part), 1 / settings.max_trips / (1 - spare))]
    weights += [1 / np.clip(1 + (1 + 1e-6 - part) // max(part.min(), 1e-9), 1, settings.max_trips)]
    weights += [np.floor((k + 1) * part - 1e-6).clip(min=0) / k for k in range(1, 13)]
    return weights


def _fit_pooled(model: pyo.ConcreteModel, problem: ReliefProblem, spare: float) -> None:
    """Eq. 7 for a whole type at once, with a `spare` share of its hours unused.

    With none spare it is a relaxation.
    """
    fit, weights = _new_block(model), trip_weights(problem, spare)

    @fit.Constraint(model.types, model.days, range(len(weights)))
    def trips_fit_the_fleet(_: pyo.Block, v: int, t: int, way: int) -> object:
        weight = sum(float(weights[way][j]) * model.trips[v, t, j] for j in model.routes)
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
        return sum(model.trips[v, t, j] for j in model.routes if hours[j] >= length) <= places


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
        return sum(model.trips[v, t, j] for j in model.routes if hours[j] == length) <= places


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
    return sorted(set(problem.trip_hours[problem.usable].tolist()))


def _new_block(model: pyo.ConcreteModel) -> pyo.Block:
    model.del_component("fit")
    model.fit = pyo.Block()
    return model.fit
