"""What a city plan is set against: the baseline, and demand as it really varies."""

from collections.abc import Sequence

import numpy as np

from ..core.case import Case
from ..core.plan import Plan
from .inputs import CitySettings
from .problem import CityProblem
from .roads import direct_trips, shortest_trips
from .stock import Uncertainty, stock_levels

# A direct trip that is this many times the way past other markets stands for a closed road.
ABSURD_DETOUR = 100


def baseline(case: Case, settings: CitySettings, plan: Plan) -> dict[str, float]:
    """Each market has as many vehicles as it fills, once a day, from the nearest open centre.

    Where no road leads straight there, they drive past other markets.
    """
    unused = tuple(set(case["centres"]["name"]) - set(plan["centres"]["name"]))
    problem = CityProblem.of(case, settings.model_copy(update={"closed_sites": unused}))
    vehicles = np.maximum(1, np.ceil(problem.load / settings.vehicle_kg - 1e-9))

    def total(legs: np.ndarray) -> float:
        direct = direct_trips(legs, len(problem.sites)).min(axis=0)
        shortest = direct if problem.straight else shortest_trips(legs, len(problem.sites)).min(axis=0)
        return float(vehicles @ np.where(direct > ABSURD_DETOUR * shortest, shortest, direct))

    return {
        "vehicles_per_day": vehicles.sum(),
        "vehicle_km_per_day": total(problem.km),
        "cost_routes": total(problem.arc_cost),
    }


def cost_of_service(case: Case, settings: CitySettings, plan: Plan, levels: Sequence[float]) -> list[float]:
    """What each service level adds to the plan's daily cost, with its routes and cycle kept."""
    uncertainty = Uncertainty(stock_levels(case, settings), case["products"].set_index("name"), settings)
    interval = plan.metrics["delivery_days"]
    return [uncertainty(interval, level) - uncertainty(interval) for level in levels]


def real_cost(plan: Plan) -> float:
    """The daily cost, with the shortages to expect on the routes' timetable in place of those booked."""
    return (plan.objective or 0) - plan.metrics["cost_shortage"] + plan.metrics["real_shortage_cost"]


def availability(case: Case, settings: CitySettings, plan: Plan, draws: int = 500_000) -> dict[str, float]:
    """Simulates demand against the plan's stock levels, over `draws` deliveries in all.

    `any_time` is the share of orders without a stock-out if a market orders the moment that it reaches its
    reorder point, as the study assumes. `on_schedule` is that share when it can order only for the route's
    next run. `fill_rate` is the share of the kilograms asked for that are then in stock, and
    `shortage_cost` is what the rest costs a day.
    """
    given = stock_levels(case, settings)[["market", "product", "sd", "lead_days", "shortage_cost"]]
    rows, interval = (
        plan["market_stock"].merge(given, on=["market", "product"]),
        plan.metrics["delivery_days"],
    )
    mean, sd, lead, reorder_point, lot = (
        rows[name].to_numpy() for name in ("kg_per_day", "sd", "lead_days", "reorder_point", "lot_size")
    )
    rng, shape = np.random.default_rng(settings.seed), (max(20, draws // len(rows)), len(rows))
    waiting, between = (
        rng.normal(mean * days, sd * np.sqrt(days), shape).clip(min=0) for days in (lead, interval)
    )
    # An order tops stock up to the reorder point plus a lot, and must last until the next order arrives.
    missing, noise = waiting + between - reorder_point - lot, 1e-9 * (reorder_point + lot)
    short = missing.clip(0, between)
    return {
        "any_time": float((waiting <= reorder_point + noise).mean()),
        "on_schedule": float((missing <= noise).mean()),
        "fill_rate": float(1 - short.sum() / between.sum()),
        "shortage_cost": float(short.mean(axis=0) @ rows["shortage_cost"].to_numpy() / interval),
    }
