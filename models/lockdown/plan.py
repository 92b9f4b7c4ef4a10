"""Solves the lockdown model and turns the solution into tables."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from ..core.case import Case
from ..core.plan import Plan
from ..core.solver import JUST_BRANCH, Outcome, optimise, relative_gap, status_at, values_of
from ..core.watch import Clock
from .formulation import build
from .inputs import LockdownSettings
from .problem import LockdownProblem
from .reasons import cause_in_totals, reasons_for_no_plan

# Up to this many links, plain branching beats HiGHS's heuristics.
FEW_LINKS = 150


def find_plan(case: Case, settings: LockdownSettings, clock: Clock) -> Plan:
    problem = LockdownProblem.of(case, settings)
    model, outcome = (
        (None, Outcome("infeasible")) if cause_in_totals(problem) else _solve(problem, clock.left)
    )
    if outcome.status == "infeasible":
        return Plan.infeasible(*reasons_for_no_plan(case, problem, _has_plan, Clock(min(clock.left, 5))))
    if not outcome.found:
        return Plan.timeout()
    return _read(problem, model, outcome)


def _solve(problem: LockdownProblem, seconds: float) -> tuple[pyo.ConcreteModel, Outcome]:
    settings, model = problem.settings, build(problem)
    options = dict(JUST_BRANCH) if problem.km.size <= FEW_LINKS else {}
    if not settings.shared_supply:
        options["presolve"] = "off"  # it would substitute the count of communities away
    return model, optimise(model, 0.95 * seconds, gap=settings.gap, seed=settings.seed, options=options)


def _has_plan(problem: LockdownProblem, seconds: float) -> bool:
    options = {"mip_max_improving_sols": 1, "presolve": "off"}
    return optimise(build(problem), seconds, gap=1, options=options).found


def _read(problem: LockdownProblem, model: pyo.ConcreteModel, outcome: Outcome) -> Plan:
    settings = problem.settings
    # With the links rounded, the quantities no longer lean on the solver's tolerance.
    model.supplies.fix()
    objective = optimise(model, 10, relax=True).objective
    links = values_of(model.supplies).reshape(problem.km.shape) > 0.5
    stock = values_of(model.stock).reshape(len(links), -1).clip(min=0)
    if settings.shared_supply:
        delivered = values_of(model.delivered).reshape(*links.shape, -1)
    else:
        delivered = _share_out(problem, links, values_of(model.backlog).reshape(stock.shape))
    delivered = np.where(delivered > 1e-9, delivered, 0)
    backlog = (problem.demand - delivered.sum(axis=0)).cumsum(axis=1).round(6).clip(min=0)
    on_time = np.minimum(delivered.sum(axis=0), problem.demand)
    asked = problem.demand > 0
    metrics = {
        "safety_stock": stock[:, 0].sum(),
        "backlog": backlog.sum(),
        "inventory": stock[:, 1:].sum(),
        "distance": problem.km[links].sum(),
        "mean_km": problem.km[links].mean(),
        "demand": problem.demand.sum(),
        "owed_at_end": backlog[:, -1].sum(),
        "days_with_backlog": int((backlog.sum(axis=0) > 1e-3).sum()),
        "lowest_share": (on_time[asked] / problem.demand[asked]).min(initial=1).round(6),
    }
    gap = relative_gap(objective, min(max(outcome.bound, 0), objective), 1e-3)
    status = "optimal" if outcome.status == "optimal" else status_at(gap, settings.gap)
    return Plan(status, objective, gap, metrics, _tables(problem, links, stock, delivered, backlog))


def _share_out(problem: LockdownProblem, links: np.ndarray, centre_backlog: np.ndarray) -> np.ndarray:
    """Deliveries by centre, community and day.

    A backlog falls on each in proportion to what it may be owed.
    """
    centre = links.argmax(axis=0)
    owed, delivered = np.zeros(len(centre)), np.zeros(problem.demand.shape)
    for day, demand in enumerate(problem.demand.T):
        may_owe = owed + (1 - problem.settings.min_share) * demand
        total = links @ may_owe
        used = np.divide(centre_backlog[:, day + 1], total, out=np.zeros(len(total)), where=total > 0)
        now_owed = may_owe * used.clip(0, 1)[centre]
        delivered[:, day], owed = demand + owed - now_owed, now_owed
    return np.asarray(links[:, :, None] * delivered)


def _tables(
    problem: LockdownProblem, links: np.ndarray, stock: np.ndarray, delivered: np.ndarray, backlog: np.ndarray
) -> dict[str, pd.DataFrame]:
    centres, communities = np.array(problem.centres, object), np.array(problem.communities, object)
    j, i = np.nonzero(links.T)
    assignment = pd.DataFrame({"community": communities[j], "centre": centres[i], "km": problem.km[i, j]})
    i, t = np.indices(stock.shape).reshape(2, -1)
    held = pd.DataFrame({"centre": centres[i], "day": t, "quantity": stock[i, t]})
    i, j, t = np.nonzero(delivered)
    deliveries = pd.DataFrame(
        {"centre": centres[i], "community": communities[j], "day": t + 1, "quantity": delivered[i, j, t]}
    )
    daily = {
        "day": np.arange(1, problem.settings.days + 1),
        "demand": problem.demand.sum(axis=0),
        "replenishment": problem.replenishment.sum(axis=0),
        "deliveries": delivered.sum(axis=(0, 1)),
        "stock": stock[:, 1:].sum(axis=0),
        "backlog": backlog.sum(axis=0),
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
