"""The hub study's formulation in shares (Eq. 11-25), random cases, and OR-Library instances as tables."""

import math
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from lumbung.models import Case
from lumbung.models.core.distance import road_km
from lumbung.models.core.solver import Outcome, optimise
from lumbung.models.hubs import HubSettings
from lumbung.models.places import atlas

from .places import scatter


def random_case(seed: int, districts: int, commodities: int = 3) -> dict[str, pd.DataFrame]:
    """As dense as West Java. Three districts in ten are cities that grow little."""
    rng = np.random.default_rng(seed)
    places = scatter(rng, "District", districts, math.sqrt(districts * 1300))
    return _with_balance(rng, places, rng.lognormal(14.2, 0.6, districts).round(), commodities)


def atlas_case(seed: int, code: str = "", commodities: int = 3) -> dict[str, pd.DataFrame]:
    """The districts of a province, or of all Indonesia, with their populations and random harvests."""
    known = atlas.inside(atlas.districts(), code)
    places = known[["official", "lat", "lon"]].rename(columns={"official": "name"}).reset_index(drop=True)
    return _with_balance(np.random.default_rng(seed), places, known["population"].to_numpy(), commodities)


def _with_balance(
    rng: np.random.Generator, places: pd.DataFrame, people: np.ndarray, commodities: int
) -> dict[str, pd.DataFrame]:
    districts = len(places)
    farmland = np.where(rng.random(districts) < 0.3, 0.05, 1)
    balance = []
    for number in range(commodities):
        demand = people * (2.6e-4, 2.5e-5, 6e-5)[number % 3]
        grown = farmland * rng.lognormal(0, 0.7, districts)
        production = grown / grown.sum() * demand.sum() * (1.2, 1.5, 0.92)[number % 3]
        columns = {
            "demand": demand.round(1),
            "production": production.round(1),
            "price": rng.integers(8, 25, districts) * 1000,
        }
        balance.append(
            pd.DataFrame({"district": places["name"], "commodity": f"Food {number + 1}", **columns})
        )
    return {"districts": places.assign(population=people), "balance": pd.concat(balance, ignore_index=True)}


def warehouse_case(path: Path) -> dict[str, pd.DataFrame]:
    """One farm supplies every site free; a km stands for the cost of a tonne. Solve with `WAREHOUSE`."""
    numbers = np.array(path.read_text(encoding="utf-8").split(), float)
    m, n = int(numbers[0]), int(numbers[1])
    capacity, opening = numbers[2 : 2 + 2 * m].reshape(m, 2).T
    customers = numbers[2 + 2 * m :].reshape(n, m + 1)
    sites, clients = [f"Site {j}" for j in range(m)], [f"Customer {i}" for i in range(n)]
    districts = {
        "name": [*sites, *clients, "Farm"],
        "hub_cost": [*opening, *[0] * (n + 1)],
        "hub_capacity": [*capacity, *[0] * (n + 1)],
    }
    balance = {
        "district": [*clients, "Farm"],
        "demand": [*customers[:, 0], 0],
        "production": [*[0] * n, customers[:, 0].sum()],
    }
    roads = [
        (sites[j], clients[i], customers[i, j + 1] / customers[i, 0]) for i in range(n) for j in range(m)
    ]
    return {
        "districts": pd.DataFrame(districts).assign(lat=-7.0, lon=110.0),
        "balance": pd.DataFrame(balance).assign(commodity="Goods"),
        "distances": pd.DataFrame(roads, columns=["from", "to", "km"]),
    }


WAREHOUSE = {"transport_cost": 1, "handling_cost": 0, "gap": 0}


