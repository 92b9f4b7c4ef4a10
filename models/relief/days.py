"""Deals a whole period's trips out over its days, so that each day's trips fit the fleet."""

from collections import Counter
from collections.abc import Sequence
from typing import Protocol

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise, values_of
from ..core.watch import Clock
from .fitting import fit_fleet, shifts_worked
from .mixes import Mixes
from .problem import ReliefProblem
from .shifts import Roster, Shift, pack

Trips = tuple[int, ...]


class Hand(Protocol):
    """A shelter's trips that are still to be dealt, by type of vehicle."""

    left: Trips

    def options(self, later: int) -> list[Trips]:
        """The mixes that it can have today, with `later` days to go."""

    def play(self, trips: Trips) -> None: ...


class MergedHand:
    """A shelter's mixes in a solution of the merged model.

    Where none were listed, its trips are spread evenly.
    """

    def __init__(self, mixes: Mixes, merged: pyo.ConcreteModel, group: int, shelter: int, days: int) -> None:
        self.left = tuple(round(merged.trips[v, group, shelter].value or 0) for v in merged.types)
        if listed := mixes.get((group, shelter)):
            self._days = Counter(
                {mix.trips: round(merged.days_with[group, shelter, k].value) for k, mix in enumerate(listed)}
            )
        else:
            each, extra = np.divmod(self.left, days)
            first = np.cumsum(extra) - extra
            self._days = Counter(
                tuple((each + ((day - first) % days < extra)).tolist()) for day in range(days)
            )

    def options(self, later: int) -> list[Trips]:
        return list(+self._days)

    def play(self, trips: Trips) -> None:
        self._days[trips] -= 1
        self.left = tuple(np.subtract(self.left, trips).tolist())


def deal_days(
    problem: ReliefProblem,
    hands: Sequence[Sequence[Hand]],
    shifts: Sequence[Shift] | None,
    spare: float,
    clock: Clock,
) -> tuple[np.ndarray, Roster] | None:
    """Trips by type, day and route, and the vehicles' shifts. None if this deal does not work out.

    `hands` is by group of alike days and by route.
    Whatever is played today, the rest must fit the later days.
    """
    trips, roster = np.zeros((len(problem.types), problem.settings.days, len(problem.routes)), int), {}
    for days, group in zip(problem.alike_days, hands, strict=True):
        for later, day in reversed(list(enumerate(days))):
            model = choose_one_each(
                problem, [hand.options(later) for hand in group], [1, later], shifts, spare
            )
            for v, j in np.ndindex(len(trips), len(group)) if later else ():
                model.rules.add(model.trips[v, 0, j] + model.trips[v, 1, j] == group[j].left[v])
            model.nothing = pyo.Objective(expr=0)
            if not optimise(model, min(2, clock.left)).found:
                return None
            trips[:, day] = values_of(model.trips).reshape(len(trips), 2, -1)[:, 0]
            for hand, mix in zip(group, trips[:, day].T.tolist(), strict=True):
                hand.play(tuple(mix))
            for v, made in enumerate(trips[:, day]):
                if shifts is None:
                    lengths = np.repeat(problem.trip_hours, made).tolist()
                    worked = pack(
                        lengths, problem.count[v], problem.settings.hours, problem.settings.max_trips
                    )
                else:
                    worked = shifts_worked(model, shifts)[v, 0]
                if worked is None:
                    return None
                roster[v, day] = worked
    return trips, roster


def choose_one_each(
    problem: ReliefProblem,
    options: list[list[Trips]],
    spans: list[int],
    shifts: Sequence[Shift] | None,
    spare: float,
) -> pyo.ConcreteModel:
    """Each shelter's trips in the first span of days are one of its options, and all spans fit the fleet."""
    model = pyo.ConcreteModel()
    model.types, model.routes = (
        pyo.Set(initialize=range(len(problem.types))),
        pyo.Set(initialize=range(len(options))),
    )
    model.days, model.vehicle_days = (
        pyo.Set(initialize=range(len(spans))),
        np.outer(problem.count, spans).tolist(),
    )
    model.trips = pyo.Var(model.types, model.days, model.routes, domain=pyo.NonNegativeIntegers)
    model.chosen = pyo.Var(
        [(j, k) for j, own in enumerate(options) for k in range(len(own))], domain=pyo.Binary
    )
    rules = model.rules = pyo.ConstraintList()
    for j, own in enumerate(options):
        rules.add(
            sum(model.chosen[j, k] for k in range(len(own))) == 1 if own else model.trips[0, 0, j] <= -1
        )
        for v in model.types:
            rules.add(
                model.trips[v, 0, j] == sum(trips[v] * model.chosen[j, k] for k, trips in enumerate(own))
            )
    fit_fleet(model, problem, shifts, spare)
    return model
