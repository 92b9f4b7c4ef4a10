"""The city model in plain loops, sharing no code with it: brute force, and a simulation of the shelves."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, permutations, product
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

Tables = Mapping[str, pd.DataFrame]
# A site, and its markets in driving order.
Tour = tuple[str, tuple[str, ...]]


def cheapest(tables: Tables, settings: Any, cycles: Sequence[float]) -> float:
    """The least daily cost of a `timed_case` over all routes, these T, and all Z and E. Infinite if none."""
    sites, mean = tables["centres"].set_index("name").to_dict("index"), _means(tables)
    goods, total = tables["products"].iloc[0].to_dict(), sum(_means(tables).values())
    roads = {(a, b): (km, hours) for a, b, km, hours in tables["distances"].itertuples(index=False)}
    layouts = []
    for tours in set(_all_tours(list(mean), list(sites))):
        through = {site: sum(mean[k] for j, stops in tours if j == site for k in stops) for site, _ in tours}
        runs = [_run(tour, roads, settings) for tour in tours]
        if None not in runs and all(kg <= sites[site]["capacity"] for site, kg in through.items()):
            fullest = max(sum(mean[k] for k in stops) for _, stops in tours)
            layouts.append((through, fullest, sum(r[0] for r in runs if r), max(r[1] for r in runs if r)))
    least = math.inf
    for days in cycles:
        upstream = _suppliers(tables, settings, days) + goods["supplier_holding_cost"] * total * days / 2
        for z, e in product(range(1, settings.max_orders + 1), repeat=2):
            tau = days / z / e
            if settings.on_the_clock and round(24 * tau, 9) not in (6, 8, 12) and round(tau, 9) % 1:
                continue
            stock = _stock(tables, settings, tau) + goods["centre_holding_cost"] * total * days / z / 2
            longest = math.inf if settings.shift_hours is None else min(settings.shift_hours, 24 * tau)
            for through, fullest, driving, hours in layouts:
                if fullest * tau <= settings.vehicle_kg + 1e-9 and hours <= longest:
                    trucks = sum(
                        math.ceil(kg * days / z / settings.truck_kg - 1e-9) for kg in through.values()
                    )
                    ordering = (
                        (goods["centre_order_cost"] * len(through) + settings.truck_cost * trucks) * z / days
                    )
                    rent = sum(sites[site]["fixed_cost"] for site in through)
                    least = min(least, rent + driving / tau + ordering + stock + upstream)
    return least


def _means(tables: Tables) -> dict[str, float]:
    return dict(zip(tables["demand"]["market"], tables["demand"]["mean"], strict=True))


def _all_tours(markets: list[str], sites: list[str]) -> Iterator[frozenset[Tour]]:
    for order, cuts in product(permutations(markets), product((0, 1), repeat=len(markets) - 1)):
        ends = [0, *(at for at, cut in enumerate(cuts, 1) if cut), len(markets)]
        parts = [order[start:end] for start, end in pairwise(ends)]
        for homes in product(sites, repeat=len(parts)):
            yield frozenset(zip(homes, parts, strict=True))


def _run(tour: Tour, roads: Mapping[tuple[str, str], Any], settings: Any) -> tuple[float, float] | None:
    """The cost and the hours of one run, or None if it takes a closed road."""
    cost, hours = settings.route_cost, len(tour[1]) * settings.unload_minutes / 60
    for leg in pairwise((tour[0], *tour[1], tour[0])):
        km, driving = roads[leg]
        if km == math.inf:
            return None
        delay = km * settings.delay_minutes_per_km / 60
        cost += km * settings.cost_per_km + delay * settings.cost_per_delay_hour
        hours += delay + (km / settings.speed_kmh if math.isnan(driving) else driving)
    return cost, hours


def _stock(tables: Tables, settings: Any, tau: float) -> float:
    goods, lead, normal = tables["products"].iloc[0].to_dict(), settings.market_lead_days, NormalDist()
    z, cost = normal.inv_cdf(settings.service_level), 0.0
    for mean, sd in zip(tables["demand"]["mean"], tables["demand"]["sd"], strict=True):
        sigma = sd * math.sqrt(lead + tau if settings.review == "scheduled" else lead)
        short = sigma * (normal.pdf(z) - z * (1 - settings.service_level))
        cost += (goods["market_order_cost"] + goods["shortage_cost"] * short) / tau
        cost += goods["market_holding_cost"] * (mean * tau / 2 + z * sigma)
        cost += goods["centre_holding_cost"] * (lead * mean + z * sigma)
        cost += goods["supplier_holding_cost"] * ((lead + settings.centre_lead_days) * mean + z * sigma)
    return cost


def _suppliers(tables: Tables, settings: Any, days: float) -> float:
    """The least daily cost of orders and trucks, over every number of trucks from each supplier."""
    weights, farms = tables["demand"]["mean"].to_numpy(), list(tables["suppliers"].itertuples())
    lat, lon = (math.radians(weights @ tables["markets"][axis] / weights.sum()) for axis in ("lat", "lon"))
    prices = []
    for farm in farms:
        north, east = math.radians(farm.lat), math.radians(farm.lon)
        angle = math.acos(
            math.sin(lat) * math.sin(north) + math.cos(lat) * math.cos(north) * math.cos(east - lon)
        )
        prices.append(
            settings.truck_cost + settings.supplier_cost_per_km * settings.detour * 6371.0088 * angle
        )
    lot, order = weights.sum() * days, tables["products"]["supplier_order_cost"].iloc[0]
    costs = (
        sum(order + count * price for count, price in zip(trucks, prices, strict=True) if count)
        for trucks in product(range(math.ceil(lot / settings.truck_kg) + 1), repeat=len(farms))
        if sum(
            min(farm.capacity * days, n * settings.truck_kg) for farm, n in zip(farms, trucks, strict=True)
        )
        >= lot - 1e-9
    )
    return float(min(costs, default=math.inf) / days)


def simulate(
    tables: Tables, plan: Any, lead_hours: int, days: int, skewed: bool = False
) -> tuple[float, float]:
    """The share of deliveries with no stock-out since the last, and the daily cost of shortages.

    Before each run a market orders what brings its shelf and open orders up to its reorder point and a lot.
    Customers who find nothing are served from the next delivery. Demand is normal, as in the model, or if
    `skewed` a gamma with the same mean and standard deviation.
    """
    stock = plan["market_stock"].merge(tables["demand"][["market", "product", "mean", "sd"]])
    mean, sd = stock["mean"].to_numpy(), stock["sd"].to_numpy()
    level = (stock["reorder_point"] + stock["lot_size"]).to_numpy()
    price = stock["product"].map(tables["products"].set_index("name")["shortage_cost"]).to_numpy()
    interval_hours = round(24 * plan.metrics["delivery_days"])
    step, warm_up = (
        math.gcd(interval_hours, lead_hours, 24),
        24 * math.ceil((interval_hours + lead_hours) / 12),
    )
    rng, shelf, on_order = np.random.default_rng(0), level.copy(), dict[int, np.ndarray]()
    ran_out, lasted, cost = np.zeros(len(stock), bool), list[float](), 0.0
    for hour in range(0, warm_up + 24 * days, step):
        if hour % interval_hours == 0:
            on_order[hour + lead_hours] = level - shelf - sum(on_order.values())
        if hour in on_order:
            shelf = shelf + on_order.pop(hour)
            lasted += [1 - ran_out.mean()] if hour >= warm_up else []
            ran_out[:] = False
        if skewed:
            wanted = rng.gamma(mean**2 / sd**2 * step / 24, sd**2 / mean)
        else:
            wanted = rng.normal(mean * step / 24, sd * math.sqrt(step / 24)).clip(min=0)
        missed = wanted - np.clip(shelf, 0, wanted)
        shelf, ran_out = shelf - wanted, ran_out | (missed > 0)
        cost += price @ missed if hour >= warm_up else 0
    return float(np.mean(lasted)), cost / days
