"""What a market plan is set against: the baseline, the efficient plans, and outbreaks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan
from .inputs import MarketSettings, usual_crowd
from .problem import MarketProblem, measure
from .reasons import fewest_market_days


def baseline(case: Case, settings: MarketSettings) -> dict[str, float]:
    """The metrics with every market open daily and everyone going to the nearest, however full it gets."""
    problem = MarketProblem.of(case, settings)
    metrics = measure(problem, np.full(len(problem.capacity), settings.days), problem.to_the_nearest())
    return metrics | {"largest_crowd": usual_crowd(case, settings)}


def trips(plan: Plan, day: int | None = None) -> pd.DataFrame:
    """For each neighbourhood that shops: households, mean and longest km, and its main market and day."""
    visits = plan["visits"] if day is None else plan["visits"][plan["visits"]["day"] == day]
    by_home = visits.assign(travelled=visits["km"] * visits["households"]).groupby("neighbourhood")
    main = visits.loc[by_home["households"].idxmax()].set_index("neighbourhood")
    households = by_home["households"].sum()
    return main[["market", "day"]].assign(
        households=households, km=by_home["travelled"].sum() / households, longest_km=by_home["km"].max()
    )


def market_day_ceilings(case: Case, settings: MarketSettings, points: int = 22) -> list[dict[str, Any]]:
    """Changes for the ε-constraint method: openings are capped instead of weighted.

    The caps are closest together at the low end, where each market-day matters most.
    """
    problem = MarketProblem.of(case, settings)
    fewest, most = fewest_market_days(problem), len(problem.capacity) * settings.days
    caps = fewest - 1 + np.geomspace(1, max(1, most - fewest + 1), points)
    return [{"weight_openings": 0, "max_market_days": cap} for cap in sorted({round(cap) for cap in caps})]


def crowd_ceilings(case: Case, settings: MarketSettings) -> list[dict[str, Any]]:
    """Changes that cap the largest crowd at multiples of the baseline's, and then not at all."""
    usual = usual_crowd(case, settings)
    return [{"max_shoppers": cap} for cap in (usual, 2 * usual, 4 * usual, None)]


def beyond_weighted_sums(points: Sequence[tuple[float, float]], tolerance: float = 0.0) -> list[bool]:
    """For (market-days, rest of the objective) points: which are efficient yet above the convex hull."""

    def beyond(x: float, y: float) -> bool:
        if any(a < x and b <= y for a, b in points):
            return False
        chords = (b + (d - b) * (x - a) / (c - a) for a, b in points for c, d in points if a < x < c)
        return any(chord < y - tolerance for chord in chords)

    return [beyond(x, y) for x, y in points]


def closures(settings: MarketSettings, plan: Plan) -> dict[str, dict[str, Any]]:
    """For each open market, busiest first, the change that shuts it and keeps every limit as it is."""
    shoppers = plan["schedule"].groupby("market")["shoppers"].sum().sort_values(ascending=False)
    return {
        market: {"closed": (*settings.closed, market), "max_shoppers": settings.max_shoppers}
        for market in shoppers.index
    }


def rank_closures(plan: Plan, replanned: Mapping[str, Plan]) -> pd.DataFrame:
    """What shutting each market does after planning again, worst first by the weighted objective."""
    shoppers = plan["schedule"].groupby("market")["shoppers"].sum()
    rows = [
        {
            "market": market,
            "households": shoppers[market],
            "status": after.status,
            "harm": _harm(plan, after),
            **{
                name: after.metrics.get(name, np.nan)
                for name in ("mean_km", "longest_km", "openings", "largest_crowd")
            },
        }
        for market, after in replanned.items()
    ]
    columns = ["market", "households", "status", "harm", "mean_km", "longest_km", "openings", "largest_crowd"]
    return pd.DataFrame(rows, columns=columns).sort_values("harm", ascending=False, ignore_index=True)


def _harm(plan: Plan, after: Plan) -> float:
    """Infinite where no plan is left, and unknown where the search ran out of time."""
    if after.found:
        return (after.objective or 0) - (plan.objective or 0)
    return np.inf if after.status == "infeasible" else np.nan