def study_model(case: Case, settings: HubSettings) -> pyo.ConcreteModel:
    """The constraints, with `share` (met), `fulfilment` and `cost` (Rp million) as expressions."""
    districts, balance = case["districts"], case["balance"].set_index(["commodity", "district"])
    names, foods = districts["name"].tolist(), case["balance"]["commodity"].unique().tolist()
    sign = 1 if settings.uncertainty == "study" else -1
    d = (balance["demand"] * (1 + settings.demand_deviation)).to_dict()
    f = (balance["production"] * (1 + sign * settings.production_deviation)).to_dict()
    km = road_km(districts, districts, settings.detour, case.get("distances"), both_ways=True)
    b = dict(
        zip(
            product(names, names),
            (km.ravel() * settings.transport_cost * (1 + settings.cost_deviation) / 1e6).tolist(),
            strict=True,
        )
    )

    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(names, domain=pyo.Binary)
    p = model.p = pyo.Var(foods, names, domain=pyo.NonNegativeReals)
    y = model.y = pyo.Var(foods, names, names, bounds=(0, 1))
    w = model.w = pyo.Var(foods, names, names, bounds=(0, 1))
    trips = model.trips = pyo.Var(range(4), names, domain=pyo.NonNegativeIntegers)
    model.share = pyo.Expression(foods, names, rule=lambda _, c, i: sum(w[c, j, i] for j in names))
    rules = model.rules = pyo.ConstraintList()
    for c, j in p:
        rules.add(sum(f[c, k] * y[c, k, j] for k in names) == p[c, j])  # Eq. 13
        rules.add(sum(d[c, i] * w[c, j, i] for i in names) == p[c, j])
        rules.add(sum(y[c, j, hub] for hub in names) <= 1)  # Eq. 14
        rules.add(model.share[c, j] <= 1)  # Eq. 15
        for other in names:
            rules.add(y[c, other, j] <= x[j])  # Eq. 16
            rules.add(w[c, j, other] <= x[j])  # Eq. 17
    for r in settings.red_zones:
        others = [(c, o) for c in foods for o in names if o != r]
        legs: list[Any] = [
            sum(f[c, o] * y[c, o, r] for c, o in others),
            sum(d[c, r] * w[c, o, r] for c, o in others),
            sum(f[c, r] * y[c, r, o] for c, o in others),
            sum(d[c, o] * w[c, r, o] for c, o in others),
        ]
        barred = {"closed": (0, 1, 2, 3), "inbound": (2, 3), "open": ()}[settings.policy]  # Eq. 18-21
        for leg, tonnes in enumerate(legs):
            rules.add(
                tonnes - (0 if leg in barred else settings.truck_tonnes) * trips[leg, r] <= 0
            )  # Eq. 22-25
        if settings.max_trips is not None:
            rules.add(sum(trips[leg, r] for leg in range(4)) <= settings.max_trips)
    for j, capacity in districts.set_index("name")["hub_capacity"].dropna().items():
        rules.add(sum(p[c, j] for c in foods) <= capacity)
    rules.add((settings.min_hubs, sum(x.values()), settings.max_hubs))
    value = (balance["price"] / 1e4).to_dict() if settings.priority == "study" else d
    model.fulfilment = pyo.Expression(expr=sum(value[cell] * model.share[cell] for cell in p))  # Eq. 11
    model.cost = pyo.Expression(  # Eq. 12
        expr=settings.hub_cost / 1e6 * sum(x.values())
        + sum(b[j, i] * d[c, i] * w[c, j, i] + b[j, i] * f[c, j] * y[c, j, i] for c, j, i in w)
        + settings.handling_cost / 1e3 * sum(p.values())
    )
    return model


def solve_study(case: Case, settings: HubSettings, seconds: float = 60) -> Outcome:
    """The cost in Rp million, for the priorities `tonnes` and `study`.

    The gap leaves out handling, as ours does.
    """
    model = study_model(case, settings)
    model.goal = pyo.Objective(expr=model.fulfilment, sense=pyo.maximize)
    most = optimise(model, seconds, options={"mip_feasibility_tolerance": 1e-9}).objective
    handling = settings.handling_cost / 1e3 * sum(variable.value for variable in model.p.values())
    model.rules.add(model.fulfilment >= most * (1 - 1e-9))
    model.goal.set_value(model.cost - handling)
    model.goal.sense = pyo.minimize
    outcome = optimise(model, seconds, gap=settings.gap)
    return Outcome(outcome.status, outcome.objective + handling, outcome.bound + handling)
