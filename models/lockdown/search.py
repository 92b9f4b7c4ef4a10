"""The search for the best assignment.

A model proposes assignments, and each is stocked exactly. Under a confidence, the best assignment for the
expected lockdown gets the reserve. If it cannot hold that, the models get the reserve's tangents at the
assignments tried so far, and are solved again until they agree.
Either way, the gap is that of the assignment: of its cost before the reserve.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.solver import JUST_BRANCH, Outcome, optimise, relative_gap
from ..core.watch import Clock
from .formulation import build, build_pooled, build_single
from .problem import LockdownProblem
from .reserve import Exposure, expose, risks_to_explore
from .stocking import Stocking, stock_up
from .tangents import add_reserve

Builder = Callable[[LockdownProblem, np.ndarray | None], pyo.ConcreteModel]

# Up to this many links, plain branching beats HiGHS's heuristics.
FEW_LINKS = 150
# A model with more terms than this takes too long to build, so it keeps only the nearer links.
MOST_TERMS = 600_000
# A link costs the search as much as this many terms, however short the lockdown.
TERMS_OF_A_LINK = 20
ROUNDS = 12
# How far the search for a first plan goes. Nodes, unlike seconds, give the same result on any machine.
FIRST_NODES = 1500
# Tangents are no finer than this, so a search on them need not be.
TANGENT_GAP = 0.005
# Seconds between plans that are reported while the search goes on.
REPORT_EVERY = 1.5


class Search:
    """`impossible` says that the models have no assignment to offer. `on_better` gets plans on the way."""

    def __init__(
        self, problem: LockdownProblem, clock: Clock, on_better: Callable[["Search"], None] | None = None
    ) -> None:
        self.problem, self.settings, self.clock = problem, problem.settings, clock
        self.best: Stocking | None = None
        self.bound, self.impossible, self.out_of_time = 0.0, False, False
        self._on_better, self._reported_at = on_better, 0.0
        self._estimated_bound = 0.0
        self._aim = max(self.settings.gap, TANGENT_GAP if self.settings.confidence else 0)
        self._large = problem.km.size > FEW_LINKS
        self._tried: dict[bytes, list[Exposure]] = {}
        self._risks = self._equal_risks = np.full(
            len(problem.centres), 1 - (self.settings.confidence or 1) ** (1 / len(problem.centres))
        )
        # The longest that stocking an assignment took. The solver must leave time for one more.
        self._stocking_seconds = 0.0

    @property
    def gap(self) -> float:
        return _gap(self.best.cost_before_reserve, self.bound) if self.best else np.inf

    @property
    def _is_done(self) -> bool:
        if self.best and self.settings.confidence:
            return _gap(self.best.cost, max(self.bound, self._estimated_bound)) <= self._aim
        return self.gap <= self._aim

    def find_first(self) -> None:
        """A short search for any plan. `find_best` includes it, so that finds one if this does."""
        self._round_a_relaxation()
        if self.best is None:
            nodes = FIRST_NODES // 5 if self.settings.confidence else FIRST_NODES
            limits = {"mip_max_nodes": nodes, "mip_max_improving_sols": 1}
            self._solve_in_rounds(build_pooled if self.settings.shared_supply else build, limits)

    def find_best(self) -> None:
        if self._large:
            self.find_first()
            one = np.ones((1, 1), bool)
            if self.best and (pooled := stock_up(self.problem.pooled(), one, one)):
                self.bound = max(self.bound, pooled.cost)
                self._report()
        if not self.settings.confidence:
            builders = [build_pooled, build] if self.settings.shared_supply else [build]
        elif self._add_reserve_to_the_best():
            return
        else:
            builders = [build_pooled if self.settings.shared_supply else build]
            if not (self._large or self.impossible):
                self.find_first()
        for builder in builders:
            if not self.impossible:
                self._solve_in_rounds(builder, {})
        self.out_of_time = not self.impossible and (self.out_of_time or not self._seconds)

    def _add_reserve_to_the_best(self) -> bool:
        """Whether the best assignment for the expected lockdown can hold the reserve."""
        expected = replace(self.problem, settings=self.settings.model_copy(update={"confidence": None}))
        plain = Search(expected, Clock(0.6 * self._seconds))
        plain.find_best()
        self.bound, self.impossible = max(self.bound, plain.bound), plain.impossible
        if plain.best is None:
            return False
        links, shares = plain.best.links, np.zeros(self.problem.km.shape)
        shares[links] = plain.best.delivered.sum(axis=1) + 1e-6
        tried = dict(self._tried)
        if found := self._consider(links, shares / shares.sum(axis=0), again=True):
            self.best = found
            return True
        self._tried = tried  # so that `find_first` goes the same way as it does on its own
        return False

    def _round_a_relaxation(self) -> None:
        """Splits communities freely, as if their demand moved in step. The few that split are rounded."""
        problem, limit = self.problem, self.settings.delivery_limit
        listed = self._nearest(8)
        # Rounding may overload a centre, so later tries leave more to spare.
        for spare in (0, 0, 0.03, 0.1) if self.settings.confidence else (0, 0.03, 0.1):
            tighter = self.settings.model_copy(update={"delivery_limit": limit and limit * (1 - spare)})
            rough = replace(
                problem, settings=tighter, demand=problem.even_demand, capacity=problem.capacity * (1 - spare)
            )
            while True:
                model = self._with_reserve(build_single(rough, listed), rough, shared=False)
                outcome = optimise(model, self._seconds, relax=True)
                if outcome.status != "infeasible" or listed.sum() == np.isfinite(problem.km).sum():
                    break
                listed = np.isfinite(problem.km)
            if outcome.status != "optimal":
                return
            split = self._matrix(model.supplies)
            whole = split.argmax(axis=0) == np.arange(len(split))[:, None]
            self._consider(whole, whole)
            if self.best is None and self.settings.shared_supply:
                self._consider(split > 1e-6, split)
            if self.best or not self._seconds:
                return

    def _solve_in_rounds(self, builder: Builder, limits: dict[str, Any]) -> None:
        shared, lenient = self.settings.shared_supply, False
        for _ in range(ROUNDS):
            if self._is_done or not self._seconds or (limits and self.best):
                return
            listed, tried = self._listed(builder), len(self._tried)
            # Tangents give a bound only where they follow a plan's own split of the risk.
            bounds = listed is None and (self.best is not None or not self.settings.confidence)
            model = self._with_reserve(builder(self.problem, listed), self.problem, shared)
            outcome = self._solve(model, limits, bounds)
            if outcome.status == "infeasible" and self.best is None:
                if lenient or limits or not any(self._tried.values()):
                    self.impossible = lenient or not any(self._tried.values())
                    return
                # An equal split of the risk may be what does not fit. No centre can have more than all of it.
                lenient, self._risks = True, np.full_like(self._risks, 1 - (self.settings.confidence or 1))
                continue
            if not self.settings.confidence or not outcome.found:
                return
            if self.best is None and lenient:
                least = np.array([each.least_risk for each in list(self._tried.values())[-1]]) + 1e-4
                self._risks = least / least.sum() * (1 - self.settings.confidence)
            if len(self._tried) == tried:
                return

    def _solve(self, model: pyo.ConcreteModel, limits: dict[str, Any], bounds: bool) -> Outcome:
        def take(outcome: Outcome) -> None:
            if bounds and outcome.found and self.settings.confidence:
                self._estimated_bound = max(self._estimated_bound, outcome.bound)
            elif bounds and outcome.found:
                self.bound = max(self.bound, outcome.bound)
            if outcome.found:
                links = self._matrix(model.used) > 0.5
                self._consider(links, self._matrix(model.shares) if hasattr(model, "shares") else links)

        def on_better(outcome: Outcome) -> None:
            if self.clock.elapsed > self._reported_at + REPORT_EVERY + 5 * self._stocking_seconds:
                take(outcome)
                self._report()

        pooled = hasattr(model, "joins")
        if self.best:
            alone = self.best.links.sum(axis=0) == 1
            for i, j in model.links:
                model.supplies[i, j].value = int(self.best.links[i, j] and (alone[j] or not pooled))
                if pooled:
                    model.joins[i, j].value = int(self.best.links[i, j] and not alone[j])
        options = {**({} if self._large else JUST_BRANCH), **limits}
        if hasattr(model, "demand_on_supplies"):
            options["presolve"] = "off"  # it would substitute the count of communities away
        elif self.bound:
            options["objective_target"] = self.bound * (1 + self.settings.gap)
        outcome = optimise(
            model,
            self._seconds,
            # An estimate's gap leaves room for the exact cost to be a little higher.
            gap=self._aim * (0.8 if pooled or self.settings.confidence else 1),
            seed=self.settings.seed,
            warm_start=self.best is not None,
            options=options,
            on_better=on_better if self._on_better and not limits else None,
        )
        take(outcome)
        self.out_of_time = outcome.status in ("timeout", "feasible")
        return outcome

    def _consider(self, links: np.ndarray, shares: np.ndarray, again: bool = False) -> Stocking | None:
        """Stocks the assignment and keeps the better plan. One that was tried is skipped, unless `again`."""
        shares = (shares * links).clip(min=0).round(9)
        shares = shares / shares.sum(axis=0)
        if (key := links.tobytes() + shares.tobytes()) in self._tried and not again:
            return None
        start = self.clock.elapsed
        exposures = self._tried[key] = [
            expose(self.problem, centre, own) for centre, own in enumerate(shares) if self.settings.confidence
        ]
        found = stock_up(self.problem, links, shares, exposures)
        if found and (self.best is None or found.cost < self.best.cost * (1 - 1e-12)):
            self.best = found
            if found.risks is not None:
                self._risks = risks_to_explore(exposures, found.stock[:, 0], found.risks, self._equal_risks)
        self._stocking_seconds = max(self._stocking_seconds, self.clock.elapsed - start)
        return found

    def _with_reserve(
        self, model: pyo.ConcreteModel, problem: LockdownProblem, shared: bool
    ) -> pyo.ConcreteModel:
        if self.settings.confidence:
            known = (self.best.shares, self.best.stock[:, 0]) if self.best else None
            add_reserve(model, problem, shared, self._tried.values(), self._risks, known)
        return model

    def _listed(self, builder: Builder) -> np.ndarray | None:
        """None for all links."""
        exact_shared = self.settings.shared_supply and builder is build
        in_step = self.problem.moves_in_step and not exact_shared
        terms = max(TERMS_OF_A_LINK, 0 if in_step else self.settings.days)
        if self.best is None or self.problem.km.size * terms <= MOST_TERMS:
            return None
        listed: np.ndarray = self.best.links | self._nearest(
            MOST_TERMS // (terms * len(self.problem.communities))
        )
        return listed

    def _nearest(self, count: int) -> np.ndarray:
        km = self.problem.km
        nearest: np.ndarray = (km.argsort(axis=0, kind="stable").argsort(axis=0) < count) & np.isfinite(km)
        return nearest

    def _matrix(self, by_link: Any) -> np.ndarray:
        matrix = np.zeros(self.problem.km.shape)
        for link, item in by_link.items():
            matrix[link] = pyo.value(item)
        return matrix

    @property
    def _seconds(self) -> float:
        return max(0.0, 0.95 * self.clock.left - 2 * self._stocking_seconds)

    def _report(self) -> None:
        if self._on_better and self.best and (self.gap > self.settings.gap or self.settings.confidence):
            self._on_better(self)
        self._reported_at = self.clock.elapsed


def _gap(cost: float, bound: float) -> float:
    gap = relative_gap(cost, min(bound, cost), 1e-3)
    return 0.0 if gap < 1e-6 else gap  # the solver's rounding
