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
from .shifts import Roster, Shift, pack_tightly

Trips = tuple[int, ...]
# Deals of one day, before a deal of the period is given up.
TRIES = 3
# With less than this share of the hours to spare, not every day packs.
TIGHT = 0.01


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
    trips = np.zeros((len(problem.types), problem.settings.days, len(problem.routes)), int)
    roster: Roster = {}
    rng = np.random.default_rng(problem.settings.seed)
    for days, group in zip(problem.alike_days, hands, strict=True):
        for later, day in reversed(list(enumerate(days))):
            for _ in range(TRIES if later and shifts is None else 1):
                if (today := _deal_day(problem, group, later, shifts, spare, clock, rng)) or not clock.left:
                    break
            if today is None:
                return None
            trips[:, day] = today[0]
            roster |= {(v, day): worked for v, worked in enumerate(today[1])}
            for hand, mix in zip(group, trips[:, day].T.tolist(), strict=True):
                hand.play(tuple(mix))
    return trips, roster


def _deal_day(
    problem: ReliefProblem,
    hands: Sequence[Hand],
    later: int,
    shifts: Sequence[Shift] | None,
    spare: float,
    clock: Clock,
    rng: np.random.Generator,
) -> tuple[np.ndarray, list[list[list[float]]]] | None:
    """Today's trips by type and route, and each type's shifts."""
    settings, options = problem.settings, [hand.options(later) for hand in hands]
    model = choose_one_each(problem, options, [1, later], shifts, spare)
    for v, j in np.ndindex(len(problem.types), len(hands)) if later else ():
        model.rules.add(model.trips[v, 0, j] + model.trips[v, 1, j] == hands[j].left[v])
    model.unusual = pyo.Objective(expr=0)
    if shifts is None and spare < TIGHT:
        # A day with the period's usual mix of long and short trips packs best, and leaves such days behind.
        model.unusual.set_value(
            sum(
                float(np.square(options[j][k] - np.divide(hands[j].left, later + 1)).sum() + rng.random() / 2)
                * chosen
                for (j, k), chosen in model.chosen.items()
            )
        )
    if not optimise(model, min(2, clock.left), gap=0.2).found:
        return None
    trips = values_of(model.trips).reshape(len(problem.types), 2, -1)[:, 0].astype(int)
    if shifts is not None:
        return trips, [shifts_worked(model, shifts)[v, 0] for v in model.types]
    packed = []
    for made, vehicles in zip(trips, problem.count, strict=True):
        lengths = np.repeat(problem.trip_hours, made).tolist()
        if (worked := pack_tightly(lengths, vehicles, settings.hours, settings.max_trips, clock)) is None:
            return None
        packed.append(worked)
    return trips, packed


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
