"""The search for the days open. Each schedule that it finds is routed exactly."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.solver import JUST_BRANCH, Outcome, optimise, relative_gap, values_of
from ..core.watch import Clock
from .formulation import build
from .greedy import greedy_plan, simple_bound
from .kept import kept_for
from .pairs import Choices, route
from .problem import MarketProblem

POLISH_NODES = 150
# The time that routing a finished schedule may take, whatever is left on the clock.
ROUTING_SECONDS = 10
# A model with more pairs than this takes too long to build.
MOST_PAIRS = 150_000
# Seconds between plans that are reported while the search goes on.
REPORT_EVERY = 1.5


class Search:
    """`best` is the cost, the days open and the households sent. `on_better` gets plans on the way."""

    def __init__(
        self, problem: MarketProblem, clock: Clock, on_better: Callable[["Search"], None] | None = None
    ) -> None:
        settings = self.settings = problem.settings
        # So that a multiple of all weights is the same search, with numbers that suit the solver.
        per_visit = settings.weight_distance, settings.weight_spread, settings.weight_crowding
        scale = max(*per_visit, 1e-9 * settings.weight_openings) or 1
        self.problem = replace(
            problem, day_cost=problem.day_cost / scale, visit_cost=problem.visit_cost / scale
        )
        # Easier to solve, and nearly as dear: one household is enough to keep a day from being idle.
        self._with_idle_days = replace(self.problem, settings=settings.model_copy(update={"idle_days": True}))
        self.best: tuple[float, np.ndarray, np.ndarray] | None = None
        self.bound, self.impossible = simple_bound(self.problem), False
        # The objective passes through zero, so the gap is relative to at least 1% of the visits' cost.
        self._floor = max(0.01 * float(self.problem.visit_cost.min(axis=1) @ problem.households), 1e-6)
        self._clock, self._on_better = clock, on_better
        self._reported_at, self._routing_seconds, self._reported = 0.0, 0.0, np.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.best[0], min(self.bound, self.best[0]), self._floor) if self.best else np.inf

    def among_all_pairs(self, whole: MarketProblem) -> None:
        """`whole` is the problem with no market closed."""
        settings = self.settings
        # Plans within the gap can differ by a market-day, so a small case gets a short try at the very best.
        tries = (
            (self._with_idle_days, settings.gap / 1000, {"mip_max_nodes": POLISH_NODES}),
            (self.problem, settings.gap, {"mip_abs_gap": settings.gap * self._floor}),
        )
        with kept_for(whole) as kept:
            for problem, gap, limits in tries:
                kept.pose(problem)
                start, options = self.best[1] if self.best else None, {**JUST_BRANCH, **limits}
                outcome = kept.solve(self._seconds, start, gap=gap, seed=settings.seed, options=options)
                if self._note(outcome).found:
                    days = kept.days
                    kept.pose(self._for_routing(days), days)
                    if kept.solve(ROUTING_SECONDS, relax=True).status == "optimal":
                        self._consider(days, kept.sent)
                if self.impossible or self.gap <= settings.gap:
                    return
                if self._clock.elapsed > REPORT_EVERY:
                    self._report()
        if self.best is None and (quick := greedy_plan(self.problem)):
            self._consider(*quick)

    def among_the_cheapest(self, count: int) -> None:
        problem, settings, choices = (
            self._with_idle_days,
            self.settings,
            Choices(self._with_idle_days, count),
        )
        if quick := greedy_plan(self.problem):
            self._consider(*quick)
            self._report()
        relaxed, start = choices.round_the_relaxation(Clock(0.7 * self._seconds))
        self._note(relaxed)
        if start is not None and start.sum() <= (settings.max_market_days or np.inf):
            self._route(start, count)
            self._report()

        def on_better(outcome: Outcome) -> None:
            self._note(outcome)
            if self._clock.elapsed > self._reported_at + REPORT_EVERY + 4 * self._routing_seconds:
                self._route(values_of(model.days_open).astype(int), count)
                self._report()

        while not self.impossible and self.gap > settings.gap and self._seconds > self._routing_seconds:
            model = build(problem, choices.listed())
            if self.best:
                model.days_open.set_values(dict(enumerate(self.best[1].tolist())))
            outcome = optimise(
                model,
                self._seconds,
                gap=settings.gap,
                seed=settings.seed,
                warm_start=bool(self.best),
                options={"mip_abs_gap": settings.gap * self._floor},
                on_better=on_better if self._on_better else None,
            )
            if self._note(outcome).found:
                self._route(values_of(model.days_open).astype(int), count)
            if outcome.status != "optimal":
                return
            if not choices.widen(model, outcome):
                allowed = np.isfinite(problem.visit_cost)
                if problem.settings.idle_days == settings.idle_days or allowed.sum() > MOST_PAIRS:
                    return
                problem = self.problem
                choices.list_all()

    def _note(self, outcome: Outcome) -> Outcome:
        self.bound = max(self.bound, outcome.bound)
        self.impossible = outcome.status == "infeasible" and self.best is None
        return outcome

    def _for_routing(self, days: np.ndarray) -> MarketProblem:
        """A transport problem's vertices are whole, so its flows are too."""
        problem, cost = self.problem, self.problem.visit_cost
        if self.settings.weight_distance == 0:  # where the weights leave it open, the shorter trip wins
            cost = cost + 1e-6 * problem.km
        return replace(problem, visit_cost=np.where(days > 0, cost, np.inf))

    def _route(self, days: np.ndarray, first: int) -> None:
        if not self.settings.idle_days:
            within_reach = self.problem.households @ np.isfinite(self.problem.visit_cost)
            days = np.minimum(days, np.maximum(within_reach, self.settings.min_open_days))
        start = self._clock.elapsed
        if (sent := route(self._for_routing(days), days, first, Clock(ROUTING_SECONDS))) is not None:
            self._consider(days, sent)
        self._routing_seconds = max(self._routing_seconds, self._clock.elapsed - start)

    def _consider(self, days: np.ndarray, sent: np.ndarray) -> None:
        # A day that is not needed and earns nothing stays shut.
        days = np.where(self.problem.day_cost < 0, days, self.problem.days_needed(sent.sum(axis=0)))
        cost = self.problem.cost(days, sent)
        if self.best is None or cost < self.best[0]:
            self.best = cost, days, sent

    @property
    def _seconds(self) -> float:
        return max(0.0, 0.95 * self._clock.left - 1.5 * self._routing_seconds)

    def _report(self) -> None:
        if self._on_better and self.best and self.best[0] < self._reported and self.gap > self.settings.gap:
            self._reported = self.best[0]
            self._on_better(self)
        self._reported_at = self._clock.elapsed


def finds_a_plan(problem: MarketProblem, seconds: float) -> bool:
    """A short search for any plan at all."""
    if greedy_plan(problem):
        return True
    allowed = np.isfinite(problem.visit_cost)
    if not seconds or allowed.sum() > MOST_PAIRS:
        return False
    fewest_days = replace(
        problem, day_cost=np.ones(len(problem.room)), visit_cost=np.where(allowed, 0, np.inf)
    )
    limits = {**JUST_BRANCH, "mip_max_improving_sols": 1, "mip_max_nodes": 500}
    return optimise(build(fewest_days, allowed), seconds, gap=1, options=limits).found
