"""The best stock and deliveries for a given assignment."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from ..core.solver import Compiled, values_of
from .formulation import build_for
from .problem import LockdownProblem
from .reserve import Exposure, least_stocks

# The time that this may take, whatever is left on the clock.
SECONDS = 30


@dataclass(frozen=True, eq=False)
class Stocking:
    """`links` and `shares` have a row for each centre; `delivered` has one for each link, in row order.

    Costs are in the problem's scaled weights. `risks` is each centre's part of the risk, under a confidence.
    """

    links: np.ndarray
    shares: np.ndarray
    stock: np.ndarray
    refused: np.ndarray
    delivered: np.ndarray
    cost: float
    cost_before_reserve: float
    risks: np.ndarray | None = None


def stock_up(
    problem: LockdownProblem, links: np.ndarray, shares: np.ndarray, exposures: list[Exposure] | None = None
) -> Stocking | None:
    """None if the assignment cannot work. With `exposures`, the stock reaches the settings' confidence."""
    model, risks = build_for(problem, links), None
    # Of equally good plans, the one with the least stock beforehand wins, and then the least waiting.
    weights = [weight for weight in problem.weights[:3] if weight]
    scale = 1000 / max(min(weights, default=1), 1e-5)
    model.weighted_sum.deactivate()
    model.with_ties_settled = pyo.Objective(
        expr=scale * model.weighted_sum.expr + 1e-2 * model.beforehand + 1e-5 * model.waiting
    )
    program, beforehand = Compiled(model), [model.stock[i, 0] for i in model.centres]
    if program.solve(SECONDS, relax=True).status != "optimal":
        return None
    cost_before_reserve = pyo.value(model.weighted_sum)
    if exposures and problem.settings.confidence:
        anyway = np.array([held.value for held in beforehand])
        if (reserve := least_stocks(exposures, anyway, problem.settings.confidence)) is None:
            return None
        floors, risks = reserve
        program.set_bounds(beforehand, np.minimum(floors, problem.capacity), problem.capacity)
        if program.solve(SECONDS, relax=True).status != "optimal":
            return None
    stock = values_of(model.stock).reshape(len(links), -1)
    if hasattr(model, "delivered"):
        delivered = values_of(model.delivered).reshape(links.sum(), -1)
    else:
        delivered = _share_out(problem, links, values_of(model.backlog).reshape(stock.shape))
    turned_away = np.zeros(stock.shape)
    if problem.settings.refuse_surplus:
        # It costs the same to refuse goods early, but a centre does so only once it is full.
        stock[:, 1:] += values_of(model.refused).reshape(len(links), -1).cumsum(axis=1)
        turned_away = np.maximum.accumulate((stock - problem.capacity[:, None]).clip(min=0), axis=1)
    return Stocking(
        links,
        shares,
        (stock - turned_away).clip(min=0),
        np.diff(turned_away, prepend=0).round(6),
        np.where(delivered > 1e-9, delivered, 0),
        pyo.value(model.weighted_sum),
        cost_before_reserve,
        risks,
    )


def _share_out(problem: LockdownProblem, links: np.ndarray, centre_backlog: np.ndarray) -> np.ndarray:
    """Deliveries by link and day. A backlog falls on each community in proportion to what it may be owed."""
    centre = links.argmax(axis=0)
    owed, delivered = np.zeros(len(centre)), np.zeros(problem.demand.shape)
    for day, demand in enumerate(problem.demand.T):
        may_owe = owed + (1 - problem.settings.min_share) * demand
        total = np.bincount(centre, may_owe, len(links))
        used = np.divide(centre_backlog[:, day + 1], total, out=np.zeros(len(total)), where=total > 0)
        now_owed = may_owe * used.clip(0, 1)[centre]
        delivered[:, day], owed = demand + owed - now_owed, now_owed
    return delivered[np.nonzero(links)[1]]
