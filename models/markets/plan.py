"""Solves the markets model and turns the solution into tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from ..core.case import Case
from ..core.plan import Plan
from ..core.solver import JUST_BRANCH, Outcome, optimise, relative_gap, status_at, values_of
from ..core.watch import Clock
from .formulation import build
from .inputs import MarketSettings
from .problem import MarketProblem, measure
from .reasons import reasons_for_no_plan
from .weekdays import pick_weekdays, split_evenly

# Up to this many pairs all are listed. Beyond it, each neighbourhood starts with its cheapest few.
ALL_PAIRS = 6000
FIRST_CHOICES = 8
POLISH_NODES = 150
# The time that routing a finished schedule may take, whatever is left on the clock.
ROUTING_SECONDS = 10


def find_plan(case: Case, settings: MarketSettings, clock: Clock) -> Plan:
    problem = MarketProblem.of(case, settings)
    if reasons := reasons_for_no_plan(case, problem):
        return Plan.infeasible(*reasons)
    # The objective passes through zero, so the gap is relative to at least a hundredth of the visits' cost.
    floor = max(0.01 * float(problem.visit_cost.min(axis=1) @ problem.households), 1e-6)
    choices = _Choices(problem)
    small = choices.listed().sum() == np.isfinite(problem.visit_cost).sum()
    options = {**(JUST_BRANCH if small else {}), "mip_abs_gap": settings.gap * floor}
    best: tuple[float, np.ndarray, np.ndarray] | None = None
    bound = -np.inf

    def consider(days: np.ndarray) -> None:
        nonlocal best
        if (sent := _route(problem, days)) is not None:
            cost = float(problem.day_cost @ days + (problem.visit_cost[sent > 0] * sent[sent > 0]).sum())
            if best is None or cost < best[0]:
                best = cost, days, sent

    if not small:
        model, relaxed = choices.solve_relaxed(clock)
        if relaxed.status == "optimal":
            bound, start = relaxed.bound, np.ceil(values_of(model.days_open) - 1e-6).astype(int)
            if settings.max_market_days is None or start.sum() <= settings.max_market_days:
                consider(start)
    # Plans within the gap can differ by a market-day, so a small case gets a short try at the very best.
    polish = small
    while True:
        model = build(problem, choices.listed())
        if best is not None:
            model.days_open.set_values(dict(enumerate(best[1].tolist())))
        outcome = optimise(
            model,
            0.93 * clock.left,
            gap=settings.gap / 1000 if polish else settings.gap,
            seed=settings.seed,
            warm_start=bool(best),
            options={**JUST_BRANCH, "mip_max_nodes": POLISH_NODES} if polish else options,
        )
        if outcome.status == "infeasible":
            return Plan.infeasible(*reasons_for_no_plan(case, problem, proven=True))
        bound = max(bound, outcome.bound)
        if outcome.found:
            consider(values_of(model.days_open).astype(int))
        proven = best is not None and relative_gap(best[0], bound, floor) <= settings.gap
        if proven or not (polish or (outcome.status == "optimal" and choices.widen(model))):
            break
        polish = False
    if best is None:
        return Plan.timeout()
    objective, days, sent = best
    gap = relative_gap(objective, min(bound, objective), floor)
    tables = _tables(problem, days, sent)
    return Plan(status_at(gap, settings.gap), objective, gap, measure(problem, days, sent), tables)


class _Choices:
    """How many of its cheapest markets each neighbourhood may use. It grows where that proves too few."""

    def __init__(self, problem: MarketProblem) -> None:
        self._problem = problem
        cost = problem.visit_cost
        self._rank = cost.argsort(axis=1, kind="stable").argsort(axis=1)
        self._count = np.full(len(cost), cost.shape[1] if cost.size <= ALL_PAIRS else FIRST_CHOICES)

    def listed(self) -> np.ndarray:
        listed: np.ndarray = (self._rank < self._count[:, None]) & np.isfinite(self._problem.visit_cost)
        return listed

    def widen(self, model: pyo.ConcreteModel) -> bool:
        cramped = [home for home, sent in model.unlisted.items() if (sent.value or 0) > 1e-6]
        self._count[cramped] *= 2
        return bool(cramped)

    def solve_relaxed(
        self, clock: Clock, days: np.ndarray | None = None
    ) -> tuple[pyo.ConcreteModel, Outcome]:
        while True:
            model = build(self._problem, self.listed(), days)
            outcome = optimise(model, clock.left, relax=True)
            if outcome.status != "optimal" or not self.widen(model):
                return model, outcome


def _route(problem: MarketProblem, days: np.ndarray) -> np.ndarray | None:
    """The best flows for given days open. A transport problem's vertices are whole, so these are too."""
    # Where the weights leave it open, the shorter trip wins.
    tie_break = 1e-6 * problem.km if problem.settings.weight_distance == 0 else 0
    cost = np.where(days > 0, problem.visit_cost + tie_break, np.inf)
    if not np.isfinite(cost).any(axis=1).all():
        return None
    model, outcome = _Choices(replace(problem, visit_cost=cost)).solve_relaxed(Clock(ROUTING_SECONDS), days)
    if outcome.status != "optimal":
        return None
    sent = np.zeros(cost.shape, int)
    for pair, flow in model.sent.items():
        sent[pair] = round(flow.value)
    return sent


def _tables(problem: MarketProblem, days: np.ndarray, sent: np.ndarray) -> dict[str, pd.DataFrame]:
    markets, homes = problem.markets["name"].tolist(), problem.neighbourhoods["name"].tolist()
    weekdays = pick_weekdays(days, sent.sum(axis=0), problem.settings.days)
    schedule, visits = [], []
    for m, open_on in weekdays.items():
        senders = np.flatnonzero(sent[:, m]).tolist()
        for day, group in zip(open_on, split_evenly(sent[senders, m].tolist(), len(open_on)), strict=True):
            shoppers, room = sum(group.values()), int(problem.capacity[m])
            schedule.append((markets[m], day + 1, shoppers, room, shoppers / room))
            visits += [
                (homes[senders[i]], markets[m], day + 1, count, problem.km[senders[i], m])
                for i, count in group.items()
            ]
    visit_table = pd.DataFrame(visits, columns=["neighbourhood", "market", "day", "households", "km"])
    return {
        "schedule": pd.DataFrame(schedule, columns=["market", "day", "shoppers", "capacity", "fullness"]),
        "visits": visit_table.sort_values(["neighbourhood", "day", "market"], ignore_index=True),
    }
