"""Minimises one goal of the relief model.

Alike days make the exact model slow, because they can swap plans. So quicker ways go first, each giving
a plan and a bound that holds, and the day-by-day model runs only if a gap is left.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.solver import Outcome, optimise, relative_gap, values_of
from ..core.watch import Clock
from .bounds import fluid_bound, plain_bound
from .days import Hand, MergedHand, deal_days
from .fitting import fit_fleet, fit_vehicles, shifts_worked
from .formulation import add_mixes
from .grouping import cheap_bound, cheap_trips, equal_trips, even_bound, even_trips
from .levels import Levels
from .loading import best_loads, goal_model, seconds_to_build
from .mixes import Mixes, list_mixes
from .problem import ReliefProblem
from .shifts import Roster, Shift, full_shifts, likely_shifts
from .solution import Solution, join_days, value_of

QUICK_NODES = 200
# With more shelters, `Groups` goes first. With more shared routes times types, the exact model is hopeless.
FEW_SHELTERS = 6
MOST_ROUTES = 300
# Up to this many counts of trips, the day-by-day model is quick once the totals are given.
SMALL = 300
# Where trips are pooled: the shares of the hours to leave unused, in turn, until the trips pack.
SPARES = (0.003, 0.007, 0.015, 0.03, 0.06, 0.12, 0.25, 0.5)


class Search:
    """`goal` and the keys of `limits` are "cost", "service_gap" or "even_cost".

    `on_progress` is called whenever `best` or `bound` may have improved.
    """

    def __init__(
        self, problem: ReliefProblem, mixes: Mixes, rupiah: float, goal: str, limits: Mapping[str, float]
    ) -> None:
        self.problem, self.mixes, self.rupiah, self.goal, self.limits = problem, mixes, rupiah, goal, limits
        settings = problem.settings
        lengths = problem.trip_hours[problem.usable].tolist()
        self.shifts = full_shifts(lengths, settings.hours, settings.max_trips)
        self.best: Solution | None = None
        self.bound, self.infeasible = plain_bound(problem, goal) / rupiah, False
        self.on_progress: Callable[[], None] = lambda: None
        # A service gap is a share already, so its distance from the best is not relative.
        self._floor = 1.0 if goal == "service_gap" else 1e-3

    def offer(self, solution: Solution | None) -> None:
        """Keeps a solution that is within the limits, if it beats the best so far."""
        if solution is None:
            return
        value = value_of(self.problem, solution.units, self.goal, self.rupiah)
        if self.best is None or value < self.best.value - 1e-9:
            self.best = replace(solution, value=value)
            self.on_progress()

    def reload(self, clock: Clock) -> None:
        """Tries better loads on the best solution's trips."""
        if self.best and seconds_to_build(self.problem, self.problem.settings.days) < 5 * max(
            clock.left, 0.2
        ):
            self._load(self.problem.trips_in(self.best.units), self.best.roster)

    @property
    def gap(self) -> float:
        if self.best is None:
            return np.inf
        return relative_gap(self.best.value, min(self.bound, self.best.value), self._floor)

    def run(self, clock: Clock) -> None:
        if self._done():
            return
        if self.goal == "cost" and not self.limits and self.problem.settings.days > 1:
            self._each_day_alone(clock)
            return
        many_routes = len(self.problem.shared) * len(self.problem.types) > MOST_ROUTES
        many_shelters = len(self.problem.shelters) > FEW_SHELTERS
        by_level = "service_gap" in self.limits and Levels.apply_to(self.problem, self.mixes)
        # Without even shares each day, shared trips gain little, and the search without them is sharper.
        direct_next = many_routes and self.goal == "cost" and not np.any(self.problem.promised)
        if many_shelters and not by_level and (self.limits or not self.mixes):
            self._by_groups(
                Clock((0.3 if direct_next or self.mixes else 1 if many_routes else 0.6) * clock.left)
            )
        if direct_next and not self._done():
            self._with_direct_trips(clock)
        too_large = 4 * seconds_to_build(self.problem, len(self.problem.alike_days)) > max(clock.left, 1)
        if self._done() or too_large or (many_routes and self.best):
            return
        if not (by_level and many_shelters):
            self._merged(Clock(0.2 * clock.left), 0.06 * clock.left, mip_max_nodes=QUICK_NODES)
        if not self._done() and by_level:
            self._by_level(Clock(0.8 * clock.left))
        if not self._done() and clock.left:
            self._merged(clock, 0.3 * clock.left)
        # With very many vehicles planned one by one, HiGHS overruns its time and finds nothing better.
        problem, days = self.problem, self.problem.settings.days
        hopeless = self.shifts is None and problem.count.sum() * days * len(problem.routes) > 1000
        hopeless |= 3 * seconds_to_build(problem, days) > max(clock.left, 1)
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
            made = self.problem.trips_in(self.best.units)
            for cell, variable in model.trips.items():
                variable.value = int(made[cell])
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
        parts: dict[int, Solution] = {}
        bound = 0.0
        for group, days in enumerate(groups):
            mixes = {(0, j): own for (g, j), own in self.mixes.items() if g == group}
            part = Search(problem.on_day(days[0]), mixes, self.rupiah, "cost", {})
            part.offer(self.best and self.best.on_day(days[0]))
            if len(groups) == 1:
                part.on_progress = partial(self._repeat, part)
            part.run(Clock(clock.left / (len(groups) - group)))
            if part.best is None:
                self.infeasible = part.infeasible
                return
            parts |= dict.fromkeys(days, part.best)
            bound += part.bound * len(days)
        self.bound = max(self.bound, bound)
        self.offer(join_days([parts[day] for day in range(problem.settings.days)]))

    def _repeat(self, part: "Search") -> None:
        days = self.problem.settings.days
        self.bound = max(self.bound, part.bound * days)
        self.offer(part.best and join_days([part.best] * days))

    def _by_groups(self, clock: Clock) -> None:
        problem = self.problem
        if self.goal == "service_gap" or "cost" in self.limits:
            return
        if 8 * seconds_to_build(problem.direct(), len(problem.alike_days)) > clock.left:
            return
        self._raise_bound(fluid_bound(problem, self.goal, self.limits, clock.left / 4))
        if self._done():
            return
        finder = equal_trips if self.limits else cheap_trips if self.goal == "cost" else even_trips
        found = finder(problem, Clock(0.8 * clock.left))
        for trips in found:
            self._load(*trips)
            if self._done():
                return
        if not self.limits:
            self._raise_bound((cheap_bound if self.goal == "cost" else even_bound)(problem, clock))

    def _with_direct_trips(self, clock: Clock) -> None:
        direct = self.problem.direct()
        part = Search(direct, list_mixes(direct), self.rupiah, self.goal, self.limits)

        def take_over() -> None:
            if part.best:
                units = self.problem.no_units()
                units[:, :, : len(direct.shelters)] = part.best.units
                self.offer(replace(part.best, units=units))

        part.on_progress = take_over
        part.run(clock)

    def _raise_bound(self, rupiah: float) -> None:
        self.bound = max(self.bound, rupiah / self.rupiah)
        self.on_progress()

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
            values_of(pooled.trips).reshape(len(problem.types), -1).sum(axis=0).astype(int) + problem.usable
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
        # A little below the ceiling trips are quick to deal, which gives a good plan to show meanwhile.
        if len(self.problem.shelters) > FEW_SHELTERS and (
            easy := levels.targets(0.975 * missed, SPARES[2], 1)
        ):
            self._deal([easy], SPARES[2], clock)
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
        model = goal_model(self.problem, self.rupiah, self.goal, self.limits, merge_days)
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
        if self.problem.all_routes:
            self.infeasible |= outcome.status == "infeasible" and self.best is None
            self.bound = max(self.bound, outcome.bound)
        self.on_progress()

    def _hands(self, merged: pyo.ConcreteModel) -> list[list[MergedHand]]:
        groups = enumerate(self.problem.alike_days)
        return [
            [MergedHand(self.mixes, merged, g, j, len(days)) for j in merged.routes] for g, days in groups
        ]

    def _deal(self, hands: Sequence[Sequence[Hand]], spare: float, clock: Clock) -> bool:
        if dealt := deal_days(self.problem, hands, self.shifts, spare, Clock(max(clock.left, 1))):
            self._load(*dealt)
        return dealt is not None

    def _load_from(self, model: pyo.ConcreteModel, shifts: Sequence[Shift] | None) -> None:
        trips = values_of(model.trips).reshape(len(self.problem.types), self.problem.settings.days, -1)
        self._load(trips, shifts_worked(model, shifts))

    def _load(self, trips: np.ndarray, roster: Roster) -> None:
        """Finds the best loads for these trips, and keeps them if they beat the best so far."""
        units = best_loads(self.problem, self.rupiah, self.goal, self.limits, trips)
        self.offer(None if units is None else Solution(0, units, roster))
