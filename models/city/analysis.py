"""What a city plan is set against: the baseline, and demand as it really varies."""

import numpy as np

from ..core.case import Case
from ..core.distance import road_km
from ..core.plan import Plan
from .inputs import CitySettings


def baseline(case: Case, settings: CitySettings, plan: Plan) -> dict[str, float]:
    """Each market has its own vehicles once a day, as many as it fills, from the nearest of the plan's centres."""
    markets, listed = case["markets"], case.get("distances")
    sites = case["centres"][case["centres"]["name"].isin(plan["centres"]["name"])].drop_duplicates("name")
    out, back = (
        road_km(a, b, settings.detour, listed, both_ways=True)
        for a, b in ((sites, markets), (markets, sites))
    )
    load = case["demand"].groupby("market")["mean"].sum().reindex(markets["name"]).to_numpy()
    vehicles = np.maximum(1, np.ceil(load / settings.vehicle_kg - 1e-9))
    return {"vehicles_per_day": vehicles.sum(), "vehicle_km_per_day": vehicles @ (out + back.T).min(axis=0)}


def availability(case: Case, settings: CitySettings, plan: Plan, draws: int = 500_000) -> dict[str, float]:
    """Simulates demand against the plan's stock levels, over `draws` deliveries in all.

    `any_time` is the share of orders without a stock-out if a market orders the moment that it reaches its
    reorder point, as the study assumes. `on_schedule` is that share when it can order only for the route's next
    run, and `fill_rate` is the share of the kilograms asked for that are then in stock.
    """
    rows = plan["market_stock"].merge(
        case["demand"][["market", "product", "sd", "lead_days"]], on=["market", "product"]
    )
    mean, sd, reorder_point, lot = (
        rows[name].to_numpy() for name in ("kg_per_day", "sd", "reorder_point", "lot_size")
    )
    rng, shape = np.random.default_rng(settings.seed), (max(20, draws // len(rows)), len(rows))
    lead = rows["lead_days"].fillna(settings.market_lead_days).to_numpy()
    waiting, between = (
        rng.normal(mean * days, sd * np.sqrt(days), shape).clip(min=0)
        for days in (lead, plan.metrics["delivery_days"])
    )
    # An order tops stock up to the reorder point plus a lot, and must last until the next order arrives.
    short = (waiting + between - reorder_point - lot).clip(0, between)
    return {
        "any_time": float((waiting <= reorder_point + 1e-9).mean()),
        "on_schedule": float((short <= 1e-9).mean()),
        "fill_rate": float(1 - short.sum() / between.sum()),
    }
