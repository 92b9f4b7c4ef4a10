"""The study's Eq. 1-9 with the days summed out.

Days are interchangeable, so one count of days open for each market and one flow for each pair is exact.
"""

import numpy as np
import pyomo.environ as pyo

from .problem import MarketProblem


def build(problem: MarketProblem, listed: np.ndarray, days: np.ndarray | None = None) -> pyo.ConcreteModel:
    """Only the `listed` pairs get a flow. With `days`, the days open are given and only flows are left.

    The others are stood in for by `unlisted`: any number of households, at the cost of the cheapest
    pair left out. That can only flatter a plan, so this model's bound holds for the whole problem.
    With `days`, `unlisted` is only a dear last resort, which keeps the model feasible.
    """
    settings = problem.settings
    households, capacity = problem.households.tolist(), problem.room.tolist()
    pairs = [tuple(pair) for pair in np.argwhere(listed).tolist()]
    unlisted_cost = np.where(listed, np.inf, problem.visit_cost).min(axis=1)
    if days is not None:
        unlisted_cost += 1000 * (1 + problem.visit_cost[listed].max())

    model = pyo.ConcreteModel()
    model.markets = pyo.RangeSet(0, len(capacity) - 1)
    model.homes = pyo.RangeSet(0, len(households) - 1)
    fewest, most = days_worth_trying(problem) if days is None else (days, days)  # Eq. 5 and 9
    model.days_open = pyo.Var(
        model.markets, domain=pyo.Integers, bounds=lambda _, m: (int(fewest[m]), int(most[m]))
    )
    model.sent = pyo.Var(pairs, bounds=lambda _, k, m: (0, households[k]))
    model.unlisted = pyo.Var(np.flatnonzero(np.isfinite(unlisted_cost)).tolist(), domain=pyo.NonNegativeReals)
    days_open, sent, unlisted = model.days_open, model.sent, model.unlisted

    model.weighted_sum = pyo.Objective(  # Eq. 1-4
        expr=sum(cost * days_open[m] for m, cost in enumerate(problem.day_cost.tolist()))
        + sum(
            cost * sent[pair] for pair, cost in zip(pairs, problem.visit_cost[listed].tolist(), strict=True)
        )
        + sum(float(unlisted_cost[k]) * unlisted[k] for k in unlisted)
    )

    @model.Constraint(pairs)
    def visits_go_to_open_markets(_: pyo.Model, k: int, m: int) -> object:  # Eq. 6
        if fewest[m] > 0:
            return pyo.Constraint.Skip
        return sent[k, m] <= households[k] * days_open[m]

    @model.Constraint(model.homes)
    def every_household_shops_once(_: pyo.Model, k: int) -> object:  # Eq. 7
        elsewhere = unlisted[k] if np.isfinite(unlisted_cost[k]) else 0
        return (sum(sent[k, m] for m in np.flatnonzero(listed[k]).tolist()) + elsewhere, households[k])

    @model.Constraint(model.markets)
    def capacity_holds(_: pyo.Model, m: int) -> object:  # Eq. 8
        shoppers = sum(sent[k, m] for k in np.flatnonzero(listed[:, m]).tolist())
        return shoppers - capacity[m] * days_open[m] <= 0

    if not settings.idle_days:
        # A market that unlisted pairs could fill goes unasked, which again can only flatter.
        all_listed = (listed == np.isfinite(problem.visit_cost)).all(axis=0)

        @model.Constraint(np.flatnonzero(all_listed if days is None else days > 0).tolist())
        def no_day_is_idle(_: pyo.Model, m: int) -> object:
            shoppers = sum(sent[k, m] for k in np.flatnonzero(listed[:, m]).tolist())
            return (0, shoppers - days_open[m], None)

    # Implied by Eq. 7 and 8, but it gives the solver a knapsack to cut on.
    model.the_city_has_room = pyo.Constraint(
        expr=sum(room * days_open[m] for m, room in enumerate(capacity)) >= sum(households)
    )
    if settings.max_market_days is not None:
        model.market_days_are_few_enough = pyo.Constraint(
            expr=sum(days_open.values()) <= settings.max_market_days
        )
    return model


def days_worth_trying(problem: MarketProblem) -> tuple[np.ndarray, np.ndarray]:
    settings = problem.settings
    # Where the reward for spare room outweighs the cost of a day, every day pays.
    always = (problem.day_cost < 0) & (settings.max_market_days is None and settings.idle_days)
    return np.where(always, settings.days, settings.min_open_days), np.full(len(always), settings.days)
