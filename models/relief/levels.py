"""The service level that all shelters can have together, where every day's demand is the same.

In a relaxation each shelter gets a fraction of a last trip, and with many shelters branching neither closes
that gap nor finds good plans. But for a given level, each shelter's choices of whole trips can be listed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise, values_of
from .days import Trips, choose_one_each
from .mixes import Mix, Mixes
from .problem import ReliefProblem
from .shifts import Shift

MOST_CELLS = 500_000


@dataclass
class Target:
    """A shelter that must still get `units` from the trips `left`.

    It can play any mix that keeps that possible.
    """

    mixes: list[Mix]
    most: list[np.ndarray]
    units: float
    left: Trips

    def options(self, later: int) -> list[Trips]:
        rests = ((mix, np.subtract(self.left, mix.trips)) for mix in self.mixes)
        return [
            mix.trips
            for mix, rest in rests
            if rest.min() >= 0 and mix.units + self.most[later][*rest] >= self.units - 1e-6
        ]

    def play(self, trips: Trips) -> None:
        self.units -= next(mix.units for mix in self.mixes if mix.trips == trips)
        self.left = tuple(np.subtract(self.left, trips).tolist())


class Levels:
    def __init__(self, problem: ReliefProblem, mixes: Mixes, shifts: Sequence[Shift] | None) -> None:
        self._problem, self._shifts = problem, shifts
        nothing = [Mix((0,) * len(problem.types), 0, 0)]
        self._mixes = [mixes.get((0, j), nothing) for j in range(len(problem.shelters))]
        self._most = [_most_units(options, problem.settings.days) for options in self._mixes]
        self._demand = problem.shared_demand.sum(axis=(0, 2))

    @staticmethod
    def apply_to(problem: ReliefProblem, mixes: Mixes) -> bool:
        if (
            len(problem.alike_days) > 1
            or len(mixes) < problem.shared_demand.any(axis=(0, 2)).sum()
            or not mixes
            or not all(mixes.values())
        ):
            return False
        return all(
            np.prod(_shape(options, problem.settings.days)) <= MOST_CELLS for options in mixes.values()
        )

    def ceiling(self) -> float:
        """No plan gives every shelter more than this."""
        low, high = 0.0, 1.0
        for _ in range(13):
            middle = (low + high) / 2
            out_of_reach = optimise(self._choice(middle, 0), 5, relax=True).status == "infeasible"
            low, high = (low, middle) if out_of_reach else (middle, high)
        return high

    def targets(self, level: float, spare: float, seconds: float) -> list[Target] | None:
        """Trips for the whole period that reach the level in few hours, which leaves room to deal them."""
        model = self._choice(level, spare)
        if not optimise(model, seconds, gap=0.002).found:
            return None
        totals = values_of(model.trips).reshape(len(self._problem.types), -1).T.astype(int).tolist()
        return [
            Target(self._mixes[j], self._most[j], level * self._demand[j], tuple(n))
            for j, n in enumerate(totals)
        ]

    def _choice(self, level: float, spare: float) -> pyo.ConcreteModel:
        options = [
            _just_enough(most[-1] >= level * units)
            for most, units in zip(self._most, self._demand, strict=True)
        ]
        model = choose_one_each(self._problem, options, [self._problem.settings.days], self._shifts, spare)
        hours = self._problem.trip_hours.tolist()
        model.hours = pyo.Objective(expr=sum(hours[j] * trips for (_, _, j), trips in model.trips.items()))
        return model


def _shape(mixes: list[Mix], days: int) -> np.ndarray:
    return np.asarray(np.max([mix.trips for mix in mixes], axis=0) * days + 1)


def _most_units(mixes: list[Mix], days: int) -> list[np.ndarray]:
    """For 0, 1, 2... days: the most units that at most so many trips of each type deliver."""
    shape = _shape(mixes, days)
    tables = [np.zeros(shape)]
    for _ in range(days):
        table = np.full(shape, -np.inf)
        for mix in mixes:
            after = tuple(slice(n, None) for n in mix.trips)
            before = tuple(slice(size - n) for size, n in zip(shape, mix.trips, strict=True))
            np.maximum(table[after], tables[-1][before] + mix.units, out=table[after])
        tables.append(table)
    return tables


def _just_enough(enough: np.ndarray) -> list[Trips]:
    """The cells that are enough, but would not be with one trip fewer."""
    least = enough.copy()
    for axis in range(enough.ndim):
        np.moveaxis(least, axis, 0)[1:] &= ~np.moveaxis(enough, axis, 0)[:-1]
    return [tuple(cell) for cell in np.argwhere(least).tolist()]
