"""Linear programs for a large case, on the pairs that prove to matter."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ..core.solver import Compiled, Outcome, optimise, values_of
from ..core.watch import Clock
from .formulation import build, days_worth_trying
from .problem import MarketProblem

# A neighbourhood gets more choices once its price is this far from its cheapest market to the first unlisted.
NEARLY_CRAMPED = 0.8


class Choices:
    """How many of its cheapest markets each neighbourhood may use. It grows where that proves too few."""

    def __init__(self, problem: MarketProblem, first: int) -> None:
        self._problem = problem
        self._rank = _ranks(problem.visit_cost, 1)
        self._count = np.full(len(self._rank), first)

    def listed(self) -> np.ndarray:
        listed: np.ndarray = (self._rank < self._count[:, None]) & np.isfinite(self._problem.visit_cost)
        return listed

    def list_all(self) -> None:
        self._count[:] = self._rank.shape[1]

    def widen(self, model: pyo.ConcreteModel, outcome: Outcome) -> bool:
        """Whether any were too few. Their neighbours are widened too, or they would be next, one by one."""
        cramped = np.zeros(len(self._count), bool)
        cramped[[home for home, sent in model.unlisted.items() if (sent.value or 0) > 1e-6]] = True
        if not cramped.any():
            return False
        if outcome.duals:
            cost, price = (
                self._problem.visit_cost,
                _prices(model.every_household_shops_once, outcome, len(cramped)),
            )
            cheapest, unlisted = cost.min(axis=1), np.where(self.listed(), np.inf, cost).min(axis=1)
            cramped |= price - cheapest > NEARLY_CRAMPED * (unlisted - cheapest)
        self._count[cramped] *= 2
        return True

    def round_the_relaxation(self, clock: Clock) -> tuple[Outcome, np.ndarray | None]:
        """The relaxation's outcome, with the last bound even where time ran out, and whole days near it."""
        bound = -np.inf
        while True:
            model = build(self._problem, self.listed())
            program = Compiled(model)
            outcome = program.solve(clock.left, relax=True)
            bound = max(bound, outcome.bound)
            if outcome.status != "optimal":
                return replace(outcome, bound=bound), None
            if clock.left < clock.elapsed or not self.widen(model, outcome):
                return outcome, self._dive(model, program, clock)

    def _dive(self, model: pyo.ConcreteModel, program: Compiled, clock: Clock) -> np.ndarray:
        """Rounds the markets that are nearest to whole days and lets the others adjust, until all are."""
        fewest, most = days_worth_trying(self._problem)
        while True:
            days = values_of(model.days_open)
            off = np.abs(days - days.round())
            split = np.flatnonzero(off > 1e-6)
            for m in split[np.argsort(off[split], kind="stable")[: 1 + len(split) // 3]]:
                if days[m] < days[m].round():
                    fewest[m] = days[m].round()
                else:
                    most[m] = days[m].round()
            program.set_bounds(model.days_open, fewest, most)
            if not len(split) or not clock.left or program.solve(clock.left, relax=True).status != "optimal":
                return np.ceil(days - 1e-6).astype(int)


def route(problem: MarketProblem, days: np.ndarray, first: int, clock: Clock) -> np.ndarray | None:
    """The best flows for given days open, or the best by the time that the clock runs out.

    Pairs join for as long as the prices say that they would pay.
    """
    cost, found = problem.visit_cost, None
    allowed = np.isfinite(cost)
    if not allowed.any(axis=1).all():
        return None
    listed = _ranks(cost, 1) < first
    if not problem.settings.idle_days:  # a market may need shoppers who would rather go elsewhere
        listed |= _ranks(cost - cost.min(axis=1, keepdims=True), 0) < days
    while True:
        model = build(problem, listed & allowed, days)
        outcome = optimise(model, clock.left, relax=True)
        if outcome.status == "infeasible" and (allowed & ~listed).any() and not problem.settings.idle_days:
            listed = _ranks(cost, 1) < (first := 4 * first)
            continue
        if outcome.status != "optimal":
            return found
        stranded = np.zeros(len(cost), bool)
        stranded[[home for home, sent in model.unlisted.items() if sent.value > 1e-6]] = True
        if not stranded.any():
            found = np.zeros(cost.shape, int)
            for pair, flow in model.sent.items():
                found[pair] = round(flow.value)
        worth = _prices(model.every_household_shops_once, outcome, len(cost))[:, None]
        for rows in (model.capacity_holds, getattr(model, "no_day_is_idle", {})):
            worth = worth + _prices(rows, outcome, len(days))
        loss = np.where(listed, np.inf, cost - worth)
        joining = (loss < -1e-7) & (_ranks(loss, 1) < first)
        # Prices fall once these are in, so the next nearest will matter too.
        joining |= stranded[:, None] & (_ranks(np.where(listed, np.inf, cost), 1) < first) & allowed & ~listed
        if not joining.any() or not clock.left:
            return found
        listed = listed | joining


def _ranks(values: np.ndarray, axis: int) -> np.ndarray:
    return values.argsort(axis=axis, kind="stable").argsort(axis=axis)


def _prices(rows: pyo.Constraint, outcome: Outcome, count: int) -> np.ndarray:
    prices = np.zeros(count)
    for index, row in rows.items():
        prices[index] = outcome.duals.get(row, 0)
    return prices
