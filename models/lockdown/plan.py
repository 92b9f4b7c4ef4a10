"""Solves the lockdown model and turns the solution into tables."""

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan
from ..core.solver import status_at
from ..core.watch import Clock, watcher
from .inputs import LockdownSettings
from .problem import LockdownProblem
from .reasons import cause_in_totals, reasons_for_no_plan
from .search import FEW_LINKS as FEW_LINKS
from .search import Search
from .shock import measure_confidence
from .stocking import Stocking

REMEDY_SECONDS = 20


def find_plan(case: Case, settings: LockdownSettings, clock: Clock, explain: bool = True) -> Plan:
    problem, report = LockdownProblem.of(case, settings), watcher().on_plan
    if not cause_in_totals(problem):
        search = Search(problem, clock, report and (lambda so_far: report(_read(so_far))))
        search.find_best()
        if search.best:
            return _read(search)
        if search.out_of_time:
            return Plan.timeout()
    if not explain:
        return Plan.infeasible()
    remedy_clock = Clock(min(clock.left, REMEDY_SECONDS))
    return Plan.infeasible(*reasons_for_no_plan(case, problem, _has_plan, remedy_clock))


def _has_plan(problem: LockdownProblem, seconds: float) -> bool | None:
    search = Search(problem, Clock(seconds))
    search.find_first()
    return True if search.best else False if search.impossible else None


def _read(search: Search) -> Plan:
    problem, settings, best = search.problem, search.settings, search.best
    assert best is not None
    received = np.zeros(problem.demand.shape)
    np.add.at(received, np.nonzero(best.links)[1], best.delivered)
    backlog = (problem.demand - received).cumsum(axis=1)
    backlog[backlog < 1e-6] = 0
    asked = problem.demand > 0
    metrics = {
        "safety_stock": best.stock[:, 0].sum(),
        "backlog": backlog.sum(),
        "inventory": best.stock[:, 1:].sum(),
        "distance": problem.km[best.links].sum(),
        "mean_km": problem.km[best.links].mean(),
        "demand": problem.demand.sum(),
        "owed_at_end": backlog[:, -1].sum(),
        "days_with_backlog": int((backlog.sum(axis=0) > 1e-3).sum()),
        "lowest_share": (received[asked] / problem.demand[asked]).min(initial=1).round(6),
        "refused": best.refused.sum(),
    }
    if settings.confidence:
        metrics["measured_confidence"] = measure_confidence(problem, best.shares, best.stock[:, 0])
    objective, tables = best.cost * problem.weight_scale, _tables(problem, best, backlog)
    return Plan(status_at(search.gap, settings.gap), objective, search.gap, metrics, tables)


def _tables(problem: LockdownProblem, best: Stocking, backlog: np.ndarray) -> dict[str, pd.DataFrame]:
    centres, communities = np.array(problem.centres, object), np.array(problem.communities, object)
    j, i = np.nonzero(best.links.T)
    assignment = pd.DataFrame({"community": communities[j], "centre": centres[i], "km": problem.km[i, j]})
    if problem.settings.confidence and problem.settings.shared_supply:
        assignment["share_in_shock"] = best.shares[i, j]
    i, t = np.indices(best.stock.shape).reshape(2, -1)
    held = pd.DataFrame(
        {"centre": centres[i], "day": t, "quantity": best.stock[i, t], "refused": best.refused[i, t]}
    )
    link, t = np.nonzero(best.delivered)
    i, j = np.argwhere(best.links)[link].T
    deliveries = pd.DataFrame(
        {"centre": centres[i], "community": communities[j], "day": t + 1, "quantity": best.delivered[link, t]}
    )
    daily = {
        "day": np.arange(1, problem.settings.days + 1),
        "demand": problem.demand.sum(axis=0),
        "replenishment": problem.replenishment.sum(axis=0),
        "deliveries": best.delivered.sum(axis=0),
        "stock": best.stock[:, 1:].sum(axis=0),
        "backlog": backlog.sum(axis=0),
        "refused": best.refused[:, 1:].sum(axis=0),
    }
    waiting = {
        "community": communities,
        "demand": problem.demand.sum(axis=1),
        "backlog": backlog.sum(axis=1),
        "owed_at_end": backlog[:, -1],
    }
    return {
        "assignment": assignment,
        "stock": held,
        "deliveries": deliveries,
        "daily": pd.DataFrame(daily),
        "waiting": pd.DataFrame(waiting),
    }
