"""The study's Eq. 1-8, with the backlog as a variable.

With one centre for each community, one backlog for each centre and day is exact, and the deliveries
to communities are worked out afterwards. Shared supply needs them in the model.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .problem import LockdownProblem


def build(problem: LockdownProblem) -> pyo.ConcreteModel:
    settings = problem.settings
    model = pyo.ConcreteModel()
    model.centres = pyo.RangeSet(0, len(problem.centres) - 1)
    model.communities = pyo.RangeSet(0, len(problem.communities) - 1)
    model.days = pyo.RangeSet(1, settings.days)
    model.supplies = pyo.Var(model.centres, model.communities, domain=pyo.Binary)
    model.stock = pyo.Var(  # Eq. 7 and 8 are the bounds
        model.centres, range(settings.days + 1), bounds=lambda _, i, t: (0, float(problem.capacity[i]))
    )
    sent = _shared_supply(model, problem) if settings.shared_supply else _single_supply(model, problem)
    stock = model.stock

    @model.Constraint(model.centres, model.days)
    def stock_adds_up(_: pyo.Model, i: int, t: int) -> object:  # Eq. 6
        return stock[i, t] == stock[i, t - 1] + float(problem.replenishment[i, t - 1]) - sent(i, t)

    if settings.delivery_limit is not None:

        @model.Constraint(model.centres, model.days)
        def delivery_limit_holds(_: pyo.Model, i: int, t: int) -> object:
            return sent(i, t) <= settings.delivery_limit

    model.weighted_sum = pyo.Objective(  # Eq. 1
        expr=settings.weight_shortage * sum(model.backlog.values())
        + sum(
            (settings.weight_inventory if t else settings.weight_safety_stock) * held
            for (_, t), held in stock.items()
        )
        + sum(
            settings.weight_distance * float(problem.km[link]) * used for link, used in model.supplies.items()
        )
    )
    return model


def _backlog(problem: LockdownProblem, places: pyo.RangeSet) -> pyo.Var:
    settings = problem.settings
    nothing_owed = (0, settings.days) if settings.clear_backlog else (0,)
    # The lower bound is Eq. 5: nothing is delivered before it is asked for.
    return pyo.Var(
        places, range(settings.days + 1), bounds=lambda _, p, t: (0, 0 if t in nothing_owed else None)
    )


def _single_supply(model: pyo.ConcreteModel, problem: LockdownProblem) -> Callable[[int, int], Any]:
    supplies, demand = model.supplies, problem.demand.tolist()
    backlog = model.backlog = _backlog(problem, model.centres)
    asked = model.asked = pyo.Var(model.centres, model.days, domain=pyo.NonNegativeReals)
    # Branching on how many communities a centre has is what closes the gap once storage binds.
    model.served = pyo.Var(model.centres, domain=pyo.NonNegativeIntegers, bounds=(0, len(demand)))

    @model.Constraint(model.communities)
    def every_community_has_one_centre(_: pyo.Model, j: int) -> object:  # Eq. 2
        return sum(supplies[i, j] for i in model.centres) == 1

    @model.Constraint(model.centres)
    def communities_are_counted(_: pyo.Model, i: int) -> object:
        return sum(supplies[i, j] for j in model.communities) == model.served[i]

    @model.Constraint(model.centres, model.days)
    def demand_follows_the_assignment(_: pyo.Model, i: int, t: int) -> object:  # Eq. 3
        return asked[i, t] == sum(demand[j][t - 1] * supplies[i, j] for j in model.communities)

    @model.Constraint(model.centres, model.days)
    def guaranteed_share_is_met(_: pyo.Model, i: int, t: int) -> object:  # Eq. 4
        return backlog[i, t] - backlog[i, t - 1] <= (1 - problem.settings.min_share) * asked[i, t]

    return lambda i, t: asked[i, t] + backlog[i, t - 1] - backlog[i, t]


def _shared_supply(model: pyo.ConcreteModel, problem: LockdownProblem) -> Callable[[int, int], Any]:
    supplies, demand, share = model.supplies, problem.demand.tolist(), problem.settings.min_share
    backlog = model.backlog = _backlog(problem, model.communities)
    delivered = model.delivered = pyo.Var(
        model.centres, model.communities, model.days, domain=pyo.NonNegativeReals
    )
    most_owed = (share * problem.demand + (1 - share) * np.cumsum(problem.demand, axis=1)).tolist()

    @model.Constraint(model.communities)
    def every_community_has_a_centre(_: pyo.Model, j: int) -> object:  # Eq. 2, relaxed
        return sum(supplies[i, j] for i in model.centres) >= 1

    @model.Constraint(model.centres, model.communities)
    def deliveries_use_links(_: pyo.Model, i: int, j: int) -> object:  # Eq. 3, over all days
        return sum(delivered[i, j, t] for t in model.days) <= sum(demand[j]) * supplies[i, j]

    @model.Constraint(model.centres, model.communities, model.days)
    def each_delivery_uses_a_link(_: pyo.Model, i: int, j: int, t: int) -> object:  # Eq. 3
        return delivered[i, j, t] <= most_owed[j][t - 1] * supplies[i, j]

    @model.Constraint(model.communities, model.days)
    def backlog_adds_up(_: pyo.Model, j: int, t: int) -> object:
        return backlog[j, t] == backlog[j, t - 1] + demand[j][t - 1] - sum(
            delivered[i, j, t] for i in model.centres
        )

    @model.Constraint(model.communities, model.days)
    def guaranteed_share_is_met(_: pyo.Model, j: int, t: int) -> object:  # Eq. 4
        return backlog[j, t] - backlog[j, t - 1] <= (1 - share) * demand[j][t - 1]

    return lambda i, t: sum(delivered[i, j, t] for j in model.communities)
