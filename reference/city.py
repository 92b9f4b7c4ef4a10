"""Random city cases, large and in the study's small sizes, and location-routing instances as tables."""

import math
from itertools import combinations, permutations, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lumbung.models.city import MODEL

from .places import scatter

Tables = dict[str, pd.DataFrame]

# Suppliers, sites and markets of the study's Table 3.
SMALL_SIZES = [(suppliers, sites, markets) for markets in (4, 5) for sites in (2, 3) for suppliers in (2, 3)]
SMALL: dict[str, Any] = {
    "vehicle_kg": 20,
    "truck_kg": 30,
    "truck_cost": 10,
    "cost_per_km": 1,
    "cost_per_delay_hour": 0,
}
TIMED = {"vehicle_kg": 2000, "truck_kg": 1500, "truck_cost": 100_000, "max_orders": 2}
_ECHELONS = ("market", "centre", "supplier")


def small_case(seed: int, suppliers: int, sites: int, markets: int) -> Tables:
    """Two products, drawn from the study's Table 2. Solve with `SMALL`.

    The study gives no site data. Here a site holds 60% or 110% of all demand, for a fixed cost of 20-60 a day
    or 1.6 times that, so one large site and two small ones are both in play.
    A supplier offers 60-110% of a product.
    """
    rng = np.random.default_rng(seed)
    shops, centres, goods = scatter(rng, "Market", markets, 5), scatter(rng, "Site", sites, 5), ["A", "B"]
    demand = pd.DataFrame(product(shops["name"], goods), columns=["market", "product"])
    ranges = {
        "mean": (10, 30),
        "sd": (4, 6),
        "order_cost": (4, 6),
        "holding_cost": (2, 3),
        "shortage_cost": (10, 15),
        "lead_days": (0.2, 0.3),
    }
    demand = demand.assign(**{name: rng.uniform(*ends, len(demand)) for name, ends in ranges.items()})
    total, rent = demand.groupby("product")["mean"].sum(), rng.uniform(20, 60, sites)
    offers = pd.DataFrame(
        product([f"Supplier {n + 1}" for n in range(suppliers)], goods), columns=["supplier", "product"]
    )
    costs = {
        f"{place}_{kind}": rng.uniform(*ranges[kind], 2)
        for place in _ECHELONS
        for kind in ("order_cost", "holding_cost")
    }
    roads = pd.DataFrame(combinations([*centres["name"], *shops["name"]], 2), columns=["from", "to"])
    return {
        "markets": shops,
        "centres": pd.concat(
            centres.assign(capacity=size * total.sum(), fixed_cost=price * rent)
            for size, price in ((0.6, 1), (1.1, 1.6))
        ),
        "demand": demand.assign(sd=demand["sd"] ** 0.5),
        "suppliers": offers.assign(
            capacity=offers["product"].map(total) * rng.uniform(0.6, 1.1, len(offers))
        ),
        "products": pd.DataFrame({"name": goods, **costs, "shortage_cost": 12}),
        "distances": roads.assign(km=rng.uniform(1, 5, len(roads))),
    }


def timed_case(seed: int, markets: int = 4, closed: float = 0.0) -> Tables:
    """One product, two sites and three suppliers, where trips take hours and differ by direction.

    Half the pairs have a driving time of their own, and a share `closed` have no road.
    """
    rng = np.random.default_rng(seed)
    shops, centres, farms = (
        scatter(rng, name, count, span)
        for name, count, span in (("Market", markets, 30), ("Site", 2, 30), ("Farm", 3, 300))
    )
    mean = rng.uniform(300, 1500, markets).round()
    roads = pd.DataFrame(permutations([*centres["name"], *shops["name"]], 2), columns=["from", "to"])
    km = np.where(rng.random(len(roads)) < closed, np.inf, rng.uniform(5, 40, len(roads)))
    hours = np.where(rng.random(len(roads)) < 0.5, np.nan, rng.uniform(0.2, 1.5, len(roads)))
    return {
        "markets": shops,
        "centres": centres.assign(
            capacity=(mean.sum() * rng.uniform(0.6, 1.2, 2)).round(), fixed_cost=rng.uniform(1e5, 4e5, 2)
        ),
        "demand": pd.DataFrame(
            {
                "market": shops["name"],
                "product": "Rice",
                "mean": mean,
                "sd": mean * rng.uniform(0.05, 0.3, markets),
            }
        ),
        "suppliers": farms.rename(columns={"name": "supplier"}).assign(
            product="Rice", capacity=(mean.sum() * rng.uniform(0.4, 1.1, 3)).round()
        ),
        "products": MODEL.load()["products"].head(1).assign(name="Rice"),
        "distances": roads.assign(km=km, hours=hours),
    }


