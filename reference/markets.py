"""The market study's day-by-day formulation (Eq. 1-9) with the field rules, and random cases."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from lumbung.models import Case
from lumbung.models.core.distance import road_km
from lumbung.models.core.solver import Outcome, optimise
from lumbung.models.markets import MarketSettings

from .places import scatter


def random_case(seed: int, markets: int, neighbourhoods: int) -> dict[str, pd.DataFrame]:
    """As dense as Bandung, with its spread of sizes."""
    rng = np.random.default_rng(seed)
    span = math.sqrt(neighbourhoods * 1.2) + 2
    return {
        "markets": scatter(rng, "Market", markets, span).assign(
            kiosks=rng.lognormal(6.3, 0.8, markets).astype(int) + 20,
            spread_rate=rng.uniform(1.2, 3.2, markets).round(2),
        ),
        "neighbourhoods": scatter(rng, "Ward", neighbourhoods, span).assign(
            households=rng.integers(800, 10_000, neighbourhoods)
        ),
    }


def solve_study(case: Case, settings: MarketSettings, seconds: float = 60) -> Outcome:
    markets = case["markets"]
    shoppers = markets["kiosks"] * markets["hours"].fillna(settings.hours) * 60 / settings.minutes_per_shopper
    markets = markets.assign(eta=np.floor(shoppers * settings.visitor_limit + 1e-6))
    markets = markets[(markets["eta"] > 0) & ~markets["name"].isin(settings.closed)]
    eta, pi, n = (
        markets["eta"].tolist(),
        markets["spread_rate"].tolist(),
        case["neighbourhoods"]["households"].tolist(),
    )
    c = road_km(case["neighbourhoods"], markets, settings.detour, case.get("distances")).tolist()
    homes, sites, days = range(len(n)), range(len(eta)), range(settings.days)

    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(sites, days, domain=pyo.Binary)
    y = model.y = pyo.Var(homes, sites, days, domain=pyo.NonNegativeReals)
    model.objective = pyo.Objective(
        expr=settings.weight_openings * sum(x.values())
        + settings.weight_distance * sum(c[k][m] * y[k, m, d] for k, m, d in y if c[k][m] < math.inf)
        + settings.weight_spread * sum(pi[m] * y[k, m, d] for k, m, d in y)
        + settings.weight_crowding
        * sum((sum(y[k, m, d] for k in homes) - eta[m] * x[m, d]) / pi[m] for m, d in x)
    )
    rules = model.rules = pyo.ConstraintList()
    for m in sites:
        rules.add(sum(x[m, d] for d in days) >= settings.min_open_days)  # Eq. 5, 9
    for k, m, d in y:
        too_far = math.isinf(c[k][m]) or (settings.max_km is not None and c[k][m] > settings.max_km)
        rules.add(y[k, m, d] <= (0 if too_far else n[k]) * x[m, d])  # Eq. 6
    for k in homes:
        rules.add(sum(y[k, m, d] for m, d in x) == n[k])  # Eq. 7
    for m, d in product(sites, days):
        rules.add(sum(y[k, m, d] for k in homes) <= eta[m])  # Eq. 8
        if settings.max_shoppers is not None:
            rules.add(sum(y[k, m, d] for k in homes) <= settings.max_shoppers)
        if not settings.idle_days:
            rules.add(sum(y[k, m, d] for k in homes) >= x[m, d])
    if settings.max_market_days is not None:
        rules.add(sum(x.values()) <= settings.max_market_days)
    return optimise(model, seconds, gap=settings.gap)
