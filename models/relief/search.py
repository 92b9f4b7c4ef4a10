"""Minimises one goal of the relief model.

Alike days make the exact model slow, because they can swap plans. So quicker routes go first, each giving
a plan and a bound that holds, and the day-by-day model runs only if a gap is left.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.solver import Outcome, optimise, relative_gap, values_of
from ..core.watch import Clock
from .days import Hand, MergedHand, deal_days
from .formulation import add_mixes, build, fit_fleet, fit_vehicles, shifts_worked
from .levels import Levels
from .mixes import Mixes
from .problem import ReliefProblem
from .shifts import Roster, Shift, full_shifts, likely_shifts

QUICK_NODES = 200
# Up to this many counts of trips, the day-by-day model is quick once the totals are given.
SMALL = 300
# Where trips are pooled: the shares of the hours to leave unused, in turn, until the trips pack.
SPARES = (0.003, 0.007, 0.015, 0.03, 0.06, 0.12, 0.25, 0.5)


@dataclass(frozen=True)
class Solution:
    """`units` is by type, day, shelter and item."""

    value: float
    units: np.ndarray
    roster: Roster


class Search:
    """`goal` and the keys of `limits` are "cost" or "service_gap"."""

    def __init__(
        self, problem: ReliefProblem, mixes: Mixes, rupiah: float, goal: str, limits: Mapping[str, float]
    ) -> None:
        self.problem, self.mixes, self.rupiah, self.goal, self.limits = problem, mixes, rupiah, goal, limits
        settings = problem.settings
        lengths = problem.trip_hours[problem.reachable].tolist()
        self.shifts = full_shifts(lengths, settings.hours, settings.max_trips)
        self.best: Solution | None = None
        self.bound, self.infeasible = 0.0, False
        # A service gap is a share already, so its distance from the best is not relative.
        self._floor = 1.0 if goal == "service_gap" else 1e-3

    @property
    def gap(self) -> float:
        if self.best is None:
            return np.inf
        return relative_gap(self.best.value, min(self.bound, self.best.value), self._floor)

    def run(self, clock: Clock) -> None:
        if self.goal == "cost" and not self.limits and self.problem.settings.days > 1:
            self._each_day_alone(clock)
            return
        self._merged(Clock(0.2 * clock.left), 0.06 * clock.left, mip_max_nodes=QUICK_NODES)
        if not self._done() and "service_gap" in self.limits and Levels.apply_to(self.problem, self.mixes):
            self._by_level(Clock(0.8 * clock.left))
        if not self._done():
            self._merged(clock, 0.3 * clock.left)
        # With very many vehicles planned one by one, HiGHS overruns its time and finds nothing better.
        hopeless = self.shifts is None and self.problem.count.sum() * self.problem.demand[..., 0].size > 1000
        if not self._done() and not (self.best and (hopeless or clock.left < 0.05 * clock.seconds)):
            self.day_by_day(clock)

    def day_by_day(self, clock: Clock, within: pyo.ConcreteModel | None = None) -> None:
        """The exact model or, `within` the trips of a merged solution, a much smaller part of it."""
        model = self._model(merge_days=False)
        group_of = {day: group for group, days in enumerate(self.problem.alike_days) for day in days}
        add_mixes(
            model,
            self.problem,
            {(day, j): own for (g, j), own in self.mixes.items() for day in group_of if group_of[day] == g},
        )
        if self.shifts is None:
            fit_vehicles(model, self.problem)
        else:
            fit_fleet(model, self.problem, self.shifts)
        if within is not None:
            model.within = pyo.ConstraintList()
            for (v, group, j), total in within.trips.items():
                days = self.problem.alike_days[group]
                model.within.add(sum(model.trips[v, day, j] for day in days) <= (total.value or 0))
        elif self.best:
            for (v, t, j), variable in model.trips.items():
                variable.value = int(self.problem.trips_for(self.best.units[v, t, j], v))
        close_enough = self.bound + self.problem.settings.gap * max(self.bound, self._floor)
        warm = within is None and self.best is not None
        outcome = self._solve(model, 0.9 * clock.left, warm, objective_target=close_enough)
        if within is None:
            self._learn(outcome)
        if outcome.found:
            self._load_from(model, self.shifts)

    def _each_day_alone(self, clock: Clock) -> None:
        """Only fairness ties the days together. Without it, one day of each kind is enough to solve."""
        problem, groups = self.problem, self.problem.alike_days
        units, value = np.zeros((len(problem.types), *problem.demand.shape)), 0.0
        roster: Roster = {}
        for group, days in enumerate(groups):
            one_day = replace(
                problem,
                settings=problem.settings.model_copy(update={"days": 1}),
                demand=problem.demand[days[:1]],
            )
            part = Search(
                one_day,
                {(0, j): own for (g, j), own in self.mixes.items() if g == group},
                self.rupiah,
                "cost",
                {},
            )
            part.run(Clock(clock.left / (len(groups) - group)))
            if part.best is None:
                self.infeasible = part.infeasible
                return
            units[:, days] = part.best.units
            roster |= {(v, day): shifts for (v, _), shifts in part.best.roster.items() for day in days}
            value, self.bound = value + part.best.value * len(days), self.bound + part.bound * len(days)
        self.best = Solution(value, units, roster)

    def _merged(self, clock: Clock, seconds: float, **options: Any) -> None:
        model = self._model(merge_days=True)
        self._learn(outcome := self._solve(model, seconds, **options))
        for spare in (0, *SPARES):
            if spare:
                fit_fleet(model, self.problem, None, spare)
                outcome = self._solve(model, min(seconds / 3, clock.left), **options)
            hopeless = not outcome.found or (self.best is not None and outcome.objective >= self.best.value)
            if hopeless or self._deal(self._hands(model), spare, clock):
                return
            if self.shifts is not None:
                if len(model.trips) * self.problem.settings.days <= SMALL:
                    self.day_by_day(Clock(min(clock.left, 2)), within=model)
                return
            if self.problem.settings.days == 1:
                self._with_likely_shifts(model, min(seconds, clock.left), **options)
                return

    def _with_likely_shifts(self, pooled: pyo.ConcreteModel, seconds: float, **options: Any) -> None:
        """For one day whose pooled trips do not pack: plans again, with shifts made of such trips."""
        problem, settings = self.problem, self.problem.settings
        made = (
            values_of(pooled.trips).reshape(len(problem.types), -1).sum(axis=0).astype(int)
            + problem.reachable
        )
        shifts = likely_shifts(
            np.repeat(problem.trip_hours, made).tolist(), settings.hours, settings.max_trips
        )
        fit_fleet(pooled, problem, shifts)
        if self._solve(pooled, seconds, **options).found:
            self._load_from(pooled, shifts)

    def _by_level(self, clock: Clock) -> None:
        """Asks for a level that all shelters reach: lower until one works, then halving the difference."""
        levels, merged = Levels(self.problem, self.mixes, self.shifts), self._model(merge_days=True)
        missed = levels.ceiling()
        merged.lowest.setub(missed)
        self._learn(optimise(merged, clock.left, relax=True))
        reached, step, spares = None, 0.0015, list(SPARES)
        while clock.left > 0.5 and not self._done() and missed - (reached or 0) > 2e-4:
            level = max(0.0, missed - step) if reached is None else (reached + missed) / 2
            targets = levels.targets(level, spares[0], min(clock.left, 1.5))
            if targets and self._deal([targets], spares[0], clock):
                reached = level
            else:
                missed, step = level, 1.5 * step
                if targets and reached is None and len(spares) > 1:
                    spares.pop(0)

    def _done(self) -> bool:
        return self.infeasible or self.gap <= self.problem.settings.gap + 1e-9

    def _model(self, merge_days: bool) -> pyo.ConcreteModel:
        model = build(self.problem, self.rupiah, merge_days)
        model.goal = pyo.Objective(expr=model.component(self.goal))
        model.limits = pyo.ConstraintList()
        for name, limit in self.limits.items():
            model.limits.add(model.component(name) <= limit)
        if merge_days:
            add_mixes(model, self.problem, self.mixes)
            fit_fleet(model, self.problem, self.shifts)
        return model

    def _solve(self, model: pyo.ConcreteModel, seconds: float, warm: bool = False, **options: Any) -> Outcome:
        settings = self.problem.settings
        options = {
            "mip_allow_restart": False,
            "mip_abs_gap": max(settings.gap * self._floor, 1e-7),
            **options,
        }
        return optimise(
            model, seconds, gap=settings.gap, seed=settings.seed, warm_start=warm, options=options
        )

    def _learn(self, outcome: Outcome) -> None:
        self.infeasible |= outcome.status == "infeasible"
        self.bound = max(self.bound, outcome.bound)

    def _hands(self, merged: pyo.ConcreteModel) -> list[list[MergedHand]]:
        groups = enumerate(self.problem.alike_days)
        return [
            [MergedHand(self.mixes, merged, g, j, len(days)) for j in merged.shelters] for g, days in groups
        ]

    def _deal(self, hands: Sequence[Sequence[Hand]], spare: float, clock: Clock) -> bool:
        if dealt := deal_days(self.problem, hands, self.shifts, spare, Clock(max(clock.left, 1))):
            self._load(*dealt)
        return dealt is not None

    def _load_from(self, model: pyo.ConcreteModel, shifts: Sequence[Shift] | None) -> None:
        trips = values_of(model.trips).reshape(len(self.problem.types), *self.problem.demand.shape[:2])
        self._load(trips, shifts_worked(model, shifts))

    def _load(self, trips: np.ndarray, roster: Roster) -> None:
        """Finds the best loads for these trips, and keeps them if they beat the best so far."""
        model = self._model(merge_days=False)
        for cell, variable in model.trips.items():
            variable.bounds = (min(int(trips[cell]), variable.ub),) * 2
        outcome = optimise(model, 5, relax=True)
        if outcome.found and (self.best is None or outcome.objective < self.best.value):
            units = values_of(model.carried).reshape(*trips.shape, -1)
            self.best = Solution(
                outcome.objective, np.where((units > 1e-7) & (trips[..., None] > 0), units, 0), roster
            )
