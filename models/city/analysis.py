"""What a city plan is set against: the baseline, and demand as it really varies."""

from collections.abc import Sequence

import numpy as np

from ..core.case import Case
from ..core.plan import Plan
from .inputs import CitySettings
from .problem import CityProblem, stock_levels


def baseline(case: Case, settings: CitySettings, plan: Plan) -> dict[str, float]:
    """Each market has as many vehicles as it fills, once a day, from the nearest open centre."""
    unused = tuple(set(case["centres"]["name"]) - set(plan["centres"]["name"]))
    problem = CityProblem.of(case, settings.model_copy(update={"closed_sites": unused}))
    first, vehicles = len(problem.sites), np.maximum(1, np.ceil(problem.load / settings.vehicle_kg - 1e-9))
    km = problem.km[:first, first:] + problem.km[first:, :first].T
    return {
        "vehicles_per_day": vehicles.sum(),
        "vehicle_km_per_day": vehicles @ km.min(axis=0),
        "cost_routes": vehicles @ problem.round_trip.min(axis=0),
    }


def cost_of_service(case: Case, settings: CitySettings, plan: Plan, levels: Sequence[float]) -> list[float]:
    """What each service level adds to the plan's daily cost, with its routes and cycle kept."""
    products = case["products"].set_index("name")

    def cost(level: float) -> float:
        stock = stock_levels(case, settings.model_copy(update={"service_level": level}))
        upstream = stock["product"].map(products["centre_holding_cost"] + products["supplier_holding_cost"])
        shortage = stock["shortage_cost"] @ stock["short"] / plan.metrics["delivery_days"]
        return float((stock["holding_cost"] + upstream) @ stock["safety_stock"] + shortage)

    now = cost(settings.service_level)
    return [cost(level) - now for level in levels]


def availability(case: Case, settings: CitySettings, plan: Plan, draws: int = 500_000) -> dict[str, float]:
    """Simulates demand against the plan's stock levels, over `draws` deliveries in all.

    `any_time` is the share of orders without a stock-out if a market orders the moment that it reaches its
    reorder point, as the study assumes. `on_schedule` is that share when it can order only for the route's
    next run, and `fill_rate` is the share of the kilograms asked for that are then in stock.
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