def random_case(seed: int, markets: int, sites: int) -> Tables:
    """Jakarta's products and market sizes, with sites and suppliers grown in step."""
    rng, jakarta = np.random.default_rng(seed), MODEL.load()
    growth, span = markets / len(jakarta["markets"]), 2 * math.sqrt(markets)
    shops = scatter(rng, "Market", markets, span)
    alike = shops[["name"]].assign(market=rng.choice(jakarta["markets"]["name"], markets))
    demand = (
        alike.merge(jakarta["demand"], on="market")
        .drop(columns=["market", "basis"])
        .rename(columns={"name": "market"})
    )
    levels = jakarta["centres"][["capacity", "fixed_cost"]].head(3) * growth * 4 / sites
    return {
        "markets": shops,
        "centres": scatter(rng, "Site", sites, span).merge(levels, how="cross"),
        "demand": demand,
        "suppliers": jakarta["suppliers"].assign(capacity=lambda table: table["capacity"] * growth * 1.3),
        "products": jakarta["products"].copy(),
    }


def largest_case() -> Tables:
    """As many markets, site sizes, rows of demand and offers as the tables allow."""
    rng, tables = np.random.default_rng(0), random_case(0, 3000, 100)
    goods = pd.concat([tables["products"].head(1)] * 50).assign(name=[f"Product {n}" for n in range(50)])
    demand = pd.DataFrame(product(tables["markets"]["name"], goods["name"]), columns=["market", "product"])
    mean = rng.uniform(5, 75, len(demand))
    farms = scatter(rng, "Farm", 40, 1000).rename(columns={"name": "supplier"})
    offers = farms.merge(goods["name"].rename("product"), how="cross")
    return tables | {
        "products": goods,
        "demand": demand.assign(mean=mean, sd=0.1 * mean),
        "suppliers": offers.assign(capacity=rng.uniform(2000, 12_000, len(offers))),
    }


def routing_case(
    depots: np.ndarray, customers: np.ndarray, vehicle: float, route_cost: float
) -> tuple[Tables, dict[str, Any]]:
    """Capacitated location-routing, from rows of (x, y, capacity, opening cost) and of (x, y, demand)."""
    sites, shops = (
        [f"Depot {j + 1}" for j in range(len(depots))],
        [f"Customer {k + 1}" for k in range(len(customers))],
    )
    points = dict(zip([*sites, *shops], [*depots[:, :2], *customers[:, :2]], strict=True))
    roads = [(a, b, math.ceil(100 * math.dist(points[a], points[b]))) for a, b in combinations(points, 2)]
    free = {f"{place}_{kind}": 0 for place in _ECHELONS for kind in ("order_cost", "holding_cost")}
    tables = {
        "markets": pd.DataFrame({"name": shops, "lat": customers[:, 1] / 100, "lon": customers[:, 0] / 100}),
        "centres": pd.DataFrame(
            {
                "name": sites,
                "lat": depots[:, 1] / 100,
                "lon": depots[:, 0] / 100,
                "capacity": depots[:, 2],
                "fixed_cost": depots[:, 3],
            }
        ),
        "demand": pd.DataFrame({"market": shops, "product": "Goods", "mean": customers[:, 2], "sd": 0}),
        "suppliers": pd.DataFrame(
            {"supplier": ["Farm"], "product": "Goods", "capacity": customers[:, 2].sum()}
        ),
        "products": pd.DataFrame({"name": ["Goods"], **free, "shortage_cost": 0}),
        "distances": pd.DataFrame(roads, columns=["from", "to", "km"]),
    }
    settings = {"cost_per_km": 1, "cost_per_delay_hour": 0, "truck_cost": 0, "cycle_days": 1, "max_orders": 1}
    return tables, {**settings, "vehicle_kg": vehicle, "route_cost": route_cost}


def prodhon_case(path: Path) -> tuple[Tables, dict[str, Any]]:
    numbers = np.array(path.read_text(encoding="utf-8").split(), float)
    n, m = int(numbers[0]), int(numbers[1])
    depots, customers, vehicle, capacity, demand, opening, rest = np.split(
        numbers[2:], np.cumsum([2 * m, 2 * n, 1, m, n, m])
    )
    return routing_case(
        np.c_[depots.reshape(m, 2), capacity, opening],
        np.c_[customers.reshape(n, 2), demand],
        vehicle[0],
        rest[0],
    )
