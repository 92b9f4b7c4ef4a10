"""The lockdown study's formulation with a delivery for each link and day (Eq. 1-8), and random cases."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from lumbung.models import Case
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
    asked = {(j, t): sum(d[j, u] for u in days[:t]) for j in communities for t in days}

    model = pyo.ConcreteModel()
    link = model.link = pyo.Var(centres, communities, domain=pyo.Binary)
    x = model.x = pyo.Var(centres, communities, days, domain=pyo.NonNegativeReals)
    h = model.h = pyo.Var(centres, [0, *days], bounds=lambda _, i, t: (0, room[i]))  # Eq. 8
    got = {(j, t): sum(x[i, j, u] for i in centres for u in days[:t]) for j, t in asked}
    model.objective = pyo.Objective(  # Eq. 1
        expr=settings.weight_shortage * sum(asked[cell] - got[cell] for cell in asked)
        + settings.weight_safety_stock * sum(h[i, 0] for i in centres)
        + settings.weight_inventory * sum(h[i, t] for i in centres for t in days)
        + settings.weight_distance * sum(s[pair] * link[pair] for pair in link)
    )
    rules = model.rules = pyo.ConstraintList()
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
        rules.add(h[i, t] == h[i, t - 1] + a[i, t] - sent)  # Eq. 6
        rules.add(h[i, t - 1] + a[i, t] >= sent)  # Eq. 7
        if settings.delivery_limit is not None:
            rules.add(sent <= settings.delivery_limit)
    return optimise(model, seconds, gap=settings.gap)
