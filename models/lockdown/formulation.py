"""The study's Eq. 1-8, with the backlog as a variable.

With one centre for each community, one backlog for each centre and day is exact, and the deliveries
to communities are worked out afterwards. Shared supply needs them in the model.
Costs are in the problem's scaled weights. Only the `listed` links may be used: by default, all with a road.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .problem import LockdownProblem

# An expression for a centre and a day.
Daily = Callable[[int, int], Any]


def build(problem: LockdownProblem, listed: np.ndarray | None = None) -> pyo.ConcreteModel:
    """The whole problem, but for the reserve."""
    if not problem.settings.shared_supply:
        return build_single(problem, listed)
    model = _start(problem, listed)
    model.supplies = pyo.Var(model.links, domain=pyo.Binary)

    @model.Constraint(model.communities)
    def every_community_has_a_centre(_: pyo.Model, j: int) -> object:  # Eq. 2, relaxed
        return sum(model.supplies[i, j] for i in model.centres_of[j]) >= 1

    sent = _deliveries_by_link(model, problem)
    most_owed = (
        problem.settings.min_share * problem.demand
        + (1 - problem.settings.min_share) * np.cumsum(problem.demand, axis=1)
    ).tolist()

    @model.Constraint(model.links)
    def deliveries_use_links(_: pyo.Model, i: int, j: int) -> object:  # Eq. 3, over all days
        total = sum(model.delivered[i, j, t] for t in model.days)
        return total <= float(problem.demand[j].sum()) * model.supplies[i, j]

    @model.Constraint(model.links, model.days)
    def each_delivery_uses_a_link(_: pyo.Model, i: int, j: int, t: int) -> object:  # Eq. 3
        return model.delivered[i, j, t] <= most_owed[j][t - 1] * model.supplies[i, j]

    return _finish(model, problem, sent, dict(model.supplies.items()))


def build_single(problem: LockdownProblem, listed: np.ndarray | None = None) -> pyo.ConcreteModel:
    """One centre for each community."""
    model = _start(problem, listed)
    model.supplies = pyo.Var(model.links, domain=pyo.Binary)

    @model.Constraint(model.communities)
    def every_community_has_one_centre(_: pyo.Model, j: int) -> object:  # Eq. 2
        return sum(model.supplies[i, j] for i in model.centres_of[j]) == 1

    sent = _deliveries_by_centre(model, problem, _demand_on(model, problem, model.supplies))
    return _finish(model, problem, sent, dict(model.supplies.items()))


def build_pooled(problem: LockdownProblem, listed: np.ndarray | None = None) -> pyo.ConcreteModel:
    """Shared supply, with one backlog for all communities that have several centres.

    That can only flatter a plan, so the bound holds for the whole problem. Few communities share,
    so it is nearly always tight, and the model is a fraction of the size.
    """
    model, may_wait = _start(problem, listed), 1 - problem.settings.min_share
    supplies = model.supplies = pyo.Var(model.links, domain=pyo.Binary)
    joins = model.joins = pyo.Var(model.links, domain=pyo.Binary)
    is_shared = model.is_shared = pyo.Var(model.communities, domain=pyo.Binary)
    model.shared_count = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.shared_are_counted = pyo.Constraint(expr=model.shared_count == sum(is_shared.values()))

    @model.Constraint(model.communities)
    def a_community_has_one_centre_or_shares(_: pyo.Model, j: int) -> object:
        return sum(supplies[i, j] for i in model.centres_of[j]) + is_shared[j] == 1

    @model.Constraint(model.communities)
    def sharing_takes_two(_: pyo.Model, j: int) -> object:
        return sum(joins[i, j] for i in model.centres_of[j]) >= 2 * is_shared[j]

    @model.Constraint(model.links)
    def only_shared_communities_are_joined(_: pyo.Model, i: int, j: int) -> object:
        return joins[i, j] <= is_shared[j]

    asked, reached = _demand_on(model, problem, supplies), _demand_on(model, problem, joins)
    alone = _deliveries_by_centre(model, problem, asked)
    totals = problem.demand.sum(axis=0).tolist()
    pooled = {t: totals[t - 1] - sum(asked(i, t) for i in model.centres) for t in model.days}
    owed = model.pooled_backlog = _backlog(problem, range(1))
    given = model.given = pyo.Var(model.centres, model.days, domain=pyo.NonNegativeReals)

    @model.Constraint(model.days)
    def pooled_backlog_adds_up(_: pyo.Model, t: int) -> object:
        return owed[0, t] == owed[0, t - 1] + pooled[t] - sum(given[i, t] for i in model.centres)

    @model.Constraint(model.days)
    def pooled_share_is_met(_: pyo.Model, t: int) -> object:
        return owed[0, t] - owed[0, t - 1] <= may_wait * pooled[t]

    @model.Constraint(model.centres, model.days)
    def others_give_what_a_centre_cannot_reach(_: pyo.Model, i: int, t: int) -> object:
        others = pooled[t] + owed[0, t - 1] - owed[0, t] - given[i, t]
        return others >= (1 - may_wait) * (pooled[t] - reached(i, t))

    used = {link: supplies[link] + joins[link] for link in model.links}
    return _finish(model, problem, lambda i, t: alone(i, t) + given[i, t], used, sum(owed.values()))


def build_for(problem: LockdownProblem, links: np.ndarray) -> pyo.ConcreteModel:
    """Stock and deliveries for a given assignment: a linear program."""
    model = _start(problem, links)
    if links.sum(axis=0).max() > 1:
        sent = _deliveries_by_link(model, problem)
    else:
        asked = (links @ problem.demand).tolist()
        sent = _deliveries_by_centre(model, problem, lambda i, t: asked[i][t - 1])
    return _finish(model, problem, sent, dict.fromkeys(model.links, 1))


def _start(problem: LockdownProblem, listed: np.ndarray | None) -> pyo.ConcreteModel:
    listed = np.isfinite(problem.km) if listed is None else listed
    model = pyo.ConcreteModel()
    model.centres = pyo.RangeSet(0, len(problem.centres) - 1)
    model.communities = pyo.RangeSet(0, len(problem.communities) - 1)
    model.days = pyo.RangeSet(1, problem.settings.days)
    model.links = pyo.Set(dimen=2, initialize=[tuple(link) for link in np.argwhere(listed).tolist()])
    model.communities_of = [np.flatnonzero(row).tolist() for row in listed]
    model.centres_of = [np.flatnonzero(column).tolist() for column in listed.T]
    return model


def _backlog(problem: LockdownProblem, places: Any) -> pyo.Var:
    settings = problem.settings
    nothing_owed = (0, settings.days) if settings.clear_backlog else (0,)
    # The lower bound is Eq. 5: nothing is delivered before it is asked for.
    return pyo.Var(
        places, range(settings.days + 1), bounds=lambda _, p, t: (0, 0 if t in nothing_owed else None)
    )


def _demand_on(model: pyo.ConcreteModel, problem: LockdownProblem, chosen: pyo.Var) -> Daily:
    """Eq. 3: the demand of the communities that are `chosen` for a centre."""
    model.add_component(f"demand_on_{chosen.name}", part := pyo.Block())
    # Branching on how many communities a centre has is what closes the gap once storage binds.
    part.count = pyo.Var(model.centres, domain=pyo.NonNegativeIntegers, bounds=(0, len(problem.communities)))
    part.communities_are_counted = pyo.Constraint(
        model.centres, rule=lambda _, i: sum(chosen[i, j] for j in model.communities_of[i]) == part.count[i]
    )
    in_step = problem.moves_in_step
    # Where demand moves in step, the average day stands for all.
    demand = (problem.demand.mean(axis=1, keepdims=True) if in_step else problem.demand).T.tolist()
    asked = part.asked = pyo.Var(model.centres, range(len(demand)), domain=pyo.NonNegativeReals)

    @part.Constraint(model.centres, range(len(demand)))
    def demand_follows_the_assignment(_: pyo.Block, i: int, day: int) -> object:
        return asked[i, day] == sum(demand[day][j] * chosen[i, j] for j in model.communities_of[i])

    if not in_step:
        return lambda i, t: asked[i, t - 1]
    curve = (problem.demand.mean(axis=0) / (problem.demand.mean() or 1)).tolist()
    return lambda i, t: curve[t - 1] * asked[i, 0]


def _deliveries_by_centre(model: pyo.ConcreteModel, problem: LockdownProblem, asked: Daily) -> Daily:
    backlog = model.backlog = _backlog(problem, model.centres)

    @model.Constraint(model.centres, model.days)
    def guaranteed_share_is_met(_: pyo.Model, i: int, t: int) -> object:  # Eq. 4
        return backlog[i, t] - backlog[i, t - 1] <= (1 - problem.settings.min_share) * asked(i, t)

    return lambda i, t: asked(i, t) + backlog[i, t - 1] - backlog[i, t]


def _deliveries_by_link(model: pyo.ConcreteModel, problem: LockdownProblem) -> Daily:
    demand = problem.demand.tolist()
    backlog = model.backlog = _backlog(problem, model.communities)
    delivered = model.delivered = pyo.Var(model.links, model.days, domain=pyo.NonNegativeReals)

    @model.Constraint(model.communities, model.days)
    def backlog_adds_up(_: pyo.Model, j: int, t: int) -> object:
        received = sum(delivered[i, j, t] for i in model.centres_of[j])
        return backlog[j, t] == backlog[j, t - 1] + demand[j][t - 1] - received

    @model.Constraint(model.communities, model.days)
    def guaranteed_share_is_met(_: pyo.Model, j: int, t: int) -> object:  # Eq. 4
        return backlog[j, t] - backlog[j, t - 1] <= (1 - problem.settings.min_share) * demand[j][t - 1]

    return lambda i, t: sum(delivered[i, j, t] for j in model.communities_of[i])


def _finish(
    model: pyo.ConcreteModel,
    problem: LockdownProblem,
    sent: Daily,
    used: Mapping[tuple[int, int], Any],
    more_backlog: Any = 0,
) -> pyo.ConcreteModel:
    """Adds the stock and the objective."""
    settings, weights = problem.settings, problem.weights
    model.used = used
    stock = model.stock = pyo.Var(  # Eq. 7 and 8 are the bounds
        model.centres, range(settings.days + 1), bounds=lambda _, i, t: (0, float(problem.capacity[i]))
    )
    arriving = problem.replenishment.tolist()
    refused = model.refused = pyo.Var(
        model.centres, model.days if settings.refuse_surplus else (), domain=pyo.NonNegativeReals
    )

    @model.Constraint(model.centres, model.days)
    def stock_adds_up(_: pyo.Model, i: int, t: int) -> object:  # Eq. 6
        taken = arriving[i][t - 1] - refused[i, t] if settings.refuse_surplus else arriving[i][t - 1]
        return stock[i, t] == stock[i, t - 1] + taken - sent(i, t)

    if settings.delivery_limit is not None:

        @model.Constraint(model.centres, model.days)
        def delivery_limit_holds(_: pyo.Model, i: int, t: int) -> object:
            total = sent(i, t)
            return pyo.Constraint.Skip if isinstance(total, int) else total <= settings.delivery_limit

    # What is turned away costs as if it were stored to the end, so that it never pays to waste goods.
    stored = sum(held for (_, t), held in stock.items() if t) + sum(
        (settings.days + 1 - t) * surplus for (_, t), surplus in refused.items()
    )
    model.waiting = pyo.Expression(expr=sum(model.backlog.values()) + more_backlog)
    model.beforehand = pyo.Expression(expr=sum(stock[i, 0] for i in model.centres))
    model.weighted_sum = pyo.Objective(  # Eq. 1
        expr=weights.shortage * model.waiting
        + weights.safety_stock * model.beforehand
        + weights.inventory * stored
        + sum(weights.distance * float(problem.km[link]) * use for link, use in used.items())
    )
    return model
