"""The lockdown study's formulation with a delivery for each link and day (Eq. 1-8), and random cases."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from lumbung.models import Case, Plan
from lumbung.models.core.distance import road_km
from lumbung.models.core.solver import Outcome, optimise
from lumbung.models.lockdown import LockdownSettings
from lumbung.models.lockdown.analysis import draw_tables

from .places import scatter


def random_case(seed: int, centres: int, communities: int, days: int = 28) -> dict[str, pd.DataFrame]:
    """The study's distributions, with supply and storage in step with the communities for each centre."""
    rng, load = np.random.default_rng(seed), communities / centres / (20 / 3)
    span = 2 * math.sqrt(communities)
    sites, homes = scatter(rng, "Centre", centres, span), scatter(rng, "Community", communities, span)
    supply = (round(400 * load), round(600 * load))
    drawn = draw_tables(sites["name"].tolist(), homes["name"].tolist(), seed, days, supply=supply)
    return {"centres": sites.assign(capacity=round(5000 * load)), "communities": homes, **drawn}


def solve_study(case: Case, settings: LockdownSettings, seconds: float = 60) -> Outcome:
    centres, communities = case["centres"]["name"].tolist(), case["communities"]["name"].tolist()
    days = range(1, settings.days + 1)
    d = (case["demand"].set_index(["community", "day"])["quantity"] * settings.demand_scale).to_dict()
    a = (
        case["replenishment"].set_index(["centre", "day"])["quantity"] * settings.replenishment_scale
    ).to_dict()
    room = (case["centres"].set_index("name")["capacity"] * settings.storage_scale).to_dict()
    km = road_km(case["centres"], case["communities"], settings.detour, case.get("distances"))
    s = dict(zip(product(centres, communities), km.ravel().tolist(), strict=True))
    no_road = {pair for pair in s if math.isinf(s[pair])}
    asked = {(j, t): sum(d[j, u] for u in days[:t]) for j in communities for t in days}

    model = pyo.ConcreteModel()
    link = model.link = pyo.Var(centres, communities, domain=pyo.Binary)
    x = model.x = pyo.Var(centres, communities, days, domain=pyo.NonNegativeReals)
    h = model.h = pyo.Var(centres, [0, *days], bounds=lambda _, i, t: (0, room[i]))  # Eq. 8
    away = model.away = pyo.Var(centres, days, bounds=(0, None if settings.refuse_surplus else 0))
    got = {(j, t): sum(x[i, j, u] for i in centres for u in days[:t]) for j, t in asked}
    model.objective = pyo.Objective(  # Eq. 1
        expr=settings.weight_shortage * sum(asked[cell] - got[cell] for cell in asked)
        + settings.weight_safety_stock * sum(h[i, 0] for i in centres)
        + settings.weight_inventory * sum(h[i, t] + sum(away[i, u] for u in days[:t]) for i, t in away)
        + settings.weight_distance * sum(s[pair] * link[pair] for pair in link if pair not in no_road)
    )
    rules = model.rules = pyo.ConstraintList()
    for pair in no_road:
        rules.add(link[pair] == 0)
    for j in communities:
        rules.add((1, sum(link[i, j] for i in centres), None if settings.shared_supply else 1))  # Eq. 2
        if settings.clear_backlog:
            rules.add(got[j, settings.days] == asked[j, settings.days])
    for i, j, t in x:
        rules.add(x[i, j, t] <= asked[j, t] * link[i, j])  # Eq. 3
    for j, t in asked:
        rules.add(sum(x[i, j, t] for i in centres) >= settings.min_share * d[j, t])  # Eq. 4
        rules.add(got[j, t] <= asked[j, t])  # Eq. 5
    for i, t in product(centres, days):
        sent = sum(x[i, j, t] for j in communities)
        rules.add(h[i, t] == h[i, t - 1] + a[i, t] - away[i, t] - sent)  # Eq. 6
        rules.add(h[i, t - 1] + a[i, t] >= sent)  # Eq. 7
        if settings.delivery_limit is not None:
            rules.add(sent <= settings.delivery_limit)
    return optimise(model, seconds, gap=settings.gap)


def chance_to_cope(case: Case, settings: LockdownSettings, plan: Plan, draws: int = 8000) -> float:
    """How often all centres give the guaranteed share through the shock, on draws of its own."""
    rng, copes = np.random.default_rng(2022), np.ones(draws, bool)
    demand, arriving = (
        case[name].pivot(index=place, columns="day", values="quantity")
        for name, place in (("demand", "community"), ("replenishment", "centre"))
    )
    known, stocks = demand.shape[1], plan["stock"].query("day == 0").set_index("centre")["quantity"]
    for centre, room in zip(case["centres"]["name"], case["centres"]["capacity"], strict=True):
        own = plan["assignment"][plan["assignment"]["centre"] == centre].set_index("community")
        asked = demand.loc[own.index].mul(own.get("share_in_shock", 1), axis=0).sum().to_numpy()
        stock = np.full(draws, stocks[centre])
        for day in range(settings.days + settings.extra_days):
            like = day if day < known else rng.integers(known - 7, known, draws)
            due = settings.min_share * asked[like] * rng.uniform(1, 1 + 2 * settings.demand_rise, draws)
            stock += arriving.loc[centre].to_numpy()[like] * (rng.random(draws) >= settings.failure_chance)
            copes &= due <= np.minimum(stock, settings.delivery_limit or np.inf)
            stock = np.minimum(stock - due, room * settings.storage_scale)
    return float(copes.mean())
