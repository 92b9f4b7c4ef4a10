"""A mix is the trips of each type of vehicle that one shelter gets in a day.

This finds what each can carry.
"""

from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise, values_of
from .problem import ReliefProblem

# The shelters that need most are the least hurt by whole trips, so they are the ones left unlisted.
MOST_MIXES = 3000


@dataclass(frozen=True)
class Mix:
    """`units` and `value` (penalty saved) are each the most that these trips can deliver."""

    trips: tuple[int, ...]
    units: float
    value: float


Mixes = dict[tuple[int, int], list[Mix]]


def list_mixes(problem: ReliefProblem) -> Mixes:
    """By group of days and shelter: every mix that meets the daily floor and has no trip to spare.

    None are listed where shelters share trips.
    """
    if problem.shared:
        return {}
    demand = problem.demand[[days[0] for days in problem.alike_days]]
    needed = np.stack([problem.trips_for(demand, v) for v in range(len(problem.types))], axis=-1)
    cells: list[tuple[int, int, tuple[int, ...]]] = []
    for g, j in sorted(
        np.argwhere(demand.any(axis=2) & problem.reachable).tolist(), key=lambda cell: needed[*cell].sum()
    ):
        most = needed[g, j].tolist()
        if len(cells) + prod(n + 1 for n in most) > MOST_MIXES:
            break
        for trips in product(*(range(n + 1) for n in most)):
            carried = sum(made / n for made, n in zip(trips, most, strict=True))
            if all(carried - 1 / n < 1 - 1e-9 for made, n in zip(trips, most, strict=True) if made):
                cells.append((g, j, trips))
    if not cells:
        return {}
    wanted = np.array([demand[g, j] for g, j, _ in cells])
    model = _loading(problem, wanted, np.array([trips for *_, trips in cells]))

    def most_of(weights: np.ndarray) -> np.ndarray:
        model.goal.set_value(-sum(float(weights[i]) * units for (_, _, i), units in model.carried.items()))
        optimise(model, 20)
        return np.asarray(
            values_of(model.carried).reshape(len(cells), len(problem.types), -1).sum(axis=1) @ weights
        )

    short = np.zeros(len(cells))
    if problem.settings.daily_floor:
        model.goal.set_value(sum(model.short.values()))
        optimise(model, 20)
        short = values_of(model.short)
        for cell, variable in model.short.items():
            variable.setub(float(short[cell]) + 1e-9)
    units, dearest = most_of(np.ones(len(problem.items))), problem.penalty.max()
    value = units * dearest if np.ptp(problem.penalty) == 0 else most_of(problem.penalty / dearest) * dearest
    mixes: Mixes = {(g, j): [] for g, j, _ in cells}
    for cell, (g, j, trips) in enumerate(cells):
        if short[cell] < 1e-7:
            mixes[g, j].append(Mix(trips, float(units[cell]), float(value[cell])))
    return mixes


def _loading(problem: ReliefProblem, wanted: np.ndarray, trips: np.ndarray) -> pyo.ConcreteModel:
    """All mixes side by side in one LP. `short` is the part of the daily floor that a mix misses."""
    cells, types, items = range(len(wanted)), range(len(problem.types)), range(len(problem.items))
    size, floor = problem.size.tolist(), problem.settings.daily_floor
    model = pyo.ConcreteModel()
    carried = model.carried = pyo.Var(cells, types, items, domain=pyo.NonNegativeReals)
    model.short = pyo.Var(cells, bounds=(0, 1))
    model.goal, rules = pyo.Objective(expr=0), pyo.ConstraintList()
    model.rules = rules
    for cell, (demand, made) in enumerate(zip(wanted.tolist(), trips.tolist(), strict=True)):
        for i in items:
            units = sum(carried[cell, v, i] for v in types)
            rules.add(units <= demand[i])
            if floor:
                rules.add(units >= floor * demand[i] * (1 - model.short[cell]))
        for v, measure in product(types, (0, 1)):
            rules.add(
                sum(size[i][measure] * carried[cell, v, i] for i in items)
                <= made[v] * float(problem.hold[v, measure])
            )
        for v, i in product(types, items):
            carried[cell, v, i].setub(None if made[v] else 0)
    return model
